//! The text that the filter prints.

use crate::common::*;
use std::fs;

const MONOTONE: &str = "(set-logic UFLIA)
(declare-fun f (Int) Int) ; a comment
(declare-const a Int)
(assert (! (forall ((x Int) (y Int)) (=> (<= x y) (<= (f x) (f y)))) :local true))
(assert   (> (f a) (f 1)))
(check-sat)
";

#[test]
fn only_the_marked_assertion_changes() {
    let guard = |var: &str| format!("(or (= {var} 1) (= {var} a))");
    let axiom =
        |body: &str| format!("(assert (forall ((x Int) (y Int)) (! {body} :pattern ((f x) (f y)))))\n(check-sat)\n");
    let head = "(set-logic UFLIA)\n(declare-fun f (Int) Int) ; a comment\n(declare-const a Int)\n\n(assert   (> (f a) (f 1)))\n";
    let plain = "(=> (<= x y) (<= (f x) (f y)))";
    assert_eq!(
        filter(&[], MONOTONE),
        head.to_owned() + &axiom(&format!("(=> (and {} {}) {plain})", guard("x"), guard("y")))
    );
    assert_eq!(filter(&["--no-guards"], MONOTONE), head.to_owned() + &axiom(plain));
}

#[test]
fn a_script_without_marks_passes_byte_for_byte() {
    let script = b"; caf\xe9\r\n(set-logic LIA)#| x |#(foo \"a\"\"(\" |)|)\n(assert (forall ((x Int)) (> x 1.05)))(check-sat)(exit) ;end";
    for target in ["z3", "cvc5"] {
        assert_cmd::Command::new(LTE_PREP)
            .args(["--target", target])
            .write_stdin(&script[..])
            .assert()
            .success()
            .stdout(&script[..]);
    }
}

#[test]
fn nested_terms_are_flattened_and_psi_terms_asserted() {
    let text = filter(&["--no-guards"], &fs::read_to_string(root().join("examples/inverse.smt2")).unwrap());
    assert!(text.contains("(=> (= y (encode k)) (= (decode y) k)) :pattern ((encode k) (decode y))"), "{text}");
    assert!(
        text.contains("(assert (lte!term!0 (decode (encode a))))")
            && !text.contains(":psi (")
            && !text.contains(":local true"),
        "{text}"
    );
}

#[test]
fn an_epr_axiom_gets_no_pattern() {
    let script = "(declare-sort S 0)(declare-fun r (S S) Bool)(assert (forall ((x S)) (! (r x x) :pattern ((r x x)))))(check-sat)";
    assert!(filter(&["--assume-local"], script).contains("(assert (forall ((x S)) (r x x)))"));
}

#[test]
fn fresh_names_avoid_later_declarations_and_output_can_be_fed_back() {
    let script = fs::read_to_string(root().join("examples/inverse.smt2")).unwrap();
    assert_eq!(
        z3(&filter(&[], &format!("{script}(declare-const lte!term!0 Bool)(assert lte!term!0)(check-sat)"))),
        "unsat\nunsat"
    );
    assert_eq!(z3(&filter(&["--assume-local"], &filter(&[], &script))), "unsat");
}

#[test]
fn the_purified_form_needs_no_functions() {
    let script = "(set-logic UFNRA)(declare-fun f (Real) Real)(declare-const a Real)
        (assert (! (forall ((x Real) (y Real)) (=> (<= x y) (<= (f x) (f y)))) :local true))
        (assert (> (f 0.0) (f (* a a))))(check-sat)";
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("in.smt2");
    fs::write(&path, script).unwrap();
    let text = filter(&["--emit", "purified", path.to_str().unwrap()], "");
    assert!(
        text.starts_with("(set-logic QF_NRA)") && !text.contains("(Real) Real") && text.contains("; (f (* a a))"),
        "{text}"
    );
    assert_eq!(output("yices-smt2", &[], &text), "unsat\n");
}

#[test]
fn users_sorts_and_terms_are_read_and_printed() {
    for (declarations, axiom, goal) in [
        (
            "(declare-fun f ((_ BitVec 8)) (_ BitVec 8))",
            "((x (_ BitVec 8))) (bvule (f x) (bvand x #x0f))",
            "(= (f #xf3) (_ bv4 8))",
        ),
        ("(declare-fun f (String) Int)", "((s String)) (> (f s) (str.len s))", "(= (f \"a\"\"b\") 3)"),
        ("(declare-fun f (Int) Real)", "((i Int)) (> (f i) (+ i 1.05))", "(< (f 1) 2.05)"),
        (
            "(define-sort V (T) (Array Int T))(declare-const v (V Bool))",
            "((i Int)) (xor (select v i) (> i 0))",
            "(select v 1)",
        ),
        (
            "(declare-sort P 1)(declare-fun f ((P Int)) Int)(declare-const p (P Int))",
            "((q (P Int))) (distinct (f q) 1 2)",
            "(= (f p) 2)",
        ),
        (
            "(declare-datatypes ((L 1)) ((par (T) ((nil) (cons (hd T) (tl (L T)))))))(declare-fun f ((L Int)) Int)",
            "((l (L Int))) (= (f l) (match l ((nil 0) ((cons h t) h))))",
            "(distinct (f (cons 3 (as nil (L Int)))) 3)",
        ),
        (
            "(declare-datatypes () ((C red (mix (n Int)))))(declare-fun |a let| (Int) C)",
            "((i Int)) (is-mix (|a let| i))",
            "(= (|a let| 0) red)",
        ),
        ("(declare-fun f (Int) Int)(define-const k Int 3)", "((i Int)) (= (f i) (mod (abs i) k))", "(= (f (- 4)) 2)"),
    ] {
        let script = format!("{declarations}(assert (! (forall {axiom}) :local true))(assert {goal})(check-sat)");
        let run = run(LTE_PREP, &["--emit", "eager"], &script);
        assert!(run.err.is_empty() && !run.out.contains("forall"), "{script}\n{}{}", run.out, run.err);
        assert_eq!(z3(&run.out), "unsat", "{script}");
        assert_eq!(solve(&["--engine", "lazy"], &script), "unsat", "{script}");
    }
}

#[test]
fn an_axiom_that_is_not_local_gets_no_guard_and_a_warning() {
    for (axiom, rest, cause) in [
        ("(<= (f x) (f (+ x 2)))", "", "needs the new term (f (+ x 2))"),
        ("(= (f (f x)) x)", "", "needs the new term (f (f x))"),
        ("(> (f x) 0)", "(assert (forall ((x Int)) (< (f (* 2 x)) 5)))", "unmarked axiom at line 1"),
        ("(> (f x) 0)", "(assert (= (_ as-array f) ((as const (Array Int Int)) 1)))", "could not be read"),
        ("(> (f x) 0)", "(define-fun-rec g ((x Int)) Int (f x))(assert (> (g 1) 0))", "recursive"),
    ] {
        let script = format!(
            "(declare-fun f (Int) Int)(assert (! (forall ((x Int)) {axiom}) :local true)){rest}(assert (> (f 0) 1))(check-sat)"
        );
        let run = run(LTE_PREP, &[], &script);
        assert!(run.err.contains("warning: <stdin>:1:") && run.err.contains(cause), "{script}\n{}", run.err);
        assert!(!run.out.contains("(= x 0)") && run.out.contains("(assert (forall"), "{}", run.out);
    }
}

#[test]
fn a_pattern_with_an_undeclared_symbol_is_dropped() {
    let script =
        MONOTONE.replace("(=> (<= x y) (<= (f x) (f y)))", "(! (=> (<= x y) (<= (f x) (f y))) :pattern ((g x y)))");
    let run = run(LTE_PREP, &[], &script);
    assert!(run.err.contains("<stdin>:4: a pattern is dropped: undeclared symbol `g`"), "{}", run.err);
    assert_eq!(run.out, filter(&[], MONOTONE));
}

#[test]
fn the_output_file_is_whole_or_untouched_and_never_the_input() {
    let folder = tempfile::tempdir().unwrap();
    let [input, out, link] = ["in", "out", "link"].map(|name| folder.path().join(name).to_str().unwrap().to_owned());
    fs::write(&input, MONOTONE).unwrap();
    std::os::unix::fs::symlink(&input, &link).unwrap();
    assert_eq!(filter(&[&input, "-o", &out], ""), "");
    assert_eq!(run(LTE_PREP, &["-o", &out], "(check-sat)(assert").code, Some(1));
    assert_eq!(fs::read_to_string(&out).unwrap(), filter(&[], MONOTONE));
    assert!(run(LTE_PREP, &[&input, "-o", &link], "").err.contains("would overwrite the input"));
    assert_eq!(fs::read_to_string(&input).unwrap(), MONOTONE);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
}

#[test]
fn a_long_output_waits_for_the_end_with_or_without_a_temporary_file() {
    let lines: String = (0..6000).map(|n| format!("(assert (< a {n})) ; {}\n", "-".repeat(1500))).collect();
    let long = |text: &str| text.replace("(assert   (>", &format!("{lines}(assert   (>"));
    let expected = long(&filter(&[], MONOTONE));
    let folder = tempfile::tempdir().unwrap();
    for temporary in [folder.path().to_owned(), folder.path().join("missing")] {
        let run = |script: &str| {
            let path = folder.path().join("in.smt2");
            fs::write(&path, long(script)).unwrap();
            finish(assert_cmd::Command::new(LTE_PREP).env("TMPDIR", &temporary).arg(path), "")
        };
        assert!(run(MONOTONE).out == expected);
        let faulty = run(&format!("{MONOTONE}(assert (! (forall ((x Int)) (g x)) :local true))"));
        assert_eq!((faulty.code, faulty.out.len()), (Some(1), 0));
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}
