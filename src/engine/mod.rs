//! The engines.
//!
//! Every engine is the same loop with a different start: `patterns`, `hybrid` and `eager` first send their whole form,
//! and `lazy` sends only the ground part.

mod matcher;
mod pool;
mod rounds;
mod search;
mod state;
mod supply;
mod techniques;
#[cfg(test)]
mod tests;
mod tuning;
mod worker;

pub use crate::ground::Source;
pub use crate::ground::core::among as core_among;
pub use crate::ledger::{Evidence, Stop};
pub use techniques::inherit::Lemma;
pub use techniques::presolve::refuting_instances;
pub use tuning::{SmallModels, Switch, Tuning};
pub use worker::Worker;

use crate::extension::{Assertion, Extension, Scheme};
use crate::gate::Text;
use crate::instantiate::{ClosureError, Eager, GroundTerms};
use crate::ledger::Ledger;
use crate::locality::Report;
use crate::model::Model;
use crate::solver::SolverError;
use crate::term::{Fun, OrderedMap, Term, Terms};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

/// The names under which the techniques are logged and switched off.
pub fn technique_names() -> Vec<&'static str> {
    techniques::ALL.iter().map(|&(name, _)| name).collect()
}

/// An axiom, by its place in `Extension::schemes`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct AxiomId(usize);

/// Consequences of axioms, each with its axiom.
type Instances = OrderedMap<Term, AxiomId>;

/// Why a search does not go on.
#[derive(Debug, thiserror::Error)]
enum Halt {
    #[error(transparent)]
    Stop(#[from] Stop),
    #[error(transparent)]
    Solver(#[from] SolverError),
}

type Step<T> = Result<T, Halt>;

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
    /// The technique to which the verdict is owed, if there is one.
    pub by: Option<&'static str>,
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
    /// How many of them precede the last `push` that an assertion follows, or 0.
    pub below_push: usize,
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

impl Endless {
    fn of(extension: &Extension, cause: ClosureError) -> Endless {
        Endless { line: extension.schemes.get(cause.scheme).map_or(1, |scheme| scheme.axiom.line), cause }
    }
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

    /// Whether the axioms have been analysed, and nothing in their shape speaks against their locality.
    pub fn looks_local(&self) -> bool {
        let is_plain = |scheme: &Scheme| scheme.doubt.is_none() && scheme.trigger.leftover.is_empty();
        self.extension.get().is_some_and(|extension| extension.schemes.iter().all(is_plain))
    }

    fn extension(&self, terms: &Terms, scope: &Scope) -> Arc<Extension> {
        Arc::clone(self.extension.get_or_init(|| Arc::new(Extension::new(terms, &scope.assertions))))
    }
}

impl std::ops::Index<AxiomId> for Problem {
    type Output = Scheme;

    fn index(&self, axiom: AxiomId) -> &Scheme {
        &self.extension.schemes[axiom.0]
    }
}

impl Problem {
    pub fn new(terms: &Arc<Terms>, scope: Scope) -> Result<Problem, Endless> {
        Problem::closed_by(terms, Arc::new(Extension::new(terms, &scope.assertions)), scope, GroundTerms::new)
    }

    fn axioms(&self) -> Vec<AxiomId> {
        (0..self.extension.schemes.len()).map(AxiomId).collect()
    }

    /// The number of eager instances.
    pub fn eager_count(&self) -> u128 {
        Eager::new(&self.terms, &self.extension, &self.ground).total(&self.extension.schemes)
    }

    /// Whether no local instance has a quantifier left.
    fn has_ground_instances(&self) -> bool {
        let is_ground =
            |scheme: &Scheme| scheme.trigger.leftover.is_empty() && !self.terms.has_binder(scheme.axiom.body);
        self.extension.schemes.iter().all(is_ground)
    }

    /// What stands in the way of `sat` whatever the solver says: the first axiom that is known not to be local.
    pub fn obstacle(&self) -> Option<Stop> {
        let mut plain = self.extension.schemes.iter().filter(|scheme| !scheme.is_recursive());
        plain.find_map(|scheme| Some(Stop::NotLocal { line: scheme.axiom.line, doubt: scheme.doubt.clone()? }))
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
        let ground = closure(terms, &extension).map_err(|cause| Endless::of(&extension, cause))?;
        Ok(Problem { terms: Arc::clone(terms), scope, extension, ground })
    }
}
