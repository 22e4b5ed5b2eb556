//! The terms at which a law is instantiated.
//!
//! Without patterns, a law is taken to be about its latest symbol, and its largest term with that symbol may bring any new
//! terms. Its smallest terms meet more, and may bring no new element or array, or a library of lemmas would never end.

use super::constructors::offset_of;
use super::law::Law;
use super::library::Library;
use crate::limits::LIMITS;
use crate::prepare::symbols;
use crate::term::{Op, OrderedSet, Sort, Term, Terms};
use std::cmp::Reverse;

pub struct Trigger {
    /// Terms that together have all the variables.
    pub parts: Vec<Term>,
    /// Whether an instance may bring new elements, arrays and calls.
    pub is_generating: bool,
}

pub fn of(terms: &Terms, library: &Library, law: &Law) -> Vec<Trigger> {
    let all_of =
        |all: Vec<Vec<Term>>, is_generating| all.into_iter().map(move |parts| Trigger { parts, is_generating });
    // The pattern of an inversion is its own result, which nothing else would bring.
    let is_inversion = library.constructors.is_inversion(law);
    let given = given(terms, law);
    if !given.is_empty() && !is_inversion {
        return all_of(given, true).collect();
    }
    let mut all = matchable(terms, law, [law.formula(terms)]);
    let whole: Vec<Term> = all.iter().copied().filter(|&term| covers(terms, law, &[term])).collect();
    if whole.is_empty() {
        all.retain(|&term| terms.uninterpreted(term).is_none_or(|fun| Some(fun) != library.has_type));
        return all_of(joined(terms, law, all), false).collect();
    }
    let is_smallest =
        |&term: &Term| terms.open_subterms(term).iter().all(|part| *part == term || !whole.contains(part));
    let mut smallest: Vec<Term> = whole.iter().copied().filter(is_smallest).collect();
    // A guard that gives a type is there for every term, so with it an inversion would take its fields apart for ever.
    let concluded = terms.open_subterms(law.body);
    if smallest.iter().any(|term| concluded.contains(term) && terms.sort(*term) != Sort::BOOL) {
        smallest.retain(|term| concluded.contains(term));
    }
    let largest = if is_inversion { Vec::new() } else { largest(terms, library, law, &whole) };
    smallest.retain(|term| !largest.contains(term));
    let is_all = largest.is_empty();
    let alone = |all: Vec<Term>| all.into_iter().map(|term| vec![term]).collect();
    all_of(alone(largest), true).chain(all_of(alone(smallest), is_all)).collect()
}

fn covers(terms: &Terms, law: &Law, parts: &[Term]) -> bool {
    law.vars.iter().all(|&var| parts.iter().any(|&part| terms.mentions(part, var)))
}

/// The patterns that can be matched, without their ground terms.
fn given(terms: &Terms, law: &Law) -> Vec<Vec<Term>> {
    let matchable = matchable(terms, law, law.patterns.iter().flat_map(|&note| terms.args(note)).copied());
    let open = |&note: &Term| Vec::from_iter(terms.args(note).iter().copied().filter(|&part| !terms.is_ground(part)));
    let is_usable = |parts: &Vec<Term>| covers(terms, law, parts) && parts.iter().all(|part| matchable.contains(part));
    law.patterns.iter().map(open).filter(is_usable).collect()
}

/// The largest of these terms that have the law's latest symbol. Bridges, projections and types do not count.
fn largest(terms: &Terms, library: &Library, law: &Law, whole: &[Term]) -> Vec<Term> {
    let is_wrapper = |fun| library.constructors.is_projection(fun) || library.has_type == Some(fun);
    let types = library.has_type.map(|fun| terms.fun(fun).params[0]);
    let functions = symbols(terms, law.formula(terms)).into_iter().filter(|&fun| !terms.fun(fun).params.is_empty());
    let subject = functions.filter(|&fun| !is_wrapper(fun) && Some(terms.fun(fun).result) != types).max();
    let is_about = |&term: &Term| {
        terms.uninterpreted(term).is_none_or(|fun| !is_wrapper(fun))
            && subject.is_some_and(|fun| symbols(terms, term).contains(&fun))
    };
    let mut found: Vec<Term> = whole.iter().copied().filter(is_about).collect();
    let size = |term: &Term| terms.open_subterms(*term).len();
    let most = found.iter().map(size).max();
    found.retain(|term| Some(size(term)) == most);
    found
}

/// Triggers of several terms, each begun with one of those that have the most variables.
fn joined(terms: &Terms, law: &Law, all: OrderedSet<Term>) -> Vec<Vec<Term>> {
    let mut widest: Vec<Term> = all.into_iter().collect();
    widest.sort_by_key(|&term| (Reverse(terms.free(term).len()), law.guards.contains(&term)));
    let mut found = OrderedSet::default();
    for &first in widest.iter().take(LIMITS.joined_triggers) {
        let mut parts = vec![first];
        for &term in &widest {
            if terms.free(term).iter().any(|&var| !parts.iter().any(|&part| terms.mentions(part, var))) {
                parts.push(term);
            }
        }
        parts.sort_unstable();
        if covers(terms, law, &parts) {
            found.insert(parts);
        }
    }
    found.into_iter().collect()
}

/// The applications whose variables can all be read off a ground term.
fn matchable(terms: &Terms, law: &Law, roots: impl IntoIterator<Item = Term>) -> OrderedSet<Term> {
    let mut found = OrderedSet::default();
    for term in roots.into_iter().flat_map(|root| terms.open_subterms(root)) {
        let is_readable = |&arg: &Term| match terms.free(arg) {
            _ if terms.has_binder(arg) => false,
            &[var] if offset_of(terms, arg, var).is_some() => true,
            free => free.is_empty() || terms.is_var(arg) || found.contains(&arg),
        };
        if is_application(terms, term)
            && terms.free(term).iter().all(|var| law.vars.contains(var))
            && terms.args(term).iter().all(is_readable)
        {
            found.insert(term);
        }
    }
    found
}

pub fn is_application(terms: &Terms, term: Term) -> bool {
    matches!(terms.op(term), Op::App(_) | Op::Select | Op::Store | Op::Theory(_)) && !terms.args(term).is_empty()
}
