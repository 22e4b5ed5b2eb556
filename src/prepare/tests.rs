//! Each pass on small scripts, with a trap for each of its conditions.

use super::*;
use crate::script::{Notes, Source, load};
use crate::smtlib::Printer;

pub(super) fn prepared(script: &str) -> (Arc<Terms>, Prepared) {
    let mut notes: Notes = Box::new(|_, _| {});
    let (stack, scope) = load(Source::Text(script.into()), false, &mut notes).unwrap();
    assert_eq!(scope.unreadable, None);
    (Arc::clone(stack.terms()), Prepared::new(stack.terms(), &scope.assertions))
}

/// The formulas after a pass, or nothing if it changes none.
pub(super) fn after(pass: &dyn Pass, script: &str) -> Option<Vec<String>> {
    let (terms, mut problem) = prepared(script);
    let has_changed = problem.run(&terms, pass);
    has_changed.then(|| problem.formulas.iter().map(|formula| Printer::new(&terms).term(formula.term)).collect())
}

const SYMBOLS: &str = "(declare-fun g (Int) Int) (declare-fun f (Int) Int) (declare-fun q (Int Int) Bool)
    (declare-fun p (Int) Bool) (declare-fun a (Int) (Array Int Int)) (declare-const c Int)";

#[test]
fn definitions_are_expanded_in_each_of_their_forms() {
    for (axioms, goal, expected) in [
        ("(forall ((x Int)) (= (+ (g x) 1) (f x)))", "(= (f c) 0)", "(= (+ (g c) 1) 0)"),
        ("(forall ((x Int)) (ite (< x 0) (= (f x) 0) (= (f x) x)))", "(= (f c) 1)", "(= (ite (< c 0) 0 c) 1)"),
        (
            "(and (forall ((x Int)) (=> (< x 0) (= (f x) 0))) (forall ((y Int)) (=> (<= 0 y) (= (f y) y))))",
            "(= (f c) 1)",
            "(= (ite (< c 0) 0 c) 1)",
        ),
        (
            "(forall ((x Int)) (and (=> (p x) (exists ((y Int)) (q x y))) (=> (exists ((z Int)) (q x z)) (p x))))",
            "(p c)",
            "(exists ((y Int)) (q c y))",
        ),
        ("(forall ((x Int) (i Int)) (= (select (a x) i) (+ x i)))", "(= (select (a c) c) 1)", "(= (+ c c) 1)"),
    ] {
        let script = format!("{SYMBOLS} (assert {axioms}) (assert (not {goal}))");
        assert_eq!(after(&Macros, &script), Some(vec![format!("(not {expected})")]), "{axioms}");
    }
}

#[test]
fn what_is_no_definition_stays() {
    for axiom in [
        "(forall ((x Int)) (=> (< x 0) (= (f x) 0)))",
        "(forall ((x Int)) (and (=> (< x 0) (= (f x) 0)) (=> (< 0 x) (= (f x) 1))))",
        "(forall ((x Int)) (= (f x) (+ (f x) 1)))",
        "(forall ((x Int) (y Int)) (= (f x) y))",
        "(forall ((x Int)) (q x x))",
        "(forall ((x Int)) (= (f (* 2 x)) x))",
        "(forall ((x Int)) (=> (p x) (< x 0)))",
        "(exists ((x Int)) (= (f x) 0))",
    ] {
        assert_eq!(after(&Macros, &format!("{SYMBOLS} (assert {axiom}) (assert (not (= (f c) 1)))")), None, "{axiom}");
    }
}

#[test]
fn what_definitions_say_beyond_their_symbol_is_kept() {
    for axioms in [
        "(forall ((x Int)) (and (=> (<= x 0) (= (f x) 0)) (=> (<= 0 x) (= (f x) 1))))",
        "(and (forall ((x Int)) (= (f x) (+ (g x) 1))) (forall ((x Int)) (= (g x) (+ (f x) 1))))",
        "(forall ((x Int)) (and (= (f x) 0) (< x c)))",
    ] {
        let formulas = after(&Macros, &format!("{SYMBOLS} (assert {axioms}) (assert (not (p (f c))))")).unwrap();
        assert!(formulas[0].starts_with("(forall"), "{formulas:?}");
    }
}

#[test]
fn an_equation_rewrites_only_its_instances_and_only_to_a_part() {
    let script =
        |axiom: &str, goal: &str| format!("{SYMBOLS} (assert (forall ((x Int)) {axiom})) (assert (not {goal}))");
    let rewritten = after(&Equations, &script("(= (f (g x)) x)", "(p (f (g c)))")).unwrap();
    assert_eq!(rewritten, ["(forall ((x Int)) (= (f (g x)) x))", "(not (p c))"]);
    for (axiom, goal) in [
        ("(= (f (g x)) x)", "(p (g (f c)))"),
        ("(=> (p x) (= (f (g x)) x))", "(p (f (g c)))"),
        ("(= (f (g x)) (g (f x)))", "(p (f (g c)))"),
        ("(= (f (+ x x)) x)", "(p (f (+ c 1)))"),
    ] {
        assert_eq!(after(&Equations, &script(axiom, goal)), None, "{axiom}");
    }
}

#[test]
fn the_canonical_order_depends_on_neither_names_nor_places() {
    let order = |script: &str| {
        let (terms, problem) = prepared(&format!("{SYMBOLS}{script}"));
        canonical_order(&terms, &Vec::from_iter(problem.formulas.iter().map(|formula| formula.term)))
    };
    assert_eq!(
        order("(assert (forall ((x Int)) (p (f x))))(assert (< c 3))(assert (p c))(assert (not (p (g c))))"),
        [0, 2, 1, 3]
    );
    assert_eq!(
        order("(assert (not (p (f c))))(assert (p c))(assert (forall ((y Int)) (p (g y))))(assert (< c 3))"),
        [2, 1, 3, 0]
    );
}

const PAIR: [&str; 4] = [
    "(declare-sort P 0) (declare-fun mk (Int Int) P) (declare-fun l (P) Int) (declare-fun r (P) Int) (declare-const c P)",
    "(assert (forall ((x Int) (y Int)) (= (l (mk x y)) x)))",
    "(assert (forall ((x Int) (y Int)) (= (r (mk x y)) y)))",
    "(assert (forall ((u P)) (= u (mk (l u) (r u)))))",
];

#[test]
fn a_record_becomes_a_datatype_and_its_model_comes_back() {
    let (terms, mut problem) = prepared(&format!("{} (assert (not (= (l c) (r (mk 1 2)))))", PAIR.concat()));
    assert!(problem.run(&terms, &Records));
    let [goal] = &problem.formulas[..] else { panic!("the axioms are left") };
    assert_eq!(Printer::new(&terms).term(goal.term), "(not (= (l c) 2))");
    assert_eq!((problem.sources([0]), problem.carries()), (vec![0, 1, 2, 3], Carries::BOTH));

    let constant = symbols(&terms, goal.term)[0];
    let one = terms.integer(1, crate::term::Sort::INT);
    let body = terms.apply(terms.constructors(terms.fun(constant).result)[0].fun, &[one, one]);
    let mut model = Interpretation::default();
    model.functions.insert(constant, Function { params: Vec::new(), body });
    problem.restore(&terms, &mut model);
    let bodies: Vec<String> = model.functions.values().map(|f| Printer::new(&terms).term(f.body)).collect();
    assert_eq!(bodies, ["(P!mk 1 1)", "(P!l x)", "(P!r x)", "(P!mk x x)"]);
    assert!(model.domains.keys().eq([&terms.sort(model.functions[0].body)]));
}

#[test]
fn a_record_needs_each_of_its_axioms_and_no_cycle() {
    for missing in 1..PAIR.len() {
        assert_eq!(after(&Records, &[&PAIR[..missing], &PAIR[missing + 1..]].concat().concat()), None);
    }
    let sum =
        "(declare-sort S 0) (declare-const a S) (declare-const b S) (assert (forall ((u S)) (or (= u a) (= u b))))";
    assert_eq!(after(&Records, sum), None);
    assert_eq!(after(&Records, &format!("{sum} (assert (distinct a b))")), Some(Vec::new()));
    let cycle = "(declare-sort S 0) (declare-fun s (S) S) (declare-fun p (S) S)
        (assert (forall ((x S)) (= (p (s x)) x))) (assert (forall ((u S)) (= u (s (p u)))))";
    assert_eq!(after(&Records, cycle), None);
}

#[test]
fn the_nearest_axiom_is_kept_wherever_the_goal_stands() {
    let script = format!(
        "{SYMBOLS} (assert (forall ((x Int)) (! (q x (g x)) :pattern ((g x))))) (assert (not (p (f c))))
         (assert (forall ((x Int)) (! (p (f x)) :pattern ((f x)))))"
    );
    for measure in [Measure::Share, Measure::Steps, Measure::Patterns] {
        let (terms, mut problem) = prepared(&script);
        assert!(problem.run(&terms, &Nearest { measure, count: 1 }));
        assert_eq!((problem.sources(0..2), problem.carries()), (vec![1, 2], Carries::UNSAT));
        assert_eq!(problem.formulas[0].part, Part::Goal);
    }
}
