//! One matcher for every engine: a join over indexed ground terms, modulo an equivalence.

mod chain;
mod closure;
mod columns;
mod join;
mod program;
mod propagate;
mod sieve;
mod structure;
#[cfg(test)]
mod tests;

pub use closure::{ClosureError, GroundTerms};
pub use columns::{Column, Columns, Eager};
pub use join::{Match, Query};
pub use structure::{Structure, Table};
