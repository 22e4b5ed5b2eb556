//! z3's built-in orders and its transitive closure. Each is read as a predicate with axioms.

use super::error::Read;
use super::{ReadError, Reader, SExpr, quote_symbol};
use crate::term::{Binding, Fun, FunKind, Op, Sort, Term};

/// A built-in relation on one sort.
#[derive(Clone, Debug)]
pub struct Relation {
    pub fun: Fun,
    /// They hold of the built-in relation.
    pub axioms: Vec<Term>,
    /// The relation whose transitive closure it is. No axioms can say that a closure is the least one, so theirs carry
    /// `unsat` only. Those of an order say all that there is to say.
    pub closed: Option<Fun>,
    /// Where it was first used.
    pub line: u32,
}

pub(super) fn is_relation(name: &str) -> bool {
    matches!(name, "partial-order" | "linear-order" | "tree-order" | "piecewise-linear-order" | "transitive-closure")
}

impl Reader {
    /// An application of `(_ name index)`.
    pub(super) fn relation(&mut self, name: &str, index: &SExpr, args: &[Term]) -> Read<Term> {
        let terms = &self.terms;
        let misuse = |needed: &str| ReadError::about(name, format!("sort error: `{name}` takes {needed}"));
        let sort = match *args {
            [left, right] if terms.sort(left) == terms.sort(right) => terms.sort(left),
            _ => return Err(misuse("two arguments of one sort")),
        };
        let (index, closed) = if name == "transitive-closure" {
            let base = index.symbol().unwrap_or_default();
            let is_relation = |fun: Fun| {
                let info = terms.fun(fun);
                info.kind == FunKind::Declared && info.params == [sort, sort] && info.result == Sort::BOOL
            };
            match *self.signature.symbol(base) {
                [Binding::Fun(fun)] if is_relation(fun) => (quote_symbol(base).into_owned(), Some(fun)),
                _ => return Err(misuse("a declared relation on the sort of its arguments")),
            }
        } else {
            (index.small_number().ok_or_else(|| misuse("a numeral as its index"))?.to_string(), None)
        };
        let head = format!("(_ {name} {index})");
        let is_same = |known: &&Relation| {
            known.closed == closed && terms.fun(known.fun).name == head && terms.fun(known.fun).params[0] == sort
        };
        if let Some(known) = self.relations.iter().find(is_same) {
            return Ok(terms.apply(known.fun, args));
        }
        let fun = terms.declare(&head, vec![sort, sort], Sort::BOOL, FunKind::Relation);
        let axioms = self.relation_axioms(name, fun, closed);
        self.relations.push(Relation { fun, axioms, closed, line: self.line });
        Ok(self.terms.apply(fun, args))
    }

    fn relation_axioms(&self, name: &str, fun: Fun, closed: Option<Fun>) -> Vec<Term> {
        let terms = &self.terms;
        let holds = |left: Term, right: Term| terms.apply(fun, &[left, right]);
        let comparable = |left: Term, right: Term| terms.or([holds(left, right), holds(right, left)]);
        let given = |first: Term, second: Term, conclusion: Term| terms.implies(terms.and([first, second]), conclusion);
        let [x, y, z] = ["x", "y", "z"].map(|name| terms.variable(name, terms.fun(fun).params[0]));
        let mut bodies = vec![given(holds(x, y), holds(y, z), holds(x, z))];
        match closed {
            Some(base) => bodies.push(terms.implies(terms.apply(base, &[x, y]), holds(x, y))),
            None => bodies.extend([holds(x, x), given(holds(x, y), holds(y, x), terms.eq(x, y))]),
        }
        if name == "linear-order" {
            bodies.push(comparable(x, y));
        }
        if matches!(name, "tree-order" | "piecewise-linear-order") {
            bodies.push(given(holds(y, x), holds(z, x), comparable(y, z)));
        }
        if name == "piecewise-linear-order" {
            bodies.push(given(holds(x, y), holds(x, z), comparable(y, z)));
        }
        let line = terms.note(Op::Line(self.line), &[]);
        let quantify = |body: Term| {
            let vars: Vec<Term> = terms.free(body).iter().map(|&var| terms.copy_variable(var)).collect();
            terms.bind(Op::Forall, &vars, terms.substitute(body, terms.free(body), &vars), &[line])
        };
        bodies.into_iter().map(quantify).collect()
    }
}
