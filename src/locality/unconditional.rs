//! Switches off the side conditions of one class, so that a test can see the check stand alone.

use super::class::Class;
use super::finding::{Finding, Status};
use std::cell::Cell;

thread_local! {
    /// The class whose axioms count as local on this thread, whatever speaks against them.
    pub static CLASS: Cell<Option<Class>> = const { Cell::new(None) };

}

pub(super) fn apply(finding: Finding) -> Finding {
    if CLASS.get() != Some(finding.class) {
        return finding;
    }

    Finding { status: Status::Local, ..finding }
}
