//! From a model of the local instances to a verdict: recognise the axioms, complete the model, and refine on a counterexample.

use super::unfold;
use super::{Run, Step, Worker};
use crate::engine::candidate;
use crate::engine::candidate::Candidate;
use crate::engine::refine::Refinement;
use crate::engine::universes::Universes;
use crate::engine::{Evidence, Outcome, Sat, Stop};
use crate::instantiate::Structure;
use crate::ledger::{Ledger, whole};
use crate::limits::LIMITS;
use crate::locality::{Attempt, Report};
use crate::locality::{Attempter, Class};
use crate::model::Model;
use crate::smtlib::Features;
use crate::solver::{SolverError, work};
use crate::term::Term;
use std::sync::Arc;

impl Worker {
    /// Classifies the axioms that hold in a model.
    fn classify(&mut self, run: &Run, structure: &Structure) -> Step<(Report, Ledger)> {
        let problem = &*run.problem;
        let conditions = problem.extension.schemes.iter().map(|scheme| structure.value(scheme.axiom.condition));
        let active = conditions.map(|value| value != Some(Term::FALSE)).collect();
        let report = self.prover.within(work::millis(LIMITS.proof_work), |prover| {
            Report::new(&problem.terms, &problem.extension, active, Some(prover))
        })?;
        let mut ledger = problem.ledger(&report, &run.delegated);
        if !self.is_exhaustive(problem) {
            ledger.distrust(Stop::NeedsQuantifiers(self.program().dialect));
        }
        if let Some(stop) = &run.refuted {
            ledger.distrust(stop.clone());
        }
        Ok((report, ledger))
    }

    /// Classifies the axioms, completes the model and checks it. Returns nothing if the search has to go on.
    pub(super) fn conclude(&mut self, run: &mut Run, candidate: Candidate) -> Step<Option<Outcome>> {
        let problem = Arc::clone(&run.problem);
        let (terms, extension) = (&*problem.terms, &problem.extension);
        let (mut report, mut ledger) = self.classify(run, &candidate.structure)?;
        let open = unfold::open_calls(run, &candidate.structure);
        if !open.is_empty() {
            let all_end =
                extension.schemes.iter().all(|scheme| !scheme.is_recursive() || report.of(scheme).0 != Class::None);
            if (all_end || run.unfolded < LIMITS.unproved_unfoldings)
                && !run.delegated.contains(&true)
                && self.unfold(run, &open)
            {
                return Ok(None);
            }
            ledger.distrust(Stop::Unfoldings(LIMITS.unfoldings));
        }
        let mut evidence = ledger.verdict(self.strict);
        if run.small_search.is_some() && evidence.is_err() {
            self.release(run)?;
        }
        if evidence == Ok(Evidence::Marked) || run.delegated.contains(&true) {
            report.start_from_tables(extension);
        }
        if problem.scope.unreadable.is_some() {
            return Ok(evidence.err().map(Outcome::Unknown));
        }
        let structure =
            candidate::with_composites(terms, &mut self.solver, &run.ground, &run.task, candidate.structure)?;
        let (allowed, refinements) = match evidence.is_ok() || run.best.is_some() {
            true => (work::millis(LIMITS.wanted_model_work), LIMITS.wanted_model_refinements),
            false => (work::millis(LIMITS.needed_model_work), LIMITS.needed_model_refinements),
        };
        let end = *run.end.get_or_insert(run.task.work() + allowed);
        let (assertions, delegated, prover) = (&problem.scope.assertions[..], &run.delegated[..], &mut self.prover);
        let mut attempter =
            Attempter { terms, extension, assertions, report: &report, delegated, prover, budget: allowed / 2, end };
        let partial = report.partial(terms, extension, &run.ground, &structure, &problem.scope.declared);
        let mut attempt = attempter.attempt(&partial)?;
        // On non-linear instances the solver may never come back with another model.
        let is_nonlinear = || Features::of(terms, assertions.iter().map(|assertion| assertion.normal)).nonlinear;
        let is_due =
            run.refinements >= LIMITS.table_refinements || attempt.counterexamples.is_empty() || is_nonlinear();
        if !attempt.model.total && evidence.is_err() && is_due && !std::mem::replace(&mut run.has_tried_templates, true)
        {
            attempter.budget = work::millis(LIMITS.coefficients_work);
            attempt.model = attempter.closed_form(&attempt)?.unwrap_or(attempt.model);
        }
        let Attempt { model, counterexamples, refuted, mut excused } = attempt;
        if model.total {
            ledger.record_total();
            excused.clear();
        } else if let Some(line) = refuted.filter(|_| evidence.is_ok()) {
            // A class whose own completion fails was wrongly recognised, or the model has parts that were not read.
            let stop = Stop::Refuted { line: (line != 0).then_some(line) };
            ledger.bar(stop.clone());
            (run.refuted, run.best) = (Some(stop), None);
        }
        evidence = ledger.verdict(self.strict);
        if let Ok(evidence) = evidence {
            let is_final = model.total;
            run.best = Some(Sat { evidence, model, ledger: ledger.clone(), excused });
            if is_final {
                return Ok(Some(Outcome::Sat(evidence)));
            }
        }
        let can_refine = run.refinements < refinements
            && (run.task.work() < end || run.refinements == 0)
            && !run.delegated.contains(&true);
        let goes_on = can_refine && {
            let mut refinement = Refinement::new(&problem, &run.ground, &structure);
            counterexamples.iter().for_each(|(assertion, values)| refinement.add(*assertion, values));
            self.refine(run, refinement) || (run.best.is_none() && !run.has_tried_templates)
        };
        let is_due = run.best.is_none()
            && !run.delegated.contains(&true)
            && (!goes_on || run.refinements > LIMITS.table_refinements);
        if let Some(model) = if is_due { self.small_universe(run, &report, !goes_on)? } else { None } {
            let mut ledger = problem.ledger(&report, &run.delegated);
            // The classes were recognised in another model, in which other axioms may hold.
            ledger.distrust(evidence.clone().err().unwrap_or(Stop::Failed));
            ledger.record_total();
            run.best = Some(Sat { evidence: Evidence::Checked, model, ledger, excused: Vec::new() });
        } else if goes_on {
            return Ok(None);
        }
        if let Some(sat) = &run.best {
            return Ok(Some(Outcome::Sat(sat.evidence)));
        }
        Ok(if self.delegate(run, &report) { None } else { evidence.err().map(Outcome::Unknown) })
    }

    /// Gives small universes their share of the time, or with `is_last` a longer turn. Returns a model that was checked.
    fn small_universe(&mut self, run: &mut Run, report: &Report, is_last: bool) -> Step<Option<Model>> {
        let (problem, start) = (&*run.problem, run.task.work());
        let Some(universes) = run.universes.get_or_insert_with(|| Universes::new(problem, &self.solver.program)) else {
            return Ok(None);
        };
        let share = (work::millis(LIMITS.universe_work) + start / LIMITS.universe_share.max(1) as u64)
            .saturating_sub(run.in_universes);
        let end = start + if is_last { work::millis(LIMITS.last_universe_work) } else { share };
        let found = match universes.search(&run.task, end) {
            Err(SolverError::OutOfWork | SolverError::Rejected(_)) => None,
            other => other?,
        };
        run.in_universes += run.task.work() - start;
        let Some(model) = found else { return Ok(None) };
        let (terms, extension, assertions) = (&*problem.terms, &problem.extension, &problem.scope.assertions[..]);
        Attempter {
            terms,
            extension,
            assertions,
            report,
            delegated: &run.delegated,
            prover: &mut self.prover,
            budget: work::millis(LIMITS.question_work),
            end,
        }
        .checked(model)
    }

    /// Hands the axioms in no class to the solver in full. Returns whether that can lead to a verdict.
    fn delegate(&mut self, run: &mut Run, report: &Report) -> bool {
        let problem = Arc::clone(&run.problem);
        let is_possible = self.program().dialect.takes_quantifiers() && !run.delegated.contains(&true);
        let Some(delegated) = whole::to_delegate(&problem.extension, report).filter(|_| is_possible) else {
            return false;
        };
        for index in (0..delegated.len()).filter(|&index| delegated[index]) {
            self.add(run, problem.extension.schemes[index].axiom.formula(&problem.terms), index);
        }
        (run.delegated, run.preferences, run.end) = (delegated, Vec::new(), None);
        true
    }

    /// Takes on the terms and instances of a refinement. Returns whether any was new.
    pub(super) fn refine(&mut self, run: &mut Run, mut refinement: Refinement) -> bool {
        refinement.cover_universes();
        run.refinements += 1;
        let Some(mut is_new) = self.add_terms(run, refinement.new_terms.iter().copied()) else { return false };
        for &(instance, scheme) in &refinement.instances {
            is_new |= self.add_if_taken(run, instance, scheme);
        }
        let preference =
            refinement.preference(&run.ground, (run.refinements > 2).then_some(2 << (run.refinements / 12)));
        self.prefer(run, (preference != Term::TRUE).then_some(preference).as_slice());
        is_new
    }

    /// Makes ground terms of these, unless their closure does not end. Returns whether any was new.
    pub(super) fn add_terms(&mut self, run: &mut Run, new: impl IntoIterator<Item = Term>) -> Option<bool> {
        let (terms, mut ground) = (&*run.problem.terms, run.ground.clone());
        new.into_iter().for_each(|term| ground.insert(terms, term, false));
        ground.close(terms, &run.problem.extension).ok()?;
        let is_new = ground.all.len() > run.ground.all.len() || ground.derived.len() < run.ground.derived.len();
        ground.all.iter().for_each(|&term| self.solver.watch(term));
        (run.ground, run.is_complete, run.small_search) = (ground, false, None);
        Some(is_new)
    }
}
