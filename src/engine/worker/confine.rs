//! Takes a worker through the ranges of the search for a small model.

use super::{Run, Step, Worker};
use crate::engine::small::{self, Chain};
use crate::solver::SolverError;
use std::time::Duration;

/// The ranges after the first get this time, and this multiple of what the first took. Refuting one can be as hard as
/// the whole problem.
const ALLOWANCE: (Duration, u32) = (Duration::from_millis(250), 8);

/// What the lazy engine does about small models.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SmallModels {
    Never,
    First,
    /// It leaves the race if there is none, as another engine does the rest.
    Only,
}

/// Where the search stands.
pub(super) struct Confinement {
    pub chain: Chain,
    /// How many ranges have been taken up.
    ranges: usize,
    /// When the ranges after the first are given up, on the lane's clock.
    pub deadline: Option<Duration>,
}

impl Worker {
    pub(super) fn confine(&mut self, run: &mut Run) {
        let is_wanted = self.small_models != SmallModels::Never && small::suits(&run.problem.terms, &run.problem.scope);
        run.confinement = is_wanted.then(|| Confinement { chain: Chain::new(&run.problem), ranges: 0, deadline: None });
    }

    /// Goes on to the next range if this one has no model.
    pub(super) fn widen(&mut self, run: &mut Run) -> Step<()> {
        let Some(confinement) = run.confinement.as_mut().filter(|_| run.wishes.is_empty()) else { return Ok(()) };
        let Some(&range) = small::RANGES.get(confinement.ranges) else { return self.release(run) };
        if confinement.ranges == 1 {
            confinement.deadline = Some(ALLOWANCE.0 + run.lane.used() * ALLOWANCE.1);
        }
        confinement.ranges += 1;
        let formula = small::confinement(&run.problem, range);
        self.wish(run, &[formula]);
        Ok(())
    }

    /// Ends a search that has not led to a verdict.
    pub(super) fn release(&mut self, run: &mut Run) -> Step<()> {
        (run.confinement, run.wishes) = (None, Vec::new());
        if self.small_models == SmallModels::Only && run.best.is_none() { Err(SolverError::Cancelled) } else { Ok(()) }
    }
}
