//! From a model of the local instances to a verdict: recognise the axioms, complete the model, and refine on a counterexample.

use super::{Run, Step, Worker};
use crate::engine::lazy::{self};
use crate::engine::reading::Reading;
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
        let standing = match self.is_exhaustive(problem) {
            true => evidence::standing(problem, &report, &run.given, self.strict),
            false => Err(format!(
                "{} takes no quantifiers, and an axiom has a variable below no function",
                self.program().dialect.name()
            )
            .into()),
        };
        Ok((report, standing))
    }

    /// Tries to make the model total. Returns nothing if the search has to go on.
    pub(super) fn complete(
        &mut self,
        run: &mut Run,
        reading: Reading,
        report: &Report,
        standing: Result<Evidence, Reason>,
    ) -> Step<Option<Outcome>> {
        let problem = Arc::clone(&run.problem);
        let (terms, extension) = (&*problem.terms, &problem.extension);
        let mut structure = reading.structure;
        if run.ground.all.iter().any(|&term| structure.value(term).is_none()) {
            let composites: Vec<Term> =
                run.ground.all.iter().copied().filter(|&term| structure.value(term).is_none()).collect();
            let values = self.feed.session(&run.lane)?.values(&composites)?;
            composites.into_iter().zip(values).for_each(|(term, value)| structure.assign(terms, term, value));
            run.ground.all.iter().for_each(|&term| lazy::admit(terms, &mut structure, &run.ground, term));
        }
        let partial = report.partial(terms, extension, &run.ground, &structure, &problem.scope.declared);
        if let Ok(evidence) = standing {
            run.best = Some((evidence, Some(report.complete(terms, extension, &partial))));
        }
        let (time, rounds) = if run.best.is_some() { WANTED } else { NEEDED };
        let deadline = *run.deadline.get_or_insert(run.lane.used() + time);
        self.prover.limit = time / 2;
        let attempt = match problem.scope.unreadable {
            None => {
                report.attempt(terms, extension, &problem.scope.assertions, &partial, &mut self.prover, deadline)?
            }
            Some(_) => return Ok(standing.err().map(Outcome::Unknown)),
        };
        let Attempt { model, counterexamples, checked } = attempt;
        if checked {
            run.best = Some((Evidence::Checked, Some(model)));
            return Ok(Some(Outcome::Sat(Evidence::Checked)));
        }
        // A class whose own completion fails was wrongly recognised, or the model has parts that were not read.
        let is_refuted = !counterexamples.is_empty() && report.promises_total_model() && !run.given.contains(&true);
        let standing =
            if is_refuted { Err("the completed model violates an axiom".to_owned().into()) } else { standing };
        run.best = run.best.take().filter(|_| !is_refuted);
        if run.refinements < rounds && run.lane.used() < deadline && !run.given.contains(&true) {
            let mut refinement = Refinement::new(&problem, &run.ground, &structure);
            counterexamples.iter().for_each(|(assertion, values)| refinement.add(*assertion, values));
            if self.refine(run, refinement) {
                return Ok(None);
            }
        }
        if let Some((evidence, _)) = run.best {
            return Ok(Some(Outcome::Sat(evidence)));
        }
        let can_escalate = self.program().dialect.takes_quantifiers() && !run.given.contains(&true);
        match evidence::foreign(&problem, report).filter(|_| can_escalate) {
            Some(given) => {
                for index in (0..given.len()).filter(|&index| given[index]) {
                    self.add(run, extension.schemes[index].axiom.formula(terms), index);
                }
                (run.given, run.wishes, run.deadline) = (given, Vec::new(), None);
                Ok(None)
            }
            None => Ok(standing.err().map(Outcome::Unknown)),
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
        ground.all.iter().for_each(|&term| self.feed.watch(term));
        run.refinements += 1;
        let wish = refinement.wish(&ground, (run.refinements > 2).then_some(2 << (run.refinements / 12)));
        self.wish(run, (wish != Term::TRUE).then_some(wish).as_slice());
        (run.ground, run.is_complete, run.confinement) = (ground, false, None);
        is_new
    }
}
