//! The axioms of one function, sorted into those about one application and those about two.

use crate::extension::{Bound, Pair, Relation, Scheme, SideCondition, Symbol, applications};
use crate::model::Model;
use crate::term::{Number, Op, Sort, Term, Terms};

/// `guard => f(params) relation bound`, where the relation points up unless `lower`.
#[derive(Clone, Debug)]
pub struct GuardedBound {
    pub guard: Term,
    pub relation: Relation,
    pub lower: bool,
    pub bound: Term,
}

#[derive(Clone, Debug)]
pub struct Subject {
    pub symbol: Symbol,
    pub params: Vec<Term>,
    /// A variable for `f(params)`.
    pub result: Term,
    /// The clauses about one application, over `params` and `result`.
    pub pointwise: Vec<Vec<Term>>,
    pub pairs: Vec<Pair>,
}

impl GuardedBound {
    pub fn is_above(&self) -> bool {
        self.relation == Relation::Eq || (self.relation != Relation::Ne && !self.lower)
    }

    pub fn is_below(&self) -> bool {
        self.relation == Relation::Eq || (self.relation != Relation::Ne && self.lower)
    }
}

impl Subject {
    /// `None` if some clause has another shape.
    pub fn new(terms: &Terms, symbol: Symbol, schemes: &[&Scheme]) -> Option<Subject> {
        let (subject, is_whole) = Subject::partial(terms, symbol, schemes);
        is_whole.then_some(subject)
    }

    /// A function without clauses.
    pub fn free(terms: &Terms, symbol: Symbol) -> Subject {
        let (sorts, sort) = symbol.signature(terms);
        let params = sorts.iter().map(|&sort| terms.variable("x", sort)).collect();
        Subject { symbol, params, result: terms.variable("y", sort), pointwise: Vec::new(), pairs: Vec::new() }
    }

    /// The clauses that have one of the two shapes, and whether all do.
    pub fn partial(terms: &Terms, symbol: Symbol, schemes: &[&Scheme]) -> (Subject, bool) {
        let mut subject = Subject::free(terms, symbol);
        let mut is_whole = true;
        for clause in schemes.iter().flat_map(|scheme| &scheme.axiom.clauses) {
            if clause.iter().any(|&literal| terms.has_binder(literal)) {
                is_whole = false;
            } else if let Some(literals) = subject.at_params(terms, clause) {
                subject.pointwise.push(literals);
            } else if let Some(pair) = Pair::of(terms, clause, symbol) {
                subject.pairs.push(pair);
            } else {
                is_whole = false;
            }
        }
        (subject, is_whole)
    }

    pub fn at_params(&self, terms: &Terms, clause: &[Term]) -> Option<Vec<Term>> {
        let [application] = applications(terms, clause, self.symbol)[..] else { return None };
        let args = Symbol::of(terms, application)?.1;
        let is_covered = clause.iter().flat_map(|&literal| terms.free(literal)).all(|var| args.contains(var));
        is_covered.then(|| restated(terms, clause, &[(application, self.result)], args, &self.params))
    }

    /// The formula that `value` satisfies the clauses about one application.
    pub fn admits(&self, terms: &Terms, value: Term) -> Term {
        let all = terms.and(self.pointwise.iter().map(|clause| terms.or(clause.iter().copied())));
        terms.substitute(all, &[self.result], &[value])
    }

    /// The clauses about one application as limits, if each compares the result with a term in one literal.
    pub fn limits(&self, terms: &Terms) -> Option<Vec<GuardedBound>> {
        self.pointwise.iter().map(|clause| self.limit(terms, clause)).collect()
    }

    pub fn limit(&self, terms: &Terms, clause: &[Term]) -> Option<GuardedBound> {
        let (uses, guards): (Vec<Term>, Vec<Term>) =
            clause.iter().partition(|&&literal| terms.mentions(literal, self.result));
        let [literal] = uses[..] else { return None };
        let (relation, lower, bound) = self.comparison(terms, literal)?;
        Some(GuardedBound {
            guard: terms.and(guards.into_iter().map(|guard| terms.not(guard))),
            relation,
            lower,
            bound,
        })
    }

    /// A literal solved for the result: its relation, whether it bounds from below, and the other side.
    pub fn comparison(&self, terms: &Terms, literal: Term) -> Option<(Relation, bool, Term)> {
        let (atom, positive) = terms.literal(literal);
        let found = match (Bound::of(terms, literal), terms.op(atom), terms.args(atom)) {
            _ if atom == self.result => (Relation::Eq, false, Term::from_bool(positive)),
            (Some(bound), ..) if terms.sort(self.result).is_numeric() => {
                let Bound { form, relation } = bound.non_strict(terms);
                let (sort, lower) = (terms.sort(self.result), form.factor(self.result) < Number::ZERO);
                let other = form.solve_for(self.result)?.to_term(terms, sort)?;
                match (relation, sort) {
                    (Relation::Lt, Sort::INT) => {
                        (Relation::Le, lower, terms.offset(other, Number::from(if lower { 1 } else { -1 })))
                    }
                    _ => (relation, lower, other),
                }
            }
            (_, Op::Eq, &[result, other] | &[other, result]) if result == self.result => {
                (if positive { Relation::Eq } else { Relation::Ne }, false, other)
            }
            _ => return None,
        };
        (!terms.mentions(found.2, self.result)).then_some(found)
    }

    /// The range that all pairs have, as literals over `params`.
    pub fn common_range(&self, terms: &Terms) -> Option<Vec<Term>> {
        let normal = |literal: Term| Bound::of(terms, literal).map(|bound| bound.non_strict(terms)).ok_or(literal);
        let of = |pair: &Pair| {
            pair.range.iter().map(|&l| terms.substitute(l, &pair.xs, &self.params)).collect::<Vec<Term>>()
        };
        let within =
            |some: &[Term], others: &[Term]| some.iter().all(|&a| others.iter().any(|&b| normal(a) == normal(b)));
        let first = of(self.pairs.first()?);
        let is_common = self.pairs.iter().map(of).all(|range| within(&range, &first) && within(&first, &range));
        SideCondition::OneRange.holds(is_common).then_some(first)
    }

    /// The rows of the function's table whose arguments lie in a range.
    pub fn rows_in(&self, terms: &Terms, model: &Model, range: &[Term]) -> Vec<(Vec<Term>, Term)> {
        let range = model.eval(terms, terms.and(range.iter().copied()));
        let rows = model.definitions.get(&self.symbol).into_iter().flat_map(|definition| &definition.table);
        rows.filter(|(args, _)| terms.substitute(range, &self.params, args) == Term::TRUE)
            .map(|(a, &v)| (a.clone(), v))
            .collect()
    }

    pub fn sort(&self, terms: &Terms) -> Sort {
        terms.sort(self.result)
    }
}

/// A clause about some `args`, as one about any `params`: an argument that is no new variable becomes a guard. The
/// `names` are put for whole terms.
pub fn restated(terms: &Terms, clause: &[Term], names: &[(Term, Term)], args: &[Term], params: &[Term]) -> Vec<Term> {
    let (mut from, mut to): (Vec<Term>, Vec<Term>) = names.iter().copied().unzip();
    let mut literals = clause.to_vec();
    for (&arg, &param) in args.iter().zip(params) {
        if terms.is_var(arg) && !from.contains(&arg) {
            from.push(arg);
            to.push(param);
        } else {
            literals.push(terms.not(terms.eq(param, arg)));
        }
    }
    literals.into_iter().map(|literal| terms.substitute(literal, &from, &to)).collect()
}
