//! The papers' `splits`: any two ground terms are equal or not, which the solver then decides early.

use super::{Moment, Proposal, State, Step, Technique};
use crate::limits::LIMITS;
use crate::solver::Prover;
use crate::term::{OrderedSet, Sort};

#[derive(Default)]
pub struct Splits;

impl Technique for Splits {
    fn is_due(&self, moment: Moment, state: &State) -> bool {
        matches!(moment, Moment::Start) && state.settings.tuning.splits
    }

    fn propose(&mut self, _: Moment, state: &State, _: &mut Prover) -> Step<Vec<Proposal>> {
        let (terms, mut splits) = (state.terms(), Vec::new());
        let vars = state.problem.extension.schemes.iter().flat_map(|scheme| &scheme.axiom.vars);
        for sort in vars.map(|&var| terms.sort(var)).collect::<OrderedSet<Sort>>() {
            let members = Vec::from_iter(state.ground.of_sort(sort).iter().copied().take(LIMITS.split_terms));
            for (index, &right) in members.iter().enumerate() {
                // A solver simplifies `e or not e` away, but keeps an atom that is an argument.
                splits.extend(members[..index].iter().map(|&left| terms.dummy_atom(terms.eq(left, right))));
            }
        }
        Ok(vec![Proposal::Harmless(splits)])
    }
}
