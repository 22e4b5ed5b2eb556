//! Child processes, and each solver's peculiarities.

pub mod guard;
pub mod memory;
mod options;
mod pipes;
mod process;
mod program;
mod progress;
mod prover;
pub mod resources;
mod response;
mod session;
pub mod signals;
mod tables;
mod task;
pub mod transcript;
mod values;
pub mod work;

pub use options::{Effect, option_name};
pub use pipes::{Pipes, Received};
pub use process::Process;
pub use program::{CHAIN_VARIABLE, Dialect, Program};
pub use progress::Activity;
pub use prover::{Prover, Search};
pub use response::Responses;
pub use session::{Answer, Session};
pub use tables::Interpretation;
pub use task::{Task, WORK_PER_SECOND};
pub use work::Work;

/// Why a solver gave no answer.
#[derive(Clone, Debug, thiserror::Error)]
pub enum SolverError {
    #[error("{0}")]
    Missing(String),
    /// The process crashed, could not start, or does not speak SMT-LIB.
    #[error("{0}")]
    Failed(String),
    /// The solver does not take the problem, as when it lacks a theory.
    #[error("{0}")]
    Rejected(String),
    /// The time for one question ran out.
    #[error("the solver ran out of time")]
    OutOfTime,
    /// The budget of a question, or of the whole task, is spent.
    #[error("the budget of work is spent")]
    OutOfWork,
    /// The answer is no longer wanted.
    #[error("cancelled")]
    Cancelled,
}
