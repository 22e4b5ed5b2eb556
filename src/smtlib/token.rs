//! The tokens of one complete command or response, as ranges of its bytes.

use memchr::{memchr, memmem};
use std::ops::Range;

/// Parentheses, strings, quoted symbols and words. Comments and blanks are skipped.
#[derive(Clone)]
pub struct Tokens<'a> {
    text: &'a [u8],
    at: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Tokens { text, at: 0 }
    }

    /// The tokens' bytes in place of their ranges.
    pub fn words(self) -> impl Iterator<Item = &'a [u8]> {
        let text = self.text;
        self.map(move |range| &text[range])
    }

    /// The next token, or the whole list that it opens. A closing parenthesis is left unread.
    pub fn expression(&mut self) -> Option<Range<usize>> {
        let mut whole = self.next()?;
        let mut depth = match self.text[whole.start] {
            b'(' => 1_usize,
            b')' => {
                self.at = whole.start;
                return None;
            }
            _ => 0,
        };
        while depth > 0 {
            let token = self.next()?;
            match self.text[token.start] {
                b'(' => depth += 1,
                b')' => depth -= 1,
                _ => {}
            }
            whole.end = token.end;
        }
        Some(whole)
    }

    /// Moves past the next `byte` at or after `from`, or to the end.
    fn pass(&mut self, byte: u8, from: usize) {
        self.at = memchr(byte, &self.text[from..]).map_or(self.text.len(), |found| from + found + 1);
    }
}

impl Iterator for Tokens<'_> {
    type Item = Range<usize>;

    fn next(&mut self) -> Option<Range<usize>> {
        loop {
            let start = self.at;
            match self.text[start..] {
                [] => return None,
                [b' ' | b'\t' | b'\r' | b'\n' | 0x0b | 0x0c, ..] => self.at += 1,
                [b';', ..] => self.pass(b'\n', start),
                [b'#', b'|', ..] => {
                    self.at =
                        memmem::find(&self.text[start + 2..], b"|#").map_or(self.text.len(), |end| start + end + 4);
                }
                [first, ..] => {
                    self.at += 1;
                    match first {
                        b'(' | b')' => {}
                        b'|' => {
                            self.pass(b'|', self.at);
                            while self.text[..self.at].ends_with(b"\\|")
                                && self.text.get(self.at).is_some_and(|&next| escapes_bar(next))
                            {
                                self.pass(b'|', self.at);
                            }
                        }
                        b'"' => {
                            self.pass(b'"', self.at);
                            while self.text.get(self.at) == Some(&b'"') {
                                self.pass(b'"', self.at + 1);
                            }
                        }
                        _ => self.at += self.text[self.at..].iter().take_while(|&&byte| !ends_word(byte)).count(),
                    }
                    return Some(start..self.at);
                }
            }
        }
    }
}

/// Whether a quoted symbol goes on with this byte after `\|`. In z3 4.8 it always does, and in cvc5 1.4 never, but
/// where a script for cvc5 ends a symbol so, a blank or a parenthesis follows.
pub fn escapes_bar(next: u8) -> bool {
    !next.is_ascii_whitespace() && !matches!(next, b'(' | b')')
}

fn ends_word(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\r' | b'\n' | 0x0b | 0x0c | b'(' | b')' | b'"' | b'|' | b';')
}

/// The members of a list, or nothing if the text is no list.
pub fn members(text: &[u8]) -> Vec<&[u8]> {
    let mut tokens = Tokens::new(text);
    match tokens.next() {
        Some(first) if text[first.start] == b'(' => {
            std::iter::from_fn(|| tokens.expression()).map(|r| &text[r]).collect()
        }
        _ => Vec::new(),
    }
}

/// A symbol without the bars around it.
pub fn unquote(symbol: &[u8]) -> &[u8] {
    match symbol {
        [b'|', inner @ .., b'|'] => inner,
        _ => symbol,
    }
}
