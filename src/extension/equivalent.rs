//! Common axioms that are not local, and equivalent ones that are.

use super::symbol::function_terms;
use super::{Bound, Pair, Relation, Slope, Symbol};
use crate::term::{Linear, Number, Sort, Term, Terms};

/// A local axiom that relates the values at any two integers, where a clause takes only steps.
pub struct Chain {
    pub vars: [Term; 2],
    pub body: Term,
    /// The clause's variables, each with its value for the step that ends at the second of `vars`.
    pub last_step: Vec<(Term, Term)>,
    pub description: &'static str,
}

/// A local axiom that is equivalent to the clause.
pub fn local_form(terms: &Terms, clause: &[Term]) -> Option<Chain> {
    let [first, second] = function_terms(terms, terms.or(clause.iter().copied()))[..] else { return None };
    let ((symbol, &[from]), (other, &[to])) = (Symbol::of(terms, first)?, Symbol::of(terms, second)?) else {
        return None;
    };
    if symbol != other || terms.sort(from) != Sort::INT {
        return None;
    }
    match Linear::difference(terms, to, from) {
        step if !step.factors.is_empty() => strict_over_integers(terms, clause, symbol),
        step if step.constant.is_one() => neighbours(terms, clause, symbol, first, second),
        step if step.constant == Number::NEG_ONE => neighbours(terms, clause, symbol, second, first),
        _ => None,
    }
}

/// `f(y) - f(x)` compared with `slope * (y - x)`.
fn compare(terms: &Terms, slope: &Slope, [x, y]: [Term; 2], [left, right]: [Term; 2]) -> Term {
    let run = terms.scale(&slope.value, terms.widen(terms.sub(y, x), terms.sort(left)));
    let (low, high) = if slope.value.is_zero() { (left, right) } else { (run, terms.sub(right, left)) };
    let (low, high) = if slope.upper { (high, low) } else { (low, high) };
    if slope.strict { terms.lt(low, high) } else { terms.le(low, high) }
}

/// Between integers, each step obeys the bound rounded to an integer.
fn round(slope: Slope) -> Slope {
    let value = match (slope.upper, slope.strict) {
        (false, true) => Number::from(slope.value.floor()) + Number::ONE,
        (false, false) => slope.value.ceil().into(),
        (true, true) => Number::from(slope.value.ceil()) - Number::ONE,
        (true, false) => slope.value.floor().into(),
    };
    Slope { value, upper: slope.upper, strict: false }
}

/// A strictly monotone function on an interval of integers climbs by at least 1 with each step.
fn strict_over_integers(terms: &Terms, clause: &[Term], symbol: Symbol) -> Option<Chain> {
    let pair =
        Pair::of(terms, clause, symbol).filter(|pair| terms.sort(pair.left) == Sort::INT && pair.is_convex(terms))?;
    let [slope] = &pair.slopes(terms)?[..] else { return None };
    let rounded = Some(round(slope.clone())).filter(|rounded| rounded != slope)?;
    let (x, y) = (pair.xs[0], pair.ys[0]);
    let range = pair.range.iter().flat_map(|&literal| [literal, terms.substitute(literal, &[x], &[y])]);
    let body = terms
        .implies(terms.and(range.chain([terms.le(x, y)])), compare(terms, &rounded, [x, y], [pair.left, pair.right]));
    let description = "strict monotonicity over Int is read as a least distance between values";
    Some(Chain { vars: [x, y], body, last_step: vec![(x, terms.offset(y, Number::NEG_ONE)), (y, y)], description })
}

/// A bound on `f(k + 1) - f(k)` for all `k` in an interval adds up to a bound on `f(y) - f(x)`.
fn neighbours(terms: &Terms, clause: &[Term], symbol: Symbol, low: Term, high: Term) -> Option<Chain> {
    let &[k] = terms.free(terms.or(clause.iter().copied())) else { return None };
    let index = Linear::of(terms, Symbol::of(terms, low)?.1[0]);
    let (values, guards): (Vec<Term>, Vec<Term>) = clause.iter().partition(|&&l| !function_terms(terms, l).is_empty());
    let ([conclusion], true) = (&values[..], index.factors.len() == 1 && index.factor(k).is_one()) else { return None };
    let Bound { mut form, relation } = Bound::of(terms, *conclusion)?;
    let (rise, constant) = (form.factor(high), std::mem::take(&mut form.constant));
    if rise.is_zero() || form != Linear::difference(terms, high, low).times(&rise) {
        return None;
    }
    let slope = |upper: bool| Slope { value: -&constant / &rise, upper, strict: relation == Relation::Lt };
    let mut slopes = match relation {
        Relation::Le | Relation::Lt => vec![slope(rise > Number::ZERO)],
        Relation::Eq => vec![slope(false), slope(true)],
        Relation::Ne => return None,
    };
    if terms.sort(low) == Sort::INT {
        slopes = slopes.into_iter().map(round).collect();
    }
    let [x, y] = ["x", "y"].map(|name| terms.variable(name, Sort::INT));
    // The first step from x to y must satisfy the lower bounds on k, and the last step the upper ones.
    let (first, last) = (terms.offset(x, -&index.constant), terms.offset(y, -&index.constant - Number::ONE));
    let mut premises = Vec::new();
    for guard in guards.into_iter().map(|literal| terms.not(literal)) {
        let above = !terms.is_ground(guard) && Bound::of(terms, guard)?.bounds_above(terms, k)?;
        premises.push(terms.substitute(guard, &[k], &[if above { last } else { first }]));
    }
    premises.push(if slopes[0].strict { terms.lt(x, y) } else { terms.le(x, y) });
    let sides = [x, y].map(|var| symbol.apply(terms, &[var]));
    let body =
        terms.implies(terms.and(premises), terms.and(slopes.iter().map(|slope| compare(terms, slope, [x, y], sides))));
    let description = "the order of neighbours is read as the order of all pairs";
    Some(Chain { vars: [x, y], body, last_step: vec![(k, last)], description })
}
