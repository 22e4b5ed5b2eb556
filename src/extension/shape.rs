//! Shapes of clauses that can be told without a solver.

use super::{Bound, Relation, Symbol};
use crate::term::{Linear, Number, Op, Term, Terms};

/// What the hypothesis of a `Pair` says about one argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Any,
    Same,
    Differ,
    Less {
        strict: bool,
    },
    Greater {
        strict: bool,
    },
    /// Any other relation.
    Base,
}

/// `range(xs) and range(ys) and hypothesis(xs, ys) => conclusion(f(xs), f(ys))`
#[derive(Clone, Debug)]
pub struct Pair {
    pub left: Term,
    pub right: Term,
    pub xs: Vec<Term>,
    pub ys: Vec<Term>,
    pub order: Vec<Order>,
    pub hypothesis: Term,
    /// Literals over `xs`.
    pub range: Vec<Term>,
    pub conclusion: Term,
}

/// A bound on `(f(y) - f(x)) / (y - x)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Slope {
    pub value: Number,
    pub upper: bool,
    pub strict: bool,
}

/// The applications of `symbol` in a clause that have a variable.
pub fn applications(terms: &Terms, clause: &[Term], symbol: Symbol) -> Vec<Term> {
    let parts = terms.open_subterms(terms.note(Op::Or, clause)).into_iter();
    parts.filter(|&part| Symbol::of(terms, part).is_some_and(|(head, _)| head == symbol)).collect()
}

fn contains(terms: &Terms, formula: Term, part: Term) -> bool {
    terms.open_subterms(formula).contains(&part)
}

impl Pair {
    pub fn of(terms: &Terms, clause: &[Term], symbol: Symbol) -> Option<Pair> {
        let [first, second] = applications(terms, clause, symbol)[..] else { return None };
        let pair = Pair::oriented(terms, clause, first, second)?;
        let descends = pair.order.iter().find_map(|order| match order {
            Order::Less { .. } => Some(false),
            Order::Greater { .. } => Some(true),
            _ => None,
        });
        if descends == Some(true) { Pair::oriented(terms, clause, second, first) } else { Some(pair) }
    }

    fn oriented(terms: &Terms, clause: &[Term], left: Term, right: Term) -> Option<Pair> {
        let (xs, ys) = (Symbol::of(terms, left)?.1, Symbol::of(terms, right)?.1);
        let fixed = |i: usize| xs[i] == ys[i] && terms.is_var(xs[i]);
        let count = |var: Term| xs.iter().chain(ys).filter(|&&other| other == var).count();
        let linear =
            |i: usize| [xs[i], ys[i]].into_iter().all(|v| terms.is_var(v) && count(v) == 1 + usize::from(fixed(i)));
        if !(0..xs.len()).all(linear) || clause.iter().any(|&l| terms.free(l).iter().any(|&var| count(var) == 0)) {
            return None;
        }
        let (values, guards): (Vec<Term>, Vec<Term>) =
            clause.iter().partition(|&&literal| contains(terms, literal, left) || contains(terms, literal, right));
        let conclusion = terms.or(values);
        let mut order: Vec<Order> = (0..xs.len()).map(|i| if fixed(i) { Order::Same } else { Order::Any }).collect();
        let (mut hypothesis, mut on_left, mut on_right) = (Vec::new(), Vec::new(), Vec::new());
        for guard in guards.into_iter().map(|literal| terms.not(literal)) {
            let within = |vars: &[Term]| terms.free(guard).iter().all(|var| vars.contains(var));
            match (within(xs), within(ys)) {
                (false, false) => {
                    let position = (0..xs.len()).find(|&i| within(&[xs[i], ys[i]]) && order[i] == Order::Any)?;
                    order[position] = Order::of(terms, guard, xs[position], ys[position]);
                    hypothesis.push(guard);
                }
                (is_left, is_right) => {
                    on_left.extend(is_left.then_some(guard));
                    on_right.extend(is_right.then(|| terms.substitute(guard, ys, xs)));
                }
            }
        }
        // A guard on one side only must follow on the other side from the order, as `l <= x` does from `x <= y`.
        let carries = |guard: Term, others: &[Term], from_left: bool| {
            let bound = Bound::of(terms, guard).map(|bound| bound.non_strict(terms));
            let same = |&other: &Term| {
                other == guard || (bound.is_some() && bound == Bound::of(terms, other).map(|b| b.non_strict(terms)))
            };
            others.iter().any(same)
                || xs.iter().zip(&order).any(|(&x, order)| {
                    match (order, bound.as_ref().and_then(|b| b.bounds_above(terms, x))) {
                        (Order::Less { .. }, Some(above)) => above != from_left,
                        (Order::Greater { .. }, Some(above)) => above == from_left,
                        _ => false,
                    }
                })
        };
        if !on_left.iter().all(|&g| carries(g, &on_right, true))
            || !on_right.iter().all(|&g| carries(g, &on_left, false))
        {
            return None;
        }
        let range = terms.operands(Op::And, terms.and(on_left.into_iter().chain(on_right)));
        let range = range.into_iter().filter(|&literal| literal != Term::TRUE).collect();
        Some(Pair {
            left,
            right,
            xs: xs.to_vec(),
            ys: ys.to_vec(),
            order,
            hypothesis: terms.and(hypothesis),
            range,
            conclusion,
        })
    }

    /// Whether the conclusion is `f(xs) != f(ys)`, for arguments that differ at one position.
    pub fn separates(&self, terms: &Terms) -> Option<usize> {
        let (atom, positive) = terms.literal(self.conclusion);
        let sides = terms.args(atom);
        let unequal =
            !positive && terms.op(atom) == Op::Eq && sides.contains(&self.left) && sides.contains(&self.right);
        let mut constrained = self.order.iter().enumerate().filter(|(_, order)| **order != Order::Any);
        match (constrained.next()?, constrained.next()) {
            ((position, Order::Differ), None) if unequal => Some(position),
            ((position, Order::Less { strict: true }), None) if unequal && self.xs.len() == 1 => Some(position),
            _ => None,
        }
    }

    /// The bounds on the slope, for a numeric function of one ordered argument.
    pub fn slopes(&self, terms: &Terms) -> Option<Vec<Slope>> {
        let [Order::Less { strict: apart }] = self.order[..] else { return None };
        let (x, y) = (self.xs[0], self.ys[0]);
        let Bound { form, relation } = Bound::of(terms, self.conclusion)?.homogeneous(terms);
        let (rise, run) = (form.factor(self.right), form.factor(y));
        let expected =
            Linear::difference(terms, self.right, self.left).times(&rise).plus(&run, &Linear::difference(terms, y, x));
        if rise.is_zero() || form != expected {
            return None;
        }
        let slope = |upper: bool, strict: bool| Slope { value: -&run / &rise, upper, strict };
        match relation {
            Relation::Le => Some(vec![slope(rise > Number::ZERO, false)]),
            Relation::Lt if apart => Some(vec![slope(rise > Number::ZERO, true)]),
            Relation::Eq => Some(vec![slope(false, false), slope(true, false)]),
            _ => None,
        }
    }

    /// Whether the range is an interval.
    pub fn is_convex(&self, terms: &Terms) -> bool {
        let bounds =
            |literal: Term| Bound::of(terms, literal).and_then(|b| b.bounds_above(terms, self.xs[0])).is_some();
        self.range.iter().all(|&literal| terms.is_ground(literal) || bounds(literal))
    }
}

impl Order {
    fn of(terms: &Terms, guard: Term, x: Term, y: Term) -> Order {
        let (atom, positive) = terms.literal(guard);
        if terms.op(atom) == Op::Eq && terms.args(atom).iter().all(|&side| side == x || side == y) {
            return if positive { Order::Same } else { Order::Differ };
        }
        let Some(Bound { form, relation }) = Bound::of(terms, guard).map(|bound| bound.homogeneous(terms)) else {
            return Order::Base;
        };
        let (factor, strict) = (form.factor(x), relation == Relation::Lt);
        match relation {
            _ if factor.is_zero() || form != Linear::difference(terms, x, y).times(&factor) => Order::Base,
            Relation::Eq => Order::Same,
            Relation::Ne => Order::Differ,
            _ if factor > Number::ZERO => Order::Less { strict },
            _ => Order::Greater { strict },
        }
    }
}

/// `guard(x) => outer(inner(x)) = x`, for two different symbols. Their other arguments are ground.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Inverse {
    pub inner: Symbol,
    pub outer: Symbol,
    pub guarded: bool,
    /// Whether there are no other arguments.
    pub is_unary: bool,
    /// `inner(x)` and `outer(inner(x))`.
    pub terms: [Term; 2],
}

impl Inverse {
    pub fn of(terms: &Terms, clause: &[Term]) -> Option<Inverse> {
        let unary = |term: Term| {
            let (symbol, args) = Symbol::of(terms, term)?;
            let mut open = args.iter().copied().filter(|&arg| !terms.is_ground(arg));
            open.next().filter(|_| open.next().is_none()).map(|arg| (symbol, arg))
        };
        // An equation of this polarity between a unary application and a variable.
        let equation = |literal: Term, polarity: bool| match terms.literal(literal) {
            (atom, positive) if positive == polarity && terms.op(atom) == Op::Eq => match *terms.args(atom) {
                [var, other] | [other, var] if terms.is_var(var) => {
                    unary(other).map(|(symbol, arg)| (symbol, arg, var, other))
                }
                _ => None,
            },
            _ => None,
        };
        let (active, guards): (Vec<Term>, Vec<Term>) =
            clause.iter().partition(|&&literal| !super::symbol::function_terms(terms, literal).is_empty());
        let linked = |premise: Term, conclusion: Term| {
            let ((inner, x, y, first), (outer, arg, result, second)) =
                (equation(premise, false)?, equation(conclusion, true)?);
            (arg == y && result == x && x != y).then_some((
                inner,
                outer,
                x,
                [first, terms.substitute(second, &[y], &[first])],
            ))
        };
        let (inner, outer, x, nested) = match active[..] {
            [conclusion] => {
                let (outer, arg, x, whole) = equation(conclusion, true)?;
                unary(arg).filter(|&(_, inside)| inside == x).map(|(inner, _)| (inner, outer, x, [arg, whole]))?
            }
            [first, second] => linked(first, second).or_else(|| linked(second, first))?,
            _ => return None,
        };
        let simple = guards.iter().all(|&guard| terms.free(guard).iter().all(|&var| var == x));
        let is_unary = [inner, outer].iter().all(|symbol| symbol.signature(terms).0.len() == 1);
        (inner != outer && simple).then_some(Inverse {
            inner,
            outer,
            guarded: !guards.is_empty(),
            is_unary,
            terms: nested,
        })
    }
}
