//! Maps positions in the text that a solver gets back to the user's commands and lines.

use crate::smtlib::Command;
use std::collections::VecDeque;
use std::ops::Range;

#[derive(Clone, Copy, Debug)]
struct Start {
    line: u32,
    column: u32,
    user_line: u32,
    user_column: u32,
    serial: usize,
}

#[derive(Debug)]
pub struct Lines {
    starts: VecDeque<Start>,
    /// The lines of the markers that are on their way, after that of the last one which came back.
    markers: VecDeque<u32>,
    line: u32,
    column: u32,
    /// The column without our markers and line breaks.
    user_column: u32,
}

/// A place in the user's text.
pub struct Place {
    pub line: u32,
    pub column: u32,
    /// The position in the script of the command there.
    pub serial: usize,
}

impl Default for Lines {
    fn default() -> Lines {
        Lines { starts: VecDeque::new(), markers: [0].into(), line: 1, column: 0, user_column: 0 }
    }
}

impl Lines {
    /// Accounts for text that is sent.
    pub fn advance(&mut self, text: &[u8]) {
        self.line = self.line.saturating_add(memchr::memchr_iter(b'\n', text).count() as u32);
        self.column = column_after(self.column, text);
    }

    /// Accounts for text of the user's, whether or not all of it is sent.
    pub fn advance_user(&mut self, text: &[u8]) {
        self.user_column = column_after(self.user_column, text);
    }

    pub fn is_at_line_start(&self) -> bool {
        self.column == 0
    }

    /// Notes that a command starts here.
    pub fn mark(&mut self, command: &Command, serial: usize) {
        let Lines { line, column, user_column, .. } = *self;
        self.starts.push_back(Start { line, column, user_line: command.line, user_column, serial });
        self.advance_user(command.text());
    }

    /// Notes that a marker is sent on this line.
    pub fn marker_sent(&mut self) {
        self.markers.push_back(self.line);
    }

    /// Forgets the commands before the previous marker. A warning about a later one may still be in the other pipe.
    pub fn marker_returned(&mut self) {
        let previous = self.markers.pop_front().unwrap_or(0);
        self.starts.drain(..self.starts.partition_point(|start| start.line < previous));
    }

    pub fn markers_under_way(&self) -> usize {
        self.markers.len().saturating_sub(1)
    }

    pub fn locate(&self, line: u32, column: u32) -> Option<Place> {
        let before = self.starts.partition_point(|start| (start.line, start.column) < (line, column.max(1)));
        let start = self.starts.get(before.checked_sub(1)?)?;
        let column =
            if line == start.line { (column - start.column).saturating_add(start.user_column) } else { column };
        Some(Place { line: start.user_line.saturating_add(line - start.line), column, serial: start.serial })
    }
}

fn column_after(column: u32, text: &[u8]) -> u32 {
    match memchr::memrchr(b'\n', text) {
        Some(last) => (text.len() - last - 1) as u32,
        None => column.saturating_add(text.len() as u32),
    }
}

/// A number in a message.
pub struct Number {
    pub range: Range<usize>,
    pub value: u32,
}

/// What stands before the line in the solvers' errors and warnings, and between the line and the column.
const POSITIONS: [(&str, &str); 4] =
    [("(error \"line ", " column "), ("<stdin>:", "."), ("WARNING: (", ","), (" line: ", " position: ")];

/// The line and the column that a message names.
pub fn position_in(message: &[u8]) -> Option<(Number, Number)> {
    let number = |from: usize| {
        let end = from + message.get(from..)?.iter().take_while(|byte| byte.is_ascii_digit()).count();
        Some(Number { range: from..end, value: str::from_utf8(&message[from..end]).ok()?.parse().ok()? })
    };
    POSITIONS.into_iter().find_map(|(before, between)| {
        let line = number(memchr::memmem::find(message, before.as_bytes())? + before.len())?;
        message[line.range.end..].strip_prefix(between.as_bytes())?;
        let column = number(line.range.end + between.len())?;
        Some((line, column))
    })
}

pub fn line_in(message: &[u8]) -> Option<u32> {
    position_in(message).map(|(line, _)| line.value)
}
