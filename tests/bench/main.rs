//! `lte-prep bench`, and the problems under `benchmarks/`.

mod families;
mod limits;
mod reports;
mod results;
mod runs;

use assert_cmd::Command;
use serde_json::Value;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

const RESULTS: &str = "bench-results.jsonl";
/// A file of format version 1, with made-up round figures. It must open in every release: never edit it.
const SAMPLE: &str = include_str!("../data/results-v1.jsonl");
const SAT: &str = "(set-logic QF_UF)\n(set-info :status sat)\n(check-sat)\n";
const UNSAT: &str = "(set-logic QF_UF)\n(set-info :status unsat)\n(assert false)\n(check-sat)\n";

/// A scratch folder that the program runs in.
struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Adds `./faulty`, a solver that runs these lines of shell.
    fn faulty_solver(&self, lines: &str) {
        self.write("faulty", &format!("#!/bin/sh\n[ \"$1\" = --version ] && exec echo Z3 faulty\n{lines}\n"));
        fs::set_permissions(self.path("faulty"), fs::Permissions::from_mode(0o755)).unwrap();
    }

    /// `lte-prep bench` with these arguments, split at blanks.
    fn bench(&self, args: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lte-prep"));
        command.current_dir(self.0.path()).arg("bench").args(args.split_whitespace());
        command
    }

    fn runs(&self, name: &str) -> Vec<Value> {
        self.read(name).lines().skip(1).map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// One text field of each run in the default results file.
    fn column(&self, field: &str) -> Vec<String> {
        self.runs(RESULTS).iter().map(|run| run[field].as_str().unwrap_or_default().to_owned()).collect()
    }
}

fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}
