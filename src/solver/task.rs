//! Lets a race pause, resume and cancel one engine together with the solver that it waits for, and counts its work.

use super::progress::Progress;
use super::{SolverError, guard, resources};
use crate::term::{Stop, lock};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// Work is counted in the units of z3's `:rlimit`. It does about this many in a second.
pub const WORK_PER_SECOND: u64 = 4_000_000;

const NO_BUDGET: u64 = u64::MAX;

#[derive(Debug)]
pub struct Task {
    state: Mutex<State>,
    changed: Condvar,
    work: AtomicU64,
    /// The work at which it counts as cancelled, or `NO_BUDGET`.
    budget: AtomicU64,
    pub stop: Stop,
    /// Set once its engine has a verdict, and only waits for the gate.
    pub is_at_gate: AtomicBool,
    pub progress: Progress,
}

#[derive(Debug, Default)]
struct State {
    /// When the task was last resumed; `None` while it is paused.
    since: Option<Instant>,
    earlier: Duration,
    cancelled: bool,
    /// The process group at work for this task, and the task's time when the wait began.
    waiting: Option<(u32, Duration)>,
    in_solver: Duration,
}

impl State {
    fn used(&self) -> Duration {
        self.earlier + self.since.map_or(Duration::ZERO, |since| since.elapsed())
    }

    fn signal(&self, signal: i32) {
        if let Some((group, _)) = self.waiting {
            guard::signal(group, signal);
        }
    }
}

impl Default for Task {
    /// A task that runs.
    fn default() -> Task {
        Task::with_budget(None)
    }
}

impl Task {
    /// A task that runs. With a budget, it counts as cancelled once it has spent that much work.
    pub fn with_budget(budget: Option<u64>) -> Task {
        let state = Mutex::new(State { since: Some(Instant::now()), ..State::default() });
        Task {
            state,
            changed: Condvar::new(),
            work: AtomicU64::new(0),
            budget: AtomicU64::new(budget.unwrap_or(NO_BUDGET)),
            stop: Stop::default(),
            is_at_gate: AtomicBool::new(false),
            progress: Progress::default(),
        }
    }

    /// Counts work, of our own or of a solver. The same input has to give the same count.
    pub fn spend(&self, work: u64) {
        self.work.fetch_add(work, Relaxed);
    }

    /// The work so far.
    pub fn work(&self) -> u64 {
        self.work.load(Relaxed)
    }

    /// What is left of the budget. Where there is one, no result may depend on the clock.
    pub fn work_left(&self) -> Option<u64> {
        let budget = self.budget.load(Relaxed);
        (budget != NO_BUDGET).then(|| budget.saturating_sub(self.work()))
    }

    /// Holds a part of the task to a budget of its own.
    pub fn within<T>(&self, work: u64, part: impl FnOnce() -> T) -> T {
        let whole = self.budget.fetch_min(self.work().saturating_add(work), Relaxed);
        let result = part();
        self.budget.store(whole, Relaxed);
        result
    }

    pub fn set_running(&self, running: bool) {
        let mut state = lock(&self.state);
        if running != state.since.is_some() {
            state.earlier = state.used();
            state.since = running.then(Instant::now);
            state.signal(if running { libc::SIGCONT } else { libc::SIGSTOP });
            self.changed.notify_all();
        }
    }

    /// Ends the task's work. A solver is killed only if it is busy, so an idle one can serve the next check.
    pub fn cancel(&self) {
        let mut state = lock(&self.state);
        state.cancelled = true;
        self.stop.ask();
        state.signal(libc::SIGKILL);
        self.changed.notify_all();
    }

    /// Cancels the task once this much time has passed, if it is still in use. Without a thread to wait on, it does so
    /// at once.
    pub fn cancel_after(self: &Arc<Task>, limit: Duration) {
        let task = Arc::downgrade(self);
        let timer = resources::spawn_small(move || {
            std::thread::sleep(limit);
            task.upgrade().iter().for_each(|task| task.cancel());
        });
        if timer.is_err() {
            self.cancel();
        }
    }

    /// Blocks while the task is paused, and fails once it is cancelled or has spent its budget.
    pub fn checkpoint(&self) -> Result<(), SolverError> {
        let paused = |state: &mut State| state.since.is_none() && !state.cancelled;
        let state = self.changed.wait_while(lock(&self.state), paused).unwrap_or_else(PoisonError::into_inner);
        if state.cancelled || self.work_left() == Some(0) { Err(SolverError::Cancelled) } else { Ok(()) }
    }

    /// How long the task has run, pauses left out.
    pub fn used(&self) -> Duration {
        lock(&self.state).used()
    }

    /// The part of `used` that was spent waiting for a solver.
    pub fn in_solver(&self) -> Duration {
        let state = lock(&self.state);
        state.in_solver + state.waiting.map_or(Duration::ZERO, |(_, start)| state.used() - start)
    }

    /// Names the process group that works for the task from now on.
    pub fn begin_wait(&self, group: u32) {
        let mut state = lock(&self.state);
        state.waiting = Some((group, state.used()));
        match (state.cancelled, state.since) {
            (true, _) => state.signal(libc::SIGKILL),
            (false, None) => state.signal(libc::SIGSTOP),
            _ => {}
        }
    }

    /// Ends a wait. Returns whether the task was cancelled, which may have killed the process.
    pub fn end_wait(&self) -> bool {
        let mut state = lock(&self.state);
        if state.since.is_none() {
            state.signal(libc::SIGCONT);
        }
        if let Some((_, start)) = state.waiting.take() {
            let waited = state.used() - start;
            state.in_solver += waited;
        }
        state.cancelled
    }
}
