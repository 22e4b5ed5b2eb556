//! A false goal. Only a model of every assertion counts, as a candidate may break an axiom that was set aside.

use super::exam::{Exam, SEARCH_SHARE, Step};
use super::finding::{Finding, Kind, Place};
use super::run::{Ending, Query};
use super::tree::Node;
use crate::claim::{self, Gated};
use crate::counterexample::report;
use crate::engine::{Engine, Outcome, Problem, Tuning, Worker};
use crate::solver::work;
use std::sync::Arc;

const SEEKING_WORK: usize = 800;
const LAZY_WORK: usize = 250;
const MAX_REMARKED: usize = 8;

/// Returns whether the check is known to have a model.
pub fn find(exam: &mut Exam) -> Step<bool> {
    let (terms, scope, program) = (&exam.posed.terms, &exam.posed.scope, exam.program);
    let passed = exam.search(Some(work::millis(SEEKING_WORK)), |task| claim::seek(terms, scope, program, task))?;
    // The first line of a report says what the values are.
    let values = |lines: Vec<String>| Vec::from_iter(lines.into_iter().skip(1));
    let mut found = None;
    if let Some(passed) = passed {
        let lines = values(report::describe(terms, scope, &passed.counterexample));
        if passed.certificate.is_some() {
            found = Some(lines);
        } else {
            let shown = lines[..lines.len().min(MAX_REMARKED)].join(", ");
            let at = if shown.is_empty() { shown } else { format!(": {shown}") };
            exam.remark = Some(format!("it has a candidate counterexample, which is not confirmed{at}"));
        }
    }
    if found.is_none() {
        found = exam.search(Some(work::millis(LAZY_WORK)), |task| {
            let Ok(problem) = Problem::new(terms, scope.clone()) else { return Ok(None) };
            let mut lazy = Gated::new(Worker::new(terms, program, Engine::Lazy, Tuning::new(&[]), true), true);
            let is_sat = matches!(lazy.solve(&Arc::new(problem), task)?, Outcome::Sat(_));
            let model = lazy.model().filter(|model| is_sat && model.total);
            Ok(model.map(|model| values(report::describe_model(terms, scope, &model))))
        })?;
    }
    if found.is_none() && exam.own.ending == Ending::Sat && exam.own.errors.is_empty() {
        found = Some(of_solver(exam)?);
    }
    let Some(values) = found else { return Ok(false) };
    exam.remark = Some("its assertions have a model".to_owned());
    if let Some(goal) = exam.roles.goal.first() {
        let advice = "no pattern can help: mend the goal, or add the hypothesis or axiom that rules these values out";
        let mut finding = Finding::new(Kind::Counterexample, "the goal is false".to_owned(), Vec::new(), advice);
        finding.facts.extend(exam.outline.command(*goal).map(|goal| Place::of_assertion(goal, "")));
        (finding.notes, finding.terms) = (values.clone(), values);
        exam.findings.push(finding);
    }
    Ok(true)
}

/// The constants of the solver's own model.
fn of_solver(exam: &Exam) -> Step<Vec<String>> {
    let (options, limit) = (vec![("produce-models", "true".to_owned())], exam.share(SEARCH_SHARE));
    let run = exam.run(&Query { options, question: "(get-model)", limit, ..Query::default() })?;
    let model = Node::of(&run.response).filter(|_| run.ending == Ending::Sat).unwrap_or_default();
    let constant = |item: &Node| match item.split() {
        ("define-fun", [name, _, _, value]) if exam.outline.constants.contains(&name.word) => {
            Some(format!("{name} = {value}"))
        }
        _ => None,
    };
    let mut values = Vec::from_iter(model.items.iter().filter_map(constant));
    values.sort();
    Ok(values)
}
