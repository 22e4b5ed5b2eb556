//! Completes a partial model group by group, from the bottom of the chain.

use super::class::Class;
use super::finding::{Extent, Status};
use super::report::Report;
use super::subject::Subject;
use super::{guess, pointwise};
use crate::extension::{Assertion, Extension, Fragment, Scheme, Symbol};
use crate::instantiate::{GroundTerms, Structure};
use crate::model::Model;
use crate::term::{Fun, Op, OrderedSet, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// A model with a definition for every symbol.
pub struct Completed {
    pub model: Model,
    /// For each group, whether its class vouches for its definitions wherever the lower axioms hold.
    pub is_vouched: Vec<bool>,
    /// The symbols that have other guesses left.
    pub has_more: FxHashSet<Symbol>,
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
                model.domains.entry(sort).or_default().elements =
                    given.filter_map(|&term| structure.value(term)).collect();
            }
        }
        model.drop_unlisted_elements(terms);
        model
    }

    /// `choices` picks a later completion or a guess for a symbol, from 1 on.
    pub(super) fn complete(
        &self,
        terms: &Terms,
        extension: &Extension,
        assertions: &[Arc<Assertion>],
        partial: &Model,
        choices: &FxHashMap<Symbol, usize>,
    ) -> Completed {
        let mut completed =
            Completed { model: partial.clone(), is_vouched: Vec::new(), has_more: FxHashSet::default() };
        let Completed { model, is_vouched, has_more } = &mut completed;
        for (group, finding) in extension.groups.iter().zip(&self.groups) {
            let is_local = finding.status == Status::Local;
            let choice = |symbol: &Symbol| choices.get(symbol).copied().unwrap_or(0);
            let own = finding.completions.len();
            let furthest = group.symbols.iter().map(choice).max().unwrap_or(0);
            let completion = finding.completions.get(furthest).or(finding.completions.first());
            let extent = completion.map_or(Extent::Total, |completion| completion(terms, model));
            // No completion orders or compares values that the solver spells in its own way.
            let rows = group
                .symbols
                .iter()
                .filter_map(|symbol| partial.definitions.get(symbol))
                .flat_map(|definition| &definition.table);
            let is_read = rows
                .flat_map(|(args, value)| args.iter().chain([value]))
                .all(|&value| !matches!(terms.op(value), Op::Opaque(_)));
            is_vouched.push(is_local && extent == Extent::Total && (is_read || group.schemes.is_empty()));
            let schemes: Vec<&Scheme> =
                group.schemes.iter().filter(|&&s| self.active[s]).map(|&s| &extension.schemes[s]).collect();
            let guessed = if is_local { &[][..] } else { &group.symbols };
            for &symbol in guessed {
                let Some(params) = model.definitions.get(&symbol).map(|definition| definition.params.clone()) else {
                    continue;
                };
                let guesses = match finding.class {
                    Class::Constructors | Class::Recursion => Vec::new(),
                    _ => guess::guesses(terms, model, symbol, &schemes, assertions),
                };
                if choice(&symbol) + 1 < own + guesses.len() {
                    has_more.insert(symbol);
                }
                if let Some(&guess) = choice(&symbol).checked_sub(own).and_then(|index| guesses.get(index)) {
                    let (subject, _) = Subject::partial(terms, symbol, &schemes);
                    let guess = terms.substitute(guess, &params, &subject.params);
                    let value = if group.symbols.len() == 1 {
                        pointwise::repaired(terms, model, &subject, guess)
                    } else {
                        guess
                    };
                    model.complete(terms, symbol, &subject.params, value);
                }
            }
            if group.fragment.is_none() && !schemes.is_empty() {
                align_linked_arrays(terms, extension, &group.symbols, model);
            }
        }
        for assertion in assertions {
            define_by_quantifier(terms, assertion.original, model);
        }
        completed
    }
}

/// Gives a predicate its meaning where an assertion states one with a quantifier, as for `subset`. No instance does.
fn define_by_quantifier(terms: &Terms, assertion: Term, model: &mut Model) {
    let Some(binder) =
        terms.binder(assertion).filter(|binder| terms.op(assertion) == Op::Forall && terms.op(binder.body) == Op::Eq)
    else {
        return;
    };
    let &[head, meaning] = terms.args(binder.body) else { return };
    let (head, meaning) = if terms.has_binder(head) { (meaning, head) } else { (head, meaning) };
    let (Some((symbol, args)), true) = (Symbol::of(terms, head), terms.has_binder(meaning)) else { return };
    let is_general =
        OrderedSet::from_iter(args) == OrderedSet::from_iter(binder.vars) && args.len() == binder.vars.len();
    let is_infinite = model.tuples(terms, args, usize::MAX).is_none();
    let is_explicit = terms.subterms([meaning]).iter().all(|&part| terms.op(part) != terms.op(head));
    if is_general && is_infinite && is_explicit && !is_called(terms, model, symbol) {
        model.complete(terms, symbol, args, meaning);
    }
}

/// Whether a definition, or a claim that one ends, has the symbol by name. Another meaning for it could then close a
/// cycle that nothing shows to end, and the check would unfold functions that do not exist.
fn is_called(terms: &Terms, model: &Model, symbol: Symbol) -> bool {
    let bodies = model.definitions.values().map(|definition| definition.otherwise);
    let parts = terms.subterms(bodies.chain(model.obligations.iter().copied()));
    model.is_recursive(symbol)
        || parts.iter().any(|&part| Symbol::of(terms, part).is_some_and(|(own, _)| own == symbol))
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
