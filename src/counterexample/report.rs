//! The text that `--report` appends for a check that is not proved.

use super::Counterexample;
use crate::engine::Scope;
use crate::model::{Model, ModelPrinter};
use crate::solver::Dialect;
use crate::term::{Fun, Op, Terms};
use std::fs::{File, OpenOptions};
use std::io::{self, Write};
use std::path::Path;

/// More lines than this are given as a span.
const LISTED_LINES: usize = 6;

pub const NO_VALUES: &str = "not proved, and no values were found";
pub const NO_MODEL: &str = "model: the answer is sat, but only the solver has the values";

/// The same as `describe` for an engine's model, of which only the constants are short enough to show.
pub fn describe_model(terms: &Terms, scope: &Scope, model: &Model) -> Vec<String> {
    let kind = if model.total { "model: every assertion holds" } else { "model: the axioms hold at its terms" };
    let constants = scope.declared.iter().filter(|&&fun| terms.fun(fun).params.is_empty());
    let mut printer = ModelPrinter::new(terms, model, Dialect::Z3);
    let line = |&fun: &Fun| {
        let value = model.constant(terms, fun)?;
        let value = terms.as_number(value).map_or_else(|| printer.value(value), ToString::to_string);
        Some(format!("{} = {value}", terms.fun(fun).name))
    };
    [kind.to_owned()].into_iter().chain(constants.filter_map(line)).collect()
}

/// What a counterexample is, and its values, each on a line of its own.
pub fn describe(terms: &Terms, scope: &Scope, found: &Counterexample) -> Vec<String> {
    let line_of = |&index: &usize| {
        let parts = terms.subterms([scope.assertions[index].original]).into_iter();
        let notes = parts.filter_map(|part| terms.binder(part)).flat_map(|binder| binder.notes);
        notes.filter_map(|&note| if let Op::Line(line) = terms.op(note) { Some(line) } else { None }).min()
    };
    let mut lines: Vec<u32> = found.set_aside.iter().filter_map(line_of).collect();
    lines.sort_unstable();
    lines.dedup();
    let place = match &lines[..] {
        [] => String::new(),
        [line] => format!(" (line {line} of the query)"),
        [first, .., last] if lines.len() > LISTED_LINES => format!(" (lines {first} to {last} of the query)"),
        _ => format!(" (lines {} of the query)", Vec::from_iter(lines.iter().map(u32::to_string)).join(", ")),
    };
    let kind = match found.set_aside.len() {
        _ if found.model.total => "model: every assertion holds".to_owned(),
        0 => "candidate: nothing was set aside, but its check was not finished".to_owned(),
        1 => format!("candidate: 1 axiom was set aside{place}, and holds at its terms"),
        count => format!("candidate: {count} axioms were set aside{place}, and hold at its terms"),
    };
    [kind].into_iter().chain(found.shown.iter().map(ToString::to_string)).collect()
}

/// A title and the lines under it. A name may hold anything, but it cannot start a line of its own.
pub fn entry(title: &str, lines: &[String]) -> String {
    let plain = |text: &str| text.replace(char::is_control, " ");
    plain(title) + "\n" + &String::from_iter(lines.iter().map(|line| format!("  {}\n", plain(line)))) + "\n"
}

/// Opens the file of a report, which is made if there is none.
pub fn open(path: &Path) -> io::Result<File> {
    OpenOptions::new().append(true).create(true).open(path)
}

/// Appends in one write, so that the entries of several provers do not mix.
pub fn append(path: &Path, text: &str) -> io::Result<()> {
    open(path)?.write_all(text.as_bytes())
}
