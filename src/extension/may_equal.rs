//! Which terms of an uninterpreted sort may be equal.
//!
//! If no axiom compares the elements of a sort and nothing holds them, then only the ground equations and congruence
//! can make two terms equal: in any model, terms that they do not link can be given separate copies of their element.
//! So the closure need not match `read(next, x)` against `read(prev, a)`.

use crate::term::{Op, OrderedSet, Sort, Term, Terms, deep};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};
#[derive(Clone, Debug, Default)]
pub struct MayEqual {
    /// The sorts that an axiom compares or a value holds.
    mixed: FxHashSet<Sort>,
    /// The class of a term, and of its head at the classes of its arguments.
    classes: FxHashMap<Term, Term>,
    by_key: FxHashMap<Term, Term>,
}

/// The classes that congruence goes by, and the terms that it leaves apart.
type Coarser<'a> = (&'a MayEqual, &'a dyn Fn(Term) -> bool);

impl MayEqual {
    /// The sorts that are compared at a variable, among these subterms.
    pub fn compared(terms: &Terms, parts: impl IntoIterator<Item = Term>) -> FxHashSet<Sort> {
        let compares =
            |&part: &Term| !terms.is_ground(part) && matches!(terms.op(part), Op::Eq | Op::Distinct | Op::Ite);
        parts.into_iter().filter(compares).map(|part| terms.sort(terms.args(part)[1])).collect()
    }

    /// `all` are the subterms of the problem.
    pub(super) fn new(terms: &Terms, all: &[Term]) -> MayEqual {
        let mut mixed = MayEqual::compared(terms, all.iter().copied());
        // The theory of an array or a datatype equates and compares what it holds, and its indices.
        let sorts: FxHashSet<Sort> = all.iter().map(|&term| terms.sort(term)).collect();
        mixed.extend(
            sorts.into_iter().filter(|&sort| !terms.is_declared(sort)).flat_map(|sort| terms.component_sorts(sort)),
        );
        MayEqual::linked(terms, all, mixed, None)
    }

    /// The finer classes in which congruence does not link two terms that are `is_apart`. It still links those above them.
    pub(super) fn keeping_apart(&self, terms: &Terms, all: &[Term], is_apart: &dyn Fn(Term) -> bool) -> MayEqual {
        MayEqual::linked(terms, all, self.mixed.clone(), Some((self, is_apart)))
    }

    fn linked(terms: &Terms, all: &[Term], mixed: FxHashSet<Sort>, coarser: Option<Coarser>) -> MayEqual {
        let is_apart = |term: Term| coarser.is_some_and(|(_, is_apart)| is_apart(term));
        let mut found = MayEqual { mixed, ..MayEqual::default() };
        let members: OrderedSet<Term> = all
            .iter()
            .copied()
            .filter(|&term| terms.is_ground(term) && found.separates(terms, terms.sort(term)))
            .collect();
        let mut sets = UnionFind::<usize>::new(members.len());
        for &term in all {
            let linked = match terms.op(term) {
                Op::Eq | Op::Distinct => terms.args(term).to_vec(),
                Op::Ite => vec![term, terms.args(term)[1], terms.args(term)[2]],
                _ => continue,
            };
            let linked: Vec<usize> = linked.iter().filter_map(|part| members.get_index_of(part)).collect();
            linked.windows(2).for_each(|pair| _ = sets.union(pair[0], pair[1]));
        }
        loop {
            found.by_key.clear();
            let mut has_merged = false;
            for (index, &term) in
                members.iter().enumerate().filter(|&(_, &term)| terms.op(term) != Op::Ite && !is_apart(term))
            {
                let class = |arg: Term| match coarser {
                    Some((coarser, _)) => coarser.class(terms, arg),
                    None => members.get_index_of(&arg).map_or(Term::TRUE, |at| members[sets.find(at)]),
                };
                let first = *found.by_key.entry(key(terms, term, class)).or_insert(members[sets.find(index)]);
                has_merged |= members.get_index_of(&first).is_some_and(|first| sets.union(first, index));
            }
            if !has_merged {
                found.classes =
                    members.iter().enumerate().map(|(index, &term)| (term, members[sets.find(index)])).collect();
                return found;
            }
        }
    }

    pub fn separates(&self, terms: &Terms, sort: Sort) -> bool {
        terms.is_declared(sort) && !self.mixed.contains(&sort)
    }

    /// Something that two ground terms of one sort have in common if they may be equal.
    pub fn class(&self, terms: &Terms, term: Term) -> Term {
        if !self.separates(terms, terms.sort(term)) {
            return Term::TRUE;
        }
        self.classes.get(&term).copied().unwrap_or_else(|| {
            let key = key(terms, term, |arg| deep(|| self.class(terms, arg)));
            self.by_key.get(&key).copied().unwrap_or(key)
        })
    }
}

fn key(terms: &Terms, term: Term, class: impl FnMut(Term) -> Term) -> Term {
    terms.make(terms.op(term), &terms.args(term).iter().copied().map(class).collect::<Vec<Term>>(), terms.sort(term))
}
