//! A function and its left inverse, or two functions that are inverse to each other.
//!
//! With `g(f(t))` a ground term for each `f(t)`, the known part of `f` is injective. The rest of it needs values at
//! which `g` is still free, so the sort between them must be infinite, unless both functions are bijections.

use super::injective::{beyond, fits, outward, size_at_most};
use super::{Context, Finding};
use crate::extension::{Inverse, Scheme};
use crate::model::Model;
use crate::term::{OrderedMap, Size, Term, Terms};

const CLASS: &str = "inverse pair";

pub fn recognise(context: &Context, schemes: &[&Scheme]) -> Finding {
    let terms = context.terms;
    let clauses = schemes.iter().flat_map(|scheme| &scheme.axiom.clauses);
    let all: Vec<Inverse> = clauses.map(|clause| Inverse::of(terms, clause)).collect::<Option<_>>().unwrap_or_default();
    let Some(&first) = all.first().filter(|_| context.extension.groups[context.group].symbols.len() == 2) else {
        return Finding::unclassified();
    };
    let is_mutual = all.iter().any(|other| other.inner != first.inner);
    let (params, middle) = first.inner.signature(terms);
    let from = params[0];
    let is_infinite = matches!(terms.size(middle), Size::Countable | Size::Continuum);
    let has_room = match is_mutual {
        true if all.iter().any(|inverse| inverse.guarded) => return Finding::unclassified(),
        true => {
            from == middle
                || (context.can_grow(from) && (is_infinite || context.can_grow(middle)))
                || (context.can_grow(middle) && matches!(terms.size(from), Size::Countable | Size::Continuum))
                || (terms.size(from) == terms.size(middle) && terms.size(from) != Size::Unknown)
        }
        false => {
            context.can_grow(middle)
                || (is_infinite && fits(size_at_most(terms, from), terms.size(middle)) == Some(true))
        }
    };
    let finding = if has_room {
        Finding::local(CLASS)
    } else {
        Finding::failed(
            CLASS,
            "the sort between the two functions may have too few values",
            "use an infinite sort that no other axiom ranges over",
        )
    };
    finding.completed_by(move |terms, model| {
        if is_mutual && from == middle {
            permute(terms, model, first);
        } else if middle.is_numeric() && from.is_numeric() {
            shift(terms, model, first);
        }
    })
}

/// The inner function moves every new argument away from the known values, and the outer one moves it back.
fn shift(terms: &Terms, model: &mut Model, Inverse { inner, outer, .. }: Inverse) {
    let known: Vec<Term> = model.definition(terms, outer).table.keys().flatten().copied().collect();
    let distance = beyond(terms, known);
    let (x, y) = (model.definition(terms, inner).params[0], model.definition(terms, outer).params[0]);
    if terms.sort(terms.widen(x, terms.sort(y))) == terms.sort(y) {
        model.complete(terms, inner, &[x], outward(terms, x, terms.sort(y), &distance));
        let back = outward(terms, y, terms.sort(y), &-distance);
        let back = if terms.sort(x) == terms.sort(y) {
            back
        } else {
            terms.fold(crate::term::Op::ToInt, &[back], terms.sort(x))
        };
        model.complete(terms, outer, &[y], back);
    }
}

/// Closes each chain of known values into a cycle. Elsewhere both functions are the identity.
fn permute(terms: &Terms, model: &mut Model, Inverse { inner, outer, .. }: Inverse) {
    let mut next: OrderedMap<Term, Term> =
        model.definition(terms, inner).table.iter().map(|(args, &value)| (args[0], value)).collect();
    let starts: Vec<Term> = next.keys().copied().filter(|start| !next.values().any(|value| value == start)).collect();
    for start in starts {
        let chain = std::iter::successors(Some(start), |value| next.get(value).copied());
        let end = chain.take(next.len() + 1).last().unwrap_or(start);
        next.entry(end).or_insert(start);
    }
    for (symbol, forward) in [(inner, true), (outer, false)] {
        let definition = model.definition(terms, symbol);
        for (&from, &to) in &next {
            definition.table.entry(vec![if forward { from } else { to }]).or_insert(if forward { to } else { from });
        }
        definition.otherwise = definition.params[0];
    }
}
