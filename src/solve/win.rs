//! Who answered the last check, and so has to answer the questions about it.

use super::output::SharedNotes;
use super::replayer::Replay;
use super::values::Answers;
use crate::engine::Outcome;
use crate::model::Model;
use crate::opinion::Refutation;
use crate::smtlib::Command;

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

impl Last {
    pub fn candidate(&self) -> Option<&Candidate> {
        if let Last::Engine(win) = self { win.candidate.as_ref() } else { None }
    }
}

/// A check that an engine decided, or for which it has a candidate.
pub struct Win {
    pub engine: usize,
    pub check: Command,
    pub outcome: Outcome,
    model: Option<Model>,
    is_model_shown: bool,
    /// Made at the first question about the model.
    pub answers: Option<Answers>,
    pub certificate: Option<String>,
    /// Set if it was a second opinion, whose slot has no worker to ask.
    pub refutation: Option<Refutation>,
    /// What the user is to be told with the verdict.
    pub note: Option<String>,
    pub replayed: Replayed,
    /// Whether the solver has been through the same check, by itself.
    pub has_solver_checked: bool,
    /// Set if the answer was `unknown`, and the model is only a candidate.
    pub candidate: Option<Candidate>,
}

pub struct Candidate {
    /// The assertions that it is not known to satisfy, by their places in the scope.
    pub set_aside: Vec<usize>,
    /// As in `Last::Unknown`.
    pub reason: String,
    pub is_relayed: bool,
}

/// What came of bringing the solver to the same verdict.
pub enum Replayed {
    NotYet,
    Agrees(Replay),
    Failed,
}

impl Win {
    pub fn new(
        engine: usize,
        check: &Command,
        outcome: Outcome,
        model: Option<Model>,
        certificate: Option<String>,
    ) -> Win {
        let check = check.clone();
        Win {
            engine,
            check,
            outcome,
            model,
            is_model_shown: false,
            answers: None,
            certificate,
            refutation: None,
            note: None,
            replayed: Replayed::NotYet,
            has_solver_checked: false,
            candidate: None,
        }
    }

    /// The model of a `sat`, for the user to see.
    pub fn model(&mut self, notes: &SharedNotes) -> Option<&mut Model> {
        let model = self.model.as_mut()?;
        if !model.total && !std::mem::replace(&mut self.is_model_shown, true) {
            notes.tell(
                Some(self.check.line),
                "the model is partial: it satisfies the axioms at the ground terms, and was not shown to elsewhere",
            );
        }
        Some(model)
    }
}
