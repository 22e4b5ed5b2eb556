//! A file as it was written. Expressions lie in one vector, so that dropping a deep one does not recurse.

use super::Position;
use crate::term::{Number, Op};
use std::fmt;

#[derive(Default)]
pub struct File<'a> {
    pub declarations: Vec<Declaration<'a>>,
    pub interval: Option<Interval>,
    /// The levels that `Stable` lists.
    pub stable: Option<Vec<u32>>,
    /// The clauses and formulas of all sections. The file stands for their conjunction.
    pub statements: Vec<Statement>,
    pub nodes: Vec<Node<'a>>,
    pub last_line: u32,
}

#[derive(Clone, Copy)]
pub struct Statement {
    pub formula: Id,
    pub line: u32,
}

/// A sort. The number after `#` is optional.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Domain {
    Bool,
    Int,
    Real,
    Scalar,
    Pointer(Option<u32>),
    Free(Option<u32>),
    /// The default sort of a file without arithmetic. It cannot be written.
    Element,
}

impl fmt::Display for Domain {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (word, number) = match *self {
            Domain::Bool => ("bool", None),
            Domain::Int => ("int", None),
            Domain::Real => ("real", None),
            Domain::Scalar => ("scalar", None),
            Domain::Pointer(number) => ("pointer", number),
            Domain::Free(number) => ("free", number),
            Domain::Element => ("element", None),
        };
        out.write_str(word)?;
        number.map_or(Ok(()), |number| write!(out, "#{number}"))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Function,
    Relation,
    Constant,
}

#[derive(Clone, Copy)]
pub struct Declaration<'a> {
    /// An identifier or an operator.
    pub name: &'a str,
    pub at: Position,
    pub shape: Shape,
}

/// What a declaration says about its name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Shape {
    pub role: Role,
    pub arity: u32,
    /// 0 in the base theory.
    pub level: u32,
    /// The sort of all arguments.
    pub domain: Option<Domain>,
    pub range: Option<Domain>,
}

pub struct Interval {
    pub lower: Option<Bound>,
    pub upper: Option<Bound>,
    pub at: Position,
}

pub struct Bound {
    pub value: Number,
    pub strict: bool,
}

/// An index into `File::nodes`.
pub type Id = usize;

pub struct Node<'a> {
    pub expr: Expr<'a>,
    pub at: Position,
}

/// A term or a formula. An opening parenthesis may start either, so only sort inference tells them apart.
pub enum Expr<'a> {
    Name(&'a str),
    /// A value, and whether it was written with a fraction.
    Numeral(Number, bool),
    Apply(&'a str, Vec<Id>),
    /// An array read at `index` after some writes, each an index and a value, the latest first.
    Read {
        array: &'a str,
        writes: Vec<[Id; 2]>,
        index: Id,
    },
    /// `Add`, `Sub`, `Neg`, `Mul` or `Div`.
    Arithmetic(Op, Vec<Id>),
    /// `Eq`, `Le` or `Lt`.
    Compare(Op, [Id; 2]),
    Predicate(&'a str, Vec<Id>),
    /// `Not`, `And`, `Or`, `Implies`, or `Eq` for an equivalence.
    Connective(Op, Vec<Id>),
    /// `Forall` or `Exists`.
    Quantifier(Op, Vec<&'a str>, Id),
}

/// Whether the name, unless it is declared, builds a changed array or field.
pub fn is_write(name: &str) -> bool {
    matches!(name, "write" | "update")
}
