//! Sends the axioms of one variable at all of the problem's own arguments. A chain would otherwise cost a round for
//! each level.

use super::{Moment, Proposal, State, Step, Technique};
use crate::instantiate::Eager;
use crate::limits::LIMITS;
use crate::rewrite::Form;
use crate::solver::Prover;

#[derive(Default)]
pub struct OwnArguments;

impl Technique for OwnArguments {
    fn is_due(&self, moment: Moment, _: &State) -> bool {
        matches!(moment, Moment::Stalled(round) if round == LIMITS.own_arguments_round)
    }

    fn propose(&mut self, _: Moment, state: &State, _: &mut Prover) -> Step<Vec<Proposal>> {
        let (terms, problem) = (state.terms(), &state.problem);
        let ground = state.ground.at_own_arguments(terms, &problem.extension);
        let mut linear = problem.axioms();
        linear.retain(|&axiom| problem[axiom].axiom.vars.len() == 1);
        let count = Eager::new(terms, &problem.extension, &ground).total(linear.iter().map(|&axiom| &problem[axiom]));
        if count > LIMITS.linear_instances as u128 {
            return Ok(Vec::new());
        }
        Ok(vec![Proposal::Batch(state.in_form(Form::Eager, &linear, &ground)?)])
    }
}
