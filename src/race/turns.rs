//! A check whose outcome must not depend on the clock. The contestants take turns, each within a budget of work.
//!
//! The solver goes first, and is never paused or stopped. On its `unknown` the engines run in their order, and the
//! first verdict wins. Only the user's own time limits can cut that short.

use super::{Action, Cause, Conditions, Contestant, Event, Finish, RULES, Referee};
use crate::solver::WORK_PER_SECOND;
use std::time::Duration;

/// The budget of an engine that runs alone, where the user has set no limit.
const ENDLESS: u64 = u64::MAX / 2;

/// Why the contestants take turns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WorkLimit {
    /// The user's resource limit for each check, which the solver keeps to by itself.
    Given(u64),
    /// There is none, so the solver may never give up. It gets a head start in work, and goes on after the engines.
    Absent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Turn {
    HeadStart,
    /// The solver is in the check, or catches up if it takes no part.
    Solver,
    Reading,
    Engine(usize),
    /// The solver has the check for the second time.
    SolverAgain,
}

pub struct Turns {
    conditions: Conditions,
    limit: WorkLimit,
    turn: Turn,
    /// Whether the solver was stopped at the end of its head start.
    is_solver_cut_short: bool,
    has_doubt: bool,
    deadline: Option<Duration>,
}

impl Turns {
    /// A check at time zero, and its first action.
    pub fn start(conditions: Conditions, limit: WorkLimit) -> (Turns, Action) {
        let (turn, first) = if !conditions.solver_enters {
            (Turn::Solver, Action::AwaitSolver)
        } else if limit == WorkLimit::Absent && !conditions.engines.is_empty() {
            let has_favourite = conditions.history.favourite.is_some();
            let head_start = if has_favourite { RULES.counted_head_start_after_loss } else { RULES.counted_head_start };
            (Turn::HeadStart, Action::AskSolverWithin(as_work(head_start)))
        } else {
            (Turn::Solver, Action::AskSolver)
        };
        let check_limit = conditions.check_limit.filter(|_| !conditions.solver_enters);
        let deadline = conditions.timeout.into_iter().chain(check_limit).min();
        (Turns { conditions, limit, turn, is_solver_cut_short: false, has_doubt: false, deadline }, first)
    }

    /// What all engines together may spend: as much work as a race would leave them time.
    fn grace(&self) -> u64 {
        let Conditions { is_stand_in, has_marks, timeout, check_limit, run_limit, ref history, .. } = self.conditions;
        if !self.conditions.solver_enters {
            return ENDLESS;
        }
        let mut grace = timeout.map_or(RULES.grace, |timeout| RULES.grace.max(timeout / 2));
        if is_stand_in {
            let limits = check_limit.into_iter().chain(run_limit.map(|limit| limit.whole));
            grace = limits.fold(grace, |grace, limit| grace.min(limit / RULES.limit_divisor));
        }
        if is_stand_in && !has_marks {
            grace = history.shorten(grace.min(RULES.stand_in_grace));
        }
        as_work(grace)
    }

    /// The first engine decides the most, and gets half. The others share the rest by their weights.
    fn budget(&self, engine: usize) -> u64 {
        let mut total = self.grace();
        if let WorkLimit::Given(limit) = self.limit {
            total = total.min(limit.saturating_mul(RULES.work_factor));
        }
        let shares = &self.conditions.engines;
        let others: f64 = shares[1..].iter().map(|share| share.weight).sum();
        match engine {
            0 if shares.len() == 1 => total,
            0 => total / 2,
            _ => ((total / 2) as f64 * shares[engine].weight / others) as u64,
        }
    }

    fn begin_engines(&mut self, now: Duration) -> Vec<Action> {
        if self.conditions.engines.is_empty() || self.grace() == 0 {
            return self.end_engines();
        }
        self.turn = Turn::Reading;
        self.end_by(self.conditions.check_limit);
        if self.conditions.is_stand_in && self.conditions.solver_enters {
            // The solver's `unknown` must never turn into a timeout.
            let left = self.conditions.check_limit.into_iter().chain(self.conditions.run_limit.map(|limit| limit.left));
            self.end_by(left.min().map(|left| now + left.saturating_sub(now) / 2));
        }
        vec![Action::ReadScript]
    }

    fn start_engine(&mut self, engine: usize) -> Vec<Action> {
        if engine == self.conditions.engines.len() {
            return self.end_engines();
        }
        self.turn = Turn::Engine(engine);
        vec![Action::StartWithin(engine, self.budget(engine)), Action::Resume(Contestant::Engine(engine))]
    }

    fn end_engines(&mut self) -> Vec<Action> {
        if !self.is_solver_cut_short {
            return vec![Action::Report(Finish::Undecided)];
        }
        self.turn = Turn::SolverAgain;
        self.deadline = self.conditions.timeout;
        // As in a race, the solver must not run for ever where we can say what is wrong.
        let is_bounded = self.has_doubt && !self.conditions.is_stand_in && self.conditions.timeout.is_none();
        vec![Action::CancelEngines, if is_bounded { Action::AskSolverWithin(self.grace()) } else { Action::AskSolver }]
    }

    fn end_by(&mut self, time: Option<Duration>) {
        self.deadline = self.deadline.into_iter().chain(time).min();
    }
}

impl Referee for Turns {
    fn step(&mut self, now: Duration, event: Event) -> Vec<Action> {
        let is_late = self.deadline.is_some_and(|deadline| deadline <= now);
        match (self.turn, event) {
            (_, Event::Decided(winner)) => vec![Action::Report(Finish::Won(winner))],
            (Turn::Reading | Turn::Engine(_), _) if is_late && self.is_solver_cut_short => {
                let is_over = self.conditions.timeout.is_some_and(|timeout| timeout <= now);
                if is_over { vec![Action::Report(Finish::Timeout)] } else { self.end_engines() }
            }
            _ if is_late => vec![Action::Report(Finish::Timeout)],
            (Turn::Solver, Event::SolverCaughtUp) if !self.conditions.solver_enters => self.begin_engines(now),
            (Turn::HeadStart | Turn::Solver, Event::SolverGaveUp | Event::SolverCutShort) => {
                self.is_solver_cut_short = event == Event::SolverCutShort;
                self.begin_engines(now)
            }
            (Turn::SolverAgain, Event::SolverGaveUp | Event::SolverCutShort) => vec![Action::Report(Finish::Undecided)],
            (Turn::Reading, Event::ScriptRead) => self.start_engine(0),
            (Turn::Engine(current), Event::EngineGaveUp(engine, cause)) if engine == current => {
                self.has_doubt |= cause == Cause::Doubt;
                self.start_engine(engine + 1)
            }
            (Turn::Reading | Turn::Engine(_), Event::EnginesWithdrew) => self.end_engines(),
            _ => Vec::new(),
        }
    }

    fn next_tick(&self) -> Option<Duration> {
        self.deadline
    }

    fn end(&self) -> Option<Duration> {
        self.deadline
    }
}

fn as_work(time: Duration) -> u64 {
    (time.as_secs_f64() * WORK_PER_SECOND as f64) as u64
}

#[cfg(test)]
mod tests {
    use super::*;

    fn start(limit: WorkLimit) -> (Turns, Action) {
        let engines = vec![RULES.lazy, RULES.lazy];
        Turns::start(
            Conditions { jobs: 4, is_stand_in: true, solver_enters: true, engines, ..Default::default() },
            limit,
        )
    }

    #[test]
    fn the_clock_changes_nothing() {
        for now in [Duration::ZERO, Duration::from_secs(1000)] {
            let (mut turns, first) = start(WorkLimit::Given(1000));
            let turn = |engine| {
                let budget = 1000 * RULES.work_factor / 2;
                vec![Action::StartWithin(engine, budget), Action::Resume(Contestant::Engine(engine))]
            };
            assert_eq!(first, Action::AskSolver);
            for (event, actions) in [
                (Event::SolverCaughtUp, vec![]),
                (Event::Tick, vec![]),
                (Event::SolverGaveUp, vec![Action::ReadScript]),
                (Event::ScriptRead, turn(0)),
                (Event::Tick, vec![]),
                (Event::EngineGaveUp(0, Cause::Silent), turn(1)),
                (Event::EngineGaveUp(1, Cause::Doubt), vec![Action::Report(Finish::Undecided)]),
            ] {
                assert_eq!(turns.step(now, event), actions, "{event:?}");
            }
        }
    }

    #[test]
    fn a_solver_that_was_cut_short_goes_on_after_the_engines() {
        let (mut turns, first) = start(WorkLimit::Absent);
        assert!(matches!(first, Action::AskSolverWithin(_)));
        assert_eq!(turns.step(Duration::ZERO, Event::SolverCutShort), [Action::ReadScript]);
        assert_eq!(turns.step(Duration::ZERO, Event::EnginesWithdrew), [Action::CancelEngines, Action::AskSolver]);
        assert_eq!(turns.step(Duration::ZERO, Event::SolverGaveUp), [Action::Report(Finish::Undecided)]);
    }
}
