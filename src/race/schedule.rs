//! Shares a number of jobs between contestants. One that has to wait is paused, so it loses nothing.

use super::event::{Action, Contestant};
use super::rules::{RULES, Share};
use std::time::Duration;

struct Entrant {
    contestant: Contestant,
    share: Share,
    used: Duration,
    is_running: bool,
}

pub struct Schedule {
    jobs: usize,
    entrants: Vec<Entrant>,
    now: Duration,
}

impl Schedule {
    pub fn new(jobs: usize) -> Schedule {
        Schedule { jobs, entrants: Vec::new(), now: Duration::ZERO }
    }

    /// Adds a contestant. The solver is running by then, and an engine starts paused.
    pub fn enter(&mut self, contestant: Contestant, share: Share) {
        let is_running = contestant == Contestant::Solver;
        self.entrants.push(Entrant { contestant, share, used: Duration::ZERO, is_running });
    }

    pub fn reweigh(&mut self, contestant: Contestant, weight: f64) {
        self.entrants.iter_mut().filter(|own| own.contestant == contestant).for_each(|own| own.share.weight = weight);
    }

    pub fn retire(&mut self, contestant: Contestant) {
        self.entrants.retain(|entrant| entrant.contestant != contestant);
    }

    pub fn engines(&self) -> impl Iterator<Item = usize> {
        self.entrants.iter().filter_map(|entrant| match entrant.contestant {
            Contestant::Engine(engine) => Some(engine),
            Contestant::Solver => None,
        })
    }

    /// Charges the time since the last call to those who ran.
    pub fn advance(&mut self, now: Duration) {
        let passed = now.saturating_sub(std::mem::replace(&mut self.now, now));
        self.entrants.iter_mut().filter(|entrant| entrant.is_running).for_each(|entrant| entrant.used += passed);
    }

    /// Gives the jobs to those who are furthest behind their share. Pauses come first, so no job is ever overbooked.
    pub fn rebalance(&mut self, actions: &mut Vec<Action>) {
        let mut order: Vec<&mut Entrant> = self.entrants.iter_mut().collect();
        order.sort_by_key(|entrant| entrant.share.handicap + entrant.used.div_f64(entrant.share.weight));
        let jobs = self.jobs.min(order.len());
        let (running, waiting) = order.split_at_mut(jobs);
        for entrant in waiting.iter_mut().filter(|entrant| entrant.is_running) {
            entrant.is_running = false;
            actions.push(Action::Pause(entrant.contestant));
        }
        for entrant in running.iter_mut().filter(|entrant| !entrant.is_running) {
            entrant.is_running = true;
            actions.push(Action::Resume(entrant.contestant));
        }
    }

    /// When to rebalance, unless everybody runs.
    pub fn next_turn(&self) -> Option<Duration> {
        (self.entrants.len() > self.jobs).then(|| self.now + RULES.slice)
    }
}
