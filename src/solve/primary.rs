//! The solver that gets the user's own commands.
//!
//! Commands stream to it and its output streams back, with no round trip for each. Only where lte-prep has something
//! to say does it wait for the solver to catch up, by having it echo a marker.

use super::Output;
use super::lines::{Lines, position_in};
use crate::script::Stack;
use crate::smtlib::{Command, Kind};
use crate::solver::{Dialect, Process, Program, SolverError};
use crate::term::lock;
use std::ffi::OsString;
use std::io::Write;
use std::sync::{Arc, Mutex};

/// How much of a solver's stderr `solve` passes on.
const MAX_STDERR: usize = 16 * 1024;
/// The most output that is held back, as a line or as the answer to a check.
const MAX_HELD: usize = 1 << 28;

/// What becomes of the output after a marker.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Forward,
    Capture,
    Discard,
}

#[derive(Debug)]
pub enum Signal {
    /// A marker came back, with what was captured before it.
    Marker(Vec<u8>),
    /// The solver printed this where it had to be silent.
    Garbage(Vec<u8>),
    /// The solver's output has ended, or ours.
    Ended(Vec<u8>),
}

/// How the solver is started, and how its messages are passed on.
#[derive(Clone)]
pub struct Setup {
    pub program: Program,
    pub args: Vec<OsString>,
    pub output: Output,
    /// Whether everything is passed on as the solver alone would print it.
    pub is_stand_in: bool,
    /// The file to name in place of `<stdin>`.
    pub file: Option<String>,
}

/// What the relay has seen.
#[derive(Default)]
pub struct Log {
    lines: Lines,
    /// The commands that were answered with an error.
    pub rejected: Vec<usize>,
    pub has_error: bool,
    pub said_sat: bool,
    is_quiet: bool,
    is_abandoned: bool,
}

pub struct Primary {
    pub process: Process,
    pub log: Arc<Mutex<Log>>,
    dialect: Dialect,
    is_stand_in: bool,
    marker: String,
    queued: Vec<u8>,
    /// Whether a line break went out that the user's text has yet to bring.
    owes_line: bool,
    /// The markers that are on their way.
    pub pending: usize,
    /// Whether a command that may print something was sent after the last marker.
    has_news: bool,
    /// Whether a question has been sent since the solver was last caught up with.
    pub owes_answers: bool,
    pub is_closed: bool,
}

impl Primary {
    /// Starts the solver, and replays the stack to it if that is not empty.
    pub fn start(
        setup: &Setup,
        stack: &Stack,
        view: &dyn Fn(&Command) -> Command,
        signal: impl Fn(Signal) + Send + 'static,
    ) -> Result<Primary, SolverError> {
        let is_replay = stack.serial > 0;
        let log = Arc::new(Mutex::new(Log { is_quiet: is_replay, ..Log::default() }));
        let marker = format!("lte!{:x}!", std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), 0));
        let mut relay = Relay {
            setup: setup.clone(),
            log: Arc::clone(&log),
            marker: marker.clone(),
            mode: if is_replay { Mode::Discard } else { Mode::Forward },
            expects_silence: !setup.is_stand_in && !is_replay,
            line: Vec::new(),
            captured: Vec::new(),
            echo: Echo::Plain,
            first_line: None,
            signal: Box::new(signal),
        };
        let (stderr_log, mut room) = (Arc::clone(&log), if setup.is_stand_in { usize::MAX } else { MAX_STDERR });
        let on_stderr = Box::new(move |chunk: &[u8]| {
            let shown = &chunk[..if lock(&stderr_log).is_quiet { 0 } else { chunk.len().min(room) }];
            room -= shown.len();
            // A closed stderr is no reason to stop.
            let _ = std::io::stderr().write_all(shown);
        });
        let process = Process::spawn(&setup.program, &setup.args, move |chunk| relay.take(chunk), Some(on_stderr))?;
        let mut primary = Primary {
            process,
            log,
            dialect: setup.program.dialect,
            is_stand_in: setup.is_stand_in,
            marker,
            queued: Vec::new(),
            owes_line: false,
            pending: 0,
            has_news: false,
            owes_answers: false,
            is_closed: false,
        };
        let entries = stack.entries.iter().map(|entry| (&entry.command, entry.serial));
        for (command, serial) in stack.settings.iter().map(|command| (command, 0)).chain(entries) {
            primary.send(&view(command), serial);
            primary.end_line();
        }
        if is_replay || !setup.is_stand_in {
            primary.mark(Mode::Forward);
        }
        Ok(primary)
    }

    fn queue(&mut self, text: &[u8]) {
        lock(&self.log).lines.advance(text);
        self.queued.extend_from_slice(text);
    }

    fn end_line(&mut self) {
        if !lock(&self.log).lines.is_at_line_start() {
            self.queue(b"\n");
            self.owes_line = true;
        }
    }

    /// Queues text that is no command.
    pub fn send_raw(&mut self, text: &[u8]) {
        let owed = text
            .iter()
            .position(|&byte| byte != b'\r' && byte != b' ')
            .filter(|&at| self.owes_line && text[at] == b'\n');
        self.owes_line = false;
        self.queue(&text[owed.map_or(0, |at| at + 1)..]);
    }

    pub fn send(&mut self, command: &Command, serial: usize) {
        self.send_raw(command.lead());
        lock(&self.log).lines.mark(command, serial);
        self.queue(command.text());
        self.owes_answers |= command.kind == Kind::Other;
        self.has_news |= command.kind != Kind::Exit;
    }

    /// Queues a marker, after which the output is treated as `mode` says.
    pub fn mark(&mut self, mode: Mode) {
        self.end_line();
        // cvc5 may print `success` after an echo. A first echo shows whether it does.
        let probe =
            if self.dialect == Dialect::Cvc5 { format!("(echo \"{}Probe\")", self.marker) } else { String::new() };
        self.queue(format!("{probe}(echo \"{}{mode:?}\")\n", self.marker).as_bytes());
        (self.pending, self.has_news) = (self.pending + 1, false);
    }

    /// Whether the solver has nothing left to print.
    pub fn is_idle(&self, prints_success: bool) -> bool {
        self.pending == 0 && !self.has_news && !prints_success
    }

    pub fn close(&mut self) {
        self.process.send(std::mem::take(&mut self.queued));
        self.process.close_input();
        self.is_closed = true;
    }

    /// Keeps the solver busy while a long script is read.
    pub fn flush_if_full(&mut self) {
        if self.queued.len() > 1 << 13 {
            self.process.send(std::mem::take(&mut self.queued));
        }
    }

    /// Sends what is queued. A solver answers only once it has seen the end of the line, which a stand-in leaves to
    /// its client, as the solver does.
    pub fn flush(&mut self) {
        if !self.is_stand_in {
            self.end_line();
        }
        if !self.queued.is_empty() {
            self.process.send(std::mem::take(&mut self.queued));
        }
    }
}

impl Drop for Primary {
    fn drop(&mut self) {
        let mut log = lock(&self.log);
        (log.is_abandoned, log.is_quiet) = (true, true);
    }
}

/// Where the relay stands in a pair of echoes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Echo {
    Plain,
    Probed { with_success: bool },
    SkipSuccess,
}

/// Runs on the thread that reads the solver's output.
struct Relay {
    setup: Setup,
    log: Arc<Mutex<Log>>,
    marker: String,
    mode: Mode,
    /// Until the first marker, any output shows that this is no solver.
    expects_silence: bool,
    line: Vec<u8>,
    captured: Vec<u8>,
    echo: Echo,
    /// What the solver calls the first line of its input, once that is known.
    first_line: Option<u32>,
    signal: Box<dyn Fn(Signal) + Send>,
}

impl Relay {
    fn take(&mut self, chunk: &[u8]) {
        if lock(&self.log).is_abandoned {
            return;
        }
        let mut forwarded = Vec::new();
        for part in chunk.split_inclusive(|&byte| byte == b'\n').chain(chunk.is_empty().then_some(chunk)) {
            self.line.extend_from_slice(part);
            let is_long = self.line.len() > if self.expects_silence { 4096 } else { MAX_HELD };
            if part.ends_with(b"\n") || chunk.is_empty() || is_long {
                let line = std::mem::take(&mut self.line);
                self.take_line(line, &mut forwarded);
            }
        }
        if !self.setup.output.write(&forwarded) || chunk.is_empty() {
            (self.signal)(Signal::Ended(std::mem::take(&mut self.captured)));
        }
    }

    fn take_line(&mut self, line: Vec<u8>, forwarded: &mut Vec<u8>) {
        let word = line.trim_ascii();
        let word = word.strip_prefix(b"\"").and_then(|rest| rest.strip_suffix(b"\"")).unwrap_or(word);
        let echo = std::mem::replace(&mut self.echo, Echo::Plain);
        match (word.strip_prefix(self.marker.as_bytes()), echo) {
            (Some(b"Probe"), _) => self.echo = Echo::Probed { with_success: false },
            (Some(mode), _) => {
                self.mode = [Mode::Forward, Mode::Capture]
                    .into_iter()
                    .find(|m| format!("{m:?}").as_bytes() == mode)
                    .unwrap_or(Mode::Discard);
                self.echo = if echo == (Echo::Probed { with_success: true }) { Echo::SkipSuccess } else { Echo::Plain };
                (self.expects_silence, lock(&self.log).is_quiet) = (false, false);
                self.setup.output.write(&std::mem::take(forwarded));
                (self.signal)(Signal::Marker(std::mem::take(&mut self.captured)));
            }
            (None, Echo::Probed { .. }) if word == b"success" => self.echo = Echo::Probed { with_success: true },
            (None, Echo::SkipSuccess) if word == b"success" => {}
            _ if self.expects_silence || self.captured.len() > MAX_HELD => {
                if !word.is_empty() {
                    lock(&self.log).is_abandoned = true;
                    (self.signal)(Signal::Garbage(line));
                }
            }
            _ if self.mode == Mode::Discard => {}
            _ => {
                if matches!(word, b"sat" | b"unsat" | b"unknown") {
                    lock(&self.log).said_sat = word == b"sat";
                }
                let line = if line.starts_with(b"(error \"") { self.relocate(line) } else { line };
                if self.mode == Mode::Capture { self.captured.extend(line) } else { forwarded.extend(line) }
            }
        }
    }

    /// Makes an error message point to the user's line, and notes the command that it is about.
    fn relocate(&mut self, mut message: Vec<u8>) -> Vec<u8> {
        lock(&self.log).has_error = true;
        let Some((range, line, column)) = position_in(&message) else { return message };
        let program = &self.setup.program;
        let counts_from_zero =
            || program.dialect == Dialect::Cvc5 && program.version().is_some_and(|text| text.contains(" 1.0."));
        let shift = 1 - *self.first_line.get_or_insert_with(|| u32::from(!counts_from_zero()));
        let mut log = lock(&self.log);
        let Some((user_line, serial)) = log.lines.locate(line + shift, column) else { return message };
        log.rejected.push(serial);
        let keeps_shift = self.setup.is_stand_in && self.setup.file.is_none();
        message.splice(range.clone(), (user_line - if keeps_shift { shift } else { 0 }).to_string().into_bytes());
        if let (Some(file), true) = (&self.setup.file, message[..range.start].ends_with(b"<stdin>:")) {
            message.splice(range.start - "<stdin>:".len()..range.start - 1, file.replace('"', "\"\"").into_bytes());
        }
        message
    }
}
