//! One `check-sat`: the race between the solver on the unchanged problem and the engines.

use super::driver::{Driver, Flow, Message, view};
use super::primary::{Mode, Signal};
use crate::engine::{Engine, Outcome, Problem, Reason, Schedule, Scope, SharedProblem};
use crate::model::Model;
use crate::smtlib::{Command, has_marks};
use crate::solver::{SolverError, Task};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// How long the solver runs alone before the script is read: with marks in it, and without.
const HEAD_START: [Duration; 2] = [Duration::from_millis(30), Duration::from_millis(100)];
/// The time that the solver alone gets for each unit that the lazy engine gets: with marks in the script, and without.
const SHARE_OF_SOLVER: [f64; 2] = [0.4, 1.0];
/// Without a time limit, how long one side goes on after the other has given up.
pub(super) const GRACE: Duration = Duration::from_secs(10);
/// The same for the engines behind a stand-in, on a script without marks.
const SHORT_GRACE: Duration = Duration::from_secs(2);
/// A script without marks and with more patterns than this has an instantiation strategy of its own, and is left to it.
pub const MAX_PATTERNED: usize = 16;
/// Options under which the solver's answer is not the plain satisfiability of the assertions, or does not reach us.
const FOREIGN_OPTIONS: [&[u8]; 4] =
    [b":regular-output-channel", b":global-negate", b":sygus-inference", b":parse-only"];

/// Who answered the last check.
pub(super) enum Last {
    /// The solver, or nobody since the assertions changed.
    Solver,
    Engine {
        slot: usize,
        check: Command,
        outcome: Outcome,
        model: Option<Box<Model>>,
    },
    /// Nobody had a verdict. The solver can be asked about it if it said `unknown` itself.
    Unknown {
        reason: String,
        is_relayed: bool,
    },
}

/// Where the solver stands in a race.
pub(super) enum Alone {
    /// It is answering earlier commands.
    Behind,
    /// It has not been asked, as an engine goes first or runs alone.
    Idle,
    Checking,
    /// It printed this, which is no verdict.
    GaveUp(Vec<u8>),
}

pub(super) enum Winner {
    Solver(Vec<u8>),
    Engine(usize, Outcome),
    Nobody,
}

pub(super) struct Race {
    pub command: Command,
    pub start: Instant,
    pub deadline: Option<Instant>,
    pub schedule: Schedule,
    pub alone: Alone,
    /// Whether the solver is to try the unchanged problem, and its place in the schedule.
    pub is_entered: bool,
    pub entrant: Option<usize>,
    /// The place in the schedule of each slot, once the engines have started.
    pub entrants: Vec<usize>,
    pub problem: Arc<SharedProblem>,
    pub reason: Option<Reason>,
    pub failure: Option<SolverError>,
    pub has_deadline: bool,
}

impl Driver {
    /// Whether the engines have anything to offer.
    pub(super) fn is_ours(&self, command: &Command) -> bool {
        let census = self.stack.census;
        let is_plain =
            FOREIGN_OPTIONS.iter().all(|key| matches!(self.stack.option(key), None | Some(b"false" | b"\"stdout\"")));
        let is_wanted = census.marked > 0 || census.patterned <= MAX_PATTERNED || self.options.engine != Engine::Auto;
        let has_axioms = census.quantified > 0 || crate::smtlib::has_quantifier(command.text());
        let is_horn = self.stack.logic.as_ref().is_some_and(|logic| logic.0 == "HORN");
        !self.dialect().takes_quantifiers()
            || (has_axioms && census.unsupported == 0 && is_plain && is_wanted && !is_horn)
    }

    /// Whether the solver's output goes elsewhere, and our markers with it.
    pub(super) fn is_redirected(&self) -> bool {
        self.primary.is_some() && !matches!(self.stack.option(FOREIGN_OPTIONS[0]), None | Some(b"\"stdout\""))
    }

    pub(super) fn check(&mut self, command: &Command) -> Flow<()> {
        self.last = Last::Solver;
        let is_ours = self.is_ours(command);
        if !is_ours && (self.is_redirected() || (self.options.stand_in.is_some() && self.options.timeout.is_none())) {
            self.primary()?.send(&view(command, has_marks(command.text()), true), 0);
            return Ok(());
        }
        let start = Instant::now();
        let own_limit = [b":timeout", &b":tlimit-per"[..]]
            .iter()
            .find_map(|key| str::from_utf8(self.stack.option(key)?).ok()?.parse().ok());
        let own_limit = own_limit.filter(|&ms| ms > 0 && ms < u64::from(u32::MAX)).map(Duration::from_millis);
        let own_limit = own_limit.or(self.options.stand_in.as_ref().and_then(|stand_in| stand_in.check_limit));
        let mut race = Race {
            command: command.clone(),
            start,
            deadline: self.options.timeout.and_then(|timeout| start.checked_add(timeout)),
            schedule: Schedule::new(self.options.jobs),
            alone: Alone::Idle,
            is_entered: self.dialect().takes_quantifiers() && (!is_ours || self.options.engine == Engine::Auto),
            entrant: None,
            entrants: Vec::new(),
            problem: Arc::default(),
            reason: None,
            failure: None,
            has_deadline: self.options.timeout.is_some()
                || self.options.stand_in.as_ref().is_some_and(|s| s.deadline.is_some()),
        };
        if let Some(limit) = own_limit.filter(|_| !race.is_entered) {
            (race.deadline, race.has_deadline) =
                (race.deadline.into_iter().chain(start.checked_add(limit)).min(), true);
        }
        // A closure that does not end is bad input, whatever the solver would say.
        if is_ours && self.stack.census.with_psi > 0 {
            self.stack.read_all(&mut self.notes)?;
            let scope = self.stack.scope(Some(command));
            if let Err(error) = Problem::shared(self.stack.terms(), scope, &race.problem) {
                return self.refuse(error.into());
            }
        }
        let winner = self.race(&mut race, is_ours, own_limit.and_then(|limit| start.checked_add(limit)));
        self.race.cancel();
        if matches!(race.alone, Alone::Checking | Alone::Behind) && !matches!(winner, Ok(Winner::Solver(_)) | Err(_)) {
            self.abandon_primary();
        }
        self.report(race, winner?)
    }

    fn ask_solver(&mut self, race: &mut Race) -> Flow<()> {
        let primary = self.primary()?;
        primary.mark(Mode::Capture);
        primary.send(&view(&race.command, has_marks(race.command.text()), true), 0);
        primary.mark(Mode::Forward);
        race.alone = Alone::Behind;
        Ok(())
    }

    /// `limit` is the solver's own. It ends the engines, and the solver keeps to it by itself.
    fn race(&mut self, race: &mut Race, is_ours: bool, limit: Option<Instant>) -> Flow<Winner> {
        let favourite = self.race.favourite.filter(|_| is_ours);
        if race.is_entered && favourite.is_none() {
            self.ask_solver(race)?;
        } else if let Some(primary) = &mut self.primary {
            primary.mark(Mode::Forward);
            race.alone = Alone::Behind;
        }
        let mut is_asked = race.is_entered && favourite.is_none();
        let head_start = HEAD_START[usize::from(self.stack.census.marked == 0)];
        let mut engines_due = None;
        let mut solver_due = None;
        loop {
            let now = Instant::now();
            let pending = self.primary.as_ref().map_or(0, |primary| primary.pending);
            if matches!(race.alone, Alone::Behind) && pending == usize::from(is_asked) {
                race.alone = if is_asked { Alone::Checking } else { Alone::Idle };
            }
            if matches!(race.alone, Alone::Checking) && race.entrant.is_none() {
                self.enter_solver(race);
                engines_due = engines_due.or(Some(now + head_start));
            }
            let is_due =
                engines_due.is_some_and(|due| due <= now) || matches!(race.alone, Alone::Idle | Alone::GaveUp(_));
            let mut is_reading = is_ours
                && is_due
                && race.entrants.is_empty()
                && self.race.slots.iter().all(|slot| slot.worker.is_some());
            // The script is read a little at a time, so that the solver's answer does not wait for it.
            while is_reading && now.elapsed() < Duration::from_millis(5) {
                if !self.stack.read_next(&mut self.notes)? {
                    self.start_engines(race, favourite);
                    (solver_due, is_reading) = (Some(now + HEAD_START[1]), false);
                }
            }
            let is_running = self.race.slots.iter().any(|slot| slot.task.is_some());
            let have_ended = !is_running && (!is_ours || !race.entrants.is_empty());
            if race.is_entered && !is_asked && (have_ended || solver_due.is_some_and(|due| due <= now)) {
                self.ask_solver(race)?;
                is_asked = true;
                continue;
            }
            let gave_up = matches!(race.alone, Alone::GaveUp(_));
            if (have_ended && matches!(race.alone, Alone::Idle))
                || (gave_up && (have_ended || limit.is_some_and(|at| at <= now)))
            {
                return Ok(Winner::Nobody);
            }
            if race.deadline.is_some_and(|deadline| deadline <= now) {
                // The answers to earlier commands come first, and would be lost with the solver.
                let owes =
                    self.stack.print_success || self.primary.as_ref().is_some_and(|primary| primary.owes_answers);
                if owes && matches!(race.alone, Alone::Behind) {
                    self.wait_for_markers(usize::from(is_asked))?;
                    continue;
                }
                return self.out_of_time(race);
            }
            // Without a time limit, the side that is left must not run for ever where the other has said why it stops.
            let is_explained =
                race.reason.as_ref().is_some_and(|reason| reason.is_doubt || self.stack.census.marked > 0);
            let is_stand_in = self.options.stand_in.is_some();
            if gave_up && is_stand_in && self.stack.census.marked == 0 {
                race.deadline = race.deadline.into_iter().chain([now + SHORT_GRACE]).min();
            } else if !race.has_deadline && (gave_up || (is_ours && have_ended && is_explained && !is_stand_in)) {
                race.deadline = race.deadline.or(Some(now + GRACE));
            }
            let due = [engines_due.filter(|_| is_ours), solver_due.filter(|_| race.is_entered), limit]
                .into_iter()
                .flatten()
                .filter(|&at| at > now);
            let wake = due
                .chain(race.schedule.tick().map(|slice| now + slice))
                .chain(race.deadline)
                .chain(is_reading.then_some(now))
                .min();
            if let Some(winner) =
                self.receive(wake)?.map(|message| self.take(race, message, is_asked)).transpose()?.flatten()
            {
                return Ok(winner);
            }
        }
    }

    fn enter_solver(&mut self, race: &mut Race) {
        let task = Arc::new(Task::default());
        self.primary.iter().for_each(|primary| task.begin_wait(primary.process.id()));
        // A stand-in's solver keeps to limits of its own by the wall clock, so it waits only if it has to.
        let share = if self.options.stand_in.is_some() && self.options.jobs > 1 {
            1e6
        } else {
            SHARE_OF_SOLVER[usize::from(self.stack.census.marked == 0)]
        };
        race.entrant = Some(race.schedule.enter(&task, share, Duration::ZERO));
        self.race.primary_task = Some(task);
    }

    fn start_engines(&mut self, race: &mut Race, favourite: Option<usize>) {
        let scope: Scope = self.stack.scope(Some(&race.command));
        for (index, slot) in self.race.slots.iter_mut().enumerate() {
            let Some(mut worker) = slot.worker.take() else { continue };
            let task = Arc::new(Task::default());
            task.set_running(false);
            race.entrants.push(race.schedule.enter(
                &task,
                slot.share,
                if favourite == Some(index) { Duration::ZERO } else { slot.handicap },
            ));
            if !worker.takes_part(self.stack.terms(), &scope) {
                race.schedule.retire(race.entrants[index]);
                slot.worker = Some(worker);
                continue;
            }
            slot.task = Some(Arc::clone(&task));
            let (terms, scope, problem, sender) =
                (Arc::clone(self.stack.terms()), scope.clone(), Arc::clone(&race.problem), self.sender.clone());
            std::thread::spawn(move || {
                let work = std::panic::AssertUnwindSafe(|| {
                    task.checkpoint()?;
                    match worker.prepare(&terms, scope, &problem) {
                        Ok(problem) => worker.solve(&problem, &task),
                        Err(endless) => Ok(Outcome::Unknown(format!("at line {}, {endless}", endless.line).into())),
                    }
                });
                let result = std::panic::catch_unwind(work)
                    .unwrap_or_else(|_| Ok(Outcome::Unknown("an engine failed".to_owned().into())));
                // The driver may have ended already.
                let _ = sender.send(Message::Done(index, worker, result));
            });
        }
    }

    fn take(&mut self, race: &mut Race, message: Message, is_asked: bool) -> Flow<Option<Winner>> {
        match message {
            Message::Solver(_, Signal::Marker(answer))
                if is_asked && self.primary.as_ref().is_some_and(|primary| primary.pending == 0) =>
            {
                race.entrant.iter().for_each(|&entrant| race.schedule.retire(entrant));
                self.race.release_primary();
                let lines = || answer.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
                let is_error = lines().any(|line| line.starts_with(b"(error"));
                if lines().any(|line| line == b"unknown") {
                    race.alone = Alone::GaveUp(answer);
                } else if matches!(lines().next(), Some(b"sat" | b"unsat"))
                    || is_error
                    || self.options.stand_in.is_some()
                {
                    return Ok(Some(Winner::Solver(answer)));
                } else if let Some(primary) = &self.primary {
                    return Err(primary.process.garbage(&answer).into());
                }
            }
            Message::Done(slot, worker, result) => {
                self.race.slots[slot].worker = Some(worker);
                race.schedule.retire(race.entrants[slot]);
                match result {
                    Ok(Outcome::Unknown(reason)) if slot == 0 || race.reason.is_none() => race.reason = Some(reason),
                    Ok(Outcome::Unknown(_)) => {}
                    Ok(verdict) => return Ok(Some(Winner::Engine(slot, verdict))),
                    Err(error @ SolverError::Failed(_)) => race.failure = Some(error),
                    Err(_) => {}
                }
            }
            _ => {}
        }
        Ok(None)
    }

    /// An engine that was only improving its model still has a verdict.
    fn out_of_time(&mut self, race: &mut Race) -> Flow<Winner> {
        if race.has_deadline {
            let text = race.reason.take().map_or("timeout".to_owned(), |reason| format!("timeout; {}", reason.text));
            race.reason = Some(text.into());
        }
        self.race.slots.iter().filter_map(|slot| slot.task.as_ref()).for_each(|task| task.cancel());
        let until = Instant::now() + Duration::from_millis(50);
        while self.race.slots.iter().any(|slot| slot.task.is_some()) && Instant::now() < until {
            if let Some(message @ Message::Done(..)) = self.receive(Some(until))?
                && let Some(winner) = self.take(race, message, false)?
            {
                return Ok(winner);
            }
        }
        Ok(Winner::Nobody)
    }
}
