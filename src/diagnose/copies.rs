//! Which axioms get a copy with other patterns, in the search for a proof that their own patterns miss.

use super::change::spell;
use super::exam::Exam;
use super::outline::QuantifierId;
use super::run::Run;
use super::tree::Expr;
use super::triggers;

/// A copy with this many instances in a run that did not end is taken to be its cause, as is one with this share of all.
const MANY_INSTANCES: u64 = 200;
const LARGE_SHARE: u64 = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// Those whose patterns all wait for a function that the body does not have, and those without a pattern among many
    /// that have one.
    Odd,
    /// Those of which the solver has made no instance.
    Idle,
    All,
}

#[derive(Clone, Debug)]
pub struct Copy {
    pub quantifier: QuantifierId,
    /// Its patterns and its weight.
    pub attributes: String,
}

pub fn of(exam: &Exam, reach: Reach) -> Vec<Copy> {
    let outline = exam.outline;
    let patterned = outline.quantifiers.iter().filter(|quantifier| !quantifier.patterns().is_empty()).count();
    // The weight lets the solver take only a few such steps in a row.
    let (count, steps) = match reach {
        Reach::Odd => (4, 8),
        Reach::Idle => (2, 3),
        Reach::All => (3, 2),
    };
    let weight = (exam.thresholds().1 / (steps + 1)).max(1);
    let mut copies = Vec::new();
    for (id, quantifier) in outline.quantifiers.iter().enumerate().filter(|(_, own)| own.is_universal) {
        let is_chosen = match reach {
            Reach::Odd if quantifier.patterns().is_empty() => 2 * patterned > outline.quantifiers.len(),
            Reach::Odd => {
                let body = outline.terms(quantifier);
                let is_absent =
                    |part: &Expr| outline.is_matchable(part) && body.iter().all(|term| term.head != part.head);
                outline
                    .patterns(quantifier)
                    .iter()
                    .all(|terms| terms.iter().flatten().flat_map(Expr::parts).any(is_absent))
            }
            Reach::Idle => exam.own.of(outline.twins[id]).instances == 0,
            Reach::All => true,
        };
        let patterns = if is_chosen { triggers::patterns(outline, quantifier) } else { Vec::new() };
        if !patterns.is_empty() {
            let patterns = Vec::from_iter(patterns.iter().take(count).map(spell)).join(" ");
            copies.push(Copy { quantifier: id, attributes: format!("{patterns} :weight {weight}") });
        }
    }
    copies
}

/// Drops the copies that have swamped a run. Returns whether there were any.
pub fn thin_out(copies: &mut Vec<Copy>, run: &Run) -> bool {
    let (before, total) = (copies.len(), run.copied.values().sum::<u64>());
    let instances = |copy: &Copy| run.copied.get(&copy.quantifier).copied().unwrap_or(0);
    copies.retain(|copy| instances(copy) < MANY_INSTANCES && instances(copy) * LARGE_SHARE <= total);
    copies.len() < before && !copies.is_empty()
}
