//! Which arrays may be equal, wholly or in part. A read of one is a ground term of all of them.

use super::Symbol;
use crate::term::{Op, OrderedMap, OrderedSet, Sort, Term, Terms};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

/// Arrays that are linked by `=`, `store` or `ite`, with at least one that an axiom reads.
#[derive(Clone, Debug, Default)]
pub struct ArrayClass {
    pub members: OrderedSet<Term>,
    /// The members that are not built from others.
    pub bases: Vec<Term>,
    /// The indices of its `store`s.
    pub written: Vec<Term>,
    /// For each equation between members: it holds, or they differ at a new index.
    pub lemmas: Vec<Term>,
    /// Whether its bases depend on each other: by an equation, or by being values of one function.
    pub linked: bool,
    pub has_constant: bool,
    /// Whether a member is used as a whole, as the argument of a function is.
    pub escapes: bool,
}

pub fn classes(terms: &Terms, all: &[Term], symbols: &OrderedSet<Symbol>) -> Vec<ArrayClass> {
    if !symbols.iter().any(|symbol| matches!(symbol, Symbol::Array(_))) {
        return Vec::new();
    }
    let is_array = |term: &Term| terms.as_array(terms.sort(*term)).is_some();
    let arrays: OrderedSet<Term> = all.iter().copied().filter(is_array).collect();
    let index = |array: Term| arrays.get_index_of(&array).unwrap_or_default();
    let mut sets = UnionFind::<usize>::new(arrays.len());
    // Arrays that something else holds or yields may all be equal, if they are of one sort.
    let mut held: FxHashMap<Sort, usize> = FxHashMap::default();
    let (mut equations, mut escaped, mut yielded) = (Vec::new(), Vec::new(), Vec::new());
    for &term in all {
        let args = terms.children(term);
        let (same, whole): (&[Term], &[Term]) = match terms.op(term) {
            Op::Eq | Op::Distinct => (args, &[]),
            Op::Ite => (&args[1..], &[]),
            Op::Store | Op::Select => args.split_at(1),
            _ => (&[], args),
        };
        let built = matches!(terms.op(term), Op::Store | Op::Ite);
        if same.iter().all(is_array) && terms.op(term) != Op::Select {
            for pair in [same, &[term][..usize::from(built && !same.is_empty())]].concat().windows(2) {
                sets.union(index(pair[0]), index(pair[1]));
            }
            if !built {
                equations.extend(same.iter().enumerate().flat_map(|(i, &a)| same[..i].iter().map(move |&b| (b, a))));
            }
        }
        escaped.extend(whole.iter().copied().filter(is_array));
        if is_array(&term) && !built && terms.op(term) != Op::ConstArray && (!args.is_empty() || terms.is_var(term)) {
            let is_plain = terms.uninterpreted(term).is_some() && terms.is_ground(term);
            if is_plain { yielded.push(term) } else { escaped.push(term) }
        }
    }
    for &array in escaped.iter().chain(&yielded) {
        sets.union(*held.entry(terms.sort(array)).or_insert(index(array)), index(array));
    }
    let mut classes: OrderedMap<usize, ArrayClass> = OrderedMap::default();
    for &array in arrays.iter().filter(|&&array| terms.is_ground(array)) {
        let class = classes.entry(sets.find(index(array))).or_default();
        class.members.insert(array);
        match terms.op(array) {
            Op::Store => class.written.push(terms.args(array)[1]),
            Op::ConstArray => class.has_constant = true,
            Op::Ite => {}
            _ => class.bases.push(array),
        }
    }
    classes.retain(|_, class| class.bases.iter().any(|&base| symbols.contains(&Symbol::Array(base))));
    let mut with_class =
        |array: Term, change: &dyn Fn(&mut ArrayClass)| classes.get_mut(&sets.find(index(array))).map(change);
    for &array in &escaped {
        with_class(array, &|class| class.escapes = true);
    }
    for &array in &yielded {
        with_class(array, &|class| class.linked |= class.bases.len() > 1);
    }
    for (left, right) in equations {
        with_class(left, &|class| {
            let equation = terms.eq(left, right);
            class.linked = true;
            class.escapes |= !terms.is_ground(equation);
            if let Some((sort, _)) = terms.as_array(terms.sort(left)).filter(|_| terms.is_ground(equation)) {
                let at = terms.auxiliary("differ", equation, sort);
                class
                    .lemmas
                    .push(terms.or([equation, terms.not(terms.eq(terms.select(left, at), terms.select(right, at)))]));
            }
        });
    }
    classes.into_values().collect()
}
