//! One engine with its solver: from the first formulas to a verdict, and the questions that follow it.

mod answers;
mod conclude;
mod ranges;
mod supply;
mod unfold;

pub use ranges::SmallModels;

use super::universes::Universes;
use crate::engine::candidate::{self, Candidate};
use crate::engine::ground_solver::GroundSolver;
use crate::engine::lazy::{Matcher, Sent};
use crate::engine::{
    Endless, Engine, Lemma, Outcome, Problem, Sat, Scope, SharedProblem, Stats, Stop, Tuning, core, small,
};
use crate::instantiate::{Eager, GroundTerms};
use crate::limits::LIMITS;
use crate::rewrite::Form;
use crate::solver::{Answer, Program, Prover, SolverError, Task, Work, work};
use crate::term::{Term, Terms};
use ranges::SmallSearch;
use std::sync::Arc;

type Step<T> = Result<T, SolverError>;

pub struct Worker {
    pub engine: Engine,
    tuning: Tuning,
    strict: bool,
    pub small_models: SmallModels,
    solver: GroundSolver,
    pub prover: Prover,
    run: Option<Run>,
}

/// The state of one check.
struct Run {
    problem: Arc<Problem>,
    task: Arc<Task>,
    ground: GroundTerms,
    /// How many of the solver's parts have been searched for deferred terms.
    parts_seen: usize,
    matcher: Option<Matcher>,
    /// Set during the search for a small model.
    small_search: Option<SmallSearch>,
    /// Whether the solver has every local instance, or formulas that imply them.
    is_complete: bool,
    /// The axioms that the solver has in full.
    delegated: Vec<bool>,
    /// Literals to assume, from the last to the first, each as long as it is satisfiable.
    preferences: Vec<Term>,
    lazy_rounds: usize,
    lemmas: Vec<Lemma>,
    refinements: usize,
    /// How many calls of recursive functions have become ground terms.
    unfolded: usize,
    has_tried_templates: bool,
    /// The search for a small universe, once it was asked whether one suits, and the time that it has had.
    universes: Option<Option<Universes>>,
    in_universes: Work,
    /// The task's work at which the search for a total model ends.
    end: Option<Work>,
    /// The best answer so far.
    best: Option<Sat>,
    /// The first failure of a model that the classes and marks stood for.
    refuted: Option<Stop>,
    /// For each axiom, how many instances the solver has got.
    instances: Vec<usize>,
    stats: Stats,
}

impl Worker {
    pub fn new(terms: &Arc<Terms>, program: &Program, engine: Engine, tuning: Tuning, strict: bool) -> Worker {
        Worker {
            engine,
            tuning,
            strict,
            small_models: SmallModels::Never,
            solver: GroundSolver::new(terms, program, tuning),
            prover: Prover::new(terms, program),
            run: None,
        }
    }

    pub fn program(&self) -> &Program {
        &self.solver.program
    }

    pub fn stats(&self) -> Stats {
        self.run.as_ref().map_or_else(Stats::default, |run| run.stats)
    }

    pub fn problem(&self) -> Option<&Arc<Problem>> {
        self.run.as_ref().map(|run| &run.problem)
    }

    /// Whether it has anything to try on these assertions.
    pub fn takes_part(&self, terms: &Terms, scope: &Scope) -> bool {
        self.small_models != SmallModels::Only || small::suits(terms, scope)
    }

    /// The problem as this worker needs it.
    pub fn prepare(&self, terms: &Arc<Terms>, scope: Scope, shared: &SharedProblem) -> Result<Arc<Problem>, Endless> {
        match self.small_models {
            SmallModels::Never => Problem::shared(terms, scope, shared),
            SmallModels::First | SmallModels::Only => Problem::deferring(terms, scope, shared).map(Arc::new),
        }
    }

    /// Decides a problem, reusing what earlier checks left with the solver.
    pub fn solve(&mut self, problem: &Arc<Problem>, task: &Arc<Task>) -> Step<Outcome> {
        self.solver.enter(problem);
        self.prover.task = Arc::clone(task);
        let mut run = Run {
            problem: Arc::clone(problem),
            task: Arc::clone(task),
            ground: problem.ground.clone(),
            parts_seen: 0,
            matcher: None,
            small_search: None,
            is_complete: false,
            delegated: vec![false; problem.extension.schemes.len()],
            preferences: Vec::new(),
            lazy_rounds: 0,
            lemmas: Vec::new(),
            refinements: 0,
            unfolded: 0,
            has_tried_templates: false,
            universes: None,
            in_universes: 0,
            end: None,
            best: None,
            refuted: None,
            instances: vec![0; problem.extension.schemes.len()],
            stats: Stats::default(),
        };
        let outcome = self.start(&mut run).and_then(|()| self.search(&mut run));
        (run.stats.solver, run.stats.own) = (task.in_solver(), task.used().saturating_sub(task.in_solver()));
        let counts = problem.extension.schemes.iter().zip(&run.instances).filter(|(_, count)| **count > 0);
        run.stats.busiest = counts.max_by_key(|(_, count)| **count).map(|(scheme, _)| scheme.axiom.line);
        run.stats.instances = run.instances.iter().sum();
        let best = run.best.as_ref().map(|sat| Outcome::Sat(sat.evidence));
        self.run = Some(run);
        match outcome {
            Err(error @ SolverError::Failed(_)) => Err(error),
            Ok(unknown @ Outcome::Unknown(_)) => Ok(best.unwrap_or(unknown)),
            Err(SolverError::Rejected(text)) => Ok(best.unwrap_or(Outcome::Unknown(Stop::Rejected(text)))),
            Err(error) => best.ok_or(error),
            verdict => verdict,
        }
    }

    /// The main loop: steps 4 to 7 of a check, as `docs/architecture.md` numbers them. `Problem::new` and `start` have
    /// done the first three.
    fn search(&mut self, run: &mut Run) -> Step<Outcome> {
        loop {
            match self.check(run)? {
                Answer::Sat => {}
                Answer::Unsat => return Ok(Outcome::Unsat),
                Answer::Unknown => return Ok(Outcome::Unknown(Stop::SolverUnknown(self.program().dialect))),
            }
            let mut candidate =
                candidate::read(&run.problem.terms, &mut self.solver, &run.ground, &run.task, self.tuning.cores)?;
            if self.instantiate(run, &mut candidate)? {
                if run.best.is_some() && run.end.is_some_and(|end| run.task.work() > end) {
                    return Err(SolverError::OutOfWork);
                }
                self.lose_patience(run)?;
            } else if let Some(outcome) = self.conclude(run, candidate)? {
                return Ok(outcome);
            }
        }
    }

    /// Asks the solver, and again for each preference that it does not grant.
    fn check(&mut self, run: &mut Run) -> Step<Answer> {
        loop {
            run.stats.rounds += 1;
            self.widen(run)?;
            self.take_on_deferred(run)?;
            let session = self.solver.session(&run.task)?;
            let (preference, has_verdict) = (run.preferences.last().copied(), run.best.is_some());
            let allowed = run.small_search.as_ref().and_then(|small_search| small_search.end);
            let end = if has_verdict { run.end } else { allowed };
            let budget = end.map(|end| end.saturating_sub(run.task.work()));
            let budget =
                budget.map(|left| if has_verdict { left.max(work::millis(LIMITS.late_check_work)) } else { left });
            match session.check_within(preference.as_slice(), budget) {
                Err(SolverError::OutOfWork) if !has_verdict && end.is_some() => self.release(run)?,
                Ok(Answer::Unsat | Answer::Unknown) if preference.is_some() => {
                    run.preferences.pop();
                    if !self.program().dialect.survives_failed_assumptions() {
                        self.solver.resend();
                    }
                }
                answer => return answer,
            }
        }
    }

    /// Adds instances that the solver's model violates. Returns whether there were any.
    fn instantiate(&mut self, run: &mut Run, candidate: &mut Candidate) -> Step<bool> {
        let problem = Arc::clone(&run.problem);
        let terms = &*problem.terms;
        let matcher = run.matcher.get_or_insert_with(|| Matcher::new(&problem, self.tuning));

        let at_numbers = run.small_search.is_some();
        let sent = Sent { has: &|instance| self.solver.formulas.contains_key(&instance), parts: &self.solver.parts };
        let mut found = matcher.violations(&problem, &run.ground, &sent, candidate, &run.task, at_numbers)?;
        if candidate.is_refuted || found.instances.keys().any(|instance| self.solver.formulas.contains_key(instance)) {
            return Err(SolverError::Rejected(format!(
                "{}'s model violates its own assertions",
                self.program().dialect.name()
            )));
        }
        if self.tuning.cores
            && found.instances.len() > 1
            && !found.instances.keys().any(|&instance| terms.has_binder(instance))
        {
            let instances = Vec::from_iter(found.instances.keys().copied());
            instances.iter().for_each(|&instance| self.solver.watch(instance));
            if let Some(core) =
                core::of_instances(terms, self.solver.session(&run.task)?, &candidate.literals, &instances)?
            {
                found.instances = core.into_iter().map(|at| (instances[at], found.instances[at])).collect();
            }
        }
        if let Some(small_search) = &run.small_search {
            small_search.chain.follow(&problem, &candidate.structure, &mut found.instances, &run.task)?;
        }
        let mut added = false;
        for (instance, scheme) in found.instances {
            added |= self.add_if_taken(run, instance, scheme);
        }
        found.unmatched.dedup();
        Ok(added || (!found.unmatched.is_empty() && self.send_form(run, Form::Eager, &found.unmatched)?))
    }
}

impl Problem {
    /// The number of eager instances.
    pub fn eager_count(&self) -> u128 {
        Eager::new(&self.terms, &self.extension, &self.ground).total(&self.extension.schemes)
    }
}
