//! The result of a check as a value, for the library.

use super::report::Report;
use super::win::Last;
use crate::engine::{Evidence, Outcome};

pub struct Summary {
    pub line: u32,
    pub result: Finding,
}

pub enum Finding {
    Sat(Evidence),
    Unsat,
    Unknown(String),
    /// The solver has refused the command at this line, so any answer is about another problem.
    Refused(u32),
}

impl Report<'_> {
    pub fn summary(&self, last: &Last) -> Summary {
        let line = self.command.line;
        let rejected = self.primary.stack.entries.iter().find(|entry| entry.is_rejected);
        let is_unsat = matches!(last, Last::Engine(win) if win.outcome == Outcome::Unsat)
            || self.checked.answer.as_ref().is_some_and(|answer| answer.starts_with(b"unsat"));
        let result = match (rejected, self.evidence(last), last) {
            (Some(entry), ..) => Finding::Refused(entry.command.line),
            (_, Some(evidence), _) => Finding::Sat(evidence),
            (.., Last::Unknown { reason, .. }) => Finding::Unknown(reason.clone()),
            _ if is_unsat => Finding::Unsat,
            _ => Finding::Refused(line),
        };
        Summary { line, result }
    }
}
