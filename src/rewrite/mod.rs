//! The forms in which axioms go to a solver. Each formula is a consequence of its axiom, or says nothing.

mod doubts;
mod patterns;
mod purify;

pub use doubts::{beside_marks, own_doubts, pass_on};
pub use patterns::flat_form;
pub use purify::Purifier;

use crate::extension::{Extension, Range, Scheme};
use crate::instantiate::{Eager, GroundTerms};
use crate::term::{Op, Term, Terms};
use std::ops::ControlFlow;

/// The most instances in the forms `eager`, `hybrid` and `purified`.
pub const MAX_INSTANCES: u128 = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// Flat and linear, with a pattern, and restricted to the ground terms by guards if so asked.
    Patterns {
        guards: bool,
    },
    /// Instances for the variables below functions. The rest stays quantified.
    Hybrid,
    Eager,
}

#[derive(Clone, Debug, thiserror::Error)]
#[error(
    "this would make {0} instances, above the limit of {MAX_INSTANCES}; use `--emit patterns`, or `solve --engine lazy`"
)]
pub struct TooManyInstances(pub u128);

pub struct Rewriter<'a> {
    terms: &'a Terms,
    extension: &'a Extension,
    ground: &'a GroundTerms,
    pub eager: Eager<'a>,
    expands_arrays: bool,
    is_dormant: bool,
}

impl<'a> Rewriter<'a> {
    pub fn new(terms: &'a Terms, extension: &'a Extension, ground: &'a GroundTerms) -> Rewriter<'a> {
        Rewriter {
            terms,
            extension,
            ground,
            eager: Eager::new(terms, extension, ground),
            expands_arrays: false,
            is_dormant: false,
        }
    }

    /// Has an axiom that reads an array instantiated where it would be guarded.
    pub fn expanding_arrays(self, expands_arrays: bool) -> Rewriter<'a> {
        Rewriter { expands_arrays, ..self }
    }

    /// Has each axiom written with a pattern that nothing matches. A solver then turns to it only if it finds a model
    /// of the ground formulas, and is not drowned in instances before it has looked at them.
    pub fn dormant(self, is_dormant: bool) -> Rewriter<'a> {
        Rewriter { is_dormant, ..self }
    }

    fn form_of(&self, scheme: &Scheme, form: Form) -> Form {
        let reads_array =
            || self.terms.open_subterms(scheme.axiom.body).iter().any(|&term| self.terms.op(term) == Op::Select);
        if self.expands_arrays && form == (Form::Patterns { guards: true }) && reads_array() {
            Form::Hybrid
        } else {
            form
        }
    }

    /// The variables that a form replaces by ground terms.
    fn replaced(&self, scheme: &Scheme, form: Form) -> Vec<Term> {
        match self.form_of(scheme, form) {
            Form::Patterns { .. } => Vec::new(),
            Form::Hybrid => self.guarded(scheme),
            Form::Eager => scheme.axiom.vars.clone(),
        }
    }

    /// The variables that have to be kept to ground terms. A solver ends on the others by itself: they are of an
    /// uninterpreted sort and stand below predicates only.
    fn guarded(&self, scheme: &Scheme) -> Vec<Term> {
        let (terms, trigger) = (self.terms, &scheme.trigger);
        let is_guarded = |var: &Term| {
            let below_function =
                trigger.atoms.iter().any(|atom| atom.args.contains(var) && !atom.symbol.is_base_predicate(terms));
            below_function || !terms.is_declared(terms.sort(*var)) || trigger.ranged.contains(&(*var, Range::Stable))
        };
        trigger.variables(terms).into_iter().filter(is_guarded).collect()
    }

    /// Counts the instances without making them, and refuses too many.
    pub fn count<'s>(
        &self,
        schemes: impl IntoIterator<Item = &'s Scheme>,
        form: Form,
    ) -> Result<u128, TooManyInstances> {
        let counts = schemes.into_iter().map(|scheme| self.eager.count(scheme, &self.replaced(scheme, form)));
        let count = counts.fold(0, u128::saturating_add);
        if count > MAX_INSTANCES { Err(TooManyInstances(count)) } else { Ok(count) }
    }

    /// Calls `visit` with each formula that stands for the axiom.
    pub fn formulas<B>(
        &self,
        scheme: &Scheme,
        form: Form,
        visit: &mut dyn FnMut(Term) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        match self.form_of(scheme, form) {
            Form::Patterns { guards } => visit(self.with_pattern(scheme, guards)),
            _ => self.eager.instances(scheme, &self.replaced(scheme, form), visit),
        }
    }
}
