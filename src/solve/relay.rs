//! Passes a solver's output on to the user, but for our markers and what they set apart.

use super::lines::{Lines, position_in};
use super::manner::Manner;
use super::output::Output;
use crate::solver::{Dialect, Program};
use crate::term::lock;
use std::ffi::OsString;
use std::io::Write;
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// The most output that is held back, as a line or as the answer to a check.
const MAX_HELD: usize = 1 << 28;

/// With more markers than this on their way, the solver is many rounds ahead. Its output is then left to gather for a
/// moment, as waking for each line takes longer than an easy check.
const MANY_MARKERS: usize = 16;
const GATHERING: Duration = Duration::from_micros(400);
/// How much of a solver's stderr `solve` passes on.
const MAX_STDERR: usize = 16 * 1024;
/// How the warnings begin that name a line. They are held back up to their end, or to this length.
const WARNINGS: [&[u8]; 3] = [b"WARNING: (", b"<stdin>:", b"; "];
const MAX_WARNING: usize = 4096;

/// What becomes of the output after a marker.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Forward,
    Capture,
    Discard,
}

impl Mode {
    /// The end of a marker.
    pub fn name(self) -> &'static str {
        match self {
            Mode::Forward => "Forward",
            Mode::Capture => "Capture",
            Mode::Discard => "Discard",
        }
    }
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
    pub manner: Manner,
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
    pub has_decided: bool,
    /// Whether its stderr is dropped.
    pub is_quiet: bool,
    pub is_abandoned: bool,
    /// Whether the solver calls the first line of its input 0, once that is known.
    counts_from_zero: Option<bool>,
}

impl Log {
    pub fn new(is_quiet: bool) -> Log {
        Log { is_quiet, ..Log::default() }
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
            expects_silence: setup.manner.polices_solver && !is_restart,
            line: Vec::new(),
            captured: Vec::new(),
            echo: Echo::Plain,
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
        } else if lock(&self.log).lines.markers_under_way() > MANY_MARKERS {
            std::thread::sleep(GATHERING);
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
                    .find(|m| m.name().as_bytes() == mode)
                    .unwrap_or(Mode::Discard);
                self.echo = if echo == (Echo::Probed { with_success: true }) { Echo::SkipSuccess } else { Echo::Plain };
                self.expects_silence = false;
                let mut log = lock(&self.log);
                log.is_quiet = false;
                log.lines.marker_returned();
                drop(log);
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
                    let mut log = lock(&self.log);
                    (log.said_sat, log.has_decided) = (word == b"sat", word != b"unknown");
                }
                let line = if line.starts_with(b"(error \"") { self.take_error(line) } else { line };
                if self.mode == Mode::Capture { self.captured.extend(line) } else { forwarded.extend(line) }
            }
        }
    }

    /// Notes the command that an error is about.
    fn take_error(&mut self, mut message: Vec<u8>) -> Vec<u8> {
        let serial = relocate(&mut message, &self.setup, &self.log);
        let mut log = lock(&self.log);
        log.has_error = true;
        log.rejected.extend(serial);
        message
    }
}

/// Passes a solver's stderr on, with the user's lines in its warnings.
pub struct Warnings {
    setup: Setup,
    log: Arc<Mutex<Log>>,
    line: Vec<u8>,
    room: usize,
}

impl Warnings {
    pub fn new(setup: &Setup, log: &Arc<Mutex<Log>>) -> Warnings {
        let room = if setup.manner.is_verbatim { usize::MAX } else { MAX_STDERR };
        Warnings { setup: setup.clone(), log: Arc::clone(log), line: Vec::new(), room }
    }

    /// An empty chunk is the end.
    pub fn take(&mut self, chunk: &[u8]) {
        if lock(&self.log).is_quiet {
            return;
        }
        let mut shown = Vec::new();
        for part in chunk.split_inclusive(|&byte| byte == b'\n').chain(chunk.is_empty().then_some(chunk)) {
            self.line.extend_from_slice(part);
            let may_be_warning =
                WARNINGS.iter().any(|start| self.line.starts_with(start) || start.starts_with(&self.line));
            let is_whole = part.ends_with(b"\n") || part.is_empty() || self.line.len() > MAX_WARNING;
            if may_be_warning && is_whole {
                relocate(&mut self.line, &self.setup, &self.log);
            }
            if is_whole || !may_be_warning {
                shown.append(&mut self.line);
            }
        }
        shown.truncate(self.room);
        self.room -= shown.len();
        // A closed stderr is no reason to stop.
        let _ = std::io::stderr().write_all(&shown);
    }
}

/// Makes a message point to the user's line. Returns the place in the script of the command there.
fn relocate(message: &mut Vec<u8>, setup: &Setup, log: &Mutex<Log>) -> Option<usize> {
    let (line, column) = position_in(message)?;
    let known = lock(log).counts_from_zero;
    let from_zero = known.unwrap_or_else(|| counts_from_zero(&setup.program));
    let mut log = lock(log);
    log.counts_from_zero = Some(from_zero);
    let place = log.lines.locate(line.value + u32::from(from_zero), column.value)?;
    // z3 counts one column more in its first line than in the others.
    let extra = setup.program.dialect == Dialect::Z3 && place.line == 1 && line.value > 1;
    message.splice(column.range, place.column.saturating_add(extra.into()).to_string().into_bytes());
    let keeps_shift = from_zero && setup.manner.is_verbatim && setup.file.is_none();
    let range = line.range;
    message.splice(range.clone(), (place.line - u32::from(keeps_shift)).to_string().into_bytes());
    if let (Some(file), true) = (&setup.file, message[..range.start].ends_with(b"<stdin>:")) {
        let name = if message.starts_with(b"(error") { file.replace('"', "\"\"") } else { file.clone() };
        message.splice(range.start - "<stdin>:".len()..range.start - 1, name.into_bytes());
    }
    Some(place.serial)
}

/// Whether the solver calls the first line of its standard input 0, as cvc5 1.0.3 does. Its versions differ, so it is
/// shown an error on the third line.
fn counts_from_zero(program: &Program) -> bool {
    let script = "(set-logic ALL)\n(assert true)\n(assert undeclared)\n";
    let message = || program.first_line(program.dialect.interactive_flags(), script);
    program.dialect == Dialect::Cvc5
        && message().and_then(|text| position_in(text.as_bytes())).is_some_and(|(line, _)| line.value == 2)
}
