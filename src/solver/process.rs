//! A solver process.

use super::pipes::{Pipes, Tail};
use super::transcript::Transcript;
use super::{Program, SolverError, guard, memory, resources};
use crate::term::lock;
use rustix::process::{Pid, WaitId, WaitIdOptions, waitid};
use std::ffi::OsStr;
use std::os::unix::process::CommandExt;
use std::process::{Child, ExitStatus, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

const TUNABLES: &str = "GLIBC_TUNABLES";
/// Asks glibc's allocator for huge pages. Page faults are a third of z3's time on an easy problem, and this halves them.
/// It takes more address space, so it is not for a process under a memory limit.
const HUGE_PAGES: &str = "glibc.malloc.hugetlb=1:glibc.malloc.mmap_threshold=33554432";

pub struct Process {
    child: Child,
    name: String,
    stderr: Tail,
    status: Option<ExitStatus>,
}

impl Process {
    /// Starts the solver in a process group of its own.
    pub fn spawn(program: &Program, args: &[impl AsRef<OsStr>]) -> Result<(Process, Pipes), SolverError> {
        let mut command = program.command();
        command.args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).process_group(0);
        if env::var_os(TUNABLES).is_none() && resources::memory_limit().is_none() && !memory::is_limited() {
            command.env(TUNABLES, HUGE_PAGES);
        }
        // A solver without the guard could outlive us, and run for ever.
        let mut child = guard::start().and_then(|()| command.spawn()).map_err(|error| program.cannot_start(&error))?;
        guard::watch(child.id());
        let stderr = Tail::default();
        let pipes = Pipes::of(&mut child, stderr.clone(), Transcript::of(&command, program.dialect.name()));
        Ok((Process { child, name: program.path.display().to_string(), stderr, status: None }, pipes))
    }

    /// The id of the process and of its group.
    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// Waits briefly for a process whose output has ended, and kills it if it stays.
    pub fn finish(&mut self) -> Option<ExitStatus> {
        let start = Instant::now();
        while !self.has_exited() && start.elapsed() < Duration::from_secs(2) {
            thread::sleep(Duration::from_micros(100).max(start.elapsed() / 8));
        }
        self.kill()
    }

    /// Whether the process has ended. It is not reaped, so its id stays ours.
    fn has_exited(&self) -> bool {
        let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        self.status.is_some() || !matches!(waitid(WaitId::Pid(Pid::from_child(&self.child)), options), Ok(None))
    }

    pub fn kill(&mut self) -> Option<ExitStatus> {
        if self.status.is_none() {
            guard::signal(self.id(), libc::SIGKILL);
            guard::release(self.id());
            self.status = self.child.wait().ok();
        }
        self.status
    }

    /// The error for a process whose output ended too early.
    pub fn failure(&mut self) -> SolverError {
        let status = self.finish().map_or_else(|| "unknown status".to_owned(), |status| status.to_string());
        let tail = String::from_utf8_lossy(&lock(&self.stderr)).split_whitespace().collect::<Vec<_>>().join(" ");
        let quote = if tail.is_empty() { tail } else { format!(": {tail}") };
        SolverError::Failed(format!("the solver {} ended without an answer ({status}){quote}", self.name))
    }

    /// The error for output that is no response.
    pub fn garbage(&self, output: &[u8]) -> SolverError {
        let shown = String::from_utf8_lossy(&output[..output.len().min(100)]);
        SolverError::Failed(format!(
            "the solver {} printed `{}`, which is no answer",
            self.name,
            shown.trim().escape_debug()
        ))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
    }
}
