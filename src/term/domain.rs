//! What an uninterpreted sort is in a model: a datatype, whose constants are the elements that ground terms name.

use super::{Constructor, FunKind, Op, OrderedMap, OrderedSet, Sort, SortKind, Term, Terms, lock};

#[derive(Clone, Debug, Default)]
pub struct Domain {
    pub elements: OrderedSet<Term>,
    /// Constructors for further elements, of which there may be infinitely many.
    pub constructors: Vec<Constructor>,
    /// A variable, and the formula over it that tells which values of the datatype belong to the domain.
    pub condition: Option<(Term, Term)>,
    /// Some element, for when `elements` is empty.
    pub sample: Option<Term>,
}

pub type Domains = OrderedMap<Sort, Domain>;

/// A sort, a name and the named fields of a constructor.
pub(super) type Variant = (Sort, String, Vec<(String, Sort)>);

impl Domain {
    /// The domain of a sort about which a model says nothing.
    pub fn singleton(terms: &Terms, sort: Sort) -> Domain {
        Domain { elements: OrderedSet::from_iter([terms.make(Op::Element(u32::MAX), &[], sort)]), ..Domain::default() }
    }

    pub fn is_listed(&self) -> bool {
        self.constructors.is_empty()
    }
}

impl Terms {
    /// A constructor for an uninterpreted sort. It is the same whenever the arguments are.
    pub fn variant(&self, sort: Sort, name: &str, fields: &[(String, Sort)]) -> Constructor {
        let prefix = if let SortKind::Declared(name, _) = self.kind(sort) { self.text(*name) } else { "" };
        let declare = |name: &str, params: Vec<Sort>, result: Sort, kind: FunKind| {
            let mut name = format!("{prefix}!{name}");
            while self.is_taken(&name) {
                name.push('!');
            }
            self.declare(&name, params, result, kind)
        };
        let make = || {
            let fun = declare(name, fields.iter().map(|&(_, sort)| sort).collect(), sort, FunKind::Constructor);
            let selector = |(field, (name, result)): (usize, &(String, Sort))| {
                declare(name, vec![sort], *result, FunKind::Selector { constructor: fun, field })
            };
            let tester = declare(&format!("is-{name}"), vec![sort], Sort::BOOL, FunKind::Tester { constructor: fun });
            Constructor { fun, tester, selectors: fields.iter().enumerate().map(selector).collect() }
        };
        lock(&self.variants).entry((sort, name.to_owned(), fields.to_vec())).or_insert_with(make).clone()
    }

    /// Whether the head of the term is a constructor or an element.
    pub fn is_constructed(&self, term: Term) -> bool {
        match self.op(term) {
            Op::App(fun) => self.fun(fun).kind == FunKind::Constructor,
            op => matches!(op, Op::Element(_)),
        }
    }

    /// The array whose cell at `indices` is `cell`, nested for several indices. Without any, it is the cell.
    pub fn array_of(&self, indices: &[Term], cell: Term) -> Term {
        indices.iter().rev().fold(cell, |cell, &index| match self.is_value(cell) {
            true => {
                let sort = self.make_sort(SortKind::Array(self.sort(index), self.sort(cell)));
                self.make(Op::ConstArray, &[cell], sort)
            }
            false => self.bind(Op::Lambda, &[index], cell, &[]),
        })
    }
}
