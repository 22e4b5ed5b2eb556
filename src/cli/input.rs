//! The input file, as every command takes it.

use super::Failure;
use crate::script::Source;
use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

#[derive(Debug, clap::Args)]
#[group(skip)]
pub struct Input {
    /// The script; without one, or with -, standard input
    #[arg(value_name = "FILE")]
    file: Option<PathBuf>,
    /// Take every quantified assertion as marked `:local true`
    #[arg(long)]
    pub assume_local: bool,
}

impl Input {
    pub fn path(&self) -> Option<&Path> {
        self.file.as_deref().filter(|path| *path != Path::new("-"))
    }

    /// The name in messages.
    pub fn name(&self) -> String {
        self.path().map_or_else(|| "<stdin>".to_owned(), |path| path.display().to_string())
    }

    pub fn open(&self) -> Result<Source, Failure> {
        open(self.path()).map_err(|error| Failure::Message(format!("{}: cannot read: {error}", self.name())))
    }
}

/// A file, or standard input. What is no regular file may have a client at its other end.
pub fn open(path: Option<&Path>) -> io::Result<Source> {
    let file = match path {
        Some(path) => File::open(path)?,
        None => File::from(io::stdin().as_fd().try_clone_to_owned()?),
    };
    Ok(if file.metadata()?.is_file() { Source::Whole(Box::new(file)) } else { Source::Stream(Box::new(file)) })
}
