//! Cuts a solver's output into responses: a word on a line, or a list or a string over any number of lines.

use crate::smtlib::token::escapes_bar;

#[derive(Debug, Default)]
pub struct Responses {
    buffer: Vec<u8>,
    scanned: usize,
    depth: usize,
    /// The quote or bar that closes the string or symbol being read.
    closer: Option<u8>,
}

impl Responses {
    pub fn feed(&mut self, chunk: &[u8]) {
        self.buffer.extend_from_slice(chunk);
    }

    /// The output that is no whole response yet.
    pub fn pending(&self) -> &[u8] {
        &self.buffer
    }

    /// The next whole response, with its line break.
    pub fn next(&mut self) -> Option<Vec<u8>> {
        while let Some(&byte) = self.buffer.get(self.scanned) {
            self.scanned += 1;
            match (self.closer, byte) {
                (Some(b'|'), b'|') if self.buffer[..self.scanned].ends_with(b"\\|") => {
                    match self.buffer.get(self.scanned) {
                        Some(&next) => self.closer = escapes_bar(next).then_some(b'|'),
                        None => {
                            self.scanned -= 1;
                            return None;
                        }
                    }
                }
                (Some(closer), _) => self.closer = Some(closer).filter(|&closer| closer != byte),
                (None, b'"' | b'|') if self.depth > 0 || (byte == b'"' && self.scanned == 1) => {
                    self.closer = Some(byte)
                }
                (None, b'(') if self.depth > 0 || self.scanned == 1 => self.depth += 1,
                (None, b')') => self.depth = self.depth.saturating_sub(1),
                (None, b'\n') if self.depth == 0 => {
                    let rest = self.buffer.split_off(std::mem::take(&mut self.scanned));
                    return Some(std::mem::replace(&mut self.buffer, rest));
                }
                _ => {}
            }
        }
        None
    }
}
