//! One command as the user wrote it, and what kind it is.

use super::token::{Tokens, members};
use std::sync::Arc;

/// A command with the blanks and comments before it.
#[derive(Clone, Debug)]
pub struct Command {
    bytes: Arc<[u8]>,
    start: usize,
    /// The line of the opening parenthesis, from 1.
    pub line: u32,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Assert,
    /// Declares or defines a symbol or a sort.
    Declare,
    SetLogic,
    SetOption,
    SetInfo,
    Push,
    Pop,
    Reset,
    ResetAssertions,
    /// `check-sat` or `check-sat-assuming`.
    Check,
    Exit,
    /// A solver's own command that changes the problem in a way not modelled here.
    Unsupported,
    /// A question, or a command that is not known.
    Other,
}

impl Command {
    /// `bytes[start..]` is the command, and the bytes before it are blanks and comments.
    pub fn new(bytes: Vec<u8>, start: usize, line: u32) -> Command {
        let mut command = Command { bytes: bytes.into(), start, line, kind: Kind::Other };
        command.kind = match command.head() {
            b"assert" => Kind::Assert,
            b"declare-fun" | b"declare-const" | b"declare-sort" | b"declare-datatype" | b"declare-datatypes"
            | b"define-fun" | b"define-const" | b"define-sort" | b"define-fun-rec" | b"define-funs-rec" => {
                Kind::Declare
            }
            b"set-logic" => Kind::SetLogic,
            b"set-option" => Kind::SetOption,
            b"set-info" => Kind::SetInfo,
            b"push" => Kind::Push,
            b"pop" => Kind::Pop,
            b"reset" => Kind::Reset,
            b"reset-assertions" => Kind::ResetAssertions,
            b"check-sat" | b"check-sat-assuming" => Kind::Check,
            b"exit" => Kind::Exit,
            b"minimize" | b"maximize" | b"include" | b"rule" | b"constraint" | b"assume" | b"model-add"
            | b"model-del" => Kind::Unsupported,
            head if ["assert-", "declare-", "define", "block-model", "synth-"]
                .iter()
                .any(|p| head.starts_with(p.as_bytes())) =>
            {
                Kind::Unsupported
            }
            _ => Kind::Other,
        };
        command
    }

    /// A command that is not from the input, placed at `line`.
    pub fn from_text(text: &str, line: u32) -> Command {
        Command::new(super::to_bytes(text).into_owned(), 0, line)
    }

    /// The same place and leading comments, with another text.
    pub fn with_text(&self, text: &[u8]) -> Command {
        Command::new([self.lead(), text].concat(), self.start, self.line)
    }

    /// The same command with more blanks and comments before it.
    pub fn after(self, lead: &[u8]) -> Command {
        if lead.is_empty() {
            self
        } else {
            Command { bytes: [lead, &self.bytes].concat().into(), start: lead.len() + self.start, ..self }
        }
    }

    pub fn text(&self) -> &[u8] {
        &self.bytes[self.start..]
    }

    /// The blanks and comments before the command.
    pub fn lead(&self) -> &[u8] {
        &self.bytes[..self.start]
    }

    /// The lead and the command.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn head(&self) -> &[u8] {
        Tokens::new(self.text()).words().nth(1).unwrap_or_default()
    }

    /// The argument at `index`, or nothing.
    pub fn arg(&self, index: usize) -> &[u8] {
        members(self.text()).get(index + 1).copied().unwrap_or_default()
    }

    /// The number of scopes of a `push` or `pop`.
    pub fn count(&self) -> Option<usize> {
        match self.arg(0) {
            [] => Some(1),
            digits => str::from_utf8(digits).ok()?.parse().ok(),
        }
    }

    /// The line of the byte at `offset` in the text.
    pub fn line_at(&self, offset: usize) -> u32 {
        self.line.saturating_add(memchr::memchr_iter(b'\n', &self.text()[..offset]).count() as u32)
    }
}
