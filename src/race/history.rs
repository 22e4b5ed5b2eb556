//! What the earlier checks of a script have shown.

use super::RULES;
use std::time::Duration;

#[derive(Clone, Debug, Default)]
pub struct History {
    /// The engine that won the last check.
    pub favourite: Option<usize>,
    /// How long the engines have run, in all, after the solver had given up.
    pub waited: Duration,
    /// How often in a row the engines have failed too, with one of `axioms` in scope each time.
    failures: u32,
    /// A hash of each.
    axioms: Vec<u64>,
}

impl History {
    /// Notes the axioms of the next check. Earlier failures count only if all had one of them.
    pub fn begin(&mut self, mut axioms: Vec<u64>) {
        axioms.sort_unstable();
        self.axioms.retain(|axiom| axioms.binary_search(axiom).is_ok());
        if self.axioms.is_empty() || self.failures == 0 {
            (self.axioms, self.failures) = (axioms, 0);
        }
    }

    /// Notes the engine that won, if any, and how long the check went on after the solver gave up, if it did.
    pub fn end(&mut self, winner: Option<usize>, waited: Option<Duration>) {
        self.favourite = winner;
        self.waited += waited.unwrap_or_default();
        self.failures = if winner.is_some() { 0 } else { self.failures.saturating_add(waited.is_some().into()) };
    }

    /// What the failures leave of a grace. In the end there is a short one only when their number has doubled.
    pub(super) fn shorten(&self, grace: Duration) -> Duration {
        if self.failures < RULES.failures_before_giving_up || self.failures.is_power_of_two() {
            grace / RULES.grace_divisor.pow(self.failures.min(RULES.failures_before_giving_up - 1))
        } else {
            Duration::ZERO
        }
    }
}
