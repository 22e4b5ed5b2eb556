//! Patterns that the solver ignores.

use super::change::Change;
use super::exam::{Exam, Step};
use super::finding::{Finding, Kind, Place, listed};
use super::outline::QuantifierId;
use super::run::{Ending, Run};
use super::tree::Expr;
use super::triggers::{self, Rewriter};

/// For how many axioms a fix is looked for. Each takes some runs of the solver.
const MAX_MENDED: usize = 4;
const MAX_CANDIDATES: usize = 4;

pub fn find(exam: &mut Exam) -> Step<()> {
    let (outline, mut tried) = (exam.outline, 0);
    for (id, quantifier) in outline.quantifiers.iter().enumerate() {
        if !quantifier.is_universal || outline.twins[id] != id {
            continue;
        }
        let patterns = outline.patterns(quantifier);
        let of_pattern = |(at, terms): (usize, &Option<Vec<Expr>>)| Some((at, fault(exam, id, terms.as_ref()?)?));
        let faults = Vec::from_iter(patterns.iter().enumerate().filter_map(of_pattern));
        let Some((first, cause)) = faults.first() else { continue };
        let dropped = Vec::from_iter(faults.iter().map(|&(at, _)| at));
        let mut candidates = Vec::new();
        if dropped.len() < patterns.len() {
            candidates.push(Change { dropped: dropped.clone(), ..Change::none(quantifier) });
        }
        // A pattern that has the terms of the old one is closest to what was meant.
        let old = patterns[*first].as_deref().unwrap_or_default();
        let mut new = triggers::patterns(outline, quantifier);
        new.truncate(2 * MAX_CANDIDATES);
        let (terms, vars) = (outline.terms(quantifier), triggers::names(quantifier));
        new.sort_by_key(|own| (triggers::feeds_itself(own, &terms, &vars), !old.iter().any(|term| own.contains(term))));
        let replace = |pattern| Change { dropped: dropped.clone(), ..Change::adding(quantifier, pattern) };
        candidates.extend(new.into_iter().take(MAX_CANDIDATES).map(replace));
        let rewriter = Rewriter::new(outline, quantifier);
        candidates.extend(rewriter.shifted().into_iter().take(1).chain(rewriter.named().into_iter().take(1)));

        let advice = "a pattern needs every variable, below uninterpreted functions alone";
        let advice = candidates.first().map_or(advice.to_owned(), |change| format!("untried: {}", change.advice()));
        let message = format!("{} ignores a pattern of {}", exam.solver(), quantifier.title());
        let mut finding =
            Finding::new(Kind::BadPattern, message, vec![Place::of(quantifier, Some(*first), cause)], &advice);
        finding.terms = old.iter().map(Expr::to_string).collect();
        finding.notes = faults[1..].iter().map(|(at, cause)| format!("and its pattern {}: {cause}", at + 1)).collect();
        let mut fix = None;
        if tried < MAX_MENDED && !exam.changes.iter().any(|change| change.quantifier.is(quantifier)) {
            tried += 1;
            let most = 2 * exam.current.total() + 100;
            let grade = |run: &Run| (run.ending != Ending::Timeout && run.total() <= most).then_some(0);
            fix = exam.best(candidates, grade)?.map(|mended| exam.accept(mended));
        }
        exam.findings.push(finding.mended_by(fix));
    }
    Ok(())
}

fn fault(exam: &Exam, id: QuantifierId, terms: &[Expr]) -> Option<String> {
    let vars = triggers::names(&exam.outline.quantifiers[id]);
    let lacking = Vec::from_iter(vars.iter().filter(|var| !terms.iter().any(|term| term.mentions(var))));
    // A name from a `let` further out cannot hide a variable of this quantifier.
    if !lacking.is_empty() && !terms.is_empty() {
        return Some(format!("it lacks {}", listed(lacking.iter().map(|var| format!("`{var}`")).collect())));
    }
    let interpreted = |part: &Expr| format!("it holds the interpreted symbol `{}`", part.head);
    if let Some(part) = terms.iter().flat_map(Expr::parts).find(|part| triggers::is_refused(part)) {
        return Some(interpreted(part));
    }
    // The solver takes such a pattern, but rewrites the terms that it would match.
    let is_rewritten = |term: &&Expr| {
        matches!(&*term.head, "<" | "<=" | ">" | ">=" | "=" | "distinct" | "+" | "-") && triggers::is_open(term, &vars)
    };
    let is_idle = exam.own.is_counted && exam.own.of(id).instances == 0;
    terms.iter().find(is_rewritten).filter(|_| is_idle).map(interpreted)
}
