//! Arguments, messages and exit statuses.

mod bench;
mod constraints;
mod diagnose;
mod explain;
mod filter;
mod input;
mod invocation;
mod records;
mod solve;
pub mod stand_in;

use crate::script::{Notes, ScriptError};
use crate::solver::{Dialect, signals};
use clap::{CommandFactory, Parser};
use std::io::{self, Write};
use std::process::ExitCode;

/// Decides SMT problems whose quantified axioms form local theory extensions.
///
/// Without a subcommand, rewrites the marked axioms of FILE for a solver: `lte-prep f.smt2 | z3 -in`.
#[derive(Debug, Parser)]
#[command(name = "lte-prep", version, args_conflicts_with_subcommands = true, disable_help_subcommand = true)]
struct Cli {
    #[command(subcommand)]
    subcommand: Option<Subcommand>,
    #[command(flatten)]
    filter: filter::Args,
}

#[derive(Debug, clap::Subcommand)]
enum Subcommand {
    /// Run a script and print what a solver would print
    Solve(solve::Args),
    /// Name the axiom at fault where the solver fails or is slow under the script's patterns, and mend the pattern
    Diagnose(diagnose::Args),
    /// Show each axiom's level, class, trigger, Psi-terms and instances, and why it is not local
    Explain(explain::Args),
    /// Run files and folders under several configurations, check the verdicts and compare the times
    Bench(bench::Args),
    /// Print the condition on some constants under which the problem is unsatisfiable
    Constraints(constraints::Args),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page, in roff
    Man,
    /// Print the parameters of z3 that change the meaning of a problem, with the values that the engines assume
    #[command(hide = true)]
    AssumedOptions,
}

/// Ends a command with a message and exit status 1.
#[derive(Debug)]
enum Failure {
    Message(String),
    /// Nobody reads our output any more, which is no fault.
    OutputClosed,
}

impl Failure {
    /// Adds the file's name to an error in a script.
    fn in_file(file: &str, error: ScriptError) -> Failure {
        match error {
            ScriptError::Input { line, cause } => Failure::Message(format!("{file}:{line}: {cause}")),
            ScriptError::Read(error) => Failure::Message(format!("{file}: cannot read: {error}")),
            ScriptError::Write(error) => Failure::of_output(error),
            ScriptError::Solver(error) => error.into(),
        }
    }

    fn of_output(error: io::Error) -> Failure {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::OutputClosed,
            _ => Failure::Message(format!("cannot write the output: {error}")),
        }
    }
}

impl<E: std::error::Error> From<E> for Failure {
    fn from(error: E) -> Failure {
        Failure::Message(error.to_string())
    }
}

/// Writes a line to stderr. If that is closed, the line is lost and the work goes on.
fn tell(text: &str) {
    let _ = io::stderr().write_all(&crate::smtlib::to_bytes(&format!("lte-prep: {text}\n")));
}

/// Sends warnings and notes about a file to stderr.
fn notes(file: &str, kind: &'static str) -> Notes {
    let file = file.to_owned();
    Box::new(move |line, text| match line {
        Some(line) => tell(&format!("{kind}: {file}:{line}: {text}")),
        None => tell(text),
    })
}

fn print(text: &[u8]) -> Result<ExitCode, Failure> {
    io::stdout().write_all(text).and_then(|()| io::stdout().flush()).map_err(Failure::of_output)?;
    Ok(ExitCode::SUCCESS)
}

fn exit_code(result: Result<ExitCode, Failure>) -> ExitCode {
    match result {
        Ok(code) => code,
        Err(Failure::OutputClosed) => ExitCode::SUCCESS,
        Err(Failure::Message(message)) => {
            tell(&format!("error: {message}"));
            ExitCode::FAILURE
        }
    }
}

pub fn main() -> ExitCode {
    let cli = Cli::parse();
    // `bench` measures its runs by the wall clock, so it leaves them running.
    if !matches!(cli.subcommand, Some(Subcommand::Bench(_))) {
        signals::handle_stops();
    }
    let mut text = Vec::new();
    exit_code(match cli.subcommand {
        None => filter::run(cli.filter),
        Some(Subcommand::Solve(args)) => solve::run(args),
        Some(Subcommand::Diagnose(args)) => diagnose::run(args),
        Some(Subcommand::Explain(args)) => explain::run(args),
        Some(Subcommand::Bench(args)) => bench::run(args).map_err(Failure::from),
        Some(Subcommand::Constraints(args)) => constraints::run(args),
        Some(Subcommand::Completions { shell }) => {
            clap_complete::generate(shell, &mut Cli::command(), "lte-prep", &mut text);
            print(&text)
        }
        Some(Subcommand::AssumedOptions) => {
            let lines = Dialect::Z3.assumed_options().map(|(name, value)| format!("{name} {value}\n"));
            print(String::from_iter(lines).as_bytes())
        }
        Some(Subcommand::Man) => manual(&mut text).map_err(Failure::from).and_then(|()| print(&text)),
    })
}

/// One page, with a section for the options of each subcommand.
fn manual(page: &mut Vec<u8>) -> io::Result<()> {
    clap_mangen::Man::new(Cli::command()).render(page)?;
    for subcommand in Cli::command().get_subcommands().filter(|subcommand| subcommand.get_arguments().next().is_some())
    {
        let mut section = Vec::new();
        clap_mangen::Man::new(subcommand.clone()).render_options_section(&mut section)?;
        let heading = format!(".SH \"OPTIONS OF {}\"", subcommand.get_name().to_uppercase());
        page.extend(String::from_utf8_lossy(&section).replace(".SH OPTIONS", &heading).into_bytes());
    }
    Ok(())
}
