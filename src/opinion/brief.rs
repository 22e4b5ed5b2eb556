//! One check, as the opinions get it.

use crate::engine::Scope;
use crate::extension::Assertion;
use crate::limits::LIMITS;
use crate::prepare::{self, Measure, Nearest, Prepared};
use crate::solver::{SolverError, Work, work};
use crate::term::{Term, Terms};
use std::sync::Arc;

/// What is to come with a refutation.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wishes {
    /// Few assertions, as the script may ask for a core.
    pub core: bool,
    pub library: Library,
}

/// What follows if a refutation needs nothing but the script's library.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Library {
    #[default]
    Ignored,
    /// The user is told.
    Noted,
    /// It is no proof. Nor is one of which that cannot be told.
    NoProof,
}

impl Library {
    /// Passes on a failure to tell only where the verdict depends on it.
    pub fn settle<T>(self, found: Result<Option<T>, SolverError>) -> Result<Option<T>, SolverError> {
        if self == Library::NoProof { found } else { Ok(found.unwrap_or(None)) }
    }
}

pub struct Brief {
    pub terms: Arc<Terms>,
    pub scope: Scope,
    pub wishes: Wishes,
    /// The scope's assertions in their canonical order, so that shuffling or renaming them changes little. All indices
    /// in this module count in that order, unless they are said to be in the scope.
    pub(super) assertions: Vec<Arc<Assertion>>,
    /// The index in the scope of each.
    pub(super) indices: Vec<usize>,
    pub(super) problem: Prepared,
    /// For each, whether it belongs to the library. None does unless that is wished for.
    pub(super) library: Vec<bool>,
    /// The number of terms.
    size: usize,
}

impl Brief {
    pub fn new(terms: &Arc<Terms>, scope: Scope, wishes: Wishes) -> Brief {
        let originals: Vec<Term> = scope.assertions.iter().map(|assertion| assertion.original).collect();
        // Definitions are no candidates for the goal.
        let own = prepare::canonical_order(terms, &originals[..scope.asserted]);
        let indices = Vec::from_iter((scope.asserted..originals.len()).chain(own));
        let assertions = Vec::from_iter(indices.iter().map(|&at| Arc::clone(&scope.assertions[at])));
        let library =
            if wishes.library != Library::Ignored { super::contradiction::library(terms, &scope) } else { Vec::new() };
        Brief {
            terms: Arc::clone(terms),
            wishes,
            problem: Prepared::new(terms, &assertions),
            library: indices.iter().map(|&at| library.get(at) == Some(&true)).collect(),
            size: terms.subterms(originals).len(),
            scope,
            assertions,
            indices,
        }
    }

    /// A budget for this problem. A small one is refuted soon or never, and its user should not wait for `unknown`.
    pub(super) fn scale(&self, budget: Work) -> Work {
        let full = LIMITS.opinion_full_size.max(1);
        let scaled = budget.saturating_mul(self.size.clamp(full.div_ceil(16), full) as Work) / full as Work;
        scaled.max(work::millis(LIMITS.opinion_least_work))
    }

    /// A problem with only the nearest of its quantified formulas.
    pub(super) fn prune(&self, mut problem: Prepared, axioms: Option<(Measure, usize)>) -> Prepared {
        if let Some((measure, count)) = axioms {
            problem.run(&self.terms, &Nearest { measure, count });
        }
        problem
    }

    pub(super) fn pick(&self, chosen: &[usize]) -> Vec<Arc<Assertion>> {
        chosen.iter().map(|&at| Arc::clone(&self.assertions[at])).collect()
    }
}
