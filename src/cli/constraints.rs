//! `lte-prep constraints`

use super::input::Input;
use super::solve::seconds;
use super::{Failure, notes, print, tell};
use crate::constraints::{Constraint, ConstraintError};
use crate::engine::Evidence;
use crate::script::{Stack, load};
use crate::smtlib::{Printer, to_bytes};
use crate::solver::Program;
use crate::term::{Binding, FunKind, OrderedSet, Term};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// The declared constants that the condition speaks of
    #[arg(long, value_name = "NAMES", value_delimiter = ',', required = true)]
    params: Vec<String>,
    /// z3, cvc5 or a path [default: the first on PATH]
    #[arg(long, value_name = "SOLVER")]
    solver: Option<PathBuf>,
    /// The time for the whole command
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "60")]
    timeout: Duration,
}

pub fn run(args: Args) -> Result<ExitCode, Failure> {
    let (name, source) = (args.input.name(), args.input.open()?);
    let (stack, scope) = load(source, args.input.assume_local, &mut notes(&name, "warning"))
        .map_err(|error| Failure::in_file(&name, error))?;
    let params: Result<OrderedSet<Term>, String> = args.params.iter().map(|param| parameter(&stack, param)).collect();
    let params = Vec::from_iter(params.map_err(|cause| Failure::Message(format!("{name}: {cause}")))?);
    let solver = args.solver.map_or_else(Program::first, |solver| Program::named(&solver))?;
    let constraint =
        Constraint::derive(stack.terms(), scope, &params, &solver, args.timeout).map_err(|error| match error {
            ConstraintError::Endless(endless) => Failure::in_file(&name, endless.into()),
            other => Failure::Message(format!("{name}: {other}")),
        })?;
    let status = print(&to_bytes(&(constraint.text + "\n")))?;
    tell(&match constraint.exactness {
        Ok(Evidence::Marked) => {
            format!("note: {name}: the condition is sufficient for unsat; that it is exact rests on the :local marks")
        }
        Ok(_) => format!("note: {name}: the condition is exact: the problem is unsat if and only if it holds"),
        Err(cause) => format!("note: {name}: the condition is only sufficient for unsat: {cause}"),
    });
    if !constraint.is_verified {
        tell(&format!("note: {name}: {} could not confirm the result of its elimination", solver.dialect.name()));
    }
    Ok(status)
}

/// The constant of this name at the last check.
fn parameter(stack: &Stack, name: &str) -> Result<Term, String> {
    let (terms, name) = (stack.terms(), name.trim());
    let bare = name.strip_prefix('|').and_then(|rest| rest.strip_suffix('|')).unwrap_or(name);
    let meanings = stack.reader.signature.symbol(bare);
    let constants = meanings.iter().filter_map(|meaning| match *meaning {
        Binding::Fun(fun) if terms.fun(fun).kind == FunKind::Declared && terms.fun(fun).params.is_empty() => Some(fun),
        _ => None,
    });
    let cause = match (&constants.collect::<Vec<_>>()[..], meanings.last()) {
        (&[fun], _) if terms.has_unique_values(terms.fun(fun).result) => return Ok(terms.apply(fun, &[])),
        (&[fun], _) => {
            format!("has the sort {}, which is not supported", Printer::new(terms).sort(terms.fun(fun).result))
        }
        ([_, _, ..], _) => "is declared with several sorts".to_owned(),
        (_, None) => "is not declared at the last check".to_owned(),
        (_, Some(Binding::Unreadable)) => "has a declaration that could not be read".to_owned(),
        (_, Some(&Binding::Fun(fun))) if terms.fun(fun).kind == FunKind::Declared => {
            "is a function, not a constant".to_owned()
        }
        _ => "is defined, and so has a value already; declare it with declare-const".to_owned(),
    };
    Err(format!("the parameter `{name}` {cause}"))
}
