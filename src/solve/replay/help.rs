//! The user's commands, with what lets the solver reach an engine's verdict at once. No assertion is left out, so a
//! `sat` of these is one of the user's.

use crate::engine::Worker;
use crate::model::{Model, ModelPrinter};
use crate::script::Stack;
use crate::smtlib::token::{members, unquote};
use crate::smtlib::{Command, Declarations, Printer, to_bytes, to_text};
use crate::solve::replayer::ELEMENT;
use crate::solver::Dialect;
use crate::term::{Fun, FunKind, OrderedSet, Sort, SortKind, Term, Terms};
use std::fmt::Write;

fn joined<'a>(commands: impl IntoIterator<Item = &'a Command>) -> Vec<u8> {
    commands.into_iter().flat_map(|command| [command.text(), b"\n"].concat()).collect()
}

pub fn with_instances(commands: &[Command], worker: &Worker) -> Option<Vec<u8>> {
    let problem = worker.problem()?;
    let terms = &*problem.terms;
    let own = problem.extension.ground.iter().filter(|(origin, _)| origin.is_none()).map(|&(_, lemma)| lemma);
    let stated = OrderedSet::from_iter(problem.scope.assertions.iter().map(|assertion| assertion.original));
    let lemmas = Vec::from_iter(own.chain(worker.lemmas()).filter(|lemma| !stated.contains(lemma)));
    Some(with_lemmas(commands, terms, lemmas))
}

pub fn with_lemmas(commands: &[Command], terms: &Terms, lemmas: Vec<Term>) -> Vec<u8> {
    let symbols = terms.subterms(lemmas.iter().copied()).into_iter().filter_map(|term| terms.uninterpreted(term));
    let fresh = OrderedSet::from_iter(symbols.filter(|&fun| terms.fun(fun).kind == FunKind::Fresh));
    let mut printer = Printer::new(terms);
    let mut text = String::from_iter(fresh.into_iter().map(|fun| printer.declaration(fun) + "\n"));
    text.extend(lemmas.into_iter().map(|lemma| format!("(assert {})\n", printer.term(lemma))));
    [&joined(commands), &*to_bytes(&text)].concat()
}

pub fn with_model(commands: &[Command], script: &Stack, mut model: Model, dialect: Dialect) -> Option<Vec<u8>> {
    let (terms, declared) = (script.terms(), script.declared());
    declared.iter().for_each(|&fun| model.declare(terms, fun));
    let mut printer = ModelPrinter::new(terms, &model, Dialect::Z3);
    let mut text = match dialect {
        Dialect::Cvc5 => [&joined(commands), &*to_bytes(&for_cvc5(&mut printer, &model, &declared)?)].concat(),
        _ => for_z3(&mut printer, commands, terms, &model, &declared),
    };
    // The solver has to make the same choices where a theory leaves a value open.
    for &commitment in &model.commitments {
        text.extend(&*to_bytes(&format!("(assert {})\n", printer.value(commitment))));
    }
    Some(text)
}

/// Sorts become datatypes, and constants are defined. z3 4.8.12 would leave a defined function out of its model, so a
/// function gets an equation, which z3 takes as a macro.
fn for_z3(printer: &mut ModelPrinter, commands: &[Command], terms: &Terms, model: &Model, declared: &[Fun]) -> Vec<u8> {
    let mut declarations = Declarations::over(Some(model.domains.clone()));
    let constructors = model.domains.values().flat_map(|domain| &domain.constructors);
    let fields = constructors.flat_map(|constructor| &terms.fun(constructor.fun).params);
    let parts = fields.flat_map(|&field| terms.component_sorts(field));
    parts.filter(|&part| matches!(terms.kind(part), SortKind::Datatype(..))).for_each(|part| declarations.assume(part));
    let (mut sorts, mut rest) = (String::new(), Vec::new());
    for command in commands {
        let is_its = |sort: &&Sort| matches!(terms.kind(**sort), SortKind::Declared(name, _) if terms.text(*name) == to_text(unquote(command.arg(0))));
        match command.head() {
            b"declare-fun" | b"declare-const" => {}
            b"declare-sort" if model.domains.keys().any(|sort| is_its(&sort)) => {
                for &sort in model.domains.keys().filter(is_its) {
                    declarations.add_sort(terms, &mut printer.printer, sort, &mut sorts);
                }
            }
            b"declare-sort" | b"define-sort" | b"declare-datatype" | b"declare-datatypes" => {
                sorts.push_str(&to_text(command.text()));
            }
            _ => rest.push(command),
        }
    }
    let mut text = to_bytes(&sorts).into_owned();
    for definition in members(&definitions(printer, declared)) {
        match Equation::of(definition).filter(|equation| !equation.params.is_empty()) {
            Some(equation) => text.extend([equation.declaration(), equation.assertion()].concat()),
            None => text.extend(definition),
        }
    }
    [text, joined(rest)].concat()
}

/// cvc5 lists only declared symbols, so each gets an equation, which it takes as a macro.
fn for_cvc5(printer: &mut ModelPrinter, model: &Model, declared: &[Fun]) -> Option<String> {
    let mut text = String::new();
    for (&sort, domain) in &model.domains {
        let (sort, mut names) = (printer.printer.sort(sort), Vec::new());
        for &element in domain.is_listed().then_some(&domain.elements)? {
            let name = format!("{ELEMENT}{}", text.len());
            let _ = writeln!(text, "(declare-fun {name} () {sort})");
            printer.printer.call(element, name.clone());
            names.push(name);
        }
        if names.len() > 1 {
            let _ = writeln!(text, "(assert (distinct {}))", names.join(" "));
        }
        let cases = String::from_iter(names.iter().map(|name| format!(" (= lte!x {name})")));
        let _ = writeln!(text, "(assert (forall ((lte!x {sort})) (or false{cases})))");
    }
    for definition in members(&definitions(printer, declared)) {
        text.push_str(&to_text(&Equation::of(definition)?.assertion()));
    }
    Some(text)
}

/// The model's definitions, as one list.
fn definitions(printer: &mut ModelPrinter, declared: &[Fun]) -> Vec<u8> {
    to_bytes(&format!("({})", printer.definitions(declared))).into_owned()
}

/// The parts of a `define-fun`.
struct Equation<'a> {
    name: &'a [u8],
    params: Vec<&'a [u8]>,
    result: &'a [u8],
    body: &'a [u8],
}

impl Equation<'_> {
    fn of(definition: &[u8]) -> Option<Equation<'_>> {
        let [b"define-fun", name, params, result, body] = members(definition)[..] else { return None };
        Some(Equation { name, params: members(params), result, body })
    }

    /// The parameters' names, or their sorts.
    fn column(&self, index: usize) -> Vec<u8> {
        Vec::from_iter(self.params.iter().filter_map(|param| members(param).get(index).copied())).join(&b' ')
    }

    fn declaration(&self) -> Vec<u8> {
        [b"(declare-fun ", self.name, b" (", &self.column(1), b") ", self.result, b")\n"].concat()
    }

    fn assertion(&self) -> Vec<u8> {
        if self.params.is_empty() {
            return [b"(assert (= ", self.name, b" ", self.body, b"))\n"].concat();
        }
        let (params, vars) = (self.params.concat(), self.column(0));
        [&b"(assert (forall ("[..], &params, b") (= (", self.name, b" ", &vars, b") ", self.body, b")))\n"].concat()
    }
}
