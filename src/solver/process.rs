//! A solver process. Each of its pipes has a thread, so a solver that floods or stops reading blocks nobody.

use super::{Program, SolverError, guard};
use crate::term::lock;
use std::ffi::OsStr;
use std::io::{ErrorKind, Read, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, ExitStatus, Stdio};
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// How much of the solver's stderr an error message quotes.
const STDERR_TAIL: usize = 400;

/// Receives output as it comes, and an empty chunk at its end.
pub type Listener = Box<dyn FnMut(&[u8]) + Send>;

pub struct Process {
    child: Child,
    name: String,
    input: Option<Sender<Vec<u8>>>,
    stderr: Arc<Mutex<Vec<u8>>>,
    stderr_reader: JoinHandle<()>,
    status: Option<ExitStatus>,
}

impl Process {
    /// Starts the solver in a process group of its own.
    pub fn spawn(
        program: &Program,
        args: &[impl AsRef<OsStr>],
        on_output: impl FnMut(&[u8]) + Send + 'static,
        mut on_stderr: Option<Listener>,
    ) -> Result<Process, SolverError> {
        let name = program.path.display().to_string();
        let mut command = program.command();
        command.args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).process_group(0);
        let mut child =
            command.spawn().map_err(|error| SolverError::Failed(format!("cannot start {name}: {error}")))?;
        guard::watch(child.id());
        let (Some(mut stdin), Some(stdout), Some(errors)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            return Err(SolverError::Failed(format!("cannot connect to {name}")));
        };
        let (input, chunks) = channel::<Vec<u8>>();
        thread::spawn(move || chunks.iter().try_for_each(|chunk| stdin.write_all(&chunk)));
        thread::spawn(move || drain(stdout, on_output));
        let stderr = Arc::new(Mutex::new(Vec::new()));
        let tail = Arc::clone(&stderr);
        let stderr_reader = thread::spawn(move || {
            drain(errors, |chunk| {
                on_stderr.iter_mut().for_each(|listener| listener(chunk));
                let mut tail = lock(&tail);
                tail.extend_from_slice(chunk);
                let excess = tail.len().saturating_sub(STDERR_TAIL);
                tail.drain(..excess);
            });
        });
        Ok(Process { child, name, input: Some(input), stderr, stderr_reader, status: None })
    }

    /// The id of the process and of its group.
    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// Queues input. A solver that is gone shows by the end of its output.
    pub fn send(&self, bytes: Vec<u8>) {
        if let Some(input) = &self.input {
            let _ = input.send(bytes);
        }
    }

    pub fn close_input(&mut self) {
        self.input = None;
    }

    /// Waits briefly for a process whose output has ended, and kills it if it stays.
    pub fn finish(&mut self) -> Option<ExitStatus> {
        let start = Instant::now();
        while !(self.has_exited() && self.stderr_reader.is_finished()) && start.elapsed() < Duration::from_secs(2) {
            thread::sleep(Duration::from_micros(100).max(start.elapsed() / 8));
        }
        self.kill()
    }

    /// Whether the process has ended. It is not reaped, so its id stays ours.
    fn has_exited(&self) -> bool {
        // SAFETY: siginfo_t is plain data, and waitid only writes to it.
        self.status.is_some()
            || unsafe {
                let mut info: libc::siginfo_t = std::mem::zeroed();
                let flags = libc::WEXITED | libc::WNOHANG | libc::WNOWAIT;
                libc::waitid(libc::P_PID, self.id(), &raw mut info, flags) != 0 || info.si_pid() != 0
            }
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

fn drain(mut pipe: impl Read, mut listener: impl FnMut(&[u8])) {
    let mut buffer = vec![0; 1 << 16];
    loop {
        match pipe.read(&mut buffer) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Ok(0) | Err(_) => return listener(&[]),
            Ok(count) => listener(&buffer[..count]),
        }
    }
}
