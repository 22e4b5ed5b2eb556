//! The presolver only proposes. These are problems that it decides, and traps on which what it proposes is wrong.

use crate::common::*;

const ORDER: &str = "(declare-sort Job 0)(declare-fun before (Job Job) Bool)(declare-fun start (Job) Int)
    (assert (! (forall ((x Job) (y Job) (z Job)) (=> (and (before x y) (before y z)) (before x z))) :local true))
    (assert (! (forall ((x Job)) (not (before x x))) :local true))";

const TIMED: &str = "(assert (! (forall ((x Job) (y Job)) (=> (before x y) (< (start x) (start y)))) :local true))";

/// Jobs `j0` to `j{last}`, each before the next.
fn chain(last: usize) -> String {
    let link = |n: usize| format!("(declare-const j{n} Job)(assert (before j{} j{n}))", n - 1);
    format!("{ORDER}(declare-const j0 Job){}", String::from_iter((1..=last).map(link)))
}

fn lazy(script: &str) -> Run {
    run(LTE_PREP, &["solve", "--engine", "lazy", "--stats"], script)
}

#[test]
fn the_solver_gets_only_a_core() {
    let Run { out, err, .. } = lazy(&format!("{}(assert (before j30 j0))(check-sat)", chain(30)));
    assert_eq!((&*out, &*stat(&err, "rounds")), ("unsat\n", "1"));
    assert!(stat(&err, "instances").parse::<usize>().unwrap() < 200, "{err}");
}

#[test]
fn the_solver_confirms_a_model_in_one_round() {
    let Run { out, err, .. } = lazy(&format!("{}(check-sat)(get-value ((before j0 j9) (before j9 j0)))", chain(9)));
    assert_eq!(out, "sat\n(((before j0 j9) true)\n ((before j9 j0) false))\n");
    assert_eq!([stat(&err, "rounds"), stat(&err, "evidence")], ["1", "checked"]);
}

#[test]
fn a_model_that_the_integers_or_arithmetic_forbid_is_no_verdict() {
    for (facts, verdict) in [
        ("(assert (<= 0 (start j0)))(assert (<= (start j4) 3))", "unsat"),
        ("(assert (<= 0 (start j0)))(assert (<= (start j4) 4))", "sat"),
        ("(assert (= (start j4) (+ (start j0) 3)))", "unsat"),
        ("(assert (= (start j4) (+ (start j0) 4)))", "sat"),
        ("(declare-const n Int)(assert (or (before j4 j0) (< (+ n 1) n)))", "unsat"),
    ] {
        assert_eq!(lazy(&format!("{}{TIMED}{facts}(check-sat)", chain(4))).out.trim(), verdict, "{facts}");
    }
}

#[test]
fn one_model_does_not_bind_the_next_check() {
    let script = format!(
        "{}(declare-const k Job)(check-sat)(push 1)(assert (= k j0))(check-sat)(assert (before j3 k))(check-sat)(pop 1)
        (assert (before j3 k))(check-sat)",
        chain(3)
    );
    assert_eq!(lazy(&script).out, "sat\nsat\nunsat\nsat\n");
}

#[test]
fn the_filter_writes_a_core_and_keeps_the_axioms() {
    let script = format!("{}(push 1)(assert (before j24 j0))(check-sat)(pop 1)", chain(24));
    let rewritten = filter(&[], &script);
    let is_instance = |line: &&str| line.starts_with("(assert (=> (and (before j");
    assert!(rewritten.lines().filter(is_instance).count() >= 23, "{rewritten}");
    assert_eq!([z3(&rewritten), cvc5(&filter(&["--target", "cvc5"], &script))], ["unsat", "unsat"]);
    // Without the core, the axioms that wait still refute it.
    assert_eq!(z3(&Vec::from_iter(rewritten.lines().filter(|line| !is_instance(line))).join("\n")), "unsat");
    assert_eq!(
        z3(&filter(&[], &format!("{script}(check-sat)(assert (before j2 j0))(check-sat)"))),
        "unsat\nsat\nunsat"
    );
    for unchanged in [filter(&["--no-guards"], &script), filter(&[], &script.replace("j24 j0", "j0 j24"))] {
        assert_eq!(unchanged.lines().filter(is_instance).count(), 0);
    }
}

#[test]
fn a_sat_that_rests_on_marks_has_a_model_beside_sets() {
    let script = "(declare-sort N 0)(declare-sort S 0)(declare-fun in (N S) Bool)(declare-fun both (S S) S)
        (declare-fun next (N) N)(declare-fun reach (N N) Bool)(declare-const a N)(declare-const b N)
        (declare-const s S)(declare-const t S)(declare-const none S)(declare-fun pick (S N) N)
        (assert (forall ((x N) (u S) (v S)) (= (in x (both u v)) (and (in x u) (in x v)))))
        (assert (forall ((x N)) (not (in x none))))
        (assert (forall ((x N)) (= (in x s) (reach a x))))
        (assert (forall ((x N)) (reach x (next x))))
        (assert (forall ((x N) (y N) (u S)) (=> (and (reach x y) (in y u)) (in (pick u x) u))))
        (assert (= (both s t) none))(assert (= b (next a)))(assert (in (pick t b) t))
        (check-sat)(get-value ((reach a b) (= (both s t) none)))(get-model)";
    let out = solve(&["--engine", "lazy", "--assume-local"], &padded(script));
    assert!(out.starts_with("sat\n(((reach a b) true)\n ((= (both s t) none) true))"), "{out}");
    assert!(out.contains("(define-fun pick "), "{out}");
}

#[test]
fn a_cycle_of_comparisons_makes_its_numbers_equal() {
    let count = 300;
    let declared = String::from_iter((0..count).map(|n| format!("(declare-const r{n} Real)")));
    let ring = String::from_iter((0..count).map(|n| format!("(assert (<= r{n} r{}))", (n + 1) % count)));
    let star = String::from_iter((1..count).map(|n| format!("(assert (<= r0 r{n} r0))")));
    for comparisons in [ring, star] {
        let script = format!("{}{declared}{comparisons}(declare-fun due (Real) Job)(check-sat)", chain(3));
        assert_eq!(lazy(&format!("{script}(assert (before (due r7) (due r250)))(check-sat)")).out, "sat\nunsat\n");
    }
}
