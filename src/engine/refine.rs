//! Turns the counterexamples to a completed model into more ground terms.

use super::{Problem, small};
use crate::extension::Symbol;
use crate::instantiate::{GroundTerms, Structure};
use crate::limits::LIMITS;
use crate::model::is_underspecified;
use crate::term::{Number, OrderedMap, OrderedSet, Sort, Substitution, Term, Terms};
use dashu_base::Abs;

pub struct Refinement<'a> {
    terms: &'a Terms,
    problem: &'a Problem,
    /// For each value, the first ground term that has it and is no value itself.
    holders: OrderedMap<Term, Term>,
    pub new_terms: OrderedSet<Term>,
    /// Instances at the counterexamples, each with its axiom.
    pub instances: Vec<(Term, usize)>,
    has_elements: bool,
}

impl<'a> Refinement<'a> {
    pub fn new(problem: &'a Problem, ground: &GroundTerms, structure: &Structure) -> Refinement<'a> {
        let terms = &*problem.terms;
        let mut holders = OrderedMap::default();
        let (constants, others): (Vec<Term>, Vec<Term>) =
            ground.all.iter().partition(|&&term| terms.args(term).is_empty());
        for term in constants.into_iter().chain(others).filter(|&term| !terms.is_value(term)) {
            structure.value(term).map(|value| *holders.entry(value).or_insert(term));
        }
        Refinement {
            terms,
            problem,
            holders,
            new_terms: OrderedSet::default(),
            instances: Vec::new(),
            has_elements: false,
        }
    }

    /// A term for a value. An integer that no term has is reached from the nearest one that some term has, since the
    /// next model may move them together.
    fn holder(&self, value: Term) -> Option<Term> {
        let terms = self.terms;
        // An element that a completion has made has no term, so any other has to do.
        let any = || self.elements(terms.sort(value)).first().copied().filter(|_| terms.is_declared(terms.sort(value)));
        self.holders.get(&value).copied().or_else(any).or_else(|| {
            let number = terms.as_number(value).filter(|_| terms.sort(value) == Sort::INT)?;
            let integers = self.holders.iter().filter(|(other, _)| terms.sort(**other) == Sort::INT);
            let distances = integers.filter_map(|(&other, &term)| Some((number - terms.as_number(other)?, term)));
            let (distance, term) = distances.min_by_key(|(distance, _)| distance.clone().abs())?;
            (distance.clone().abs() <= Number::from(2)).then(|| terms.offset(term, distance))
        })
    }

    /// Adds an assertion's terms at a counterexample: once with the values themselves, and once with terms for them.
    pub fn add(&mut self, assertion: usize, values: &OrderedMap<Term, Term>) {
        let terms = self.terms;
        let is_literal = |value: Term| {
            terms.is_value(value) && terms.subterms([value]).iter().all(|&part| !terms.is_declared(terms.sort(part)))
        };
        self.has_elements |= values.values().any(|&value| terms.is_declared(terms.sort(value)));
        for prefer_terms in [true, false] {
            let choose = |value: Term| {
                let (literal, holder) = (is_literal(value).then_some(value), self.holder(value));
                if prefer_terms { holder.or(literal) } else { literal.or(holder) }
            };
            let (vars, chosen): (Vec<Term>, Vec<Term>) =
                values.iter().filter_map(|(&var, &value)| Some((var, choose(value)?))).unzip();
            let mut substitution = Substitution::new(terms, &vars, &chosen);
            let schemes =
                self.problem.extension.schemes.iter().enumerate().filter(|(_, scheme)| scheme.origin == assertion);
            let bodies = schemes
                .clone()
                .map(|(_, scheme)| scheme.axiom.body)
                .chain([self.problem.scope.assertions[assertion].normal]);
            let parts = bodies
                .flat_map(|body| terms.open_subterms(body))
                .filter(|&part| is_function_term(terms, part) || is_underspecified(terms, part));
            self.new_terms.extend(parts.map(|part| substitution.apply(part)).filter(|&term| terms.is_ground(term)));
            for (index, scheme) in schemes.filter(|(_, scheme)| scheme.axiom.vars.iter().all(|var| vars.contains(var)))
            {
                self.instances.push((scheme.axiom.instance(terms, scheme.axiom.body, &vars, &chosen), index));
            }
        }
    }

    /// A term for each element of the universe.
    fn elements(&self, sort: Sort) -> Vec<Term> {
        self.holders.values().copied().filter(|&term| self.terms.sort(term) == sort).collect()
    }

    /// Whether the completion gives the sort as many elements as its constructors need, so that no universe holds them.
    fn grows(&self, sort: Sort) -> bool {
        self.problem.extension.families.iter().any(|family| family.sort == sort && !family.is_bounded)
    }

    /// The ground terms of a sort that the axioms apply functions to.
    fn fixed_arguments(&self, sort: Sort) -> Vec<Term> {
        let terms = self.terms;
        let parts = self.problem.extension.schemes.iter().flat_map(|scheme| terms.open_subterms(scheme.axiom.body));
        let args = parts
            .flat_map(|part| terms.args(part))
            .copied()
            .filter(|&arg| terms.is_ground(arg) && terms.sort(arg) == sort);
        args.collect::<OrderedSet<Term>>().into_iter().collect()
    }

    /// Applies the constrained functions to all elements at once, where a counterexample was among them.
    pub fn cover_universes(&mut self) {
        let terms = self.terms;
        let symbols = self.problem.extension.groups.iter().flat_map(|group| &group.symbols);
        for symbol in
            symbols.filter(|symbol| self.has_elements && !self.grows(symbol.signature(terms).1)).collect::<Vec<_>>()
        {
            let mut tuples = vec![Vec::new()];
            for sort in symbol.signature(terms).0 {
                let elements = match sort {
                    _ if self.grows(sort) => self.fixed_arguments(sort),
                    _ if terms.is_declared(sort) => self.elements(sort),
                    _ => Vec::new(),
                };
                let longer = tuples
                    .iter()
                    .flat_map(|start: &Vec<Term>| elements.iter().map(move |&last| [&start[..], &[last]].concat()));
                tuples = longer.take(LIMITS.covering_terms).collect();
            }
            let room = LIMITS.covering_terms.saturating_sub(self.new_terms.len());
            self.new_terms.extend(tuples.iter().take(room).map(|args| symbol.apply(terms, args)));
        }
    }

    /// A formula that asks for a small model: no new element, and integer constants near zero. In a small model the
    /// ground terms soon cover a whole range. `ground` has the new terms.
    pub fn preference(&self, ground: &GroundTerms, bound: Option<i64>) -> Term {
        let terms = self.terms;
        let mut preferences = Vec::new();
        for &term in &ground.all {
            match terms.sort(term) {
                sort if terms.is_declared(sort) && self.has_elements && !self.grows(sort) => {
                    preferences.push(terms.or(self.elements(sort).into_iter().map(|element| terms.eq(term, element))));
                }
                _ if small::is_integer_constant(terms, term) => {
                    let ends = bound.map(|bound| [-bound, bound].map(|end| terms.integer(end, Sort::INT)));
                    preferences
                        .extend(ends.into_iter().flat_map(|[low, high]| [terms.le(low, term), terms.le(term, high)]));
                }
                _ => {}
            }
        }
        terms.and(preferences)
    }
}

fn is_function_term(terms: &Terms, term: Term) -> bool {
    Symbol::of(terms, term).is_some_and(|(symbol, _)| !symbol.is_base_predicate(terms))
}
