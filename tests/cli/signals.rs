//! Ctrl-C and Ctrl-Z.

use crate::common::*;
use crate::steadiness::{descendants, pigeons, state_of, wait_until};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::Command;

/// Neither z3 nor an engine ends on it.
const ENDLESS: &str = "(declare-fun f (Int) Int)(assert (forall ((x Int)) (> (f (+ x 2)) (* (f x) (f x)))))";

/// A client in a process group of its own, whatever this process does on SIGINT.
fn start(words: &[&str], on_interrupt: libc::sighandler_t) -> Client {
    let mut command = Command::new(words[0]);
    command.args(&words[1..]).process_group(0);
    // SAFETY: `signal` is async-signal-safe.
    unsafe {
        command.pre_exec(move || {
            libc::signal(libc::SIGINT, on_interrupt);
            libc::signal(libc::SIGTSTP, libc::SIG_DFL);
            Ok(())
        })
    };
    Client::start(&mut command)
}

fn signal(client: &Client, signal: i32) {
    // SAFETY: kill takes no pointer, and the id is that of our own child.
    unsafe { libc::kill(client.child.id() as i32, signal) };
}

/// Sends a check, and waits until the solvers have worked on it for a fifth of a second.
fn begin_check(client: &mut Client, problem: &str) {
    assert_eq!(client.ask(&format!("(push 1){problem}(echo \"read\")")).trim_matches('"'), "read");
    let id = client.child.id();
    let ticks = || descendants(id).into_iter().filter_map(state_of).map(|state| state.ticks).sum::<u64>();
    let before = ticks();
    client.send("(check-sat)\n");
    wait_until("no solver works", || ticks() > before + 20);
}

#[test]
fn sigint_ends_a_check_and_the_script_goes_on() {
    let (hard, stand_in) = (pigeons(13), &[LTE_Z3, "-in"][..]);
    for (words, problem, on_interrupt) in [
        (stand_in, &*hard, libc::SIG_DFL),
        (stand_in, ENDLESS, libc::SIG_DFL),
        (stand_in, ENDLESS, libc::SIG_IGN),
        (&[LTE_PREP, "solve"], ENDLESS, libc::SIG_DFL),
        (&[LTE_PREP, "solve", "--solver", "cvc5"], &hard, libc::SIG_DFL),
    ] {
        let mut client = start(words, on_interrupt);
        client.send("(set-logic ALL)");
        begin_check(&mut client, problem);
        signal(&client, libc::SIGINT);
        assert_eq!(client.ask(""), "unknown", "{words:?}");
        assert_eq!(client.ask("(pop 1)(check-sat)"), "sat", "{words:?}");
    }
}

#[test]
fn sigint_outside_a_check_ends_the_program() {
    for words in [[LTE_Z3, "-in"], [LTE_PREP, "solve"]] {
        let mut client = start(&words, libc::SIG_DFL);
        assert_eq!(client.ask(&format!("{STRICT}(check-sat)")), "sat");
        assert_eq!(client.ask("(echo \"idle\")"), "idle");
        signal(&client, libc::SIGINT);
        wait_until("it goes on", || state_of(client.child.id()).is_none_or(|state| state.letter == 'Z'));
        assert_eq!(client.child.wait().unwrap().signal(), Some(libc::SIGINT));
    }
}

#[test]
fn the_solvers_stop_and_go_on_with_the_program() {
    let mut client = start(&[LTE_Z3, "-in"], libc::SIG_DFL);
    begin_check(&mut client, &pigeons(13));
    let id = client.child.id();
    let solvers = || descendants(id).into_iter().filter_map(state_of).filter(|state| state.name != "lte-guard");
    signal(&client, libc::SIGTSTP);
    wait_until("a solver runs on", || solvers().chain(state_of(id)).all(|state| state.letter == 'T'));
    signal(&client, libc::SIGCONT);
    wait_until("the solver stays stopped", || solvers().any(|state| state.letter == 'R'));
}
