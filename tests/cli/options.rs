//! The solvers' options, as commands and as flags.

use crate::common::*;
use assert_cmd::Command;

const ENGINES: [&str; 5] = ["auto", "lazy", "eager", "hybrid", "patterns"];

fn fault(name: &str) -> String {
    cases("faults").into_iter().find(|case| case.name == name).unwrap().text
}

fn with_lazy(program: &str, args: &[&str], script: &str) -> String {
    finish(Command::new(program).args(args).env("LTE_PREP_OPTIONS", "--engine lazy"), script).out
}

#[test]
fn a_refused_option_has_no_effect() {
    let script = fault("rejected_global_declarations");
    for engine in ENGINES {
        let answer = run(LTE_PREP, &["solve", "--strict", "--engine", engine], &script).out;
        assert!(answer.starts_with("(error \"line 8 ") && answer.ends_with(")\nsat\n"), "{engine}: {answer}");
    }
    assert!(run("z3", &["-in"], filter(&["--assume-local"], &script)).out.ends_with("\nsat\n"));
    let redefined = "(push 1)(define-fun c () Real 0.0)(pop 1)(declare-const c Real)(assert (> c 1.0))(check-sat)";
    let script = format!("(set-option :global-decls true)(set-logic ALL){STRICT}{redefined}\n");
    assert_eq!(with_lazy(LTE_CVC5, &["--lang=smt2", "-i"], &script), "unsupported\nsat\n");
}

#[test]
fn a_refused_option_is_not_given_to_a_new_process() {
    let script =
        format!("(push 1){STRICT}(set-option :produce-proofs true)(check-sat)(pop 1)(get-option :produce-proofs)");
    assert!(run(LTE_Z3, &["-in"], script).out.ends_with("\nsat\nfalse\n"));
}

#[test]
fn an_option_that_changes_the_meaning_leaves_the_check_to_the_solver() {
    let script = fault("z3_option_hi_div0");
    for engine in ENGINES {
        let run = run(LTE_PREP, &["solve", "--timeout", "0.5", "--engine", engine], &script);
        assert!(run.out == "sat\n" || run.err.contains(":rewriter.hi-div0 leaves the check"), "{engine}: {}", run.out);
    }
    let axiom = "(set-logic ALL)(declare-fun p (Int) Bool)(assert (forall ((x Int)) (p x)))";
    let division = format!("{axiom}(declare-const v (_ BitVec 4))(assert (= (bvudiv v #x0) #x3))(check-sat)\n");
    assert_eq!(with_lazy(LTE_Z3, &["-in", "rewriter.hi_div0=true"], &division), "unsat\n");
    assert_eq!(with_lazy(LTE_Z3, &["-in", "rewriter.hi_div0=false"], &division), "sat\n");
    assert_eq!(with_lazy(LTE_Z3, &["-in"], &format!("(set-option :REWRITER.HI-DIV0 false){division}")), "sat\n");
    let total = format!("{axiom}(declare-const n Int)(assert (= n 0))(assert (= (div 1 n) 5))(check-sat)\n");
    assert_eq!(with_lazy(LTE_CVC5, &["-qi", "-L", "smt2", "--no-arith-no-partial-fun"], &total), "sat\n");
    for flag in ["--arith-no-partial-fun", "--global-declarations"] {
        let args = ["--lang=smt2", flag];
        assert_eq!(with_lazy(LTE_CVC5, &args, &total), output("cvc5", &args, &total), "{flag}");
    }
}

#[test]
fn harmless_and_refused_options_leave_the_engines_in() {
    let options = "(set-option :smt.CASE_SPLIT 3)(set-option :pp.decimal true)(set-option :no-such-option true)";
    let answer = run(LTE_Z3, &["-in", "sat.random_seed=42", "-T:60"], format!("{options}{STRICT}(check-sat)")).out;
    assert!(answer.ends_with("\nsat\n"), "{answer}");
}

#[test]
fn an_option_that_widens_the_language_reaches_the_engines() {
    let script = format!(
        "(set-logic ALL){STRICT}(declare-const x (_ FloatingPoint 3 5))(assert (fp.isNormal x))(assert (fp.isZero x))(check-sat)\n"
    );
    assert_eq!(with_lazy(LTE_CVC5, &["--lang=smt2", "--fp-exp"], &script), "unsat\n");
    assert_eq!(
        solve(&["--solver", "cvc5", "--engine", "lazy"], &format!("(set-option :fp-exp true){script}")),
        "unsat"
    );
}
