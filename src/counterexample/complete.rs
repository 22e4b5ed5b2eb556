//! From the tables to a model of the script's own symbols.

use super::law::sides;
use super::library::Library;
use super::valuation::Valuation;
use crate::extension::Symbol;
use crate::model::Model;
use crate::term::{Fun, FunKind, Op, OrderedMap, Sort, Term, Terms};

/// Far from the numbers of a small model.
const SPARE_FIELD: i64 = 1_000_000;

/// Each function is its table and a default, and each macro is its definition.
pub fn model(terms: &Terms, library: &Library, valuation: &Valuation, declared: &[Fun]) -> Model {
    let mut model = Model::default();
    for part in terms.subterms(valuation.values.values().copied()) {
        if matches!(terms.op(part), Op::Element(_)) {
            model.domains.entry(terms.sort(part)).or_default().elements.insert(part);
        }
    }
    for ((op, args), &value) in &valuation.rows {
        let term = terms.make(*op, args, terms.sort(value));
        match terms.uninterpreted(term) {
            Some(fun) if args.is_empty() => _ = model.constants.insert(fun, value),
            Some(fun) => {
                let definition = model.definition(terms, Symbol::Fun(fun));
                definition.otherwise = valuation.default(terms.sort(value));
                definition.table.insert(args.clone(), value);
            }
            None if terms.fold(*op, args, terms.sort(value)) == term => {
                model.choices.insert(term, value);
                if !matches!(op, Op::Theory(_)) && terms.is_value(value) {
                    model.commitments.push(terms.eq(term, value));
                }
            }
            None => {}
        }
    }
    for &fun in declared.iter().chain(library.macros.table.keys()).chain(library.definitions.table.keys()) {
        model.declare(terms, fun);
    }
    // Outside its table, a function that the script defines has a value, and the default is not that.
    let defined = model
        .definitions
        .keys()
        .filter(|symbol| matches!(symbol, Symbol::Fun(fun) if terms.fun(*fun).kind == FunKind::Defined));
    model.open = defined.copied().collect();
    for (constructor, projections) in &library.constructors.records {
        make_record(terms, &mut model, *constructor, projections);
    }
    for (&fun, own) in &library.macros.table {
        define(terms, &mut model, fun, |params| terms.substitute(own.body, &own.params, params));
    }
    model
}

/// The model with each function that has no recursion as its definition says, where that has a quantifier. Only
/// such a model can satisfy the definitions themselves.
pub fn closed(terms: &Terms, library: &Library, mut model: Model) -> Model {
    for (&fun, own) in library.definitions.table.iter().filter(|(_, own)| own.recursion.is_none()) {
        if let Some((_, body)) = sides(terms, own.formula).into_iter().find(|&(side, _)| side == own.result) {
            define(terms, &mut model, fun, |params| terms.substitute(body, &own.params, params));
        }
    }
    model
}

fn define(terms: &Terms, model: &mut Model, fun: Fun, body: impl FnOnce(&[Term]) -> Term) {
    model.open.remove(&Symbol::Fun(fun));
    let definition = model.definition(terms, Symbol::Fun(fun));
    definition.table.clear();
    definition.otherwise = body(&definition.params);
}

/// Gives a sort all the tuples of its fields as its elements, as the addresses of a memory model are. A hypothesis can
/// then build one that no term of the search has.
fn make_record(terms: &Terms, model: &mut Model, constructor: Fun, projections: &[Fun]) {
    let sort = terms.fun(constructor).result;
    let fields = Vec::from_iter(projections.iter().map(|&fun| (terms.fun(fun).name.clone(), Sort::INT)));
    let variant = model.grow(terms, sort, &terms.fun(constructor).name, &fields);
    let mut tuples = OrderedMap::default();
    for (at, &element) in model.domains[&sort].elements.iter().enumerate() {
        // An element of which no field matters only has to differ from the others.
        let spare = terms.integer(SPARE_FIELD + at as i64, Sort::INT);
        let field = |&fun: &Fun| model.definitions.get(&Symbol::Fun(fun))?.table.get(&[element][..]).copied();
        let args = Vec::from_iter(projections.iter().map(|fun| field(fun).unwrap_or(spare)));
        tuples.insert(element, terms.apply(variant.fun, &args));
    }
    model.replace(terms, &tuples);
    define(terms, model, constructor, |params| terms.apply(variant.fun, params));
    for (&projection, &selector) in projections.iter().zip(&variant.selectors) {
        define(terms, model, projection, |params| terms.apply(selector, params));
    }
}
