//! The tunable numbers of a race, each with its reason.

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
    /// How long the solver runs before the script is read. Most checks end by then, and cost nothing extra.
    pub solver_head_start: ByMarks<Duration>,
    /// How long the engines run before the solver is asked, if one of them won the last check. A solver that loses in
    /// mid-check has to be restarted, which costs more than this wait.
    pub favourite_head_start: Duration,
    /// The solver's weight. On marked axioms it seldom wins once its head start is over.
    pub solver_weight: ByMarks<f64>,
    /// The solver's weight behind a stand-in with several jobs. It keeps to the client's limits by the wall clock, so
    /// a pause could cost it a verdict.
    pub stand_in_solver_weight: f64,
    /// The lazy engine decides the most, and is the unit of the weights.
    pub lazy: Share,
    /// `hybrid` or `eager`. It wins few races that `lazy` would not, and its form is costly to write.
    pub second: Share,
    /// The search for a small model. Easy problems are over before it starts.
    pub small_model: Share,
    /// The search outward from the goal, and the other second opinions together. They leave an easy problem to `lazy`.
    /// A mark says that it is the better bet on a hard one too.
    pub directed: ByMarks<Share>,
    pub opinions: ByMarks<Share>,
    /// The search for a small counterexample. It ends by itself, mostly within a tenth of a second.
    pub counterexample: Share,
    /// The same where the user has asked for counterexamples.
    pub wanted_counterexample: Share,
    /// How long a contestant runs before the shares are looked at again. Each change costs two signals.
    pub slice: Duration,
    /// Without a time limit, how long one side goes on after the other has given up, as either may never end.
    pub grace: Duration,
    /// The same for the engines behind a stand-in, on a script without marks. That client never asked for them.
    pub stand_in_grace: Duration,
    /// Behind a stand-in, grace takes at most this part of the client's limit, and half of what is left of it. Clients
    /// take an answer that comes near their limit for a timeout.
    pub limit_divisor: u32,
    /// Each failure on the same axioms divides a stand-in's grace by this. A client sends many goals on one theory.
    pub grace_divisor: u32,
    /// After this many, the client is kept waiting only now and then.
    pub failures_before_giving_up: u32,
    /// How long the solver has to confirm an engine's verdict, for a question that only it can answer.
    pub replay: Duration,
    /// How long cancelled engines are heard at the deadline. One that was only improving its model has a verdict.
    pub last_call: Duration,
    /// Under a resource limit, the engines together may spend this many times as much.
    pub work_factor: u64,
    /// Under `--deterministic`, the time whose work the solver may do before the engines. It cannot run beside them, so
    /// this is longer than a head start in a race.
    pub counted_head_start: Duration,
    /// The same if an engine won the last check.
    pub counted_head_start_after_loss: Duration,
}

const fn millis(count: u64) -> Duration {
    Duration::from_millis(count)
}

const LATE: Share = Share { weight: 0.1, handicap: millis(1000) };

pub const RULES: Rules = Rules {
    solver_head_start: ByMarks { marked: millis(30), unmarked: millis(100) },
    favourite_head_start: millis(100),
    solver_weight: ByMarks { marked: 0.4, unmarked: 1.0 },
    stand_in_solver_weight: 1e6,
    lazy: Share { weight: 1.0, handicap: Duration::ZERO },
    second: Share { weight: 0.1, handicap: millis(1000) },
    small_model: Share { weight: 1.0, handicap: millis(100) },
    directed: ByMarks { marked: LATE, unmarked: Share { weight: 2.5, handicap: millis(20) } },
    opinions: ByMarks { marked: LATE, unmarked: Share { weight: 2.5, handicap: millis(20) } },
    counterexample: Share { weight: 1.0, handicap: millis(60) },
    wanted_counterexample: Share { weight: 4.0, handicap: Duration::ZERO },
    slice: millis(20),
    grace: millis(10_000),
    stand_in_grace: millis(2000),
    limit_divisor: 4,
    grace_divisor: 4,
    failures_before_giving_up: 3,
    replay: millis(5000),
    last_call: millis(50),
    work_factor: 8,
    counted_head_start: millis(500),
    counted_head_start_after_loss: millis(100),
};
