//! Assertions that refute each other without the goal.

use super::exam::{Exam, Step, shrink};
use super::finding::{Finding, Kind, Place, listed};
use super::outline::Serial;
use super::proof::{self, Proof};
use super::run::Ending;
use super::sums::tidy;
use super::tree::Expr;
use super::uses::Use;
use crate::term::OrderedSet;

/// A core of more assertions than this is not cut down further.
const MAX_SHRUNK: usize = 40;
const MAX_TERMS: usize = 12;

/// Whether a proof of the check is one of the library alone.
pub fn in_proof(exam: &mut Exam, proof: &Proof) -> Step<bool> {
    let library = exam.roles.library.clone();
    let Some(proof) = without_others(exam, proof, &library)? else { return Ok(false) };
    report(exam, proof)
}

/// Whether a proof that the solver does not find needs hypotheses, but not the goal. In a check that it proves, such as
/// that of a path which no run takes, this is no fault.
pub fn in_hypotheses(exam: &mut Exam, proof: &Proof) -> Step<bool> {
    let others = Vec::from_iter(exam.roles.all.iter().copied().filter(|serial| !exam.roles.goal.contains(serial)));
    let Some(proof) = without_others(exam, proof, &others)? else { return Ok(false) };
    report(exam, proof)
}

pub fn is_vacuous(exam: &Exam, proof: &Proof) -> Step<bool> {
    Ok(without_others(exam, proof, &exam.roles.library)?.is_some())
}

pub fn in_library(exam: &mut Exam) -> Step<bool> {
    let library = &exam.roles.library;
    let proof = if has_axiom(exam, library) { proof::find(exam, library, proof::BRIEF)? } else { None };
    proof.map_or(Ok(false), |proof| report(exam, proof))
}

fn has_axiom(exam: &Exam, among: &[Serial]) -> bool {
    let has_definition = exam.outline.commands.iter().any(|own| own.formula().is_none() && !own.quantifiers.is_empty());
    has_definition || among.iter().filter_map(|&serial| exam.outline.command(serial)).any(|own| own.is_axiom())
}

/// A proof from the allowed part of the core of this one. A core may have the goal by chance.
fn without_others(exam: &Exam, proof: &Proof, allowed: &[Serial]) -> Step<Option<Proof>> {
    let part = Vec::from_iter(proof.core.iter().copied().filter(|serial| allowed.binary_search(serial).is_ok()));
    if part.len() == proof.core.len() {
        return Ok(Some(proof.clone()));
    }
    if has_axiom(exam, &part) { proof::find(exam, &part, proof::BRIEF) } else { Ok(None) }
}

/// Adds the finding, if an axiom has a part in it.
fn report(exam: &mut Exam, mut proof: Proof) -> Step<bool> {
    if !has_axiom(exam, &proof.core) {
        return Ok(false);
    }
    let (mut uses, mut by_instances) = proof.uses(exam)?;
    if proof.core.len() <= MAX_SHRUNK {
        let (whole, start, patience) = (proof.core.len(), std::time::Instant::now(), exam.share(5));
        shrink(proof.core.clone(), |rest| {
            let smaller = if start.elapsed() < patience { proof::find(exam, rest, proof::TRIM)? } else { None };
            Ok(smaller.map(|smaller| {
                proof = smaller;
                proof.core.clone()
            }))
        })?;
        if proof.core.len() < whole {
            let fewer = proof.uses(exam)?;
            (uses, by_instances) = if fewer.0.is_empty() { (uses, false) } else { fewer };
        }
    }
    let outline = exam.outline;
    let is_in_core = |serial: Serial| {
        proof.core.contains(&serial) || outline.command(serial).is_some_and(|own| own.formula().is_none())
    };
    uses.retain(|own| is_in_core(outline.quantifiers[own.quantifier].command.serial));
    let mut used = OrderedSet::from_iter(uses.iter().map(|own| own.quantifier));
    let assertions = Vec::from_iter(proof.core.iter().filter_map(|&serial| outline.command(serial)));
    for assertion in assertions.iter().filter(|assertion| assertion.is_axiom()) {
        if !used.iter().any(|&id| outline.quantifiers[id].command.serial == assertion.written.serial) {
            used.extend(assertion.quantifiers.iter().find(|own| own.is_universal).and_then(|own| outline.id(own)));
        }
    }
    // A quantifier within another is a part of that axiom.
    let is_inner =
        |id: usize, other: usize| other < id && outline.quantifiers[other].overlaps(&outline.quantifiers[id]);
    let mut axioms = Vec::from_iter(used.iter().copied().filter(|&id| !used.iter().any(|&other| is_inner(id, other))));
    if axioms.is_empty() {
        return Ok(false);
    }
    // The latest axiom is the likeliest to be wrong.
    axioms.sort_by_key(|&id| std::cmp::Reverse(id));

    let places = axioms.iter().map(|&id| {
        let quantifier = &outline.quantifiers[id];
        let at = Vec::from_iter(
            uses.iter().filter(|own| own.quantifier == id).map(|own| format!("at {}", own.spell(outline))),
        );
        Place { span: quantifier.head(), ..Place::of(quantifier, None, at.join("; ")) }
    });
    let facts = assertions
        .iter()
        .filter(|own| !axioms.iter().any(|&id| outline.quantifiers[id].command.serial == own.written.serial));
    let facts = Vec::from_iter(facts.map(|fact| Place::of_assertion(fact, "")));
    let mut parts = Vec::from_iter(axioms.iter().map(|&id| outline.quantifiers[id].title()));
    parts.extend((!facts.is_empty()).then(|| super::finding::counted(facts.len() as u64, "fact")));
    let verb = if parts.len() == 1 { "refutes itself" } else { "refute each other" };
    let has_hypotheses = proof.core.iter().any(|serial| exam.roles.library.binary_search(serial).is_err());
    let without = if has_hypotheses { "without the last assertion" } else { "whatever the goal" };
    let message = format!("{} {verb}, {without}", listed(parts));
    let advice = "one of them is false at these terms; most often an axiom lacks a guard";
    let mut finding = Finding { facts, ..Finding::new(Kind::Contradiction, message, places.collect(), advice) };
    finding.terms = terms(exam, &uses);
    if !finding.terms.is_empty() {
        finding.notes.push(format!("the terms that show it: {}", finding.terms.join(" ")));
    }
    let solver = exam.solver();
    finding.by_instances = Some(by_instances);
    if has_hypotheses {
        finding.rank = Kind::Counterexample;
        finding.notes.push("some are hypotheses: if the goal is among them, this is its proof".into());
    } else if exam.own.ending == Ending::Unsat && !exam.roles.goal.is_empty() {
        finding.notes.push(format!("so the `unsat` of {solver} says nothing about the goal"));
    } else if exam.own.ending != Ending::Unsat {
        finding.notes.push(format!("{solver} does not see it here, but with such terms it would prove anything"));
    }
    exam.findings.push(finding);
    Ok(true)
}

/// The patterns of the axioms at their instances, or the values of an axiom without one. None is a part of another.
fn terms(exam: &Exam, uses: &[Use]) -> Vec<String> {
    let mut terms = OrderedSet::default();
    for own in uses {
        let quantifier = &exam.outline.quantifiers[own.quantifier];
        let is_bound = quantifier.vars.iter().all(|var| own.bindings.iter().any(|(name, _)| *name == var.name));
        match exam.outline.patterns(quantifier).into_iter().flatten().next().filter(|_| is_bound) {
            Some(pattern) => terms.extend(pattern.iter().map(|term| tidy(&term.at(&own.bindings)))),
            None => terms.extend(own.bindings.iter().map(|(_, value)| value.clone())),
        }
    }
    let is_part = |term: &Expr| terms.iter().any(|other| other.parts().skip(1).any(|part| part == term));
    terms.iter().filter(|term| !is_part(term)).take(MAX_TERMS).map(Expr::to_string).collect()
}
