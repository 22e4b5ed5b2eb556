//! Bad input gives a message with file, line and cause, exit status 1, and no verdict.

use crate::common::*;
use predicates::str::contains;

#[test]
fn each_fault_is_named() {
    let marked = |body: &str, marks: &str| format!("(assert (! (forall ((x Int))\n{body})\n{marks}))");
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("bad.smt2");
    for (text, line, cause) in [
        ("(assert (> (f 0) 1)".to_owned(), 2, "unbalanced parenthesis"),
        ("(assert (> (f 0) 1)))".to_owned(), 2, "closes nothing"),
        ("(echo \"a)".to_owned(), 2, "string is never closed"),
        ("oops".to_owned(), 2, "expected a command, found `oops`"),
        (marked("(> (g x) 0)", ":local true"), 3, "undeclared symbol `g`"),
        (marked("(> (f x) c)", ":local true"), 3, "undeclared symbol `c`"),
        (marked("(> (f true) x)", ":local true"), 3, "sort error: `f` needs Int, but true is Bool"),
        (marked("(> (f x x) 0)", ":local true"), 3, "takes 1 arguments, not 2"),
        (marked("(f x)", ":local true"), 2, "a quantifier needs Bool"),
        (marked("(> (f x) 0)", ":local (g)"), 4, "names the undeclared symbol `g`"),
        (marked("(> (f x) 0)", ":local 3"), 2, "`:local` takes true, false or a list"),
        ("(assert (! (> (f 0) 1) :local true))".to_owned(), 2, "on something that is no quantifier"),
        (marked("(> (f x) 0)", ":local true :psi ((f x))"), 2, "malformed `:psi`"),
        (marked("(> (f x) 0)", ":local true :psi ((f 0) -> (f x))"), 2, "`x` occurs only right of `->`"),
        (marked("(> (f x) 0)", ":local true :psi ((f x) -> (f (f x)))"), 2, "closure does not end"),
    ] {
        std::fs::write(&path, format!("(declare-fun f (Int) Int)(assert (> (f 0) 0))\n{text}\n(check-sat)\n")).unwrap();
        for command in [&[][..], &["solve"], &["explain"]] {
            let run = run(LTE_PREP, &[command, &[path.to_str().unwrap()]].concat(), "");
            assert!(
                run.err.contains(&format!("bad.smt2:{line}: ")) && run.err.contains(cause),
                "{command:?} {text}\n{}",
                run.err
            );
            assert_eq!((run.code, &*run.out), (Some(1), ""), "{command:?} {text}");
        }
    }
}

#[test]
fn a_missing_file_or_solver_is_explained() {
    let lte_prep = || assert_cmd::Command::new(LTE_PREP);
    lte_prep().arg("no-such-file").assert().code(1).stderr(contains("no-such-file: cannot read"));
    lte_prep().arg("solve").env("PATH", "").write_stdin("").assert().code(1).stderr(contains("pip install z3-solver"));
    lte_prep()
        .args(["solve", "--solver", "cvc5"])
        .env("PATH", "")
        .write_stdin("")
        .assert()
        .code(1)
        .stderr(contains("apt install cvc5"));
}

#[test]
fn bad_usage_has_exit_status_2() {
    for args in [
        &["--emit", "all"][..],
        &["solve", "--timeout", "0"],
        &["solve", "--timeout", "nan"],
        &["solve", "--jobs", "0"],
    ] {
        assert_eq!(run(LTE_PREP, args, "").code, Some(2), "{args:?}");
    }
}
