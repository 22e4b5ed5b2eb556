//! Traversal and substitution. Each visits a shared subterm once.

use super::{Op, OrderedSet, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// Runs one step of a recursion, on a new piece of stack if this one is nearly full.
#[inline]
pub fn deep<R>(step: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 * 1024, 8 * 1024 * 1024, step)
}

/// Replaces variables, or other terms that have one free, and simplifies what changes.
pub struct Substitution<'a> {
    terms: &'a Terms,
    pairs: FxHashMap<Term, Term>,
    memo: FxHashMap<Term, Term>,
}

impl<'a> Substitution<'a> {
    pub fn new(terms: &'a Terms, from: &[Term], to: &[Term]) -> Self {
        let pairs = from.iter().copied().zip(to.iter().copied()).collect();
        Substitution { terms, pairs, memo: FxHashMap::default() }
    }

    pub fn apply(&mut self, term: Term) -> Term {
        let terms = self.terms;
        if terms.is_ground(term) {
            return term;
        }
        if let Some(&known) = self.pairs.get(&term).or_else(|| self.memo.get(&term)) {
            return known;
        }
        let result = deep(|| match terms.binder(term) {
            Some(binder) if self.collides(binder.vars) => self.apply_renamed(term, binder.vars),
            _ if terms.op(term) == Op::Ite => match self.apply(terms.args(term)[0]) {
                Term::TRUE => self.apply(terms.args(term)[1]),
                Term::FALSE => self.apply(terms.args(term)[2]),
                _ => terms.map_args(term, |arg| self.apply(arg)),
            },
            _ => terms.map_args(term, |arg| self.apply(arg)),
        });
        self.memo.insert(term, result);
        result
    }

    /// Whether a binder would shadow a replaced variable or capture one that is brought in.
    fn collides(&self, vars: &[Term]) -> bool {
        let involved = self.pairs.iter().flat_map(|(&from, &to)| [from, to]);
        involved.into_iter().any(|term| vars.iter().any(|&var| self.terms.mentions(term, var)))
    }

    fn apply_renamed(&mut self, term: Term, vars: &[Term]) -> Term {
        let terms = self.terms;
        let copies: Vec<Term> = vars.iter().map(|&var| terms.copy_variable(var)).collect();
        let mut rename = Substitution::new(terms, vars, &copies);
        terms.map_args(term, |arg| self.apply(rename.apply(arg)))
    }
}

impl Terms {
    pub fn mentions(&self, term: Term, var: Term) -> bool {
        self.free(term).binary_search(&var).is_ok()
    }

    pub fn substitute(&self, term: Term, from: &[Term], to: &[Term]) -> Term {
        Substitution::new(self, from, to).apply(term)
    }

    /// The term with each argument mapped, simplified if any of them changed.
    pub fn map_args(&self, term: Term, map: impl FnMut(Term) -> Term) -> Term {
        let old = self.args(term);
        let new: Vec<Term> = old.iter().copied().map(map).collect();
        if new == old { term } else { self.fold(self.op(term), &new, self.sort(term)) }
    }

    /// Rewrites from the leaves up. `step` gets each term as it was and with its arguments rewritten.
    pub fn rewrite(
        &self,
        term: Term,
        memo: &mut FxHashMap<Term, Term>,
        step: &mut dyn FnMut(Term, Term) -> Term,
    ) -> Term {
        if let Some(&known) = memo.get(&term) {
            return known;
        }
        let inner = deep(|| self.map_args(term, |arg| self.rewrite(arg, memo, step)));
        let result = step(term, inner);
        memo.insert(term, result);
        result
    }

    /// What a formula's truth depends on: the arguments, or a binder's body without its notes.
    pub fn children(&self, term: Term) -> &[Term] {
        match self.op(term) {
            Op::Forall | Op::Exists | Op::Lambda => &self.args(term)[1..2],
            _ => self.args(term),
        }
    }

    /// Adds the term and its subterms to `found`, each after its arguments.
    pub fn collect(&self, term: Term, found: &mut OrderedSet<Term>) {
        if !found.contains(&term) {
            deep(|| self.children(term).iter().for_each(|&child| self.collect(child, found)));
            found.insert(term);
        }
    }

    /// The terms and their subterms, each after its arguments.
    pub fn subterms(&self, roots: impl IntoIterator<Item = Term>) -> OrderedSet<Term> {
        let mut found = OrderedSet::default();
        roots.into_iter().for_each(|root| self.collect(root, &mut found));
        found
    }

    /// The subterms that have a free variable, each after its arguments.
    pub fn open_subterms(&self, root: Term) -> OrderedSet<Term> {
        fn visit(terms: &Terms, term: Term, found: &mut OrderedSet<Term>) {
            if (!terms.is_ground(term) || terms.has_binder(term)) && !found.contains(&term) {
                deep(|| terms.children(term).iter().for_each(|&child| visit(terms, child, found)));
                found.insert(term);
            }
        }
        let mut found =
            OrderedSet::with_capacity_and_hasher(if self.args(root).is_empty() { 0 } else { 28 }, Default::default());
        visit(self, root, &mut found);
        if self.has_binder(root) {
            found.retain(|&term| !self.is_ground(term));
        }
        found
    }

    /// Those of `parts` that pass the test or have a subterm among them that does. Each part comes after its arguments.
    pub fn holding(&self, parts: &OrderedSet<Term>, test: impl Fn(Term) -> bool) -> FxHashSet<Term> {
        let mut found = FxHashSet::default();
        for &part in parts {
            if test(part) || self.children(part).iter().any(|child| found.contains(child)) {
                found.insert(part);
            }
        }
        found
    }

    /// The operands of nested applications of `op`, from left to right.
    pub fn operands(&self, op: Op, root: Term) -> Vec<Term> {
        let (mut found, mut seen, mut todo) = (Vec::new(), FxHashSet::default(), vec![root]);
        while let Some(term) = todo.pop() {
            if !seen.insert(term) {
                continue;
            }
            if self.op(term) == op { todo.extend(self.args(term).iter().rev()) } else { found.push(term) }
        }
        found
    }

    /// The term without patterns and marks.
    pub fn without_notes(&self, term: Term) -> Term {
        self.rewrite(term, &mut FxHashMap::default(), &mut |_, part| match self.binder(part) {
            Some(binder) => self.bind(self.op(part), binder.vars, binder.body, &[]),
            None => part,
        })
    }

    /// The atom of a literal, and whether the literal is positive.
    pub fn literal(&self, term: Term) -> (Term, bool) {
        match self.op(term) {
            Op::Not => (self.args(term)[0], false),
            _ => (term, true),
        }
    }

    /// `Terms::rewrite` on each formula.
    pub fn rewrite_all(&self, formulas: &mut [Term], step: &mut dyn FnMut(Term, Term) -> Term) {
        let mut memo = FxHashMap::default();
        formulas.iter_mut().for_each(|formula| *formula = self.rewrite(*formula, &mut memo, step));
    }
}

#[cfg(test)]
mod tests {
    use crate::term::{Sort, Terms};

    #[test]
    fn substitution_avoids_capture() {
        let terms = Terms::default();
        let (x, y) = (terms.variable("x", Sort::INT), terms.variable("y", Sort::INT));
        let formula = terms.forall(&[x], terms.le(x, y));
        assert_eq!(terms.free(terms.substitute(formula, &[y], &[x])), [x]);
    }
}
