//! The lines of a results file. Their names are a stored format: a new field needs a default, and any
//! other change needs a new `VERSION` and a reader for the old one.

use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

pub const FORMAT: &str = "lte-prep-bench";
pub const VERSION: u64 = 1;

/// The first line.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Header {
    pub format: String,
    pub version: u64,
    pub settings: Settings,
    pub shard: Option<Shard>,
}

/// What runs must share to be compared.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    /// Seconds of wall time.
    pub timeout: f64,
    pub memory_mib: u64,
    pub solve_jobs: u32,
    pub assume_local: bool,
    pub strict: bool,
}

impl fmt::Display for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "--timeout {} --memory {} --solve-jobs {}", self.timeout, self.memory_mib, self.solve_jobs)?;
        let flags = [(self.assume_local, "--assume-local"), (self.strict, "--strict")];
        flags.into_iter().filter(|(set, _)| *set).try_for_each(|(_, flag)| write!(f, " {flag}"))
    }
}

/// Every `count`th file, from the `index`th on. The first is 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Shard, Self::Err> {
        text.split_once('/')
            .and_then(|(index, count)| Some(Shard { index: index.parse().ok()?, count: count.parse().ok()? }))
            .filter(|shard| (1..=shard.count).contains(&shard.index))
            .ok_or("write I/N, with I from 1 to N")
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Sat,
    Unsat,
    Unknown,
    Timeout,
    Memout,
    #[default]
    Error,
}

impl Verdict {
    /// A solver's answer, or the value of `:status`.
    pub fn from_word(word: &[u8]) -> Option<Verdict> {
        [Verdict::Sat, Verdict::Unsat, Verdict::Unknown].into_iter().find(|verdict| verdict.name().as_bytes() == word)
    }

    pub fn name(self) -> &'static str {
        match self {
            Verdict::Sat => "sat",
            Verdict::Unsat => "unsat",
            Verdict::Unknown => "unknown",
            Verdict::Timeout => "timeout",
            Verdict::Memout => "memout",
            Verdict::Error => "error",
        }
    }

    pub fn is_decided(self) -> bool {
        matches!(self, Verdict::Sat | Verdict::Unsat)
    }

    pub fn contradicts(self, other: Verdict) -> bool {
        self.is_decided() && other.is_decided() && self != other
    }
}

/// One file under one configuration.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Run {
    pub file: String,
    pub family: String,
    /// Empty if the file cannot be read.
    pub sha256: String,
    pub config: String,
    /// The last answer if every check was decided, and otherwise why not.
    pub verdict: Verdict,
    /// The answer to each check.
    pub answers: Vec<Verdict>,
    /// The `:status` of each check.
    pub expected: Vec<Verdict>,
    /// Seconds.
    pub wall: f64,
    /// Seconds, of all processes.
    pub cpu: f64,
    pub peak_kib: u64,
    pub stats: Option<Stats>,
    pub error: Option<String>,
    /// By program: lte-prep and the solvers.
    pub versions: BTreeMap<String, String>,
}

/// What `solve --stats` printed. Numbers are sums over the checks, and words are those of the last check.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Stats {
    pub engine: String,
    pub evidence: String,
    pub rounds: u64,
    pub instances: u64,
    pub eager: u128,
    /// Seconds in lte-prep.
    pub own: f64,
    /// Seconds in solvers.
    pub solver: f64,
}
