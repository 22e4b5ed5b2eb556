//! Incremental scripts, through `solve`, the filter and the stand-ins.

use crate::common::*;
use std::process::Command;

/// Runs a script in every way, and returns each way's name and output.
fn every_way(script: &str) -> Vec<(&'static str, String)> {
    let trimmed = |text: String| text.trim().to_owned();
    vec![
        ("auto", solve(&[], script)),
        ("lazy", solve(&["--engine", "lazy"], script)),
        ("patterns", solve(&["--engine", "patterns"], script)),
        ("cvc5", solve(&["--solver", "cvc5"], script)),
        ("yices", solve(&["--solver", "yices"], script)),
        ("pipe", z3(&filter(&[], script))),
        ("eager pipe", z3(&filter(&["--emit", "eager"], script))),
        ("purified pipe", z3(&filter(&["--emit", "purified"], script))),
        ("cvc5 pipe", cvc5(&filter(&["--target", "cvc5"], script))),
        ("lte-z3", trimmed(output(LTE_Z3, &["-smt2", "-in"], script))),
        ("lte-cvc5", trimmed(output(LTE_CVC5, &["--lang=smt2", "--incremental", "-q"], script))),
    ]
}

fn assert_answers(script: &str, expected: &str) {
    for (way, answers) in every_way(script) {
        assert_eq!(answers.split_whitespace().collect::<Vec<_>>().join(" "), expected, "{way}\n{script}");
    }
}

const AXIOM: &str = "(assert (! (forall ((x Real) (y Real)) (=> (< x y) (< (f x) (f y)))) :local true))";
const START: &str = "(set-logic UFLRA)(declare-fun f (Real) Real)";

#[test]
fn axioms_and_terms_follow_the_scopes() {
    let falls = "(assert (> (f 1.0) (f 2.0)))";
    assert_answers(&format!("{START}{falls}(check-sat)(push 1){AXIOM}(check-sat)(pop 1)(check-sat)"), "sat unsat sat");
    assert_answers(
        &format!("{START}{AXIOM}(push 2){falls}(check-sat)(pop 1)(check-sat){falls}(check-sat)(pop 1)(check-sat)"),
        "unsat sat unsat sat",
    );
    let local = |sort: &str, goal: &str| format!("(push 1)(declare-const c {sort})(assert {goal})(check-sat)(pop 1)");
    assert_answers(
        &format!(
            "{START}{AXIOM}{}{}",
            local("Real", "(> (f c) (f (+ c 1.0)))"),
            local("Bool", "(= c (< (f 0.0) (f 1.0)))")
        ),
        "unsat sat",
    );
}

#[test]
fn resets_forget_the_axioms() {
    let falls = "(assert (> (f 1.0) (f 2.0)))(check-sat)";
    assert_answers(&format!("{START}{AXIOM}{falls}(reset){START}{falls}{AXIOM}(check-sat)"), "unsat sat unsat");
    let global = "(set-option :global-declarations true)";
    assert_answers(
        &format!("{global}{START}{AXIOM}{falls}(reset-assertions){falls}{AXIOM}(check-sat)"),
        "unsat sat unsat",
    );
    assert_answers(
        &format!(
            "{global}{START}(push 1)(declare-const c Real)(pop 1){AXIOM}(assert (> (f c) (f (+ c 1.0))))(check-sat)"
        ),
        "unsat",
    );
}

#[test]
fn assumptions_hold_for_one_check() {
    let script = format!(
        "{START}{AXIOM}(declare-const p Bool)(assert (= p (> (f 1.0) (f 2.0))))(check-sat-assuming (p))(check-sat-assuming ((not p)))"
    );
    assert_answers(&script, "unsat sat");
}

#[test]
fn each_command_gets_one_success() {
    let script = format!(
        "(set-option :print-success true){START}(push 1){AXIOM}(assert (< (f 1.0) (f 2.0)))(check-sat)(pop 1)(assert true)(check-sat)"
    );
    assert_answers(&script, "success success success success success success sat success success sat");
}

#[test]
fn cores_are_in_the_users_names() {
    let named = AXIOM.replace(":local true", ":local true :named rising");
    let script = format!(
        "(set-option :produce-unsat-cores true){START}{named}(assert (! (> (f 5.0) 0.0) :named idle))
        (assert (! (> (f 1.0) (f 2.0)) :named |goes down|))(check-sat)(get-unsat-core)"
    );
    for (way, answer) in every_way(&script) {
        assert!(
            answer.contains("rising")
                && answer.contains("|goes down|")
                && !answer.contains("idle")
                && !answer.contains("lte!"),
            "{way}: {answer}"
        );
    }
    let script = format!(
        "{START}{AXIOM}(declare-const p Bool)(declare-const q Bool)(assert (or p (> (f 1.0) (f 2.0))))
        (check-sat-assuming (q (not p)))(get-unsat-assumptions)"
    );
    assert_eq!(solve(&["--engine", "lazy"], &script), "unsat\n((not p))");
}

#[test]
fn other_commands_reach_the_solver_after_an_engine_has_won() {
    let script = format!(
        "{STRICT}(check-sat)(echo \"a \"\"b\"\"\")(get-info :name)(push)(get-assertions)(pop)(simplify (+ 1 2))(exit)(check-sat)"
    );
    let answer = solve(&[], &script);
    assert!(
        answer.starts_with("sat\na \"b\"\n(:name \"Z3\")\n((! (forall") && answer.ends_with("1.0)))\n3"),
        "{answer}"
    );
}

#[test]
fn the_solvers_errors_point_to_the_users_lines() {
    let script = format!("(set-logic ALL){STRICT}(check-sat)\n\n(assert (> missing 0))\n");
    for (solver, place) in [("z3", "line 6 column 11"), ("cvc5", "<stdin>:6.")] {
        let run = run(LTE_PREP, &["solve", "--solver", solver], &script);
        assert!(run.out.starts_with("sat\n(error") && run.out.contains(place) && run.code == Some(1), "{}", run.out);
    }
}

#[test]
fn an_assertion_that_the_solver_rejects_is_not_used() {
    let script = format!("(set-logic UFLRA){STRICT}(assert (> (f 3.0) (* (f 3.0) (f 3.0) (f 3.0)) 2.0))(check-sat)");
    let run = run(LTE_PREP, &["solve", "--engine", "lazy", "--solver", "z3-debian"], script);
    assert!(run.out.starts_with("(error") && run.out.ends_with("unknown\n"), "{}", run.out);
}

#[test]
fn a_timeout_gives_unknown_and_the_script_goes_on() {
    let endless = "(declare-fun f (Int) Int)(assert (forall ((x Int)) (> (f (+ x 2)) (* (f x) (f x)))))";
    let script = format!("(push 1){endless}(check-sat)(get-info :reason-unknown)(pop 1)(check-sat)");
    let answer = solve(&["--timeout", "1"], &script);
    assert!(answer.starts_with("unknown\n(:reason-unknown \"timeout") && answer.ends_with("\nsat"), "{answer}");
}

#[test]
fn a_client_never_waits() {
    let pipe = format!("'{LTE_PREP}' | z3 -in");
    for words in [
        &[LTE_PREP, "solve"][..],
        &[LTE_PREP, "solve", "--solver", "yices"],
        &[LTE_Z3, "-in"],
        &[LTE_CVC5, "--lang", "smt2", "-i"],
        &["sh", "-c", &pipe],
    ] {
        let mut client = Client::start(Command::new(words[0]).args(&words[1..]));
        assert_eq!(client.ask("(set-option :print-success true)"), "success", "{words:?}");
        for command in expressions(&format!("(set-logic UFLRA){STRICT}(push 1)")) {
            assert_eq!(client.ask(command), "success", "{words:?} {command}");
        }
        assert_eq!(client.ask("(check-sat)"), "sat", "{words:?}");
        assert_eq!(client.ask("(assert (> (f 1.0) 1.0))"), "success", "{words:?}");
        assert_eq!(client.ask("(check-sat)"), "unsat", "{words:?}");
        assert_eq!(client.ask("(exit)"), "success", "{words:?}");
    }
}

#[test]
fn later_checks_reuse_the_processes_and_the_instances() {
    let folder = tempfile::tempdir().unwrap();
    let log = folder.path().join("starts");
    let solver = executable(folder.path(), "counted-z3", &format!("echo >> '{}'; exec z3 \"$@\"", log.display()));
    let checks = "(push 1)(assert (> (f 1.0) 1.0))(check-sat)(pop 1)".repeat(10);
    let run =
        run(LTE_PREP, &["solve", "--engine", "lazy", "--stats", "--solver", &solver], format!("{STRICT}{checks}"));
    assert_eq!(run.out, "unsat\n".repeat(10));
    // The user's solver, the engine's and the gate's.
    assert_eq!(std::fs::read(log).unwrap().len(), 3);
    assert_eq!(stat(run.err.lines().last().unwrap(), "instances"), "0");
}
