//! Hands the axioms in no class to the solver in full, where the others can still be instantiated beside them.

use super::{Moment, Proposal, State, Step, Technique};
use crate::ledger::whole;
use crate::solver::Prover;

#[derive(Default)]
pub struct Delegate;

impl Technique for Delegate {
    fn is_due(&self, moment: Moment, state: &State) -> bool {
        matches!(moment, Moment::LastCall(..))
            && state.best.is_none()
            && !state.has_delegated()
            && state.settings.program.dialect.takes_quantifiers()
    }

    fn propose(&mut self, moment: Moment, state: &State, _: &mut Prover) -> Step<Vec<Proposal>> {
        let Moment::LastCall(findings, _) = moment else { return Ok(Vec::new()) };
        Ok(Vec::from_iter(
            whole::to_delegate(&state.problem.terms, &state.problem.extension, &findings.report)
                .map(Proposal::Delegate),
        ))
    }
}
