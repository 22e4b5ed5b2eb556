//! The library's interface.

use crate::filter::{Emit, Filter, FilterOptions};
use crate::script::{ScriptError, Source};
use crate::solve::{self, Driver, Output};
use crate::solver::{Dialect, Program};
use crate::term::lock;
use std::io::{self, Write};
use std::path::PathBuf;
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

/// How scripts are rewritten and solved. The defaults are those of the command line.
#[derive(Clone, Debug, Default)]
pub struct Options {
    assume_local: bool,
    strict: bool,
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

    /// Rewrites the marked axioms of a script for z3, as `lte-prep FILE` does. It needs no solver.
    pub fn rewrite(&self, script: &str) -> Result<String, Error> {
        let options =
            FilterOptions { emit: Emit::Patterns, guards: true, target: Dialect::Z3, assume_local: self.assume_local };
        let mut text = Vec::new();
        Filter::new(options, &mut text, Box::new(|_, _| {})).run(Source::Text(script.into())).map_err(Error)?;
        Ok(String::from_utf8_lossy(&text).into_owned())
    }

    /// Runs a script as `lte-prep solve` does, and returns the responses. They include any `(error ...)` of the solver.
    pub fn solve(&self, script: &str) -> Result<String, Error> {
        let program =
            self.solver.as_deref().map_or_else(Program::first, Program::named).map_err(|error| Error(error.into()))?;
        let options = solve::Options {
            timeout: self.timeout,
            strict: self.strict,
            assume_local: self.assume_local,
            ..solve::Options::new(vec![program])
        };
        let responses = Responses::default();
        Driver::new(options, Output::new(responses.clone()), Box::new(|_, _| {}))
            .run(Source::Text(script.into()))
            .map_err(Error)?;
        Ok(String::from_utf8_lossy(&lock(&responses.0)).into_owned())
    }
}

#[derive(Clone, Default)]
struct Responses(Arc<Mutex<Vec<u8>>>);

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
