//! Terms with variables, compiled for evaluation in a structure. A result is kept until a variable in it changes.

use super::{Structure, Table};
use crate::extension::Symbol;
use crate::term::{Number, Op, OrderedMap, Sort, Term, Terms};

/// A larger term is not evaluated, which keeps the recursion shallow.
const MAX_NODES: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    Unknown,
    Is(Term),
    /// A number that is kept beside the node that computed it.
    Computed(u32),
}

pub const TRUE: Value = Value::Is(Term::TRUE);
pub const FALSE: Value = Value::Is(Term::FALSE);

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Var,
    Ground,
    Opaque,
    Apply(Symbol),
    Op(Op),
}

#[derive(Debug)]
pub struct Node {
    pub kind: Kind,
    pub sort: Sort,
    pub args: Vec<u32>,
    /// How many steps of the join it takes to bind the node's variables.
    pub depth: u32,
}

#[derive(Debug, Default)]
pub struct Program {
    nodes: OrderedMap<Term, Node>,
}

impl Program {
    /// Declares a variable that is bound after `depth` steps.
    pub fn variable(&mut self, terms: &Terms, var: Term, depth: u32) -> u32 {
        self.nodes.insert_full(var, Node { kind: Kind::Var, sort: terms.sort(var), args: Vec::new(), depth }).0 as u32
    }

    /// Compiles a term. With `syntactic`, theory operators are looked up like any function.
    pub fn add(&mut self, terms: &Terms, root: Term, syntactic: bool) -> u32 {
        let parts = terms.open_subterms(root);
        let whole = parts.len() <= MAX_NODES && !terms.has_binder(root);
        for term in parts.into_iter().filter(|_| whole) {
            if self.nodes.contains_key(&term) {
                continue;
            }
            let application = if syntactic { Symbol::of_any(terms, term) } else { Symbol::of(terms, term) };
            let (kind, args) = match application {
                _ if terms.is_var(term) => (Kind::Opaque, &[][..]),
                Some((symbol, args)) => (Kind::Apply(symbol), args),
                None => (Kind::Op(terms.op(term)), terms.args(term)),
            };
            let args: Vec<u32> = args.iter().map(|&arg| self.leaf(terms, arg)).collect();
            let depth = args.iter().map(|&arg| self.depth(arg)).max().unwrap_or(0);
            self.nodes.insert(term, Node { kind, sort: terms.sort(term), args, depth });
        }
        self.leaf(terms, root)
    }

    fn leaf(&mut self, terms: &Terms, term: Term) -> u32 {
        let kind = if terms.is_ground(term) { Kind::Ground } else { Kind::Opaque };
        let entry = self.nodes.entry(term);
        let index = entry.index() as u32;
        entry.or_insert(Node { kind, sort: terms.sort(term), args: Vec::new(), depth: 0 });
        index
    }

    pub fn depth(&self, node: u32) -> u32 {
        self.nodes[node as usize].depth
    }

    /// Whether equal values in the program are always spelled alike.
    pub fn compares_exactly(&self, terms: &Terms) -> bool {
        let sorts: rustc_hash::FxHashSet<Sort> = self.nodes.values().map(|node| node.sort).collect();
        sorts.into_iter().all(|sort| terms.has_unique_values(sort))
    }
}

/// A program at work in one structure.
pub struct Machine<'a> {
    terms: &'a Terms,
    pub structure: &'a Structure,
    pub nodes: Vec<&'a Node>,
    /// For each application its table, and its value where the table has no row.
    tables: Vec<(Option<&'a Table>, Value)>,
    values: Vec<Value>,
    numbers: Vec<Number>,
    /// The epoch of each node's depth when it was evaluated.
    stamps: Vec<u64>,
    epochs: Vec<u64>,
    stack: Vec<Term>,
}

impl<'a> Machine<'a> {
    /// `is_false` tells the predicates whose atoms are false where the structure has none.
    pub fn new(
        terms: &'a Terms,
        program: &'a Program,
        structure: &'a Structure,
        is_false: &dyn Fn(Symbol) -> bool,
    ) -> Self {
        let count = program.nodes.len();
        let initial = |(&term, node): (&Term, &Node)| match node.kind {
            Kind::Ground => {
                structure.value(term).or(terms.is_value(term).then_some(term)).map_or(Value::Unknown, Value::Is)
            }
            _ => Value::Unknown,
        };
        let table = |node: &Node| match node.kind {
            Kind::Apply(symbol) => (structure.table(symbol), if is_false(symbol) { FALSE } else { Value::Unknown }),
            _ => (None, Value::Unknown),
        };
        let depths = program.nodes.values().map(|node| node.depth as usize + 1).max().unwrap_or(1);
        Machine {
            terms,
            structure,
            nodes: program.nodes.values().collect(),
            tables: program.nodes.values().map(table).collect(),
            values: program.nodes.iter().map(initial).collect(),
            numbers: vec![Number::ZERO; count],
            stamps: program
                .nodes
                .values()
                .map(|n| if matches!(n.kind, Kind::Apply(_) | Kind::Op(_)) { 0 } else { u64::MAX })
                .collect(),
            epochs: vec![1; depths],
            stack: Vec::new(),
        }
    }

    /// The value of an application where its table has no row.
    pub fn absent(&self, index: u32) -> Value {
        self.tables[index as usize].1
    }

    #[inline]
    pub fn bind(&mut self, var: u32, value: Term) {
        self.values[var as usize] = Value::Is(value);
        self.epochs[self.nodes[var as usize].depth as usize] += 1;
    }

    #[inline]
    pub fn eval(&mut self, index: u32) -> Value {
        let node = self.nodes[index as usize];
        let epoch = self.epochs[node.depth as usize];
        if self.stamps[index as usize] < epoch {
            self.values[index as usize] = self.compute(index, node);
            self.stamps[index as usize] = epoch;
        }
        self.values[index as usize]
    }

    /// The node's value as the structure spells it. `Err` tells whether it is known, and so is a number that no term has.
    #[inline]
    pub fn key(&mut self, index: u32) -> Result<Term, bool> {
        match self.eval(index) {
            Value::Is(value) => Ok(value),
            Value::Computed(at) => {
                self.structure.number(self.nodes[index as usize].sort, &self.numbers[at as usize]).ok_or(true)
            }
            Value::Unknown => Err(false),
        }
    }

    fn number(&self, value: Value) -> Option<&Number> {
        match value {
            Value::Is(term) => self.terms.as_number(term),
            Value::Computed(at) => Some(&self.numbers[at as usize]),
            Value::Unknown => None,
        }
    }

    fn compute(&mut self, index: u32, node: &'a Node) -> Value {
        let truth = |holds: bool| Value::Is(Term::from_bool(holds));
        let op = match node.kind {
            Kind::Op(op) => op,
            _ => return self.look_up(index, node),
        };
        match (op, &node.args[..]) {
            (Op::Not, &[inner]) => negate(self.eval(inner)),
            (Op::And | Op::Or, parts) => {
                let decisive = truth(op == Op::Or);
                let mut result = negate(decisive);
                for &part in parts {
                    match self.eval(part) {
                        value if value == decisive => return decisive,
                        Value::Unknown => result = Value::Unknown,
                        _ => {}
                    }
                }
                result
            }
            (Op::Implies, &[premise, conclusion]) => match self.eval(premise) {
                FALSE => TRUE,
                TRUE => self.eval(conclusion),
                _ if self.eval(conclusion) == TRUE => TRUE,
                _ => Value::Unknown,
            },
            (Op::Ite, &[test, then, otherwise]) => match self.eval(test) {
                TRUE => self.eval(then),
                FALSE => self.eval(otherwise),
                _ => Value::Unknown,
            },
            (Op::Eq | Op::Le | Op::Lt, &[left, right]) => match (self.eval(left), self.eval(right)) {
                (Value::Is(left), Value::Is(right)) if op == Op::Eq => truth(left == right),
                (left, right) => match self.number(left).zip(self.number(right)) {
                    Some((left, right)) if op == Op::Eq => truth(left == right),
                    Some((left, right)) => truth(if op == Op::Le { left <= right } else { left < right }),
                    None => Value::Unknown,
                },
            },
            (Op::Add | Op::Sub | Op::Neg | Op::Mul | Op::Div | Op::IntDiv | Op::Mod | Op::ToReal | Op::ToInt, args) => {
                let operands: Option<Vec<Number>> = (args.iter())
                    .map(|&arg| {
                        let value = self.eval(arg);
                        self.number(value).cloned()
                    })
                    .collect();
                let Some(result) = operands.and_then(|operands| op.compute(&operands)) else { return Value::Unknown };
                self.numbers[index as usize] = result;
                Value::Computed(index)
            }
            (_, args) => {
                let operands: Result<Vec<Term>, bool> = args.iter().map(|&arg| self.key(arg)).collect();
                let result = operands.map(|operands| self.terms.fold(op, &operands, node.sort));
                result.ok().filter(|&result| self.terms.is_value(result)).map_or(Value::Unknown, Value::Is)
            }
        }
    }

    fn look_up(&mut self, index: u32, node: &'a Node) -> Value {
        let (table, absent) = self.tables[index as usize];
        let base = self.stack.len();
        let mut missing = None;
        for &arg in &node.args {
            match self.key(arg) {
                Ok(value) => self.stack.push(value),
                Err(known) => missing = Some(known && missing != Some(false)),
            }
        }
        let result = match (missing, table) {
            (Some(false), _) => Value::Unknown,
            (None, Some(table)) => table.find(&self.stack[base..]).map_or(absent, |row| Value::Is(table.result(row))),
            _ => absent,
        };
        self.stack.truncate(base);
        result
    }
}

fn negate(value: Value) -> Value {
    match value {
        TRUE => FALSE,
        FALSE => TRUE,
        _ => Value::Unknown,
    }
}
