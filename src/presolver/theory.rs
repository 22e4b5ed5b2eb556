//! Equality, and numbers as the points of a dense linear order.

use super::cdcl::{Conflict, Lit, Theory};
use super::congruence::{self, Congruence, Node};
use crate::limits::LIMITS;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::collections::VecDeque;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Comparison {
    pub low: Node,
    pub high: Node,
    pub is_strict: bool,
}

/// What a variable says.
#[derive(Clone, Copy, Default)]
pub enum Meaning {
    #[default]
    Nothing,
    Atom(Node),
    /// It holds if the variable is true. The opposite comparison has a variable of its own.
    Comparison(Comparison),
}

struct Cycle {
    nodes: Vec<Node>,
    literals: Vec<Lit>,
}

type Graph = DiGraphMap<Node, (Comparison, Lit), FxBuildHasher>;

pub struct Theories {
    pub congruence: Congruence,
    meanings: Vec<Meaning>,
    comparisons: Vec<(Comparison, Lit)>,
    levels: Vec<usize>,
    /// After the final check, the roots that are compared, from the least to the greatest.
    pub ascending: Vec<Node>,
}

impl Theories {
    pub fn new() -> Theories {
        let congruence = Congruence::new();
        Theories {
            congruence,
            meanings: Vec::new(),
            comparisons: Vec::new(),
            levels: Vec::new(),
            ascending: Vec::new(),
        }
    }

    pub fn define(&mut self, variable: Lit, meaning: Meaning) {
        self.meanings.resize(self.meanings.len().max(variable.var() + 1), Meaning::Nothing);
        self.meanings[variable.var()] = meaning;
    }

    fn meaning(&self, lit: Lit) -> Meaning {
        self.meanings.get(lit.var()).copied().unwrap_or_default()
    }

    /// A shortest cycle through a comparison.
    fn cycle(&mut self, graph: &Graph, first: (Comparison, Lit)) -> Cycle {
        let (start, goal) = (self.congruence.root(first.0.high), self.congruence.root(first.0.low));
        let (mut reached_by, mut todo) = (FxHashMap::from_iter([(start, first)]), VecDeque::from([start]));
        while let Some(root) = todo.pop_front().filter(|_| !reached_by.contains_key(&goal)) {
            for (_, next, &edge) in graph.edges(root) {
                reached_by.entry(next).or_insert_with(|| {
                    todo.push_back(next);
                    edge
                });
            }
        }
        let (mut literals, mut pairs, mut low) = (Vec::new(), Vec::new(), first.0.low);
        while let Some((comparison, lit)) = reached_by.remove(&self.congruence.root(low)) {
            literals.push(lit);
            pairs.push((comparison.high, std::mem::replace(&mut low, comparison.low)));
        }
        let nodes = pairs.iter().map(|&(high, _)| high).collect();
        Cycle { nodes, literals: [literals, self.congruence.explain(pairs)].concat() }
    }
}

impl Theory for Theories {
    fn open_level(&mut self) {
        self.levels.push(self.comparisons.len());
        self.congruence.open_level();
    }

    fn backtrack(&mut self, level: usize) {
        self.comparisons.truncate(self.levels[level]);
        self.levels.truncate(level);
        self.congruence.backtrack(level);
    }

    fn propagate(&mut self, assigned: &[Lit], implied: &mut Vec<Lit>) -> Result<(), Conflict> {
        for &lit in assigned {
            match self.meaning(lit) {
                Meaning::Atom(node) => self.congruence.assign(node, lit),
                Meaning::Comparison(comparison) if lit.is_positive() => self.comparisons.push((comparison, lit)),
                _ => {}
            }
        }
        self.congruence.close(implied)
    }

    /// A cycle with a strict comparison is a conflict, and any other makes its numbers equal.
    fn is_final(&mut self) -> Result<bool, Conflict> {
        let root = |node: Node| self.congruence.root(node);
        let mut graph = Graph::default();
        for &edge @ (Comparison { low, high, .. }, _) in &self.comparisons {
            if !graph.contains_edge(root(low), root(high)) {
                graph.add_edge(root(low), root(high), edge);
            }
        }
        let components = petgraph::algo::tarjan_scc(&graph);
        let members = components.iter().enumerate().flat_map(|(at, roots)| roots.iter().map(move |&root| (root, at)));
        let component: FxHashMap<Node, usize> = members.collect();
        let is_cyclic = |(edge, _): &&(Comparison, Lit)| component[&root(edge.low)] == component[&root(edge.high)];
        let cyclic = || self.comparisons.iter().filter(is_cyclic);
        if let Some(&strict) = cyclic().find(|(edge, _)| edge.is_strict) {
            return Err(self.cycle(&graph, strict).literals);
        }
        let apart = Vec::from_iter(cyclic().copied().filter(|(edge, _)| root(edge.low) != root(edge.high)));
        let (mut covered, mut cycles) = (FxHashSet::default(), 0);
        for &edge in &apart {
            if cycles < LIMITS.presolver_cycles.max(1) && !covered.contains(&self.congruence.root(edge.0.low)) {
                let Cycle { nodes, literals } = self.cycle(&graph, edge);
                covered.extend(nodes.iter().map(|&node| self.congruence.root(node)));
                self.congruence.infer(&nodes, literals);
                cycles += 1;
            }
        }
        self.ascending = components.into_iter().rev().flatten().collect();
        Ok(apart.is_empty())
    }

    fn explain(&mut self, implied: Lit) -> Vec<Lit> {
        let Meaning::Atom(node) = self.meaning(implied) else { return Vec::new() };
        self.congruence.explain(vec![(node, if implied.is_positive() { congruence::TRUE } else { congruence::FALSE })])
    }
}
