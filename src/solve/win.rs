//! Who answered the last check, and so has to answer the questions about it.

use super::engines::Engines;
use super::output::SharedNotes;
use super::primary::{Flow, Primary};
use super::replay::Replay;
use crate::engine::Outcome;
use crate::model::Model;
use crate::smtlib::Command;
use crate::solver::SolverError;
use std::time::Instant;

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
    pub replayed: Replayed,
    /// Whether the solver has been through the same check, by itself.
    pub has_solver_checked: bool,
}

/// What came of bringing the solver to the same verdict.
pub enum Replayed {
    NotYet,
    Agrees(Replay),
    Failed,
}

impl Win {
    pub fn new(engine: usize, check: &Command, outcome: Outcome) -> Win {
        Win {
            engine,
            check: check.clone(),
            outcome,
            model: None,
            replayed: Replayed::NotYet,
            has_solver_checked: false,
        }
    }

    /// The model of a `sat`. It is built when it is first needed.
    pub fn model(
        &mut self,
        primary: &Primary,
        engines: &mut Engines,
        notes: &SharedNotes,
        deadline: Option<Instant>,
    ) -> Flow<Option<&mut Model>> {
        if let (Outcome::Sat(evidence), None) = (&mut self.outcome, &self.model) {
            let built = match engines
                .consult(&primary.stack, self.engine, deadline, |_, worker, task| worker.model(task))
            {
                Some(Err(error @ SolverError::Failed(_))) if !primary.setup().is_stand_in => return Err(error.into()),
                other => other.and_then(Result::ok).flatten(),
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
