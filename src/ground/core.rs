//! Unsat cores: over instances, to thin out a round (Jacobs' LIG_uc), and over the user's assertions.

use super::solver::{GroundSolver, Source};
use crate::extension::Assertion;
use crate::smtlib::Features;
use crate::solver::{Answer, Program, Session, SolverError, Task};
use crate::term::{OrderedMap, Sort, Term, Terms};
use std::sync::Arc;

fn selectors(terms: &Terms, formulas: &[Term]) -> Vec<Term> {
    formulas.iter().map(|&formula| terms.auxiliary("use", formula, Sort::BOOL)).collect()
}

/// The positions of the formulas that suffice for a contradiction with what the session holds, if there is one.
fn needed(terms: &Terms, session: &mut Session, formulas: &[Term]) -> Result<Option<Vec<usize>>, SolverError> {
    let selectors = selectors(terms, formulas);
    for (&selector, &formula) in selectors.iter().zip(formulas) {
        session.assert(terms.implies(selector, formula));
    }
    if session.check(&selectors)? != Answer::Unsat {
        return Ok(None);
    }
    let core = if selectors.is_empty() { Vec::new() } else { session.core(&selectors)? };
    Ok(Some((0..selectors.len()).filter(|&at| core.contains(&selectors[at])).collect()))
}

/// The papers' `cores`: keeps only the instances that contradict the literals of a model, if they do.
pub fn thin_out<Origin: Copy>(
    terms: &Terms,
    solver: &mut GroundSolver,
    task: &Arc<Task>,
    literals: &[Term],
    instances: &mut OrderedMap<Term, Origin>,
) -> Result<(), SolverError> {
    let formulas = Vec::from_iter(instances.keys().copied());
    if formulas.len() < 2 || formulas.iter().any(|&formula| terms.has_binder(formula)) {
        return Ok(());
    }
    solver.watch(&formulas);
    let session = solver.session(task)?;
    // What is declared inside the scope would be gone after it.
    for &term in literals.iter().chain(&selectors(terms, &formulas)) {
        session.introduce(term);
    }
    session.command("(push 1)");
    session.assert(terms.and(literals.iter().copied()));
    let core = needed(terms, session, &formulas);
    session.command("(pop 1)");
    if let Some(core) = core?.filter(|core| !core.is_empty()) {
        *instances = core.into_iter().map(|at| (formulas[at], instances[at])).collect();
    }
    Ok(())
}

/// Those of the `candidates`, by their index among the assertions, that the refutation in `solver` needs.
pub fn of_assertions(
    terms: &Arc<Terms>,
    assertions: &[Arc<Assertion>],
    solver: &GroundSolver,
    candidates: &[usize],
    task: &Arc<Task>,
) -> Result<Vec<usize>, SolverError> {
    if solver.formulas.values().any(|source| matches!(source, Source::AllAssertions)) {
        return Ok(candidates.to_vec());
    }
    let mut fixed = Vec::new();
    let mut parts: Vec<Vec<Term>> = vec![Vec::new(); candidates.len()];
    let positions: rustc_hash::FxHashMap<_, usize> =
        candidates.iter().enumerate().map(|(at, &index)| (Arc::as_ptr(&assertions[index]), at)).collect();
    for (&formula, source) in &solver.formulas {
        match source {
            Source::Assertion(assertion) if positions.contains_key(&Arc::as_ptr(assertion)) => {
                parts[positions[&Arc::as_ptr(assertion)]].push(formula);
            }
            _ => fixed.push(formula),
        }
    }
    let formulas: Vec<Term> = parts.into_iter().map(|parts| terms.and(parts)).collect();
    Ok(among(terms, &solver.program, task, &fixed, &formulas)?
        .map_or(candidates.to_vec(), |core| core.into_iter().map(|at| candidates[at]).collect()))
}

/// The positions of the `formulas` that suffice for a contradiction with the `fixed` ones, if there is one.
pub fn among(
    terms: &Arc<Terms>,
    program: &Program,
    task: &Arc<Task>,
    fixed: &[Term],
    formulas: &[Term],
) -> Result<Option<Vec<usize>>, SolverError> {
    let mut session = Session::start(terms, program, task)?;
    session.begin(
        Features::of(terms, fixed.iter().chain(formulas).copied()),
        "(set-option :produce-unsat-assumptions true)",
    );
    for &formula in fixed {
        session.assert(formula);
    }
    needed(terms, &mut session, formulas)
}
