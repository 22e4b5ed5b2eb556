//! Looks for a refutation by instances, outward from the goal. It never finds a model.
//!
//! Each term has a level, its distance from the goal. An instance costs the level of the terms that it matches, and more
//! for each liberty that it takes. In each round the solver gets the cheapest instances that its model does not satisfy.
//! So a matching loop only makes its own terms dear, and a trigger that is too strict only delays an instance.

mod ground;
mod matching;
mod nodes;
mod rules;
mod view;

use crate::extension::Assertion;
use crate::limits::LIMITS;
use crate::prepare::{self, Measure, Part, Prepared};
use crate::smtlib::Printer;
use crate::solver::{Answer, Program, SolverError, Task, Work};
use crate::term::{Fun, OrderedSet, Sort, Term, Terms};
use ground::Ground;
use matching::{Bound, Matcher, Pools};
use nodes::{Kind, NodeId, Nodes};
use rules::Rule;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;
use view::View;

type Cost = usize;

/// What an instance costs at least. The limits whose names end in `_cost` are in the same unit.
const STEP: Cost = 4;
/// A constant in more formulas than this does not tie one to the goal.
const COMMON_CONSTANT: usize = 24;
/// The work of one step of the matcher, and of looking at one term of a model.
const STEP_WORK: Work = 2;
const TERM_WORK: Work = 8;

/// A formula of a refutation.
#[derive(Clone, Debug)]
pub struct Premise {
    /// The index of the assertion that it follows from.
    pub assertion: usize,
    /// An instance, or a part of the assertion's ground part.
    pub formula: Term,
}

/// A formula that the solver has.
struct Sent {
    assertion: usize,
    formula: Term,
    /// The index of a rule, and the terms for its variables.
    instance: Option<(usize, Vec<Term>)>,
}

pub struct Search<'a> {
    terms: &'a Terms,
    task: &'a Arc<Task>,
    nodes: Nodes,
    rules: Vec<Rule<'a>>,
    ground: Ground<'a>,
    /// In the order of `Ground::formulas`.
    sent: Vec<Sent>,
    instances: FxHashSet<(usize, Vec<Term>)>,
    /// The terms that only axioms have, each with its level.
    spare: Vec<(Cost, NodeId)>,
    pub rounds: usize,
}

impl<'a> Search<'a> {
    /// `problem` is that of the assertions, before any pass.
    pub fn new(
        terms: &'a Arc<Terms>,
        assertions: &'a [Arc<Assertion>],
        problem: &Prepared,
        program: &Program,
        task: &'a Arc<Task>,
    ) -> Result<Search<'a>, SolverError> {
        let mut search = Search {
            terms,
            task,
            nodes: Nodes::default(),
            rules: Vec::new(),
            ground: Ground::new(terms, program, task)?,
            sent: Vec::new(),
            instances: FxHashSet::default(),
            spare: Vec::new(),
            rounds: 0,
        };
        let costs = costs(terms, problem, assertions.len());
        for (origin, assertion) in assertions.iter().enumerate() {
            task.checkpoint()?;
            let patterns = rules::patterns(terms, assertion);
            for axiom in assertion.axioms.iter().filter(|axiom| !terms.has_binder(axiom.body)) {
                let rule = Rule::new(terms, &mut search.nodes, origin, axiom, &patterns);
                search.rules.push(Rule { cost: costs[origin], ..rule });
            }
        }
        search.rules.sort_by_key(|rule| rule.cost);
        rules::find_subjects(terms, &search.nodes, &mut search.rules);
        search.find_spare_terms();
        let goal = problem.formulas.iter().find(|formula| formula.part == Part::Goal).and_then(|goal| goal.origin());
        for (level, assertion, formula) in facts(terms, assertions, goal) {
            search.assert(Sent { assertion, formula, instance: None }, level);
        }
        task.spend(search.nodes.len() as Work * TERM_WORK);
        Ok(search)
    }

    fn find_spare_terms(&mut self) {
        let (terms, mut seen) = (self.terms, FxHashSet::default());
        for rule in &self.rules {
            let parts = self.nodes.below(rule.body, |id| !seen.contains(&id));
            let ground = parts.iter().filter(|&&id| self.nodes[id].is_ground);
            self.spare.extend(ground.map(|&id| (STEP + rule.cost, id)));
            seen.extend(parts);
        }
        let sorts = OrderedSet::from_iter(self.rules.iter().flat_map(|rule| &rule.axiom.vars).map(|&v| terms.sort(v)));
        for sort in sorts {
            // Small constants are guessed, and no sort is empty.
            let guesses = match terms.values_of(sort) {
                Some(values) => values,
                None if sort.is_numeric() => vec![terms.integer(0, sort), terms.integer(1, sort)],
                None => vec![terms.auxiliary("any", Term::TRUE, sort)],
            };
            let level = if sort == Sort::BOOL || sort.is_numeric() { 0 } else { 2 * STEP };
            self.spare.extend(guesses.into_iter().map(|guess| (level, self.nodes.add(terms, guess))));
        }
    }

    fn assert(&mut self, sent: Sent, level: Cost) {
        let formula = self.nodes.add(self.terms, sent.formula);
        self.ground.assert(&self.nodes, formula, level);
        self.sent.push(sent);
    }

    /// Goes on for this much work, and returns whether it has a refutation.
    pub fn run(&mut self, budget: Work) -> Result<bool, SolverError> {
        let end = self.task.work().saturating_add(budget);
        while self.task.work() < end {
            self.rounds += 1;
            self.task.progress.set_instances(self.instances.len(), None);
            match self.ground.check()? {
                None => log::debug!("round {}: the solver is stuck, and starts anew", self.rounds),
                Some(Answer::Unsat) => return Ok(true),
                Some(Answer::Sat) if self.extend()? => {}
                Some(Answer::Sat | Answer::Unknown) => return Ok(false),
            }
        }
        Err(SolverError::OutOfWork)
    }

    /// Gives the solver what is cheapest among all that speaks against its model. Returns whether there was anything.
    fn extend(&mut self) -> Result<bool, SolverError> {
        let (terms, values) = (self.terms, self.ground.values(&self.nodes)?);
        let view = View::new(terms, &self.nodes, &self.ground, values);
        let pools = self.pools(&view);
        let wanted = LIMITS.directed_batch + self.instances.len() / LIMITS.directed_growth.max(1);
        let matcher = Matcher {
            terms,
            nodes: &self.nodes,
            ground: &self.ground,
            view: &view,
            pools: &pools,
            sent: &self.instances,
        };
        let doubts = self.ground.doubts(&self.nodes, &view);
        let window = LIMITS.directed_window_cost + self.rounds / 4;
        let ceiling = doubts.iter().map(|&(cost, _)| cost + window).min().unwrap_or(Cost::MAX);
        let (matches, steps) = matcher.cheapest(&self.rules, wanted, window, ceiling);
        self.task.spend(steps as Work * STEP_WORK + self.ground.order.len() as Work * TERM_WORK);

        let ranks = || matches.iter().map(|found| found.rank).chain(doubts.iter().map(|&(cost, _)| cost));
        let Some(lowest) = ranks().min() else { return Ok(false) };
        let full = matches.last().filter(|_| matches.len() == wanted).map_or(Cost::MAX, |worst| worst.rank);
        let highest = full.min(lowest + window);
        log::debug!("round {}: {} terms, costs {lowest} to {highest}", self.rounds, self.ground.order.len());
        for &(_, id) in doubts.iter().filter(|&&(cost, _)| cost <= highest) {
            self.ground.refine(&self.nodes, &view, id);
        }
        for found in matches.into_iter().filter(|found| found.rank <= highest) {
            self.instantiate(found.rule, found.values, found.level);
        }
        if self.rounds == LIMITS.directed_zero_round {
            self.try_zero(highest);
        }
        Ok(true)
    }

    fn instantiate(&mut self, index: usize, values: Vec<Term>, level: Cost) {
        if self.instances.insert((index, values.clone())) {
            let (terms, rule) = (self.terms, &mut self.rules[index]);
            rule.instances += 1;
            let body = terms.substitute(rule.axiom.body, &rule.axiom.vars, &values);
            let (assertion, formula) = (rule.origin, terms.implies(rule.axiom.condition, body));
            log::trace!("at level {level}: {}", Printer::new(terms).brief(body));
            self.assert(Sent { assertion, formula, instance: Some((index, values)) }, level);
        }
    }

    /// Instantiates each axiom of non-linear arithmetic at zero, however far it is. That is the case that its author
    /// is likely to have forgotten.
    fn try_zero(&mut self, level: Cost) {
        for index in 0..self.rules.len() {
            let (terms, rule) = (self.terms, &self.rules[index]);
            let sorts = Vec::from_iter(rule.axiom.vars.iter().map(|&var| terms.sort(var)));
            let parts = self.nodes.below(rule.body, |id| !self.nodes[id].is_ground);
            if sorts.iter().all(|sort| sort.is_numeric()) && parts.iter().any(|&id| self.nodes[id].kind == Kind::Hard) {
                self.instantiate(
                    index,
                    sorts.into_iter().map(|sort| terms.integer(0, sort)).collect(),
                    level + 2 * STEP,
                );
            }
        }
    }

    fn pools(&self, view: &View) -> Pools {
        let own = view.relevant.iter().map(|&id| (self.ground.level(id).unwrap_or(0), id));
        let own = own.filter(|&(_, id)| self.terms.sort(self.nodes[id].term) != Sort::BOOL);
        let mut all = Vec::from_iter(own.chain(self.spare.iter().copied()));
        all.sort_by_key(|&(level, id)| (level, !self.nodes[id].args.is_empty()));
        let (mut pools, mut seen) = (Pools::default(), FxHashSet::default());
        for (level, id) in all {
            let term = self.nodes[id].term;
            let value = if self.terms.is_value(term) { Some(term) } else { view.value(id) };
            // A literal stays beside a term of the same value, as that may change with the next model.
            if seen.insert((value.unwrap_or(term), self.terms.is_value(term))) {
                pools.entry(self.terms.sort(term)).or_default().push((level, Bound { term, value }));
            }
        }
        pools
    }

    pub fn instance_count(&self) -> usize {
        self.instances.len()
    }

    /// After a refutation: the formulas that one needs, if those of the assertions that `is_allowed` accepts have one.
    pub fn core(
        &mut self,
        is_allowed: impl Fn(usize) -> bool,
        budget: Work,
    ) -> Result<Option<Vec<Premise>>, SolverError> {
        let among = Vec::from_iter((0..self.sent.len()).filter(|&at| is_allowed(self.sent[at].assertion)));
        let Some(core) = self.ground.core(&among, budget)? else { return Ok(None) };
        let premise = |at: usize| {
            let Sent { assertion, mut formula, ref instance } = self.sent[at];
            if let Some((rule, values)) = instance {
                // Only these few go into the journal.
                let axiom = self.rules[*rule].axiom;
                formula = axiom.instance(self.terms, axiom.body, &axiom.vars, values);
            }
            Premise { assertion, formula }
        };
        Ok(Some(core.into_iter().map(premise).collect()))
    }
}

/// What the instances of each assertion cost on top, which grows with its rank in relevance.
fn costs(terms: &Terms, problem: &Prepared, count: usize) -> Vec<Cost> {
    let of_rank = |rank: usize| (rank / 8 + 1).ilog2() as usize * LIMITS.directed_rank_cost / 2;
    let ranking = prepare::ranking(terms, &problem.formulas, Measure::Share);
    let mut costs = vec![of_rank(2 * ranking.len()); count];
    let near = problem.formulas.iter().filter(|formula| formula.part == Part::Goal).map(|formula| (formula, 0));
    for (formula, rank) in near.chain(ranking.iter().enumerate().map(|(rank, &at)| (&problem.formulas[at], rank))) {
        formula.origin().into_iter().for_each(|origin| costs[origin] = costs[origin].min(of_rank(rank)));
    }
    costs
}

/// The conjuncts of the ground parts, each with its level and its assertion, the nearest first. The level counts the
/// steps from the goal's conclusion, each to a formula that shares a constant.
fn facts(terms: &Terms, assertions: &[Arc<Assertion>], goal: Option<usize>) -> Vec<(Cost, usize, Term)> {
    let mut facts = Vec::new();
    for (index, assertion) in assertions.iter().enumerate() {
        facts.extend(prepare::conjuncts(terms, assertion.ground).into_iter().map(|fact| (Cost::MAX, index, fact)));
    }
    let constants_of = |formula: Term| -> Vec<Fun> {
        prepare::symbols(terms, formula).into_iter().filter(|&fun| terms.fun(fun).params.is_empty()).collect()
    };
    let constants = Vec::from_iter(facts.iter().map(|&(.., fact)| constants_of(fact)));
    let mut frequency: FxHashMap<Fun, usize> = FxHashMap::default();
    constants.iter().flatten().for_each(|&fun| *frequency.entry(fun).or_default() += 1);
    let mut reached = FxHashSet::from_iter(goal.into_iter().flat_map(|goal| constants_of(assertions[goal].original)));
    let conclusion = facts.iter().rposition(|&(_, index, _)| Some(index) == goal);
    let mut next = Vec::from_iter(conclusion);
    for distance in 0..4 {
        for &at in &next {
            facts[at].0 = distance * LIMITS.directed_fact_cost;
            reached.extend(&constants[at]);
        }
        let ties = |fun: &Fun| reached.contains(fun) && frequency[fun] <= COMMON_CONSTANT;
        let is_next = |&at: &usize| Some(facts[at].1) == goal || constants[at].iter().any(ties);
        next = (0..facts.len()).filter(|&at| facts[at].0 == Cost::MAX).filter(is_next).collect();
    }
    facts.iter_mut().for_each(|fact| fact.0 = fact.0.min(4 * LIMITS.directed_fact_cost));
    facts.sort_by_key(|fact| fact.0);
    facts
}
