//! What is wrong with a command, and where.

#[derive(Clone, Debug, thiserror::Error)]
#[error("{cause}")]
pub struct ReadError {
    pub cause: String,
    /// The line breaks before the innermost list around the fault.
    pub lines: Option<u32>,
    /// The symbol at fault.
    pub symbol: Option<String>,
}

impl ReadError {
    pub(super) fn new(cause: impl Into<String>) -> ReadError {
        ReadError { cause: cause.into(), lines: None, symbol: None }
    }

    pub(super) fn malformed(what: &str) -> ReadError {
        ReadError::new(format!("{what} is malformed"))
    }

    pub(super) fn about(symbol: &str, cause: String) -> ReadError {
        ReadError { symbol: Some(symbol.to_owned()), ..ReadError::new(cause) }
    }

    /// The line of the fault in the command that was read.
    pub fn line(&self, command: &super::Command) -> u32 {
        let from = command.line.saturating_add(self.lines.unwrap_or(0));
        let text = command.text();
        let is_culprit = |word: &[u8]| Some(&*super::to_text(super::token::unquote(word))) == self.symbol.as_deref();
        let uses = super::token::Tokens::new(text).filter(|token| is_culprit(&text[token.clone()]));
        uses.take(1000).map(|token| command.line_at(token.start)).find(|&line| line >= from).unwrap_or(from)
    }
}

pub(super) type Read<T> = Result<T, ReadError>;
