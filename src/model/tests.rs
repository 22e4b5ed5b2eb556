//! One model, and what its evaluation and its check say of formulas.

use super::{Model, Verdict};
use crate::extension::Symbol;
use crate::script::{Notes, Source, load};
use crate::solver::{Program, Prover};
use crate::term::{Number, Sort, Term, Terms};
use std::path::Path;
use std::sync::Arc;

/// The formula, and the model in which `a` is 2, `f(0)` is 5, and elsewhere `f(x)` is `x + 1`.
fn with_model(formula: &str) -> (Arc<Terms>, Model, Term) {
    let script = format!("(declare-const a Int)(declare-fun f (Int) Int)(assert {formula})");
    let mut notes: Notes = Box::new(|_, _| {});
    let (stack, scope) = load(Source::Text(script.into()), false, &mut notes).unwrap();
    let (terms, mut model) = (Arc::clone(stack.terms()), Model::default());
    let named = |name: &str| {
        *scope.declared.iter().find(|&&fun| terms.fun(fun).params.len() == usize::from(name == "f")).unwrap()
    };
    model.constants.insert(named("a"), terms.integer(2, Sort::INT));
    let f = model.definition(&terms, Symbol::Fun(named("f")));
    f.table.insert(vec![terms.integer(0, Sort::INT)], terms.integer(5, Sort::INT));
    f.otherwise = terms.offset(f.params[0], Number::ONE);
    (terms, model, scope.assertions[0].normal)
}

#[test]
fn a_row_beats_the_rest_of_a_definition_and_an_open_operator_gets_no_value() {
    for (formula, expected) in [
        ("(= (f 0) 5)", Some(true)),
        ("(= (f 0) 1)", Some(false)),
        ("(= (f (f a)) 4)", Some(true)),
        ("(= (f (- a 2)) 5)", Some(true)),
        ("(= (ite (< a 0) (div a 0) (f a)) 3)", Some(true)),
        ("(= (div a 0) 3)", None),
    ] {
        let (terms, model, formula_term) = with_model(formula);
        let value = model.eval(&terms, formula_term);
        assert_eq!([true, false].into_iter().find(|&truth| value == Term::from_bool(truth)), expected, "{formula}");
    }
}

#[test]
fn a_check_proves_an_axiom_or_gives_the_point_at_which_it_fails() {
    let z3 = Program::named(Path::new("z3")).unwrap();
    for (axiom, failure) in [
        ("(forall ((x Int)) (> (f x) x))", None),
        ("(forall ((x Int)) (= (f x) (+ x 1)))", Some(0)),
        ("(forall ((x Int)) (=> (> x 0) (distinct (f x) (f 0))))", Some(4)),
        ("(forall ((b Bool)) (> (f (ite b 0 a)) 2))", None),
    ] {
        let (terms, model, formula) = with_model(axiom);
        let point = match model.check(&terms, &mut Prover::new(&terms, &z3), formula).unwrap() {
            Verdict::Holds => None,
            Verdict::Fails(values) => Some(values[0]),
            Verdict::Unknown => panic!("{axiom}"),
        };
        assert_eq!(point, failure.map(|x| terms.integer(x, Sort::INT)), "{axiom}");
    }
}
