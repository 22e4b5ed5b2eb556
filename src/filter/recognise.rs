//! `--recognise`: which axioms may be kept to their ground terms without a mark, or in spite of one.
//!
//! Nobody checks a piped `sat`, so an axiom has to be local in every model that the solver may come up with.

use crate::engine::Problem;
use crate::extension::{Doubt, Scheme};
use crate::ledger::whole;
use crate::locality::{Report, Status};
use crate::rewrite::exposures;
use crate::solver::{Prover, SolverError};
use crate::term::{OrderedSet, Term};

/// The side conditions are proved for each way to make the axioms' conditions true or false, if there are this few.
const MAX_CONDITIONS: usize = 4;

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
    let varied = &conditions[..conditions.len().min(MAX_CONDITIONS)];
    let mut own: Vec<Option<Doubt>> = (schemes.iter())
        .map(|scheme| {
            let is_covered = conditions.get_index_of(&scheme.axiom.condition).is_none_or(|at| at < varied.len());
            (!is_covered || !is_withheld(scheme)).then(|| unknown(scheme))
        })
        .collect();
    let mut resizes = vec![false; schemes.len()];
    for choice in 0..1_usize << varied.len() {
        let is_active = |scheme: &Scheme| {
            conditions.get_index_of(&scheme.axiom.condition).is_none_or(|at| at < varied.len() && choice >> at & 1 == 1)
        };
        let report = Report::new(terms, extension, schemes.iter().map(is_active).collect(), Some(prover))?;
        for (index, scheme) in schemes.iter().enumerate().filter(|(_, scheme)| is_active(scheme)) {
            let (class, status) = report.of(scheme);
            resizes[index] |= whole::resizes_a_sort(terms, scheme, class);
            own[index] = own[index].take().or(match status {
                Status::Local => None,
                Status::Failed(doubt) => Some(doubt),
                Status::Unclassified => Some(unknown(scheme)),
            });
        }
    }
    // Beside an axiom that the solver has in full, no class may change the size of a sort, and a fragment stays whole.
    let fragment = |scheme: &Scheme| extension.groups[scheme.group?].fragment;
    loop {
        let exposed = exposures(terms, extension, own.clone(), unreadable);
        let causes = || schemes.iter().zip(&exposed).filter_map(|(scheme, doubt)| Some((scheme, doubt.as_ref()?)));
        let mut is_settled = true;
        for (index, scheme) in schemes.iter().enumerate().filter(|&(index, _)| exposed[index].is_none()) {
            let suffers = |other: &Scheme| {
                resizes[index]
                    || scheme.group.is_none()
                    || (fragment(scheme).is_some() && fragment(scheme) == fragment(other))
            };
            own[index] = causes().find(|(other, _)| suffers(other)).map(|(_, doubt)| doubt.clone());
            is_settled &= own[index].is_none();
        }
        if is_settled {
            return Ok(exposed);
        }
    }
}
