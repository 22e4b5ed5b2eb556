//! The search for a model in which each uninterpreted sort has at most 1, 2, 3, ... elements.
//!
//! It is the lazy loop with other triggers: each variable ranges over constants for the elements, and every term of
//! their sort is assumed to equal one of them. A size that fails says nothing about the problem.

use super::ground_solver::{GroundSolver, Source};
use super::lazy::{Matcher, Sent};
use super::{Problem, Tuning, candidate};
use crate::extension::Extension;
use crate::instantiate::{Eager, GroundTerms};
use crate::limits::LIMITS;
use crate::model::Model;
use crate::solver::{Answer, Program, SolverError, Task, Work, work};
use crate::term::{OrderedMap, Sort, Term};
use rustc_hash::FxHashMap;
use std::ops::ControlFlow;
use std::sync::Arc;

pub struct Universes {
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

impl Universes {
    /// `None` unless every variable ranges over an uninterpreted sort or over a few values.
    pub fn new(original: &Problem, program: &Program) -> Option<Universes> {
        let terms = &original.terms;
        let extension = Extension::over_elements(terms, &original.scope.assertions)?;
        let mut ground = GroundTerms::default();
        extension.terms.iter().for_each(|&term| ground.insert(terms, term, true));
        let tuning = Tuning::new(&[]);
        let mut solver = GroundSolver::new(terms, program, tuning);
        solver.add_harmless(extension.ground.iter().map(|&(_, formula)| formula));
        ground.all.iter().for_each(|&term| solver.watch(term));
        let vars = extension.schemes.iter().flat_map(|scheme| &scheme.axiom.vars);
        let elements = vars
            .map(|&var| terms.sort(var))
            .filter(|&sort| terms.is_declared(sort))
            .map(|sort| (sort, Vec::new()))
            .collect();
        let problem = Problem {
            terms: Arc::clone(terms),
            scope: original.scope.clone(),
            extension: Arc::new(extension),
            ground: ground.clone(),
        };
        let matcher = Matcher::new(&problem, tuning);
        let mut universes =
            Universes { problem, matcher, solver, ground, elements, size: 0, assumption: Term::TRUE, restricted: 0 };
        universes.grow();
        Some(universes).filter(|universes| !universes.elements.is_empty())
    }

    fn grow(&mut self) {
        let terms = &*self.problem.terms;
        for (&sort, elements) in &mut self.elements {
            let element = terms.fresh_constant("element", sort);
            elements.push(element);
            self.ground.insert(terms, element, false);
            self.solver.watch(element);
        }
        (self.size, self.assumption, self.restricted) = (self.size + 1, terms.fresh_constant("size", Sort::BOOL), 0);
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

    /// Goes on until the task has done `end` of work. Returns a model that satisfies all instances at its elements.
    pub fn search(&mut self, task: &Arc<Task>, end: Work) -> Result<Option<Model>, SolverError> {
        while task.work() < end && self.size <= LIMITS.universe_size {
            self.restrict_terms();
            let session = self.solver.session(task)?;
            let budget = end.saturating_sub(task.work()) + work::millis(LIMITS.universe_work);
            if session.check_within(&[self.assumption], Some(budget))? != Answer::Sat {
                if !self.solver.program.dialect.survives_failed_assumptions() {
                    self.solver.resend();
                }
                self.grow();
                continue;
            }
            let Problem { terms, scope, extension, .. } = &self.problem;
            let mut candidate = candidate::read(terms, &mut self.solver, &self.ground, task, false)?;
            let sent =
                Sent { has: &|instance| self.solver.formulas.contains_key(&instance), parts: &self.solver.parts };
            let mut found = self.matcher.violations(&self.problem, &self.ground, &sent, &mut candidate, task, false)?;
            let eager = Eager::new(terms, extension, &self.ground);
            for scheme in found
                .unmatched
                .iter()
                .map(|&index| &extension.schemes[index])
                .filter(|scheme| eager.total([*scheme]) <= LIMITS.linear_instances as u128)
            {
                let _: ControlFlow<()> = eager.instances(scheme, &scheme.axiom.vars, &mut |instance| {
                    found.instances.insert(instance, 0);
                    ControlFlow::Continue(())
                });
            }
            if found.instances.into_keys().filter(|&instance| self.solver.add(instance, Source::Harmless)).count() == 0
            {
                let structure =
                    candidate::with_composites(terms, &mut self.solver, &self.ground, task, candidate.structure)?;
                self.size = usize::MAX;
                return Ok(Some(Model::new(terms, extension, &self.ground, &structure, &scope.declared)));
            }
        }
        Ok(None)
    }
}
