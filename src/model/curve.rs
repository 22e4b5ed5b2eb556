//! Numeric functions of one argument through given points.

use crate::term::{Number, Sort, Term, Terms};

/// An argument and the value there. A list of points is sorted by argument.
pub type Point = (Number, Term);

/// The points of a table of one numeric argument.
pub fn points<'r>(terms: &Terms, rows: impl IntoIterator<Item = (&'r Vec<Term>, &'r Term)>) -> Vec<Point> {
    let mut points: Vec<Point> =
        rows.into_iter().filter_map(|(args, &value)| Some((terms.as_number(args[0])?.clone(), value))).collect();
    points.sort();
    points
}

/// `before` left of the first piece, and each piece from its start up to the next.
pub fn piecewise(terms: &Terms, x: Term, before: Term, pieces: &[Point]) -> Term {
    /// Up to this many pieces are a chain, which reads better than a tree.
    const CHAIN: usize = 8;
    let split = if pieces.len() <= CHAIN { 0 } else { pieces.len() / 2 };
    let Some((start, piece)) = pieces.get(split) else { return before };
    let (left, right) =
        (piecewise(terms, x, before, &pieces[..split]), piecewise(terms, x, *piece, &pieces[split + 1..]));
    terms.ite(terms.lt(x, terms.number(start.clone(), terms.sort(x))), left, right)
}

/// The value of the nearest point at or below `x`, or of the first point.
pub fn steps(terms: &Terms, x: Term, points: &[Point]) -> Option<Term> {
    let mut changes = points.to_vec();
    changes.dedup_by_key(|(_, value)| *value);
    let ((_, first), rest) = changes.split_first()?;
    Some(piecewise(terms, x, *first, rest))
}

/// The line through a point.
pub fn line(terms: &Terms, x: Term, (at, value): &Point, slope: &Number) -> Option<Term> {
    let sort = terms.sort(*value);
    let fits = sort == Sort::REAL || (terms.sort(x) == Sort::INT && slope.denominator().is_one()) || slope.is_zero();
    let intercept = terms.as_number(*value).filter(|_| fits)? - slope * at;
    Some(if slope.is_zero() { *value } else { terms.offset(terms.scale(slope, terms.widen(x, sort)), intercept) })
}

pub fn slope(terms: &Terms, (from, low): &Point, (to, high): &Point) -> Option<Number> {
    Some((terms.as_number(*high)? - terms.as_number(*low)?) / (to - from))
}

/// `between` for each two neighbours, and lines of slope `outer` beyond the first and the last point.
pub fn joined(
    terms: &Terms,
    x: Term,
    points: &[Point],
    outer: &Number,
    between: &dyn Fn(&Point, &Point) -> Option<Term>,
) -> Option<Term> {
    let (first, last) = (points.first()?, points.last()?);
    let mut pieces: Vec<Point> =
        points.windows(2).map(|w| Some((w[0].0.clone(), between(&w[0], &w[1])?))).collect::<Option<_>>()?;
    pieces.push((last.0.clone(), line(terms, x, last, outer)?));
    pieces.insert(0, (first.0.clone(), line(terms, x, first, outer)?));
    pieces.dedup_by_key(|(_, piece)| *piece);
    Some(piecewise(terms, x, pieces[0].1, &pieces[1..]))
}

/// Linear interpolation.
pub fn interpolation(terms: &Terms, x: Term, points: &[Point], outer: &Number) -> Option<Term> {
    joined(terms, x, points, outer, &|from, to| line(terms, x, from, &slope(terms, from, to)?))
}
