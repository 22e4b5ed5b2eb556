//! Small counterexamples: a model of the goal and its hypotheses in which ranges are short, recursions shallow and numbers
//! small, and in which the other axioms hold at its terms. That there is none says nothing about `unsat`.

mod attempt;
mod cells;
mod complete;
mod constructors;
mod definitions;
mod encoding;
mod ground;
mod instances;
mod law;
mod library;
mod macros;
mod matching;
mod ranges;
mod refute;
pub mod report;
mod triggers;
mod valuation;
mod view;

use crate::engine::Scope;
use crate::limits::LIMITS;
use crate::model::Model;
use crate::solver::{Program, Session, SolverError, Task};
use crate::term::{OrderedSet, Terms};
use attempt::{Attempt, Ending};
use library::Library;
use ranges::Bound;
use std::sync::Arc;
pub use view::Shown;

#[derive(Clone)]
pub struct Counterexample {
    pub model: Model,
    /// Where few axioms were set aside: a variant that may satisfy them everywhere.
    pub closed: Option<Model>,
    /// The assertions that are only known to hold at the model's terms, by their places in the scope.
    pub set_aside: Vec<usize>,
    /// The values of the program's variables.
    pub shown: Vec<Shown>,
}

/// Looks for a counterexample, within limits on work.
pub fn find(
    terms: &Arc<Terms>,
    scope: &Scope,
    program: &Program,
    task: &Arc<Task>,
) -> Result<Option<Counterexample>, SolverError> {
    if scope.unreadable.is_some() {
        return Ok(None);
    }
    let mut session = Session::start(terms, program, task)?;
    let library = Library::new(terms, scope);
    let (mut brought_back, mut refutations) = (OrderedSet::default(), 0);
    for bound in bounds() {
        let mut attempt = Attempt::new(terms, &library, bound);
        brought_back.iter().for_each(|&axiom| attempt.bring_back(axiom));
        loop {
            let valuation = match attempt.run(&mut session)? {
                Ending::Model(valuation) => valuation,
                Ending::TooSmall => break,
                Ending::Hopeless => return Ok(None),
            };
            let mut judge = Session::start(terms, program, task)?;
            let Some(core) = refute::refute(terms, scope, &library, &attempt.goal, &valuation, &mut judge)? else {
                let model = complete::model(terms, &library, &valuation, &scope.declared);
                let is_hopeful = library.set_aside.len() <= LIMITS.tabled_axioms;
                let closed = is_hopeful.then(|| complete::closed(terms, &library, model.clone()));
                let shown = view::of(terms, &library, &attempt, &valuation, &scope.declared);
                return Ok(Some(Counterexample { model, closed, set_aside: library.set_aside.clone(), shown }));
            };
            log::debug!("the assertions {core:?} refute a candidate");
            let before = brought_back.len();
            for origin in core {
                let axiom = library.macros.inline(terms, scope.assertions[origin].original, &mut Default::default());
                if brought_back.insert(axiom) {
                    attempt.bring_back(axiom);
                }
            }
            refutations += 1;
            if brought_back.len() == before || refutations > LIMITS.refuted_candidates {
                return Ok(None);
            }
        }
    }
    Ok(None)
}

/// The bounds in the order in which they are tried. Each is half again as large as the last.
fn bounds() -> Vec<Bound> {
    let sizes = std::iter::successors(Some(LIMITS.first_bound), |&size| Some(size + (size / 2).max(1)));
    let mut bounds: Vec<Bound> =
        sizes.take_while(|&size| size <= LIMITS.last_bound).map(|size| Bound { size, is_floating: false }).collect();
    if let Some(&first) = bounds.first() {
        bounds.insert(bounds.len().min(2), Bound { is_floating: true, ..first });
    }
    bounds
}
