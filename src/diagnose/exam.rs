//! The diagnosis of one check: which questions are asked, in which order, and for how long.

use super::change::{self, Change};
use super::finding::{Finding, Fix, Kind};
use super::library::Roles;
use super::outline::Outline;
use super::proof::Proof;
use super::run::{Ending, Query, Run, Script};
use super::{contradiction, costly, counterexample, loops, missed, patterns, proof};
use crate::engine::Scope;
use crate::solver::{Program, SolverError, Task, Work};
use crate::term::Terms;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::{Duration, Instant};

pub type Step<T> = Result<T, SolverError>;

/// The parts of a check's time, as divisors: for the solver's own run, for any one search, and for the trial of a fix.
pub const OWN_SHARE: u32 = 4;
pub const SEARCH_SHARE: u32 = 5;
const TRIAL_SHARE: u32 = 10;

/// One check, as text and as terms.
pub struct Posed {
    pub script: Script,
    pub terms: Arc<Terms>,
    pub scope: Scope,
}

pub struct Exam<'a> {
    pub posed: &'a Posed,
    pub outline: &'a Outline,
    pub program: &'a Program,
    pub roles: Roles,
    timeout: Duration,
    start: Instant,
    /// What the solver does with the check as it is written.
    pub own: Run,
    /// The fixes so far, and what the solver does with them.
    pub changes: Vec<Change>,
    pub current: Run,
    /// Whether the goal is known to be true.
    pub is_true: bool,
    pub findings: Vec<Finding>,
    /// What else is known of a check that the solver does not prove.
    pub remark: Option<String>,
}

impl<'a> Exam<'a> {
    /// Runs the solver on the check as it is.
    pub fn new(posed: &'a Posed, program: &'a Program, timeout: Duration) -> Step<Exam<'a>> {
        let (start, outline) = (Instant::now(), &posed.script.outline);
        let own = posed.script.run(program, &Query { limit: timeout / OWN_SHARE, ..Query::default() })?;
        let is_true = own.ending == Ending::Unsat;
        let roles = Roles::new(outline, !posed.scope.text.assumptions.is_empty(), is_true);
        let (changes, current, findings) = (Vec::new(), own.clone(), Vec::new());
        Ok(Exam {
            posed,
            outline,
            program,
            roles,
            timeout,
            start,
            own,
            changes,
            current,
            is_true,
            findings,
            remark: None,
        })
    }

    /// `is_library_known` says that an earlier check has searched these axioms for a contradiction, and `has_values`
    /// that the caller has a counterexample or a candidate.
    pub fn conduct(&mut self, is_library_known: bool, has_values: bool) -> Step<()> {
        let (is_proved, all) = (self.own.ending == Ending::Unsat, self.roles.all.clone());
        let mut proof = match self.own.ending {
            Ending::Unsat => proof::of_solver(self)?,
            Ending::Unknown | Ending::Timeout if !has_values => proof::find(self, &all, proof::FIRST)?,
            _ => None,
        };
        let is_open = !is_proved && proof.is_none();
        let is_false = is_open && (has_values || counterexample::find(self)?);
        if is_open && !is_false {
            proof = proof::find(self, &all, proof::SECOND)?;
        }
        let mut is_vacuous = self.weigh(proof.as_ref())?;
        loops::find(self)?;
        patterns::find(self)?;
        costly::find(self, proof.as_ref())?;
        if is_false {
            return Ok(());
        }
        let is_explained = self.remark.is_some() || self.findings.iter().any(|own| own.kind != Kind::BadPattern);
        if proof.is_none() && !is_proved && !is_explained {
            if self.roles.library != all && !is_library_known {
                is_vacuous = contradiction::in_library(self)?;
            }
            if !is_vacuous {
                proof = proof::by_restarts(self, &all)?;
                is_vacuous = self.weigh(proof.as_ref())?;
            }
        }
        if is_vacuous && !is_proved {
            // The goal may be true all the same, and its own proof be missed.
            let is_own = |proof: &Proof| self.roles.goal.iter().any(|goal| proof.core.contains(goal));
            let other = if self.roles.goal.is_empty() { None } else { proof::find(self, &all, proof::MATCHING)? };
            proof = other.filter(is_own);
            if let Some(own) = &proof
                && contradiction::is_vacuous(self, own)?
            {
                proof = None;
            }
        }
        if let Some(proof) = proof.as_ref().filter(|_| !is_proved) {
            if self.current.ending != Ending::Unsat {
                missed::find(self, proof)?;
            }
            is_vacuous = is_vacuous || contradiction::in_hypotheses(self, proof)?;
        }
        if !is_vacuous && !is_library_known && (is_proved || is_explained) {
            contradiction::in_library(self)?;
        }
        Ok(())
    }

    /// Takes note of a refutation, and returns whether it is one of the library alone. No fix is to lead to that.
    fn weigh(&mut self, proof: Option<&Proof>) -> Step<bool> {
        let Some(proof) = proof else { return Ok(false) };
        let is_vacuous = contradiction::in_proof(self, proof)?;
        if !is_vacuous && !self.is_true {
            (self.is_true, self.remark) = (true, Some("its goal is true".to_owned()));
        }
        Ok(is_vacuous)
    }

    /// The cost up to which z3 makes an instance at once, and that up to which it makes one at all.
    pub fn thresholds(&self) -> (u32, u32) {
        let script = &self.posed.script;
        let value =
            |name: &str| script.setting(name).and_then(|value| value.parse::<f64>().ok()).map(|value| value as u32);
        let is_automatic = ["auto-config", "smt.auto-config"].iter().all(|name| script.setting(name) != Some("false"));
        let eager = value("smt.qi.eager-threshold").unwrap_or(if is_automatic { 5 } else { 10 });
        (eager, value("smt.qi.lazy-threshold").unwrap_or(20).max(eager))
    }

    pub fn solver(&self) -> &'static str {
        self.program.dialect.name()
    }

    /// One in so many parts of the check's time, as far as that is left.
    pub fn share(&self, divisor: u32) -> Duration {
        (self.timeout / divisor).min(self.timeout.saturating_sub(self.start.elapsed()))
    }

    pub fn is_over(&self) -> bool {
        self.share(1).is_zero()
    }

    /// A run that rejects more of the script than the solver's own counts for nothing.
    pub fn run(&self, query: &Query) -> Step<Run> {
        let run = self.posed.script.run(self.program, query)?;
        if run.errors.len() > self.own.errors.len() {
            log::debug!("diagnose: {:?}", run.errors);
            return Ok(Run::default());
        }
        Ok(run)
    }

    /// The time for a run that should do better than the solver's own.
    pub fn trial_limit(&self) -> Duration {
        let usual = if self.current.ending == Ending::Timeout { Duration::ZERO } else { self.current.time * 2 };
        self.share(TRIAL_SHARE).max(usual.min(self.share(OWN_SHARE)))
    }

    /// The solver alone, on the whole check with the fixes so far and these changes. Nothing, if they do not fit.
    pub fn trial(&self, changes: &[Change]) -> Step<Run> {
        let Some(changes) = change::merge(self.changes.iter().chain(changes)) else { return Ok(Run::default()) };
        self.run(&Query { changes: &changes, limit: self.trial_limit(), ..Query::default() })
    }

    /// Whether a run has ended in time, and has lost no proof.
    pub fn is_no_worse(&self, run: &Run) -> bool {
        match (self.current.ending, run.ending) {
            (Ending::Unsat | Ending::Sat, after) => after == self.current.ending,
            (Ending::Timeout, Ending::Timeout) => run.is_counted,
            (_, after) => after != Ending::Timeout,
        }
    }

    /// The first candidate whose run is good, unless a later one also proves a true goal. `grade` gives 0 to a good
    /// run, more to one that will do if there is no better, and nothing to the rest.
    pub fn best(
        &self,
        candidates: Vec<Change>,
        grade: impl Fn(&Run) -> Option<u32>,
    ) -> Step<Option<(Vec<Change>, Run)>> {
        let mut best: Option<((bool, u32), Change, Run)> = None;
        let start = Instant::now();
        for change in candidates {
            if self.is_over() || start.elapsed() > self.timeout / OWN_SHARE {
                break;
            }
            let run = self.trial(std::slice::from_ref(&change))?;
            let Some(grade) = grade(&run).filter(|_| self.is_no_worse(&run)) else { continue };
            let rank = (self.is_true && run.ending != Ending::Unsat, grade);
            if best.as_ref().is_none_or(|(other, ..)| rank < *other) {
                best = Some((rank, change, run));
            }
            if rank == (false, 0) {
                break;
            }
        }
        Ok(best.map(|(_, change, run)| (vec![change], run)))
    }

    /// Makes the changes of a trial part of all later ones.
    pub fn accept(&mut self, (changes, run): (Vec<Change>, Run)) -> Fix {
        let fix = Fix::new(change::merge(&changes).unwrap_or(changes), &self.current, &run);
        self.changes = change::merge(self.changes.iter().chain(&fix.changes)).unwrap_or_default();
        self.current = run;
        fix
    }

    /// Runs a search of our own within a budget and a share of the time. One that ends early has found nothing.
    pub fn search<T>(&self, work: Option<Work>, search: impl FnOnce(&Arc<Task>) -> Step<Option<T>>) -> Step<Option<T>> {
        if self.is_over() {
            return Ok(None);
        }
        let task = Arc::new(Task::with_budget(work));
        task.cancel_after(self.share(SEARCH_SHARE));
        match catch_unwind(AssertUnwindSafe(|| task.stop.run(|| search(&task)))) {
            Ok(Err(error @ SolverError::Missing(_))) => Err(error),
            Ok(Ok(found)) => Ok(found),
            Ok(Err(_)) | Err(_) => Ok(None),
        }
    }
}

/// Drops items, many at a time and from the end, while the rest suffices. `suffices` gives the items that it has needed.
pub fn shrink<T: Clone + PartialEq>(
    mut items: Vec<T>,
    mut suffices: impl FnMut(&[T]) -> Step<Option<Vec<T>>>,
) -> Step<Vec<T>> {
    let mut chunk = if items.len() > 8 { items.len() / 2 } else { 1 };
    while chunk > 0 {
        for dropped in items.clone().rchunks(chunk) {
            let rest = Vec::from_iter(items.iter().filter(|item| !dropped.contains(item)).cloned());
            if (1..items.len()).contains(&rest.len())
                && let Some(needed) = suffices(&rest)?
            {
                items = needed;
            }
        }
        chunk = if items.len() <= 8 && chunk > 1 { 1 } else { chunk / 2 };
    }
    Ok(items)
}
