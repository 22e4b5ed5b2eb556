//! What runs in one of the race's slots: an engine, or a panel of second opinions.

use super::options::Options;
use crate::claim::Gated;
use crate::engine::{Outcome, Scope, SharedProblem, Stop};
use crate::opinion::{Brief, Contradiction, Library, Panel, Refutation, Wishes};
use crate::script::{Stack, assumptions};
use crate::smtlib::Command;
use crate::solver::{Dialect, SolverError, Task};
use crate::term::Terms;
use std::sync::Arc;

/// How an engine's work ends. It has no outcome if it had nothing to try.
pub type EngineResult = Result<Option<Outcome>, SolverError>;

/// One check, as the engines get it.
#[derive(Clone)]
pub struct Posed {
    pub terms: Arc<Terms>,
    pub scope: Scope,
    pub problem: Arc<SharedProblem>,
    pub wishes: Wishes,
}

pub struct Contender {
    /// Beside a panel it stays idle, and has no process.
    pub gated: Gated,
    pub panel: Option<Panel>,
    /// That of the panel's last `unsat`.
    pub refutation: Option<Refutation>,
    /// Set if the last refutation needs nothing but the library.
    pub contradiction: Option<Contradiction>,
}

/// What the script calls for beside a verdict.
pub fn wishes(options: &Options, stack: &Stack, check: Option<&Command>) -> Wishes {
    let settings = &stack.settings;
    let is_any_set = |names: &[&str]| names.iter().any(|name| settings.is_set(name));
    // Whether the solver instantiates by the triggers alone. cvc5 does unless it is told otherwise.
    let keeps_to_triggers = match options.dialect() {
        Dialect::Z3 => settings.value("smt.mbqi") == Some("false"),
        Dialect::Cvc5 => {
            options.manner().serves_verifier
                && !is_any_set(&["mbqi", "enum-inst", "full-saturate-quant", "finite-model-find"])
        }
        Dialect::Yices => false,
    };
    let library = match (keeps_to_triggers, options.manner().serves_verifier || options.engines_only) {
        (false, _) => Library::Ignored,
        (true, false) => Library::Noted,
        (true, true) => Library::NoProof,
    };
    let core = is_any_set(&["produce-unsat-cores", "unsat-core", "dump-unsat-cores"])
        || check.is_some_and(|check| !assumptions(check).is_empty());
    Wishes { core, library }
}

impl Contender {
    pub fn new(gated: Gated, panel: Option<Panel>) -> Contender {
        Contender { gated, panel, refutation: None, contradiction: None }
    }

    pub fn search(&mut self, posed: Posed, task: &Arc<Task>) -> EngineResult {
        let Posed { terms, scope, problem, wishes } = posed;
        self.refutation = None;
        self.contradiction = None;
        if let Some(panel) = &mut self.panel {
            task.checkpoint()?;
            self.refutation = panel.refute(&Brief::new(&terms, scope, wishes), task)?;
            self.contradiction = self.refutation.as_mut().and_then(|refutation| refutation.contradiction.take());
            return Ok(self.refutation.is_some().then_some(Outcome::Unsat));
        }
        if !self.gated.worker.takes_part(&terms, &scope) {
            return Ok(None);
        }
        task.checkpoint()?;
        let outcome = match self.gated.worker.prepare(&terms, scope, &problem) {
            Ok(problem) => match self.gated.solve(&problem, task) {
                Err(SolverError::Cancelled | SolverError::OutOfWork) if task.work_left().is_some() => {
                    Outcome::Unknown(Stop::OutOfWork)
                }
                result => result?,
            },
            Err(endless) => Outcome::Unknown(endless.into()),
        };
        if outcome == Outcome::Unsat && wishes.library != Library::Ignored {
            self.contradiction = wishes.library.settle(Contradiction::of_engine(&self.gated.worker, task))?;
        }
        Ok(Some(outcome))
    }
}
