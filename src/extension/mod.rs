//! From assertions to levels of axioms, each with a trigger, and the rules of the Psi closure.

mod arrays;
mod axiom;
mod clause;
mod equivalent;
mod exposure;
mod family;
mod fragment;
mod invert;
mod journal;
mod levels;
mod may_equal;
mod normal;
mod recursion;
mod role;
mod rules;
mod shape;
mod side_condition;
mod symbol;
#[cfg(test)]
pub mod tests;
mod ties;
mod trigger;

pub use arrays::ArrayClass;
pub use axiom::Axiom;
pub use clause::{Bound, Relation, expand_connective};
pub use exposure::Exposure;
pub use family::{Family, Observer};
pub use fragment::Fragment;
pub use journal::{Journal, Origin};
pub use may_equal::MayEqual;
pub use normal::{Assertion, witness_universals};
pub use recursion::Call;
pub use role::Role;
pub use rules::{Propagation, Rule, RuleKind};
pub use shape::{Inverse, Order, Pair, Slope, applications};
pub use side_condition::SideCondition;
pub use symbol::Symbol;
pub use trigger::{Atom, Range, Trigger};

use crate::term::{Op, Sort, Term, TermSet, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// Something that speaks against locality, and what the user can do about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Doubt {
    pub cause: String,
    pub way_out: &'static str,
    /// The line of the axiom at fault, where the doubt falls on another.
    pub culprit: Option<u32>,
}

impl Doubt {
    pub fn new(cause: impl Into<String>, way_out: &'static str) -> Doubt {
        Doubt { cause: cause.into(), way_out, culprit: None }
    }

    /// The cause, as it reads for the axiom at this line.
    pub fn cause_at(&self, line: u32) -> String {
        match self.culprit.filter(|&culprit| culprit != line) {
            Some(culprit) => format!("it shares symbols with the axiom at line {culprit}, where {}", self.cause),
            None => self.cause.clone(),
        }
    }
}

/// An axiom with its place in the chain and the way in which it is instantiated.
#[derive(Clone, Debug)]
pub struct Scheme {
    pub axiom: Axiom,
    /// The index of its assertion.
    pub origin: usize,
    /// `None` for an axiom of the base theory.
    pub group: Option<usize>,
    pub trigger: Trigger,
    /// Whether the trigger gives at least the instances that the theory of local extensions asks for.
    pub standard: bool,
    pub doubt: Option<Doubt>,
}

impl Scheme {
    pub fn is_recursive(&self) -> bool {
        matches!(self.axiom.role, Role::Recursion { .. })
    }

    /// Its doubt, as it falls on the axioms that share symbols with it.
    pub fn doubt_for_others(&self) -> Option<Doubt> {
        Some(Doubt { culprit: Some(self.axiom.line), ..self.doubt.clone()? })
    }
}

/// Symbols that depend on each other, and the axioms that constrain them.
#[derive(Clone, Debug, Default)]
pub struct Group {
    pub symbols: Vec<Symbol>,
    pub schemes: Vec<usize>,
    /// The groups whose symbols its axioms use. They come earlier in the list.
    pub below: Vec<usize>,
    /// 0 for free symbols.
    pub level: usize,
    pub fragment: Option<usize>,
    pub family: Option<usize>,
}

/// The assertions of one check, as a chain of extensions over a ground part.
#[derive(Clone, Debug, Default)]
pub struct Extension {
    /// The formulas without axioms, each with the index of its assertion if it has one.
    pub ground: Vec<(Option<usize>, Term)>,
    /// The ground terms of the assertions, each after its arguments.
    pub terms: TermSet,
    pub schemes: Vec<Scheme>,
    /// From the bottom of the chain to its top.
    pub groups: Vec<Group>,
    pub group_of: FxHashMap<Symbol, usize>,
    pub rules: Vec<Rule>,
    /// The rules that the user's patterns add. They need not end, so the closure applies them a few times only.
    pub pattern_rules: Vec<Rule>,
    pub propagations: Vec<Propagation>,
    pub fragments: Vec<Fragment>,
    pub families: Vec<Family>,
    pub may_equal: Arc<MayEqual>,
    pub arrays: Vec<ArrayClass>,
    /// The sorts whose values are parts of other values. The number of their elements can show in an equation.
    pub nested_sorts: FxHashSet<Sort>,
    /// Why some ground terms may be unknown.
    pub hidden: Option<Doubt>,
}

impl Extension {
    pub fn new(terms: &Terms, assertions: &[Arc<Assertion>]) -> Extension {
        let mut extension = Extension::default();
        let origins: Vec<usize> = assertions
            .iter()
            .enumerate()
            .flat_map(|(origin, assertion)| assertion.axioms.iter().map(move |_| origin))
            .collect();
        let mut axioms: Vec<Axiom> = assertions.iter().flat_map(|assertion| &assertion.axioms).cloned().collect();
        let mut families = family::find(terms, &mut axioms);
        for axiom in axioms.iter_mut().filter(|axiom| axiom.role.is_plain()) {
            axiom.role = axiom.cells(terms).unwrap_or_default();
        }
        recursion::find(terms, &mut axioms);
        let mut all = TermSet::default();
        all.reserve(terms.count());
        extension.ground.reserve(2 * assertions.len());
        let mut rest = axioms.iter();
        for (origin, assertion) in assertions.iter().enumerate() {
            extension.ground.push((Some(origin), assertion.ground));
            all.collect(terms, assertion.ground);
            let own = rest.by_ref().take(assertion.axioms.len());
            own.flat_map(|axiom| [axiom.condition, axiom.body]).for_each(|root| all.collect(terms, root));
        }
        let mut named: FxHashSet<Symbol> = axioms.iter().flat_map(|axiom| &axiom.named).copied().collect();
        named.extend(families.iter().flat_map(|family| family.matched_observers(terms)));
        let open: Vec<Vec<Term>> = axioms.iter().map(|axiom| axiom.extension_terms(terms, &named)).collect();
        let symbols = open.iter().flatten().filter_map(|&term| Symbol::of(terms, term)).map(|(symbol, _)| symbol);
        extension.arrays = arrays::classes(terms, &all, &symbols.collect());
        for lemma in extension.arrays.iter().flat_map(|class| &class.lemmas) {
            extension.ground.push((None, *lemma));
            all.collect(terms, *lemma);
        }
        extension.nested_sorts = nested_sorts(terms, &all);
        extension.nested_sorts.retain(|_| !SideCondition::SortIsNotHeld.holds(false));
        extension.hidden = hidden_terms(terms, assertions);
        extension.may_equal = Arc::new(MayEqual::new(terms, &all));
        families.iter_mut().for_each(|family| family.find_ties(terms, &axioms, &all, &extension.may_equal));
        extension.families = families;
        all.retain(|&term| terms.is_ground(term) && !terms.has_binder(term));
        extension.terms = all;

        let plain: Vec<&Axiom> = axioms.iter().collect();
        let homes = levels::arrange(terms, &plain, &open, &mut extension);
        fragment::find(terms, &plain, &open, &mut extension);
        for ((origin, axiom), group) in origins.into_iter().zip(&axioms).zip(homes) {
            let scheme = trigger::Chooser { terms, extension: &extension, named: &named }.scheme(axiom, origin, group);
            // A change of variable simplifies, which can leave a new ground term.
            if scheme.axiom.body != axiom.body {
                let parts = terms.subterms([scheme.axiom.body]).into_iter();
                extension.terms.extend(parts.filter(|&part| terms.is_ground(part) && !terms.has_binder(part)));
            }
            extension.schemes.push(scheme);
        }
        for family in &extension.families {
            let doubt = family.doubt(terms, &axioms);
            for &index in &family.schemes {
                extension.schemes[index].doubt = extension.schemes[index].doubt.take().or_else(|| doubt.clone());
            }
        }
        (extension.rules, extension.propagations) = rules::all(terms, &extension, &named);
        extension.pattern_rules = rules::of_patterns(terms, &extension);
        extension
    }

    /// The assertions without levels and rules, for a search in which each variable ranges over a few elements. `None`
    /// if a variable has a sort that is neither uninterpreted nor small.
    pub fn over_elements(terms: &Terms, assertions: &[Arc<Assertion>]) -> Option<Extension> {
        let mut extension = Extension::default();
        for (origin, assertion) in assertions.iter().enumerate() {
            extension.ground.push((Some(origin), assertion.ground));
            extension.terms.collect(terms, assertion.ground);
            for axiom in &assertion.axioms {
                [axiom.condition, axiom.body].into_iter().for_each(|root| extension.terms.collect(terms, root));
                let range = |sort: Sort| {
                    if terms.is_declared(sort) {
                        Some(Range::Stable)
                    } else {
                        terms.values_of(sort).map(|_| Range::Values)
                    }
                };
                let ranged =
                    axiom.vars.iter().map(|&var| Some((var, range(terms.sort(var))?))).collect::<Option<_>>()?;
                let trigger = Trigger { ranged, ..Trigger::default() };
                extension.schemes.push(Scheme {
                    axiom: axiom.clone(),
                    origin,
                    group: None,
                    trigger,
                    standard: false,
                    doubt: None,
                });
            }
        }
        extension.terms.retain(|&term| terms.is_ground(term) && !terms.has_binder(term));
        Some(extension)
    }

    /// The level of an axiom: 0 in the base theory.
    pub fn level(&self, scheme: &Scheme) -> usize {
        scheme.group.map_or(0, |group| self.groups[group].level)
    }

    pub fn group_of_family(&self, family: &Family) -> usize {
        self.group_of[&Symbol::Fun(family.constructors[0])]
    }

    /// For each group, whether it lies strictly below this one.
    pub fn groups_below(&self, group: usize) -> Vec<bool> {
        let mut is_below = vec![false; self.groups.len()];
        for &lower in &self.groups[group].below {
            is_below[lower] = true;
        }
        self.close_downward(&mut is_below);
        is_below
    }

    /// Marks every group below a marked one.
    pub fn close_downward(&self, marked: &mut [bool]) {
        for (index, group) in self.groups.iter().enumerate().rev() {
            if marked[index] {
                group.below.iter().for_each(|&lower| marked[lower] = true);
            }
        }
    }
}

fn nested_sorts(terms: &Terms, all: &[Term]) -> FxHashSet<Sort> {
    let whole = all.iter().flat_map(|&term| match (terms.op(term), terms.children(term)) {
        (Op::Select | Op::Store, [_, rest @ ..]) => rest,
        (_, args) => args,
    });
    let sorts: FxHashSet<Sort> =
        whole.chain(all.iter().filter(|&&t| terms.is_var(t))).map(|&term| terms.sort(term)).collect();
    sorts.into_iter().flat_map(|sort| terms.component_sorts(sort).split_off(1)).collect()
}

fn hidden_terms(terms: &Terms, assertions: &[Arc<Assertion>]) -> Option<Doubt> {
    let parts = || assertions.iter().flat_map(|a| a.axioms.iter().map(|axiom| axiom.body).chain([a.ground]));
    let is_sensitive = |term: Term| {
        Symbol::of(terms, term).is_some()
            || terms.component_sorts(terms.sort(term)).into_iter().any(|sort| terms.is_declared(sort))
    };
    let reads_function = |part: Term| terms.open_subterms(part).into_iter().any(is_sensitive);
    if !SideCondition::NoHiddenTerms.holds(!parts().any(|part| terms.has_binder(part) && reads_function(part))) {
        let cause = "a `lambda` or a quantifier inside a term reads an uninterpreted function or sort".to_owned();
        Some(Doubt::new(cause, "name the term, and define the name by an axiom"))
    } else {
        None
    }
}
