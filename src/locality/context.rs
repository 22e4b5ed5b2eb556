//! Proves side conditions.

use super::lemmas::{any_point, lower_instances};
use crate::extension::{Extension, Scheme};
use crate::solver::{Prover, Search, SolverError};
use crate::term::{Sort, Term, Terms};

pub struct Context<'a> {
    pub terms: &'a Terms,
    pub extension: &'a Extension,
    pub active: &'a [bool],
    pub prover: Option<&'a mut Prover>,
    /// The group being classified.
    pub group: usize,
}

impl<'a> Context<'a> {
    pub fn active_schemes(&self) -> impl Iterator<Item = &'a Scheme> + use<'a> {
        self.extension.schemes.iter().zip(self.active).filter(|(_, active)| **active).map(|(scheme, _)| scheme)
    }

    /// The group's axioms that hold.
    pub fn schemes(&self) -> Vec<&'a Scheme> {
        let (extension, active) = (self.extension, self.active);
        extension.groups[self.group]
            .schemes
            .iter()
            .filter(|&&index| active[index])
            .map(|&index| &extension.schemes[index])
            .collect()
    }

    /// The axioms outside the group that have a variable of this sort.
    pub fn others_over(&self, sort: Sort) -> Vec<&'a Scheme> {
        let is_over = |scheme: &&Scheme| scheme.axiom.vars.iter().any(|&var| self.terms.sort(var) == sort);
        self.active_schemes().filter(|scheme| scheme.group != Some(self.group)).filter(is_over).collect()
    }

    /// Whether a model stays one when any number of elements is added to this sort.
    pub fn can_grow(&self, sort: Sort) -> bool {
        self.terms.is_declared(sort)
            && self.others_over(sort).is_empty()
            && !self.extension.nested_sorts.contains(&sort)
    }

    /// The formula with a constant for each of its variables.
    pub fn at_any_point(&self, formula: Term) -> Term {
        self.terms.substitute(formula, self.terms.free(formula), &any_point(self.terms, formula))
    }

    pub fn refutes(&mut self, formulas: &[Term]) -> Result<bool, SolverError> {
        match &mut self.prover {
            Some(prover) => Ok(prover.search(formulas, &[])? == Search::NoModel),
            None => Ok(formulas.contains(&Term::FALSE)),
        }
    }

    /// Whether the formula holds for all values of its variables, given the ground part and the strictly lower axioms.
    pub fn proves(&mut self, formula: Term) -> Result<bool, SolverError> {
        let (terms, extension) = (self.terms, self.extension);
        let negation = terms.not(self.at_any_point(formula));
        if self.refutes(&[negation])? {
            return Ok(true);
        }
        let mut facts = vec![negation];
        facts.extend(extension.ground.iter().map(|&(_, formula)| formula));
        facts.extend(self.active_schemes().map(|scheme| scheme.axiom.condition));
        if self.refutes(&facts)? {
            return Ok(true);
        }
        let lemmas = lower_instances(terms, extension, self.active, self.group, negation);
        Ok(!lemmas.is_empty() && self.refutes(&[facts, lemmas].concat())?)
    }
}
