//! `lte-prep bench`.

use super::tell;
use crate::bench::report::Report;
use crate::bench::{BenchError, Config, Existing, Plan, Results, Settings, Shard, Store};
use clap::value_parser;
use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

const DEFAULT_RESULTS: &str = "bench-results.jsonl";

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Files, and folders to search for .smt2 and .loc files; with --merge, results files
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// A configuration, as in alone:z3, pipe:cvc5, lazy:yices or auto:z3+yices; repeatable
    /// [default: each solver on PATH, alone and with each engine]
    #[arg(short, long = "config", value_name = "METHOD:SOLVER[+SOLVER][:TUNE]")]
    configs: Vec<Config>,
    /// Wall time for each run
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: f64,
    /// Resident memory for each run, with its solvers
    #[arg(long, value_name = "MIB", default_value_t = 4096, value_parser = value_parser!(u64).range(1..))]
    memory: u64,
    /// Runs at once
    #[arg(short, long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u16).range(1..=1024))]
    jobs: u16,
    /// Solver processes at once within a run: the --jobs of solve
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u32).range(1..))]
    solve_jobs: u32,
    /// Count every quantified assertion as marked
    #[arg(long)]
    assume_local: bool,
    /// Never say sat on the strength of a mark alone
    #[arg(long)]
    strict: bool,
    /// Run only the Ith of N parts of the files, with I from 1
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// The results file [default: bench-results.jsonl, or none with --merge]
    #[arg(short = 'o', long, value_name = "FILE")]
    results: Option<PathBuf>,
    /// Keep the runs in the results file, and make only those that it lacks
    #[arg(long, conflicts_with = "overwrite")]
    resume: bool,
    /// Replace the results file
    #[arg(long)]
    overwrite: bool,
    /// Run nothing: read results files, and report on them together
    #[arg(long, conflicts_with_all = [
        "configs", "timeout", "memory", "jobs", "solve_jobs", "assume_local", "strict", "shard", "resume",
    ])]
    merge: bool,
    /// The configuration to compare all others with [default: the same solver alone]
    #[arg(long, value_name = "CONFIG")]
    baseline: Option<String>,
    /// Write a row for each run
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write a self-contained page with tables and plots
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Write the cactus plot as SVG
    #[arg(long, value_name = "FILE")]
    cactus: Option<PathBuf>,
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|seconds| (0.001..=1e9).contains(seconds)).ok_or("expected seconds, from 0.001 to 1e9")
}

pub fn run(args: Args) -> Result<ExitCode, BenchError> {
    let results = if args.merge { args.merge_files() } else { args.run_files() };
    match results {
        Ok(results) => args.report(&results),
        Err(BenchError::Usage(cause)) => {
            tell(&format!("error: {cause}"));
            Ok(ExitCode::from(2))
        }
        Err(error) => Err(error),
    }
}

impl Args {
    fn run_files(&self) -> Result<Results, BenchError> {
        let &Args { timeout, memory, solve_jobs, assume_local, strict, .. } = self;
        let settings = Settings { timeout, memory_mib: memory, solve_jobs, assume_local, strict };
        let plan = Plan::new(&self.paths, &self.configs, settings, self.shard)?;
        let path = self.results.as_deref().unwrap_or(Path::new(DEFAULT_RESULTS));
        self.check_outputs(Some(path), &plan.files)?;
        Report::check_baseline(self.baseline.as_deref(), plan.configs.iter().map(|config| config.name.as_str()))?;
        plan.run(path, self.existing(), self.jobs.into())
    }

    fn merge_files(&self) -> Result<Results, BenchError> {
        self.check_outputs(self.results.as_deref(), &self.paths)?;
        let (results, warnings) = Store::merge(&self.paths)?;
        warnings.iter().for_each(|warning| tell(&format!("warning: {warning}")));
        Report::check_baseline(self.baseline.as_deref(), results.configs().map(|(name, _)| name))?;
        if let Some(path) = &self.results {
            Store::save(path, self.existing(), &results)?;
        }
        Ok(results)
    }

    fn existing(&self) -> Existing {
        match (self.resume, self.overwrite) {
            (true, _) => Existing::Resume,
            (_, true) => Existing::Overwrite,
            _ => Existing::Refuse,
        }
    }

    /// Before any run: each output has a folder, and is neither an input nor another output.
    fn check_outputs(&self, results: Option<&Path>, inputs: &[PathBuf]) -> Result<(), BenchError> {
        let mut taken: Vec<PathBuf> = inputs.iter().filter_map(|input| fs::canonicalize(input).ok()).collect();
        for path in [results, self.csv.as_deref(), self.html.as_deref(), self.cactus.as_deref()].into_iter().flatten() {
            let folder = Path::new(".").join(path.parent().unwrap_or(path));
            let new = || fs::canonicalize(&folder).map(|folder| folder.join(path.file_name().unwrap_or_default()));
            let real = fs::canonicalize(path).or_else(|_| new()).map_err(BenchError::io(path))?;
            if taken.contains(&real) {
                let path = path.display();
                return Err(BenchError::Usage(format!("{path} is named as an output and as another file as well")));
            }
            taken.push(real);
        }
        Ok(())
    }

    fn report(&self, results: &Results) -> Result<ExitCode, BenchError> {
        let report = Report::new(results, self.baseline.as_deref());
        let printed = io::stdout().write_all(report.text().as_bytes());
        let faults = results.faults();
        faults.iter().for_each(|fault| tell(fault));
        write(self.csv.as_deref(), || report.csv())?;
        write(self.html.as_deref(), || report.html())?;
        write(self.cactus.as_deref(), || report.cactus())?;
        match printed {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(BenchError::io(Path::new("stdout"))(error)),
            _ if faults.is_empty() => Ok(ExitCode::SUCCESS),
            _ => Ok(ExitCode::FAILURE),
        }
    }
}

fn write<T: AsRef<[u8]>>(path: Option<&Path>, render: impl FnOnce() -> io::Result<T>) -> Result<(), BenchError> {
    path.map_or(Ok(()), |path| render().and_then(|bytes| fs::write(path, bytes)).map_err(BenchError::io(path)))
}
