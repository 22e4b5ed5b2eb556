//! The process of a replay. Nothing that it prints reaches the user unless it is asked for.

use super::lines::position_in;
use super::primary::Primary;
use super::relay::Setup;
use crate::smtlib::Command;
use crate::solver::{Pipes, Process, Received, SolverError};
use memchr::memmem;
use std::time::{Duration, Instant};

/// How the constants begin that stand for the elements of a sort.
pub const ELEMENT: &str = "lte!element!";

const MARKER: &str = "lte!replayed";

pub struct Replay {
    /// It ends when it is dropped.
    _process: Process,
    pipes: Pipes,
    /// Whether a question went unanswered, so that its answer could be taken for the next one's.
    is_broken: bool,
}

/// What a replay says to a command of the user's.
pub struct Answer {
    text: Vec<u8>,
    pub is_error: bool,
}

impl Answer {
    pub fn relay(&self, primary: &mut Primary) {
        if self.is_error {
            primary.note_error();
        }
        primary.output().write(&self.text);
    }
}

pub fn has_error(output: &[u8]) -> bool {
    output.split(|&byte| byte == b'\n').any(|line| line.starts_with(b"(error"))
}

impl Replay {
    pub fn start(setup: &Setup) -> Result<Replay, SolverError> {
        let (process, pipes) = Process::spawn(&setup.program, &setup.args)?;
        Ok(Replay { _process: process, pipes, is_broken: false })
    }

    /// What the solver prints for some commands, unless it ends or the deadline passes first.
    pub fn ask(&mut self, commands: &[u8], deadline: Option<Instant>) -> Option<Vec<u8>> {
        if std::mem::replace(&mut self.is_broken, true) {
            return None;
        }
        self.pipes.send([commands, format!("\n(echo \"{MARKER}\")\n").as_bytes()].concat());
        let mut text = Vec::new();
        loop {
            let left = deadline.map_or(Some(Duration::MAX), |end| end.checked_duration_since(Instant::now()))?;
            match self.pipes.receive(left) {
                Received::Output(chunk) => text.extend(chunk),
                Received::Nothing => continue,
                Received::Ended => return None,
            }
            let Some(whole) = text.strip_suffix(b"\n") else { continue };
            let last_line = memchr::memrchr(b'\n', whole).map_or(0, |at| at + 1);
            if memmem::find(&whole[last_line..], MARKER.as_bytes()).is_some() {
                text.truncate(last_line);
                self.is_broken = false;
                return Some(text);
            }
        }
    }

    /// Our names and our lines do not show in the answer.
    pub fn answer(&mut self, command: &Command, deadline: Option<Instant>) -> Option<Answer> {
        let mut text = self.ask(command.text(), deadline)?;
        if has_error(&text) {
            if let Some((line, _)) = position_in(&text) {
                text.splice(line.range, command.line.to_string().into_bytes());
            }
            return Some(Answer { text, is_error: true });
        }
        let ours = format!("(define-fun {ELEMENT}");
        let lines = text.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.starts_with(ours.as_bytes()));
        let text = lines.collect::<Vec<&[u8]>>().concat();
        memmem::find(&text, ELEMENT.as_bytes()).is_none().then_some(Answer { text, is_error: false })
    }
}
