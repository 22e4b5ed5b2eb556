//! Finds what each name refers to, and the sorts that no declaration gives.

use super::Read;
use super::slots::{Family, Slot, Slots, Solution};
use super::symbols::{Symbols, operator};
use super::syntax::{Domain, Expr, File, Id, Role};
use crate::term::{Op, deep};
use rustc_hash::FxHashMap;

/// What a node stands for, where its syntax does not say.
#[derive(Clone, Copy)]
pub enum Meaning {
    Plain,
    /// An index into the table of symbols.
    Symbol(usize),
    /// An index into the variables. On a quantifier, that of its first one.
    Variable(usize),
    /// A numeral or a null pointer, whose sort depends on its place.
    Overloaded(Slot),
    Truth(bool),
    Operator(Op),
}

pub struct Typing<'a> {
    pub symbols: Symbols<'a>,
    pub variables: Vec<Variable<'a>>,
    /// One for each node.
    pub meanings: Vec<Meaning>,
    pub sorts: Solution,
}

pub struct Variable<'a> {
    pub name: &'a str,
    pub slot: Slot,
    /// The atoms that it occurs in, outside of any argument.
    atoms: Vec<Slot>,
    is_argument: bool,
}

/// Where an arithmetic expression stands. The slot is Real as soon as one of its operands is.
#[derive(Clone, Copy)]
enum Place {
    Atom(Slot),
    Argument(Slot),
}

struct Inference<'f, 'a> {
    file: &'f File<'a>,
    slots: Slots,
    symbols: Symbols<'a>,
    variables: Vec<Variable<'a>>,
    meanings: Vec<Meaning>,
    /// The variables of each name, the innermost last.
    scope: FxHashMap<&'a str, Vec<usize>>,
}

pub fn infer<'a>(file: &File<'a>, real: bool) -> Read<Typing<'a>> {
    let mut inference = Inference {
        file,
        slots: Slots::default(),
        symbols: Symbols::default(),
        variables: Vec::new(),
        meanings: vec![Meaning::Plain; file.nodes.len()],
        scope: FxHashMap::default(),
    };
    for declaration in &file.declarations {
        inference.symbols.declare(&mut inference.slots, declaration)?;
    }
    for statement in &file.statements {
        inference.formula(statement.formula)?;
    }
    let Inference { mut slots, symbols, variables, meanings, .. } = inference;
    // An index stays an integer when it is compared with a real. Any other variable follows what it is compared with.
    for variable in variables.iter().filter(|variable| !variable.is_argument) {
        variable.atoms.iter().for_each(|&atom| slots.flow(atom, variable.slot));
    }
    if file.interval.is_some() {
        slots.fresh(Family::Number);
    }
    let pointer = symbols.pointers.first().copied().unwrap_or(Domain::Pointer(None));
    let sorts = slots.solve(real || symbols.has_real_arithmetic(), pointer);
    Ok(Typing { symbols, variables, meanings, sorts })
}

impl<'a> Inference<'_, 'a> {
    fn formula(&mut self, id: Id) -> Read<()> {
        let node = &self.file.nodes[id];
        deep(|| match &node.expr {
            Expr::Connective(_, parts) => parts.iter().try_for_each(|&part| self.formula(part)),
            Expr::Quantifier(_, names, body) => self.quantifier(id, names, *body),
            Expr::Predicate(name, args) => self.application(id, name, Role::Relation, args).map(drop),
            Expr::Compare(op, sides) => {
                let wanted = self.slots.fresh(if *op == Op::Eq { Family::Unknown } else { Family::Number });
                let place = Place::Atom(self.slots.of(None));
                sides.iter().try_for_each(|&side| self.check(side, wanted, place))
            }
            _ => {
                let place = Place::Atom(self.slots.of(None));
                let slot = self.term(id, place)?;
                match self.slots.declared(slot) {
                    Some(Domain::Bool) => Ok(()),
                    _ => Err(node.at.error("expected a formula, such as `a = b` or `R[a]`, found a term")),
                }
            }
        })
    }

    fn quantifier(&mut self, id: Id, names: &[&'a str], body: Id) -> Read<()> {
        self.meanings[id] = Meaning::Variable(self.variables.len());
        for &name in names {
            self.scope.entry(name).or_default().push(self.variables.len());
            self.variables.push(Variable { name, slot: self.slots.of(None), atoms: Vec::new(), is_argument: false });
        }
        self.formula(body)?;
        for &name in names {
            self.scope.entry(name).or_default().pop();
        }
        Ok(())
    }

    /// Infers a term that must be of the family of `wanted`.
    fn check(&mut self, id: Id, wanted: Slot, place: Place) -> Read<()> {
        let found = deep(|| self.term(id, place))?;
        self.slots.unify(wanted, found).map_err(|cause| self.file.nodes[id].at.error(cause))
    }

    fn term(&mut self, id: Id, place: Place) -> Read<Slot> {
        let node = &self.file.nodes[id];
        let slot = match &node.expr {
            Expr::Name(name) => self.name(id, name, place)?,
            Expr::Numeral(_, true) => self.slots.of(Some(Domain::Real)),
            Expr::Numeral(value, false) => {
                self.overloaded(id, if value.is_zero() || value.is_one() { Family::Bit } else { Family::Number })
            }
            Expr::Arithmetic(op, args) => self.arithmetic(id, *op, args, place)?,
            Expr::Apply(name, args) => match operator(name).filter(|_| !self.symbols.table.contains_key(name)) {
                Some(op) if args.len() == 2 => self.arithmetic(id, op, args, place)?,
                Some(_) => {
                    return Err(node.at.error(format!("expected 2 arguments for `{name}`, found {}", args.len())));
                }
                None => self.application(id, name, Role::Function, args)?,
            },
            Expr::Read { array, writes, index } => {
                let mut result = self.application(id, array, Role::Function, &[*index])?;
                for &[at, value] in writes {
                    result = self.application(id, array, Role::Function, &[at])?;
                    self.check(value, result, place)?;
                }
                result
            }
            _ => return Err(node.at.error("expected a term, found a formula")),
        };
        let (Place::Atom(whole) | Place::Argument(whole)) = place;
        self.slots.flow(slot, whole);
        Ok(slot)
    }

    fn name(&mut self, id: Id, name: &'a str, place: Place) -> Read<Slot> {
        if let Some(&index) = self.scope.get(name).and_then(|shadowed| shadowed.last()) {
            self.meanings[id] = Meaning::Variable(index);
            let variable = &mut self.variables[index];
            match place {
                Place::Atom(atom) => variable.atoms.push(atom),
                Place::Argument(param) => {
                    variable.is_argument = true;
                    self.slots.flow(param, variable.slot);
                    if self.slots.declared(param) == Some(Domain::Int) {
                        self.slots.pin_to_int(variable.slot);
                    }
                }
            }
            return Ok(variable.slot);
        }
        if let Some(family) = self.symbols.null(name, self.file.nodes[id].at)? {
            return Ok(self.overloaded(id, family));
        }
        match name {
            "true" | "false" if !self.symbols.table.contains_key(name) => {
                self.meanings[id] = Meaning::Truth(name == "true");
                Ok(self.slots.of(Some(Domain::Bool)))
            }
            _ => self.application(id, name, Role::Constant, &[]),
        }
    }

    fn overloaded(&mut self, id: Id, family: Family) -> Slot {
        let slot = self.slots.fresh(family);
        self.meanings[id] = Meaning::Overloaded(slot);
        slot
    }

    fn arithmetic(&mut self, id: Id, op: Op, args: &[Id], place: Place) -> Read<Slot> {
        let op = if op == Op::Div && self.symbols.has_integer_division() { Op::IntDiv } else { op };
        self.meanings[id] = Meaning::Operator(op);
        let result = self.slots.of(Some(if op == Op::Div { Domain::Real } else { Domain::Int }));
        let place = if op == Op::IntDiv { Place::Argument(result) } else { place };
        args.iter().try_for_each(|&arg| self.check(arg, result, place))?;
        Ok(result)
    }

    fn application(&mut self, id: Id, name: &'a str, role: Role, args: &[Id]) -> Read<Slot> {
        let index = self.symbols.mention(&mut self.slots, name, role, args.len(), self.file.nodes[id].at)?;
        self.meanings[id] = Meaning::Symbol(index);
        let params = self.symbols.table[index].params.clone().unwrap_or_default();
        for (&arg, param) in args.iter().zip(params) {
            self.check(arg, param, Place::Argument(param))?;
        }
        Ok(self.symbols.table[index].result)
    }
}
