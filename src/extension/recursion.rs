//! Recursive definitions.

use crate::term::Term;

/// An application that a recursive definition makes, and the condition under which it does.
#[derive(Clone, Copy, Debug)]
pub struct Call {
    pub guard: Term,
    pub term: Term,
}
