//! Terms to an SMT-LIB script.

use super::lower::Problem;
use super::syntax::File;
use crate::smtlib::{Command, Features, Printer};
use crate::term::{Fun, Op, OrderedSet, Term, Terms};

pub fn write(terms: &Terms, file: &File, problem: &Problem, assume_local: bool) -> Vec<Command> {
    let mut printer = Printer::new(terms);
    let mut assertions: Vec<(Term, u32)> = Vec::new();
    for &(formula, line) in problem.ranges.iter().chain(&problem.statements) {
        assertions.extend(terms.operands(Op::And, formula).into_iter().map(|part| (part, line)));
    }
    let mut commands = vec![Command::from_text(&format!("(set-logic {})", logic(terms, problem, &assertions)), 1)];
    let mut sorts = OrderedSet::default();
    let signature =
        problem.symbols.keys().flat_map(|&fun| terms.fun(fun).params.iter().chain([&terms.fun(fun).result]));
    sorts.extend(signature.copied());
    sorts.extend(terms.subterms(assertions.iter().map(|&(term, _)| term)).iter().map(|&term| terms.sort(term)));
    for sort in sorts.into_iter().filter(|&sort| terms.is_declared(sort)) {
        commands.push(Command::from_text(&format!("(declare-sort {} 0)", printer.sort(sort)), 1));
    }
    for (&fun, declared) in &problem.symbols {
        commands.push(Command::from_text(&printer.declaration(fun), declared.line));
    }
    for (assertion, line) in assertions {
        let formula = printer.term(assertion);
        let text = match assume_local.then(|| marks(terms, file, problem, assertion)).flatten() {
            Some(marks) => format!("(assert (! {formula} {marks}))"),
            None => format!("(assert {formula})"),
        };
        commands.push(Command::from_text(&text, line));
    }
    commands.push(Command::from_text("(check-sat)", file.last_line));
    commands
}

/// A logic for the assertions and for the declarations, of which some may go unused.
fn logic(terms: &Terms, problem: &Problem, assertions: &[(Term, u32)]) -> String {
    let uses = problem.symbols.keys().map(|&fun| {
        let args: Vec<Term> = terms.fun(fun).params.iter().map(|&sort| terms.variable("x", sort)).collect();
        terms.apply(fun, &args)
    });
    let mut features = Features::of(terms, assertions.iter().map(|&(term, _)| term).chain(uses));
    features.functions |= features.quantifiers;
    features.logic().0
}

/// The marks of an axiom. They name the functions of the highest level among those that have a variable below them.
fn marks(terms: &Terms, file: &File, problem: &Problem, axiom: Term) -> Option<String> {
    let body = terms.binder(axiom).filter(|_| terms.op(axiom) == Op::Forall)?.body;
    let mut funs: OrderedSet<Fun> = terms.open_subterms(body).iter().filter_map(|&t| terms.uninterpreted(t)).collect();
    let level = funs.iter().map(|fun| problem.symbols[fun].level).max().filter(|&level| level > 0)?;
    funs.retain(|fun| problem.symbols[fun].level == level);
    let stable = match &file.stable {
        Some(levels) => levels.contains(&level),
        None => funs.iter().flat_map(|&fun| &terms.fun(fun).params).any(|sort| problem.nulls.contains_key(sort)),
    };
    let printer = Printer::new(terms);
    let names: Vec<String> = funs.iter().map(|&fun| printer.symbol(fun).into_owned()).collect();
    Some(format!(":local ({}){}", names.join(" "), if stable { " :stable true" } else { "" }))
}
