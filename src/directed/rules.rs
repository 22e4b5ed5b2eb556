//! An axiom with every way to bind its variables, each at a cost.

use super::Cost;
use super::nodes::{Head, Kind, NodeId, Nodes};
use crate::extension::{Assertion, Axiom};
use crate::limits::LIMITS;
use crate::term::{Linear, Number, Op, OrderedSet, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Trigger {
    /// Each has to match a term of the model. The variables that they leave range over its terms.
    pub parts: Vec<NodeId>,
    pub cost: Cost,
    /// Whether it is one of the user's patterns.
    pub is_given: bool,
    /// Whether it leaves a variable.
    pub is_blind: bool,
}

pub struct Rule<'a> {
    /// The index of its assertion.
    pub origin: usize,
    pub axiom: &'a Axiom,
    pub body: NodeId,
    pub condition: NodeId,
    /// The axiom's variables, and then those that only its patterns have.
    pub vars: Vec<Term>,
    pub triggers: Vec<Trigger>,
    /// For each of the axiom's variables, the terms at which one of its literals turns.
    pub solutions: Vec<Vec<NodeId>>,
    /// Its rarest symbols, which it is taken to be about.
    pub subjects: Vec<Head>,
    pub cost: Cost,
    /// How many instances the solver has.
    pub instances: usize,
}

/// The patterns of all quantifiers in an assertion, over the variables that its axioms have.
pub fn patterns(terms: &Terms, assertion: &Assertion) -> Vec<Term> {
    if assertion.axioms.is_empty() {
        return Vec::new();
    }
    let binders = terms.subterms([assertion.normal]).into_iter().filter(|&term| terms.op(term) == Op::Forall);
    binders.flat_map(|binder| terms.args(binder)).copied().filter(|&note| terms.op(note) == Op::Pattern).collect()
}

impl<'a> Rule<'a> {
    pub fn new(terms: &Terms, nodes: &mut Nodes, origin: usize, axiom: &'a Axiom, patterns: &[Term]) -> Rule<'a> {
        let (body, condition) = (nodes.add(terms, axiom.body), nodes.add(terms, axiom.condition));
        let open = nodes.below(body, |id| !nodes[id].is_ground);
        let solutions = axiom.vars.iter().map(|&var| solutions(terms, nodes, &open, var)).collect();
        let trigger = |nodes: &Nodes, parts: Vec<NodeId>, cost: Cost, is_given: bool| {
            let binds = |&var: &Term| parts.iter().any(|&part| terms.mentions(nodes[part].term, var));
            Trigger { is_blind: !axiom.vars.iter().all(binds), parts, cost, is_given }
        };
        let mut vars = OrderedSet::from_iter(axiom.vars.iter().copied());
        let candidates = Vec::from_iter(open.into_iter().filter(|&id| is_matchable(terms, nodes, id)));
        let mut triggers = Vec::new();
        let is_own = |var: &Term| axiom.written.iter().any(|(written, _)| written == var);
        for &pattern in patterns.iter().filter(|&&pattern| terms.free(pattern).iter().all(is_own)) {
            let parts = Vec::from_iter(terms.args(pattern).iter().map(|&part| nodes.add(terms, part)));
            if !parts.is_empty() && parts.iter().all(|&part| is_matchable(terms, nodes, part)) {
                vars.extend(terms.free(pattern));
                triggers.push(trigger(nodes, complete(terms, nodes, parts, &candidates), 0, true));
            }
        }
        let cost = if triggers.is_empty() { 0 } else { LIMITS.directed_derived_cost };
        for parts in derive(terms, nodes, &candidates) {
            if triggers.iter().all(|trigger| trigger.parts != parts) {
                triggers.push(trigger(nodes, parts, cost, false));
            }
        }
        // The symbols below a trigger lead to terms that the problem lacks.
        let inner = candidates.iter().filter(|&&id| nodes[id].args.iter().all(|arg| !candidates.contains(arg)));
        for &part in inner.take(LIMITS.directed_triggers) {
            if triggers.iter().all(|trigger| trigger.parts != [part]) {
                triggers.push(trigger(nodes, vec![part], cost, false));
            }
        }
        let cost = if triggers.is_empty() { 0 } else { LIMITS.directed_blind_cost };
        triggers.push(trigger(nodes, Vec::new(), cost, false));
        let vars = Vec::from_iter(vars);
        Rule { origin, axiom, body, condition, vars, triggers, solutions, subjects: Vec::new(), cost: 0, instances: 0 }
    }
}

/// Gives each rule its subjects. An operator of a theory is one only where a rule has no uninterpreted function.
pub fn find_subjects(terms: &Terms, nodes: &Nodes, rules: &mut [Rule]) {
    let mut users: FxHashMap<Head, FxHashSet<usize>> = FxHashMap::default();
    for rule in rules.iter_mut() {
        let is_symbol =
            |&id: &NodeId| matches!(nodes[id].kind, Kind::Asked | Kind::Hard) && !is_witness(terms, nodes, id);
        let all = nodes.below(rule.body, |_| true).into_iter().filter(is_symbol);
        let (own, others): (Vec<NodeId>, Vec<NodeId>) =
            all.partition(|&id| terms.uninterpreted(nodes[id].term).is_some());
        let heads =
            OrderedSet::from_iter(if own.is_empty() { others } else { own }.into_iter().map(|id| nodes[id].head));
        heads.iter().for_each(|&head| _ = users.entry(head).or_default().insert(rule.origin));
        rule.subjects = Vec::from_iter(heads);
    }
    for rule in rules {
        let rarest = rule.subjects.iter().map(|head| users[head].len()).min().unwrap_or(0);
        rule.subjects.retain(|head| 2 * users[head].len() <= 3 * rarest);
    }
}

fn is_witness(terms: &Terms, nodes: &Nodes, id: NodeId) -> bool {
    !nodes[id].is_ground && terms.uninterpreted(nodes[id].term).is_some_and(|fun| terms.witnessed(fun).is_some())
}

/// A term with a Skolem function is not, as only the axiom's own instances have such terms.
fn is_matchable(terms: &Terms, nodes: &Nodes, id: NodeId) -> bool {
    let has_witness = || nodes.below(id, |id| !nodes[id].is_ground).iter().any(|&id| is_witness(terms, nodes, id));
    matches!(nodes[id].kind, Kind::Asked | Kind::Hard) && !nodes[id].is_ground && !has_witness()
}

/// The smallest terms that have all the variables that any has. Failing that, sets of terms that have them together.
fn derive(terms: &Terms, nodes: &Nodes, candidates: &[NodeId]) -> Vec<Vec<NodeId>> {
    let width = |id: NodeId| terms.free(nodes[id].term).len();
    let is_smallest = |&&id: &&NodeId| {
        let below = nodes.below(id, |part| !nodes[part].is_ground && width(part) == width(id));
        !below.iter().any(|part| *part != id && candidates.binary_search(part).is_ok())
    };
    let mut starts = Vec::from_iter(candidates.iter().filter(is_smallest).copied());
    starts.sort_by_key(|&id| std::cmp::Reverse(width(id)));
    let mut triggers = OrderedSet::default();
    for &start in starts.iter().take(LIMITS.directed_triggers) {
        let mut parts = complete(terms, nodes, vec![start], &starts);
        // A part that another one has made needless goes.
        if parts[1..]
            .iter()
            .any(|&other| terms.free(nodes[start].term).iter().all(|&v| terms.mentions(nodes[other].term, v)))
        {
            parts.remove(0);
        }
        parts.sort_by_key(|&id| (std::cmp::Reverse(width(id)), id));
        triggers.insert(parts);
    }
    Vec::from_iter(triggers)
}

/// Adds candidates to some parts while they bring new variables. One that shares variables with the parts is preferred.
fn complete(terms: &Terms, nodes: &Nodes, mut parts: Vec<NodeId>, candidates: &[NodeId]) -> Vec<NodeId> {
    loop {
        let worth = |id: NodeId| {
            let vars = terms.free(nodes[id].term);
            let new =
                vars.iter().filter(|&&var| parts.iter().all(|&part| !terms.mentions(nodes[part].term, var))).count();
            (new, vars.len(), nodes[id].kind != Kind::Hard)
        };
        match candidates.iter().rev().copied().max_by_key(|&id| worth(id)).filter(|&id| worth(id).0 > 0) {
            Some(id) => parts.push(id),
            None => return parts,
        }
    }
}

/// The terms that a variable is equated or compared with. A strict bound on an integer gives its neighbours too.
fn solutions(terms: &Terms, nodes: &mut Nodes, open: &[NodeId], var: Term) -> Vec<NodeId> {
    let mut found = OrderedSet::default();
    for &id in open {
        let (Head::Op(op @ (Op::Eq | Op::Le | Op::Lt), _), &[left, right]) =
            (nodes[id].head, terms.args(nodes[id].term))
        else {
            continue;
        };
        if !terms.mentions(nodes[id].term, var) {
            continue;
        }
        // Most comparisons have the variable below a function.
        let is_summand = |side: &NodeId| {
            let sum = nodes
                .below(*side, |id| !nodes[id].is_ground && matches!(nodes[id].kind, Kind::Computed | Kind::Variable));
            sum.iter().any(|&id| nodes[id].term == var)
        };
        let solution = match (left == var, right == var) {
            (true, _) => Some(right),
            (_, true) => Some(left),
            _ if terms.sort(left).is_numeric() && nodes[id].args.iter().any(is_summand) => {
                Linear::difference(terms, left, right)
                    .solve_for(var)
                    .and_then(|form| form.to_term(terms, terms.sort(var)))
            }
            _ => None,
        };
        if let Some(solution) = solution.filter(|&solution| !terms.mentions(solution, var)) {
            found.insert(solution);
            if op != Op::Eq && terms.sort(var) == Sort::INT {
                found.extend([Number::ONE, Number::NEG_ONE].map(|step| terms.offset(solution, step)));
            }
        }
    }
    found.into_iter().take(LIMITS.directed_triggers).map(|term| nodes.add(terms, term)).collect()
}
