//! Whether the local instances decide the problem wherever the condition fails.

use super::Oracle;
use crate::engine::{Evidence, Problem};
use crate::locality::Report;
use crate::solver::{Search, SolverError};
use crate::term::{OrderedSet, Term};
use std::sync::Arc;
use std::time::Duration;

/// The most combinations of conditional axioms that are judged.
const MAX_CASES: usize = 64;

/// What satisfiability rests on where the condition fails, or why it rests on nothing.
///
/// The side conditions of a class are proved with the parameters left free, so they hold for all their values that
/// satisfy the ground part and not the condition. No other values matter.
pub fn judge(
    oracle: &mut Oracle,
    mut problem: Problem,
    condition: Term,
) -> Result<Result<Evidence, String>, SolverError> {
    let terms = oracle.terms;
    Arc::make_mut(&mut problem.extension).ground.push((None, terms.not(condition)));
    let extension = &problem.extension;
    let mut switches: OrderedSet<Term> = extension.schemes.iter().map(|scheme| scheme.axiom.condition).collect();
    switches.shift_remove(&Term::TRUE);
    let switches = Vec::from_iter(switches);
    let mut unjudged: Vec<Term> = extension.ground.iter().map(|&(_, formula)| formula).collect();
    let mut weakest = Evidence::Recognised;
    if let Some(scheme) = extension.schemes.iter().find(|scheme| scheme.is_recursive()) {
        return Ok(Err(format!(
            "the axiom at line {} is recursive, so no fixed set of instances suffices",
            scheme.axiom.line
        )));
    }
    for _ in 0..=MAX_CASES {
        let values = match &switches[..] {
            [] => Vec::new(),
            _ => match oracle.search(&unjudged, &switches)? {
                Search::Found(values) if values.iter().all(|&value| terms.is_value(value)) => values,
                Search::NoModel => return Ok(Ok(weakest)),
                _ => return Ok(Err("the solver cannot tell which axioms can hold together".to_owned())),
            },
        };
        let is_off = |switch: Term| switches.iter().zip(&values).any(|pair| pair == (&switch, &Term::FALSE));
        let active = extension.schemes.iter().map(|scheme| !is_off(scheme.axiom.condition)).collect();
        oracle.prover.time_limit = Some(Duration::from_secs(2));
        let report = match Report::new(terms, extension, active, Some(&mut oracle.prover)) {
            Err(SolverError::Cancelled) => return Ok(Err("the time ran out before locality was proved".to_owned())),
            report => report?,
        };
        match problem.ledger(&report, &vec![false; extension.schemes.len()]).verdict(false) {
            Ok(evidence) if !switches.is_empty() => weakest = weakest.min(evidence),
            last => return Ok(last.map_err(|stop| stop.to_string())),
        }
        unjudged.push(terms.not(terms.all_eq(&switches, &values)));
    }
    Ok(Err(format!("the axioms under conditions can hold in more than {MAX_CASES} combinations")))
}
