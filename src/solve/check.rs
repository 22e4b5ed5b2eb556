//! One `check-sat`: tells the race what the solver and the engines do, and does to them what the race asks.

use super::allowance::Allowance;
use super::contender::EngineResult;
use super::engines::{self, Engines, Progress};
use super::live::LiveLine;
use super::options::Options;
use super::output::SharedNotes;
use super::primary::{Flow, Primary};
use super::relay::Mode;
use super::replay;
use super::suitability::suits_engines;
use super::vetting;
use super::win::Win;
use crate::engine::{Engine, Outcome, Problem, Stop};
use crate::limits::LIMITS;
use crate::opinion::Library;
use crate::race::{self, Action, Cause, Conditions, Contestant, Event, Finish, History, RunLimit, WorkLimit};
use crate::smtlib::Command;
use crate::solver::{SolverError, memory, signals};
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::collections::VecDeque;
use std::hash::BuildHasher;
use std::time::{Duration, Instant};

/// What came of a check.
pub struct Checked {
    pub finish: Finish,
    pub time: Duration,
    /// When `--timeout` ends.
    pub deadline: Option<Instant>,
    /// What the solver printed, if it got so far.
    pub answer: Option<Vec<u8>>,
    pub win: Option<Box<Win>>,
    /// A counterexample that is no verdict.
    pub candidate: Option<Box<Win>>,
    /// That of the solver's own `sat`, if it has passed the gate.
    pub certificate: Option<String>,
    /// Why the engines have no verdict: the first one's reason, or else the earliest.
    pub reason: Option<Stop>,
    /// A fault of an engine's solver.
    pub failure: Option<SolverError>,
    pub have_engines_run: bool,
}

struct Check<'a> {
    options: &'a Options,
    notes: &'a SharedNotes,
    primary: &'a mut Primary,
    engines: &'a mut Engines,
    command: &'a Command,
    /// Events that the race has yet to hear.
    events: VecDeque<Event>,
    start: Instant,
    /// When the race ends at the latest, as things stand.
    end: Option<Instant>,
    is_asked: bool,
    /// Our limit on the solver's present attempt.
    allowance: Option<Allowance>,
    /// Whether the solver may be sent the following checks along with this one.
    looks_ahead: bool,
    /// When the memory in use is next looked at, if there is a limit on it.
    next_weighing: Option<Instant>,
    /// Whether the solver has answered the commands before the check.
    has_caught_up: bool,
    live: Option<LiveLine>,
    result: Checked,
}

/// Runs a check to its end. The solver is then ready for the next command, or gone.
pub fn run(
    options: &Options,
    notes: &SharedNotes,
    primary: &mut Primary,
    engines: &mut Engines,
    command: &Command,
    history: &mut History,
    timeout: Option<Duration>,
) -> Flow<Checked> {
    let start = Instant::now();
    let result = Checked {
        finish: Finish::Undecided,
        time: Duration::ZERO,
        deadline: timeout.and_then(|timeout| start.checked_add(timeout)),
        answer: None,
        win: None,
        candidate: None,
        certificate: None,
        reason: None,
        failure: None,
        have_engines_run: false,
    };
    let mut check = Check {
        options,
        notes,
        primary,
        engines,
        command,
        events: VecDeque::new(),
        start,
        end: None,
        is_asked: false,
        allowance: None,
        looks_ahead: false,
        next_weighing: memory::is_limited().then(|| start + memory::INTERVAL),
        has_caught_up: false,
        live: options.is_live.then(LiveLine::default),
        result,
    };
    let quantified = check.primary.stack.entries.iter().filter(|entry| entry.is_quantified);
    history.begin(quantified.map(|entry| hash(&entry.command)).collect());
    if check.primary.is_ahead() {
        history.favourite = None;
    }
    let conditions = check.conditions(history);
    if check.has_refuted_library() {
        let finding = "the library contradicts itself, as an earlier check has shown";
        check.result.reason = Some(Stop::Contradictory(finding.to_owned()));
    }
    check.looks_ahead = check.may_look_ahead(&conditions);
    if !conditions.engines.is_empty() && check.primary.stack.census.with_psi > 0 {
        check.refuse_endless_closure()?;
    }
    log::info!(target: "race", "the check at line {} begins, with {} engines", command.line, conditions.engines.len());
    check.primary.set_checking(true);
    let finish = check.race(conditions);
    check.primary.set_checking(false);
    check.engines.cancel();
    check.primary.release();
    (check.result.finish, check.result.time) = (finish?, start.elapsed());
    log::info!(target: "race", "the check at line {} ends: {}", command.line, check.describe(check.result.finish));
    if let (Some(live), Finish::Timeout | Finish::Interrupted) = (check.live.take(), check.result.finish) {
        live.leave(check.result.time);
    }
    let winner = if let Finish::Won(Contestant::Engine(engine)) = check.result.finish { Some(engine) } else { None };
    history.end(winner, check.primary.end_hold());
    // An opinion keeps no solver from one check to the next, so it gains nothing from going first.
    history.favourite.take_if(|engine| check.engines.opinions().contains(engine));
    check.free_solver()?;
    Ok(check.result)
}

fn hash(command: &Command) -> u64 {
    FxBuildHasher.hash_one(command.text())
}

impl Check<'_> {
    fn conditions(&self, history: &History) -> Conditions {
        let (options, stack, stand_in) = (self.options, &self.primary.stack, self.options.stand_in.as_ref());
        let has_engines = suits_engines(options, stack, self.command) && !self.has_refuted_library();
        let limit = ["timeout", "tlimit-per"].iter().find_map(|name| stack.settings.value(name)?.parse().ok());
        let limit = limit.filter(|&ms| ms > 0 && ms < u64::from(u32::MAX)).map(Duration::from_millis);
        Conditions {
            jobs: options.jobs,
            has_marks: stack.census.marked > 0,
            is_stand_in: options.manner().favours_solver,
            solver_enters: options.relays()
                && (!has_engines || (options.engine == Engine::Auto && LIMITS.counterexamples_alone == 0)),
            engines: if has_engines { self.engines.shares(stack.census.marked > 0) } else { Vec::new() },
            opinions: self.engines.opinions(),
            history: history.clone(),
            timeout: self.result.deadline.map(|deadline| deadline - self.start),
            check_limit: limit,
            run_limit: stand_in
                .and_then(|stand_in| Some(RunLimit { whole: stand_in.run_limit?, left: self.primary.time_left()? })),
            work_limit: self.primary.work_limit(),
        }
    }

    /// Whether a library that was found contradictory is still in scope. Any goal would follow from it.
    fn has_refuted_library(&self) -> bool {
        let known = &self.engines.contradictory;
        !known.is_empty() && {
            let present = FxHashSet::from_iter(self.primary.stack.entries.iter().map(|entry| hash(&entry.command)));
            known.iter().all(|command| present.contains(command))
        }
    }

    /// Whether the solver will get the next checks unchanged and at once, and no question of ours between them.
    fn may_look_ahead(&self, conditions: &Conditions) -> bool {
        let (options, stack) = (self.options, &self.primary.stack);
        options.engine == Engine::Auto
            && !options.strict
            && stack.census.closures == 0
            && options.jobs > 1
            && conditions.history.favourite.is_none()
            && conditions.work_limit != Some(WorkLimit::Absent)
            && stack.census.with_psi == 0
            && !stack.settings.names().any(|name| name.starts_with("dump-"))
    }

    /// A closure that does not end is bad input, whatever the solver would say.
    fn refuse_endless_closure(&mut self) -> Flow<()> {
        let deadline = self.result.deadline;
        let Some(posed) = self.engines.pose(self.primary, Some(self.command), deadline)? else { return Ok(()) };
        match self.primary.wait_for(deadline, move |_| Problem::shared(&posed.terms, posed.scope, &posed.problem))? {
            Some(Err(endless)) => self.primary.refuse(endless.into()),
            _ => Ok(()),
        }
    }

    fn race(&mut self, conditions: Conditions) -> Flow<Finish> {
        let (mut race, first) = race::start(conditions);
        let mut actions = vec![first];
        loop {
            for action in actions {
                log::debug!(target: "race", "does {action:?}");
                if let Some(finish) = self.perform(action)? {
                    return Ok(finish);
                }
            }
            if self.options.fail_fast && self.result.candidate.is_some() {
                return Ok(Finish::Undecided);
            }
            if signals::is_interrupted() {
                return self.interrupt();
            }
            self.end = race.end().and_then(|end| self.start.checked_add(end));
            let event = self.next_event(race.next_tick().and_then(|tick| self.start.checked_add(tick)))?;
            if event != Event::Tick {
                log::debug!(target: "race", "hears {event:?}");
            }
            if let Some(live) = &mut self.live {
                let is_solver_busy = self.is_asked && self.result.answer.is_none();
                let solver = is_solver_busy.then(|| self.options.dialect().name());
                live.update(self.start.elapsed(), solver, &self.engines.activities());
            }
            self.has_caught_up |= event == Event::SolverCaughtUp;
            actions = race.step(self.start.elapsed(), event);
        }
    }

    fn describe(&self, finish: Finish) -> String {
        match finish {
            Finish::Won(Contestant::Solver) => format!("{} has won", self.options.dialect().name()),
            Finish::Won(Contestant::Engine(engine)) => format!("{} has won", self.engines.name(engine)),
            Finish::Undecided => "undecided".to_owned(),
            Finish::Timeout => "timeout".to_owned(),
            Finish::Interrupted => "interrupted".to_owned(),
        }
    }

    /// Ends the check on SIGINT. The solver may have a verdict all the same.
    fn interrupt(&mut self) -> Flow<Finish> {
        self.engines.cancel();
        if self.is_asked
            && self.result.answer.is_none()
            && let Some(answer) = self.primary.interrupt()?
            && self.take_answer(answer)? == Event::Decided(Contestant::Solver)
        {
            return Ok(Finish::Won(Contestant::Solver));
        }
        Ok(Finish::Interrupted)
    }

    fn ask_solver(&mut self, work: Option<u64>) -> Flow<()> {
        self.allowance = work.map(|work| Allowance { work, dialect: self.options.dialect() });
        self.primary.end_hold();
        log::info!(target: self.options.dialect().name(), "trying the unchanged problem");
        self.primary.ask(self.command, self.allowance, self.looks_ahead)?;
        self.is_asked = true;
        self.result.answer = None;
        Ok(())
    }

    fn start_engine(&mut self, engine: usize, budget: Option<u64>) {
        // On a busy machine, a client that never asked for the engines must not lose a verdict to them.
        let is_solver_busy = self.is_asked && self.result.answer.is_none();
        let is_unasked = self.options.manner().favours_solver && self.primary.stack.census.marked == 0;
        self.engines.start(engine, is_solver_busy && is_unasked, budget);
        self.result.have_engines_run = true;
    }

    /// Dismisses the engines if the solver's limit on memory is nearly reached, and says whether it has.
    fn shed_memory(&mut self) -> bool {
        if self.next_weighing.is_none_or(|next| Instant::now() < next) {
            return false;
        }
        let is_tight = memory::is_tight();
        if is_tight {
            self.engines.release();
            memory::return_unused();
        }
        self.next_weighing = Some(Instant::now() + memory::INTERVAL);
        is_tight
    }

    fn perform(&mut self, action: Action) -> Flow<Option<Finish>> {
        match action {
            Action::AskSolver => self.ask_solver(None)?,
            Action::AskSolverWithin(work) => self.ask_solver(Some(work))?,
            Action::AwaitSolver => match self.primary.running() {
                Some(conversation) => conversation.mark(Mode::Forward),
                None => self.events.push_back(Event::SolverCaughtUp),
            },
            Action::ReadScript if self.engines.posed().is_some() => self.events.push_back(Event::ScriptRead),
            Action::ReadScript => self.engines.read(Some(self.command)),
            Action::Start(engine) => self.start_engine(engine, None),
            Action::StartWithin(engine, work) => self.start_engine(engine, Some(work)),
            Action::Resume(Contestant::Solver) => self.primary.set_running(true),
            Action::Pause(Contestant::Solver) => self.primary.set_running(false),
            Action::Resume(Contestant::Engine(engine)) => self.engines.set_running(engine, true),
            Action::Pause(Contestant::Engine(engine)) => self.engines.set_running(engine, false),
            Action::CancelEngines => self.engines.cancel(),
            Action::Report(finish) => return Ok(Some(finish)),
        }
        Ok(None)
    }

    fn next_event(&mut self, tick: Option<Instant>) -> Flow<Event> {
        if let Some(event) = self.events.pop_front() {
            return Ok(event);
        }
        if self.shed_memory() {
            self.result.reason = Some(Stop::Exhausted);
            return Ok(Event::EnginesWithdrew);
        }
        Ok(match self.engines.poll(&self.primary.stack)? {
            Some(Progress::ScriptRead) => Event::ScriptRead,
            Some(Progress::Failed) => {
                self.result.reason = Some(engines::failure());
                Event::EnginesWithdrew
            }
            Some(Progress::AtGate(engine)) => Event::AtGate(engine),
            Some(Progress::Outranked(engine)) => Event::Outranked(engine),
            Some(Progress::Ended(engine, search)) => self.take_search(engine, search)?,
            None => match self.primary.watch(tick)? {
                Some(answer) if self.is_asked && self.primary.pending() == 0 => self.take_answer(answer)?,
                Some(_) if self.primary.pending() == usize::from(self.is_asked) => Event::SolverCaughtUp,
                _ => Event::Tick,
            },
        })
    }

    fn take_answer(&mut self, answer: Vec<u8>) -> Flow<Event> {
        self.primary.release();
        let (answer, is_cut_short) = match self.allowance {
            Some(allowance) => allowance.read(&answer),
            None => (answer, false),
        };
        let lines = || answer.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
        let has_given_up = lines().any(|line| line == b"unknown");
        let is_answer = has_given_up
            || matches!(lines().next(), Some(b"sat" | b"unsat"))
            || lines().any(|line| line.starts_with(b"(error"));
        if !is_answer
            && self.options.manner().polices_solver
            && let Some(conversation) = self.primary.running()
        {
            return Err(conversation.process.garbage(&answer).into());
        }
        let is_sat = lines().next() == Some(b"sat");
        self.result.answer = Some(answer);
        if is_sat && vetting::is_due(self.options, &self.primary.stack, self.command) {
            match vetting::run(self.options, self.primary, self.command, self.end)? {
                Ok(certificate) => self.result.certificate = Some(certificate),
                Err(stop) => {
                    (self.result.answer, self.result.reason) = (Some(b"unknown\n".to_vec()), Some(stop));
                    self.primary.hold_answer();
                    return Ok(Event::SolverGaveUp);
                }
            }
        }
        if !has_given_up {
            return Ok(Event::Decided(Contestant::Solver));
        }
        self.primary.hold_answer();
        Ok(if is_cut_short { Event::SolverCutShort } else { Event::SolverGaveUp })
    }

    fn take_search(&mut self, engine: usize, search: EngineResult) -> Flow<Event> {
        if let (Ok(Some(outcome)), Some(Some(passed))) = (&search, self.engines.sought_by(engine)) {
            let model = Some(passed.counterexample.model.clone());
            let win = Box::new(Win::new(engine, self.command, outcome.clone(), model, passed.certificate.clone()));
            if passed.certificate.is_some() {
                return self.take_verdict(win);
            }
            self.result.candidate = Some(win);
            return Ok(Event::EngineGaveUp(engine, Cause::Silent));
        }
        match search {
            Ok(Some(Outcome::Unknown(Stop::NoSmallModel))) => {}
            Ok(Some(Outcome::Unknown(reason))) => {
                let cause = if reason.is_doubt() { Cause::Doubt } else { Cause::Reason };
                // A limit that only a later engine has met is not why there is no verdict.
                if engine == 0 || (reason.is_doubt() && self.result.reason.is_none()) {
                    self.result.reason = Some(reason);
                }
                return Ok(Event::EngineGaveUp(engine, cause));
            }
            Ok(Some(verdict)) => {
                let (model, certificate) =
                    self.engines.gated(engine).map(|gated| (gated.model(), gated.certificate.take())).unzip();
                let model = model.flatten().filter(|_| verdict != Outcome::Unsat);
                let mut win = Box::new(Win::new(engine, self.command, verdict, model, certificate.flatten()));
                let found = self.engines.contender(engine).map(|own| (own.refutation.take(), own.contradiction.take()));
                let (refutation, contradiction) = found.unwrap_or_default();
                if let Some(mut refutation) = refutation {
                    win.certificate = Some(std::mem::take(&mut refutation.certificate));
                    win.refutation = Some(refutation);
                }
                if let (Some(contradiction), Some(posed)) = (contradiction, self.engines.posed()) {
                    let finding = contradiction.describe(&posed.scope);
                    if posed.wishes.library == Library::NoProof {
                        self.engines.contradictory =
                            contradiction.commands(&posed.scope).into_iter().map(hash).collect();
                        log::warn!(target: "race", "{finding}; the solver's own answer stands");
                        self.engines.forget_check();
                        self.result.reason = Some(Stop::Contradictory(finding));
                        return Ok(Event::EnginesWithdrew);
                    }
                    win.note = Some(finding);
                }
                return self.take_verdict(win);
            }
            Err(error @ SolverError::Failed(_)) => self.result.failure = Some(error),
            Ok(None) | Err(_) => {}
        }
        Ok(Event::EngineGaveUp(engine, Cause::Silent))
    }

    /// A client that cannot get its questions about a verdict answered is worse off than with the solver's answer.
    /// Where such questions are foreseen, a stand-in therefore keeps the verdict back until the solver agrees.
    fn take_verdict(&mut self, mut win: Box<Win>) -> Flow<Event> {
        let has_fallback = self.options.manner().foresees_questions && self.options.engine == Engine::Auto;
        if has_fallback && replay::is_foreseen(self.options.dialect(), &self.primary.stack, &win.outcome) {
            self.engines.cancel();
            // The solver goes on meanwhile, in case it is needed after all.
            self.primary.set_running(true);
            if replay::of(&mut win, self.primary, self.engines, self.notes, self.end)?.is_none() {
                self.engines.forget_check();
                return Ok(Event::EnginesWithdrew);
            }
        }
        win.has_solver_checked = self.result.answer.is_some();
        let winner = Contestant::Engine(win.engine);
        self.result.win = Some(win);
        Ok(Event::Decided(winner))
    }

    /// Kills the solver if it is still busy.
    fn free_solver(&mut self) -> Flow<()> {
        // The answers to earlier commands come first, and would be lost with the process.
        let prints_success = self.primary.stack.print_success;
        if !self.has_caught_up
            && self.primary.running().is_some_and(|conversation| prints_success || conversation.owes_answers)
        {
            self.primary.wait_for_markers(usize::from(self.is_asked))?;
        }
        if self.primary.pending() > 0 {
            self.primary.abandon();
        }
        Ok(())
    }
}
