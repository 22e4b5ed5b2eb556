//! Hears one opinion at a time.

use super::brief::{Brief, Library};
use super::contradiction::Contradiction;
use super::table::{AS_WRITTEN, Method, Opinion, PLAIN};
use super::{Answer, Refutation};
use crate::claim;
use crate::directed::{Premise, Search};
use crate::engine::{Engine, Outcome, Problem, Scope, Source, Stats, Stop, Tuning, Worker};
use crate::extension::Extension;
use crate::gate::hints::Proof;
use crate::gate::{Gate, Refusal, Refuted, Statement};
use crate::instantiate::GroundTerms;
use crate::limits::LIMITS;
use crate::prepare::{Equations, Macros, Prepared, Records};
use crate::smtlib::Features;
use crate::solver::{self, Program, Session, SolverError, Task, Work, work};
use crate::term::Sort;
use rustc_hash::FxHashSet;
use std::sync::Arc;

type Step<T> = Result<T, SolverError>;

/// The opinions of one panel on one check.
pub struct Hearing<'a> {
    brief: &'a Brief,
    program: &'a Program,
    gate: &'a mut Gate,
    task: &'a Arc<Task>,
    /// It goes on where it has stopped.
    directed: Option<Search<'a>>,
    /// The questions that were asked, each with its budget, or the most if more would not help.
    asked: Vec<(Method, Vec<usize>, Work)>,
}

impl<'a> Hearing<'a> {
    pub fn new(brief: &'a Brief, program: &'a Program, gate: &'a mut Gate, task: &'a Arc<Task>) -> Hearing<'a> {
        Hearing { brief, program, gate, task, directed: None, asked: Vec::new() }
    }

    /// Only the end of the task is an error. An opinion whose solver fails has given up.
    pub(super) fn hear(&mut self, opinion: &Opinion, budget: Work) -> Step<Answer> {
        let (brief, task) = (self.brief, self.task);
        task.checkpoint()?;
        let mut problem = brief.problem.clone();
        if opinion.method == Method::Rewritten {
            problem.run(&brief.terms, &Records);
            problem.run(&brief.terms, &Macros);
            problem.run(&brief.terms, &Equations);
            if problem.passes().is_empty() {
                return Ok(Answer::GaveUp);
            }
        }
        let problem = brief.prune(problem, opinion.axioms);
        debug_assert!(problem.carries().unsat);
        let chosen = problem.sources(0..problem.formulas.len());
        let is_same =
            |(method, assertions, _): &&(Method, Vec<usize>, Work)| *method == opinion.method && *assertions == chosen;
        match self.asked.iter().filter(is_same).map(|&(.., earlier)| earlier).max() {
            Some(Work::MAX) => return Ok(Answer::GaveUp),
            Some(earlier) if earlier >= budget && opinion.method != Method::Directed => return Ok(Answer::OutOfWork),
            _ => {}
        }
        task.progress.announce("opinions", opinion.name);
        let (before, since) = (task.work(), task.used());
        let result = match opinion.method {
            Method::Solver { .. } => self.by_solver(opinion.method, &chosen, budget),
            Method::Rewritten => self.rewritten(&problem, budget),
            Method::Lazy => self.lazy(&chosen, budget),
            Method::Directed => self.directed(budget),
        };
        let (spent, time) = (task.work() - before, task.used() - since);
        let outcome = result.as_ref().map(|found| if found.is_some() { "unsat" } else { "nothing" });
        log::debug!(
            "{}: {outcome:?} on {} assertions, with {spent} of {budget} work in {time:.2?}",
            opinion.name,
            chosen.len()
        );
        let is_spent = matches!(result, Err(SolverError::OutOfWork));
        if let Ok(Some(mut refutation)) = result {
            refutation.stats.by = Some(opinion.name);
            refutation.stats.solver = task.in_solver();
            refutation.stats.own = task.used().saturating_sub(task.in_solver());
            refutation.assertions.iter_mut().for_each(|at| *at = brief.indices[*at]);
            refutation.assertions.sort_unstable();
            refutation.asserted = brief.scope.asserted;
            return Ok(Answer::Refuted(Box::new(refutation)));
        }
        task.checkpoint()?;
        self.asked.push((opinion.method, chosen, if is_spent { budget } else { Work::MAX }));
        Ok(if is_spent { Answer::OutOfWork } else { Answer::GaveUp })
    }

    /// The gate's own solver does the search, so its `unsat` needs no second run.
    fn whole(&mut self, options: Vec<(String, String)>, chosen: &[usize], budget: Work) -> Step<Option<Refuted>> {
        let proof = claim::of_whole(chosen.iter().map(|&at| &*self.brief.assertions[at]), options);
        passed(self.gate.refutation(&self.brief.scope.text, &proof, Some(budget), self.task))
    }

    /// `whole`, for the assertions that it needs.
    fn core(&mut self, method: Method, chosen: &[usize], budget: Work) -> Step<Option<Vec<usize>>> {
        let Some(mut options) = method.options(self.program.dialect) else { return Ok(None) };
        options.push(("produce-unsat-cores".to_owned(), "true".to_owned()));
        let refuted = match self.whole(options, chosen, budget) {
            Ok(None) | Err(SolverError::OutOfWork) => return Ok(None),
            result => result?,
        };
        let needed = FxHashSet::from_iter(refuted.into_iter().flat_map(|refuted| refuted.statements));
        let is_needed = |&at: &usize| self.brief.assertions[at].statement.is_some_and(|own| needed.contains(&own));
        Ok(Some(chosen.iter().copied().filter(is_needed).collect()))
    }

    fn by_solver(&mut self, method: Method, chosen: &[usize], budget: Work) -> Step<Option<Refutation>> {
        let Some(options) = method.options(self.program.dialect) else { return Ok(None) };
        let Some(refuted) = self.whole(options.clone(), chosen, budget)? else { return Ok(None) };
        let mut refutation =
            Refutation { certificate: refuted.certificate, assertions: chosen.to_vec(), options, ..Default::default() };
        for (at, assertion) in self.brief.assertions.iter().enumerate() {
            if let (Some(Statement::Asserted(serial)), false) = (assertion.statement, chosen.contains(&at)) {
                refutation.left_out.push(serial);
            }
        }
        let Brief { wishes, library, .. } = self.brief;
        let has_library = chosen.iter().any(|&at| library[at]);
        if has_library || wishes.core {
            // Keeping track of the assertions changes the search, so it gets more work.
            if let Ok(Some(core)) = self.core(method, chosen, 2 * budget) {
                refutation.assertions = core;
            } else if has_library && wishes.library == Library::NoProof {
                return Err(SolverError::OutOfWork);
            }
        }
        if has_library {
            let core = &refutation.assertions;
            refutation.contradiction = wishes.library.settle(self.refute_library(core, method, budget))?;
            if refutation.contradiction.is_none() && core.iter().all(|&at| library[at]) {
                refutation.contradiction = Some(self.contradiction(core));
            }
        }
        Ok(Some(refutation))
    }

    /// The contradiction among the library's part of some assertions, if one is found. The others only lend their terms.
    pub fn refute_library(&mut self, chosen: &[usize], method: Method, budget: Work) -> Step<Option<Contradiction>> {
        let brief = self.brief;
        let library = Vec::from_iter(chosen.iter().copied().filter(|&at| brief.library[at]));
        if library.is_empty() {
            return Ok(None);
        }
        let found = self.directed_on(chosen, budget)?.and_then(|refutation| refutation.contradiction);
        if found.is_some() {
            return Ok(found);
        }
        Ok(self.core(method, &library, budget)?.map(|core| self.contradiction(&core)))
    }

    fn contradiction(&self, core: &[usize]) -> Contradiction {
        let mut assertions = Vec::from_iter(core.iter().map(|&at| self.brief.indices[at]));
        assertions.sort_unstable();
        Contradiction { assertions }
    }

    /// A refutation of the rewritten formulas is none of the user's text, but it tells which assertions to try.
    fn rewritten(&mut self, problem: &Prepared, budget: Work) -> Step<Option<Refutation>> {
        let terms = &self.brief.terms;
        let mut session = Session::start(terms, self.program, self.task)?;
        let options = PLAIN.options(self.program.dialect).unwrap_or_default();
        let options = String::from_iter(options.iter().map(|(name, value)| format!("(set-option :{name} {value})")));
        let features = Features { other: true, ..Features::default() };
        session.begin(features, &format!("(set-option :produce-unsat-assumptions true){options}"));
        let mut switches = Vec::new();
        for formula in &problem.formulas {
            switches.push(terms.fresh_constant("uses", Sort::BOOL));
            session.assert(terms.implies(switches[switches.len() - 1], formula.term));
        }
        if session.check_within(&switches, Some(budget))? != solver::Answer::Unsat {
            return Ok(None);
        }
        let needed = FxHashSet::from_iter(session.core(&switches)?);
        let chosen = problem.sources((0..switches.len()).filter(|&at| needed.contains(&switches[at])));
        match self.by_solver(PLAIN, &chosen, 2 * budget) {
            Ok(None) | Err(SolverError::OutOfWork) => self.directed_on(&chosen, 2 * budget),
            result => result,
        }
    }

    fn lazy(&mut self, chosen: &[usize], budget: Work) -> Step<Option<Refutation>> {
        let (brief, task, terms) = (self.brief, self.task, &self.brief.terms);
        // For `unsat`, any part of the assertions and of the closure will do. It bars `sat`.
        let unreadable = Some((brief.scope.text.line, "assertions were left out".to_owned()));
        let scope = Scope { assertions: brief.pick(chosen), asserted: chosen.len(), unreadable, ..brief.scope.clone() };
        let extension = Arc::new(Extension::new(terms, &scope.assertions));
        let Ok(ground) = GroundTerms::partial(terms, &extension, LIMITS.opinion_closure_terms) else { return Ok(None) };
        let problem = Arc::new(Problem { terms: Arc::clone(terms), scope, extension, ground });
        let mut worker = Worker::new(terms, self.program, Engine::Lazy, Tuning::new(&[]), true);
        match task.within(budget, || (worker.solve(&problem, task), task.work_left())) {
            (Ok(Outcome::Unsat), _) => {}
            (Ok(Outcome::Unknown(Stop::OutOfWork)), _) | (_, Some(0)) => return Err(SolverError::OutOfWork),
            (result, _) => return result.map(|_| None),
        }
        // Its instances are then refuted again, which leaves the few that are needed.
        let index = |source: &Source| match source {
            Source::Assertion(own) => chosen.iter().copied().find(|&at| Arc::ptr_eq(own, &brief.assertions[at])),
            _ => None,
        };
        let facts = chosen.iter().map(|&at| (at, brief.assertions[at].ground));
        let instances = worker.formulas().iter().filter_map(|(&formula, source)| Some((index(source)?, formula)));
        let premises = Vec::from_iter(facts.chain(instances).map(|(at, formula)| Premise { assertion: at, formula }));
        let mut core = |is_allowed: &dyn Fn(usize) -> bool| {
            let among = Vec::from_iter(premises.iter().filter(|premise| is_allowed(premise.assertion)));
            let formulas = Vec::from_iter(among.iter().map(|premise| premise.formula));
            let core = crate::engine::core_among(terms, self.program, task, &[], &formulas)?;
            Ok(core.map(|core| core.into_iter().map(|at| among[at].clone()).collect()))
        };
        let stats = worker.stats();
        Ok(self.conclude(&mut core)?.map(|refutation| Refutation { stats, ..refutation }))
    }

    fn directed(&mut self, budget: Work) -> Step<Option<Refutation>> {
        let Brief { terms, assertions, problem, .. } = self.brief;
        let mut search = match self.directed.take() {
            Some(search) => search,
            None => Search::new(terms, assertions, problem, self.program, self.task)?,
        };
        let result = self.pursue(&mut search, &Vec::from_iter(0..assertions.len()), budget);
        self.directed = Some(search);
        result
    }

    /// The same search on some of the assertions.
    fn directed_on(&mut self, chosen: &[usize], budget: Work) -> Step<Option<Refutation>> {
        let (terms, assertions) = (&self.brief.terms, self.brief.pick(chosen));
        let mut search = Search::new(terms, &assertions, &Prepared::new(terms, &assertions), self.program, self.task)?;
        match self.pursue(&mut search, chosen, budget) {
            Err(SolverError::OutOfWork | SolverError::Rejected(_)) => Ok(None),
            result => result,
        }
    }

    /// `chosen` are the assertions of the search.
    fn pursue(&mut self, search: &mut Search, chosen: &[usize], budget: Work) -> Step<Option<Refutation>> {
        if !search.run(budget)? {
            return Ok(None);
        }
        let stats = Stats { rounds: search.rounds, instances: search.instance_count(), ..Stats::default() };
        let mut core = |is_allowed: &dyn Fn(usize) -> bool| {
            let core = search.core(|at| is_allowed(chosen[at]), budget.max(work::millis(LIMITS.gate_work)))?;
            let renumber = |premise: Premise| Premise { assertion: chosen[premise.assertion], ..premise };
            Ok(core.map(|core| core.into_iter().map(renumber).collect()))
        };
        Ok(self.conclude(&mut core)?.map(|refutation| Refutation { stats, ..refutation }))
    }

    /// The gate's solver has the hard operators that the search has taken as uninterpreted. Where it is slow, it is
    /// asked to leave their terms as they are, so that congruence applies.
    fn confirm(&mut self, mut proof: Proof) -> Step<Option<Refuted>> {
        let (short, long) = (work::millis(LIMITS.opinion_least_work), work::millis(LIMITS.gate_work));
        let mut attempts = vec![(None, long)];
        if let Some(options) = AS_WRITTEN.options(self.program.dialect) {
            attempts = vec![(None, short), (Some(options), long / 4), (None, long)];
        }
        for (options, budget) in attempts {
            proof.options = options;
            match passed(self.gate.refutation(&self.brief.scope.text, &proof, Some(budget), self.task)) {
                Ok(None) | Err(SolverError::OutOfWork) => {}
                result => return result,
            }
        }
        Ok(None)
    }

    /// Puts formulas that contradict each other before the gate. `core` gives those that are needed, if the ones from
    /// the assertions that it is allowed suffice.
    fn conclude(&mut self, core: &mut Core) -> Step<Option<Refutation>> {
        let brief = self.brief;
        let Some(premises) = core(&|_| true)? else { return Ok(None) };
        let formulas =
            Vec::from_iter(premises.iter().map(|premise| (&brief.assertions[premise.assertion], premise.formula)));
        let proof = claim::of_formulas(&brief.terms, &brief.assertions, &formulas);
        let Some(refuted) = self.confirm(proof)? else {
            log::debug!("the gate does not confirm {} formulas", premises.len());
            return Ok(None);
        };
        let mut refutation = Refutation {
            certificate: refuted.certificate,
            assertions: Contradiction::of_premises(premises.clone()).assertions,
            formulas: premises.iter().map(|premise| premise.formula).collect(),
            ..Refutation::default()
        };
        let of_library = if premises.iter().all(|premise| brief.library[premise.assertion]) {
            Some(premises)
        } else if premises.iter().any(|premise| brief.library[premise.assertion]) {
            // A core may have the goal by chance.
            brief.wishes.library.settle(core(&|at| brief.library[at]))?
        } else {
            None
        };
        if let Some(mut premises) = of_library {
            premises.iter_mut().for_each(|premise| premise.assertion = brief.indices[premise.assertion]);
            refutation.contradiction = Some(Contradiction::of_premises(premises));
        }
        Ok(Some(refutation))
    }
}

type Core<'a> = dyn FnMut(&dyn Fn(usize) -> bool) -> Step<Option<Vec<Premise>>> + 'a;

fn passed(result: Result<Refuted, Refusal>) -> Step<Option<Refuted>> {
    match result {
        Ok(refuted) => Ok(Some(refuted)),
        Err(Refusal::Solver(error)) => Err(error),
        Err(Refusal::Unconfirmed(_)) => Ok(None),
        Err(refusal) => Err(SolverError::Rejected(refusal.to_string())),
    }
}
