//! What the axioms below a group say about the terms of a claim.

use crate::extension::{Extension, Scheme, SideCondition};
use crate::instantiate::{Eager, GroundTerms};
use crate::limits::LIMITS;
use crate::term::{Term, Terms};
use std::ops::ControlFlow;

/// The instances of the `active` axioms below `group`, at the terms of a ground claim.
pub fn lower_instances(terms: &Terms, extension: &Extension, active: &[bool], group: usize, claim: Term) -> Vec<Term> {
    let Ok(ground) = GroundTerms::from_seeds(terms, extension, [claim]) else { return Vec::new() };
    let eager = Eager::new(terms, extension, &ground);
    let is_below = extension.groups_below(group);
    let mut instances = Vec::new();
    for (index, scheme) in extension.schemes.iter().enumerate() {
        let is_usable = active[index]
            && is_lower(terms, extension, index, &is_below)
            && scheme.trigger.leftover.is_empty()
            && eager.count(scheme, &scheme.axiom.vars) <= LIMITS.lower_instances as u128;
        if is_usable {
            let _: ControlFlow<()> = eager.instances(scheme, &scheme.axiom.vars, &mut |instance| {
                instances.push(instance);
                ControlFlow::Continue(())
            });
        }
    }
    instances
}

/// An axiom in no group is below all groups, unless it belongs to a family or speaks of its observers. It then stands
/// where the family does: assuming it in the family's own side conditions would let it prove itself.
fn is_lower(terms: &Terms, extension: &Extension, index: usize, is_below: &[bool]) -> bool {
    let Scheme { group, axiom, .. } = &extension.schemes[index];
    if let Some(group) = *group {
        return is_below[group];
    }
    let parts = terms.open_subterms(axiom.body);
    let mut families = extension.families.iter().filter(|family| {
        family.schemes.contains(&index) || parts.iter().any(|&part| family.observation(terms, part).is_some())
    });
    SideCondition::AssumesLowerAxiomsOnly.holds(families.all(|family| is_below[extension.group_of_family(family)]))
}

/// A constant for each variable of the formula, in the order of `Terms::free`.
pub fn any_point(terms: &Terms, formula: Term) -> Vec<Term> {
    terms.free(formula).iter().map(|&var| terms.auxiliary("at", var, terms.sort(var))).collect()
}
