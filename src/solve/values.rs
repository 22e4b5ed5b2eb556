//! Answers the questions about an engine's model, in the solver's default format.

use crate::engine::Worker;
use crate::model::{Model, ModelPrinter};
use crate::script::Stack;
use crate::smtlib::token::{Tokens, members};
use crate::smtlib::{Command, to_text};
use crate::solver::{Dialect, SolverError};
use crate::term::{Sort, Term};
use std::sync::Arc;

/// Why a question has no answer.
pub enum Unanswered {
    /// We cannot read it, though the solver may.
    Unreadable(String),
    NoValue(String),
    Solver(SolverError),
}

/// The response to `get-model`, `get-value`, `eval` or `get-assignment`.
pub fn respond(
    command: &Command,
    script: &mut Stack,
    worker: &mut Worker,
    mut model: Model,
    dialect: Dialect,
) -> Result<String, Unanswered> {
    let (terms, declared) = (Arc::clone(script.terms()), script.declared());
    declared.iter().for_each(|&fun| model.declare(&terms, fun));
    let mut printer = ModelPrinter::new(&terms, &model, dialect);
    let asked = match command.head() {
        b"get-model" => return Ok(printer.model(&declared)),
        b"get-value" => members(command.arg(0)).into_iter().map(<[u8]>::to_vec).collect(),
        b"eval" => vec![command.arg(0).to_vec()],
        _ => names(script),
    };
    if asked.is_empty() && command.head() == b"get-value" {
        return Err(Unanswered::Unreadable("get-value takes a list of terms".to_owned()));
    }
    let mut pairs = Vec::new();
    for text in asked {
        let term = script.term(&text, command.line).map_err(|error| Unanswered::Unreadable(error.cause))?;
        if command.head() == b"get-assignment" && terms.sort(term) != Sort::BOOL {
            continue;
        }
        let is_asserted = script.assertions().any(|(_, assertion)| assertion.original == term);
        // A small counterexample is all in its model.
        let is_small = worker.sat().is_none();
        let value = match is_small {
            true => model.clone().value(&terms, &mut worker.prover, term),
            false => worker.value(term, &declared),
        };
        let value = match value.map_err(Unanswered::Solver)? {
            Some(Term::FALSE) if is_asserted => {
                return Err(Unanswered::NoValue(format!("the model violates {}", on_one_line(&text))));
            }
            // No evaluation reaches all the points of an axiom. That it holds is what the verdict says.
            None if is_asserted && terms.has_binder(term) && (model.total || !is_small) => Some(Term::TRUE),
            value => value,
        };
        let value = printer.value(value.ok_or_else(|| {
            let cause = if model.open.is_empty() { "" } else { ", as the model is partial" };
            Unanswered::NoValue(format!("the value of {} could not be worked out{cause}", on_one_line(&text)))
        })?);
        pairs.push(if command.head() == b"eval" { value } else { format!("({} {value})", on_one_line(&text)) });
    }
    let is_on_one_line = dialect == Dialect::Cvc5 || command.head() == b"get-assignment";
    let joined = pairs.join(if is_on_one_line { " " } else { "\n " });
    Ok(if command.head() == b"eval" { joined } else { format!("({joined})") })
}

/// The names that the assertions give to terms.
fn names(script: &Stack) -> Vec<Vec<u8>> {
    let words = Vec::from_iter(script.assertions().flat_map(|(entry, _)| Tokens::new(entry.command.text()).words()));
    words.windows(2).filter(|pair| pair[0] == b":named").map(|pair| pair[1].to_vec()).collect()
}

/// An expression without its comments and line breaks.
pub fn on_one_line(text: &[u8]) -> String {
    let mut line = Vec::new();
    for word in Tokens::new(text).words() {
        line.extend_from_slice(&b" "[..usize::from(word != b")" && line.last().is_some_and(|&last| last != b'('))]);
        line.extend_from_slice(word);
    }
    to_text(&line).into_owned()
}
