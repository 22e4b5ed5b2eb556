//! What each name means at a point of a script.

use super::{Fun, Sort, Term};
use rustc_hash::FxHashMap;

#[derive(Clone, Debug)]
pub enum Binding {
    Fun(Fun),
    /// A `define-fun` or a `:named` term, expanded where it is used.
    Macro {
        params: Vec<Term>,
        body: Term,
    },
    /// Declared by a command that could not be read.
    Unreadable,
}

#[derive(Clone, Copy, Debug)]
pub struct SortBinding {
    pub arity: usize,
    /// The sort, over `SortKind::Param`s.
    pub template: Sort,
}

#[derive(Debug)]
enum Added {
    Symbol(String),
    Sort(String),
}

/// The names in scope. z3 allows overloading, so a symbol may have several meanings.
#[derive(Debug, Default)]
pub struct Signature {
    symbols: FxHashMap<String, Vec<Binding>>,
    sorts: FxHashMap<String, Vec<SortBinding>>,
    trail: Vec<Added>,
}

impl Signature {
    pub fn symbol(&self, name: &str) -> &[Binding] {
        self.symbols.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn sort(&self, name: &str) -> Option<SortBinding> {
        self.sorts.get(name)?.last().copied()
    }

    pub fn add_symbol(&mut self, name: &str, binding: Binding) {
        self.symbols.entry(name.to_owned()).or_insert_with(|| Vec::with_capacity(1)).push(binding);
        self.trail.push(Added::Symbol(name.to_owned()));
    }

    pub fn add_sort(&mut self, name: &str, binding: SortBinding) {
        self.sorts.entry(name.to_owned()).or_default().push(binding);
        self.trail.push(Added::Sort(name.to_owned()));
    }

    /// A point to which `rewind` returns.
    pub fn point(&self) -> usize {
        self.trail.len()
    }

    /// Forgets the names added since `point`.
    pub fn rewind(&mut self, point: usize) {
        for added in self.trail.drain(point..) {
            match added {
                Added::Symbol(name) => drop(self.symbols.get_mut(&name).and_then(Vec::pop)),
                Added::Sort(name) => drop(self.sorts.get_mut(&name).and_then(Vec::pop)),
            }
        }
    }
}
