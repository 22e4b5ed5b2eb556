//! Inputs at the edges of the classes, of the rewriting and of the solvers' state.

use crate::common::*;

#[test]
fn the_status_is_not_looked_at() {
    let script = format!("(set-info :status unsat)(set-logic UFLRA){STRICT}(check-sat)");
    for solver in ["z3", "cvc5"] {
        assert_eq!(solve(&["--solver", solver], &script), "sat");
    }
}

#[test]
fn the_terms_of_a_clause_that_always_holds_do_not_delay_another() {
    let script = "(declare-sort U 0)(declare-fun f (U) Int)(declare-fun g (U) Int)(declare-const a U)
        (assert (! (forall ((x U)) (and (> (f x) 0) (or (> (g x) 0) (not (> (g x) 0))))) :local true))(assert (< (f a) 0))(check-sat)";
    assert_eq!(z3(&filter(&[], script)), "unsat");
}

#[test]
fn values_that_a_theory_leaves_open_are_the_solvers() {
    let script = format!("{STRICT}(declare-const a Int)(assert (= (div a 0) 7))(check-sat)(get-value ((div a 0)))");
    assert_eq!(solve(&["--engine", "lazy"], &script), "sat\n(((div a 0) 7))");
}

#[test]
fn a_solvers_own_check_gets_the_axioms() {
    let script = format!("{STRICT}(assert (> (f 1.0) 1.0))");
    assert_eq!(z3(&filter(&[], &format!("{script}(check-sat-using smt)"))), "unsat");
    assert_eq!(z3(&(filter(&["--no-guards"], &script) + "(check-sat)")), "unsat");
}

#[test]
fn a_rejected_definition_has_no_effect() {
    let script = format!("{STRICT}(define-fun g () Bool true)\n(define-fun g () Bool false)\n(assert g)(check-sat)");
    assert!(run(LTE_Z3, &["-in"], script).out.ends_with(")\nsat\n"));
}

#[test]
fn z3_keeps_its_scopes_through_reset_assertions() {
    let axiom = STRICT.split_once('\n').unwrap().1;
    let script =
        format!("(declare-fun f (Real) Real)(push 1)(reset-assertions)(assert false)(pop 1){axiom}(check-sat)");
    assert_eq!(output(LTE_Z3, &["-in"], script), "sat\n");
}

#[test]
fn a_definition_after_a_check_keeps_the_model() {
    let script = format!(
        "(set-logic ALL){STRICT}(check-sat)(define-fun q () Real (f 2.0))(declare-const n Int)(get-value (q n))"
    );
    assert_eq!(output(LTE_CVC5, &["--lang=smt2", "--produce-models"], script), "sat\n((q 1.0) (n 0))\n");
}

#[test]
fn names_inside_a_rewritten_assertion_stay_defined() {
    let script = "(declare-fun f (Int) Int)
        (assert (and (! (> (f 0) 3) :named high) (! (forall ((x Int)) (> (f x) 0)) :local true)))(check-sat)(get-value (high))";
    assert_eq!(z3(&filter(&[], script)), "sat\n((high true))");
}

#[test]
fn a_short_timeout_loses_no_earlier_answer() {
    let answers = solve(&["--timeout", "0.001"], &format!("(echo \"first\"){STRICT}(check-sat)(echo \"last\")"));
    assert!(answers.starts_with("first\n") && answers.ends_with("\nlast"), "{answers}");
}

#[test]
fn a_stand_in_keeps_the_solvers_ways() {
    let script = format!("(set-logic ALL){STRICT}(check-sat)");
    assert!(output(LTE_Z3, &["-in", "-model"], &script).contains("(define-fun f"));
    assert!(output(LTE_Z3, &["-in", "-st"], &script).contains(":total-time"));
    // cvc5 exits with 0 after an error from which it can go on.
    assert!(
        output(
            LTE_CVC5,
            &["--lang=smt2", "--produce-models"],
            format!("(set-logic ALL){STRICT}(assert false)(check-sat)(get-model)")
        )
        .contains("(error")
    );
    let unreadable =
        "(declare-const p Bool)(assert (! (forall ((x Bool)) ((_ at-most 0) x p)) :local true))(check-sat)";
    assert_eq!(output(LTE_Z3, &["-in"], unreadable), "unsat\n");
}

#[test]
fn the_scripts_own_time_limit_ends_an_engine() {
    let hard = "(declare-fun f (Int) Int)(declare-const a Int)(declare-const b Int)(declare-const c Int)
        (assert (forall ((x Int)) (> (f x) 0)))(assert (= (+ (* a a a) (* b b b) (* c c c)) 33))";
    assert_eq!(solve(&["--engine", "eager"], &format!("(set-option :timeout 300){hard}(check-sat)")), "unknown");
}

#[test]
fn a_pattern_vouches_for_a_nested_term_unless_it_iterates_a_function() {
    let script = |term: &str, pattern: &str| {
        let body = format!("(=> (> v 0) (<= v {term}))");
        let body = if pattern.is_empty() { body } else { format!("(! {body} :pattern ({pattern}))") };
        padded(&format!(
            "(declare-fun f (Int Int) Int)(declare-fun g (Int Int) Int)(declare-const c Int)
            (assert (! (forall ((v Int)) {body}) :local (f g)))(assert (> (g c (f 1 c)) 0))(check-sat)"
        ))
    };
    let (nested, iterated) = ("(g c (f v c))", "(f c (f v c))");
    assert_eq!(run(LTE_PREP, &[], script(nested, nested)).err, "");
    assert_eq!(solve(&["--engine", "lazy"], &script(nested, nested)), "sat");
    for script in [script(nested, ""), script(iterated, iterated)] {
        assert!(run(LTE_PREP, &[], &script).err.contains("each instance needs the new term"), "{script}");
    }
}

#[test]
fn a_doubt_names_the_axiom_that_is_at_fault() {
    let script = "(declare-fun f (Int) Int)
        (assert (! (forall ((x Int)) (> (f x) x)) :local true))
        (assert (! (forall ((x Int)) (< (f (f x)) (+ x 2))) :local true))(check-sat)";
    let warnings = run(LTE_PREP, &[], script).err;
    let lines: Vec<&str> = warnings.lines().collect();
    assert!(
        lines[1].contains(":2: ") && lines[1].contains("with the axiom at line 3, where each instance"),
        "{warnings}"
    );
    assert!(lines[0].contains(":3: ") && lines[0].contains("no guard: each instance"), "{warnings}");
    assert_eq!(output(LTE_PREP, &["explain"], script).matches("with the axiom at line 3").count(), 1);
}

#[test]
fn yices_does_not_lose_a_conflict_that_it_met_under_an_assumption() {
    let script = include_str!("../cases/soundness/lost_conflict.smt2");
    assert_eq!(solve(&["--solver", "yices", "--engine", "lazy", "--tune", "small-models"], script), "unsat");
}

#[test]
fn a_function_on_the_level_of_a_family_does_not_excuse_its_failed_condition() {
    let script = "(declare-sort M 0)(declare-fun get (M Int) Int)(declare-fun put (M Int) M)(declare-fun g (Int) Int)
        (declare-const m M)(assert (= (get (put m 1) 3) 4))
        (assert (forall ((t M) (k Int) (i Int)) (= (get (put t k) i) (get t i))))
        (assert (forall ((t M) (i Int)) (=> (>= i 1000) (> (get t i) 0))))
        (assert (forall ((t M) (i Int)) (=> (>= i 1000) (< (get t i) 0))))
        (assert (forall ((t M) (i Int)) (! (<= (get t i) (g i)) :local (get g))))(check-sat)";
    assert_eq!(solve(&["--engine", "lazy", "--assume-local"], &padded(script)), "unsat");
}
