//! Has the solver eliminate the constants that are not kept, and checks its result.

use super::reduce::Reduction;
use super::{ConstraintError, Oracle, simplify};
use crate::smtlib::token::members;
use crate::smtlib::{Features, Reader, parse};
use crate::solver::{Dialect, Search, Session, SolverError};
use crate::term::{Binding, Op, Sort, Term};
use rustc_hash::FxHashMap;
use std::sync::Arc;
use std::time::Duration;

/// z3's tactics, in the order in which they are tried. Each keeps the formula equivalent.
const LINEAR_TACTICS: [&str; 2] = ["(then simplify qe-light qe2)", "(then simplify qe-light qe)"];
const NONLINEAR_TACTICS: [&str; 2] =
    ["(then simplify qe-light (using-params qe :qe-nonlinear true))", "(then simplify qe-light qe2)"];

pub struct Elimination {
    /// Over the kept constants. Where it holds, the reduction has no model.
    pub condition: Term,
    pub is_verified: bool,
    /// Why the reduction may have no model elsewhere too.
    pub loss: Option<String>,
}

pub fn run(oracle: &mut Oracle, reduction: &Reduction) -> Result<Elimination, ConstraintError> {
    let (terms, solver) = (oracle.terms, oracle.program.dialect.name());
    let vars: Vec<Term> = reduction.eliminated.iter().map(|&term| terms.variable("e", terms.sort(term))).collect();
    let mut renamed: FxHashMap<Term, Term> = reduction.eliminated.iter().copied().zip(vars.iter().copied()).collect();
    let body = terms.rewrite(reduction.formula, &mut renamed, &mut |_, term| term);
    let closed = if vars.is_empty() { body } else { terms.bind(Op::Exists, &vars, body, &[]) };
    if !terms.has_binder(closed) {
        return Ok(Elimination { condition: simplify::run(oracle, terms.not(closed))?, is_verified: true, loss: None });
    }
    let features = Features::of(terms, [closed]);
    let tactics = match oracle.program.dialect {
        Dialect::Z3 => if features.nonlinear { NONLINEAR_TACTICS } else { LINEAR_TACTICS }.map(Some).to_vec(),
        _ => vec![None],
    };
    let mut outcome = Err(ConstraintError::OutOfTime);
    for tactic in tactics {
        let failure = match ask(oracle, reduction, closed, tactic) {
            Ok(Some(satisfiable)) => {
                let condition = simplify::run(oracle, terms.not(satisfiable))?;
                let too_weak = oracle.search(&[condition, reduction.formula], &[])?;
                let too_strong = search_quantified(oracle, terms.and([terms.not(condition), terms.not(closed)]))?;
                let is_verified = too_weak == Search::NoModel && too_strong == Search::NoModel;
                match (too_weak, too_strong) {
                    (Search::NoModel, Search::Found(_)) => {
                        let loss = Some(format!("{solver}'s elimination missed some cases"));
                        outcome = Ok(Elimination { condition, is_verified: true, loss });
                        continue;
                    }
                    (Search::Found(_), _) | (_, Search::Found(_)) => {
                        format!("{solver} refutes the result of its own elimination")
                    }
                    _ => return Ok(Elimination { condition, is_verified, loss: None }),
                }
            }
            Ok(None) => format!("{solver} leaves quantifiers or symbols of its own in the formula"),
            Err(SolverError::Rejected(cause)) => cause,
            Err(SolverError::OutOfTime | SolverError::Cancelled) if !features.nonlinear => {
                outcome = outcome.or(Err(ConstraintError::OutOfTime));
                continue;
            }
            Err(SolverError::OutOfTime | SolverError::Cancelled) => "the time ran out".to_owned(),
            Err(error) => {
                outcome = outcome.or(Err(error.into()));
                continue;
            }
        };
        let hint = match features {
            Features { nonlinear: true, .. } => "; the arithmetic is not linear, so make the factors parameters",
            Features { integers: true, reals: true, .. } => "; the formula mixes Int and Real",
            _ => "",
        };
        outcome = outcome.or(Err(ConstraintError::NoElimination(failure + hint)));
    }
    outcome
}

/// Looks for a model of a formula with quantifiers. z3 decides those of arithmetic only when told how.
fn search_quantified(oracle: &mut Oracle, formula: Term) -> Result<Search, SolverError> {
    if oracle.program.dialect == Dialect::Z3 {
        let answer = start(oracle, formula, oracle.time_for_question()).and_then(|mut session| {
            session.assert(formula);
            session.ask("(check-sat-using (then simplify qe-light qsat))")
        });
        if answer.is_ok_and(|answer| answer.trim_ascii() == b"unsat") {
            return Ok(Search::NoModel);
        }
    }
    oracle.search(&[formula], &[])
}

/// A new solver for one formula, without the options that `Session::begin` sets for axioms.
fn start(oracle: &Oracle, formula: Term, limit: Duration) -> Result<Session, SolverError> {
    let task = &oracle.prover.task;
    let mut session = Session::start(oracle.terms, oracle.program, task)?;
    session.command(&format!("(set-logic {})", Features::of(oracle.terms, [formula]).logic().0));
    session.deadline = Some(task.used() + limit);
    Ok(session)
}

/// An equivalent of `closed` over the kept constants and without quantifiers, if the solver gives one.
fn ask(
    oracle: &Oracle,
    reduction: &Reduction,
    closed: Term,
    tactic: Option<&str>,
) -> Result<Option<Term>, SolverError> {
    let terms = oracle.terms;
    let mut session = start(oracle, closed, oracle.time_left() / 3 * 2)?;
    let mut reader = Reader::new(Arc::clone(terms));
    for &constant in &reduction.kept {
        reader.signature.add_symbol(&session.text(constant), Binding::Macro { params: Vec::new(), body: constant });
    }
    let mut read = |text: &[u8]| {
        let formula = reader.closed_term(&parse(text).ok()?, 1).ok()?;
        (terms.sort(formula) == Sort::BOOL && !terms.has_binder(formula)).then_some(formula)
    };
    let text = session.text(closed);
    let Some(tactic) = tactic else {
        // cvc5 wants a quantifier at the top.
        let text = if terms.op(closed) == Op::Exists { text } else { format!("(exists ((unused Bool)) {text})") };
        return Ok(read(session.ask(&format!("(get-qe {text})"))?.trim_ascii()));
    };
    // The response is `(goals (goal formula ... :precision precise :depth n) ...)`, a disjunction of conjunctions.
    let response = session.ask(&format!("(assert {text})(apply {tactic})"))?;
    let goal = |goal: &&[u8]| {
        let parts = members(goal);
        let end = parts.windows(2).position(|pair| pair[0] == b":precision" && pair[1] == b"precise")?;
        Some(terms.and(parts.get(1..end)?.iter().map(|part| read(part)).collect::<Option<Vec<Term>>>()?))
    };
    Ok(match &members(&response)[..] {
        [b"goals", goals @ ..] => goals.iter().map(goal).collect::<Option<Vec<Term>>>().map(|goals| terms.or(goals)),
        _ => None,
    })
}
