//! Unfolds recursive definitions as far as the solver's models call them.

use super::{Instances, Moment, Preference, Proposal, State, Step, Stop, Technique};
use crate::engine::Problem;
use crate::extension::{Call, Role, Scheme};
use crate::instantiate::{GroundTerms, Structure};
use crate::limits::LIMITS;
use crate::locality::Class;
use crate::solver::Prover;
use crate::term::{Op, OrderedSet, Substitution, Term, Terms};

#[derive(Default)]
pub struct Unfold {
    /// How many calls have become ground terms.
    unfolded: usize,
}

impl Technique for Unfold {
    fn is_due(&self, moment: Moment, state: &State) -> bool {
        matches!(moment, Moment::Saturated(findings) if !open_calls(state, &findings.structure).is_empty())
    }

    /// The open calls and as many again below them become ground terms, and a model that needs no others is preferred.
    fn propose(&mut self, moment: Moment, state: &State, _: &mut Prover) -> Step<Vec<Proposal>> {
        let Moment::Saturated(findings) = moment else { return Ok(Vec::new()) };
        let (terms, extension) = (state.terms(), &state.problem.extension);
        // Whether or not more is unfolded, this model's tables are not those of the functions.
        let mut proposals = vec![Proposal::Distrust(Stop::Unfoldings(LIMITS.unfoldings))];
        let ends = |scheme: &Scheme| !scheme.is_recursive() || findings.report.of(scheme).0 != Class::None;
        if state.has_delegated() || (self.unfolded >= LIMITS.unproved_unfoldings && !extension.schemes.iter().all(ends))
        {
            return Ok(proposals);
        }
        let (mut reached, mut next) = (open_calls(state, &findings.structure), 0);
        while next < reached.len() && reached.len() < self.unfolded.max(LIMITS.first_unfoldings) {
            let term = reached[next];
            reached
                .extend(extension.schemes.iter().flat_map(|scheme| calls(terms, scheme, term)).map(|call| call.term));
            next += 1;
        }
        self.unfolded += reached.len();
        let mut ground = state.ground.clone();
        for &term in &reached {
            ground.insert(terms, term, false);
        }
        if self.unfolded <= LIMITS.unfoldings && ground.close(terms, extension).is_ok() {
            // A guard that is true in every model says nothing about its depth.
            let guards = frontier(&state.problem, &ground).map(|call| call.guard).filter(|&guard| guard != Term::TRUE);
            let shallow = terms.and(guards.map(|guard| terms.not(guard)));
            proposals.push(Proposal::Terms(Vec::from_iter(reached), Instances::default()));
            proposals.push(Proposal::Prefer(vec![Preference::new(shallow)]));
        }
        Ok(proposals)
    }
}

/// The calls that the ground terms of recursive functions make, and that are no ground terms yet.
fn frontier<'a>(problem: &'a Problem, ground: &'a GroundTerms) -> impl Iterator<Item = Call> + 'a {
    let recursions = problem.extension.schemes.iter().filter(|scheme| scheme.is_recursive());
    let applications = recursions.flat_map(move |scheme| {
        let heads = scheme.trigger.atoms.iter().take(1);
        heads.flat_map(|head| ground.applications(head.symbol)).map(move |&term| (scheme, term))
    });
    applications
        .flat_map(|(scheme, term)| calls(&problem.terms, scheme, term))
        .filter(|call| !ground.all.contains(&call.term))
}

fn calls(terms: &Terms, scheme: &Scheme, application: Term) -> Vec<Call> {
    let Role::Recursion { head, calls } = &scheme.axiom.role else { return Vec::new() };
    if terms.op(application) != terms.op(*head) {
        return Vec::new();
    }
    let mut substitution = Substitution::new(terms, terms.args(*head), terms.args(application));
    let calls = calls.iter().map(|call| Call {
        guard: terms.and([scheme.axiom.condition, substitution.apply(call.guard)]),
        term: substitution.apply(call.term),
    });
    calls.filter(|call| call.guard != Term::FALSE).collect()
}

/// The calls that a model makes beyond the ground terms. If there are none, its tables are those of the functions.
fn open_calls(state: &State, structure: &Structure) -> OrderedSet<Term> {
    let is_false = |formula: Term| structure.value(formula) == Some(Term::FALSE);
    let is_made =
        |call: &Call| !is_false(call.guard) && !state.terms().operands(Op::And, call.guard).into_iter().any(is_false);
    frontier(&state.problem, &state.ground).filter(is_made).map(|call| call.term).collect()
}
