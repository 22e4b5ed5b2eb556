//! What a model of the local instances says about the problem, before any total model is checked.

use super::{Evidence, Problem, Reason};
use crate::extension::{Range, Scheme};
use crate::locality::{Class, Report, Status};

/// What a `sat` would rest on, or why it would rest on nothing. `delegated` tells the axioms that the solver has in full.
pub fn of(problem: &Problem, report: &Report, delegated: &[bool], strict: bool) -> Result<Evidence, Reason> {
    let extension = &problem.extension;
    if let Some((line, cause)) = &problem.scope.unreadable {
        return Err(format!("the assertion at line {line} could not be read: {cause}").into());
    }
    let open = || extension.schemes.iter().enumerate().filter(|&(index, _)| report.active[index] && !delegated[index]);
    if open().next().is_none() && delegated.iter().any(|&delegated| delegated) {
        return Ok(Evidence::Checked);
    }
    if let Some(doubt) = extension.hidden.as_ref().filter(|_| open().next().is_some()) {
        return Err(format!("{}; {}", doubt.cause, doubt.way_out).into());
    }
    let is_mixed = delegated.iter().any(|&delegated| delegated);
    let mut evidence = Evidence::Recognised;
    // An axiom that is at fault itself is named before those that share its level.
    let (doubted, others): (Vec<&Scheme>, Vec<&Scheme>) =
        open().map(|(_, scheme)| scheme).partition(|scheme| scheme.doubt.is_some());
    for scheme in doubted.into_iter().chain(others) {
        let (line, is_marked) = (scheme.axiom.line, scheme.axiom.marked);
        // A class may change the number of elements of a sort, which the axioms that the solver has may not allow.
        let resizes = is_mixed && resizes_a_sort(problem, scheme, report.of(scheme).0);
        match report.of(scheme).1 {
            Status::Failed(doubt) => {
                let (cause, way_out) = (doubt.cause_at(line), doubt.way_out);
                let text = format!("the axiom at line {line} is not known to be local: {cause}; {way_out}");
                return Err(Reason { text, is_doubt: true });
            }
            Status::Local if !resizes => {}
            _ if !is_marked => {
                return Err(
                    format!("the axiom at line {line} is neither marked nor in a class known to be local").into()
                );
            }
            _ if strict => {
                return Err(format!("--strict: only its mark says that the axiom at line {line} is local").into());
            }
            _ if resizes && report.of(scheme).1 == Status::Local => {
                return Err(
                    format!("the axiom at line {line} shares an uninterpreted sort with an unmarked axiom").into()
                );
            }
            _ => evidence = Evidence::Marked,
        }
    }
    Ok(evidence)
}

/// Whether the class of an axiom may change the number of elements of a sort.
pub fn resizes_a_sort(problem: &Problem, scheme: &Scheme, class: Class) -> bool {
    let terms = &*problem.terms;
    let parts = terms.open_subterms(scheme.axiom.body);
    let has_elements = parts.iter().any(|&part| terms.is_declared(terms.sort(part)));
    let ranges_over_terms = scheme.trigger.ranged.iter().any(|&(_, range)| range != Range::Values);
    has_elements && (ranges_over_terms || !class.is_pointwise())
}

/// The axioms to hand to the solver in full, if that can lead to a verdict: the unmarked ones in no class, those below
/// them, and the base theory.
pub fn to_delegate(problem: &Problem, report: &Report) -> Option<Vec<bool>> {
    let extension = &problem.extension;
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
