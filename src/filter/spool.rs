//! Output that has to wait, as a fault further on must keep all of it from the solver.

use std::fs::File;
use std::io::{self, Read, Seek, Write};

/// How much output waits in memory.
const IN_MEMORY: usize = 4 << 20;

/// The older part of the waiting output, in a file without a name.
#[derive(Default)]
pub(super) struct Spool {
    file: Option<File>,
    length: u64,
    /// Without a usable folder for temporary files, the output stays in memory.
    has_failed: bool,
}

impl Spool {
    /// Takes the bytes of a long text, but for the last, which tells whether a line has ended.
    pub fn relieve(&mut self, text: &mut Vec<u8>) {
        if text.len() > IN_MEMORY && !self.has_failed {
            let taken = text.len() - 1;
            match self.append(&text[..taken]) {
                Ok(()) => drop(text.drain(..taken)),
                Err(_) => self.has_failed = true,
            }
        }
    }

    fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile()?),
        };
        file.write_all(bytes)?;
        self.length += bytes.len() as u64;
        Ok(())
    }

    pub fn write_to(self, sink: &mut dyn Write) -> io::Result<()> {
        let Some(mut file) = self.file else { return Ok(()) };
        file.rewind()?;
        io::copy(&mut io::BufReader::with_capacity(1 << 16, file.take(self.length)), sink).map(drop)
    }
}
