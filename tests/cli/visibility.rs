//! What a run shows of itself: the log, the transcripts, the live line, and the reason for an `unknown`.

use crate::common::*;
use rustix::process::{Pid, Signal, kill_process};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use std::fs::{self, File};
use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};

/// No integer has the square 2, which only a counterexample to the completion shows.
const REFINED: &str = "(declare-fun f (Int) Int)
(assert (forall ((x Int)) (=> (= (mod x 50) 7) (= (* (f x) (f x)) 2))))(assert (= (f 1) 3))(check-sat)";

/// Twenty pigeons in nineteen holes, on which no solver ends. The axiom is at line 2.
fn pigeons() -> String {
    let all = String::from_iter((0..20).map(|pigeon| format!(" (hole {pigeon})")));
    format!(
        "(declare-fun hole (Int) Int)\n(assert (forall ((x Int)) (< 0 (hole x) 20)))\n(assert (distinct{all}))(check-sat)"
    )
}

fn with_variable(program: &str, args: &[&str], (name, value): (&str, &str), script: &str) -> Run {
    finish(assert_cmd::Command::new(program).args(args).env(name, value), script)
}

/// `solve` with a terminal as its stderr, and the other end of that terminal.
fn on_terminal(args: &[&str], script: &str) -> (Child, File) {
    let screen = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    grantpt(&screen).and_then(|()| unlockpt(&screen)).unwrap();
    let terminal = File::options().write(true).open(ptsname(&screen, Vec::new()).unwrap().to_str().unwrap()).unwrap();
    let mut command = Command::new(LTE_PREP);
    command.arg("solve").args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(terminal);
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(script.as_bytes()).unwrap();
    (child, screen.into())
}

/// What appears on a screen up to a text, or until its program ends.
fn read_until(screen: &mut File, end: &str) -> String {
    let (mut seen, mut byte) = (String::new(), [0]);
    while !seen.ends_with(end) && screen.read(&mut byte).is_ok_and(|count| count > 0) {
        seen.push(byte[0].into());
    }
    seen
}

#[test]
fn the_log_has_each_round_proposal_and_event_and_verbose_says_what_is_tried() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("log");
    let run = run(LTE_PREP, &["solve", "--engine", "lazy", "--stats", "-v", "--log", path.to_str().unwrap()], REFINED);
    assert_eq!((&*run.out, &*stat(&run.err, "by")), ("unsat\n", "refinement"));
    assert!(run.err.contains("lazy/z3: trying refinement") && !run.err.contains("round 1"), "{}", run.err);
    let log = fs::read_to_string(&path).unwrap();
    let rounds: usize = stat(&run.err, "rounds").parse().unwrap();
    assert_eq!(log.matches("lazy/z3: round ").count(), rounds, "{log}");
    for expected in ["refinement proposes", "race: hears Decided(Engine(0))", "unsat by refinement"] {
        assert!(log.contains(expected), "{expected}\n{log}");
    }
}

#[test]
fn stand_ins_add_to_one_log_and_keep_stderr_empty() {
    let folder = tempfile::tempdir().unwrap();
    let options = format!("--log {0}/log --transcripts {0}/sent", folder.path().display());
    for _ in 0..2 {
        let run = with_variable(LTE_Z3, &["-in"], ("LTE_PREP_OPTIONS", &options), &format!("{STRICT}(check-sat)"));
        assert_eq!((&*run.out, &*run.err), ("sat\n", ""));
    }
    assert_eq!(fs::read_to_string(folder.path().join("log")).unwrap().matches(" has won").count(), 2);
    let sent =
        fs::read_dir(folder.path().join("sent")).unwrap().map(|file| fs::read_to_string(file.unwrap().path()).unwrap());
    assert_eq!(sent.filter(|text| text.contains("(declare-fun f (Real) Real)") && text.contains("lte!")).count(), 2);
}

#[test]
fn a_transcript_replays_to_the_same_answers() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(solve(&["--engine", "lazy", "--transcripts", folder.path().to_str().unwrap()], REFINED), "unsat");
    let mut answers = Vec::new();
    for file in fs::read_dir(folder.path()).unwrap() {
        let text = fs::read_to_string(file.unwrap().path()).unwrap();
        assert!(text.starts_with("; ") && text.lines().next().unwrap().ends_with("z3 -smt2 -in"), "{text}");
        let replayed = z3(&text);
        answers.push(Vec::from_iter(replayed.lines().filter(|line| line.ends_with("sat"))).join(" "));
    }
    assert!(answers.iter().any(|answers| answers == "sat unsat"), "{answers:?}");
}

#[test]
fn a_record_that_cannot_be_kept_and_a_faulty_limit_are_errors() {
    let folder = tempfile::tempdir().unwrap();
    let input = folder.path().join("in.smt2");
    fs::write(&input, REFINED).unwrap();
    let (input, below) = (input.to_str().unwrap(), format!("{}/below", input.display()));
    for (args, limits, expected) in [
        (&["--log", &below][..], "", "cannot write to"),
        (&["--transcripts", &below], "", "cannot write to"),
        (&["--log", input], "", "would overwrite the input"),
        (&[], "unfoldings=many", "`unfoldings` needs a count"),
        (&[], "no-luck", "there is no technique `luck`"),
    ] {
        let run = with_variable(LTE_PREP, &[&["solve", input], args].concat(), ("LTE_PREP_LIMITS", limits), "");
        assert!(run.code == Some(1) && run.out.is_empty() && run.err.contains(expected), "{args:?} {}", run.err);
    }
    assert_eq!(fs::read_to_string(input).unwrap(), REFINED);
}

#[test]
fn a_limit_and_a_technique_are_set_without_a_rebuild() {
    let limits = ("LTE_PREP_LIMITS", "no-refinement,no-delegation,templates_work=0");
    let run = with_variable(LTE_PREP, &["solve", "--engine", "lazy", "--stats"], limits, REFINED);
    assert_eq!((&*run.out, &*stat(&run.err, "by")), ("unknown\n", "none"));
}

#[test]
fn a_long_check_shows_a_live_line_on_a_terminal_and_ctrl_c_leaves_it() {
    let (child, mut screen) = on_terminal(&["--engine", "eager", "--timeout", "50"], &pigeons());
    let live = read_until(&mut screen, "whole-form; 20 instances, most from the axiom at line 2\r");
    assert!(live.starts_with("\r\x1b[Klte-prep: ") && !live.contains('\n'), "{live:?}");
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    let summary = read_until(&mut screen, "\n");
    assert!(summary.ends_with(" s; whole-form; 20 instances, most from the axiom at line 2\r\n"), "{summary:?}");
    assert_eq!(child.wait_with_output().unwrap().stdout, b"unknown\n");
}

#[test]
fn a_timeout_leaves_a_summary_on_a_terminal_only() {
    let (child, mut screen) = on_terminal(&["--timeout", "0.2"], &pigeons());
    let summary = read_until(&mut screen, "\n");
    assert!(summary.contains(" s; ") && summary.contains(" instances"), "{summary:?}");
    assert_eq!(child.wait_with_output().unwrap().stdout, b"unknown\n");
    let piped = run(LTE_PREP, &["solve", "--timeout", "1.2"], pigeons()).err;
    assert!(piped.lines().count() == 1 && piped.contains("unknown: timeout") && !piped.contains('\r'), "{piped:?}");
}

#[test]
fn the_solvers_own_unknown_has_a_sentence_and_keeps_its_reason() {
    let gives_up = "(declare-const x Real)(assert (= (^ 2.0 x) 3.0))(check-sat)(get-info :reason-unknown)";
    let axiom =
        |n| format!("(declare-fun g{n} (Int) Int)(assert (forall ((y Int)) (! (> (g{n} y) 0) :pattern ((g{n} y)))))");
    let left_out = "(set-option :smt.array.extensional false)".to_owned() + &axiom(0);
    for (start, expected) in [("", "unknown: z3 gives up\n"), (&*left_out, "unknown: z3 gives up; the option")] {
        let run = run(LTE_PREP, &["solve"], format!("{start}{gives_up}"));
        assert!(run.err.contains(expected), "{}", run.err);
        assert!(run.out.starts_with("unknown\n(:reason-unknown") && !run.out.contains("gives up"), "{}", run.out);
    }
}
