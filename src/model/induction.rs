//! What a solver is told about the recursive functions of a model: some unfoldings, and one step of induction.

use super::Model;
use crate::extension::Symbol;
use crate::term::{Term, Terms};

/// What a proof about a recursive function may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Proof {
    Unfolding,
    Induction,
}

impl Model {
    pub fn is_recursive(&self, symbol: Symbol) -> bool {
        self.recursions.iter().any(|component| component.contains(&symbol))
    }

    /// Whether its applications to variables are left as they are.
    pub fn is_folded(&self, symbol: Symbol) -> bool {
        self.folded.contains(&symbol) || self.is_recursive(symbol)
    }

    fn folded_applications(&self, terms: &Terms, term: Term) -> Vec<Term> {
        let is_folded = |part: &Term| Symbol::of(terms, *part).is_some_and(|(symbol, _)| self.is_folded(symbol));
        if self.recursions.is_empty() && self.folded.is_empty() {
            Vec::new()
        } else {
            terms.subterms([term]).into_iter().filter(is_folded).collect()
        }
    }

    pub fn has_folded(&self, terms: &Terms, term: Term) -> bool {
        !self.folded_applications(terms, term).is_empty()
    }

    /// Facts that may be assumed in a proof of `claim` for all values of `vars`.
    pub fn unfoldings(
        &self,
        terms: &Terms,
        claim: Term,
        vars: &[Term],
        proof: Proof,
        as_datatypes: bool,
    ) -> Option<Vec<Term>> {
        let mut facts = Vec::new();
        for application in self.applications_over(terms, claim, vars) {
            let (symbol, args) = Symbol::of(terms, application)?;
            let definition = &self.definitions[&symbol];
            facts.push(terms.eq(application, terms.substitute(definition.body(terms), &definition.params, args)));
        }

        facts.extend(self.induction_hypothesis(terms, claim, vars).filter(|_| proof == Proof::Induction));
        facts.into_iter().map(|fact| self.close(terms, fact, as_datatypes)).collect()
    }

    fn applications_over(&self, terms: &Terms, claim: Term, vars: &[Term]) -> Vec<Term> {
        let is_in_scope = |term: &Term| terms.free(*term).iter().all(|var| vars.contains(var));
        self.folded_applications(terms, claim).into_iter().filter(is_in_scope).collect()
    }

    /// Hypotheses along two different recursions could justify each other, so this is along one.
    pub fn induction_hypothesis(&self, terms: &Terms, claim: Term, vars: &[Term]) -> Option<Term> {
        self.applications_over(terms, claim, vars)
            .into_iter()
            .find_map(|application| self.hypothesis(terms, claim, application))
    }

    /// The claim at each call that an application to variables makes of its own function. That may be assumed, as the
    /// calls are well founded: among the counterexamples, one is least.
    fn hypothesis(&self, terms: &Terms, claim: Term, application: Term) -> Option<Term> {
        let (symbol, args) = Symbol::of(terms, application)?;
        let definition = &self.definitions[&symbol];
        let vars: Vec<Term> = args.iter().copied().filter(|&arg| terms.is_var(arg)).collect();
        let at_args = |term: Term| terms.substitute(term, &definition.params, args);
        let steps = definition.calls.iter().filter_map(|call| {
            let inner = Symbol::of(terms, call.term).filter(|&(callee, _)| callee == symbol)?.1;
            let inner: Vec<Term> = inner.iter().map(|&arg| at_args(arg)).collect();
            let values: Vec<Term> =
                args.iter().zip(&inner).filter(|(arg, _)| terms.is_var(**arg)).map(|(_, &value)| value).collect();
            let shifted = |term: Term| terms.substitute(term, &vars, &values);
            // The claim's own application has to become the call.
            let is_call = terms.all_eq(&args.iter().map(|&arg| shifted(arg)).collect::<Vec<Term>>(), &inner);
            Some(terms.implies(terms.and([at_args(call.guard), is_call]), shifted(claim)))
        });
        Some(terms.and(steps)).filter(|&steps| steps != Term::TRUE && !vars.is_empty())
    }
}
