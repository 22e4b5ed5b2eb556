//! Runs a script as a solver would. The solver itself answers every command, except where an engine can do better.

use super::Output;
use super::check::Last;
use super::contestants::Contestants;
use super::primary::{Mode, Primary, Setup, Signal};
use crate::engine::{Engine, Outcome, Tuning, Worker};
use crate::model::Model;
use crate::script::{Event, Notes, ScriptError, Source, Stack};
use crate::smtlib::{Command, Kind, Piece, Strip, strip};
use crate::solver::{Dialect, Program, SolverError};
use crate::term::{Terms, lock};
use std::collections::VecDeque;
use std::ffi::OsString;
use std::process::ExitStatus;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

#[derive(Clone)]
pub struct Options {
    /// The first one answers the commands. The lazy engine runs on each.
    pub solvers: Vec<Program>,
    pub engine: Engine,
    pub timeout: Option<Duration>,
    pub jobs: usize,
    pub strict: bool,
    pub assume_local: bool,
    pub stats: bool,
    pub tuning: Tuning,
    /// Whether the model of the last `sat` is wanted in the `Ending`.
    pub keep_model: bool,
    /// The input's name, for the solver's error messages.
    pub file: Option<String>,
    pub stand_in: Option<StandIn>,
}

impl Options {
    /// The defaults, with a job for each core up to four.
    pub fn new(solvers: Vec<Program>) -> Options {
        Options {
            solvers,
            engine: Engine::Auto,
            timeout: None,
            jobs: std::thread::available_parallelism().map_or(1, |cores| cores.get().min(4)),
            strict: false,
            assume_local: false,
            stats: false,
            tuning: Tuning::new(&[]),
            keep_model: false,
            file: None,
            stand_in: None,
        }
    }
}

/// What a stand-in took from the solver's own flags.
#[derive(Clone, Debug, Default)]
pub struct StandIn {
    pub args: Vec<OsString>,
    /// The solver's own limit for each check.
    pub check_limit: Option<Duration>,
    /// Whether the solver prints a model after each `sat`.
    pub prints_models: bool,
    /// Whether it prints something as it ends, such as statistics.
    pub has_last_words: bool,
    /// When z3 would print `timeout` and exit.
    pub deadline: Option<Instant>,
}

pub struct Ending {
    /// Whether a command was answered with an error.
    pub has_error: bool,
    /// The solver's exit status, if it ran to its end.
    pub status: Option<ExitStatus>,
    pub model: Option<(Arc<Terms>, Vec<crate::term::Fun>, Model)>,
}

pub(super) enum Message {
    Input(Vec<Piece>),
    InputFailed(ScriptError),
    /// From the primary solver with this number.
    Solver(usize, Signal),
    /// From a worker, by its slot.
    Done(usize, Box<Worker>, Result<Outcome, SolverError>),
}

/// Why the driver stops before the end of its input.
pub(super) enum Stop {
    Failed(ScriptError),
    /// The solver has ended by itself, or the script said `exit`.
    Finished,
}

impl<E: Into<ScriptError>> From<E> for Stop {
    fn from(error: E) -> Stop {
        Stop::Failed(error.into())
    }
}

pub(super) type Flow<T> = Result<T, Stop>;

pub struct Driver {
    pub(super) options: Options,
    pub(super) output: Output,
    pub(super) notes: Notes,
    pub(super) stack: Stack,
    pub(super) primary: Option<Primary>,
    /// Counts the primary solvers, so that a late message from an earlier one is known.
    generation: usize,
    pub(super) sender: Sender<Message>,
    messages: Receiver<Message>,
    input: VecDeque<Result<Piece, ScriptError>>,
    pub(super) race: Contestants,
    pub(super) last: Last,
    pub(super) ending: Ending,
}

impl Driver {
    pub fn new(options: Options, output: Output, notes: Notes) -> Driver {
        let mut stack = Stack::new(Arc::default(), options.assume_local);
        stack.follows_z3 = options.solvers[0].dialect == Dialect::Z3;
        stack.is_lenient = options.stand_in.is_some();
        let (sender, messages) = channel();
        Driver {
            race: Contestants::new(&options, stack.terms()),
            options,
            output,
            notes,
            stack,
            primary: None,
            generation: 0,
            sender,
            messages,
            input: VecDeque::new(),
            last: Last::Solver,
            ending: Ending { has_error: false, status: None, model: None },
        }
    }

    pub(super) fn dialect(&self) -> Dialect {
        self.options.solvers[0].dialect
    }

    pub fn run(mut self, source: Source) -> Result<Ending, ScriptError> {
        // A fault anywhere in a file is reported before any verdict.
        let in_one_batch = !source.is_stream() && self.options.stand_in.is_none();
        let sender = self.sender.clone();
        std::thread::spawn(move || read_input(source, &sender, in_one_batch));
        let result = self.serve();
        self.race.cancel();
        self.ending.has_error |= self.primary.as_ref().is_some_and(|primary| lock(&primary.log).has_error);
        match result {
            Ok(()) | Err(Stop::Finished) => self.output.check().map(|()| self.ending),
            Err(Stop::Failed(error)) => Err(error),
        }
    }

    fn serve(&mut self) -> Flow<()> {
        if self.dialect().takes_quantifiers() {
            self.primary()?.flush();
        }
        loop {
            match self.input.pop_front().transpose()? {
                Some(Piece::Command(command)) => self.command(command)?,
                Some(Piece::Stray { bytes, .. }) if self.options.stand_in.is_some() => self.primary()?.send_raw(&bytes),
                Some(Piece::Stray { line, cause, .. }) => return self.refuse(ScriptError::Input { line, cause }),
                Some(Piece::Blank(bytes)) => self.primary.iter_mut().for_each(|primary| primary.send_raw(&bytes)),
                Some(Piece::End(rest)) => {
                    self.primary.iter_mut().for_each(|primary| primary.send_raw(&rest));
                    return self.finish();
                }
                None => drop(self.receive(None)?),
            }
        }
    }

    /// Ends with an error, after the answers to the commands before it.
    pub(super) fn refuse<T>(&mut self, error: ScriptError) -> Flow<T> {
        self.catch_up()?;
        Err(Stop::Failed(error))
    }

    fn command(&mut self, command: Command) -> Flow<()> {
        match command.kind {
            Kind::Check => self.check(&command),
            Kind::Other if self.answer(&command)? => Ok(()),
            Kind::Exit if self.primary.is_none() && !self.has_last_words() => {
                self.acknowledge()?;
                Err(Stop::Finished)
            }
            _ => {
                if !matches!(command.kind, Kind::Other | Kind::Declare | Kind::SetInfo | Kind::SetOption | Kind::Exit)
                    || command.head().starts_with(b"check-")
                {
                    self.last = Last::Solver;
                }
                if !self.dialect().takes_quantifiers() {
                    return self.answer_alone(command);
                }
                self.primary()?;
                let is_marked = self.stack.inspect(&command).0 && matches!(command.kind, Kind::Assert | Kind::Declare);
                let sent = view(&command, is_marked, self.options.stand_in.is_some());
                let is_exit = command.kind == Kind::Exit;
                self.stack.apply(command);
                if is_marked && let Err(error) = self.stack.read_all(&mut self.notes) {
                    return self.refuse(error);
                }
                let serial = self.stack.serial;
                let primary = self.primary()?;
                primary.send(&sent, serial);
                primary.flush_if_full();
                if is_exit { self.finish().and(Err(Stop::Finished)) } else { Ok(()) }
            }
        }
    }

    /// The solver that has the user's commands. One that was stopped in a check is replaced here.
    pub(super) fn primary(&mut self) -> Flow<&mut Primary> {
        let primary = match self.primary.take() {
            Some(primary) => primary,
            None => {
                let (options, program) = (&self.options, self.options.solvers[0].clone());
                let own_flags = || program.dialect.interactive_flags().iter().map(OsString::from).collect();
                let args = options.stand_in.as_ref().map_or_else(own_flags, |stand_in| stand_in.args.clone());
                let is_stand_in = options.stand_in.is_some();
                let setup =
                    Setup { program, args, output: self.output.clone(), is_stand_in, file: options.file.clone() };
                self.generation += 1;
                let (sender, generation) = (self.sender.clone(), self.generation);
                let replayed = |command: &Command| view(command, self.stack.inspect(command).0, is_stand_in);
                Primary::start(&setup, &self.stack, &replayed, move |signal| {
                    drop(sender.send(Message::Solver(generation, signal)))
                })?
            }
        };
        Ok(self.primary.insert(primary))
    }

    /// Kills the solver, which is busy or has nothing more to say.
    pub(super) fn abandon_primary(&mut self) {
        self.ending.has_error |= self.primary.take().is_some_and(|primary| lock(&primary.log).has_error);
    }

    /// Waits for one message, up to a deadline. Input is queued. Markers and the results of workers are returned.
    pub(super) fn receive(&mut self, deadline: Option<Instant>) -> Flow<Option<Message>> {
        self.primary.iter_mut().for_each(Primary::flush);
        let hard = self.options.stand_in.as_ref().and_then(|stand_in| stand_in.deadline);
        let message = match deadline.into_iter().chain(hard).min() {
            Some(deadline) => self.messages.recv_timeout(deadline.saturating_duration_since(Instant::now())).ok(),
            None => self.messages.recv().ok(),
        };
        self.output.check()?;
        match message {
            None if hard.is_some_and(|hard| hard <= Instant::now()) => {
                self.primary = None;
                self.output.line("timeout")?;
                self.ending.has_error = false;
                return Err(Stop::Finished);
            }
            Some(Message::Input(pieces)) => self.input.extend(pieces.into_iter().map(Ok)),
            Some(Message::InputFailed(error)) => self.input.push_back(Err(error)),
            Some(Message::Solver(generation, signal)) if generation == self.generation => {
                return self.take_signal(signal);
            }
            Some(Message::Done(slot, worker, result)) => return Ok(self.race.take_back(slot, worker, result)),
            _ => {}
        }
        Ok(None)
    }

    fn take_signal(&mut self, signal: Signal) -> Flow<Option<Message>> {
        let Some(primary) = &mut self.primary else { return Ok(None) };
        match signal {
            Signal::Marker(captured) => {
                primary.pending -= 1;
                primary.owes_answers &= primary.pending > 0;
                let rejected = std::mem::take(&mut lock(&primary.log).rejected);
                rejected.into_iter().for_each(|serial| self.stack.reject(serial));
                Ok(Some(Message::Solver(self.generation, Signal::Marker(captured))))
            }
            Signal::Garbage(text) => Err(primary.process.garbage(&text).into()),
            Signal::Ended(captured) => {
                self.race.release_primary();
                self.ending.status = primary.process.finish();
                let is_error = captured.starts_with(b"(error");
                let is_regular = primary.is_closed
                    && primary.pending == 0
                    && self.ending.status.is_some_and(|s| s.code().is_some_and(|code| code < 2));
                // cvc5 stops at its first error, which it has printed.
                let has_explained =
                    is_error || (self.options.solvers[0].dialect == Dialect::Cvc5 && lock(&primary.log).has_error);
                if self.options.stand_in.is_none() && !is_regular && !has_explained {
                    return Err(primary.process.failure().into());
                }
                self.output.write(&captured);
                Err(Stop::Finished)
            }
        }
    }

    /// Waits until the solver has answered every command so far.
    pub(super) fn catch_up(&mut self) -> Flow<()> {
        self.primary.iter_mut().for_each(|primary| primary.mark(Mode::Forward));
        self.wait_for_markers(0)
    }

    /// Waits until only this many markers are on their way.
    pub(super) fn wait_for_markers(&mut self, left: usize) -> Flow<()> {
        self.wait_while(&|driver| driver.primary.as_ref().is_some_and(|primary| primary.pending > left))
    }

    /// Outside a check, `--timeout` bounds each wait for the solver.
    fn wait_while(&mut self, condition: &dyn Fn(&Driver) -> bool) -> Flow<()> {
        let deadline =
            self.options.timeout.and_then(|timeout| Instant::now().checked_add(timeout.max(Duration::from_secs(2))));
        while condition(self) {
            if deadline.is_some_and(|deadline| deadline <= Instant::now()) {
                return Err(SolverError::Failed("the solver does not answer within the time limit".to_owned()).into());
            }
            self.receive(deadline)?;
        }
        Ok(())
    }

    fn has_last_words(&self) -> bool {
        self.options.stand_in.as_ref().is_some_and(|stand_in| stand_in.has_last_words)
    }

    fn finish(&mut self) -> Flow<()> {
        if self.has_last_words() {
            self.primary()?;
        }
        let Some(primary) = &mut self.primary else { return Ok(()) };
        // A solver that has answered everything has no more to say, and freeing its memory would only take time.
        if self.options.stand_in.is_none() && primary.is_idle(self.stack.print_success) {
            return Ok(());
        }
        primary.close();
        self.wait_while(&|_| true)
    }
}

/// A command as the solver gets it. Marks never reach it. Under `solve` neither does `:status`, and the patterns of a
/// marked axiom are left to the engines, whose instance scheme they are.
pub(super) fn view(command: &Command, is_marked: bool, is_stand_in: bool) -> Command {
    match command.kind {
        Kind::SetInfo if !is_stand_in && command.arg(0) == b":status" => command.with_text(b"(set-info :source ||)"),
        _ if is_marked => {
            command.with_text(&strip(command.text(), if is_stand_in { Strip::Marks } else { Strip::MarksAndPatterns }))
        }
        _ => command.clone(),
    }
}

fn read_input(source: Source, sender: &Sender<Message>, in_one_batch: bool) {
    let mut batch = Vec::new();
    let result = source.each(&mut |event| match event {
        Event::Piece(Piece::Stray { line, cause, .. }) if in_one_batch => Err(ScriptError::Input { line, cause }),
        Event::Piece(piece) => {
            let is_exit = matches!(&piece, Piece::Command(command) if command.kind == Kind::Exit);
            batch.push(piece);
            Ok(!is_exit)
        }
        Event::Waiting => {
            Ok(in_one_batch || batch.is_empty() || sender.send(Message::Input(std::mem::take(&mut batch))).is_ok())
        }
    });
    // The driver may have ended already.
    if result.is_ok() || !in_one_batch {
        let _ = sender.send(Message::Input(batch));
    }
    if let Err(error) = result {
        let _ = sender.send(Message::InputFailed(error));
    }
}
