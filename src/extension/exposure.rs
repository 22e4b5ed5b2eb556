//! What may still be instantiated at its ground terms when the solver has some axioms whole.
//!
//! The solver's model satisfies a whole axiom as it is. Completing the other symbols must therefore change nothing that
//! such an axiom reads: no function, and no sort's elements.

use super::{Extension, Range, Scheme, SideCondition, Symbol};
use crate::term::{Sort, Terms};
use rustc_hash::FxHashMap;

/// For each axiom, `None` if it may be instantiated, or else the axiom among the given whole ones that it follows.
pub type Exposure = Vec<Option<usize>>;

impl Extension {
    /// The axioms that have to go whole beside the `whole` ones. `resizes` tells those whose class is known to change
    /// the elements of a sort.
    pub fn exposure(&self, terms: &Terms, whole: &[bool], resizes: &[bool]) -> Exposure {
        let mut exposure: Exposure = (0..whole.len()).map(|index| whole[index].then_some(index)).collect();
        loop {
            let before = exposure.iter().flatten().count();
            if before == 0 {
                return exposure;
            }
            let readers = self.readers(terms, &exposure);
            let resized_for = exposure.iter().flatten().next().copied();
            let maker = self.maker_of_missed_elements(terms, &exposure);
            for (index, scheme) in self.schemes.iter().enumerate() {
                let mut cause = exposure[index].or(scheme.group.and_then(|group| readers[group]));
                if !SideCondition::SortsKeepTheirSize.holds(false) {
                    cause = cause.or(maker).or(if resizes[index] { resized_for } else { None });
                }
                exposure[index] = cause;
            }
            if exposure.iter().flatten().count() == before {
                return exposure;
            }
        }
    }

    /// For each group, a whole axiom that may read its symbols at any argument.
    fn readers(&self, terms: &Terms, exposure: &Exposure) -> Vec<Option<usize>> {
        let mut readers = vec![None; self.groups.len()];
        for (scheme, &cause) in self.schemes.iter().zip(exposure).filter(|(_, cause)| cause.is_some()) {
            for group in scheme.group.into_iter().chain(self.families_read_anywhere(terms, scheme)) {
                readers[group] = readers[group].or(cause);
            }
        }
        // A fragment is completed as a whole, with the symbols in it that have no axioms of their own.
        let mut of_fragment = vec![None; self.fragments.len()];
        for (index, group) in self.groups.iter().enumerate().rev() {
            let reader = readers[index];
            for &lower in &group.below {
                let is_read = !SideCondition::NotReadByWholeAxiom.holds(reader.is_none());
                readers[lower] = readers[lower].or(if is_read { reader } else { None });
            }
            if let Some(fragment) = group.fragment
                && !SideCondition::FragmentIsNotRead.holds(reader.is_none())
            {
                of_fragment[fragment] = reader;
            }
        }
        for (reader, group) in readers.iter_mut().zip(&self.groups) {
            *reader = reader.or(group.fragment.and_then(|fragment| of_fragment[fragment]));
        }
        readers
    }

    /// The groups of the families that an axiom observes on all elements. No level shows that where the observer is a
    /// predicate of the base theory.
    fn families_read_anywhere(&self, terms: &Terms, scheme: &Scheme) -> Vec<usize> {
        let parts = terms.open_subterms(scheme.axiom.body);
        let mut groups = Vec::new();
        for family in &self.families {
            let mut observations = parts.iter().filter_map(|&part| family.observation(terms, part));
            if observations.any(|(_, container, _)| !terms.is_ground(container)) {
                groups.push(self.group_of_family(family));
            }
        }
        groups
    }

    /// A whole axiom that may make new elements, which another axiom misses as its variable ranges over ground terms.
    fn maker_of_missed_elements(&self, terms: &Terms, exposure: &Exposure) -> Option<usize> {
        let mut makers: FxHashMap<Sort, usize> = FxHashMap::default();
        for (scheme, cause) in self.schemes.iter().zip(exposure) {
            let Some(cause) = *cause else { continue };
            for part in terms.open_subterms(scheme.axiom.body) {
                if Symbol::of(terms, part).is_some() && terms.is_declared(terms.sort(part)) {
                    makers.entry(terms.sort(part)).or_insert(cause);
                }
            }
        }
        let instantiated = self.schemes.iter().zip(exposure).filter(|(_, cause)| cause.is_none());
        let mut ranged = instantiated.flat_map(|(scheme, _)| &scheme.trigger.ranged);
        ranged
            .find_map(|&(var, range)| if range == Range::Values { None } else { makers.get(&terms.sort(var)).copied() })
    }
}
