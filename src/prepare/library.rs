//! Tells a verifier's library from what it asks: the axioms with patterns, and the facts among them.

use super::symbols;
use crate::term::{Fun, Op, Term, Terms};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

/// For each assertion, whether it belongs to the library. In doubt it does, as that can only withhold a proof.
///
/// Assertions that share no symbol, even through others, are looked at apart. The library ends with the last axiom that
/// has a pattern and no mark. What follows are hypotheses and the goal, unless the last of all is just another fact. A
/// negated formula is a goal wherever it stands.
pub fn library(terms: &Terms, assertions: &[Term]) -> Vec<bool> {
    let (mut parts, mut first_use) = (UnionFind::<usize>::new(assertions.len()), FxHashMap::default());
    for (index, &assertion) in assertions.iter().enumerate() {
        for fun in symbols(terms, assertion) {
            parts.union(index, *first_use.entry(fun).or_insert(index));
        }
    }
    // For each part, the index of its last axiom, and whether it ends in a fact of a kind that it has had before.
    let (mut ends, mut kinds) = (FxHashMap::<usize, (Option<usize>, bool)>::default(), FxHashSet::default());
    for (index, &assertion) in assertions.iter().enumerate() {
        let (last_axiom, is_open) = ends.entry(parts.find(index)).or_default();
        if has_patterns(terms, assertion) && !is_negated_formula(terms, assertion) {
            *last_axiom = Some(index);
        }
        *is_open = kind_of_fact(terms, assertion).is_some_and(|kind| !kinds.insert(kind));
    }
    let belongs = |(index, &assertion): (usize, &Term)| {
        let (last_axiom, is_open) = ends[&parts.find(index)];
        last_axiom.is_some_and(|last| index <= last || is_open)
            && !is_negated_formula(terms, assertion)
            && !terms.has_mark(assertion)
    };
    assertions.iter().enumerate().map(belongs).collect()
}

fn has_patterns(terms: &Terms, assertion: Term) -> bool {
    let is_patterned = |&term: &Term| terms.args(term).iter().any(|&note| terms.op(note) == Op::Pattern);
    terms.has_binder(assertion) && !terms.has_mark(assertion) && terms.subterms([assertion]).iter().any(is_patterned)
}

fn is_negated_formula(terms: &Terms, assertion: Term) -> bool {
    let (atom, is_positive) = terms.literal(assertion);
    !is_positive && (terms.has_binder(atom) || matches!(terms.op(atom), Op::And | Op::Or | Op::Implies | Op::Ite))
}

/// The predicate of an atom that holds, or the function of an equation `f(c, d) = t` on constants.
fn kind_of_fact(terms: &Terms, assertion: Term) -> Option<Fun> {
    let head = if terms.op(assertion) == Op::Eq { terms.args(assertion)[0] } else { assertion };
    let is_flat = head == assertion || terms.args(head).iter().all(|&arg| terms.args(arg).is_empty());
    terms.uninterpreted(head).filter(|_| is_flat && !terms.args(head).is_empty())
}
