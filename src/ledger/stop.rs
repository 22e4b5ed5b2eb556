//! Why there is no verdict, as a type and as a sentence for the user.

use crate::extension::Doubt;
use crate::solver::Dialect;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stop {
    #[error("the assertion at line {line} could not be read: {cause}")]
    Unreadable { line: u32, cause: String },
    /// Some ground terms may be unknown.
    #[error("{}; {}", .0.cause, .0.way_out)]
    HiddenTerms(Doubt),
    #[error("the axiom at line {line} is not known to be local: {}; {}", doubt.cause_at(*line), doubt.way_out)]
    NotLocal { line: u32, doubt: Doubt },
    #[error("the axiom at line {line} is neither marked nor in a class known to be local")]
    Unclassified { line: u32 },
    #[error("--strict: only its mark says that the axiom at line {line} is local")]
    OnlyMarked { line: u32 },
    /// Its class may change the size of a sort on which the solver has an axiom in full.
    #[error("the axiom at line {line} shares an uninterpreted sort with an unmarked axiom")]
    SharedSort { line: u32 },
    /// A model failed its check. An assertion without axioms has no line.
    #[error("the completed model violates {}", line.map_or("an assertion".to_owned(), |line| format!("the axiom at line {line}")))]
    Refuted { line: Option<u32> },
    #[error("the model could not be confirmed, and no class or mark stands for it")]
    Unsupported,
    #[error("{} takes no quantifiers, and an axiom has a variable below no function", .0.name())]
    NeedsQuantifiers(Dialect),
    #[error("a model needs more than {0} unfoldings of a recursive definition")]
    Unfoldings(usize),
    /// The closure of the ground terms does not end.
    #[error("at line {line}, {cause}")]
    Endless { line: u32, cause: String },
    /// An engine's whole form is too large.
    #[error("{0}")]
    TooManyInstances(String),
    /// From an engine that looks for nothing else.
    #[error("there is no model with small numbers")]
    NoSmallModel,
    #[error("the engines have used up their budget of work")]
    OutOfWork,
    #[error("{} answers unknown on the instances", .0.name())]
    SolverUnknown(Dialect),
    /// The solver does not take the problem, as when it lacks a theory.
    #[error("{0}")]
    Rejected(String),
    #[error("{}'s model violates its own assertions", .0.name())]
    FaultyModel(Dialect),
    #[error("the engines ran out of memory or processor time")]
    Exhausted,
    /// Behind a stand-in, the only refutation is one of the library.
    #[error("{0}")]
    Contradictory(String),
    /// The gate has refused a verdict.
    #[error("{0}")]
    Unconfirmed(String),
    #[error("there is a candidate counterexample; (get-model) or --report shows it")]
    Candidate,
    #[error("an engine failed")]
    Failed,
    /// The user's time limit has passed, with what was in the way if that is known.
    #[error("timeout{}", with_cause(.0))]
    Timeout(Option<Box<Stop>>),
    #[error("interrupted from keyboard")]
    Interrupted,
    /// On the unchanged problem, with why the engines have not done better if they could have.
    #[error("{} gives up{}", .0.name(), with_cause(.1))]
    SolverGaveUp(Dialect, Option<Box<Stop>>),
    /// The script has something that the engines do not take.
    #[error("{0}")]
    LeftToSolver(String),
    #[error("the time ran out before the axioms were analysed")]
    Unanalysed,
    #[error("most instances came from the axiom at line {line}")]
    Busiest { line: u32 },
    /// The race has ended their grace.
    #[error("the engines found no verdict in their time{}", with_cause(&busiest.map(|line| Box::new(Stop::Busiest { line }))))]
    Unfinished { busiest: Option<u32> },
}

fn with_cause(cause: &Option<Box<Stop>>) -> String {
    cause.as_ref().map_or(String::new(), |cause| format!("; {cause}"))
}

impl Stop {
    /// Whether something speaks against the locality of an axiom.
    pub fn is_doubt(&self) -> bool {
        matches!(self, Stop::NotLocal { .. })
    }
}
