//! Who runs when in one check, and who has won. It has no I/O and no clock: events come in with their time, counted
//! from the start of the check, and actions go out.
//!
//! The *contestants* are the user's solver and the engines. One side has a *head start*, and then all share the jobs.
//! The *favourite* is the engine that won the last check. *Grace* is the time left to one side once the other gives up.

mod event;
mod history;
mod rules;
mod schedule;
#[cfg(test)]
mod tests;
mod turns;

pub use event::{Action, Cause, Contestant, Event, Finish};
pub use history::History;
pub use rules::{ByMarks, RULES, Share};
pub use turns::WorkLimit;

use schedule::Schedule;
use std::time::Duration;

/// What is known as a race starts.
#[derive(Clone, Debug, Default)]
pub struct Conditions {
    pub jobs: usize,
    pub has_marks: bool,
    pub is_stand_in: bool,
    /// Whether the solver tries the unchanged problem.
    pub solver_enters: bool,
    /// None, if the check is left to the solver.
    pub engines: Vec<Share>,
    /// Which of them are second opinions. Those never say why there is no verdict.
    pub opinions: Vec<usize>,
    pub history: History,
    /// Our own limit for the check.
    pub timeout: Option<Duration>,
    /// The solver's limit for each check. It keeps to that by itself.
    pub check_limit: Option<Duration>,
    pub run_limit: Option<RunLimit>,
    /// Set if the outcome must not depend on the clock.
    pub work_limit: Option<WorkLimit>,
}

/// Runs one check.
pub trait Referee {
    /// Takes one event. The check is over once an action is `Report`.
    fn step(&mut self, now: Duration, event: Event) -> Vec<Action>;
    /// When a `Tick` is due, if nothing happens before.
    fn next_tick(&self) -> Option<Duration>;
    /// When the check has to be over, as things stand.
    fn end(&self) -> Option<Duration>;
}

/// The referee of a check at time zero, and its first action.
pub fn start(conditions: Conditions) -> (Box<dyn Referee>, Action) {
    if let Some(limit) = conditions.work_limit {
        let (turns, first) = turns::Turns::start(conditions, limit);
        return (Box::new(turns), first);
    }
    let (race, first) = Race::start(conditions);
    (Box::new(race), first)
}

/// The solver's limit for the whole script.
#[derive(Clone, Copy, Debug)]
pub struct RunLimit {
    pub whole: Duration,
    pub left: Duration,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Solver {
    /// It is answering earlier commands.
    Behind {
        is_asked: bool,
    },
    /// It has not been asked, as the favourite goes first or the engines run alone.
    Idle,
    Checking,
    GaveUp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Engines {
    Waiting,
    Reading,
    Running,
    /// They are cancelled, and may still hand in a verdict until the deadline.
    LastCall,
    Ended,
}

pub struct Race {
    conditions: Conditions,
    schedule: Schedule,
    solver: Solver,
    engines: Engines,
    /// When the side that waits joins the one that has the head start.
    head_start_end: Option<Duration>,
    deadline: Option<Duration>,
    /// Whether the user has set a time limit that this race has to keep.
    is_limited: bool,
    /// That of the reason which will be reported: the first engine's, or else the earliest.
    cause: Cause,
}

impl Race {
    /// A race at time zero, and its first action.
    pub fn start(conditions: Conditions) -> (Race, Action) {
        let has_engines = !conditions.engines.is_empty();
        let is_asked = conditions.solver_enters && !(has_engines && conditions.history.favourite.is_some());
        // Without the solver in the race, its limit is ours to keep.
        let check_limit = conditions.check_limit.filter(|_| !conditions.solver_enters);
        let deadline = conditions.timeout.into_iter().chain(check_limit).min();
        let race = Race {
            schedule: Schedule::new(conditions.jobs),
            solver: Solver::Behind { is_asked },
            engines: if has_engines { Engines::Waiting } else { Engines::Ended },
            head_start_end: None,
            deadline,
            is_limited: deadline.is_some() || conditions.run_limit.is_some(),
            cause: Cause::Silent,
            conditions,
        };
        (race, if is_asked { Action::AskSolver } else { Action::AwaitSolver })
    }
}

impl Referee for Race {
    fn step(&mut self, now: Duration, event: Event) -> Vec<Action> {
        let mut actions = Vec::new();
        self.schedule.advance(now);
        match event {
            Event::Tick => {}
            Event::Decided(winner) => return vec![Action::Report(Finish::Won(winner))],
            Event::SolverCaughtUp => self.solver_caught_up(now),
            Event::SolverGaveUp | Event::SolverCutShort => self.solver_gave_up(now),
            Event::ScriptRead => self.start_engines(now, &mut actions),
            Event::AtGate(engine) => self.schedule.reweigh(Contestant::Engine(engine), RULES.gate_weight),
            Event::Outranked(engine) => self.schedule.reweigh(Contestant::Engine(engine), RULES.second.weight),
            Event::EnginesWithdrew => self.withdraw_engines(&mut actions),
            Event::EngineGaveUp(engine, cause) => self.engine_gave_up(now, engine, cause),
        }
        match self.finish(now, &mut actions) {
            Some(finish) => actions.push(Action::Report(finish)),
            None if self.engines == Engines::LastCall => {}
            None => {
                self.end_head_start(now, &mut actions);
                self.schedule.rebalance(&mut actions);
            }
        }
        actions
    }

    fn next_tick(&self) -> Option<Duration> {
        [self.head_start_end, self.deadline, self.schedule.next_turn()].into_iter().flatten().min()
    }

    fn end(&self) -> Option<Duration> {
        self.deadline.into_iter().chain(self.conditions.check_limit).min()
    }
}

impl Race {
    fn solver_caught_up(&mut self, now: Duration) {
        let Conditions { has_marks, is_stand_in, jobs, .. } = self.conditions;
        match self.solver {
            Solver::Behind { is_asked: false } => self.solver = Solver::Idle,
            Solver::Behind { is_asked: true } => {
                self.solver = Solver::Checking;
                let is_never_paused = is_stand_in && jobs > 1;
                let weight =
                    if is_never_paused { RULES.stand_in_solver_weight } else { RULES.solver_weight.get(has_marks) };
                self.schedule.enter(Contestant::Solver, Share { weight, handicap: Duration::ZERO });
                if self.engines == Engines::Waiting {
                    self.head_start_end = Some(now + RULES.solver_head_start.get(has_marks));
                }
            }
            _ => {}
        }
    }

    fn solver_gave_up(&mut self, now: Duration) {
        self.solver = Solver::GaveUp;
        self.schedule.retire(Contestant::Solver);
        if self.conditions.is_stand_in && !self.conditions.has_marks {
            self.end_by(now + self.conditions.history.shorten(self.affordable(now).min(RULES.stand_in_grace)));
        } else if !self.is_limited {
            self.end_by(now + RULES.grace);
        }
        if self.conditions.is_stand_in {
            self.end_by(now.saturating_add(self.affordable(now)));
        }
        if let Some(limit) = self.conditions.check_limit {
            self.end_by(limit);
        }
    }

    /// How long a client can be kept waiting for an `unknown`, which must never turn into a timeout.
    fn affordable(&self, now: Duration) -> Duration {
        let Conditions { check_limit, run_limit, ref history, .. } = self.conditions;
        let within = |whole: Duration, spent: Duration, left: Duration| {
            let share = (whole / RULES.limit_divisor).saturating_sub(spent);
            share.min(left.saturating_sub(now) / 2).saturating_sub(RULES.last_call)
        };
        let of_check = check_limit.map(|limit| within(limit, Duration::ZERO, limit));
        let of_run = run_limit.map(|limit| within(limit.whole, history.waited, limit.left));
        of_check.into_iter().chain(of_run).min().unwrap_or(Duration::MAX)
    }

    fn start_engines(&mut self, now: Duration, actions: &mut Vec<Action>) {
        if self.engines != Engines::Reading {
            return;
        }
        self.engines = Engines::Running;
        for (engine, &share) in self.conditions.engines.iter().enumerate() {
            let handicap =
                if self.conditions.history.favourite == Some(engine) { Duration::ZERO } else { share.handicap };
            self.schedule.enter(Contestant::Engine(engine), Share { handicap, ..share });
            actions.push(Action::Start(engine));
        }
        if self.solver == Solver::Idle && self.conditions.solver_enters {
            self.head_start_end = Some(now + RULES.favourite_head_start);
        }
    }

    fn withdraw_engines(&mut self, actions: &mut Vec<Action>) {
        for engine in 0..self.conditions.engines.len() {
            self.schedule.retire(Contestant::Engine(engine));
        }
        self.engines = Engines::Ended;
        actions.push(Action::CancelEngines);
    }

    fn engine_gave_up(&mut self, now: Duration, engine: usize, cause: Cause) {
        self.schedule.retire(Contestant::Engine(engine));
        // Those who gave way to the first engine get their shares back.
        for (other, share) in self.conditions.engines.iter().enumerate().filter(|_| engine == 0) {
            self.schedule.reweigh(Contestant::Engine(other), share.weight);
        }
        if cause != Cause::Silent && (engine == 0 || self.cause == Cause::Silent) {
            self.cause = cause;
        }
        if self.engines == Engines::Running
            && self.schedule.engines().all(|engine| self.conditions.opinions.contains(&engine))
        {
            if self.schedule.engines().next().is_none() {
                self.engines = Engines::Ended;
            }
            // The solver must not run for ever where we can say what is wrong. A stand-in's client would not hear it.
            let is_explained = self.cause == Cause::Doubt || (self.cause == Cause::Reason && self.conditions.has_marks);
            if is_explained && !self.is_limited && !self.conditions.is_stand_in {
                self.end_by(now + RULES.grace);
            }
        }
    }

    fn end_by(&mut self, time: Duration) {
        self.deadline = Some(self.deadline.map_or(time, |deadline| deadline.min(time)));
    }

    /// Lets the side that waits join, if its time has come or the other side has given up.
    fn end_head_start(&mut self, now: Duration, actions: &mut Vec<Action>) {
        let is_over = self.head_start_end.take_if(|end| *end <= now).is_some();
        match (self.solver, self.engines) {
            (Solver::GaveUp, Engines::Waiting) => self.read_script(actions),
            (Solver::Idle, Engines::Waiting) => {
                self.read_script(actions);
                // The reading may be slow, or wait for a cancelled engine. That must not hold the solver back.
                self.head_start_end = self.conditions.solver_enters.then(|| now + RULES.favourite_head_start);
            }
            (Solver::Checking, Engines::Waiting) if is_over => self.read_script(actions),
            (Solver::Idle, engines) if is_over || engines == Engines::Ended => {
                (self.solver, self.head_start_end) = (Solver::Behind { is_asked: true }, None);
                actions.push(Action::AskSolver);
            }
            _ => {}
        }
    }

    fn read_script(&mut self, actions: &mut Vec<Action>) {
        (self.engines, self.head_start_end) = (Engines::Reading, None);
        actions.push(Action::ReadScript);
    }

    /// How the race ends without a winner, if it ends now.
    fn finish(&mut self, now: Duration, actions: &mut Vec<Action>) -> Option<Finish> {
        let is_solver_out =
            self.solver == Solver::GaveUp || (self.solver == Solver::Idle && !self.conditions.solver_enters);
        let is_late = self.deadline.is_some_and(|deadline| deadline <= now);
        let out_of_time = if self.is_limited { Finish::Timeout } else { Finish::Undecided };
        match self.engines {
            Engines::Ended if is_solver_out => Some(Finish::Undecided),
            Engines::LastCall => (is_late || self.schedule.engines().next().is_none()).then_some(out_of_time),
            Engines::Running if is_late => {
                (self.engines, self.head_start_end) = (Engines::LastCall, None);
                self.deadline = Some(now + RULES.last_call);
                actions.push(Action::CancelEngines);
                None
            }
            _ => is_late.then_some(out_of_time),
        }
    }
}
