//! What each name means at a point of a script.

use super::{Fun, OrderedMap, Sort, Term};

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

/// A name's index in its table.
#[derive(Debug)]
enum Added {
    Symbol(u32),
    Sort(u32),
}

/// The meanings of each name, the latest last. A name stays when it has lost them all.
type Table<T> = OrderedMap<Box<str>, Vec<T>>;

/// Returns the name's index.
fn add<T>(table: &mut Table<T>, name: &str, meaning: T) -> u32 {
    let entry = table.entry(name.into());
    let index = entry.index() as u32;
    entry.or_insert_with(|| Vec::with_capacity(1)).push(meaning);
    index
}

/// The names in scope. z3 allows overloading, so a symbol may have several meanings.
#[derive(Debug, Default)]
pub struct Signature {
    symbols: Table<Binding>,
    sorts: Table<SortBinding>,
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
        self.trail.push(Added::Symbol(add(&mut self.symbols, name, binding)));
    }

    pub fn add_sort(&mut self, name: &str, binding: SortBinding) {
        self.trail.push(Added::Sort(add(&mut self.sorts, name, binding)));
    }

    /// A point to which `rewind` returns.
    pub fn point(&self) -> u32 {
        self.trail.len() as u32
    }

    /// Forgets the names added since `point`.
    pub fn rewind(&mut self, point: u32) {
        for added in self.trail.drain(point as usize..) {
            match added {
                Added::Symbol(index) => _ = self.symbols[index as usize].pop(),
                Added::Sort(index) => _ = self.sorts[index as usize].pop(),
            }
        }
    }
}
