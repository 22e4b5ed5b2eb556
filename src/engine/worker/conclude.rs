//! From a model of the local instances to a verdict: recognise the axioms, complete the model, and refine on a counterexample.

use super::{Run, Step, Worker};
use crate::engine::candidate::Candidate;
use crate::engine::lazy::{self};
use crate::engine::refine::Refinement;
use crate::engine::{Evidence, Outcome, Reason, evidence};
use crate::locality::{Attempt, Report};
use crate::term::Term;
use std::sync::Arc;
use std::time::Duration;

/// The time and the number of rounds for finding a total model: where `sat` depends on it, and where it does not.
pub(super) const NEEDED: (Duration, usize) = (Duration::from_secs(4), 60);

pub(super) const WANTED: (Duration, usize) = (Duration::from_secs(1), 8);

impl Worker {
    /// Classifies the axioms that hold in a model, given the values of their conditions.
    pub(super) fn judge(
        &mut self,
        run: &Run,
        conditions: impl Iterator<Item = Option<Term>>,
    ) -> Step<(Report, Result<Evidence, Reason>)> {
        let problem = &*run.problem;
        let active = conditions.map(|value| value != Some(Term::FALSE)).collect();
        self.prover.limit = WANTED.0;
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

    /// Tries to make the model total. Returns nothing if the search has to go on.
    pub(super) fn complete(
        &mut self,
        run: &mut Run,
        candidate: Candidate,
        report: &Report,
        evidence: Result<Evidence, Reason>,
    ) -> Step<Option<Outcome>> {
        let problem = Arc::clone(&run.problem);
        let (terms, extension) = (&*problem.terms, &problem.extension);
        let mut structure = candidate.structure;
        if run.ground.all.iter().any(|&term| structure.value(term).is_none()) {
            let composites: Vec<Term> =
                run.ground.all.iter().copied().filter(|&term| structure.value(term).is_none()).collect();
            let values = self.solver.session(&run.task)?.values(&composites)?;
            composites.into_iter().zip(values).for_each(|(term, value)| structure.assign(terms, term, value));
            run.ground.all.iter().for_each(|&term| lazy::admit(terms, &mut structure, &run.ground, term));
        }
        let partial = report.partial(terms, extension, &run.ground, &structure, &problem.scope.declared);
        if let Ok(evidence) = evidence {
            run.best = Some((evidence, Some(report.complete(terms, extension, &partial))));
        }
        let (time, rounds) = if run.best.is_some() { WANTED } else { NEEDED };
        let deadline = *run.deadline.get_or_insert(run.task.used() + time);
        self.prover.limit = time / 2;
        let attempt = match problem.scope.unreadable {
            None => {
                report.attempt(terms, extension, &problem.scope.assertions, &partial, &mut self.prover, deadline)?
            }
            Some(_) => return Ok(evidence.err().map(Outcome::Unknown)),
        };
        let Attempt { model, counterexamples, checked } = attempt;
        if checked {
            run.best = Some((Evidence::Checked, Some(model)));
            return Ok(Some(Outcome::Sat(Evidence::Checked)));
        }
        // A class whose own completion fails was wrongly recognised, or the model has parts that were not read.
        let is_refuted = !counterexamples.is_empty() && report.promises_total_model() && !run.delegated.contains(&true);
        let evidence =
            if is_refuted { Err("the completed model violates an axiom".to_owned().into()) } else { evidence };
        run.best = run.best.take().filter(|_| !is_refuted);
        if run.refinements < rounds && run.task.used() < deadline && !run.delegated.contains(&true) {
            let mut refinement = Refinement::new(&problem, &run.ground, &structure);
            counterexamples.iter().for_each(|(assertion, values)| refinement.add(*assertion, values));
            if self.refine(run, refinement) {
                return Ok(None);
            }
        }
        if let Some((evidence, _)) = run.best {
            return Ok(Some(Outcome::Sat(evidence)));
        }
        let can_escalate = self.program().dialect.takes_quantifiers() && !run.delegated.contains(&true);
        match evidence::to_delegate(&problem, report).filter(|_| can_escalate) {
            Some(delegated) => {
                for index in (0..delegated.len()).filter(|&index| delegated[index]) {
                    self.add(run, extension.schemes[index].axiom.formula(terms), index);
                }
                (run.delegated, run.preferences, run.deadline) = (delegated, Vec::new(), None);
                Ok(None)
            }
            None => Ok(evidence.err().map(Outcome::Unknown)),
        }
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
