//! Where a bound variable stands in the user's text. An instance names its variables so to the gate.

use super::{Op, Term, Terms, lock};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A list in the script.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Spot {
    /// The command's position in the script.
    pub command: usize,
    /// How many lists the command has opened before this one.
    pub list: u32,
}

/// The calls of definitions that lead to a variable, outermost first, and then its own `(name sort)`.
pub type Place = Arc<[Spot]>;

impl Terms {
    /// None, for a variable that is not the user's.
    pub fn place(&self, var: Term) -> Option<Place> {
        lock(&self.naming).places.get(&var).cloned()
    }

    pub fn set_place(&self, var: Term, place: Place) {
        lock(&self.naming).places.insert(var, place);
    }

    /// The body of a definition as it stands at one call: with quantified variables of its own.
    pub fn as_called(&self, body: Term, call: Spot) -> Term {
        if !self.has_binder(body) {
            return body;
        }
        let mut copies = FxHashMap::default();
        for part in self.subterms([body]) {
            let (Op::Forall | Op::Exists, Some(binder)) = (self.op(part), self.binder(part)) else { continue };
            for &var in binder.vars {
                let copy = *copies.entry(var).or_insert_with(|| self.copy_variable(var));
                if let Some(place) = self.place(var) {
                    self.set_place(copy, [&[call], &*place].concat().into());
                }
            }
        }
        self.rewrite(body, &mut copies, &mut |_, part| part)
    }
}
