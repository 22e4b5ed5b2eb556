//! The condition on some constants under which a problem is unsatisfiable (Ihlemann, Jacobs and
//! Sofronie-Stokkermans, section 6): instantiate, reduce to the base theory, and eliminate all other constants.

mod arrays;
mod comparison;
mod eliminate;
mod exactness;
mod reduce;
mod simplify;

use crate::engine::{Endless, Evidence, Problem, Scope};
use crate::extension::Assertion;
use crate::rewrite::TooManyInstances;
use crate::solver::{Program, Prover, Search, SolverError, Task};
use crate::term::{Term, Terms};
use reduce::Reduction;
use std::sync::Arc;
use std::time::Duration;

pub struct Constraint {
    /// An SMT-LIB formula over the parameters. Where it holds, the problem is unsatisfiable.
    pub text: String,
    /// Why the problem is satisfiable where the formula fails, or why it may not be.
    pub exactness: Result<Evidence, String>,
    /// Whether the solver confirmed the result of its own elimination.
    pub is_verified: bool,
}

#[derive(Debug, thiserror::Error)]
pub enum ConstraintError {
    #[error(transparent)]
    Endless(#[from] Endless),
    #[error("the reduction would take {0} formulas, which is too many to eliminate from")]
    TooLarge(u128),
    #[error("no quantifier elimination: {0}")]
    NoElimination(String),
    #[error("the time ran out before the quantifiers were eliminated; raise --timeout, or fix more constants")]
    OutOfTime,
    #[error(transparent)]
    Solver(SolverError),
}

impl From<SolverError> for ConstraintError {
    fn from(error: SolverError) -> ConstraintError {
        match error {
            SolverError::OutOfTime | SolverError::Cancelled => ConstraintError::OutOfTime,
            other => ConstraintError::Solver(other),
        }
    }
}

impl From<TooManyInstances> for ConstraintError {
    fn from(error: TooManyInstances) -> ConstraintError {
        ConstraintError::TooLarge(error.0)
    }
}

/// A solver, and the time that is left for asking it.
struct Oracle<'a> {
    terms: &'a Arc<Terms>,
    program: &'a Program,
    prover: Prover,
    timeout: Duration,
}

impl Oracle<'_> {
    fn time_left(&self) -> Duration {
        self.timeout.saturating_sub(self.prover.task.used())
    }

    /// One question takes only a part of the time.
    fn time_for_question(&self) -> Duration {
        (self.time_left() / 8).min(Duration::from_secs(5))
    }

    fn search(&mut self, formulas: &[Term], asked: &[Term]) -> Result<Search, SolverError> {
        self.prover.time_limit = Some(self.time_for_question());
        match self.prover.search(formulas, asked) {
            Err(SolverError::Cancelled) => Ok(Search::Unknown),
            other => other,
        }
    }

    fn refutes(&mut self, formulas: &[Term]) -> Result<bool, SolverError> {
        Ok(self.search(formulas, &[])? == Search::NoModel)
    }
}

impl Constraint {
    /// `params` are declared constants.
    pub fn derive(
        terms: &Arc<Terms>,
        mut scope: Scope,
        params: &[Term],
        program: &Program,
        timeout: Duration,
    ) -> Result<Constraint, ConstraintError> {
        if !program.dialect.takes_quantifiers() {
            let cause = format!("{} has none; use --solver z3 or --solver cvc5", program.dialect.name());
            return Err(ConstraintError::NoElimination(cause));
        }
        let task = Arc::new(Task::default());
        task.cancel_after(timeout);
        let mut oracle = Oracle { terms, program, prover: Prover::new(terms, program), timeout };
        oracle.prover.task = Arc::clone(&task);
        // An axiom over an uninterpreted sort speaks of a parameter even if no assertion mentions it.
        let mentions = params.iter().filter(|&&param| terms.is_declared(terms.sort(param)));
        scope.assertions.extend(mentions.map(|&param| Arc::new(Assertion::new(terms, terms.dummy_atom(param), false))));
        let problem = Problem::new(terms, scope)?;
        let instances = reduce::instances(&problem, &task)?;
        let always = || Constraint { text: "true".to_owned(), exactness: Ok(Evidence::Checked), is_verified: true };
        if oracle.refutes(&instances)? {
            return Ok(always());
        }
        let reduction = Reduction::new(terms, instances, params)?;
        let elimination = eliminate::run(&mut oracle, &reduction)?;
        let mut condition = reduction.restore(terms, elimination.condition);
        if condition != elimination.condition {
            condition = simplify::run(&mut oracle, condition)?;
        }
        let exactness = match reduction.loss.or(elimination.loss) {
            _ if condition == Term::TRUE => Ok(Evidence::Checked),
            Some(loss) => Err(loss),
            None => exactness::judge(&mut oracle, problem, condition)?,
        };
        Ok(Constraint { text: comparison::text(terms, condition), exactness, is_verified: elimination.is_verified })
    }
}
