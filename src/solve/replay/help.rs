//! The user's commands, with what lets the solver reach an engine's verdict at once. No assertion is left out, so a
//! `sat` of these is one of the user's.

use crate::engine::Worker;
use crate::model::{Model, ModelPrinter};
use crate::script::Stack;
use crate::smtlib::token::{members, unquote};
use crate::smtlib::{Command, Declarations, Printer, to_bytes, to_text};
use crate::solver::Dialect;
use crate::term::{Fun, FunKind, OrderedSet, Sort, SortKind, Terms};
use std::fmt::Write;

/// How the constants begin that stand for the elements of a sort.
pub const ELEMENT: &str = "lte!element!";

fn joined<'a>(commands: impl IntoIterator<Item = &'a Command>) -> Vec<u8> {
    commands.into_iter().flat_map(|command| [command.text(), b"\n"].concat()).collect()
}

pub fn with_instances(commands: &[Command], worker: &Worker) -> Option<Vec<u8>> {
    let problem = worker.problem()?;
    let terms = &*problem.terms;
    let own = problem.extension.ground.iter().filter(|(origin, _)| origin.is_none()).map(|&(_, lemma)| lemma);
    let stated = OrderedSet::from_iter(problem.scope.assertions.iter().map(|assertion| assertion.original));
    let lemmas = Vec::from_iter(own.chain(worker.lemmas()).filter(|lemma| !stated.contains(lemma)));
    let symbols = terms.subterms(lemmas.iter().copied()).into_iter().filter_map(|term| terms.uninterpreted(term));
    let fresh = OrderedSet::from_iter(symbols.filter(|&fun| terms.fun(fun).kind == FunKind::Fresh));
    let mut printer = Printer::new(terms);
    let mut text = String::from_iter(fresh.into_iter().map(|fun| printer.declaration(fun) + "\n"));
    text.extend(lemmas.into_iter().map(|lemma| format!("(assert {})\n", printer.term(lemma))));
    Some([&joined(commands), &*to_bytes(&text)].concat())
}

pub fn with_model(commands: &[Command], script: &Stack, mut model: Model, dialect: Dialect) -> Option<Vec<u8>> {
    let (terms, declared) = (script.terms(), script.declared());
    declared.iter().for_each(|&fun| model.declare(terms, fun));
    match dialect {
        Dialect::Cvc5 => Some([&joined(commands), &*to_bytes(&as_equations(terms, &model, &declared)?)].concat()),
        _ => Some(as_definitions(commands, terms, &model, &declared)),
    }
}

/// For z3, which lists defined symbols in its models: sorts become datatypes, and symbols are defined.
fn as_definitions(commands: &[Command], terms: &Terms, model: &Model, declared: &[Fun]) -> Vec<u8> {
    let mut printer = ModelPrinter::new(terms, model, Dialect::Z3);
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
    [&*to_bytes(&(sorts + &printer.definitions(declared))), &joined(rest)].concat()
}

/// For cvc5, which lists only declared symbols: an equation for each, which it takes as a macro.
fn as_equations(terms: &Terms, model: &Model, declared: &[Fun]) -> Option<String> {
    let (mut printer, mut text) = (ModelPrinter::new(terms, model, Dialect::Z3), String::new());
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
    for definition in members(&to_bytes(&format!("({})", printer.definitions(declared)))) {
        let [b"define-fun", name, params, _, body] = members(definition)[..] else { return None };
        let vars = Vec::from_iter(members(params).into_iter().filter_map(|param| members(param).first().copied()));
        let [name, params, vars, body] = [name, params, &vars.join(&b' '), body].map(|part| to_text(part).into_owned());
        let _ = match vars.is_empty() {
            true => writeln!(text, "(assert (= {name} {body}))"),
            false => writeln!(text, "(assert (forall {params} (= ({name} {vars}) {body})))"),
        };
    }
    Some(text)
}
