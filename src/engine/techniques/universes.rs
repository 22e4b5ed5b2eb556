//! The search for a model in which each uninterpreted sort has at most 1, 2, 3, ... elements.
//!
//! It is the lazy loop with other triggers: each variable ranges over constants for the elements, and every term of
//! their sort is assumed to equal one of them. A size that fails says nothing about the problem.

use super::{Moment, Proposal, State, Step, Stop, Technique};
use crate::engine::matcher::{Matcher, Violations};
use crate::engine::rounds::{Backend, View, saturate};
use crate::engine::{Halt, Problem, Tuning};
use crate::extension::Extension;
use crate::ground::candidate::{self, Candidate};
use crate::ground::{GroundSolver, Source};
use crate::instantiate::{Eager, GroundTerms};
use crate::limits::LIMITS;
use crate::model::Model;
use crate::solver::{Answer, Prover, SolverError, Task, Work, work};
use crate::term::{OrderedMap, Sort, Term};
use rustc_hash::FxHashMap;
use std::ops::ControlFlow;
use std::sync::Arc;

#[derive(Default)]
pub struct Universes {
    /// Made at the first turn, and kept for the later ones.
    sizes: Option<Sizes>,
    is_done: bool,
    spent: Work,
}

impl Technique for Universes {
    fn is_due(&self, moment: Moment, state: &State) -> bool {
        let is_its_turn = match moment {
            Moment::Incomplete(..) => state.completions > LIMITS.table_refinements,
            Moment::LastCall(..) => true,
            _ => false,
        };
        is_its_turn && !self.is_done && state.best.is_none() && !state.has_delegated()
    }

    fn propose(&mut self, moment: Moment, state: &State, _: &mut Prover) -> Step<Vec<Proposal>> {
        let start = state.task.work();
        let Some(mut sizes) = self.sizes.take().or_else(|| Sizes::new(state)) else {
            self.is_done = true;
            return Ok(Vec::new());
        };
        let share = work::millis(LIMITS.universe_work) + start / LIMITS.universe_share.max(1) as Work;
        let is_last = matches!(moment, Moment::LastCall(..));
        sizes.end =
            start + if is_last { work::millis(LIMITS.last_universe_work) } else { share.saturating_sub(self.spent) };
        let found = saturate(&mut sizes).and_then(|found| found.map(|candidate| sizes.total(candidate)).transpose());
        self.spent += state.task.work() - start;
        self.is_done = found.is_ok();
        self.sizes = Some(sizes);
        match found {
            Ok(model) => Ok(Vec::from_iter(model.map(|model| Proposal::Model(Box::new(model))))),
            Err(Halt::Stop(_) | Halt::Solver(SolverError::OutOfWork | SolverError::Rejected(_))) => Ok(Vec::new()),
            Err(error) => Err(error),
        }
    }
}

struct Sizes {
    task: Arc<Task>,
    /// The task's work at which this turn ends.
    end: Work,
    problem: Problem,
    matcher: Matcher,
    solver: GroundSolver,
    /// The problem's ground terms, which count as derived, and the elements.
    ground: GroundTerms,
    elements: OrderedMap<Sort, Vec<Term>>,
    size: usize,
    /// The literal under which the terms are kept to the elements, and how many of the solver's parts are.
    assumption: Term,
    restricted: usize,
}

impl Sizes {
    /// `None` unless every variable ranges over an uninterpreted sort or over a few values.
    fn new(state: &State) -> Option<Sizes> {
        let (terms, scope) = (Arc::clone(&state.problem.terms), state.problem.scope.clone());
        let extension = Arc::new(Extension::over_elements(&terms, &scope.assertions)?);
        let sorts = extension.schemes.iter().flat_map(|scheme| &scheme.axiom.vars).map(|&var| terms.sort(var));
        let elements =
            OrderedMap::from_iter(sorts.filter(|&sort| terms.is_declared(sort)).map(|sort| (sort, Vec::new())));
        if elements.is_empty() {
            return None;
        }
        let mut ground = GroundTerms::default();
        for &term in extension.terms.iter() {
            ground.insert(&terms, term, true);
        }
        let mut solver = GroundSolver::new(&terms, &state.settings.program, false);
        solver.add_harmless(extension.ground.iter().map(|&(_, formula)| formula));
        solver.watch(&ground.all);
        let problem = Problem { terms, scope, extension, ground: ground.clone() };
        let (task, matcher) = (Arc::clone(&state.task), Matcher::new(&problem, Tuning::new(&[])));
        let (assumption, restricted) = (Term::TRUE, 0);
        let mut sizes =
            Sizes { task, end: 0, problem, matcher, solver, ground, elements, size: 0, assumption, restricted };
        sizes.grow();
        Some(sizes)
    }

    fn grow(&mut self) {
        let terms = &*self.problem.terms;
        for (&sort, elements) in &mut self.elements {
            let element = terms.fresh_constant("element", sort);
            elements.push(element);
            self.ground.insert(terms, element, false);
            self.solver.watch(&[element]);
        }
        self.size += 1;
        self.assumption = terms.fresh_constant("size", Sort::BOOL);
        self.restricted = 0;
    }

    fn restrict_terms(&mut self) {
        let terms = &*self.problem.terms;
        let mut formulas = Vec::new();
        let mut named: FxHashMap<Sort, usize> = FxHashMap::default();
        for &part in self.solver.parts[self.restricted..].iter().filter(|&&part| terms.is_ground(part)) {
            let Some(elements) = self.elements.get(&terms.sort(part)) else { continue };
            // The elements can be numbered in the order in which the problem's own terms name them.
            let is_own = self.restricted == 0 && self.problem.ground.all.contains(&part);
            let count = if is_own {
                *named.entry(terms.sort(part)).and_modify(|count| *count += 1).or_insert(1)
            } else {
                self.size
            };
            formulas.push(terms.implies(
                self.assumption,
                terms.or(elements.iter().take(count).map(|&element| terms.eq(part, element))),
            ));
        }
        self.solver.add_harmless(formulas);
        self.restricted = self.solver.parts.len();
    }

    fn total(&mut self, Candidate { mut structure, .. }: Candidate) -> Step<Model> {
        let Problem { terms, scope, extension, .. } = &self.problem;
        candidate::add_composites(terms, &mut self.solver, &self.ground, &self.task, &mut structure)?;
        Ok(Model::new(terms, extension, &self.ground, &structure, &scope.declared))
    }
}

impl Backend for Sizes {
    fn model(&mut self) -> Step<Option<Candidate>> {
        while self.size <= LIMITS.universe_size {
            let left = self.end.checked_sub(self.task.work()).ok_or(Stop::OutOfWork)?;
            self.restrict_terms();
            let budget = left + work::millis(LIMITS.universe_work);
            if self.solver.check(&self.task, Some(self.assumption), Some(budget))? == Answer::Sat {
                return Ok(Some(candidate::read(&self.problem.terms, &mut self.solver, &self.ground, &self.task)?));
            }
            self.grow();
        }
        Ok(None)
    }

    fn view(&self) -> View<'_> {
        let Sizes { problem, ground, matcher, task, solver, .. } = self;
        View { problem, ground, matcher, task, parts: solver.parts.as_slice(), at_numbers: false }
    }

    fn has(&self, instance: Term) -> bool {
        self.solver.formulas.contains_key(&instance)
    }

    fn add(&mut self, found: Violations, _: &Candidate) -> Step<bool> {
        let before = self.solver.formulas.len();
        self.solver.add_harmless(found.instances.into_keys());
        let eager = Eager::new(&self.problem.terms, &self.problem.extension, &self.ground);
        for scheme in found.unmatched.into_iter().map(|axiom| &self.problem[axiom]) {
            if eager.total([scheme]) <= LIMITS.linear_instances as u128 {
                let _: ControlFlow<()> = eager.instances(scheme, &scheme.axiom.vars, &mut |instance| {
                    self.solver.add(instance, Source::Harmless);
                    ControlFlow::Continue(())
                });
            }
        }
        Ok(self.solver.formulas.len() > before)
    }
}
