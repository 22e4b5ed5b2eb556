//! Checks a model against an assertion, and works out its values. The solver does what evaluation cannot.

use super::Model;
use super::eval::Evaluator;
use crate::extension::witness_universals;
use crate::limits::LIMITS;
use crate::smtlib::is_partial_operator;
use crate::solver::{Prover, Search, SolverError};
use crate::term::{FunKind, Op, OrderedMap, OrderedSet, Sort, SortKind, Term, Terms, deep};

/// The work of evaluating one subterm at one tuple. What does not fit the budget is left to the solver.
const PER_EVALUATED_PART: u64 = 10;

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
        let mut vars = OrderedSet::default();
        let claim = witness_universals(terms, formula, &mut |var| {
            vars.insert(var);
            var
        });
        let vars = Vec::from_iter(vars);
        let fails = |values: Vec<Term>| Verdict::Fails(vars.iter().copied().zip(values).collect());
        if let Some(tuples) = self.tuples(terms, &vars, LIMITS.enumerated_tuples) {
            let mut evaluator = Evaluator::new(terms, self);
            let cost = PER_EVALUATED_PART * terms.subterms([claim]).len() as u64;
            let mut unsettled = tuples.len();
            for tuple in tuples.into_iter().take((prover.budget() / cost) as usize + 1) {
                prover.task.spend(cost);
                match evaluator.eval(terms.substitute(claim, &vars, &tuple)) {
                    Term::TRUE => unsettled -= 1,
                    Term::FALSE => return Ok(fails(tuple)),
                    _ => break,
                }
            }
            if unsettled == 0 {
                return Ok(Verdict::Holds);
            }
        }
        let as_datatypes = prover.takes_domains();
        let Some(closed) = self.close(terms, claim, as_datatypes) else { return Ok(Verdict::Unknown) };
        let Some(unfoldings) = self.unfoldings(terms, closed, &vars, as_datatypes) else {
            return Ok(Verdict::Unknown);
        };
        let is_folded = self.has_folded(terms, closed);
        let inside = vars.iter().map(|&var| self.membership(terms, var, as_datatypes));
        let negation = terms.and(inside.chain(unfoldings).chain([terms.not(closed)]));
        let witnesses: Vec<Term> = vars.iter().map(|&var| terms.auxiliary("at", var, terms.sort(var))).collect();
        Ok(match self.search(terms, prover, terms.substitute(negation, &vars, &witnesses), &witnesses)? {
            Search::NoModel => Verdict::Holds,
            // The solver knows only some steps of a folded function, so its counterexample may be none.
            Search::Found(values) => match self.eval(terms, terms.substitute(claim, &vars, &values)) {
                Term::TRUE => Verdict::Unknown,
                value if is_folded && value != Term::FALSE => Verdict::Unknown,
                _ => fails(values),
            },
            Search::Unknown => Verdict::Unknown,
        })
    }

    /// What has to hold of any model: each value lies in the domain of its sort, and each recursion ends.
    pub fn well_formedness(&self, terms: &Terms) -> Term {
        let values =
            self.definitions.values().flat_map(|definition| definition.table.values().chain([&definition.otherwise]));
        let parts = terms.subterms(self.constants.values().chain(values).copied());
        let all_listed = parts.into_iter().all(|part| self.contains(terms, part));
        let constants = self.constants.values().map(|&value| self.membership(terms, value, true));
        let functions = self.definitions.iter().map(|(symbol, definition)| {
            let inside = self.membership(terms, symbol.apply(terms, &definition.params), true);
            terms.forall(&definition.params, inside)
        });
        // No formula says that the parts of an array or a datatype meet a condition.
        let has_condition = |sort: Sort| self.domains.get(&sort).is_some_and(|domain| domain.condition.is_some());
        let results =
            self.constants.values().copied().chain(self.definitions.values().map(|definition| definition.otherwise));
        let is_plain = !self.domains.keys().any(|&sort| has_condition(sort))
            || !results.into_iter().any(|value| terms.holds(terms.sort(value), has_condition));
        // Over an empty domain every axiom would hold.
        let inhabited = self.domains.values().map(|domain| {
            let known = domain.elements.iter().copied().chain(domain.sample.filter(|_| !domain.is_listed()));
            terms.or(known.map(|element| self.membership(terms, element, true)))
        });
        terms.and(
            [Term::from_bool(all_listed && is_plain)]
                .into_iter()
                .chain(inhabited)
                .chain(constants)
                .chain(functions)
                .chain(self.obligations.iter().copied()),
        )
    }

    /// The value of a closed term, or `None` if it could not be worked out. Where a theory leaves the value open, the
    /// model keeps to it from now on.
    pub fn value(&mut self, terms: &Terms, prover: &mut Prover, term: Term) -> Result<Option<Term>, SolverError> {
        let mut evaluator = Evaluator::new(terms, self);
        let evaluated = evaluator.eval(term);
        if evaluator.guess.is_some()
            || (!self.open.is_empty() && terms.has_binder(term))
            || self.reads_incomplete(terms, term)
        {
            return Ok(None);
        }
        let is_settled = !self.has_folded(terms, evaluated)
            && !terms.subterms([evaluated]).iter().any(|&part| is_underspecified(terms, part));
        let is_spelled = terms.as_array(terms.sort(term)).is_some()
            || terms.is_constructed(evaluated)
            || terms.args(evaluated).is_empty();
        if terms.is_value(evaluated) || (is_settled && is_spelled) {
            return Ok(Some(evaluated));
        }
        if terms.as_array(terms.sort(term)).is_some() && terms.has_binder(evaluated) {
            return self.array_value(terms, prover, evaluated);
        }
        let Some(closed) = self.close(terms, evaluated, prover.takes_domains()) else { return Ok(None) };
        if self.has_folded(terms, closed) || self.escapes_commitments(terms, closed) {
            return Ok(None);
        }
        let result = terms.auxiliary("value", Term::TRUE, terms.sort(term));
        let question = terms.and([terms.eq(result, closed), self.membership(terms, result, prover.takes_domains())]);
        let Search::Found(values) = self.search(terms, prover, question, &[result])? else { return Ok(None) };
        if !terms.subterms([values[0]]).iter().any(|&part| matches!(terms.op(part), Op::Opaque(_))) {
            self.commitments.extend((!is_settled).then(|| terms.eq(closed, values[0])));
        } else if !terms.sort(term).is_numeric() {
            return Ok(None);
        }
        Ok(Some(values[0]))
    }

    /// Whether a term may depend on a cell that a partial model has left as the solver happened to fill it.
    fn reads_incomplete(&self, terms: &Terms, term: Term) -> bool {
        if self.total || self.incomplete_arrays.is_empty() {
            return false;
        }
        let mut parts = OrderedSet::from_iter(self.ground_reads.iter().copied());
        terms.collect(term, &mut parts);
        let mut sorts =
            parts.iter().skip(self.ground_reads.len()).flat_map(|&part| terms.component_sorts(terms.sort(part)));
        sorts.any(|sort| self.incomplete_arrays.contains(&sort))
    }

    /// Whether a solver could give an evaluated term a value that the model has ruled out without telling it: by a
    /// choice that cannot be written down, or by the axioms of a built-in relation that the check did not have.
    fn escapes_commitments(&self, terms: &Terms, closed: Term) -> bool {
        let is_opaque = |part: &Term| matches!(terms.op(*part), Op::Opaque(_));
        let is_untold = |op: Op| {
            let mut choices = self.choices.iter().filter(|&(&choice, _)| terms.op(choice) == op);
            choices.any(|(&choice, &value)| terms.subterms([choice, value]).iter().any(is_opaque))
        };
        terms.subterms([closed]).into_iter().any(|part| match terms.op(part) {
            Op::App(fun) if terms.fun(fun).kind == FunKind::Relation => true,
            op => is_partial(terms, part) && is_untold(op),
        })
    }

    /// The value of an evaluated array that has a `lambda`, which no solver would give back. It is taken apart instead.
    fn array_value(&mut self, terms: &Terms, prover: &mut Prover, array: Term) -> Result<Option<Term>, SolverError> {
        match (terms.op(array), terms.args(array)) {
            (Op::Store, parts) => {
                let values = parts.iter().map(|&part| deep(|| self.value(terms, prover, part)));
                let values = values.collect::<Result<Option<Vec<Term>>, SolverError>>()?;
                Ok(values.map(|values| terms.make(Op::Store, &values, terms.sort(array))))
            }
            (Op::Ite, &[test, then, otherwise]) => match self.value(terms, prover, test)? {
                Some(Term::TRUE) => self.value(terms, prover, then),
                Some(Term::FALSE) => self.value(terms, prover, otherwise),
                _ => Ok(None),
            },
            _ => {
                // The operators on bit-vectors are total.
                let is_on_bits =
                    |part: Term| matches!(terms.kind(terms.sort(terms.args(part)[0])), SortKind::BitVec(_));
                let is_open =
                    terms.subterms([array]).iter().any(|&part| is_underspecified(terms, part) && !is_on_bits(part));
                Ok((!is_open && !self.has_folded(terms, array)).then_some(array))
            }
        }
    }

    /// Searches among the structures that have this model's domains and keep its commitments.
    pub fn search(
        &self,
        terms: &Terms,
        prover: &mut Prover,
        formula: Term,
        asked: &[Term],
    ) -> Result<Search, SolverError> {
        if self.commitments.is_empty() || !terms.subterms([formula]).iter().any(|&part| is_underspecified(terms, part))
        {
            return self.search_domains(terms, prover, vec![formula], asked);
        }
        let result = self.search_domains(terms, prover, [&[formula], &self.commitments[..]].concat(), asked)?;
        // Commitments between values agree with each other. Any other may be rounded, or spell the arguments of another
        // in a second way, and from a contradiction everything follows.
        let is_plain = |(&choice, &value): (&Term, &Term)| {
            !matches!(terms.op(choice), Op::Theory(_))
                && terms.args(choice).iter().chain([&value]).all(|&part| terms.is_value(part))
        };
        if result == Search::NoModel
            && !self.choices.iter().filter(|&(&choice, _)| is_partial(terms, choice)).all(is_plain)
        {
            let alone = self.search_domains(terms, prover, self.commitments.clone(), &[])?;
            return Ok(if matches!(alone, Search::Found(_)) { result } else { Search::Unknown });
        }
        Ok(result)
    }

    fn search_domains(
        &self,
        terms: &Terms,
        prover: &mut Prover,
        mut formulas: Vec<Term>,
        asked: &[Term],
    ) -> Result<Search, SolverError> {
        if prover.takes_domains() {
            return prover.search_over(Some(&self.domains), &formulas, asked);
        }
        // The elements are constants that are kept apart, and the solver spells their values in its own way.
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

/// Whether the head is an operator that a theory may leave open, as it does a division by zero.
pub fn is_underspecified(terms: &Terms, term: Term) -> bool {
    match terms.op(term) {
        Op::App(fun) => matches!(terms.fun(fun).kind, FunKind::Selector { .. }),
        Op::Theory(_) => !terms.args(term).is_empty(),
        op => matches!(op, Op::Div | Op::IntDiv | Op::Mod),
    }
}

/// Whether the head is an operator that some solver does leave open at some arguments. The others need no commitment.
pub(super) fn is_partial(terms: &Terms, term: Term) -> bool {
    match terms.op(term) {
        Op::Theory(name) => is_partial_operator(terms.text(name)),
        _ => is_underspecified(terms, term),
    }
}
