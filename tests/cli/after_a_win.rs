//! The solver's commands and output options, after an engine has decided the check.

use crate::common::*;
use assert_cmd::Command;

const Z3S: [&str; 2] = ["z3", "z3-debian"];

const SAT: &str = "(set-option :produce-models true)(set-option :produce-assignments true)(set-logic ALL)
(declare-sort U 0)(declare-const u U)(declare-const v U)(declare-fun g (U) Int)(declare-fun f (Real) Real)
(assert (forall ((x Real) (y Real)) (=> (< x y) (< (f x) (f y)))))
(assert (! (and (= (f 0.0) 0.0) (= (f 2.0) 1.0) (= (g u) 17) (= (g v) 4)) :named facts))
(check-sat)
";

const UNSAT: &str = "(set-logic ALL)(declare-fun f (Real) Real)
(assert (! (forall ((x Real) (y Real)) (=> (< x y) (< (f x) (f y)))) :named rising))
(assert (! (> (f 7.0) 0.0) :named idle))
(assert (! (exists ((c Real)) (> (f c) (f (+ c 1.0)))) :named falls))
(check-sat)
";

/// Runs a stand-in with the solver out of the race, so that the verdict is an engine's.
fn won(stand_in: &str, solver: &str, args: &[&str], script: &str) -> String {
    let variable = if stand_in == LTE_Z3 { "LTE_PREP_Z3" } else { "LTE_PREP_CVC5" };
    let mut command = Command::new(stand_in);
    let run = finish(command.args(args).env(variable, solver).env("LTE_PREP_OPTIONS", "--engine lazy"), script);
    assert_eq!(run.err, "");
    run.out
}

fn by_z3(z3: &str, options: &[&str], script: &str) -> String {
    won(LTE_Z3, z3, &[&["-in"], options].concat(), script)
}

fn by_cvc5(options: &[&str], script: &str) -> String {
    won(LTE_CVC5, "cvc5", &[&["--lang=smt2"], options].concat(), script)
}

#[test]
fn z3_prints_the_model_as_its_options_say() {
    for z3 in Z3S {
        let model = by_z3(z3, &["model.v2=true"], &format!("{SAT}(get-model)"));
        assert!(model.contains("\nf -> {\n") || model.contains("\"f -> {\n"), "{z3}: {model}");
        assert!(model.contains("u -> U!val!") && !model.contains("lte!"), "{z3}: {model}");
        let decimal = by_z3(z3, &["pp.decimal=true"], &format!("{SAT}(get-value ((f 1.0)))(eval (f 0.5))(get-model)"));
        assert!(decimal.starts_with("sat\n(((f 1.0) 0.5))\n0.25\n"), "{z3}: {decimal}");
        assert!(decimal.contains("(define-fun f ((x!0 Real)) Real"), "{z3}: {decimal}");
    }
}

#[test]
fn cvc5_prints_the_model_as_its_options_say() {
    let script = SAT.replace("(check-sat)", "(declare-const b (_ BitVec 4))(assert (= b #x5))(check-sat)(get-model)");
    let model = by_cvc5(&["--bv-print-consts-as-indexed-symbols"], &script);
    assert!(model.contains("(define-fun b () (_ BitVec 4) (_ bv5 4))") && model.contains("(define-fun f "), "{model}");
    assert!(!model.contains("lte!"), "{model}");
}

#[test]
fn models_and_cores_are_dumped() {
    for (flags, start) in [(&["-model"][..], "(define-fun f "), (&["dump_models=true", "model.v2=true"], "f -> {")] {
        let answer = by_z3("z3", flags, SAT);
        assert!(answer.starts_with("sat\n") && answer.matches(start).count() == 1, "{answer}");
    }
    assert!(by_z3("z3", &[], &format!("(set-option :dump_models true){SAT}")).contains("(define-fun f "));
    assert!(by_cvc5(&["--dump-models"], SAT).contains("(define-fun f "));
    let core = by_cvc5(&["--dump-unsat-cores"], UNSAT);
    assert_eq!(core.replace("idle\n", ""), "unsat\n(\nrising\nfalls\n)\n");
}

#[test]
fn terms_and_names_have_values() {
    let questions = "(eval (g u))(get-assignment)(get-value ((str.from_int (g u))))(get-value (missing))";
    for z3 in Z3S {
        let expected = "sat\n17\n((facts true))\n(((str.from_int (g u)) \"17\"))\n(error \"line 6 ";
        let answer = by_z3(z3, &[], &format!("{SAT}{questions}"));
        assert!(answer.starts_with(expected) && answer.contains("unknown constant missing"), "{z3}: {answer}");
    }
}

#[test]
fn the_solver_keeps_the_models_value_for_a_division_by_zero() {
    let script =
        SAT.replace("(check-sat)", "(declare-const n Int)(assert (= n 0))(assert (> (div 7 n) 100))(check-sat)");
    let [ours, replayed] =
        [&[][..], &["pp.decimal=true"]].map(|flags| by_z3("z3", flags, &format!("{script}(eval (div 7 n))")));
    assert!(ours.trim_start_matches("sat").trim().parse::<u32>().is_ok_and(|value| value > 100), "{ours}");
    assert_eq!(ours, replayed);
}

/// CBMC asks for every array, and takes an error for a failure of the solver.
#[test]
fn an_array_over_bit_vectors_has_a_value() {
    let declarations = "(declare-const a (Array (_ BitVec 16) (_ BitVec 8)))(declare-const n (_ BitVec 16))";
    let sorted = "(forall ((i (_ BitVec 16)) (j (_ BitVec 16))) (=> (bvsle i j) (bvsle (select a i) (select a j))))";
    let script = format!(
        "(set-logic ALL){declarations}(assert {sorted})(assert (bvslt (select a n) (select a #x0100)))(check-sat)
        (get-value (a))(get-value ((store a (bvadd n n) #x07)))\n"
    );
    for (answer, radix) in [(by_z3("z3", &[], &script), "#x"), (by_cvc5(&["-m"], &script), "#b")] {
        let ["sat", whole, updated] = Vec::from_iter(answer.lines())[..] else { panic!("{answer}") };
        let value = whole.strip_prefix("((a ").and_then(|rest| rest.strip_suffix("))")).expect(&answer);
        assert!(updated.contains(&format!("(store {value} {radix}")), "{answer}");
        assert_eq!(z3(&format!("{declarations}(assert (not (let ((a {value})) {sorted})))(check-sat)")), "unsat");
    }
}

#[test]
fn there_are_proofs() {
    let script = format!("(set-option :produce-proofs true){UNSAT}(get-proof)\n");
    for z3 in Z3S {
        let answer = by_z3(z3, &[], &script);
        assert!(
            answer.starts_with("unsat\n") && answer.contains("(proof") && answer.contains("false"),
            "{z3}: {answer}"
        );
    }
    for answer in [by_cvc5(&[], &script), by_cvc5(&["--dump-proofs"], UNSAT)] {
        assert!(answer.starts_with("unsat\n(\n") && answer.to_lowercase().contains("assume"), "{answer}");
    }
}

#[test]
fn a_question_about_the_solvers_search_has_it_search() {
    let script = format!("{UNSAT}(get-difficulty)(echo \"end\")\n");
    let alone = output("cvc5", &["--lang=smt2", "--produce-difficulty"], &script);
    assert!(alone.contains("(rising "), "{alone}");
    assert_eq!(by_cvc5(&["--produce-difficulty"], &script), alone);
}

/// What Boogie 2.4 says for `assume f(a) < f(b); assert a < b; assert a + 1 < b`, with a monotone `f`.
const BOOGIE: &str = "(set-option :print-success false)(set-info :smt-lib-version 2.0)
(set-option :AUTO_CONFIG false)(set-option :pp.bv_literals false)(set-option :MODEL.V2 true)
(set-option :smt.CASE_SPLIT 3)(set-option :smt.RESTART_FACTOR |1.5|)(set-option :smt.MBQI false)
(set-option :model.compact false)
(declare-fun tickleBool (Bool) Bool)(assert (and (tickleBool true) (tickleBool false)))
(declare-fun f (Int) Int)
(assert (forall ((x Int) (y Int)) (! (=> (<= x y) (<= (f x) (f y))) :qid |mono.1:36| :skolemid |0|)))
(declare-fun %lbl%+0 () Bool)(declare-fun %lbl%@1 () Bool)(declare-fun %lbl%@2 () Bool)
(declare-fun a () Int)(declare-fun b () Int)
(push 1)(set-info :boogie-vc-id P)
(assert (not (=> (! (and %lbl%+0 true) :lblpos +0) (=> (< (f a) (f b))
  (and (! (or %lbl%@1 (< a b)) :lblneg @1) (=> (< a b) (! (or %lbl%@2 (< (+ a 1) b)) :lblneg @2)))))))
";

#[test]
fn boogie_finds_the_failing_assertion_and_its_model() {
    const NAME: &str = "(:name \"Z3\")";
    for z3 in Z3S {
        let mut client =
            Client::start(std::process::Command::new(LTE_Z3).args(["-smt2", "-in"]).env("LTE_PREP_Z3", z3));
        client.send(BOOGIE);
        assert_eq!(client.ask("(get-info :name)"), NAME);
        assert_eq!(client.ask("(check-sat)"), "sat", "{z3}");
        let labels = client.ask("(labels)");
        assert!(matches!(&*labels, "(labels +0 @2)" | "(labels @2 +0)"), "{z3}: {labels}");
        let mut model = client.ask("(get-model)(get-info :name)");
        while !model.ends_with(NAME) {
            model = format!("{model}\n{}", client.ask(""));
        }
        let value = |name: &str| {
            let text = model.lines().find_map(|line| line.trim_matches('"').strip_prefix(name)).unwrap();
            text.replace(['(', ')', ' '], "").parse::<i64>().unwrap()
        };
        assert!(value("b -> ") == value("a -> ") + 1 && model.contains("f -> {"), "{z3}: {model}");
        assert_eq!(client.ask("(assert %lbl%@2)(check-sat)"), "unsat", "{z3}");
        assert_eq!(client.ask("(pop 1)(get-info :name)"), NAME);
    }
}

#[test]
fn labels_outlast_a_restart_of_the_solver() {
    let labelled = "(declare-const l Bool)(assert (! l :lblpos +0))(check-sat)(labels)";
    let script = format!("(push 1){STRICT}(check-sat)(pop 1){labelled}");
    assert_eq!(output(LTE_Z3, &["-in"], script), "sat\nsat\n(labels +0)\n");
}

#[test]
fn a_verdict_that_the_solver_cannot_follow_is_kept_back() {
    let folder = tempfile::tempdir().unwrap();
    let refusing = executable(folder.path(), "z3-without-replay", "sed -u '/lte!replayed/Q' | z3 \"$@\"");
    let script = format!("{BOOGIE}(check-sat)(get-info :reason-unknown)(labels)(get-model)\n");
    let run = finish(Command::new(LTE_Z3).arg("-in").env("LTE_PREP_Z3", refusing), &script);
    assert!(run.out.starts_with("unknown\n"));
    assert_eq!(run.out, output("z3", &["-in"], &script));
}
