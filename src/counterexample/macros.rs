//! Definitions without quantifier and recursion, which are written out where they are used.

use super::law::{Law, are_variables, equivalence, sides};
use crate::prepare::symbols;
use crate::term::{Fun, Op, OrderedMap, Term, Terms, deep};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Macro {
    pub params: Vec<Term>,
    pub body: Term,
}

#[derive(Default)]
pub struct Macros {
    pub table: OrderedMap<Fun, Macro>,
    /// The functions that a quantifier defines. A later equation on one is a lemma.
    quantified: FxHashSet<Fun>,
}

impl Macros {
    /// Takes the law as a macro, if it is one and its symbol has none yet.
    pub fn take(&mut self, terms: &Terms, law: &Law) -> bool {
        if law.vars.is_empty() || !law.guards.is_empty() {
            return false;
        }
        for (head, body) in equations(terms, law.body) {
            let (Some(fun), params) = (terms.uninterpreted(head), terms.args(head)) else { continue };
            let is_head = params.len() == law.vars.len() && are_variables(terms, params);
            if is_head && terms.has_binder(body) {
                self.quantified.insert(fun);
                return false;
            }
            if is_head
                && !self.quantified.contains(&fun)
                && !self.table.contains_key(&fun)
                && !self.reaches(terms, body, fun)
            {
                self.table.insert(fun, Macro { params: params.to_vec(), body });
                return true;
            }
        }
        false
    }

    fn reaches(&self, terms: &Terms, body: Term, fun: Fun) -> bool {
        let (mut reached, mut next) = (symbols(terms, body), 0);
        while let Some(callee) = reached.get_index(next) {
            if let Some(inner) = self.table.get(callee) {
                reached.extend(symbols(terms, inner.body));
            }
            next += 1;
        }
        reached.contains(&fun)
    }

    /// The term without macros.
    pub fn inline(&self, terms: &Terms, term: Term, memo: &mut FxHashMap<Term, Term>) -> Term {
        if let Some(&known) = memo.get(&term) {
            return known;
        }
        let inner = deep(|| terms.map_args(term, |arg| self.inline(terms, arg, memo)));
        let result = match terms.uninterpreted(inner).and_then(|fun| self.table.get(&fun)) {
            Some(Macro { params, body }) => {
                terms.substitute(deep(|| self.inline(terms, *body, memo)), params, terms.args(inner))
            }
            None => inner,
        };
        memo.insert(term, result);
        result
    }
}

/// The ways to read a formula as one equation.
fn equations(terms: &Terms, formula: Term) -> Vec<(Term, Term)> {
    match (terms.op(formula), terms.args(formula), equivalence(terms, formula)) {
        (.., Some([atom, necessary, sufficient])) if necessary == sufficient || terms.has_binder(necessary) => {
            vec![(atom, necessary)]
        }
        (Op::Eq, ..) => sides(terms, formula),
        (Op::Ite, &[test, then, otherwise], _) => {
            let (then, otherwise) = deep(|| (equations(terms, then), equations(terms, otherwise)));
            let join = |(head, first): (Term, Term)| {
                let &(_, second) = otherwise.iter().find(|&&(other, _)| other == head)?;
                Some((head, terms.ite(test, first, second)))
            };
            then.into_iter().filter_map(join).collect()
        }
        _ => Vec::new(),
    }
}
