//! The options that keep a record of a run, in `solve` and in the stand-ins.

use super::Failure;
use super::filter::refuse_overwrite;
use crate::solver::transcript;
use crate::{engine, limits, logging, opinion};
use std::path::{Path, PathBuf};

#[derive(Debug, clap::Args)]
pub struct Records {
    /// Add a line to this file for each round, proposal and event of the race
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
    /// Keep what each solver is sent in this folder, as scripts that can be replayed
    #[arg(long, value_name = "DIR")]
    transcripts: Option<PathBuf>,
}

impl Records {
    /// Opens them, and checks the limits that the environment sets. `input` is the script's file, if it has one.
    pub fn start(&self, input: Option<&Path>, is_verbose: bool) -> Result<(), Failure> {
        limits::check(&Vec::from_iter(engine::technique_names().into_iter().chain(opinion::names())))
            .map_err(Failure::Message)?;
        let unwritable = |path: &Path, error| Failure::Message(format!("cannot write to {}: {error}", path.display()));
        if let Some(path) = &self.log {
            refuse_overwrite(input, path)?;
        }
        let path = self.log.as_deref();
        logging::start(path, is_verbose).map_err(|error| unwritable(path.unwrap_or(Path::new("stderr")), error))?;
        if let Some(folder) = &self.transcripts {
            transcript::keep_in(folder).map_err(|error| unwritable(folder, error))?;
        }
        Ok(())
    }
}
