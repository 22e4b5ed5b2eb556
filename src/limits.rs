//! The tunable numbers, each with its reason. None of them bears on soundness.
//!
//! `LTE_PREP_LIMITS="name=value,..."` sets them for a run, and `no-NAME` in that list switches a technique off. A name that ends in `_work` is a budget of work, given as the
//! milliseconds that it takes on a quiet machine. No clock measures it.

use std::sync::LazyLock;

const VARIABLE: &str = "LTE_PREP_LIMITS";

/// The limits of this process. The programs call `check` first, so only the library passes over a faulty setting.
pub static LIMITS: LazyLock<Limits> = LazyLock::new(|| from_environment().unwrap_or_default());

/// Why the variable cannot be read, if it cannot.
pub fn check(techniques: &[&str]) -> Result<(), String> {
    let limits = from_environment().map_err(|cause| format!("{VARIABLE}: {cause}"))?;
    match limits.off.iter().find(|name| !techniques.contains(&name.as_str())) {
        Some(name) => {
            Err(format!("{VARIABLE}: there is no technique `{name}`; the techniques are {}", techniques.join(", ")))
        }
        None => Ok(()),
    }
}

fn from_environment() -> Result<Limits, String> {
    Limits::parse(&std::env::var_os(VARIABLE).unwrap_or_default().to_string_lossy())
}

macro_rules! limits {
    ($($(#[$reason:meta])* $name:ident = $default:expr;)*) => {
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub struct Limits {
            $($(#[$reason])* pub $name: usize,)*
            /// The techniques that are switched off.
            off: Vec<String>,
        }

        impl Default for Limits {
            fn default() -> Limits {
                Limits { $($name: $default,)* off: Vec::new() }
            }
        }

        impl Limits {
            fn rows(&mut self) -> Vec<(&'static str, &mut usize)> {
                vec![$((stringify!($name), &mut self.$name),)*]
            }
        }
    };
}

limits! {
    // The matcher

    /// The most instances of one axiom in a round. A round costs the solver a whole model, so few large ones are best.
    instances_per_round = 500;
    /// The most matches of an axiom over several numbers among which a round chooses.
    pool_capacity = 100_000;
    /// From this many variables of one sort on, an axiom has special cases.
    wide_axiom = 4;
    /// The most terms of one sort that equality splits are made for. They are quadratically many.
    split_terms = 40;

    // Second opinions. Their first budgets stand in `opinion/table.rs`.

    /// How often each is heard, and by what factor its work or its axioms grow from one time to the next.
    opinion_rounds = 3;
    opinion_growth = 4;
    /// A problem with fewer terms than this gets that much less work, down to a sixteenth.
    opinion_full_size = 1000;
    /// The least budget of an opinion. Starting its solver costs as much.
    opinion_least_work = 30;
    /// The most terms of the Psi closure that the lazy engine takes as an opinion.
    opinion_closure_terms = 2000;

    // Instances outward from the goal. An instance costs 4, and the rows that end in `_cost` come on top.

    /// The instances of the first round. A later one has one more for each `directed_growth` that the solver has.
    directed_batch = 30;
    directed_growth = 4;
    /// The first budget of one round's check.
    directed_patience_work = 25;
    /// How much dearer than the cheapest the instances of one round may be.
    directed_window_cost = 8;
    /// For each step from the goal to a hypothesis.
    directed_fact_cost = 2;
    /// For each fourfold of an axiom's rank in relevance.
    directed_rank_cost = 2;
    /// For each doubling of an axiom's instances.
    directed_fatigue_cost = 1;
    /// For a trigger that is not among the axiom's patterns, if it has any.
    directed_derived_cost = 4;
    /// For no trigger at all, if the axiom has one.
    directed_blind_cost = 4;
    /// For each variable that no trigger binds, and that takes any term of its sort.
    directed_choice_cost = 5;
    /// For a trigger that is not a pattern, if the model has none of the axiom's rarest symbols.
    directed_foreign_cost = 10;
    /// For each variable that is solved for.
    directed_solving_cost = 2;
    /// For each further term of a trigger.
    directed_join_cost = 1;
    /// For every four new terms in an instance.
    directed_term_cost = 2;
    /// For an instance that the model gives no value. One that it makes false is sure to change it.
    directed_open_cost = 4;
    /// How often the solver is told the value of a product or the like at some arguments, before it gets the operator.
    directed_refinements = 8;
    /// For each earlier such lemma, and for the operator.
    directed_pinning_cost = 1;
    directed_exact_cost = 16;
    /// The round in which non-linear axioms are tried at zero.
    directed_zero_round = 6;
    /// The most steps of matching for one trigger in one round, and for one that leaves a variable.
    directed_steps = 4000;
    directed_blind_steps = 400;
    /// The most for all of the latter together.
    directed_blind_round_steps = 10_000;

    // When rounds drag on

    /// The round in which the identity and its negation are tried. Most problems are decided before.
    identity_round = 3;
    /// With fewer ground terms than this, the rounds that the identity saves are cheap.
    identity_terms = 30;
    /// The round in which the axioms of one variable are sent at the problem's own arguments. A chain would otherwise
    /// cost a round for each level.
    own_arguments_round = 8;
    /// The most instances that those axioms may stand for.
    linear_instances = 50_000;
    /// The round in which a chain is searched for inherited properties.
    inheriting_round = 3;
    /// The fewest levels of such a chain. The solver takes a shorter one in less time than the proofs need.
    inheriting_levels = 4;
    /// The most instances of a property in one proof, or as lemmas on one function.
    inherited_instances = 2000;

    // Small models

    /// For the ranges after the first, on top of `later_ranges_factor` times what the first took. Refuting one can be as
    /// hard as the whole problem.
    later_ranges_work = 600;
    later_ranges_factor = 8;
    /// The most instances that following a chain leads to in one round.
    followed_instances = 20_000;
    /// The most elements of a sort in a small universe. Refuting a size is a pigeonhole problem for the solver.
    universe_size = 12;
    /// What small universes get at first. After that they get one part in `universe_share` of the engine's work.
    universe_work = 150;
    universe_share = 10;
    /// What they get when the engine has nothing else left to try.
    last_universe_work = 2000;

    // Classes

    /// The most components of a lexicographic measure.
    measure_components = 4;
    /// The most known points that are sorted by an order of the base theory.
    sorted_points = 200;
    /// The most rows of a table from which the values that a frame axiom forces are guessed.
    frame_rows = 16;
    /// The most bounds whose midpoints are tried as a value within them all.
    witness_bounds = 8;
    /// The most instances of one lower axiom that the proof of a side condition uses.
    lower_instances = 2000;
    /// How often the user's patterns are matched against the terms that their matches have led to.
    pattern_rounds = 4;
    /// The pipe proves the side conditions for each way to switch this many conditional axioms on or off. Further
    /// ones it leaves whole.
    varied_conditions = 4;

    // Total models

    /// For a question that has no budget of its own, such as one about a value.
    question_work = 2000;
    /// For the proof of a side condition or of a lemma.
    proof_work = 1000;
    /// For the search for a total model where `sat` depends on one, and the most refinements in it.
    needed_model_work = 4000;
    needed_model_refinements = 60;
    /// The same where a class gives `sat` anyway, and the user waits only for better evidence.
    wanted_model_work = 1000;
    wanted_model_refinements = 8;
    /// The same where a mark does. Assertions that hold, and what a round costs anyway, take nothing from it.
    marks_work = 60;
    /// For the check of one assertion there, however many stand beside it.
    mark_check_work = 10;
    /// The most unfoldings of recursive definitions in one evaluation.
    evaluated_unfoldings = 50_000;
    /// A quantifier over at most this many tuples of elements becomes a conjunction.
    expanded_tuples = 64;
    /// A definition that grows by more subterms than this, when the symbols in it are expanded, is folded.
    definition_growth = 200;
    /// An assertion over at most this many tuples of elements is evaluated at each.
    enumerated_tuples = 4096;
    /// A longer chain is left as its tables if its classes give `sat`. Each level's definition repeats those below it, for
    /// us and for the solver that checks it.
    completed_levels = 32;
    /// The most completions that are tried on one partial model.
    completions = 12;
    /// For an assertion whose turn comes when the search's work is spent. One that is hard must not excuse the others.
    late_check_work = 100;
    /// The refinement after which closed forms and small universes are tried. Most tables are found before.
    table_refinements = 2;
    /// After this much no further template is taken up.
    templates_work = 600;
    /// For finding one set of coefficients. A template that fits is found at once.
    coefficients_work = 120;
    /// The most sets of coefficients that are tried for one template.
    template_candidates = 10;
    /// The most arguments of a function whose products make a template.
    template_factors = 3;
    /// The most values of a partial model that one question takes from the solver.
    asked_values = 1000;
    /// The terms that later checks may always add before the arena is made anew, to drop those that were popped.
    spare_terms = 20_000;
    /// The most arguments of a monotone function of which the matcher tries all pairs. Beyond it, it tries neighbours.
    all_pairs = 4096;
    /// The deepest Psi-term that gets a dummy assertion of its own.
    separate_depth = 50;
    /// The most terms that an axiom hands down by a rule each.
    separate_rules = 100;
    /// The most rows of a table that the gate's solver copies for each application. Beyond it, it is told the rows.
    copied_rows = 128;

    // Recursion

    /// The calls of recursive functions that the first unfolding adds. Each later one doubles their number.
    first_unfoldings = 4;
    /// The most such calls.
    unfoldings = 20_000;
    /// The most calls of a recursion that was not shown to end. Only a refutation can come of them.
    unproved_unfoldings = 64;

    // The gate

    /// For each question about a model, and for a refutation that needs the solver's own instances.
    gate_work = 2000;
    /// For each question about a model that has a class or a mark behind it. Only the evidence depends on the answer.
    supported_gate_work = 500;
    /// For each try at refuting a `sat` that rests on a class or a mark, as our own check has not finished.
    contradicting_work = 50;

    // The presolver

    /// The most instances that it takes. Each costs it about a kilobyte.
    presolver_instances = 200_000;
    /// Its most conflicts. It forgets no clause, so a real solver is better at a long search.
    presolver_conflicts = 100_000;
    /// The conflicts after which it looks whether it has been paused or cancelled.
    presolver_slice = 200;
    /// After this many rounds it leaves all instances to the solver, if there are at most `instances_per_term` for each
    /// ground term.
    presolver_rounds = 12;
    instances_per_term = 4;
    /// The most arguments of a `distinct`, which becomes a literal for each pair.
    presolver_distinct = 64;
    /// How deep a formula is flattened into clauses before its parts get variables. A shared part is flattened each time.
    presolver_flattening = 4;
    /// The most cycles that one final check looks for. Each can cost a walk through all comparisons.
    presolver_cycles = 32;
    /// The conflicts before the first restart. Later intervals follow Luby's sequence.
    presolver_restart = 64;
    /// The filter presolves a problem with more local instances than this. A solver finds its way through fewer by itself.
    presolved_instances = 10_000;
    /// What the filter spends on it at most, as the solver cannot start before.
    presolved_work = 3000;

    // Counterexamples

    /// With 1, no other contestant runs beside the search, so that no proof can hide its faults from a test.
    counterexamples_alone = 0;
    /// The first length of ranges and depth of recursions. Most bugs show at three cells.
    first_bound = 3;
    /// The last one. Each bound costs a true goal one refutation, and those grow fast.
    last_bound = 6;
    /// A range between two numerals is written out up to this length.
    literal_range = 128;
    /// A numeral beyond this bounds a machine type and not an index.
    index_numeral = 4096;
    /// The size of numbers that is preferred where the bound is too small for one.
    modest_number = 100;
    /// The formulas that one bound may make ground. Nested ranges and branching recursions multiply.
    grounded_formulas = 100_000;
    /// The models that one bound may read.
    counterexample_rounds = 60;
    /// The instances of one bound.
    counterexample_instances = 20_000;
    /// The steps of matching or enumeration for one quantifier in one round.
    matching_steps = 100_000;
    /// Terms of an earlier generation than this are matched as they stand, which saves a round for each.
    eager_generations = 2;
    /// How many generations of terms there may be beyond the bound. A recursion on a sequence takes one for each cell.
    spare_generations = 4;
    /// The solver's work for one model.
    counterexample_work = 1500;
    /// Its work to refute the whole script at a candidate's values. A good candidate costs all of it.
    pinned_work = 25;
    /// The gate's work on each assertion, for a small counterexample.
    candidate_gate_work = 500;
    /// With more axioms set aside than this, tables with a default are no model of them all, and are not tried as one.
    tabled_axioms = 8;
    /// How often the axioms that refute a candidate are brought back.
    refuted_candidates = 3;

    // Axioms, their closure, and the passes

    clause_product = 32;
    axiom_clauses = 1024;
    /// Distributing `or` over `and` stops at this many axioms from one formula.
    axiom_pieces = 64;
    /// The most combinations of the patterns of nested quantifiers.
    combined_patterns = 16;
    /// The most instances that an axiom over finite sorts is expanded to.
    finite_instances = 4096;
    /// The most matches of one rule in one pass.
    closure_matches = 2_000_000;
    /// The most formulas on one symbol that are tried together.
    macro_candidates = 6;
    /// A definition stays an axiom if it has more subterms than this once it is expanded, so that a chain cannot blow up.
    macro_size = 2000;
    /// A constant in more formulas than this does not tie a fact to the goal.
    relevance_common_constant = 12;
    /// No more formulas than this are ranked by their share. Each step looks at all that are left.
    ranked_axioms = 512;
    /// The most triggers of one kind, and the most solutions for one variable.
    directed_triggers = 6;
    /// The most cases into which the body of a quantifier is cut.
    range_cases = 16;
    /// The most triggers of several terms that are made for one law.
    joined_triggers = 2;

    // The race. Times are in milliseconds. A contestant gets time in proportion to its weight, and its handicap counts as
    // used before it starts.

    /// How long the solver runs before the script is read. Most checks end by then, and cost nothing extra.
    head_start = 100;
    /// The same on a script with marks, which say that the user expects the engines to be needed.
    marked_head_start = 30;
    /// How long the engines run before the solver is asked, if one of them won the last check. A solver that loses in
    /// mid-check has to be restarted, which costs more than this wait.
    favourite_head_start = 100;
    /// That of the lazy engine, which decides the most, is 100.
    solver_weight = 100;
    /// On marked axioms the solver seldom wins once its head start is over.
    marked_solver_weight = 40;
    /// For those who win few races that `lazy` would not: `hybrid` or `eager`, and under marks the searches for preludes.
    late_weight = 10;
    late_handicap = 1000;
    /// Easy problems are over before the search for a small model starts.
    small_model_handicap = 100;
    /// For the search outward from the goal, and for the other second opinions together.
    opinion_weight = 250;
    /// They leave an easy problem to `lazy`.
    opinion_handicap = 20;
    /// For an engine whose verdict is before the gate, which seldom refuses.
    gate_weight = 5000;
    /// The search for a small counterexample ends by itself, mostly within a tenth of a second.
    counterexample_handicap = 60;
    /// Its weight where the user has asked for counterexamples.
    wanted_counterexample_weight = 400;
    /// How long a contestant runs before the shares are looked at again. Each change costs two signals.
    slice = 20;
    /// Without a time limit, how long one side goes on after the other has given up, as either may never end.
    grace = 10_000;
    /// The same for the engines behind a stand-in, on a script without marks. That client never asked for them.
    stand_in_grace = 2000;
    /// Behind a stand-in, grace takes at most this part of the client's limit, and half of what is left of it. Clients
    /// take an answer that comes near their limit for a timeout.
    limit_divisor = 4;
    /// Each failure on the same axioms divides a stand-in's grace by this. A client sends many goals on one theory.
    grace_divisor = 4;
    /// After this many, the client is kept waiting only now and then.
    failures_before_giving_up = 3;
    /// How long the solver has to confirm an engine's verdict, for a question that only it can answer.
    replay = 5000;
    /// How long cancelled engines are heard at the deadline.
    last_call = 50;
    /// Under a resource limit, the engines together may spend this many times as much.
    work_factor = 8;
    /// Under `--deterministic`, what the solver may do before the engines. It cannot run beside them, so this is more than
    /// a head start in a race.
    counted_head_start_work = 500;
    /// The same if an engine won the last check.
    counted_head_start_after_loss_work = 100;
}

impl Limits {
    pub fn is_off(&self, technique: &str) -> bool {
        self.off.iter().any(|name| name == technique)
    }

    fn parse(settings: &str) -> Result<Limits, String> {
        let mut limits = Limits::default();
        for setting in settings.split([',', ' ']).filter(|setting| !setting.is_empty()) {
            if let Some(technique) = setting.strip_prefix("no-") {
                limits.off.push(technique.to_owned());
                continue;
            }
            let mut rows = limits.rows();
            let (name, value) = setting.split_once('=').unwrap_or((setting, ""));
            let Some((_, row)) = rows.iter_mut().find(|(known, _)| *known == name) else {
                let all = Vec::from_iter(rows.iter().map(|(name, value)| format!("{name}={value}")));
                return Err(format!("there is no limit `{name}`; the limits are {}", all.join(", ")));
            };
            let count: u32 = value.parse().map_err(|_| format!("`{name}` needs a count, as in `{name}={row}`"))?;
            **row = count as usize;
        }
        Ok(limits)
    }
}

#[cfg(test)]
mod tests {
    use super::Limits;

    #[test]
    fn a_setting_changes_its_own_row_and_a_faulty_one_is_named() {
        let expected = Limits { unfoldings: 7, wide_axiom: 0, ..Limits::default() };
        assert_eq!(Limits::parse("unfoldings=7, wide_axiom=0"), Ok(expected));
        assert_eq!(Limits::parse(""), Ok(Limits::default()));
        assert!(Limits::parse("unfolding=7").unwrap_err().starts_with("there is no limit `unfolding`; the limits are"));
        for faulty in ["wide_axiom", "wide_axiom=-1", "wide_axiom=99999999999"] {
            assert_eq!(Limits::parse(faulty).unwrap_err(), "`wide_axiom` needs a count, as in `wide_axiom=4`");
        }
    }
}
