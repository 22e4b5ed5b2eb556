//! What may be instantiated beside an axiom that the solver has in full.

use crate::extension::{Extension, Range, Scheme};
use crate::locality::{Class, Report, Status};
use crate::term::Terms;

/// Whether the class of an axiom may change the number of elements of a sort.
pub fn resizes_a_sort(terms: &Terms, scheme: &Scheme, class: Class) -> bool {
    let parts = terms.open_subterms(scheme.axiom.body);
    let has_elements = parts.iter().any(|&part| terms.is_declared(terms.sort(part)));
    let ranges_over_terms = scheme.trigger.ranged.iter().any(|&(_, range)| range != Range::Values);
    has_elements && (ranges_over_terms || !class.is_pointwise())
}

/// The axioms to hand to the solver in full, if that can lead to a verdict: the unmarked ones in no class, those below
/// them, and the base theory.
pub fn to_delegate(extension: &Extension, report: &Report) -> Option<Vec<bool>> {
    let is_outside = |scheme: &Scheme| match report.of(scheme).1 {
        Status::Local => false,
        Status::Failed(_) => !scheme.axiom.marked || scheme.group.is_none(),
        Status::Unclassified => !scheme.axiom.marked,
    };
    let mut groups: Vec<bool> = extension
        .groups
        .iter()
        .map(|group| group.schemes.iter().any(|&scheme| is_outside(&extension.schemes[scheme])))
        .collect();
    extension.close_downward(&mut groups);
    // A fragment is completed as a whole.
    let touched: Vec<usize> = extension
        .groups
        .iter()
        .zip(&groups)
        .filter_map(|(group, &delegated)| group.fragment.filter(|_| delegated))
        .collect();
    for (group, delegated) in extension.groups.iter().zip(&mut groups) {
        *delegated |= group.fragment.is_some_and(|fragment| touched.contains(&fragment));
    }
    let delegated: Vec<bool> =
        extension.schemes.iter().map(|scheme| scheme.group.is_none_or(|group| groups[group])).collect();
    let takes_marked = extension
        .schemes
        .iter()
        .zip(&delegated)
        .any(|(scheme, &delegated)| delegated && scheme.group.is_some() && scheme.axiom.marked);
    // Where a side condition fails and nothing would be left to instantiate, the solver has the problem as it came.
    let has_failed = extension
        .schemes
        .iter()
        .any(|scheme| scheme.group.is_some() && matches!(report.of(scheme).1, Status::Failed(_)));
    let is_pointless = has_failed && !delegated.contains(&false);
    (extension.schemes.iter().any(is_outside) && !takes_marked && !is_pointless).then_some(delegated)
}
