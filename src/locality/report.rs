//! The findings for all groups, and what follows from them for each axiom.

use super::class::Class;
use super::classify::classify;
use super::context::Context;
use super::finding::{Extent, Finding, Status};
use super::{array_property, pointer};
use crate::extension::{Exposure, Extension, Fragment, Range, Scheme};
use crate::solver::{Prover, SolverError};
use crate::term::Terms;

/// The findings for the axioms that hold in one model.
pub struct Report {
    pub groups: Vec<Finding>,
    /// For each axiom, whether its condition holds.
    pub active: Vec<bool>,
    /// The status of the axioms of a family that are in no group, as they have only predicates of the base theory.
    of_families: Status,
}

impl Report {
    /// Without a prover, no side condition counts as proved.
    pub fn new(
        terms: &Terms,
        extension: &Extension,
        active: Vec<bool>,
        prover: Option<&mut Prover>,
    ) -> Result<Report, SolverError> {
        let mut context = Context { terms, extension, active: &active, prover, group: 0 };
        let mut groups = Vec::new();
        for group in 0..extension.groups.len() {
            context.group = group;
            let finding = classify(&mut context)?;
            #[cfg(test)]
            let finding = super::unconditional::apply(finding);
            groups.push(finding);
        }
        for fragment in 0..extension.fragments.len() {
            recognise_fragment(extension, fragment, &mut groups);
        }
        let mut of_families = extension.groups.iter().zip(&groups).filter(|(group, _)| group.family.is_some());
        let are_local =
            of_families.all(|(_, finding)| finding.class == Class::Constructors && finding.status == Status::Local);
        Ok(Report { groups, active, of_families: if are_local { Status::Local } else { Status::Unclassified } })
    }

    /// Makes the bare tables the first completion of each family that is not known to be local. Its other completions
    /// are guesses that change the elements, and with them what other axioms and the ground assertions say.
    pub fn start_from_tables(&mut self, extension: &Extension) {
        for (group, finding) in extension.groups.iter().zip(&mut self.groups) {
            if group.family.is_some() && finding.status != Status::Local {
                finding.completions.insert(0, Box::new(|_, _| Extent::Partial));
            }
        }
    }

    /// The axioms that have to go whole if the solver has the `whole` ones so. The base theory is among them: it is
    /// instantiated over a universe that shrinks to the ground terms.
    pub fn exposure(&self, terms: &Terms, extension: &Extension, whole: &[bool]) -> Exposure {
        let resizes = |(scheme, &is_active): (&Scheme, &bool)| {
            scheme.group.is_none() || (is_active && self.resizes_a_sort(terms, scheme))
        };
        let resizes: Vec<bool> = extension.schemes.iter().zip(&self.active).map(resizes).collect();
        extension.exposure(terms, whole, &resizes)
    }

    /// Whether an axiom is in a class that may change the number of elements of a sort.
    fn resizes_a_sort(&self, terms: &Terms, scheme: &Scheme) -> bool {
        let parts = terms.open_subterms(scheme.axiom.body);
        let has_elements = parts.iter().any(|&part| terms.is_declared(terms.sort(part)));
        let ranges_over_terms = scheme.trigger.ranged.iter().any(|&(_, range)| range != Range::Values);
        let (class, status) = self.of(scheme);
        status == Status::Local && has_elements && (ranges_over_terms || !class.is_pointwise())
    }

    /// The class of an axiom, and whether it is known to be local.
    pub fn of(&self, scheme: &Scheme) -> (Class, Status) {
        match (scheme.group, &scheme.doubt) {
            (Some(group), Some(doubt))
                if matches!(self.groups[group].status, Status::Failed(_)) && !scheme.is_recursive() =>
            {
                (self.groups[group].class, Status::Failed(doubt.clone()))
            }
            (Some(group), _) => (self.groups[group].class, self.groups[group].status.clone()),
            (None, None) if !scheme.axiom.role.is_plain() => (Class::Constructors, self.of_families.clone()),
            (None, Some(doubt)) => (Class::None, Status::Failed(doubt.clone())),
            (None, None) if !scheme.standard => (Class::Epr, Status::Unclassified),
            (None, None) if scheme.trigger.leftover.is_empty() => (Class::Epr, Status::Local),
            (None, None) => (Class::BaseTheory, Status::Local),
        }
    }
}

/// Any axioms of a fragment are local together, so its finding takes the place of those of its groups.
fn recognise_fragment(extension: &Extension, fragment: usize, findings: &mut [Finding]) {
    let members: Vec<usize> = (0..findings.len()).filter(|&g| extension.groups[g].fragment == Some(fragment)).collect();
    let mut schemes = members.iter().flat_map(|&group| &extension.groups[group].schemes);
    let has_doubt = schemes.any(|&scheme| extension.schemes[scheme].doubt.is_some());
    let are_local = members.iter().all(|&group| findings[group].status == Status::Local);
    let Finding { class, status, mut completions } = match &extension.fragments[fragment] {
        Fragment::Arrays { symbols, .. } if !are_local => array_property::finding(symbols),
        Fragment::Pointers { nulls } if !has_doubt => pointer::finding(nulls),
        _ => return,
    };
    for group in members {
        let class = if findings[group].status == Status::Local { findings[group].class } else { class };
        // The lowest group completes them all.
        findings[group] = Finding { class, status: status.clone(), completions: std::mem::take(&mut completions) };
    }
}
