//! What an axiom can constrain: a function, or an array read as a function.

use crate::smtlib::Printer;
use crate::term::{Fun, FunKind, Op, Sort, Term, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Symbol {
    Fun(Fun),
    /// `select` on this ground array.
    Array(Term),
    /// A theory operator, applied to nothing. Only the left side of a `:psi` rule matches one.
    Builtin(Term),
}

impl Symbol {
    /// The symbol at the head of an application, and its arguments.
    pub fn of(terms: &Terms, term: Term) -> Option<(Symbol, &[Term])> {
        match (terms.op(term), terms.args(term)) {
            (_, []) => None,
            (Op::Select, [array, index @ ..]) if terms.is_ground(*array) => Some((Symbol::Array(*array), index)),
            (_, args) => terms.uninterpreted(term).map(|fun| (Symbol::Fun(fun), args)),
        }
    }

    /// Like `of`, for theory operators too.
    pub fn of_any(terms: &Terms, term: Term) -> Option<(Symbol, &[Term])> {
        let args = terms.args(term);
        let builtin = || (Symbol::Builtin(terms.make(terms.op(term), &[], terms.sort(term))), args);
        Symbol::of(terms, term).or_else(|| (!args.is_empty()).then(builtin))
    }

    /// The symbols that a formula applies to variables.
    pub fn applied_in(terms: &Terms, formula: Term) -> impl Iterator<Item = Symbol> {
        terms.open_subterms(formula).into_iter().filter_map(|term| Some(Symbol::of(terms, term)?.0))
    }

    pub fn apply(self, terms: &Terms, args: &[Term]) -> Term {
        match self {
            Symbol::Fun(fun) => terms.apply(fun, args),
            Symbol::Array(array) => terms.select(array, args[0]),
            Symbol::Builtin(head) => terms.make(terms.op(head), args, terms.sort(head)),
        }
    }

    /// The sorts of the arguments, and of the result.
    pub fn signature(self, terms: &Terms) -> (Vec<Sort>, Sort) {
        match self {
            Symbol::Fun(fun) => (terms.fun(fun).params.clone(), terms.fun(fun).result),
            Symbol::Array(term) | Symbol::Builtin(term) => match terms.as_array(terms.sort(term)) {
                Some((index, element)) => (vec![index], element),
                None => (Vec::new(), terms.sort(term)),
            },
        }
    }

    /// A predicate over an uninterpreted sort, and over no array. It belongs to the base theory unless a mark names it.
    pub fn is_base_predicate(self, terms: &Terms) -> bool {
        let Symbol::Fun(fun) = self else { return false };
        let info = terms.fun(fun);
        let has = |test: &dyn Fn(Sort) -> bool| info.params.iter().any(|&sort| test(sort));
        info.result == Sort::BOOL
            && info.kind != FunKind::Defined
            && has(&|sort| terms.is_declared(sort))
            && !has(&|sort| terms.as_array(sort).is_some())
    }

    pub fn name(self, terms: &Terms) -> String {
        match self {
            Symbol::Fun(fun) => terms.fun(fun).name.clone(),
            Symbol::Array(term) | Symbol::Builtin(term) => Printer::new(terms).brief(term),
        }
    }
}

/// The applications with a variable, of uninterpreted symbols other than the predicates of the base theory.
pub(super) fn function_terms(terms: &Terms, formula: Term) -> Vec<Term> {
    let is_function =
        |term: &Term| Symbol::of(terms, *term).is_some_and(|(symbol, _)| !symbol.is_base_predicate(terms));
    terms.open_subterms(formula).into_iter().filter(is_function).collect()
}
