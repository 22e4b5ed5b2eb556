//! `lte-z3` and `lte-cvc5`: they take the solver's own flags, and become the solver where they have nothing to add.

use super::invocation::Invocation;
use super::records::Records;
use super::solve::Settings;
use super::{Failure, exit_code, input};
use crate::script::{ScriptError, Source};
use crate::smtlib::{decode_stream, has_marks, has_quantifier, quote_string};
use crate::solve::{Driver, Options, Output};
use crate::solver::{CHAIN_VARIABLE, Dialect, Program, SolverError, guard, resources, signals};
use clap::Parser;
use std::ffi::OsString;
use std::io::Read;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, fs};

/// The variable that holds our options, written as for `lte-prep solve`.
const OPTIONS_VARIABLE: &str = "LTE_PREP_OPTIONS";

/// A file is left to the solver if the memory limit is not this many times its size. We keep several copies of it.
const MEMORY_PER_BYTE: u64 = 32;

#[derive(Debug, Parser)]
#[command(name = OPTIONS_VARIABLE, no_binary_name = true, disable_help_flag = true)]
struct Environment {
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    records: Records,
    #[arg(long)]
    assume_local: bool,
}

pub fn main(dialect: Dialect) -> ExitCode {
    exit_code(run(dialect, &env::args_os().skip(1).collect::<Vec<OsString>>()))
}

fn run(dialect: Dialect, args: &[OsString]) -> Result<ExitCode, Failure> {
    let named = env::var_os(if dialect == Dialect::Z3 { "LTE_PREP_Z3" } else { "LTE_PREP_CVC5" });
    let is_nested = env::var_os(CHAIN_VARIABLE).is_some();
    let program = match named.filter(|path| !path.is_empty() && !is_nested) {
        Some(path) => Program { dialect, ..Program::named(Path::new(&path))? },
        None => Program::on_path(dialect)?,
    };
    let become_solver = || {
        log::debug!("the solver takes over, as there is nothing to add");
        guard::dismiss();
        Failure::from(program.cannot_start(&program.command().args(args).exec()))
    };
    let call = if dialect == Dialect::Z3 { Invocation::of_z3(args) } else { Invocation::of_cvc5(args) };
    if call.is_other || is_nested {
        return Err(become_solver());
    }
    let words = env::var(OPTIONS_VARIABLE).unwrap_or_default();
    let Environment { mut settings, records, assume_local } =
        Environment::try_parse_from(words.split_whitespace()).unwrap_or_else(|error| error.exit());
    records.start(call.files.first().map(PathBuf::as_path), false)?;
    settings.is_behind_client = true;
    settings.open_report(call.files.first().map(PathBuf::as_path))?;
    let options = settings.options(vec![program.clone()], assume_local, 2);
    let name = call.files.first().map(|path| path.display().to_string());
    let source = match call.files.first() {
        Some(path) if path.is_file() => worth_reading(path, &options).ok_or_else(become_solver)?,
        path => input::open(path.map(PathBuf::as_path)).map_err(|_| become_solver())?,
    };
    let is_rereadable = matches!(source, Source::Text(_));
    let options = Options { file: name.clone(), stand_in: Some(call.stand_in), ..options };
    let output = Output::new(std::io::stdout());
    // The solver answers for work that panics, and some clients take any line on stderr as fatal.
    panic::set_hook(Box::new(|_| {}));
    let mut driver = Driver::new(options, output.clone(), Box::new(|_, _| {}));
    if driver.start(source).is_err() {
        drop(driver);
        return Err(become_solver());
    }
    signals::handle_interrupts();
    signals::handle_stops();
    let ending = panic::catch_unwind(AssertUnwindSafe(|| driver.run_to_end()));
    match ending.unwrap_or_else(|_| Err(SolverError::Failed("lte-prep has failed".to_owned()).into())) {
        Ok(ending) => {
            if let Some(signal) = ending.status.and_then(|status| status.signal()) {
                signals::raise_default(signal);
            }
            let code = ending.status.and_then(|status| status.code()).unwrap_or(0);
            Ok(ExitCode::from(if code == 0 {
                u8::from(ending.has_error && dialect == Dialect::Z3)
            } else {
                code as u8
            }))
        }
        Err(ScriptError::Write(error)) => Err(Failure::of_output(error)),
        Err(_) if is_rereadable && output.is_untouched() => Err(become_solver()),
        // A solver reports its errors on stdout.
        Err(error) => {
            let message = if let ScriptError::Input { line, cause } = error {
                format!("line {line} column 1: {cause}")
            } else {
                error.to_string()
            };
            output.line(&format!("(error {})", quote_string(&message))).map_err(|_| Failure::OutputClosed)?;
            Ok(ExitCode::FAILURE)
        }
    }
}

/// The script in a file, unless the solver alone does all that can be done with it.
fn worth_reading(path: &Path, options: &Options) -> Option<Source> {
    let is_other_format = path.extension().is_some_and(|end| {
        ["cnf", "dimacs", "wcnf", "opb", "lp", "dl", "datalog", "log", "p", "sy", "sl"].iter().any(|e| end == *e)
    });
    let size = path.metadata().ok()?.len();
    if is_other_format || resources::memory_limit().is_some_and(|limit| limit / MEMORY_PER_BYTE < size) {
        return None;
    }
    let raw = fs::read(path).ok()?;
    let mut text = Vec::with_capacity(raw.len());
    decode_stream(&raw[..]).ok()?.read_to_end(&mut text).ok()?;
    let is_marked = memchr::memmem::find(&text, b":local")
        .or(memchr::memmem::find(&text, b":psi"))
        .or(memchr::memmem::find(&text, b":stable"))
        .is_some()
        && has_marks(&text);
    let has_axioms = has_quantifier(&text);
    let is_worth = options.report.is_some()
        || text != raw
        || is_marked
        || has_axioms
        || memchr::memmem::find(&text, b":lte-").is_some();
    is_worth.then(|| Source::Text(text))
}
