//! H-PILoT's input language, read into terms and handed on as SMT-LIB commands.
//!
//! Text goes through `lexer` and `parser` to `syntax`, through `infer` to sorts, through `lower` and `nullability`
//! to terms, and through `commands` to a script.

mod commands;
mod infer;
mod lexer;
mod lower;
mod names;
mod nullability;
mod parser;
mod slots;
mod symbols;
mod syntax;
#[cfg(test)]
mod tests;

use crate::smtlib::{Command, to_text};
use crate::term::Terms;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Makes Real the sort of whatever has no declared one.
    pub real: bool,
    /// Marks every axiom as local, at the level that the declarations give it.
    pub assume_local: bool,
}

/// What is wrong with the input, and where. Lines and columns count from 1, columns in characters.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{line}:{column}: {cause}")]
pub struct LocError {
    pub line: u32,
    pub column: u32,
    pub cause: String,
}

type Read<T> = Result<T, LocError>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Position {
    line: u32,
    column: u32,
}

impl Position {
    fn error(self, cause: impl Into<String>) -> LocError {
        LocError { line: self.line, column: self.column, cause: cause.into() }
    }
}

/// The problem as a script from `set-logic` to `check-sat`. Each command is one line, and carries its source line.
pub fn translate(text: &[u8], options: Options) -> Result<Vec<Command>, LocError> {
    let text = to_text(text);
    let file = parser::parse(&text)?;
    let typing = infer::infer(&file, options.real)?;
    let terms = Terms::default();
    let mut problem = lower::lower(&terms, &file, &typing)?;
    nullability::add_premises(&terms, &mut problem);
    Ok(commands::write(&terms, &file, &problem, options.assume_local))
}
