//! Finds the ground terms that fit a trigger, up to the equalities of a model if there is one.

use super::constructors::offset_of;
use super::triggers::is_application;
use super::valuation::{Known, Valuation};
use crate::limits::LIMITS;
use crate::term::{Linear, Op, Sort, Term, Terms, deep};
use rustc_hash::{FxHashMap, FxHashSet};

/// A term for each variable of a law.
#[derive(Clone)]
pub struct Match {
    pub terms: Vec<Term>,
    /// The latest generation among the terms that were matched.
    pub generation: usize,
}

pub struct Matcher<'a> {
    terms: &'a Terms,
    valuation: Option<&'a Valuation<'a>>,
    known: Known,
    by_head: FxHashMap<Op, Vec<(Term, usize)>>,
    by_value: FxHashMap<(Op, Term), Vec<(Term, usize)>>,
    steps: usize,
}

/// A match under way.
struct Partial<'a> {
    vars: &'a [Term],
    bound: Vec<Option<Term>>,
    /// The patterns that are still to be matched, each with its ground term. A trigger's own terms have none.
    todo: Vec<(Term, Option<Term>)>,
    found: Vec<Match>,
}

impl<'a> Matcher<'a> {
    /// `ground` are the terms with their generations. Of those with equal arguments, the earliest stands for all.
    pub fn new(terms: &'a Terms, valuation: Option<&'a Valuation<'a>>, mut ground: Vec<(Term, usize)>) -> Matcher<'a> {
        let known = valuation.iter().flat_map(|own| &own.values).map(|(&term, &value)| (term, Some(value))).collect();
        let (by_head, by_value) = Default::default();
        let mut matcher = Matcher { terms, valuation, known, by_head, by_value, steps: 0 };
        let mut seen = FxHashSet::default();
        ground.sort_by_key(|&(_, generation)| generation);
        for (term, generation) in ground.into_iter().filter(|&(term, _)| is_application(terms, term)) {
            let args: Vec<Option<Term>> = terms.args(term).iter().map(|&arg| matcher.value(arg)).collect();
            if let Some(value) = matcher.value(term)
                && seen.insert((terms.op(term), args))
            {
                matcher.by_head.entry(terms.op(term)).or_default().push((term, generation));
                matcher.by_value.entry((terms.op(term), value)).or_default().push((term, generation));
            }
        }
        matcher
    }

    /// What a ground term is compared by.
    pub fn value(&mut self, term: Term) -> Option<Term> {
        match self.valuation {
            Some(valuation) => valuation.eval(term, &mut self.known, &|_| false),
            None => Some(term),
        }
    }

    pub fn matches(&mut self, vars: &[Term], trigger: &[Term]) -> Vec<Match> {
        if trigger.iter().any(|&part| !self.by_head.contains_key(&self.terms.op(part))) {
            return Vec::new();
        }
        let todo = trigger.iter().rev().map(|&part| (part, None)).collect();
        let mut partial = Partial { vars, bound: vec![None; vars.len()], todo, found: Vec::new() };
        self.steps = 0;
        self.extend(&mut partial, 0);
        partial.found
    }

    /// Finds all ways to finish a match, and leaves it as it was.
    fn extend(&mut self, partial: &mut Partial, generation: usize) {
        self.steps += 1;
        if self.steps > LIMITS.matching_steps {
            return;
        }
        let Some((pattern, target)) = partial.todo.pop() else {
            let terms = partial.bound.iter().copied().collect::<Option<Vec<Term>>>();
            return partial.found.extend(terms.map(|terms| Match { terms, generation }));
        };
        deep(|| self.take(partial, pattern, target, generation));
        partial.todo.push((pattern, target));
    }

    fn take(&mut self, partial: &mut Partial, pattern: Term, target: Option<Term>, generation: usize) {
        let terms = self.terms;
        let rows = match (target, terms.free(pattern)) {
            (None, _) => self.by_head.get(&terms.op(pattern)),
            (Some(target), _) if terms.sort(target) != terms.sort(pattern) => return,
            (Some(target), []) => return self.go_on_if_equal(partial, pattern, target, generation),
            (Some(target), &[var]) if !is_application(terms, pattern) => {
                let solved =
                    |(sign, rest)| Linear::difference(terms, target, rest).times(&sign).to_term(terms, Sort::INT);
                let target =
                    if pattern == var { Some(target) } else { offset_of(terms, pattern, var).and_then(solved) };
                let (Some(target), Some(at)) = (target, partial.vars.iter().position(|&own| own == var)) else {
                    return;
                };
                if let Some(bound) = partial.bound[at] {
                    return self.go_on_if_equal(partial, bound, target, generation);
                }
                partial.bound[at] = Some(target);
                self.extend(partial, generation);
                partial.bound[at] = None;
                return;
            }
            (Some(target), _) => self.value(target).and_then(|value| self.by_value.get(&(terms.op(pattern), value))),
        };
        let (args, length) = (terms.args(pattern), partial.todo.len());
        for (row, own) in rows.cloned().unwrap_or_default() {
            if terms.args(row).len() == args.len() {
                partial.todo.extend(args.iter().zip(terms.args(row)).map(|(&arg, &ground)| (arg, Some(ground))));
                self.extend(partial, generation.max(own));
                partial.todo.truncate(length);
            }
        }
    }

    fn go_on_if_equal(&mut self, partial: &mut Partial, left: Term, right: Term, generation: usize) {
        if left == right || self.value(left).is_some_and(|value| Some(value) == self.value(right)) {
            self.extend(partial, generation);
        }
    }
}
