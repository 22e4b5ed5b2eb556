//! Simple completions for functions in no class. The check decides whether one works.

use super::array_property::projection;
use crate::model::{Definition, curve};
use crate::term::{Number, OrderedSet, Term, Terms};

/// Terms over the definition's parameters, the likeliest first.
pub fn guesses(terms: &Terms, definition: &Definition) -> Vec<Term> {
    let sort = terms.sort(definition.otherwise);
    let rows: Vec<(&[Term], Term)> = definition.table.iter().map(|(args, &value)| (&args[..], value)).collect();
    let mut found = OrderedSet::default();
    found.extend(projection(terms, &definition.params, &rows));
    if let ([x], true) = (&definition.params[..], sort.is_numeric()) {
        let points = curve::points(terms, &definition.table);
        let through_origin =
            points.iter().find(|(at, _)| !at.is_zero()).and_then(|(at, value)| Some(terms.as_number(*value)? / at));
        let overall =
            points.first().zip(points.last()).filter(|_| points.len() > 1).and_then(|(a, b)| curve::slope(terms, a, b));
        for outer in overall.into_iter().chain([0, 1, -1].map(Number::from)).chain(through_origin) {
            found.extend(curve::interpolation(terms, *x, &points, &outer));
        }
    }
    let mut values: Vec<Term> = definition.table.values().copied().collect();
    values.sort_by_key(|&value| terms.as_number(value));
    found.insert(definition.otherwise);
    found.extend(
        definition.params.iter().map(|&param| terms.widen(param, sort)).filter(|&param| terms.sort(param) == sort),
    );
    found.extend(values.first().into_iter().chain(values.last()));
    found.extend(terms.values_of(sort).into_iter().flatten().take(2));
    found.into_iter().collect()
}
