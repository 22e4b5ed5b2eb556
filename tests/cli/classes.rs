//! Each class of local axioms in several spellings, and a violation of each side condition.

use crate::common::*;
use serde_json::Value;

const SIGNATURE: &str = "(declare-sort S 0)(declare-datatypes ((E 0)) (((e1) (e2))))
(declare-fun f (Int) Int)(declare-fun g (Int) Int)(declare-fun r (Real) Real)(declare-fun h (Real Real) Real)
(declare-fun up (Int) Real)(declare-fun down (Real) Int)(declare-fun bit (Int) Bool)(declare-fun tag (Int) S)
(declare-fun next (S) S)(declare-fun prev (S) S)(declare-fun key (S) Int)(declare-fun le (S S) Bool)(declare-fun flip (E) E)
(declare-const a (Array Int Int))(declare-const b (Array Int Int))(declare-const n Int)(declare-const lo Real)(declare-const hi Real)
(declare-const nil S)(declare-const s S)(declare-const t S)
";
const POSET: &str = "S: (le x x) & S: (=> (and (le x y) (le y z)) (le x z)) & S: (=> (and (le x y) (le y x)) (= x y))";

/// `Sort: body & Sort: body ...`, where each body is closed over `x`, `y`, `z` and `w`.
fn script(axioms: &str, goal: &str) -> String {
    let assertion = |axiom: &str| {
        let (sort, body) = axiom.split_once(": ").unwrap();
        format!("(assert (forall ((x {sort}) (y {sort}) (z {sort}) (w {sort})) {body}))\n")
    };
    format!("{SIGNATURE}{}(assert {goal})(check-sat)", axioms.split(" & ").map(assertion).collect::<String>())
}

fn last_axiom(script: &str) -> Value {
    let report: Value = serde_json::from_str(&output(LTE_PREP, &["explain", "--format", "json"], script)).unwrap();
    report["axioms"].as_array().unwrap().last().unwrap().clone()
}

#[test]
fn local_axioms_are_recognised_and_get_a_checked_model() {
    let poset = format!("{POSET} & S: (=> (le x y) (le (next x) (next y)))");
    let total = format!("{POSET} & S: (or (le x y) (le y x)) & Int: (=> (<= x y) (le (tag x) (tag y)))");
    for (class, axioms, goal) in [
        ("definition by cases", "Real: (and (=> (< x 0) (= (r x) 0)) (=> (>= x 0) (= (r x) x)))", "(> (r lo) 1)"),
        (
            "definition by cases",
            "Int: (=> (<= x y) (<= (f x) (f y))) & Int: (= (g (+ x 1)) (* 2 (f x)))",
            "(< (g 1) (g n))",
        ),
        ("guarded bounds", "Real: (< lo (r x) hi)", "(< lo hi (+ (r 0) 1))"),
        ("guarded bounds", "Real: (=> (> x 0) (> (r x) x)) & Real: (=> (< x 5) (<= (r x) 9))", "(> (r 1) 3)"),
        ("monotone", "Int: (or (> x y) (not (> (f x) (f y))))", "(< (f 1) (f n))"),
        ("monotone", "Real: (=> (< (r x) (r y)) (> x y))", "(< (r 1) (r lo))"),
        (
            "monotone",
            "Int: (=> (and (<= 0 x) (< x y) (< y n)) (<= (select a x) (select a y)))",
            "(and (> n 5) (< (select a 9) (select a 1) (select a 3)))",
        ),
        ("monotone", "Real: (=> (and (<= x y) (>= z w)) (<= (h x z) (h y w)))", "(< (h 0 0) (h 1 1) (h lo hi))"),
        ("monotone", "Real: (=> (<= x y) (<= (h x z) (h y z)))", "(< (h 1 1) (h 0 0) (h 1 0))"),
        ("monotone", "Real: (<= (r x) (+ x 1)) & Real: (=> (<= x y) (<= (r x) (r y)))", "(< 0 (r 0) (r lo))"),
        ("monotone", "Int: (=> (and (<= x y) (bit x)) (bit y))", "(and (bit n) (not (bit 3)))"),
        ("monotone", "Int: (<= (f x) (f (+ x 1)))", "(< (f 0) (f 5))"),
        ("monotone", &poset, "(not (le (next s) (next t)))"),
        ("monotone", &total, "(distinct (tag 0) (tag 1) (tag n))"),
        ("strictly monotone", "Int: (=> (< x y) (> (up x) (up y)))", "(< 0 (up n) (up 0) 0.1)"),
        ("strictly monotone", "Int: (=> (< x y) (< (f x) (f y)))", "(and (= (f 0) 0) (= (f 4) 7))"),
        (
            "strictly monotone",
            "Int: (=> (<= 0 x n) (< (select a (- x 1)) (select a x)))",
            "(and (> n 9) (= (select a 2) 0) (= (select a 5) 3))",
        ),
        ("Lipschitz", "Real: (<= (abs (- (r x) (r y))) (* 2 (abs (- x y))))", "(= (r 1) (+ (r 0) 2) (+ (r 2) 1))"),
        ("Lipschitz", "Int: (<= (- 1) (- (f (+ x 1)) (f x)) 1)", "(and (= (f 0) 0) (= (f 9) 4))"),
        ("injective", "Real: (or (= x y) (distinct (r y) (r x)))", "(> (r 0) (r 1) (r lo))"),
        ("injective", "Int: (< (f x) n) & Int: (=> (= (f x) (f y)) (= x y))", "(> (f 0) (f 1))"),
        (
            "injective",
            "Int: (<= 0 (f x) 999) & Int: (=> (and (<= 1 x 100) (<= 1 y 100) (= (f x) (f y))) (= x y))",
            "(> (f 2) (f 3))",
        ),
        ("injective", "S: (=> (= (next x) (next y)) (= x y))", "(distinct s t (next s))"),
        ("inverse pair", "Int: (= (g (f x)) x)", "(and (= (f 1) 5) (= (g 6) 1))"),
        ("inverse pair", "Int: (and (= (g (f x)) x) (= x (f (g x))))", "(and (= (f 1) 5) (= (g 6) 2))"),
        ("array property", "Int: (=> (<= 0 x n) (= (select a x) (select b x)))", "(and (> n 3) (distinct a b))"),
        ("array property", "Int: (=> (<= x y) (<= (f x) (g y))) & Int: (=> (> x n) (< 5 (f x)))", "(< (g 0) (f 1))"),
        (
            "pointer structure",
            "S: (or (= x nil) (= (next x) nil) (and (= (prev (next x)) x) (> (key x) (key (next x)))))",
            "(distinct nil s (next s))",
        ),
        ("EPR", POSET, "(and (le s t) (distinct s t))"),
        ("finite domain", "E: (distinct (flip x) x)", "true"),
    ] {
        let script = script(axioms, goal);
        let axiom = last_axiom(&script);
        assert_eq!((axiom["class"].as_str(), axiom["local"].as_bool()), (Some(class), Some(true)), "{axioms}");
        let answer = solve(&["--engine", "lazy", "--strict"], &format!("{script}(get-info :lte-evidence)"));
        assert_eq!(answer, "sat\n(:lte-evidence checked)", "{axioms}");
    }
}

#[test]
fn a_sort_that_must_be_infinite_gets_an_infinite_domain() {
    for axioms in
        ["Int: (=> (= (tag x) (tag y)) (= x y))", "S: (distinct (next x) nil) & S: (=> (= (next x) (next y)) (= x y))"]
    {
        let script = script(axioms, "(distinct (tag 0) s (next s))") + "(get-info :lte-evidence)";
        assert_eq!(solve(&["--engine", "lazy", "--strict"], &script), "sat\n(:lte-evidence checked)", "{axioms}");
    }
}

/// Each problem is unsatisfiable, though its local instances are not.
#[test]
fn a_violated_side_condition_is_named_and_never_gives_sat() {
    for (cause, axioms, goal) in [
        ("guards overlap", "Real: (=> (< x 1) (= (r x) 0)) & Real: (=> (> x 0) (= (r x) 1))", "(< (r (- 1)) (r 2))"),
        ("no value lies within", "Real: (=> (> x 0) (< x (r x) 10))", "(> (r 1) 2)"),
        ("no value lies within", "Int: (< (* 2 x) (f x) (+ (* 2 x) 1))", "true"),
        (
            "does not rise and fall",
            "Real: (=> (> x 100) (< (r x) 0)) & Real: (=> (<= x y) (<= (r x) (r y)))",
            "(> (r 1) 0)",
        ),
        ("does not rise and fall", "Real: (>= (r x) (- x)) & Real: (=> (<= x y) (<= (r x) (r y)))", "(> (r 1) 0)"),
        ("not transitive", "Real: (=> (<= (- x y) 1) (<= (r x) (r y)))", "(< (r 0) (r 5))"),
        ("no room between", "Real: (=> (< x y) (< (down x) (down y)))", "(< (down 0) (down 1))"),
        ("past one of its bounds", "Int: (>= (f x) 0) & Int: (=> (< x y) (< (f x) (f y)))", "(> (f 0) 1000000)"),
        ("past one of its bounds", "Real: (>= (r x) 0) & Real: (=> (< x y) (< (r x) (r y)))", "(= (r 0) 0)"),
        ("fewer values", "Int: (=> (= (bit x) (bit y)) (= x y))", "(bit 0)"),
        ("fewer values", "Real: (=> (= (down x) (down y)) (= x y))", "(> (down 0) 0)"),
        (
            "more arguments",
            "Int: (<= 1 (f x) 999) & Int: (=> (and (<= 1 x 1000) (<= 1 y 1000) (= (f x) (f y))) (= x y))",
            "(> (f 2) 1)",
        ),
        ("more arguments", "S: (or (= x s) (= x t)) & Int: (=> (= (tag x) (tag y)) (= x y))", "(= (tag 0) s)"),
        ("too few values", "S: (or (= x s) (= x t)) & Int: (= (key (tag x)) x)", "(= (tag 0) s)"),
        ("needs the new term", "Int: (< (f x) (f (+ x 2)))", "(> (f 0) (f 2000))"),
    ] {
        let script = script(axioms, goal);
        let axiom = last_axiom(&script);
        assert!(axiom["failed_condition"].as_str().is_some_and(|text| text.contains(cause)), "{axioms}: {axiom}");
        assert!(axiom["way_out"].is_string() && axiom["local"] == false);
        assert_ne!(solve(&["--assume-local", "--engine", "lazy", "--timeout", "1.5"], &script), "sat", "{axioms}");
    }
}

#[test]
fn a_mark_alone_gives_sat_with_a_note_unless_strict() {
    let script = format!(
        "{SIGNATURE}(assert (! (forall ((x Int)) (> (* (f x) (f x) (f x)) (* x x x x x x x x x x x x x x))) :local true))
        (assert (> (f 1) 5))(check-sat)(get-info :lte-evidence)"
    );
    assert_eq!(solve(&["--engine", "lazy", "--strict", "--timeout", "1"], &script), "unknown\n(:lte-evidence none)");
    let lenient = run(LTE_PREP, &["solve", "--engine", "lazy"], script);
    assert_eq!(lenient.out, "sat\n(:lte-evidence marked :lte-model partial)\n");
    assert!(lenient.err.contains("rests on the marks alone"), "{}", lenient.err);
}

#[test]
fn explain_shows_the_chain() {
    let text = output(
        LTE_PREP,
        &["explain"],
        &cases("traps").into_iter().find(|case| case.name == "chain_not_named").unwrap().text,
    );
    for row in [
        "axiom at line 10: local, marked",
        "level      1 (f)",
        "level      2 (g)",
        "trigger    (f x), (f y)",
        "Psi-terms  (f b) (f a)",
        "instances  4",
    ] {
        assert!(text.contains(row), "{row} in {text}");
    }
}
