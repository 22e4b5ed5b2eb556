//! What the verdict of a check rests on, kept for a plot or a certificate.

use super::primary::Flow;
use super::report::Report;
use super::win::Last;
use crate::engine::{Engine, Outcome, Problem, Refutation, Scope, Worker, refute};
use crate::model::Model;
use crate::race::RULES;
use crate::term::Terms;
use std::sync::Arc;
use std::time::Instant;

/// An engine that has to repeat a verdict gets this many times what the check took, on top of the grace.
const REPEAT_FACTOR: u32 = 10;

pub enum Basis {
    Model(Box<Model>),
    Refutation(Refutation),
}

#[derive(Clone)]
pub struct Grounds {
    pub terms: Arc<Terms>,
    pub scope: Scope,
    pub basis: Arc<Basis>,
}

/// Why a check has left no grounds.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum NoGrounds {
    #[error("the script has no check")]
    NoCheck,
    #[error("the last check has no verdict")]
    NoVerdict,
    #[error("the solver alone has decided the last check")]
    SolverAlone,
    #[error("the engine that won could not give its model or its instances in time")]
    OutOfTime,
}

impl Report<'_> {
    /// The model of a `sat`, or the instances of an `unsat`. The solver's own verdict comes without them, so an engine repeats it.
    pub fn grounds(&mut self, last: &mut Last) -> Flow<Result<Grounds, NoGrounds>> {
        let is_sat = self.evidence(last).is_some();
        let is_unsat = matches!(last, Last::Engine(win) if win.outcome == Outcome::Unsat)
            || self.checked.answer.as_ref().is_some_and(|answer| answer.starts_with(b"unsat"));
        if !is_sat && !is_unsat {
            return Ok(Err(NoGrounds::NoVerdict));
        }
        let failure = if matches!(last, Last::Engine(_)) { NoGrounds::OutOfTime } else { NoGrounds::SolverAlone };
        let deadline =
            Instant::now().checked_add(self.options.timeout.unwrap_or(RULES.grace + self.checked.time * REPEAT_FACTOR));
        let Some(posed) = self.engines.pose(self.primary, Some(self.command), deadline)? else {
            return Ok(Err(failure));
        };
        let (terms, scope, program) = (Arc::clone(&posed.terms), posed.scope.clone(), self.options.solvers[0].clone());
        let basis = match last {
            Last::Engine(win) if is_sat => win
                .model(self.primary, self.engines, self.notes, self.primary.question_deadline())?
                .map(|model| Basis::Model(Box::new(model.clone()))),
            _ => {
                let tuning = self.options.tuning;
                let repeat = move |task: &_| {
                    if is_unsat {
                        return refute(&posed.terms, posed.scope, &program, task).ok()?.map(Basis::Refutation);
                    }
                    let mut worker = Worker::new(&posed.terms, &program, Engine::Lazy, tuning, false);
                    worker.solve(&Problem::shared(&posed.terms, posed.scope, &posed.problem).ok()?, task).ok()?;
                    worker.model(task).ok().flatten().map(|(_, model)| Basis::Model(Box::new(model)))
                };
                self.primary.wait_for(deadline, repeat)?.flatten()
            }
        };
        Ok(basis.map(|basis| Grounds { terms, scope, basis: Arc::new(basis) }).ok_or(failure))
    }
}
