//! Asks small, independent questions, each under a budget of work.

use super::{Answer, Dialect, Program, Session, SolverError, Task, Work, work};
use crate::limits::LIMITS;
use crate::smtlib::Features;
use crate::term::{Domains, Term, Terms};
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
    /// Whether the session was begun for non-linear arithmetic.
    is_nonlinear: bool,
    pub task: Arc<Task>,
    /// The work for each question.
    budget: Work,
    /// The time for each question in place of that, where the user has set a limit.
    pub time_limit: Option<Duration>,
}

impl Prover {
    /// No process starts before the first question.
    pub fn new(terms: &Arc<Terms>, program: &Program) -> Prover {
        Prover {
            terms: Arc::clone(terms),
            program: program.clone(),
            session: None,
            is_nonlinear: false,
            task: Arc::default(),
            budget: work::millis(LIMITS.question_work),
            time_limit: None,
        }
    }

    pub fn budget(&self) -> Work {
        self.budget
    }

    /// Gives each of the `questions` this budget.
    pub fn within<R>(&mut self, budget: Work, questions: impl FnOnce(&mut Prover) -> R) -> R {
        let usual = std::mem::replace(&mut self.budget, budget);
        let result = questions(self);
        self.budget = usual;
        result
    }

    /// Whether a question can be about the domains of a model.
    pub fn takes_domains(&self) -> bool {
        self.program.dialect != Dialect::Yices
    }

    /// Looks for a model of the formulas. What the solver cannot do within the budget, or at all, is `Search::Unknown`.
    pub fn search(&mut self, formulas: &[Term], asked: &[Term]) -> Result<Search, SolverError> {
        self.search_over(None, formulas, asked)
    }

    /// `search` among the models that have these domains.
    pub fn search_over(
        &mut self,
        domains: Option<&Domains>,
        formulas: &[Term],
        asked: &[Term],
    ) -> Result<Search, SolverError> {
        if formulas.contains(&Term::FALSE) {
            return Ok(Search::NoModel);
        }
        let nonlinear =
            self.program.dialect == Dialect::Yices && Features::of(&self.terms, formulas.iter().copied()).nonlinear;
        let is_reusable = std::mem::replace(&mut self.is_nonlinear, nonlinear) == nonlinear;
        let mut session = match self.session.take().filter(|session| is_reusable && session.is_usable()) {
            Some(session) => session,
            None => {
                let mut session = Session::start(&self.terms, &self.program, &self.task)?;
                session.begin(Features { quantifiers: true, other: true, nonlinear, ..Features::default() }, "");
                session
            }
        };
        session.forget(domains.cloned());
        session.task = Arc::clone(&self.task);
        session.deadline = self.time_limit.map(|limit| self.task.used() + limit);
        let budget = if self.time_limit.is_some() { None } else { Some(self.budget) };
        session.command("(push 1)");
        formulas.iter().for_each(|&formula| session.assert(formula));
        asked.iter().for_each(|&term| session.introduce(term));
        let result = session.check_within(&[], budget).and_then(|answer| match answer {
            Answer::Sat => session.values(asked).map(Search::Found),
            Answer::Unsat => Ok(Search::NoModel),
            Answer::Unknown => Ok(Search::Unknown),
        });
        session.command("(pop 1)");
        self.session = Some(session);
        match result {
            Err(SolverError::Rejected(_) | SolverError::OutOfTime) => Ok(Search::Unknown),
            // The task itself may have run out.
            Err(SolverError::OutOfWork) => self.task.checkpoint().map(|()| Search::Unknown),
            other => other,
        }
    }
}
