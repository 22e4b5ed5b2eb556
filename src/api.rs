//! The library's interface.

use crate::engine;
use crate::filter::{Emit, Filter, FilterOptions};
use crate::script::{Notes, ScriptError, Source};
use crate::solve::{self, Driver, Finding, Output, Summary};
use crate::solver::{Dialect, Program, SolverError};
use crate::term::lock;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::mpsc::channel;
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// Bad input, or a solver that is missing or failed.
#[derive(Debug, thiserror::Error)]
#[error("{prefix}{0}", prefix = if self.line().is_some() { "line " } else { "" })]
pub struct Error(ScriptError);

impl Error {
    /// The line of the script that is at fault, from 1.
    pub fn line(&self) -> Option<u32> {
        if let ScriptError::Input { line, .. } = self.0 { Some(line) } else { None }
    }
}

/// The answer to a check.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    Sat,
    Unsat,
    Unknown,
}

/// What a `sat` rests on, from the weakest to the strongest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Evidence {
    /// Some axiom is local only by its mark.
    Marked,
    /// Every axiom is in a class that is known to be local.
    Recognised,
    /// The solver has confirmed a total model, or said `sat` on the unchanged problem.
    Checked,
}

/// The result of one `check-sat` or `check-sat-assuming`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Check {
    /// The line of the command, from 1.
    pub line: u32,
    pub verdict: Verdict,
    /// Set for `sat`.
    pub evidence: Option<Evidence>,
    /// Set for `unknown`.
    pub reason: Option<String>,
    /// What `lte-prep solve` has written to stderr since the check before, up to this answer.
    pub notes: Vec<String>,
}

/// How scripts are rewritten and solved. The defaults are those of the command line.
#[derive(Clone, Debug, Default)]
pub struct Options {
    assume_local: bool,
    strict: bool,
    recognise: bool,
    deterministic: bool,
    solver: Option<PathBuf>,
    timeout: Option<Duration>,
}

impl Options {
    /// Takes every quantified assertion as marked.
    #[must_use]
    pub fn assume_local(self, assume_local: bool) -> Options {
        Options { assume_local, ..self }
    }

    /// Never answers `sat` on the strength of a mark alone.
    #[must_use]
    pub fn strict(self, strict: bool) -> Options {
        Options { strict, ..self }
    }

    /// Has `rewrite` take the axioms that are known to be local, marked or not, and no others. That needs a solver.
    #[must_use]
    pub fn recognise(self, recognise: bool) -> Options {
        Options { recognise, ..self }
    }

    /// Gives the same responses however busy the machine is, as under a resource limit.
    #[must_use]
    pub fn deterministic(self, deterministic: bool) -> Options {
        Options { deterministic, ..self }
    }

    /// `z3`, `cvc5`, `yices` or a path. The default is the first of them on `PATH`.
    #[must_use]
    pub fn solver(self, solver: impl Into<PathBuf>) -> Options {
        Options { solver: Some(solver.into()), ..self }
    }

    /// The time for each check, after which its answer is `unknown`.
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Options {
        Options { timeout: Some(timeout), ..self }
    }

    /// Rewrites the marked axioms of a script for z3, as `lte-prep FILE` does.
    pub fn rewrite(&self, script: &str) -> Result<String, Error> {
        let options =
            FilterOptions { emit: Emit::Patterns, guards: true, target: Dialect::Z3, assume_local: self.assume_local };
        let mut text = Vec::new();
        let mut filter = Filter::new(options, &mut text, Box::new(|_, _| {}));
        if self.recognise {
            filter.recognise_with(&self.program()?);
        }
        filter.run(Source::Text(script.into())).map_err(Error)?;
        drop(filter);
        Ok(String::from_utf8_lossy(&text).into_owned())
    }

    /// Runs a script as `lte-prep solve` does, and returns the responses. They include any `(error ...)` of the solver.
    pub fn solve(&self, script: &str) -> Result<String, Error> {
        let responses = Responses::default();
        self.driver(&responses, Box::new(|_, _| {}))?.run(Source::Text(script.into())).map_err(Error)?;
        Ok(responses.text())
    }

    /// Runs a script as `solve` does, and returns the result of each check. It is an error if the solver refuses a
    /// check, or an assertion or a declaration in its scope.
    pub fn checks(&self, script: &str) -> Result<Vec<Check>, Error> {
        let (responses, notes) = (Responses::default(), Arc::<Mutex<Vec<String>>>::default());
        let told = Arc::clone(&notes);
        let note = move |line: Option<u32>, text: &str| {
            lock(&told).push(line.map_or_else(|| text.to_owned(), |line| format!("line {line}: {text}")));
        };
        let (mut driver, (sender, summaries)) = (self.driver(&responses, Box::new(note))?, channel());
        driver.on_check =
            Some(Box::new(move |summary| drop(sender.send((summary, std::mem::take(&mut *lock(&notes)))))));
        let ending = driver.run(Source::Text(script.into())).map_err(Error)?;
        let mut checks = Vec::new();
        for (Summary { line, result }, notes) in summaries.try_iter() {
            let (verdict, evidence, reason) = match result {
                Finding::Sat(evidence) => (Verdict::Sat, Some(Evidence::of(evidence)), None),
                Finding::Unsat => (Verdict::Unsat, None, None),
                Finding::Unknown(reason) => (Verdict::Unknown, None, Some(reason)),
                Finding::Refused(line) => return Err(responses.refusal(Some(line))),
            };
            checks.push(Check { line, verdict, evidence, reason, notes });
        }
        if ending.has_error && ending.is_cut_short {
            return Err(responses.refusal(None));
        }
        Ok(checks)
    }

    fn program(&self) -> Result<Program, Error> {
        self.solver.as_deref().map_or_else(Program::first, Program::named).map_err(|error| Error(error.into()))
    }

    fn driver(&self, responses: &Responses, notes: Notes) -> Result<Driver, Error> {
        let options = solve::Options {
            timeout: self.timeout,
            strict: self.strict,
            deterministic: self.deterministic,
            assume_local: self.assume_local,
            ..solve::Options::new(vec![self.program()?])
        };
        Ok(Driver::new(options, Output::new(responses.clone()), notes))
    }
}

impl Evidence {
    fn of(evidence: engine::Evidence) -> Evidence {
        match evidence {
            engine::Evidence::Marked => Evidence::Marked,
            engine::Evidence::Recognised => Evidence::Recognised,
            engine::Evidence::Checked => Evidence::Checked,
        }
    }
}

#[derive(Clone, Default)]
struct Responses(Arc<Mutex<Vec<u8>>>);

impl Responses {
    fn text(&self) -> String {
        String::from_utf8_lossy(&lock(&self.0)).into_owned()
    }

    /// The solver's error about the command that starts at a line, or else its last.
    fn refusal(&self, line: Option<u32>) -> Error {
        let text = self.text();
        let errors = Vec::from_iter(text.lines().filter_map(|line| line.strip_prefix("(error \"")));
        let line_of = |error: &str| solve::line_in(format!("(error \"{error}").as_bytes());
        let own = errors.iter().find(|error| line.is_some() && line_of(error) >= line);
        let error = own.or(errors.last()).copied().unwrap_or_default();
        let cause = format!("the solver refuses this command: {}", error.trim_end_matches("\")"));
        Error(match line.or_else(|| line_of(error)) {
            Some(line) => ScriptError::Input { line, cause },
            None => SolverError::Failed(cause).into(),
        })
    }
}

impl Write for Responses {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        lock(&self.0).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_string_is_never_read_as_utf16() {
        let script = "(\0)\n(check-sat)\n";
        assert_eq!(Options::default().rewrite(script).unwrap(), script);
    }
}
