//! The array property fragment of Bradley, Manna and Sipma. Its shape and its index set are in `extension::fragment`.
//!
//! Each array reads at `i` what it has at the nearest index below `i`. That move keeps every guard true.

use super::class::Class;
use super::finding::{Extent, Finding};
use crate::extension::Symbol;
use crate::model::curve::{self, Point};
use crate::term::{OrderedMap, Term, Terms};

pub fn finding(symbols: &[Symbol]) -> Finding {
    let symbols = symbols.to_vec();
    Finding::local(Class::ArrayProperty).completed_by(move |terms, model| {
        for symbol in &symbols {
            if let Some(definition) = model.definitions.get_mut(symbol) {
                let rows: Vec<(&[Term], Term)> =
                    definition.table.iter().map(|(args, &value)| (&args[..], value)).collect();
                definition.otherwise = projection(terms, &definition.params, &rows).unwrap_or(definition.otherwise);
            }
        }
        Extent::Total
    })
}

/// Steps in the first argument, each of which is a projection in the others.
pub fn projection(terms: &Terms, params: &[Term], rows: &[(&[Term], Term)]) -> Option<Term> {
    let Some((&x, others)) = params.split_first() else { return Some(rows.first()?.1) };
    let mut slices: OrderedMap<Term, Vec<(&[Term], Term)>> = OrderedMap::default();
    rows.iter().for_each(|&(args, value)| slices.entry(args[0]).or_default().push((&args[1..], value)));
    let point = |(&at, rows): (&Term, &Vec<(&[Term], Term)>)| {
        Some((terms.as_number(at)?.clone(), projection(terms, others, rows)?))
    };
    let mut points: Vec<Point> = slices.iter().map(point).collect::<Option<_>>()?;
    points.sort();
    curve::steps(terms, x, &points)
}
