//! Budgets that count work, so that a busy machine changes how long a search takes and not what it finds.

use super::{Dialect, WORK_PER_SECOND};
use std::time::Duration;

/// An amount of work, in the units of z3's `rlimit`.
pub type Work = u64;

/// About how many of z3's units take as long as one of cvc5's.
pub const PER_CVC5_UNIT: Work = 16;
/// Starting a solver.
pub(super) const START: Work = millis(10);
/// A question that the solver has no trouble with.
pub(super) const QUESTION: Work = 1000;

/// The work that takes about this many milliseconds on a quiet machine.
pub const fn millis(count: usize) -> Work {
    count as Work * (WORK_PER_SECOND / 1000)
}

/// Writing and reading this much text, which no solver counts.
pub(super) fn of_text(bytes: usize) -> Work {
    bytes as Work
}

impl Dialect {
    /// The command that holds each later check to a budget, or with `None` lifts it. Yices has none.
    pub fn budget_option(self, budget: Option<Work>) -> String {
        // To the solvers, 0 means no limit.
        let units = |size: u64| budget.map_or(0, |work| (work / size).clamp(1, u32::MAX.into()));
        match self {
            Dialect::Z3 => format!("(set-option :rlimit {})", units(1)),
            Dialect::Cvc5 => format!("(set-option :reproducible-resource-limit {})", units(PER_CVC5_UNIT)),
            Dialect::Yices => String::new(),
        }
    }

    /// The question for the work that the solver has done since its last `reset`.
    pub(super) fn meter_question(self) -> Option<&'static str> {
        match self {
            Dialect::Z3 => Some("(get-info :rlimit)"),
            Dialect::Cvc5 => Some("(get-info :all-statistics)"),
            Dialect::Yices => None,
        }
    }

    pub(super) fn read_meter(self, response: &[u8]) -> Option<Work> {
        let (key, size) = if self == Dialect::Z3 { (":rlimit", 1) } else { ("resourceUnitsUsed\"", PER_CVC5_UNIT) };
        let (_, rest) = str::from_utf8(response).ok()?.split_once(key)?;
        let units: u64 = rest.split_once(')')?.0.trim().parse().ok()?;
        Some(units.saturating_mul(size))
    }
}

/// Ends a check that the solver's own count does not: Yices counts nothing, and z3 little of its non-linear arithmetic.
/// It goes by the solver's processor time, which a busy machine hardly changes.
pub(super) struct Backstop {
    process: u32,
    limit: Duration,
    /// The task's time when the check began.
    start: Duration,
    /// The solver's processor time when it was first looked at.
    baseline: Option<Duration>,
}

impl Backstop {
    /// How often it is looked at.
    pub const INTERVAL: Duration = Duration::from_millis(10);
    /// A solver that counts may take this many times the nominal time.
    const SLACK: u32 = 4;
    /// A solver whose processor time does not show, as behind a remote shell, may take this many times longer still.
    const UNSEEN_SLACK: u32 = 32;

    pub fn new(dialect: Dialect, process: u32, budget: Work, now: Duration) -> Backstop {
        let slack = if dialect.meter_question().is_some() { Backstop::SLACK } else { 1 };
        let nominal = Duration::from_millis(budget / millis(1));
        Backstop { process, limit: nominal.saturating_mul(slack), start: now, baseline: None }
    }

    /// `now` is the task's time.
    pub fn is_reached(&mut self, now: Duration) -> bool {
        let waited = now.saturating_sub(self.start);
        if waited < Backstop::INTERVAL || (self.baseline.is_some() && waited < self.limit) {
            return false;
        }
        let Some(time) = processor_time(self.process) else { return waited >= self.limit };
        let used = time.saturating_sub(*self.baseline.get_or_insert(time));
        used >= self.limit || waited / Backstop::UNSEEN_SLACK >= self.limit
    }
}

/// That of a process and of those that it has started, as a solver may be a script. Only Linux tells it.
fn processor_time(process: u32) -> Option<Duration> {
    const TICK: Duration = Duration::from_millis(10);
    let stat = std::fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
    // The 14th to the 17th field are times. The second is the name, which may hold anything.
    let times = stat.rsplit_once(')')?.1.split_whitespace().skip(11).take(4);
    let own = TICK * times.filter_map(|ticks| ticks.parse::<u32>().ok()).sum::<u32>();
    let children = std::fs::read_to_string(format!("/proc/{process}/task/{process}/children")).unwrap_or_default();
    let of_children = children.split_whitespace().filter_map(|child| processor_time(child.parse().ok()?));
    Some(own + of_children.sum())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::{Answer, Program, Session, SolverError, Task};
    use std::path::Path;
    use std::sync::Arc;

    /// A session that has twelve pigeons for eleven holes.
    fn pigeonhole(solver: &str, task: &Arc<Task>) -> Session {
        let mut session = Session::start(&Arc::default(), &Program::named(Path::new(solver)).unwrap(), task).unwrap();
        session.command("(set-logic QF_LIA)(push 1)");
        for pigeon in 0..12 {
            session.command(&format!("(declare-const p{pigeon} Int)(assert (and (<= 0 p{pigeon}) (<= p{pigeon} 10)))"));
        }
        session.command(&format!("(assert (distinct{}))", String::from_iter((0..12).map(|p| format!(" p{p}")))));
        session
    }

    #[test]
    fn a_check_ends_with_its_budget_and_costs_the_same_each_time() {
        for solver in ["z3", "cvc5", "yices"] {
            let costs = [(); 2].map(|()| {
                let task = Arc::default();
                let mut session = pigeonhole(solver, &task);
                let answer = session.decide("(check-sat)", Some(millis(30)));
                assert!(matches!(answer, Err(SolverError::OutOfWork)), "{solver}: {answer:?}");
                let cost = task.work();
                if session.is_usable() {
                    session.command("(pop 1)");
                    assert_eq!(session.decide("(check-sat)", None).unwrap(), Answer::Sat, "{solver}");
                }
                cost
            });
            assert!(costs[0] == costs[1] && costs[0] > millis(30), "{solver}: {costs:?}");
        }
    }

    #[test]
    fn the_budget_of_a_task_holds_each_check_and_then_ends_the_task() {
        let task = Arc::new(Task::with_budget(Some(millis(40))));
        let answer = pigeonhole("z3", &task).decide("(check-sat)", None);
        assert!(matches!((answer, task.checkpoint()), (Err(SolverError::OutOfWork), Err(_))));
    }
}
