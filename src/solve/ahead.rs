//! Sends the solver several checks at once, if the input holds them already.
//!
//! Waiting for each answer takes several times as long as an easy check. So the solver may be some *rounds* ahead, each
//! of commands that change the assertions and a check. Its output is kept back, and the driver goes through the same
//! commands in their order. A check that the solver does not decide at once is then raced like any other.

use super::relay::Signal;
use crate::script::Stack;
use crate::smtlib::{Kind, Piece};
use std::collections::VecDeque;

/// The most rounds. They are sent again if the solver has to be restarted.
const MAX_ROUNDS: usize = 128;

#[derive(Default)]
pub struct Ahead {
    /// How many of the next pieces of the input the solver has got.
    pieces: usize,
    /// Whether it has got the piece that the driver is at.
    has_present: bool,
    /// What it has signalled about later pieces.
    pub early: VecDeque<Signal>,
}

impl Ahead {
    /// Takes the whole rounds at the start of the input, and returns how many pieces they have.
    pub fn take_rounds<'a>(&mut self, input: impl Iterator<Item = &'a Piece>, stack: &Stack) -> usize {
        let mut rounds = 0;
        for (piece, count) in input.zip(1..) {
            match piece {
                Piece::Blank(_) => {}
                Piece::Command(command) if stack.inspect(command).0 => break,
                Piece::Command(command) if command.kind == Kind::Check => {
                    self.pieces = count;
                    rounds += 1;
                }
                Piece::Command(command)
                    if matches!(command.kind, Kind::Assert | Kind::Declare | Kind::Push | Kind::Pop) => {}
                _ => break,
            }
            if rounds == MAX_ROUNDS {
                break;
            }
        }
        self.pieces
    }

    /// Notes that the driver has come to the next piece.
    pub fn advance(&mut self) {
        self.has_present = self.pieces > 0;
        self.pieces = self.pieces.saturating_sub(1);
    }

    /// Notes that the present piece is done with.
    pub fn leave(&mut self) {
        self.has_present = false;
    }

    pub fn has_present(&self) -> bool {
        self.has_present
    }

    /// Whether the solver has got pieces after the present one.
    pub fn has_later(&self) -> bool {
        self.pieces > 0
    }
}
