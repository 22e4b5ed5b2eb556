//! A model and its values in a solver's own syntax.

use std::fmt::Write;

use super::Model;
use crate::extension::Symbol;
use crate::smtlib::{Declarations, Notation, Printer, Style, quote_symbol};
use crate::solver::Dialect;
use crate::term::{Domain, Fun, Sort, SortKind, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct ModelPrinter<'a> {
    terms: &'a Terms,
    model: &'a Model,
    dialect: Dialect,
    pub printer: Printer<'a>,
}

/// One instance of a sort with parameters cannot be declared under the sort's own name.
fn usual_style(terms: &Terms, model: &Model) -> Style {
    let is_instance = |(&sort, domain): (&Sort, &Domain)| !domain.is_listed() && !terms.sort_args(sort).is_empty();
    if model.domains.iter().any(is_instance) { Style::Monomorphic } else { Style::User }
}

fn printer(terms: &Terms, dialect: Dialect, style: Style) -> Printer<'_> {
    let mut printer = Printer::with_style(terms, style);
    printer.notation = match dialect {
        Dialect::Z3 => Notation::Z3,
        Dialect::Cvc5 => Notation::Cvc5,
        Dialect::Yices => Notation::Plain,
    };
    printer
}

fn names_in_style(terms: &Terms, model: &Model, dialect: Dialect, style: Style) -> FxHashMap<Term, String> {
    let (mut names, mut taken) = (FxHashMap::default(), FxHashSet::default());
    for (&sort, domain) in &model.domains {
        let SortKind::Declared(name, _) = *terms.kind(sort) else { continue };
        let (name, is_abstract) = (terms.text(name), dialect == Dialect::Cvc5 && domain.is_listed());
        let sort = Printer::with_style(terms, style).sort(sort);
        let candidates = (0..).map(|n| if is_abstract { format!("@{name}_{n}") } else { format!("{name}!val!{n}") });
        for (&element, free) in
            domain.elements.iter().zip(candidates.filter(|c| !terms.is_taken(c) && taken.insert(c.clone())))
        {
            let symbol = quote_symbol(&free).into_owned();
            names.insert(element, if is_abstract { format!("(as {symbol} {sort})") } else { symbol });
        }
    }
    names
}

impl<'a> ModelPrinter<'a> {
    pub fn new(terms: &'a Terms, model: &'a Model, dialect: Dialect) -> ModelPrinter<'a> {
        ModelPrinter::with_style(terms, model, dialect, usual_style(terms, model))
    }

    pub fn with_style(terms: &'a Terms, model: &'a Model, dialect: Dialect, style: Style) -> ModelPrinter<'a> {
        let mut printer = printer(terms, dialect, style);
        for (element, text) in names_in_style(terms, model, dialect, style) {
            printer.call(element, text);
        }
        ModelPrinter { terms, model, dialect, printer }
    }

    /// What `new` calls the elements.
    pub fn element_names(terms: &Terms, model: &Model, dialect: Dialect) -> FxHashMap<Term, String> {
        names_in_style(terms, model, dialect, usual_style(terms, model))
    }

    /// `value`, for who keeps the `element_names`.
    pub fn value_with(
        terms: &Terms,
        model: &Model,
        dialect: Dialect,
        names: &FxHashMap<Term, String>,
        value: Term,
    ) -> String {
        let mut printer = printer(terms, dialect, usual_style(terms, model));
        for (&element, name) in terms.subterms([value]).iter().filter_map(|part| names.get_key_value(part)) {
            printer.call(element, name.clone());
        }
        printer.term(value)
    }

    pub fn value(&mut self, value: Term) -> String {
        self.printer.term(value)
    }

    /// The response to `get-model`, for the symbols that the script declares.
    pub fn model(&mut self, declared: &[Fun]) -> String {
        let mut text = "(\n".to_owned();
        if !self.model.total {
            self.comment(
                &mut text,
                "this model is partial: it satisfies the axioms at the ground terms, and was not shown to elsewhere",
            );
        }
        self.listed_domains(&mut text);
        self.infinite_domains(&mut text);
        text + &self.definitions(declared) + ")"
    }

    fn comment(&self, text: &mut String, comment: &str) {
        let start = if self.dialect == Dialect::Cvc5 { ";" } else { "  ;;" };
        let _ = writeln!(text, "{start} {}", comment.replace(['\n', '\r'], " "));
    }

    fn listed_domains(&mut self, text: &mut String) {
        for (&sort, domain) in self.model.domains.iter().filter(|(_, domain)| domain.is_listed()) {
            let sort = self.printer.sort(sort);
            let elements: Vec<String> = domain.elements.iter().map(|&element| self.printer.term(element)).collect();
            if self.dialect == Dialect::Cvc5 {
                self.comment(text, &format!("cardinality of {sort} is {}", elements.len()));
                elements.iter().for_each(|element| self.comment(text, &format!("rep: {element}")));
            } else {
                let extent = if self.model.total { "has just" } else { "has at least" };
                self.comment(text, &format!("{sort} {extent} these elements:"));
                text.extend(elements.iter().map(|element| format!("  (declare-fun {element} () {sort})\n")));
            }
        }
    }

    fn infinite_domains(&mut self, text: &mut String) {
        let (terms, model) = (self.terms, self.model);
        let grown = || model.domains.iter().filter(|(_, domain)| !domain.is_listed());
        let mut declarations = Declarations::over(Some(model.domains.clone()));
        let fields = grown().flat_map(|(_, domain)| &domain.constructors).flat_map(|c| &terms.fun(c.fun).params);
        let parts = fields.flat_map(|&field| terms.component_sorts(field));
        parts
            .filter(|&part| model.is_listed(part) && terms.as_array(part).is_none())
            .for_each(|part| declarations.assume(part));
        for (&sort, domain) in grown() {
            declarations.add_sort(terms, &mut self.printer, sort, text);
            if let Some((var, condition)) = domain.condition {
                let (list, condition) = self.printer.abstraction(&[var], condition);
                self.comment(text, &format!("the domain has just the values {list} with {condition}"));
            }
        }
    }

    /// A definition for each of these symbols, after those that it calls.
    pub fn definitions(&mut self, declared: &[Fun]) -> String {
        let (terms, model, printer) = (self.terms, self.model, &mut self.printer);
        let (indent, gap) = if self.dialect == Dialect::Cvc5 { ("", " ") } else { ("  ", "\n    ") };
        let mut define = |fun: Fun| {
            let (params, body) = model.meaning(terms, fun).map(|(params, body)| printer.abstraction(params, body))?;
            Some((format!("{} {params} {}", printer.symbol(fun), printer.sort(terms.fun(fun).result)), body))
        };
        let mut text = String::new();
        for component in model.in_order_of_use(terms, declared) {
            let (heads, bodies): (Vec<String>, Vec<String>) = component.iter().filter_map(|&fun| define(fun)).unzip();
            let _ = match &heads[..] {
                [] => continue,
                [head] if model.is_recursive(Symbol::Fun(component[0])) => {
                    writeln!(text, "{indent}(define-fun-rec {head}{gap}{})", bodies[0])
                }
                [head] => writeln!(text, "{indent}(define-fun {head}{gap}{})", bodies[0]),
                _ => writeln!(text, "{indent}(define-funs-rec (({})){gap}({}))", heads.join(") ("), bodies.join(gap)),
            };
        }
        text
    }
}

impl Model {
    /// The symbols, each after those that its definition calls. The functions of one recursion stand together.
    fn in_order_of_use(&self, terms: &Terms, funs: &[Fun]) -> Vec<Vec<Fun>> {
        let wanted: FxHashSet<Fun> = funs.iter().copied().collect();
        let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
        let mut todo: Vec<(Fun, bool)> = funs.iter().rev().map(|&fun| (fun, false)).collect();
        while let Some((fun, is_ready)) = todo.pop() {
            let recursion = self.recursions.iter().find(|component| component.contains(&Symbol::Fun(fun)));
            let component = recursion.map_or(vec![fun], |symbols| {
                funs.iter().copied().filter(|&other| symbols.contains(&Symbol::Fun(other))).collect()
            });
            if is_ready {
                order.push(component);
            } else if !seen.contains(&fun) {
                seen.extend(component.iter().copied());
                todo.push((fun, true));
                let bodies = component
                    .iter()
                    .filter_map(|&member| self.definitions.get(&Symbol::Fun(member)))
                    .map(|definition| definition.otherwise);
                let called = terms.subterms(bodies).into_iter().filter_map(|part| terms.uninterpreted(part));
                todo.extend(called.filter(|callee| wanted.contains(callee)).map(|callee| (callee, false)));
            }
        }
        order
    }
}
