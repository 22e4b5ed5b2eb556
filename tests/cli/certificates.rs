//! `solve --certificate`: z3 alone confirms the verdict.

use crate::common::*;
use rayon::prelude::*;

/// The certificate, if one is written, and the notes.
fn certify(args: &[&str], script: &str) -> (Option<String>, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("certificate.smt2");
    let run = run(LTE_PREP, &[&["solve", "--certificate", path.to_str().unwrap()], args].concat(), script);
    assert_eq!(run.code, Some(0), "{}{}", run.out, run.err);
    (std::fs::read_to_string(path).ok(), run.err)
}

fn is_confirmed(certificate: &str) -> bool {
    z3(certificate) == vec!["unsat"; certificate.matches("(check-sat)").count()].join("\n")
}

#[test]
fn z3_confirms_the_certificate_of_every_case() {
    let all: Vec<Case> = ["papers", "constructors", "definitions"].into_iter().flat_map(cases).collect();
    all.par_iter().for_each(|case| {
        let (certificate, notes) = certify(&[], &case.text);
        let certificate = certificate.unwrap_or_else(|| panic!("{}: {notes}", case.name));
        assert!(certificate.starts_with(&format!("; A certificate for {}:", case.status)), "{certificate}");
        assert!(is_confirmed(&certificate), "{}\n{certificate}", case.name);
    });
}

#[test]
fn a_damaged_model_fails_its_certificate() {
    let script = format!("{STRICT}(declare-const c Real)(assert (= (f c) 1.0))(check-sat)");
    let certificate = certify(&[], &script).0.unwrap();
    assert!(is_confirmed(&certificate) && certificate.matches("(check-sat)").count() == 3, "{certificate}");
    let replace = |head: &str, body: &str| {
        let definition = expressions(&certificate).into_iter().find(|command| command.starts_with(head)).unwrap();
        z3(&certificate.replace(definition, &format!("{head}{body})")))
    };
    assert_eq!(replace("(define-fun c ", "() Real 3.0"), "unsat\nunsat\nsat");
    assert_eq!(replace("(define-fun f ", "((x Real)) Real (ite (= x 2.0) 1.0 0.0)"), "sat\nunsat\nunsat");
}

#[test]
fn a_refutation_lists_the_instances_that_it_needs_with_their_origin() {
    let script = "(declare-fun f (Int) Int)(declare-fun g (Int) Int)(declare-const |a\nb| Int)
        (assert (forall ((x Int)) (> (g x) 0)))
        (assert (forall ((k Int)) (> (f (+ k 1)) 0)))
        (assert (and (< (f 5) 0) (< (f 5) (g |a\nb|))))(check-sat)";
    let certificate = certify(&["--engine", "patterns"], script).0.unwrap();
    let origins: Vec<&str> = certificate.lines().filter(|line| line.starts_with("; the axiom")).collect();
    assert_eq!(origins, ["; the axiom at line 4, with k := 4"]);
    assert!(is_confirmed(&certificate) && !certificate.contains("forall"), "{certificate}");
}

#[test]
fn a_certificate_speaks_of_the_script_as_it_was_written() {
    let half = "(define-fun half ((x Int)) Int (div x 2))";
    let script = format!("{half}{STRICT}(declare-const n Int)(assert (= (half n) 3))(check-sat)");
    let certificate = certify(&[], &script).0.unwrap();
    assert!(certificate.contains(half) && certificate.contains("(assert (not (= (half n) 3)))"), "{certificate}");
}

#[test]
fn a_chain_of_steps_is_shown_as_an_induction_and_not_as_an_instance() {
    let script = "(declare-fun f (Int) Int)(declare-const a Int)(declare-const b Int)
        (assert (forall ((k Int)) (<= (f k) (f (+ k 1)))))(assert (< a b))(assert (> (f a) (f b)))(check-sat)";
    let certificate = certify(&["--engine", "lazy"], script).0.unwrap();
    let origins: Vec<&str> = certificate.lines().filter(|line| line.starts_with("; the axiom")).collect();
    assert!(
        matches!(origins[..], [origin] if origin.starts_with("; the axiom at line 2, with k := ")),
        "{certificate}"
    );
    assert!(certificate.contains("; by induction") && is_confirmed(&certificate), "{certificate}");
}

#[test]
fn an_older_certificate_does_not_stay() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("certificate.smt2");
    for (script, code) in [(STRICT, 0), ("(assert", 1)] {
        std::fs::write(&path, "older").unwrap();
        assert_eq!(run(LTE_PREP, &["solve", "--certificate", path.to_str().unwrap()], script).code, Some(code));
        assert!(!path.exists());
    }
}

#[test]
fn only_the_last_check_counts() {
    let certificate = certify(&[], &format!("{STRICT}(check-sat)(check-sat-assuming ((> (f 1.0) 2.0)))")).0.unwrap();
    assert!(certificate.starts_with("; A certificate for unsat") && is_confirmed(&certificate), "{certificate}");
}

#[test]
fn no_file_is_written_without_grounds() {
    // The pairing is non-linear, so z3 cannot finish its check.
    let partial = cases("faults").into_iter().find(|case| case.name == "stand_in_silent_partial").unwrap().text;
    let reasons = [
        ("(declare-const a Int)(assert (> a a))(check-sat)", "the solver alone"),
        (&partial, "not total"),
        (STRICT, "no check"),
    ];
    for (script, reason) in reasons {
        let (certificate, notes) = certify(&["--engine", "lazy"], script);
        assert!(
            certificate.is_none() && notes.contains(reason) && notes.contains("is not written"),
            "{reason}: {notes}"
        );
    }
}
