//! What the search gives its solver, and the rounds that it makes with it.

use super::matcher::Violations;
use super::rounds::{Backend, View};
use super::search::Search;
use super::state::{Preference, State, Tally};
use super::techniques::Moment;
use super::{Endless, Instances, Lemma, Problem, Step, Stop};
use crate::ground::candidate::{self, Candidate};
use crate::ground::core;
use crate::ground::{GroundSolver, Source};
use crate::limits::LIMITS;
use crate::rewrite::Form;
use crate::solver::{Answer, SolverError, Work, work};
use crate::term::{Sort, Term};
use std::sync::Arc;

/// A preference, with the literal that stands for it and the technique that has proposed it.
#[derive(Clone, Copy)]
struct Assumed {
    preference: Preference,
    literal: Term,
    owner: &'static str,
}

pub struct Supply<'a> {
    pub solver: &'a mut GroundSolver,
    /// The last is assumed, until the solver refuses it.
    preferences: Vec<Assumed>,
    /// The technique under whose preference the last model was found.
    granted: Option<&'static str>,
    pub tally: Tally,
    /// How often the solver was asked.
    pub rounds: usize,
    /// The rounds that count for `Moment::Stalled`.
    lazy_rounds: usize,
    /// The most work that a model has taken before there was an answer.
    usual_work: Work,
    /// How many of the solver's parts have been searched for deferred terms.
    parts_seen: usize,
}

impl<'a> Supply<'a> {
    /// Gives the solver the ground part.
    pub fn new(solver: &'a mut GroundSolver, problem: &Problem) -> Supply<'a> {
        solver.enter(&problem.scope.assertions, &problem.scope.declared);
        for &(origin, formula) in &problem.extension.ground {
            let assertion = origin.map(|at| Arc::clone(&problem.scope.assertions[at]));
            solver.add(formula, assertion.map_or(Source::Harmless, Source::Assertion));
        }
        solver.watch(&problem.ground.all);
        let (preferences, tally) = (Vec::new(), Tally::new(problem));
        Supply { solver, preferences, granted: None, tally, rounds: 0, lazy_rounds: 0, usual_work: 0, parts_seen: 0 }
    }

    pub fn granted(&self) -> Option<&'static str> {
        self.granted
    }

    /// Returns whether any was new. A solver that takes no quantifiers is spared those that have one.
    pub fn add_instances(&mut self, state: &State, instances: &Instances) -> bool {
        let (problem, before) = (&*state.problem, self.solver.formulas.len());
        for (&instance, &axiom) in instances {
            let is_taken = state.settings.program.dialect.takes_quantifiers() || !problem.terms.has_binder(instance);
            let source = Source::Assertion(Arc::clone(&problem.scope.assertions[problem[axiom].origin]));
            if is_taken && self.solver.add(instance, source) {
                self.tally.count(axiom);
            }
        }
        self.tally.show(problem, &state.task);
        self.solver.formulas.len() > before
    }

    /// A solver that starts anew simplifies the whole, which pays when most of it is new.
    pub fn add_batch(&mut self, state: &State, instances: &Instances) -> bool {
        let before = self.solver.formulas.len();
        let is_new = self.add_instances(state, instances);
        if self.rounds > 0 && self.solver.formulas.len() - before > before / 2 {
            self.solver.resend();
        }
        is_new
    }

    pub fn add_lemmas(&mut self, lemmas: &[Lemma]) -> bool {
        let mut is_new = false;
        for &(instance, _) in lemmas.iter().flat_map(|lemma| &lemma.instances) {
            is_new |= self.solver.add(instance, Source::AllAssertions);
        }
        is_new
    }

    /// Adds ground terms and instances at them, unless their closure does not end. Returns whether anything was new.
    pub fn add_terms(&mut self, state: &mut State, new: &[Term], instances: &Instances) -> bool {
        let mut ground = state.ground.clone();
        for &term in new {
            ground.insert(state.terms(), term, false);
        }
        if ground.close(state.terms(), &state.problem.extension).is_err() {
            return false;
        }
        self.solver.watch(&ground.all);
        let old = std::mem::replace(&mut state.ground, ground);
        let has_instances = self.add_instances(state, instances);
        has_instances || state.ground.all.len() > old.all.len() || state.ground.derived.len() < old.derived.len()
    }

    pub fn prefer(&mut self, state: &State, owner: &'static str, preferences: &[Preference]) {
        self.preferences.retain(|assumed| assumed.owner != owner);
        for &preference in
            preferences.iter().filter(|preference| preference.formula != Term::TRUE || preference.at_numbers)
        {
            let literal = state.terms().auxiliary("preferred", preference.formula, Sort::BOOL);
            self.solver.add_harmless([state.terms().implies(literal, preference.formula)]);
            self.preferences.push(Assumed { preference, literal, owner });
        }
    }

    /// Sends axioms in full. The preferences were meant for their instances.
    pub fn delegate(&mut self, state: &State, delegated: &[bool]) {
        let axioms = state.problem.axioms().into_iter().filter(|axiom| delegated[axiom.0]);
        let whole = axioms.map(|axiom| (state.problem[axiom].axiom.formula(state.terms()), axiom)).collect();
        self.add_instances(state, &whole);
        self.preferences.clear();
    }

    /// Makes ground terms of the deferred terms that the solver has been given. Every value that the matcher can look up
    /// then belongs to a ground term, so that the axioms below hold for it.
    fn take_on_deferred(&mut self, State { problem, ground, .. }: &mut State) -> Step<()> {
        while ground.defers() && self.parts_seen < self.solver.parts.len() {
            let known = ground.all.len();
            for &part in &self.solver.parts[self.parts_seen..] {
                ground.insert_if_deferred(&problem.terms, part);
            }
            self.parts_seen = self.solver.parts.len();
            if ground.all.len() > known {
                ground
                    .close(&problem.terms, &problem.extension)
                    .map_err(|cause| Stop::from(Endless::of(&problem.extension, cause)))?;
            }
            self.solver.watch(&ground.all[known..]);
        }
        Ok(())
    }

    /// Asks the solver once. Returns nothing if it has refused a preference.
    fn check(&mut self, state: &State) -> Step<Option<Answer>> {
        let (assumed, now) = (self.preferences.last().copied(), state.task.work());
        let mut budget = assumed.and_then(|assumed| assumed.preference.end).map(|end| end.saturating_sub(now));
        let may_run_out = budget.is_some();
        if state.best.is_some() {
            budget = Some(state.end.saturating_sub(now).max(work::millis(LIMITS.late_check_work)) + self.usual_work);
        }
        self.rounds += 1;
        let answer = self.solver.check(&state.task, assumed.map(|assumed| assumed.literal), budget);
        self.granted = assumed.map(|assumed| assumed.owner);
        let under = self.granted.map_or(String::new(), |owner| format!(" under the preference of {owner}"));
        let (formulas, work) = (self.solver.formulas.len(), state.task.work());
        log::debug!(target: &state.label, "round {}: {answer:?}{under}; {formulas} formulas, work {work}", self.rounds);
        match answer {
            Ok(Answer::Unsat | Answer::Unknown) if assumed.is_some() => {}
            Err(SolverError::OutOfWork) if may_run_out => {}
            answer => return Ok(Some(answer?)),
        }
        self.preferences.pop();
        Ok(None)
    }
}

impl Backend for Search<'_> {
    fn model(&mut self) -> Step<Option<Candidate>> {
        let (start, dialect) = (self.state.task.work(), self.state.settings.program.dialect);
        loop {
            self.supply.take_on_deferred(&mut self.state)?;
            match self.supply.check(&self.state)? {
                Some(Answer::Sat) => break,
                Some(Answer::Unsat) => return Ok(None),
                Some(Answer::Unknown) => return Err(Stop::SolverUnknown(dialect).into()),
                None => self.consult(Moment::Refused)?,
            };
        }
        let (state, supply) = (&mut self.state, &mut self.supply);
        if state.best.is_some() && start > state.end {
            return Err(Stop::OutOfWork.into());
        }
        let candidate = candidate::read(state.terms(), supply.solver, &state.ground, &state.task)?;
        // What a round costs anyway is not taken from the search for a total model, which size would otherwise end.
        let spent = state.task.work() - start;
        match state.best {
            Some(_) => state.end = state.end.saturating_add(spent.min(supply.usual_work)),
            None => supply.usual_work = supply.usual_work.max(spent),
        }
        Ok(Some(candidate))
    }

    fn view(&self) -> View<'_> {
        let State { problem, ground, task, .. } = &self.state;
        let at_numbers = self.supply.preferences.last().is_some_and(|assumed| assumed.preference.at_numbers);
        View {
            problem,
            ground,
            matcher: self.state.matcher(),
            task,
            parts: self.supply.solver.parts.as_slice(),
            at_numbers,
        }
    }

    fn has(&self, instance: Term) -> bool {
        self.supply.solver.formulas.contains_key(&instance)
    }

    fn add(&mut self, Violations { mut instances, unmatched }: Violations, candidate: &Candidate) -> Step<bool> {
        if candidate.is_refuted || instances.keys().any(|&instance| self.has(instance)) {
            return Err(Stop::FaultyModel(self.state.settings.program.dialect).into());
        }
        let (state, supply) = (&self.state, &mut self.supply);
        if state.settings.tuning.cores {
            core::thin_out(state.terms(), supply.solver, &state.task, &candidate.literals, &mut instances)?;
        }
        let mut is_new = supply.add_instances(state, &instances);
        if !is_new && !unmatched.is_empty() {
            is_new = supply.add_batch(state, &state.in_form(Form::Eager, &Vec::from_iter(unmatched), &state.ground)?);
        }
        if !is_new {
            return Ok(false);
        }
        self.consult(Moment::Round(&candidate.structure, &instances))?;
        if self.state.is_lazy() && self.state.completions == 0 && !self.view().at_numbers {
            self.supply.lazy_rounds += 1;
            self.consult(Moment::Stalled(self.supply.lazy_rounds))?;
        }
        Ok(true)
    }
}
