//! Tries closed forms for the functions whose tables could not be completed. `locality` has the templates.

use super::{Moment, Proposal, State, Step, Technique};
use crate::limits::LIMITS;
use crate::smtlib::Features;
use crate::solver::{Prover, work};

#[derive(Default)]
pub struct Templates {
    is_done: bool,
}

impl Technique for Templates {
    fn is_due(&self, moment: Moment, state: &State) -> bool {
        let assertions = || state.problem.scope.assertions.iter().map(|assertion| assertion.normal);
        match moment {
            _ if self.is_done => false,
            // On non-linear instances the solver may never come back with another model.
            Moment::Incomplete(_, attempt) if state.verdict().is_err() => {
                state.completions > LIMITS.table_refinements
                    || attempt.counterexamples.is_empty()
                    || Features::of(state.terms(), assertions()).nonlinear
            }
            Moment::LastCall(..) => state.best.is_none(),
            _ => false,
        }
    }

    fn propose(&mut self, moment: Moment, state: &State, prover: &mut Prover) -> Step<Vec<Proposal>> {
        let (Moment::Incomplete(findings, attempt) | Moment::LastCall(findings, attempt)) = moment else {
            return Ok(Vec::new());
        };
        self.is_done = true;
        let found = state.attempter(findings, prover, work::millis(LIMITS.coefficients_work)).closed_form(attempt)?;
        Ok(Vec::from_iter(found.map(|model| Proposal::Model(Box::new(model)))))
    }
}
