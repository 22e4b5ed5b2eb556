//! The input file, as every command takes it.

use super::Failure;
use crate::loc;
use crate::script::Source;
use crate::smtlib::decode_stream;
use std::fs::File;
use std::io::{self, Read};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Language {
    /// SMT-LIB
    Smt2,
    /// H-PILoT's input language
    Loc,
}

#[derive(Debug, clap::Args)]
#[group(skip)]
pub struct Input {
    /// The script; without one, or with -, standard input
    #[arg(value_name = "FILE")]
    file: Option<PathBuf>,
    /// Take every quantified assertion as marked `:local true`
    #[arg(long)]
    pub assume_local: bool,
    /// The language of the input [default: loc if FILE ends in .loc, otherwise smt2]
    #[arg(long, value_enum)]
    lang: Option<Language>,
    /// In a .loc file, make Real the default sort in place of Int
    #[arg(long)]
    real: bool,
}

impl Input {
    pub fn path(&self) -> Option<&Path> {
        self.file.as_deref().filter(|path| *path != Path::new("-"))
    }

    /// The name in messages.
    pub fn name(&self) -> String {
        self.path().map_or_else(|| "<stdin>".to_owned(), |path| path.display().to_string())
    }

    fn language(&self) -> Language {
        let is_loc = self.path().and_then(Path::extension).is_some_and(|ending| ending.eq_ignore_ascii_case("loc"));
        self.lang.unwrap_or(if is_loc { Language::Loc } else { Language::Smt2 })
    }

    pub fn open(&self) -> Result<Source, Failure> {
        let name = self.name();
        let unreadable = |error: io::Error| Failure::Message(format!("{name}: cannot read: {error}"));
        match self.language() {
            Language::Smt2 if self.real => Err(Failure::Message(format!(
                "{name}: --real is for H-PILoT's language; add --lang loc if this is written in it"
            ))),
            Language::Smt2 => open(self.path()).map_err(unreadable),
            Language::Loc => {
                let mut text = Vec::new();
                file(self.path()).and_then(|file| decode_stream(file)?.read_to_end(&mut text)).map_err(unreadable)?;
                let options = loc::Options { real: self.real, assume_local: self.assume_local };
                let commands = loc::translate(&text, options);
                commands.map(Source::Commands).map_err(|error| Failure::Message(format!("{name}:{error}")))
            }
        }
    }
}

fn file(path: Option<&Path>) -> io::Result<File> {
    match path {
        Some(path) => File::open(path),
        None => Ok(File::from(io::stdin().as_fd().try_clone_to_owned()?)),
    }
}

/// A file, or standard input. What is no regular file may have a client at its other end.
pub fn open(path: Option<&Path>) -> io::Result<Source> {
    let file = file(path)?;
    Ok(if file.metadata()?.is_file() { Source::Whole(Box::new(file)) } else { Source::Stream(Box::new(file)) })
}
