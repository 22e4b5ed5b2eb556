//! `lte-prep solve`

use super::filter::{refuse_overwrite, write_whole};
use super::input::Input;
use super::records::Records;
use super::{Failure, notes, tell};
use crate::counterexample::report;
use crate::engine::{Engine, Switch, Tuning};
use crate::plot::{candidate, plot};
use crate::smtlib::to_bytes;
use crate::solve::{Driver, Found, Options, Output};
use crate::solver::{Program, resources, signals};
use rustix::event::{PollFd, PollFlags, poll};
use std::io::IsTerminal;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// z3, cvc5, yices or a path [default: the first on PATH]. Repeat it to run the lazy engine on further solvers
    #[arg(long, value_name = "SOLVER")]
    solver: Vec<PathBuf>,
    #[command(flatten)]
    settings: Settings,
    /// Report rounds, instances and times on stderr, for each check
    #[arg(long)]
    stats: bool,
    /// Say on stderr what is being tried
    #[arg(short, long)]
    verbose: bool,
    #[command(flatten)]
    records: Records,
    /// Draw the model of the last `sat`, or the last candidate, in this SVG file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Write a script to this file with which z3 confirms the last verdict
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// End as soon as nobody reads the output. The Python module sets it, as Python may be killed in mid-check
    #[arg(long, hide = true)]
    end_with_reader: bool,
    /// Give no solver the unchanged problem. The Python module sets it, as it runs z3 itself
    #[arg(long, hide = true)]
    engines_only: bool,
}

/// The options that the stand-ins take too.
#[derive(Debug, clap::Args)]
pub struct Settings {
    /// How the axioms are instantiated
    #[arg(long, value_enum, default_value = "auto")]
    engine: Engine,
    /// The time for each check-sat, after which the answer is `unknown`
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// How many solver processes run at once [default: the number of cores, at most 4]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Never say sat on the strength of a mark alone
    #[arg(long)]
    strict: bool,
    /// Give the same output however busy the machine is, as under a resource limit
    #[arg(long)]
    deterministic: bool,
    /// Answer unknown as soon as there is a candidate counterexample, though a proof might yet come
    #[arg(long)]
    fail_fast: bool,
    /// Append to this file the values of a counterexample, for each check that is not proved
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Whether these are a stand-in's.
    #[arg(skip)]
    pub is_behind_client: bool,
    /// Switch the papers' optimisations on or off
    #[arg(long, value_enum, value_name = "LIST", value_delimiter = ',')]
    tune: Vec<Switch>,
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or_else(|| "expected a positive number of seconds".to_owned())
}

impl Settings {
    /// Why3 starts its provers in the temporary folder. A relative path means the folder that its user was in.
    fn report_path(&self) -> Option<PathBuf> {
        let is_moved = std::env::current_dir().is_ok_and(|folder| folder == std::env::temp_dir());
        let start = std::env::var_os("PWD").filter(|_| is_moved && self.is_behind_client).unwrap_or_default();
        self.report.as_ref().map(|path| Path::new(&start).join(path))
    }

    /// Makes sure, before any check, that the report can be written and is not the input.
    pub fn open_report(&self, input: Option<&Path>) -> Result<(), Failure> {
        let Some(path) = &self.report_path() else { return Ok(()) };
        refuse_overwrite(input, path)?;
        report::open(path)
            .map(drop)
            .map_err(|error| Failure::Message(format!("cannot write {}: {error}", path.display())))
    }

    /// `least_jobs` bounds the default number of jobs from below.
    pub fn options(&self, solvers: Vec<Program>, assume_local: bool, least_jobs: usize) -> Options {
        let defaults = Options::new(solvers);
        Options {
            engine: self.engine,
            timeout: self.timeout,
            jobs: self.jobs.map_or(defaults.jobs.max(least_jobs), NonZeroUsize::get),
            strict: self.strict,
            deterministic: self.deterministic,
            fail_fast: self.fail_fast,
            report: self.report_path(),
            assume_local,
            tuning: Tuning::new(&self.tune),
            ..defaults
        }
    }
}

/// Exits when the other end of standard output is closed. The guard then ends the solvers.
fn end_with_reader() {
    // Linux reports the end unasked. macOS watches a descriptor only if it is asked for something.
    let stdout = std::io::stdout();
    let mut output = [PollFd::new(&stdout, PollFlags::HUP)];
    let has_ended = rustix::io::retry_on_intr(|| poll(&mut output, None)).is_ok();
    if has_ended && output[0].revents().intersects(PollFlags::ERR | PollFlags::HUP) {
        std::process::exit(1);
    }
}

pub fn run(args: Args) -> Result<ExitCode, Failure> {
    if args.end_with_reader {
        resources::spawn_small(end_with_reader)?;
    }
    let (name, source) = (args.input.name(), args.input.open()?);
    args.plot.iter().chain(&args.certificate).try_for_each(|path| refuse_overwrite(args.input.path(), path))?;
    args.records.start(args.input.path(), args.verbose)?;
    args.settings.open_report(args.input.path())?;
    let solvers = match &args.solver[..] {
        [] => vec![Program::first()?],
        named => named.iter().map(|name| Program::named(name)).collect::<Result<_, _>>()?,
    };
    let options = Options {
        stats: args.stats,
        is_live: std::io::stderr().is_terminal() && !args.verbose && !args.end_with_reader,
        engines_only: args.engines_only,
        keep_model: args.plot.is_some(),
        keep_grounds: args.certificate.is_some(),
        file: Some(name.clone()),
        ..args.settings.options(solvers, args.input.assume_local, 1)
    };
    signals::handle_interrupts();
    let driver = Driver::new(options, Output::new(std::io::stdout()), notes(&name, "note"));
    let ending = driver.run(source);
    // The certificate of an earlier run must not pass for this one's.
    if let Some(path) = args.certificate.as_ref().filter(|path| path.is_file())
        && !ending.as_ref().is_ok_and(|ending| ending.certificate.is_ok())
    {
        std::fs::remove_file(path).or_else(|_| std::fs::write(path, ""))?;
    }
    let ending = ending.map_err(|error| Failure::in_file(&name, error))?;
    if let Some(path) = &args.plot {
        match &ending.model {
            Some(Found { terms, candidate: Some(shown), .. }) => {
                write_whole(path, candidate::plot(terms, shown).as_bytes())?
            }
            Some(Found { terms, scope, model, .. }) => {
                write_whole(path, plot(terms, &scope.declared, model).as_bytes())?
            }
            _ => tell(&format!("note: there is no model to draw, so {} is not written", path.display())),
        }
    }
    if let Some(path) = &args.certificate {
        match ending.certificate {
            Ok(text) => write_whole(path, &to_bytes(&text))?,
            Err(why) => tell(&format!("note: there is no certificate, as {why}, so {} is not written", path.display())),
        }
    }
    Ok(if ending.has_error { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}
