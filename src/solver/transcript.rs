//! `--transcripts`: what each solver process was sent, as a script that can be replayed.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

static FOLDER: OnceLock<PathBuf> = OnceLock::new();
static COUNT: AtomicUsize = AtomicUsize::new(0);

/// From now on, each solver that this process starts has a transcript in the folder.
pub fn keep_in(folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    // Better to fail now than to leave nothing behind after a long run.
    tempfile::tempfile_in(folder)?;
    FOLDER.get_or_init(|| folder.to_owned());
    Ok(())
}

/// Does nothing unless transcripts are kept. A disk that is full ends a transcript, and not the run.
#[derive(Default)]
pub(super) struct Transcript(Option<File>);

impl Transcript {
    /// Its name has our process id, as a verifier starts many stand-ins, and its first line the solver's command.
    pub fn of(command: &Command, solver: &str) -> Transcript {
        let Some(folder) = FOLDER.get() else { return Transcript(None) };
        loop {
            let number = COUNT.fetch_add(1, Ordering::Relaxed) + 1;
            let path = folder.join(format!("{}-{number:03}-{solver}.smt2", std::process::id()));
            let file = match File::create_new(&path) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => continue,
                file => file.ok(),
            };
            log::debug!("the transcript of the next {solver} is {}", path.display());
            let words = [command.get_program()].into_iter().chain(command.get_args());
            let words = Vec::from_iter(words.map(|word| word.to_string_lossy().escape_debug().to_string()));
            let mut transcript = Transcript(file);
            transcript.note(format!("; {}\n", words.join(" ")).as_bytes());
            return transcript;
        }
    }

    pub fn note(&mut self, sent: &[u8]) {
        if self.0.as_mut().is_some_and(|file| file.write_all(sent).is_err()) {
            self.0 = None;
        }
    }
}
