//! One solver process that gets the user's own commands.
//!
//! Commands stream to it and its output streams back, with no round trip for each. Only where lte-prep has something
//! to say does it wait for the solver to catch up, by having it echo a marker.

use super::relay::{Log, Mode, Relay, Setup, Signal};
use crate::smtlib::{Command, Kind};
use crate::solver::{Dialect, Process, SolverError};
use crate::term::lock;
use std::io::Write;
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex};

/// How much of a solver's stderr `solve` passes on.
const MAX_STDERR: usize = 16 * 1024;

pub struct Conversation {
    pub process: Process,
    /// None, once the input is closed.
    input: Option<Sender<Vec<u8>>>,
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
}

impl Conversation {
    /// Starts the solver. `earlier` holds commands that have been answered already, each with its place in the script.
    pub fn start(
        setup: &Setup,
        earlier: Option<Vec<(Command, usize)>>,
        signal: impl Fn(Signal) + Send + 'static,
    ) -> Result<Conversation, SolverError> {
        let is_restart = earlier.is_some();
        let log = Arc::new(Mutex::new(Log { is_quiet: is_restart, ..Log::default() }));
        let marker = format!("lte!{:x}!", std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), 0));
        let mut relay = Relay::new(setup, &log, &marker, is_restart, signal);
        let (stderr_log, mut room) = (Arc::clone(&log), if setup.is_stand_in { usize::MAX } else { MAX_STDERR });
        let on_stderr = move |chunk: &[u8]| {
            let shown = &chunk[..if lock(&stderr_log).is_quiet { 0 } else { chunk.len().min(room) }];
            room -= shown.len();
            // A closed stderr is no reason to stop.
            let _ = std::io::stderr().write_all(shown);
        };
        let (process, pipes) = Process::spawn(&setup.program, &setup.args)?;
        let input = pipes.into_background(move |chunk| relay.take(chunk), on_stderr);
        let mut conversation = Conversation {
            input: Some(input.map_err(|error| setup.program.cannot_start(&error))?),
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
        };
        for (command, serial) in earlier.into_iter().flatten() {
            conversation.send(&command, serial);
            conversation.end_line();
        }
        if is_restart || !setup.is_stand_in {
            conversation.mark(Mode::Forward);
        }
        Ok(conversation)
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
        lock(&self.log).lines.advance_user(text);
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

    /// A solver that is gone shows by the end of its output.
    fn send_queued(&mut self) {
        let queued = std::mem::take(&mut self.queued);
        if let Some(input) = self.input.as_ref().filter(|_| !queued.is_empty()) {
            let _ = input.send(queued);
        }
    }

    pub fn close(&mut self) {
        self.send_queued();
        self.input = None;
    }

    pub fn is_closed(&self) -> bool {
        self.input.is_none()
    }

    /// Keeps the solver busy while a long script is read.
    pub fn flush_if_full(&mut self) {
        if self.queued.len() > 1 << 13 {
            self.send_queued();
        }
    }

    /// Sends what is queued. A solver answers only once it has seen the end of the line, which a stand-in leaves to
    /// its client, as the solver does.
    pub fn flush(&mut self) {
        if !self.is_stand_in {
            self.end_line();
        }
        self.send_queued();
    }
}

impl Drop for Conversation {
    fn drop(&mut self) {
        let mut log = lock(&self.log);
        (log.is_abandoned, log.is_quiet) = (true, true);
    }
}
