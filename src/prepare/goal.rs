//! Tells the goal, its hypotheses and the axioms apart, by their shape. A mistake here can cost a verdict, and never
//! gives a wrong one.

use super::{Formula, conjuncts};
use crate::term::{Op, Sort, Term, Terms};
use rustc_hash::FxHashSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// The negation of what is to be proved.
    Goal,
    /// A premise of the goal, a formula without quantifiers, or a quantified one about particular things.
    Hypothesis,
    /// A quantified formula that could stand in any script over its functions.
    Axiom,
}

/// How many times its size a negation counts as a candidate for the goal, and how many times the last assertion does.
const NEGATION_FACTOR: usize = 64;
const LAST_FACTOR: usize = 16;

/// The conjuncts of the assertions, each with its part.
pub fn formulas(terms: &Terms, assertions: &[Term]) -> Vec<Formula> {
    let goal = find(terms, assertions);
    let compared = compared_sorts(terms, assertions);
    // A sort whose terms are never compared only tags other terms, as the types of a type encoding do.
    let is_particular = |term: &Term| {
        let sort = terms.sort(*term);
        let is_tag = terms.is_declared(sort) && !compared.contains(&sort);
        terms.uninterpreted(*term).is_some() && terms.args(*term).is_empty() && !is_tag
    };
    let mut formulas = Vec::new();
    for (index, &assertion) in assertions.iter().enumerate() {
        let claim = conclusion(terms, assertion);
        for term in conjuncts(terms, assertion) {
            let part = if goal == Some(index) && claim.contains(&term) {
                Part::Goal
            } else if !terms.has_binder(term) || terms.subterms([term]).iter().any(is_particular) {
                Part::Hypothesis
            } else {
                Part::Axiom
            };
            formulas.push(Formula { term, part, sources: vec![index] });
        }
    }
    formulas
}

/// The index of the assertion that is most like a goal. Verifiers negate it, and most of them put it last.
pub fn find(terms: &Terms, assertions: &[Term]) -> Option<usize> {
    let likeness = |index: &usize| {
        let (atom, is_positive) = terms.literal(assertions[*index]);
        let parts = terms.subterms([atom]);
        if parts.iter().all(|&part| terms.uninterpreted(part).is_none()) && !terms.has_binder(atom) {
            return 0;
        }
        let size = if is_positive && terms.op(atom) == Op::Forall { 1 } else { parts.len() };
        let as_negation = if is_positive { 1 } else { NEGATION_FACTOR };
        size * as_negation * if index + 1 == assertions.len() { LAST_FACTOR } else { 1 }
    };
    (0..assertions.len()).max_by_key(likeness)
}

/// The conjuncts of a negated implication that do not come from its premises.
fn conclusion(terms: &Terms, mut assertion: Term) -> Vec<Term> {
    while let (atom, false) = terms.literal(assertion)
        && let (Op::Implies, &[_, conclusion]) = (terms.op(atom), terms.args(atom))
        && conclusion != Term::FALSE
    {
        assertion = terms.not(conclusion);
    }
    conjuncts(terms, assertion)
}

fn compared_sorts(terms: &Terms, assertions: &[Term]) -> FxHashSet<Sort> {
    let all = terms.subterms(assertions.iter().copied());
    let comparisons = all.into_iter().filter(|&term| matches!(terms.op(term), Op::Eq | Op::Distinct));
    comparisons.map(|term| terms.sort(terms.args(term)[0])).collect()
}
