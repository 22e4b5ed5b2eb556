//! Constructors that simplify. On values they compute, so substitution is also evaluation.

use super::{Fun, FunKind, Number, Op, OrderedSet, Sort, SortKind, Term, Terms, deep};
use dashu_base::{DivEuclid, RemEuclid};

impl Terms {
    pub fn apply(&self, fun: Fun, args: &[Term]) -> Term {
        self.make(Op::App(fun), args, self.fun(fun).result)
    }

    pub fn integer(&self, value: i64, sort: Sort) -> Term {
        self.number(Number::from(value), sort)
    }

    pub fn not(&self, term: Term) -> Term {
        match self.op(term) {
            Op::True => Term::FALSE,
            Op::False => Term::TRUE,
            Op::Not => self.args(term)[0],
            _ => self.make(Op::Not, &[term], Sort::BOOL),
        }
    }

    pub fn and(&self, parts: impl IntoIterator<Item = Term>) -> Term {
        self.junction(Op::And, Term::TRUE, parts)
    }

    pub fn or(&self, parts: impl IntoIterator<Item = Term>) -> Term {
        self.junction(Op::Or, Term::FALSE, parts)
    }

    fn junction(&self, op: Op, unit: Term, parts: impl IntoIterator<Item = Term>) -> Term {
        let zero = self.not(unit);
        let mut kept = OrderedSet::default();
        for part in parts {
            if part == zero {
                return zero;
            }
            if part != unit {
                kept.insert(part);
            }
        }
        match kept.len() {
            0 => unit,
            1 => kept[0],
            _ => self.make(op, &Vec::from_iter(kept), Sort::BOOL),
        }
    }

    pub fn implies(&self, premise: Term, conclusion: Term) -> Term {
        match (premise, conclusion) {
            (Term::TRUE, _) => conclusion,
            (Term::FALSE, _) | (_, Term::TRUE) => Term::TRUE,
            (_, Term::FALSE) => self.not(premise),
            _ => self.make(Op::Implies, &[premise, conclusion], Sort::BOOL),
        }
    }

    pub fn eq(&self, left: Term, right: Term) -> Term {
        match (left, right) {
            _ if left == right => Term::TRUE,
            (Term::TRUE, other) | (other, Term::TRUE) => other,
            (Term::FALSE, other) | (other, Term::FALSE) => self.not(other),
            _ if self.is_value(left) && self.is_value(right) => Term::FALSE,
            _ if self.op(left) != self.op(right) && self.is_constructed(left) && self.is_constructed(right) => {
                Term::FALSE
            }
            _ => self.make(Op::Eq, &[left, right], Sort::BOOL),
        }
    }

    /// The conjunction of the equations between two tuples.
    pub fn all_eq(&self, left: &[Term], right: &[Term]) -> Term {
        self.and(left.iter().zip(right).map(|(&left, &right)| self.eq(left, right)))
    }

    pub fn ite(&self, condition: Term, then: Term, otherwise: Term) -> Term {
        match (condition, then, otherwise) {
            (Term::TRUE, ..) => then,
            (Term::FALSE, ..) => otherwise,
            _ if then == otherwise => then,
            (_, Term::TRUE, Term::FALSE) => condition,
            _ => self.make(Op::Ite, &[condition, then, otherwise], self.sort(then)),
        }
    }

    pub fn le(&self, left: Term, right: Term) -> Term {
        self.compare(Op::Le, left, right)
    }

    pub fn lt(&self, left: Term, right: Term) -> Term {
        self.compare(Op::Lt, left, right)
    }

    fn compare(&self, op: Op, left: Term, right: Term) -> Term {
        match (self.as_number(left), self.as_number(right)) {
            _ if left == right => Term::from_bool(op == Op::Le),
            (Some(left), Some(right)) => Term::from_bool(left < right),
            _ => self.make(op, &[left, right], Sort::BOOL),
        }
    }

    pub fn max(&self, left: Term, right: Term) -> Term {
        self.ite(self.le(left, right), right, left)
    }

    pub fn min(&self, left: Term, right: Term) -> Term {
        self.ite(self.le(left, right), left, right)
    }

    pub fn add(&self, left: Term, right: Term) -> Term {
        self.fold(Op::Add, &[left, right], self.sort(left))
    }

    pub fn sub(&self, left: Term, right: Term) -> Term {
        self.fold(Op::Sub, &[left, right], self.sort(left))
    }

    pub fn scale(&self, factor: &Number, term: Term) -> Term {
        let sort = self.sort(term);
        match factor {
            _ if factor.is_zero() => self.integer(0, sort),
            _ if factor.is_one() => term,
            _ if *factor == Number::NEG_ONE => self.fold(Op::Neg, &[term], sort),
            _ => self.fold(Op::Mul, &[self.number(factor.clone(), sort), term], sort),
        }
    }

    /// `term + amount`, with offsets merged, so that `x + 1 - 1` is `x` again.
    pub fn offset(&self, mut term: Term, mut amount: Number) -> Term {
        let sort = self.sort(term);
        while let Some((base, inner)) = self.split_offset(self.op(term), self.args(term)) {
            (term, amount) = (base, amount + inner);
        }
        match self.as_number(term) {
            Some(value) => self.number(value + amount, sort),
            None if amount.is_zero() => term,
            None if amount < Number::ZERO => self.make(Op::Sub, &[term, self.number(-amount, sort)], sort),
            None => self.make(Op::Add, &[term, self.number(amount, sort)], sort),
        }
    }

    fn split_offset(&self, op: Op, args: &[Term]) -> Option<(Term, Number)> {
        let &[left, right] = args else { return None };
        match (op, self.as_number(left), self.as_number(right)) {
            (Op::Add, _, Some(amount)) => Some((left, amount.clone())),
            (Op::Add, Some(amount), _) => Some((right, amount.clone())),
            (Op::Sub, _, Some(amount)) => Some((left, -amount)),
            _ => None,
        }
    }

    /// The term in `sort`, where it is an integer and `sort` is Real.
    pub fn widen(&self, term: Term, sort: Sort) -> Term {
        if self.sort(term) == Sort::INT && sort == Sort::REAL { self.fold(Op::ToReal, &[term], sort) } else { term }
    }

    pub fn select(&self, array: Term, index: Term) -> Term {
        let element = self.as_array(self.sort(array)).map_or(Sort::BOOL, |(_, element)| element);
        self.make(Op::Select, &[array, index], element)
    }

    /// A `select` that looks through `store`, `ite`, constant arrays and `lambda`.
    pub fn read(&self, array: Term, index: Term) -> Term {
        self.read_shared(array, index, &mut rustc_hash::FxHashMap::default())
    }

    fn read_shared(&self, array: Term, index: Term, memo: &mut rustc_hash::FxHashMap<Term, Term>) -> Term {
        if let Some(&known) = memo.get(&array) {
            return known;
        }
        let mut inner = |array: Term| deep(|| self.read_shared(array, index, memo));
        let result = match (self.op(array), self.args(array)) {
            (Op::Store, &[base, at, value]) => self.ite(self.eq(index, at), value, inner(base)),
            (Op::Ite, &[condition, then, otherwise]) => self.ite(condition, inner(then), inner(otherwise)),
            (Op::ConstArray, &[value]) => value,
            (Op::Lambda, &[vars, body, ..]) => self.substitute(body, self.args(vars), &[index]),
            _ => self.select(array, index),
        };
        memo.insert(array, result);
        result
    }

    /// A binder exactly as given.
    pub fn bind(&self, op: Op, vars: &[Term], body: Term, notes: &[Term]) -> Term {
        let sort = match op {
            Op::Lambda => self.make_sort(SortKind::Array(self.sort(vars[0]), self.sort(body))),
            _ => Sort::BOOL,
        };
        let args = [&[self.note(Op::Vars, vars), body], notes].concat();
        self.make(op, &args, sort)
    }

    /// Quantifies those of `vars` that the body mentions.
    pub fn forall(&self, vars: &[Term], body: Term) -> Term {
        let used: Vec<Term> = vars.iter().copied().filter(|&var| self.mentions(body, var)).collect();
        if used.is_empty() { body } else { self.bind(Op::Forall, &used, body, &[]) }
    }

    pub fn note(&self, op: Op, args: &[Term]) -> Term {
        self.make(op, args, Sort::BOOL)
    }

    /// A term equal to `op` applied to `args`, and simpler where that is plain to see.
    pub fn fold(&self, op: Op, args: &[Term], sort: Sort) -> Term {
        let folded = match (op, args) {
            (Op::Not, &[inner]) => Some(self.not(inner)),
            (Op::And, _) => Some(self.and(args.iter().copied())),
            (Op::Or, _) => Some(self.or(args.iter().copied())),
            (Op::Implies, &[premise, conclusion]) => Some(self.implies(premise, conclusion)),
            (Op::Eq, &[left, right]) => Some(self.eq(left, right)),
            (Op::Ite, &[condition, then, otherwise]) => Some(self.ite(condition, then, otherwise)),
            (Op::Le | Op::Lt, &[left, right]) => Some(self.compare(op, left, right)),
            (Op::Distinct, _) if args.iter().all(|&arg| self.is_value(arg)) => {
                Some(Term::from_bool(OrderedSet::from_iter(args).len() == args.len()))
            }
            (Op::Forall | Op::Exists, &[_, body @ (Term::TRUE | Term::FALSE), ..]) => Some(body),
            (Op::Theory(name), _) => self.fold_bits(self.text(name), args),
            (Op::App(fun), &[arg]) => self.fold_destructor(fun, arg),
            (Op::Add | Op::Sub | Op::Neg | Op::Mul | Op::Div | Op::IntDiv | Op::Mod | Op::ToReal | Op::ToInt, _) => {
                let values: Option<Vec<Number>> = args.iter().map(|&arg| self.as_number(arg).cloned()).collect();
                match values.and_then(|values| op.compute(&values)) {
                    Some(value) => Some(self.number(value, sort)),
                    None => self.split_offset(op, args).map(|(base, amount)| self.offset(base, amount)),
                }
            }
            _ => None,
        };
        folded.unwrap_or_else(|| self.make(op, args, sort))
    }

    fn fold_destructor(&self, fun: Fun, arg: Term) -> Option<Term> {
        match self.fun(fun).kind {
            FunKind::Selector { constructor, field } if self.op(arg) == Op::App(constructor) => {
                Some(self.args(arg)[field])
            }
            FunKind::Tester { constructor } if self.is_constructed(arg) => {
                Some(Term::from_bool(self.op(arg) == Op::App(constructor)))
            }
            _ => None,
        }
    }
}

impl Op {
    /// The result of an arithmetic operator. Division by zero has none: it is up to the model.
    pub fn compute(self, values: &[Number]) -> Option<Number> {
        let (first, rest) = values.split_first()?;
        Some(match (self, rest) {
            (Op::Add, _) => rest.iter().fold(first.clone(), |sum, value| sum + value),
            (Op::Sub, _) => rest.iter().fold(first.clone(), |sum, value| sum - value),
            (Op::Mul, _) => rest.iter().fold(first.clone(), |product, value| product * value),
            (Op::Neg, []) => -first,
            (Op::ToReal, []) => first.clone(),
            (Op::ToInt, []) => first.floor().into(),
            (Op::Div, [divisor]) if !divisor.is_zero() => first / divisor,
            (Op::IntDiv, [divisor]) if !divisor.is_zero() => first.floor().div_euclid(divisor.floor()).into(),
            (Op::Mod, [divisor]) if !divisor.is_zero() => first.floor().rem_euclid(divisor.floor()).into(),
            _ => return None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integer_division_is_euclidean() {
        for (a, b, quotient, remainder) in [(7, 2, 3, 1), (-7, 2, -4, 1), (7, -2, -3, 1), (-7, -2, 4, 1)] {
            let values = [Number::from(a), Number::from(b)];
            assert_eq!(Op::IntDiv.compute(&values), Some(Number::from(quotient)));
            assert_eq!(Op::Mod.compute(&values), Some(Number::from(remainder)));
        }
        assert_eq!(Op::Div.compute(&[Number::ONE, Number::ZERO]), None);
    }

    #[test]
    fn offsets_cancel() {
        let terms = Terms::default();
        let x = terms.variable("x", Sort::INT);
        let one = terms.integer(1, Sort::INT);
        assert_eq!(terms.sub(terms.add(one, x), one), x);
    }
}
