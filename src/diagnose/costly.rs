//! Axioms with far more instances than a proof needs.

use super::change::Change;
use super::exam::{Exam, Step};
use super::finding::{Finding, Kind, Place, counted, grouped};
use super::outline::QuantifierId;
use super::proof::Proof;
use super::run::{Ending, Query, Run};
use super::triggers;

/// Fewer instances than this cost nobody anything.
const LEAST_INSTANCES: u64 = 1000;
/// How many times what a proof needs is too much.
const EXCESS: u64 = 20;
const MAX_FINDINGS: usize = 2;
const MAX_SUSPECTS: usize = 3;
const MAX_CANDIDATES: usize = 5;

pub fn find(exam: &mut Exam, proof: Option<&Proof>) -> Step<()> {
    // The instances of a loop that is still there are those of a finding already.
    if exam.findings.iter().any(|finding| finding.kind == Kind::Loop && finding.fix.is_none()) {
        return Ok(());
    }
    let (mut silenced, mut run) = (Vec::new(), exam.current.clone());
    for _ in 0..MAX_FINDINGS {
        let Some((id, without)) = culprit(exam, &run, &silenced)? else { break };
        let (quantifier, instances) = (&exam.outline.quantifiers[id], exam.own.of(id).instances);
        let needed = match proof {
            _ if without.ending == Ending::Unsat => Some(0),
            Some(proof) => {
                let uses = proof.own_uses(exam)?;
                (!uses.is_empty()).then(|| uses.iter().filter(|own| own.quantifier == id).count() as u64)
            }
            None => None,
        };
        // Of a proof whose instances are not known, nothing can be said.
        if needed.map_or(exam.own.ending == Ending::Unsat, |needed| instances < EXCESS * needed) {
            break;
        }
        let until = if exam.own.ending == Ending::Timeout { " before its time is up" } else { "" };
        let made =
            format!("{} makes {} of {}{until}", exam.solver(), counted(instances, "instance"), quantifier.title());
        let message = match needed {
            Some(0) => format!("{made}, and the proof needs none"),
            Some(needed) => format!("{made}, and the proof needs {}", grouped(needed)),
            None => format!("{made}, and finds no proof"),
        };
        let advice = "give it a pattern that fewer terms match, or assert it only where it is needed";
        let mut finding = Finding::new(Kind::Costly, message, vec![Place::of(quantifier, None, "")], advice);
        (finding.instances, finding.needed) = (Some(instances), needed);
        finding.terms =
            exam.outline.patterns(quantifier).into_iter().flatten().flatten().map(|term| term.to_string()).collect();
        let (all, left) = (counted(run.total(), "instance"), grouped(without.total()));
        finding.notes.push(format!("without it, the {all} of all axioms fall to {left}"));

        let (before, total) = (exam.current.of(id).instances, exam.current.total());
        let grade = |run: &Run| {
            let is_better = run.is_counted && run.of(id).instances * 10 <= before && run.total() * 2 <= total;
            (is_better && run.ending != Ending::Timeout).then(|| u32::from(run.total() * 10 > total))
        };
        let fix = exam.best(candidates(exam, id), grade)?.map(|mended| exam.accept(mended));
        if fix.is_none() {
            silenced.push(id);
        }
        run = if silenced.is_empty() { exam.current.clone() } else { without };
        exam.findings.push(finding.mended_by(fix));
    }
    Ok(())
}

/// Among the quantifiers with the most instances, the one without which the fewest are left, and that run. The others may
/// only be fed by its terms.
fn culprit(exam: &Exam, run: &Run, silenced: &[QuantifierId]) -> Step<Option<(QuantifierId, Run)>> {
    let is_large = |id: QuantifierId| {
        let instances = run.of(id).instances.min(exam.own.of(id).instances);
        instances >= LEAST_INSTANCES && instances * 8 >= run.total() && id < exam.outline.quantifiers.len()
    };
    let mut suspects = Vec::from_iter(run.counts.keys().copied().filter(|&id| is_large(id)));
    suspects.retain(|&id| !exam.changes.iter().any(|change| change.quantifier.is(&exam.outline.quantifiers[id])));
    suspects.sort_by_key(|&id| (std::cmp::Reverse(run.of(id).instances), id));
    let mut best: Option<(QuantifierId, Run)> = None;
    for &id in suspects.iter().take(MAX_SUSPECTS) {
        let (silenced, limit) = ([silenced, &[id]].concat(), exam.trial_limit());
        let without = exam.run(&Query { changes: &exam.changes, silenced: &silenced, limit, ..Query::default() })?;
        // A shorter run has fewer instances for that reason alone.
        let is_comparable = without.is_counted && (without.ending != Ending::Timeout || id == suspects[0]);
        let rank =
            |run: &Run| (exam.is_true && run.ending != Ending::Unsat, run.ending == Ending::Timeout, run.total());
        // An axiom that only makes the first terms for the culprit has far fewer instances than that.
        if is_comparable
            && without.total() * 3 <= run.total() * 2
            && best.as_ref().is_none_or(|(_, other)| rank(&without) < rank(other))
        {
            best = Some((id, without));
        }
    }
    Ok(best)
}

fn candidates(exam: &Exam, id: QuantifierId) -> Vec<Change> {
    let quantifier = &exam.outline.quantifiers[id];
    let count = quantifier.patterns().len();
    let dropping = (0..count).filter(|_| count > 1).map(|at| Change { dropped: vec![at], ..Change::none(quantifier) });
    let patterns = triggers::patterns(exam.outline, quantifier).into_iter().take(MAX_CANDIDATES);
    dropping.chain(patterns.map(|pattern| Change::replacing(quantifier, pattern))).collect()
}
