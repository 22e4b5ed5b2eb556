//! Cuts a stream into commands. It returns at a closing parenthesis without reading on,
//! so that a client on a pipe gets its answer.

use super::Command;
use std::io::{self, Read};

/// The size of the largest command.
const MAX_COMMAND: usize = 1 << 30;

#[derive(Debug, thiserror::Error)]
pub enum SplitError {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("this command is larger than the limit of 1 GiB")]
    TooLarge { line: u32 },
}

#[derive(Debug)]
pub enum Piece {
    Command(Command),
    /// Text that is no command: `bytes` ends with it, and `cause` says what is wrong.
    Stray {
        bytes: Vec<u8>,
        line: u32,
        cause: String,
    },
    /// Blanks and comments after which the input pauses. A solver needs the line break before it answers.
    Blank(Vec<u8>),
    /// The blanks and comments after the last command.
    End(Vec<u8>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Code,
    Hash,
    Comment,
    Block,
    BlockBar,
    String,
    Symbol,
    /// In a quoted symbol, after `\`.
    Backslash,
    /// After `\|`, which may or may not end a quoted symbol.
    BackslashBar,
}

pub struct Splitter<R> {
    input: R,
    buffer: Box<[u8]>,
    at: usize,
    end: usize,
    line: u32,
}

impl<R: Read> Splitter<R> {
    pub fn new(input: R) -> Self {
        Splitter { input, buffer: vec![0; 1 << 16].into(), at: 0, end: 0, line: 1 }
    }

    /// The next piece. `before_wait` runs before each read, which may block, and returns whether to read on.
    pub fn next(&mut self, before_wait: &mut dyn FnMut() -> bool) -> Result<Piece, SplitError> {
        let mut bytes = Vec::new();
        if let Some(piece) = self.skip_lead(&mut bytes, before_wait)? {
            return Ok(piece);
        }
        let (start, line) = (bytes.len(), self.line);
        let (mut state, mut depth, mut opened) = (State::Code, 0_usize, line);
        while self.fill(before_wait)? {
            let chunk = &self.buffer[self.at..self.end];
            let mut used = chunk.len();
            for (offset, &byte) in chunk.iter().enumerate() {
                if state == State::BackslashBar {
                    state = if super::token::escapes_bar(byte) { State::Symbol } else { State::Code };
                }
                if state == State::Code && !matches!(byte, b'(' | b')' | b'"' | b'|' | b';' | b'#' | b'\n') {
                    continue;
                }
                self.line = self.line.saturating_add(u32::from(byte == b'\n'));
                if matches!(state, State::Code | State::Hash) {
                    opened = self.line;
                    depth = depth + usize::from(byte == b'(') - usize::from(byte == b')');
                }
                state = step(state, byte);
                if depth == 0 {
                    used = offset + 1;
                    break;
                }
            }
            bytes.extend_from_slice(&chunk[..used]);
            self.at += used;
            if depth == 0 {
                return Ok(Piece::Command(Command::new(bytes, start, line)));
            }
            if bytes.len() > MAX_COMMAND {
                return Err(SplitError::TooLarge { line });
            }
        }
        let (line, cause) = match state {
            State::String => (opened, "this string is never closed".to_owned()),
            State::Symbol | State::Backslash => (opened, "this quoted symbol is never closed".to_owned()),
            State::Block | State::BlockBar => (opened, "this block comment is never closed".to_owned()),
            _ => (line, format!("unbalanced parenthesis: the command that starts here lacks {depth} `)`")),
        };
        Ok(Piece::Stray { bytes, line, cause })
    }

    /// Reads up to an opening parenthesis, or returns what comes in its place.
    fn skip_lead(
        &mut self,
        bytes: &mut Vec<u8>,
        before_wait: &mut dyn FnMut() -> bool,
    ) -> Result<Option<Piece>, SplitError> {
        let mut state = State::Code;
        let mut word: Vec<u8> = Vec::new();
        loop {
            if self.at == self.end && state == State::Code && word.is_empty() && !bytes.is_empty() {
                return Ok(Some(Piece::Blank(std::mem::take(bytes))));
            }
            let next = self.fill(before_wait)?.then(|| self.buffer[self.at]);
            let in_word = matches!(state, State::Code | State::Hash);
            let word_ends = next.is_none_or(|byte| byte.is_ascii_whitespace() || b"();".contains(&byte));
            if !word.is_empty() && (word_ends || word.len() > 200) {
                let shown = String::from_utf8_lossy(&word).escape_debug().to_string();
                let column = bytes.iter().rev().take_while(|&&byte| byte != b'\n').count() + 1;
                let place = if bytes.contains(&b'\n') { format!(" at column {column}") } else { String::new() };
                bytes.append(&mut word);
                return Ok(Some(self.stray(bytes, format!("expected a command, found `{shown}`{place}"))));
            }
            let byte = match next {
                None if matches!(state, State::Block | State::BlockBar) => {
                    return Ok(Some(self.stray(bytes, "a block comment is never closed".to_owned())));
                }
                None => return Ok(Some(Piece::End(std::mem::take(bytes)))),
                Some(b'(') if in_word => return Ok(None),
                Some(byte) => byte,
            };
            self.at += 1;
            self.line = self.line.saturating_add(u32::from(byte == b'\n'));
            if in_word && !word_ends {
                word.push(byte);
                if word == b"#|" {
                    bytes.append(&mut word);
                    state = State::Block;
                } else if is_invisible(&word) {
                    word.clear();
                }
                continue;
            }
            bytes.push(byte);
            if in_word && byte == b')' {
                return Ok(Some(self.stray(bytes, "unbalanced parenthesis: this `)` closes nothing".to_owned())));
            }
            if bytes.len() > MAX_COMMAND {
                return Err(SplitError::TooLarge { line: self.line });
            }
            state = step(state, byte);
        }
    }

    fn stray(&self, bytes: &mut Vec<u8>, cause: String) -> Piece {
        Piece::Stray { bytes: std::mem::take(bytes), line: self.line, cause }
    }

    /// Makes a byte available, unless the input has ended.
    fn fill(&mut self, before_wait: &mut dyn FnMut() -> bool) -> io::Result<bool> {
        while self.at == self.end {
            if !before_wait() {
                return Ok(false);
            }
            match self.input.read(&mut self.buffer) {
                Ok(0) => return Ok(false),
                Ok(count) => (self.at, self.end) = (0, count),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(true)
    }
}

/// The lexical state after `byte`. A doubled quote closes a string and opens it again.
fn step(state: State, byte: u8) -> State {
    match (state, byte) {
        (State::Hash, b'|') => State::Block,
        (State::Symbol | State::Backslash, b'\\') => State::Backslash,
        (State::Backslash, b'|') => State::BackslashBar,
        (State::Backslash, _) => State::Symbol,
        (State::Code | State::Hash, b'"') => State::String,
        (State::Code, b'|') => State::Symbol,
        (State::Code | State::Hash, b';') => State::Comment,
        (State::Code | State::Hash, b'#') => State::Hash,
        (State::Block | State::BlockBar, b'|') => State::BlockBar,
        (State::Hash, _)
        | (State::BlockBar, b'#')
        | (State::Comment, b'\n')
        | (State::String, b'"')
        | (State::Symbol, b'|') => State::Code,
        (State::BlockBar, _) => State::Block,
        _ => state,
    }
}

/// Characters that editors and web pages leave behind, and the end-of-file mark of DOS.
fn is_invisible(word: &[u8]) -> bool {
    let invisible = |c: char| {
        c.is_whitespace()
            || matches!(c, '\u{1a}' | '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}' | '\u{feff}')
    };
    word == [0xa0] || str::from_utf8(word).is_ok_and(|text| text.chars().all(invisible))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pieces(text: &str) -> Vec<String> {
        let mut splitter = Splitter::new(text.as_bytes());
        std::iter::from_fn(|| match splitter.next(&mut || true).unwrap() {
            Piece::Command(command) => Some(format!("{}:{}", command.line, String::from_utf8_lossy(command.text()))),
            Piece::Stray { line, cause, .. } => Some(format!("{line}:{cause}")),
            Piece::Blank(_) => Some(String::new()),
            Piece::End(_) => None,
        })
        .filter(|piece| !piece.is_empty())
        .collect()
    }

    #[test]
    fn parentheses_in_strings_symbols_and_comments_do_not_count() {
        let text = "; (\n(a \")\"\")\" |)| ; )\n #| ) |# #x1)#| ( |#\u{200b}\n(b)";
        assert_eq!(pieces(text), ["2:(a \")\"\")\" |)| ; )\n #| ) |# #x1)", "4:(b)"]);
    }

    #[test]
    fn faults_are_named_with_their_line() {
        assert_eq!(pieces("(a)\n)")[1], "2:unbalanced parenthesis: this `)` closes nothing");
        assert_eq!(pieces("\n(a (b\n")[0], "2:unbalanced parenthesis: the command that starts here lacks 2 `)`");
        assert_eq!(pieces("(a\n\"b)\n")[0], "2:this string is never closed");
        assert_eq!(pieces("\n x(a)"), ["2:expected a command, found `x` at column 2", "2:(a)"]);
    }
}
