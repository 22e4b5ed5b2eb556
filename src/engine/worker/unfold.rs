//! Unfolds recursive definitions as far as the solver's models call them.

use super::{Run, Worker};
use crate::engine::Problem;
use crate::extension::{Call, Role, Scheme};
use crate::instantiate::{GroundTerms, Structure};
use crate::limits::LIMITS;
use crate::term::{Op, OrderedSet, Substitution, Term, Terms};
use std::sync::Arc;

/// The calls that the ground terms of recursive functions make, and that are no ground terms yet.
fn frontier<'a>(problem: &'a Problem, ground: &'a GroundTerms) -> impl Iterator<Item = Call> + 'a {
    let applications = problem.extension.schemes.iter().flat_map(move |scheme| {
        let head = scheme.trigger.atoms.first().filter(|_| scheme.is_recursive());
        head.into_iter().flat_map(|head| ground.applications(head.symbol)).map(move |&term| (scheme, term))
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
pub(super) fn open_calls(run: &Run, structure: &Structure) -> Vec<Term> {
    let terms = &*run.problem.terms;
    let is_false = |guard: Term| {
        [guard]
            .iter()
            .chain(terms.args(guard).iter().filter(|_| terms.op(guard) == Op::And))
            .any(|&part| structure.value(part) == Some(Term::FALSE))
    };
    frontier(&run.problem, &run.ground).filter(|call| !is_false(call.guard)).map(|call| call.term).collect()
}

impl Worker {
    /// Makes ground terms of the calls and of as many again below them, and asks for a model that needs no others.
    /// Returns whether that was within the limits.
    pub(super) fn unfold(&mut self, run: &mut Run, open: &[Term]) -> bool {
        let problem = Arc::clone(&run.problem);
        let (terms, schemes) = (&*problem.terms, &problem.extension.schemes);
        let mut reached: OrderedSet<Term> = open.iter().copied().collect();
        let mut next = 0;
        while let Some(&term) =
            reached.get_index(next).filter(|_| reached.len() < run.unfolded.max(LIMITS.first_unfoldings))
        {
            reached.extend(schemes.iter().flat_map(|scheme| calls(terms, scheme, term)).map(|call| call.term));
            next += 1;
        }
        run.unfolded += reached.len();
        if run.unfolded > LIMITS.unfoldings || self.add_terms(run, reached) != Some(true) {
            return false;
        }
        // A guard that is true in every model says nothing about its depth.
        let guards = frontier(&problem, &run.ground).map(|call| call.guard).filter(|&guard| guard != Term::TRUE);
        let shallow = terms.and(guards.map(|guard| terms.not(guard)));
        self.prefer(run, (shallow != Term::TRUE).then_some(shallow).as_slice());
        true
    }
}
