//! A solver that holds ground formulas from one check to the next, and what is read back from it: models and cores.

pub mod candidate;
mod circuit;
pub mod core;
mod solver;

pub use solver::{GroundSolver, Source};
