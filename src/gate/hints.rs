//! What an engine tells the gate. All of it is text, and none of it is believed: a wrong hint leaves a question open.

use super::Statement;
use rustc_hash::FxHashMap;

/// A bound variable: the calls of definitions that lead to it, outermost first, and then its own `(name sort)`. Each
/// is a command's position in the script, and the number of lists that the command has opened before.
pub type Place = Vec<(usize, u32)>;

/// A name with its sort.
pub type Sorted = (String, String);

/// A symbol that is not the user's.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol {
    pub name: String,
    pub params: Vec<String>,
    pub result: String,
}

/// A name for the witness of an existential variable, as a function of these universal ones.
#[derive(Clone, Debug)]
pub struct Witness {
    pub place: Place,
    pub symbol: String,
    pub args: Vec<Place>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Term(String),
    /// The instance does not depend on it.
    Any,
    /// It is left to the solver.
    Quantified,
}

/// Values for the variables of a quantifier, and of those around it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Instance(pub Vec<(Place, Value)>);

impl Instance {
    pub(super) fn value(&self, place: &Place) -> Option<&Value> {
        self.0.iter().find(|(own, _)| own == place).map(|(_, value)| value)
    }
}

#[derive(Clone, Debug)]
pub struct Premise {
    pub statement: Statement,
    pub instances: Vec<Instance>,
    /// Whether the solver gets it with its quantifiers too.
    pub is_whole: bool,
}

/// A value that exists in every model, and a new constant for it.
#[derive(Clone, Debug)]
pub enum Choice {
    /// An index at which two arrays differ, if they do.
    Difference { symbol: String, left: String, right: String, index: String, element: String },
    /// If a formula about an integer holds at `from` and not at a later `to`, a number between them after which it
    /// stops to hold. This is induction.
    LastTrue { symbol: String, var: String, formula: String, from: String, to: String },
}

/// Formulas that contradict each other.
#[derive(Clone, Debug, Default)]
pub struct Refutation {
    pub premises: Vec<Premise>,
    pub choices: Vec<Choice>,
    /// Instances of lemmas, each lemma by its index.
    pub lemmas: Vec<(usize, Vec<String>)>,
}

/// `forall vars. body`. Its proof refutes the negation at `points`, and may use earlier lemmas.
#[derive(Clone, Debug)]
pub struct Lemma {
    pub vars: Vec<Sorted>,
    pub body: String,
    pub points: Vec<String>,
    pub proof: Refutation,
}

/// The claim that a script is unsatisfiable.
#[derive(Clone, Debug, Default)]
pub struct Proof {
    pub symbols: Vec<Symbol>,
    pub witnesses: Vec<Witness>,
    pub lemmas: Vec<Lemma>,
    pub refutation: Refutation,
    /// Options for the solver, under which it gets the whole premises with their patterns.
    pub options: Option<Vec<(String, String)>>,
}

/// One component of a lexicographic measure, over some variables.
#[derive(Clone, Debug)]
pub enum Measure {
    /// A number that shrinks by at least 1, and not from below 0.
    Number(String),
    /// The variable at this position is a datatype, and gives way to one of its parts.
    Part(usize),
}

/// Why a recursive function of a model ends.
#[derive(Clone, Debug)]
pub struct Termination {
    pub function: String,
    pub params: Vec<Sorted>,
    pub measures: Vec<Measure>,
}

/// A universal statement may be assumed where a measure is smaller than at its witnesses.
#[derive(Clone, Debug)]
pub struct Induction {
    pub witnesses: Vec<Witness>,
    /// The symbols of the witnesses, over which the measures are.
    pub points: Vec<String>,
    pub measures: Vec<Measure>,
    /// Each holds a value for every point.
    pub steps: Vec<Vec<String>>,
}

/// The part of a datatype that is the domain of a sort.
#[derive(Clone, Debug)]
pub struct Condition {
    pub var: Sorted,
    pub formula: String,
    /// Some value that meets it.
    pub sample: String,
}

/// How much of a statement a model is claimed to satisfy.
#[derive(Clone, Debug)]
pub enum Extent {
    /// All of it, which takes an induction.
    Inductive(Induction),
    /// What is left if its axioms are granted.
    GroundPart,
    Nothing,
}

/// The claim that a script has a model.
#[derive(Clone, Debug, Default)]
pub struct Model {
    /// The response to `get-model`.
    pub printed: String,
    pub conditions: Vec<Condition>,
    /// Formulas that fix values which a theory leaves open, as for a division by zero.
    pub commitments: Vec<String>,
    /// Whether the assertions without quantifiers are such formulas too. A solver's own model leaves those values out.
    pub is_solvers: bool,
    pub terminations: Vec<Termination>,
    /// Values at which the existential quantifiers of a statement may hold.
    pub examples: FxHashMap<Statement, Instance>,
    /// For the statements that are not simply claimed whole.
    pub extents: FxHashMap<Statement, Extent>,
    /// For a function with a large table, the arguments at which the assertions without quantifiers may apply it.
    pub points: FxHashMap<String, Vec<Vec<dashu_ratio::RBig>>>,
}

/// What a solver is to find a model of.
#[derive(Clone, Debug, Default)]
pub struct Search {
    pub statements: Vec<Statement>,
    pub symbols: Vec<Symbol>,
    pub formulas: Vec<String>,
    pub options: Vec<(String, String)>,
}
