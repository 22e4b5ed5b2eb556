//! Where the commands of a script come from.

use super::ScriptError;
use crate::smtlib::{Command, Piece, SplitError, Splitter, decode_stream, decode_text};
use std::io::Read;

pub enum Source {
    /// Text that is all there, such as a file. Nobody waits for an answer before its end.
    Whole(Box<dyn Read + Send>),
    /// Text that a client may write only after it has read our answers.
    Stream(Box<dyn Read + Send>),
    /// Whole text that is decoded already.
    Text(Vec<u8>),
    Commands(Vec<Command>),
}

/// What `Source::each` reports.
pub enum Event {
    Piece(Piece),
    /// The next read may block.
    Waiting,
}

impl Source {
    pub fn is_stream(&self) -> bool {
        matches!(self, Source::Stream(_))
    }

    /// Reports each piece of the input, the last being `Piece::End`. `visit` returns whether to go on.
    pub fn each(self, visit: &mut dyn FnMut(Event) -> Result<bool, ScriptError>) -> Result<(), ScriptError> {
        let input = match self {
            Source::Whole(input) | Source::Stream(input) => decode_stream(input),
            Source::Text(text) => decode_text(text),
            Source::Commands(commands) => {
                let on_lines = commands.into_iter().enumerate().map(|(index, command)| {
                    let lead = &b"\n"[..usize::from(index > 0)];
                    Piece::Command(Command::new([lead, command.text()].concat(), lead.len(), command.line))
                });
                for piece in on_lines.chain([Piece::End(b"\n".to_vec())]) {
                    if !visit(Event::Piece(piece))? {
                        break;
                    }
                }
                return Ok(());
            }
        };
        let mut splitter = Splitter::new(input.map_err(ScriptError::Read)?);
        loop {
            let mut stop = None;
            let piece = splitter.next(&mut || {
                stop = Some(visit(Event::Waiting)).filter(|result| !matches!(result, Ok(true)));
                stop.is_none()
            });
            let piece = match (stop, piece) {
                (Some(result), _) => return result.map(drop),
                (_, Err(SplitError::Io(error))) => return Err(ScriptError::Read(error)),
                (_, Err(error @ SplitError::TooLarge { line })) => {
                    return Err(ScriptError::Input { line, cause: error.to_string() });
                }
                (_, Ok(piece)) => piece,
            };
            let is_last = matches!(piece, Piece::End(_));
            if !visit(Event::Piece(piece))? || is_last {
                return Ok(());
            }
        }
    }
}
