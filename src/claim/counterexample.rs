//! A small counterexample before the gate. It is a model if the gate proves every assertion of it, and a candidate if the
//! gate proves the goal and each hypothesis.

use super::model::of_model;
use crate::counterexample::{self, Counterexample};
use crate::engine::{Evidence, Outcome, Scope, Stop};
use crate::extension::Symbol;
use crate::gate::hints::Extent;
use crate::gate::{Finding, Gate, Refusal};
use crate::limits::LIMITS;
use crate::model::Model;
use crate::prepare::{Interpretation, Macros, Prepared};
use crate::solver::{Program, SolverError, Task, work};
use crate::term::{Op, Terms};
use std::sync::Arc;

/// A counterexample that has passed. Its model is total if there is a certificate.
pub struct Passed {
    pub counterexample: Counterexample,
    pub certificate: Option<String>,
}

impl Passed {
    pub fn outcome(&self) -> Outcome {
        if self.certificate.is_some() { Outcome::Sat(Evidence::Checked) } else { Outcome::Unknown(Stop::Candidate) }
    }
}

pub fn seek(
    terms: &Arc<Terms>,
    scope: &Scope,
    program: &Program,
    task: &Arc<Task>,
) -> Result<Option<Passed>, SolverError> {
    task.progress.announce("counterexample", "short ranges");
    let Some(mut found) = counterexample::find(terms, scope, program, task)? else { return Ok(None) };
    let (mut gate, budget) = (Gate::new(program), work::millis(LIMITS.candidate_gate_work));
    let mut check = |claim: &_| match gate.model(&scope.text, claim, budget, task) {
        Ok(checked) => Ok(Some(checked)),
        Err(Refusal::Solver(error @ (SolverError::Failed(_) | SolverError::Cancelled))) => Err(error),
        Err(refusal) => {
            log::info!("gate: {refusal}");
            Ok(None)
        }
    };
    // An assertion without a statement, such as an axiom of a built-in order, is none that the gate could prove.
    let is_written = scope.assertions.iter().all(|assertion| assertion.statement.is_some());
    if is_written
        && let Some(closed) = found.closed.take().map(|own| with_defined_cells(terms, scope, &own).unwrap_or(own))
        && let Some(certificate) =
            check(&of_model(terms, scope, &closed, program.dialect))?.and_then(|checked| checked.certificate)
    {
        found.model = Model { total: true, ..closed };
        found.set_aside.clear();
        return Ok(Some(Passed { counterexample: found, certificate: Some(certificate) }));
    }
    let mut claim = of_model(terms, scope, &found.model, program.dialect);
    let set_aside = found.set_aside.iter().filter_map(|&index| scope.assertions[index].statement);
    claim.extents.extend(set_aside.map(|statement| (statement, Extent::Nothing)));
    let Some(checked) = check(&claim)? else { return Ok(None) };
    let is_open = |finding: Finding| matches!(finding, Finding::Refuted | Finding::Unfinished);
    if let Some((_, line, finding)) = checked.findings.iter().find(|&&(.., finding)| is_open(finding)) {
        log::info!("gate: the hypothesis at line {line} is {finding:?}, so there is no candidate");
        return Ok(None);
    }
    log::info!(target: "counterexample", "has a candidate");
    Ok(Some(Passed { counterexample: found, certificate: None }))
}

/// The model with their definitions for the functions that an axiom defines cell by cell, if there are any. The search
/// knows those only at its own terms.
fn with_defined_cells(terms: &Terms, scope: &Scope, model: &Model) -> Option<Model> {
    let (mut problem, mut defined) = (Prepared::new(terms, &scope.assertions), Interpretation::default());
    problem.run(terms, &Macros);
    problem.restore(terms, &mut defined);
    defined.functions.retain(|_, function| terms.op(function.body) == Op::Lambda && !function.params.is_empty());
    if defined.functions.is_empty() || !problem.carries().sat {
        return None;
    }
    let mut model = model.clone();
    for (&fun, function) in &defined.functions {
        let definition = model.definition(terms, Symbol::Fun(fun));
        definition.table.clear();
        definition.otherwise = terms.substitute(function.body, &function.params, &definition.params);
    }
    Some(model)
}
