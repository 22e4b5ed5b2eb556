//! Finds the input files, and reads from each what a run needs to know.

use super::BenchError;
use super::record::Verdict;
use crate::script::{Event, ScriptError, Source};
use crate::smtlib::{Command, Kind, Piece, Strip, strip, to_text};
use rustc_hash::FxHashSet;
use sha2::{Digest, Sha256};
use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::{self, Component, Path, PathBuf};
use walkdir::WalkDir;

/// The named files, and the `.smt2` and `.loc` files below the named folders: sorted, and each once.
pub fn collect(roots: &[PathBuf]) -> Result<Vec<PathBuf>, BenchError> {
    let mut paths: Vec<PathBuf> = Vec::new();
    for root in roots {
        if !fs::metadata(root).map_err(BenchError::io(root))?.is_dir() {
            paths.push(root.clone());
            continue;
        }
        let before = paths.len();
        for entry in WalkDir::new(root).follow_links(true) {
            match entry {
                Ok(entry) if !entry.file_type().is_dir() && is_input(entry.path()) => paths.push(entry.into_path()),
                Ok(_) => {}
                // A folder that cannot be listed, or a broken link to an input, is recorded as a bad file.
                Err(error) if error.loop_ancestor().is_none() => {
                    paths.extend(error.path().filter(|path| path.is_dir() || is_input(path)).map(Path::to_owned));
                }
                Err(_) => {}
            }
        }
        if paths.len() == before {
            return Err(BenchError::file(root, "this folder holds no .smt2 or .loc file"));
        }
    }
    for path in &mut paths {
        *path = path.components().filter(|part| *part != Component::CurDir).collect();
    }
    paths.sort();
    let mut seen: FxHashSet<PathBuf> = FxHashSet::default();
    paths.retain(|path| seen.insert(fs::canonicalize(path).unwrap_or_else(|_| path.clone())));
    Ok(paths)
}

fn is_input(path: &Path) -> bool {
    has_extension(path, "smt2") || has_extension(path, "loc")
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

#[derive(Debug, Default)]
pub struct Problem {
    /// Absolute, so that no program takes it for a flag.
    pub path: PathBuf,
    pub name: String,
    /// The name of the folder that holds the file.
    pub family: String,
    pub sha256: String,
    /// The `:status` of each check.
    pub expected: Vec<Verdict>,
    /// Whether the script has scopes or several checks.
    pub incremental: bool,
    /// Why the file cannot be run.
    pub fault: Option<String>,
}

impl Problem {
    pub fn read(path: &Path) -> Problem {
        let absolute = path::absolute(path).unwrap_or_else(|_| path.to_owned());
        let folder = absolute.parent().and_then(|folder| fs::canonicalize(folder).ok()).unwrap_or_default();
        let mut problem = Problem {
            name: to_text(path.as_os_str().as_bytes()).into_owned(),
            family: folder.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            path: absolute,
            ..Problem::default()
        };
        problem.fault = problem.scan().err();
        problem
    }

    /// Whether the file is in H-PILoT's format, which no solver reads.
    pub fn is_loc(&self) -> bool {
        has_extension(&self.path, "loc")
    }

    /// Writes the script without marks, patterns and `:status`. Commands keep their lines.
    pub fn write_plain(&self, target: &Path) -> Result<(), String> {
        let failed = |error: io::Error| format!("{}: {error}", target.display());
        let mut output = BufWriter::new(File::create(target).map_err(failed)?);
        self.for_each_command(|blanks, command| {
            let mut write_lines =
                |text: &[u8]| output.write_all(&b"\n".repeat(memchr::memchr_iter(b'\n', text).count()));
            write_lines(blanks)?;
            write_lines(command.lead())?;
            match status(command) {
                Some(_) => write_lines(command.text()),
                None => output.write_all(&strip(command.text(), Strip::MarksAndPatterns)),
            }
        })?;
        output.write_all(b"\n").and_then(|()| output.flush()).map_err(failed)
    }

    fn scan(&mut self) -> Result<(), String> {
        self.sha256 = hash(&self.path).map_err(|error| error.to_string())?;
        if self.is_loc() {
            self.expected = vec![Verdict::Unknown];
            return Ok(());
        }
        let (mut expected, mut next, mut scoped) = (Vec::new(), None, false);
        self.for_each_command(|_, command| {
            match command.kind {
                Kind::Check => expected.push(next.take().unwrap_or(Verdict::Unknown)),
                Kind::Push => scoped = true,
                _ => next = status(command).or(next),
            }
            Ok(())
        })?;
        self.incremental = scoped || expected.len() > 1;
        self.expected = expected;
        if self.expected.is_empty() { Err("the file has no check-sat".to_owned()) } else { Ok(()) }
    }

    /// Visits the commands before `exit`, each with the blanks that came before its own lead.
    fn for_each_command(&self, mut visit: impl FnMut(&[u8], &Command) -> io::Result<()>) -> Result<(), String> {
        let file = File::open(&self.path).map_err(|error| error.to_string())?;
        let mut blanks = Vec::new();
        let result = Source::Whole(Box::new(file)).each(&mut |event| {
            match event {
                Event::Piece(Piece::Command(command)) if command.kind == Kind::Exit => return Ok(false),
                Event::Piece(Piece::Command(command)) => {
                    visit(&std::mem::take(&mut blanks), &command).map_err(ScriptError::Write)?
                }
                Event::Piece(Piece::Stray { line, cause, .. }) => return Err(ScriptError::Input { line, cause }),
                Event::Piece(Piece::Blank(bytes)) => blanks.extend(bytes),
                Event::Piece(Piece::End(_)) | Event::Waiting => {}
            }
            Ok(true)
        });
        result.map_err(|error| match error {
            ScriptError::Input { .. } => format!("line {error}"),
            _ => error.to_string(),
        })
    }
}

fn status(command: &Command) -> Option<Verdict> {
    (command.kind == Kind::SetInfo && command.arg(0) == b":status")
        .then(|| Verdict::from_word(command.arg(1)).unwrap_or(Verdict::Unknown))
}

fn hash(path: &Path) -> io::Result<String> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() && !metadata.is_dir() {
        return Err(io::Error::other("this is no regular file, so it cannot be read once for each run"));
    }
    let (mut file, mut hasher, mut buffer) = (File::open(path)?, Sha256::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect()),
            count => hasher.update(&buffer[..count]),
        }
    }
}
