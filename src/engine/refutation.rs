//! The ground formulas that contradict each other, for a certificate.

use super::ground_solver::Source;
use super::{Engine, Outcome, Problem, Scope, Tuning, Worker, core};
use crate::extension::{Extension, Journal, Origin};
use crate::instantiate::GroundTerms;
use crate::solver::{Program, SolverError, Task};
use crate::term::{OrderedSet, Term, Terms};
use std::sync::Arc;

pub struct Refutation {
    /// The assertions without their axioms, and the facts about arrays that go with them.
    pub ground: Vec<Term>,
    /// The instances that the contradiction needs. An axiom that the solver had in full has no substitution.
    pub instances: Vec<(Origin, Term)>,
}

/// Runs the lazy engine with a journal, whoever has won the race: the others leave the instances to the solver.
pub fn refute(
    terms: &Arc<Terms>,
    scope: Scope,
    program: &Program,
    task: &Arc<Task>,
) -> Result<Option<Refutation>, SolverError> {
    let (journal, mut extension) = (Arc::new(Journal::default()), Extension::new(terms, &scope.assertions));
    extension.schemes.iter_mut().for_each(|scheme| scheme.axiom.journal = Some(Arc::clone(&journal)));
    let Ok(problem) = Problem::closed_by(terms, Arc::new(extension), scope, GroundTerms::new) else { return Ok(None) };
    let problem = Arc::new(problem);
    let mut worker = Worker::new(terms, program, Engine::Lazy, Tuning { lemmas: false, ..Tuning::new(&[]) }, true);
    if worker.solve(&problem, task)? != Outcome::Unsat {
        return Ok(None);
    }
    let ground: OrderedSet<Term> =
        problem.extension.ground.iter().map(|&(_, formula)| formula).filter(|&formula| formula != Term::TRUE).collect();
    let with_origin = |(&formula, source): (&Term, &Source)| {
        let Source::Assertion(assertion) = source else { return None };
        let in_full = || Some(Origin { line: assertion.axioms.first()?.line, substitution: Vec::new() });
        Some((journal.origin(formula).or_else(in_full)?, formula)).filter(|_| !ground.contains(&formula))
    };
    let instances: Vec<(Origin, Term)> = worker.solver().formulas.iter().filter_map(with_origin).collect();
    let (ground, formulas) = (Vec::from_iter(ground), Vec::from_iter(instances.iter().map(|&(_, formula)| formula)));
    let Some(needed) = core::among(terms, program, task, &ground, &formulas)? else { return Ok(None) };
    Ok(Some(Refutation { ground, instances: needed.into_iter().map(|at| instances[at].clone()).collect() }))
}
