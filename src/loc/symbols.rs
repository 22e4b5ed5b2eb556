//! The table of functions, relations and constants: what is declared, and what a use may add.

use super::slots::{Family, Slot, Slots};
use super::syntax::{Declaration, Domain, Role, Shape, is_write};
use super::{Position, Read};
use crate::term::{Op, OrderedMap};

pub struct Symbol {
    /// The declaration, or the first use.
    pub at: Position,
    pub shape: Shape,
    /// Set by the first use, as an untyped declaration does not bind the arity.
    pub params: Option<Vec<Slot>>,
    pub result: Slot,
}

#[derive(Default)]
pub struct Symbols<'a> {
    pub table: OrderedMap<&'a str, Symbol>,
    /// The sorts that arithmetic operators are declared with.
    operators: Vec<(Op, Domain)>,
    /// The pointer sorts that the declarations mention.
    pub pointers: Vec<Domain>,
}

/// The arithmetic operator that a name stands for, unless a declaration gives it another meaning.
pub fn operator(name: &str) -> Option<Op> {
    match name {
        "+" | "plus" => Some(Op::Add),
        "-" | "minus" => Some(Op::Sub),
        "*" => Some(Op::Mul),
        "/" => Some(Op::Div),
        _ => None,
    }
}

/// The N of `null_N`.
fn null_number(name: &str) -> Option<u32> {
    name.strip_prefix("null_")?.parse().ok()
}

/// Whether `null_N` is the null of this sort. `pointer` is short for `pointer#1`.
fn has_number(sort: Domain, number: u32) -> bool {
    matches!(sort, Domain::Pointer(own) if own.unwrap_or(1) == number)
}

impl<'a> Symbols<'a> {
    pub fn declare(&mut self, slots: &mut Slots, &Declaration { name, at, shape }: &Declaration<'a>) -> Read<()> {
        let sorts = || [shape.domain, shape.range].into_iter().flatten();
        for sort in sorts() {
            if matches!(sort, Domain::Pointer(_)) && !self.pointers.contains(&sort) {
                self.pointers.push(sort);
            }
        }
        let sign = !name.starts_with(|c: char| c.is_ascii_alphabetic());
        let numeric = sorts().all(|sort| matches!(sort, Domain::Int | Domain::Real));
        let base_function = shape.role == Role::Function && shape.level == 0;
        let pointer = shape.range.filter(|sort| shape.arity == 0 && matches!(sort, Domain::Pointer(_)));
        if let (Some(number), Some(sort)) = (null_number(name), pointer)
            && !has_number(sort, number)
        {
            return Err(at.error(format!("expected the sort pointer#{number} for its null `{name}`, found {sort}")));
        }
        let null = pointer.is_some() && (name == "null" || null_number(name).is_some());
        match (operator(name), self.table.get(name)) {
            (Some(op), _) if sign || (base_function && numeric) => {
                self.operators.extend(sorts().map(|sort| (op, sort)))
            }
            _ if sign || null => {}
            (_, Some(earlier)) if earlier.shape == shape => {}
            (_, Some(earlier)) => {
                let line = earlier.at.line;
                return Err(at.error(format!("expected a new name, but line {line} declares `{name}` differently")));
            }
            (_, None) => self.add(slots, name, at, shape),
        }
        Ok(())
    }

    fn add(&mut self, slots: &mut Slots, name: &'a str, at: Position, shape: Shape) {
        let result = slots.of(if shape.role == Role::Relation { Some(Domain::Bool) } else { shape.range });
        let params = (shape.role == Role::Constant).then(Vec::new);
        self.table.insert(name, Symbol { at, shape, params, result });
    }

    /// The sorts that a name may have if it stands for a null pointer.
    pub fn null(&self, name: &str, at: Position) -> Read<Option<Family>> {
        if self.pointers.is_empty() || self.table.contains_key(name) {
            return Ok(None);
        }
        let Some(number) = null_number(name) else { return Ok((name == "null").then_some(Family::Null)) };
        match self.pointers.iter().filter(|&&sort| has_number(sort, number)).collect::<Vec<_>>()[..] {
            [] => {
                Err(at.error(format!("expected a declaration that mentions pointer#{number}, whose null is `{name}`")))
            }
            [&sort] => Ok(Some(Family::Exactly(sort))),
            _ => Ok(Some(Family::Exactly(Domain::Pointer(Some(number))))),
        }
    }

    /// Whether the arithmetic operators are declared over the reals, and none over the integers.
    pub fn has_real_arithmetic(&self) -> bool {
        !self.operators.is_empty() && self.operators.iter().all(|&(_, sort)| sort == Domain::Real)
    }

    pub fn has_integer_division(&self) -> bool {
        self.operators.contains(&(Op::Div, Domain::Int))
    }

    /// Checks one use of a name, and returns the symbol's index. Constants and relations need no declaration.
    pub fn mention(&mut self, slots: &mut Slots, name: &'a str, role: Role, arity: usize, at: Position) -> Read<usize> {
        if !self.table.contains_key(name) && role != Role::Function {
            self.add(slots, name, at, Shape { role, arity: 0, level: 0, domain: None, range: None });
        }
        let Some((index, _, symbol)) = self.table.get_full_mut(name) else {
            return Err(at.error(match is_write(name) {
                true => format!("expected an index after `{name}(...)`, as in {name}(a, i, x)(j)"),
                false => format!("expected a declared function; add `{name}` to Extension_functions or Base_functions"),
            }));
        };
        let Shape { role: declared, arity: stated, domain, range, .. } = symbol.shape;
        match (declared, role) {
            (Role::Relation, Role::Function) => {
                return Err(at.error(format!("expected square brackets after the relation `{name}`")));
            }
            (Role::Function, Role::Relation) if range != Some(Domain::Bool) => {
                return Err(at.error(format!("expected parentheses after the function `{name}`")));
            }
            (Role::Constant, Role::Function | Role::Relation) => {
                return Err(at.error(format!("expected no arguments after the constant `{name}`")));
            }
            _ => {}
        }
        let wanted = match &symbol.params {
            Some(params) => params.len(),
            None if range.is_some() || arity == 0 => stated as usize,
            None => arity,
        };
        if wanted != arity {
            let plural = if wanted == 1 { "" } else { "s" };
            return Err(at.error(format!("expected {wanted} argument{plural} for `{name}`, found {arity}")));
        }
        symbol.params.get_or_insert_with(|| (0..arity).map(|_| slots.of(domain)).collect());
        Ok(index)
    }
}
