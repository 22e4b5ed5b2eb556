//! A type encoding, seen through: each value of a bridged type comes over the bridge, and a map is an array.
//!
//! The encoding has one universal sort, terms for types, a predicate that gives each value its type, and bridges from the
//! solver's sorts. Its functions that read and update a map come without axioms, since they were meant to become `select`
//! and `store`. Left so, a cell could differ from what was just written to it, which no run of the program shows.
//! The laws here only add constraints.

use super::constructors::Constructors;
use super::law::{Law, are_variables};
use crate::term::{Fun, Op, OrderedSet, Sort, Term, Terms};

/// `has_type(of, term)`, for all values of the variables.
struct Typing {
    has_type: Fun,
    of: Term,
    term: Term,
}

pub struct Encoding {
    /// The predicate that gives a value its type. A script without an encoding has none.
    pub has_type: Option<Fun>,
    /// Formulas that tie the values of the universal sort to the solver's, and the reading of a map to its updates.
    pub laws: Vec<Term>,
}

pub fn find(terms: &Terms, laws: &[&Law], constructors: &Constructors) -> Encoding {
    let mut typings: Vec<Typing> = laws.iter().filter_map(|law| typing(terms, law)).collect();
    let uses = |fun: &Fun| typings.iter().filter(|typing| typing.has_type == *fun).count();
    let has_type = OrderedSet::from_iter(typings.iter().map(|typing| typing.has_type)).into_iter().max_by_key(uses);
    typings.retain(|typing| Some(typing.has_type) == has_type);
    let mut found: Vec<Term> = typings.iter().filter_map(|bridge| bridge_law(terms, bridge, constructors)).collect();
    for update in &typings {
        let Some(read) = typings.iter().find_map(|read| reader_of(terms, update, read)) else { continue };
        let &[first, second, map, index, value] = terms.args(update.term) else { continue };
        let other = terms.copy_variable(index);
        let [before, after] = [map, update.term].map(|map| terms.apply(read, &[first, second, map, other]));
        let vars = [first, second, map, index, value, other];
        let law = terms.eq(after, terms.ite(terms.eq(index, other), value, before));
        found.push(terms.bind(Op::Forall, &vars, law, &[terms.note(Op::Pattern, &[after])]));
        found.extend(typings.iter().filter_map(|bridge| array_laws(terms, &typings, update, read, bridge)).flatten());
    }
    Encoding { has_type, laws: found }
}

fn typing(terms: &Terms, law: &Law) -> Option<Typing> {
    let &[of, term] = terms.args(law.body) else { return None };
    let is_typing = law.guards.is_empty()
        && terms.uninterpreted(term).is_some()
        && terms.sort(of) != terms.sort(term)
        && [of, term].iter().all(|&arg| terms.is_declared(terms.sort(arg)))
        && are_variables(terms, terms.args(term));
    Some(Typing { has_type: terms.uninterpreted(law.body).filter(|_| is_typing)?, of, term })
}

/// The script's own inversion of a bridge, for every value that has its type. Otherwise two cells could differ without
/// being different numbers.
fn bridge_law(terms: &Terms, bridge: &Typing, constructors: &Constructors) -> Option<Term> {
    let (into, &[inner]) = (terms.uninterpreted(bridge.term)?, terms.args(bridge.term)) else { return None };
    let back = constructors
        .inverse(terms, into)
        .filter(|_| terms.is_ground(bridge.of) && terms.as_array(terms.sort(inner)).is_none())?;
    let value = terms.variable("v", terms.sort(bridge.term));
    let guard = terms.apply(bridge.has_type, &[bridge.of, value]);
    let law = terms.or([terms.not(guard), terms.eq(terms.apply(into, &[terms.apply(back, &[value])]), value)]);
    Some(terms.bind(Op::Forall, &[value], law, &[terms.note(Op::Pattern, &[guard])]))
}

/// `read`, if `update(s, t, map, index, value)` has the type `map(s, t)` or `map(t, s)`, and `read(s, t, map, index)` has
/// the second of the map's two.
fn reader_of(terms: &Terms, update: &Typing, read: &Typing) -> Option<Fun> {
    let (&[index_type, value_type], written @ &[_, _, _, _, _]) = (terms.args(update.of), terms.args(update.term))
    else {
        return None;
    };
    let place = written[..2].iter().position(|&arg| arg == value_type).filter(|&at| written[1 - at] == index_type)?;
    let sorts = |args: &[Term]| args.iter().map(|&arg| terms.sort(arg)).collect::<Vec<Sort>>();
    let is_reader = sorts(&written[2..]) == [terms.sort(update.term); 3]
        && sorts(terms.args(read.term)) == sorts(&written[..4])
        && terms.args(read.term)[place] == read.of;
    terms.uninterpreted(read.term).filter(|_| is_reader)
}

/// For the bridge from an array sort: reading and updating commute with it.
fn array_laws(terms: &Terms, all: &[Typing], update: &Typing, read: Fun, bridge: &Typing) -> Option<[Term; 2]> {
    let (&[array], &[index_type, value_type]) = (terms.args(bridge.term), terms.args(bridge.of)) else { return None };
    let (index, value) = terms.as_array(terms.sort(array)).filter(|_| terms.op(bridge.of) == terms.op(update.of))?;
    let (index, value) = (terms.variable("i", index), terms.variable("v", value));
    let wrap = |of: Term, inner: Term| {
        let is_its = |own: &&Typing| {
            own.of == of && matches!(terms.args(own.term), &[arg] if terms.sort(arg) == terms.sort(inner))
        };
        Some(terms.apply(terms.uninterpreted(all.iter().find(is_its)?.term)?, &[inner]))
    };
    let at_types = |part: Term| terms.substitute(part, terms.args(update.of), &[index_type, value_type]);
    let (first, second) = (at_types(terms.args(update.term)[0]), at_types(terms.args(update.term)[1]));
    let place = [first, second, bridge.term, wrap(index_type, index)?];
    let cell = terms.apply(read, &place);
    let updated = terms.apply(terms.uninterpreted(update.term)?, &[&place[..], &[wrap(value_type, value)?]].concat());
    let stored = terms.make(Op::Store, &[array, index, value], terms.sort(array));
    let law = |vars: &[Term], left: Term, right: Term| {
        terms.bind(Op::Forall, vars, terms.eq(left, right), &[terms.note(Op::Pattern, &[left])])
    };
    Some([
        law(&[array, index], cell, wrap(value_type, terms.select(array, index))?),
        law(&[array, index, value], updated, wrap(bridge.of, stored)?),
    ])
}
