//! Reads a solver's model, and finds the local instances that it does not satisfy.

use super::feed::Feed;
use super::relevance::Implicant;
use super::tuning::knob;
use super::{Problem, Tuning};
use crate::extension::{Range, Scheme, Symbol};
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

/// A model's values for the terms that the solver knows.
pub struct Reading {
    pub structure: Structure,
    /// Whether every value is spelled in one way, as an algebraic number is not.
    pub is_exact: bool,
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
    goal: Vec<Term>,
}

/// Asks for the values of the feed's ground terms. With `everything`, arrays and the like are included.
pub fn read(
    terms: &Terms,
    feed: &mut Feed,
    ground: &GroundTerms,
    lane: &Arc<Lane>,
    everything: bool,
) -> Result<Reading, SolverError> {
    let mut unique: FxHashMap<Sort, bool> = FxHashMap::default();
    let (mut known, mut asked, mut atoms) = (Vec::new(), Vec::new(), Vec::new());
    let as_argument = |part: &Term| ground.all.contains(part);
    for &part in feed.parts.iter().filter(|&&part| terms.is_ground(part) && !terms.has_binder(part)) {
        let sort = terms.sort(part);
        let is_unique = *unique.entry(sort).or_insert_with(|| terms.has_unique_values(sort));
        match terms.op(part) {
            _ if !is_unique && !everything => {}
            Op::App(_) | Op::Select
                if sort == Sort::BOOL && !as_argument(&part) && Symbol::of(terms, part).is_some() =>
            {
                atoms.push(part)
            }
            Op::App(_) | Op::Select | Op::Theory(_) | Op::Div | Op::IntDiv | Op::Mod => asked.push(part),
            Op::Eq | Op::Distinct if !unique[&terms.sort(terms.args(part)[0])] => asked.push(part),
            _ if !is_unique => asked.push(part),
            _ if sort != Sort::BOOL || as_argument(&part) => known.push(part),
            _ => {}
        }
    }
    let mut reading = Reading { structure: Structure::default(), is_exact: true };
    let values = feed.session(lane)?.values(&asked)?;
    for (&term, &value) in asked.iter().zip(&values) {
        reading.is_exact &= terms.is_value(value) || !unique[&terms.sort(term)];
        reading.structure.assign(terms, term, value);
    }
    let mut missing = Vec::new();
    for term in known {
        let args: Vec<Term> = terms.args(term).iter().map(|&arg| reading.structure.value(arg).unwrap_or(arg)).collect();
        match terms.fold(terms.op(term), &args, terms.sort(term)) {
            value if terms.is_value(value) => reading.structure.assign(terms, term, value),
            _ => missing.push(term),
        }
    }
    // Atoms whose arguments have the same values are asked for once.
    let mut classes: OrderedMap<(Op, Vec<Term>), Vec<Term>> = OrderedMap::default();
    for atom in atoms {
        let args = terms.args(atom).iter().map(|&arg| reading.structure.value(arg).unwrap_or(arg));
        classes.entry((terms.op(atom), args.collect())).or_default().push(atom);
    }
    let groups: Vec<Vec<Term>> = missing.into_iter().map(|term| vec![term]).chain(classes.into_values()).collect();
    let values = feed.session(lane)?.values(&groups.iter().map(|group| group[0]).collect::<Vec<Term>>())?;
    for (group, value) in groups.into_iter().zip(values) {
        reading.is_exact &= terms.is_value(value);
        group.into_iter().for_each(|term| reading.structure.assign(terms, term, value));
    }
    for &part in &feed.parts {
        Symbol::of(terms, part).into_iter().for_each(|application| reading.structure.enter(part, application, false));
    }
    Ok(reading)
}

/// Lets triggers match a ground term, and variables range over it.
pub fn admit(terms: &Terms, structure: &mut Structure, ground: &GroundTerms, term: Term) {
    Symbol::of(terms, term).into_iter().for_each(|application| structure.enter(term, application, true));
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
        let mut needed: Option<FxHashSet<Term>> = None;
        if knob("REL", 1) > 0 {
            let mut implicant = Implicant::new(terms, &reading.structure);
            self.goal.iter().for_each(|&formula| implicant.cover(formula));
            let conditions: FxHashSet<Term> = implicant.literals.iter().copied().chain([Term::TRUE]).collect();
            let active =
                problem.extension.schemes.iter().map(|s| &s.axiom).filter(|a| conditions.contains(&a.condition));
            let relevant = terms.subterms(implicant.literals.iter().copied().chain(active.map(|axiom| axiom.body)));
            stages.push(ground.all.iter().copied().filter(|term| relevant.contains(term)).collect());
            needed = Some(conditions);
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
                needed: needed.as_ref().filter(|_| number == 0),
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
                    return Ok(found);
                }
            }
        }
        Ok(found)
    }

    /// The literals of the model that imply the ground formulas.
    pub fn implicant(&self, terms: &Terms, feed: &Feed, reading: &Reading) -> Vec<Term> {
        let mut implicant = Implicant::new(terms, &reading.structure);
        feed.formulas.keys().for_each(|&formula| implicant.cover(formula));
        implicant.literals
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
    /// If set, only the axioms with one of these conditions are searched.
    needed: Option<&'a FxHashSet<Term>>,
    is_last: bool,
}

impl Search<'_> {
    fn part(&self, part: &Part, special: bool, found: &mut Violations) -> Result<(), SolverError> {
        let (terms, structure) = (&*self.problem.terms, &self.reading.structure);
        let axiom = &self.problem.extension.schemes[part.scheme].axiom;
        if structure.value(axiom.condition) == Some(Term::FALSE)
            || self.needed.is_some_and(|all| !all.contains(&axiom.condition))
        {
            return Ok(());
        }
        if !part.is_exact || !self.reading.is_exact {
            found.unmatched.extend(self.is_last.then_some(part.scheme));
            return Ok(());
        }
        // An atom that the solver has never seen can be taken as false, unless a quantifier speaks of it.
        let closed = !self.feed.has_quantifiers();
        let is_false = |symbol: Symbol| closed && symbol.is_base_predicate(terms);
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
                let instance = axiom.instance(terms, part.body, &part.query.vars, chosen);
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
