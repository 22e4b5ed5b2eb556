//! Simple completions for functions in no class. The check decides whether one works.

use super::array_property::projection;
use crate::extension::{Assertion, Scheme, Symbol, applications, witness_universals};
use crate::model::{Definition, Model, curve};
use crate::term::{Number, OrderedSet, Term, Terms};
use std::sync::Arc;

/// Terms over the definition's parameters, the likeliest first. `forced` is the result of that function.
pub fn guesses(terms: &Terms, definition: &Definition, forced: Option<Term>) -> Vec<Term> {
    let sort = terms.sort(definition.otherwise);
    let rows: Vec<(&[Term], Term)> = definition.table.iter().map(|(args, &value)| (&args[..], value)).collect();
    let mut found = OrderedSet::from_iter(forced);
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

/// For an axiom that relates two applications to arrays, as a frame axiom does: the first known value that it allows
/// beside every row of the table.
pub fn forced(
    terms: &Terms,
    model: &Model,
    symbol: Symbol,
    schemes: &[&Scheme],
    assertions: &[Arc<Assertion>],
) -> Option<Term> {
    const MAX_ROWS: usize = 16;
    let definition = model.definitions.get(&symbol).filter(|definition| definition.table.len() <= MAX_ROWS)?;
    definition
        .params
        .iter()
        .find(|&&param| !terms.has_unique_values(terms.sort(param)) || terms.is_declared(terms.sort(param)))?;
    let result = terms.variable("y", terms.sort(definition.otherwise));
    let mut allowed = Vec::new();
    for origin in schemes.iter().map(|scheme| scheme.origin).collect::<OrderedSet<usize>>() {
        let body = witness_universals(terms, assertions[origin].normal, &mut |var| var);
        let [first, second] = applications(terms, &[body], symbol)[..] else { continue };
        let args = [Symbol::of(terms, first)?.1, Symbol::of(terms, second)?.1].concat();
        if !terms.has_binder(body)
            || !args.iter().all(|&arg| terms.is_var(arg))
            || !terms.free(body).iter().all(|var| args.contains(var))
        {
            continue;
        }
        for (row, &value) in &definition.table {
            let values = [&row[..], &definition.params].concat();
            let at = |term: Term| {
                terms.substitute(
                    term,
                    &[&args[..], &[first, second]].concat(),
                    &[&values[..], &[value, result]].concat(),
                )
            };
            // A variable that both applications have relates only rows that agree there.
            let shared = terms.all_eq(&args.iter().map(|&arg| at(arg)).collect::<Vec<Term>>(), &values);
            allowed.push(terms.implies(shared, at(body)));
        }
    }
    let allowed = Some(terms.and(allowed)).filter(|&allowed| allowed != Term::TRUE)?;
    let values: OrderedSet<Term> = definition.table.values().copied().collect();
    values.into_iter().reduce(|rest, value| terms.ite(terms.substitute(allowed, &[result], &[value]), value, rest))
}
