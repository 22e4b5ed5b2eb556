//! The Rust library.

use crate::common::*;
use crate::steadiness::pigeons;
use lte_prep::{Evidence, Options, Verdict};

#[test]
fn each_check_has_a_typed_result() {
    let script = "(declare-fun f (Int) Int)
(assert (! (forall ((x Int)) (> (* (f x) (f x) (f x)) (* x x x x))) :local true))(assert (= (f 2) 5))
(set-option :rlimit 400000)(check-sat)
(assert (< (f 3) 0))(check-sat)(get-model)";
    let checks = Options::default().checks(script).unwrap();
    let results = Vec::from_iter(checks.iter().map(|check| (check.line, check.verdict, check.evidence)));
    assert_eq!(results, [(3, Verdict::Sat, Some(Evidence::Marked)), (4, Verdict::Unsat, None)]);
    assert!(checks[0].notes.concat().contains("rests on the marks") && checks[1].notes.is_empty(), "{checks:?}");
    let hard = format!("(set-option :rlimit 20000){STRICT}{}(check-sat)", pigeons(13));
    let undecided = Options::default().checks(&hard).unwrap().remove(0);
    assert_eq!((undecided.verdict, undecided.evidence), (Verdict::Unknown, None));
    assert!(undecided.reason.unwrap().contains("budget of work"));
}

#[test]
fn a_refused_assertion_is_an_error_and_no_verdict() {
    for solver in ["z3", "cvc5"] {
        let script = "(set-logic ALL)(check-sat)\n(assert missing)\n(check-sat)";
        let error = Options::default().solver(solver).checks(script).unwrap_err();
        assert!(error.line() == Some(2) && error.to_string().contains("missing"), "{solver}: {error}");
    }
}

#[test]
fn recognition_rewrites_an_unmarked_axiom() {
    let script = format!("{}(check-sat)", unmarked(STRICT));
    assert_eq!(Options::default().rewrite(&script).unwrap(), script);
    assert_eq!(z3(&Options::default().recognise(true).rewrite(&script).unwrap()), "sat");
}
