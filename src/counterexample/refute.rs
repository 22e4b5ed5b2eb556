//! The test of a candidate: the solver tries the whole script with the candidate's values pinned.

use super::attempt::{CORES, check};
use super::library::Library;
use super::valuation::{Valuation, justify};
use crate::engine::Scope;
use crate::limits::LIMITS;
use crate::smtlib::Features;
use crate::solver::{Answer, Dialect, Session, SolverError};
use crate::term::{Op, OrderedSet, Sort, Term, Terms};

/// The terms on which the truth of the goal rests.
pub fn goal_terms(terms: &Terms, valuation: &Valuation, goal: &[Term]) -> OrderedSet<Term> {
    let (mut found, value) = (OrderedSet::default(), |term: Term| valuation.values.get(&term).copied());
    goal.iter().for_each(|&formula| justify(terms, &value, formula, &mut found));
    found
}

/// The quantified assertions that refute the candidate, if the solver finds that they do.
pub fn refute(
    terms: &Terms,
    scope: &Scope,
    library: &Library,
    goal: &[Term],
    valuation: &Valuation,
    session: &mut Session,
) -> Result<Option<Vec<usize>>, SolverError> {
    let is_pinned = |&term: &Term| {
        (terms.op(term) == Op::Select || terms.uninterpreted(term).is_some())
            && valuation.values.get(&term).is_some_and(|&value| terms.is_value(value))
            && !terms.component_sorts(terms.sort(term)).into_iter().any(|sort| terms.is_declared(sort))
    };
    let pinned = goal_terms(terms, valuation, goal).into_iter().filter(is_pinned);
    let mut formulas: Vec<Term> = pinned.map(|term| terms.eq(term, valuation.values[&term])).collect();
    formulas.extend(goal);
    let (mut origins, mut literals) = (Vec::new(), Vec::new());
    for (origin, assertion) in scope.assertions.iter().enumerate() {
        let mut literal = Term::TRUE;
        if terms.has_binder(assertion.original) {
            literal = terms.fresh_constant("assertion", Sort::BOOL);
            origins.push(origin);
            literals.push(literal);
        }
        formulas.push(terms.implies(literal, assertion.original));
    }
    let is_by_patterns = library.relies_on_patterns && session.dialect() == Dialect::Z3;
    let options = if is_by_patterns { "(set-option :auto_config false)(set-option :smt.mbqi false)" } else { "" };
    session.begin(Features { quantifiers: true, other: true, ..Features::default() }, &format!("{CORES}{options}"));
    formulas.into_iter().for_each(|formula| session.assert(formula));
    if check(session, &literals, LIMITS.pinned_work)? != Answer::Unsat {
        return Ok(None);
    }
    let core = session.core(&literals)?;
    Ok(Some(
        origins.into_iter().zip(literals).filter(|(_, own)| core.contains(own)).map(|(origin, _)| origin).collect(),
    ))
}
