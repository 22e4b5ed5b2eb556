//! An order of the assertions that depends neither on their names nor on the order in which they were written.

use super::{goal, symbols};
use crate::term::{Fun, Op, Term, Terms};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

/// The indices of the assertions: those with quantifiers, then the others, each from small to large, and last the goal.
pub fn canonical_order(terms: &Terms, assertions: &[Term]) -> Vec<usize> {
    let mut frequency: FxHashMap<Fun, usize> = FxHashMap::default();
    for fun in assertions.iter().flat_map(|&assertion| symbols(terms, assertion)) {
        *frequency.entry(fun).or_default() += 1;
    }
    // For each term, its size as a tree and a hash of its shape.
    let mut shapes: FxHashMap<Term, (u64, u64)> = FxHashMap::default();
    for term in terms.subterms(assertions.iter().copied()) {
        let head = match terms.op(term) {
            Op::App(fun) => FxBuildHasher.hash_one(frequency.get(&fun)),
            Op::Num(_) => FxBuildHasher.hash_one(terms.as_number(term)),
            Op::Literal(name) | Op::Theory(name) => FxBuildHasher.hash_one(terms.text(name)),
            op => FxBuildHasher.hash_one(std::mem::discriminant(&op)),
        };
        let parts = Vec::from_iter(terms.children(term).iter().map(|part| shapes[part]));
        let size = parts.iter().fold(1, |size: u64, part| size.saturating_add(part.0));
        shapes.insert(term, (size, FxBuildHasher.hash_one((head, parts))));
    }
    let goal = goal::find(terms, assertions);
    let mut order = Vec::from_iter(0..assertions.len());
    order.sort_by_key(|&at| (Some(at) == goal, !terms.has_binder(assertions[at]), shapes[&assertions[at]]));
    order
}
