//! The process of a replay, which a `Win` keeps and which therefore lies below this module.

pub use crate::solve::replayer::{Answer, Replay, has_error};
