//! The assertion stack and the command protocol: the filter, the driver of a solver, and the explanation.

mod check;
mod contestants;
mod driver;
mod explain;
mod filter;
mod lines;
mod output;
mod primary;
mod queries;
mod report;
mod source;
mod stack;

pub use check::MAX_PATTERNED;
pub use driver::{Driver, Options, StandIn};
pub use explain::Explanation;
pub use filter::{Emit, Filter, FilterOptions};
pub use output::Output;
pub use source::{Event, Source};
pub use stack::{Stack, load};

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
