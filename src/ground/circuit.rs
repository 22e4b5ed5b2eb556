//! The solver's terms, in a form that is quick to evaluate round after round.

use crate::extension::Symbol;
use crate::term::{Op, OrderedSet, Sort, Term, Terms};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// It has a variable or a quantifier, and no value.
    Open,
    /// `not`, `and`, `or`, `=>`, and `=` and `ite` on formulas.
    Connective,
    /// An uninterpreted predicate or Boolean constant.
    Atom,
    /// Any other uninterpreted application.
    Function,
    /// Its value follows from those of its arguments.
    Computed,
    /// Only the solver knows its value.
    SolverOnly,
    /// Its values have no one spelling, as arrays do not, so it is not asked for.
    Composite,
}

#[derive(Debug)]
pub struct Node {
    pub term: Term,
    pub op: Op,
    pub kind: Kind,
    pub args: Box<[u32]>,
    pub symbol: Option<Symbol>,
    /// Whether it is a Boolean constant or an atom of the base theory.
    pub is_base: bool,
    /// Whether an argument is a number. A computed argument finds a row only by a number that the structure knows.
    pub has_numbers: bool,
    /// Whether it is a formula inside a term, and so has to keep its value.
    pub is_pinned: bool,
}

#[derive(Debug, Default)]
pub struct Circuit {
    pub nodes: Vec<Node>,
    /// The positions of the formulas.
    pub roots: Vec<usize>,
    unique: FxHashMap<Sort, bool>,
}

impl Circuit {
    /// Takes on the parts and formulas that are new.
    pub fn extend(&mut self, terms: &Terms, parts: &OrderedSet<Term>, formulas: impl Iterator<Item = Term>) {
        let known = self.roots.len();
        self.roots.extend(formulas.skip(known).filter_map(|formula| parts.get_index_of(&formula)));
        for &term in &parts[self.nodes.len()..] {
            let (op, sort) = (terms.op(term), terms.sort(term));
            let args: Box<[u32]> =
                terms.children(term).iter().filter_map(|arg| parts.get_index_of(arg)).map(|at| at as u32).collect();
            let first = args.first().map(|&arg| &self.nodes[arg as usize]);
            let kind = match op {
                _ if !terms.is_ground(term) || terms.has_binder(term) => Kind::Open,
                _ if !*self.unique.entry(sort).or_insert_with(|| terms.has_unique_values(sort)) => Kind::Composite,
                Op::Not | Op::And | Op::Or | Op::Implies => Kind::Connective,
                Op::Ite if sort == Sort::BOOL => Kind::Connective,
                Op::Eq if first.is_some_and(|first| terms.sort(first.term) == Sort::BOOL) => Kind::Connective,
                _ if args.iter().any(|&arg| self.nodes[arg as usize].kind == Kind::Composite) => Kind::SolverOnly,
                _ if terms.uninterpreted(term).is_some() && sort == Sort::BOOL => Kind::Atom,
                _ if terms.uninterpreted(term).is_some() => Kind::Function,
                Op::App(_) | Op::Theory(_) => Kind::SolverOnly,
                _ => Kind::Computed,
            };
            if kind != Kind::Connective {
                for &arg in &args {
                    self.nodes[arg as usize].is_pinned = terms.sort(self.nodes[arg as usize].term) == Sort::BOOL;
                }
            }
            let symbol = Symbol::of(terms, term).map(|(symbol, _)| symbol);
            let has_numbers = terms.args(term).iter().any(|&arg| terms.sort(arg).is_numeric());
            let is_base = kind == Kind::Atom && symbol.is_none_or(|symbol| symbol.is_base_predicate(terms));
            self.nodes.push(Node { term, op, kind, args, symbol, is_base, has_numbers, is_pinned: false });
        }
    }
}
