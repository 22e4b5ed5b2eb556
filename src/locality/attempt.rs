//! Checks completed models against the assertions. Recognition says how to build a model; this says whether it is one.

use super::completion::Completed;
use super::{Report, Status};
use crate::extension::{Assertion, Extension, Scheme, Symbol};
use crate::limits::LIMITS;
use crate::model::{Model, Verdict};
use crate::solver::{Prover, SolverError, Work, work};
use crate::term::{OrderedMap, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// A completed model, and how it fared.
pub struct Attempt {
    pub model: Model,
    /// The assertions that it violates, each with values for its variables.
    pub counterexamples: Vec<(usize, OrderedMap<Term, Term>)>,
    /// The line of an axiom that it violates although a class vouches for it, or 0 for a ground assertion.
    pub refuted: Option<u32>,
    /// The assertions that were not shown to hold, and that no class says it satisfies.
    pub excused: Vec<usize>,
}

pub struct Attempter<'a> {
    pub terms: &'a Terms,
    pub extension: &'a Extension,
    pub assertions: &'a [Arc<Assertion>],
    pub report: &'a Report,
    /// The axioms that the solver has in full. Its model satisfies them, but only a part of that is read.
    pub delegated: &'a [bool],
    pub prover: &'a mut Prover,
    /// The work for each question.
    pub budget: Work,
    /// The work of the prover's task after which no further completion is tried, and questions get less.
    pub end: Work,
    /// Assertions that are checked first. If one of them fails, the others are not checked at all.
    pub suspects: &'a [usize],
}

impl Attempter<'_> {
    /// Tries completions until one satisfies the assertions. If none does, the first is returned with its faults.
    pub fn attempt(&mut self, partial: &Model) -> Result<Attempt, SolverError> {
        let (terms, extension) = (self.terms, self.extension);
        let mut choices = FxHashMap::default();
        let mut completed = self.report.complete(terms, extension, self.assertions, partial, &choices);
        let mut faults = self.faults(&completed.model, true)?;
        let first = self.judge(&completed, &faults)?;
        let end = self.end;
        for _ in 1..LIMITS.completions {
            let used = faults.iter().flat_map(|(index, _)| symbols(terms, self.assertions[*index].normal));
            let faulty: FxHashSet<Symbol> = used.filter(|symbol| completed.has_more.contains(symbol)).collect();
            if faulty.is_empty() || self.prover.task.work() > end {
                break;
            }
            // The highest symbols change first: the lower ones may be right already.
            let top = faulty.iter().filter_map(|symbol| extension.group_of.get(symbol)).max();
            faulty
                .iter()
                .filter(|symbol| extension.group_of.get(symbol) == top)
                .for_each(|&symbol| *choices.entry(symbol).or_insert(0) += 1);
            completed = self.report.complete(terms, extension, self.assertions, partial, &choices);
            faults = self.faults(&completed.model, false)?;
            if faults.is_empty() {
                return self.judge(&completed, &faults);
            }
        }
        Ok(first)
    }

    /// The model, if it satisfies every assertion.
    pub fn checked(&mut self, model: Model) -> Result<Option<Model>, SolverError> {
        Ok(self.faults(&model, false)?.is_empty().then_some(Model { total: true, ..model }))
    }

    fn check(&mut self, model: &Model, formula: Term) -> Result<Verdict, SolverError> {
        self.prover.task.checkpoint()?;
        let is_late = self.prover.task.work() > self.end;
        let budget = if is_late { self.budget.min(work::millis(LIMITS.late_check_work)) } else { self.budget };
        let start = self.prover.task.work();
        let verdict = self.prover.within(budget, |prover| model.check(self.terms, prover, formula))?;
        // Assertions that hold take nothing from the others, however many there are.
        if verdict == Verdict::Holds {
            self.end = self.end.saturating_add(self.prover.task.work() - start);
        }
        Ok(verdict)
    }

    /// The assertions that were not shown to hold: all of them, or the first.
    pub(super) fn faults(&mut self, model: &Model, all: bool) -> Result<Vec<(usize, Verdict)>, SolverError> {
        let (terms, assertions) = (self.terms, self.assertions);
        let mut failures = Vec::new();
        for &index in self.suspects {
            if (all || failures.is_empty())
                && let verdict @ Verdict::Fails(_) = self.check(model, assertions[index].normal)?
            {
                failures.push((index, verdict));
            }
        }
        if !failures.is_empty() {
            return Ok(failures);
        }
        let (plain, mut order): (Vec<usize>, Vec<usize>) =
            (0..assertions.len()).partition(|&index| !terms.has_binder(assertions[index].normal));
        order.sort_by_cached_key(|&index| terms.open_subterms(assertions[index].normal).len());
        let ground = terms.and(plain.iter().map(|&index| assertions[index].normal));
        match self.check(model, ground)? {
            Verdict::Holds => {}
            Verdict::Fails(_) => order.extend(&plain),
            Verdict::Unknown if !all => return Ok(vec![(plain[0], Verdict::Unknown)]),
            Verdict::Unknown => order.extend(&plain),
        }
        let mut faults = Vec::new();
        for index in order {
            let verdict = self.check(model, assertions[index].normal)?;
            faults.extend((verdict != Verdict::Holds).then_some((index, verdict)));
            if !all && !faults.is_empty() {
                break;
            }
        }
        // The verdicts say nothing unless the model is a structure at all.
        if faults.is_empty() && self.check(model, model.well_formedness(terms))? != Verdict::Holds {
            faults.extend((0..assertions.len()).map(|index| (index, Verdict::Unknown)));
        }
        Ok(faults)
    }

    fn judge(&mut self, completed: &Completed, faults: &[(usize, Verdict)]) -> Result<Attempt, SolverError> {
        let (terms, extension) = (self.terms, self.extension);
        let mut attempt =
            Attempt { model: completed.model.clone(), counterexamples: Vec::new(), refuted: None, excused: Vec::new() };
        attempt.model.total = faults.is_empty();
        let (report, delegated) = (self.report, self.delegated);
        let is_vouched = |&(index, scheme): &(usize, &Scheme)| {
            let below =
                |group: usize| extension.groups[group].below.iter().flat_map(|&lower| &extension.groups[lower].schemes);
            let is_own = scheme
                .group
                .is_none_or(|group| completed.is_vouched[group] && !below(group).any(|&lower| delegated[lower]));
            is_own && !delegated[index] && report.of(scheme).1 == Status::Local
        };
        for (origin, verdict) in faults {
            let schemes = extension
                .schemes
                .iter()
                .enumerate()
                .filter(|&(index, scheme)| scheme.origin == *origin && report.active[index]);
            let (vouched, excused): (Vec<_>, Vec<_>) = schemes.partition(is_vouched);
            attempt.model.open.extend(excused.iter().flat_map(|(_, scheme)| symbols(terms, scheme.axiom.body)));
            if !excused.is_empty() {
                attempt.excused.push(*origin);
            }
            let Verdict::Fails(values) = verdict else { continue };
            attempt.counterexamples.push((*origin, values.clone()));
            if excused.is_empty() {
                attempt.refuted = attempt.refuted.or(Some(vouched.first().map_or(0, |(_, scheme)| scheme.axiom.line)));
                continue;
            }
            // What excuses one axiom of an assertion excuses no other.
            for (_, scheme) in vouched {
                if matches!(
                    self.check(&completed.model, terms.forall(&scheme.axiom.vars, scheme.axiom.body))?,
                    Verdict::Fails(_)
                ) {
                    attempt.refuted = Some(scheme.axiom.line);
                }
            }
        }
        for group in &extension.groups {
            let open = &mut attempt.model.open;
            if group
                .below
                .iter()
                .flat_map(|&lower| &extension.groups[lower].symbols)
                .any(|symbol| open.contains(symbol))
            {
                open.extend(&group.symbols);
            }
        }
        Ok(attempt)
    }
}

/// The symbols that a formula applies to variables.
pub(super) fn symbols(terms: &Terms, formula: Term) -> impl Iterator<Item = Symbol> {
    terms.open_subterms(formula).into_iter().filter_map(|term| Some(Symbol::of(terms, term)?.0))
}
