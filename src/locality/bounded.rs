//! Bounds on a function that is also ordered.

use super::context::Context;
use super::subject::{GuardedBound, Subject};
use crate::extension::{Pair, Relation};
use crate::solver::SolverError;
use crate::term::{Term, Terms};

/// Whether no limit depends on the arguments.
pub fn are_constant(terms: &Terms, limits: &[GuardedBound]) -> bool {
    limits
        .iter()
        .all(|limit| terms.is_ground(limit.guard) && terms.is_ground(limit.bound) && limit.relation != Relation::Ne)
}

/// Whether the bounds rise and fall with the function. If they do, clamping a monotone function keeps it monotone.
/// `rises` tells whether the pair concludes `f(xs) <= f(ys)`.
pub fn follow_order(
    context: &mut Context,
    subject: &Subject,
    limits: &[GuardedBound],
    pair: &Pair,
    rises: bool,
) -> Result<bool, SolverError> {
    let terms = context.terms;
    if are_constant(terms, limits) {
        return Ok(true);
    }
    let (low, high) = if rises { (&pair.xs, &pair.ys) } else { (&pair.ys, &pair.xs) };
    let mut claims = Vec::new();
    for limit in limits {
        if !matches!(limit.relation, Relation::Le | Relation::Eq) {
            return Ok(false);
        }
        let at = |term: Term, args: &[Term]| terms.substitute(term, &subject.params, args);
        let ordered = terms.le(at(limit.bound, low), at(limit.bound, high));
        let carries = |from: &[Term], to: &[Term]| {
            terms.implies(at(limit.guard, from), terms.and([at(limit.guard, to), ordered]))
        };
        claims.extend(limit.is_above().then(|| carries(high, low)));
        claims.extend(limit.is_below().then(|| carries(low, high)));
    }
    context.proves(terms.implies(premise(terms, pair), terms.and(claims)))
}

/// Everything that a pair assumes of `xs` and `ys`.
pub fn premise(terms: &Terms, pair: &Pair) -> Term {
    let range = terms.and(pair.range.iter().copied());
    terms.and([range, terms.substitute(range, &pair.xs, &pair.ys), pair.hypothesis])
}

/// `value`, moved into the non-strict limits.
pub fn clamp(terms: &Terms, limits: &[GuardedBound], value: Term) -> Term {
    limits.iter().filter(|limit| matches!(limit.relation, Relation::Le | Relation::Eq)).fold(value, |value, limit| {
        let moved = match (limit.is_below(), limit.is_above()) {
            (true, true) => limit.bound,
            (true, false) => terms.max(value, limit.bound),
            _ => terms.min(value, limit.bound),
        };
        terms.ite(limit.guard, moved, value)
    })
}
