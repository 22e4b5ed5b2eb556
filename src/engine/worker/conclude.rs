//! From a model of the local instances to a verdict: recognise the axioms, complete the model, and refine on a counterexample.

use super::{Run, Step, Worker};
use crate::engine::candidate::Candidate;
use crate::engine::lazy::{self};
use crate::engine::limits;
use crate::engine::refine::Refinement;
use crate::engine::{Evidence, Outcome, Reason, evidence};
use crate::instantiate::Structure;
use crate::locality::Attempter;
use crate::locality::{Attempt, Report};
use crate::term::Term;
use std::sync::Arc;

impl Worker {
    /// Classifies the axioms that hold in a model, given the values of their conditions.
    fn classify(
        &mut self,
        run: &Run,
        conditions: impl Iterator<Item = Option<Term>>,
    ) -> Step<(Report, Result<Evidence, Reason>)> {
        let problem = &*run.problem;
        let active = conditions.map(|value| value != Some(Term::FALSE)).collect();
        self.prover.limit = limits::MODEL_WANTED.time;
        let report = Report::new(&problem.terms, &problem.extension, active, Some(&mut self.prover))?;
        let evidence = match self.is_exhaustive(problem) {
            true => evidence::of(problem, &report, &run.delegated, self.strict),
            false => Err(format!(
                "{} takes no quantifiers, and an axiom has a variable below no function",
                self.program().dialect.name()
            )
            .into()),
        };
        Ok((report, evidence))
    }

    /// Whether the solver has every local instance and all axioms are marked, so that its model need not be read.
    pub(super) fn rests_on_marks(&mut self, run: &mut Run) -> Step<bool> {
        let schemes = &run.problem.extension.schemes;
        if !run.is_complete || !schemes.iter().all(|scheme| scheme.axiom.marked) {
            return Ok(false);
        }
        let conditions: Vec<Term> = schemes.iter().map(|scheme| scheme.axiom.condition).collect();
        let values = self.solver.session(&run.task)?.values(&conditions)?;
        let rests = self.classify(run, values.into_iter().map(Some))?.1 == Ok(Evidence::Marked);
        run.best = rests.then_some((Evidence::Marked, None));
        Ok(rests)
    }

    /// Classifies the axioms, completes the model and checks it. Returns nothing if the search has to go on.
    pub(super) fn conclude(
        &mut self,
        run: &mut Run,
        candidate: Candidate,
        trusts_marks: bool,
    ) -> Step<Option<Outcome>> {
        let problem = Arc::clone(&run.problem);
        let (terms, extension) = (&*problem.terms, &problem.extension);
        let conditions = extension.schemes.iter().map(|scheme| candidate.structure.value(scheme.axiom.condition));
        let (report, mut evidence) = self.classify(run, conditions)?;
        if run.small_search.is_some() && evidence.is_err() {
            self.release(run)?;
        }
        let trusts_marks = trusts_marks && evidence == Ok(Evidence::Marked);
        if trusts_marks && extension.schemes.iter().all(|scheme| scheme.axiom.marked) {
            run.best = Some((Evidence::Marked, None));
            return Ok(Some(Outcome::Sat(Evidence::Marked)));
        }
        if problem.scope.unreadable.is_some() {
            return Ok(evidence.err().map(Outcome::Unknown));
        }
        let structure = self.with_composites(run, candidate.structure)?;
        let budget = if evidence.is_ok() || run.best.is_some() { limits::MODEL_WANTED } else { limits::MODEL_NEEDED };
        let deadline = *run.deadline.get_or_insert(run.task.used() + budget.time);
        self.prover.limit = budget.time / 2;
        let (assertions, delegated, prover) = (&problem.scope.assertions[..], &run.delegated[..], &mut self.prover);
        let mut attempter =
            Attempter { terms, extension, assertions, report: &report, delegated, trusts_marks, prover, deadline };
        let partial = report.partial(terms, extension, &run.ground, &structure, &problem.scope.declared);
        let Attempt { model, counterexamples, refuted } = attempter.attempt(&partial)?;
        if model.total {
            evidence = Ok(Evidence::Checked);
        } else if let Some(line) = refuted.filter(|_| matches!(evidence, Ok(Evidence::Recognised | Evidence::Marked))) {
            // A class whose own completion fails was wrongly recognised, or the model has parts that were not read.
            let what = if line == 0 { "an assertion".to_owned() } else { format!("the axiom at line {line}") };
            (evidence, run.best) = (Err(format!("the completed model violates {what}").into()), None);
        }
        if let Ok(evidence) = evidence {
            let is_final = model.total || trusts_marks;
            run.best = Some((evidence, (!trusts_marks).then_some(model)));
            if is_final {
                return Ok(Some(Outcome::Sat(evidence)));
            }
        }
        if run.refinements < budget.refinements && run.task.used() < deadline && !run.delegated.contains(&true) {
            let mut refinement = Refinement::new(&problem, &run.ground, &structure);
            counterexamples.iter().for_each(|(assertion, values)| refinement.add(*assertion, values));
            if self.refine(run, refinement) {
                return Ok(None);
            }
        }
        if let Some((evidence, _)) = run.best {
            return Ok(Some(Outcome::Sat(evidence)));
        }
        Ok(if self.delegate(run, &report) { None } else { evidence.err().map(Outcome::Unknown) })
    }

    /// Adds the values that the rounds do without: arrays, and what holds them.
    fn with_composites(&mut self, run: &Run, mut structure: Structure) -> Step<Structure> {
        let terms = &*run.problem.terms;
        let composites: Vec<Term> =
            run.ground.all.iter().copied().filter(|&term| structure.value(term).is_none()).collect();
        if !composites.is_empty() {
            let values = self.solver.session(&run.task)?.values(&composites)?;
            composites.into_iter().zip(values).for_each(|(term, value)| structure.assign(terms, term, value));
            run.ground.all.iter().for_each(|&term| lazy::admit(terms, &mut structure, &run.ground, term));
        }
        Ok(structure)
    }

    /// Hands the axioms in no class to the solver in full. Returns whether that can lead to a verdict.
    fn delegate(&mut self, run: &mut Run, report: &Report) -> bool {
        let problem = Arc::clone(&run.problem);
        let is_possible = self.program().dialect.takes_quantifiers() && !run.delegated.contains(&true);
        let Some(delegated) = evidence::to_delegate(&problem, report).filter(|_| is_possible) else { return false };
        for index in (0..delegated.len()).filter(|&index| delegated[index]) {
            self.add(run, problem.extension.schemes[index].axiom.formula(&problem.terms), index);
        }
        (run.delegated, run.preferences, run.deadline) = (delegated, Vec::new(), None);
        true
    }

    /// Takes on the terms and instances of a refinement. Returns whether any was new.
    pub(super) fn refine(&mut self, run: &mut Run, mut refinement: Refinement) -> bool {
        let problem = Arc::clone(&run.problem);
        let terms = &*problem.terms;
        refinement.cover_universes();
        let mut ground = run.ground.clone();
        refinement.new_terms.iter().for_each(|&term| ground.insert(terms, term, false));
        if ground.close(terms, &problem.extension).is_err() {
            return false;
        }
        let mut is_new = ground.all.len() > run.ground.all.len() || ground.derived.len() < run.ground.derived.len();
        for &(instance, scheme) in &refinement.instances {
            is_new |= self.add_if_taken(run, instance, scheme);
        }
        ground.all.iter().for_each(|&term| self.solver.watch(term));
        run.refinements += 1;
        let preference = refinement.preference(&ground, (run.refinements > 2).then_some(2 << (run.refinements / 12)));
        self.prefer(run, (preference != Term::TRUE).then_some(preference).as_slice());
        (run.ground, run.is_complete, run.small_search) = (ground, false, None);
        is_new
    }
}
