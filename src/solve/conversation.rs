//! One solver process that gets the user's own commands.
//!
//! Commands stream to it and its output streams back, with no round trip for each. Only where lte-prep has something
//! to say does it wait for the solver to catch up, by having it echo a marker.

use super::relay::{Log, Mode, Relay, Setup, Signal, Warnings};
use crate::smtlib::{Command, Kind};
use crate::solver::{Dialect, Process, SolverError};
use crate::term::lock;
use std::ffi::OsString;
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex};

/// After this many bytes a marker is due. It shows how far the solver has come, and what can be forgotten.
const BYTES_BETWEEN_MARKERS: usize = 1 << 17;

pub struct Conversation {
    pub process: Process,
    /// None, once the input is closed.
    input: Option<Sender<Vec<u8>>>,
    pub log: Arc<Mutex<Log>>,
    dialect: Dialect,
    is_verbatim: bool,
    marker: String,
    queued: Vec<u8>,
    /// The bytes since the last marker.
    unmarked: usize,
    /// Whether a line break went out that the user's text has yet to bring.
    owes_line: bool,
    /// The markers that are on their way.
    pub pending: usize,
    /// Whether a command that may print something was sent after the last marker.
    has_news: bool,
    /// Whether a question has been sent since the solver was last caught up with.
    pub owes_answers: bool,
    /// Whether a check whose answer is not waited for has been sent since then.
    pub has_open_check: bool,
}

impl Conversation {
    /// Starts the solver. `earlier` holds commands that have been answered already, each with its place in the script.
    pub fn start(
        setup: &Setup,
        time_limit: Option<OsString>,
        earlier: Option<Vec<(Command, usize)>>,
        signal: impl Fn(Signal) + Send + 'static,
    ) -> Result<Conversation, SolverError> {
        let is_restart = earlier.is_some();
        let log = Arc::new(Mutex::new(Log::new(is_restart)));
        let marker = format!("lte!{:x}!", std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), 0));
        let mut relay = Relay::new(setup, &log, &marker, is_restart, signal);
        let mut warnings = Warnings::new(setup, &log);
        let (process, pipes) = Process::spawn(&setup.program, &Vec::from_iter(setup.args.iter().chain(&time_limit)))?;
        let input = pipes.into_background(move |chunk| relay.take(chunk), move |chunk| warnings.take(chunk));
        let mut conversation = Conversation {
            input: Some(input.map_err(|error| setup.program.cannot_start(&error))?),
            process,
            log,
            dialect: setup.program.dialect,
            is_verbatim: setup.manner.is_verbatim,
            marker,
            queued: Vec::new(),
            unmarked: 0,
            owes_line: false,
            pending: 0,
            has_news: false,
            owes_answers: false,
            has_open_check: false,
        };
        for (command, serial) in earlier.into_iter().flatten() {
            conversation.send(&command, serial);
            conversation.end_line();
        }
        if is_restart || setup.manner.polices_solver {
            conversation.mark(Mode::Forward);
        }
        Ok(conversation)
    }

    fn queue(&mut self, text: &[u8]) {
        lock(&self.log).lines.advance(text);
        self.queued.extend_from_slice(text);
        self.unmarked += text.len();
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

    /// Queues commands of ours, on a line of their own.
    pub fn send_own(&mut self, text: &str) {
        self.end_line();
        self.queue(text.as_bytes());
        self.queue(b"\n");
    }

    /// Queues a marker, after which the output is treated as `mode` says.
    pub fn mark(&mut self, mode: Mode) {
        self.mark_ahead(mode);
        self.pending += 1;
    }

    /// `mark`, for a marker that is not waited for yet.
    pub fn mark_ahead(&mut self, mode: Mode) {
        self.end_line();
        lock(&self.log).lines.marker_sent();
        // cvc5 may print `success` after an echo. A first echo shows whether it does.
        let probe = (self.dialect == Dialect::Cvc5).then_some("Probe");
        let mut text = String::with_capacity(96);
        for word in probe.into_iter().chain([mode.name()]) {
            text.extend(["(echo \"", &self.marker, word, "\")"]);
        }
        self.send_own(&text);
        self.has_news = false;
        self.unmarked = 0;
    }

    pub fn is_marker_due(&self) -> bool {
        self.unmarked > BYTES_BETWEEN_MARKERS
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
        if !self.is_verbatim {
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
