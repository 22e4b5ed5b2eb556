//! Prefers models in which the functions under costly axioms, such as monotonicity, are the identity or its negation at
//! their ground terms. Where the ground part allows that, one check does the work of many rounds.

use super::{Moment, Preference, Proposal, State, Step, Technique};
use crate::extension::Symbol;
use crate::limits::LIMITS;
use crate::solver::Prover;
use crate::term::{Number, OrderedSet};

#[derive(Default)]
pub struct Identity;

impl Technique for Identity {
    fn is_due(&self, moment: Moment, state: &State) -> bool {
        matches!(moment, Moment::Stalled(round) if [LIMITS.identity_round, LIMITS.own_arguments_round].contains(&round))
            && state.matcher().costly_axioms().next().is_some()
    }

    fn propose(&mut self, moment: Moment, state: &State, _: &mut Prover) -> Step<Vec<Proposal>> {
        let (terms, problem) = (state.terms(), &state.problem);
        let atoms = state.matcher().costly_axioms().flat_map(|axiom| &problem[axiom].trigger.atoms);
        let symbols: OrderedSet<Symbol> = atoms.map(|atom| atom.symbol).collect();
        let mut points = Vec::new();
        for &term in symbols.iter().flat_map(|&symbol| problem.ground.applications(symbol)) {
            let Some((_, &[arg])) = Symbol::of(terms, term) else { continue };
            let arg = terms.widen(arg, terms.sort(term));
            if terms.sort(term).is_numeric() && terms.sort(term) == terms.sort(arg) {
                points.push((term, arg));
            }
        }
        // If it has not led to a model by the later round, it only makes the checks harder.
        let is_first = matches!(moment, Moment::Stalled(round) if round == LIMITS.identity_round);
        if !is_first || points.len() < LIMITS.identity_terms {
            return Ok(vec![Proposal::Prefer(Vec::new())]);
        }
        let line = |slope| terms.and(points.iter().map(|&(term, arg)| terms.eq(term, terms.scale(&slope, arg))));
        Ok(vec![Proposal::Prefer([Number::NEG_ONE, Number::ONE].map(line).map(Preference::new).into())])
    }
}
