//! What the ground equations do to a family of observers and constructors.
//!
//! An element that one constructor term describes can be given the cells that the laws ask for. Two descriptions of
//! one element have to agree at every index, also at those that no term names.

use super::{Axiom, Doubt, Family, MayEqual, Role, SideCondition};
use crate::term::{Op, OrderedSet, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
impl Family {
    /// Sets `is_tied`, `is_cyclic` and `is_bounded`. `all` are the subterms of the problem.
    pub(super) fn find_ties(&mut self, terms: &Terms, axioms: &[Axiom], all: &[Term], may_equal: &MayEqual) {
        let makers: Vec<Term> =
            all.iter().copied().filter(|&term| terms.is_ground(term) && self.is_maker(terms, term)).collect();
        let mut graph = petgraph::graphmap::DiGraphMap::<Term, (), rustc_hash::FxBuildHasher>::default();
        let class = |term: Term| may_equal.class(terms, term);
        let mut described = OrderedSet::default();
        for axiom in axioms {
            let observations =
                terms.open_subterms(axiom.body).into_iter().filter_map(|part| self.observation(terms, part));
            let containers =
                observations.map(|(_, container, _)| container).filter(|&container| terms.is_ground(container));
            match axiom.role {
                Role::Law { maker, .. } => {
                    let own = makers.iter().filter(|&&term| terms.op(term) == terms.op(maker));
                    graph.extend(
                        containers.flat_map(|container| own.clone().map(move |&term| (class(term), class(container)))),
                    );
                }
                _ => described.extend(containers),
            }
        }
        for &maker in &makers {
            graph.extend(
                terms
                    .args(maker)
                    .iter()
                    .filter(|&&arg| terms.sort(arg) == self.sort)
                    .map(|&arg| (class(maker), class(arg))),
            );
        }
        self.is_bounded = self.bound(terms, axioms).is_some();
        self.is_cyclic = petgraph::algo::is_cyclic_directed(&graph);
        // Constructor terms that are equal by congruence say the same, so only equations tie them.
        let by_equations = may_equal.keeping_apart(terms, all, &|term| self.is_maker(terms, term));
        let classes: FxHashSet<Term> =
            makers.iter().chain(&described).map(|&term| by_equations.class(terms, term)).collect();
        // An axiom can make constructor terms too, which nothing here keeps apart.
        let is_made = |axiom: &Axiom| {
            matches!(axiom.role, Role::Converse { .. } | Role::Extensionality)
                && axiom.vars.iter().any(|&var| terms.sort(var) == self.sort)
        };
        self.is_tied = self.is_cyclic
            || classes.len() < makers.len() + described.len()
            || axioms.iter().any(|axiom| is_made(axiom) || !self.comparisons(terms, axiom).is_empty());
    }

    /// Whether the axiom holds, at an index that no term names, if every element has one default value there: zero,
    /// false, or any one value of another sort. The closure has the indices that a law compares with.
    pub fn holds_by_default(&self, terms: &Terms, axiom: &Axiom) -> bool {
        let (maker, subject) = match axiom.role {
            Role::Law { maker, subject } if terms.free(subject) == terms.free(maker) => return true,
            Role::Law { maker, subject } => (maker, Some(subject)),
            Role::Converse { .. } | Role::Extensionality => return true,
            // No term need name the one cell that such an invariant is about.
            Role::Invariant { subject } if terms.args(subject).iter().any(|&arg| terms.is_ground(arg)) => return false,
            Role::Invariant { subject } => (Term::TRUE, Some(subject)),
            _ => (Term::TRUE, None),
        };
        let compared = match (&axiom.role, subject.and_then(|subject| self.observation(terms, subject))) {
            (Role::Law { .. }, Some((.., indices))) => indices,
            _ => Vec::new(),
        };
        let mut has_index = false;
        let folded =
            terms.rewrite(axiom.body, &mut FxHashMap::default(), &mut |old, new| match self.observation(terms, old) {
                Some((.., own)) if own.iter().any(|&index| terms.is_var(index) && !terms.mentions(maker, index)) => {
                    has_index = true;
                    match terms.sort(old) {
                        _ if subject.is_some_and(|subject| !self.are_named_together(terms, old, subject)) => new,
                        Sort::BOOL => Term::FALSE,
                        sort if sort.is_numeric() => terms.integer(0, sort),
                        sort => terms.auxiliary("default", Term::TRUE, sort),
                    }
                }
                _ if compared_index(terms, old, maker, &compared).is_some() => Term::FALSE,
                _ => new,
            });
        !has_index || (folded == Term::TRUE && !self.shifts(terms, axiom))
    }

    /// Whether the closure of a tied family names the cells of two observations of one axiom at the same indices. If
    /// not, one of them may have any value where the other has the default.
    pub(super) fn are_named_together(&self, terms: &Terms, one: Term, other: Term) -> bool {
        let kind = |term: Term| {
            let (position, _, indices) = self.observation(terms, term)?;
            Some((self.observers[position].is_matched(terms), indices))
        };
        kind(one) == kind(other)
    }

    /// An axiom outside the family that compares all its elements.
    fn bound<'a>(&self, terms: &Terms, axioms: &'a [Axiom]) -> Option<&'a Axiom> {
        axioms.iter().filter(|axiom| axiom.role.is_plain()).find(|axiom| {
            MayEqual::compared(terms, terms.open_subterms(axiom.body)).contains(&self.sort)
                && axiom.vars.iter().any(|&var| terms.sort(var) == self.sort)
        })
    }

    /// What speaks against the local instances of its axioms.
    pub(super) fn doubt(&self, terms: &Terms, axioms: &[Axiom]) -> Option<Doubt> {
        if let Some(other) = self.bound(terms, axioms)
            && !SideCondition::FamilyIsFreeToGrow.holds(false)
        {
            let cause = format!("the constructors may need more elements than the axiom at line {} allows", other.line);
            return Some(Doubt::new(cause, "state that axiom for the elements that the problem names"));
        }
        let is_computed = |axiom: &&Axiom| {
            let Role::Law { maker, .. } = axiom.role else { return false };
            let mut observations =
                terms.open_subterms(axiom.body).into_iter().filter_map(|part| self.observation(terms, part));
            observations.any(|(_, container, _)| {
                container != maker && !terms.is_ground(container) && !terms.args(maker).contains(&container)
            })
        };
        if let Some(law) = self.schemes.iter().map(|&index| &axioms[index]).find(is_computed)
            && !SideCondition::LawReadsItsArguments.holds(false)
        {
            let cause = format!(
                "the axiom at line {} reads an element that is no argument of its constructor, and may be built from it",
                law.line
            );
            return Some(Doubt::new(
                cause,
                "use `lte-prep solve`, which checks its model, or make that element an argument",
            ));
        }
        let ties_hold = !self.is_tied || self.schemes.iter().all(|&index| self.holds_by_default(terms, &axioms[index]));
        if SideCondition::TiesHoldByDefault.holds(ties_hold) {
            return None;
        }
        Some(Doubt::new(
            "an equation gives one element two descriptions, which may differ at an index that no term names",
            "use `lte-prep solve`, which checks its model, or compare the elements by their observers",
        ))
    }
}

/// For an equation between the one index of a law and a term over the maker's arguments, that term.
pub(super) fn compared_index(terms: &Terms, atom: Term, maker: Term, indices: &[Term]) -> Option<Term> {
    let (Op::Eq, &[left, right], &[index]) = (terms.op(atom), terms.args(atom), indices) else { return None };
    let other = [(left, right), (right, left)].into_iter().find(|&(side, _)| side == index)?.1;
    terms.free(other).iter().all(|&var| terms.mentions(maker, var)).then_some(other)
}
