//! The assertion stack, and the sources that its commands come from.

mod faults;
mod settings;
mod source;
mod stack;
#[cfg(test)]
mod tests;

pub use settings::{Setting, Settings};
pub use source::{Event, Source};
pub use stack::{Entry, Stack, State, assumptions, load};

use crate::solver::SolverError;

/// Why a script could not be run to its end.
#[derive(Debug, thiserror::Error)]
pub enum ScriptError {
    /// A fault in the input. The command line adds the file's name.
    #[error("{line}: {cause}")]
    Input { line: u32, cause: String },
    #[error("cannot read the input: {0}")]
    Read(std::io::Error),
    #[error("cannot write the output: {0}")]
    Write(std::io::Error),
    #[error(transparent)]
    Solver(#[from] SolverError),
}

impl From<crate::engine::Endless> for ScriptError {
    fn from(error: crate::engine::Endless) -> ScriptError {
        ScriptError::Input { line: error.line, cause: error.to_string() }
    }
}

/// Receives warnings and notes, each with the line that it is about, if any.
pub type Notes = Box<dyn FnMut(Option<u32>, &str) + Send>;
