//! Finds the cheapest instances that a model does not satisfy.

use super::ground::Ground;
use super::nodes::{Head, Kind, NodeId, Nodes};
use super::rules::Rule;
use super::view::{Key, View, compute};
use super::{Cost, STEP};
use crate::limits::LIMITS;
use crate::term::{Linear, Number, Op, Sort, Term, Terms, deep};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BinaryHeap;

/// A term for a variable. One that the solver does not have has no value.
#[derive(Clone, Copy)]
pub struct Bound {
    pub term: Term,
    pub value: Option<Term>,
}

/// For each sort, terms of different values with their levels, the nearest first.
pub type Pools = FxHashMap<Sort, Vec<(Cost, Bound)>>;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Match {
    pub rank: Cost,
    /// Ties go to the one that was found first, which does not depend on the numbers of terms.
    step: usize,
    /// The level of the terms that it brings.
    pub level: Cost,
    pub rule: usize,
    pub values: Vec<Term>,
}

#[derive(Clone, Copy)]
enum Goal {
    /// A pattern is to equal this term.
    Equal(NodeId, NodeId),
    /// A part of a trigger is to equal any term.
    Occurs(NodeId),
}

/// What a match has cost so far: the level of its furthest term, and the rest.
#[derive(Clone, Copy)]
struct Price {
    level: Cost,
    extra: Cost,
}

#[derive(Clone, Copy)]
pub struct Matcher<'a> {
    pub terms: &'a Terms,
    pub nodes: &'a Nodes,
    pub ground: &'a Ground<'a>,
    pub view: &'a View,
    pub pools: &'a Pools,
    /// The instances that the solver has, by rule and terms.
    pub sent: &'a FxHashSet<(usize, Vec<Term>)>,
}

struct Search<'a> {
    matcher: &'a Matcher<'a>,
    rule: &'a Rule<'a>,
    index: usize,
    bindings: Vec<Option<Bound>>,
    goals: Vec<Goal>,
    /// The rules and the values that they have been tried at, each with its lowest cost.
    tried: FxHashMap<(usize, Vec<Term>), Cost>,
    steps_left: usize,
    /// The worst is on top.
    best: BinaryHeap<Match>,
    wanted: usize,
    window: Cost,
    ceiling: Cost,
    /// The values of open terms. One counts if it has the present stamp.
    memo: Vec<(usize, Option<Term>)>,
    stamp: usize,
    /// How many terms without a value the last evaluation has met.
    new_terms: usize,
    work: usize,
}

impl Matcher<'_> {
    /// At most `wanted` matches, the best first, and the number of steps that they took. It does not look for those that
    /// rank above `ceiling`, or more than `window` above the best.
    pub fn cheapest(&self, rules: &[Rule], wanted: usize, window: Cost, ceiling: Cost) -> (Vec<Match>, usize) {
        let Some(rule) = rules.first() else { return (Vec::new(), 0) };
        let mut search = Search {
            matcher: self,
            rule,
            index: 0,
            bindings: Vec::new(),
            goals: Vec::new(),
            tried: FxHashMap::default(),
            steps_left: 0,
            best: BinaryHeap::new(),
            wanted,
            window,
            ceiling,
            memo: vec![(0, None); self.nodes.len()],
            stamp: 0,
            new_terms: 0,
            work: 0,
        };
        // The cheapest starts come first, so that what they find cuts the others short.
        let mut starts = Vec::new();
        for (index, rule) in rules.iter().enumerate().filter(|(_, rule)| self.is_active(rule)) {
            // An axiom that has had many instances gives way, as it may be in a loop.
            let fatigue = (rule.instances / 4 + 1).ilog2() as usize * LIMITS.directed_fatigue_cost;
            let subject = rule.subjects.iter().filter_map(|&head| self.level(head)).min();
            for trigger in &rule.triggers {
                let mut price = Price { level: 0, extra: STEP + rule.cost + trigger.cost + fatigue };
                match subject {
                    _ if trigger.is_given => {}
                    Some(level) => price.level = level,
                    None => price.extra += LIMITS.directed_foreign_cost,
                }
                let levels = trigger.parts.iter().map(|&part| self.level(self.nodes[part].head));
                if let Some(levels) = levels.collect::<Option<Vec<Cost>>>() {
                    price.level = levels.into_iter().fold(price.level, Cost::max);
                    let least = price.level + price.extra + usize::from(trigger.is_blind) * LIMITS.directed_choice_cost;
                    starts.push((least, index, trigger, price));
                }
            }
        }
        starts.sort_by_key(|&(least, ..)| least);
        let mut blind_work = 0;
        for (_, index, trigger, price) in starts {
            let has_matches = !search.best.is_empty();
            if trigger.is_blind && has_matches && blind_work > LIMITS.directed_blind_round_steps {
                continue;
            }
            (search.rule, search.index) = (&rules[index], index);
            search.bindings = vec![None; search.rule.vars.len()];
            search.goals = trigger.parts.iter().rev().map(|&part| Goal::Occurs(part)).collect();
            search.steps_left = if trigger.is_blind { LIMITS.directed_blind_steps } else { LIMITS.directed_steps };
            let before = search.work;
            search.solve(price);
            blind_work += if trigger.is_blind { search.work - before } else { 0 };
        }
        (search.best.into_sorted_vec(), search.work)
    }

    /// The level of the nearest relevant term with this head.
    fn level(&self, head: Head) -> Option<Cost> {
        self.ground.level(*self.view.terms(head, Key::All).first()?)
    }

    /// Whether the model needs the axiom to hold.
    fn is_active(&self, rule: &Rule) -> bool {
        let is_known = self.ground.level(rule.condition).is_some() && rule.axiom.condition != Term::TRUE;
        let is_proxy = self
            .terms
            .uninterpreted(rule.axiom.condition)
            .is_some_and(|fun| self.terms.fun(fun).kind == crate::term::FunKind::Fresh);
        !is_known
            || (self.view.value(rule.condition) != Some(Term::FALSE)
                && (!is_proxy || self.view.is_relevant(rule.condition)))
    }
}

impl Search<'_> {
    /// Whether a match at this price could still be among the best.
    fn affords(&self, price: Price) -> bool {
        self.steps_left > 0 && price.level + price.extra <= self.ceiling
    }

    fn slot(&self, var: Term) -> Option<usize> {
        self.rule.vars.iter().position(|&own| own == var)
    }

    fn is_bound(&self, var: Term) -> bool {
        self.slot(var).is_some_and(|slot| self.bindings[slot].is_some())
    }

    fn solve(&mut self, price: Price) {
        if !self.affords(price) {
            return;
        }
        self.steps_left -= 1;
        self.work += 1;
        let nodes = self.matcher.nodes;
        // Arithmetic waits, as other goals may bind its variables.
        let urgency = |goal: &Goal| match *goal {
            Goal::Equal(pattern, _) if nodes[pattern].is_ground || nodes[pattern].kind == Kind::Variable => 3,
            Goal::Equal(pattern, _) if nodes[pattern].kind != Kind::Computed => 2,
            Goal::Occurs(_) => 1,
            Goal::Equal(..) => 0,
        };
        let Some(at) = (0..self.goals.len()).max_by_key(|&at| urgency(&self.goals[at])) else {
            return self.choose(price);
        };
        let goal = self.goals.remove(at);
        deep(|| match goal {
            Goal::Equal(pattern, target) => self.equal(pattern, target, price),
            Goal::Occurs(pattern) => self.occurs(pattern, price),
        });
        self.goals.insert(at, goal);
    }

    fn bind(&mut self, slot: usize, bound: Bound, price: Price) {
        self.bindings[slot] = Some(bound);
        self.solve(price);
        self.bindings[slot] = None;
    }

    fn occurs(&mut self, pattern: NodeId, price: Price) {
        let Matcher { nodes, view, ground, .. } = *self.matcher;
        let mut candidates = view.terms(nodes[pattern].head, Key::All);
        for (place, &arg) in nodes[pattern].args.iter().enumerate() {
            if candidates.len() > 1
                && (nodes[arg].is_ground || nodes[arg].kind == Kind::Variable)
                && let Some(value) = self.evaluate(arg)
            {
                let fewer = view.terms(nodes[pattern].head, Key::Argument(place, value));
                candidates = if fewer.len() < candidates.len() { fewer } else { candidates };
            }
        }
        let is_further_part = self.bindings.iter().any(Option::is_some);
        for &candidate in candidates {
            let level = price.level.max(ground.level(candidate).unwrap_or(0));
            let price = Price { level, extra: price.extra + usize::from(is_further_part) * LIMITS.directed_join_cost };
            if !self.affords(price) {
                break;
            }
            self.descend(pattern, &nodes[candidate].args, price);
        }
    }

    fn descend(&mut self, pattern: NodeId, targets: &[NodeId], price: Price) {
        let (args, before) = (&self.matcher.nodes[pattern].args, self.goals.len());
        if args.len() == targets.len() {
            self.goals.extend(args.iter().zip(targets).map(|(&arg, &target)| Goal::Equal(arg, target)));
            self.solve(price);
            self.goals.truncate(before);
        }
    }

    fn equal(&mut self, pattern: NodeId, target: NodeId, price: Price) {
        let Matcher { terms, nodes, view, ground, .. } = *self.matcher;
        let (node, Some(value)) = (&nodes[pattern], view.value(target)) else { return };
        if terms.sort(node.term) != terms.sort(nodes[target].term) {
            return;
        }
        let mut unbound = terms.free(node.term).iter().copied().filter(|&var| !self.is_bound(var));
        let (first, second) = (unbound.next(), unbound.next());
        let Some(var) = first else {
            if self.evaluate(pattern) == Some(value) {
                self.solve(price);
            }
            return;
        };
        let Some(slot) = self.slot(var) else { return };
        if node.kind == Kind::Variable {
            return self.bind(slot, Bound { term: nodes[target].term, value: Some(value) }, price);
        }
        if let (Kind::Computed, None) = (node.kind, second)
            && let Some(bound) = self.invert(pattern, slot, target)
        {
            return self.bind(slot, bound, Price { extra: price.extra + LIMITS.directed_solving_cost, ..price });
        }
        if nodes[target].head == node.head {
            self.descend(pattern, &nodes[target].args, price);
        }
        for &other in view.terms(node.head, Key::Value(value)).iter().filter(|&&other| other != target) {
            let price = Price { level: price.level.max(ground.level(other).unwrap_or(0)), extra: price.extra + 1 };
            if !self.affords(price) {
                break;
            }
            self.descend(pattern, &nodes[other].args, price);
        }
    }

    /// The term for a variable at which a sum that adds or subtracts it equals the target.
    fn invert(&mut self, sum: NodeId, slot: usize, target: NodeId) -> Option<Bound> {
        let Matcher { terms, nodes, view, .. } = *self.matcher;
        let (var, sort) = (self.rule.vars[slot], terms.sort(nodes[sum].term));
        if !matches!(nodes[sum].head, Head::Op(Op::Add | Op::Sub | Op::Neg | Op::Mul, _)) || terms.sort(var) != sort {
            return None;
        }
        let form = Linear::difference(terms, self.instantiate(nodes[sum].term), nodes[target].term);
        let term = form.solve_for(var)?.to_term(terms, sort).filter(|&term| terms.is_ground(term))?;
        let zero = terms.integer(0, sort);
        self.bindings[slot] = Some(Bound { term: zero, value: Some(zero) });
        let rest = self.evaluate(sum);
        self.bindings[slot] = None;
        let number = |value: Option<Term>| value.and_then(|value| terms.as_number(value));
        let gap: Option<Number> = number(view.value(target)).zip(number(rest)).map(|(whole, rest)| whole - rest);
        let value =
            gap.map(|gap| gap / form.factor(var)).filter(|value| sort == Sort::REAL || value.denominator().is_one());
        Some(Bound { term, value: value.map(|value| terms.number(value, sort)) })
    }

    fn instantiate(&self, term: Term) -> Term {
        let pairs = self.rule.vars.iter().zip(&self.bindings);
        let (vars, values): (Vec<Term>, Vec<Term>) =
            pairs.filter_map(|(&var, bound)| Some((var, (*bound)?.term))).unzip();
        self.matcher.terms.substitute(term, &vars, &values)
    }

    /// Binds a variable that the trigger has left: to a solution of one of its literals, or to any term of its sort.
    fn choose(&mut self, price: Price) {
        let (Matcher { terms, nodes, pools, .. }, rule) = (*self.matcher, self.rule);
        let open = Vec::from_iter((0..rule.axiom.vars.len()).filter(|&slot| self.bindings[slot].is_none()));
        let is_ready = |this: &Self, id: NodeId| terms.free(nodes[id].term).iter().all(|&var| this.is_bound(var));
        let solved = open.iter().find(|&&slot| rule.solutions[slot].iter().any(|&id| is_ready(self, id)));
        let Some(&slot) = solved.or(open.first()) else { return self.judge(price) };
        // Each choice gets a share of the steps, or the last variable would use them up.
        let breadth = (LIMITS.directed_blind_steps as f64 / 4.0).powf(1.0 / open.len() as f64) as usize + 1;
        for &solution in &rule.solutions[slot] {
            let price = Price { extra: price.extra + LIMITS.directed_solving_cost, ..price };
            if is_ready(self, solution) && self.affords(price) {
                let bound = Bound { term: self.instantiate(nodes[solution].term), value: self.evaluate(solution) };
                self.bind(slot, bound, price);
            }
        }
        let pool = pools.get(&terms.sort(rule.vars[slot])).map_or(&[][..], Vec::as_slice);
        for (place, &(level, bound)) in pool.iter().take(breadth).enumerate() {
            let extra = price.extra + LIMITS.directed_choice_cost + (place + 1).ilog2() as usize;
            let price = Price { level: price.level.max(level), extra };
            if !self.affords(price) {
                break;
            }
            self.bind(slot, bound, price);
        }
    }

    /// Takes the match unless the model satisfies its instance. One that is false comes before one with new terms.
    fn judge(&mut self, price: Price) {
        let (cost, bound) = (price.level + price.extra, self.bindings[..self.rule.axiom.vars.len()].iter().flatten());
        let key = (self.index, Vec::from_iter(bound.clone().map(|bound| bound.value.unwrap_or(bound.term))));
        let instance = (self.index, Vec::from_iter(bound.map(|bound| bound.term)));
        if self.tried.get(&key).is_some_and(|&before| before <= cost) {
            return;
        }
        self.tried.insert(key, cost);
        let truth = self.evaluate(self.rule.body);
        if truth == Some(Term::TRUE) || self.matcher.sent.contains(&instance) {
            return;
        }
        let level = cost + self.new_terms.saturating_sub(1) * LIMITS.directed_term_cost / 4;
        let rank = if truth.is_none() { level + LIMITS.directed_open_cost } else { cost };
        self.best.push(Match { rank, step: self.work, level, rule: instance.0, values: instance.1 });
        if self.best.len() > self.wanted {
            let worst = self.best.pop().map_or(Cost::MAX, |worst| worst.rank);
            self.ceiling = self.ceiling.min(worst.saturating_sub(1));
        }
        self.ceiling = self.ceiling.min(rank + self.window);
    }

    /// The value of a term under the bindings, if the model's tables have one.
    fn evaluate(&mut self, id: NodeId) -> Option<Term> {
        self.stamp += 1;
        self.new_terms = 0;
        self.value(id)
    }

    fn value(&mut self, id: NodeId) -> Option<Term> {
        let Matcher { terms, nodes, view, .. } = *self.matcher;
        let node = &nodes[id];
        match (view.value(id), self.memo[id.index()]) {
            (Some(value), _) => return Some(value),
            (_, (stamp, value)) if stamp == self.stamp => return value,
            _ if node.kind == Kind::Variable => return self.bindings[self.slot(node.term)?]?.value,
            _ => self.work += 1,
        }
        let mut args = Vec::with_capacity(node.args.len());
        for &arg in &node.args {
            args.push(deep(|| self.value(arg)));
            match (terms.op(node.term), args.len(), args[args.len() - 1]) {
                (Op::Or, _, Some(Term::TRUE)) | (Op::Implies, 1, Some(Term::FALSE)) => return Some(Term::TRUE),
                _ => {}
            }
        }
        let value = if node.kind == Kind::Computed {
            compute(terms, node.term, &args)
        } else {
            let args: Option<Vec<Term>> = args.into_iter().collect();
            let is_interpreted = matches!(node.head, Head::Op(..)) && terms.uninterpreted(node.term).is_none();
            let folded = |args: &[Term]| Some(nodes.apply(terms, id, args)).filter(|&value| terms.is_value(value));
            let value = args.and_then(|args| {
                view.lookup(node.head, &args).or_else(|| if is_interpreted { folded(&args) } else { None })
            });
            self.new_terms += usize::from(value.is_none());
            value
        };
        self.memo[id.index()] = (self.stamp, value);
        value
    }
}
