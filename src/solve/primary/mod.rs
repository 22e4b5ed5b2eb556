//! The user's solver, and the commands that it has in scope. A process that is stopped in a check is replaced, and
//! the new one gets those commands again.

mod checks;

use super::ahead::Ahead;
use super::allowance;
use super::background::Background;
use super::conversation::Conversation;
use super::inbox::Inbox;
use super::options::Options;
use super::output::Output;
use super::relay::{Mode, Setup, Signal};
use crate::race::WorkLimit;
use crate::script::{ScriptError, Setting, Stack};
use crate::smtlib::{Command, Kind, Piece, Strip, strip};
use crate::solver::{Dialect, Effect, SolverError, Task, memory, resources, signals};
use crate::term::lock;
use std::ffi::OsString;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// How long it is tried to replace the solver's process.
const RESTART_PATIENCE: Duration = Duration::from_secs(2);

/// How many markers the solver may be behind before it gets more. What waits for it takes memory.
const MARKERS_BEHIND: usize = 2;

/// Why a script stops before the end of its input.
pub enum Stop {
    Failed(ScriptError),
    /// The solver has ended by itself, or the script said `exit`.
    Finished,
}

impl<E: Into<ScriptError>> From<E> for Stop {
    fn from(error: E) -> Stop {
        Stop::Failed(error.into())
    }
}

pub type Flow<T> = Result<T, Stop>;

pub struct Primary {
    /// Only the text is used. The engines read a copy.
    pub stack: Stack,
    pub inbox: Inbox,
    setup: Setup,
    conversation: Option<Conversation>,
    ahead: Ahead,
    /// Whether SIGINT is ours to handle, as a check is waited for.
    is_checking: bool,
    /// Set while a race may pause the process.
    task: Option<Task>,
    patience: Option<Duration>,
    is_deterministic: bool,
    /// When the solver's limit for the whole script ends.
    run_deadline: Option<Instant>,
    /// Whether the solver is told that limit. z3 is only if it has statistics to print then: it takes whole seconds,
    /// and would count the time for which its answers are held back.
    tells_run_limit: bool,
    /// Since when the solver's answer to a check is held back.
    held_since: Option<Instant>,
    /// Whether an error was printed, apart from those of the present process.
    had_error: bool,
    /// The exit status, if the solver ran to its end.
    pub status: Option<ExitStatus>,
}

impl Primary {
    /// No process starts before it is needed.
    pub fn new(options: &Options, output: Output) -> Primary {
        let (program, stand_in) = (options.solvers[0].clone(), options.stand_in.as_ref());
        let own_flags = || program.dialect.interactive_flags().iter().map(OsString::from).collect();
        let args = stand_in.map_or_else(own_flags, |stand_in| stand_in.args.clone());
        let mut stack = Stack::new(Arc::default(), options.assume_local);
        stack.follows_z3 = program.dialect == Dialect::Z3;
        stack.settings.flags = stand_in.map_or_else(Vec::new, |stand_in| stand_in.flags.clone());
        stack.follow_flags();
        memory::set_limit(allowance::memory_limit(&stack.settings));
        Primary {
            stack,
            inbox: Inbox::new(),
            setup: Setup { program, args, output, manner: options.manner(), file: options.file.clone() },
            conversation: None,
            ahead: Ahead::default(),
            is_checking: false,
            task: None,
            patience: options.patience(),
            is_deterministic: options.deterministic,
            run_deadline: stand_in.and_then(|stand_in| Instant::now().checked_add(stand_in.run_limit?)),
            tells_run_limit: options.dialect() != Dialect::Z3 || stand_in.is_some_and(|flags| flags.prints_statistics),
            held_since: None,
            had_error: false,
            status: None,
        }
    }

    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// Set if the outcome of a check must not depend on the clock.
    pub fn work_limit(&self) -> Option<WorkLimit> {
        let given = allowance::resource_limit(self.setup.program.dialect, &self.stack.settings);
        given.map(WorkLimit::Given).or(self.is_deterministic.then_some(WorkLimit::Absent))
    }

    /// When to give up on a question outside a check.
    pub fn question_deadline(&self) -> Option<Instant> {
        let patience = self.patience.and_then(|patience| Instant::now().checked_add(patience));
        patience.into_iter().chain(self.run_deadline).min()
    }

    pub fn output(&self) -> &Output {
        &self.setup.output
    }

    /// The process, if there is one.
    pub fn running(&mut self) -> Option<&mut Conversation> {
        self.conversation.as_mut()
    }

    /// The process, which is started if there is none. One that is ahead of the script could not take a command now.
    pub fn started(&mut self) -> Result<&mut Conversation, SolverError> {
        if self.ahead.has_later() {
            self.abandon();
        }
        if self.conversation.is_none() {
            self.conversation = Some(if self.stack.serial == 0 { self.start(None)? } else { self.restart()? });
            self.route_interrupts();
        }
        self.conversation.as_mut().ok_or(SolverError::Cancelled)
    }

    fn start(&mut self, earlier: Option<Vec<(Command, usize)>>) -> Result<Conversation, SolverError> {
        let flag = self.time_left().filter(|_| self.tells_run_limit).map(|left| match self.setup.program.dialect {
            Dialect::Z3 => format!("-T:{}", left.as_millis().div_ceil(1000).max(1)).into(),
            _ => format!("--tlimit={}", left.as_millis().max(1)).into(),
        });
        signals::with_original_interrupt(|| Conversation::start(&self.setup, flag, earlier, self.inbox.connect()))
    }

    /// The next piece of the input, if it has come.
    pub fn next_piece(&mut self) -> Result<Option<Piece>, ScriptError> {
        self.ahead.advance();
        self.inbox.next_piece()
    }

    /// Passes on blanks and comments.
    pub fn send_blank(&mut self, text: &[u8]) {
        if let (Some(conversation), false) = (&mut self.conversation, self.ahead.has_present()) {
            conversation.send_raw(text);
        }
    }

    /// Makes sure that there is a process for the present command, before the stack takes it.
    pub fn prepare(&mut self) -> Result<(), SolverError> {
        if self.ahead.has_present() { Ok(()) } else { self.started().map(drop) }
    }

    /// Passes on a command that the stack has taken. If the solver is far behind, it is waited for.
    pub fn send(&mut self, command: &Command) -> Flow<()> {
        if self.ahead.has_present() {
            return Ok(());
        }
        let serial = if command.kind == Kind::Check { 0 } else { self.stack.serial };
        let conversation = self.started()?;
        conversation.send(command, serial);
        conversation.has_open_check |= command.kind == Kind::Check;
        conversation.flush_if_full();
        if conversation.is_marker_due() && command.kind != Kind::Exit && !self.is_redirected() {
            self.started()?.mark(Mode::Forward);
            // Under `--timeout`, a slow solver must not keep the next check from starting.
            if self.patience.is_none() {
                self.wait_for_markers(MARKERS_BEHIND)?;
            }
        }
        Ok(())
    }

    /// Under a limit on processes, the threads of the last process and of cancelled engines may have yet to end.
    fn restart(&mut self) -> Result<Conversation, SolverError> {
        let start = Instant::now();
        loop {
            match self.start(Some(self.commands_in_scope())) {
                Err(_) if start.elapsed() < RESTART_PATIENCE => std::thread::sleep(resources::WATCH_INTERVAL),
                result => return result,
            }
        }
    }

    fn commands_in_scope(&self) -> Vec<(Command, usize)> {
        let settings = self.stack.settings.commands().into_iter().map(|command| (command.clone(), 0));
        let entries = self.stack.entries.iter().map(|entry| (self.view(&entry.command, entry.is_marked), entry.serial));
        // z3 changes to its incremental core for good at a `push`, or an assertion after a check. The two decide
        // different problems, and only that one has labels.
        let is_incremental = self.setup.manner.is_verbatim && self.setup.program.dialect == Dialect::Z3;
        let switch = ["(push 1)", "(pop 1)"].into_iter().filter(|_| is_incremental);
        settings.chain(switch.map(|text| (Command::from_text(text, 1), 0))).chain(entries).collect()
    }

    /// A command as the solver gets it. Marks never reach it. Under `solve` neither does `:status`, and the patterns of
    /// a marked axiom are left to the engines, whose instance scheme they are.
    pub fn view(&self, command: &Command, is_marked: bool) -> Command {
        let is_verbatim = self.setup.manner.is_verbatim;
        match command.kind {
            Kind::SetInfo if !is_verbatim && command.arg(0) == b":status" => {
                command.with_text(b"(set-info :source ||)")
            }
            _ if is_marked => {
                let keeps_patterns = is_verbatim || command.kind == Kind::Check;
                command.with_text(&strip(
                    command.text(),
                    if keeps_patterns { Strip::Marks } else { Strip::MarksAndPatterns },
                ))
            }
            _ => command.clone(),
        }
    }

    /// Whether the solver's output goes elsewhere, and our markers with it.
    pub fn is_redirected(&self) -> bool {
        let is_elsewhere = |name| self.stack.settings.value(name).is_some_and(|channel| channel != "stdout");
        self.conversation.is_some() && ["regular-output-channel", "out"].into_iter().any(is_elsewhere)
    }

    /// Passes a `set-option` on. One that matters to the engines counts only once the solver has accepted it. A harmless
    /// one needs no round trip, and is taken back if an error points to it.
    pub fn set_option(&mut self, command: Command) -> Flow<()> {
        let name = Setting::of(&command).name;
        let is_harmless = matches!(self.setup.program.dialect.effect(&name), Effect::Harmless | Effect::Format);
        self.started()?;
        if is_harmless || self.is_redirected() || matches!(&*name, "regular-output-channel" | "out") {
            self.stack.apply(command.clone());
            memory::set_limit(allowance::memory_limit(&self.stack.settings));
            let serial = self.stack.serial;
            self.started()?.send(&command, serial);
            return Ok(());
        }
        let conversation = self.started()?;
        conversation.mark(Mode::Capture);
        conversation.send(&command, 0);
        conversation.mark(Mode::Forward);
        let answer = self.wait_for_markers(0)?;
        self.output().write(&answer);
        if !answer
            .split(|&byte| byte == b'\n')
            .any(|line| line.starts_with(b"(error") || line.starts_with(b"unsupported"))
        {
            self.stack.accept_option(command);
        }
        Ok(())
    }

    /// What is left of the solver's limit for the whole script.
    pub fn time_left(&self) -> Option<Duration> {
        self.run_deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Notes that the solver has answered a check, and that the client is kept waiting for the engines.
    pub fn hold_answer(&mut self) {
        self.held_since = Some(Instant::now());
    }

    /// Ends that wait, and returns its length. It does not count against a limit that we keep.
    pub fn end_hold(&mut self) -> Option<Duration> {
        let waited = self.held_since.take()?.elapsed();
        if let Some(deadline) = self.own_deadline() {
            self.run_deadline = deadline.checked_add(waited);
        }
        Some(waited)
    }

    /// When the solver's limit for the whole script ends, unless a process keeps to that by itself.
    pub fn own_deadline(&self) -> Option<Instant> {
        let is_kept = self.tells_run_limit && self.conversation.is_some();
        self.run_deadline.filter(|_| !is_kept && self.held_since.is_none())
    }

    /// Ends as the solver does at that limit.
    fn time_out(&mut self) -> Flow<Option<Vec<u8>>> {
        self.abandon();
        if self.setup.program.dialect == Dialect::Z3 {
            self.had_error = false;
            self.output().line("timeout")?;
            return Err(Stop::Finished);
        }
        // cvc5 has its own words and exit status for it.
        self.conversation = Some(self.start(None)?);
        self.wait_while(|_| true).map(Some)
    }

    /// Kills the process, which is busy or has nothing more to say.
    pub fn abandon(&mut self) {
        self.release();
        self.had_error = self.has_error();
        self.conversation = None;
        self.ahead = Ahead::default();
    }

    /// Whether a command was answered with an error, by the solver or in its place.
    pub fn has_error(&self) -> bool {
        self.had_error || self.conversation.as_ref().is_some_and(|conversation| lock(&conversation.log).has_error)
    }

    /// Whether the solver has ended with commands unanswered.
    pub fn has_ended_early(&self) -> bool {
        self.status.is_some()
            && self.conversation.as_ref().is_some_and(|solver| solver.pending > 0 || !solver.is_closed())
    }

    pub fn note_error(&mut self) {
        self.had_error = true;
    }

    /// Whether the solver's last verdict was `sat`.
    pub fn said_sat(&self) -> bool {
        self.conversation.as_ref().is_some_and(|conversation| lock(&conversation.log).said_sat)
    }

    /// Whether the solver's last answer to a check was a verdict.
    pub fn has_decided(&self) -> bool {
        self.conversation.as_ref().is_some_and(|conversation| lock(&conversation.log).has_decided)
    }

    /// Pauses or resumes the process, until `release`.
    pub fn set_running(&mut self, is_running: bool) {
        let Some(conversation) = &self.conversation else { return };
        let task = self.task.get_or_insert_with(|| {
            let task = Task::default();
            task.begin_wait(conversation.process.id());
            task
        });
        task.set_running(is_running);
    }

    pub fn release(&mut self) {
        self.task.take().map(|task| task.end_wait());
    }

    /// The number of markers that are on their way.
    pub fn pending(&self) -> usize {
        self.conversation.as_ref().map_or(0, |conversation| conversation.pending)
    }

    /// Waits until something happens, up to a deadline. If a marker came back, returns what was captured before it.
    pub fn receive(&mut self, deadline: Option<Instant>) -> Flow<Option<Vec<u8>>> {
        self.conversation.iter_mut().for_each(Conversation::flush);
        let is_early = (self.ahead.has_present() || self.ahead.has_later()) && self.pending() == 0;
        let kept = if is_early { None } else { self.ahead.early.pop_front() };
        let signal = kept.or_else(|| self.inbox.receive(deadline.into_iter().chain(self.own_deadline()).min()));
        self.output().check()?;
        match signal {
            Some(signal) if is_early => {
                self.ahead.early.push_back(signal);
                Ok(None)
            }
            Some(signal) => self.take_signal(signal),
            None if self.own_deadline().is_some_and(|deadline| deadline <= Instant::now()) => self.time_out(),
            None => Ok(None),
        }
    }

    /// `receive`, for one who waits for work in the background too. That may stop without a word.
    pub fn watch(&mut self, deadline: Option<Instant>) -> Flow<Option<Vec<u8>>> {
        let interval = if memory::is_limited() { memory::INTERVAL } else { resources::WATCH_INTERVAL };
        self.receive(deadline.into_iter().chain([Instant::now() + interval]).min())
    }

    fn take_signal(&mut self, signal: Signal) -> Flow<Option<Vec<u8>>> {
        if matches!(signal, Signal::Ended(_)) {
            self.release();
        }
        let Some(conversation) = &mut self.conversation else { return Ok(None) };
        match signal {
            Signal::Marker(captured) => {
                conversation.pending -= 1;
                conversation.owes_answers &= conversation.pending > 0;
                let reached = self.stack.serial;
                for serial in lock(&conversation.log).rejected.extract_if(.., |serial| *serial <= reached) {
                    self.stack.reject(serial);
                }
                if self.ahead.has_present() && conversation.pending == 1 {
                    // The responses to the commands of this round.
                    self.setup.output.write(&captured);
                }
                if conversation.pending <= usize::from(self.is_checking)
                    && std::mem::take(&mut conversation.has_open_check)
                {
                    self.route_interrupts();
                }
                Ok(Some(captured))
            }
            Signal::Garbage(text) => Err(conversation.process.garbage(&text).into()),
            Signal::Ended(captured) => {
                let status = conversation.process.finish();
                if signals::is_interrupted() && status.and_then(|status| status.signal()) == Some(libc::SIGINT) {
                    // The signal that we passed on came just before or after its check.
                    self.abandon();
                    return Ok(None);
                }
                self.status = status;
                let is_regular = conversation.is_closed()
                    && conversation.pending == 0
                    && self.status.is_some_and(|status| status.code().is_some_and(|code| code < 2));
                // cvc5 stops at its first error, which it has printed.
                let has_explained = captured.starts_with(b"(error")
                    || (self.setup.program.dialect == Dialect::Cvc5 && lock(&conversation.log).has_error);
                if self.setup.manner.polices_solver && !is_regular && !has_explained {
                    return Err(conversation.process.failure().into());
                }
                self.output().write(&captured);
                Err(Stop::Finished)
            }
        }
    }

    /// Waits until the solver has answered every command so far.
    pub fn catch_up(&mut self) -> Flow<()> {
        if self.ahead.has_later() {
            return self.wait_for_markers(0).map(drop);
        }
        self.conversation.iter_mut().for_each(|conversation| conversation.mark(Mode::Forward));
        self.wait_for_markers(0).map(drop)
    }

    /// Waits until only this many markers are on their way. Returns what was captured before the last that came.
    pub fn wait_for_markers(&mut self, left: usize) -> Flow<Vec<u8>> {
        self.wait_while(|primary| primary.pending() > left)
    }

    fn wait_while(&mut self, condition: impl Fn(&Primary) -> bool) -> Flow<Vec<u8>> {
        let deadline = self.patience.and_then(|patience| Instant::now().checked_add(patience));
        let mut captured = Vec::new();
        while condition(self) {
            if deadline.is_some_and(|deadline| deadline <= Instant::now()) {
                return Err(SolverError::Failed("the solver does not answer within the time limit".to_owned()).into());
            }
            captured = self.receive(deadline)?.unwrap_or(captured);
        }
        Ok(captured)
    }

    /// Waits until `poll` has a result, up to a deadline.
    pub fn wait_until<T>(
        &mut self,
        deadline: Option<Instant>,
        mut poll: impl FnMut(&Primary) -> Flow<Option<T>>,
    ) -> Flow<Option<T>> {
        loop {
            let result = poll(self)?;
            if result.is_some() || deadline.is_some_and(|deadline| deadline <= Instant::now()) {
                return Ok(result);
            }
            self.watch(deadline)?;
        }
    }

    /// Does some work in the background, and waits for it. There is no result if it fails or misses the deadline.
    pub fn wait_for<R: Send + 'static>(
        &mut self,
        deadline: Option<Instant>,
        work: impl FnOnce(&Arc<Task>) -> R + Send + 'static,
    ) -> Flow<Option<R>> {
        let mut job = Background::Idle(());
        job.start(&self.inbox.waker(), Task::default(), |(), task| work(task));
        let result = self.wait_until(deadline, |_| Ok(job.collect().map(Some).or(job.is_lost().then_some(None))));
        job.task().iter().for_each(|task| task.cancel());
        result.map(Option::flatten)
    }

    /// Ends with an error, after the answers to the commands before it.
    pub fn refuse<T>(&mut self, error: ScriptError) -> Flow<T> {
        self.catch_up()?;
        Err(Stop::Failed(error))
    }

    /// Ends the solver's input, and waits for its last output.
    pub fn finish(&mut self) -> Flow<()> {
        let Some(conversation) = &mut self.conversation else { return Ok(()) };
        // A solver that has answered everything has no more to say, and freeing its memory would only take time.
        if !self.setup.manner.is_verbatim && conversation.is_idle(self.stack.print_success) {
            return Ok(());
        }
        conversation.close();
        self.wait_while(|_| true).map(drop)
    }
}
