//! A model and its values in a solver's own syntax.

use super::Model;
use crate::extension::Symbol;
use crate::smtlib::{Printer, quote_symbol};
use crate::solver::Dialect;
use crate::term::{Fun, SortKind, Term, Terms};
use std::fmt::Write;

pub struct ModelPrinter<'a> {
    terms: &'a Terms,
    model: &'a Model,
    dialect: Dialect,
    printer: Printer<'a>,
}

impl<'a> ModelPrinter<'a> {
    pub fn new(terms: &'a Terms, model: &'a Model, dialect: Dialect) -> ModelPrinter<'a> {
        let mut printer = Printer::new(terms);
        let mut taken = rustc_hash::FxHashSet::default();
        for (&sort, universe) in &model.universes {
            let SortKind::Declared(name, _) = *terms.kind(sort) else { continue };
            let name = terms.text(name);
            let candidates = (0..)
                .map(|n| if dialect == Dialect::Cvc5 { format!("@{name}_{n}") } else { format!("{name}!val!{n}") });
            for (&element, free) in
                universe.iter().zip(candidates.filter(|c| !terms.is_taken(c) && taken.insert(c.clone())))
            {
                let symbol = quote_symbol(&free).into_owned();
                let text =
                    if dialect == Dialect::Cvc5 { format!("(as {symbol} {})", printer.sort(sort)) } else { symbol };
                printer.call(element, text);
            }
        }
        ModelPrinter { terms, model, dialect, printer }
    }

    pub fn value(&mut self, value: Term) -> String {
        self.printer.term(value)
    }

    /// The response to `get-model`, for the symbols that the script declares.
    pub fn model(&mut self, declared: &[Fun]) -> String {
        let (terms, model, printer) = (self.terms, self.model, &mut self.printer);
        let is_cvc5 = self.dialect == Dialect::Cvc5;
        let mut text = "(\n".to_owned();
        for (&sort, universe) in &model.universes {
            let sort = printer.sort(sort);
            let comment = |text: &str| text.replace(['\n', '\r'], " ");
            if is_cvc5 {
                let _ = writeln!(text, "; cardinality of {} is {}", comment(&sort), universe.len());
            }
            for element in universe.iter().map(|&element| printer.term(element)) {
                let _ = match is_cvc5 {
                    true => writeln!(text, "; rep: {}", comment(&element)),
                    false => writeln!(text, "  (declare-fun {element} () {sort})"),
                };
            }
        }
        for &fun in declared {
            let (params, body) = match model.definitions.get(&Symbol::Fun(fun)) {
                Some(definition) => printer.abstraction(&definition.params, definition.body(terms)),
                None => match model.constant(terms, fun) {
                    Some(value) => printer.abstraction(&[], value),
                    None => continue,
                },
            };
            let (indent, gap) = if is_cvc5 { ("", " ") } else { ("  ", "\n    ") };
            let (name, sort) = (printer.symbol(fun), printer.sort(terms.fun(fun).result));
            let _ = writeln!(text, "{indent}(define-fun {name} {params} {sort}{gap}{body})");
        }
        text + ")"
    }
}
