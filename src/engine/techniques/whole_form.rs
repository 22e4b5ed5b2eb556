//! The start of `patterns`, `hybrid` and `eager`: every axiom in the engine's form.

use super::{Moment, Proposal, State, Step, Technique};
use crate::engine::Engine;
use crate::rewrite::Form;
use crate::solver::Prover;

#[derive(Default)]
pub struct WholeForm;

impl Technique for WholeForm {
    fn is_due(&self, moment: Moment, state: &State) -> bool {
        matches!(moment, Moment::Start) && !state.is_lazy()
    }

    fn propose(&mut self, _: Moment, state: &State, _: &mut Prover) -> Step<Vec<Proposal>> {
        let (extension, engine) = (&state.problem.extension, state.settings.engine);
        let form = match engine {
            Engine::Patterns => Form::Patterns { guards: true },
            Engine::Hybrid => Form::Hybrid,
            _ => Form::Eager,
        };
        let mut proposals = vec![Proposal::Batch(state.in_form(form, &state.problem.axioms(), &state.ground)?)];
        if engine == Engine::Patterns {
            let dummies = state.rewriter(&state.ground).dummies(extension.schemes.iter());
            proposals.push(Proposal::Harmless(Vec::from_iter(dummies)));
        }
        Ok(proposals)
    }
}
