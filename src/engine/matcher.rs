//! Finds the local instances that a solver's model does not satisfy.

use super::pool::Pool;
use super::rounds::View;
use super::{AxiomId, Instances, Problem, Tuning};
use crate::extension::{Range, Symbol};
use crate::ground::candidate::{Candidate, admit};
use crate::instantiate::{Match, Query};
use crate::limits::LIMITS;
use crate::solver::{SolverError, Work};
use crate::term::{Op, OrderedSet, Sort, Term, Terms};
use rustc_hash::FxHashSet;
use std::cmp::Reverse;
use std::ops::ControlFlow;

/// The work of the join between two of its polls, and of making an instance.
const PER_POLL: Work = 2000;
pub const PER_INSTANCE: Work = 40;

/// One conjunct of an axiom, compiled.
struct Part {
    axiom: AxiomId,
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
    /// Instances that are false or have no value.
    pub instances: Instances,
    /// Axioms that cannot be matched against this model.
    pub unmatched: OrderedSet<AxiomId>,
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
                    axiom: AxiomId(index),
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

    /// The axioms that relate several numbers.
    pub fn costly_axioms(&self) -> impl Iterator<Item = AxiomId> {
        self.parts.iter().filter(|part| part.is_costly).map(|part| part.axiom)
    }

    /// Finds violated instances. If it finds none, every local instance is true in the model or `is_sent`, and
    /// `candidate` has every ground term admitted.
    pub fn violations(
        &self,
        view: View,
        is_sent: &dyn Fn(Term) -> bool,
        candidate: &mut Candidate,
    ) -> Result<Violations, SolverError> {
        let (terms, mut found) = (&*view.problem.terms, Violations::default());
        let stages =
            if self.late.is_empty() { &[Stage::Own][..] } else { &[Stage::Own, Stage::Matched, Stage::Ranged] };
        // The papers' `special-cases`: the matches of a wide axiom in which two variables are equal come first.
        let has_special_cases = self.tuning.special_cases && self.parts.iter().any(|part| part.is_wide);
        let passes = if has_special_cases { &[true, false][..] } else { &[false] };
        for &stage in stages {
            let all = self.ranked.iter().chain(&view.ground.all[self.ranked.len()..]);
            for &term in all.filter(|term| self.late.contains(term) == (stage != Stage::Own)) {
                if stage != Stage::Matched {
                    admit(terms, &mut candidate.structure, view.ground, term);
                } else if let Some(application) = Symbol::of(terms, term) {
                    candidate.structure.enter(term, application);
                }
            }
            for &is_special in passes {
                for part in &self.parts {
                    Pass { view, is_sent, candidate, is_special: is_special && part.is_wide }.run(part, &mut found)?;
                }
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

/// The matching of one part against a model.
struct Pass<'a> {
    view: View<'a>,
    is_sent: &'a dyn Fn(Term) -> bool,
    candidate: &'a Candidate,
    /// Whether only matches in which two variables have one value are taken.
    is_special: bool,
}

impl Pass<'_> {
    fn run(&self, part: &Part, found: &mut Violations) -> Result<(), SolverError> {
        let (View { problem, task, .. }, structure) = (self.view, &self.candidate.structure);
        let (terms, axiom) = (&*problem.terms, &problem[part.axiom].axiom);
        if structure.value(axiom.condition) == Some(Term::FALSE) {
            return Ok(());
        }
        if !part.is_exact || !self.candidate.is_exact {
            found.unmatched.insert(part.axiom);
            return Ok(());
        }
        let is_false = |symbol: Symbol| self.candidate.is_closed && symbol.is_base_predicate(terms);
        let (mut taken, mut pool) = (OrderedSet::default(), Pool::default());
        let mut poll = || {
            task.spend(PER_POLL);
            task.checkpoint().map_or_else(|error| ControlFlow::Break(Err(error)), ControlFlow::Continue)
        };
        let flow = part.query.run(terms, structure, &is_false, &mut poll, &mut |matched| {
            let has_room = self.take(part, matched, &mut taken, &mut pool);
            if has_room { ControlFlow::Continue(()) } else { ControlFlow::Break(Ok(())) }
        });
        flow.break_value().unwrap_or(Ok(()))?;
        let chosen = pool.select(terms, self.view.parts).into_iter().take(LIMITS.instances_per_round);
        taken.extend(chosen.map(|written| axiom.instance(terms, part.body, &part.query.vars, &written)));
        task.spend(PER_INSTANCE * taken.len() as Work);
        found.instances.extend(taken.into_iter().map(|instance| (instance, part.axiom)));
        Ok(())
    }

    /// Makes the instance for a match, or leaves the match to the pool. Returns whether there is room for more.
    fn take(&self, part: &Part, matched: Match, taken: &mut OrderedSet<Term>, pool: &mut Pool) -> bool {
        let (terms, scheme) = (&*self.view.problem.terms, &self.view.problem[part.axiom]);
        let Match { terms: written, values, falsified } = matched;
        if self.is_special && !(1..values.len()).any(|at| values[..at].contains(&values[at])) {
            return true;
        }
        let at_numbers = self.view.at_numbers && written.iter().all(|&term| is_bounded(terms, term));
        let written = if at_numbers { values } else { written };
        if part.is_costly && falsified {
            return pool.add(written, values);
        }
        // One term for each element keeps the atoms few. A number stays as the ground term has it, as it soon differs.
        let is_stable = scheme.trigger.ranged.iter().any(|&(_, range)| range == Range::Stable);
        let choose = |(&value, &term): (&Term, &Term)| match terms.op(value) {
            Op::Element(_) if !is_stable => self.candidate.structure.representative(terms, value).unwrap_or(term),
            _ => term,
        };
        let chosen: Vec<Term> = values.iter().zip(written).map(choose).collect();
        let instance = scheme.axiom.instance(terms, part.body, &part.query.vars, &chosen);
        if instance != Term::TRUE && (falsified || !(self.is_sent)(instance)) {
            taken.insert(instance);
        }
        taken.len() < LIMITS.instances_per_round
    }
}

/// Whether bounds on the integer constants leave an argument finitely many values. At any other, instances at numbers need not end.
pub fn is_bounded(terms: &Terms, argument: Term) -> bool {
    terms.subterms([argument]).into_iter().all(|part| {
        matches!(terms.op(part), Op::Add | Op::Sub | Op::Neg | Op::Mul)
            || terms.is_value(part)
            || is_integer_constant(terms, part)
    })
}

pub fn is_integer_constant(terms: &Terms, term: Term) -> bool {
    terms.sort(term) == Sort::INT && terms.uninterpreted(term).is_some() && terms.args(term).is_empty()
}
