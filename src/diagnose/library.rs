//! Tells the goal and the library of axioms from the hypotheses, by shape and by order.

use super::outline::{ASSUMPTIONS, Outline, Parsed, Serial};
use rustc_hash::FxHashSet;

pub struct Roles {
    /// Every assertion, and the assumptions if there are any.
    pub all: Vec<Serial>,
    pub goal: Vec<Serial>,
    /// The axioms, and the facts among them that are not about the goal's own constants.
    pub library: Vec<Serial>,
}

impl Roles {
    pub fn new(outline: &Outline, has_assumptions: bool, is_proved: bool) -> Roles {
        let assertions = Vec::from_iter(outline.assertions().map(|assertion| &**assertion));
        let constants = |assertion: &Parsed| -> Vec<String> {
            assertion.node.words().filter(|word| outline.constants.contains(*word)).map(str::to_owned).collect()
        };
        let is_general = |assertion: &Parsed| assertion.is_axiom() && constants(assertion).is_empty();
        let assumed = has_assumptions.then_some(ASSUMPTIONS);
        let among_axioms = &assertions[..assertions.iter().rposition(|own| own.is_axiom()).unwrap_or(0)];
        let among_axioms =
            &among_axioms[among_axioms.iter().position(|own| own.is_axiom()).unwrap_or(among_axioms.len())..];
        let goal = match assertions.last() {
            // A prelude may end in one more fact of a kind that stands among its axioms.
            Some(last)
                if !is_proved
                    && kind(outline, last).is_some()
                    && among_axioms.iter().any(|own| kind(outline, own) == kind(outline, last)) =>
            {
                let all = Vec::from_iter(assertions.iter().map(|own| own.written.serial).chain(assumed));
                return Roles { library: all[..assertions.len()].to_vec(), goal: Vec::from_iter(assumed), all };
            }
            Some(last) if !last.is_axiom() => Some(assertions.len() - 1),
            // The negation of an existential goal looks like an axiom.
            Some(last) if is_proved && (!is_general(last) || denies_all(last)) => Some(assertions.len() - 1),
            _ => assertions.iter().rposition(|assertion| !assertion.is_axiom()).filter(|&at| denies(assertions[at])),
        };
        let end = assertions.iter().rposition(|assertion| is_general(assertion)).map_or(0, |last| last + 1);
        let shared =
            FxHashSet::from_iter(assertions[..end].iter().filter(|own| own.is_axiom()).flat_map(|own| constants(own)));
        let mut own = FxHashSet::default();
        for (at, assertion) in assertions.iter().enumerate() {
            if Some(at) == goal || (at >= end && !assertion.is_axiom()) {
                own.extend(constants(assertion).into_iter().filter(|constant| !shared.contains(constant)));
            }
        }
        // Where the last assertion is plainly the goal, a fact among the axioms cannot be.
        let is_plain =
            assertions.last().and_then(|last| last.formula()).is_some_and(|last| last.bare().split().0 == "not");
        let serial = |at: usize| assertions[at].written.serial;
        let is_library = |&at: &usize| {
            Some(at) != goal
                && (at < end || assertions[at].is_axiom())
                && ((is_plain && at < end) || !constants(assertions[at]).iter().any(|constant| own.contains(constant)))
        };
        Roles {
            all: (0..assertions.len()).map(serial).chain(assumed).collect(),
            goal: goal.map(serial).into_iter().chain(assumed).collect(),
            library: (0..assertions.len()).filter(is_library).map(serial).collect(),
        }
    }
}

/// The function of a fact `(p c d)` or `(= (f c d) t)`, whose arguments are constants.
fn kind<'a>(outline: &Outline, assertion: &'a Parsed) -> Option<&'a str> {
    let formula = assertion.formula()?.bare();
    let (head, args) = if let ("=", [left, _]) = formula.split() { left.split() } else { formula.split() };
    (outline.functions.contains_key(head) && args.iter().all(|arg| outline.constants.contains(&arg.word)))
        .then_some(head)
}

/// Whether an assertion reads like a negation, and not like a fact.
fn denies(assertion: &Parsed) -> bool {
    let head = assertion.formula().map(|formula| formula.bare().split().0);
    matches!(head, Some("not" | "distinct" | "exists" | "<" | "<=" | ">" | ">="))
}

fn denies_all(assertion: &Parsed) -> bool {
    let parts = assertion.formula().map(|formula| formula.bare().split());
    matches!(parts, Some(("forall", [_, body])) if matches!(body.bare().split().0, "not" | "distinct"))
}
