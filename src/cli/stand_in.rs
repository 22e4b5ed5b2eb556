//! `lte-z3` and `lte-cvc5`: they take the solver's own flags, and become the solver where they have nothing to add.

use super::solve::Settings;
use super::{Failure, exit_code, input};
use crate::script::{ScriptError, Source};
use crate::smtlib::{decode_stream, has_marks, has_quantifier, quote_string};
use crate::solve::{Driver, MAX_PATTERNED, Options, Output, StandIn};
use crate::solver::{CHAIN_VARIABLE, Dialect, Program};
use clap::Parser;
use std::ffi::OsString;
use std::io::Read;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};
use std::{env, fs};

/// The variable that holds our options, written as for `lte-prep solve`.
const OPTIONS_VARIABLE: &str = "LTE_PREP_OPTIONS";

#[derive(Debug, Parser)]
#[command(name = OPTIONS_VARIABLE, no_binary_name = true, disable_help_flag = true)]
struct Environment {
    #[command(flatten)]
    settings: Settings,
    #[arg(long)]
    assume_local: bool,
}

/// A solver's command line.
#[derive(Debug, Default)]
struct Invocation {
    stand_in: StandIn,
    files: Vec<PathBuf>,
    reads_stdin: bool,
    /// Whether it asks for something other than running an SMT-LIB script.
    is_other: bool,
}

impl Invocation {
    fn of_z3(args: &[OsString]) -> Invocation {
        let mut call = Invocation::default();
        let mut args = args.iter();
        while let Some(arg) = args.next() {
            let text = arg.to_string_lossy();
            let flag = text
                .strip_prefix("--")
                .or(text.strip_prefix('-'))
                .map(|flag| flag.split_once(':').unwrap_or((flag, "")));
            match flag {
                Some(("", _)) => call.files.extend(args.by_ref().map(PathBuf::from)),
                Some(("in", _)) => call.reads_stdin = true,
                Some(("file", path)) => call.files.push(path.into()),
                Some(("T", seconds)) => {
                    let limit = seconds.parse().ok().filter(|&seconds| seconds > 0).map(Duration::from_secs);
                    call.stand_in.deadline = limit.and_then(|limit| Instant::now().checked_add(limit));
                }
                None if !text.contains('=') || Path::new(arg).is_file() => call.files.push(arg.into()),
                _ => {
                    let (key, value) = flag.or(text.split_once('=')).unwrap_or_default();
                    if matches!(key, "t" | "timeout") {
                        call.stand_in.check_limit = milliseconds(value);
                    }
                    call.stand_in.prints_models |=
                        key == "model" && flag.is_some() || (key, value) == ("dump_models", "true");
                    call.stand_in.has_last_words |= matches!(key, "st" | "smtlib2_compliant");
                    call.is_other |= flag.is_some()
                        && !matches!(
                            key,
                            "smt2" | "t" | "st" | "v" | "nw" | "memory" | "rs" | "w" | "tr" | "dbg" | "model"
                        );
                    call.stand_in.args.push(arg.clone());
                }
            }
        }
        call.is_other |= call.files.len() + usize::from(call.reads_stdin) != 1;
        call.stand_in.args.extend(["-smt2", "-in"].map(OsString::from));
        call
    }

    fn of_cvc5(args: &[OsString]) -> Invocation {
        let mut call = Invocation::default();
        for (index, arg) in args.iter().enumerate() {
            let text = arg.to_string_lossy();
            let (key, value) = text.split_once('=').unwrap_or((&text, ""));
            let next = args.get(index + 1).map(|next| next.to_string_lossy()).unwrap_or_default();
            let value = if value.is_empty() { &next } else { value };
            match key {
                "-" => continue,
                "--lang" | "-L" | "--input-language" => call.is_other |= !value.starts_with("smt") && value != "auto",
                "--dump-models" => call.stand_in.prints_models = true,
                "--tlimit-per" => call.stand_in.check_limit = milliseconds(value),
                "--version" | "-V" | "--help" | "-h" | "--show-config" | "--copyright" | "--parse-only"
                | "--preprocess-only" | "--global-negate" | "--sygus-inference" | "--interactive" => {
                    call.is_other = true
                }
                // A word is a file unless it is the value of the option before it.
                _ if !text.starts_with('-') && (Path::new(arg).is_file() || text.contains(".smt")) => {
                    call.files.push(arg.into());
                    continue;
                }
                _ => {}
            }
            call.stand_in.args.push(arg.clone());
        }
        call.reads_stdin = call.files.is_empty();
        call.is_other |= call.files.len() > 1;
        if !call.reads_stdin {
            call.stand_in.args.insert(0, "--lang=smt2".into());
        }
        call
    }
}

fn milliseconds(text: &str) -> Option<Duration> {
    text.parse().ok().filter(|&ms| ms > 0).map(Duration::from_millis)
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
        Failure::Message(format!("cannot start {}: {}", program.path.display(), program.command().args(args).exec()))
    };
    let call = if dialect == Dialect::Z3 { Invocation::of_z3(args) } else { Invocation::of_cvc5(args) };
    if call.is_other || is_nested {
        return Err(become_solver());
    }
    let words = env::var(OPTIONS_VARIABLE).unwrap_or_default();
    let Environment { settings, assume_local } =
        Environment::try_parse_from(words.split_whitespace()).unwrap_or_else(|error| error.exit());
    let name = call.files.first().map(|path| path.display().to_string());
    let source = match call.files.first() {
        Some(path) if path.is_file() => worth_reading(path, assume_local).ok_or_else(become_solver)?,
        path => input::open(path.map(PathBuf::as_path)).map_err(|_| become_solver())?,
    };
    let options = Options {
        file: name.clone(),
        stand_in: Some(call.stand_in),
        ..settings.options(vec![program], assume_local, 2)
    };
    let output = Output::new(std::io::stdout());
    match Driver::new(options, output.clone(), Box::new(|_, _| {})).run(source) {
        Ok(ending) => {
            if let Some(signal) = ending.status.and_then(|status| status.signal()) {
                // SAFETY: neither call takes a pointer.
                unsafe {
                    libc::signal(signal, libc::SIG_DFL);
                    libc::raise(signal);
                }
            }
            let code = ending.status.and_then(|status| status.code()).unwrap_or(0);
            Ok(ExitCode::from(if code == 0 {
                u8::from(ending.has_error && dialect == Dialect::Z3)
            } else {
                code as u8
            }))
        }
        Err(ScriptError::Write(error)) => Err(Failure::of_output(error)),
        // A solver reports its errors on stdout, and some clients take any line on stderr as fatal.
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
fn worth_reading(path: &Path, assume_local: bool) -> Option<Source> {
    let is_other_format = path.extension().is_some_and(|end| {
        ["cnf", "dimacs", "wcnf", "opb", "lp", "dl", "datalog", "log", "p", "sy", "sl"].iter().any(|e| end == *e)
    });
    let raw = fs::read(path).ok().filter(|_| !is_other_format)?;
    let mut text = Vec::with_capacity(raw.len());
    decode_stream(&raw[..]).ok()?.read_to_end(&mut text).ok()?;
    let is_marked = memchr::memmem::find(&text, b":local")
        .or(memchr::memmem::find(&text, b":psi"))
        .or(memchr::memmem::find(&text, b":stable"))
        .is_some()
        && has_marks(&text);
    let has_own_triggers = memchr::memmem::find_iter(&text, b":pattern").count() > 4 * MAX_PATTERNED;
    let has_axioms = (assume_local || !has_own_triggers) && has_quantifier(&text);
    let is_worth = text != raw || is_marked || has_axioms || memchr::memmem::find(&text, b":lte-evidence").is_some();
    is_worth.then(|| Source::Text(text))
}
