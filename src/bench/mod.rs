//! Bulk runs: every file under every configuration, kept in a results file and summed up in reports.

mod config;
mod measure;
mod output;
mod problem;
mod record;
pub mod report;
mod results;
mod runner;
mod schedule;
mod scratch;
mod store;

pub use config::Config;
pub use record::{Settings, Shard};
pub use results::Results;
pub use schedule::Plan;
pub use store::{Existing, Store};

use crate::solver::SolverError;
use std::io;
use std::path::{Path, PathBuf};

/// What ends the whole command. A fault of one run is recorded in its place.
#[derive(Debug, thiserror::Error)]
pub enum BenchError {
    #[error("{0}")]
    Usage(String),
    #[error("{}: {source}", path.display())]
    Io { path: PathBuf, source: io::Error },
    #[error("{}:{line}: {cause}", path.display())]
    Line { path: PathBuf, line: usize, cause: String },
    #[error("{}: {cause}", path.display())]
    File { path: PathBuf, cause: String },
    #[error(transparent)]
    Solver(#[from] SolverError),
    #[error("cannot start the jobs: {0}")]
    Pool(#[from] rayon::ThreadPoolBuildError),
}

impl BenchError {
    /// For `map_err`: names the file that an operation failed on.
    pub fn io(path: &Path) -> impl Fn(io::Error) -> BenchError + Copy {
        move |source| BenchError::Io { path: path.to_owned(), source }
    }

    pub fn file(path: &Path, cause: impl Into<String>) -> BenchError {
        BenchError::File { path: path.to_owned(), cause: cause.into() }
    }
}

/// The text with its control characters written as escapes, so that it stays one line of a terminal or of XML.
fn printable(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() { result.extend(c.escape_default()) } else { result.push(c) }
    }
    result
}
