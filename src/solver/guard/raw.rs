//! The system calls on signals and processes that have no safe form.

use libc::{c_int, pid_t};
use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus};

/// Returns the earlier action. The signal is not blocked in its handler, so that `raise` acts at once there.
pub fn install(signal: c_int, action: libc::sighandler_t) -> libc::sighandler_t {
    // SAFETY: `sigaction` is plain data, for which zeros are an empty mask, and both pointers are to live locals.
    unsafe {
        let (mut new, mut old): (libc::sigaction, libc::sigaction) = (std::mem::zeroed(), std::mem::zeroed());
        (new.sa_sigaction, new.sa_flags) = (action, libc::SA_RESTART | libc::SA_NODEFER);
        libc::sigaction(signal, &raw const new, &raw mut old);
        old.sa_sigaction
    }
}

/// Sends a signal to this thread.
pub fn raise(signal: c_int) {
    // SAFETY: the call takes no pointer.
    unsafe { libc::raise(signal) };
}

/// Has the command's process lead a session of its own.
pub fn lead_session(command: &mut Command) {
    // SAFETY: setsid is async-signal-safe.
    unsafe { command.pre_exec(|| Ok(rustix::process::setsid().map(drop)?)) };
}

/// The session of a process. That of a kernel thread is 0, for which `rustix` has no value.
pub fn session_of(id: pid_t) -> pid_t {
    // SAFETY: the call takes no pointer.
    unsafe { libc::getsid(id) }
}

/// Waits for a child, and tells what it and its reaped descendants have used.
pub fn reap(id: pid_t) -> Option<(ExitStatus, libc::rusage)> {
    // SAFETY: `rusage` is plain data.
    let (mut status, mut usage): (c_int, libc::rusage) = (0, unsafe { std::mem::zeroed() });
    // SAFETY: both pointers are to live locals.
    while unsafe { libc::wait4(id, &raw mut status, 0, &raw mut usage) } < 0 {
        if io::Error::last_os_error().kind() != io::ErrorKind::Interrupted {
            return None;
        }
    }
    Some((ExitStatus::from_raw(status), usage))
}
