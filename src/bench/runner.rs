//! Runs one configuration on one file.

use super::BenchError;
use super::config::{Config, Method};
use super::measure::{Limits, MAX_OUTPUT_MIB, Measurement, Stop, measure};
use super::output::Output;
use super::problem::Problem;
use super::record::{Run, Settings, Verdict};
use super::scratch::Scratch;
use crate::solver::{Dialect, Program};
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufReader, Seek};
use std::os::unix::process::ExitStatusExt;
use std::path::{self, Path, PathBuf};
use std::process::Command;
use std::time::Duration;

/// How long `solve` may outlast its own timeout, to print its statistics. A late answer does not count.
const GRACE: Duration = Duration::from_millis(250);

/// A configuration whose programs are found.
pub struct Runner<'a> {
    pub config: &'a Config,
    pub versions: BTreeMap<String, String>,
    settings: Settings,
    own: PathBuf,
    solvers: Vec<Program>,
}

impl<'a> Runner<'a> {
    pub fn new(config: &'a Config, settings: Settings) -> Result<Runner<'a>, BenchError> {
        config.check_tuning().map_err(BenchError::Usage)?;
        let mut solvers = config.programs()?;
        if config.method.needs_quantifiers() && !solvers.iter().any(|solver| solver.dialect.takes_quantifiers()) {
            let name = &config.name;
            return Err(BenchError::Usage(format!("{name}: Yices takes no quantifiers; use auto, lazy or eager")));
        }
        let mut versions = BTreeMap::new();
        for (name, solver) in config.solvers.iter().zip(&mut solvers) {
            solver.path = path::absolute(&solver.path).map_err(BenchError::io(&solver.path))?;
            // A solver that starts from a cold network disk may miss the first deadline.
            let version = solver.version().or_else(|| solver.version());
            versions.insert(name.clone(), version.unwrap_or_else(|| "unknown version".to_owned()));
        }
        if config.method != Method::Alone {
            versions.insert("lte-prep".to_owned(), env!("CARGO_PKG_VERSION").to_owned());
        }
        let own = std::env::current_exe().map_err(BenchError::io(Path::new("lte-prep")))?;
        Ok(Runner { config, versions, settings, own, solvers })
    }

    pub fn takes(&self, problem: &Problem) -> bool {
        !(self.config.method == Method::Alone && problem.is_loc())
    }

    pub fn run(&self, problem: &Problem, scratch: &Scratch) -> Run {
        let mut run = Run {
            file: problem.name.clone(),
            family: problem.family.clone(),
            sha256: problem.sha256.clone(),
            config: self.config.name.clone(),
            expected: problem.expected.clone(),
            versions: self.versions.clone(),
            ..Run::default()
        };
        let verdict = self.execute(problem, scratch).and_then(|(measurement, output)| {
            let verdict = self.verdict(problem, &measurement, &output);
            run.wall = measurement.wall.as_micros() as f64 / 1e6;
            run.cpu = measurement.cpu.as_micros() as f64 / 1e6;
            run.peak_kib = measurement.peak_kib;
            (run.answers, run.stats) = (output.answers, output.stats);
            verdict
        });
        match verdict {
            Ok(verdict) => run.verdict = verdict,
            Err(cause) => (run.verdict, run.error) = (Verdict::Error, Some(cause)),
        }
        run
    }

    fn execute(&self, problem: &Problem, scratch: &Scratch) -> Result<(Measurement, Output), String> {
        if let Some(fault) = &problem.fault {
            return Err(fault.clone());
        }
        // A script may set options that write files.
        let scratch = scratch.folder().map_err(|error| format!("cannot make a scratch folder: {error}"))?;
        let mut stages = self.stages(problem, scratch.path())?;
        for stage in &mut stages {
            stage.current_dir(scratch.path());
        }
        let grace = if matches!(self.config.method, Method::Solve(_)) { GRACE } else { Duration::ZERO };
        let limits = Limits {
            time: Duration::from_secs_f64(self.settings.timeout) + grace,
            memory_kib: self.settings.memory_mib.saturating_mul(1024),
        };
        let rewound = |mut file: File| file.rewind().map(|()| BufReader::new(file));
        let observe = || -> io::Result<(Measurement, Output)> {
            let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
            let measurement = measure(stages, &stdout, &stderr, limits)?;
            let flooded = measurement.stop == Some(Stop::Output);
            let output = if flooded { Output::default() } else { Output::read(rewound(stdout)?, rewound(stderr)?)? };
            Ok((measurement, output))
        };
        observe().map_err(|error| error.to_string())
    }

    /// The pipeline to time. Input that must be prepared is written to `scratch`.
    fn stages(&self, problem: &Problem, scratch: &Path) -> Result<Vec<Command>, String> {
        let Settings { timeout, solve_jobs, assume_local, strict, .. } = self.settings;
        let dialect = self.solvers[0].dialect;
        let (mut own, mut solver) = (Command::new(&self.own), self.solvers[0].command());
        let assume_local = assume_local.then_some("--assume-local");
        if dialect == Dialect::Z3 {
            solver.arg("-smt2");
        } else {
            solver.arg("--lang=smt2").args(problem.incremental.then_some("--incremental"));
        }
        Ok(match self.config.method {
            Method::Alone => {
                let plain = scratch.join("plain.smt2");
                problem.write_plain(&plain)?;
                solver.arg(plain);
                vec![solver]
            }
            Method::Pipe => {
                own.args(assume_local).args(["--target", dialect.name()]).arg(&problem.path);
                solver.args((dialect == Dialect::Z3).then_some("-in"));
                vec![own, solver]
            }
            Method::Solve(engine) => {
                own.arg("solve").arg(&problem.path).args(["--engine", engine, "--stats"]);
                own.args(["--jobs", &solve_jobs.to_string(), "--timeout", &timeout.to_string()]);
                own.args(assume_local).args(strict.then_some("--strict"));
                own.args(self.config.tune.as_ref().map(|list| format!("--tune={list}")));
                for solver in &self.solvers {
                    own.arg("--solver").arg(&solver.path);
                }
                vec![own]
            }
        })
    }

    fn verdict(&self, problem: &Problem, measurement: &Measurement, output: &Output) -> Result<Verdict, String> {
        if measurement.stop == Some(Stop::Output) {
            return Err(format!("printed more than {MAX_OUTPUT_MIB} MiB"));
        }
        if measurement.peak_kib > self.settings.memory_mib.saturating_mul(1024) {
            return Ok(Verdict::Memout);
        }
        let (answers, checks) = (output.answers.len(), problem.expected.len());
        // An error after the last answer, such as that of `get-model` after `unsat`, does no harm.
        if let Some(error) = output.error.as_ref().filter(|_| answers < checks) {
            return Err(error.clone());
        }
        if measurement.stop.is_some() || measurement.wall.as_secs_f64() > self.settings.timeout {
            return Ok(Verdict::Timeout);
        }
        let diagnostic = output.diagnostic.as_ref().map(|line| format!(": {line}")).unwrap_or_default();
        if let Some(status) = measurement.failure.filter(|status| status.signal().is_some() || output.error.is_none()) {
            return Err(format!("ended with {status}{diagnostic}"));
        }
        match output.answers.last() {
            Some(&last) if answers == checks => {
                Ok(if output.answers.contains(&Verdict::Unknown) { Verdict::Unknown } else { last })
            }
            _ => Err(format!("printed {answers} answers to {checks} check-sat{diagnostic}")),
        }
    }
}
