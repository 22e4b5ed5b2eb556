//! Confirms a verdict against the user's own text.
//!
//! The gate shares no reader, printer, evaluator or term with the search. It sees s-expressions, and asks a fresh
//! solver. What an engine tells it are hints: a fault anywhere in the search leaves a question open, and so gives
//! `unknown`. The questions that were answered `unsat` are the certificate.

mod checker;
mod domains;
mod ground;
pub mod hints;
mod model;
mod orders;
mod recursion;
mod refutation;
mod rows;
mod script;
mod symbols;
#[cfg(test)]
mod tests;
mod tree;
mod writer;

pub use model::{Checked, Finding};
pub use script::{Statement, Text};

use crate::solver::{Dialect, Program, Session, SolverError, Task, Work};
use checker::Checker;
use script::Script;
use std::sync::Arc;

/// Why a verdict does not pass.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Refusal {
    #[error("the check on the script's own text cannot take {0}")]
    Unsupported(String),
    #[error("{} rejects the script's own text, and z3 is not on PATH to check the verdict", .0.name())]
    NoChecker(Dialect),
    #[error("the engine gave {0} that does not fit the script")]
    Malformed(&'static str),
    #[error("a fresh solver does not confirm {0}")]
    Unconfirmed(String),
    #[error(transparent)]
    Solver(#[from] SolverError),
}

/// A refutation that has passed.
pub struct Refuted {
    pub certificate: String,
    /// The statements that it needs. Under options these are a core, if the solver gave one.
    pub statements: Vec<Statement>,
}

pub struct Gate {
    program: Program,
    /// A process that has been reset, to save the time of starting one.
    idle: Option<Session>,
}

impl Gate {
    /// No process starts before the first question.
    pub fn new(program: &Program) -> Gate {
        Gate { program: program.clone(), idle: None }
    }

    pub fn dialect(&self) -> Dialect {
        self.program.dialect
    }

    /// Confirms `unsat`. Each question may take `budget`.
    pub fn refutation(
        &mut self,
        text: &Text,
        proof: &hints::Proof,
        budget: Option<Work>,
        task: &Arc<Task>,
    ) -> Result<Refuted, Refusal> {
        let sources = text.sources();
        let script = Script::read(&sources)?;
        if let Some(options) = &proof.options {
            // Some options outlast a reset, so the process is not kept.
            let mut checker = Checker::new(&self.program, None, "ALL", task).with_options(options)?;
            return refutation::confirm(&script, proof, budget, &mut checker);
        }
        self.ask(text, task, |checker| refutation::confirm(&script, proof, budget, checker), |_| true)
    }

    /// Checks a model against each statement. One without a quantifier has to be decided.
    pub fn model(
        &mut self,
        text: &Text,
        model: &hints::Model,
        budget: Work,
        task: &Arc<Task>,
    ) -> Result<Checked, Refusal> {
        let sources = text.sources();
        let script = Script::read(&sources)?;
        self.ask(text, task, |checker| model::confirm(&script, model, budget, checker), Checked::is_decided)
    }

    /// The model that the solver finds of some statements and of further formulas, as it prints it. It is a hint.
    pub fn find_model(
        &mut self,
        text: &Text,
        search: &hints::Search,
        budget: Option<Work>,
        task: &Arc<Task>,
    ) -> Result<String, Refusal> {
        let sources = text.sources();
        let script = Script::read(&sources)?;
        let mut checker = Checker::new(&self.program, None, "ALL", task).with_options(&search.options)?;
        model::find(&script, search, budget, &mut checker)
    }

    /// Asks the user's solver, under another logic if it rejects the text. Where it cannot finish, as cvc5 and Yices
    /// cannot on an array that is a `lambda`, z3 is asked too if there is one.
    fn ask<T>(
        &mut self,
        text: &Text,
        task: &Arc<Task>,
        questions: impl Fn(&mut Checker) -> Result<T, Refusal>,
        is_final: impl Fn(&T) -> bool,
    ) -> Result<T, Refusal> {
        let is_rejected =
            |result: &Result<T, Refusal>| matches!(result, Err(Refusal::Solver(SolverError::Rejected(_))));
        let run = |program: &Program, idle: &mut Option<Session>| {
            // Under `ALL`, Yices takes linear arithmetic only, and the others reserve more names.
            let other = if program.dialect == Dialect::Yices { Some("QF_AUFNIRA") } else { text.logic.as_deref() };
            let mut under = |logic: &str| {
                let mut checker = Checker::new(program, idle.take(), logic, task);
                let result = questions(&mut checker);
                *idle = checker.into_idle();
                result
            };
            let first = under("ALL");
            let second = other.filter(|&logic| logic != "ALL" && is_rejected(&first)).map(under);
            second.filter(|second| !is_rejected(second)).unwrap_or(first)
        };
        let own = run(&self.program, &mut self.idle);
        if self.dialect() == Dialect::Z3 || own.as_ref().is_ok_and(is_final) || task.checkpoint().is_err() {
            return own;
        }
        match (Program::on_path(Dialect::Z3).map(|z3| run(&z3, &mut None)), own) {
            (Ok(Err(Refusal::Solver(_))) | Err(_), own @ Ok(_)) => own,
            (Ok(second), _) => second,
            (Err(_), own @ Err(_)) if is_rejected(&own) => Err(Refusal::NoChecker(self.dialect())),
            (Err(_), own) => own,
        }
    }
}
