//! Sorts, datatypes, and how many values a sort has.

use super::{Fun, Name, Op, Term, Terms, deep};
use std::sync::OnceLock;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Sort(u32);

impl Sort {
    pub const BOOL: Sort = Sort(0);
    pub const INT: Sort = Sort(1);
    pub const REAL: Sort = Sort(2);

    pub fn is_numeric(self) -> bool {
        self == Sort::INT || self == Sort::REAL
    }

    pub fn index(self) -> u32 {
        self.0
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum SortKind {
    Bool,
    Int,
    Real,
    BitVec(u32),
    Array(Sort, Sort),
    /// From `declare-sort`.
    Declared(Name, Vec<Sort>),
    /// From `declare-datatypes`, with the datatype's index in the arena.
    Datatype(Name, u32, Vec<Sort>),
    /// Any other theory sort, by the text of its head.
    Theory(Name, Vec<Sort>),
    /// A parameter of a datatype or of a `define-sort`.
    Param(u32),
}

#[derive(Debug)]
pub struct Datatype {
    pub constructors: Vec<Constructor>,
}

#[derive(Clone, Debug)]
pub struct Constructor {
    pub fun: Fun,
    pub tester: Fun,
    pub selectors: Vec<Fun>,
}

/// The number of values of a sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    Finite(u128),
    Countable,
    Continuum,
    /// Up to the model, or not worked out.
    Unknown,
}

/// The most values that `values_of` lists.
const MAX_LISTED: usize = 16;

impl Terms {
    pub fn make_sort(&self, kind: SortKind) -> Sort {
        Sort(self.sorts.intern(kind))
    }

    pub fn kind(&self, sort: Sort) -> &SortKind {
        &self.sorts.values[sort.0 as usize]
    }

    pub fn theory_sort(&self, head: &str) -> Sort {
        self.make_sort(SortKind::Theory(self.name(head), Vec::new()))
    }

    pub fn is_declared(&self, sort: Sort) -> bool {
        matches!(self.kind(sort), SortKind::Declared(..))
    }

    /// The index sort and the element sort.
    pub fn as_array(&self, sort: Sort) -> Option<(Sort, Sort)> {
        match *self.kind(sort) {
            SortKind::Array(index, element) => Some((index, element)),
            _ => None,
        }
    }

    /// The sorts that a sort is applied to.
    pub fn sort_args(&self, sort: Sort) -> Vec<Sort> {
        match self.kind(sort) {
            SortKind::Array(index, element) => vec![*index, *element],
            SortKind::Declared(_, args) | SortKind::Datatype(_, _, args) | SortKind::Theory(_, args) => args.clone(),
            _ => Vec::new(),
        }
    }

    /// Makes room for a datatype, whose constructors may mention it, and returns its index.
    pub fn open_datatype(&self) -> u32 {
        self.datatypes.push(OnceLock::new()) as u32
    }

    pub fn close_datatype(&self, index: u32, datatype: Datatype) {
        self.datatypes[index as usize].get_or_init(|| datatype);
    }

    /// The constructors of a datatype, or nothing for another sort.
    pub fn constructors(&self, sort: Sort) -> &[Constructor] {
        match self.kind(sort) {
            SortKind::Datatype(_, index, _) => self.datatypes[*index as usize].get().map_or(&[], |d| &d.constructors),
            _ => &[],
        }
    }

    /// The sorts of a constructor's fields, in one instance of its datatype.
    pub fn field_sorts(&self, sort: Sort, constructor: &Constructor) -> Vec<Sort> {
        let args = if self.is_declared(sort) { Vec::new() } else { self.sort_args(sort) };
        self.fun(constructor.fun).params.iter().map(|&field| self.instantiate_sort(field, &args)).collect()
    }

    pub fn is_built_by(&self, constructor: &Constructor, term: Term) -> Term {
        self.fold(Op::App(constructor.tester), &[term], Sort::BOOL)
    }

    /// The fields of a term that this constructor has built.
    pub fn fields(&self, constructor: &Constructor, term: Term) -> Vec<Term> {
        let selectors = constructor.selectors.iter().zip(self.field_sorts(self.sort(term), constructor));
        selectors.map(|(&selector, sort)| self.fold(Op::App(selector), &[term], sort)).collect()
    }

    /// Whether a value of the sort can hold a value of another as a proper part.
    pub fn holds(&self, sort: Sort, is_part: impl Fn(Sort) -> bool) -> bool {
        self.component_sorts(sort).into_iter().skip(1).any(is_part)
    }

    /// Puts `args` in place of the sort's parameters.
    pub fn instantiate_sort(&self, sort: Sort, args: &[Sort]) -> Sort {
        if args.is_empty() {
            return sort;
        }
        let one = |sort: &Sort| deep(|| self.instantiate_sort(*sort, args));
        self.make_sort(match self.kind(sort) {
            SortKind::Param(index) => return args.get(*index as usize).copied().unwrap_or(sort),
            SortKind::Array(index, element) => SortKind::Array(one(index), one(element)),
            SortKind::Declared(name, inner) => SortKind::Declared(*name, inner.iter().map(one).collect()),
            SortKind::Datatype(name, id, inner) => SortKind::Datatype(*name, *id, inner.iter().map(one).collect()),
            SortKind::Theory(name, inner) => SortKind::Theory(*name, inner.iter().map(one).collect()),
            _ => return sort,
        })
    }

    /// The sort and the sorts of everything that its values are built from.
    pub fn component_sorts(&self, sort: Sort) -> Vec<Sort> {
        // Polymorphic recursion makes the list endless.
        const LIMIT: usize = 1000;
        let mut found = vec![sort];
        let mut next = 0;
        while next < found.len().min(LIMIT) {
            let sort = found[next];
            next += 1;
            let args = if self.is_declared(sort) { Vec::new() } else { self.sort_args(sort) };
            let fields = self.constructors(sort).iter().flat_map(|c| &self.fun(c.fun).params);
            for part in fields.map(|&field| self.instantiate_sort(field, &args)).chain(args.iter().copied()) {
                if !found.contains(&part) {
                    found.push(part);
                }
            }
        }
        found
    }

    /// Whether every value of the sort has one spelling, so that a model's values can be compared as terms.
    pub fn has_unique_values(&self, sort: Sort) -> bool {
        self.component_sorts(sort).into_iter().all(|sort| match self.kind(sort) {
            SortKind::Array(..) | SortKind::Param(_) => false,
            SortKind::Theory(name, _) => self.text(*name) == "String",
            _ => true,
        })
    }

    pub fn size(&self, sort: Sort) -> Size {
        let constructors = self.constructors(sort);
        match self.kind(sort) {
            SortKind::Bool => Size::Finite(2),
            SortKind::Int => Size::Countable,
            SortKind::Real => Size::Continuum,
            SortKind::BitVec(width) if *width < 128 => Size::Finite(1 << width),
            SortKind::Theory(name, _) if self.text(*name) == "String" => Size::Countable,
            SortKind::Datatype(..) if constructors.iter().all(|c| c.selectors.is_empty()) => {
                Size::Finite(constructors.len() as u128)
            }
            _ => Size::Unknown,
        }
    }

    /// Every value of a sort that has only a few.
    pub fn values_of(&self, sort: Sort) -> Option<Vec<Term>> {
        let Size::Finite(count) = self.size(sort) else { return None };
        match self.kind(sort) {
            SortKind::Bool => Some(vec![Term::FALSE, Term::TRUE]),
            SortKind::BitVec(width) if count <= MAX_LISTED as u128 => {
                Some((0..count).map(|n| self.bit_vector(&format!("{n:0w$b}", w = *width as usize))).collect())
            }
            SortKind::Datatype(..) if count <= MAX_LISTED as u128 => {
                Some(self.constructors(sort).iter().map(|c| self.make(Op::App(c.fun), &[], sort)).collect())
            }
            _ => None,
        }
    }

    /// The literal with these binary digits.
    pub fn bit_vector(&self, bits: &str) -> Term {
        let sort = self.make_sort(SortKind::BitVec(bits.len() as u32));
        self.make(Op::Literal(self.name(&format!("#b{bits}"))), &[], sort)
    }
}
