//! Syntax with sorts to terms.

use super::infer::{Meaning, Typing};
use super::syntax::{Bound, Domain, Expr, File, Id, Interval, Role, Shape};
use super::{Read, names};
use crate::term::{Fun, FunKind, Number, Op, OrderedMap, Sort, SortKind, Term, Terms, deep};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Problem {
    pub symbols: OrderedMap<Fun, Declared>,
    /// Each null pointer, by its sort.
    pub nulls: FxHashMap<Sort, Term>,
    /// What `Interval` says about the symbols, with its line.
    pub ranges: Vec<(Term, u32)>,
    /// The clauses and formulas, with their lines.
    pub statements: Vec<(Term, u32)>,
}

#[derive(Clone, Copy)]
pub struct Declared {
    pub role: Role,
    pub level: u32,
    pub line: u32,
}

struct Lowering<'l> {
    terms: &'l Terms,
    file: &'l File<'l>,
    typing: &'l Typing<'l>,
    /// The function for each entry of the symbol table. One that is never used may have no arguments here.
    funs: Vec<Fun>,
    variables: Vec<Term>,
    problem: Problem,
}

pub fn lower(terms: &Terms, file: &File, typing: &Typing) -> Read<Problem> {
    let problem = Problem::default();
    let mut lowering = Lowering { terms, file, typing, funs: Vec::new(), variables: Vec::new(), problem };
    lowering.declare();
    if let Some(interval) = &file.interval {
        lowering.bound_symbols(interval)?;
    }
    for statement in &file.statements {
        let formula = lowering.term(statement.formula)?;
        lowering.problem.statements.push((formula, statement.line));
    }
    Ok(lowering.problem)
}

impl Lowering<'_> {
    fn sort(&self, domain: Domain) -> Sort {
        match domain {
            Domain::Bool => Sort::BOOL,
            Domain::Int => Sort::INT,
            Domain::Real => Sort::REAL,
            _ => self.terms.make_sort(SortKind::Declared(self.terms.name(&names::sort(domain)), Vec::new())),
        }
    }

    fn declare(&mut self) {
        let (terms, Typing { symbols, variables, sorts, .. }) = (self.terms, self.typing);
        for &pointer in &symbols.pointers {
            let name = names::null(pointer, symbols.pointers.len() == 1 && !symbols.table.contains_key("null"));
            let null = terms.declare(&name, Vec::new(), self.sort(pointer), FunKind::Declared);
            self.problem.nulls.insert(self.sort(pointer), terms.apply(null, &[]));
            self.problem.symbols.insert(null, Declared { role: Role::Constant, level: 0, line: 1 });
        }
        for (name, symbol) in &symbols.table {
            let params = symbol.params.iter().flatten().map(|&param| self.sort(sorts.domain(param))).collect();
            let result = self.sort(sorts.domain(symbol.result));
            let fun = terms.declare(&names::symbol(name), params, result, FunKind::Declared);
            self.funs.push(fun);
            if symbol.params.is_some() {
                let Shape { role, level, .. } = symbol.shape;
                self.problem.symbols.insert(fun, Declared { role, level, line: symbol.at.line });
            }
        }
        for variable in variables {
            self.variables.push(terms.variable(&names::symbol(variable.name), self.sort(sorts.domain(variable.slot))));
        }
    }

    /// Asserts that every numeric constant, and every value of a numeric function, lies in the interval.
    fn bound_symbols(&mut self, interval: &Interval) -> Read<()> {
        let terms = self.terms;
        let results = self.problem.symbols.keys().map(|&fun| terms.fun(fun).result);
        let mut sorts = results.chain(self.variables.iter().map(|&var| terms.sort(var)));
        if is_empty(interval, Sort::REAL) {
            return Err(interval.at.error("expected an interval that is not empty"));
        }
        if is_empty(interval, Sort::INT) && sorts.any(|sort| sort == Sort::INT) {
            return Err(interval.at.error("expected an interval that holds an integer; --real makes the numbers real"));
        }
        for &fun in self.problem.symbols.keys().filter(|&&fun| terms.fun(fun).result.is_numeric()) {
            let vars: Vec<Term> = terms.fun(fun).params.iter().map(|&sort| terms.variable("x", sort)).collect();
            let bounded = terms.and(self.bounds(terms.apply(fun, &vars)));
            self.problem.ranges.push((terms.forall(&vars, bounded), interval.at.line));
        }
        Ok(())
    }

    /// The atoms which say that a term lies in the interval. There are none if it is no number.
    fn bounds(&self, term: Term) -> Vec<Term> {
        let sort = self.terms.sort(term);
        let Some(interval) = self.file.interval.as_ref().filter(|_| sort.is_numeric()) else { return Vec::new() };
        let op = |bound: &Bound| if bound.strict { Op::Lt } else { Op::Le };
        let limit = |bound: &Bound| {
            self.terms.number(bound.value.clone(), if bound.value.is_int() { sort } else { Sort::REAL })
        };
        let lower = interval.lower.iter().map(|bound| self.compare(op(bound), [limit(bound), term]));
        lower.chain(interval.upper.iter().map(|bound| self.compare(op(bound), [term, limit(bound)]))).collect()
    }

    fn term(&self, id: Id) -> Read<Term> {
        let terms = self.terms;
        let node = &self.file.nodes[id];
        let all = |ids: &[Id]| ids.iter().map(|&id| self.term(id)).collect::<Read<Vec<Term>>>();
        deep(|| {
            Ok(match (&node.expr, self.typing.meanings[id]) {
                (Expr::Quantifier(op, ..), _) => self.quantifier(*op, id)?,
                (Expr::Connective(op, parts), _) => terms.fold(*op, &all(parts)?, Sort::BOOL),
                (Expr::Compare(op, [left, right]), _) => self.compare(*op, [self.term(*left)?, self.term(*right)?]),
                (Expr::Numeral(value, _), Meaning::Overloaded(slot)) => match self.typing.sorts.domain(slot) {
                    Domain::Bool => Term::from_bool(value.is_one()),
                    _ => terms.number(value.clone(), Sort::INT),
                },
                (Expr::Numeral(value, _), _) => terms.number(value.clone(), Sort::REAL),
                (Expr::Arithmetic(_, args) | Expr::Apply(_, args), Meaning::Operator(op)) => {
                    self.arithmetic(op, args)?
                }
                (Expr::Apply(_, args) | Expr::Predicate(_, args), Meaning::Symbol(index)) => self.apply(index, args)?,
                (Expr::Read { writes, index, .. }, Meaning::Symbol(array)) => self.read(array, writes, *index)?,
                (_, Meaning::Symbol(index)) => self.apply(index, &[])?,
                (_, Meaning::Variable(index)) => self.variables[index],
                (_, Meaning::Overloaded(slot)) => self.problem.nulls[&self.sort(self.typing.sorts.domain(slot))],
                (_, Meaning::Truth(value)) => Term::from_bool(value),
                (_, Meaning::Plain | Meaning::Operator(_)) => unreachable!("inference gives every name a meaning"),
            })
        })
    }

    /// One binder for the quantifiers of one kind that start at `id`, with its variables restricted to the interval.
    fn quantifier(&self, op: Op, mut id: Id) -> Read<Term> {
        let terms = self.terms;
        let mut vars: Vec<Term> = Vec::new();
        while let (Expr::Quantifier(inner, names, body), Meaning::Variable(first)) =
            (&self.file.nodes[id].expr, self.typing.meanings[id])
            && *inner == op
        {
            vars.extend(&self.variables[first..first + names.len()]);
            id = *body;
        }
        let body = self.term(id)?;
        vars.retain(|&var| terms.mentions(body, var));
        let bounds: Vec<Term> = vars.iter().flat_map(|&var| self.bounds(var)).collect();
        let body = match (op, terms.op(body), terms.args(body)) {
            _ if vars.is_empty() => return Ok(body),
            _ if bounds.is_empty() => body,
            (Op::Exists, ..) => terms.and(bounds.into_iter().chain([body])),
            (_, Op::Implies, &[premise, conclusion]) => {
                terms.implies(terms.and([bounds, terms.operands(Op::And, premise)].concat()), conclusion)
            }
            _ => terms.implies(terms.and(bounds), body),
        };
        Ok(terms.bind(op, &vars, body, &[]))
    }

    /// Both terms in one sort.
    fn alike(&self, [left, right]: [Term; 2]) -> [Term; 2] {
        [self.terms.widen(left, self.terms.sort(right)), self.terms.widen(right, self.terms.sort(left))]
    }

    /// An atom. One with variables is not simplified away, as its terms decide the nullability premises.
    fn compare(&self, op: Op, sides: [Term; 2]) -> Term {
        match self.alike(sides) {
            [left, right] if left == right && !self.terms.is_ground(left) => {
                self.terms.make(op, &[left, right], Sort::BOOL)
            }
            sides => self.terms.fold(op, &sides, Sort::BOOL),
        }
    }

    /// The term in a sort of its own family. Only a Real in place of an Int can fail.
    fn coerced(&self, id: Id, sort: Sort) -> Read<Term> {
        let term = self.terms.widen(self.term(id)?, sort);
        match self.terms.sort(term) == sort {
            true => Ok(term),
            false => Err(self.file.nodes[id].at.error("expected a term of sort int, found a term of sort real")),
        }
    }

    fn arithmetic(&self, op: Op, args: &[Id]) -> Read<Term> {
        let operands: Vec<Term> = match (op, args) {
            (Op::Div | Op::IntDiv, _) => {
                let sort = if op == Op::Div { Sort::REAL } else { Sort::INT };
                args.iter().map(|&arg| self.coerced(arg, sort)).collect::<Read<_>>()?
            }
            (_, &[left, right]) => self.alike([self.term(left)?, self.term(right)?]).into(),
            _ => vec![self.term(args[0])?],
        };
        Ok(self.terms.fold(op, &operands, self.terms.sort(operands[0])))
    }

    fn apply(&self, index: usize, args: &[Id]) -> Read<Term> {
        let fun = self.funs[index];
        let args = args.iter().zip(&self.terms.fun(fun).params).map(|(&arg, &sort)| self.coerced(arg, sort));
        Ok(self.terms.apply(fun, &args.collect::<Read<Vec<Term>>>()?))
    }

    fn read(&self, array: usize, writes: &[[Id; 2]], index: Id) -> Read<Term> {
        let terms = self.terms;
        let mut result = self.apply(array, &[index])?;
        let index = terms.args(result)[0];
        for &[place, value] in writes.iter().rev() {
            let hit = self.compare(Op::Eq, [index, self.coerced(place, terms.sort(index))?]);
            let [written, old] = self.alike([self.term(value)?, result]);
            result = terms.ite(hit, written, old);
        }
        Ok(result)
    }
}

/// Whether no value of the sort lies in the interval.
fn is_empty(interval: &Interval, sort: Sort) -> bool {
    let (Some(lower), Some(upper)) = (&interval.lower, &interval.upper) else { return false };
    let (least, excluded) = match sort {
        Sort::INT if lower.strict => (Number::from(lower.value.floor()) + Number::ONE, false),
        Sort::INT => (Number::from(lower.value.ceil()), false),
        _ => (lower.value.clone(), lower.strict),
    };
    least > upper.value || (least == upper.value && (excluded || upper.strict))
}
