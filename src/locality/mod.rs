//! Recognises the classes of local axioms. Each file has one class: its shape, its side conditions, and how it
//! turns a partial model into a total one. The terms that a class needs come from the rules in `extension`.

mod array_property;
mod attempt;
mod bounded;
mod cell_definition;
mod class;
mod classify;
mod completion;
mod context;
mod family;
mod finding;
mod guess;
mod injective;
mod inverse;
mod lemmas;
mod monotone;
mod pointer;
mod pointwise;
mod recursion;
mod report;
mod slope;
mod subject;
mod template;
#[cfg(test)]
pub mod unconditional;

pub use attempt::{Attempt, Attempter};
pub use class::Class;
pub use finding::Status;
pub use report::Report;
