//! A client's limits on memory, processes, files and processor time.

use crate::common::*;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::{fs, process};

/// z3 gives up on this at once, and the engines decide it.
const EASY: &str = "(set-option :auto_config false)(set-option :smt.mbqi false)(declare-fun f (Int) Int)
(assert (forall ((x Int) (y Int)) (=> (<= x y) (<= (f x) (f y)))))(assert (< (f 0) (f 1)))
(check-sat)(assert (> (f 0) (f 2)))(check-sat)(echo \"end\")
";
const ALONE: &str = "unknown\nunsat\nend\n";
const HELPED: &str = "sat\nunsat\nend\n";

/// It has a million instances.
fn huge() -> String {
    let facts = String::from_iter((0..100).map(|n| format!("(assert (> (f {n}) 0))")));
    let body = "(distinct (+ (f x) (* 2 (f y)) (* 3 (f z))) (+ x y z))";
    format!("(declare-fun f (Int) Int)(assert (! (forall ((x Int) (y Int) (z Int)) {body}) :local true)){facts}")
}

/// A command under a limit of the shell's `ulimit`.
fn limited(limit: &str, words: &[&str]) -> process::Command {
    let mut command = process::Command::new("bash");
    command.args(["-c", &format!("ulimit {limit} && exec \"$@\""), "-"]).args(words);
    command
}

/// The output of a run that has to succeed in silence.
fn quietly(command: process::Command, script: &str) -> String {
    let mut command = assert_cmd::Command::from_std(command);
    let run = finish(&mut command, script);
    assert_eq!((&*run.err, run.code), ("", Some(0)), "{command:?}: {}", run.out);
    run.out
}

/// The outputs under some limits, without repetitions.
fn outputs(commands: impl IntoIterator<Item = process::Command>) -> Vec<String> {
    let mut outputs = Vec::from_iter(commands.into_iter().map(|command| quietly(command, EASY)));
    outputs.dedup();
    outputs
}

#[test]
fn the_engines_work_in_little_address_space() {
    for kilobytes in [200_000, 1_024_000, 1_100_000] {
        assert_eq!(quietly(limited(&format!("-v {kilobytes}"), &[LTE_Z3, "-in"]), EASY), HELPED, "{kilobytes}");
    }
}

#[test]
fn without_enough_files_the_solver_answers_alone() {
    let limits = [4, 5, 6, 8, 10, 12, 14, 64];
    assert_eq!(outputs(limits.map(|count| limited(&format!("-n {count}"), &[LTE_Z3, "-in"]))), [ALONE, HELPED]);
}

#[test]
fn without_enough_processes_the_solver_answers_alone() {
    let folder = tempfile::tempdir().unwrap();
    fs::set_permissions(folder.path(), fs::Permissions::from_mode(0o755)).unwrap();
    let [stand_in, z3] = [Path::new(LTE_Z3), &which::which("z3").unwrap()].map(|path| {
        let copy = folder.path().join(path.file_name().unwrap());
        assert!(process::Command::new("cp").arg(path).arg(&copy).status().unwrap().success());
        copy.to_str().unwrap().to_owned()
    });
    let with_at_most = |count: u32| {
        let mut command = limited(&format!("-u {count}"), &[&stand_in, "-in"]);
        command.env("LTE_PREP_Z3", &z3).current_dir(folder.path());
        // The limit does not bind root. An id that nobody has starts with no processes.
        // SAFETY: the call takes no argument.
        if unsafe { libc::geteuid() } == 0 {
            command.uid(1_000_000 + process::id() % 10_000 * 16 + count);
        }
        command
    };
    let outputs = outputs((1..=12).map(with_at_most));
    assert!(outputs[0] == ALONE && outputs.iter().all(|output| output == ALONE || output == HELPED), "{outputs:?}");
}

#[test]
fn without_a_thread_for_the_engines_the_solver_answers_alone() {
    let mut command = limited("-v 1024000", &[LTE_Z3, "-in"]);
    command.env("RUST_MIN_STACK", (1_u64 << 32).to_string());
    assert_eq!(quietly(command, EASY), ALONE);
}

#[test]
fn no_folder_has_to_be_writable() {
    let mut command = limited("-f 0", &[LTE_Z3, "-in"]);
    command.env("TMPDIR", "/dev/null").env("HOME", "/dev/null");
    assert_eq!(quietly(command, EASY), HELPED);
}

#[test]
fn the_script_goes_on_when_the_engines_run_out_of_memory_or_time() {
    let script = format!("(push 1){}(check-sat)(get-info :reason-unknown)(pop 1)(check-sat)\n", huge());
    for limit in ["-v 150000", "-t 1"] {
        let mut command = limited(limit, &[LTE_Z3, "-in"]);
        command.env("LTE_PREP_OPTIONS", "--engine eager");
        let expected = "unknown\n(:reason-unknown \"the engines ran out of memory or processor time\")\nsat\n";
        assert_eq!(quietly(command, &script), expected, "{limit}");
    }
}
