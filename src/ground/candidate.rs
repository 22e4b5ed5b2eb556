//! Reads a solver's model, and keeps of it only what the formulas need.
//!
//! A solver gives every atom a value, needed or not, and each true atom sets off instances. So one true disjunct of
//! each disjunction is chosen, and every atom of the base theory that this choice does not need is taken as false.

use super::circuit::{Kind, Node};
use super::solver::GroundSolver;
use crate::extension::{Range, Symbol};
use crate::instantiate::{GroundTerms, Structure};
use crate::solver::{Interpretation, Session, SolverError, Task};
use crate::term::{Fun, Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A model's values for the ground terms.
pub struct Candidate {
    pub structure: Structure,
    /// Whether every value is spelled in one way, as an algebraic number is not.
    pub is_exact: bool,
    /// Whether a formula that the solver was given is false.
    pub is_refuted: bool,
    /// Whether a predicate of the base theory is false where the structure has no row.
    pub is_closed: bool,
    /// True literals that together imply the formulas, if they were asked for.
    pub literals: Vec<Term>,
}

impl Candidate {
    /// A model from the presolver, which has no values but its own.
    pub fn exact(structure: Structure) -> Candidate {
        Candidate { structure, is_exact: true, is_refuted: false, is_closed: true, literals: Vec::new() }
    }
}

struct Valuation<'a> {
    terms: &'a Terms,
    nodes: &'a [Node],
    values: Vec<Option<Term>>,
    /// For an atom, the first atom with the same predicate and argument values.
    class: Vec<u32>,
    /// How many true atoms it takes to give a formula its value, were nothing shared.
    cost: Vec<u32>,
    needed: Vec<bool>,
}

pub fn read(
    terms: &Terms,
    solver: &mut GroundSolver,
    ground: &GroundTerms,
    task: &Arc<Task>,
) -> Result<Candidate, SolverError> {
    let (is_closed, with_literals) = (!solver.has_quantifiers(), solver.has_cores);
    let (session, circuit, parts) = solver.open(task)?;
    let (roots, mut valuation) = (&circuit.roots, Valuation::new(terms, &circuit.nodes));
    let mut is_read = false;
    if let Some(tables) = session.tables()? {
        valuation.look_up(&tables);
        is_read = !valuation.values.contains(&None) && roots.iter().all(|&root| valuation.is(root as u32, true));
    }
    if !is_read {
        valuation = Valuation::new(terms, &circuit.nodes);
        valuation.ask(session)?;
    }
    let is_exact = valuation
        .values
        .iter()
        .flatten()
        .all(|&value| value == Term::TRUE || value == Term::FALSE || terms.is_value(value));
    let is_refuted = is_exact && roots.iter().any(|&root| valuation.values[root] == Some(Term::FALSE));
    let mut literals = Vec::new();
    let pinned = (0..circuit.nodes.len()).filter(|&at| circuit.nodes[at].is_pinned);
    for root in roots.iter().copied().chain(pinned) {
        valuation.need(root, with_literals.then_some(&mut literals));
    }
    let members: Vec<usize> = ground.all.iter().filter_map(|term| parts.get_index_of(term)).collect();
    if is_closed && is_exact {
        valuation.drop_unneeded(&members);
    }
    let mut structure = Structure::default();
    for (at, value) in members.into_iter().filter_map(|at| Some((at, valuation.values[at]?))) {
        structure.assign(terms, circuit.nodes[at].term, value);
    }
    valuation.fill_tables(&mut structure, is_closed);
    Ok(Candidate { structure, is_exact, is_refuted, is_closed, literals })
}

/// Lets triggers match a ground term, and variables range over it.
pub fn admit(terms: &Terms, structure: &mut Structure, ground: &GroundTerms, term: Term) {
    if let Some(application) = Symbol::of(terms, term) {
        structure.enter(term, application);
    }
    structure.offer(terms, term, Range::Terms);
    if !ground.derived.contains(&term) {
        structure.offer(terms, term, Range::Stable);
    }
}

/// Adds the values that the rounds do without: arrays, and what holds them.
pub fn add_composites(
    terms: &Terms,
    solver: &mut GroundSolver,
    ground: &GroundTerms,
    task: &Arc<Task>,
    structure: &mut Structure,
) -> Result<(), SolverError> {
    let composites: Vec<Term> = ground.all.iter().copied().filter(|&term| structure.value(term).is_none()).collect();
    if !composites.is_empty() {
        let values = solver.session(task)?.values(&composites)?;
        for (term, value) in composites.into_iter().zip(values) {
            structure.assign(terms, term, value);
        }
        for &term in &ground.all {
            admit(terms, structure, ground, term);
        }
    }
    Ok(())
}

impl<'a> Valuation<'a> {
    fn new(terms: &'a Terms, nodes: &'a [Node]) -> Valuation<'a> {
        let (count, class) = (nodes.len(), (0..nodes.len() as u32).collect());
        Valuation { terms, nodes, values: vec![None; count], class, cost: vec![0; count], needed: vec![false; count] }
    }

    fn arguments(&self, at: usize, buffer: &mut Vec<Term>) -> bool {
        buffer.clear();
        buffer.extend(self.nodes[at].args.iter().map_while(|&arg| self.values[arg as usize]));
        buffer.len() == self.nodes[at].args.len()
    }

    fn is(&self, at: u32, truth: bool) -> bool {
        self.values[at as usize] == Some(Term::from_bool(truth))
    }

    /// The arguments each of which alone gives a connective its value.
    fn deciding(&self, at: usize) -> impl Iterator<Item = u32> {
        let (node, truth) = (&self.nodes[at], self.is(at as u32, true));
        node.args.iter().enumerate().filter_map(move |(position, &arg)| {
            let decides = match node.op {
                Op::Implies => truth && self.is(arg, position == 1),
                Op::And | Op::Or => truth == (node.op == Op::Or) && self.is(arg, truth),
                _ => false,
            };
            decides.then_some(arg)
        })
    }

    /// Works out a node's value and cost from those of its arguments, where that is possible.
    fn compute(&mut self, at: usize, buffer: &mut Vec<Term>) {
        let node = &self.nodes[at];
        let is_known = || node.args.iter().all(|&arg| self.values[arg as usize].is_some());
        let value = match (node.kind, node.op, &node.args[..]) {
            (Kind::Connective, Op::And | Op::Or, args) => {
                let decisive = node.op == Op::Or;
                if args.iter().any(|&arg| self.is(arg, decisive)) {
                    Some(decisive)
                } else {
                    is_known().then_some(!decisive)
                }
                .map(Term::from_bool)
            }
            (Kind::Connective, Op::Not, &[inner]) => {
                self.values[inner as usize].map(|value| Term::from_bool(value == Term::FALSE))
            }
            (Kind::Connective | Kind::Computed, op, _) if self.arguments(at, buffer) => {
                Some(self.terms.fold(op, buffer, self.terms.sort(node.term)))
                    .filter(|&value| self.terms.is_value(value))
            }
            _ => None,
        };
        self.values[at] = value.or(self.values[at]);
        self.cost[at] = match node.kind {
            Kind::Connective if node.op == Op::Not => self.cost[node.args[0] as usize],
            Kind::Connective => {
                let all = || node.args.iter().fold(0, |sum: u32, &arg| sum.saturating_add(self.cost[arg as usize]));
                self.deciding(at).map(|arg| self.cost[arg as usize]).min().unwrap_or_else(all)
            }
            kind => u32::from(kind == Kind::Atom && self.is(at as u32, true)),
        };
    }

    /// Puts an atom with the first one that has its predicate and argument values.
    fn classify(&mut self, at: usize, args: &[Term], first: &mut hashbrown::HashTable<(u64, u32)>) {
        let op = self.nodes[at].op;
        let hash = std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, (op, args));
        let is_same = |&(other_hash, other): &(u64, u32)| {
            let other = &self.nodes[other as usize];
            other_hash == hash
                && other.op == op
                && other.args.iter().zip(args).all(|(&arg, &value)| self.values[arg as usize] == Some(value))
        };
        let class = first.entry(hash, is_same, |entry| entry.0).or_insert((hash, at as u32)).get().1;
        self.class[at] = class;
    }

    /// Evaluates everything in the solver's tables. A symbol that they lack may have any value.
    fn look_up(&mut self, tables: &FxHashMap<Fun, Interpretation>) {
        let (terms, mut buffer, mut first) = (self.terms, Vec::new(), hashbrown::HashTable::new());
        for (at, node) in self.nodes.iter().enumerate() {
            if let (Kind::Atom | Kind::Function, Op::App(fun), true) =
                (node.kind, node.op, self.arguments(at, &mut buffer))
            {
                if node.kind == Kind::Atom {
                    self.classify(at, &buffer, &mut first);
                }
                let any = || match terms.sort(node.term) {
                    Sort::BOOL => Term::FALSE,
                    sort if sort.is_numeric() => terms.integer(0, sort),
                    sort => terms.make(Op::Element(0), &[], sort),
                };
                let known =
                    || tables.get(&fun).and_then(|table| table.rows.get(&buffer[..]).copied().or(table.otherwise));
                self.values[at] = Some(self.values[self.class[at] as usize].or_else(known).unwrap_or_else(any));
            }
            self.compute(at, &mut buffer);
        }
    }

    /// Asks the solver: first for the terms, then for one atom of each class and for whatever is still unknown.
    fn ask(&mut self, session: &mut Session) -> Result<(), SolverError> {
        let nodes = self.nodes;
        let mut take = |this: &mut Self, asked: Vec<usize>| {
            let values = session.values(&asked.iter().map(|&at| nodes[at].term).collect::<Vec<Term>>())?;
            asked.into_iter().zip(values).for_each(|(at, value)| this.values[at] = Some(value));
            Ok::<(), SolverError>(())
        };
        let is_first = |node: &Node| match node.kind {
            Kind::Function | Kind::SolverOnly => true,
            Kind::Composite => false,
            kind => kind != Kind::Open && node.is_pinned,
        };
        take(self, (0..nodes.len()).filter(|&at| is_first(&nodes[at])).collect())?;
        let (mut buffer, mut first) = (Vec::new(), hashbrown::HashTable::new());
        for (at, node) in nodes.iter().enumerate() {
            match node.kind {
                Kind::Computed => self.compute(at, &mut buffer),
                Kind::Atom if self.arguments(at, &mut buffer) => self.classify(at, &buffer, &mut first),
                _ => {}
            }
        }
        let is_missing =
            |at: &usize| matches!(nodes[*at].kind, Kind::Atom | Kind::Computed) && self.values[*at].is_none();
        let missing = (0..nodes.len()).filter(is_missing).filter(|&at| self.class[at] as usize == at).collect();
        take(self, missing)?;
        for at in 0..nodes.len() {
            self.values[at] = self.values[self.class[at] as usize];
            self.compute(at, &mut buffer);
        }
        Ok(())
    }

    /// Marks what gives a formula its value. With `literals` it lists all of that; without, it stops where no true atom is involved.
    fn need(&mut self, root: usize, mut literals: Option<&mut Vec<Term>>) {
        let mut todo = vec![root];
        while let Some(at) = todo.pop() {
            if (literals.is_none() && self.cost[at] == 0)
                || (std::mem::replace(&mut self.needed[at], true) && self.nodes[at].kind != Kind::Atom)
            {
                continue;
            }
            let node = &self.nodes[at];
            self.needed[self.class[at] as usize] = true;
            if node.kind != Kind::Connective {
                if let (Some(literals), Some(value)) = (&mut literals, self.values[at]) {
                    literals.push(self.terms.eq(node.term, value));
                }
                continue;
            }
            let price = |&arg: &u32| {
                let inner = if self.nodes[arg as usize].op == Op::Not { self.nodes[arg as usize].args[0] } else { arg };
                if self.needed[self.class[inner as usize] as usize] {
                    0
                } else {
                    self.cost[arg as usize].saturating_add(1)
                }
            };
            match (self.deciding(at).min_by_key(price), &node.args[..]) {
                (Some(arg), _) => todo.push(arg as usize),
                (None, &[test, then, otherwise]) if node.op == Op::Ite => {
                    todo.extend([test as usize, if self.is(test, true) { then } else { otherwise } as usize]);
                }
                (None, args) => todo.extend(args.iter().map(|&arg| arg as usize)),
            }
        }
    }

    /// Makes the unneeded atoms false, and works out the formulas among `members` anew.
    fn drop_unneeded(&mut self, members: &[usize]) {
        for (at, node) in self.nodes.iter().enumerate() {
            if node.is_base && !self.needed[self.class[at] as usize] && self.is(at as u32, true) {
                self.values[at] = Some(Term::FALSE);
            }
        }
        let mut buffer = Vec::new();
        for &at in members {
            self.compute(at, &mut buffer);
        }
    }

    fn fill_tables(&self, structure: &mut Structure, is_closed: bool) {
        let mut buffer = Vec::new();
        for (at, node) in self.nodes.iter().enumerate().filter(|&(at, _)| self.class[at] as usize == at) {
            let Some((symbol, value)) = node.symbol.zip(self.values[at]) else { continue };
            if value == Term::FALSE && is_closed && node.is_base {
                continue;
            }
            let args = &node.args[usize::from(node.op == Op::Select)..];
            buffer.clear();
            buffer.extend(args.iter().map_while(|&arg| self.values[arg as usize]));
            if buffer.len() == args.len() {
                if node.has_numbers {
                    for (&arg, &value) in args.iter().zip(&buffer) {
                        structure.assign(self.terms, self.nodes[arg as usize].term, value);
                    }
                }
                structure.add_row(symbol, &buffer, value);
            }
        }
    }
}
