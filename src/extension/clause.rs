//! Clauses and linear literals: the form in which an axiom's shape no longer depends on how it was written.

use super::Symbol;
use crate::limits::LIMITS;
use crate::term::{FunKind, Linear, Number, Op, OrderedSet, Sort, Term, Terms, deep};
use rustc_hash::FxHashMap;

/// A disjunction of literals. A formula whose clauses would be too many counts as one literal.
pub type Clause = Vec<Term>;

/// `=>`, and `=` and `ite` on formulas, in terms of `and`, `or` and `not`.
pub fn expand_connective(terms: &Terms, formula: Term) -> Option<Term> {
    let cases = |test: Term, then: Term, otherwise: Term| {
        terms.and([terms.or([terms.not(test), then]), terms.or([test, otherwise])])
    };
    match (terms.op(formula), terms.args(formula)) {
        (Op::Implies, &[premise, conclusion]) => Some(terms.or([terms.not(premise), conclusion])),
        (Op::Eq, &[left, right]) if terms.sort(left) == Sort::BOOL => Some(cases(left, right, terms.not(right))),
        (Op::Ite, &[test, then, otherwise]) => Some(cases(test, then, otherwise)),
        _ => None,
    }
}

pub fn clauses(terms: &Terms, formula: Term) -> Vec<Clause> {
    convert(terms, formula, &mut FxHashMap::default())
}

fn convert(terms: &Terms, formula: Term, memo: &mut FxHashMap<Term, Vec<Clause>>) -> Vec<Clause> {
    if formula == Term::TRUE {
        return Vec::new();
    }
    if let Some(known) = memo.get(&formula) {
        return known.clone();
    }
    let (atom, positive) = terms.literal(formula);
    let signed = |part: Term| if positive { part } else { terms.not(part) };
    let whole = vec![vec![formula]];
    let result = deep(|| match terms.op(atom) {
        _ if terms.is_ground(atom) => whole.clone(),
        op @ (Op::And | Op::Or) if (op == Op::And) == positive => {
            let all = terms.args(atom).iter().flat_map(|&part| convert(terms, signed(part), memo));
            all.collect::<OrderedSet<Clause>>().into_iter().collect()
        }
        Op::And | Op::Or => terms.args(atom).iter().fold(vec![Vec::new()], |product: Vec<Clause>, &part| {
            let mut factor = convert(terms, signed(part), memo);
            if factor.len() > 1 && product.len() * factor.len() > LIMITS.clause_product {
                factor = vec![vec![signed(part)]];
            }
            let join = |left: &Clause, right: &Clause| left.iter().chain(right).copied().collect::<OrderedSet<Term>>();
            let joined = product.iter().flat_map(|left| factor.iter().map(|right| join(left, right)));
            let useful =
                joined.filter(|set| !set.iter().any(|&l| terms.op(l) == Op::Not && set.contains(&terms.not(l))));
            useful.map(|set| set.into_iter().collect()).collect()
        }),
        Op::Eq if is_predicate_equation(terms, atom) => whole.clone(),
        _ => match expand_connective(terms, atom).map(signed).or_else(|| lift_absolute(terms, formula)) {
            Some(expanded) => convert(terms, expanded, memo),
            None => whole.clone(),
        },
    });
    let oversized =
        result.len() > LIMITS.axiom_clauses || result.iter().any(|clause| clause.len() > LIMITS.axiom_clauses);
    let result = if oversized { whole } else { result };
    memo.insert(formula, result.clone());
    result
}

/// `p(x) = p(y)`, which is about the values of one function, or an equation that may define a predicate by recursion.
fn is_predicate_equation(terms: &Terms, atom: Term) -> bool {
    let head = |term: Term| {
        Symbol::of(terms, term).map(|(symbol, _)| symbol).filter(|symbol| !symbol.is_base_predicate(terms))
    };
    let is_call = |&part: &Term| {
        let is_computed =
            |&arg: &Term| !terms.is_var(arg) && !terms.is_ground(arg) && terms.uninterpreted(arg).is_none();
        terms.sort(part) == Sort::BOOL
            && terms.op(part) != Op::Select
            && head(part).is_some()
            && terms.args(part).iter().any(is_computed)
    };
    let &[left, right] = terms.args(atom) else { return false };
    let is_defined = terms.uninterpreted(left).is_some_and(|fun| terms.fun(fun).kind == FunKind::Defined);
    let has_call = || terms.sort(left) == Sort::BOOL && terms.open_subterms(atom).iter().any(is_call);
    (head(left).is_some() && (head(left) == head(right) || is_defined))
        || (head(left).or(head(right)).is_some() && has_call())
}

/// A comparison with an absolute value in it, as cases without one.
fn lift_absolute(terms: &Terms, literal: Term) -> Option<Term> {
    const MAX_SUMMANDS: usize = 4;
    let bound = Bound::of(terms, literal).filter(|bound| matches!(bound.relation, Relation::Le | Relation::Lt))?;
    let is_absolute = |term: Term| match (terms.op(term), terms.args(term)) {
        (Op::Ite, &[test, then, otherwise]) if !terms.is_ground(term) => {
            let nested = terms.open_subterms(then).iter().any(|&part| terms.op(part) == Op::Ite);
            let (value, other) = (Linear::of(terms, then), Linear::of(terms, otherwise));
            !nested
                && other == value.times(&Number::NEG_ONE)
                && Bound::of(terms, test)
                    .is_some_and(|t| matches!(t.relation, Relation::Le | Relation::Lt) && t.form == other)
        }
        _ => false,
    };
    let (&absolute, factor) = bound.form.factors.iter().find(|(term, _)| is_absolute(**term))?;
    let &[test, then, otherwise] = terms.args(absolute) else { return None };
    let [then, otherwise] = [then, otherwise].map(|value| terms.substitute(literal, &[absolute], &[value]));
    let is_nested =
        bound.form.factors.keys().any(|&other| other != absolute && terms.open_subterms(other).contains(&absolute));
    let cases = if *factor > Number::ZERO && !is_nested {
        terms.and([then, otherwise])
    } else {
        terms.ite(test, then, otherwise)
    };
    (bound.form.factors.len() <= MAX_SUMMANDS).then_some(cases)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Le,
    Lt,
    Eq,
    Ne,
}

/// A numeric literal as `form relation 0`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bound {
    pub form: Linear,
    pub relation: Relation,
}

impl Bound {
    pub fn of(terms: &Terms, literal: Term) -> Option<Bound> {
        let (atom, positive) = terms.literal(literal);
        let &[left, right] = terms.args(atom) else { return None };
        let (relation, left, right) = match (terms.op(atom), positive) {
            _ if !terms.sort(left).is_numeric() => return None,
            (Op::Le, true) => (Relation::Le, left, right),
            (Op::Le, false) => (Relation::Lt, right, left),
            (Op::Lt, true) => (Relation::Lt, left, right),
            (Op::Lt, false) => (Relation::Le, right, left),
            (Op::Eq, true) => (Relation::Eq, left, right),
            (Op::Eq, false) => (Relation::Ne, left, right),
            _ => return None,
        };
        Some(Bound { form: Linear::difference(terms, left, right), relation })
    }

    /// Over the integers, `t < 0` as `t + 1 <= 0`.
    pub fn non_strict(mut self, terms: &Terms) -> Bound {
        if self.relation == Relation::Lt && self.form.is_integral(terms) {
            (self.relation, self.form.constant) = (Relation::Le, self.form.constant + Number::ONE);
        }
        self
    }

    /// Over the integers, the spelling without a constant if there is one: `t + 1 <= 0` as `t < 0`.
    pub fn homogeneous(self, terms: &Terms) -> Bound {
        let mut bound = self.non_strict(terms);
        if bound.relation == Relation::Le && bound.form.constant.is_one() && bound.form.is_integral(terms) {
            (bound.relation, bound.form.constant) = (Relation::Lt, Number::ZERO);
        }
        bound
    }

    /// For an inequality between `var` and ground terms alone, whether it bounds `var` from above.
    pub fn bounds_above(&self, terms: &Terms, var: Term) -> Option<bool> {
        let alone = self.form.factors.keys().all(|&term| term == var || terms.is_ground(term));
        let factor =
            self.form.factors.get(&var).filter(|_| alone && matches!(self.relation, Relation::Le | Relation::Lt))?;
        Some(*factor > Number::ZERO)
    }
}
