//! The join. Each step binds some variables, and a literal is evaluated as soon as its variables are bound,
//! so a clause that is already true ends the search below it.

use super::chain::follows_from_neighbours;
use super::program::{FALSE, Machine, Program, TRUE};
use super::sieve::Sieve;
use super::structure::Domain;
use super::{Column, Structure};
use crate::extension::{Atom, Symbol, Trigger};
use crate::limits::LIMITS;
use crate::term::{Term, Terms};
use std::ops::ControlFlow;

#[derive(Debug)]
enum Step {
    /// Scans a table. Each argument binds a slot, or has to equal the value of a node.
    Scan {
        symbol: Symbol,
        binds: Vec<(usize, usize)>,
        before: Vec<(usize, u32)>,
        after: Vec<(usize, u32)>,
    },
    Range {
        slot: usize,
        domain: Domain,
    },
    /// Takes each tuple of a column as it is.
    Tuples {
        slots: Vec<usize>,
        tuples: Vec<Vec<Term>>,
    },
}

/// A trigger and a clause, compiled once.
#[derive(Debug, Default)]
pub struct Query {
    pub vars: Vec<Term>,
    nodes: Vec<u32>,
    steps: Vec<Step>,
    /// The literals to evaluate after each number of steps.
    literals: Vec<Vec<u32>>,
    program: Program,
    /// Whether its two steps range over the arguments of one function, and neighbours among those suffice.
    is_chain: bool,
}

/// Terms for a query's variables, for which the clause is not known to be true.
pub struct Match<'a> {
    pub terms: &'a [Term],
    pub values: &'a [Term],
    /// Whether the clause is false. Otherwise some literal has no value.
    pub falsified: bool,
}

impl Query {
    /// Finds the matches of the trigger that do not satisfy the disjunction of `literals`.
    /// A ranged variable that the literals lack is left out.
    pub fn new(terms: &Terms, trigger: &Trigger, literals: &[Term]) -> Query {
        let mut query = Query::default();
        // An atom that only lists the values of one variable is a domain, and can be taken in any order.
        let uses = |var: Term| trigger.atoms.iter().filter(|atom| terms.mentions(atom.term, var)).count();
        let is_list = |atom: &&Atom| matches!(atom.args[..], [var] if terms.is_var(var) && uses(var) == 1);
        let (lists, atoms): (Vec<&Atom>, Vec<&Atom>) = trigger.atoms.iter().partition(is_list);
        atoms.iter().for_each(|atom| query.bind_atom(terms, atom));
        let is_used = |var: Term| literals.is_empty() || literals.iter().any(|&literal| terms.mentions(literal, var));
        let ranged = trigger
            .ranged
            .iter()
            .filter(|&&(var, _)| is_used(var))
            .map(|&(var, range)| (var, Domain::Of(terms.sort(var), range)));
        let mut ranged: Vec<(Term, Domain)> =
            lists.iter().map(|atom| (atom.args[0], Domain::Arguments(atom.symbol))).chain(ranged).collect();
        // The next variable is the one that brings the most literals closest to a value.
        while let Some(best) = (0..ranged.len()).rev().max_by_key(|&index| query.gain(terms, ranged[index].0, literals))
        {
            let (var, domain) = ranged.remove(best);
            let slot = query.slot(terms, var);
            query.steps.push(Step::Range { slot, domain });
        }
        query.add_checks(terms, &atoms, literals.is_empty());
        if let [Step::Range { domain: Domain::Arguments(symbol), .. }, Step::Range { domain, .. }] = query.steps[..] {
            query.is_chain = domain == Domain::Arguments(symbol)
                && follows_from_neighbours(terms, literals, symbol, [query.vars[0], query.vars[1]]);
        }
        query.schedule(terms, literals)
    }

    /// Finds every combination of one tuple from each column.
    pub fn product(terms: &Terms, columns: Vec<Column>) -> Query {
        let mut query = Query::default();
        for Column { vars, tuples } in columns {
            let slots = vars.iter().map(|&var| query.slot(terms, var)).collect();
            query.steps.push(Step::Tuples { slots, tuples });
        }
        query.schedule(terms, &[])
    }

    fn slot(&mut self, terms: &Terms, var: Term) -> usize {
        self.nodes.push(self.program.variable(terms, var, self.steps.len() as u32 + 1));
        self.vars.push(var);
        self.vars.len() - 1
    }

    fn gain(&self, terms: &Terms, var: Term, literals: &[Term]) -> usize {
        let unbound = |literal: Term| terms.free(literal).iter().filter(|var| !self.vars.contains(var)).count();
        literals
            .iter()
            .filter(|&&literal| terms.mentions(literal, var))
            .map(|&literal| 1 << (12 - 3 * unbound(literal).min(4)))
            .sum()
    }

    fn bind_atom(&mut self, terms: &Terms, atom: &Atom) {
        let mut binds = Vec::new();
        for (position, &arg) in atom.args.iter().enumerate() {
            if terms.is_var(arg) && !self.vars.contains(&arg) {
                binds.push((position, self.slot(terms, arg)));
            }
        }
        self.steps.push(Step::Scan { symbol: atom.symbol, binds, before: Vec::new(), after: Vec::new() });
    }

    /// Compiles the arguments that bind nothing. One whose variables a later step binds gets a scan of its own at the end.
    fn add_checks(&mut self, terms: &Terms, atoms: &[&Atom], syntactic: bool) {
        for (index, atom) in atoms.iter().enumerate() {
            let nodes: Vec<u32> = atom.args.iter().map(|&arg| self.program.add(terms, arg, syntactic)).collect();
            let Step::Scan { binds, before, after, .. } = &mut self.steps[index] else { continue };
            let mut late = false;
            for (position, &node) in
                nodes.iter().enumerate().filter(|(at, _)| binds.iter().all(|(bound, _)| bound != at))
            {
                match self.program.depth(node) as usize {
                    depth if depth <= index => before.push((position, node)),
                    depth if depth == index + 1 => after.push((position, node)),
                    _ => late = true,
                }
            }
            if late {
                let before = nodes.into_iter().enumerate().collect();
                self.steps.push(Step::Scan { symbol: atom.symbol, binds: Vec::new(), before, after: Vec::new() });
            }
        }
    }

    fn schedule(mut self, terms: &Terms, literals: &[Term]) -> Query {
        self.literals = vec![Vec::new(); self.steps.len() + 1];
        for &literal in literals {
            let node = self.program.add(terms, literal, false);
            self.literals[self.program.depth(node) as usize].push(node);
        }
        self
    }

    /// Whether the query can be run on a model: values that differ in spelling must differ.
    pub fn compares_exactly(&self, terms: &Terms) -> bool {
        self.program.compares_exactly(terms)
    }

    /// Calls `visit` for each match. `is_false` tells the predicates whose atoms are false where the structure has
    /// none. `poll` is called now and then, and may end the search as `visit` may.
    pub fn run<B>(
        &self,
        terms: &Terms,
        structure: &Structure,
        is_false: &dyn Fn(Symbol) -> bool,
        poll: &mut dyn FnMut() -> ControlFlow<B>,
        visit: &mut dyn FnMut(Match) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let domain = |step: &Step| match *step {
            Step::Range { domain, .. } => structure.domain(terms, domain),
            _ => Vec::new(),
        };
        let mut domains: Vec<Vec<(Term, Term)>> = self.steps.iter().map(domain).collect();
        let takes_neighbours = self.is_chain
            && domains[0].len() > LIMITS.all_pairs
            && domains[0].iter().all(|&(value, _)| terms.as_number(value).is_some());
        if takes_neighbours {
            domains.iter_mut().for_each(|domain| domain.sort_by_key(|&(value, _)| terms.as_number(value)));
        }
        let machine = Machine::new(terms, &self.program, structure, is_false);
        let sieve = |(depth, step): (usize, &Step)| match *step {
            Step::Range { slot, domain } if !self.literals[depth + 1].is_empty() => {
                Sieve::new(&machine, self.nodes[slot], domain, domains[depth].iter().map(|&(value, _)| value).collect())
            }
            _ => None,
        };
        let mut search = Search {
            sieves: self.steps.iter().enumerate().map(sieve).collect(),
            terms,
            query: self,
            structure,
            domains: &domains,
            machine,
            chosen: vec![Term::TRUE; self.vars.len()],
            values: vec![Term::TRUE; self.vars.len()],
            visited: 0,
            poll,
            visit,
        };
        if takes_neighbours { search.neighbours() } else { search.descend(0, true) }
    }

    /// `run` for a query without literals: calls `visit` with the terms of each match.
    pub fn each<B>(
        &self,
        terms: &Terms,
        structure: &Structure,
        visit: &mut dyn FnMut(&[Term]) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        self.run(terms, structure, &|_| false, &mut || ControlFlow::Continue(()), &mut |found| visit(found.terms))
    }
}

struct Search<'a, B> {
    terms: &'a Terms,
    query: &'a Query,
    structure: &'a Structure,
    domains: &'a [Vec<(Term, Term)>],
    machine: Machine<'a>,
    sieves: Vec<Option<Sieve>>,
    chosen: Vec<Term>,
    values: Vec<Term>,
    visited: u32,
    poll: &'a mut dyn FnMut() -> ControlFlow<B>,
    visit: &'a mut dyn FnMut(Match) -> ControlFlow<B>,
}

impl<B> Search<'_, B> {
    #[inline]
    fn bind(&mut self, slot: usize, value: Term, term: Term) {
        (self.chosen[slot], self.values[slot]) = (term, value);
        self.machine.bind(self.query.nodes[slot], value);
    }

    /// `descend` for a chain, whose two domains are one sorted list. It pairs each value with itself and its neighbours.
    fn neighbours(&mut self) -> ControlFlow<B> {
        let (query, domain) = (self.query, &self.domains[0]);
        for (at, &(value, term)) in domain.iter().enumerate() {
            self.bind(0, value, term);
            let early = query.literals[..2].iter().flatten().map(|&literal| self.machine.eval(literal));
            let early = Vec::from_iter(early);
            if early.contains(&TRUE) {
                continue;
            }
            for &(value, term) in &domain[at.saturating_sub(1)..domain.len().min(at + 2)] {
                self.bind(1, value, term);
                self.descend(2, early.iter().all(|&value| value == FALSE))?;
            }
        }
        ControlFlow::Continue(())
    }

    fn descend(&mut self, depth: usize, mut falsified: bool) -> ControlFlow<B> {
        let query = self.query;
        self.visited = self.visited.wrapping_add(1);
        if self.visited.is_multiple_of(1 << 14) {
            (self.poll)()?;
        }
        for &literal in &query.literals[depth] {
            match self.machine.eval(literal) {
                TRUE => return ControlFlow::Continue(()),
                value => falsified &= value == FALSE,
            }
        }
        match query.steps.get(depth) {
            None => (self.visit)(Match { terms: &self.chosen, values: &self.values, falsified })?,
            Some(Step::Range { slot, .. }) => {
                let left = self.sieves[depth]
                    .as_mut()
                    .map(|sieve| sieve.remaining(&mut self.machine, &query.literals[depth + 1]));
                let domain = self.domains[depth]
                    .iter()
                    .enumerate()
                    .take_while(|(at, _)| left.is_none_or(|left| left >> at != 0));
                for (_, &(value, term)) in domain.filter(|(at, _)| left.is_none_or(|left| left >> at & 1 == 1)) {
                    self.bind(*slot, value, term);
                    self.descend(depth + 1, falsified)?;
                }
            }
            Some(Step::Tuples { slots, tuples }) => {
                for tuple in tuples {
                    slots.iter().zip(tuple).for_each(|(&slot, &term)| self.bind(slot, term, term));
                    self.descend(depth + 1, falsified)?;
                }
            }
            Some(Step::Scan { symbol, binds, before, after }) => {
                self.scan(depth, falsified, *symbol, binds, [before, after])?
            }
        }
        ControlFlow::Continue(())
    }

    fn scan(
        &mut self,
        depth: usize,
        falsified: bool,
        symbol: Symbol,
        binds: &[(usize, usize)],
        [before, after]: [&[(usize, u32)]; 2],
    ) -> ControlFlow<B> {
        let Some(table) = self.structure.table(symbol) else { return ControlFlow::Continue(()) };
        // An argument without a value may equal anything, so it rules out no row.
        let mut wanted = Vec::new();
        for &(position, node) in before {
            match self.machine.key(node) {
                Ok(value) => wanted.push((position, value)),
                Err(true) => return ControlFlow::Continue(()),
                Err(false) => {}
            }
        }
        for row in 0..table.len() {
            let args = table.args(row);
            let Some(term) = table.matched(row).filter(|_| wanted.iter().all(|&(at, value)| args[at] == value)) else {
                continue;
            };
            if binds.is_empty() {
                return self.descend(depth + 1, falsified);
            }
            let written = self.terms.args(term);
            let written = &written[written.len() - args.len()..];
            binds.iter().for_each(|&(position, slot)| self.bind(slot, args[position], written[position]));
            if after
                .iter()
                .all(|&(at, node)| self.machine.key(node).map_or_else(|known| !known, |value| value == args[at]))
            {
                self.descend(depth + 1, falsified)?;
            }
        }
        ControlFlow::Continue(())
    }
}
