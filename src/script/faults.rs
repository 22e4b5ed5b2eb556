//! Tells a fault in the input from a command that only lte-prep cannot read.

use super::{ScriptError, Stack, State};
use crate::smtlib::{Kind, to_text};
use crate::solver::{Dialect, Process, Program, Received};
use std::time::{Duration, Instant};

const MARKER: &str = "lte!command ";
const PATIENCE: Duration = Duration::from_secs(20);

impl Stack {
    /// Fails at the first command that the reader cannot read and the solver rejects. Without a solver that takes the
    /// user's text, that is the first with a symbol at fault. Every entry has to be read first.
    pub fn refuse_faults(&self, solver: Option<&Program>) -> Result<(), ScriptError> {
        let unread = |index: usize| match &self.entries[index].state {
            State::Unreadable(error) => Some(error),
            _ => None,
        };
        let Some(last) = (0..self.entries.len()).rfind(|&index| unread(index).is_some()) else { return Ok(()) };
        let faulty = match solver.filter(|solver| solver.dialect.takes_quantifiers()) {
            Some(solver) => self.rejected(solver, last)?.into_iter().find(|&index| unread(index).is_some()),
            None => (0..=last).find(|&index| unread(index).is_some_and(|error| error.symbol.is_some())),
        };
        match faulty.and_then(|index| Some((&self.entries[index].command, unread(index)?))) {
            Some((command, error)) => Err(ScriptError::Input { line: error.line(command), cause: error.cause.clone() }),
            None => Ok(()),
        }
    }

    /// The indices of the entries up to `last` that a solver answers with an error.
    fn rejected(&self, solver: &Program, last: usize) -> Result<Vec<usize>, ScriptError> {
        let logic = self.settings.commands().into_iter().find(|command| command.kind == Kind::SetLogic);
        let default: &[u8] = if solver.dialect == Dialect::Cvc5 { b"(set-logic ALL)" } else { b"" };
        let mut text = logic.map_or(default, |logic| logic.text()).to_vec();
        for (index, entry) in self.entries[..=last].iter().enumerate() {
            // Only these are known to do nothing but speak to the solver.
            if matches!(entry.command.kind, Kind::Assert | Kind::Declare) || entry.command.head().starts_with(b"de") {
                text.extend([format!("\n(echo \"{MARKER}{index}\")\n").as_bytes(), entry.command.text()].concat());
            }
        }
        let (_process, mut pipes) = Process::spawn(solver, solver.dialect.interactive_flags())?;
        pipes.send([&text[..], b"\n"].concat());
        pipes.close_input();
        let (mut output, start) = (Vec::new(), Instant::now());
        while let Some(left) = PATIENCE.checked_sub(start.elapsed()) {
            match pipes.receive(left) {
                Received::Output(chunk) => output.extend(chunk),
                Received::Nothing => {}
                Received::Ended => break,
            }
        }
        let (mut rejected, mut current) = (Vec::new(), None);
        for line in to_text(&output).lines() {
            match line.trim_matches('"').strip_prefix(MARKER) {
                Some(index) => current = index.parse::<usize>().ok().filter(|&index| index <= last),
                None => rejected.extend(current.filter(|_| line.starts_with("(error"))),
            }
        }
        Ok(rejected)
    }
}
