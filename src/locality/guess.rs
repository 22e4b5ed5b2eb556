//! Simple completions for functions in no class. The check decides whether one works.

use super::array_property::projection;
use crate::extension::{Assertion, Scheme, Symbol, applications, witness_universals};
use crate::limits::LIMITS;
use crate::model::{Definition, Model, curve};
use crate::term::{Number, Op, OrderedSet, SortKind, Term, Terms};
use std::sync::Arc;

/// Terms over the definition's parameters, the likeliest first. `schemes` are the symbol's axioms.
pub fn guesses(
    terms: &Terms,
    model: &Model,
    symbol: Symbol,
    schemes: &[&Scheme],
    assertions: &[Arc<Assertion>],
) -> Vec<Term> {
    let definition = &model.definitions[&symbol];
    let sort = terms.sort(definition.otherwise);
    let rows: Vec<(&[Term], Term)> = definition.table.iter().map(|(args, &value)| (&args[..], value)).collect();
    let mut found = OrderedSet::from_iter(forced(terms, model, symbol, schemes, assertions));
    let clauses: Vec<Vec<Term>> = schemes.iter().flat_map(|scheme| scheme.axiom.clauses.iter().cloned()).collect();
    if definition.params.iter().all(|&param| matches!(terms.kind(terms.sort(param)), SortKind::BitVec(_))) {
        let is_signed = |&part: &Term| matches!(terms.op(part), Op::Theory(name) if ["bvsl", "bvsg"].iter().any(|head| terms.text(name).starts_with(head)));
        let signed = terms.subterms(clauses.concat()).iter().any(is_signed);
        found.extend(
            [signed, !signed]
                .into_iter()
                .filter_map(|signed| steps_in_range(terms, model, definition, &clauses, signed)),
        );
    }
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
    found.extend(steps_in_range(terms, model, definition, &clauses, true));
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
fn forced(
    terms: &Terms,
    model: &Model,
    symbol: Symbol,
    schemes: &[&Scheme],
    assertions: &[Arc<Assertion>],
) -> Option<Term> {
    let definition = model.definitions.get(&symbol).filter(|definition| definition.table.len() <= LIMITS.frame_rows)?;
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

/// Steps through those rows that lie in the range of one of the clauses, or through all rows if there is no clause.
/// Bit-vectors are ordered as signed numbers or as unsigned ones.
pub fn steps_in_range(
    terms: &Terms,
    model: &Model,
    definition: &Definition,
    clauses: &[Vec<Term>],
    signed: bool,
) -> Option<Term> {
    let is_bound =
        |literal: &&Term| terms.free(**literal).len() == 1 && Symbol::applied_in(terms, **literal).next().is_none();
    let is_inside = |index: Term, clause: &Vec<Term>| {
        let bounds =
            clause.iter().filter(is_bound).filter(|&&literal| terms.sort(terms.free(literal)[0]) == terms.sort(index));
        bounds
            .into_iter()
            .all(|&literal| model.eval(terms, terms.substitute(literal, terms.free(literal), &[index])) != Term::TRUE)
    };
    let rows = definition.table.iter().filter(|(args, _)| {
        args.len() != 1 || clauses.is_empty() || clauses.iter().any(|clause| is_inside(args[0], clause))
    });
    let mut rows: Vec<(&[Term], Term)> = rows.map(|(args, &value)| (&args[..], value)).collect();
    let &[x] = &definition.params[..] else { return projection(terms, &definition.params, &rows) };
    if !matches!(terms.kind(terms.sort(x)), SortKind::BitVec(_)) {
        return projection(terms, &[x], &rows);
    }
    rows.sort_by_key(|(args, _)| terms.bits_rank(args[0], signed));
    let ((_, first), rest) = rows.split_first()?;
    Some(rest.iter().fold(*first, |below, (args, value)| terms.ite(terms.bits_less(x, args[0], signed), below, *value)))
}
