//! Replaces sorts and symbols throughout a term.

use super::{Function, Interpretation, Undo};
use crate::term::{Domain, Fun, FunKind, Op, Sort, SortKind, Term, Terms, deep};
use rustc_hash::FxHashMap;

#[derive(Clone, Debug, Default)]
pub struct Translation {
    pub sorts: FxHashMap<Sort, Sort>,
    /// An uninterpreted symbol that has no entry gets one, if its signature changes.
    pub funs: FxHashMap<Fun, Fun>,
    memo: FxHashMap<Term, Term>,
}

impl Translation {
    pub fn sort(&self, terms: &Terms, sort: Sort) -> Sort {
        if let Some(&known) = self.sorts.get(&sort) {
            return known;
        }
        let one = |sort: &Sort| deep(|| self.sort(terms, *sort));
        terms.make_sort(match terms.kind(sort) {
            SortKind::Array(index, element) => SortKind::Array(one(index), one(element)),
            SortKind::Declared(name, args) => SortKind::Declared(*name, args.iter().map(one).collect()),
            SortKind::Datatype(name, id, args) => SortKind::Datatype(*name, *id, args.iter().map(one).collect()),
            SortKind::Theory(name, args) => SortKind::Theory(*name, args.iter().map(one).collect()),
            _ => return sort,
        })
    }

    pub fn fun(&mut self, terms: &Terms, fun: Fun) -> Fun {
        if let Some(&known) = self.funs.get(&fun) {
            return known;
        }
        let info = terms.fun(fun);
        let params: Vec<Sort> = info.params.iter().map(|&param| self.sort(terms, param)).collect();
        let result = self.sort(terms, info.result);
        let is_uninterpreted =
            matches!(info.kind, FunKind::Declared | FunKind::Fresh | FunKind::Defined | FunKind::Relation);
        if !is_uninterpreted || (params == info.params && result == info.result) {
            return fun;
        }
        let copy = terms.declare(&info.name, params, result, info.kind);
        self.funs.insert(fun, copy);
        copy
    }

    /// A variable keeps its name and number.
    pub fn term(&mut self, terms: &Terms, term: Term) -> Term {
        if let Some(&known) = self.memo.get(&term) {
            return known;
        }
        let args: Vec<Term> = terms.args(term).iter().map(|&arg| deep(|| self.term(terms, arg))).collect();
        let op = match terms.op(term) {
            Op::App(fun) => Op::App(self.fun(terms, fun)),
            Op::Symbol(fun) => Op::Symbol(self.fun(terms, fun)),
            op => op,
        };
        let sort = self.sort(terms, terms.sort(term));
        let is_same = op == terms.op(term) && args == terms.args(term) && sort == terms.sort(term);
        let result = if is_same { term } else { terms.fold(op, &args, sort) };
        self.memo.insert(term, result);
        result
    }

    /// The translation that takes this one's results back.
    pub fn inverse(&self) -> Translation {
        Translation {
            sorts: self.sorts.iter().map(|(&from, &to)| (to, from)).collect(),
            funs: self.funs.iter().map(|(&from, &to)| (to, from)).collect(),
            memo: FxHashMap::default(),
        }
    }
}

/// Translates the whole interpretation.
impl Undo for Translation {
    fn undo(&self, terms: &Terms, interpretation: &mut Interpretation) {
        let mut translation = self.clone();
        let Interpretation { functions, domains } = std::mem::take(interpretation);
        for (fun, function) in functions {
            let params = function.params.iter().map(|&param| translation.term(terms, param)).collect();
            let body = translation.term(terms, function.body);
            interpretation.functions.insert(translation.fun(terms, fun), Function { params, body });
        }
        for (sort, domain) in domains {
            let sort = translation.sort(terms, sort);
            let mut term = |term: Term| translation.term(terms, term);
            let domain = Domain {
                elements: domain.elements.iter().map(|&element| term(element)).collect(),
                condition: domain.condition.map(|(var, formula)| (term(var), term(formula))),
                sample: domain.sample.map(term),
                constructors: domain.constructors,
            };
            interpretation.domains.insert(sort, domain);
        }
    }
}
