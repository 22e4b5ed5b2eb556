//! The pointer fragment of McPeak and Necula. Its shape is in `extension::fragment`.
//!
//! The universe shrinks to the ground terms, and a field that points outside it becomes null. Each clause that
//! looks at such a field has a literal that then holds.

use super::class::Class;
use super::finding::{Extent, Finding};
use crate::term::Term;

const CLASS: Class = Class::PointerStructure;

pub fn finding(nulls: &[Term]) -> Finding {
    let nulls = nulls.to_vec();
    Finding::local(CLASS).completed_by(move |terms, model| {
        for null in nulls.iter().map(|&null| model.eval(terms, null)).collect::<Vec<Term>>() {
            let fields = model.definitions.values_mut().filter(|field| terms.sort(field.otherwise) == terms.sort(null));
            fields.for_each(|field| field.otherwise = null);
        }
        Extent::Total
    })
}
