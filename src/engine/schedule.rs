//! Shares a number of jobs between contestants. One that has to wait is paused, so it loses nothing.

use crate::solver::Task;
use std::sync::Arc;
use std::time::Duration;

/// How often the schedule is looked at again.
const SLICE: Duration = Duration::from_millis(20);

struct Entrant {
    task: Arc<Task>,
    share: f64,
    /// Time that counts as used before it starts, so that the others go first.
    handicap: Duration,
    is_done: bool,
}

pub struct Schedule {
    jobs: usize,
    entrants: Vec<Entrant>,
}

impl Schedule {
    pub fn new(jobs: usize) -> Schedule {
        Schedule { jobs, entrants: Vec::new() }
    }

    /// Adds a contestant that gets time in proportion to `share`, and returns its number.
    pub fn enter(&mut self, task: &Arc<Task>, share: f64, handicap: Duration) -> usize {
        self.entrants.push(Entrant { task: Arc::clone(task), share, handicap, is_done: false });
        self.entrants.len() - 1
    }

    pub fn retire(&mut self, entrant: usize) {
        self.entrants[entrant].is_done = true;
    }

    /// Runs the contestants that are furthest behind their share. Returns when to call again, unless all of them run.
    pub fn tick(&mut self) -> Option<Duration> {
        let progress = |entrant: &&Entrant| entrant.handicap + entrant.task.used().div_f64(entrant.share);
        let mut live: Vec<&Entrant> = self.entrants.iter().filter(|entrant| !entrant.is_done).collect();
        live.sort_by_cached_key(progress);
        let (running, waiting) = live.split_at(self.jobs.min(live.len()));
        waiting.iter().for_each(|entrant| entrant.task.set_running(false));
        running.iter().for_each(|entrant| entrant.task.set_running(true));
        (!waiting.is_empty()).then_some(SLICE)
    }
}
