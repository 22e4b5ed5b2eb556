//! A check, told apart by shape: the goal and its hypotheses, the definitions, and the axioms that are set aside.

use super::constructors::Constructors;
use super::definitions::Definitions;
use super::encoding;
use super::law::Law;
use super::macros::Macros;
use super::ranges::{Bound, Ranges};
use crate::engine::Scope;
use crate::limits::LIMITS;
use crate::prepare::symbols;
use crate::term::{Fun, OrderedSet, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Library {
    pub macros: Macros,
    pub constructors: Constructors,
    pub definitions: Definitions,
    /// The goal, its hypotheses and all ground facts, without macros.
    pub hypotheses: Vec<Term>,
    /// The laws that are instantiated at the terms of a model.
    pub axioms: Vec<Law>,
    /// The assertions that are neither the goal nor a hypothesis.
    pub set_aside: Vec<usize>,
    /// The constants that belong to the axioms, such as types, and not to the program.
    pub own_constants: FxHashSet<Fun>,
    /// The functions that those laws speak of.
    pub constrained: FxHashSet<Fun>,
    /// The predicate of a type encoding.
    pub has_type: Option<Fun>,
    /// Whether most axioms have patterns. They may then be harmless only because those never meet.
    pub relies_on_patterns: bool,
}

impl Library {
    pub fn new(terms: &Terms, scope: &Scope) -> Library {
        let (mut macros, mut written, mut memo) = (Macros::default(), Vec::new(), FxHashMap::default());
        let (mut set_aside, mut own_constants) = (OrderedSet::default(), FxHashSet::default());
        let is_generic = |law: &Law| law.vars.iter().any(|&var| terms.is_declared(terms.sort(var)));
        for (origin, assertion) in scope.assertions.iter().enumerate() {
            let fold = &mut |_, part| terms.fold(terms.op(part), terms.args(part), terms.sort(part));
            for law in Law::split(terms, terms.rewrite(assertion.original, &mut memo, fold)) {
                if !macros.take(terms, &law) {
                    written.push((origin, law));
                } else if is_generic(&law) {
                    own_constants.extend(constants(terms, &law));
                }
            }
        }
        let mut laws: Vec<(usize, Law)> = Vec::new();
        memo.clear();
        for (origin, law) in written {
            let inlined = macros.inline(terms, law.closed(terms), &mut memo);
            laws.extend(Law::split(terms, inlined).into_iter().map(|law| (origin, law)));
        }
        let plain: Vec<&Law> = laws.iter().map(|(_, law)| law).collect();
        let constructors = Constructors::of(terms, &plain);
        let definitions = Definitions::of(terms, &plain, &constructors);
        for (index, law) in plain.iter().enumerate().filter(|(_, law)| is_generic(law)) {
            let is_structural = definitions.cases.contains_key(&index) || constructors.is_inversion(law);
            if is_structural || !law.patterns.is_empty() {
                own_constants.extend(constants(terms, law));
            }
        }
        let encoding = encoding::find(terms, &plain, &constructors);
        if let Some(has_type) = encoding.has_type {
            let is_type = |&fun: &Fun| terms.fun(fun).result == terms.fun(has_type).params[0];
            own_constants.extend(scope.declared.iter().copied().filter(is_type));
        }
        let mut axioms: Vec<Law> = encoding.laws.into_iter().flat_map(|formula| Law::split(terms, formula)).collect();
        let (mut hypotheses, ranges) =
            (Vec::new(), Ranges { terms, constructors: &constructors, bound: Bound::default() });
        // A prelude may switch its axioms on by a condition that the goal then meets.
        let patterned = Vec::from_iter(plain.iter().filter(|law| !law.patterns.is_empty()));
        if patterned.len() > LIMITS.tabled_axioms {
            let switches = patterned.iter().flat_map(|law| &law.guards).filter(|&&guard| terms.is_ground(guard));
            own_constants.extend(
                switches.flat_map(|&guard| symbols(terms, guard)).filter(|&fun| terms.fun(fun).params.is_empty()),
            );
        }
        let mut is_hypothesis = vec![false; scope.assertions.len()];
        for (index, (origin, law)) in laws.iter().enumerate() {
            let is_about_program = || constants(terms, law).any(|constant| !own_constants.contains(&constant));
            let case = definitions.cases.get(&index);
            if case.is_none() && (ranges.covers(&law.vars, law.formula(terms)) || is_about_program()) {
                hypotheses.push(law.closed(terms));
                is_hypothesis[*origin] = true;
                continue;
            }
            set_aside.insert(*origin);
            if case != Some(&true) {
                axioms.push(law.clone());
            }
        }
        set_aside.extend((0..scope.assertions.len()).filter(|&origin| !is_hypothesis[origin]));
        set_aside.retain(|&origin| terms.has_binder(scope.assertions[origin].original));
        set_aside.sort_unstable();
        Library {
            relies_on_patterns: 2 * axioms.iter().filter(|law| !law.patterns.is_empty()).count() > axioms.len(),
            set_aside: set_aside.into_iter().collect(),
            constrained: axioms.iter().flat_map(|law| symbols(terms, law.body)).collect(),
            has_type: encoding.has_type,
            macros,
            constructors,
            definitions,
            hypotheses,
            axioms,
            own_constants,
        }
    }
}

fn constants<'a>(terms: &'a Terms, law: &Law) -> impl Iterator<Item = Fun> + 'a {
    symbols(terms, law.formula(terms)).into_iter().filter(|&fun| terms.fun(fun).params.is_empty())
}
