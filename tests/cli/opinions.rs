//! Second opinions: goals that the triggers miss, under a prelude, and preludes that contradict themselves.

use crate::common::*;
use assert_cmd::Command;
use std::fs;

const TRIGGERS_ONLY: &str = "(set-option :auto_config false)(set-option :smt.mbqi false)\n";
const OPINIONS: [&str; 10] = [
    "directed",
    "shallow",
    "nearest",
    "matching",
    "similar",
    "triggered",
    "ground",
    "rewritten",
    "lazy-nearest",
    "defaults",
];

/// No term matches the second pattern, so the triggers never show that the two axioms contradict each other.
const CONTRADICTORY: &str = "(declare-sort Box 0)(declare-fun weight (Box) Int)(declare-fun lid (Box) Box)
(assert (forall ((b Box)) (! (> (weight b) 0) :pattern ((weight b)) :qid heavy)))
(assert (forall ((b Box)) (! (< (weight b) 0) :pattern ((lid b)) :qid light)))
(declare-const crate Box)
";
const FALSE_GOAL: &str = "(assert (not (= (weight crate) 7)))(check-sat)\n";

/// Axioms with patterns that nothing uses.
fn unused_axioms() -> String {
    let axiom = |n| {
        format!(
            "(declare-fun idle{n} (Int) Int)\
             (assert (forall ((x Int)) (! (< (idle{n} x) (idle{n} (+ x {n}))) :pattern ((idle{n} x)))))\n"
        )
    };
    (1..=80).map(axiom).collect()
}

/// The setting that leaves one opinion.
fn only(opinion: &str) -> String {
    Vec::from_iter(OPINIONS.iter().filter(|&&other| other != opinion).map(|other| format!("no-{other}"))).join(",")
}

/// Runs `lte-z3` under a resource limit, so that no clock has a say.
fn behind_z3(options: &str, limits: &str, script: &str) -> String {
    let mut command = Command::new(LTE_Z3);
    command.args(["-in", "rlimit=1000000"]).env("LTE_PREP_OPTIONS", options).env("LTE_PREP_LIMITS", limits);
    let run = finish(&mut command, format!("{TRIGGERS_ONLY}{script}"));
    assert_eq!(run.err, "");
    run.out
}

fn case(name: &str) -> String {
    cases("unproved").into_iter().find(|case| case.name == name).unwrap().text.replace("(set-info :status unsat)", "")
}

#[test]
fn a_goal_that_the_triggers_miss_is_proved_beside_a_large_prelude() {
    for Case { name, text, .. } in cases("unproved") {
        let text = text.replace("(set-info :status unsat)", "");
        for (place, is_before) in [("(set-logic ALL)", false), ("(check-sat)", true)] {
            let parts = if is_before { [&unused_axioms(), place] } else { [place, &unused_axioms()] };
            let script = text.replace(place, &parts.concat());
            // Its two axioms contradict each other.
            let expected = if name == "goal_simplifies_away_its_terms" { "unknown\n" } else { "unsat\n" };
            assert_eq!(behind_z3("", "", &script), expected, "{name}");
        }
    }
}

#[test]
fn a_contradictory_library_is_no_proof_whoever_refutes_it() {
    let script = format!("{CONTRADICTORY}{FALSE_GOAL}");
    let folder = tempfile::tempdir().unwrap();
    let mut runs = vec![("--engine lazy", String::new()), ("--engine hybrid", String::new()), ("", String::new())];
    runs.extend(["directed", "nearest", "defaults"].map(|opinion| ("", only(opinion))));
    for (index, (options, limits)) in runs.into_iter().enumerate() {
        let log = folder.path().join(index.to_string());
        let answer = behind_z3(&format!("{options} --log {}", log.display()), &limits, &script);
        assert_eq!(answer, "unknown\n", "{options} {limits}");
        let log = fs::read_to_string(log).unwrap();
        assert!(log.contains("the axioms at lines 3 (heavy), 4 (light); the solver's own answer stands"), "{log}");
    }
    assert_eq!(output(LTE_CVC5, &["--lang=smt2"], format!("(set-logic ALL){script}")), "unknown\n");
}

#[test]
fn a_lemma_of_the_library_is_part_of_it() {
    let mut script = "(declare-fun t (Int) Bool)(declare-const u Int)(declare-const v Int)(declare-fun f0 (Int) Int)
        (assert (forall ((x Int) (y Int)) (! (=> (<= x y) (<= (f0 x) (f0 y))) :pattern ((t x) (t y)))))"
        .to_owned();
    for (old, new) in (0..8).zip(1..) {
        script += &format!(
            "(declare-fun f{new} (Int) Int)(declare-const p{old} Int)(declare-const c{old} Int)
             (assert (<= (f{old} (- p{old} 1)) c{old} (f{old} p{old})))
             (assert (forall ((x Int)) (! (= (f{new} x)
               (ite (< x p{old}) (f{old} x) (ite (= x p{old}) c{old} (f{old} (- x 1))))) :pattern ((t x)))))"
        );
    }
    let unsorted = "(assert (and (<= u v) (> (f8 u) (f8 v))))";
    let as_goal = format!("{script}(push 1){unsorted}(check-sat)");
    assert_eq!(behind_z3("--engine lazy", "", &as_goal), "unsat\n");
    let as_fact = format!("{script}{unsorted}(push 1)(declare-const a Int)(assert (not (= a 7)))(check-sat)");
    assert_eq!(behind_z3("--engine lazy", "", &as_fact), "unknown\n");
}

#[test]
fn solve_refutes_a_contradictory_library_and_names_its_axioms() {
    let run = run(LTE_PREP, &["solve"], format!("{TRIGGERS_ONLY}{CONTRADICTORY}{FALSE_GOAL}"));
    assert_eq!(run.out, "unsat\n");
    assert!(run.err.contains("contradicts itself, whatever the goal: the axioms at lines 3 (heavy), 4 (light)"));
}

#[test]
fn the_facts_among_the_axioms_belong_to_the_library() {
    let library =
        "(declare-sort Box 0)(declare-fun weight (Box) Int)(declare-fun lid (Box) Box)(declare-fun sealed (Box) Bool)
        (declare-const crate Box)(declare-const tin Box)(declare-const can Box)(assert (sealed tin))
        (assert (forall ((b Box)) (! (> (weight b) 0) :pattern ((weight b)))))";
    let axiom =
        |boxes: &str| format!("(assert (forall ((b Box)) (! (=> {boxes} (< (weight b) 0)) :pattern ((lid b)))))");
    let (sealed, two) = (axiom("(sealed b)"), axiom("(and (sealed b) (distinct b tin))"));
    for (rest, expected) in [
        (format!("{sealed}{FALSE_GOAL}"), "unknown\n"),
        // A script that ends in one more such fact has no goal.
        (format!("{two}(assert (not (= can tin)))(assert (sealed can))(check-sat)"), "unknown\n"),
        (format!("{two}(assert (distinct can tin))(assert (sealed can))(push 1){FALSE_GOAL}"), "unknown\n"),
        (
            format!("(assert (not (exists ((b Box)) (! (>= (weight b) 0) :pattern ((lid b)))))){FALSE_GOAL}"),
            "unknown\n",
        ),
        // What is pushed over the library is a goal, whatever its shape.
        (format!("{two}(push 1)(assert (distinct can tin))(assert (sealed can))(check-sat)"), "unsat\n"),
        (format!("(push 1){sealed}(check-sat)"), "unsat\n"),
        // These are hypotheses, and a path on which they contradict the library is never taken.
        (format!("{two}(assert (distinct can tin))(assert (sealed can)){FALSE_GOAL}"), "unsat\n"),
    ] {
        assert_eq!(behind_z3("", "", &format!("{library}{rest}")), expected, "{rest}");
    }
}

#[test]
fn a_library_is_one_only_while_it_is_in_scope_and_left_to_its_triggers() {
    let script = format!("(push 1){CONTRADICTORY}{FALSE_GOAL}{FALSE_GOAL}(pop 1)");
    let honest = case("singleton_is_not_empty").replace("(set-logic ALL)", "");
    assert_eq!(behind_z3("", "", &format!("{script}{honest}")), "unknown\nunknown\nunsat\n");
    let script = format!("{CONTRADICTORY}{FALSE_GOAL}");
    assert_eq!(behind_z3("--engine lazy", "", &format!("(set-option :smt.mbqi true){script}")), "unsat\n");
    assert_eq!(behind_z3("", "", &script.replace(":qid", ":local true :qid")), "unsat\n");
}

#[test]
fn the_questions_after_an_opinion_are_answered_as_after_an_engine() {
    let folder = tempfile::tempdir().unwrap();
    let certificate = folder.path().join("certificate.smt2");
    let script = case("some_sequence_of_small_members")
        .replace("(assert (> (size given) 0))", "(declare-const c Int)(assert (! (> c 5) :named idle))")
        .replace("(assert (= (size blank) 0))", "(assert (! (= (size blank) 0) :named empty))");
    let questions = "(get-unsat-core)(get-info :reason-unknown)(get-info :lte-answered-by)(get-proof)";
    let options = "(set-option :produce-unsat-cores true)(set-option :produce-proofs true)(set-option :rlimit 400000)";
    let args = ["solve", "--stats", "--certificate", certificate.to_str().unwrap()];
    let run = run(LTE_PREP, &args, format!("{TRIGGERS_ONLY}{options}{script}{questions}"));
    assert!(run.out.contains("(:reason-unknown \"\")\n(:lte-answered-by opinion)\n"), "{}{}", run.out, run.err);
    assert!(run.out.starts_with("unsat\n(") && !run.out.lines().nth(1).unwrap().contains("idle"), "{}", run.out);
    assert!(run.out.contains("(proof") && !run.out.contains("(error"), "{}", run.out);
    assert_eq!((stat(&run.err, "engine"), stat(&run.err, "by")), ("opinion".into(), "directed".into()));
    assert_eq!(z3(&fs::read_to_string(&certificate).unwrap()), "unsat");
}
