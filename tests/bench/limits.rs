use super::{Folder, RESULTS, SAT, UNSAT};
use predicates::str::contains;
use std::path::Path;

#[test]
fn a_solver_that_hangs_times_out_and_leaves_no_process() {
    let folder = Folder::with(&[("a.smt2", SAT)]);
    folder.faulty_solver("sleep 600 & echo $! >> \"$0.pids\"; wait");
    folder.bench("a.smt2 -c alone:./faulty -c auto:./faulty --timeout 0.5 --jobs 2").assert().success();
    assert_eq!(folder.column("verdict"), ["timeout"; 2]);
    for id in folder.read("faulty.pids").lines() {
        assert!(!Path::new("/proc").join(id).exists());
    }
}

#[test]
fn memory_and_cpu_time_of_a_killed_run_include_its_solvers() {
    let folder = Folder::with(&[("a.smt2", SAT)]);
    // Neither process is over the limit by itself. Each notes its CPU time before it takes its memory.
    let hog = "python3 -c 'import time; sum(range(5_000_000)); print(time.process_time(), flush=True)\n\
               memory = b\"x\" * (70 << 20); time.sleep(600)' >> \"$0.cpu\"";
    folder.faulty_solver(&format!("{hog} &\n{hog}"));
    folder.bench("a.smt2 -c lazy:./faulty --memory 150 --timeout 60").assert().success();
    let run = &folder.runs(RESULTS)[0];
    assert_eq!(run["verdict"], "memout");
    assert!(run["peak_kib"].as_u64().unwrap() > 150 * 1024);
    let spent: f64 = folder.read("faulty.cpu").split_whitespace().map(|time| time.parse::<f64>().unwrap()).sum();
    assert!(spent > 0.0 && run["cpu"].as_f64().unwrap() >= spent);
}

#[test]
fn a_solver_that_misbehaves_is_a_failed_run() {
    for (lines, cause) in [
        ("echo sat; echo broken >&2; kill -KILL $$", "ended with signal: 9 (SIGKILL): broken"),
        ("echo perhaps", "printed 0 answers to 1 check-sat"),
        ("head -c 1 /dev/zero; truncate -s 1G /dev/stdout; sleep 600", "printed more than 256 MiB"),
    ] {
        let folder = Folder::with(&[("a.smt2", SAT)]);
        folder.faulty_solver(lines);
        folder.bench("a.smt2 -c alone:./faulty").assert().code(1).stderr(contains(cause));
    }
}

#[test]
fn a_killed_bench_resumes_where_it_was() {
    let folder = Folder::with(&[("set/a.smt2", SAT), ("set/b.smt2", UNSAT)]);
    folder.faulty_solver("grep -q false \"$2\" && kill -KILL $PPID; exec z3 \"$@\"");
    folder.bench("set -c alone:./faulty").assert().interrupted();
    let before = folder.read(RESULTS);
    assert_eq!(folder.column("verdict"), ["sat"]);
    folder.faulty_solver("exec z3 \"$@\"");
    folder.bench("set -c alone:./faulty --resume").assert().success();
    assert!(folder.read(RESULTS).starts_with(&before));
    assert_eq!(folder.column("verdict"), ["sat", "unsat"]);
}

#[test]
fn a_failed_run_is_repeated_and_no_scratch_folder_stays() {
    let folder = Folder::with(&[("a.smt2", SAT), ("temp/other", "")]);
    let bench = |temp: &str| {
        let mut command = folder.bench("a.smt2 -c alone:./faulty --resume");
        command.env("TMPDIR", folder.path(temp)).assert()
    };
    let left = || std::fs::read_dir(folder.path("temp")).unwrap().count() - 1;
    folder.faulty_solver("kill -KILL $PPID");
    bench("temp").interrupted();
    assert_eq!(left(), 1);
    folder.faulty_solver("kill -TERM $PPID; sleep 600");
    bench("temp").interrupted();
    assert_eq!((left(), folder.runs(RESULTS).len()), (0, 0));
    folder.faulty_solver("kill -TERM $$");
    bench("temp").code(1);
    folder.faulty_solver("exec z3 \"$@\"");
    bench("missing").code(1).stderr(contains("cannot make a scratch folder"));
    bench("temp").success();
    assert_eq!(folder.column("verdict"), ["error", "error", "sat"]);
}
