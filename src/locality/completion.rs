//! Completes a partial model group by group, from the bottom of the chain, and checks the result.

use super::{Report, Status, Subject, guess, pointwise};
use crate::extension::{Assertion, Extension, Fragment, Scheme, Symbol};
use crate::instantiate::{GroundTerms, Structure};
use crate::model::{Model, Verdict};
use crate::solver::{Prover, SolverError};
use crate::term::{Fun, OrderedMap, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;
use std::time::Duration;

/// The most completions that are tried on one partial model.
const MAX_TRIES: usize = 12;

/// A completed model, and how it fared.
pub struct Attempt {
    pub model: Model,
    /// The assertions that it violates, each with values for its variables.
    pub counterexamples: Vec<(usize, OrderedMap<Term, Term>)>,
    /// Whether every assertion was shown to hold.
    pub checked: bool,
}

impl Report {
    /// The partial model that a structure holds.
    pub fn partial(
        &self,
        terms: &Terms,
        extension: &Extension,
        ground: &GroundTerms,
        structure: &Structure,
        declared: &[Fun],
    ) -> Model {
        let mut model = Model::new(terms, extension, ground, structure, declared);
        for fragment in &extension.fragments {
            let Fragment::Pointers { nulls } = fragment else { continue };
            for sort in nulls.iter().map(|&null| terms.sort(null)).filter(|sort| !extension.nested_sorts.contains(sort))
            {
                let given = ground.of_sort(sort).iter().filter(|term| !ground.derived.contains(term));
                model.universes.insert(sort, given.filter_map(|&term| structure.value(term)).collect());
            }
        }
        model.drop_unlisted_elements(terms);
        model
    }

    /// Each group's own completion.
    pub fn complete(&self, terms: &Terms, extension: &Extension, partial: &Model) -> Model {
        self.complete_with(terms, extension, partial, &FxHashMap::default()).0
    }

    /// `choices` picks a guess for a symbol, from 1 on. Also returns the symbols that have guesses left.
    fn complete_with(
        &self,
        terms: &Terms,
        extension: &Extension,
        partial: &Model,
        choices: &FxHashMap<Symbol, usize>,
    ) -> (Model, FxHashSet<Symbol>) {
        let mut model = partial.clone();
        let mut open = FxHashSet::default();
        for (group, finding) in extension.groups.iter().zip(&self.groups) {
            finding.completion.iter().for_each(|completion| completion(terms, &mut model));
            let schemes: Vec<&Scheme> =
                group.schemes.iter().filter(|&&s| self.active[s]).map(|&s| &extension.schemes[s]).collect();
            for &symbol in group.symbols.iter().filter(|_| finding.status != Status::Local) {
                let Some(definition) = partial.definitions.get(&symbol) else { continue };
                let guesses = guess::guesses(terms, definition);
                let choice = choices.get(&symbol).copied().unwrap_or(0) + usize::from(finding.completion.is_none());
                open.extend((choice < guesses.len()).then_some(symbol));
                if let Some(&guess) = choice.checked_sub(1).and_then(|index| guesses.get(index)) {
                    let (subject, _) = Subject::partial(terms, symbol, &schemes);
                    let guess = terms.substitute(guess, &definition.params, &subject.params);
                    let value = if group.symbols.len() == 1 {
                        pointwise::repaired(terms, &model, &subject, guess)
                    } else {
                        guess
                    };
                    model.complete(terms, symbol, &subject.params, value);
                }
            }
            if group.fragment.is_none() && !schemes.is_empty() {
                align_linked_arrays(terms, extension, &group.symbols, &mut model);
            }
        }
        (model, open)
    }

    /// Tries completions until one satisfies the assertions. If none does, the first is returned with its faults.
    pub fn attempt(
        &self,
        terms: &Terms,
        extension: &Extension,
        assertions: &[Arc<Assertion>],
        partial: &Model,
        prover: &mut Prover,
        deadline: Duration,
    ) -> Result<Attempt, SolverError> {
        let (plain, quantified): (Vec<usize>, Vec<usize>) =
            (0..assertions.len()).partition(|&i| !terms.has_binder(assertions[i].normal));
        let mut choices = FxHashMap::default();
        let mut first = None;
        for _ in 0..MAX_TRIES {
            let (model, open) = self.complete_with(terms, extension, partial, &choices);
            let mut attempt = Attempt { model, counterexamples: Vec::new(), checked: true };
            let mut faulty = FxHashSet::default();
            for &index in &quantified {
                let is_late = prover.task.used() > deadline + prover.limit;
                let verdict = if is_late {
                    Verdict::Unknown
                } else {
                    attempt.model.check(terms, prover, assertions[index].normal)?
                };
                attempt.checked &= verdict == Verdict::Holds;
                match verdict {
                    Verdict::Holds => continue,
                    Verdict::Fails(values) => attempt.counterexamples.push((index, values)),
                    Verdict::Unknown => {}
                }
                let used = terms
                    .open_subterms(assertions[index].normal)
                    .into_iter()
                    .filter_map(|term| Symbol::of(terms, term));
                faulty.extend(used.map(|(symbol, _)| symbol).filter(|symbol| open.contains(symbol)));
                if first.is_some() || attempt.counterexamples.is_empty() {
                    break;
                }
            }
            let rest = terms.and(plain.iter().map(|&index| assertions[index].normal));
            if attempt.checked && attempt.model.check(terms, prover, rest)? == Verdict::Holds {
                attempt.model.total = true;
                return Ok(attempt);
            }
            first.get_or_insert(Attempt { checked: false, ..attempt });
            if faulty.is_empty() || prover.task.used() > deadline {
                break;
            }
            // The highest symbols change first: the lower ones may be right already.
            let top = faulty.iter().filter_map(|symbol| extension.group_of.get(symbol)).max();
            faulty
                .iter()
                .filter(|symbol| extension.group_of.get(symbol) == top)
                .for_each(|&symbol| *choices.entry(symbol).or_insert(0) += 1);
        }
        Ok(first.unwrap_or_else(|| Attempt { model: partial.clone(), counterexamples: Vec::new(), checked: false }))
    }
}

/// Outside the known cells, arrays that an equation links to a constrained one agree with it.
fn align_linked_arrays(terms: &Terms, extension: &Extension, symbols: &[Symbol], model: &mut Model) {
    for class in extension.arrays.iter().filter(|class| class.linked) {
        let members = class.bases.iter().map(|&base| Symbol::Array(base));
        let leader =
            members.clone().find(|member| symbols.contains(member)).and_then(|leader| model.definitions.get(&leader));
        if let Some(leader) = leader.cloned() {
            members.for_each(|member| model.complete(terms, member, &leader.params, leader.otherwise));
        }
    }
}
