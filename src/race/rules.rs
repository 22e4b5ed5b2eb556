//! The race's rows of `limits`, as times and shares.

use crate::limits::LIMITS;
use std::sync::LazyLock;
use std::time::Duration;

/// A number that depends on whether the script has marks. A mark says that the user expects the engines to be needed.
#[derive(Clone, Copy, Debug)]
pub struct ByMarks<T> {
    pub marked: T,
    pub unmarked: T,
}

impl<T> ByMarks<T> {
    pub fn get(self, has_marks: bool) -> T {
        if has_marks { self.marked } else { self.unmarked }
    }
}

/// A contestant's claim on the jobs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Share {
    /// It gets time in proportion to this.
    pub weight: f64,
    /// Time that counts as used before it starts, so that the others go first.
    pub handicap: Duration,
}

pub struct Rules {
    pub solver_head_start: ByMarks<Duration>,
    pub favourite_head_start: Duration,
    pub solver_weight: ByMarks<f64>,
    /// Behind a stand-in with several jobs. The solver keeps to the client's limits by the wall clock, so a pause could
    /// cost it a verdict.
    pub stand_in_solver_weight: f64,
    pub gate_weight: f64,
    pub lazy: Share,
    pub second: Share,
    pub small_model: Share,
    pub opinions: ByMarks<Share>,
    pub counterexample: ByMarks<Share>,
    pub wanted_counterexample: Share,
    pub slice: Duration,
    pub grace: Duration,
    pub stand_in_grace: Duration,
    pub limit_divisor: u32,
    pub grace_divisor: u32,
    pub failures_before_giving_up: u32,
    pub replay: Duration,
    pub last_call: Duration,
    pub work_factor: u64,
    pub counted_head_start: Duration,
    pub counted_head_start_after_loss: Duration,
}

pub static RULES: LazyLock<Rules> = LazyLock::new(|| {
    let millis = |count: usize| Duration::from_millis(count as u64);
    let weight = |percent: usize| percent.max(1) as f64 / 100.0;
    let share = |percent: usize, handicap: usize| Share { weight: weight(percent), handicap: millis(handicap) };
    let late = share(LIMITS.late_weight, LIMITS.late_handicap);
    Rules {
        solver_head_start: ByMarks { marked: millis(LIMITS.marked_head_start), unmarked: millis(LIMITS.head_start) },
        favourite_head_start: millis(LIMITS.favourite_head_start),
        solver_weight: ByMarks { marked: weight(LIMITS.marked_solver_weight), unmarked: weight(LIMITS.solver_weight) },
        stand_in_solver_weight: 1e6,
        gate_weight: weight(LIMITS.gate_weight),
        lazy: share(100, 0),
        second: late,
        small_model: share(100, LIMITS.small_model_handicap),
        opinions: ByMarks { marked: late, unmarked: share(LIMITS.opinion_weight, LIMITS.opinion_handicap) },
        counterexample: ByMarks { marked: late, unmarked: share(100, LIMITS.counterexample_handicap) },
        wanted_counterexample: share(LIMITS.wanted_counterexample_weight, 0),
        slice: millis(LIMITS.slice.max(1)),
        grace: millis(LIMITS.grace),
        stand_in_grace: millis(LIMITS.stand_in_grace),
        limit_divisor: LIMITS.limit_divisor.max(1) as u32,
        grace_divisor: LIMITS.grace_divisor.clamp(1, 16) as u32,
        failures_before_giving_up: LIMITS.failures_before_giving_up.clamp(1, 8) as u32,
        replay: millis(LIMITS.replay),
        last_call: millis(LIMITS.last_call),
        work_factor: LIMITS.work_factor as u64,
        counted_head_start: millis(LIMITS.counted_head_start_work),
        counted_head_start_after_loss: millis(LIMITS.counted_head_start_after_loss_work),
    }
});
