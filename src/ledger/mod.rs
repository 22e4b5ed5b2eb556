//! Decides whether a model of the local instances gives `sat`, and on what evidence. It does no I/O.
//!
//! There are two ways to `sat`. Either one model was checked against every assertion, or every axiom has *support*: a
//! reason why a model of its local instances extends to a model of the axiom.

mod stop;
#[cfg(test)]
mod tests;
pub mod whole;

pub use stop::Stop;

use crate::extension::{Extension, Scheme};
use crate::locality::{Report, Status};
use crate::term::Terms;

/// What a `sat` rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    Marked,
    Recognised,
    Checked,
}

impl Evidence {
    pub fn name(self) -> &'static str {
        match self {
            Evidence::Marked => "marked",
            Evidence::Recognised => "recognised",
            Evidence::Checked => "checked",
        }
    }
}

/// What answers for an axiom that no check has proved.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Support {
    /// Its condition is false.
    Vacuous,
    /// The solver has it in full.
    Solver,
    /// It is in a class whose side conditions were proved.
    Class,
    Mark,
    None(Stop),
}

/// What came of checking a model against an assertion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Check {
    Proved,
    Refuted,
    /// Also of one that was not begun.
    Unfinished,
}

#[derive(Clone, Debug)]
struct Entry {
    /// The index of its assertion.
    assertion: usize,
    line: u32,
    support: Support,
    /// Whether its own shape speaks against it. Such an axiom is named before those that share its level.
    is_culprit: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Ledger {
    /// One for each of `Extension::schemes`.
    axioms: Vec<Entry>,
    /// One for each assertion.
    checks: Vec<Check>,
    /// Why nothing gives `sat`.
    bar: Option<Stop>,
    /// Why no class and no mark does.
    distrust: Option<Stop>,
}

impl Ledger {
    /// The ledger of a model that nothing has checked. `report` has the findings on the axioms that hold in it, and
    /// `delegated` tells, for each axiom, whether the solver has it in full.
    pub fn new(terms: &Terms, extension: &Extension, report: &Report, delegated: &[bool]) -> Ledger {
        let exposure = report.exposure(terms, extension, delegated);
        let entry = |(index, scheme): (usize, &Scheme)| Entry {
            assertion: scheme.origin,
            line: scheme.axiom.line,
            support: match &extension.hidden {
                _ if delegated[index] => Support::Solver,
                _ if !report.active[index] => Support::Vacuous,
                Some(doubt) => Support::None(Stop::HiddenTerms(doubt.clone())),
                None => support(report, scheme, exposure[index].is_some()),
            },
            is_culprit: scheme.doubt.is_some(),
        };
        let assertions = extension.ground.iter().filter(|(origin, _)| origin.is_some()).count();
        Ledger {
            axioms: extension.schemes.iter().enumerate().map(entry).collect(),
            checks: vec![Check::Unfinished; assertions],
            ..Ledger::default()
        }
    }

    /// Rules out `sat` altogether, as an assertion that could not be read does.
    pub fn bar(&mut self, stop: Stop) {
        self.bar.get_or_insert(stop);
    }

    /// Takes the support of all classes and marks away. A check can still give `sat`, and so can the solver by itself.
    pub fn distrust(&mut self, stop: Stop) {
        self.distrust.get_or_insert(stop);
    }

    /// Notes what a check has shown of the assertion with this index. A refutation is final.
    pub fn record(&mut self, assertion: usize, check: Check) {
        if self.checks[assertion] != Check::Refuted {
            self.checks[assertion] = check;
        }
    }

    /// Notes that a check has proved every assertion.
    pub fn record_total(&mut self) {
        for assertion in 0..self.checks.len() {
            self.record(assertion, Check::Proved);
        }
    }

    /// The ledger for a second check that takes no proof on trust. The supports and the refutations stay.
    pub fn without_proofs(&self) -> Ledger {
        let mut ledger = self.clone();
        for assertion in 0..self.checks.len() {
            ledger.record(assertion, Check::Unfinished);
        }
        ledger
    }

    /// The assertions whose axioms the solver has in full, all of them.
    pub fn with_solver(&self) -> Vec<usize> {
        let has = |assertion: usize, by_solver: bool| {
            self.axioms
                .iter()
                .any(|axiom| axiom.assertion == assertion && (axiom.support == Support::Solver) == by_solver)
        };
        let mut assertions = Vec::from_iter(self.axioms.iter().map(|axiom| axiom.assertion));
        assertions.dedup();
        assertions.retain(|&assertion| has(assertion, true) && !has(assertion, false));
        assertions
    }

    /// Whether the solver has any axiom in full.
    pub fn is_mixed(&self) -> bool {
        self.axioms.iter().any(|axiom| axiom.support == Support::Solver)
    }

    /// What a `sat` rests on, or why it would rest on nothing. With `strict`, a mark is no support.
    pub fn verdict(&self, strict: bool) -> Result<Evidence, Stop> {
        if let Some(stop) = &self.bar {
            return Err(stop.clone());
        }
        if let Some(assertion) = self.checks.iter().position(|&check| check == Check::Refuted) {
            let axiom = self.axioms.iter().find(|axiom| axiom.assertion == assertion);
            return Err(Stop::Refuted { line: axiom.map(|axiom| axiom.line) });
        }
        if self.checks.iter().all(|&check| check == Check::Proved) {
            return Ok(Evidence::Checked);
        }
        // A support promises some model, and a proof is about this one. So they do not add up.
        let mut open = Vec::from_iter(&self.axioms);
        let is_solvers = |axiom: &&Entry| matches!(axiom.support, Support::Solver | Support::Vacuous);
        if open.iter().all(is_solvers) && self.axioms.iter().any(|axiom| axiom.support == Support::Solver) {
            return Ok(Evidence::Checked);
        }
        open.sort_by_key(|axiom| !axiom.is_culprit);
        let mut evidence = Evidence::Recognised;
        for axiom in open {
            match &axiom.support {
                Support::None(stop) => return Err(stop.clone()),
                Support::Mark if strict => return Err(Stop::OnlyMarked { line: axiom.line }),
                Support::Mark => evidence = Evidence::Marked,
                Support::Vacuous | Support::Solver | Support::Class => {}
            }
        }
        self.distrust.clone().map_or(Ok(evidence), Err)
    }
}

/// The support of an axiom that holds and is instantiated. `is_exposed` says that its completion may break an axiom that
/// the solver has in full.
fn support(report: &Report, scheme: &Scheme, is_exposed: bool) -> Support {
    let (line, is_marked) = (scheme.axiom.line, scheme.axiom.marked);
    match report.of(scheme).1 {
        Status::Failed(doubt) => Support::None(Stop::NotLocal { line, doubt }),
        Status::Local if !is_exposed => Support::Class,
        _ if !is_marked => Support::None(Stop::Unclassified { line }),
        Status::Unclassified if !is_exposed => Support::Mark,
        _ => Support::None(Stop::SharedSort { line }),
    }
}
