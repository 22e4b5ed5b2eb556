//! The engines that take part in checks. They live as long as the script, so that each check reuses their solvers.

use super::driver::{Message, Options};
use crate::engine::{Engine, Outcome, Worker};
use crate::solver::{Lane, SolverError};
use crate::term::Terms;
use std::sync::Arc;
use std::time::Duration;

/// The time that the second engine gets for each unit that the lazy engine gets.
pub(super) const SHARE_OF_SECOND: f64 = 0.15;

pub(super) struct Slot {
    /// Absent while it is at work.
    pub worker: Option<Box<Worker>>,
    pub engine: Engine,
    pub share: f64,
    pub handicap: Duration,
    /// Set while its result is wanted.
    pub lane: Option<Arc<Lane>>,
}

pub(super) struct Contestants {
    pub slots: Vec<Slot>,
    pub primary_lane: Option<Arc<Lane>>,
    /// The engine that won the last race goes first in the next.
    pub favourite: Option<usize>,
}

impl Contestants {
    pub fn new(options: &Options, terms: &Arc<Terms>) -> Contestants {
        let first = &options.solvers[0];
        let mut plan = match options.engine {
            Engine::Auto => {
                options.solvers.iter().rev().map(|program| (Engine::Lazy, program, 1.0, Duration::ZERO)).collect()
            }
            engine => vec![(engine, first, 1.0, Duration::ZERO)],
        };
        if options.engine == Engine::Auto {
            let engine = if first.dialect.takes_quantifiers() { Engine::Hybrid } else { Engine::Eager };
            plan.push((engine, first, SHARE_OF_SECOND, Duration::from_millis(300)));
        }
        let slot = |(engine, program, share, handicap)| {
            let worker = Some(Box::new(Worker::new(terms, program, engine, options.tuning, options.strict)));
            Slot { worker, engine, share, handicap, lane: None }
        };
        Contestants { slots: plan.into_iter().map(slot).collect(), primary_lane: None, favourite: None }
    }

    /// Takes a worker back. Its result is passed on if it is still wanted.
    pub fn take_back(
        &mut self,
        slot: usize,
        worker: Box<Worker>,
        result: Result<Outcome, SolverError>,
    ) -> Option<Message> {
        if self.slots[slot].lane.take().is_some() {
            return Some(Message::Done(slot, worker, result));
        }
        self.slots[slot].worker = Some(worker);
        None
    }

    pub fn cancel(&mut self) {
        self.slots.iter_mut().filter_map(|slot| slot.lane.take()).for_each(|lane| lane.cancel());
        self.release_primary();
    }

    /// Lets the solver run on, whatever the schedule says.
    pub fn release_primary(&mut self) {
        self.primary_lane.take().map(|lane| lane.end_wait());
    }
}
