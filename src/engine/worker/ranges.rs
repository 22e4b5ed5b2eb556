//! Takes a worker through the ranges of the search for a small model.

use super::{Run, Step, Worker};
use crate::engine::small::{self, Chain};
use crate::limits::LIMITS;
use crate::solver::{SolverError, Work, work};

/// The ranges, in turn. A wider one takes the solver longer to refute than all instances do.
const RANGES: [std::ops::RangeInclusive<i64>; 3] = [0..=1, -1..=2, -3..=4];

/// What the lazy engine does about small models.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SmallModels {
    Never,
    First,
    /// It leaves the race if there is none, as another engine does the rest.
    Only,
}

/// Where the search stands.
pub(super) struct SmallSearch {
    pub chain: Chain,
    /// How many ranges have been taken up.
    ranges: usize,
    /// The task's work at which the ranges after the first are given up.
    pub end: Option<Work>,
}

impl Worker {
    pub(super) fn start_small(&mut self, run: &mut Run) {
        let is_wanted = self.small_models != SmallModels::Never && small::suits(&run.problem.terms, &run.problem.scope);
        run.small_search = is_wanted.then(|| SmallSearch { chain: Chain::new(&run.problem), ranges: 0, end: None });
    }

    /// Goes on to the next range if this one has no model.
    pub(super) fn widen(&mut self, run: &mut Run) -> Step<()> {
        let Some(small_search) = run.small_search.as_mut().filter(|_| run.preferences.is_empty()) else {
            return Ok(());
        };
        let Some(range) = RANGES.get(small_search.ranges) else { return self.release(run) };
        if small_search.ranges == 1 {
            small_search.end =
                Some(work::millis(LIMITS.later_ranges_work) + run.task.work() * LIMITS.later_ranges_factor as Work);
        }
        small_search.ranges += 1;
        let formula = small::bounds(&run.problem, range);
        self.prefer(run, &[formula]);
        Ok(())
    }

    /// Ends a search that has not led to a verdict.
    pub(super) fn release(&mut self, run: &mut Run) -> Step<()> {
        (run.small_search, run.preferences) = (None, Vec::new());
        if self.small_models == SmallModels::Only && run.best.is_none() { Err(SolverError::Cancelled) } else { Ok(()) }
    }
}
