//! Ranks the quantified formulas by their distance from the goal.

use super::{Carries, Formula, Part, Pass, Prepared, symbols};
use crate::limits::LIMITS;
use crate::term::{Fun, Op, OrderedSet, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// What a symbol counts for when it is reached through one more formula.
const DECAY: f64 = 0.85;
/// A symbol leads to a formula if it is at most this many times as frequent as the formula's rarest.
const TOLERANCE: f64 = 1.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// The share of a formula's symbols that have been reached, in which rare ones count more.
    Share,
    /// The number of steps, each from a symbol to a formula in which it is among the rarest.
    Steps,
    /// The number of steps, each to a formula whose pattern has only symbols that have been reached. A formula without
    /// patterns is reached as in `Steps`.
    Patterns,
}

/// Keeps the goal, the formulas without quantifiers, and at most `count` others.
pub struct Nearest {
    pub measure: Measure,
    pub count: usize,
}

impl Pass for Nearest {
    fn name(&self) -> &'static str {
        "relevance"
    }

    fn carries(&self) -> Carries {
        Carries::UNSAT
    }

    fn apply(&self, terms: &Terms, problem: &mut Prepared) -> bool {
        let nearest: FxHashSet<usize> =
            ranking(terms, &problem.formulas, self.measure).into_iter().take(self.count).collect();
        let mut has_dropped = false;
        for (index, formula) in problem.formulas.iter_mut().enumerate() {
            if is_ranked(terms, formula) && !nearest.contains(&index) {
                formula.term = Term::TRUE;
                has_dropped = true;
            }
        }
        has_dropped
    }
}

fn is_ranked(terms: &Terms, formula: &Formula) -> bool {
    formula.part != Part::Goal && terms.has_binder(formula.term)
}

/// The indices of the quantified formulas beside the goal, the nearest first. Those out of reach are left out.
pub fn ranking(terms: &Terms, formulas: &[Formula], measure: Measure) -> Vec<usize> {
    let graph = Graph::new(terms, formulas);
    match measure {
        Measure::Share => graph.by_share(),
        Measure::Steps => graph.by_steps(false),
        Measure::Patterns => graph.by_steps(true),
    }
}

struct Graph<'a> {
    terms: &'a Terms,
    formulas: &'a [Formula],
    symbols: Vec<OrderedSet<Fun>>,
    /// In how many formulas each symbol occurs.
    frequency: FxHashMap<Fun, usize>,
}

impl<'a> Graph<'a> {
    fn new(terms: &'a Terms, formulas: &'a [Formula]) -> Graph<'a> {
        let symbols: Vec<OrderedSet<Fun>> = formulas.iter().map(|formula| symbols(terms, formula.term)).collect();
        let mut frequency = FxHashMap::default();
        symbols.iter().flatten().for_each(|&fun| *frequency.entry(fun).or_default() += 1);
        Graph { terms, formulas, symbols, frequency }
    }

    fn is_ranked(&self, index: usize) -> bool {
        is_ranked(self.terms, &self.formulas[index])
    }

    fn is_constant(&self, fun: Fun) -> bool {
        self.terms.fun(fun).params.is_empty()
    }

    fn goal_symbols(&self) -> impl Iterator<Item = Fun> {
        let goals = self.formulas.iter().zip(&self.symbols).filter(|(formula, _)| formula.part == Part::Goal);
        goals.flat_map(|(_, symbols)| symbols).copied()
    }

    /// What the symbols of the goal count for, and those of the facts about its constants.
    fn start(&self) -> FxHashMap<Fun, f64> {
        let mut reached: FxHashMap<Fun, f64> = self.goal_symbols().map(|fun| (fun, 1.0)).collect();
        for worth in [DECAY, DECAY * DECAY] {
            let ties = |fun: &Fun| {
                self.is_constant(*fun)
                    && self.frequency[fun] < LIMITS.relevance_common_constant
                    && reached.contains_key(fun)
            };
            let facts = (0..self.formulas.len()).filter(|&at| !self.is_ranked(at) && self.symbols[at].iter().any(ties));
            for fun in Vec::from_iter(facts.flat_map(|at| &self.symbols[at])) {
                reached.entry(*fun).or_insert(worth);
            }
        }
        reached
    }

    fn share(&self, index: usize, reached: &FxHashMap<Fun, f64>) -> f64 {
        // The constants make a formula with many symbols beat one with few, and give one with none a chance.
        let (mut near, mut far) = (if self.symbols[index].is_empty() { 0.1 } else { 0.0 }, 0.3);
        for fun in &self.symbols[index] {
            let weight = 1.0 + 2.0 / (self.frequency[fun] as f64).ln_1p();
            match reached.get(fun) {
                Some(worth) => near += weight * worth,
                None => far += weight,
            }
        }
        near / (near + far)
    }

    fn by_share(&self) -> Vec<usize> {
        let mut left: Vec<usize> = (0..self.formulas.len()).filter(|&index| self.is_ranked(index)).collect();
        let (mut reached, mut ranked, mut worth) = (self.start(), Vec::new(), DECAY);
        while !left.is_empty() && ranked.len() < LIMITS.ranked_axioms {
            let mut shares: Vec<(f64, usize)> = left.iter().map(|&at| (self.share(at, &reached), at)).collect();
            shares.sort_by(|one, other| other.0.total_cmp(&one.0));
            left = shares.into_iter().map(|(_, index)| index).collect();
            worth *= DECAY;
            for index in left.drain(..(ranked.len() / 8).max(4).min(left.len())) {
                ranked.push(index);
                self.symbols[index].iter().for_each(|&fun| _ = reached.entry(fun).or_insert(worth));
            }
        }
        ranked
    }

    /// The sets of symbols of which one has to be reached before the formula is.
    fn triggers(&self, index: usize, follows_patterns: bool) -> Vec<Vec<Fun>> {
        let (terms, formula) = (self.terms, self.formulas[index].term);
        if follows_patterns {
            let patterns = outer_patterns(terms, formula);
            if !patterns.is_empty() {
                return patterns.into_iter().map(|pattern| Vec::from_iter(symbols(terms, pattern))).collect();
            }
        }
        let own = &self.symbols[index];
        let rarest = own.iter().map(|fun| self.frequency[fun]).min().unwrap_or(0);
        let leads = |fun: &&Fun| {
            self.frequency[*fun] as f64 <= TOLERANCE * rarest as f64
                || (self.formulas[index].part == Part::Hypothesis && self.is_constant(**fun))
        };
        own.iter().filter(leads).map(|&fun| vec![fun]).collect()
    }

    fn by_steps(&self, follows_patterns: bool) -> Vec<usize> {
        let mut left: Vec<(usize, Vec<Vec<Fun>>)> =
            (0..self.formulas.len()).map(|index| (index, self.triggers(index, follows_patterns))).collect();
        let (start, mut ranked) = (self.start(), Vec::new());
        let mut reached: FxHashSet<Fun> = self.goal_symbols().collect();
        loop {
            let is_met = |(_, triggers): &mut (usize, Vec<Vec<Fun>>)| {
                triggers.iter().any(|trigger| trigger.iter().all(|fun| reached.contains(fun)))
            };
            let mut step: Vec<(f64, usize)> =
                left.extract_if(.., is_met).map(|(index, _)| (self.share(index, &start), index)).collect();
            if step.is_empty() {
                return ranked;
            }
            step.sort_by(|one, other| other.0.total_cmp(&one.0));
            reached.extend(step.iter().flat_map(|&(_, index)| &self.symbols[index]));
            ranked.extend(step.into_iter().map(|(_, index)| index).filter(|&index| self.is_ranked(index)));
        }
    }
}

/// The patterns of the universal quantifiers that a formula starts with, also after a premise without quantifiers.
pub fn outer_patterns(terms: &Terms, mut formula: Term) -> Vec<Term> {
    loop {
        match (terms.op(formula), terms.children(formula)) {
            (Op::Implies, &[premise, conclusion]) if !terms.has_binder(premise) => formula = conclusion,
            (Op::Forall, &[body]) => {
                let notes = terms.args(formula).iter().copied();
                let patterns: Vec<Term> = notes.filter(|&note| terms.op(note) == Op::Pattern).collect();
                if !patterns.is_empty() {
                    return patterns;
                }
                formula = body;
            }
            _ => return Vec::new(),
        }
    }
}
