//! Conflict-driven clause learning, with a theory, and with the origins of each refutation.
//!
//! It differs from a SAT library in two ways. A variable that was never assigned counts as false, and a decision is
//! made only for a clause that this leaves false, so models have few true atoms. And each learned clause keeps its
//! antecedents, which gives a core of thousands of formulas without an assumption for each.

use crate::limits::LIMITS;
use std::collections::BinaryHeap;
use std::ops::Not;

/// How much more a conflict counts for the activity of its variables than the one before.
const ACTIVITY_GROWTH: f64 = 1.05;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(u32);

impl Lit {
    pub const TRUE: Lit = Lit(0);

    pub fn var(self) -> usize {
        self.0 as usize >> 1
    }

    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    pub fn signed(self, positive: bool) -> Lit {
        if positive { self } else { !self }
    }

    fn of(var: usize) -> Lit {
        Lit((var as u32) << 1)
    }
}

impl Not for Lit {
    type Output = Lit;

    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

/// True literals that cannot all hold.
pub type Conflict = Vec<Lit>;

pub trait Theory {
    fn open_level(&mut self);
    fn backtrack(&mut self, level: usize);
    /// Takes on literals, and lists all atoms that they make true and some that they make false.
    fn propagate(&mut self, assigned: &[Lit], implied: &mut Vec<Lit>) -> Result<(), Conflict>;
    /// The check of a whole assignment. Returns whether there is nothing more to propagate.
    fn is_final(&mut self) -> Result<bool, Conflict>;
    /// The literals from which an implied one follows.
    fn explain(&mut self, implied: Lit) -> Vec<Lit>;
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Solved {
    Sat,
    /// The origins of the clauses that the refutation uses.
    Unsat(Vec<usize>),
    Unfinished,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Reason {
    Decision,
    Clause(u32),
    Theory,
}

#[derive(Clone, Copy)]
enum Antecedent {
    Origin(u32),
    Clause(u32),
    /// A variable that is assigned at level 0.
    Fact(u32),
}

struct Variable {
    level: u32,
    reason: Reason,
    activity: f64,
    /// Whether its last value was true.
    phase: bool,
    /// How reluctant a decision is to make it true.
    cost: u32,
    /// The last search in which it took part in a conflict. Only in that search is it decided by its activity.
    search: u32,
    is_queued: bool,
    is_seen: bool,
    /// The given clauses that it falsifies a literal of when it is true.
    premise_of: Vec<u32>,
}

/// How far the true variables have been searched for a clause that needs a decision.
#[derive(Clone, Copy, Default)]
struct Cursor {
    trail: usize,
    clause: usize,
}

/// The state before a decision.
#[derive(Clone, Copy)]
struct Level {
    length: usize,
    cursor: Cursor,
}

#[derive(Clone, Copy)]
struct Watch {
    clause: u32,
    blocker: Lit,
}

#[derive(Default)]
pub struct Cdcl {
    variables: Vec<Variable>,
    /// By literal.
    is_true: Vec<bool>,
    watches: Vec<Vec<Watch>>,
    /// The literals of all clauses. The first two of each are watched.
    literals: Vec<Lit>,
    clauses: Vec<std::ops::Range<u32>>,
    antecedents: Vec<Box<[Antecedent]>>,
    trail: Vec<Lit>,
    levels: Vec<Level>,
    propagated: usize,
    in_theory: usize,
    cursor: Cursor,
    /// Variables by the bits of their activity, which are ordered as it is.
    queue: BinaryHeap<(u64, u32)>,
    bump: f64,
    search: u32,
    /// A clause that is false at level 0.
    falsified: Option<u32>,
    pub conflicts: u64,
}

impl Cdcl {
    pub fn new() -> Cdcl {
        let mut cdcl = Cdcl { bump: 1.0, search: 1, ..Cdcl::default() };
        let truth = cdcl.variable(0);
        cdcl.assign(truth, Reason::Decision);
        cdcl
    }

    pub fn variable(&mut self, cost: u32) -> Lit {
        self.variables.push(Variable {
            level: 0,
            reason: Reason::Decision,
            activity: 0.0,
            phase: false,
            cost,
            search: 0,
            is_queued: false,
            is_seen: false,
            premise_of: Vec::new(),
        });
        self.is_true.extend([false; 2]);
        self.watches.extend([Vec::new(), Vec::new()]);
        Lit::of(self.variables.len() - 1)
    }

    pub fn cost(&self, lit: Lit) -> u32 {
        if lit.is_positive() { self.variables[lit.var()].cost } else { 0 }
    }

    #[inline]
    pub fn holds(&self, lit: Lit) -> bool {
        self.is_true[lit.0 as usize]
    }

    fn clause(&self, clause: u32) -> &[Lit] {
        let range = &self.clauses[clause as usize];
        &self.literals[range.start as usize..range.end as usize]
    }

    /// Adds a clause, at level 0. One without an origin only defines a variable.
    pub fn add(&mut self, mut clause: Vec<Lit>, origin: Option<usize>) {
        debug_assert!(self.levels.is_empty());
        clause.sort_unstable_by_key(|&lit| (self.holds(!lit), lit));
        clause.dedup();
        if clause.iter().any(|&lit| self.holds(lit)) || clause.windows(2).any(|pair| pair[0] == !pair[1]) {
            return;
        }
        let open = &clause[..clause.iter().take_while(|&&lit| !self.holds(!lit)).count()];
        let index = self.store(&clause, origin.map(|origin| Antecedent::Origin(origin as u32)).into_iter().collect());
        match open {
            [] => self.falsified = Some(index),
            &[unit] => self.assign(unit, Reason::Clause(index)),
            _ => {
                let premises = || open.iter().filter(|lit| !lit.is_positive());
                for premise in premises().chain(premises().next().is_none().then_some(&Lit::TRUE)) {
                    self.variables[premise.var()].premise_of.push(index);
                }
            }
        }
    }

    fn store(&mut self, clause: &[Lit], antecedents: Box<[Antecedent]>) -> u32 {
        let (index, start) = (self.clauses.len() as u32, self.literals.len() as u32);
        self.literals.extend_from_slice(clause);
        self.clauses.push(start..self.literals.len() as u32);
        self.antecedents.push(antecedents);
        if let [first, second, ..] = *clause {
            self.watches[first.0 as usize].push(Watch { clause: index, blocker: second });
            self.watches[second.0 as usize].push(Watch { clause: index, blocker: first });
        }
        index
    }

    #[inline]
    fn assign(&mut self, lit: Lit, reason: Reason) {
        let variable = &mut self.variables[lit.var()];
        (variable.level, variable.reason, variable.phase) = (self.levels.len() as u32, reason, lit.is_positive());
        self.is_true[lit.0 as usize] = true;
        self.trail.push(lit);
    }

    /// Gives up the model, so that clauses can be added.
    pub fn reopen(&mut self, theory: &mut impl Theory) {
        self.search += 1;
        self.backtrack(0, theory);
        self.cursor = Cursor::default();
    }

    fn backtrack(&mut self, level: usize, theory: &mut impl Theory) {
        let Some(&Level { length, cursor }) = self.levels.get(level) else { return };
        for lit in self.trail.drain(length..) {
            self.is_true[lit.0 as usize] = false;
            let variable = &mut self.variables[lit.var()];
            if variable.search == self.search && !std::mem::replace(&mut variable.is_queued, true) {
                self.queue.push((variable.activity.to_bits(), lit.var() as u32));
            }
        }
        self.levels.truncate(level);
        (self.propagated, self.in_theory, self.cursor) = (length, length, cursor);
        theory.backtrack(level);
    }

    /// Searches until the number of all conflicts so far reaches `limit`.
    pub fn solve(&mut self, theory: &mut impl Theory, limit: u64) -> Solved {
        if let Some(clause) = self.falsified {
            return self.refutation(self.violation(clause), theory);
        }
        let (mut restarts, mut next_restart) = (1, self.conflicts + LIMITS.presolver_restart.max(1) as u64);
        loop {
            let conflict = match self.propagate(theory) {
                Err(conflict) => conflict,
                Ok(()) if self.decide(theory) => continue,
                Ok(()) => match theory.is_final() {
                    Ok(true) => return Solved::Sat,
                    // It counts as a conflict, or a long run of them could not be interrupted.
                    Ok(false) => {
                        self.conflicts += 1;
                        if self.conflicts >= limit {
                            return Solved::Unfinished;
                        }
                        continue;
                    }
                    Err(conflict) => Derivation { literals: conflict, antecedents: Vec::new() },
                },
            };
            let level = conflict.literals.iter().map(|lit| self.variables[lit.var()].level).max().unwrap_or(0);
            if level == 0 {
                return self.refutation(conflict, theory);
            }
            self.backtrack(level as usize, theory);
            self.learn(conflict, theory);
            self.conflicts += 1;
            if self.conflicts >= limit {
                return Solved::Unfinished;
            }
            if self.conflicts >= next_restart {
                restarts += 1;
                next_restart = self.conflicts + LIMITS.presolver_restart.max(1) as u64 * luby(restarts);
                self.backtrack(0, theory);
            }
        }
    }

    fn violation(&self, clause: u32) -> Derivation {
        let literals = self.clause(clause).iter().map(|&lit| !lit).collect();
        Derivation { literals, antecedents: vec![Antecedent::Clause(clause)] }
    }

    fn propagate(&mut self, theory: &mut impl Theory) -> Result<(), Derivation> {
        let of_theory = |literals: Conflict| Derivation { literals, antecedents: Vec::new() };
        let mut implied = Vec::new();
        loop {
            while let Some(&lit) = self.trail.get(self.propagated) {
                self.propagated += 1;
                self.visit_watches(!lit).map_err(|clause| self.violation(clause))?;
            }
            let from = std::mem::replace(&mut self.in_theory, self.trail.len());
            theory.propagate(&self.trail[from..], &mut implied).map_err(of_theory)?;
            for lit in implied.drain(..) {
                if self.holds(!lit) {
                    return Err(of_theory([theory.explain(lit), vec![!lit]].concat()));
                } else if !self.holds(lit) {
                    self.assign(lit, Reason::Theory);
                }
            }
            if self.propagated == self.trail.len() {
                return Ok(());
            }
        }
    }

    /// Visits the clauses that watch a literal which has become false. The error is one that is false.
    fn visit_watches(&mut self, falsified: Lit) -> Result<(), u32> {
        let mut watches = std::mem::take(&mut self.watches[falsified.0 as usize]);
        let mut result = Ok(());
        watches.retain_mut(|watch| {
            if result.is_err() || self.holds(watch.blocker) {
                return true;
            }
            let range = &self.clauses[watch.clause as usize];
            let clause = &mut self.literals[range.start as usize..range.end as usize];
            if clause[0] == falsified {
                clause.swap(0, 1);
            }
            watch.blocker = clause[0];
            if self.is_true[watch.blocker.0 as usize] {
                return true;
            }
            if let Some(at) = (2..clause.len()).find(|&at| !self.is_true[(!clause[at]).0 as usize]) {
                clause.swap(1, at);
                self.watches[clause[1].0 as usize].push(*watch);
                return false;
            }
            if self.holds(!watch.blocker) {
                result = Err(watch.clause);
            } else {
                self.assign(watch.blocker, Reason::Clause(watch.clause));
            }
            true
        });
        self.watches[falsified.0 as usize] = watches;
        result
    }

    /// Returns whether there was anything to decide.
    fn decide(&mut self, theory: &mut impl Theory) -> bool {
        let Some(lit) = self.most_active().or_else(|| self.next_repair()) else { return false };
        self.levels.push(Level { length: self.trail.len(), cursor: self.cursor });
        theory.open_level();
        self.assign(lit, Reason::Decision);
        true
    }

    /// The negation of the most active variable. If a clause needs it, a conflict says so.
    fn most_active(&mut self) -> Option<Lit> {
        while let Some((_, var)) = self.queue.pop() {
            let lit = Lit::of(var as usize);
            self.variables[lit.var()].is_queued = false;
            if !self.holds(lit) && !self.holds(!lit) {
                return Some(!lit);
            }
        }
        None
    }

    /// A literal of the next clause that is false if the unassigned variables are.
    fn next_repair(&mut self) -> Option<Lit> {
        while let Some(&lit) = self.trail.get(self.cursor.trail) {
            let clauses = if lit.is_positive() { &self.variables[lit.var()].premise_of[..] } else { &[] };
            while let Some(&clause) = clauses.get(self.cursor.clause) {
                let clause = self.clause(clause);
                if !clause.iter().any(|&lit| if lit.is_positive() { self.holds(lit) } else { !self.holds(!lit) }) {
                    let open = clause.iter().copied().filter(|&lit| !self.holds(!lit));
                    return open.min_by_key(|lit| (!self.variables[lit.var()].phase, self.cost(*lit), *lit));
                }
                self.cursor.clause += 1;
            }
            self.cursor = Cursor { trail: self.cursor.trail + 1, clause: 0 };
        }
        None
    }

    /// Why a literal is true.
    fn reason(&self, lit: Lit, theory: &mut impl Theory) -> Derivation {
        match self.variables[lit.var()].reason {
            Reason::Clause(clause) => {
                let mut derivation = self.violation(clause);
                derivation.literals.retain(|&other| other != !lit);
                derivation
            }
            Reason::Theory => Derivation { literals: theory.explain(lit), antecedents: Vec::new() },
            Reason::Decision => Derivation::default(),
        }
    }

    /// Learns the clause of the first unique implication point, and jumps back to where it propagates.
    fn learn(&mut self, conflict: Derivation, theory: &mut impl Theory) {
        let (mut step, mut seen, mut antecedents) = (conflict, Vec::new(), Vec::new());
        let (mut earlier, mut open, mut at) = (Vec::new(), 0, self.trail.len());
        let point = loop {
            antecedents.append(&mut step.antecedents);
            for lit in step.literals {
                let variable = &mut self.variables[lit.var()];
                if std::mem::replace(&mut variable.is_seen, true) {
                    continue;
                }
                seen.push(lit.var());
                (variable.activity, variable.search) = (variable.activity + self.bump, self.search);
                // An entry that it has in the queue is too low now.
                variable.is_queued = false;
                match variable.level as usize {
                    0 => antecedents.push(Antecedent::Fact(lit.var() as u32)),
                    level if level == self.levels.len() => open += 1,
                    _ => earlier.push(lit),
                }
            }
            at = self.trail[..at].iter().rposition(|lit| self.variables[lit.var()].is_seen).unwrap_or(0);
            open -= 1;
            if open == 0 {
                break self.trail[at];
            }
            step = self.reason(self.trail[at], theory);
        };
        earlier.retain(|&lit| match self.variables[lit.var()].reason {
            Reason::Clause(clause) if self.clause(clause).iter().all(|lit| self.variables[lit.var()].is_seen) => {
                antecedents.push(Antecedent::Clause(clause));
                false
            }
            _ => true,
        });
        seen.into_iter().for_each(|var| self.variables[var].is_seen = false);
        earlier.sort_unstable_by_key(|lit| std::cmp::Reverse(self.variables[lit.var()].level));
        self.backtrack(earlier.first().map_or(0, |lit| self.variables[lit.var()].level as usize), theory);
        let clause = Vec::from_iter([point].into_iter().chain(earlier).map(Lit::not));
        let index = self.store(&clause, antecedents.into());
        self.assign(!point, Reason::Clause(index));
        self.bump *= ACTIVITY_GROWTH;
        if self.bump > 1e100 {
            self.variables.iter_mut().for_each(|variable| variable.activity /= self.bump);
            let rescaled = self.queue.drain().map(|(_, var)| (self.variables[var as usize].activity.to_bits(), var));
            (self.queue, self.bump) = (rescaled.collect(), 1.0);
        }
    }

    /// Follows a conflict at level 0 back to the given clauses.
    fn refutation(&self, conflict: Derivation, theory: &mut impl Theory) -> Solved {
        let (mut has_clause, mut has_fact) = (vec![false; self.clauses.len()], vec![false; self.variables.len()]);
        let (mut todo, mut origins) = (conflict.at_level_zero(), Vec::new());
        while let Some(antecedent) = todo.pop() {
            match antecedent {
                Antecedent::Origin(origin) => origins.push(origin as usize),
                Antecedent::Clause(clause) if !std::mem::replace(&mut has_clause[clause as usize], true) => {
                    todo.extend_from_slice(&self.antecedents[clause as usize]);
                }
                Antecedent::Fact(var) if !std::mem::replace(&mut has_fact[var as usize], true) => {
                    let lit = Lit::of(var as usize);
                    todo.extend(self.reason(lit.signed(self.holds(lit)), theory).at_level_zero());
                }
                _ => {}
            }
        }
        origins.sort_unstable();
        origins.dedup();
        Solved::Unsat(origins)
    }
}

/// True literals, and what shows that they lead to a conflict or to another literal.
#[derive(Default)]
struct Derivation {
    literals: Vec<Lit>,
    antecedents: Vec<Antecedent>,
}

impl Derivation {
    fn at_level_zero(self) -> Vec<Antecedent> {
        self.literals.iter().map(|lit| Antecedent::Fact(lit.var() as u32)).chain(self.antecedents).collect()
    }
}

/// 1, 1, 2, 1, 1, 2, 4, ...
fn luby(index: u64) -> u64 {
    let power = 1 << (index + 1).ilog2();
    if power == index + 1 { power / 2 } else { luby(index + 1 - power) }
}
