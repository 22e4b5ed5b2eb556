//! Remembers what each instance was made from, for a certificate. A search that needs no certificate keeps none.

use crate::term::{Term, lock};
use rustc_hash::FxHashMap;
use std::sync::Mutex;

/// Where an instance comes from.
#[derive(Clone, Debug)]
pub struct Origin {
    /// The line of its axiom.
    pub line: u32,
    /// The user's variables, each with the term that stands for it.
    pub substitution: Vec<(Term, Term)>,
}

#[derive(Debug, Default)]
pub struct Journal(Mutex<FxHashMap<Term, Origin>>);

impl Journal {
    pub(super) fn note(&self, instance: Term, origin: Origin) {
        lock(&self.0).entry(instance).or_insert(origin);
    }

    pub fn origin(&self, instance: Term) -> Option<Origin> {
        lock(&self.0).get(&instance).cloned()
    }
}
