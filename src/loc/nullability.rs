//! Excuses an axiom wherever it would follow a null pointer.
//!
//! A clause gains the literal `t = null` for each pointer `t` that is the argument of a function and holds a universal
//! variable. Adding these to each literal of a formula has the effect of adding them to each clause of its normal form.

use super::lower::Problem;
use super::syntax::Role;
use crate::term::{Op, OrderedSet, Sort, Term, Terms, deep};
use rustc_hash::{FxHashMap, FxHashSet};

struct Guarding<'g> {
    terms: &'g Terms,
    problem: &'g Problem,
    universal: FxHashSet<Term>,
    /// By formula, polarity, and which of its free variables are universal.
    memo: FxHashMap<(Term, bool, Vec<Term>), Term>,
}

pub fn add_premises(terms: &Terms, problem: &mut Problem) {
    if !problem.nulls.is_empty() {
        let mut guarding = Guarding { terms, problem, universal: FxHashSet::default(), memo: FxHashMap::default() };
        let guarded = problem.statements.iter().map(|&(formula, line)| (guarding.guarded(formula, true), line));
        problem.statements = guarded.collect();
    }
}

impl Guarding<'_> {
    fn universals(&self, term: Term) -> Vec<Term> {
        self.terms.free(term).iter().copied().filter(|var| self.universal.contains(var)).collect()
    }

    /// The formula with its excuses, which make it true if it is `positive` and false if not.
    fn guarded(&mut self, formula: Term, positive: bool) -> Term {
        let terms = self.terms;
        let key = (formula, positive, self.universals(formula));
        if let Some(&known) = self.memo.get(&key) {
            return known;
        }
        let mut excuses = OrderedSet::default();
        let inner = self.visit(formula, positive, &mut excuses);
        let result = match (positive, terms.op(inner), terms.args(inner)) {
            _ if excuses.is_empty() => inner,
            (true, Op::Implies, &[premise, conclusion]) => {
                let premises = terms.operands(Op::And, premise).into_iter().map(|part| terms.not(part));
                terms.or(excuses.into_iter().chain(premises).chain(terms.operands(Op::Or, conclusion)))
            }
            (true, ..) => terms.or(excuses.into_iter().chain(terms.operands(Op::Or, inner))),
            (false, ..) => terms.and(excuses.into_iter().map(|excuse| terms.not(excuse)).chain([inner])),
        };
        self.memo.insert(key, result);
        result
    }

    /// Collects the excuses of the literals that share a clause with the formula, and guards its other parts.
    fn visit(&mut self, formula: Term, positive: bool, excuses: &mut OrderedSet<Term>) -> Term {
        let terms = self.terms;
        if terms.is_ground(formula) && !terms.has_binder(formula) {
            return formula;
        }
        deep(|| match (terms.op(formula), terms.args(formula)) {
            (Op::Not, &[inner]) => terms.not(self.visit(inner, !positive, excuses)),
            (op @ (Op::And | Op::Or), _) if positive == (op == Op::Or) => {
                terms.map_args(formula, |part| self.visit(part, positive, excuses))
            }
            (Op::And | Op::Or, _) => terms.map_args(formula, |part| self.guarded(part, positive)),
            (Op::Implies, &[premise, conclusion]) if positive => {
                terms.implies(self.visit(premise, false, excuses), self.visit(conclusion, true, excuses))
            }
            (Op::Implies, &[premise, conclusion]) => {
                terms.implies(self.guarded(premise, true), self.guarded(conclusion, false))
            }
            (Op::Eq, &[left, right])
                if terms.sort(left) == Sort::BOOL
                    && [left, right].iter().any(|&side| terms.uninterpreted(side).is_none()) =>
            {
                let directions = [(left, right), (right, left)];
                match directions.map(|(from, to)| (self.guarded(from, !positive), self.guarded(to, positive))) {
                    guarded if guarded == directions => formula,
                    guarded => terms.and(guarded.map(|(from, to)| terms.implies(from, to))),
                }
            }
            (op @ (Op::Forall | Op::Exists), &[vars, body]) => {
                let vars = terms.args(vars);
                if positive == (op == Op::Forall) {
                    self.universal.extend(vars);
                }
                let body = self.guarded(body, positive);
                for var in vars {
                    self.universal.remove(var);
                }
                terms.bind(op, vars, body, &[])
            }
            _ => {
                excuses.extend(self.excuses(formula));
                formula
            }
        })
    }

    /// The equations which say that the atom follows a null pointer. A relation follows none.
    fn excuses(&self, atom: Term) -> Vec<Term> {
        let terms = self.terms;
        let reads = terms.open_subterms(atom).into_iter().filter(|&term| self.is_field(term));
        let pointers = reads.flat_map(|read| terms.args(read)).filter(|&&arg| !self.universals(arg).is_empty());
        pointers
            .filter_map(|&pointer| Some(terms.eq(pointer, *self.problem.nulls.get(&terms.sort(pointer))?)))
            .collect()
    }

    fn is_field(&self, term: Term) -> bool {
        self.terms.uninterpreted(term).is_some_and(|fun| self.problem.symbols[&fun].role == Role::Function)
    }
}
