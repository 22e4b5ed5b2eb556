use super::{Folder, RESULTS, SAMPLE, SAT, UNSAT};
use predicates::str::contains;

#[test]
fn a_results_file_is_replaced_only_on_request() {
    let folder = Folder::with(&[("a.smt2", SAT), (RESULTS, SAMPLE)]);
    folder.bench("a.smt2 -c alone:z3").assert().code(1).stderr(contains("--resume or --overwrite"));
    folder.bench("a.smt2 -c alone:z3 --resume").assert().code(1).stderr(contains("cannot be mixed"));
    assert_eq!(folder.read(RESULTS), SAMPLE);
    folder.bench("a.smt2 -c alone:z3 --overwrite").assert().success();
    assert_eq!(folder.column("file"), ["a.smt2"]);
}

#[test]
fn resuming_after_a_cut_line_repeats_only_that_run() {
    let folder = Folder::with(&[("set/a.smt2", SAT), ("set/b.smt2", UNSAT)]);
    folder.bench("set -c alone:z3").assert().success();
    let (whole, first) = (folder.read(RESULTS), folder.runs(RESULTS).remove(0));
    for lost in [1, 30] {
        folder.write(RESULTS, &whole[..whole.len() - lost]);
        folder.bench("set -c alone:z3 --resume").assert().success();
        assert_eq!(folder.runs(RESULTS)[0], first);
        assert_eq!(folder.column("verdict"), ["sat", "unsat"]);
        assert!(lost > 1 || folder.read(RESULTS) == whole);
    }
}

#[test]
fn a_changed_file_runs_again_and_counts_once() {
    let folder = Folder::with(&[("a.smt2", SAT)]);
    folder.bench("a.smt2 -c alone:z3").assert().success();
    folder.write("a.smt2", UNSAT);
    folder.bench("a.smt2 -c alone:z3 --resume -o bench-results.jsonl").assert().success();
    folder.bench("--merge bench-results.jsonl -o merged").assert().success();
    assert_eq!(folder.runs("merged"), folder.runs(RESULTS)[1..]);
    assert_eq!(folder.column("verdict"), ["sat", "unsat"]);
}

#[test]
fn shards_merge_into_the_whole() {
    let folder = Folder::with(&[("set/a.smt2", SAT), ("set/b.smt2", UNSAT), ("set/c.smt2", SAT)]);
    for index in 1..=2 {
        folder.bench(&format!("set -c alone:z3 --shard {index}/2 -o {index}.jsonl")).assert().success();
    }
    assert_eq!((folder.runs("1.jsonl").len(), folder.runs("2.jsonl").len()), (2, 1));
    folder.bench("--merge 2.jsonl").assert().success().stderr(contains("shard 1/2 is missing"));
    folder.bench("--merge 2.jsonl 1.jsonl -o bench-results.jsonl").assert().success().stderr("");
    assert_eq!(folder.column("file"), ["set/a.smt2", "set/b.smt2", "set/c.smt2"]);
}

#[test]
fn files_that_cannot_be_trusted_are_refused_and_left_alone() {
    for (text, cause) in [
        (SAMPLE.replace("\"version\":1", "\"version\":2"), "other:1: format version 2 needs a newer lte-prep"),
        (SAMPLE.replace("\"wall\":0.03", "\"wall\":oops"), "other:3: this line is damaged"),
        ("my notes".to_owned(), "other:1: this is no results file"),
        (SAMPLE.replace("\"timeout\":5.0", "\"timeout\":6.0"), "other: runs with `--timeout 6"),
        (SAMPLE.replace("4.8.12", "0.1"), "other: runs of alone:z3 with z3 (Z3 version"),
    ] {
        let folder = Folder::with(&[("sample", SAMPLE), ("other", &text), ("a.smt2", SAT)]);
        folder.bench("--merge sample other").assert().code(1).stderr(contains(cause));
        folder.bench("a.smt2 -c alone:z3 --timeout 5 --resume -o other").assert().code(1).stderr(contains(cause));
        assert_eq!(folder.read("other"), text);
    }
}
