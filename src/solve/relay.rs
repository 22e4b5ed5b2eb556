//! Passes a solver's output on to the user, but for our markers and what they set apart.

use super::lines::{Lines, position_in};
use super::output::Output;
use crate::solver::{Dialect, Program};
use crate::term::lock;
use std::ffi::OsString;
use std::sync::{Arc, Mutex};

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
    pub lines: Lines,
    /// The commands that were answered with an error.
    pub rejected: Vec<usize>,
    pub has_error: bool,
    pub said_sat: bool,
    /// Whether its stderr is dropped.
    pub is_quiet: bool,
    pub is_abandoned: bool,
}

/// Where the relay stands in a pair of echoes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Echo {
    Plain,
    Probed { with_success: bool },
    SkipSuccess,
}

/// Runs on the thread that reads the solver's output.
pub struct Relay {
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
    /// With `is_restart`, the output up to the first marker answers commands that were answered before.
    pub fn new(
        setup: &Setup,
        log: &Arc<Mutex<Log>>,
        marker: &str,
        is_restart: bool,
        signal: impl Fn(Signal) + Send + 'static,
    ) -> Relay {
        Relay {
            setup: setup.clone(),
            log: Arc::clone(log),
            marker: marker.to_owned(),
            mode: if is_restart { Mode::Discard } else { Mode::Forward },
            expects_silence: !setup.is_stand_in && !is_restart,
            line: Vec::new(),
            captured: Vec::new(),
            echo: Echo::Plain,
            first_line: None,
            signal: Box::new(signal),
        }
    }

    pub fn take(&mut self, chunk: &[u8]) {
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
        let Some((line, column)) = position_in(&message) else { return message };
        let program = &self.setup.program;
        let shift = 1 - *self.first_line.get_or_insert_with(|| u32::from(!counts_from_zero(program)));
        let mut log = lock(&self.log);
        let Some(place) = log.lines.locate(line.value + shift, column.value) else { return message };
        log.rejected.push(place.serial);
        // z3 counts one column more in its first line than in the others.
        let extra = program.dialect == Dialect::Z3 && place.line == 1 && line.value > 1;
        message.splice(column.range, place.column.saturating_add(extra.into()).to_string().into_bytes());
        let (range, keeps_shift) = (line.range, self.setup.is_stand_in && self.setup.file.is_none());
        message.splice(range.clone(), (place.line - if keeps_shift { shift } else { 0 }).to_string().into_bytes());
        if let (Some(file), true) = (&self.setup.file, message[..range.start].ends_with(b"<stdin>:")) {
            message.splice(range.start - "<stdin>:".len()..range.start - 1, file.replace('"', "\"\"").into_bytes());
        }
        message
    }
}

/// Whether the solver calls the first line of its standard input 0, as cvc5 1.0.3 does. Its versions differ, so it is
/// shown an error on the third line.
fn counts_from_zero(program: &Program) -> bool {
    let script = "(set-logic ALL)\n(assert true)\n(assert undeclared)\n";
    let message = || program.first_line(program.dialect.interactive_flags(), script);
    program.dialect == Dialect::Cvc5
        && message().and_then(|text| position_in(text.as_bytes())).is_some_and(|(line, _)| line.value == 2)
}
