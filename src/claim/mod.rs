//! Puts an engine's verdict before the gate: turns its terms into hints, and the gate's findings into an outcome.
//!
//! Nothing here is trusted. Whatever it gets wrong, the gate refuses.

mod counterexample;
mod model;
mod refutation;
mod speller;

pub use counterexample::{Passed, seek};
pub use model::of_solver;
pub use refutation::{of_formulas, of_whole};

use crate::engine::{Engine, Outcome, Problem, Stop, Tuning, Worker};
use crate::gate::{Gate, Refusal};
use crate::limits::LIMITS;
use crate::model::Model;
use crate::solver::{SolverError, Task, work};
use std::sync::Arc;
use std::sync::atomic::Ordering;

/// An engine whose every verdict has passed the gate.
pub struct Gated {
    pub worker: Worker,
    gate: Gate,
    is_strict: bool,
    /// Whether a refutation is cut down to the instances that it needs, for a reader of its certificate.
    pub is_concise: bool,
    /// What the gate asked about the last verdict, if it has confirmed all of it.
    pub certificate: Option<String>,
    /// Whether the gate has found the model of the last `sat` true to every assertion.
    is_total: bool,
}

impl Gated {
    pub fn new(worker: Worker, is_strict: bool) -> Gated {
        let gate = Gate::new(worker.program());
        Gated { worker, gate, is_strict, is_concise: false, certificate: None, is_total: false }
    }

    /// Decides a problem. It may lack assertions of the script, and then gets no `sat`.
    pub fn solve(&mut self, problem: &Arc<Problem>, task: &Arc<Task>) -> Result<Outcome, SolverError> {
        (self.certificate, self.is_total) = (None, false);
        // The search for a better model would take all of a budget, and leave nothing for the gate.
        let for_search = task.work_left().map_or(u64::MAX, |left| left / 3 * 2);
        let outcome = task.within(for_search, || self.worker.solve(problem, task))?;
        task.is_at_gate.store(true, Ordering::Relaxed);
        let confirmed = match outcome {
            Outcome::Sat(_) => self.confirm_model(problem, task),
            Outcome::Unsat => self.confirm_refutation(problem, task).map(|()| Outcome::Unsat),
            unknown @ Outcome::Unknown(_) => return Ok(unknown),
        };
        log::info!("gate: {confirmed:?}");
        confirmed.or_else(|refusal| stop(refusal).map(Outcome::Unknown))
    }

    /// After `sat`: the model. It counts as total only if the gate has found it so.
    pub fn model(&self) -> Option<Model> {
        let model = self.worker.sat()?.model.clone();
        Some(Model { total: self.is_total && model.open.is_empty(), ..model })
    }

    fn confirm_refutation(&mut self, problem: &Arc<Problem>, task: &Arc<Task>) -> Result<(), Refusal> {
        // With patterns, only the solver knows the instances. The lazy engine finds them again.
        let mut repeat = None;
        if self.worker.engine == Engine::Patterns {
            let mut lazy = Worker::new(&problem.terms, self.worker.program(), Engine::Lazy, Tuning::new(&[]), true);
            repeat = (lazy.solve(problem, task)? == Outcome::Unsat).then_some(lazy);
        }
        let mut proof = refutation::of_worker(repeat.as_ref().unwrap_or(&self.worker), problem, self.is_concise, task)?;
        let refuted = match self.gate.refutation(&problem.scope.text, &proof, None, task) {
            // Where the hints do not reach, as into a quantifier within a term, the solver may find its own way.
            Err(Refusal::Unconfirmed(what)) => {
                log::info!("gate: the instances alone do not confirm {what}");
                refutation::add_whole(&mut proof, problem);
                self.gate.refutation(&problem.scope.text, &proof, Some(work::millis(LIMITS.gate_work)), task)
            }
            first => first,
        };
        self.certificate = Some(refuted?.certificate);
        Ok(())
    }
}

/// Why a refusal leaves no verdict. A solver that has failed or was cancelled is an error, as anywhere.
pub fn stop(refusal: Refusal) -> Result<Stop, SolverError> {
    match refusal {
        Refusal::Solver(error @ (SolverError::Failed(_) | SolverError::Cancelled)) => Err(error),
        other => Ok(Stop::Unconfirmed(other.to_string())),
    }
}
