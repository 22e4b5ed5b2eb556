//! `lte-prep [FILE]`

use super::input::Input;
use super::{Failure, notes};
use crate::filter::{Emit, Filter, FilterOptions};
use crate::solver::Dialect;
use crate::solver::Program;
use std::fs;
use std::io::IsTerminal;
use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Target {
    Z3,
    Cvc5,
}

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// The form of the output
    #[arg(long, value_enum, default_value = "patterns")]
    emit: Emit,
    /// Rewrite the axioms that are known to be local, marked or not, and no others
    #[arg(long, conflicts_with = "no_guards")]
    recognise: bool,
    /// The solver that proves the side conditions: z3, cvc5, yices or a path [default: the first on PATH]
    #[arg(long, value_name = "SOLVER", requires = "recognise")]
    solver: Option<PathBuf>,
    /// Leave out the guards, as the published transformation does
    #[arg(long)]
    no_guards: bool,
    /// Add the options that this solver needs
    #[arg(long, value_enum, default_value = "z3")]
    target: Target,
    /// Write to this file, whole or not at all
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<ExitCode, Failure> {
    let target = match args.target {
        Target::Z3 => Dialect::Z3,
        Target::Cvc5 => Dialect::Cvc5,
    };
    let options =
        FilterOptions { emit: args.emit, guards: !args.no_guards, target, assume_local: args.input.assume_local };
    let (name, source) = (args.input.name(), args.input.open()?);
    let prover =
        args.recognise.then(|| args.solver.as_deref().map_or_else(Program::first, Program::named)).transpose()?;
    let rewrite = |sink: &mut dyn Write| {
        // The process is about to end, and freeing millions of terms takes time.
        let mut filter = ManuallyDrop::new(Filter::new(options, sink, notes(&name, "warning")));
        prover.iter().for_each(|program| filter.recognise_with(program));
        filter.hints = !args.recognise && io::stderr().is_terminal();
        filter.run(source).map_err(|e| Failure::in_file(&name, e))
    };
    match args.output.filter(|path| path != Path::new("-")) {
        None => rewrite(&mut io::stdout().lock())?,
        Some(path) => {
            refuse_overwrite(args.input.path(), &path)?;
            let mut text = Vec::new();
            rewrite(&mut text)?;
            write_whole(&path, &text)?;
        }
    }
    Ok(ExitCode::SUCCESS)
}

/// Fails if the output is the input, under whatever name.
pub fn refuse_overwrite(input: Option<&Path>, output: &Path) -> Result<(), Failure> {
    let identity =
        |path: &Path| fs::metadata(path).ok().filter(fs::Metadata::is_file).map(|file| (file.dev(), file.ino()));
    if identity(output).is_some() && identity(output) == identity(input.unwrap_or(Path::new("/dev/stdin"))) {
        return Err(Failure::Message(format!(
            "{}: the output would overwrite the input; name another file",
            output.display()
        )));
    }
    Ok(())
}

/// Replaces a file in one step, so that nobody sees half of it.
pub fn write_whole(path: &Path, text: &[u8]) -> Result<(), Failure> {
    let write = || {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|file| !file.is_file()) {
            return fs::write(path, text);
        }
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let permissions = existing.map_or_else(|| fs::Permissions::from_mode(0o666), |file| file.permissions());
        let mut file = tempfile::Builder::new().permissions(permissions).tempfile_in(folder)?;
        file.write_all(text)?;
        file.persist(&target).map(drop).map_err(|error| error.error)
    };
    write().map_err(|error| Failure::Message(format!("{}: cannot write: {error}", path.display())))
}
