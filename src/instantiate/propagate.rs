//! Carries the indices at which a container is observed along the constructor terms that it may equal.

use super::{ClosureError, GroundTerms};
use crate::extension::{Extension, Propagation};
use crate::term::{Substitution, Term, Terms};
use rustc_hash::FxHashMap;

/// A rule, with its ground makers by the class of their link, and the number of observations that it has seen.
struct Frontier<'a> {
    rule: &'a Propagation,
    makers: FxHashMap<Term, Vec<Term>>,
    seen: usize,
}

impl GroundTerms {
    /// Each observation meets each rule once, so a chain of updates costs no more than the terms that it makes.
    pub(super) fn propagate(&mut self, terms: &Terms, extension: &Extension) -> Result<(), ClosureError> {
        let class = |term: Term| extension.may_equal.class(terms, term);
        let mut rules = Vec::new();
        for rule in &extension.propagations {
            let mut makers: FxHashMap<Term, Vec<Term>> = FxHashMap::default();
            let fits = |&&maker: &&Term| {
                rule.maker
                    .args
                    .iter()
                    .zip(terms.args(maker))
                    .all(|(&own, &arg)| !terms.is_ground(own) || class(own) == class(arg))
            };
            for &maker in self.applications(rule.maker.symbol).iter().filter(fits) {
                let link = if rule.link.0 == rule.maker.term {
                    maker
                } else {
                    terms.substitute(rule.link.0, &rule.maker.args, terms.args(maker))
                };
                makers.entry(class(link)).or_default().push(maker);
            }
            rules.push(Frontier { rule, makers, seen: 0 });
        }
        while let Some(Frontier { rule, makers, seen }) =
            rules.iter_mut().find(|frontier| frontier.seen < self.applications(frontier.rule.observation.symbol).len())
        {
            let observation = self.applications(rule.observation.symbol)[*seen];
            *seen += 1;
            let is_derived = self.derived.contains(&observation);
            let linked =
                makers.get(&class(terms.args(observation)[rule.link.1])).filter(|_| !(rule.is_once && is_derived));
            for &maker in linked.into_iter().flatten() {
                // A variable that both atoms have takes the maker's argument, as the later pair wins.
                let pairs = rule
                    .observation
                    .args
                    .iter()
                    .zip(terms.args(observation))
                    .chain(rule.maker.args.iter().zip(terms.args(maker)));
                let (vars, values): (Vec<Term>, Vec<Term>) = pairs.filter(|(own, _)| terms.is_var(**own)).unzip();
                let mut substitution = Substitution::new(terms, &vars, &values);
                for term in rule
                    .conclusions
                    .iter()
                    .map(|&conclusion| substitution.apply(conclusion))
                    .filter(|&term| terms.is_ground(term))
                {
                    self.add(terms, term, is_derived || rule.is_once, rule.scheme);
                }
            }
            if self.is_full() {
                return Err(ClosureError { scheme: rule.scheme });
            }
        }
        Ok(())
    }
}
