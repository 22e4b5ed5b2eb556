//! Carries a property of one function up a chain of updates, as a proof by induction on the steps would.
//!
//! That an array is still sorted after n insertions takes the solver exponentially many cases on the instances alone,
//! and n small proofs if each array is shown to be sorted in turn. A property is only guessed here. It is used once the
//! solver has refuted its negation from the assertions, so a wrong guess costs time and nothing else.

use super::{Problem, limits};
use crate::extension::{Group, Scheme, Symbol};
use crate::instantiate::{Column, Eager, GroundTerms, Query, Structure};
use crate::solver::{Prover, Search, SolverError};
use crate::term::{Number, Op, OrderedSet, Sort, Term, Terms};
use rustc_hash::FxHashMap;
use std::ops::ControlFlow;

/// `forall vars. body`, where the variables are the arguments of one function and of no other.
struct Property {
    vars: Vec<Term>,
    body: Term,
}

/// Instances of the inherited properties, at the problem's own terms. Each follows from all assertions together.
pub fn lemmas(problem: &Problem, prover: &mut Prover) -> Result<Vec<Term>, SolverError> {
    let (terms, groups) = (&*problem.terms, &problem.extension.groups);
    if groups.iter().all(|group| group.level < limits::INHERITING_LEVELS) {
        return Ok(Vec::new());
    }
    let mut own = GroundTerms::default();
    problem.extension.terms.iter().for_each(|&term| own.insert(terms, term, false));
    let (mut properties, mut lemmas): (Vec<Vec<Property>>, _) = (Vec::new(), Vec::new());
    for group in groups {
        let mut found = Vec::new();
        if let Some(symbol) = unary_symbol(terms, group) {
            let schemes = group.schemes.iter().map(|&scheme| &problem.extension.schemes[scheme]);
            if let Some(stated) = schemes.map(|scheme| Property::of(terms, scheme, symbol)).collect() {
                found = stated;
            } else if let &[lower] = &group.below[..]
                && let Some(source) = unary_symbol(terms, &groups[lower])
                && source.signature(terms) == symbol.signature(terms)
            {
                let step = Step { problem, own: &own, group, source, known: &properties[lower] };
                for property in step.known {
                    found.extend(step.first_proved(prover, property.variants(terms, symbol))?);
                }
                lemmas.extend(found.iter().flat_map(|property| property.instances(terms, own.applications(symbol))));
            }
        }
        properties.push(found);
    }
    Ok(lemmas)
}

fn unary_symbol(terms: &Terms, group: &Group) -> Option<Symbol> {
    let &[symbol] = &group.symbols[..] else { return None };
    (symbol.signature(terms).0.len() == 1).then_some(symbol)
}

impl Property {
    /// The axiom, if it holds without a condition and applies no other function to a variable.
    fn of(terms: &Terms, Scheme { axiom, .. }: &Scheme, symbol: Symbol) -> Option<Property> {
        let mut applications = terms.open_subterms(axiom.body);
        applications.retain(|&part| Symbol::of(terms, part).is_some());
        let is_plain =
            applications == axiom.vars.iter().map(|&var| symbol.apply(terms, &[var])).collect::<OrderedSet<_>>();
        (is_plain && axiom.condition == Term::TRUE && axiom.is_universal(terms))
            .then(|| Property { vars: axiom.vars.clone(), body: axiom.body })
    }

    /// The property for another function: with a range that is wider by one, as it is, or with a narrower one.
    fn variants(&self, terms: &Terms, symbol: Symbol) -> Vec<Property> {
        let rename = &mut |old: Term, new: Term| match Symbol::of(terms, old) {
            Some((_, args)) if !terms.is_ground(old) => symbol.apply(terms, args),
            _ => new,
        };
        let body = terms.rewrite(self.body, &mut FxHashMap::default(), rename);
        let moved = |amount: i64| {
            terms.open_subterms(body).into_iter().filter_map(move |atom| {
                let (op @ (Op::Le | Op::Lt), &[low, high]) = (terms.op(atom), terms.args(atom)) else { return None };
                let sides = match (terms.is_var(low), terms.is_var(high)) {
                    _ if terms.sort(low) != Sort::INT => return None,
                    (true, _) if terms.is_ground(high) => [low, terms.offset(high, Number::from(amount))],
                    (_, true) if terms.is_ground(low) => [terms.offset(low, Number::from(-amount)), high],
                    _ => return None,
                };
                Some(terms.substitute(body, &[atom], &[terms.fold(op, &sides, Sort::BOOL)]))
            })
        };
        moved(1).chain([body]).chain(moved(-1)).map(|body| Property { vars: self.vars.clone(), body }).collect()
    }

    /// Its instances at the arguments of these applications, or none if they are too many.
    fn instances(&self, terms: &Terms, applications: &[Term]) -> Vec<Term> {
        let tuples = Vec::from_iter(applications.iter().filter_map(|&term| Some(Symbol::of(terms, term)?.1.to_vec())));
        let columns = self.vars.iter().map(|&var| Column { vars: vec![var], tuples: tuples.clone() });
        let (query, mut found) = (Query::product(terms, columns.collect()), Vec::new());
        let flow = query.each(terms, &Structure::default(), &mut |values| {
            found.push(terms.substitute(self.body, &query.vars, values));
            if found.len() > limits::INHERITED_INSTANCES { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        if flow.is_break() { Vec::new() } else { found }
    }
}

/// One link of a chain: the axioms of `group` use `source`, which has the `known` properties.
struct Step<'a> {
    problem: &'a Problem,
    own: &'a GroundTerms,
    group: &'a Group,
    source: Symbol,
    known: &'a [Property],
}

impl Step<'_> {
    fn first_proved(&self, prover: &mut Prover, guesses: Vec<Property>) -> Result<Option<Property>, SolverError> {
        for guess in guesses {
            match prover.search(&self.counterexample(&guess), &[])? {
                Search::NoModel => return Ok(Some(guess)),
                Search::Found(_) => {}
                Search::Unknown => break,
            }
        }
        Ok(None)
    }

    /// The negation of a guess at new constants, and consequences of the assertions.
    fn counterexample(&self, guess: &Property) -> Vec<Term> {
        let (terms, extension) = (&*self.problem.terms, &self.problem.extension);
        let points = Vec::from_iter(guess.vars.iter().map(|&var| terms.auxiliary("point", var, terms.sort(var))));
        let mut formulas = vec![terms.not(terms.substitute(guess.body, &guess.vars, &points))];
        let mut ground = GroundTerms::default();
        ground.insert(terms, formulas[0], false);
        let eager = Eager::new(terms, extension, &ground);
        for scheme in self.group.schemes.iter().map(|&scheme| &extension.schemes[scheme]) {
            let _: ControlFlow<()> = eager.instances(scheme, &scheme.axiom.vars, &mut |instance| {
                formulas.push(instance);
                ControlFlow::Continue(())
            });
        }
        formulas.iter().chain(self.own.applications(self.source)).for_each(|&term| ground.insert(terms, term, false));
        formulas
            .extend(self.known.iter().flat_map(|property| property.instances(terms, ground.applications(self.source))));
        formulas.extend(extension.ground.iter().map(|&(_, formula)| formula));
        formulas
    }
}
