//! From assertions to levels of axioms, each with a trigger, and the rules of the Psi closure.

mod arrays;
mod axiom;
mod clause;
mod equivalent;
mod fragment;
mod levels;
mod normal;
mod recursion;
mod rules;
mod shape;
mod symbol;
mod trigger;

pub use arrays::ArrayClass;
pub use axiom::Axiom;
pub use clause::{Bound, Relation};
pub use fragment::Fragment;
pub use normal::{Assertion, witness_universals};
pub use recursion::Call;
pub use rules::{Rule, RuleKind};
pub use shape::{Inverse, Order, Pair, Slope, applications};
pub use symbol::Symbol;
pub use trigger::{Atom, Range, Trigger};

use crate::term::{Op, OrderedSet, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// Something that speaks against locality, and what the user can do about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Doubt {
    pub cause: String,
    pub way_out: &'static str,
}

/// An axiom with its place in the chain and the way in which it is instantiated.
#[derive(Debug)]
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
    /// Its doubt, as it falls on the axioms that share symbols with it.
    pub fn doubt_for_others(&self) -> Option<Doubt> {
        let Doubt { cause, way_out } = self.doubt.as_ref()?;
        let cause = format!("it shares symbols with the axiom at line {}, where {cause}", self.axiom.line);
        Some(Doubt { cause, way_out })
    }
}

/// Symbols that depend on each other, and the axioms that constrain them.
#[derive(Debug, Default)]
pub struct Group {
    pub symbols: Vec<Symbol>,
    pub schemes: Vec<usize>,
    /// The groups whose symbols its axioms use. They come earlier in the list.
    pub below: Vec<usize>,
    /// 0 for free symbols.
    pub level: usize,
    pub fragment: Option<usize>,
}

/// The assertions of one check, as a chain of extensions over a ground part.
#[derive(Debug, Default)]
pub struct Extension {
    /// The formulas without axioms, each with the index of its assertion if it has one.
    pub ground: Vec<(Option<usize>, Term)>,
    /// The ground terms of the assertions, each after its arguments.
    pub terms: OrderedSet<Term>,
    pub schemes: Vec<Scheme>,
    /// From the bottom of the chain to its top.
    pub groups: Vec<Group>,
    pub group_of: FxHashMap<Symbol, usize>,
    pub rules: Vec<Rule>,
    pub fragments: Vec<Fragment>,
    pub arrays: Vec<ArrayClass>,
    /// The sorts whose values are parts of other values. The number of their elements can show in an equation.
    pub nested_sorts: FxHashSet<Sort>,
    /// Why some ground terms may be unknown.
    pub hidden: Option<Doubt>,
}

impl Extension {
    pub fn new(terms: &Terms, assertions: &[Arc<Assertion>]) -> Extension {
        let mut extension = Extension::default();
        let mut axioms = Vec::new();
        let mut all = OrderedSet::default();
        for (origin, assertion) in assertions.iter().enumerate() {
            extension.ground.push((Some(origin), assertion.ground));
            terms.collect(assertion.ground, &mut all);
            for axiom in &assertion.axioms {
                [axiom.condition, axiom.body].into_iter().for_each(|root| terms.collect(root, &mut all));
                axioms.push((origin, axiom));
            }
        }
        let named: FxHashSet<Symbol> = axioms.iter().flat_map(|(_, axiom)| &axiom.named).copied().collect();
        let open: Vec<Vec<Term>> = axioms.iter().map(|(_, axiom)| axiom.extension_terms(terms, &named)).collect();
        let symbols = open.iter().flatten().filter_map(|&term| Symbol::of(terms, term)).map(|(symbol, _)| symbol);
        extension.arrays = arrays::classes(terms, &all, &symbols.collect());
        for lemma in extension.arrays.iter().flat_map(|class| &class.lemmas) {
            extension.ground.push((None, *lemma));
            terms.collect(*lemma, &mut all);
        }
        extension.nested_sorts = nested_sorts(terms, &all);
        extension.hidden = hidden_terms(terms, assertions);
        all.retain(|&term| terms.is_ground(term) && !terms.has_binder(term));
        extension.terms = all;

        let plain: Vec<&Axiom> = axioms.iter().map(|&(_, axiom)| axiom).collect();
        let homes = levels::arrange(terms, &plain, &open, &mut extension);
        fragment::find(terms, &plain, &open, &mut extension);
        let generated = trigger::generated_predicates(terms, &plain);
        for ((origin, axiom), group) in axioms.into_iter().zip(homes) {
            let context = trigger::Context { terms, extension: &extension, named: &named, generated: &generated };
            let scheme = context.scheme(axiom, origin, group);
            // A change of variable simplifies, which can leave a new ground term.
            if scheme.axiom.body != axiom.body {
                let parts = terms.subterms([scheme.axiom.body]).into_iter();
                extension.terms.extend(parts.filter(|&part| terms.is_ground(part) && !terms.has_binder(part)));
            }
            extension.schemes.push(scheme);
        }
        extension.rules = rules::all(terms, &extension, &named);
        extension
    }

    /// The level of an axiom: 0 in the base theory.
    pub fn level(&self, scheme: &Scheme) -> usize {
        scheme.group.map_or(0, |group| self.groups[group].level)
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

fn nested_sorts(terms: &Terms, all: &OrderedSet<Term>) -> FxHashSet<Sort> {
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
    if parts().any(|part| terms.has_binder(part) && reads_function(part)) {
        let cause = "a `lambda` or a quantifier inside a term reads an uninterpreted function or sort".to_owned();
        Some(Doubt { cause, way_out: "name the term, and define the name by an axiom" })
    } else {
        None
    }
}
