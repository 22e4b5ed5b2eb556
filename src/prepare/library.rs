//! Tells a verifier's library from what it asks: the axioms with patterns, and the facts among them.

use super::symbols;
use crate::term::{Fun, Op, Term, Terms};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

/// How a part of a script ends.
#[derive(Clone, Copy, Default)]
struct End {
    last_axiom: Option<usize>,
    /// Whether a negation follows that axiom.
    has_negation: bool,
    /// Whether the last assertion is just another fact: one of a kind that came before, or an atom after a negation.
    is_open: bool,
}

/// For each assertion, whether it belongs to the library. In doubt it does, as that can only withhold a proof.
///
/// Assertions that share no symbol, even through others, are looked at apart. `below` of them precede the last `push`.
/// If one of those has a pattern and no mark, they are the library, with any further axioms that precede the last
/// assertion. Otherwise the library ends with the last such axiom. What follows are hypotheses and the goal, unless the
/// last of all is just another fact. The last negation is a goal wherever it stands, if it is that of a formula.
pub fn library(terms: &Terms, assertions: &[Term], below: usize) -> Vec<bool> {
    let (mut parts, mut first_use) = (UnionFind::<usize>::new(assertions.len()), FxHashMap::default());
    for (index, &assertion) in assertions.iter().enumerate() {
        for fun in symbols(terms, assertion) {
            parts.union(index, *first_use.entry(fun).or_insert(index));
        }
    }
    let last_negation = assertions.iter().rposition(|&assertion| terms.op(assertion) == Op::Not);
    let goal = last_negation.filter(|&index| index >= below && is_negated_formula(terms, assertions[index]));
    let mut pushed_over = FxHashSet::default();
    let (mut ends, mut kinds) = (FxHashMap::<usize, End>::default(), FxHashSet::default());
    for (index, &assertion) in assertions.iter().enumerate() {
        let end = ends.entry(parts.find(index)).or_default();
        if has_patterns(terms, assertion) && Some(index) != goal {
            pushed_over.extend((index < below).then(|| parts.find(index)));
            *end = End { last_axiom: Some(index), ..End::default() };
        }
        let is_repeated = kind_of_fact(terms, assertion).is_some_and(|kind| !kinds.insert(kind));
        let is_atom = terms.uninterpreted(assertion).is_some() && !terms.args(assertion).is_empty();
        end.is_open = is_repeated || (is_atom && end.has_negation);
        end.has_negation |= terms.op(assertion) == Op::Not;
    }
    let belongs = |(index, &assertion): (usize, &Term)| {
        let End { last_axiom, is_open, .. } = ends[&parts.find(index)];
        let is_within = if pushed_over.contains(&parts.find(index)) {
            let is_axiom = terms.op(assertion) == Op::Forall && has_patterns(terms, assertion);
            index < below || (is_axiom && index + 1 < assertions.len())
        } else {
            last_axiom.is_some_and(|last| index <= last || is_open)
        };
        is_within && Some(index) != goal && !terms.has_mark(assertion)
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
