//! Has the solver check a model against an assertion.

use super::Model;
use crate::extension::witness_universals;
use crate::solver::{Prover, Search, SolverError};
use crate::term::{Op, OrderedMap, Sort, Term, Terms};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Holds,
    /// Values of its universal variables at which it is false.
    Fails(OrderedMap<Term, Term>),
    Unknown,
}

impl Model {
    /// Checks a formula in negation normal form.
    pub fn check(&self, terms: &Terms, prover: &mut Prover, formula: Term) -> Result<Verdict, SolverError> {
        let mut witnesses: OrderedMap<Term, Term> = OrderedMap::default();
        let instance = witness_universals(terms, formula, &mut |var| {
            *witnesses.entry(var).or_insert_with(|| terms.auxiliary("at", var, terms.sort(var)))
        });
        let Some(closed) = self.close(terms, instance) else { return Ok(Verdict::Unknown) };
        // A value that folds away could hide an element outside the universes, so the constants are looked at too.
        if !terms
            .subterms(self.constants.values().copied().chain([closed]))
            .into_iter()
            .all(|part| self.contains(terms, part))
        {
            return Ok(Verdict::Unknown);
        }
        let mut formulas = vec![terms.not(closed)];
        formulas.extend(witnesses.values().map(|&witness| self.membership(terms, witness)));
        let asked: Vec<Term> = witnesses.values().copied().collect();
        Ok(match self.search(terms, prover, formulas, &asked)? {
            Search::NoModel => Verdict::Holds,
            Search::Found(values) => Verdict::Fails(witnesses.into_keys().zip(values).collect()),
            Search::Unknown => Verdict::Unknown,
        })
    }

    /// The value of a ground term. The solver computes what `eval` cannot.
    pub fn value(&self, terms: &Terms, prover: &mut Prover, term: Term) -> Result<Term, SolverError> {
        let evaluated = self.eval(terms, term);
        if terms.is_value(evaluated) || terms.as_array(terms.sort(term)).is_some() {
            return Ok(evaluated);
        }
        let Some(closed) = self.close(terms, term) else { return Ok(evaluated) };
        let result = terms.auxiliary("value", Term::TRUE, terms.sort(term));
        Ok(match self.search(terms, prover, vec![terms.eq(result, closed)], &[result])? {
            Search::Found(values) => values[0],
            _ => evaluated,
        })
    }

    /// Searches with the elements kept apart, and spells the elements among the values as this model does.
    fn search(
        &self,
        terms: &Terms,
        prover: &mut Prover,
        mut formulas: Vec<Term>,
        asked: &[Term],
    ) -> Result<Search, SolverError> {
        // A definition that is not expanded may read the constants.
        if terms.subterms(formulas.iter().copied()).into_iter().any(|part| terms.is_defined(part)) {
            let known = self.constants.iter().filter(|(_, value)| terms.is_value(**value));
            formulas.extend(known.map(|(&fun, &value)| terms.eq(terms.apply(fun, &[]), value)));
        }
        let is_element = |term: &Term| matches!(terms.op(*term), Op::Element(_));
        let elements: Vec<Term> = terms.subterms(formulas.iter().copied()).into_iter().filter(is_element).collect();
        let mut by_sort: OrderedMap<Sort, Vec<Term>> = OrderedMap::default();
        elements.iter().for_each(|&element| by_sort.entry(terms.sort(element)).or_default().push(element));
        formulas
            .extend(by_sort.values().filter(|all| all.len() > 1).map(|all| terms.make(Op::Distinct, all, Sort::BOOL)));
        let result = prover.search(&formulas, &[asked, &elements].concat())?;
        let Search::Found(values) = result else { return Ok(result) };
        let (values, spellings) = values.split_at(asked.len());
        let respell = |&value: &Term| {
            terms.rewrite(
                value,
                &mut spellings.iter().copied().zip(elements.iter().copied()).collect(),
                &mut |_, part| part,
            )
        };
        Ok(Search::Found(values.iter().map(respell).collect()))
    }
}
