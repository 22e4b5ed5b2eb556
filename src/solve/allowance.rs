//! Resource limits on the user's solver: those that the user has set, and ours for a head start.

use crate::script::Settings;
use crate::solver::Dialect;
use crate::solver::work::PER_CVC5_UNIT;

/// In z3's units.
pub fn resource_limit(dialect: Dialect, settings: &Settings) -> Option<u64> {
    let unit = if dialect == Dialect::Cvc5 { PER_CVC5_UNIT } else { 1 };
    let limits = ["rlimit", "rlimit-per", "reproducible-resource-limit"].map(|name| positive(settings, name));
    limits.into_iter().flatten().min().map(|limit| limit.saturating_mul(unit))
}

/// In megabytes.
pub fn memory_limit(settings: &Settings) -> Option<u64> {
    positive(settings, "memory-max-size")
}

fn positive(settings: &Settings, name: &str) -> Option<u64> {
    settings.value(name)?.parse().ok().filter(|&value| value > 0)
}

/// A resource limit of ours, for one check.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub work: u64,
    pub dialect: Dialect,
}

impl Allowance {
    /// The commands before the check, and those after it. z3's reason for `unknown` does not always name the limit, so
    /// it is asked for its count.
    pub fn commands(self) -> [String; 2] {
        let question = if self.dialect == Dialect::Z3 { "(get-info :rlimit)" } else { "" };
        [Some(self.work), None].map(|budget| self.dialect.budget_option(budget) + question)
    }

    /// The answer without the responses to `commands`, and whether the limit may have been reached.
    pub fn read(self, output: &[u8]) -> (Vec<u8>, bool) {
        let (mut answer, mut counts) = (Vec::new(), Vec::new());
        for line in output.split_inclusive(|&byte| byte == b'\n').filter(|line| line.trim_ascii() != b"success") {
            let text = str::from_utf8(line).unwrap_or_default().trim();
            match text.strip_prefix("(:rlimit ").and_then(|rest| rest.strip_suffix(')')?.trim().parse::<u64>().ok()) {
                Some(count) => counts.push(count),
                None => answer.extend(line),
            }
        }
        (answer, !matches!(counts[..], [before, after] if after.wrapping_sub(before) < self.work))
    }
}
