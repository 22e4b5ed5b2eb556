//! Ends our solvers when this process ends, even by SIGKILL.
//!
//! A small forked process holds the read end of a pipe and a list of process groups. When the pipe
//! closes, which the kernel sees to, it kills the groups and exits.

#![allow(unsafe_code)]

pub mod raw;

use super::{resources, signals};
use crate::term::lock;
use std::io::{self, PipeWriter, Write};
use std::os::fd::{AsRawFd, RawFd};
use std::sync::Mutex;

const MAX_GROUPS: usize = 4096;

struct Guard {
    id: libc::pid_t,
    pipe: PipeWriter,
}

static GUARD: Mutex<Option<Guard>> = Mutex::new(None);

/// Has the process group killed if this process ends before `release`.
pub fn watch(group: u32) {
    signals::add_group(group);
    send(group as i32);
}

/// Forgets a process group. Call it before the leader is reaped, as its id may then be reused.
pub fn release(group: u32) {
    signals::remove_group(group);
    send(-(group as i32));
}

/// Sends a signal to a process group that `watch` was told about.
pub fn signal(group: u32, signal: i32) {
    signals::send(group, signal);
}

fn send(message: i32) {
    // Without the guard, solvers still end on every exit that runs destructors.
    let _ = start()
        .and_then(|()| lock(&GUARD).iter_mut().try_for_each(|guard| guard.pipe.write_all(&message.to_ne_bytes())));
}

/// Starts the guard, unless it runs.
pub fn start() -> io::Result<()> {
    resources::essential(|| {
        let mut guard = lock(&GUARD);
        if guard.is_none() {
            let (reader, pipe) = io::pipe()?;
            // SAFETY: the child calls only async-signal-safe functions, and never returns.
            match unsafe { libc::fork() } {
                0 => unsafe { run(reader.as_raw_fd()) },
                -1 => return Err(io::Error::last_os_error()),
                id => *guard = Some(Guard { id, pipe }),
            }
        }
        Ok(())
    })
}

/// Ends the guard and every solver. A program that replaces this one then has the whole of a limit on processes.
pub fn dismiss() {
    if let Some(Guard { id, pipe }) = lock(&GUARD).take() {
        drop(pipe);
        // SAFETY: the status may be null.
        unsafe { libc::waitpid(id, std::ptr::null_mut(), 0) };
    }
}

/// # Safety
///
/// Only for the child of a fork.
unsafe fn run(pipe: RawFd) -> ! {
    unsafe {
        libc::setpgid(0, 0);
        for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGQUIT, libc::SIGTSTP] {
            libc::signal(signal, libc::SIG_IGN);
        }
        libc::dup2(pipe, 0);
        #[cfg(target_os = "linux")]
        let closed = {
            libc::prctl(libc::PR_SET_NAME, c"lte-guard".as_ptr());
            libc::syscall(libc::SYS_close_range, 1, u32::MAX, 0) == 0
        };
        #[cfg(not(target_os = "linux"))]
        let closed = false;
        if !closed {
            for descriptor in 1..4096 {
                libc::close(descriptor);
            }
        }
        let mut groups = [0_i32; MAX_GROUPS];
        let mut message = 0_i32;
        while libc::read(0, (&raw mut message).cast(), 4) == 4 {
            let (old, new) = if message > 0 { (0, message) } else { (-message, 0) };
            if let Some(slot) = groups.iter_mut().find(|group| **group == old) {
                *slot = new;
            }
        }
        for &group in groups.iter().filter(|&&group| group > 0) {
            libc::kill(-group, libc::SIGKILL);
        }
        libc::_exit(0)
    }
}
