//! Who answered the last check, and so has to answer the questions about it.

use super::engines::Engines;
use super::output::SharedNotes;
use super::primary::Flow;
use crate::engine::Outcome;
use crate::model::Model;
use crate::smtlib::Command;
use crate::solver::SolverError;
use std::sync::Arc;

pub enum Last {
    /// The solver, or nobody since the assertions changed.
    Solver,
    Engine(Box<Win>),
    /// Nobody had a verdict. The solver can be asked about it if it said `unknown` itself.
    Unknown {
        reason: String,
        is_relayed: bool,
    },
}

/// A check that an engine decided.
pub struct Win {
    pub engine: usize,
    pub check: Command,
    pub outcome: Outcome,
    model: Option<Model>,
}

impl Win {
    pub fn new(engine: usize, check: &Command, outcome: Outcome) -> Win {
        Win { engine, check: check.clone(), outcome, model: None }
    }

    /// The model of a `sat`. It is built when it is first needed.
    pub fn model(&mut self, engines: &mut Engines, notes: &SharedNotes) -> Flow<Option<&mut Model>> {
        if let (Outcome::Sat(evidence), None, Some(worker)) =
            (&mut self.outcome, &self.model, engines.worker(self.engine))
        {
            let built = match worker.model(&Arc::default()) {
                Err(error @ SolverError::Failed(_)) => return Err(error.into()),
                other => other.ok().flatten(),
            };
            let Some((better, built)) = built else { return Ok(None) };
            if !built.total {
                notes.tell(
                    Some(self.check.line),
                    "the model is partial: it satisfies the axioms at the ground terms, and was not shown to elsewhere",
                );
            }
            (*evidence, self.model) = (better.max(*evidence), Some(built));
        }
        Ok(self.model.as_mut())
    }
}
