//! Where the solvers, and their versions, differ.

use crate::common::*;

/// PyPI's cvc5, which is newer than Debian's.
fn new_cvc5() -> String {
    "cvc5-1.4".to_owned()
}

fn lazily(solver: &str, script: &str) -> Run {
    run(LTE_PREP, &["solve", "--engine", "lazy", "--solver", solver], script)
}

/// The square root of two lies below `bound`, or else this has no model.
fn root_below(bound: &str) -> String {
    format!(
        "(set-logic ALL)(declare-fun f (Real) Real)(declare-const a Real)
        (assert (and (= (* a a) 2.0) (> a 0.0) (< (f a) (f {bound}))))
        (assert (! (forall ((x Real) (y Real)) (=> (<= x y) (<= (f x) (f y)))) :local true))(check-sat)\n"
    )
}

#[test]
fn a_new_cvc5_checks_a_model_with_constant_arrays() {
    let script = "(set-logic ALL)(declare-const a (Array Int Int))(declare-const b (Array Int Int))
        (assert (forall ((i Int)) (=> (and (<= 0 i) (< i 5)) (> (select a i) 3))))
        (assert (and (= b (store b 7 1)) (> (select b 1) (select a 2))))
        (check-sat)(get-info :lte-evidence)(get-value ((select (store b 1 2) 7)))\n";
    let run = lazily(&new_cvc5(), script);
    assert_eq!(run.out, "sat\n(:lte-evidence checked)\n(((select (store b 1 2) 7) 1))\n", "{}", run.err);
    let constant = "(set-logic ALL)(assert (= (select ((as const (Array Int Int)) 0) 1) 0))(check-sat)\n";
    assert!(crate::common::run(&new_cvc5(), &[], constant).out.contains("arrays-exp"));
}

#[test]
fn a_new_cvc5_need_not_read_its_algebraic_numbers() {
    assert_eq!(lazily(&new_cvc5(), &root_below("1.5")).out, "sat\n");
    assert_eq!(lazily(&new_cvc5(), &root_below("1.4")).out, "unsat\n");
}

#[test]
fn an_error_has_the_users_line_whatever_cvc5_counts_from() {
    let folder = tempfile::tempdir().unwrap();
    // Debian's cvc5 calls the first line 0. After a line break of its own it counts as the later versions do.
    let shifted = executable(folder.path(), "cvc5-from-one", "(echo; cat) | cvc5 \"$@\" | sed -u '/^(error/q'");
    for solver in ["cvc5", &shifted] {
        let answer = lazily(solver, &format!("(set-logic ALL){STRICT}(check-sat)\n\n(assert (> missing 0))\n")).out;
        assert!(answer.starts_with("sat\n(error") && answer.contains("<stdin>:6."), "{solver}: {answer}");
    }
}

#[test]
fn yices_takes_non_linear_arithmetic_beside_other_theories() {
    let script = "(declare-fun f (Int) Int)(declare-const a Int)(declare-const r Real)(declare-const m (Array Int Int))
        (assert (forall ((x Int)) (>= (f x) (* x x))))(assert (and (> a 3) (< (f a) 20) (> r 0.5)))
        (check-sat)(get-value (a))(assert (= (select m 1) a))(assert (< (f (select m 1)) 10))(check-sat)";
    assert_eq!(lazily("yices", script).out, "sat\n((a 4))\nunsat\n");
}

#[test]
fn a_decimal_that_yices_has_rounded_is_no_value() {
    // It prints the root as 1.414214.
    let run = lazily("yices", &root_below("1.4142136"));
    assert!(run.out == "unknown\n" && run.err.contains("only as a rounded decimal"), "{}{}", run.out, run.err);
}
