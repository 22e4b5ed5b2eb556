//! The tunable numbers of the search. None of them bears on soundness.

use std::time::Duration;

/// What the search for a total model may spend.
#[derive(Clone, Copy)]
pub struct Budget {
    pub time: Duration,
    pub refinements: usize,
}

/// Where `sat` depends on a total model.
pub const MODEL_NEEDED: Budget = Budget { time: Duration::from_secs(4), refinements: 60 };
/// Where a class or a mark gives `sat` anyway, and the user waits only for better evidence.
pub const MODEL_WANTED: Budget = Budget { time: Duration::from_secs(1), refinements: 8 };

/// With more ground terms than this, a marked axiom is checked only when the model is asked for.
pub const LARGE_TERMS: usize = 400;
/// The same for the number of axioms. One with a pattern of its own counts three times, as no completion fits it.
pub const LARGE_AXIOMS: usize = 24;

/// The most instances of one axiom in a round. A round costs the solver a whole model, so few large ones are best.
pub const INSTANCES_PER_ROUND: usize = 500;
/// The most matches of an axiom over several numbers among which a round chooses.
pub const POOL_CAPACITY: usize = 100_000;
/// From this many variables of one sort on, an axiom has special cases.
pub const WIDE_AXIOM: usize = 4;
/// The most terms of one sort that equality splits are made for. They are quadratically many.
pub const SPLIT_TERMS: usize = 40;

/// The round in which the identity and its negation are tried. Most problems are decided before.
pub const SHORTCUT_ROUND: usize = 3;
/// With fewer ground terms than this, the rounds that such a shortcut saves are cheap.
pub const SHORTCUT_TERMS: usize = 30;
/// The round in which the axioms of one variable are sent at the problem's own arguments. A chain would otherwise
/// cost a round for each level.
pub const OWN_ARGUMENTS_ROUND: usize = 8;
/// The round in which they are sent at the arguments of the Psi-terms too.
pub const ALL_ARGUMENTS_ROUND: usize = 12;
/// The most instances that those axioms may stand for.
pub const LINEAR_INSTANCES: u128 = 50_000;
/// Up to this many instances are all sent, once the rounds have cost the solver `TIME_PER_INSTANCE` for each.
pub const FEW_INSTANCES: u32 = 5000;
/// About what the solver needs for an instance that it gets with all others.
pub const TIME_PER_INSTANCE: Duration = Duration::from_micros(100);

/// The ranges for small integers, in turn. A wider one takes the solver longer to refute than all instances do.
pub const SMALL_RANGES: [std::ops::RangeInclusive<i64>; 3] = [0..=1, -1..=2, -3..=4];
/// The time for the ranges after the first, on top of `LATER_RANGES_FACTOR` times what the first took. Refuting one can
/// be as hard as the whole problem.
pub const LATER_RANGES_TIME: Duration = Duration::from_millis(600);
pub const LATER_RANGES_FACTOR: u32 = 8;
/// The most instances that following a chain leads to in one round.
pub const FOLLOWED_INSTANCES: usize = 20_000;
/// The most terms that a refinement adds to cover a finite domain.
pub const COVERING_TERMS: usize = 400;

/// The calls of recursive functions that the first unfolding adds. Each later one doubles their number.
pub const FIRST_UNFOLDINGS: usize = 4;
/// The most such calls.
pub const UNFOLDINGS: usize = 20_000;
/// The most calls of a recursion that was not shown to end. Only a refutation can come of them.
pub const UNPROVED_UNFOLDINGS: usize = 64;
/// The refinement after which closed forms are tried. Most tables are found before.
pub const TEMPLATE_REFINEMENT: usize = 2;
/// The time after which no further template is taken up.
pub const TEMPLATE_TIME: Duration = Duration::from_millis(600);
/// The most elements of a sort in a small universe. Refuting a size is a pigeonhole problem for the solver.
pub const UNIVERSE_SIZE: usize = 12;
/// The time that small universes get at first. After that they get `UNIVERSE_SHARE` of the engine's time.
pub const UNIVERSE_SLICE: Duration = Duration::from_millis(150);
pub const UNIVERSE_SHARE: f64 = 0.1;
/// The time that they get when the engine has nothing else left to try.
pub const UNIVERSE_LAST_TIME: Duration = Duration::from_secs(2);

/// The most instances that the presolver takes. Each costs it about a kilobyte.
pub const PRESOLVER_INSTANCES: usize = 200_000;
/// Its most conflicts. It forgets no clause, so a real solver is better at a long search.
pub const PRESOLVER_CONFLICTS: u64 = 100_000;
/// The conflicts after which it looks whether it has been paused or cancelled.
pub const PRESOLVER_SLICE: u64 = 200;
/// With at most this many instances for each ground term, it leaves them all to the solver in `ALL_ARGUMENTS_ROUND`.
pub const INSTANCES_PER_TERM: u128 = 4;
/// The filter presolves a problem with more local instances than this. A solver finds its way through fewer by itself.
pub const PRESOLVED_INSTANCES: u128 = 10_000;
/// The time that the filter spends on it at most, as the solver cannot start before.
pub const PRESOLVED_TIME: Duration = Duration::from_secs(3);

/// The round in which a chain is searched for inherited properties. It has to come before the solver has all instances.
pub const INHERITING_ROUND: usize = 3;
/// The fewest levels of such a chain. The solver takes a shorter one in less time than the proofs need.
pub const INHERITING_LEVELS: usize = 4;
/// The most instances of a property in one proof, or as lemmas on one function.
pub const INHERITED_INSTANCES: usize = 2000;
