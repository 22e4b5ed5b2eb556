//! A small ground solver in this process, which chooses the instances that the real solver gets.
//!
//! A round with the real solver costs the text of all instances and of a whole model, which is many times the search
//! itself. So the rounds run here first. The presolver knows equality, uninterpreted functions and the order of
//! numbers, and takes arithmetic for uninterpreted. No verdict rests on it: the solver has to refute the instances of
//! its core, and the lazy loop has to accept its model.

mod cdcl;
mod congruence;
mod encode;
mod model;
#[cfg(test)]
mod tests;
mod theory;

pub use cdcl::Solved;
pub use encode::reads;

use crate::extension::Symbol;
use crate::term::{Number, Op, Sort, Term, Terms};
use cdcl::{Cdcl, Lit};
use congruence::Node;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use theory::{Comparison, Theories};

pub struct Presolver<'a> {
    terms: &'a Terms,
    cdcl: Cdcl,
    theories: Theories,
    nodes: FxHashMap<Term, Node>,
    /// For a formula and a truth value, a literal that implies it.
    literals: FxHashMap<(Term, bool), Lit>,
    equations: FxHashMap<[Node; 2], Lit>,
    comparisons: FxHashMap<Comparison, Lit>,
    heads: FxHashMap<Op, u32>,
    numerals: FxHashMap<Sort, BTreeMap<&'a Number, Node>>,
    /// The terms other than formulas, each after its arguments.
    objects: Vec<(Term, Node)>,
    /// The applications of uninterpreted symbols.
    applications: Vec<Application>,
}

struct Application {
    term: Term,
    node: Node,
    symbol: Symbol,
    /// Whether it is an atom of the base theory, which needs no row where it is false.
    is_base: bool,
}

impl<'a> Presolver<'a> {
    pub fn new(terms: &'a Terms) -> Presolver<'a> {
        Presolver {
            terms,
            cdcl: Cdcl::new(),
            theories: Theories::new(),
            nodes: FxHashMap::default(),
            literals: FxHashMap::default(),
            equations: FxHashMap::default(),
            comparisons: FxHashMap::default(),
            heads: FxHashMap::default(),
            numerals: FxHashMap::default(),
            objects: Vec::new(),
            applications: Vec::new(),
        }
    }

    /// Adds a formula whose subterms it `reads`. A core lists the `origin`, if there is one.
    pub fn assert(&mut self, formula: Term, origin: Option<usize>) {
        self.cdcl.reopen(&mut self.theories);
        self.add_clauses(Vec::new(), formula, true, origin);
    }

    /// Makes sure that a term has a value in the models.
    pub fn watch(&mut self, term: Term) {
        self.cdcl.reopen(&mut self.theories);
        if self.terms.sort(term) != Sort::BOOL {
            self.node(term);
        } else if self.terms.uninterpreted(term).is_some() {
            self.literal(term, true);
        }
    }

    /// Searches for at most this many more conflicts.
    pub fn solve(&mut self, conflicts: u64) -> Solved {
        self.cdcl.solve(&mut self.theories, self.cdcl.conflicts + conflicts)
    }

    pub fn conflicts(&self) -> u64 {
        self.cdcl.conflicts
    }
}
