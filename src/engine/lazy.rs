//! Reads a solver's model, and finds the local instances that it does not satisfy.

use super::feed::Feed;
use super::reading::Reading;
use super::tuning::knob;
use super::{Problem, Tuning};
use crate::extension::{Axiom, Range, Scheme, Symbol};
use crate::instantiate::{GroundTerms, Match, Query, Structure};
use crate::solver::{Lane, SolverError};
use crate::term::{Op, OrderedMap, OrderedSet, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::ControlFlow;
use std::sync::Arc;

/// From this many variables on, an axiom waits until the narrower ones are satisfied.
const WIDE: usize = 4;

/// One conjunct of an axiom, compiled.
struct Part {
    scheme: usize,
    body: Term,
    query: Query,
    /// Whether the query can be run on a model at all.
    is_exact: bool,
    /// The number of variables that multiply its instances.
    width: usize,
}

/// What a model lacks.
#[derive(Default)]
pub struct Violations {
    /// Instances that are false or have no value, each with its axiom.
    pub instances: OrderedMap<Term, usize>,
    /// Axioms that cannot be matched against this model.
    pub unmatched: Vec<usize>,
}

pub struct Matcher {
    parts: Vec<Part>,
    tuning: Tuning,
    /// For each ground term of the problem, whether it occurs outside of dummy assertions.
    own: FxHashSet<Term>,
    /// The ground formulas other than dummy assertions.
    pub goal: Vec<Term>,
}

/// Lets triggers match a ground term, and variables range over it.
pub fn admit(terms: &Terms, structure: &mut Structure, ground: &GroundTerms, term: Term) {
    Symbol::of(terms, term).into_iter().for_each(|application| structure.enter(term, application));
    structure.offer(terms, term, Range::Terms);
    if !ground.derived.contains(&term) {
        structure.offer(terms, term, Range::Given);
    }
}

impl Matcher {
    pub fn new(problem: &Problem, tuning: Tuning) -> Matcher {
        let (terms, extension) = (&*problem.terms, &problem.extension);
        let mut parts = Vec::new();
        for (index, scheme) in extension.schemes.iter().enumerate() {
            let clauses = &scheme.axiom.clauses;
            let conjuncts: Vec<Vec<Term>> = match clauses.len() <= knob("CNF", 1) {
                true => clauses.clone(),
                false => {
                    terms.operands(Op::And, scheme.axiom.body).into_iter().map(|part| disjuncts(terms, part)).collect()
                }
            };
            for literals in conjuncts {
                let query = Query::new(terms, &scheme.trigger, &literals);
                let (is_exact, width) = (query.compares_exactly(terms), width(terms, scheme, &query.vars));
                parts.push(Part { scheme: index, body: terms.or(literals), query, is_exact, width });
            }
        }
        // A dummy assertion states an atom of a predicate that nothing else speaks of.
        let conjuncts: Vec<Term> =
            extension.ground.iter().flat_map(|&(_, formula)| terms.operands(Op::And, formula)).collect();
        let (facts, others): (Vec<Term>, Vec<Term>) =
            conjuncts.iter().partition(|&&formula| Symbol::of(terms, formula).is_some());
        let bodies = extension.schemes.iter().flat_map(|scheme| [scheme.axiom.body, scheme.axiom.condition]);
        let inside = facts.iter().flat_map(|&fact| terms.args(fact)).copied();
        let used: FxHashSet<Op> =
            terms.subterms(others.iter().copied().chain(bodies).chain(inside)).iter().map(|&t| terms.op(t)).collect();
        let goal: Vec<Term> = facts.into_iter().filter(|&fact| used.contains(&terms.op(fact))).chain(others).collect();
        let in_axioms = extension.schemes.iter().map(|scheme| scheme.axiom.body);
        let own = terms.subterms(goal.iter().copied().chain(in_axioms)).into_iter().collect();
        Matcher { parts, tuning, own, goal }
    }

    /// Finds violated instances, with the most promising terms and axioms first. If it finds none, every local
    /// instance is true in the model or already with the solver, and `reading` has every ground term admitted.
    pub fn violations(
        &self,
        problem: &Problem,
        ground: &GroundTerms,
        feed: &Feed,
        reading: &mut Reading,
        lane: &Lane,
    ) -> Result<Violations, SolverError> {
        let terms = &*problem.terms;
        let mut stages: Vec<Vec<Term>> = Vec::new();
        if knob("REL", 1) > 0 {
            let is_active = |axiom: &&Axiom| reading.structure.value(axiom.condition) != Some(Term::FALSE);
            let active = problem.extension.schemes.iter().map(|scheme| &scheme.axiom).filter(is_active);
            let in_axioms = terms.subterms(active.map(|axiom| axiom.body));
            stages.push(ground.all.iter().copied().filter(|term| reading.relevant.contains(term) || in_axioms.contains(term)).collect());
        }
        if self.tuning.staging {
            stages.push(ground.all.iter().copied().filter(|term| self.own.contains(term)).collect());
        }
        stages.push(ground.all.iter().copied().collect());
        let last = stages.len() - 1;
        let mut found = Violations::default();
        let mut admitted = FxHashSet::default();
        for (number, stage) in stages.into_iter().enumerate() {
            for term in stage.into_iter().filter(|&term| admitted.insert(term)) {
                admit(terms, &mut reading.structure, ground, term);
            }
            let search = Search {
                problem,
                feed,
                reading,
                lane,
                
                is_last: number == last,
            };
            let wide = knob("WIDE", WIDE);
            let narrow = |part: &&Part| part.width < wide;
            for (parts, special) in [(self.parts.iter().filter(narrow).collect::<Vec<_>>(), false)]
                .into_iter()
                .chain(
                    self.tuning.special_cases.then(|| (self.parts.iter().filter(|part| !narrow(part)).collect(), true)),
                )
                .chain([(self.parts.iter().filter(|part| !narrow(part)).collect(), false)])
            {
                for part in parts {
                    search.part(part, special, &mut found)?;
                }
                if found.instances.len() >= knob("MIN", 1) {
                    if knob("TRACE", 0) > 0 {
                        let mut by: OrderedMap<u32, usize> = Default::default();
                        for s in found.instances.values() { *by.entry(problem.extension.schemes[*s].axiom.line).or_default() += 1; }
                        let sorts: OrderedSet<Sort> = ground.all.iter().map(|&t| terms.sort(t)).collect();
                        let sizes: Vec<usize> = sorts.iter().map(|&s| reading.structure.domain(terms, s, Range::Terms).len()).collect();
                        eprintln!("t={:.3} s={:.3} stage {number} n={} total={} dom={sizes:?} {by:?}", lane.used().as_secs_f64(), lane.in_solver().as_secs_f64(), found.instances.len(), feed.formulas.len());
                    }
                    return Ok(found);
                }
            }
        }
        Ok(found)
    }
}

fn disjuncts(terms: &Terms, formula: Term) -> Vec<Term> {
    let mut found = OrderedSet::default();
    let mut todo = vec![formula];
    let mut seen = FxHashSet::default();
    while let Some(formula) = todo.pop() {
        let (atom, positive) = terms.literal(formula);
        match (terms.op(atom), positive, terms.args(atom)) {
            _ if !seen.insert(formula) => {}
            (Op::Or, true, args) => todo.extend(args.iter().rev()),
            (Op::And, false, args) => todo.extend(args.iter().rev().map(|&arg| terms.not(arg))),
            (Op::Implies, true, &[premise, conclusion]) => todo.extend([conclusion, terms.not(premise)]),
            _ => drop(found.insert(formula)),
        }
    }
    found.into_iter().collect()
}

/// The most variables of one sort.
fn width(terms: &Terms, _scheme: &Scheme, vars: &[Term]) -> usize {
    vars.iter()
        .map(|&var| vars.iter().filter(|&&other| terms.sort(other) == terms.sort(var)).count())
        .max()
        .unwrap_or(0)
}

struct Search<'a> {
    problem: &'a Problem,
    feed: &'a Feed,
    reading: &'a Reading,
    lane: &'a Lane,
    is_last: bool,
}

impl Search<'_> {
    fn part(&self, part: &Part, special: bool, found: &mut Violations) -> Result<(), SolverError> {
        let (terms, structure) = (&*self.problem.terms, &self.reading.structure);
        let axiom = &self.problem.extension.schemes[part.scheme].axiom;
        if structure.value(axiom.condition) == Some(Term::FALSE)
        {
            return Ok(());
        }
        if !part.is_exact || !self.reading.is_exact {
            found.unmatched.extend(self.is_last.then_some(part.scheme));
            return Ok(());
        }
        let is_false = |symbol: Symbol| self.reading.is_closed && symbol.is_base_predicate(terms);
        let rep = knob("REP", 0);
        let (limit, mut taken) = (knob("CAP", 200), 0);
        let mut poll =
            || self.lane.checkpoint().map_or_else(|error| ControlFlow::Break(Err(error)), ControlFlow::Continue);
        let flow = part.query.run(
            terms,
            structure,
            &is_false,
            &mut poll,
            &mut |Match { terms: chosen, values, falsified }| {
                if special && !(1..values.len()).any(|at| values[..at].contains(&values[at])) {
                    return ControlFlow::Continue(());
                }
                let reps: Vec<Term> = values.iter().zip(chosen).map(|(&value, &term)| structure.representative(terms, value).filter(|_| rep > 0).unwrap_or(term)).collect();
            let instance = axiom.instance(terms, part.body, &part.query.vars, &reps);
                if instance == Term::TRUE || (self.feed.formulas.contains_key(&instance) && !falsified) {
                    return ControlFlow::Continue(());
                }
                found.instances.insert(instance, part.scheme);
                taken += 1;
                if taken < limit { ControlFlow::Continue(()) } else { ControlFlow::Break(Ok(())) }
            },
        );
        flow.break_value().unwrap_or(Ok(()))
    }
}
