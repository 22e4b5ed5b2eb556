//! The engines that take part in checks, and the script as they read it. They live as long as the script, so that
//! each check reuses their solvers.

use super::background::Background;
use super::contender::{self, Contender, EngineResult, Posed};
use super::inbox::Waker;
use super::options::Options;
use super::output::SharedNotes;
use super::primary::{Flow, Primary};
use crate::claim::{self, Gated, Passed};
use crate::engine::{Engine, Outcome, Scope, SmallModels, Stop, Worker};
use crate::limits::LIMITS;
use crate::opinion::{Bench, Panel, Wishes};
use crate::race::{ByMarks, RULES, Share};
use crate::script::{ScriptError, Settings, Stack};
use crate::smtlib::Command;
use crate::solver::{Activity, Dialect, Effect, Program, SolverError, Task, resources};
use crate::term::Terms;
use std::sync::atomic::Ordering;
use std::sync::{Arc, OnceLock};
use std::time::Instant;

/// What has become of the script, or of an engine.
pub enum Progress {
    ScriptRead,
    /// The script could not be read, through no fault of its own.
    Failed,
    Ended(usize, EngineResult),
    AtGate(usize),
    Outranked(usize),
}

/// Why work in the background was lost.
pub fn failure() -> Stop {
    if resources::are_exhausted() { Stop::Exhausted } else { Stop::Failed }
}

struct Slot {
    engine: Engine,
    program: Program,
    small_models: SmallModels,
    /// Set if it has second opinions in place of its engine.
    bench: Option<Bench>,
    /// Whether it looks for a small counterexample instead. Its engine then only works out values.
    seeks: bool,
    share: ByMarks<Share>,
    worker: Background<Box<Contender>, EngineResult>,
    /// Whether the present check waits for its result.
    is_wanted: bool,
    /// Whether the race has been told to change its share in the present check.
    is_reweighed: bool,
}

enum Phase {
    Idle,
    /// The script is to be read, for this check if any, once the work that was cancelled has stopped.
    Due(Option<Command>),
    Reading(Wishes),
    Posed(Posed),
}

/// How long the arena of terms has served.
#[derive(Clone, Copy)]
enum Arena {
    Unused,
    InFirstCheck,
    /// It had this many terms after its first check.
    Settled(usize),
}

pub struct Engines {
    options: Options,
    notes: SharedNotes,
    waker: Waker,
    /// A copy of the solver's stack. Reading one command can take seconds, for which the solver's must not be away.
    script: Background<Box<Stack>, Result<Option<Scope>, ScriptError>>,
    terms: Arc<Terms>,
    arena: Arena,
    slots: Vec<Slot>,
    phase: Phase,
    /// What the search for a counterexample has found in the present check, once it has come to its own end.
    sought: Arc<OnceLock<Option<Passed>>>,
    /// Whether the script was made after the resources ran out, so that no stopped thread holds a lock on its terms.
    is_after_exhaustion: bool,
    /// The hashes of the commands in a library that has been refuted behind a stand-in.
    pub contradictory: Vec<u64>,
}

impl Engines {
    pub fn new(options: &Options, notes: SharedNotes, waker: Waker) -> Engines {
        let first = &options.solvers[0];
        let slot = |engine: Engine, program: &Program, small_models: SmallModels, share: Share| Slot {
            engine,
            program: program.clone(),
            small_models,
            bench: None,
            seeks: false,
            share: ByMarks { marked: share, unmarked: share },
            worker: Background::Lost,
            is_wanted: false,
            is_reweighed: false,
        };
        let mut slots: Vec<Slot> = match (options.engine, options.tuning.small_models) {
            (Engine::Auto, small_models) => {
                let lazy = |program| slot(Engine::Lazy, program, SmallModels::Never, RULES.lazy);
                let second = if first.dialect.takes_quantifiers() { Engine::Hybrid } else { Engine::Eager };
                let second = slot(second, first, SmallModels::Never, RULES.second);
                let small = slot(Engine::Lazy, first, SmallModels::Only, RULES.small_model);
                let small = (small_models != Some(false)).then_some(small);
                let panels = options.solvers.iter().flat_map(|program| {
                    [Bench::Directed, Bench::Others].map(|bench| Slot {
                        bench: Some(bench),
                        share: RULES.opinions,
                        ..lazy(program)
                    })
                });
                options.solvers.iter().rev().map(lazy).chain([second]).chain(small).chain(panels).collect()
            }
            (Engine::Lazy, Some(true)) => vec![slot(Engine::Lazy, first, SmallModels::First, RULES.lazy)],
            (engine, _) => vec![slot(engine, first, SmallModels::Never, RULES.lazy)],
        };
        if LIMITS.counterexamples_alone > 0 {
            slots.clear();
        }
        if options.engine == Engine::Auto || options.wants_values() || slots.is_empty() {
            let wanted =
                Slot { seeks: true, ..slot(Engine::Lazy, first, SmallModels::Never, RULES.wanted_counterexample) };
            slots.push(if options.wants_values() { wanted } else { Slot { share: RULES.counterexample, ..wanted } });
        }
        let (script, terms) = (Background::Lost, Arc::default());
        Engines {
            options: options.clone(),
            notes,
            waker,
            script,
            terms,
            arena: Arena::Unused,
            slots,
            phase: Phase::Idle,
            sought: Arc::default(),
            is_after_exhaustion: false,
            contradictory: Vec::new(),
        }
    }

    pub fn shares(&self, has_marks: bool) -> Vec<Share> {
        self.slots.iter().map(|slot| slot.share.get(has_marks)).collect()
    }

    /// The slots that have second opinions.
    pub fn opinions(&self) -> Vec<usize> {
        (0..self.slots.len()).filter(|&engine| self.slots[engine].bench.is_some()).collect()
    }

    pub fn name(&self, engine: usize) -> &'static str {
        match &self.slots[engine] {
            Slot { seeks: true, .. } => "counterexample",
            Slot { bench: Some(_), .. } => "opinion",
            slot => slot.engine.name(),
        }
    }

    pub fn sought(&self) -> Option<Option<&Passed>> {
        self.sought.get().map(Option::as_ref)
    }

    /// The same, if this engine is that search.
    pub fn sought_by(&self, engine: usize) -> Option<Option<&Passed>> {
        self.sought().filter(|_| self.slots[engine].seeks)
    }

    /// For each engine, what it is doing if it is at work.
    pub fn activities(&self) -> Vec<Option<Activity>> {
        self.slots.iter().map(|slot| Some(slot.worker.task()?.progress.get())).collect()
    }

    /// An engine's worker, unless it is at work.
    pub fn worker(&mut self, engine: usize) -> Option<&mut Worker> {
        self.gated(engine).map(|gated| &mut gated.worker)
    }

    /// The same with what the gate has found.
    pub fn gated(&mut self, engine: usize) -> Option<&mut Gated> {
        self.contender(engine).map(|contender| &mut contender.gated)
    }

    pub fn contender(&mut self, engine: usize) -> Option<&mut Contender> {
        self.slots[engine].worker.idle().map(Box::as_mut)
    }

    /// The present check, if it has been read.
    pub fn posed(&self) -> Option<&Posed> {
        if let Phase::Posed(posed) = &self.phase { Some(posed) } else { None }
    }

    /// Makes anew what is lost, or was never made. Workers hold terms, so they go with the script.
    fn renew(&mut self) {
        let Options { assume_local, tuning, strict, .. } = self.options;
        if resources::are_exhausted() && !std::mem::replace(&mut self.is_after_exhaustion, true) {
            self.script = Background::Lost;
        }
        if self.script.is_lost() {
            self.terms = Arc::default();
            let mut script = Stack::new(Arc::clone(&self.terms), assume_local);
            script.is_lenient = self.options.manner().leaves_faults_to_solver || self.options.engines_only;
            script.is_judged = self.options.relays() || self.options.engines_only;
            script.reader.sets_are_arrays = self.options.dialect() != Dialect::Cvc5;
            self.script = Background::Idle(Box::new(script));
            self.slots.iter_mut().for_each(|slot| slot.worker = Background::Lost);
        }
        for slot in self.slots.iter_mut().filter(|slot| slot.worker.is_lost()) {
            let mut worker = Worker::new(&self.terms, &slot.program, slot.engine, tuning, strict);
            worker.small_models = slot.small_models;
            let mut gated = Gated::new(worker, strict);
            gated.is_concise = self.options.keep_grounds;
            let panel = slot.bench.map(|bench| Panel::new(&slot.program, bench));
            slot.worker = Background::Idle(Box::new(Contender::new(gated, panel)));
        }
    }

    /// The arena only grows, so it is made anew once the checks since its first have added as many terms again. What is
    /// in scope is then read once more, which costs no more than those terms did.
    fn drop_popped_terms(&mut self) {
        let count = self.terms.count();
        self.arena = match self.arena {
            Arena::Unused => Arena::InFirstCheck,
            Arena::InFirstCheck => Arena::Settled(count),
            Arena::Settled(first) if count > 2 * first + LIMITS.spare_terms => {
                self.script = Background::Lost;
                Arena::InFirstCheck
            }
            settled => settled,
        };
    }

    /// Gives the engines that run on the user's solver those of its options that they need.
    fn forward_options(&mut self, settings: &Settings) {
        let first = &self.options.solvers[0];
        let needed = settings.names().filter(|name| first.dialect.effect(name) == Effect::Forwarded);
        let flags = Vec::from_iter(needed.filter(|name| settings.is_set(name)).map(|name| format!("--{name}")));
        for slot in self.slots.iter_mut().filter(|slot| slot.program.path == first.path && slot.program.flags != flags)
        {
            (slot.program.flags, slot.worker) = (flags.clone(), Background::Lost);
        }
    }

    /// The script, read to its end on this thread.
    pub fn script(&mut self, primary: &mut Primary) -> Flow<&mut Stack> {
        primary.wait_until(None, |_| {
            self.script.collect().transpose()?;
            Ok(self.script.task().is_none().then_some(()))
        })?;
        self.renew();
        let script = self.script.idle().ok_or(SolverError::Cancelled)?;
        script.follow(&primary.stack);
        match script.read_all(&mut self.notes.boxed()) {
            Ok(()) => Ok(script),
            Err(error) => primary.refuse(error),
        }
    }

    /// Reads the script so far, to report a fault in it now. What is not read by the deadline goes on in the background.
    pub fn read_ahead(&mut self, primary: &mut Primary, deadline: Instant) -> Flow<()> {
        let mut result = self.script.wait(Some(deadline));
        if self.script.task().is_none() && !matches!(result, Some(Err(_))) {
            self.start_reading(&primary.stack, |_| None);
            result = self.script.wait(Some(deadline));
        }
        if let Some(Err(error)) = result { primary.refuse(error) } else { Ok(()) }
    }

    /// Lends the script, brought up to `stack`, and the worker of an engine that has won to some work in the
    /// background. If that fails or is not back by the deadline, there is no result, and both are lost.
    pub fn consult<R: Send + 'static>(
        &mut self,
        stack: &Stack,
        engine: usize,
        deadline: Option<Instant>,
        work: impl FnOnce(&mut Stack, &mut Worker, &Arc<Task>) -> R + Send + 'static,
    ) -> Option<R> {
        self.script.wait(deadline).transpose().ok()?;
        self.script.idle()?.follow(stack);
        let worker = self.slots[engine].worker.take()?;
        let (mut job, mut notes) = (Background::Idle((self.script.take()?, worker)), self.notes.boxed());
        job.start(&self.waker, Task::default(), move |(script, contender), task| {
            let worker = &mut contender.gated.worker;
            worker.prover.task = Arc::clone(task);
            script.read_all(&mut notes).ok().map(|()| work(script, worker, task))
        });
        let result = job.finish(deadline)?;
        let (script, worker) = job.take()?;
        (self.script, self.slots[engine].worker) = (Background::Idle(script), Background::Idle(worker));
        result
    }

    /// Reads the script in the background, and waits for it up to a deadline.
    pub fn pose(
        &mut self,
        primary: &mut Primary,
        check: Option<&Command>,
        deadline: Option<Instant>,
    ) -> Flow<Option<Posed>> {
        self.read(check);
        let result = primary.wait_until(deadline, |primary| match self.posed() {
            Some(_) => Ok(Some(Ok(()))),
            None => Ok(self.poll(&primary.stack).map(|progress| progress.map(drop)).transpose()),
        })?;
        match result {
            Some(Err(error)) => primary.refuse(error),
            _ => Ok(self.posed().cloned()),
        }
    }

    /// Has the script read in the background, unless that is under way or done since `forget_check`.
    pub fn read(&mut self, check: Option<&Command>) {
        if matches!(self.phase, Phase::Idle) {
            self.phase = Phase::Due(check.cloned());
        }
    }

    /// A slot at work whose share is to change.
    fn next_reweighing(&mut self) -> Option<Progress> {
        let looks_local = self.posed()?.problem.looks_local() && self.slots[0].is_wanted;
        for (engine, slot) in self.slots.iter_mut().enumerate().filter(|(_, slot)| slot.is_wanted && !slot.is_reweighed)
        {
            let is_for_preludes = slot.bench.is_some() || (slot.seeks && !self.options.wants_values());
            let progress = match slot.worker.task() {
                Some(_) if is_for_preludes && looks_local => Progress::Outranked(engine),
                Some(task) if !is_for_preludes && task.is_at_gate.load(Ordering::Relaxed) => Progress::AtGate(engine),
                _ => continue,
            };
            slot.is_reweighed = true;
            return Some(progress);
        }
        None
    }

    /// Moves the work on, and returns the next thing that has happened. An error is a fault in a marked command.
    pub fn poll(&mut self, stack: &Stack) -> Result<Option<Progress>, ScriptError> {
        for (engine, slot) in self.slots.iter_mut().enumerate() {
            let failed = || Ok(Some(Outcome::Unknown(failure())));
            if let Some(search) = slot.worker.collect().or(slot.worker.is_lost().then(failed))
                && std::mem::take(&mut slot.is_wanted)
            {
                return Ok(Some(Progress::Ended(engine, search)));
            }
        }
        if let Some(progress) = self.next_reweighing() {
            return Ok(Some(progress));
        }
        let scope = self.script.collect().transpose()?.flatten();
        let is_busy = self.script.task().is_some() || self.slots.iter().any(|slot| slot.worker.task().is_some());
        match (&self.phase, scope) {
            (Phase::Due(check), _) if !is_busy => {
                let check = check.clone();
                let wishes = contender::wishes(&self.options, stack, check.as_ref());
                self.drop_popped_terms();
                self.forward_options(&stack.settings);
                self.start_reading(stack, move |script| Some(script.scope(check.as_ref())));
                self.phase = Phase::Reading(wishes);
            }
            (&Phase::Reading(wishes), Some(scope)) => {
                self.phase =
                    Phase::Posed(Posed { terms: Arc::clone(&self.terms), scope, problem: Arc::default(), wishes });
                return Ok(Some(Progress::ScriptRead));
            }
            _ => {}
        }
        if matches!(self.phase, Phase::Reading(_)) && self.script.task().is_none() {
            self.phase = Phase::Idle;
            return Ok(Some(Progress::Failed));
        }
        Ok(None)
    }

    fn start_reading(&mut self, stack: &Stack, at_end: impl FnOnce(&mut Stack) -> Option<Scope> + Send + 'static) {
        self.renew();
        self.script.idle().into_iter().for_each(|script| script.follow(stack));
        let mut notes = self.notes.boxed();
        self.script.start(&self.waker, Task::default(), move |script, task| {
            while task.checkpoint().is_ok() {
                if !script.read_next(&mut notes)? {
                    return Ok(at_end(script));
                }
            }
            Ok(None)
        });
    }

    /// Starts an engine on the check that was read. It is paused. With `gives_way`, it runs at a low priority.
    pub fn start(&mut self, engine: usize, gives_way: bool, budget: Option<u64>) {
        let Some(posed) = self.posed().cloned() else { return };
        let (slot, task) = (&mut self.slots[engine], Task::with_budget(budget));
        task.set_running(false);
        (slot.is_wanted, slot.is_reweighed) = (true, false);
        let sought = slot.seeks.then(|| Arc::clone(&self.sought));
        let gives_way = gives_way && !(slot.seeks && self.options.wants_values());
        slot.worker.start(&self.waker, task, move |contender, task| {
            if gives_way {
                resources::give_way();
            }
            if let Some(sought) = sought {
                let passed = claim::seek(&posed.terms, &posed.scope, contender.gated.worker.program(), task)?;
                return Ok(sought.get_or_init(|| passed).as_ref().map(Passed::outcome));
            }
            contender.search(posed, task)
        });
    }

    pub fn set_running(&self, engine: usize, is_running: bool) {
        self.slots[engine].worker.task().iter().for_each(|task| task.set_running(is_running));
    }

    /// Tells the engines to stop. Their results are still passed on, until `forget_check`.
    pub fn cancel(&self) {
        self.slots.iter().filter_map(|slot| slot.worker.task()).for_each(|task| task.cancel());
    }

    /// Stops all work, and gives up the engines' processes and memory. A later check makes them anew.
    pub fn release(&mut self) {
        self.forget_check();
        self.slots.iter_mut().for_each(|slot| slot.worker = Background::Lost);
        self.script = Background::Lost;
        (self.terms, self.arena) = (Arc::default(), Arena::Unused);
    }

    /// Stops all work on the present check.
    pub fn forget_check(&mut self) {
        self.cancel();
        self.script.task().iter().for_each(|task| task.cancel());
        self.slots.iter_mut().for_each(|slot| slot.is_wanted = false);
        self.sought = Arc::default();
        self.phase = Phase::Idle;
    }
}
