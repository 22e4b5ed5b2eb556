//! Finds the local instances that a solver's model does not satisfy.

use super::candidate::{Candidate, admit};
use super::pool::Pool;
use super::{Problem, Tuning, small};
use crate::extension::{Range, Symbol};
use crate::instantiate::{Eager, GroundTerms, Match, Query};
use crate::limits::LIMITS;
use crate::solver::{SolverError, Task, Work};
use crate::term::{Number, Op, OrderedMap, OrderedSet, Sort, Term, Terms};
use rustc_hash::FxHashSet;
use std::cmp::Reverse;
use std::ops::ControlFlow;

/// The work of the join between two of its polls, and of making an instance.
const PER_POLL: Work = 2000;
const PER_INSTANCE: Work = 40;

/// One conjunct of an axiom, compiled.
struct Part {
    scheme: usize,
    body: Term,
    query: Query,
    /// Whether the query can be run on a model at all.
    is_exact: bool,
    is_wide: bool,
    /// Whether it relates several numbers, so that each instance gives the solver new comparisons to decide.
    is_costly: bool,
}

/// What a model lacks.
#[derive(Default)]
pub struct Violations {
    /// Instances that are false or have no value, each with its axiom.
    pub instances: OrderedMap<Term, usize>,
    /// Axioms that cannot be matched against this model.
    pub unmatched: Vec<usize>,
}

/// What a solver has been given.
pub struct Sent<'a> {
    pub has: &'a dyn Fn(Term) -> bool,
    pub parts: &'a OrderedSet<Term>,
}

/// The terms that the matcher uses. It goes on to the next stage only if it finds no violated instance.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Own,
    /// Triggers match the late terms too. Their axioms mostly make them equal to known elements.
    Matched,
    /// Variables range over them.
    Ranged,
}

pub struct Matcher {
    parts: Vec<Part>,
    tuning: Tuning,
    /// The Psi-terms that wait until a model satisfies the instances at all other terms.
    late: FxHashSet<Term>,
    /// The problem's ground terms, in the order of admission. A run's further terms come after them.
    ranked: Vec<Term>,
}

/// The axioms with one instance for each ground term, if those are not too many.
pub fn linear_schemes(problem: &Problem, ground: &GroundTerms) -> Vec<usize> {
    let schemes = &problem.extension.schemes;
    let is_linear = |index: &usize| {
        let axiom = &schemes[*index].axiom;
        axiom.pattern.is_empty() && axiom.vars.len() == 1
    };
    let linear: Vec<usize> = (0..schemes.len()).filter(is_linear).collect();
    let eager = Eager::new(&problem.terms, &problem.extension, ground);
    if eager.total(linear.iter().map(|&index| &schemes[index])) <= LIMITS.linear_instances as u128 {
        linear
    } else {
        Vec::new()
    }
}

/// By default these are the Psi-terms that may be new elements, and the terms above them. Most refutations need none,
/// and each one multiplies the instances of the axioms that range over its sort.
fn late_terms(problem: &Problem, staging: Option<bool>) -> FxHashSet<Term> {
    let (terms, mut late) = (&*problem.terms, FxHashSet::default());
    for &term in &problem.ground.all[problem.ground.original..] {
        if staging.unwrap_or_else(|| {
            terms.is_declared(terms.sort(term)) || terms.args(term).iter().any(|arg| late.contains(arg))
        }) {
            late.insert(term);
        }
    }
    late
}

/// The ground terms, shallow and much-used ones first. An instance names an element by the first term that has it, and
/// should not depend on the order of the assertions.
fn ranked(problem: &Problem) -> Vec<Term> {
    let terms = &*problem.terms;
    let all: OrderedSet<Term> = problem.ground.all.iter().copied().collect();
    let (mut depths, mut uses) = (vec![0_usize; all.len()], vec![0_usize; all.len()]);
    for (at, &term) in all.iter().enumerate() {
        for arg in terms.args(term).iter().filter_map(|arg| all.get_index_of(arg)) {
            depths[at] = depths[at].max(depths[arg] + 1);
            uses[arg] += 1;
        }
    }
    let mut order: Vec<usize> = (0..all.len()).collect();
    order.sort_by_key(|&at| (depths[at], Reverse(uses[at])));
    order.into_iter().map(|at| all[at]).collect()
}

impl Matcher {
    pub fn new(problem: &Problem, tuning: Tuning) -> Matcher {
        let terms = &*problem.terms;
        let mut parts = Vec::new();
        for (index, scheme) in problem.extension.schemes.iter().enumerate() {
            for body in terms.operands(Op::And, scheme.axiom.body) {
                let query = Query::new(terms, &scheme.trigger, &disjuncts(terms, body));
                let count =
                    |test: &dyn Fn(Sort) -> bool| query.vars.iter().filter(|&&var| test(terms.sort(var))).count();
                let is_wide = query.vars.iter().any(|&var| count(&|sort| sort == terms.sort(var)) >= LIMITS.wide_axiom);
                let is_costly = count(&Sort::is_numeric) > 1 && scheme.trigger.atoms.len() > 1;
                parts.push(Part {
                    scheme: index,
                    body,
                    is_exact: query.compares_exactly(terms),
                    is_wide,
                    is_costly,
                    query,
                });
            }
        }
        Matcher { parts, tuning, late: late_terms(problem, tuning.staging), ranked: ranked(problem) }
    }

    /// Formulas that make the numeric functions under costly axioms the identity, or its negation, at their ground
    /// terms. Where the ground part allows that, one check does the work of many rounds.
    pub fn shortcuts(&self, problem: &Problem) -> Vec<Term> {
        let (terms, extension) = (&*problem.terms, &problem.extension);
        let atoms = self
            .parts
            .iter()
            .filter(|part| part.is_costly)
            .flat_map(|part| &extension.schemes[part.scheme].trigger.atoms);
        let symbols: OrderedSet<Symbol> = atoms.map(|atom| atom.symbol).collect();
        let applications = symbols.iter().flat_map(|&symbol| problem.ground.applications(symbol));
        let pairs: Vec<(Term, Term)> = (applications.filter_map(|&term| match Symbol::of(terms, term)?.1 {
            &[arg] => Some((term, terms.widen(arg, terms.sort(term)))),
            _ => None,
        }))
        .filter(|&(term, arg)| terms.sort(term).is_numeric() && terms.sort(term) == terms.sort(arg))
        .collect();
        let line = |slope: Number| terms.and(pairs.iter().map(|&(term, arg)| terms.eq(term, terms.scale(&slope, arg))));
        if pairs.len() < LIMITS.identity_terms { Vec::new() } else { vec![line(Number::NEG_ONE), line(Number::ONE)] }
    }

    /// Finds violated instances. If it finds none, every local instance is true in the model or already with the
    /// solver, and `candidate` has every ground term admitted. With `at_numbers`, a variable is replaced by the model's
    /// number, and not by the term that has it.
    pub fn violations(
        &self,
        problem: &Problem,
        ground: &GroundTerms,
        sent: &Sent,
        candidate: &mut Candidate,
        task: &Task,
        at_numbers: bool,
    ) -> Result<Violations, SolverError> {
        let terms = &*problem.terms;
        let mut found = Violations::default();
        let stages =
            if self.late.is_empty() { &[Stage::Own][..] } else { &[Stage::Own, Stage::Matched, Stage::Ranged] };
        for &stage in stages {
            let all = self.ranked.iter().chain(&ground.all[self.ranked.len()..]);
            for &term in all.filter(|term| self.late.contains(term) == (stage != Stage::Own)) {
                match stage {
                    Stage::Matched => Symbol::of(terms, term)
                        .into_iter()
                        .for_each(|application| candidate.structure.enter(term, application)),
                    Stage::Own | Stage::Ranged => admit(terms, &mut candidate.structure, ground, term),
                }
            }
            let search = Search { problem, sent, candidate, task, at_numbers };
            let has_special_cases = self.tuning.special_cases && self.parts.iter().any(|part| part.is_wide);
            for special in has_special_cases.then_some(true).into_iter().chain([false]) {
                self.parts.iter().try_for_each(|part| search.part(part, special && part.is_wide, &mut found))?;
                if !found.instances.is_empty() {
                    return Ok(found);
                }
            }
        }
        Ok(found)
    }
}

fn disjuncts(terms: &Terms, formula: Term) -> Vec<Term> {
    let (mut found, mut seen, mut todo) = (Vec::new(), FxHashSet::default(), vec![formula]);
    while let Some(formula) = todo.pop() {
        let (atom, positive) = terms.literal(formula);
        match (terms.op(atom), positive, terms.args(atom)) {
            _ if !seen.insert(formula) => {}
            (Op::Or, true, args) => todo.extend(args.iter().rev()),
            (Op::And, false, args) => todo.extend(args.iter().rev().map(|&arg| terms.not(arg))),
            (Op::Implies, true, &[premise, conclusion]) => todo.extend([conclusion, terms.not(premise)]),
            _ => found.push(formula),
        }
    }
    found
}

struct Search<'a> {
    problem: &'a Problem,
    sent: &'a Sent<'a>,
    candidate: &'a Candidate,
    task: &'a Task,
    at_numbers: bool,
}

impl Search<'_> {
    /// With `special`, only matches in which two variables have one value are taken.
    fn part(&self, part: &Part, special: bool, found: &mut Violations) -> Result<(), SolverError> {
        let (terms, structure) = (&*self.problem.terms, &self.candidate.structure);
        let axiom = &self.problem.extension.schemes[part.scheme].axiom;
        if structure.value(axiom.condition) == Some(Term::FALSE) {
            return Ok(());
        }
        if !part.is_exact || !self.candidate.is_exact {
            found.unmatched.push(part.scheme);
            return Ok(());
        }
        let is_false = |symbol: Symbol| self.candidate.is_closed && symbol.is_base_predicate(terms);
        let is_stable =
            self.problem.extension.schemes[part.scheme].trigger.ranged.iter().any(|&(_, range)| range == Range::Stable);
        let mut taken = OrderedSet::default();
        let mut pool = Pool::default();
        let mut poll = || {
            self.task.spend(PER_POLL);
            self.task.checkpoint().map_or_else(|error| ControlFlow::Break(Err(error)), ControlFlow::Continue)
        };
        let flow = part.query.run(
            terms,
            structure,
            &is_false,
            &mut poll,
            &mut |Match { terms: written, values, falsified }| {
                if special && !(1..values.len()).any(|at| values[..at].contains(&values[at])) {
                    return ControlFlow::Continue(());
                }
                let is_bounded = || written.iter().all(|&term| small::is_bounded(terms, term));
                let written = if self.at_numbers && is_bounded() { values } else { written };
                if part.is_costly && falsified {
                    return if pool.add(written, values) {
                        ControlFlow::Continue(())
                    } else {
                        ControlFlow::Break(Ok(()))
                    };
                }
                // One term for each element keeps the atoms few. A number stays as the ground term has it, as it soon differs.
                let choose = |(&value, &term): (&Term, &Term)| match terms.op(value) {
                    Op::Element(_) if !is_stable => structure.representative(terms, value).unwrap_or(term),
                    _ => term,
                };
                let instance = axiom.instance(
                    terms,
                    part.body,
                    &part.query.vars,
                    &values.iter().zip(written).map(choose).collect::<Vec<Term>>(),
                );
                if instance != Term::TRUE && (falsified || !(self.sent.has)(instance)) {
                    taken.insert(instance);
                }
                if taken.len() < LIMITS.instances_per_round {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(Ok(()))
                }
            },
        );
        flow.break_value().unwrap_or(Ok(()))?;
        let chosen = pool.select(terms, self.sent.parts).into_iter().take(LIMITS.instances_per_round);
        taken.extend(chosen.map(|written| axiom.instance(terms, part.body, &part.query.vars, &written)));
        self.task.spend(PER_INSTANCE * taken.len() as Work);
        found.instances.extend(taken.into_iter().map(|instance| (instance, part.scheme)));
        Ok(())
    }
}
