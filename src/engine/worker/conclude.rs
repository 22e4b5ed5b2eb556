//! From a model of the local instances to a verdict: recognise the axioms, complete the model, and refine on a counterexample.

use super::unfold;
use super::{Run, Step, Worker};
use crate::engine::candidate;
use crate::engine::candidate::Candidate;
use crate::engine::limits;
use crate::engine::refine::Refinement;
use crate::engine::universes::Universes;
use crate::engine::{Evidence, Outcome, Reason, evidence};
use crate::locality::{Attempt, Report};
use crate::locality::{Attempter, Class};
use crate::model::Model;
use crate::smtlib::Features;
use crate::solver::SolverError;
use crate::term::Term;
use std::sync::Arc;

impl Worker {
    /// Classifies the axioms that hold in a model, given the values of their conditions.
    fn classify(
        &mut self,
        run: &Run,
        conditions: impl Iterator<Item = Option<Term>>,
    ) -> Step<(Report, Result<Evidence, Reason>)> {
        let problem = &*run.problem;
        let active = conditions.map(|value| value != Some(Term::FALSE)).collect();
        self.prover.limit = limits::MODEL_WANTED.time;
        let report = Report::new(&problem.terms, &problem.extension, active, Some(&mut self.prover))?;
        let evidence = match self.is_exhaustive(problem) {
            true => evidence::of(problem, &report, &run.delegated, self.strict),
            false => Err(format!(
                "{} takes no quantifiers, and an axiom has a variable below no function",
                self.program().dialect.name()
            )
            .into()),
        };
        Ok((report, evidence))
    }

    /// Whether the solver has every local instance and all axioms are marked, so that its model need not be read.
    pub(super) fn rests_on_marks(&mut self, run: &mut Run) -> Step<bool> {
        let schemes = &run.problem.extension.schemes;
        if !run.is_complete || !schemes.iter().all(|scheme| scheme.axiom.marked) {
            return Ok(false);
        }
        let conditions: Vec<Term> = schemes.iter().map(|scheme| scheme.axiom.condition).collect();
        let values = self.solver.session(&run.task)?.values(&conditions)?;
        let rests = self.classify(run, values.into_iter().map(Some))?.1 == Ok(Evidence::Marked);
        run.best = rests.then_some((Evidence::Marked, None));
        Ok(rests)
    }

    /// Classifies the axioms, completes the model and checks it. Returns nothing if the search has to go on.
    pub(super) fn conclude(
        &mut self,
        run: &mut Run,
        candidate: Candidate,
        trusts_marks: bool,
    ) -> Step<Option<Outcome>> {
        let problem = Arc::clone(&run.problem);
        let (terms, extension) = (&*problem.terms, &problem.extension);
        let conditions = extension.schemes.iter().map(|scheme| candidate.structure.value(scheme.axiom.condition));
        let (mut report, mut evidence) = self.classify(run, conditions)?;
        let open = unfold::open_calls(run, &candidate.structure);
        if !open.is_empty() {
            let all_end =
                extension.schemes.iter().all(|scheme| !scheme.is_recursive() || report.of(scheme).0 != Class::None);
            if (all_end || run.unfolded < limits::UNPROVED_UNFOLDINGS)
                && !run.delegated.contains(&true)
                && self.unfold(run, &open)
            {
                return Ok(None);
            }
            if !run.delegated.iter().all(|&delegated| delegated) {
                evidence = evidence.and(Err(format!(
                    "a model needs more than {} unfoldings of a recursive definition",
                    limits::UNFOLDINGS
                )
                .into()));
            }
        }
        if run.small_search.is_some() && evidence.is_err() {
            self.release(run)?;
        }
        let is_marked = trusts_marks && !self.strict && extension.schemes.iter().all(|scheme| scheme.axiom.marked);
        if let (true, &Ok(evidence)) = (is_marked, &evidence) {
            run.best = Some((evidence, None));
            return Ok(Some(Outcome::Sat(evidence)));
        }
        if evidence == Ok(Evidence::Marked) {
            report.start_from_tables(extension);
        }
        let trusts_marks = trusts_marks && evidence == Ok(Evidence::Marked);
        if problem.scope.unreadable.is_some() {
            return Ok(evidence.err().map(Outcome::Unknown));
        }
        let structure =
            candidate::with_composites(terms, &mut self.solver, &run.ground, &run.task, candidate.structure)?;
        let budget = if evidence.is_ok() || run.best.is_some() { limits::MODEL_WANTED } else { limits::MODEL_NEEDED };
        let deadline = *run.deadline.get_or_insert(run.task.used() + budget.time);
        self.prover.limit = budget.time / 2;
        let (assertions, delegated, prover) = (&problem.scope.assertions[..], &run.delegated[..], &mut self.prover);
        let mut attempter =
            Attempter { terms, extension, assertions, report: &report, delegated, trusts_marks, prover, deadline };
        let partial = report.partial(terms, extension, &run.ground, &structure, &problem.scope.declared);
        let mut attempt = attempter.attempt(&partial)?;
        // On non-linear instances the solver may never come back with another model.
        let is_nonlinear = || Features::of(terms, assertions.iter().map(|assertion| assertion.normal)).nonlinear;
        let is_due =
            run.refinements >= limits::TEMPLATE_REFINEMENT || attempt.counterexamples.is_empty() || is_nonlinear();
        if !attempt.model.total && evidence.is_err() && is_due && !std::mem::replace(&mut run.has_tried_templates, true)
        {
            attempt.model =
                attempter.closed_form(&attempt, run.task.used() + limits::TEMPLATE_TIME)?.unwrap_or(attempt.model);
        }
        let Attempt { model, counterexamples, refuted } = attempt;
        if model.total {
            evidence = Ok(Evidence::Checked);
        } else if let Some(line) = refuted.filter(|_| matches!(evidence, Ok(Evidence::Recognised | Evidence::Marked))) {
            // A class whose own completion fails was wrongly recognised, or the model has parts that were not read.
            let what = if line == 0 { "an assertion".to_owned() } else { format!("the axiom at line {line}") };
            (evidence, run.best) = (Err(format!("the completed model violates {what}").into()), None);
        }
        if let Ok(evidence) = evidence {
            let is_final = model.total || trusts_marks;
            run.best = Some((evidence, (!trusts_marks).then_some(model)));
            if is_final {
                return Ok(Some(Outcome::Sat(evidence)));
            }
        }
        let can_refine =
            run.refinements < budget.refinements && run.task.used() < deadline && !run.delegated.contains(&true);
        let goes_on = can_refine && {
            let mut refinement = Refinement::new(&problem, &run.ground, &structure);
            counterexamples.iter().for_each(|(assertion, values)| refinement.add(*assertion, values));
            self.refine(run, refinement) || (run.best.is_none() && !run.has_tried_templates)
        };
        let is_due = run.best.is_none()
            && !run.delegated.contains(&true)
            && (!goes_on || run.refinements > limits::TEMPLATE_REFINEMENT);
        if let Some(model) = if is_due { self.small_universe(run, &report, !goes_on)? } else { None } {
            run.best = Some((Evidence::Checked, Some(model)));
        } else if goes_on {
            return Ok(None);
        }
        if let Some((evidence, _)) = run.best {
            return Ok(Some(Outcome::Sat(evidence)));
        }
        Ok(if self.delegate(run, &report) { None } else { evidence.err().map(Outcome::Unknown) })
    }

    /// Gives small universes their share of the time, or with `is_last` a longer turn. Returns a model that was checked.
    fn small_universe(&mut self, run: &mut Run, report: &Report, is_last: bool) -> Step<Option<Model>> {
        let (problem, start) = (&*run.problem, run.task.used());
        let Some(universes) = run.universes.get_or_insert_with(|| Universes::new(problem, &self.solver.program)) else {
            return Ok(None);
        };
        let share = (limits::UNIVERSE_SLICE + start.mul_f64(limits::UNIVERSE_SHARE)).saturating_sub(run.in_universes);
        let deadline = start + if is_last { limits::UNIVERSE_LAST_TIME } else { share };
        let found = match universes.search(&run.task, deadline) {
            Err(SolverError::OutOfTime | SolverError::Rejected(_)) => None,
            other => other?,
        };
        run.in_universes += run.task.used() - start;
        let Some(model) = found else { return Ok(None) };
        let (terms, extension, assertions) = (&*problem.terms, &problem.extension, &problem.scope.assertions[..]);
        Attempter {
            terms,
            extension,
            assertions,
            report,
            delegated: &run.delegated,
            trusts_marks: false,
            prover: &mut self.prover,
            deadline,
        }
        .checked(model)
    }

    /// Hands the axioms in no class to the solver in full. Returns whether that can lead to a verdict.
    fn delegate(&mut self, run: &mut Run, report: &Report) -> bool {
        let problem = Arc::clone(&run.problem);
        let is_possible = self.program().dialect.takes_quantifiers() && !run.delegated.contains(&true);
        let Some(delegated) = evidence::to_delegate(&problem, report).filter(|_| is_possible) else { return false };
        for index in (0..delegated.len()).filter(|&index| delegated[index]) {
            self.add(run, problem.extension.schemes[index].axiom.formula(&problem.terms), index);
        }
        (run.delegated, run.preferences, run.deadline) = (delegated, Vec::new(), None);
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
