//! The shapes of axioms that have a trigger of their own.

use super::{Axiom, Call, Symbol};
use crate::term::{Op, Term, Terms};
use rustc_hash::FxHashSet;
#[derive(Clone, Debug, Default)]
pub enum Role {
    /// The trigger is the axiom's extension terms.
    #[default]
    Plain,
    /// It says what an observer yields on a constructor term, the maker: `get(put(t, k, v), j) = ...`.
    Law { maker: Term, subject: Term },
    /// It bounds what an observer yields on any element: `count(b, x) >= 0`.
    Invariant { subject: Term },
    /// It rebuilds an element from its observations: `box(unbox(b)) = b`.
    Converse { maker: Term },
    /// It says when two elements are equal.
    Extensionality,
    /// It gives the value at the head, whose arguments are the variables, by values at other arguments.
    Recursion { head: Term, calls: Vec<Call> },
    /// It gives the cells of the array at the head: `select(shift(a, d), i) = ...`.
    Cells { head: Term, subject: Term },
}

impl Role {
    pub fn is_plain(&self) -> bool {
        matches!(self, Role::Plain)
    }

    /// The terms of the trigger, inner ones first. A variable that they lack ranges over the ground terms.
    pub(super) fn trigger(&self, terms: &Terms, named: &FxHashSet<Symbol>) -> Vec<Term> {
        let is_matched = |term: Term| {
            Symbol::of(terms, term)
                .is_some_and(|(symbol, _)| !symbol.is_base_predicate(terms) || named.contains(&symbol))
        };
        match *self {
            Role::Law { maker, subject } if is_matched(subject) && terms.free(subject) != terms.free(maker) => {
                vec![maker, subject]
            }
            Role::Invariant { subject } if is_matched(subject) => vec![subject],
            Role::Law { maker: head, .. } | Role::Recursion { head, .. } | Role::Cells { head, .. } => vec![head],
            _ => Vec::new(),
        }
    }
}

impl Axiom {
    /// Whether the user has said how it is instantiated.
    pub fn has_own_scheme(&self) -> bool {
        self.stable || !self.psi.is_empty()
    }

    /// Whether it has no quantifier inside it, not even one that a Skolem function stands for.
    pub fn is_universal(&self, terms: &Terms) -> bool {
        !terms.has_binder(self.body)
            && !terms.open_subterms(self.body).into_iter().any(|part| super::axiom::is_skolem(terms, part))
    }

    /// The role of an axiom that defines a function with array values, if it is one. A mark says instead that the
    /// solver is to have the index.
    pub(super) fn cells(&self, terms: &Terms) -> Option<Role> {
        let parts = terms.open_subterms(self.body);
        let is_cell = |&part: &Term| {
            terms.op(part) == Op::Select
                && !terms.is_ground(terms.args(part)[0])
                && terms.uninterpreted(terms.args(part)[0]).is_some()
        };
        if self.marked || !self.is_universal(terms) {
            return None;
        }
        let subject = parts.iter().copied().find(is_cell)?;
        let (head, index) = (terms.args(subject)[0], terms.args(subject)[1]);
        let is_flat = terms.args(head).iter().chain([&index]).all(|&arg| terms.is_var(arg) || terms.is_ground(arg));
        let is_once = parts.iter().all(|&part| {
            (part == head || terms.op(part) != terms.op(head)) && (part == subject || !terms.args(part).contains(&head))
        });
        let is_in_each =
            self.clauses.iter().all(|clause| terms.open_subterms(terms.note(Op::Or, clause)).contains(&subject));
        (is_flat && is_once && is_in_each && terms.free(subject) == terms.free(self.body))
            .then_some(Role::Cells { head, subject })
    }
}
