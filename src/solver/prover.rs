//! Asks small, independent questions, each under a time limit.

use super::{Answer, Preamble, Program, Session, SolverError, Task};
use crate::smtlib::Features;
use crate::term::{Term, Terms};
use std::sync::Arc;
use std::time::Duration;

/// The result of a search for a model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Search {
    /// The values that were asked for.
    Found(Vec<Term>),
    NoModel,
    Unknown,
}

pub struct Prover {
    terms: Arc<Terms>,
    program: Program,
    session: Option<Session>,
    preamble: Preamble,
    pub task: Arc<Task>,
    /// The time for each question.
    pub limit: Duration,
}

impl Prover {
    /// No process starts before the first question.
    pub fn new(terms: &Arc<Terms>, program: &Program) -> Prover {
        let limit = Duration::from_secs(2);
        Prover {
            terms: Arc::clone(terms),
            program: program.clone(),
            session: None,
            preamble: None,
            task: Arc::default(),
            limit,
        }
    }

    /// Prepares for the questions of another check.
    pub fn attach(&mut self, task: &Arc<Task>, preamble: &Preamble) {
        if self.preamble != *preamble {
            self.session = None;
        }
        (self.task, self.preamble) = (Arc::clone(task), preamble.clone());
    }

    /// Looks for a model of the formulas. What the solver cannot do in time, or at all, is `Search::Unknown`.
    pub fn search(&mut self, formulas: &[Term], asked: &[Term]) -> Result<Search, SolverError> {
        if formulas.contains(&Term::FALSE) {
            return Ok(Search::NoModel);
        }
        let mut session = match self.session.take().filter(Session::is_usable) {
            Some(session) => session,
            None => {
                let mut session = Session::start(&self.terms, &self.program, &self.task)?;
                session.begin(Features { quantifiers: true, other: true, ..Features::default() }, &self.preamble, "");
                session
            }
        };
        session.task = Arc::clone(&self.task);
        session.deadline = Some(self.task.used() + self.limit);
        session.command("(push 1)");
        formulas.iter().for_each(|&formula| session.assert(formula));
        asked.iter().for_each(|&term| session.introduce(term));
        let result = session.check(&[]).and_then(|answer| match answer {
            Answer::Sat => session.values(asked).map(Search::Found),
            Answer::Unsat => Ok(Search::NoModel),
            Answer::Unknown => Ok(Search::Unknown),
        });
        session.command("(pop 1)");
        self.session = Some(session);
        match result {
            Err(SolverError::Rejected(_) | SolverError::OutOfTime) => Ok(Search::Unknown),
            other => other,
        }
    }
}
