//! The engines.
//!
//! Every engine is the same loop with a different start: `patterns`, `hybrid` and `eager` first send their whole form,
//! and `lazy` sends only the ground part.

mod candidate;
mod circuit;
mod core;
mod ground_solver;
mod inherit;
mod lazy;
mod pool;
mod presolve;
mod refine;
mod small;
mod tuning;
mod universes;
mod worker;

pub use crate::ledger::{Evidence, Stop};
pub use core::among as core_among;
pub use ground_solver::Source;
pub use inherit::Lemma;
pub use presolve::refuting_instances;
pub use tuning::{Switch, Tuning};
pub use worker::{SmallModels, Worker};

use crate::extension::{Assertion, Doubt, Extension};
use crate::gate::Text;
use crate::instantiate::{ClosureError, GroundTerms};
use crate::ledger::Ledger;
use crate::locality::Report;
use crate::model::Model;
use crate::term::{Fun, Terms};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Engine {
    /// Run the solver on the unchanged problem and several engines; the first verdict wins
    Auto,
    /// Guarded axioms with patterns
    Patterns,
    /// Instances for the variables below functions; the rest stays quantified
    Hybrid,
    /// Only the instances that the solver's models violate
    Lazy,
    /// All instances at once
    Eager,
}

impl Engine {
    pub fn name(self) -> &'static str {
        match self {
            Engine::Auto => "auto",
            Engine::Patterns => "patterns",
            Engine::Hybrid => "hybrid",
            Engine::Lazy => "lazy",
            Engine::Eager => "eager",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    Sat(Evidence),
    Unsat,
    Unknown(Stop),
}

/// A `sat`, and what it rests on.
#[derive(Clone, Debug)]
#[allow(dead_code)]
pub struct Sat {
    pub evidence: Evidence,
    pub model: Model,
    /// It gives `evidence`. A second check starts from `Ledger::without_proofs`.
    pub ledger: Ledger,
    /// The assertions that the model is not said to satisfy: their support promises only that it can be changed, off
    /// the ground terms, into one that does. A total model has none.
    pub excused: Vec<usize>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Stats {
    pub rounds: usize,
    pub instances: usize,
    pub own: Duration,
    pub solver: Duration,
    /// The line of the axiom that has had the most instances.
    pub busiest: Option<u32>,
}

/// The assertions in scope at one check, and what is known about the rest of the script.
#[derive(Clone, Default)]
pub struct Scope {
    pub assertions: Vec<Arc<Assertion>>,
    pub declared: Vec<Fun>,
    /// What all this was read from. Only the gate looks at it.
    pub text: Arc<Text>,
    /// How many of the assertions the script asserts or assumes. The others are the axioms of its definitions.
    pub asserted: usize,
    /// The line of an assertion that could not be read, and why.
    pub unreadable: Option<(u32, String)>,
}

impl Scope {
    pub fn definitions(&self) -> &[Arc<Assertion>] {
        &self.assertions[self.asserted..]
    }
}

/// One check, ready for the engines.
pub struct Problem {
    pub terms: Arc<Terms>,
    pub scope: Scope,
    pub extension: Arc<Extension>,
    pub ground: GroundTerms,
}

/// A closure that does not end, and the line of the axiom whose rule keeps it going.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{cause}")]
pub struct Endless {
    pub line: u32,
    pub cause: ClosureError,
}

impl From<Endless> for Stop {
    fn from(Endless { line, cause }: Endless) -> Stop {
        Stop::Endless { line, cause: cause.to_string() }
    }
}

/// The problem of one check, which the engines of a race build once.
#[derive(Default)]
pub struct SharedProblem {
    extension: OnceLock<Arc<Extension>>,
    problem: OnceLock<Result<Arc<Problem>, Endless>>,
}

impl SharedProblem {
    /// The problem, if it has been built.
    pub fn get(&self) -> Option<&Result<Arc<Problem>, Endless>> {
        self.problem.get()
    }

    fn extension(&self, terms: &Terms, scope: &Scope) -> Arc<Extension> {
        Arc::clone(self.extension.get_or_init(|| Arc::new(Extension::new(terms, &scope.assertions))))
    }
}

impl Problem {
    pub fn new(terms: &Arc<Terms>, scope: Scope) -> Result<Problem, Endless> {
        Problem::closed_by(terms, Arc::new(Extension::new(terms, &scope.assertions)), scope, GroundTerms::new)
    }

    /// What stands in the way of `sat` whatever the solver says: the first axiom that is known not to be local.
    pub fn obstacle(&self) -> Option<String> {
        let (scheme, Doubt { cause, way_out, .. }) = self
            .extension
            .schemes
            .iter()
            .filter(|scheme| !scheme.is_recursive())
            .find_map(|scheme| Some((scheme, scheme.doubt.as_ref()?)))?;
        Some(format!("the axiom at line {} is not known to be local: {cause}; {way_out}", scheme.axiom.line))
    }

    /// The ledger of a model that nothing has checked, as in `Ledger::new`.
    pub fn ledger(&self, report: &Report, delegated: &[bool]) -> Ledger {
        let mut ledger = Ledger::new(&self.terms, &self.extension, report, delegated);
        if let Some((line, cause)) = self.scope.unreadable.clone() {
            ledger.bar(Stop::Unreadable { line, cause });
        }
        ledger
    }

    /// The problem in `shared`, which the first to ask builds.
    pub fn shared(terms: &Arc<Terms>, scope: Scope, shared: &SharedProblem) -> Result<Arc<Problem>, Endless> {
        let build = || Problem::closed_by(terms, shared.extension(terms, &scope), scope, GroundTerms::new);
        shared.problem.get_or_init(|| build().map(Arc::new)).clone()
    }

    /// The problem without the terms that instances hand down. The lazy engine adds those of the instances it makes.
    pub fn deferring(terms: &Arc<Terms>, scope: Scope, shared: &SharedProblem) -> Result<Problem, Endless> {
        Problem::closed_by(terms, shared.extension(terms, &scope), scope, GroundTerms::deferring)
    }

    fn closed_by(
        terms: &Arc<Terms>,
        extension: Arc<Extension>,
        scope: Scope,
        closure: fn(&Terms, &Extension) -> Result<GroundTerms, ClosureError>,
    ) -> Result<Problem, Endless> {
        let line = |cause: &ClosureError| extension.schemes.get(cause.scheme).map_or(1, |scheme| scheme.axiom.line);
        let ground = closure(terms, &extension).map_err(|cause| Endless { line: line(&cause), cause })?;
        Ok(Problem { terms: Arc::clone(terms), scope, extension, ground })
    }
}
