//! `lte-z3` and `lte-cvc5` in the solver's place.

use crate::common::*;
use assert_cmd::Command;
use std::{env, fs};

fn assert_same(pair: [&str; 2], args: &[&str], input: &str) {
    let [ours, theirs] = pair.map(|program| run(program, args, input)).map(|run| (run.out, run.err, run.code));
    assert_eq!(ours, theirs, "{pair:?} {args:?} {input}");
}

#[test]
fn version_queries_and_plain_scripts_are_the_solvers_own() {
    let plain = "(set-logic QF_LIA)(declare-const x Int)\n(assert (> x 1))(check-sat)\n(get-value (x))\n  (assert (> y 0))\n(check-sat)\n";
    for args in [
        &["--version"][..],
        &["-version"],
        &["-nonsense"],
        &["missing.smt2"],
        &["-smt2", "-in", "-nw", "-v:0", "smt.random_seed=3"],
    ] {
        assert_same([LTE_Z3, "z3"], args, plain);
    }
    for args in [&["--version"][..], &["--lang", "smt2", "--incremental", "--produce-models", "-q"]] {
        assert_same([LTE_CVC5, "cvc5"], args, plain);
    }
    assert_same([LTE_Z3, "z3"], &["-in"], "(check-sat))(check-sat)(assert");
}

#[test]
fn an_error_names_the_users_column() {
    let line = "(set-option :unheard-of true)(set-info :source |x|)(set-option :nor-this 1)(assert missing)\n";
    assert_same([LTE_Z3, "z3"], &["-in"], &line.repeat(2));
}

#[test]
fn the_clients_options_and_triggers_stay_in_force() {
    let axioms: String =
        (0..20).map(|n| format!("(assert (forall ((x Int)) (! (> (f x) {n}) :pattern ((g x)))))\n")).collect();
    let script = format!(
        "(set-option :auto_config false)(set-option :smt.mbqi false)(declare-fun f (Int) Int)(declare-fun g (Int) Int)
        {axioms}(assert (< (f 0) 0))(check-sat)(get-info :reason-unknown)\n"
    );
    assert!(z3(&script).starts_with("unknown"));
    assert!(output(LTE_Z3, &["-smt2", "-in"], &script).starts_with("unsat"));
    // This option leaves the check to the solver.
    assert_same([LTE_Z3, "z3"], &["-smt2", "-in", "rewriter.hi_div0=false"], &script);
}

#[test]
fn files_are_decided_in_silence() {
    let path = root().join("examples/monotone.smt2");
    for (program, flag) in [(LTE_Z3, "-T:60"), (LTE_CVC5, "--tlimit=60000")] {
        Command::new(program).arg(flag).arg(&path).timeout(PATIENCE).assert().success().stdout("sat\n").stderr("");
    }
}

#[test]
fn time_limits_end_as_the_solvers_do() {
    let endless = "(declare-fun f (Int) Int)(assert (forall ((x Int)) (> (f (+ x 2)) (* (f x) (f x)))))(check-sat)";
    assert_eq!(output(LTE_Z3, &["-in", "-T:1"], endless), "timeout\n");
    assert_eq!(output(LTE_Z3, &["-in", "-t:300"], endless), "unknown\n");
    assert_eq!(output(LTE_Z3, &["-in"], format!("(set-option :timeout 300){endless}")), "unknown\n");
}

#[test]
fn our_options_come_from_the_environment() {
    let script = format!("{STRICT}(check-sat)(get-info :lte-evidence)");
    let with = |options: &str| finish(Command::new(LTE_Z3).arg("-in").env("LTE_PREP_OPTIONS", options), &script);
    assert_eq!(with("--engine eager --strict --jobs 1").out, "sat\n(:lte-evidence checked)\n");
    assert_eq!(with("--engine fast").code, Some(2));
    let named = finish(Command::new(LTE_Z3).arg("--version").env("LTE_PREP_Z3", "z3-debian"), "");
    assert_eq!(named.out, output("z3-debian", &["--version"], ""));
}

#[test]
fn a_stand_in_under_the_solvers_name_does_not_find_itself() {
    let folders = [(); 2].map(|()| tempfile::tempdir().unwrap());
    std::os::unix::fs::symlink(LTE_Z3, folders[0].path().join("z3")).unwrap();
    executable(folders[1].path(), "z3", &format!("exec '{LTE_Z3}' \"$@\""));
    let own = folders.iter().map(|folder| folder.path().to_owned());
    let path = env::join_paths(own.chain(env::split_paths(&env::var_os("PATH").unwrap()))).unwrap();
    for folder in &folders {
        let run = finish(
            Command::new(folder.path().join("z3")).arg("-in").env("PATH", &path),
            format!("{STRICT}(check-sat)"),
        );
        assert_eq!(run.out, "sat\n", "{}", run.err);
    }
    fs::remove_file(folders[1].path().join("z3")).unwrap();
    let alone = finish(Command::new(folders[0].path().join("z3")).arg("-in").env("PATH", folders[0].path()), "");
    assert!(alone.code == Some(1) && alone.err.contains("z3 is not on PATH"), "{}", alone.err);
}

/// Both solvers give up on it at once, and the engines never end.
const HOPELESS: &str = "(set-logic ALL)(declare-fun f (Int) Int)
(assert (forall ((x Int)) (! (> (f (f x)) (+ (f x) x)) :pattern ((f (f x))))))
(assert (forall ((x Int) (y Int)) (! (=> (= (f x) (f y)) (= x y)) :pattern ((f x) (f y)))))
(assert (> (f 0) 0))
";

#[test]
fn the_solvers_unknown_never_becomes_a_timeout() {
    let script = format!("{HOPELESS}{}", "(check-sat)(get-info :reason-unknown)\n".repeat(3));
    assert_same([LTE_Z3, "z3"], &["-in", "-T:2", "smt.mbqi=false"], &script);
    assert_same([LTE_CVC5, "cvc5"], &["--lang=smt2", "-i", "--tlimit=2000"], &script);
}
