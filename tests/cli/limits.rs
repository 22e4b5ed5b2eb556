//! Deep and doubling terms, and the time limit.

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

/// Reading these and counting their instances would each outlast `PATIENCE`.
#[test]
fn every_phase_keeps_to_the_timeout() {
    const NODES: usize = 20_000;
    let nodes = String::from_iter((0..NODES).map(|n| format!("(a{n})")));
    let edges = String::from_iter((0..NODES).map(|n| format!("(and (= x a{n}) (= y a{}))", (7 * n + 1) % NODES)));
    let graph = format!(
        "(declare-datatype Node ({nodes}))(declare-fun keep (Node) Bool)(declare-fun kept (Node Node) Bool)
        (define-fun edge ((x Node) (y Node)) Bool (or {edges}))
        (assert (forall ((x Node) (y Node)) (= (kept x y) (and (keep x) (keep y) (edge x y)))))"
    );
    let facts = String::from_iter((0..2000).map(|n| format!("(assert (> (f {n}) 0))")));
    let sums = "(assert (forall ((x Int) (y Int) (z Int)) (distinct (+ (f x) (* 2 (f y)) (* 3 (f z))) (+ x y z))))";
    for script in [graph, format!("{BOUNDED}{sums}{facts}")] {
        for flags in [&[][..], &["--assume-local"], &["--engine", "eager"]] {
            let args = [&["solve", "--timeout", "0.5", "--stats"], flags].concat();
            let run = run(LTE_PREP, &args, format!("{script}(check-sat)(exit)"));
            assert!(matches!(&*run.out, "unknown\n" | "sat\n") && run.code == Some(0), "{flags:?}: {}", run.err);
            assert_eq!(stat(&run.err, "evidence") == "none", run.out == "unknown\n");
        }
    }
}

#[test]
fn a_timeout_says_what_was_in_the_way() {
    let endless = "(assert (forall ((x Int)) (> (f (+ x 2)) (* (f x) (f x)))))";
    let run = run(LTE_PREP, &["solve", "--timeout", "1"], format!("{BOUNDED}\n{endless}(check-sat)"));
    let obstacle = "timeout; the axiom at line 2 is not known to be local";
    assert!(run.out == "unknown\n" && run.err.contains(obstacle), "{}", run.err);
}
