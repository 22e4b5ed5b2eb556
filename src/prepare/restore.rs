//! The way back for a model.

use crate::term::{Domains, Fun, OrderedMap, Term, Terms};

/// What a symbol means. A constant has no parameters.
#[derive(Clone, Debug)]
pub struct Function {
    pub params: Vec<Term>,
    /// It may use other symbols, and hold quantifiers and a `lambda`.
    pub body: Term,
}

/// A model, as far as the passes know one.
#[derive(Clone, Debug, Default)]
pub struct Interpretation {
    /// A pass adds a symbol after those that its body uses. One that has no entry may mean anything.
    pub functions: OrderedMap<Fun, Function>,
    pub domains: Domains,
}

/// One step from a model of a pass's output to a model of its input.
pub trait Undo: Send + Sync {
    fn undo(&self, terms: &Terms, interpretation: &mut Interpretation);
}
