//! Remembers what each instance of an assertion was made from, so that the gate can make it again from the text.

use crate::term::{Term, lock};
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex};

/// Where an instance comes from.
#[derive(Clone, Debug)]
pub struct Origin {
    /// The user's variables, each with what it is in terms of the axiom's.
    pub written: Arc<[(Term, Term)]>,
    /// The axiom's variables that were replaced, and by what.
    pub vars: Box<[Term]>,
    pub values: Box<[Term]>,
    /// Those that are still quantified.
    pub left: Box<[Term]>,
    /// For an axiom that stands for the chain of the user's steps from `x` to `y`: those two, and its body.
    pub chain: Option<(Term, Term, Term)>,
}

#[derive(Debug, Default)]
pub struct Journal {
    instances: Mutex<FxHashMap<Term, Origin>>,
    without_variables: Mutex<Vec<Origin>>,
}

impl Journal {
    pub(super) fn note(&self, instance: Term, origin: impl FnOnce() -> Origin) {
        lock(&self.instances).entry(instance).or_insert_with(origin);
    }

    pub fn origin(&self, instance: Term) -> Option<Origin> {
        lock(&self.instances).get(&instance).cloned()
    }

    /// Notes a part of a quantifier's body that has none of its variables, and so has joined the ground part.
    pub(super) fn note_ground(&self, written: &Arc<[(Term, Term)]>) {
        let origin =
            Origin { written: Arc::clone(written), vars: [].into(), values: [].into(), left: [].into(), chain: None };
        lock(&self.without_variables).push(origin);
    }

    pub fn without_variables(&self) -> Vec<Origin> {
        lock(&self.without_variables).clone()
    }
}
