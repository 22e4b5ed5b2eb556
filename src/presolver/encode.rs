//! Turns formulas into clauses, and terms into nodes. A new variable only implies its formula, so it may stay false.

use super::cdcl::Lit;
use super::congruence::{EQUALS, Node};
use super::theory::{Comparison, Meaning};
use super::{Application, Presolver};
use crate::extension::{Symbol, expand_connective};
use crate::limits::LIMITS;
use crate::term::{Op, Sort, Term, Terms, deep};
use std::ops::Bound;

/// A decision takes the cheapest literal. A true predicate sets off instances, while an equation makes the model smaller.
const PREDICATE_COST: u32 = 2;
const RELATION_COST: u32 = 1;

/// Whether the presolver takes the head of this term. It cannot follow arithmetic on a variable from model to model.
pub fn reads(terms: &Terms, term: Term) -> bool {
    let (sort, args) = (terms.sort(term), terms.args(term));
    let has_no_formula = || args.iter().all(|&arg| terms.sort(arg) != Sort::BOOL);
    let is_known = match terms.op(term) {
        Op::True | Op::False | Op::Not | Op::And | Op::Or | Op::Implies | Op::Ite => true,
        Op::Num(_) | Op::Var(..) | Op::Eq | Op::Le | Op::Lt => true,
        Op::Distinct => has_no_formula() && args.len() <= LIMITS.presolver_distinct,
        Op::App(_) => has_no_formula() && terms.uninterpreted(term).is_some(),
        Op::Add | Op::Sub | Op::Neg | Op::Mul | Op::ToReal => terms.is_ground(term),
        _ => false,
    };
    is_known && (sort == Sort::BOOL || sort.is_numeric() || terms.is_declared(sort))
}

/// A formula with a truth value.
type Signed = (Term, bool);

enum Shape {
    All(Vec<Signed>),
    Any(Vec<Signed>),
    Atom(Signed),
}

fn shape(terms: &Terms, (formula, positive): Signed) -> Shape {
    let junction = |is_and: bool, parts: Vec<Signed>| if is_and { Shape::All(parts) } else { Shape::Any(parts) };
    match (terms.op(formula), terms.args(formula)) {
        (Op::Not, &[inner]) => shape(terms, (inner, !positive)),
        (op @ (Op::And | Op::Or | Op::True | Op::False), args) => {
            junction(matches!(op, Op::And | Op::True) == positive, args.iter().map(|&arg| (arg, positive)).collect())
        }
        (Op::Implies, &[premise, conclusion]) => {
            junction(!positive, vec![(premise, !positive), (conclusion, positive)])
        }
        (Op::Distinct, args) => {
            let pairs =
                args.iter().enumerate().flat_map(|(at, &right)| args[..at].iter().map(move |&left| (left, right)));
            junction(positive, pairs.map(|(left, right)| (terms.eq(left, right), !positive)).collect())
        }
        _ => expand_connective(terms, formula)
            .map_or(Shape::Atom((formula, positive)), |cases| shape(terms, (cases, positive))),
    }
}

impl Presolver<'_> {
    /// Says that one of the literals is true, or the formula has this value.
    pub(super) fn add_clauses(&mut self, others: Vec<Lit>, formula: Term, positive: bool, origin: Option<usize>) {
        self.flatten(others, (formula, positive), origin, LIMITS.presolver_flattening);
    }

    fn flatten(&mut self, mut clause: Vec<Lit>, formula: Signed, origin: Option<usize>, depth: usize) {
        let (mut todo, mut conjunctions) = (vec![(formula, depth)], Vec::new());
        while let Some((part, depth)) = todo.pop() {
            match shape(self.terms, part) {
                Shape::Any(parts) if depth > 0 => todo.extend(parts.into_iter().rev().map(|part| (part, depth - 1))),
                Shape::All(parts) if depth > 0 => conjunctions.push((part, parts, depth - 1)),
                _ => clause.push(self.literal(part.0, part.1)),
            }
        }
        if let [(_, parts, depth)] = &conjunctions[..] {
            return parts.iter().for_each(|&part| self.flatten(clause.clone(), part, origin, *depth));
        }
        clause.extend(conjunctions.into_iter().map(|((part, positive), ..)| self.literal(part, positive)));
        self.cdcl.add(clause, origin);
    }

    /// A literal that implies that the formula has this value.
    pub(super) fn literal(&mut self, formula: Term, positive: bool) -> Lit {
        let (atom, sign) = self.terms.literal(formula);
        let key = (atom, sign == positive);
        if let Some(&known) = self.literals.get(&key) {
            return known;
        }
        let lit = deep(|| match shape(self.terms, key) {
            Shape::Atom((atom, positive)) => self.atom(atom, positive),
            Shape::All(parts) => {
                let parts = Vec::from_iter(parts.into_iter().map(|(part, positive)| self.literal(part, positive)));
                let lit =
                    self.cdcl.variable(parts.iter().fold(0, |sum, &part| self.cdcl.cost(part).saturating_add(sum)));
                parts.into_iter().for_each(|part| self.cdcl.add(vec![!lit, part], None));
                lit
            }
            Shape::Any(parts) => {
                let mut parts = Vec::from_iter(parts.into_iter().map(|(part, positive)| self.literal(part, positive)));
                let lit = self.cdcl.variable(parts.iter().map(|&part| self.cdcl.cost(part)).min().unwrap_or(0));
                parts.push(!lit);
                self.cdcl.add(parts, None);
                lit
            }
        });
        self.literals.insert(key, lit);
        lit
    }

    fn atom(&mut self, atom: Term, positive: bool) -> Lit {
        if let Some(&opposite) = self.literals.get(&(atom, !positive)).filter(|_| self.nodes.contains_key(&atom)) {
            return !opposite;
        }
        match (self.terms.op(atom), self.terms.args(atom)) {
            (Op::Eq, &[left, right]) => {
                let sides = [self.node(left), self.node(right)];
                self.equation(sides).signed(positive)
            }
            (op @ (Op::Le | Op::Lt), &[left, right]) => {
                let (low, high) = if positive { (left, right) } else { (right, left) };
                let comparison =
                    Comparison { low: self.node(low), high: self.node(high), is_strict: (op == Op::Lt) == positive };
                self.comparison(comparison)
            }
            _ => {
                let lit = self.cdcl.variable(PREDICATE_COST);
                let node = self.application(atom, Some(lit));
                self.theories.define(lit, Meaning::Atom(node));
                lit.signed(positive)
            }
        }
    }

    fn equation(&mut self, mut sides: [Node; 2]) -> Lit {
        sides.sort_unstable();
        *self.equations.entry(sides).or_insert_with(|| {
            let lit = self.cdcl.variable(RELATION_COST);
            let node = self.theories.congruence.add(EQUALS, &sides, Some(lit));
            self.theories.define(lit, Meaning::Atom(node));
            lit
        })
    }

    fn comparison(&mut self, comparison: Comparison) -> Lit {
        if let Some(&known) = self.comparisons.get(&comparison) {
            return known;
        }
        let lit = self.cdcl.variable(RELATION_COST);
        self.theories.define(lit, Meaning::Comparison(comparison));
        self.comparisons.insert(comparison, lit);
        // The order would find this too, but only at the end of a search.
        for is_strict in [true, false].into_iter().filter(|&is_strict| is_strict || comparison.is_strict) {
            if let Some(&opposite) =
                self.comparisons.get(&Comparison { low: comparison.high, high: comparison.low, is_strict })
            {
                self.cdcl.add(vec![!lit, !opposite], None);
            }
        }
        lit
    }

    /// The node of a term that is no formula.
    pub(super) fn node(&mut self, term: Term) -> Node {
        if let Some(&known) = self.nodes.get(&term) {
            return known;
        }
        let terms = self.terms;
        let node = deep(|| self.application(term, None));
        self.objects.push((term, node));
        if let (Op::Ite, &[test, then, otherwise]) = (terms.op(term), terms.args(term)) {
            for (branch, holds) in [(then, true), (otherwise, false)] {
                let sides = [node, deep(|| self.node(branch))];
                let equation = self.equation(sides);
                self.add_clauses(vec![equation], test, !holds, None);
            }
        }
        if let Some(number) = terms.as_number(term) {
            let numerals = self.numerals.entry(terms.sort(term)).or_default();
            let below = numerals.range::<&_, _>(..number).next_back().map(|(_, &low)| (low, node));
            let above = numerals
                .range::<&_, _>((Bound::Excluded(number), Bound::Unbounded))
                .next()
                .map(|(_, &high)| (node, high));
            numerals.insert(number, node);
            for (low, high) in below.into_iter().chain(above) {
                let lit = self.comparison(Comparison { low, high, is_strict: true });
                self.cdcl.add(vec![lit], None);
            }
        }
        node
    }

    fn application(&mut self, term: Term, atom: Option<Lit>) -> Node {
        let (terms, op) = (self.terms, self.terms.op(term));
        let args = Vec::from_iter(terms.args(term).iter().filter(|_| op != Op::Ite).map(|&arg| self.node(arg)));
        // The arity and the sorts of an arithmetic operator vary, but applications that differ in them are never congruent.
        let next = self.heads.len() as u32 + EQUALS + 1;
        let node = self.theories.congruence.add(*self.heads.entry(op).or_insert(next), &args, atom);
        self.nodes.insert(term, node);
        if let Some((symbol, _)) = Symbol::of(terms, term) {
            self.applications.push(Application { term, node, symbol, is_base: symbol.is_base_predicate(terms) });
        }
        node
    }
}
