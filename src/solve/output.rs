//! Where responses and notes go. Each is shared between threads.

use crate::script::{Notes, ScriptError};
use crate::solver::resources;
use crate::term::lock;
use std::io::{self, Write};
use std::sync::{Arc, Mutex};

#[derive(Clone)]
pub struct Output(Arc<Mutex<State>>);

struct State {
    sink: Box<dyn Write + Send>,
    failure: Option<io::Error>,
    is_untouched: bool,
}

impl Output {
    pub fn new(sink: impl Write + Send + 'static) -> Output {
        Output(Arc::new(Mutex::new(State { sink: Box::new(sink), failure: None, is_untouched: true })))
    }

    /// Writes and flushes. Returns whether the output still works; `check` has the error.
    pub fn write(&self, bytes: &[u8]) -> bool {
        let state = &mut *lock(&self.0);
        state.is_untouched &= bytes.is_empty();
        if state.failure.is_none() {
            state.failure = state.sink.write_all(bytes).and_then(|()| state.sink.flush()).err();
        }
        state.failure.is_none()
    }

    pub fn line(&self, text: &str) -> Result<(), ScriptError> {
        self.write(&[&crate::smtlib::to_bytes(text), &b"\n"[..]].concat());
        self.check()
    }

    /// Whether nothing has been written.
    pub fn is_untouched(&self) -> bool {
        lock(&self.0).is_untouched
    }

    pub fn check(&self) -> Result<(), ScriptError> {
        match &lock(&self.0).failure {
            Some(error) => Err(ScriptError::Write(io::Error::new(error.kind(), error.to_string()))),
            None => Ok(()),
        }
    }
}

#[derive(Clone)]
pub struct SharedNotes(Arc<Mutex<Notes>>);

impl SharedNotes {
    pub fn new(notes: Notes) -> SharedNotes {
        SharedNotes(Arc::new(Mutex::new(notes)))
    }

    pub fn tell(&self, line: Option<u32>, text: &str) {
        resources::essential(|| lock(&self.0)(line, text));
    }

    pub fn boxed(&self) -> Notes {
        let notes = self.clone();
        Box::new(move |line, text| notes.tell(line, text))
    }
}
