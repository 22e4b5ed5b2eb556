//! `lte-prep --recognise`, whose piped `sat` needs no trust.

use crate::common::*;

/// What z3 makes of the rewritten script with little work, which is the same on any machine.
pub fn piped(script: &str) -> String {
    let rewritten = filter(&["--recognise"], script);
    let answers = run("z3", &["-in", "rlimit=200000", "-T:20"], rewritten).out;
    answers.lines().find(|line| !line.starts_with("(error")).unwrap_or("unknown").replace("timeout", "unknown")
}

#[test]
fn an_axiom_in_no_class_goes_out_as_it_came() {
    let other = "(assert (forall ((x Int)) (! (> (g (g x)) x) :pattern ((g x)) :qid mine)))";
    let rewritten =
        filter(&["--recognise"], &format!("{}(declare-fun g (Int) Int){other}(check-sat)", unmarked(STRICT)));
    assert!(rewritten.contains(other) && rewritten.matches(":pattern").count() == 2, "{rewritten}");
}

#[test]
fn an_axiom_that_another_spoils_later_is_then_sent_in_full() {
    let script = "(declare-fun f (Int) Int)(assert (forall ((x Int)) (>= (f x) x)))(check-sat)
        (push 1)(assert (forall ((x Int)) (<= (f x) 1000)))(assert (= (f 2000) (f 0)))(check-sat)(pop 1)(check-sat)";
    assert_eq!(z3(&filter(&["--recognise"], script)), "sat\nunsat\nsat");
}

#[test]
fn a_side_condition_must_hold_whichever_axioms_are_switched_on() {
    let script = |relation: &str| {
        format!(
            "(declare-fun f (Int) Int)(declare-const p Bool)(declare-const q Bool)(assert (xor p q))
            (assert (forall ((x Int)) (>= (f x) x)))(assert (or p (forall ((x Int)) ({relation} (f x) 1000))))
            (assert (or q (forall ((x Int)) ({relation} (f x) 2000))))(check-sat)"
        )
    };
    let is_instantiated = |script: &str| !filter(&["--recognise", "--emit", "eager"], script).contains("forall");
    assert_eq!((is_instantiated(&script("<=")), is_instantiated(&script(">="))), (false, true));
    assert_eq!(piped(&script(">=")), "sat");
}

#[test]
fn a_pattern_adds_instances_and_takes_none_away() {
    let script = |pattern: &str, facts: &str| {
        format!(
            "(declare-fun f (Int) Int)(declare-fun g (Int) Int)(declare-fun wanted (Int) Bool)(declare-const a Int)
            (assert (forall ((x Int)) (! (= (* (f x) 2) x) :pattern {pattern} :local true))){facts}(check-sat)"
        )
    };
    for script in [
        script("((wanted x))", "(assert (= (f 4) 3))"),
        script("((f x) (g x))", "(assert (= (f 4) 3))"),
        script("((f (g x)))", "(assert (= (f 4) 3))"),
        script("((wanted x))", "(assert (wanted 3))"),
    ] {
        assert_eq!(solve(&["--engine", "lazy"], &script), "unsat", "{script}");
        for emit in ["patterns", "hybrid", "eager", "purified"] {
            assert_eq!(z3(&filter(&["--emit", emit], &script)), "unsat", "{emit} {script}");
        }
    }
}

#[test]
fn a_terminal_gets_a_hint_where_nothing_is_marked() {
    let folder = tempfile::tempdir().unwrap();
    let on_terminal = |script: &str| {
        let path = folder.path().join("script.smt2");
        std::fs::write(&path, format!("{script}(check-sat)(check-sat)")).unwrap();
        let spawn = "import pty, sys; pty.spawn(sys.argv[1:])";
        output("python3", &["-c", spawn, LTE_PREP, path.to_str().unwrap()], "")
            .matches("`lte-prep --recognise` or `lte-prep solve`")
            .count()
    };
    assert_eq!([on_terminal(&unmarked(STRICT)), on_terminal(STRICT), on_terminal("(assert true)")], [1, 0, 0]);
    assert_eq!(run(LTE_PREP, &[], unmarked(STRICT) + "(check-sat)").err, "");
}
