//! Looks for a refutation of some assertions, whatever their patterns. What it returns has passed the gate, or is the
//! solver's own `unsat` on the user's text.

use super::copies::{self, Copy, Reach};
use super::exam::{Exam, SEARCH_SHARE, Step};
use super::outline::{ASSUMPTIONS, QuantifierId, Serial};
use super::run::{ASSERTION, Ending, Manner, Query, Run};
use super::uses::{self, Use};
use crate::claim;
use crate::directed::{self, Premise};
use crate::engine::{Engine, Outcome, Problem, Scope, Source, Tuning, Worker, core_among};
use crate::extension::Assertion;
use crate::gate::{Gate, Statement};
use crate::prepare::Prepared;
use crate::solver::{Dialect, Task, Work, work};
use crate::term::Term;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

#[derive(Clone, Copy, Debug)]
pub enum Method {
    Lazy,
    Directed,
    /// z3 under the script's options, with other patterns beside those of some axioms.
    Copies(Reach),
    Z3(Manner),
    Cvc5(Manner),
}

/// Methods in their order, each with its work in milliseconds.
pub type Schedule = &'static [(Method, usize)];

const fn fresh(options: &'static [(&'static str, &'static str)]) -> Manner {
    Manner { is_fresh: true, options, seed: None }
}

const MODELS: Method = Method::Z3(fresh(&[("smt.pull_nested_quantifiers", "true")]));
const SHALLOW: Method =
    Method::Z3(fresh(&[("auto_config", "false"), ("smt.qi.eager_threshold", "2"), ("smt.qi.lazy_threshold", "4")]));
const ENUMERATION: Method = Method::Cvc5(fresh(&[("full-saturate-quant", "true")]));

/// What is tried before the search for a counterexample, and what after it.
pub const FIRST: Schedule = &[(Method::Copies(Reach::Odd), 400), (MODELS, 200), (ENUMERATION, 400)];
pub const SECOND: Schedule = &[
    (Method::Copies(Reach::Idle), 300),
    (Method::Directed, 600),
    (Method::Lazy, 250),
    (Method::Copies(Reach::All), 300),
    (SHALLOW, 200),
];
/// For a proof that patterns can find.
pub const MATCHING: Schedule =
    &[(Method::Copies(Reach::Odd), 400), (Method::Copies(Reach::Idle), 300), (Method::Copies(Reach::All), 300)];
/// How often z3 starts anew on models with another seed, and with how much work. It finds one soon or never.
const RESTARTS: usize = 16;
const RESTART_WORK: usize = 200;
/// How often the copies are thinned out.
const THINNINGS: usize = 2;
pub const BRIEF: Schedule = &[(MODELS, 100), (ENUMERATION, 100), (Method::Directed, 100)];
/// For a few assertions that have been refuted with one more.
pub const TRIM: Schedule = &[(MODELS, 30), (ENUMERATION, 30), (Method::Directed, 50)];
/// For a few assertions whose instances are wanted.
const OWN: Schedule = &[(Method::Directed, 400), (Method::Lazy, 200)];

#[derive(Clone, Debug)]
pub struct Proof {
    /// The assertions that it needs, in their order.
    pub core: Vec<Serial>,
    /// Those among which it was found. Some may only have brought terms.
    among: Vec<Serial>,
    pub method: Method,
    copies: Vec<Copy>,
    /// The instances, if the gate has refuted just these.
    pub confirmed: Option<Vec<Use>>,
}

impl Proof {
    /// Its instances, or those of another proof from its core, and whether the gate has refuted them. There are none if
    /// they cannot be had.
    pub fn uses(&self, exam: &Exam) -> Step<(Vec<Use>, bool)> {
        let other = if self.confirmed.is_none() { find(exam, &self.core, OWN)? } else { None };
        match other.and_then(|other| other.confirmed).or_else(|| self.confirmed.clone()) {
            Some(uses) => Ok((uses, true)),
            None => Ok((self.own_uses(exam)?, false)),
        }
    }

    /// The axioms whose copies have had instances.
    pub fn copied(&self) -> Vec<QuantifierId> {
        self.copies.iter().map(|copy| copy.quantifier).collect()
    }

    /// The instances of this very proof, as far as the solver finds it again.
    pub fn own_uses(&self, exam: &Exam) -> Step<Vec<Use>> {
        let manner = match self.method {
            Method::Z3(manner) => manner,
            Method::Copies(_) => Manner::default(),
            _ => return Ok(self.confirmed.clone().unwrap_or_default()),
        };
        for only in [&self.core, &self.among] {
            let (options, limit) = (vec![("produce-proofs", "true".to_owned())], exam.share(SEARCH_SHARE));
            let query = Query { manner, options, only: Some(only), question: "(get-proof)", limit, ..Query::default() };
            let run = exam.run(&Query { work: Some(work::millis(1000)), copies: &self.copies, ..query })?;
            if run.ending == Ending::Unsat {
                return Ok(uses::of_z3(exam.outline, &run.response));
            }
        }
        Ok(Vec::new())
    }
}

/// The proof of a check that the solver proves as it is written.
pub fn of_solver(exam: &Exam) -> Step<Option<Proof>> {
    let own = Manner::default();
    let method = if exam.program.dialect == Dialect::Z3 { Method::Z3(own) } else { Method::Cvc5(own) };
    let has_axioms = exam.outline.quantifiers.iter().any(|quantifier| quantifier.is_universal);
    if has_axioms { attempt(exam, &exam.roles.all, method, 500) } else { Ok(None) }
}

pub fn find(exam: &Exam, among: &[Serial], schedule: &[(Method, usize)]) -> Step<Option<Proof>> {
    for &(method, millis) in schedule {
        if let Some(proof) = attempt(exam, among, method, millis)? {
            log::info!("diagnose: {method:?} refutes {} of {} assertions", proof.core.len(), among.len());
            return Ok(Some(proof));
        }
    }
    Ok(None)
}

/// The last resort, for as long as there is time.
pub fn by_restarts(exam: &Exam, among: &[Serial]) -> Step<Option<Proof>> {
    for seed in (1..=RESTARTS).filter(|_| exam.program.dialect == Dialect::Z3) {
        let manner = Manner { seed: Some(seed), ..fresh(&[("auto_config", "false")]) };
        let run = run_for_core(exam, among, manner, &[], RESTART_WORK)?;
        if run.ending != Ending::Timeout {
            return Ok(of_run(&run, among, Method::Z3(manner), Vec::new()));
        }
    }
    Ok(None)
}

fn attempt(exam: &Exam, among: &[Serial], method: Method, millis: usize) -> Step<Option<Proof>> {
    match (method, exam.program.dialect) {
        _ if exam.is_over() => Ok(None),
        (Method::Z3(manner), Dialect::Z3) | (Method::Cvc5(manner), Dialect::Cvc5) => {
            Ok(of_run(&run_for_core(exam, among, manner, &[], millis)?, among, method, Vec::new()))
        }
        (Method::Copies(reach), Dialect::Z3) => {
            let mut copies = copies::of(exam, reach);
            if copies.is_empty() {
                return Ok(None);
            }
            for _ in 0..=THINNINGS {
                let run = run_for_core(exam, among, Manner::default(), &copies, millis)?;
                if run.ending == Ending::Unsat {
                    copies.retain(|copy| run.copied.contains_key(&copy.quantifier));
                    return Ok(of_run(&run, among, method, copies));
                }
                if run.ending != Ending::Timeout || !copies::thin_out(&mut copies, &run) {
                    break;
                }
            }
            Ok(None)
        }
        (Method::Lazy | Method::Directed, _) => {
            exam.search(None, |task| by_instances(exam, among, method, work::millis(millis), task))
        }
        (Method::Z3(_) | Method::Cvc5(_) | Method::Copies(_), _) => Ok(None),
    }
}

fn run_for_core(exam: &Exam, among: &[Serial], manner: Manner, copies: &[Copy], millis: usize) -> Step<Run> {
    // z3 counts little of what matching costs it, so there is a limit on time too. It grows with that of the check.
    let (work, limit) = (Some(work::millis(millis)), exam.share((6000 / millis) as u32));
    let query = Query { manner, copies, only: Some(among), names_assertions: true, work, limit, ..Query::default() };
    exam.run(&Query { question: "(get-unsat-core)", ..query })
}

fn of_run(run: &Run, among: &[Serial], method: Method, copies: Vec<Copy>) -> Option<Proof> {
    if run.ending != Ending::Unsat || !run.response.trim_start().starts_with('(') || run.response.contains("(error") {
        return None;
    }
    let named = |word: &str| word.trim_matches('|').strip_prefix(ASSERTION)?.parse::<Serial>().ok();
    let needed = FxHashSet::from_iter(run.response.split(['(', ')', ' ', '\n']).filter_map(named));
    let core = among.iter().copied().filter(|serial| *serial == ASSUMPTIONS || needed.contains(serial)).collect();
    Some(Proof { core, among: among.to_vec(), method, copies, confirmed: None })
}

/// The position of an assertion. A definition has none, as it is always given.
fn serial(exam: &Exam, assertion: &Assertion) -> Option<Serial> {
    let Some(Statement::Asserted(serial)) = assertion.statement else { return None };
    Some(if exam.outline.command(serial).is_some() { serial } else { ASSUMPTIONS })
}

fn by_instances(exam: &Exam, among: &[Serial], method: Method, work: Work, task: &Arc<Task>) -> Step<Option<Proof>> {
    let (terms, whole, given) = (&exam.posed.terms, &exam.posed.scope, FxHashSet::from_iter(among));
    let mut scope = whole.clone();
    scope.assertions.retain(|assertion| serial(exam, assertion).is_none_or(|serial| given.contains(&serial)));
    scope.asserted = scope.assertions.len() - whole.definitions().len();
    let assertions = &scope.assertions;
    let premises = if matches!(method, Method::Lazy) {
        lazily(exam, scope.clone(), work, task)?
    } else {
        let mut search =
            directed::Search::new(terms, assertions, &Prepared::new(terms, assertions), exam.program, task)?;
        if search.run(work)? { search.core(|_| true, work)? } else { None }
    };
    let Some(premises) = premises else { return Ok(None) };
    let formulas = Vec::from_iter(premises.iter().map(|premise| (&assertions[premise.assertion], premise.formula)));
    let hints = claim::of_formulas(terms, assertions, &formulas);
    if Gate::new(exam.program).refutation(&whole.text, &hints, Some(work), task).is_err() {
        return Ok(None);
    }
    let needed = FxHashSet::from_iter(formulas.iter().filter_map(|(assertion, _)| serial(exam, assertion)));
    let core = among.iter().copied().filter(|serial| needed.contains(serial)).collect();
    Ok(Some(Proof {
        core,
        among: among.to_vec(),
        method,
        copies: Vec::new(),
        confirmed: Some(uses::of_hints(exam.outline, &hints)),
    }))
}

/// The formulas that the lazy engine needs for a refutation.
fn lazily(exam: &Exam, scope: Scope, work: Work, task: &Arc<Task>) -> Step<Option<Vec<Premise>>> {
    let terms = &exam.posed.terms;
    let Ok(problem) = Problem::new(terms, scope).map(Arc::new) else { return Ok(None) };
    let mut worker = Worker::new(terms, exam.program, Engine::Lazy, Tuning::new(&[]), true);
    if task.within(work, || worker.solve(&problem, task))? != Outcome::Unsat {
        return Ok(None);
    }
    let assertions = problem.scope.assertions.iter().enumerate();
    let index = FxHashMap::from_iter(assertions.clone().map(|(at, assertion)| (Arc::as_ptr(assertion), at)));
    let mut premises = Vec::from_iter(assertions.map(|(at, own)| Premise { assertion: at, formula: own.ground }));
    for (&formula, source) in worker.formulas() {
        if let Source::Assertion(assertion) = source {
            premises.extend(index.get(&Arc::as_ptr(assertion)).map(|&assertion| Premise { assertion, formula }));
        }
    }
    premises.retain(|premise| premise.formula != Term::TRUE);
    let lemmas = problem.extension.ground.iter().filter(|(origin, _)| origin.is_none()).map(|&(_, lemma)| lemma);
    let formulas = Vec::from_iter(premises.iter().map(|premise| premise.formula));
    let core = core_among(terms, exam.program, task, &Vec::from_iter(lemmas), &formulas)?;
    Ok(core.map(|core| core.into_iter().map(|at| premises[at].clone()).collect()))
}
