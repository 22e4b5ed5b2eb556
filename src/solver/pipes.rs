//! The three pipes of a solver. They are polled together, so a solver that floods or stops reading blocks nobody, and
//! whoever waits for an answer needs no thread for it.

use super::resources;
use super::transcript::Transcript;
use crate::term::lock;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{OFlags, fcntl_setfl};
use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::OwnedFd;
use std::process::Child;
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// How much of the solver's stderr an error message quotes.
const STDERR_TAIL: usize = 400;
/// How long stderr may stay open after stdout has ended.
const LAST_WORDS: Duration = Duration::from_secs(2);
/// Not every system takes a longer one.
const LONGEST_WAIT: Duration = Duration::from_secs(24 * 3600);

/// The end of what a solver has written to stderr.
pub type Tail = Arc<Mutex<Vec<u8>>>;

type Listener = Box<dyn FnMut(&[u8]) + Send>;

pub enum Received<'a> {
    Output(&'a [u8]),
    /// No output has come yet. It may be worth waiting again.
    Nothing,
    Ended,
}

pub struct Pipes {
    stdin: Option<File>,
    queued: VecDeque<u8>,
    /// Whether the input ends with what is queued.
    is_closing: bool,
    stdout: Option<File>,
    stderr: Option<File>,
    tail: Tail,
    on_stderr: Option<Listener>,
    buffer: Vec<u8>,
    transcript: Transcript,
}

impl Pipes {
    pub(super) fn of(child: &mut Child, tail: Tail, transcript: Transcript) -> Pipes {
        fn file(pipe: Option<impl Into<OwnedFd>>) -> Option<File> {
            pipe.map(|pipe| pipe.into().into())
        }
        let stdin = file(child.stdin.take());
        if let Some(pipe) = &stdin {
            // It fails only for a descriptor that is not open.
            let _ = fcntl_setfl(pipe, OFlags::NONBLOCK);
        }
        Pipes {
            stdin,
            queued: VecDeque::new(),
            is_closing: false,
            stdout: file(child.stdout.take()),
            stderr: file(child.stderr.take()),
            tail,
            on_stderr: None,
            buffer: vec![0; 1 << 16],
            transcript,
        }
    }

    /// Queues input, which `receive` writes. A solver that is gone shows by the end of its output.
    pub fn send(&mut self, bytes: Vec<u8>) {
        self.transcript.note(&bytes);
        if self.queued.is_empty() { self.queued = bytes.into() } else { self.queued.extend(bytes) }
    }

    pub fn close_input(&mut self) {
        self.is_closing = true;
    }

    /// Writes what the solver takes, and waits for output up to a limit.
    pub fn receive(&mut self, limit: Duration) -> Received<'_> {
        if self.stdout.is_none() {
            return Received::Ended;
        }
        self.write();
        if !self.wait(limit) {
            return Received::Nothing;
        }
        let count = read(&mut self.stdout, &mut self.buffer);
        if self.stdout.is_some() {
            return if count > 0 { Received::Output(&self.buffer[..count]) } else { Received::Nothing };
        }
        (self.stdin, self.queued) = (None, VecDeque::new());
        let start = Instant::now();
        while let Some(left) = LAST_WORDS.checked_sub(start.elapsed()).filter(|_| self.stderr.is_some()) {
            self.wait(left);
        }
        Received::Ended
    }

    /// Hands the pipes to two threads, for output that nobody waits for. `on_output` gets an empty chunk at the end.
    /// The input ends when the sender is dropped.
    pub fn into_background(
        mut self,
        mut on_output: impl FnMut(&[u8]) + Send + 'static,
        on_stderr: impl FnMut(&[u8]) + Send + 'static,
    ) -> io::Result<Sender<Vec<u8>>> {
        let (mut stdin, (input, chunks)) = (self.stdin.take().ok_or(ErrorKind::BrokenPipe)?, channel::<Vec<u8>>());
        fcntl_setfl(&stdin, OFlags::empty())?;
        let mut transcript = std::mem::take(&mut self.transcript);
        resources::spawn_small(move || {
            for chunk in chunks {
                transcript.note(&chunk);
                if stdin.write_all(&chunk).is_err() {
                    return;
                }
            }
        })?;
        self.on_stderr = Some(Box::new(on_stderr));
        resources::spawn_small(move || {
            loop {
                match self.receive(Duration::MAX) {
                    Received::Output(chunk) => on_output(chunk),
                    Received::Nothing => {}
                    Received::Ended => return on_output(&[]),
                }
            }
        })?;
        Ok(input)
    }

    fn write(&mut self) {
        while let Some(stdin) = self.stdin.as_mut().filter(|_| !self.queued.is_empty()) {
            match stdin.write(self.queued.as_slices().0) {
                Ok(count) => drop(self.queued.drain(..count)),
                Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => return,
                Err(_) => self.stdin = None,
            }
        }
        if self.is_closing {
            self.stdin = None;
        }
    }

    /// Waits for any pipe, and takes what has come on stderr. Returns whether stdout can be read.
    fn wait(&mut self, limit: Duration) -> bool {
        let stdin = self.stdin.as_ref().filter(|_| !self.queued.is_empty());
        let pipes =
            [(self.stdout.as_ref(), PollFlags::IN), (self.stderr.as_ref(), PollFlags::IN), (stdin, PollFlags::OUT)];
        let mut watched = Vec::from_iter(pipes.iter().filter_map(|&(pipe, events)| Some(PollFd::new(pipe?, events))));
        // If the call fails, none of them is ready.
        let _ = poll(&mut watched, Timespec::try_from(limit.min(LONGEST_WAIT)).ok().as_ref());
        let mut ready = watched.iter().map(|pipe| !pipe.revents().is_empty());
        let [has_output, has_stderr, _] = pipes.map(|(pipe, _)| pipe.is_some() && ready.next() == Some(true));
        if has_stderr {
            let count = read(&mut self.stderr, &mut self.buffer);
            self.on_stderr.iter_mut().for_each(|listener| listener(&self.buffer[..count]));
            let mut tail = lock(&self.tail);
            tail.extend_from_slice(&self.buffer[count.saturating_sub(STDERR_TAIL)..count]);
            let excess = tail.len().saturating_sub(STDERR_TAIL);
            tail.drain(..excess);
        }
        has_output
    }
}

/// Reads from a pipe that is ready, and closes it at its end.
fn read(pipe: &mut Option<File>, buffer: &mut [u8]) -> usize {
    match pipe.as_mut().map(|pipe| pipe.read(buffer)) {
        Some(Ok(count)) if count > 0 => return count,
        Some(Err(error)) if error.kind() == ErrorKind::Interrupted => {}
        _ => *pipe = None,
    }
    0
}
