//! A function and its left inverse, or two functions that are inverse to each other.
//!
//! With `g(f(t))` a ground term for each `f(t)`, the known part of `f` is injective. The rest of it needs values at
//! which `g` is still free, so the sort between them must be infinite, unless both functions are bijections.

use super::class::Class;
use super::context::Context;
use super::finding::{Extent, Finding};
use super::injective::{beyond, fits, new_elements, outward, permutation, size_at_most};
use crate::extension::{Inverse, Scheme, SideCondition};
use crate::model::{Model, can_be_defined};
use crate::term::{Number, Size, Term, Terms};

const CLASS: Class = Class::InversePair;

pub fn recognise(context: &Context, schemes: &[&Scheme]) -> Finding {
    let terms = context.terms;
    let clauses = schemes.iter().flat_map(|scheme| &scheme.axiom.clauses);
    let all: Vec<Inverse> = clauses
        .map(|clause| Inverse::of(terms, clause).filter(|pair| pair.is_unary))
        .collect::<Option<_>>()
        .unwrap_or_default();
    let symbols = &context.extension.groups[context.group].symbols;
    let (Some(&first), 2) = (all.first(), symbols.len()) else { return Finding::unclassified() };
    // A clause about a third symbol says something that the pair's model need not satisfy.
    let is_same = |other: &Inverse| (other.inner, other.outer) == (first.inner, first.outer);
    let is_converse = |other: &Inverse| (other.outer, other.inner) == (first.inner, first.outer);
    if !all.iter().all(|other| is_same(other) || is_converse(other))
        || !symbols.contains(&first.inner)
        || !symbols.contains(&first.outer)
    {
        return Finding::unclassified();
    }
    let is_mutual = all.iter().any(is_converse);
    let (params, middle) = first.inner.signature(terms);
    let from = params[0];
    let is_infinite = matches!(terms.size(middle), Size::Countable | Size::Continuum);
    if is_mutual && !SideCondition::BijectionIsUnguarded.holds(all.iter().all(|inverse| !inverse.guarded)) {
        return Finding::unclassified();
    }
    let has_room = match is_mutual {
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
    let finding = if SideCondition::InverseHasRoom.holds(has_room) {
        Finding::local(CLASS)
    } else {
        Finding::failed(
            CLASS,
            "the sort between the two functions may have too few values",
            "use an infinite sort that no other axiom ranges over",
        )
    };
    let (from_grows, middle_grows) = (context.can_grow(from), context.can_grow(middle));
    let is_definable = can_be_defined(terms, first.inner) && can_be_defined(terms, first.outer);
    finding.completed_by(move |terms, model| match is_mutual {
        _ if !is_definable => Extent::Partial,
        true if from == middle => permute(terms, model, first),
        true if middle_grows && from.is_numeric() => copy(terms, model, first),
        true if from_grows && middle.is_numeric() => {
            copy(terms, model, Inverse { inner: first.outer, outer: first.inner, ..first })
        }
        true => Extent::Partial,
        false if middle_grows => embed(terms, model, first),
        false if middle.is_numeric() && from.is_numeric() => shift(terms, model, first),
        false if middle.is_numeric() => number(terms, model, first),
        false => Extent::Partial,
    })
}

/// The inner function makes a new element of each new argument, and the outer one takes it out again.
fn embed(terms: &Terms, model: &mut Model, Inverse { inner, outer, .. }: Inverse) -> Extent {
    let constructor = new_elements(terms, model, inner);
    let definition = model.definition(terms, inner);
    definition.otherwise = terms.apply(constructor.fun, &definition.params);
    let definition = model.definition(terms, outer);
    let y = definition.params[0];
    definition.otherwise =
        terms.ite(terms.is_built_by(&constructor, y), terms.fields(&constructor, y)[0], definition.otherwise);
    Extent::Total
}

/// The sort between the functions becomes a copy of the numbers.
fn copy(terms: &Terms, model: &mut Model, pair: Inverse) -> Extent {
    number(terms, model, Inverse { inner: pair.outer, outer: pair.inner, ..pair });
    let constructor = new_elements(terms, model, pair.inner);
    let rows = std::mem::take(&mut model.definition(terms, pair.outer).table);
    model.replace(
        terms,
        &rows.into_iter().map(|(args, value)| (args[0], terms.apply(constructor.fun, &[value]))).collect(),
    );
    let definition = model.definition(terms, pair.inner);
    definition.otherwise = terms.apply(constructor.fun, &definition.params);
    let definition = model.definition(terms, pair.outer);
    definition.otherwise = terms.fields(&constructor, definition.params[0])[0];
    Extent::Total
}

/// Each of finitely many arguments gets a number that is still free.
fn number(terms: &Terms, model: &mut Model, Inverse { inner, outer, .. }: Inverse) -> Extent {
    let (params, sort) = inner.signature(terms);
    let Some(arguments) = model.listed(terms, params[0]) else { return Extent::Partial };
    let mut known: Vec<Term> = model.definition(terms, outer).table.keys().flatten().copied().collect();
    known.extend(model.definition(terms, inner).table.values());
    let start = beyond(terms, known);
    for (argument, step) in arguments.into_iter().zip(0_usize..) {
        let free = terms.number(&start + Number::from(step), sort);
        let value = *model.definition(terms, inner).table.entry(vec![argument]).or_insert(free);
        model.definition(terms, outer).table.entry(vec![value]).or_insert(argument);
    }
    Extent::Total
}

/// The inner function moves every new argument away from the known values, and the outer one moves it back.
fn shift(terms: &Terms, model: &mut Model, Inverse { inner, outer, .. }: Inverse) -> Extent {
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
    Extent::Total
}

/// The inner function becomes a permutation, and the outer one its inverse.
fn permute(terms: &Terms, model: &mut Model, Inverse { inner, outer, .. }: Inverse) -> Extent {
    let backward: Vec<(Vec<Term>, Term)> =
        model.definition(terms, outer).table.iter().map(|(args, &value)| (vec![value], args[0])).collect();
    for (args, value) in backward {
        model.definition(terms, inner).table.entry(args).or_insert(value);
    }
    permutation(terms, model, inner);
    let rows = model.definition(terms, inner).table.clone();
    let definition = model.definition(terms, outer);
    for (args, value) in rows {
        definition.table.entry(vec![value]).or_insert(args[0]);
    }
    definition.otherwise = definition.params[0];
    Extent::Total
}
