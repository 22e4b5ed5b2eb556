//! One engine with its solver: from the first formulas to a verdict, and the questions that follow it.

use super::feed::{Feed, Source};
use super::lazy::{self, Matcher};
use super::reading::{self, Reading};
use super::refine::Refinement;
use super::{Engine, Evidence, Outcome, Problem, Stats, Tuning, core, evidence};
use crate::instantiate::{Eager, GroundTerms};
use crate::locality::{Attempt, Report};
use crate::model::Model;
use crate::rewrite::{Form, Rewriter};
use crate::solver::{Answer, Lane, Program, Prover, SolverError};
use crate::term::{Sort, Term, Terms};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

/// The time and the number of rounds for finding a total model: where `sat` depends on it, and where it does not.
const NEEDED: (Duration, usize) = (Duration::from_secs(4), 60);
const WANTED: (Duration, usize) = (Duration::from_secs(1), 8);
/// With more ground terms or axioms than these, a `sat` that needs no total model gets one only when it is asked for.
const SMALL: (usize, usize) = (400, 24);
/// After how many rounds the lazy engine tries its shortcuts, and after how many it sends the axioms of one variable in
/// full, as a chain would cost it a round for each level.
const PATIENCE: (usize, usize) = (3, 8);
/// The most terms of one sort that equality splits are made for.
const MAX_SPLIT: usize = 40;

type Step<T> = Result<T, SolverError>;

pub struct Worker {
    pub engine: Engine,
    tuning: Tuning,
    strict: bool,
    feed: Feed,
    pub prover: Prover,
    run: Option<Run>,
}

/// The state of one check.
struct Run {
    problem: Arc<Problem>,
    lane: Arc<Lane>,
    ground: GroundTerms,
    matcher: Option<Matcher>,
    /// Whether the solver has every local instance, or formulas that imply them.
    is_complete: bool,
    /// The axioms that the solver has in full.
    given: Vec<bool>,
    /// Literals to assume, from the last to the first, each as long as it is satisfiable.
    wishes: Vec<Term>,
    lazy_rounds: usize,
    refinements: usize,
    /// When the search for a total model ends, on the lane's clock.
    deadline: Option<Duration>,
    /// The best answer so far, and its model if one was built.
    best: Option<(Evidence, Option<Model>)>,
    stats: Stats,
}

impl Worker {
    pub fn new(terms: &Arc<Terms>, program: &Program, engine: Engine, tuning: Tuning, strict: bool) -> Worker {
        Worker {
            engine,
            tuning,
            strict,
            feed: Feed::new(terms, program, tuning),
            prover: Prover::new(terms, program),
            run: None,
        }
    }

    pub fn program(&self) -> &Program {
        &self.feed.program
    }

    pub fn stats(&self) -> Stats {
        self.run.as_ref().map_or_else(Stats::default, |run| run.stats)
    }

    pub fn problem(&self) -> Option<&Arc<Problem>> {
        self.run.as_ref().map(|run| &run.problem)
    }

    /// Decides a problem, reusing what earlier checks left with the solver.
    pub fn solve(&mut self, problem: &Arc<Problem>, lane: &Arc<Lane>) -> Step<Outcome> {
        self.feed.enter(problem, false);
        self.prover.attach(lane, &problem.scope.preamble);
        let mut run = Run {
            problem: Arc::clone(problem),
            lane: Arc::clone(lane),
            ground: problem.ground.clone(),
            matcher: None,
            is_complete: false,
            given: vec![false; problem.extension.schemes.len()],
            wishes: Vec::new(),
            lazy_rounds: 0,
            refinements: 0,
            deadline: None,
            best: None,
            stats: Stats::default(),
        };
        let outcome = self.start(&mut run).and_then(|()| self.search(&mut run, false));
        (run.stats.solver, run.stats.own) = (lane.in_solver(), lane.used().saturating_sub(lane.in_solver()));
        let best = run.best.as_ref().map(|(evidence, _)| Outcome::Sat(*evidence));
        self.run = Some(run);
        match outcome {
            Err(error @ SolverError::Failed(_)) => Err(error),
            Ok(Outcome::Unknown(reason)) | Err(SolverError::Rejected(reason)) => {
                Ok(best.unwrap_or(Outcome::Unknown(reason)))
            }
            Err(error) => best.ok_or(error),
            verdict => verdict,
        }
    }

    /// After `sat`: the model, and what the verdict rests on now that it is built.
    pub fn model(&mut self, lane: &Arc<Lane>) -> Step<Option<(Evidence, Model)>> {
        let Some(mut run) = self.run.take() else { return Ok(None) };
        self.prover.attach(lane, &run.problem.scope.preamble);
        (run.lane, run.deadline) = (Arc::clone(lane), None);
        let built = if matches!(run.best, Some((_, None))) { self.search(&mut run, true).map(drop) } else { Ok(()) };
        let best = run.best.clone().and_then(|(evidence, model)| Some((evidence, model?)));
        self.run = Some(run);
        if best.is_some() { Ok(best) } else { built.map(|()| None) }
    }

    /// After `unsat`: those of the assertions at these indices that the refutation needs.
    pub fn core(&self, candidates: &[usize], lane: &Arc<Lane>) -> Step<Vec<usize>> {
        self.problem()
            .map_or(Ok(candidates.to_vec()), |problem| core::of_assertions(problem, &self.feed, candidates, lane))
    }

    fn add(&mut self, run: &mut Run, formula: Term, scheme: usize) -> bool {
        let origin = run.problem.extension.schemes[scheme].origin;
        let is_new = self.feed.add(formula, Source::Assertion(Arc::clone(&run.problem.scope.assertions[origin])));
        run.stats.instances += usize::from(is_new);
        is_new
    }

    fn start(&mut self, run: &mut Run) -> Step<()> {
        let problem = Arc::clone(&run.problem);
        for &(origin, formula) in &problem.extension.ground {
            self.feed.add(
                formula,
                origin.map_or(Source::Harmless, |at| Source::Assertion(Arc::clone(&problem.scope.assertions[at]))),
            );
        }
        run.ground.all.iter().for_each(|&term| self.feed.watch(term));
        if self.tuning.splits {
            self.split_on_equalities(run);
        }
        let form = match self.engine {
            Engine::Patterns => Form::Patterns { guards: true },
            Engine::Hybrid => Form::Hybrid,
            Engine::Eager => Form::Eager,
            Engine::Lazy | Engine::Auto => return Ok(()),
        };
        run.is_complete = true;
        self.send_form(run, form, &(0..problem.extension.schemes.len()).collect::<Vec<usize>>()).map(drop)
    }

    /// Sends axioms in a whole form. Returns whether anything was new.
    fn send_form(&mut self, run: &mut Run, form: Form, schemes: &[usize]) -> Step<bool> {
        let (problem, ground) = (Arc::clone(&run.problem), run.ground.clone());
        let rewriter = Rewriter::new(&problem.terms, &problem.extension, &ground)
            .expanding_arrays(!self.program().dialect.ends_on_array_axioms());
        let all = || schemes.iter().map(|&index| &problem.extension.schemes[index]);
        rewriter.count(all(), form).map_err(|error| SolverError::Rejected(error.to_string()))?;
        let before = self.feed.formulas.len();
        for (&index, scheme) in schemes.iter().zip(all()) {
            let flow = rewriter.formulas(scheme, form, &mut |formula| {
                self.add_if_taken(run, formula, index);
                run.lane.checkpoint().map_or_else(ControlFlow::Break, ControlFlow::Continue)
            });
            flow.break_value().map_or(Ok(()), Err)?;
        }
        if matches!(form, Form::Patterns { .. }) {
            self.feed.add_harmless(rewriter.dummies(all()));
        }
        Ok(self.feed.formulas.len() > before)
    }

    /// Adds a formula unless it has a quantifier and the solver takes none. `is_exhaustive` knows of those.
    fn add_if_taken(&mut self, run: &mut Run, formula: Term, scheme: usize) -> bool {
        let is_taken = self.program().dialect.takes_quantifiers() || !run.problem.terms.has_binder(formula);
        run.is_complete &= is_taken;
        is_taken && self.add(run, formula, scheme)
    }

    /// Whether the solver can be given every local instance.
    fn is_exhaustive(&self, problem: &Problem) -> bool {
        let is_ground = |scheme: &crate::extension::Scheme| {
            scheme.trigger.leftover.is_empty() && !problem.terms.has_binder(scheme.axiom.body)
        };
        self.program().dialect.takes_quantifiers() || problem.extension.schemes.iter().all(is_ground)
    }

    fn split_on_equalities(&mut self, run: &Run) {
        let terms = &*run.problem.terms;
        let vars = run.problem.extension.schemes.iter().flat_map(|scheme| &scheme.axiom.vars);
        for sort in vars.map(|&var| terms.sort(var)).collect::<crate::term::OrderedSet<Sort>>() {
            let members: Vec<Term> = run.ground.of_sort(sort).iter().copied().take(MAX_SPLIT).collect();
            for (index, &right) in members.iter().enumerate() {
                // A solver simplifies `e or not e` away, but keeps an atom that is an argument.
                self.feed.add_harmless(members[..index].iter().map(|&left| terms.dummy_atom(terms.eq(left, right))));
            }
        }
    }

    /// The main loop. With `wants_model`, it does not end in `sat` without one.
    fn search(&mut self, run: &mut Run, wants_model: bool) -> Step<Outcome> {
        loop {
            run.stats.rounds += 1;
            let session = self.feed.session(&run.lane)?;
            session.deadline = run.deadline.filter(|_| run.best.is_some());
            let wish = run.wishes.last().copied();
            match (session.check(wish.as_slice())?, wish) {
                (Answer::Sat, _) => {}
                (_, Some(_)) => {
                    run.wishes.pop();
                    continue;
                }
                (Answer::Unsat, None) => return Ok(Outcome::Unsat),
                (Answer::Unknown, None) => {
                    return Ok(Outcome::Unknown(format!(
                        "{} answers unknown on the instances",
                        session.dialect().name()
                    )));
                }
            }
            let weights = run.problem.extension.schemes.iter().map(|scheme| if scheme.standard { 1 } else { 3 });
            let is_large = run.ground.all.len() > SMALL.0 || weights.sum::<usize>() > SMALL.1;
            let can_skip_model = is_large && !wants_model;
            if run.is_complete && can_skip_model {
                let conditions = run.problem.extension.schemes.iter().map(|scheme| scheme.axiom.condition);
                let values = session.values(&conditions.collect::<Vec<Term>>())?;
                if let Ok(evidence) = self.judge(run, values.into_iter().map(Some))?.1 {
                    run.best = Some((evidence, None));
                    return Ok(Outcome::Sat(evidence));
                }
            }
            let Some(reading) = self.instantiate(run)? else {
                self.lose_patience(run)?;
                continue;
            };
            let conditions = run.problem.extension.schemes.iter().map(|scheme| scheme.axiom.condition);
            let (report, standing) = self.judge(run, conditions.map(|condition| reading.structure.value(condition)))?;
            if let (Ok(evidence), true) = (&standing, can_skip_model) {
                run.best = Some((*evidence, None));
                return Ok(Outcome::Sat(*evidence));
            }
            if let Some(outcome) = self.complete(run, reading, &report, standing)? {
                return Ok(outcome);
            }
        }
    }

    /// What the lazy engine does once its first rounds have not sufficed.
    fn lose_patience(&mut self, run: &mut Run) -> Step<()> {
        run.lazy_rounds += 1;
        if run.is_complete || run.refinements > 0 {
            return Ok(());
        }
        if run.lazy_rounds == PATIENCE.0 {
            let shortcuts = run.matcher.as_ref().map_or(Vec::new(), |matcher| matcher.shortcuts(&run.problem));
            self.wish(run, &shortcuts);
        } else if run.lazy_rounds == PATIENCE.1 {
            self.send_form(run, Form::Eager, &lazy::linear_schemes(&run.problem))?;
        }
        Ok(())
    }

    fn wish(&mut self, run: &mut Run, formulas: &[Term]) {
        let terms = &*run.problem.terms;
        let formulas = formulas.iter().filter(|&&formula| formula != Term::TRUE);
        run.wishes = formulas.clone().map(|&formula| terms.auxiliary("wish", formula, Sort::BOOL)).collect();
        self.feed
            .add_harmless(run.wishes.iter().zip(formulas).map(|(&literal, &formula)| terms.implies(literal, formula)));
    }

    /// Adds instances that the solver's model violates. If there are none, returns the model.
    fn instantiate(&mut self, run: &mut Run) -> Step<Option<Reading>> {
        let problem = Arc::clone(&run.problem);
        let terms = &*problem.terms;
        let matcher = run.matcher.get_or_insert_with(|| Matcher::new(&problem, self.tuning));
        let mut reading = reading::read(terms, &mut self.feed, &run.ground, &run.lane, self.tuning.cores)?;
        let mut found = matcher.violations(&problem, &run.ground, &self.feed, &mut reading, &run.lane)?;
        if found.instances.keys().any(|instance| self.feed.formulas.contains_key(instance)) {
            return Err(SolverError::Rejected(format!(
                "{}'s model violates its own assertions",
                self.program().dialect.name()
            )));
        }
        if self.tuning.cores
            && found.instances.len() > 1
            && !found.instances.keys().any(|&instance| terms.has_binder(instance))
        {
            let instances = Vec::from_iter(found.instances.keys().copied());
            instances.iter().for_each(|&instance| self.feed.watch(instance));
            if let Some(core) = core::of_instances(terms, self.feed.session(&run.lane)?, &reading.literals, &instances)?
            {
                found.instances = core.into_iter().map(|at| (instances[at], found.instances[at])).collect();
            }
        }
        let mut added = false;
        for (instance, scheme) in found.instances {
            added |= self.add_if_taken(run, instance, scheme);
        }
        found.unmatched.dedup();
        added = added || (!found.unmatched.is_empty() && self.send_form(run, Form::Eager, &found.unmatched)?);
        Ok((!added).then_some(reading))
    }

    /// Classifies the axioms that hold in a model, given the values of their conditions.
    fn judge(
        &mut self,
        run: &Run,
        conditions: impl Iterator<Item = Option<Term>>,
    ) -> Step<(Report, Result<Evidence, String>)> {
        let problem = &*run.problem;
        let active = conditions.map(|value| value != Some(Term::FALSE)).collect();
        self.prover.limit = WANTED.0;
        let report = Report::new(&problem.terms, &problem.extension, active, Some(&mut self.prover))?;
        let standing = match self.is_exhaustive(problem) {
            true => evidence::standing(problem, &report, &run.given, self.strict),
            false => Err(format!(
                "{} takes no quantifiers, and an axiom has a variable below no function",
                self.program().dialect.name()
            )),
        };
        Ok((report, standing))
    }

    /// Tries to make the model total. Returns nothing if the search has to go on.
    fn complete(
        &mut self,
        run: &mut Run,
        reading: Reading,
        report: &Report,
        standing: Result<Evidence, String>,
    ) -> Step<Option<Outcome>> {
        let problem = Arc::clone(&run.problem);
        let (terms, extension) = (&*problem.terms, &problem.extension);
        let mut structure = reading.structure;
        if run.ground.all.iter().any(|&term| structure.value(term).is_none()) {
            let composites: Vec<Term> =
                run.ground.all.iter().copied().filter(|&term| structure.value(term).is_none()).collect();
            let values = self.feed.session(&run.lane)?.values(&composites)?;
            composites.into_iter().zip(values).for_each(|(term, value)| structure.assign(terms, term, value));
            run.ground.all.iter().for_each(|&term| lazy::admit(terms, &mut structure, &run.ground, term));
        }
        let partial = report.partial(terms, extension, &run.ground, &structure, &problem.scope.declared);
        if let Ok(evidence) = standing {
            run.best = Some((evidence, Some(report.complete(terms, extension, &partial))));
        }
        let (time, rounds) = if run.best.is_some() { WANTED } else { NEEDED };
        let deadline = *run.deadline.get_or_insert(run.lane.used() + time);
        self.prover.limit = time / 2;
        let attempt = match problem.scope.unreadable {
            None => {
                report.attempt(terms, extension, &problem.scope.assertions, &partial, &mut self.prover, deadline)?
            }
            Some(_) => return Ok(standing.err().map(Outcome::Unknown)),
        };
        let Attempt { model, counterexamples, checked } = attempt;
        if checked {
            run.best = Some((Evidence::Checked, Some(model)));
            return Ok(Some(Outcome::Sat(Evidence::Checked)));
        }
        if run.refinements < rounds && run.lane.used() < deadline && !run.given.contains(&true) {
            let mut refinement = Refinement::new(&problem, &run.ground, &structure);
            counterexamples.iter().for_each(|(assertion, values)| refinement.add(*assertion, values));
            if self.refine(run, refinement) {
                return Ok(None);
            }
        }
        if let Some((evidence, _)) = run.best {
            return Ok(Some(Outcome::Sat(evidence)));
        }
        let can_escalate = self.program().dialect.takes_quantifiers() && !run.given.contains(&true);
        match evidence::foreign(&problem, report).filter(|_| can_escalate) {
            Some(given) => {
                for index in (0..given.len()).filter(|&index| given[index]) {
                    self.add(run, extension.schemes[index].axiom.formula(terms), index);
                }
                (run.given, run.wishes, run.deadline) = (given, Vec::new(), None);
                Ok(None)
            }
            None => Ok(standing.err().map(Outcome::Unknown)),
        }
    }

    /// Takes on the terms and instances of a refinement. Returns whether any was new.
    fn refine(&mut self, run: &mut Run, mut refinement: Refinement) -> bool {
        let problem = Arc::clone(&run.problem);
        let terms = &*problem.terms;
        refinement.cover_universes();
        let mut ground = run.ground.clone();
        refinement.new_terms.iter().for_each(|&term| ground.insert(terms, term, false));
        if ground.close(terms, &problem.extension).is_err() {
            return false;
        }
        let mut is_new = ground.all.len() > run.ground.all.len() || ground.derived.len() < run.ground.derived.len();
        for &(instance, scheme) in &refinement.instances {
            is_new |= self.add_if_taken(run, instance, scheme);
        }
        ground.all.iter().for_each(|&term| self.feed.watch(term));
        run.refinements += 1;
        let wish = refinement.wish(&ground, (run.refinements > 2).then_some(2 << (run.refinements / 12)));
        self.wish(run, &[wish]);
        (run.ground, run.is_complete) = (ground, false);
        is_new
    }
}

impl Problem {
    /// The number of eager instances.
    pub fn eager_count(&self) -> u128 {
        Eager::new(&self.terms, &self.extension, &self.ground).total(&self.extension.schemes)
    }
}
