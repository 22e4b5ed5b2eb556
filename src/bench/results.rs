//! The runs that count, and how each compares with `:status` and with the other configurations.

use super::record::{Run, Settings, Verdict};
use super::{BenchError, printable};
use indexmap::IndexMap;
use std::collections::BTreeMap;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Solved,
    Undecided,
    /// An answer contradicts `:status`.
    Wrong,
    /// An answer contradicts another configuration's, and there is no `:status` to settle it.
    Disputed,
    Failed,
}

impl Outcome {
    pub fn name(self) -> &'static str {
        match self {
            Outcome::Solved => "solved",
            Outcome::Undecided => "undecided",
            Outcome::Wrong => "wrong",
            Outcome::Disputed => "disputed",
            Outcome::Failed => "failed",
        }
    }
}

/// The latest run of each file under each configuration.
pub struct Results {
    pub settings: Settings,
    /// By file, then by configuration. The runs of a file have the same hash.
    files: BTreeMap<String, BTreeMap<String, Run>>,
    /// The versions of each configuration's programs, in the order of the reports.
    configs: IndexMap<String, BTreeMap<String, String>>,
}

impl Results {
    pub fn new(settings: Settings) -> Results {
        Results { settings, files: BTreeMap::new(), configs: IndexMap::new() }
    }

    /// Replaces an earlier run of the same kind, and all runs on other contents of the file.
    pub fn add(&mut self, run: Run) {
        let runs = self.files.entry(run.file.clone()).or_default();
        runs.retain(|_, other| other.sha256 == run.sha256);
        runs.insert(run.config.clone(), run);
    }

    /// Adds the runs of a results file, if they can be compared with those so far.
    pub fn add_file(&mut self, path: &Path, settings: Settings, runs: &[Run]) -> Result<(), BenchError> {
        if settings != self.settings {
            let cause = format!("runs with `{settings}` cannot be mixed with runs with `{}`", self.settings);
            return Err(BenchError::file(path, cause));
        }
        for run in runs {
            self.admit(path, &run.config, &run.versions)?;
            self.add(run.clone());
        }
        Ok(())
    }

    /// Lists a configuration, unless its name already stands for other programs.
    pub fn admit(&mut self, path: &Path, config: &str, versions: &BTreeMap<String, String>) -> Result<(), BenchError> {
        let known = self.configs.entry(config.to_owned()).or_insert_with(|| versions.clone());
        if known == versions {
            return Ok(());
        }
        let (known, new) = (list_versions(known), list_versions(versions));
        Err(BenchError::file(
            path,
            printable(&format!("runs of {config} with {known} cannot be mixed with runs with {new}")),
        ))
    }

    /// The configurations that have runs, with their programs' versions.
    pub fn configs(&self) -> impl Iterator<Item = (&str, String)> {
        let used = self.configs.iter().filter(|(name, _)| self.runs_of(name).next().is_some());
        used.map(|(name, versions)| (name.as_str(), list_versions(versions)))
    }

    pub fn file_count(&self) -> usize {
        self.files.len()
    }

    pub fn get(&self, file: &str, config: &str) -> Option<&Run> {
        self.files.get(file)?.get(config)
    }

    /// By file, then in the order of the configurations.
    pub fn runs(&self) -> impl Iterator<Item = &Run> {
        self.files.values().flat_map(|runs| self.configs.keys().filter_map(|config| runs.get(config)))
    }

    pub fn runs_of(&self, config: &str) -> impl Iterator<Item = &Run> {
        self.files.values().filter_map(move |runs| runs.get(config))
    }

    pub fn outcome(&self, run: &Run) -> Outcome {
        match self.fault(run) {
            Some((outcome, _)) => outcome,
            None if run.verdict.is_decided() => Outcome::Solved,
            None => Outcome::Undecided,
        }
    }

    /// One line for each wrong, disputed or failed run.
    pub fn faults(&self) -> Vec<String> {
        let line = |run: &Run| Some(printable(&format!("{}: {}: {}", run.file, run.config, self.fault(run)?.1)));
        self.runs().filter_map(line).collect()
    }

    fn fault(&self, run: &Run) -> Option<(Outcome, String)> {
        let claim = |check: usize| match run.expected.len().max(run.answers.len()) {
            1 => format!("says {}", run.answers[check].name()),
            _ => format!("says {} to check {}", run.answers[check].name(), check + 1),
        };
        if let Some(check) = conflicts(&run.answers, &run.expected).next() {
            let status = run.expected[check].name();
            return Some((Outcome::Wrong, format!("wrong verdict: {}, but :status is {status}", claim(check))));
        }
        for other in self.files.get(&run.file)?.values() {
            let unsettled = |&check: &usize| !run.expected.get(check).is_some_and(|status| status.is_decided());
            if let Some(check) = conflicts(&run.answers, &other.answers).find(unsettled) {
                let answer = other.answers[check].name();
                let cause = format!("disagreement: {}, but {} says {answer}", claim(check), other.config);
                return Some((Outcome::Disputed, cause));
            }
        }
        (run.verdict == Verdict::Error).then(|| (Outcome::Failed, run.error.clone().unwrap_or_default()))
    }
}

/// The checks on which one list says sat and the other unsat.
fn conflicts(left: &[Verdict], right: &[Verdict]) -> impl Iterator<Item = usize> {
    left.iter().zip(right).enumerate().filter(|(_, (a, b))| a.contradicts(**b)).map(|(check, _)| check)
}

fn list_versions(versions: &BTreeMap<String, String>) -> String {
    versions.iter().map(|(program, version)| format!("{program} ({version})")).collect::<Vec<_>>().join(", ")
}
