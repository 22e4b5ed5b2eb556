//! A finding, as the text and the JSON show it.

use super::change::Change;
use super::outline::Parsed;
use super::quantifier::{Quantifier, Written};
use super::run::{Ending, Run};
use serde::Serialize;
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    Contradiction,
    Loop,
    Missed,
    BadPattern,
    Costly,
    Counterexample,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Kind::Contradiction => "contradiction",
            Kind::Loop => "loop",
            Kind::Missed => "missed",
            Kind::BadPattern => "bad-pattern",
            Kind::Costly => "costly",
            Kind::Counterexample => "counterexample",
        }
    }
}

/// The part of a formula that a finding underlines.
#[derive(Clone, Debug, Serialize)]
pub struct Place {
    pub name: Option<String>,
    /// That on which the formula starts.
    pub line: u32,
    pub column: usize,
    #[serde(skip)]
    pub command: Arc<Written>,
    #[serde(skip)]
    pub span: Range<usize>,
    #[serde(skip)]
    pub label: String,
}

impl Place {
    /// At the pattern with this index, or else at the first, or else at the variables.
    pub fn of(quantifier: &Quantifier, pattern: Option<usize>, label: impl Into<String>) -> Place {
        let (line, column) = quantifier.command.position(quantifier.span.start);
        let span = quantifier.patterns().get(pattern.unwrap_or(0)).map_or(quantifier.head(), |own| own.span.clone());
        let (name, command) = (quantifier.name.clone(), Arc::clone(&quantifier.command));
        Place { name, line, column, command, span, label: label.into() }
    }

    pub fn of_assertion(assertion: &Parsed, label: &str) -> Place {
        let (command, span) = (Arc::clone(&assertion.written), assertion.span());
        let (line, column) = command.position(span.start);
        Place { name: assertion.name(), line, column, command, span, label: label.to_owned() }
    }
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Result {
    pub answer: Ending,
    /// Those of all quantifiers, if the solver tells them.
    pub instances: Option<u64>,
}

impl Result {
    fn of(run: &Run) -> Result {
        Result { answer: run.ending, instances: run.is_counted.then(|| run.total()) }
    }
}

/// Changes on which the solver alone has been run.
#[derive(Clone, Debug, Serialize)]
pub struct Fix {
    /// The changed quantifiers.
    pub text: Vec<String>,
    pub before: Result,
    pub after: Result,
    #[serde(skip)]
    pub changes: Vec<Change>,
}

impl Fix {
    pub fn new(changes: Vec<Change>, before: &Run, after: &Run) -> Fix {
        let text = changes.iter().map(Change::text).collect();
        Fix { text, before: Result::of(before), after: Result::of(after), changes }
    }

    pub fn advice(&self) -> String {
        Vec::from_iter(self.changes.iter().map(Change::advice)).join("; ")
    }

    /// What it has changed for the solver.
    pub fn effect(&self) -> String {
        let (before, after) = (self.before.answer.name(), self.after.answer.name());
        let answer = if before == after { format!("still {after}") } else { format!("{before} to {after}") };
        match (self.before.instances, self.after.instances) {
            (Some(old), Some(new)) if old > new => {
                format!("{answer}, {} to {}", counted(old, "instance"), grouped(new))
            }
            _ => answer,
        }
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct Finding {
    pub kind: Kind,
    pub message: String,
    /// The line of the first check that shows it.
    pub check: u32,
    pub axioms: Vec<Place>,
    /// Formulas without an axiom that it involves.
    pub facts: Vec<Place>,
    pub terms: Vec<String>,
    pub notes: Vec<String>,
    pub advice: String,
    /// How many instances the solver makes of the axioms, and how many a proof needs.
    pub instances: Option<u64>,
    pub needed: Option<u64>,
    /// For a contradiction: whether the gate has refuted just the instances shown. Otherwise the solver has refuted
    /// the axioms, and the instances are those of its proof.
    pub by_instances: Option<bool>,
    pub fix: Option<Fix>,
    /// Findings of a lower rank come first.
    #[serde(skip)]
    pub rank: Kind,
}

impl Finding {
    pub fn new(kind: Kind, message: String, axioms: Vec<Place>, advice: &str) -> Finding {
        Finding {
            kind,
            message,
            check: 0,
            axioms,
            facts: Vec::new(),
            terms: Vec::new(),
            notes: Vec::new(),
            advice: advice.to_owned(),
            instances: None,
            needed: None,
            by_instances: None,
            fix: None,
            rank: kind,
        }
    }

    /// With a fix, that is the advice.
    pub fn mended_by(self, fix: Option<Fix>) -> Finding {
        Finding { advice: fix.as_ref().map_or(self.advice, Fix::advice), fix, ..self }
    }

    /// Whether it says nothing new beside one from another check.
    pub fn repeats(&self, other: &Finding) -> bool {
        let places = |finding: &Finding| {
            let all = finding.axioms.iter().chain(&finding.facts);
            let mut places = Vec::from_iter(all.map(|place| (place.command.serial, place.span.start)));
            places.sort_unstable();
            places
        };
        let is_general = !matches!(self.kind, Kind::Missed | Kind::Counterexample);
        self.kind == other.kind && places(self) == places(other) && (is_general || self.advice == other.advice)
    }
}

/// `65,534`
pub fn grouped(number: u64) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", grouped(number / 1000), number % 1000) }
}

pub fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

/// `a, b and c`
pub fn listed(mut items: Vec<String>) -> String {
    const MOST: usize = 4;
    if items.len() > MOST + 1 {
        let more = items.split_off(MOST).len();
        items.push(format!("{more} more"));
    }
    match &items[..] {
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        _ => items.concat(),
    }
}
