//! Answers the questions about an engine's model, in the solver's default format.

use crate::engine::Worker;
use crate::model::{Model, ModelPrinter};
use crate::script::Stack;
use crate::smtlib::token::{Tokens, members};
use crate::smtlib::{Command, is_unsorted, to_text};
use crate::solver::{Dialect, SolverError};
use crate::term::{Fun, FunKind, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// Why a question has no answer.
pub enum Unanswered {
    /// We cannot read it, though the solver may.
    Unreadable(String),
    NoValue(String),
    Solver(SolverError),
}

/// A model, and what the questions about it share. Each then costs in proportion to what it asks.
pub struct Answers {
    model: Model,
    dialect: Dialect,
    /// What the elements of the model's domains are called, and how many domains it had then.
    elements: (FxHashMap<Term, String>, usize),
    asserted: Option<FxHashSet<Term>>,
}

impl Answers {
    pub fn new(model: Model, dialect: Dialect) -> Answers {
        Answers { model, dialect, elements: Default::default(), asserted: None }
    }

    /// The response to `get-model`, `get-value`, `eval` or `get-assignment`.
    pub fn respond(
        &mut self,
        command: &Command,
        script: &mut Stack,
        worker: &mut Worker,
    ) -> Result<String, Unanswered> {
        let terms = Arc::clone(script.terms());
        let asked = match command.head() {
            b"get-model" => {
                let declared = script.declared();
                declared.iter().for_each(|&fun| self.model.declare(&terms, fun));
                return Ok(ModelPrinter::new(&terms, &self.model, self.dialect).model(&declared));
            }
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
            let value = self.value(term, &text, script, worker)?;
            let value = self.print(&terms, value);
            pairs.push(if command.head() == b"eval" { value } else { format!("({} {value})", on_one_line(&text)) });
        }
        let is_on_one_line = self.dialect == Dialect::Cvc5 || command.head() == b"get-assignment";
        let joined = pairs.join(if is_on_one_line { " " } else { "\n " });
        Ok(if command.head() == b"eval" { joined } else { format!("({joined})") })
    }

    fn value(&mut self, term: Term, text: &[u8], script: &Stack, worker: &mut Worker) -> Result<Term, Unanswered> {
        let terms = script.terms();
        let asserted = || script.assertions().map(|(_, assertion)| assertion.original).collect();
        let is_asserted = self.asserted.get_or_insert_with(asserted).contains(&term);
        let symbols = terms.subterms([term]).into_iter().filter_map(|part| terms.uninterpreted(part));
        let declared: Vec<Fun> = symbols.filter(|&fun| terms.fun(fun).kind == FunKind::Declared).collect();
        // A small counterexample is all in its model.
        let is_small = worker.sat().is_none();
        let value = if is_small {
            declared.iter().for_each(|&fun| self.model.declare(terms, fun));
            self.model.value(terms, &mut worker.prover, term)
        } else {
            worker.value(term, &declared)
        };
        match value.map_err(Unanswered::Solver)? {
            Some(Term::FALSE) if is_asserted => {
                Err(Unanswered::NoValue(format!("the model violates {}", on_one_line(text))))
            }
            Some(value) => Ok(value),
            // No evaluation reaches all the points of an axiom. That it holds is what the verdict says.
            None if is_asserted && terms.has_binder(term) && (self.model.total || !is_small) => Ok(Term::TRUE),
            None if is_unsorted(terms, term) => {
                Err(Unanswered::Unreadable(format!("the sort of {} is unknown", on_one_line(text))))
            }
            None => {
                let cause = if self.model.total { "" } else { ", as the model is partial" };
                Err(Unanswered::NoValue(format!("the value of {} could not be worked out{cause}", on_one_line(text))))
            }
        }
    }

    fn print(&mut self, terms: &Terms, value: Term) -> String {
        for part in terms.subterms([value]).into_iter().filter(|&part| terms.is_declared(terms.sort(part))) {
            self.model.any_value(terms, terms.sort(part));
        }
        let (elements, domains) = &mut self.elements;
        if *domains != self.model.domains.len() {
            *domains = self.model.domains.len();
            *elements = ModelPrinter::element_names(terms, &self.model, self.dialect);
        }
        ModelPrinter::value_with(terms, &self.model, self.dialect, elements, value)
    }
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
