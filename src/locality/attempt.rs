//! Checks completed models against the assertions. Recognition says how to build a model; this says whether it is one.

use super::completion::Completed;
use super::finding::Status;
use super::lemmas::{any_point, lower_instances};
use super::report::Report;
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

impl Attempt {
    /// The partial model as it is. It claims nothing of an axiom outside the tables.
    pub fn of_tables(mut model: Model, extension: &Extension) -> Attempt {
        let constrained = extension.groups.iter().filter(|group| !group.schemes.is_empty());
        model.open.extend(constrained.flat_map(|group| &group.symbols));
        let mut excused = Vec::from_iter(extension.schemes.iter().map(|scheme| scheme.origin));
        excused.dedup();
        Attempt { model, counterexamples: Vec::new(), refuted: None, excused }
    }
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
            let used = faults.iter().flat_map(|(index, _)| Symbol::applied_in(terms, self.assertions[*index].normal));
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
            if verdict != Verdict::Holds {
                faults.push((index, verdict));
                if !all {
                    break;
                }
            }
        }
        // The verdicts say nothing unless the model is a structure at all.
        if faults.is_empty() && self.check(model, model.well_formedness(terms))? != Verdict::Holds {
            faults.extend((0..assertions.len()).map(|index| (index, Verdict::Unknown)));
        }
        Ok(faults)
    }

    /// Sorts the faults of a model into those that refute a class, and those that no class has promised to avoid.
    fn judge(&mut self, completed: &Completed, faults: &[(usize, Verdict)]) -> Result<Attempt, SolverError> {
        let (terms, extension) = (self.terms, self.extension);
        let mut attempt =
            Attempt { model: completed.model.clone(), counterexamples: Vec::new(), refuted: None, excused: Vec::new() };
        attempt.model.total = faults.is_empty();
        for (origin, verdict) in faults {
            if let Verdict::Fails(values) = verdict {
                attempt.counterexamples.push((*origin, values.clone()));
            }
            let is_own = |&index: &usize| extension.schemes[index].origin == *origin && self.report.active[index];
            let own: Vec<usize> = (0..extension.schemes.len()).filter(is_own).collect();
            let loose: Vec<usize> = own.iter().copied().filter(|&index| !self.is_firm(completed, index)).collect();
            if !loose.is_empty() {
                attempt.excused.push(*origin);
            }
            for index in loose {
                attempt.model.open.extend(Symbol::applied_in(terms, extension.schemes[index].axiom.body));
            }
            if attempt.refuted.is_none() {
                attempt.refuted = self.refuted(completed, &own, verdict)?;
            }
        }
        for group in &extension.groups {
            let open = &mut attempt.model.open;
            let mut lower = group.below.iter().flat_map(|&lower| &extension.groups[lower].symbols);
            if lower.any(|symbol| open.contains(symbol)) {
                open.extend(&group.symbols);
            }
        }
        Ok(attempt)
    }

    /// The line of an axiom among the `own` ones of an assertion whose obligation the model violates. Each axiom
    /// answers for itself: one that has no obligation, or whose check does not end, excuses no other.
    fn refuted(&mut self, completed: &Completed, own: &[usize], verdict: &Verdict) -> Result<Option<u32>, SolverError> {
        let schemes = &self.extension.schemes;
        let has_failed = matches!(verdict, Verdict::Fails(_));
        if has_failed && own.iter().all(|&index| self.is_firm(completed, index)) {
            return Ok(Some(own.first().map_or(0, |&index| schemes[index].axiom.line)));
        }
        if !has_failed && own.len() == 1 {
            return Ok(None);
        }
        for &index in own {
            // A Skolem function need not have the right values in a model of the assertion.
            if self.is_vouched(completed, index) && (has_failed || schemes[index].axiom.is_universal(self.terms)) {
                let obligation = self.obligation(completed, index);
                if matches!(self.check(&completed.model, obligation)?, Verdict::Fails(_)) {
                    return Ok(Some(schemes[index].axiom.line));
                }
            }
        }
        Ok(None)
    }

    /// Whether the axiom's class claims that the completion satisfies it wherever the lower axioms hold.
    fn is_vouched(&self, completed: &Completed, index: usize) -> bool {
        let scheme = &self.extension.schemes[index];
        scheme.group.is_none_or(|group| completed.is_vouched[group])
            && !self.delegated[index]
            && self.report.of(scheme).1 == Status::Local
    }

    /// Whether it is vouched for, as are all axioms below it.
    fn is_firm(&self, completed: &Completed, index: usize) -> bool {
        let extension = self.extension;
        let is_below = extension.schemes[index].group.map_or(Vec::new(), |group| extension.groups_below(group));
        let is_whole = |group: usize| {
            completed.is_vouched[group] && !extension.groups[group].schemes.iter().any(|&lower| self.delegated[lower])
        };
        self.is_vouched(completed, index) && (0..is_below.len()).all(|group| !is_below[group] || is_whole(group))
    }

    /// What a class promises of an axiom. Where nobody vouches for a lower completion, that is the axiom at the points
    /// at which the lower axioms hold of the terms that it reads.
    fn obligation(&self, completed: &Completed, index: usize) -> Term {
        let (terms, extension) = (self.terms, self.extension);
        let Scheme { axiom, group, .. } = &extension.schemes[index];
        let (Some(group), false) = (*group, self.is_firm(completed, index)) else {
            return terms.forall(&axiom.vars, axiom.body);
        };
        let (vars, point) = (terms.free(axiom.body), any_point(terms, axiom.body));
        let claim = terms.substitute(axiom.body, vars, &point);
        // The closure may bring in a constant of its own, which the model lacks.
        let is_known = |&part: &Term| {
            !terms.args(part).is_empty()
                || terms.uninterpreted(part).is_none()
                || point.contains(&part)
                || extension.terms.contains(&part)
        };
        let mut lemmas = lower_instances(terms, extension, &self.report.active, group, claim);
        lemmas.retain(|&lemma| terms.subterms([lemma]).iter().all(is_known));
        let relative = terms.implies(terms.and(lemmas), claim);
        terms.forall(
            vars,
            terms
                .rewrite(relative, &mut point.iter().copied().zip(vars.iter().copied()).collect(), &mut |_, part| part),
        )
    }
}
