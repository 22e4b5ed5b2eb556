//! The lazy loop: a ground solver offers a model, the matcher finds the instances that it violates, and the solver
//! gets them.

use super::matcher::{Matcher, Violations};
use super::{Problem, Step};
use crate::ground::candidate::Candidate;
use crate::instantiate::GroundTerms;
use crate::solver::Task;
use crate::term::Term;

/// What makes the models: the solver, the presolver, or the solver on a small universe.
pub trait Backend {
    /// A model of what it has been given, or `None` if there is none.
    fn model(&mut self) -> Step<Option<Candidate>>;
    fn view(&self) -> View<'_>;
    fn has(&self, instance: Term) -> bool;
    /// Takes on what a model lacks. Returns whether any of it was new.
    fn add(&mut self, found: Violations, candidate: &Candidate) -> Step<bool>;
}

/// What the matcher works on.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub problem: &'a Problem,
    pub ground: &'a GroundTerms,
    pub matcher: &'a Matcher,
    pub task: &'a Task,
    /// The subterms of the backend's formulas, as far as a new one costs it anything.
    pub parts: &'a indexmap::set::Slice<Term>,
    /// Whether a variable is replaced by the model's number, and not by the term that has it.
    pub at_numbers: bool,
}

/// A model of all local instances, or `None` if they are contradictory.
pub fn saturate(backend: &mut impl Backend) -> Step<Option<Candidate>> {
    while let Some(mut candidate) = backend.model()? {
        let view = backend.view();
        let found = view.matcher.violations(view, &|instance| backend.has(instance), &mut candidate)?;
        if !backend.add(found, &candidate)? {
            return Ok(Some(candidate));
        }
    }
    Ok(None)
}
