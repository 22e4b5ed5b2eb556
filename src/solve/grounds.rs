//! What the verdict of a check rests on, kept for a plot or a certificate.

use super::primary::Flow;
use super::report::Report;
use super::win::Last;
use crate::claim::Gated;
use crate::counterexample::Shown;
use crate::engine::{Engine, Outcome, Problem, Scope, Worker};
use crate::model::Model;
use crate::race::RULES;
use crate::term::Terms;
use std::sync::Arc;
use std::time::Instant;

/// An engine that has to repeat a verdict gets this many times what the check took, on top of the grace.
const REPEAT_FACTOR: u32 = 10;

/// A model, with the script that it is one of.
#[derive(Clone)]
pub struct Found {
    pub terms: Arc<Terms>,
    pub scope: Scope,
    pub model: Model,
    /// The values of the program's variables, if the model is a candidate.
    pub candidate: Option<Vec<Shown>>,
}

pub struct Grounds {
    pub model: Option<Found>,
    pub certificate: Result<String, NoCertificate>,
}

/// Why a check has left no certificate.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum NoCertificate {
    #[error("the script has no check")]
    NoCheck,
    #[error("the last check has no verdict")]
    NoVerdict,
    #[error("the solver alone has decided the last check")]
    SolverAlone,
    #[error("the model is not total")]
    Partial,
}

impl Report<'_> {
    /// The solver's own verdict comes without grounds, so the lazy engine repeats it.
    pub fn grounds(&mut self, last: &mut Last) -> Flow<Grounds> {
        let is_sat = self.evidence(last).is_some();
        let is_unsat = self.checked.answer.as_ref().is_some_and(|answer| answer.starts_with(b"unsat"));
        let mut grounds = Grounds { model: None, certificate: Err(NoCertificate::NoVerdict) };
        if !is_sat && !is_unsat && !matches!(last, Last::Engine(_)) {
            return Ok(grounds);
        }
        grounds.certificate = self.checked.certificate.take().ok_or(NoCertificate::SolverAlone);
        let deadline =
            Instant::now().checked_add(self.options.timeout.unwrap_or(RULES.grace + self.checked.time * REPEAT_FACTOR));
        let Some(posed) = self.engines.pose(self.primary, Some(self.command), deadline)? else { return Ok(grounds) };
        let (terms, scope) = (Arc::clone(&posed.terms), posed.scope.clone());
        let model = if let Last::Engine(win) = last {
            grounds.certificate = win.certificate.take().ok_or(if win.candidate.is_some() {
                NoCertificate::NoVerdict
            } else {
                NoCertificate::Partial
            });
            win.model(self.notes).cloned()
        } else {
            let worker = Worker::new(&terms, &self.options.solvers[0], Engine::Lazy, self.options.tuning, false);
            let repeat = move |task: &_| {
                let mut gated = Gated::new(worker, false);
                gated.is_concise = true;
                let outcome =
                    gated.solve(&Problem::shared(&posed.terms, posed.scope, &posed.problem).ok()?, task).ok()?;
                let agrees = if is_sat { matches!(outcome, Outcome::Sat(_)) } else { outcome == Outcome::Unsat };
                agrees.then(|| (gated.model(), gated.certificate))
            };
            let Some((model, certificate)) = self.primary.wait_for(deadline, repeat)?.flatten() else {
                return Ok(grounds);
            };
            grounds.certificate = grounds.certificate.or(certificate.ok_or(NoCertificate::Partial));
            model
        };
        let candidate =
            last.candidate().and(self.engines.sought().flatten()).map(|passed| passed.counterexample.shown.clone());
        grounds.model = model.map(|model| Found { terms, scope, model, candidate });
        Ok(grounds)
    }
}
