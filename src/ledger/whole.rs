//! Which axioms are worth handing to the solver whole.

use crate::extension::{Extension, Scheme};
use crate::locality::{Report, Status};
use crate::term::Terms;

/// The unmarked axioms in no class, and those that have to follow them, if that can lead to a verdict.
pub fn to_delegate(terms: &Terms, extension: &Extension, report: &Report) -> Option<Vec<bool>> {
    let schemes = &extension.schemes;
    let is_outside = |scheme: &Scheme| match report.of(scheme).1 {
        Status::Local => false,
        Status::Failed(_) => !scheme.axiom.marked || scheme.group.is_none(),
        Status::Unclassified => !scheme.axiom.marked,
    };
    let outside: Vec<bool> = schemes.iter().map(is_outside).collect();
    let delegated: Vec<bool> = report.exposure(terms, extension, &outside).iter().map(Option::is_some).collect();
    let takes_marked = schemes
        .iter()
        .zip(&delegated)
        .any(|(scheme, &is_taken)| is_taken && scheme.group.is_some() && scheme.axiom.marked);
    // Where a side condition fails and nothing would be left to instantiate, the solver has the problem as it came.
    let has_failed =
        schemes.iter().any(|scheme| scheme.group.is_some() && matches!(report.of(scheme).1, Status::Failed(_)));
    let is_pointless = has_failed && !delegated.contains(&false);
    (outside.contains(&true) && !takes_marked && !is_pointless).then_some(delegated)
}
