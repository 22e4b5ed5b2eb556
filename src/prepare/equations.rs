//! Rewrites by the script's own equations, such as `unbox(box(x)) = x`.
//!
//! An equation is a rule if one side is a proper part of the other, so rewriting ends. The equations themselves stay.

use super::{Carries, Pass, Prepared};
use crate::term::{Fun, Op, OrderedSet, Term, Terms, deep};
use rustc_hash::FxHashMap;

pub struct Equations;

struct Rule {
    left: Term,
    right: Term,
    /// The index of its formula.
    formula: usize,
}

impl Pass for Equations {
    fn name(&self) -> &'static str {
        "equations"
    }

    fn carries(&self) -> Carries {
        Carries::BOTH
    }

    fn apply(&self, terms: &Terms, problem: &mut Prepared) -> bool {
        let (mut rules, mut others) = (FxHashMap::<Fun, Vec<Rule>>::default(), Vec::new());
        for (index, formula) in problem.formulas.iter().enumerate() {
            match rule(terms, formula.term, index) {
                Some((fun, rule)) => rules.entry(fun).or_default().push(rule),
                None => others.push(index),
            }
        }
        let mut has_changed = false;
        for index in others.into_iter().filter(|_| !rules.is_empty()) {
            let mut used = OrderedSet::default();
            let term = terms.rewrite(problem.formulas[index].term, &mut FxHashMap::default(), &mut |old, new| {
                for rule in terms.uninterpreted(new).and_then(|fun| rules.get(&fun)).into_iter().flatten() {
                    let mut found = FxHashMap::default();
                    if matches(terms, rule.left, new, &mut found) {
                        used.insert(rule.formula);
                        return found[&rule.right];
                    }
                }
                super::without_changed_notes(terms, old, new)
            });
            has_changed |= !used.is_empty();
            let sources = problem.sources(used);
            problem.formulas[index].term = term;
            problem.formulas[index].rest_on(&sources);
        }
        has_changed
    }
}

fn rule(terms: &Terms, formula: Term, index: usize) -> Option<(Fun, Rule)> {
    let body = super::matrix(terms, formula);
    let (Op::Eq, &[one, other], false) = (terms.op(body), terms.args(body), terms.has_binder(body)) else {
        return None;
    };
    // A part is older than the whole.
    let (left, right) = (one.max(other), one.min(other));
    let is_part = left != right && terms.open_subterms(left).contains(&right);
    Some((terms.uninterpreted(left).filter(|_| is_part)?, Rule { left, right, formula: index }))
}

/// Whether the term is an instance of the pattern. `found` gets what each part of the pattern stands for.
fn matches(terms: &Terms, pattern: Term, term: Term, found: &mut FxHashMap<Term, Term>) -> bool {
    if let Some(earlier) = found.insert(pattern, term) {
        return earlier == term;
    }
    let (parts, args) = (terms.args(pattern), terms.args(term));
    let are_alike = terms.op(pattern) == terms.op(term) && parts.len() == args.len();
    terms.sort(pattern) == terms.sort(term)
        && (terms.is_var(pattern)
            || (are_alike && parts.iter().zip(args).all(|(&part, &arg)| deep(|| matches(terms, part, arg, found)))))
}
