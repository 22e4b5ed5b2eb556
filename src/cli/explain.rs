//! `lte-prep explain`

use super::input::Input;
use super::{Failure, notes, print};
use crate::explain::Explanation;
use crate::solver::Program;
use std::path::PathBuf;
use std::process::ExitCode;

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum Format {
    Text,
    Json,
}

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// The solver that proves the side conditions [default: the first on PATH]
    #[arg(long, value_name = "SOLVER")]
    solver: Option<PathBuf>,
    /// The form of the output
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

pub fn run(args: Args) -> Result<ExitCode, Failure> {
    let (name, source) = (args.input.name(), args.input.open()?);
    let solver = args.solver.map(|name| Program::named(&name)).transpose()?.or_else(|| Program::first().ok());
    let explanation = Explanation::new(source, args.input.assume_local, solver.as_ref(), &mut notes(&name, "warning"))
        .map_err(|error| Failure::in_file(&name, error))?;
    match args.format {
        Format::Text => print(&crate::smtlib::to_bytes(&explanation.to_string())),
        Format::Json => print((serde_json::to_string_pretty(&explanation)? + "\n").as_bytes()),
    }
}
