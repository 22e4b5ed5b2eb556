//! Puts a formula about a model into a form that a solver takes.

use super::Model;
use crate::limits::LIMITS;
use crate::term::{Domain, Op, OrderedSet, Sort, Term, Terms};
use rustc_hash::FxHashMap;

impl Model {
    /// `eval`, with arrays compared cell by cell and each quantifier kept to its domain. `None` if that cannot be
    /// said. With `as_datatypes` the solver has the domains; without, it has constants for the elements.
    pub fn close(&self, terms: &Terms, term: Term, as_datatypes: bool) -> Option<Term> {
        let mut closer = Closer { terms, model: self, as_datatypes, is_exact: true };
        let closed = closer.close(self.eval(terms, term));
        let is_stated = terms.free(closed).iter().all(|&var| closer.is_stated(terms.sort(var)));
        (closer.is_exact && is_stated).then_some(closed)
    }

    /// The formula that a term is in the domain of its sort, as far as the solver's sort does not say so.
    pub fn membership(&self, terms: &Terms, term: Term, as_datatypes: bool) -> Term {
        let sort = terms.sort(term);
        match self.domains.get(&sort).and_then(|domain| domain.condition) {
            Some((var, condition)) => terms.substitute(condition, &[var], &[term]),
            None if terms.is_declared(sort) && !as_datatypes => match self.listed(terms, sort) {
                Some(elements) => terms.or(elements.into_iter().map(|element| terms.eq(term, element))),
                // No formula says it, so `close` refuses a claim that depends on the term.
                None => Term::TRUE,
            },
            None => Term::TRUE,
        }
    }

    /// Every value of a sort that has a list of them.
    pub fn listed(&self, terms: &Terms, sort: Sort) -> Option<Vec<Term>> {
        match self.domains.get(&sort) {
            Some(domain) => domain.is_listed().then(|| domain.elements.iter().copied().collect()),
            None if terms.is_declared(sort) => Some(Domain::singleton(terms, sort).elements.into_iter().collect()),
            None => terms.values_of(sort),
        }
    }

    /// Every tuple of values for the variables, if there are at most `limit`.
    pub fn tuples(&self, terms: &Terms, vars: &[Term], limit: usize) -> Option<Vec<Vec<Term>>> {
        let columns: Vec<Vec<Term>> =
            vars.iter().map(|&var| self.listed(terms, terms.sort(var))).collect::<Option<_>>()?;
        columns
            .iter()
            .try_fold(1_usize, |count, column| count.checked_mul(column.len()))
            .filter(|&count| count <= limit)?;
        Some(columns.iter().fold(vec![Vec::new()], |tuples, column| {
            tuples.iter().flat_map(|start| column.iter().map(move |&last| [&start[..], &[last]].concat())).collect()
        }))
    }
}

struct Closer<'a> {
    terms: &'a Terms,
    model: &'a Model,
    as_datatypes: bool,
    is_exact: bool,
}

impl Closer<'_> {
    fn close(&mut self, term: Term) -> Term {
        let terms = self.terms;
        terms.rewrite(term, &mut FxHashMap::default(), &mut |_, term| match (terms.op(term), terms.args(term)) {
            (Op::Forall, &[vars, body, ..]) => self.forall(terms.args(vars), body),
            (Op::Exists, &[vars, body, ..]) => terms.not(self.forall(terms.args(vars), terms.not(body))),
            (Op::Select, &[array, index]) => terms.read(array, index),
            (Op::Eq, &[left, right]) => self.equal(left, right),
            (Op::Distinct, args)
                if !terms.has_unique_values(terms.sort(args[0])) || !self.model.is_listed(terms.sort(args[0])) =>
            {
                let pairs = args.iter().enumerate().flat_map(|(i, &a)| args[..i].iter().map(move |&b| (a, b)));
                terms.and(pairs.map(|(a, b)| terms.not(self.equal(a, b))).collect::<Vec<Term>>())
            }
            _ => term,
        })
    }

    fn equal(&mut self, left: Term, right: Term) -> Term {
        let (terms, sort) = (self.terms, self.terms.sort(left));
        if let Some((index, _)) = terms.as_array(sort) {
            let index = terms.variable("i", index);
            let cells =
                self.close(self.model.eval(terms, terms.eq(terms.select(left, index), terms.select(right, index))));
            return self.forall(&[index], cells);
        }
        // A solver cannot be trusted to compare a `lambda`, so a term that holds one is taken apart.
        let constructors =
            self.model.domains.get(&sort).map_or(terms.constructors(sort), |domain| &domain.constructors);
        for (built, other) in [(left, right), (right, left)].into_iter().filter(|&(built, _)| terms.has_binder(built)) {
            if let Some(constructor) =
                constructors.iter().find(|constructor| terms.op(built) == Op::App(constructor.fun))
            {
                let fields = terms.args(built).iter().zip(terms.fields(constructor, other));
                let fields: Vec<Term> = fields.map(|(&own, other)| self.equal(own, other)).collect();
                return terms.and([terms.is_built_by(constructor, other)].into_iter().chain(fields));
            }
        }
        // Arrays that agree on a domain may differ outside it.
        let arrays = self.parts(sort).into_iter().filter_map(|part| terms.as_array(part));
        self.is_exact &= arrays.flat_map(|(index, _)| self.parts(index)).all(|part| self.is_whole(part));
        terms.eq(left, right)
    }

    fn forall(&mut self, vars: &[Term], body: Term) -> Term {
        let (terms, model) = (self.terms, self.model);
        if let Some(tuples) = model.tuples(terms, vars, LIMITS.expanded_tuples) {
            return terms.and(tuples.iter().map(|tuple| terms.substitute(body, vars, tuple)));
        }
        self.is_exact &= vars.iter().all(|&var| self.is_stated(terms.sort(var)));
        let inside = terms.and(vars.iter().map(|&var| model.membership(terms, var, self.as_datatypes)));
        terms.forall(vars, terms.implies(inside, body))
    }

    /// The sort, and the sorts that its values are built from in the model.
    fn parts(&self, sort: Sort) -> OrderedSet<Sort> {
        let terms = self.terms;
        let mut parts = OrderedSet::from_iter(terms.component_sorts(sort));
        let mut next = 0;
        while let Some(&part) = parts.get_index(next) {
            let constructors = self.model.domains.get(&part).into_iter().flat_map(|domain| &domain.constructors);
            parts.extend(
                constructors.flat_map(|c| &terms.fun(c.fun).params).flat_map(|&field| terms.component_sorts(field)),
            );
            next += 1;
        }
        parts
    }

    /// Whether the solver's sort has no value outside the domain.
    fn is_whole(&self, sort: Sort) -> bool {
        !self.terms.is_declared(sort)
            || (self.as_datatypes && self.model.domains.get(&sort).is_none_or(|domain| domain.condition.is_none()))
    }

    /// Whether `membership` keeps a variable of this sort to the model's values.
    fn is_stated(&self, sort: Sort) -> bool {
        (self.as_datatypes || self.model.is_listed(sort))
            && self.parts(sort).into_iter().skip(1).all(|part| self.is_whole(part))
    }
}
