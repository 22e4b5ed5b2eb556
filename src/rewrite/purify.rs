//! The hierarchical reduction to the base theory (Ihlemann, Jacobs and Sofronie-Stokkermans): a constant for each
//! application of an uninterpreted function, and clauses that say equal arguments give equal results.

use super::{MAX_INSTANCES, TooManyInstances};
use crate::term::{Fun, OrderedMap, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Purifier<'a> {
    terms: &'a Terms,
    /// The functions that have a variable below them somewhere, and so have to stay.
    kept: FxHashSet<Fun>,
    memo: FxHashMap<Term, Term>,
    /// Each new constant, and the application that it stands for, with purified arguments.
    pub definitions: OrderedMap<Term, Term>,
}

impl<'a> Purifier<'a> {
    /// `formulas` are all that will be purified.
    pub fn new(terms: &'a Terms, formulas: impl IntoIterator<Item = Term>) -> Purifier<'a> {
        let open = formulas.into_iter().flat_map(|formula| terms.open_subterms(formula));
        let kept = open.filter_map(|term| terms.uninterpreted(term)).collect();
        Purifier { terms, kept, memo: FxHashMap::default(), definitions: OrderedMap::default() }
    }

    /// Leaves alone the functions that the solver meets outside the purified formulas.
    pub fn keep(&mut self, functions: impl IntoIterator<Item = Fun>) {
        self.kept.extend(functions);
    }

    pub fn apply(&mut self, formula: Term) -> Term {
        let terms = self.terms;
        terms.rewrite(formula, &mut self.memo, &mut |_, term| match terms.uninterpreted(term) {
            Some(fun) if !terms.args(term).is_empty() && terms.is_ground(term) && !self.kept.contains(&fun) => {
                let constant = terms.auxiliary("t", term, terms.sort(term));
                self.definitions.insert(constant, term);
                constant
            }
            _ => term,
        })
    }

    /// The congruence clauses for the definitions so far.
    pub fn congruence(&self) -> Result<Vec<Term>, TooManyInstances> {
        let terms = self.terms;
        let mut by_function: OrderedMap<Option<Fun>, Vec<(Term, &[Term])>> = OrderedMap::default();
        for (&constant, &term) in &self.definitions {
            by_function.entry(terms.uninterpreted(term)).or_default().push((constant, terms.args(term)));
        }
        let count: u128 = by_function.values().map(|all| all.len() as u128).map(|n| n * (n - 1) / 2).sum();
        if count > MAX_INSTANCES {
            return Err(TooManyInstances(count));
        }
        let mut clauses = Vec::new();
        for all in by_function.values() {
            for (index, &(second, second_args)) in all.iter().enumerate() {
                for &(first, first_args) in &all[..index] {
                    clauses.push(terms.implies(terms.all_eq(first_args, second_args), terms.eq(first, second)));
                }
            }
        }
        Ok(clauses)
    }
}
