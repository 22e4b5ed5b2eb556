//! Turns a problem into a simpler one, a file for each pass.
//!
//! Each pass says which verdicts carry back to its input, and a chain of passes carries what all of them do. A
//! refutation goes back through the `sources` of its formulas, and a model through `Prepared::restore`.

mod cases;
mod equations;
mod goal;
mod library;
mod macros;
mod order;
mod records;
mod relevance;
mod restore;
#[cfg(test)]
mod tests;
mod translation;

pub use equations::Equations;
pub use goal::Part;
pub use library::library;
pub use macros::Macros;
pub use order::canonical_order;
pub use records::Records;
pub use relevance::{Measure, Nearest, ranking};
pub use restore::{Function, Interpretation, Undo};
pub use translation::Translation;

use crate::extension::Assertion;
use crate::term::{Fun, Op, OrderedSet, Term, Terms};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// The verdicts on a pass's output that hold of its input too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Carries {
    pub sat: bool,
    pub unsat: bool,
}

impl Carries {
    pub const BOTH: Carries = Carries { sat: true, unsat: true };
    pub const UNSAT: Carries = Carries { sat: false, unsat: true };

    fn and(self, other: Carries) -> Carries {
        Carries { sat: self.sat && other.sat, unsat: self.unsat && other.unsat }
    }
}

pub trait Pass {
    fn name(&self) -> &'static str;
    fn carries(&self) -> Carries;
    /// Returns whether it changed the problem. One that does not takes no verdict away.
    fn apply(&self, terms: &Terms, problem: &mut Prepared) -> bool;
}

/// A conjunct of an assertion, or what the passes have made of one.
#[derive(Clone, Debug)]
pub struct Formula {
    pub term: Term,
    pub part: Part,
    /// The indices of the assertions that it was made from. The first is its own, and the others have rewritten it.
    pub sources: Vec<usize>,
}

impl Formula {
    /// The index of its own assertion, unless a pass has made it up.
    pub fn origin(&self) -> Option<usize> {
        self.sources.first().copied()
    }

    pub fn rest_on(&mut self, sources: &[usize]) {
        for source in sources {
            if !self.sources.contains(source) {
                self.sources.push(*source);
            }
        }
    }
}

/// A problem on its way through the passes. It is cheap to clone.
#[derive(Clone)]
pub struct Prepared {
    pub formulas: Vec<Formula>,
    carries: Carries,
    /// The names of the passes that have changed it.
    passes: Vec<&'static str>,
    trail: Vec<Arc<dyn Undo>>,
}

impl Prepared {
    /// The conjuncts of the assertions, in their order.
    pub fn new(terms: &Terms, assertions: &[Arc<Assertion>]) -> Prepared {
        let originals: Vec<Term> = assertions.iter().map(|assertion| assertion.original).collect();
        let formulas = goal::formulas(terms, &originals);
        Prepared { formulas, carries: Carries::BOTH, passes: Vec::new(), trail: Vec::new() }
    }

    /// Runs a pass, and returns whether it changed anything.
    pub fn run(&mut self, terms: &Terms, pass: &dyn Pass) -> bool {
        let has_changed = pass.apply(terms, self);
        if has_changed {
            self.formulas.retain(|formula| formula.term != Term::TRUE);
            self.carries = self.carries.and(pass.carries());
            self.passes.push(pass.name());
        }
        has_changed
    }

    pub fn carries(&self) -> Carries {
        self.carries
    }

    pub fn passes(&self) -> &[&'static str] {
        &self.passes
    }

    /// For a pass: notes how a model of its output becomes one of its input.
    pub fn record(&mut self, step: impl Undo + 'static) {
        self.trail.push(Arc::new(step));
    }

    /// Turns an interpretation of the formulas' symbols into one of the script's own symbols and sorts.
    pub fn restore(&self, terms: &Terms, interpretation: &mut Interpretation) {
        for step in self.trail.iter().rev() {
            step.undo(terms, interpretation);
        }
    }

    /// The indices of the assertions behind the formulas at these indices, in ascending order.
    pub fn sources(&self, formulas: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let mut sources: Vec<usize> = formulas.into_iter().flat_map(|at| &self.formulas[at].sources).copied().collect();
        sources.sort_unstable();
        sources.dedup();
        sources
    }
}

/// The uninterpreted functions and constants in a formula, its patterns left out.
pub fn symbols(terms: &Terms, formula: Term) -> OrderedSet<Fun> {
    terms.subterms([formula]).into_iter().filter_map(|term| terms.uninterpreted(term)).collect()
}

/// A formula without its outer universal quantifiers.
fn matrix(terms: &Terms, mut formula: Term) -> Term {
    while terms.op(formula) == Op::Forall {
        formula = terms.children(formula)[0];
    }
    formula
}

/// A step of `Terms::rewrite`. A pattern or a mark that was rewritten may no longer be one, so it goes.
fn without_changed_notes(terms: &Terms, old: Term, new: Term) -> Term {
    match (terms.binder(old), terms.binder(new)) {
        (Some(before), Some(after)) if old != new => {
            let kept: Vec<Term> = after.notes.iter().copied().filter(|note| before.notes.contains(note)).collect();
            terms.bind(terms.op(new), after.vars, after.body, &kept)
        }
        _ => new,
    }
}

/// The formulas that a formula asserts together, also behind a negated `or` or `=>`.
pub fn conjuncts(terms: &Terms, formula: Term) -> Vec<Term> {
    let (mut found, mut seen, mut todo) = (Vec::new(), FxHashSet::default(), vec![formula]);
    while let Some(part) = todo.pop() {
        if part == Term::TRUE || !seen.insert(part) {
            continue;
        }
        let (atom, is_positive) = terms.literal(part);
        match (terms.op(atom), terms.args(atom), is_positive) {
            (Op::And, parts, true) => todo.extend(parts.iter().rev()),
            (Op::Or, parts, false) => todo.extend(parts.iter().rev().map(|&part| terms.not(part))),
            (Op::Implies, &[premise, conclusion], false) => todo.extend([terms.not(conclusion), premise]),
            _ => found.push(part),
        }
    }
    found
}
