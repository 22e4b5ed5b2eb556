//! Evaluates a term in a model, as far as that takes no solver.

use super::Model;
use crate::extension::Symbol;
use crate::term::{Fun, Op, Term, Terms};
use rustc_hash::FxHashMap;

impl Model {
    /// The term with the model's definition for each uninterpreted symbol, simplified.
    pub fn eval(&self, terms: &Terms, term: Term) -> Term {
        let mut bodies: FxHashMap<Symbol, Term> = FxHashMap::default();
        let mut apply = |symbol: Symbol, args: &[Term]| {
            let definition = self.definitions.get(&symbol)?;
            Some(if args.iter().all(|&arg| terms.is_value(arg)) {
                definition.at(terms, args)
            } else {
                terms.substitute(
                    *bodies.entry(symbol).or_insert_with(|| definition.body(terms)),
                    &definition.params,
                    args,
                )
            })
        };
        terms.rewrite(term, &mut FxHashMap::default(), &mut |original, term| {
            let args = terms.args(term);
            let value = match (terms.op(term), terms.uninterpreted(term), args) {
                // Simplifying may have returned an argument, which is evaluated already.
                (op, ..) if op != terms.op(original) => None,
                (_, Some(fun), []) => self.constant(terms, fun),
                (_, Some(fun), _) => apply(Symbol::Fun(fun), args),
                (Op::Select, _, &[array, index]) => {
                    apply(Symbol::Array(terms.args(original)[0]), &[index]).or_else(|| Some(terms.read(array, index)))
                }
                _ => self.choices.get(&term).copied(),
            };
            value.unwrap_or_else(|| {
                if args.is_empty() { term } else { terms.fold(terms.op(term), args, terms.sort(term)) }
            })
        })
    }

    /// The value of a constant. An array that is not constant outside finitely many cells is a `lambda`.
    pub fn constant(&self, terms: &Terms, fun: Fun) -> Option<Term> {
        let sort = terms.fun(fun).result;
        let Some(definition) =
            terms.as_array(sort).and_then(|_| self.definitions.get(&Symbol::Array(terms.apply(fun, &[]))))
        else {
            return self.constants.get(&fun).copied();
        };
        if !terms.is_ground(definition.otherwise) {
            return Some(terms.bind(Op::Lambda, &definition.params, definition.body(terms), &[]));
        }
        let constant = terms.make(Op::ConstArray, &[definition.otherwise], sort);
        let cells = definition.exceptions(terms).into_iter();
        Some(cells.fold(constant, |array, (index, value)| terms.make(Op::Store, &[array, index[0], value], sort)))
    }

    /// `eval` in a form that a solver takes: arrays are compared cell by cell, and a quantifier over an uninterpreted
    /// sort ranges over the universe. `None` if a quantifier's sort is built from an uninterpreted one.
    pub fn close(&self, terms: &Terms, term: Term) -> Option<Term> {
        let mut is_exact = true;
        let closed = terms.rewrite(self.eval(terms, term), &mut FxHashMap::default(), &mut |_, term| match terms
            .binder(term)
        {
            Some(binder) if terms.op(term) != Op::Lambda => {
                is_exact &= binder.vars.iter().all(|&var| is_enumerable(terms, var));
                self.quantify(terms, terms.op(term), binder.vars, binder.body)
            }
            _ => match (terms.op(term), terms.args(term)) {
                (Op::Select, &[array, index]) => terms.read(array, index),
                (Op::Eq, &[left, right]) => self.equal(terms, left, right, &mut is_exact),
                (Op::Distinct, args) if is_composite(terms, args[0]) => {
                    let pairs = args.iter().enumerate().flat_map(|(i, &a)| args[..i].iter().map(move |&b| (a, b)));
                    terms.and(
                        pairs.map(|(a, b)| terms.not(self.equal(terms, a, b, &mut is_exact))).collect::<Vec<Term>>(),
                    )
                }
                _ => term,
            },
        });
        is_exact.then_some(closed)
    }

    fn equal(&self, terms: &Terms, left: Term, right: Term, is_exact: &mut bool) -> Term {
        let Some((sort, _)) = terms.as_array(terms.sort(left)) else {
            let has_cells = terms.component_sorts(terms.sort(left)).into_iter().filter_map(|part| terms.as_array(part));
            *is_exact &=
                has_cells.flat_map(|(index, _)| terms.component_sorts(index)).all(|part| !terms.is_declared(part));
            return terms.eq(left, right);
        };
        let index = terms.variable("i", sort);
        *is_exact &= is_enumerable(terms, index);
        let cells = self.equal(terms, terms.read(left, index), terms.read(right, index), is_exact);
        self.quantify(terms, Op::Forall, &[index], cells)
    }

    fn quantify(&self, terms: &Terms, op: Op, vars: &[Term], body: Term) -> Term {
        let inside = terms.and(vars.iter().map(|&var| self.membership(terms, var)));
        match op {
            Op::Forall => terms.forall(vars, terms.implies(inside, body)),
            _ => terms.not(terms.forall(vars, terms.not(terms.and([inside, body])))),
        }
    }

    /// The formula that a term of an uninterpreted sort is an element of the universe.
    pub(super) fn membership(&self, terms: &Terms, term: Term) -> Term {
        match self.universes.get(&terms.sort(term)) {
            Some(universe) => terms.or(universe.iter().map(|&element| terms.eq(term, element))),
            // The model says nothing about this sort, so it has one element.
            None if terms.is_declared(terms.sort(term)) => {
                terms.eq(term, terms.make(Op::Element(u32::MAX), &[], terms.sort(term)))
            }
            None => Term::TRUE,
        }
    }
}

fn is_composite(terms: &Terms, term: Term) -> bool {
    !terms.has_unique_values(terms.sort(term))
}

/// Whether a variable can be kept to the model's values: no uninterpreted sort is a proper part of its sort.
fn is_enumerable(terms: &Terms, var: Term) -> bool {
    terms.component_sorts(terms.sort(var)).into_iter().skip(1).all(|part| !terms.is_declared(part))
}
