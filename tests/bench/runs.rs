use super::{Folder, RESULTS, SAT, UNSAT};
use predicates::prelude::*;
use predicates::str::contains;

const MARKED: &str = include_str!("../cases/papers/monotone_unsat.smt2");

#[test]
fn every_method_decides_a_marked_problem() {
    let folder = Folder::with(&[("set/m.smt2", MARKED), ("set/notes.txt", "no input")]);
    let configs = "-c alone:z3 -c alone:cvc5 -c pipe:z3 -c pipe:cvc5 -c auto:z3+yices -c lazy:yices:cores";
    folder.bench(&format!("set --jobs 2 {configs}")).assert().success().stderr("");
    assert_eq!(folder.column("verdict"), ["unsat"; 6]);
    let runs = folder.runs(RESULTS);
    let lazy = runs.iter().find(|run| run["config"] == "lazy:yices:cores").unwrap();
    assert_eq!((&lazy["file"], &lazy["family"]), (&"set/m.smt2".into(), &"set".into()));
    assert_eq!(lazy["stats"]["engine"], "lazy");
    assert!((1..=lazy["stats"]["eager"].as_u64().unwrap()).contains(&lazy["stats"]["instances"].as_u64().unwrap()));
    assert!(lazy["versions"]["yices"].as_str().unwrap().starts_with("Yices"));
    assert!(lazy["cpu"].as_f64().unwrap() > 0.0 && lazy["peak_kib"].as_u64().unwrap() > 0);
}

#[test]
fn the_default_is_each_solver_alone_and_with_each_engine_that_it_serves() {
    let folder = Folder::with(&[("a.smt2", SAT)]);
    folder.bench("a.smt2").assert().success();
    let configs = folder.column("config");
    assert_eq!(configs.len(), 15);
    assert_eq!(configs[12..], ["auto:yices", "lazy:yices", "eager:yices"]);
    assert_eq!(folder.column("sha256")[0], "e8a6f9979c153538a338f084de2b6fb26a0a3a9162c50495ece76eb272c37b5b");
}

#[test]
fn a_wrong_verdict_fails_the_command() {
    let folder = Folder::with(&[("a.smt2", &SAT.replace("status sat", "status unsat"))]);
    let message = "a.smt2: alone:cvc5: wrong verdict: says sat, but :status is unsat";
    folder.bench("a.smt2 -c alone:cvc5").assert().code(1).stderr(contains(message));
}

#[test]
fn configurations_that_disagree_fail_the_command() {
    let folder = Folder::with(&[("a.smt2", "(check-sat)")]);
    folder.faulty_solver("echo unsat");
    let message = "alone:z3: disagreement: says sat, but alone:./faulty says unsat";
    folder.bench("a.smt2 -c alone:z3 -c alone:./faulty").assert().code(1).stderr(contains(message));
}

#[test]
fn each_check_has_its_own_status() {
    let script = format!("{SAT}(push 1)(assert false)(check-sat)(pop 1)(set-info :status unsat)(check-sat)");
    let folder = Folder::with(&[("a.smt2", &script)]);
    folder.bench("a.smt2 -c alone:cvc5").assert().code(1).stderr(contains("says sat to check 3"));
    assert_eq!(folder.runs(RESULTS)[0]["answers"], serde_json::json!(["sat", "unsat", "sat"]));
}

#[test]
fn bad_files_are_recorded_and_the_others_still_run() {
    let folder = Folder::with(&[
        ("set/a.smt2", "(set-logic UF)\n(assert (and"),
        ("set/b.smt2", ""),
        ("set/c.smt2", "(set-info :status\nsat)\n(assert undeclared)\n(check-sat)"),
        ("set/e.smt2", &format!("{UNSAT}(get-model)")),
    ]);
    std::os::unix::fs::symlink("nowhere", folder.path("set/d.smt2")).unwrap();
    let causes = contains("a.smt2: alone:z3: line 2: unbalanced")
        .and(contains("b.smt2: alone:z3: the file has no check-sat"))
        .and(contains("c.smt2: alone:z3: (error \"line 3"))
        .and(contains("d.smt2: alone:z3: No such file"));
    folder.bench("set -c alone:z3").assert().code(1).stderr(causes);
    assert_eq!(folder.column("verdict"), ["error", "error", "error", "error", "unsat"]);
}

#[test]
fn a_solver_alone_is_not_given_loc_files() {
    let folder = Folder::with(&[("set/a.loc", ") no problem ("), ("set/b.smt2", SAT)]);
    folder.bench("set -c alone:z3 -c lazy:z3").assert().code(1);
    assert_eq!(folder.column("config"), ["lazy:z3", "alone:z3", "lazy:z3"]);
}

#[test]
fn a_file_name_is_no_flag_and_a_file_runs_once() {
    let folder = Folder::with(&[("-h.smt2", SAT)]);
    folder.bench("-c auto:z3 -c pipe:z3 -- -h.smt2 ./-h.smt2 .").assert().success();
    assert_eq!(folder.column("verdict"), ["sat"; 2]);
}

#[test]
fn mistakes_are_reported_before_anything_is_written() {
    let folder = Folder::with(&[("a.smt2", SAT), ("empty/notes.txt", "")]);
    for (args, code, cause) in [
        ("a.smt2 -c quick:z3", 2, "`quick` is none of"),
        ("a.smt2 -c hybrid:yices", 2, "Yices takes no quantifiers"),
        ("a.smt2 -c lazy:z3:cores,magic", 2, "`magic` is no value of --tune"),
        ("a.smt2 --shard 0/2", 2, "I from 1 to N"),
        ("a.smt2 --timeout nan", 2, "expected seconds"),
        ("a.smt2 -c auto:z3 --baseline alone:z3", 2, "not among the configurations"),
        ("a.smt2 --csv a.smt2", 2, "named as an output"),
        ("a.smt2 --html ./bench-results.jsonl", 2, "named as an output"),
        ("a.smt2 --html nowhere/report.html", 1, "nowhere/report.html: No such file"),
        ("a.smt2 -c auto:./nothing", 1, "is not found"),
        ("missing.smt2", 1, "missing.smt2: No such file"),
        ("empty", 1, "holds no .smt2"),
    ] {
        folder.bench(args).assert().code(code).stderr(contains(cause));
        assert!(!folder.path(RESULTS).exists(), "{args}");
    }
}

#[test]
fn blanks_at_the_end_of_a_buffer_do_not_end_a_file() {
    let folder = Folder::with(&[("a.smt2", &format!("(set-info :source x){}{SAT}", "\n".repeat(100_000)))]);
    folder.bench("a.smt2 -c alone:z3 -c auto:z3").assert().success();
    assert_eq!(folder.column("verdict"), ["sat"; 2]);
}

#[test]
fn a_solvers_error_keeps_its_line_after_many_blanks() {
    let folder = Folder::with(&[(
        "a.smt2",
        &format!("(set-info :source x){}(assert nothing)(check-sat)", "\n".repeat(100_000)),
    )]);
    folder.bench("a.smt2 -c alone:z3").assert().code(1).stderr(contains("line 100001"));
}
