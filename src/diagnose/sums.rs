//! Writes the integer sums of a prover's terms as a reader would: `(+ 1 k (* (- 1) 2))` as `(- k 1)`.

use super::tree::Expr;
use crate::term::OrderedMap;

pub fn tidy(term: &Expr) -> Expr {
    let (mut factors, mut constant) = (OrderedMap::default(), 0);
    let is_sum = matches!(&*term.head, "+" | "-" | "*") && !term.args.is_empty();
    if !is_sum || collect(term, 1, &mut factors, &mut constant).is_none() {
        return Expr::new(&term.head, term.args.iter().map(tidy).collect());
    }
    let number = |value: i64| Expr::word(&value.unsigned_abs().to_string());
    let (mut plus, mut minus) = (Vec::new(), Vec::new());
    for (part, factor) in factors.into_iter().filter(|&(_, factor)| factor != 0) {
        let part = if factor.unsigned_abs() == 1 { part } else { Expr::new("*", vec![number(factor), part]) };
        if factor > 0 { plus.push(part) } else { minus.push(part) }
    }
    if constant < 0 {
        minus.push(number(constant));
    } else if constant > 0 || (plus.is_empty() && minus.len() != 1) {
        plus.push(number(constant));
    }
    let first = if plus.len() > 1 { Some(Expr::new("+", plus)) } else { plus.pop() };
    match first {
        Some(first) if minus.is_empty() => first,
        None if minus.len() > 1 => Expr::new("-", vec![Expr::new("+", minus)]),
        first => Expr::new("-", first.into_iter().chain(minus).collect()),
    }
}

/// Adds a multiple of a term. It fails on a number that is too large.
fn collect(term: &Expr, factor: i64, factors: &mut OrderedMap<Expr, i64>, constant: &mut i64) -> Option<()> {
    match (&*term.head, &term.args[..], integer(term)) {
        (.., Some(value)) => *constant = constant.checked_add(factor.checked_mul(value)?)?,
        ("+", args @ [_, ..], _) => args.iter().try_for_each(|arg| collect(arg, factor, factors, constant))?,
        ("-", [only], _) => collect(only, factor.checked_neg()?, factors, constant)?,
        ("-", [first, rest @ ..], _) => {
            collect(first, factor, factors, constant)?;
            rest.iter().try_for_each(|arg| collect(arg, factor.checked_neg()?, factors, constant))?;
        }
        ("*", [left, right], _) if integer(left).is_some() => {
            collect(right, factor.checked_mul(integer(left)?)?, factors, constant)?;
        }
        (head, args, _) => {
            let sum = factors.entry(Expr::new(head, args.iter().map(tidy).collect())).or_default();
            *sum = sum.checked_add(factor)?;
        }
    }
    Some(())
}

fn integer(term: &Expr) -> Option<i64> {
    match (&*term.head, &term.args[..]) {
        ("-", [only]) => integer(only)?.checked_neg(),
        (digits, []) if digits.bytes().all(|byte| byte.is_ascii_digit()) => digits.parse().ok(),
        _ => None,
    }
}
