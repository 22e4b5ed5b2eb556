//! `--emit purified` beside commands that go out as they came.

use crate::common::*;

const POSITIVE: &str = "(declare-fun f (Int) Int)(declare-const a Int)(assert (forall ((x Int)) (> (f x) 0)))";
const COLOR: &str = "(declare-datatypes ((Color 0)) (((red) (green))))";
const BAD: &str = "(define-fun low ((x Int)) Bool (< (f x) 0))(define-fun bad () Bool (low a))";

#[test]
fn every_command_that_mentions_a_function_keeps_its_meaning() {
    for (commands, expected) in [
        ("(check-sat-assuming ((< (f a) 0)))(check-sat)".to_owned(), "unsat\nsat"),
        (format!("{BAD}(check-sat)(check-sat-assuming (bad))(check-sat bad)"), "sat\nunsat\nunsat"),
        (format!("{BAD}(push 1)(check-sat-assuming (bad))(pop 1)(check-sat-assuming (bad))"), "unsat\nunsat"),
        ("(assert (or (! (< (f a) 0) :named bad) (> a 0)))(check-sat-assuming (bad))".to_owned(), "unsat"),
        (format!("{BAD}(define-fun-rec worse ((n Int)) Bool bad)(assert (worse 1))(check-sat)"), "unsat"),
        ("(assert (= (f a) 5))(check-sat)(assert ((_ at-most 0) (> (f a) 1)))(check-sat)".to_owned(), "sat\nunsat"),
        (
            "(assert (= (f a) 5))(check-sat-assuming ((> (f a) 0)))(check-sat)(get-value ((f a)))".to_owned(),
            "sat\nsat\n(((f a) 5))",
        ),
        ("(define-fun two () Int 2)(assert (= (f a) two))(check-sat)(get-value (two))".to_owned(), "sat\n((two 2))"),
    ] {
        for script in [
            format!("{POSITIVE}{commands}"),
            format!("{COLOR}{POSITIVE}{commands}"),
            format!("{POSITIVE}{COLOR}{commands}"),
        ] {
            for flag in ["--recognise", "--assume-local"] {
                assert_eq!(z3(&filter(&[flag, "--emit", "purified"], &script)), expected, "{flag} {script}");
            }
        }
    }
}

#[test]
fn a_function_that_is_gone_has_no_value() {
    let script = format!("{COLOR}{POSITIVE}(assert (= (f a) 5))(check-sat)(get-value ((f a)))");
    let answers = run("z3", &["-in"], filter(&["--recognise", "--emit", "purified"], &script)).out;
    assert!(answers.starts_with("sat\n(error"), "{answers}");
}
