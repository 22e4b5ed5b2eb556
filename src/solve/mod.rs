//! Runs a script on the user's solver: its processes and its protocol.
//!
//! The `Driver` takes the commands one by one. Most go to the `Primary`, which is the user's solver. A check is a race
//! between that solver and the `Engines`, and the questions after it go to whoever has won.

mod ahead;
mod allowance;
mod background;
mod check;
mod contender;
mod conversation;
mod driver;
mod engines;
mod failures;
mod grounds;
mod inbox;
mod inquiry;
mod lines;
mod live;
mod manner;
mod options;
mod output;
mod primary;
mod queries;
mod relay;
mod replay;
mod replayer;
mod report;
mod suitability;
mod summary;
mod values;
mod vetting;
mod win;

pub use driver::Driver;
pub use grounds::Found;
pub use lines::line_in;
pub use options::{Options, StandIn};
pub use output::Output;
pub use summary::{Finding, Summary};
