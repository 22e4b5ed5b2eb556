//! What a solver is told about the recursive functions of a model: some unfoldings, and one step of induction.

use super::Model;
use crate::extension::Symbol;
use crate::term::{Term, Terms};

/// One way in which the arguments of a recursion get smaller.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Measure {
    /// A term over the parameters that stays non-negative.
    Integer(Term),
    /// The size of a datatype argument.
    Structure(usize),
}

/// Values for a claim's variables, at which it may be assumed if the guard holds.
struct Step {
    guard: Term,
    values: Vec<Term>,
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
    pub fn unfoldings(&self, terms: &Terms, claim: Term, vars: &[Term], as_datatypes: bool) -> Option<Vec<Term>> {
        let mut facts = Vec::new();
        for application in self.applications_over(terms, claim, vars) {
            let (symbol, args) = Symbol::of(terms, application)?;
            let definition = &self.definitions[&symbol];
            facts.push(terms.eq(application, terms.substitute(definition.body(terms), &definition.params, args)));
        }

        facts.extend(self.induction_hypothesis(terms, claim, vars));
        facts.into_iter().map(|fact| self.close(terms, fact, as_datatypes)).collect()
    }

    fn applications_over(&self, terms: &Terms, claim: Term, vars: &[Term]) -> Vec<Term> {
        let is_in_scope = |term: &Term| terms.free(*term).iter().all(|var| vars.contains(var));
        self.folded_applications(terms, claim).into_iter().filter(is_in_scope).collect()
    }

    /// Hypotheses along two different recursions could justify each other, so this is along one.
    fn induction_hypothesis(&self, terms: &Terms, claim: Term, vars: &[Term]) -> Option<Term> {
        let hypothesis = |application: Term| {
            let steps = self.steps(terms, application, vars).into_iter();
            let cases = steps.map(|step| terms.implies(step.guard, terms.substitute(claim, vars, &step.values)));
            Some(terms.and(cases)).filter(|&cases| cases != Term::TRUE)
        };
        self.applications_over(terms, claim, vars).into_iter().find_map(hypothesis)
    }

    /// An application in a claim along whose calls an induction can go, and the values of the claim's variables at each.
    pub fn induction_steps(&self, terms: &Terms, claim: Term) -> Option<(Term, Vec<Vec<Term>>)> {
        let vars = terms.free(claim);
        self.applications_over(terms, claim, vars).into_iter().find_map(|application| {
            let steps = Vec::from_iter(self.steps(terms, application, vars).into_iter().map(|step| step.values));
            (!steps.is_empty()).then_some((application, steps))
        })
    }

    /// The calls that an application to variables makes of its own function. A claim may be assumed at them, as they
    /// are well founded: among the counterexamples, one is least.
    fn steps(&self, terms: &Terms, application: Term, vars: &[Term]) -> Vec<Step> {
        let Some((symbol, args)) = Symbol::of(terms, application) else { return Vec::new() };
        let definition = &self.definitions[&symbol];
        let at_args = |term: Term| terms.substitute(term, &definition.params, args);
        let mut steps = Vec::new();
        for call in definition.calls.iter().filter(|_| args.iter().any(|&arg| terms.is_var(arg))) {
            let Some((_, inner)) = Symbol::of(terms, call.term).filter(|&(callee, _)| callee == symbol) else {
                continue;
            };
            let inner: Vec<Term> = inner.iter().map(|&arg| at_args(arg)).collect();
            let value = |&var: &Term| args.iter().position(|&arg| arg == var).map_or(var, |at| inner[at]);
            let values: Vec<Term> = vars.iter().map(value).collect();
            // The claim's own application has to become the call.
            let shifted = Vec::from_iter(args.iter().map(|&arg| terms.substitute(arg, vars, &values)));
            steps.push(Step { guard: terms.and([at_args(call.guard), terms.all_eq(&shifted, &inner)]), values });
        }
        steps
    }
}
