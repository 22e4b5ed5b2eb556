//! `--recognise`: which axioms may be kept to their ground terms without a mark, or in spite of one.
//!
//! Nobody checks a piped `sat`, so an axiom has to be local in every model that the solver may come up with.

use crate::engine::Problem;
use crate::extension::{Doubt, Scheme};
use crate::limits::LIMITS;
use crate::locality::{Report, Status};
use crate::rewrite::{own_doubts, pass_on};
use crate::solver::{Prover, SolverError};
use crate::term::{OrderedSet, Term};

/// For each axiom, why it has to reach the solver in full, if it does. `is_withheld` tells those that the solver does
/// not have already.
pub fn doubts(
    problem: &Problem,
    prover: &mut Prover,
    is_withheld: &dyn Fn(&Scheme) -> bool,
    unreadable: Option<&Doubt>,
) -> Result<Vec<Option<Doubt>>, SolverError> {
    let (terms, extension) = (&*problem.terms, &problem.extension);
    let schemes = &extension.schemes;
    let unknown = |scheme: &Scheme| {
        Doubt::new(
            format!("the axiom at line {} is in no class known to be local", scheme.axiom.line),
            "use `lte-prep solve`, which checks its model",
        )
    };
    let conditions: OrderedSet<Term> =
        schemes.iter().map(|scheme| scheme.axiom.condition).filter(|&condition| condition != Term::TRUE).collect();
    let varied = &conditions[..conditions.len().min(LIMITS.varied_conditions)];
    let mut own: Vec<Option<Doubt>> = (schemes.iter())
        .map(|scheme| {
            let is_covered = conditions.get_index_of(&scheme.axiom.condition).is_none_or(|at| at < varied.len());
            (!is_covered || !is_withheld(scheme)).then(|| unknown(scheme))
        })
        .collect();
    let mut reports = Vec::new();
    for choice in 0..1_usize << varied.len() {
        let is_active = |scheme: &Scheme| {
            conditions.get_index_of(&scheme.axiom.condition).is_none_or(|at| at < varied.len() && choice >> at & 1 == 1)
        };
        let report = Report::new(terms, extension, schemes.iter().map(is_active).collect(), Some(prover))?;
        for (index, scheme) in schemes.iter().enumerate().filter(|(_, scheme)| is_active(scheme)) {
            own[index] = own[index].take().or(match report.of(scheme).1 {
                Status::Local => None,
                Status::Failed(doubt) => Some(doubt),
                Status::Unclassified => Some(unknown(scheme)),
            });
        }
        reports.push(report);
    }
    let mut doubts = own_doubts(extension, own, unreadable);
    let mut has_grown = true;
    while has_grown {
        has_grown = false;
        for report in &reports {
            let whole: Vec<bool> = doubts.iter().map(Option::is_some).collect();
            has_grown |= pass_on(extension, &mut doubts, &report.exposure(terms, extension, &whole));
        }
    }
    // The ledger has the last word, as in `solve --strict`.
    let whole: Vec<bool> = doubts.iter().map(Option::is_some).collect();
    if let Some(stop) = reports.iter().find_map(|report| problem.ledger(report, &whole).verdict(true).err()) {
        let doubt = Doubt::new(stop.to_string(), "use `lte-prep solve`, which checks its model");
        for own in &mut doubts {
            own.get_or_insert_with(|| doubt.clone());
        }
    }
    Ok(doubts)
}
