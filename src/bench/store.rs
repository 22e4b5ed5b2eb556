//! The results file: a header line, then one line of JSON for each run, appended as the run ends.

use super::record::{FORMAT, Header, Run, Settings, Shard, VERSION};
use super::{BenchError, Results};
use rustix::fs::{FlockOperation, flock};
use serde::{Deserialize, Serialize};
use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

/// What to do with a results file that is already there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Existing {
    Refuse,
    Resume,
    Overwrite,
}

/// A results file that is open for appending, and locked.
pub struct Store {
    file: File,
    path: PathBuf,
}

/// What a results file holds.
struct Contents {
    header: Header,
    runs: Vec<Run>,
    /// The number of bytes up to a last line that was cut short.
    intact: usize,
}

impl Store {
    /// Opens the file, and returns the runs that it keeps.
    pub fn open(
        path: &Path,
        existing: Existing,
        settings: Settings,
        shard: Option<Shard>,
    ) -> Result<(Store, Results), BenchError> {
        let failed = BenchError::io(path);
        let mut file = OpenOptions::new().read(true).append(true).create(true).open(path).map_err(failed)?;
        let mut bytes = Vec::new();
        if file.metadata().map_err(failed)?.is_file() {
            if is_locked_elsewhere(&file) {
                return Err(BenchError::file(path, "another lte-prep bench is writing this file"));
            }
            if existing == Existing::Overwrite {
                file.set_len(0).map_err(failed)?;
            }
            file.read_to_end(&mut bytes).map_err(failed)?;
        }
        if existing == Existing::Refuse && !bytes.is_empty() {
            let cause = "this file exists; name another with --results, or pass --resume or --overwrite";
            return Err(BenchError::file(path, cause));
        }
        let mut store = Store { file, path: path.to_owned() };
        let mut results = Results::new(settings);
        let contents = parse(path, &bytes)?;
        let intact = contents.as_ref().map_or(0, |contents| contents.intact);
        if let Some(contents) = &contents {
            if contents.header.shard != shard {
                return Err(BenchError::file(path, "this file was started with another --shard"));
            }
            results.add_file(path, contents.header.settings, &contents.runs)?;
        }
        if intact < bytes.len() {
            store.file.set_len(intact as u64).map_err(failed)?;
        }
        if contents.is_none() {
            store.append(&Header { format: FORMAT.to_owned(), version: VERSION, settings, shard })?;
        } else if !bytes[..intact].ends_with(b"\n") {
            store.file.write_all(b"\n").map_err(failed)?;
        }
        Ok((store, results))
    }

    /// Writes one line at once, so that a kill can cut no other.
    pub fn append(&mut self, line: &impl Serialize) -> Result<(), BenchError> {
        let mut write = || -> io::Result<()> {
            let mut bytes = serde_json::to_vec(line)?;
            bytes.push(b'\n');
            self.file.write_all(&bytes)
        };
        write().map_err(BenchError::io(&self.path))
    }

    /// Writes a whole results file.
    pub fn save(path: &Path, existing: Existing, results: &Results) -> Result<(), BenchError> {
        let (mut store, _) = Store::open(path, existing, results.settings, None)?;
        results.runs().try_for_each(|run| store.append(run))
    }

    /// The runs of several files, with a warning for each thing that they lack.
    pub fn merge(paths: &[PathBuf]) -> Result<(Results, Vec<String>), BenchError> {
        let mut merged: Option<Results> = None;
        let (mut shards, mut warnings) = (Vec::new(), Vec::new());
        for path in paths {
            let bytes = fs::read(path).map_err(BenchError::io(path))?;
            let Some(Contents { header, runs, intact }) = parse(path, &bytes)? else {
                warnings.push(format!("{}: this file holds no runs", path.display()));
                continue;
            };
            if intact < bytes.len() {
                warnings.push(format!("{}: the last line was cut short, and is left out", path.display()));
            }
            shards.extend(header.shard);
            merged.get_or_insert_with(|| Results::new(header.settings)).add_file(path, header.settings, &runs)?;
        }
        if let Some(&Shard { count, .. }) = shards.first() {
            let missing = (1..=count).filter(|&index| !shards.contains(&Shard { index, count }));
            warnings.extend(missing.take(100).map(|index| format!("shard {index}/{count} is missing")));
        }
        let merged = merged.ok_or_else(|| BenchError::Usage("the files to merge are all empty".to_owned()))?;
        Ok((merged, warnings))
    }
}

/// Takes the lock. Some cluster file systems have no locks, which is no reason to stop.
fn is_locked_elsewhere(file: &File) -> bool {
    flock(file, FlockOperation::NonBlockingLockExclusive) == Err(rustix::io::Errno::WOULDBLOCK)
}

/// Returns nothing for a file that ends before its header does.
fn parse(path: &Path, bytes: &[u8]) -> Result<Option<Contents>, BenchError> {
    /// The part of the header that every version has.
    #[derive(Deserialize)]
    struct Stamp {
        format: String,
        version: u64,
    }
    let fault = |line: usize, cause: String| BenchError::Line { path: path.to_owned(), line, cause };
    let damaged = |line: usize, error: serde_json::Error| {
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
        fault(line, format!("this line is damaged at column {}: {cause}", error.column()))
    };
    let mut lines = bytes.split_inclusive(|&byte| byte == b'\n');
    let first = lines.next().unwrap_or_default();
    let opening = format!("{{\"format\":\"{FORMAT}\"");
    match serde_json::from_slice::<Stamp>(first) {
        Ok(Stamp { format, version }) if format == FORMAT && version > VERSION => {
            let cause = format!("format version {version} needs a newer lte-prep; this one reads up to {VERSION}");
            return Err(fault(1, cause));
        }
        Ok(Stamp { format, .. }) if format == FORMAT => {}
        Err(_) if !first.ends_with(b"\n") && first.iter().zip(opening.bytes()).all(|(&a, b)| a == b) => {
            return Ok(None);
        }
        _ => return Err(fault(1, "this is no results file of lte-prep bench".to_owned())),
    }
    let header = serde_json::from_slice(first).map_err(|error| damaged(1, error))?;
    let mut contents = Contents { header, runs: Vec::new(), intact: first.len() };
    for (line, number) in lines.zip(2..) {
        match serde_json::from_slice(line) {
            Ok(run) => contents.runs.push(run),
            Err(_) if line.trim_ascii().is_empty() => {}
            Err(_) if !line.ends_with(b"\n") => break,
            Err(error) => return Err(damaged(number, error)),
        }
        contents.intact += line.len();
    }
    Ok(Some(contents))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cut_at_any_byte_keeps_every_whole_line() {
        let sample = include_bytes!("../../tests/data/results-v1.jsonl");
        for end in 0..=sample.len() {
            let whole_lines = sample.iter().take(end + 1).filter(|&&byte| byte == b'\n').count();
            let contents = parse(Path::new("sample"), &sample[..end]).unwrap();
            assert_eq!(contents.map_or(0, |contents| contents.runs.len() + 1), whole_lines, "cut at {end}");
        }
    }
}
