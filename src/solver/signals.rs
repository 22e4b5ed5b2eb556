//! Ctrl-C and Ctrl-Z. The solvers run in process groups of their own, where the terminal's signals do not reach them.
//!
//! Only the binaries install the handlers. These touch nothing but atomics, and call what is safe in a handler.

pub use super::guard::raw::install;

use super::guard::raw::raise;
use libc::c_int;
use rustix::process::{Pid, Signal, kill_process_group};
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicI32};

/// What SIGINT does at present.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnInterrupt {
    /// What it did when this program started.
    End,
    /// It ends the check, which has to ask `is_interrupted`. A second one ends the program.
    EndCheck,
    /// The solver with this process group gets it.
    Forward(u32),
}

const END: i32 = 0;
const END_CHECK: i32 = -1;

static ON_INTERRUPT: AtomicI32 = AtomicI32::new(END);
static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);
static WAS_IGNORED: AtomicBool = AtomicBool::new(false);
/// The solvers' process groups, negated while a race has paused them. A free place holds 0.
static GROUPS: [AtomicI32; 256] = [const { AtomicI32::new(0) }; 256];

/// From now on SIGINT does what `set_on_interrupt` says. Like z3, a check takes it even if it was ignored.
pub fn handle_interrupts() {
    WAS_IGNORED.store(install(libc::SIGINT, handler(interrupt)) == libc::SIG_IGN, SeqCst);
}

/// From now on the solvers stop and go on with this process.
pub fn handle_stops() {
    for signal in [libc::SIGTSTP, libc::SIGTTIN, libc::SIGTTOU] {
        if install(signal, handler(stop)) == libc::SIG_IGN {
            install(signal, libc::SIG_IGN);
        }
    }
}

pub fn set_on_interrupt(action: OnInterrupt) {
    let code = match action {
        OnInterrupt::End => END,
        OnInterrupt::EndCheck => END_CHECK,
        OnInterrupt::Forward(group) => group as i32,
    };
    if ON_INTERRUPT.swap(code, SeqCst) == END_CHECK && code != END_CHECK {
        IS_INTERRUPTED.store(false, SeqCst);
    }
}

/// Whether SIGINT has come in the present check.
pub fn is_interrupted() -> bool {
    IS_INTERRUPTED.load(SeqCst)
}

/// Starts a process that ignores SIGINT if this one was started so. A handler is not inherited.
pub fn with_original_interrupt<R>(start: impl FnOnce() -> R) -> R {
    if !WAS_IGNORED.load(SeqCst) {
        return start();
    }
    install(libc::SIGINT, libc::SIG_IGN);
    let result = start();
    install(libc::SIGINT, handler(interrupt));
    result
}

/// Has the signal's default action take place.
pub fn raise_default(signal: c_int) {
    install(signal, libc::SIG_DFL);
    raise(signal);
}

/// The process groups of the solvers.
pub fn groups() -> impl Iterator<Item = u32> {
    GROUPS.iter().map(|place| place.load(SeqCst).unsigned_abs()).filter(|&group| group != 0)
}

pub(super) fn add_group(group: u32) {
    replace_group(0, group as i32);
}

pub(super) fn remove_group(group: u32) {
    replace_group(group as i32, 0);
    replace_group(-(group as i32), 0);
    let _ = ON_INTERRUPT.compare_exchange(group as i32, END, SeqCst, SeqCst);
}

/// Sends a signal to a process group.
pub fn send(group: u32, signal: c_int) {
    let group = group as i32;
    match signal {
        libc::SIGSTOP => replace_group(group, -group),
        libc::SIGCONT => replace_group(-group, group),
        _ => {}
    }
    kill_group(group, signal);
}

fn replace_group(old: i32, new: i32) {
    GROUPS.iter().any(|place| place.load(SeqCst) == old && place.compare_exchange(old, new, SeqCst, SeqCst).is_ok());
}

fn kill_group(group: i32, signal: c_int) {
    if let (Some(group), Some(signal)) = (Pid::from_raw(group), Signal::from_named_raw(signal)) {
        // The group may be gone already.
        let _ = kill_process_group(group, signal);
    }
}

pub fn handler(function: extern "C" fn(c_int)) -> libc::sighandler_t {
    function as libc::sighandler_t
}

extern "C" fn interrupt(signal: c_int) {
    match ON_INTERRUPT.load(SeqCst) {
        END_CHECK if !IS_INTERRUPTED.swap(true, SeqCst) => {}
        END | END_CHECK if WAS_IGNORED.load(SeqCst) => {}
        END | END_CHECK => raise_default(signal),
        group => kill_group(group, signal),
    }
}

extern "C" fn stop(signal: c_int) {
    groups().for_each(|group| kill_group(group as i32, libc::SIGSTOP));
    raise_default(signal);
    install(signal, handler(stop));
    let running = GROUPS.iter().map(|place| place.load(SeqCst)).filter(|&group| group > 0);
    running.for_each(|group| kill_group(group, libc::SIGCONT));
}
