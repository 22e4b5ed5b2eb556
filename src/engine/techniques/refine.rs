//! Turns the counterexamples to a completed model into more ground terms. This is also what tests a mark.

use super::{Instances, Moment, Proposal, State, Step, Technique};
use crate::engine::Problem;
use crate::extension::Symbol;
use crate::instantiate::Structure;
use crate::limits::LIMITS;
use crate::model::is_underspecified;
use crate::solver::Prover;
use crate::term::{Number, OrderedMap, Sort, Substitution, Term, Terms};
use dashu_base::Abs;

#[derive(Default)]
pub struct Refine;

impl Technique for Refine {
    fn is_due(&self, moment: Moment, state: &State) -> bool {
        let Moment::Incomplete(_, attempt) = moment else { return false };
        let most = if state.best.is_some() { LIMITS.wanted_model_refinements } else { LIMITS.needed_model_refinements };
        // The first is made whatever the check has cost, or a large problem's marks would go untested.
        let is_in_budget = state.completions == 1 || (state.completions <= most && state.task.work() < state.end);
        is_in_budget && !attempt.counterexamples.is_empty() && !state.has_delegated()
    }

    fn propose(&mut self, moment: Moment, state: &State, _: &mut Prover) -> Step<Vec<Proposal>> {
        let Moment::Incomplete(findings, attempt) = moment else { return Ok(Vec::new()) };
        let holders = Holders::new(state.terms(), &state.ground.all, &findings.structure);
        let (mut new_terms, mut instances) = (Vec::new(), Instances::default());
        for (assertion, values) in &attempt.counterexamples {
            // Once with terms for the values, and once with the values themselves.
            for prefers_terms in [true, false] {
                let chosen =
                    values.iter().filter_map(|(&var, &value)| Some((var, holders.choose(value, prefers_terms)?)));
                let (vars, chosen): (Vec<Term>, Vec<Term>) = chosen.unzip();
                instantiate(&state.problem, *assertion, (&vars, &chosen), &mut new_terms, &mut instances);
            }
        }
        Ok(vec![Proposal::Terms(new_terms, instances)])
    }
}

/// Collects an assertion's function terms at a point, and the instances of its axioms there.
fn instantiate(
    problem: &Problem,
    assertion: usize,
    (vars, values): (&[Term], &[Term]),
    new_terms: &mut Vec<Term>,
    instances: &mut Instances,
) {
    let (terms, mut bodies) = (&*problem.terms, Vec::new());
    for id in problem.axioms().into_iter().filter(|&id| problem[id].origin == assertion) {
        let axiom = &problem[id].axiom;
        bodies.push(axiom.body);
        if axiom.vars.iter().all(|var| vars.contains(var)) {
            instances.insert(axiom.instance(terms, axiom.body, vars, values), id);
        }
    }
    bodies.push(problem.scope.assertions[assertion].normal);
    let mut substitution = Substitution::new(terms, vars, values);
    for part in bodies.into_iter().flat_map(|body| terms.open_subterms(body)) {
        let is_function = Symbol::of(terms, part).is_some_and(|(symbol, _)| !symbol.is_base_predicate(terms));
        if (is_function || is_underspecified(terms, part)) && terms.is_ground(substitution.apply(part)) {
            new_terms.push(substitution.apply(part));
        }
    }
}

/// For each value of a model, the first ground term that has it and is no value itself. Constants come first.
struct Holders<'a> {
    terms: &'a Terms,
    by_value: OrderedMap<Term, Term>,
}

impl<'a> Holders<'a> {
    fn new(terms: &'a Terms, ground: &[Term], structure: &Structure) -> Holders<'a> {
        let (constants, others): (Vec<Term>, Vec<Term>) = ground.iter().partition(|&&term| terms.args(term).is_empty());
        let mut by_value = OrderedMap::default();
        for term in constants.into_iter().chain(others).filter(|&term| !terms.is_value(term)) {
            if let Some(value) = structure.value(term) {
                by_value.entry(value).or_insert(term);
            }
        }
        Holders { terms, by_value }
    }

    /// What stands for a value in an instance: a term that has it, or the value itself if it can be written.
    fn choose(&self, value: Term, prefers_terms: bool) -> Option<Term> {
        let terms = self.terms;
        let has_element = terms.subterms([value]).iter().any(|&part| terms.is_declared(terms.sort(part)));
        let literal = (terms.is_value(value) && !has_element).then_some(value);
        if prefers_terms { self.holder(value).or(literal) } else { literal.or(self.holder(value)) }
    }

    fn holder(&self, value: Term) -> Option<Term> {
        let (terms, sort) = (self.terms, self.terms.sort(value));
        let mut of_sort = self.by_value.iter().filter(|(other, _)| terms.sort(**other) == sort);
        if let Some(&holder) = self.by_value.get(&value) {
            Some(holder)
        } else if terms.is_declared(sort) {
            // An element that a completion has made has no term, so any other has to do, or else a new constant.
            Some(of_sort.next().map_or_else(|| terms.auxiliary("some", Term::TRUE, sort), |(_, &term)| term))
        } else if sort == Sort::INT {
            // An integer is reached from a near one that some term has, since the next model may move them together.
            let number = terms.as_number(value)?;
            let distances = of_sort.filter_map(|(&other, &term)| Some((number - terms.as_number(other)?, term)));
            let (distance, term) = distances.min_by_key(|(distance, _)| distance.clone().abs())?;
            (distance.clone().abs() <= Number::from(2)).then(|| terms.offset(term, distance))
        } else {
            None
        }
    }
}
