//! Runs a pipeline under limits, and measures it with all its descendants.
//!
//! Each stage leads a session, which its descendants stay in even when they start process groups of their own.
//! This process adopts their orphans, so it can kill and reap every one, and the kernel's accounts miss none.
//! Sessions are listed through /proc; without it, only the stages and what they wait for are measured.

use super::scratch;
use crate::solver::guard::{self, raw};
use libc::pid_t;
use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process, waitid};
use std::fs::{self, File};
use std::io;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};
use std::{mem, thread};

const SAMPLE_INTERVAL: Duration = Duration::from_millis(50);
pub const MAX_OUTPUT_MIB: u64 = 256;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub time: Duration,
    pub memory_kib: u64,
}

/// The limit that a run was killed for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Time,
    Memory,
    Output,
}

#[derive(Debug, Default)]
pub struct Measurement {
    pub wall: Duration,
    pub cpu: Duration,
    /// The larger of the sampled sums over all processes, and the exact peak of the largest process.
    pub peak_kib: u64,
    pub stop: Option<Stop>,
    /// The status of the last stage that failed.
    pub failure: Option<ExitStatus>,
}

/// Connects each stage to the next. The last writes to `stdout`, and all write to `stderr`.
pub fn measure(stages: Vec<Command>, stdout: &File, stderr: &File, limits: Limits) -> io::Result<Measurement> {
    #[cfg(target_os = "linux")]
    let _ = rustix::process::set_child_subreaper(Some(rustix::process::getpid()));
    let mut tree = Tree::default();
    let start = Instant::now();
    let started = tree.start(stages, stdout, stderr);
    let leaders = tree.leaders.clone();
    let watched = started.and_then(|()| {
        let (sender, ended) = mpsc::channel();
        let waiter = thread::Builder::new().spawn(move || {
            leaders.into_iter().for_each(await_exit);
            sender.send(start.elapsed())
        })?;
        let wall = loop {
            if let Ok(wall) = ended.recv_timeout(SAMPLE_INTERVAL.min(limits.time.saturating_sub(start.elapsed()))) {
                break wall;
            }
            let elapsed = start.elapsed();
            tree.sample();
            let output: u64 = [stdout, stderr].iter().filter_map(|file| file.metadata().ok()).map(|m| m.len()).sum();
            let exceeded = [
                (Stop::Memory, tree.total.peak_kib > limits.memory_kib),
                (Stop::Output, output > MAX_OUTPUT_MIB << 20),
                (Stop::Time, elapsed >= limits.time || scratch::is_ending()),
            ];
            if let Some((stop, _)) = exceeded.into_iter().find(|(_, over)| *over) {
                tree.total.stop = Some(stop);
                tree.kill_leaders();
                break elapsed;
            }
        };
        let _ = waiter.join();
        Ok(wall)
    });
    let total = tree.finish();
    Ok(Measurement { wall: watched?, ..total })
}

/// The processes of one run.
#[derive(Default)]
struct Tree {
    /// Not reaped before `finish`, so their ids stay ours.
    leaders: Vec<pid_t>,
    total: Measurement,
}

impl Tree {
    fn start(&mut self, stages: Vec<Command>, stdout: &File, stderr: &File) -> io::Result<()> {
        let (count, mut input) = (stages.len(), None);
        for (mut stage, number) in stages.into_iter().zip(1..) {
            let output = if number == count { stdout.try_clone()?.into() } else { Stdio::piped() };
            stage.stdin(input.take().unwrap_or_else(Stdio::null)).stdout(output).stderr(stderr.try_clone()?);
            raw::lead_session(&mut stage);
            let mut child = stage.spawn().map_err(|error| {
                io::Error::other(format!("cannot start {}: {error}", stage.get_program().display()))
            })?;
            guard::watch(child.id());
            self.leaders.push(child.id() as pid_t);
            input = child.stdout.take().map(Stdio::from);
        }
        Ok(())
    }

    fn members(&self) -> Vec<pid_t> {
        let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
        let ids = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
        ids.filter(|&id| self.leaders.contains(&raw::session_of(id))).collect()
    }

    fn sample(&mut self) {
        let resident = self.members().into_iter().filter_map(resident_kib).sum();
        self.total.peak_kib = self.total.peak_kib.max(resident);
    }

    fn kill_leaders(&self) {
        self.leaders.iter().for_each(|&leader| guard::signal(leader as u32, libc::SIGKILL));
    }

    /// Kills and reaps whatever is left.
    fn finish(mut self) -> Measurement {
        self.kill_leaders();
        self.leaders.iter().copied().for_each(await_exit);
        // A process becomes ours only when its parent has died, so each pass reaps at least one generation.
        loop {
            let mut others = self.members();
            let kill = |id| Pid::from_raw(id).is_some_and(|id| kill_process(id, Signal::KILL).is_ok());
            others.retain(|id| !self.leaders.contains(id) && kill(*id));
            if others.into_iter().filter_map(|id| self.reap(id)).count() == 0 {
                break;
            }
        }
        for leader in mem::take(&mut self.leaders) {
            guard::release(leader as u32);
            self.total.failure = self.reap(leader).filter(|status| !status.success()).or(self.total.failure);
        }
        self.total
    }

    /// Waits for a child, and adds what it and its reaped descendants used.
    fn reap(&mut self, id: pid_t) -> Option<ExitStatus> {
        let (status, usage) = raw::reap(id)?;
        for time in [usage.ru_utime, usage.ru_stime] {
            self.total.cpu += Duration::from_secs(time.tv_sec as u64) + Duration::from_micros(time.tv_usec as u64);
        }
        let units_in_kib = if cfg!(target_os = "macos") { 1024 } else { 1 };
        self.total.peak_kib = self.total.peak_kib.max(usage.ru_maxrss as u64 / units_in_kib);
        Some(status)
    }
}

/// Blocks until a child has ended, without reaping it.
fn await_exit(id: pid_t) {
    if let Some(id) = Pid::from_raw(id) {
        let _ = rustix::io::retry_on_intr(|| waitid(WaitId::Pid(id), WaitIdOptions::EXITED | WaitIdOptions::NOWAIT));
    }
}

fn resident_kib(id: pid_t) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{id}/status")).ok()?;
    status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.split_whitespace().next()?.parse().ok()
}
