//! Evaluates a term in a model, as far as that takes no solver.

use super::{Model, can_be_defined};
use crate::extension::Symbol;
use crate::limits::LIMITS;
use crate::term::{Fun, Op, Size, Sort, Term, Terms, deep};
use rustc_hash::FxHashMap;

/// Puts the model's definition for each uninterpreted symbol, and simplifies. A folded function stays as it is
/// where an argument has a variable.
pub struct Evaluator<'a> {
    terms: &'a Terms,
    model: &'a Model,
    memo: FxHashMap<Term, Term>,
    bodies: FxHashMap<Symbol, Term>,
    /// Whether the keys of a table are values, which differ whenever they are spelled apart.
    has_plain_keys: FxHashMap<Symbol, bool>,
    unfoldings: usize,
    /// The first application of one of the model's open symbols that it has read outside the table.
    pub guess: Option<Term>,
}

impl<'a> Evaluator<'a> {
    pub fn new(terms: &'a Terms, model: &'a Model) -> Evaluator<'a> {
        Evaluator {
            terms,
            model,
            memo: FxHashMap::default(),
            bodies: FxHashMap::default(),
            has_plain_keys: FxHashMap::default(),
            unfoldings: 0,
            guess: None,
        }
    }

    pub fn eval(&mut self, term: Term) -> Term {
        if let Some(&known) = self.memo.get(&term) {
            return known;
        }
        let value = deep(|| self.step(term));
        self.memo.insert(term, value);
        value
    }

    /// A branch that is not taken is not evaluated: a recursion would not end there.
    fn step(&mut self, term: Term) -> Term {
        let terms = self.terms;
        match (terms.op(term), terms.args(term)) {
            (_, []) if self.model.open.contains(&Symbol::Array(term)) => *self.guess.insert(term),
            (_, []) => terms.uninterpreted(term).and_then(|fun| self.model.constant(terms, fun)).unwrap_or(term),
            (Op::Ite, &[test, then, otherwise]) => match self.eval(test) {
                Term::TRUE => self.eval(then),
                Term::FALSE => self.eval(otherwise),
                test => terms.ite(test, self.eval(then), self.eval(otherwise)),
            },
            (op @ (Op::And | Op::Or), parts) => {
                let decisive = Term::from_bool(op == Op::Or);
                let values: Option<Vec<Term>> =
                    parts.iter().map(|&part| Some(self.eval(part)).filter(|&value| value != decisive)).collect();
                values.map_or(decisive, |values| terms.fold(op, &values, Sort::BOOL))
            }
            (Op::Implies, &[premise, conclusion]) => match self.eval(premise) {
                Term::FALSE => Term::TRUE,
                premise => terms.implies(premise, self.eval(conclusion)),
            },
            (op @ (Op::Forall | Op::Exists | Op::Lambda), &[vars, body, ..]) => {
                terms.fold(op, &[vars, self.eval(body)], terms.sort(term))
            }
            (Op::Select, &[array, index])
                if can_be_defined(terms, Symbol::Array(array))
                    && self.model.definitions.contains_key(&Symbol::Array(array)) =>
            {
                let index = self.eval(index);
                self.apply(Symbol::Array(array), &[index])
            }
            (op, args) => {
                let args: Vec<Term> = args.iter().map(|&arg| self.eval(arg)).collect();
                self.combine(op, &args, terms.sort(term))
            }
        }
    }

    /// An operator at evaluated arguments.
    fn combine(&mut self, op: Op, args: &[Term], sort: Sort) -> Term {
        let terms = self.terms;
        // Each branch is then a constructor term that the observers take apart, so no `lambda` is left for the solver.
        let is_split = |&arg: &Term| terms.op(arg) == Op::Ite && !self.model.is_listed(terms.sort(arg));
        if let Some(at) = args.iter().position(is_split).filter(|_| matches!(op, Op::App(_) | Op::Eq)) {
            let cases = terms.args(args[at]);
            let with = |branch: Term| terms.make(op, &[&args[..at], &[branch], &args[at + 1..]].concat(), sort);
            return self.eval(terms.ite(cases[0], with(cases[1]), with(cases[2])));
        }
        match (op, args) {
            (Op::App(fun), _) if self.model.definitions.contains_key(&Symbol::Fun(fun)) => {
                self.apply(Symbol::Fun(fun), args)
            }
            (Op::Select, &[array, index]) => match terms.read(array, index) {
                stuck if stuck == terms.select(array, index) => stuck,
                cell => self.eval(cell),
            },
            (Op::Eq, &[left, right]) => self.equal(left, right),
            _ => {
                let folded = terms.fold(op, args, sort);
                self.model.choices.get(&folded).copied().unwrap_or(folded)
            }
        }
    }

    fn equal(&mut self, left: Term, right: Term) -> Term {
        let terms = self.terms;
        if left != right && terms.op(left) == terms.op(right) && terms.is_constructed(left) {
            return self.eval(terms.all_eq(terms.args(left), terms.args(right)));
        }
        let is_infinite = |(index, _): (Sort, Sort)| matches!(terms.size(index), Size::Countable | Size::Continuum);
        match (updates(terms, left), updates(terms, right)) {
            (Some((base, written)), Some((other, more)))
                if base == other || terms.as_array(terms.sort(left)).is_some_and(is_infinite) =>
            {
                let cells =
                    written.iter().chain(&more).map(|&at| terms.eq(terms.read(left, at), terms.read(right, at)));
                self.eval(terms.and(cells.chain([terms.eq(base, other)])))
            }
            (Some(_), Some(_)) => {
                let indices = terms.as_array(terms.sort(left)).and_then(|(index, _)| self.model.listed(terms, index));
                let Some(indices) = indices else { return terms.eq(left, right) };
                self.eval(terms.and(indices.iter().map(|&at| terms.eq(terms.read(left, at), terms.read(right, at)))))
            }
            _ => terms.eq(left, right),
        }
    }

    fn apply(&mut self, symbol: Symbol, args: &[Term]) -> Term {
        let (terms, model) = (self.terms, self.model);
        let definition = &model.definitions[&symbol];
        let are_values = |args: &[Term]| args.iter().all(|&arg| terms.is_value(arg));
        match definition.table.get(args) {
            Some(&value) if are_values(args) => return value,
            // An earlier row may spell the same arguments in another way, and in `body` the first one counts.
            Some(_) => {}
            None if self.guess.is_none() && model.open.contains(&symbol) => {
                self.guess = Some(symbol.apply(terms, args))
            }
            None => {}
        }
        if model.is_folded(symbol) {
            let application = symbol.apply(terms, args);
            if let Some(&known) = self.memo.get(&application) {
                return known;
            }
            if !terms.is_ground(application) || self.unfoldings >= LIMITS.evaluated_unfoldings {
                return application;
            }
            self.unfoldings += 1;
            let value = self.eval(terms.substitute(definition.body(terms), &definition.params, args));
            self.memo.insert(application, value);
            return value;
        }
        let has_plain_keys = || definition.table.keys().all(|row| are_values(row));
        let body = if are_values(args) && *self.has_plain_keys.entry(symbol).or_insert_with(has_plain_keys) {
            definition.otherwise
        } else {
            *self.bodies.entry(symbol).or_insert_with(|| definition.body(terms))
        };
        self.eval(terms.substitute(body, &definition.params, args))
    }
}

/// For updates of a constant array: its one value, and the indices that are written.
fn updates(terms: &Terms, mut array: Term) -> Option<(Term, Vec<Term>)> {
    let mut written = Vec::new();
    while let (Op::Store, &[base, at, _]) = (terms.op(array), terms.args(array)) {
        written.push(at);
        array = base;
    }
    (terms.op(array) == Op::ConstArray).then(|| (terms.args(array)[0], written))
}

impl Model {
    pub fn eval(&self, terms: &Terms, term: Term) -> Term {
        Evaluator::new(terms, self).eval(term)
    }

    /// The first application in the term's evaluation to which a partial model gives no value.
    pub fn first_guess(&self, terms: &Terms, term: Term) -> Option<Term> {
        let mut evaluator = Evaluator::new(terms, self);
        evaluator.eval(term);
        evaluator.guess
    }

    /// The parameters and the body of a symbol's definition.
    pub fn meaning(&self, terms: &Terms, fun: Fun) -> Option<(&[Term], Term)> {
        match self.definitions.get(&Symbol::Fun(fun)) {
            Some(definition) => Some((&definition.params, definition.body(terms))),
            None => Some((&[], self.constant(terms, fun)?)),
        }
    }

    /// The value of a constant.
    pub fn constant(&self, terms: &Terms, fun: Fun) -> Option<Term> {
        let array = terms
            .as_array(terms.fun(fun).result)
            .and_then(|_| self.definitions.get(&Symbol::Array(terms.apply(fun, &[]))));
        array.map(|definition| definition.as_array(terms)).or_else(|| self.constants.get(&fun).copied())
    }
}
