//! The engines that take part in checks. They live as long as the script, so that each check reuses their solvers.

use super::driver::{Message, Options};
use crate::engine::{Engine, Outcome, SmallModels, Worker};
use crate::solver::{Program, SolverError, Task};
use crate::term::Terms;
use std::sync::Arc;
use std::time::Duration;

/// The share of the time and the handicap: of the lazy engine, of the second engine, and of the search for a small model.
const FIRST: (f64, Duration) = (1.0, Duration::ZERO);
const SECOND: (f64, Duration) = (0.1, Duration::from_secs(1));
const SMALL: (f64, Duration) = (1.0, Duration::from_millis(100));

pub(super) struct Slot {
    /// Absent while it is at work.
    pub worker: Option<Box<Worker>>,
    pub engine: Engine,
    pub share: f64,
    pub handicap: Duration,
    /// Set while its result is wanted.
    pub task: Option<Arc<Task>>,
}

pub(super) struct Contestants {
    pub slots: Vec<Slot>,
    pub primary_task: Option<Arc<Task>>,
    /// The engine that won the last race goes first in the next.
    pub favourite: Option<usize>,
}

impl Contestants {
    pub fn new(options: &Options, terms: &Arc<Terms>) -> Contestants {
        let first = &options.solvers[0];
        let slot =
            |engine: Engine, program: &Program, small_models: SmallModels, (share, handicap): (f64, Duration)| {
                let mut worker = Box::new(Worker::new(terms, program, engine, options.tuning, options.strict));
                worker.small_models = small_models;
                Slot { worker: Some(worker), engine, share, handicap, task: None }
            };
        let slots = match (options.engine, options.tuning.small_models) {
            (Engine::Auto, small_models) => {
                let lazy =
                    options.solvers.iter().rev().map(|program| slot(Engine::Lazy, program, SmallModels::Never, FIRST));
                let engine = if first.dialect.takes_quantifiers() { Engine::Hybrid } else { Engine::Eager };
                let small = (small_models != Some(false)).then(|| slot(Engine::Lazy, first, SmallModels::Only, SMALL));
                lazy.chain([slot(engine, first, SmallModels::Never, SECOND)]).chain(small).collect()
            }
            (Engine::Lazy, Some(true)) => vec![slot(Engine::Lazy, first, SmallModels::First, FIRST)],
            (engine, _) => vec![slot(engine, first, SmallModels::Never, FIRST)],
        };
        Contestants { slots, primary_task: None, favourite: None }
    }

    /// Takes a worker back. Its result is passed on if it is still wanted.
    pub fn take_back(
        &mut self,
        slot: usize,
        worker: Box<Worker>,
        result: Result<Outcome, SolverError>,
    ) -> Option<Message> {
        if self.slots[slot].task.take().is_some() {
            return Some(Message::Done(slot, worker, result));
        }
        self.slots[slot].worker = Some(worker);
        None
    }

    pub fn cancel(&mut self) {
        self.slots.iter_mut().filter_map(|slot| slot.task.take()).for_each(|task| task.cancel());
        self.release_primary();
    }

    /// Lets the solver run on, whatever the schedule says.
    pub fn release_primary(&mut self) {
        self.primary_task.take().map(|task| task.end_wait());
    }
}
