//! Runs a script on the user's solver: its processes and its protocol.

mod check;
mod contestants;
mod driver;
mod lines;
mod output;
mod primary;
mod queries;
mod report;

pub use check::MAX_PATTERNED;
pub use driver::{Driver, Options, StandIn};
pub use output::Output;
