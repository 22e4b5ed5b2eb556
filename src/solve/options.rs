//! How a script is to be run.

use super::manner::Manner;
use crate::engine::{Engine, Tuning};
use crate::script::Setting;
use crate::solver::{Dialect, Program};
use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

#[derive(Clone)]
pub struct Options {
    /// The first one answers the commands. The lazy engine runs on each.
    pub solvers: Vec<Program>,
    pub engine: Engine,
    pub timeout: Option<Duration>,
    pub jobs: usize,
    pub strict: bool,
    /// Whether no outcome may depend on the clock, also without a resource limit.
    pub deterministic: bool,
    /// Whether the caller has a solver of its own on the unchanged problem, and so needs only the engines.
    pub engines_only: bool,
    /// Whether a candidate ends a check.
    pub fail_fast: bool,
    /// The file to which each check that is not proved appends its values.
    pub report: Option<PathBuf>,
    pub assume_local: bool,
    pub stats: bool,
    /// Whether a long check shows what it is doing on stderr, which is a terminal then.
    pub is_live: bool,
    pub tuning: Tuning,
    /// Whether the model of the last `sat` is wanted in the `Ending`.
    pub keep_model: bool,
    /// Whether the grounds of the last check are.
    pub keep_grounds: bool,
    /// The input's name, for the solver's error messages.
    pub file: Option<String>,
    pub stand_in: Option<StandIn>,
}

impl Options {
    /// The defaults, with a job for each core up to four.
    pub fn new(solvers: Vec<Program>) -> Options {
        Options {
            solvers,
            engine: Engine::Auto,
            timeout: None,
            jobs: std::thread::available_parallelism().map_or(1, |cores| cores.get().min(4)),
            strict: false,
            deterministic: false,
            engines_only: false,
            fail_fast: false,
            report: None,
            assume_local: false,
            stats: false,
            is_live: false,
            tuning: Tuning::new(&[]),
            keep_model: false,
            keep_grounds: false,
            file: None,
            stand_in: None,
        }
    }

    /// Whether the user has asked for counterexamples.
    pub fn wants_values(&self) -> bool {
        self.fail_fast || self.report.is_some()
    }

    pub(super) fn manner(&self) -> Manner {
        Manner::new(self.stand_in.is_some())
    }

    /// That of the solver which answers the commands.
    pub fn dialect(&self) -> Dialect {
        self.solvers[0].dialect
    }

    /// Whether the solver gets the user's commands. Otherwise lte-prep answers them itself.
    pub fn relays(&self) -> bool {
        self.dialect().takes_quantifiers() && !self.engines_only
    }

    /// The limit on each piece of work outside a check. A short `--timeout` is not meant for starting a process.
    pub fn patience(&self) -> Option<Duration> {
        self.timeout.map(|timeout| timeout.max(Duration::from_secs(2)))
    }
}

/// What a stand-in took from the solver's own flags.
#[derive(Clone, Debug, Default)]
pub struct StandIn {
    pub args: Vec<OsString>,
    /// The options among `args`.
    pub flags: Vec<Setting>,
    /// Whether it prints something as it ends, such as statistics.
    pub has_last_words: bool,
    /// Whether it prints the model of the last check as it ends.
    pub prints_last_model: bool,
    /// Whether it prints its statistics as it ends, and so also at its time limit.
    pub prints_statistics: bool,
    /// The solver's limit for the whole script.
    pub run_limit: Option<Duration>,
}
