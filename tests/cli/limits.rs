//! Deep and doubling terms.

use crate::common::*;

const BOUNDED: &str = "(declare-fun f (Int) Int)(declare-const a Int)";

fn marked(body: &str) -> String {
    format!("(assert (! (forall ((x Int)) {body}) :local true))")
}

#[test]
fn a_hundred_thousand_levels_are_read() {
    let nested = |head: &str, inner: &str| format!("{}{inner}{}", head.repeat(100_000), ")".repeat(100_000));
    for script in [
        marked("(> (f x) 0)") + &format!("(assert (< (f {}) 0))", nested("(+ 1 ", "a")),
        marked(&nested("(and (> (f x) 0) ", "true")) + "(assert (< (f a) 0))",
        marked(&nested("(let ((x x)) ", "(> (f x) 0)")) + "(assert (< (f a) 0))",
        format!(
            "(assert {})(assert (< (f a) 0))",
            nested("(or (> a a) ", "(! (forall ((x Int)) (> (f x) 0)) :local true)")
        ),
    ] {
        let script = format!("{BOUNDED}{script}(check-sat)");
        assert_eq!(z3(&filter(&[], &script)), "unsat");
        assert_eq!(solve(&["--engine", "lazy"], &script), "unsat");
    }
}

#[test]
fn deeper_nesting_is_refused() {
    let run = run(LTE_PREP, &[], marked(&format!("{}true{}", "(not ".repeat(1_000_001), ")".repeat(1_000_001))));
    assert!(run.err.contains("deeper than the limit of 1000000 levels") && run.code == Some(1), "{}", run.err);
}

#[test]
fn doubling_chains_stay_small() {
    let lets: String =
        (1..=200).map(|n| format!("(let ((t{n} (ite (> t{m} {n}) t{m} (+ t{m} 1)))) ", m = n - 1)).collect();
    let by_let = marked(&format!("(let ((t0 (f x))) {lets}(and (> t0 0) (> t200 0)){})", ")".repeat(200)));
    let definitions: String = (1..=200)
        .map(|n| format!("(define-fun d{n} ((y Int)) Bool (and (d{m} y) (or (d{m} y) (> y {n}))))", m = n - 1))
        .collect();
    let by_definition = format!("(define-fun d0 ((y Int)) Bool (> (f y) 0)){definitions}{}", marked("(d200 x)"));
    for axiom in [by_let, by_definition] {
        let script = format!("{BOUNDED}{axiom}(assert (< (f a) 0))(check-sat)");
        for emit in ["patterns", "eager"] {
            assert!(filter(&["--emit", emit], &script).len() < 20 * script.len());
        }
        assert_eq!(solve(&["--engine", "lazy"], &script), "unsat");
    }
}

#[test]
fn definitions_that_double_in_depth_are_left_to_the_solver() {
    let definitions: String =
        (1..=60).map(|n| format!("(define-fun d{n} ((y Int)) Int (d{m} (d{m} y)))", m = n - 1)).collect();
    let script = format!(
        "{BOUNDED}(define-fun d0 ((y Int)) Int (* 2 y)){definitions}{}(assert (< (f a) 0))(check-sat)",
        marked("(> (f x) (d60 x))")
    );
    assert!(filter(&[], &script).len() < 2 * script.len());
}
