//! Chooses among the violated instances of an axiom that relates several numbers.
//!
//! A model can violate most of the n² instances of monotonicity, and each one brings new comparisons for the solver to
//! decide. A few well-chosen ones imply many of the others.

use crate::limits::LIMITS;
use crate::term::{Op, OrderedSet, Term, Terms};
use rustc_hash::FxHashSet;

/// Matches, each as its terms and their values.
#[derive(Default)]
pub struct Pool {
    arity: usize,
    cells: Vec<Term>,
}

impl Pool {
    /// Returns whether there is room for more.
    pub fn add(&mut self, written: &[Term], values: &[Term]) -> bool {
        self.arity = written.len();
        self.cells.extend(written.iter().chain(values));
        self.cells.len() < 2 * self.arity * LIMITS.pool_capacity
    }

    /// The matches whose terms the solver compares already, if there are such. Otherwise, for each term, the match in
    /// which its partners' values are nearest to its own.
    pub fn select(self, terms: &Terms, known: &indexmap::set::Slice<Term>) -> Vec<Vec<Term>> {
        if self.cells.is_empty() {
            return Vec::new();
        }
        let mut matches: Vec<(&[Term], &[Term])> =
            self.cells.chunks(2 * self.arity).map(|cells| cells.split_at(self.arity)).collect();
        let comparisons = known.iter().filter(|&&atom| matches!(terms.op(atom), Op::Le | Op::Lt | Op::Eq));
        let compared: FxHashSet<&[Term]> = comparisons.map(|&atom| terms.args(atom)).collect();
        let is_known = |written: &[Term]| {
            written.windows(2).all(|pair| compared.contains(pair) || compared.contains(&[pair[1], pair[0]][..]))
        };
        if matches.iter().any(|(written, _)| is_known(written)) {
            matches.retain(|(written, _)| is_known(written));
        }
        let mut ranks: OrderedSet<Term> = matches.iter().flat_map(|(_, values)| *values).copied().collect();
        ranks.sort_by_cached_key(|&value| terms.as_number(value));
        matches.sort_by_cached_key(|(_, values)| {
            let places = || values.iter().filter_map(|value| ranks.get_index_of(value));
            places().max().unwrap_or(0) - places().min().unwrap_or(0)
        });
        let mut used = FxHashSet::default();
        let mut has_new_term = |written: &[Term]| written.iter().filter(|&&term| used.insert(term)).count() > 0;
        matches.into_iter().filter(|(written, _)| has_new_term(written)).map(|(written, _)| written.to_vec()).collect()
    }
}
