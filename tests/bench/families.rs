use super::{Folder, RESULTS, in_repository};
use assert_cmd::Command;

const FAMILIES: usize = 9;

fn generate(args: &str) -> Folder {
    let folder = Folder::with(&[]);
    let script = in_repository("benchmarks/generate.py");
    Command::new("python3").arg("-B").arg(script).arg(folder.path("set")).args(args.split(' ')).assert().success();
    folder
}

fn assert_all_decided(folder: &Folder, count: usize) {
    let runs = folder.runs(RESULTS);
    assert_eq!(runs.len(), count);
    for run in runs {
        assert_eq!(run["verdict"], run["expected"][0], "{run}");
    }
}

#[test]
fn z3_alone_confirms_each_status() {
    for form in ["--witness", "--status unsat"] {
        let folder = generate(&format!("--size 1 3 --seed 0 1 {form}"));
        folder.bench("set -c alone:z3 --jobs 2 --timeout 60").assert().success();
        assert_all_decided(&folder, 4 * FAMILIES);
    }
}

#[test]
fn solve_decides_both_forms_of_each_family() {
    let folder = generate("--size 1 3");
    folder.bench("set -c auto:z3 --jobs 2 --timeout 60").assert().success();
    assert_all_decided(&folder, 4 * FAMILIES);
}

#[test]
fn a_chain_is_refuted_at_the_problems_own_arguments() {
    let folder = generate("--family trains --size 30 --status unsat");
    folder.bench("set -c lazy:z3 --timeout 60").assert().success();
    assert_all_decided(&folder, 1);
    let stats = &folder.runs(RESULTS)[0]["stats"];
    assert!(stats["instances"].as_u64().unwrap() * 5 < stats["eager"].as_u64().unwrap(), "{stats}");
}

#[test]
fn solve_decides_the_written_problems() {
    let folder = Folder::with(&[]);
    folder.bench("-c auto:z3 --jobs 2 --timeout 60").arg(in_repository("benchmarks/problems")).assert().success();
    assert_all_decided(&folder, 6);
}

#[test]
fn the_seed_alone_determines_a_problem() {
    let body = |seed: u32| {
        let folder = generate(&format!("--family trains strict --size 9 --seed {seed}"));
        folder.read(&format!("set/strict/strict_0009_s{seed}_sat.smt2")).split_once('\n').unwrap().1.to_owned()
    };
    assert_eq!(body(1), body(1));
    assert_ne!(body(1), body(2));
}
