//! Linear forms, which make `x < y`, `y > x` and `not (y - x <= 0)` look alike.

use super::{Number, Op, Sort, Term, Terms, deep};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// A sum of terms with non-zero factors, plus a constant. `to_real` is looked through.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Linear {
    pub factors: BTreeMap<Term, Number>,
    pub constant: Number,
}

impl Linear {
    pub fn of(terms: &Terms, term: Term) -> Linear {
        Linear::shared(terms, term, &mut FxHashMap::default())
    }

    /// The form of `left - right`.
    pub fn difference(terms: &Terms, left: Term, right: Term) -> Linear {
        Linear::of(terms, left).plus(&Number::NEG_ONE, &Linear::of(terms, right))
    }

    fn shared(terms: &Terms, term: Term, memo: &mut FxHashMap<Term, Linear>) -> Linear {
        if let Some(known) = memo.get(&term) {
            return known.clone();
        }
        let op = terms.op(term);
        let parts: Vec<Linear> = match op {
            Op::Add | Op::Sub | Op::Neg | Op::Mul | Op::Div | Op::ToReal => {
                terms.args(term).iter().map(|&arg| deep(|| Linear::shared(terms, arg, memo))).collect()
            }
            _ => Vec::new(),
        };
        let sum = |sign: &Number, first: &Linear, rest: &[Linear]| {
            rest.iter().fold(first.clone(), |sum, part| sum.plus(sign, part))
        };
        let form = match (op, parts.as_slice()) {
            (Op::Add | Op::ToReal, [first, rest @ ..]) => sum(&Number::ONE, first, rest),
            (Op::Sub, [first, rest @ ..]) => sum(&Number::NEG_ONE, first, rest),
            (Op::Neg, [inner]) => inner.times(&Number::NEG_ONE),
            (Op::Mul, [factor, other] | [other, factor]) if factor.factors.is_empty() => other.times(&factor.constant),
            (Op::Div, [inner, divisor]) if divisor.factors.is_empty() && !divisor.constant.is_zero() => {
                inner.times(&(Number::ONE / &divisor.constant))
            }
            _ => match terms.as_number(term) {
                Some(value) => Linear { factors: BTreeMap::new(), constant: value.clone() },
                None => Linear { factors: BTreeMap::from([(term, Number::ONE)]), constant: Number::ZERO },
            },
        };
        memo.insert(term, form.clone());
        form
    }

    /// `self + factor * other`.
    pub fn plus(mut self, factor: &Number, other: &Linear) -> Linear {
        for (&term, weight) in &other.factors {
            let sum = self.factor(term) + factor * weight;
            if sum.is_zero() {
                self.factors.remove(&term)
            } else {
                self.factors.insert(term, sum)
            };
        }
        self.constant += factor * &other.constant;
        self
    }

    pub fn times(&self, factor: &Number) -> Linear {
        Linear::default().plus(factor, self)
    }

    pub fn factor(&self, term: Term) -> Number {
        self.factors.get(&term).cloned().unwrap_or_default()
    }

    /// The value of `term` at which the form is zero.
    pub fn solve_for(&self, term: Term) -> Option<Linear> {
        let mut rest = self.clone();
        let factor = rest.factors.remove(&term)?;
        Some(rest.times(&(Number::NEG_ONE / factor)))
    }

    /// Whether the form takes only integer values.
    pub fn is_integral(&self, terms: &Terms) -> bool {
        let whole = |number: &Number| number.denominator().is_one();
        whole(&self.constant) && self.factors.iter().all(|(&t, factor)| terms.sort(t) == Sort::INT && whole(factor))
    }

    /// The form as a term of `sort`, unless that is Int and the form is not integral.
    pub fn to_term(&self, terms: &Terms, sort: Sort) -> Option<Term> {
        if sort == Sort::INT && !self.is_integral(terms) {
            return None;
        }
        let parts = self.factors.iter().map(|(&term, factor)| terms.scale(factor, terms.widen(term, sort)));
        let sum = parts.reduce(|sum, part| terms.add(sum, part)).unwrap_or_else(|| terms.integer(0, sort));
        Some(terms.offset(sum, self.constant.clone()))
    }
}
