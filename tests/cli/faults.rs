//! Solvers that misbehave, and ends that come from outside.

use crate::common::*;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

#[test]
fn a_faulty_solver_gives_an_error_or_unknown() {
    let folder = tempfile::tempdir().unwrap();
    let padding = "(assert (> (f 0.0) (- 1.0)))\n".repeat(10_000);
    let script = format!("{STRICT}{padding}(check-sat)");
    for (number, (body, expected)) in [
        ("echo 'out of memory' >&2; kill -SEGV $$", "out of memory"),
        ("exit 0", "ended without an answer"),
        ("echo banana; cat >/dev/null", "printed `banana`"),
        ("yes sat", "printed `sat`"),
        ("tr -d '\\n' </dev/zero", "which is no answer"),
        ("z3 \"$@\" | sed -u 's/^sat$/maybe/'", "printed `maybe`"),
        ("exec sleep 1000", "unknown: timeout"),
        ("yes noise >&2", "unknown: timeout"),
    ]
    .into_iter()
    .enumerate()
    {
        let solver = executable(folder.path(), &format!("z3-{number}"), body);
        for engine in ["auto", "lazy"] {
            let run = run(LTE_PREP, &["solve", "--solver", &solver, "--engine", engine, "--timeout", "2"], &script);
            assert!(run.err.contains(expected), "{body} {engine}: {}", &run.err[run.err.len().saturating_sub(500)..]);
            let is_unknown = expected.starts_with("unknown");
            assert_eq!(
                (&*run.out, run.code),
                if is_unknown { ("unknown\n", Some(0)) } else { ("", Some(1)) },
                "{body} {engine}"
            );
        }
    }
}

#[test]
fn a_model_that_violates_an_assertion_is_not_believed() {
    let folder = tempfile::tempdir().unwrap();
    let solver = executable(folder.path(), "forgetful-z3", "sed -u '/^(assert.*12345/d' | z3 \"$@\"");
    let script = format!("{STRICT}(declare-const a Int)(assert (< a 0))(assert (> a 12345))(check-sat)");
    let run = run(LTE_PREP, &["solve", "--solver", &solver, "--engine", "lazy"], padded(&script));
    assert_eq!(run.out, "unknown\n");
    assert!(run.err.contains("model violates its own assertions"), "{}", run.err);
}

#[test]
fn a_closed_stdout_ends_us_quietly() {
    for words in [&[LTE_PREP][..], &[LTE_PREP, "solve"], &[LTE_Z3, "-in"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut child = Command::new(words[0])
            .args(&words[1..])
            .stdin(Stdio::piped())
            .stdout(writer)
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdin.take().unwrap().write_all(format!("{STRICT}(check-sat)(check-sat)").as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &*String::from_utf8_lossy(&output.stderr)), (Some(0), ""), "{words:?}");
    }
}

fn wait_until(what: &str, condition: impl Fn() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < PATIENCE, "{what}");
        thread::sleep(Duration::from_millis(10));
    }
}

fn is_alive(id: &str) -> bool {
    fs::read_to_string(Path::new("/proc").join(id).join("stat")).is_ok_and(|stat| !stat.contains(") Z "))
}

#[test]
fn no_solver_and_no_file_outlives_a_signal() {
    for signal in [libc::SIGTERM, libc::SIGKILL] {
        let [folder, scratch] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        let log = folder.path().join("ids");
        // The wrapper stays, so the solver is a grandchild.
        let solver = executable(
            folder.path(),
            "wrapped-z3",
            &format!("sh -c 'echo $$ >> \"{}\"; exec z3 -in'; true", log.display()),
        );
        let mut client = Client::start(
            Command::new(LTE_PREP).args(["solve", "--jobs", "1", "--solver", &solver]).env("TMPDIR", scratch.path()),
        );
        client.send("(declare-fun f (Int) Int)(assert (forall ((x Int)) (> (f (+ x 2)) (* (f x) (f x)))))(check-sat)");
        let ids = || fs::read_to_string(&log).unwrap_or_default();
        wait_until("the solvers do not start", || ids().lines().count() >= 2);
        // SAFETY: kill takes no pointer, and the id is that of our own child.
        unsafe { libc::kill(client.child.id() as i32, signal) };
        wait_until("a solver is still alive", || !ids().lines().any(is_alive));
        assert_eq!(fs::read_dir(scratch.path()).unwrap().count(), 0);
    }
}
