//! The solvers' resource limits and flags, and long scripts.

use crate::common::*;
use assert_cmd::Command;
use std::time::{Duration, Instant};
use std::{fs, process, thread};

/// A formula without quantifiers that is unsatisfiable, and hard from about ten holes on.
pub fn pigeons(holes: usize) -> String {
    pigeons_unless("false", holes)
}

fn pigeons_unless(escape: &str, holes: usize) -> String {
    let mut text = String::new();
    for pigeon in 0..=holes {
        text.extend((0..holes).map(|hole| format!("(declare-const p{pigeon}_{hole} Bool)")));
        text += &format!(
            "(assert (or {escape}{}))",
            String::from_iter((0..holes).map(|hole| format!(" p{pigeon}_{hole}")))
        );
        for other in 0..pigeon {
            text.extend((0..holes).map(|hole| format!("(assert (not (and p{pigeon}_{hole} p{other}_{hole})))")));
        }
    }
    text + "\n"
}

pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < PATIENCE, "{what}");
        thread::sleep(Duration::from_millis(10));
    }
}

pub fn descendants(id: u32) -> Vec<u32> {
    let threads = fs::read_dir(format!("/proc/{id}/task")).into_iter().flatten().flatten();
    let lists = Vec::from_iter(threads.filter_map(|thread| fs::read_to_string(thread.path().join("children")).ok()));
    let children = lists.iter().flat_map(|list| list.split_whitespace()).map(|child| child.parse().unwrap());
    children.flat_map(|child| descendants(child).into_iter().chain([child])).collect()
}

pub struct State {
    pub name: String,
    pub letter: char,
    /// Its processor time, in hundredths of a second.
    pub ticks: u64,
}

pub fn state_of(id: u32) -> Option<State> {
    let stat = fs::read_to_string(format!("/proc/{id}/stat")).ok()?;
    let (name, rest) = stat.split_once('(')?.1.rsplit_once(") ")?;
    let ticks = rest.split(' ').skip(11).take(2).map(|ticks| ticks.parse::<u64>().unwrap()).sum();
    Some(State { name: name.to_owned(), letter: rest.chars().next()?, ticks })
}

fn peak_megabytes(id: u32) -> u64 {
    let status = fs::read_to_string(format!("/proc/{id}/status")).unwrap();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()).unwrap();
    peak.parse::<u64>().unwrap() >> 10
}

/// `STRICT` as a client without marks writes it.
const RISING: &str = "(declare-fun f (Real) Real)(assert (forall ((x Real) (y Real)) (=> (< x y) (< (f x) (f y)))))
(assert (and (= (f 0.0) 0.0) (= (f 2.0) 1.0)))";

/// Without marks the engines have 2 s after an `unknown`, which a slow machine may miss.
const PATIENT: &str = "--assume-local --timeout 50";

fn stand_in(options: &str, flags: &[&str], script: &str) -> Run {
    finish(Command::new(LTE_Z3).arg("-in").args(flags).env("LTE_PREP_OPTIONS", options), script)
}

#[test]
fn under_a_resource_limit_the_solver_keeps_its_counts_and_what_it_has_learned() {
    let goal = "(push 1)(assert (not off))(check-sat)(pop 1)(get-info :rlimit)\n";
    let script = format!(
        "(declare-const off Bool){}(set-option :rlimit 500000){goal}(push 1){RISING}(check-sat)(pop 1)(get-info :rlimit)
        (set-option :rlimit 100000){goal}",
        pigeons_unless("off", 7)
    );
    let alone = z3(&script);
    assert_eq!((alone.matches("unsat").count(), alone.matches("unknown").count()), (2, 1), "{alone}");
    assert_eq!(stand_in("", &[], &script).out.trim(), alone.replace("unknown", "sat"));
    assert_eq!(solve(&[], &script), alone.replace("unknown", "sat"));
}

#[test]
fn a_resource_limit_holds_for_the_engines() {
    let script = format!("{RISING}{}(check-sat)(get-info :reason-unknown)", pigeons(13));
    for (solver, option) in [("z3", ":rlimit 50000"), ("cvc5", ":reproducible-resource-limit 5000")] {
        let answer = solve(&["--solver", solver], &format!("(set-option {option})(set-logic ALL){script}"));
        assert!(answer.starts_with("unknown\n") && answer.contains("budget of work"), "{answer}");
    }
    assert!(stand_in("", &["rlimit=50000"], &script).out.starts_with("unknown\n"));
}

#[test]
fn a_deterministic_run_decides_what_either_side_does() {
    let script = format!(
        "(set-option :print-success true)(push 1){RISING}(check-sat)(get-model)(assert (< (f 1.0) 0.0))(check-sat)(pop 1)"
    );
    let first = stand_in("--deterministic", &[], &script).out;
    assert!(first.contains("\nsat\n(") && first.ends_with(")\nsuccess\nunsat\nsuccess\n"), "{first}");
    assert_eq!(stand_in("--deterministic --jobs 1", &[], &script).out, first);
    assert_eq!(solve(&["--deterministic", "--solver", "cvc5"], &format!("(set-logic ALL){RISING}(check-sat)")), "sat");
}

#[test]
fn rounds_that_are_sent_ahead_are_answered_as_if_one_by_one() {
    let easy = "(push 1)(assert (< (f 1.0) 0.0))(check-sat)(pop 1)\n";
    let faulty = "(push 1)(assert (< (f 1.0) nothing))(assert (> (f 1.0) 5.0))(check-sat)(pop 1)\n";
    let hard = "(push 1)(assert (> (f 1.0) 0.5))(check-sat)(pop 1)\n";
    let script = format!("(set-option :print-success true){RISING}\n{easy}{faulty}{hard}{easy}{faulty}{hard}{easy}");
    // z3 gives up on the hard rounds and runs on, or else it has to be restarted in them.
    let gives_up = ["auto_config=false", "smt.mbqi=false"];
    let alone = run("z3", &[&["-in"], &gives_up[..]].concat(), &script).out;
    assert_eq!((alone.matches("unknown\n").count(), alone.matches("(error").count()), (2, 2), "{alone}");
    for flags in [&gives_up[..], &[]] {
        let ours = stand_in(PATIENT, flags, &format!("{script}(get-info :name)"));
        assert_eq!(ours.out, alone.replace("unknown\n", "sat\n") + "(:name \"Z3\")\n", "{flags:?}");
    }
}

#[test]
fn an_assertion_that_is_rejected_in_a_later_round_does_not_reach_the_engines() {
    // Only z3 refuses the second name.
    let script = format!(
        "(set-option :smt.mbqi false){RISING}(push 1)(assert false)(check-sat)(pop 1)
        (assert (! true :named n))(assert (! (< (f 1.0) 0.0) :named n))(check-sat)(check-sat)\n"
    );
    let answers = stand_in("", &["auto_config=false"], &script).out;
    assert!(answers.starts_with("unsat\n(error") && answers.matches("unsat").count() == 1, "{answers}");
}

#[test]
fn memory_does_not_grow_with_the_traffic() {
    let mut client = Client::start(process::Command::new(LTE_Z3).arg("-in"));
    let traffic = "(push 1)(declare-const c Int)(pop 1)\n".repeat(20_000);
    let mut peak_after = |batches: usize| {
        (0..batches).for_each(|_| client.send(&traffic));
        assert_eq!(client.ask("(check-sat)"), "sat");
        peak_megabytes(client.child.id())
    };
    let (early, late) = (peak_after(2), peak_after(12));
    assert!(late < early + 10, "{early} MB, then {late} MB");
}

#[test]
fn the_engines_leave_when_the_solvers_memory_limit_is_near() {
    let facts = String::from_iter((0..100).map(|n| format!("(assert (> (g {n}) 0))")));
    let body = "(distinct (+ (g x) (* 2 (g y)) (* 3 (g z))) (+ x y z))";
    let axiom = format!("(declare-fun g (Int) Int)(assert (! (forall ((x Int) (y Int) (z Int)) {body}) :local true))");
    let script = format!("(push 1){axiom}{facts}(check-sat)(get-info :reason-unknown)(pop 1)(check-sat)\n");
    let expected = "unknown\n(:reason-unknown \"the engines ran out of memory or processor time\")\nsat\n";
    assert_eq!(stand_in("--engine eager", &["-memory:100"], &script).out, expected);
}

#[test]
fn a_restarted_solver_is_told_what_is_left_of_its_time() {
    let folder = tempfile::tempdir().unwrap();
    let log = folder.path().join("flags");
    let cvc5 =
        executable(folder.path(), "logging-cvc5", &format!("echo \"$@\" >> '{}'; exec cvc5 \"$@\"", log.display()));
    let mut command = Command::new(LTE_CVC5);
    command.args(["-iq", "--enum-inst", "--tlimit=60000"]).env("LTE_PREP_CVC5", cvc5);
    let script = format!("(set-logic ALL)(push 1){RISING}(check-sat)(pop 1)(check-sat)\n");
    assert_eq!(finish(&mut command, script).out, "sat\nsat\n");
    let flags = fs::read_to_string(log).unwrap();
    let limits = Vec::from_iter(flags.lines().filter_map(|line| line.rsplit_once("--tlimit=")?.1.parse::<u32>().ok()));
    assert!(limits.len() == 2 && limits[1] < limits[0], "{flags}");
}

#[test]
fn a_time_limit_ends_the_script_with_the_solvers_last_words() {
    let answer = stand_in("", &["-T:1", "-st"], &format!("{RISING}{}(check-sat)", pigeons(13))).out;
    assert!(answer.starts_with("timeout\n(:") && answer.contains(":total-time"), "{answer}");
    // The engine's win leaves cvc5 without a process, and the client sends nothing more.
    let flags = ["-iq", "--enum-inst", "--tlimit=2000"];
    let mut client = Client::start(process::Command::new(LTE_CVC5).args(flags).stderr(process::Stdio::null()));
    client.send(&format!("(set-logic ALL){RISING}(check-sat)\n"));
    wait_until("it outlasts its limit", || client.child.try_wait().unwrap().is_some());
    assert!(!client.child.wait().unwrap().success());
}

#[test]
fn the_model_flag_prints_the_model_of_the_last_check_once() {
    let first = "(declare-const n Int)(assert (= n 1))(check-sat)";
    for flags in [&["-model"][..], &["-model", "auto_config=false", "smt.mbqi=false"]] {
        let by_solver = stand_in(PATIENT, flags, &format!("{first}(push){RISING}(check-sat)(pop)(check-sat)")).out;
        assert!(by_solver.starts_with("sat\nsat\nsat\n(") && !by_solver.contains("define-fun f"), "{by_solver}");
        let by_engine = stand_in(PATIENT, flags, &format!("{first}{RISING}(check-sat)(echo \"end\")(exit)")).out;
        assert!(
            by_engine.starts_with("sat\nsat\nend\n(") && by_engine.matches("define-fun f ").count() == 1,
            "{by_engine}"
        );
    }
}

#[test]
fn warnings_name_the_users_line() {
    let script = "(declare-fun g (Int) Int)(set-option :unheard-of 1)(push 1)
(assert (forall ((x Int)) (< (g x) x)))(assert (> (g 0) 0))(check-sat)(pop 1) (nonsense)
(assert (forall ((x Int) (y Int)) (! (> (g x) y) :pattern ((g x)))))\n";
    let alone = run("z3", &["-in"], script).err;
    assert!(alone.contains("line: 2") && alone.contains("WARNING: (3,"), "{alone}");
    assert_eq!(run(LTE_PREP, &["solve"], script).err, alone);
    assert_eq!(run(LTE_Z3, &["-in"], script).err, alone);
}
