//! What the search may try beside the instances that a model violates.
//!
//! A technique owns its state, says at which moments it is due, and proposes. It reads the search's `State` and changes
//! nothing: the search sends what is proposed, checks each model, and keeps the ledger.

mod delegate;
mod identity;
pub mod inherit;
mod own_arguments;
pub mod presolve;
pub mod ranges;
mod refine;
mod splits;
mod templates;
mod unfold;
mod universes;
mod whole_form;

use super::state::{Findings, Preference, State};
use super::{Instances, Lemma, Step, Stop};
use crate::instantiate::Structure;
use crate::locality::Attempt;
use crate::model::Model;
use crate::solver::Prover;
use crate::term::Term;

type Make = fn() -> Box<dyn Technique>;

/// Each with its name, in the order in which they are asked.
pub const ALL: &[(&str, Make)] = &[
    ("splits", make::<splits::Splits>),
    ("whole-form", make::<whole_form::WholeForm>),
    ("small-models", make::<ranges::Ranges>),
    ("presolver", make::<presolve::Presolve>),
    ("inheritance", make::<inherit::Inherit>),
    ("identity", make::<identity::Identity>),
    ("own-arguments", make::<own_arguments::OwnArguments>),
    ("unfolding", make::<unfold::Unfold>),
    ("templates", make::<templates::Templates>),
    ("universes", make::<universes::Universes>),
    ("refinement", make::<refine::Refine>),
    ("delegation", make::<delegate::Delegate>),
];

fn make<T: Technique + Default + 'static>() -> Box<dyn Technique> {
    Box::<T>::default()
}

pub trait Technique {
    fn is_due(&self, moment: Moment, state: &State) -> bool;
    /// It is asked only when it is due.
    fn propose(&mut self, moment: Moment, state: &State, prover: &mut Prover) -> Step<Vec<Proposal>>;
}

#[derive(Clone, Copy)]
pub enum Moment<'a> {
    /// The solver has the ground part, and has not been asked.
    Start,
    /// It has not granted a preference.
    Refused,
    /// Its model violates these instances, which it has now been given.
    Round(&'a Structure, &'a Instances),
    /// So many rounds of the lazy engine have not led to a model of the local instances.
    Stalled(usize),
    /// Its model satisfies all local instances.
    Saturated(&'a Findings),
    /// The completion of that model was not shown to be total.
    Incomplete(&'a Findings, &'a Attempt),
    /// Nothing has come of that either, and the search is about to end.
    LastCall(&'a Findings, &'a Attempt),
}

pub enum Proposal {
    Instances(Instances),
    /// Instances that may be many more than the solver has.
    Batch(Instances),
    Lemmas(Vec<Lemma>),
    /// Formulas that any model can be extended to satisfy.
    Harmless(Vec<Term>),
    /// More ground terms, and instances at them.
    Terms(Vec<Term>, Instances),
    /// These take the place of the technique's earlier ones. The last is tried first.
    Prefer(Vec<Preference>),
    /// A model that is to be checked.
    Model(Box<Model>),
    /// For each axiom, whether the solver is to have it in full.
    Delegate(Vec<bool>),
    /// The present model lacks instances that the classes and marks rely on.
    Distrust(Stop),
}

impl std::fmt::Display for Proposal {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Proposal::Instances(instances) | Proposal::Batch(instances) => write!(out, "{} instances", instances.len()),
            Proposal::Lemmas(lemmas) => write!(out, "{} lemmas", lemmas.len()),
            Proposal::Harmless(formulas) => write!(out, "{} harmless formulas", formulas.len()),
            Proposal::Terms(terms, instances) => write!(out, "{} terms and {} instances", terms.len(), instances.len()),
            Proposal::Prefer(preferences) => write!(out, "{} preferences", preferences.len()),
            Proposal::Model(_) => write!(out, "a model"),
            Proposal::Delegate(axioms) => write!(out, "{} whole axioms", axioms.iter().filter(|&&whole| whole).count()),
            Proposal::Distrust(stop) => write!(out, "distrust: {stop}"),
        }
    }
}
