//! Comparisons in one normal form, and as a reader would write them.

use crate::smtlib::Printer;
use crate::term::{Linear, Number, Op, Sort, Term, Terms};
use dashu_base::Gcd;
use dashu_int::UBig;
use rustc_hash::FxHashMap;

/// A formula of more nodes than this is printed with `let`.
const MAX_UNSHARED: usize = 100_000;

/// A set of the signs that a linear form may have.
pub type Signs = u8;
pub const NEGATIVE: Signs = 1;
pub const ZERO: Signs = 2;
pub const POSITIVE: Signs = 4;
pub const ANY: Signs = NEGATIVE | ZERO | POSITIVE;

/// The difference of the sides of a comparison, with whole coprime factors of which the first is positive.
pub fn form(terms: &Terms, left: Term, right: Term) -> Linear {
    let form = Linear::difference(terms, left, right);
    let Some(first) = form.factors.values().next() else { return form };
    let form = form.times(&(Number::ONE / first));
    let denominators = form.factors.values().map(Number::denominator);
    form.times(&denominators.fold(UBig::ONE, |multiple, next| &multiple / (&multiple).gcd(next) * next).into())
}

/// The formula that a form has one of the signs, without a subtraction.
pub fn formula(terms: &Terms, form: &Linear, signs: Signs) -> Term {
    let is_whole = form.factors.keys().all(|&term| terms.sort(term) == Sort::INT);
    let sort = if is_whole { Sort::INT } else { Sort::REAL };
    let (mut form, mut signs) = (form.clone(), signs);
    if signs & (NEGATIVE | POSITIVE) == POSITIVE {
        (form, signs) = (form.times(&Number::NEG_ONE), signs ^ (NEGATIVE | POSITIVE));
    }
    let is_order = signs & (NEGATIVE | POSITIVE) == NEGATIVE;
    if is_whole && !form.constant.denominator().is_one() {
        if !is_order {
            return Term::from_bool(signs & NEGATIVE != 0);
        }
        (form.constant, signs) = (form.constant.ceil().into(), NEGATIVE | ZERO);
    }
    // Between integers, `<` is used exactly where it saves the constant.
    if is_whole && is_order {
        let constant = &form.constant + Number::from(u8::from(signs & ZERO == 0));
        (form.constant, signs) = if constant.is_one() { (Number::ZERO, NEGATIVE) } else { (constant, NEGATIVE | ZERO) };
    }
    let side = |form: &Linear| -> Vec<Term> {
        let positive = form.factors.iter().filter(|(_, factor)| **factor > Number::ZERO);
        positive.map(|(&term, factor)| terms.scale(factor, terms.widen(term, sort))).collect()
    };
    let (mut left, mut right) = (side(&form), side(&form.times(&Number::NEG_ONE)));
    if left.is_empty() || (!right.is_empty() && form.constant > Number::ZERO) {
        left.push(terms.number(form.constant.clone(), sort));
    } else if right.is_empty() || form.constant < Number::ZERO {
        right.push(terms.number(-&form.constant, sort));
    }
    let sum = |parts: &[Term]| match parts {
        [] => terms.integer(0, sort),
        [only] => *only,
        _ => terms.make(Op::Add, parts, sort),
    };
    let (left, right) = (sum(&left), sum(&right));
    match (signs & NEGATIVE != 0, signs & ZERO != 0) {
        _ if signs == ANY || signs == 0 => Term::from_bool(signs == ANY),
        (false, _) => terms.eq(left, right),
        _ if !is_order => terms.not(terms.eq(left, right)),
        (true, true) => terms.le(left, right),
        (true, false) => terms.lt(left, right),
    }
}

/// The formula without `let`, and with numbers on the right of comparisons.
pub fn text(terms: &Terms, formula: Term) -> String {
    let written = |name: &str, args: &[Term]| terms.make(Op::Theory(terms.name(name)), args, Sort::BOOL);
    let formula =
        terms.rewrite(formula, &mut FxHashMap::default(), &mut |_, term| match (terms.op(term), terms.args(term)) {
            (Op::Le, &[left, right]) if terms.is_value(left) => written(">=", &[right, left]),
            (Op::Lt, &[left, right]) if terms.is_value(left) => written(">", &[right, left]),
            (Op::Not, &[inner]) if terms.op(inner) == Op::Eq => written("distinct", terms.args(inner)),
            _ => term,
        });
    let mut printer = Printer::new(terms);
    let mut sizes: FxHashMap<Term, usize> = FxHashMap::default();
    let parts = terms.subterms([formula]);
    for &part in &parts {
        sizes.insert(part, terms.children(part).iter().map(|child| sizes[child]).fold(1, usize::saturating_add));
    }
    for &part in parts.iter().filter(|_| sizes[&formula] <= MAX_UNSHARED) {
        let text = printer.term(part);
        printer.call(part, text);
    }
    printer.term(formula)
}
