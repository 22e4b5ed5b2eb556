//! One engine with its solver: a search for each check, and the questions that follow its verdict.

use super::search::Search;
use super::state::{Settings, State};
use super::supply::Supply;
use super::techniques::ranges;
use super::{Endless, Engine, Lemma, Outcome, Problem, Sat, Scope, SharedProblem, SmallModels, Stats, Tuning};
use crate::extension::Symbol;
use crate::ground::core;
use crate::ground::{GroundSolver, Source};
use crate::limits::LIMITS;
use crate::solver::{Program, Prover, SolverError, Task};
use crate::term::{Fun, FunKind, OrderedMap, Term, Terms};
use std::sync::Arc;

pub struct Worker {
    pub engine: Engine,
    tuning: Tuning,
    strict: bool,
    pub small_models: SmallModels,
    solver: GroundSolver,
    pub prover: Prover,
    last: Option<Finished>,
}

/// What is kept of a check.
struct Finished {
    problem: Arc<Problem>,
    delegated: Vec<bool>,
    sat: Option<Sat>,
    lemmas: Vec<Lemma>,
    stats: Stats,
}

impl Worker {
    pub fn new(terms: &Arc<Terms>, program: &Program, engine: Engine, tuning: Tuning, strict: bool) -> Worker {
        let (solver, prover) = (GroundSolver::new(terms, program, tuning.cores), Prover::new(terms, program));
        Worker { engine, tuning, strict, small_models: SmallModels::Never, solver, prover, last: None }
    }

    pub fn program(&self) -> &Program {
        &self.solver.program
    }

    pub fn stats(&self) -> Stats {
        self.last.as_ref().map_or_else(Stats::default, |last| last.stats)
    }

    pub fn problem(&self) -> Option<&Arc<Problem>> {
        self.last.as_ref().map(|last| &last.problem)
    }

    /// Whether it has anything to try on these assertions.
    pub fn takes_part(&self, terms: &Terms, scope: &Scope) -> bool {
        self.small_models != SmallModels::Only || ranges::suits(terms, scope)
    }

    /// The problem as this worker needs it.
    pub fn prepare(&self, terms: &Arc<Terms>, scope: Scope, shared: &SharedProblem) -> Result<Arc<Problem>, Endless> {
        match self.small_models {
            SmallModels::Never => Problem::shared(terms, scope, shared),
            SmallModels::First | SmallModels::Only => Problem::deferring(terms, scope, shared).map(Arc::new),
        }
    }

    /// Decides a problem, reusing what earlier checks left with the solver.
    pub fn solve(&mut self, problem: &Arc<Problem>, task: &Arc<Task>) -> Result<Outcome, SolverError> {
        let Worker { engine, tuning, strict, small_models, .. } = *self;
        let state = State::new(
            Settings { engine, program: self.program().clone(), tuning, strict, small_models },
            problem,
            task,
        );
        let (axioms, terms) = (problem.extension.schemes.len(), problem.ground.all.len());
        log::info!(target: &state.label, "starts on {axioms} axioms and {terms} ground terms");
        self.prover.task = Arc::clone(task);
        let mut search = Search::new(state, Supply::new(&mut self.solver, problem), &mut self.prover);
        let outcome = search.outcome();
        let Search { state, supply, lemmas, winner, .. } = search;
        match &outcome {
            Ok(Outcome::Sat(evidence)) => log::info!(target: &state.label, "sat by {winner}, {}", evidence.name()),
            Ok(Outcome::Unsat) => log::info!(target: &state.label, "unsat by {winner}"),
            Ok(Outcome::Unknown(stop)) => log::info!(target: &state.label, "gives up: {stop}"),
            Err(error) => log::debug!(target: &state.label, "ends: {error}"),
        }
        let stats = Stats {
            rounds: supply.rounds,
            instances: supply.tally.total(),
            own: task.used().saturating_sub(task.in_solver()),
            solver: task.in_solver(),
            busiest: supply.tally.busiest(problem),
            by: matches!(outcome, Ok(Outcome::Sat(_) | Outcome::Unsat)).then_some(winner),
        };
        self.last =
            Some(Finished { problem: state.problem, delegated: state.delegated, sat: state.best, lemmas, stats });
        outcome
    }

    /// After `sat`: the model with its ledger.
    pub fn sat(&self) -> Option<&Sat> {
        self.last.as_ref()?.sat.as_ref()
    }

    /// After `unsat`: the formulas that contradict each other.
    pub fn formulas(&self) -> &OrderedMap<Term, Source> {
        &self.solver.formulas
    }

    /// The lemmas whose instances are the formulas from `Source::AllAssertions`, each after those that it rests on.
    pub fn inherited(&self) -> &[Lemma] {
        self.last.as_ref().map_or(&[], |last| &last.lemmas)
    }

    /// After `sat`: the value of a closed term, in keeping with all earlier answers. `declared` are the script's symbols.
    pub fn value(&mut self, term: Term, declared: &[Fun]) -> Result<Option<Term>, SolverError> {
        let Some(Finished { problem, delegated, sat: Some(Sat { model, .. }), .. }) = &mut self.last else {
            return Ok(None);
        };
        let (terms, extension) = (&*problem.terms, &problem.extension);
        // A function that was defined after the check has no definition in the model.
        let is_unknown = |fun: Fun| {
            terms.fun(fun).kind == FunKind::Defined
                && !model.definitions.contains_key(&Symbol::Fun(fun))
                && !model.constants.contains_key(&fun)
        };
        if terms.subterms([term]).iter().filter_map(|&part| terms.uninterpreted(part)).any(is_unknown) {
            return Ok(None);
        }
        for &fun in declared {
            model.declare(terms, fun);
        }
        // The solver's own model extends the tables of the symbols whose axioms it has in full.
        for _ in 0..LIMITS.asked_values {
            let Some(application) = model.first_guess(terms, term) else { break };
            let Some((symbol, args)) = Symbol::of(terms, application) else { break };
            let Some(group) = extension.group_of.get(&symbol).map(|&group| &extension.groups[group]) else { break };
            let is_delegated = delegated.contains(&true)
                && group.schemes.iter().all(|&scheme| delegated[scheme])
                && (!group.schemes.is_empty() || !delegated.contains(&false));
            if !is_delegated || !args.iter().all(|&arg| is_plain(terms, arg)) {
                break;
            }
            match self.solver.last_values(&[application]).as_deref() {
                Some(&[value]) if is_plain(terms, value) => {
                    model.definition(terms, symbol).table.insert(args.to_vec(), value)
                }
                _ => break,
            };
        }
        model.value(terms, &mut self.prover, term)
    }

    /// After `unsat`: those of the assertions at these indices that the refutation needs.
    pub fn core(&self, candidates: &[usize], task: &Arc<Task>) -> Result<Vec<usize>, SolverError> {
        let Some(problem) = self.problem() else { return Ok(candidates.to_vec()) };
        core::of_assertions(&problem.terms, &problem.scope.assertions, &self.solver, candidates, task)
    }

    /// The consequences of the assertions that the solver has been given. After `unsat` they contradict each other,
    /// together with the lemmas of `Extension::ground`.
    pub fn lemmas(&self) -> Vec<Term> {
        self.solver
            .formulas
            .iter()
            .filter(|(_, source)| !matches!(source, Source::Harmless))
            .map(|(&formula, _)| formula)
            .collect()
    }
}

/// Whether a term is a value that the solver and the model spell alike.
fn is_plain(terms: &Terms, value: Term) -> bool {
    terms.is_value(value) && !terms.component_sorts(terms.sort(value)).into_iter().any(|sort| terms.is_declared(sort))
}
