//! A true goal whose proof the patterns do not find: which axiom, at which terms, and which pattern would.

use super::change::{Change, Pattern};
use super::exam::{Exam, Step, shrink};
use super::finding::{Finding, Kind, Place, listed};
use super::outline::{Outline, QuantifierId};
use super::proof::{self, Method, Proof};
use super::run::{Ending, Query, Run};
use super::sums::tidy;
use super::tree::{Expander, Expr, spaced};
use super::triggers::{self, Rewriter};
use super::uses::Use;
use crate::term::OrderedMap;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// How many changes are tried for one axiom, and how many single ones before all are tried together.
const MAX_CANDIDATES: usize = 5;
const FIRST_TRIALS: usize = 4;
/// The most axioms that are suspected where a proof's instances are not known.
const MAX_UNSEEN: usize = 24;
const MAX_SHOWN: usize = 3;
/// Stands for the witness of an existential variable, which each prover names in its own way.
const WITNESS: &str = "|?|";

struct Suspect {
    id: QuantifierId,
    /// Its instances in the proof, first those that none of its patterns matches.
    uses: Vec<Use>,
    /// How many of them those are.
    unmatched: usize,
    candidates: Vec<Change>,
}

pub fn find(exam: &mut Exam, proof: &Proof) -> Step<()> {
    let mut suspects = suspects(exam, proof)?;
    let mut mended = mend(exam, &suspects)?;
    // No pattern may lead to the instances of this proof, and yet to those of another.
    if mended.is_none()
        && !matches!(proof.method, Method::Copies(_))
        && let Some(other) = proof::find(exam, &exam.roles.all, proof::MATCHING)?
    {
        let others = self::suspects(exam, &other)?;
        mended = mend(exam, &others)?;
        if mended.is_some() {
            suspects = others;
        }
    }
    let blamed = match &mended {
        Some((changes, _)) => {
            let is_changed = |suspect: &&Suspect| {
                changes.iter().any(|change| change.quantifier.is(&exam.outline.quantifiers[suspect.id]))
            };
            Vec::from_iter(suspects.iter().filter(is_changed))
        }
        None => unmended(exam, proof, &suspects)?,
    };
    if blamed.is_empty() {
        return Ok(());
    }
    let (outline, solver) = (exam.outline, exam.solver());
    let titles = listed(blamed.iter().map(|suspect| outline.quantifiers[suspect.id].title()).collect());
    let message = format!("the goal is true, but {solver} misses an instance of {titles}");
    let mut finding = Finding::new(Kind::Missed, message, Vec::new(), "");
    for suspect in &blamed {
        let quantifier = &outline.quantifiers[suspect.id];
        let (label, advice) = cause(outline, suspect);
        finding.axioms.push(Place::of(quantifier, None, label));
        if finding.advice.is_empty() {
            finding.advice = advice;
        }
        let patterns = Vec::from_iter(outline.patterns(quantifier).into_iter().flatten());
        for own in suspect.uses.iter().take(suspect.unmatched.clamp(1, MAX_SHOWN)) {
            let mut note = format!("the proof needs {} at {}", quantifier.title(), own.spell(outline));
            match patterns.first().map(|pattern| Vec::from_iter(pattern.iter().map(|term| term.at(&own.bindings)))) {
                Some(wanted) => {
                    note += &format!(", for which the pattern asks for {}", spaced(&wanted));
                    finding.terms.extend(wanted.iter().map(Expr::to_string));
                }
                None => finding.terms.extend(own.bindings.iter().map(|(_, value)| value.to_string())),
            }
            finding.notes.push(note);
        }
    }
    let made = blamed.iter().map(|suspect| exam.own.of(outline.twins[suspect.id]).instances).sum();
    finding.instances = exam.own.is_counted.then_some(made);
    finding.needed = Some(blamed.iter().map(|suspect| suspect.uses.len() as u64).sum()).filter(|&needed| needed > 0);
    let fix = mended.map(|mended| exam.accept(mended));
    exam.findings.push(finding.mended_by(fix));
    Ok(())
}

/// Why the patterns do not match, and what to do if no change has helped.
fn cause(outline: &Outline, suspect: &Suspect) -> (&'static str, String) {
    let quantifier = &outline.quantifiers[suspect.id];
    let vars = triggers::names(quantifier);
    let patterns = Vec::from_iter(outline.patterns(quantifier).into_iter().flatten());
    let is_arithmetic = |part: &Expr| triggers::is_sum(part) && triggers::is_open(part, &vars);
    let has_sum = |terms: &Vec<Expr>| terms.iter().flat_map(Expr::parts).any(is_arithmetic);
    let mention = "mention the terms that the pattern asks for, or assert that instance".to_owned();
    if patterns.iter().any(has_sum) {
        return ("arithmetic matches only a term that is written the same way", mention);
    }
    if !patterns.is_empty() {
        return ("too strict: the solver has no such term", mention);
    }
    if !triggers::patterns(outline, quantifier).is_empty() {
        return ("the pattern that the solver chooses does not match", "assert that instance".to_owned());
    }
    let terms = outline.terms(quantifier);
    let is_held =
        |var: &String| terms.iter().any(|term| outline.is_matchable(term) && term.args.iter().any(|arg| arg.is(var)));
    let free = Vec::from_iter(vars.iter().filter(|var| !is_held(var)).cloned());
    let sum = terms.iter().find(|term| is_arithmetic(term) && free.iter().all(|var| term.mentions(var)));
    let (held, name) = (if free.is_empty() { &vars } else { &free }.join(" "), outline.fresh_name("term", &vars));
    let advice = match sum {
        Some(sum) => {
            format!("name {sum} by a function, as ({name} {held}), trigger on that, and mention it at the instance")
        }
        None => format!("add a marker predicate, as ({name} {held}), trigger on that, and assert it at the instance"),
    };
    ("no possible trigger: no uninterpreted function takes all these variables", advice)
}

/// The axioms of a proof, the likeliest to be at fault first.
fn suspects(exam: &Exam, proof: &Proof) -> Step<Vec<Suspect>> {
    let outline = exam.outline;
    let mut uses = proof.own_uses(exam)?;
    if uses.is_empty() {
        uses = proof.uses(exam)?.0;
    }
    let mut by_quantifier: OrderedMap<QuantifierId, Vec<usize>> = OrderedMap::default();
    for (index, own) in uses.iter().enumerate() {
        by_quantifier.entry(own.quantifier).or_default().push(index);
    }
    let (copied, has_copies) = (proof.copied(), uses.iter().any(|own| own.is_by_copy));
    if !has_copies {
        copied.iter().for_each(|&id| _ = by_quantifier.entry(id).or_default());
    }
    if by_quantifier.is_empty() {
        let is_in_core = |id: &QuantifierId| {
            outline.quantifiers[*id].is_universal && proof.core.contains(&outline.quantifiers[*id].command.serial)
        };
        by_quantifier.extend((0..outline.quantifiers.len()).filter(is_in_core).take(MAX_UNSEEN).map(|id| (id, vec![])));
    }
    let known = Known::new(outline, &uses);
    let mut suspects = Vec::new();
    for (id, mut indices) in by_quantifier {
        let quantifier = &outline.quantifiers[id];
        if exam.changes.iter().any(|change| change.quantifier.is(quantifier)) {
            continue;
        }
        let fits = |pattern: &Pattern, index: usize| known.has(pattern, &uses[index], index);
        let mut others = triggers::patterns(outline, quantifier);
        let mut own = Vec::from_iter(outline.patterns(quantifier).into_iter().flatten());
        let is_chosen = quantifier.patterns().is_empty();
        if is_chosen {
            own.extend(others.first().cloned());
        }
        // Where copies have led to the proof, the solver has told what its own patterns match.
        let is_matched =
            |index: usize| !uses[index].is_by_copy && (has_copies || own.iter().any(|pattern| fits(pattern, index)));
        indices.sort_by_cached_key(|&index| is_matched(index));
        let unmatched = indices.partition_point(|&index| !is_matched(index));
        let wanted = if unmatched > 0 { &indices[..unmatched] } else { &indices[..] };
        let misses = |pattern: &Pattern| wanted.iter().filter(|&&index| !fits(pattern, index)).count();
        if copied.contains(&id) {
            others.truncate(MAX_CANDIDATES);
        }
        others.sort_by_cached_key(misses);
        others.truncate(MAX_CANDIDATES);
        let likely = others.partition_point(|pattern| misses(pattern) == 0);
        let mut candidates = Vec::from_iter(others.into_iter().map(|pattern| Change::adding(quantifier, pattern)));
        let rewriter = Rewriter::new(outline, quantifier);
        candidates
            .splice(likely..likely, rewriter.shifted().into_iter().take(3).chain(rewriter.named().into_iter().take(1)));
        suspects.push(Suspect {
            id,
            uses: indices.iter().map(|&index| uses[index].clone()).collect(),
            unmatched,
            candidates,
        });
    }
    suspects.sort_by_key(|suspect| {
        let is_short = exam.current.of(outline.twins[suspect.id]).instances < suspect.uses.len().max(1) as u64;
        (!has_copies && !copied.contains(&suspect.id), suspect.unmatched == 0, !is_short)
    });
    Ok(suspects)
}

/// The fewest changes with which the solver proves the check.
fn mend(exam: &Exam, suspects: &[Suspect]) -> Step<Option<(Vec<Change>, Run)>> {
    // Each is a suspect with one of its candidates.
    let mut all = Vec::from_iter(
        suspects.iter().enumerate().flat_map(|(at, own)| (0..own.candidates.len()).map(move |n| (at, n))),
    );
    all.sort_by_key(|&(at, n)| (suspects[at].unmatched == 0, at + 2 * n, at));
    let mut found = None;
    let mut proves = |chosen: &[(usize, usize)]| -> Step<Option<Vec<(usize, usize)>>> {
        let changes = Vec::from_iter(chosen.iter().map(|&(at, n)| suspects[at].candidates[n].clone()));
        let run = if changes.is_empty() { Run::default() } else { exam.trial(&changes)? };
        let is_proved = run.ending == Ending::Unsat;
        if is_proved {
            found = Some((changes, run));
        }
        Ok(is_proved.then(|| chosen.to_vec()))
    };
    let (first, later) = all.split_at(all.len().min(FIRST_TRIALS));
    let is_added = |&(at, n): &(usize, usize)| suspects[at].candidates[n].rewrite.is_none();
    let is_likely = |&(at, _): &(usize, usize)| suspects[at].unmatched > 0;
    let chosen = |keep: &dyn Fn(&(usize, usize)) -> bool| Vec::from_iter(all.iter().copied().filter(keep));
    let mut trials = Vec::from_iter(first.iter().map(|&single| vec![single]));
    trials.push(chosen(&|own| is_likely(own) && own.1 == 0));
    trials.push(chosen(&|own| is_added(own) && own.1 < 2));
    trials.push(chosen(&|own| is_added(own) && is_likely(own)));
    trials.push(chosen(&|own| own.1 == 0));
    trials.push(chosen(&is_added));
    trials.extend(later.iter().map(|&single| vec![single]));
    for trial in crate::term::OrderedSet::from_iter(trials) {
        if proves(&trial)?.is_some() {
            shrink(trial, &mut proves)?;
            break;
        }
    }
    Ok(found)
}

/// The axioms that can be blamed without a fix to show for it. The solver has to give up on the core of the proof too,
/// with fewer instances of them than the proof has.
fn unmended<'a>(exam: &Exam, proof: &Proof, suspects: &'a [Suspect]) -> Step<Vec<&'a Suspect>> {
    let mut blamed = Vec::from_iter(suspects.iter().filter(|suspect| suspect.unmatched > 0));
    let run = match exam.current.ending {
        _ if blamed.is_empty() => return Ok(blamed),
        Ending::Timeout => {
            exam.run(&Query { only: Some(&proof.core), limit: exam.trial_limit(), ..Query::default() })?
        }
        _ => exam.current.clone(),
    };
    blamed.retain(|suspect| {
        let has_no_trigger =
            suspect.candidates.is_empty() && exam.outline.quantifiers[suspect.id].patterns().is_empty();
        let is_short = run.of(exam.outline.twins[suspect.id]).instances < suspect.uses.len() as u64;
        run.is_counted && run.ending == Ending::Unknown && (is_short || has_no_trigger)
    });
    blamed.truncate(MAX_SHOWN);
    Ok(blamed)
}

/// The terms of the script and of a proof's instances, as they are written. It knows no equations, so it only guides.
struct Known {
    /// By their heads, each with the index of the instance that has it.
    terms: FxHashMap<Arc<str>, Vec<(Expr, Option<usize>)>>,
}

impl Known {
    fn new(outline: &Outline, uses: &[Use]) -> Known {
        let mut known = Known { terms: FxHashMap::default() };
        for assertion in outline.assertions() {
            let mut expander = Expander::new(&outline.macros);
            let witnesses = assertion.quantifiers.iter().filter(|quantifier| !quantifier.is_universal);
            expander.variables.extend(witnesses.map(|quantifier| (quantifier.span.start, Expr::word(WITNESS))));
            assertion.formula().iter().for_each(|formula| _ = expander.expand(formula));
            expander.found.into_iter().for_each(|term| known.add(term, None));
        }
        let mut bodies = FxHashMap::default();
        for (index, own) in uses.iter().enumerate() {
            let body =
                bodies.entry(own.quantifier).or_insert_with(|| outline.terms(&outline.quantifiers[own.quantifier]));
            body.iter().for_each(|term| known.add(term.at(&own.bindings), Some(index)));
        }
        known
    }

    fn add(&mut self, term: Expr, source: Option<usize>) {
        self.terms.entry(Arc::clone(&term.head)).or_default().push((tidy(&term), source));
    }

    /// Whether the terms of a pattern at an instance stand anywhere but in that instance.
    fn has(&self, pattern: &Pattern, own: &Use, index: usize) -> bool {
        fn fits(known: &Expr, wanted: &Expr) -> bool {
            known.is(WITNESS)
                || (known.head == wanted.head
                    && known.args.len() == wanted.args.len()
                    && known.args.iter().zip(wanted.args.iter()).all(|(known, wanted)| fits(known, wanted)))
        }
        let vars = Vec::from_iter(own.bindings.iter().map(|(name, _)| name.clone()));
        if pattern.iter().flat_map(Expr::parts).any(|part| triggers::is_sum(part) && triggers::is_open(part, &vars)) {
            return false;
        }
        pattern.iter().map(|term| tidy(&term.at(&own.bindings))).all(|wanted| {
            let mut same = self.terms.get(&wanted.head).into_iter().flatten();
            same.any(|(known, source)| *source != Some(index) && fits(known, &wanted))
        })
    }
}
