//! The one channel that the main thread waits on: for input, for the solver, and for work in the background.

use super::relay::Signal;
use crate::script::{Event, ScriptError, Source};
use crate::smtlib::{Kind, Piece};
use crate::solver::resources;
use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, Sender, SyncSender, channel, sync_channel};
use std::time::Instant;

/// How many batches of input are read before they are needed. Beyond that the client has to wait, as it would for the solver.
const BATCHES_AHEAD: usize = 2;

enum Message {
    Input(Vec<Piece>),
    InputFailed(ScriptError),
    /// From the solver process with this number.
    Solver(usize, Signal),
    Wake,
}

pub struct Inbox {
    sender: Sender<Message>,
    messages: Receiver<Message>,
    input: VecDeque<Result<Piece, ScriptError>>,
    /// Holds a ticket for each batch that has been sent and is not used up. `received` of them are in `input`.
    tickets: Option<Receiver<()>>,
    received: usize,
    /// Counts the solver processes, so that a late signal from an earlier one is known.
    generation: usize,
}

/// Ends the main thread's wait.
#[derive(Clone)]
pub struct Waker(Sender<Message>);

impl Waker {
    pub fn wake(&self) {
        // The script may have ended already.
        let _ = self.0.send(Message::Wake);
    }
}

impl Inbox {
    pub fn new() -> Inbox {
        let (sender, messages) = channel();
        Inbox { sender, messages, input: VecDeque::new(), tickets: None, received: 0, generation: 0 }
    }

    pub fn waker(&self) -> Waker {
        Waker(self.sender.clone())
    }

    /// Starts to read the input. With `in_one_batch`, a fault anywhere in it comes before any command.
    pub fn read(&mut self, source: Source, in_one_batch: bool) -> Result<(), ScriptError> {
        let (sender, (ticket_sender, tickets)) = (self.sender.clone(), sync_channel(BATCHES_AHEAD));
        self.tickets = Some(tickets);
        resources::spawn_small(move || read_input(source, &sender, &ticket_sender, in_one_batch))
            .map_err(ScriptError::Read)
    }

    /// Where a new solver process sends its signals. Those of the earlier ones are dropped from now on.
    pub fn connect(&mut self) -> impl Fn(Signal) + Send + 'static {
        self.generation += 1;
        let (sender, generation) = (self.sender.clone(), self.generation);
        move |signal| drop(sender.send(Message::Solver(generation, signal)))
    }

    /// The next piece of the input, if it has come.
    pub fn next_piece(&mut self) -> Result<Option<Piece>, ScriptError> {
        if self.input.is_empty() {
            let used = std::mem::take(&mut self.received);
            self.tickets.iter().flat_map(Receiver::try_iter).take(used).for_each(drop);
        }
        self.input.pop_front().transpose()
    }

    /// The pieces that have come, and are still to be taken.
    pub fn upcoming(&self) -> impl Iterator<Item = &Piece> {
        self.input.iter().map_while(|piece| piece.as_ref().ok())
    }

    /// Waits for one message, up to a deadline. Input is queued.
    pub fn receive(&mut self, deadline: Option<Instant>) -> Option<Signal> {
        let message = match deadline {
            Some(deadline) => self.messages.recv_timeout(deadline.saturating_duration_since(Instant::now())).ok(),
            None => self.messages.recv().ok(),
        };
        match message? {
            Message::Input(pieces) => {
                self.received += 1;
                self.input.extend(pieces.into_iter().map(Ok));
            }
            Message::InputFailed(error) => self.input.push_back(Err(error)),
            Message::Solver(generation, signal) if generation == self.generation => return Some(signal),
            Message::Solver(..) | Message::Wake => {}
        }
        None
    }
}

fn read_input(source: Source, sender: &Sender<Message>, tickets: &SyncSender<()>, in_one_batch: bool) {
    let mut batch = Vec::new();
    let result = source.each(&mut |event| match event {
        Event::Piece(Piece::Stray { line, cause, .. }) if in_one_batch => Err(ScriptError::Input { line, cause }),
        Event::Piece(piece) => {
            let is_exit = matches!(&piece, Piece::Command(command) if command.kind == Kind::Exit);
            batch.push(piece);
            Ok(!is_exit)
        }
        Event::Waiting if in_one_batch || batch.is_empty() => Ok(true),
        Event::Waiting => {
            Ok(tickets.send(()).is_ok() && sender.send(Message::Input(std::mem::take(&mut batch))).is_ok())
        }
    });
    // The script may have ended already.
    if result.is_ok() || !in_one_batch {
        let _ = sender.send(Message::Input(batch));
    }
    if let Err(error) = result {
        let _ = sender.send(Message::InputFailed(error));
    }
}
