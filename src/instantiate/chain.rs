//! Clauses that hold for all pairs of arguments once they hold for neighbours, as that of a monotone function does.

use crate::extension::Symbol;
use crate::term::{Op, Term, Terms};

/// Whether the clause says `x < y` or `x <= y` implies a comparison of `f(x)` with `f(y)`, perhaps within ground bounds.
/// The comparison is transitive, and what lies between two arguments within the bounds is within them too.
pub fn follows_from_neighbours(terms: &Terms, literals: &[Term], symbol: Symbol, vars: [Term; 2]) -> bool {
    // Each literal as the `low < high` or `low <= high` that makes it false.
    let mut denials = Vec::new();
    for &literal in literals {
        let (atom, is_positive) = terms.literal(literal);
        let (Op::Le | Op::Lt, &[left, right]) = (terms.op(atom), terms.args(atom)) else { return false };
        denials.push(if is_positive { [right, left] } else { [left, right] });
    }
    let [x, y] = vars;
    let Some(&[low, high]) = denials.iter().find(|&&pair| pair == [x, y] || pair == [y, x]) else { return false };
    let [at_low, at_high] = [low, high].map(|var| symbol.apply(terms, &[var]));
    let is_comparison = |pair: [Term; 2]| pair == [at_low, at_high] || pair == [at_high, at_low];
    let is_bound =
        |[left, right]: [Term; 2]| (terms.is_ground(left) && right == low) || (left == high && terms.is_ground(right));
    denials.iter().filter(|&&pair| is_comparison(pair)).count() == 1
        && denials.iter().all(|&pair| pair == [low, high] || is_comparison(pair) || is_bound(pair))
}
