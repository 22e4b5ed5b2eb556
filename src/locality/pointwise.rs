//! Definitions by cases and guarded bounds: each clause speaks of one application.
//!
//! Such axioms are local exactly when every argument has some value that satisfies them all. The solver proves
//! that of a witness term, which is then the completion. Exclusive guards and non-empty ranges are special cases.

use super::class::Class;
use super::context::Context;
use super::finding::{Extent, Finding, Found};
use super::subject::{GuardedBound, Subject};
use crate::extension::{Relation, SideCondition};
use crate::limits::LIMITS;
use crate::model::Model;
use crate::term::{FunKind, Number, OrderedSet, Sort, Term, Terms};

pub fn recognise(context: &mut Context, subject: &Subject) -> Found {
    let terms = context.terms;
    let limits = subject.limits(terms);
    let is_definition = limits.as_ref().is_some_and(|limits| limits.iter().all(|limit| limit.relation == Relation::Eq));
    let class = if is_definition { Class::Definition } else { Class::GuardedBounds };
    // Without a witness, any value has to do.
    let value = witness(terms, subject).unwrap_or(subject.result);
    let condition = subject.admits(terms, value);
    let is_skolem = |term: &Term| terms.uninterpreted(*term).is_some_and(|fun| terms.fun(fun).kind == FunKind::Fresh);
    let is_conclusive = (is_definition || (limits.is_some() && subject.sort(terms).is_numeric()))
        && !terms.open_subterms(condition).iter().any(is_skolem);
    let side_condition = if is_definition { SideCondition::CasesAgree } else { SideCondition::BoundsLeaveAValue };
    let has_guards = limits.iter().flatten().any(|limit| limit.guard != Term::TRUE);
    let finding = match side_condition.holds(context.proves(condition)?) {
        true => Finding::local(class),
        false if !is_conclusive => Finding::unclassified(),
        false if is_definition && !has_guards => Finding::failed(
            class,
            "the equations give different values, or that could not be ruled out",
            "give each equation a guard of its own, or assert that their values agree",
        ),
        false if is_definition => Finding::failed(
            class,
            "the guards overlap where the cases give different values, or that could not be ruled out",
            "make the guards exclusive, or assert what makes them so",
        ),
        false => Finding::failed(
            class,
            "for some argument no value lies within the bounds, or that could not be ruled out",
            if has_guards {
                "narrow the guards, or assert that each lower bound is at most each upper bound"
            } else {
                "assert that each lower bound is at most each upper bound"
            },
        ),
    };
    let subject = subject.clone();
    Ok(finding.completed_by(move |terms, model| {
        if value != subject.result {
            model.complete(terms, subject.symbol, &subject.params, value);
        }
        Extent::Total
    }))
}

/// A term over the parameters that satisfies the clauses, if any of the values that they suggest does.
pub fn witness(terms: &Terms, subject: &Subject) -> Option<Term> {
    if let Some(limits) =
        subject.limits(terms).filter(|limits| limits.iter().all(|limit| limit.relation == Relation::Eq))
    {
        let (last, rest) = limits.split_last()?;
        return Some(
            rest.iter().rev().fold(last.bound, |otherwise, limit| terms.ite(limit.guard, limit.bound, otherwise)),
        );
    }
    let mut candidates = candidates(terms, subject).into_iter().rev();
    let last = candidates.next()?;
    Some(candidates.fold(last, |otherwise, value| terms.ite(subject.admits(terms, value), value, otherwise)))
}

fn candidates(terms: &Terms, subject: &Subject) -> OrderedSet<Term> {
    let sort = subject.sort(terms);
    if let Some(values) = terms.values_of(sort) {
        return values.into_iter().collect();
    }
    let mut found = OrderedSet::default();
    let mut open = OrderedSet::default();
    for &literal in subject.pointwise.iter().flatten() {
        let nested = terms.open_subterms(terms.literal(literal).0).into_iter().rev().skip(1);
        let atoms = nested.filter(|&atom| terms.sort(atom) == Sort::BOOL).flat_map(|atom| [atom, terms.not(atom)]);
        for (relation, _, bound) in atoms.chain([literal]).filter_map(|atom| subject.comparison(terms, atom)) {
            if matches!(relation, Relation::Le | Relation::Eq) {
                found.insert(bound)
            } else {
                open.insert(bound)
            };
        }
    }
    if sort.is_numeric() {
        let ends: Vec<Term> = open.iter().chain(&found).copied().take(LIMITS.witness_bounds).collect();
        found.extend(open.iter().flat_map(|&bound| [1, -1].map(|step| terms.offset(bound, Number::from(step)))));
        for (index, &end) in ends.iter().enumerate().take(if sort == Sort::REAL { open.len() } else { 0 }) {
            let half = Number::ONE / Number::from(2);
            found.extend(ends[index + 1..].iter().map(|&other| terms.scale(&half, terms.add(end, other))));
        }
        if found.is_empty() {
            found.extend([0, 1].map(|value| terms.integer(value, sort)));
        }
    } else {
        // Values for a result that only has to differ from something, or to stand in a relation to it.
        let parts = terms.subterms(subject.pointwise.iter().flatten().copied()).into_iter();
        found.extend(
            parts
                .filter(|&part| terms.sort(part) == sort && !terms.mentions(part, subject.result))
                .take(LIMITS.witness_bounds),
        );
    }
    found
}

/// `value` where it satisfies the clauses about one application, and the witness elsewhere.
pub fn repaired(terms: &Terms, model: &Model, subject: &Subject, value: Term) -> Term {
    match witness(terms, subject) {
        Some(witness) => model.eval(terms, terms.ite(subject.admits(terms, value), value, witness)),
        None => value,
    }
}

/// The value that the equations among the clauses give, and the witness of the other clauses where none applies.
pub fn by_cases(terms: &Terms, subject: &Subject) -> Option<Term> {
    let (equations, rest) = equations(terms, subject);
    let mut cases = equations.iter().rev();
    let witness = if rest.pointwise.is_empty() { None } else { witness(terms, &rest) };
    let last = witness.or_else(|| Some(cases.next()?.bound))?;
    Some(cases.fold(last, |otherwise, case| terms.ite(case.guard, case.bound, otherwise)))
}

/// The clauses that give the value, and the subject without them.
pub fn equations(terms: &Terms, subject: &Subject) -> (Vec<GuardedBound>, Subject) {
    let mut equations = Vec::new();
    let mut rest = Subject { pointwise: Vec::new(), ..subject.clone() };
    for clause in &subject.pointwise {
        match subject.limit(terms, clause) {
            Some(equation) if equation.relation == Relation::Eq => equations.push(equation),
            _ => rest.pointwise.push(clause.clone()),
        }
    }
    (equations, rest)
}
