//! Sets for all the terms of a problem, which may be millions.

use super::{Term, Terms, deep};
use fixedbitset::FixedBitSet;
use std::ops::Deref;

/// A set that cannot list its members. It takes a bit for each term of the arena.
#[derive(Clone, Debug, Default)]
pub struct TermBits(FixedBitSet);

impl TermBits {
    #[inline]
    pub fn contains(&self, term: &Term) -> bool {
        self.0.contains(term.0 as usize)
    }

    fn insert(&mut self, term: Term) {
        self.0.grow_and_insert(term.0 as usize);
    }

    /// Adds the term and its subterms, and reports the new ones, each after its arguments.
    pub fn collect(&mut self, terms: &Terms, term: Term, report: &mut impl FnMut(Term)) {
        if !self.contains(&term) {
            deep(|| terms.children(term).iter().for_each(|&child| self.collect(terms, child, report)));
            self.insert(term);
            report(term);
        }
    }
}

/// Terms in the order of their insertion. A small set is better off as an `OrderedSet`.
#[derive(Clone, Debug, Default)]
pub struct TermSet {
    members: Vec<Term>,
    bits: TermBits,
}

impl TermSet {
    /// Room that is never used costs no memory, while each step of growth leaves a copy behind.
    pub fn reserve(&mut self, additional: usize) {
        self.members.reserve(additional);
    }

    #[inline]
    pub fn contains(&self, term: &Term) -> bool {
        self.bits.contains(term)
    }

    /// Returns whether the term is new.
    pub fn insert(&mut self, term: Term) -> bool {
        let is_new = !self.contains(&term);
        if is_new {
            self.bits.insert(term);
            self.members.push(term);
        }
        is_new
    }

    /// Adds the term and its subterms, each after its arguments.
    pub fn collect(&mut self, terms: &Terms, term: Term) {
        self.bits.collect(terms, term, &mut |new| self.members.push(new));
    }

    pub fn retain(&mut self, mut is_kept: impl FnMut(&Term) -> bool) {
        for term in self.members.extract_if(.., |term| !is_kept(term)) {
            self.bits.0.remove(term.0 as usize);
        }
    }
}

impl Deref for TermSet {
    type Target = [Term];

    fn deref(&self) -> &[Term] {
        &self.members
    }
}

impl<'a> IntoIterator for &'a TermSet {
    type Item = &'a Term;
    type IntoIter = std::slice::Iter<'a, Term>;

    fn into_iter(self) -> Self::IntoIter {
        self.members.iter()
    }
}

impl Extend<Term> for TermSet {
    fn extend<I: IntoIterator<Item = Term>>(&mut self, terms: I) {
        terms.into_iter().for_each(|term| _ = self.insert(term));
    }
}
