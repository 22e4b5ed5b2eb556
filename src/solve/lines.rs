//! Maps positions in the text that a solver gets back to the user's commands and lines.

use crate::smtlib::Command;

#[derive(Clone, Copy, Debug)]
struct Start {
    line: u32,
    column: u32,
    user_line: u32,
    serial: usize,
}

#[derive(Debug)]
pub struct Lines {
    starts: Vec<Start>,
    line: u32,
    column: u32,
}

impl Default for Lines {
    fn default() -> Lines {
        Lines { starts: Vec::new(), line: 1, column: 0 }
    }
}

impl Lines {
    /// Accounts for text that is sent.
    pub fn advance(&mut self, text: &[u8]) {
        self.line = self.line.saturating_add(memchr::memchr_iter(b'\n', text).count() as u32);
        self.column = match memchr::memrchr(b'\n', text) {
            Some(last) => (text.len() - last - 1) as u32,
            None => self.column.saturating_add(text.len() as u32),
        };
    }

    pub fn is_at_line_start(&self) -> bool {
        self.column == 0
    }

    /// Notes that a command starts here.
    pub fn mark(&mut self, command: &Command, serial: usize) {
        self.starts.push(Start { line: self.line, column: self.column, user_line: command.line, serial });
    }

    /// The user's line, and the position in the script of the command there.
    pub fn locate(&self, line: u32, column: u32) -> Option<(u32, usize)> {
        let before = self.starts.partition_point(|start| (start.line, start.column) < (line, column.max(1)));
        let start = self.starts.get(before.checked_sub(1)?)?;
        Some((start.user_line.saturating_add(line - start.line), start.serial))
    }
}

/// Where an error message names a position: the range of the line number, the line and the column.
/// z3 writes `line 3 column 7`, and cvc5 `<stdin>:3.7`.
pub fn position_in(message: &[u8]) -> Option<(std::ops::Range<usize>, u32, u32)> {
    let number = |from: usize| {
        let end = from + message.get(from..)?.iter().take_while(|byte| byte.is_ascii_digit()).count();
        Some((from..end, str::from_utf8(&message[from..end]).ok()?.parse::<u32>().ok()?))
    };
    [(&b"(error \"line "[..], " column ".len()), (b"<stdin>:", 1)].into_iter().find_map(|(before, gap)| {
        let (range, line) = number(memchr::memmem::find(message, before)? + before.len())?;
        Some((range.clone(), line, number(range.end + gap)?.1))
    })
}
