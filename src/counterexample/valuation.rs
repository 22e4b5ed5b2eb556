//! The part of a solver's model that makes the ground formulas true, as tables. Everything else has a default value.

use crate::model::Model;
use crate::solver::{Session, SolverError};
use crate::term::{Op, OrderedMap, OrderedSet, Sort, Term, Terms, deep};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// An index at which an array has the value that it has almost everywhere.
const FAR_INDEX: i64 = 1_000_003;

/// The values of variables and terms so far. `None` is a value that the tables leave open.
pub type Known = FxHashMap<Term, Option<Term>>;

pub struct Valuation<'a> {
    terms: &'a Terms,
    /// The terms on which the truth of the formulas rests, each after its arguments, and every array at every index.
    pub values: OrderedMap<Term, Term>,
    pub rows: OrderedMap<(Op, Vec<Term>), Term>,
    /// For each sort, the indices at which arrays are read or written, each with a term.
    indices: FxHashMap<Sort, OrderedMap<Term, Term>>,
    /// The first value of each sort.
    samples: FxHashMap<Sort, Term>,
    /// Pairs of arrays that differ for the solver, though at none of the indices.
    pub collapsed: Vec<(Term, Term)>,
}

impl<'a> Valuation<'a> {
    /// Reads the solver's last model. `all` are the subterms of `formulas`, each after its arguments.
    pub fn read(
        terms: &'a Terms,
        session: &mut Session,
        formulas: &[Term],
        all: &[Term],
    ) -> Result<Valuation<'a>, SolverError> {
        let mut raw = plain_values(terms, session, all)?;
        let mut needed = OrderedSet::default();
        formulas.iter().for_each(|&formula| justify(terms, &|term| raw.get(&term).copied(), formula, &mut needed));
        let mut valuation = Valuation {
            terms,
            values: OrderedMap::default(),
            rows: OrderedMap::default(),
            indices: FxHashMap::default(),
            samples: FxHashMap::default(),
            collapsed: Vec::new(),
        };
        for &term in &needed {
            if let Some(&value) = raw.get(&term) {
                valuation.samples.entry(terms.sort(term)).or_insert(value);
            }
            if let (Op::Select | Op::Store, &[_, index, ..]) = (terms.op(term), terms.args(term))
                && let Some(&value) = raw.get(&index)
            {
                valuation.indices.entry(terms.sort(index)).or_default().entry(value).or_insert(index);
            }
        }
        let has_constant_array = needed.iter().any(|&term| terms.op(term) == Op::ConstArray);
        let mut cells = OrderedSet::default();
        needed.iter().for_each(|&term| valuation.list_parts(term, has_constant_array, &mut cells));
        let asked =
            Vec::from_iter(cells.iter().copied().filter(|cell| !is_compound(terms, *cell) && !raw.contains_key(cell)));
        raw.extend(asked.iter().copied().zip(session.values(&asked)?));
        for &cell in &cells {
            if !raw.contains_key(&cell) {
                raw.insert(cell, valuation.assemble(cell, &raw));
            }
        }
        let far = terms.integer(FAR_INDEX, Sort::INT);
        let cells = cells.into_iter().filter(|&cell| terms.args(cell).get(1) != Some(&far));
        valuation.values.extend(needed.into_iter().chain(cells).filter_map(|term| Some((term, *raw.get(&term)?))));
        valuation.tabulate();
        Ok(valuation)
    }

    /// The cells of an array, or the fields of a record that holds one.
    fn parts(&self, term: Term, has_own_default: bool) -> Vec<Term> {
        let (terms, sort) = (self.terms, self.terms.sort(term));
        match (terms.as_array(sort), terms.constructors(sort)) {
            (Some((index, _)), _) => {
                let far = (has_own_default && index == Sort::INT).then(|| terms.integer(FAR_INDEX, index));
                let indices = self.indices.get(&index).into_iter().flat_map(|indices| indices.values().copied());
                indices.chain(far).map(|index| terms.select(term, index)).collect()
            }
            (None, [record]) if is_compound(terms, term) => terms.fields(record, term),
            _ => Vec::new(),
        }
    }

    fn list_parts(&self, term: Term, has_own_default: bool, found: &mut OrderedSet<Term>) {
        if is_compound(self.terms, term) && !found.contains(&term) {
            for part in self.parts(term, has_own_default) {
                deep(|| self.list_parts(part, has_own_default, found));
                found.insert(part);
            }
            found.insert(term);
        }
    }

    /// A compound value from those of its parts. All arrays of a sort get one default, so that two which agree on the
    /// indices are equal, as a frame condition wants them to be.
    fn assemble(&self, term: Term, raw: &FxHashMap<Term, Term>) -> Term {
        let (terms, sort) = (self.terms, self.terms.sort(term));
        let value = |part: Term| raw.get(&part).copied().unwrap_or_else(|| self.default(terms.sort(part)));
        let Some((index, element)) = terms.as_array(sort) else {
            let fields = Vec::from_iter(self.parts(term, false).into_iter().map(value));
            return terms.make(Op::App(terms.constructors(sort)[0].fun), &fields, sort);
        };
        let far = (index == Sort::INT).then(|| terms.select(term, terms.integer(FAR_INDEX, index)));
        let default = far.map_or_else(|| self.default(element), value);
        let indices = self.indices.get(&index).into_iter().flatten();
        array(terms, sort, default, indices.map(|(&at, &index)| (at, value(terms.select(term, index)))).collect())
    }

    fn tabulate(&mut self) {
        let (terms, mut first) = (self.terms, FxHashMap::default());
        for (&term, &value) in &self.values {
            let (op, args) = (terms.op(term), terms.args(term));
            let Some(row) = args.iter().map(|arg| self.values.get(arg).copied()).collect::<Option<Vec<Term>>>() else {
                continue;
            };
            if op == Op::Eq && value == Term::FALSE && row[0] == row[1] {
                self.collapsed.push((args[0], args[1]));
            } else if is_open(terms, term) && !matches!(op, Op::Select | Op::Eq | Op::Distinct) {
                let earlier = *first.entry((op, row.clone())).or_insert(term);
                if *self.rows.entry((op, row)).or_insert(value) != value {
                    self.collapsed.extend(terms.args(earlier).iter().copied().zip(args.iter().copied()));
                }
            }
        }
        self.collapsed.retain(|&(left, right)| left != right && terms.as_array(terms.sort(left)).is_some());
    }

    /// The value of whatever the tables leave open.
    pub fn default(&self, sort: Sort) -> Term {
        let terms = self.terms;
        match (terms.as_array(sort), self.samples.get(&sort)) {
            (Some((_, element)), _) => terms.make(Op::ConstArray, &[self.default(element)], sort),
            (None, Some(&sample)) if !sort.is_numeric() && sort != Sort::BOOL => sample,
            _ => Model::default().any_value(terms, sort),
        }
    }

    /// The value of a term by the tables. Outside them, only an application that `takes_default` has one.
    pub fn eval(&self, term: Term, known: &mut Known, takes_default: &dyn Fn(Term) -> bool) -> Option<Term> {
        if let Some(&value) = known.get(&term) {
            return value;
        }
        let value = deep(|| self.step(term, known, takes_default));
        known.insert(term, value);
        value
    }

    fn step(&self, term: Term, known: &mut Known, takes_default: &dyn Fn(Term) -> bool) -> Option<Term> {
        let (terms, op, sort) = (self.terms, self.terms.op(term), self.terms.sort(term));
        let mut eval = |part: Term| self.eval(part, known, takes_default);
        let args: Vec<Term> = match (op, terms.args(term)) {
            (Op::Var(..) | Op::Forall | Op::Exists | Op::Lambda, _) => return None,
            (Op::Ite, &[test, then, otherwise]) => {
                let branch = if eval(test)? == Term::TRUE { then } else { otherwise };
                return eval(branch);
            }
            (Op::And | Op::Or | Op::Implies, parts) => {
                let (decisive, mut is_open) = (Term::from_bool(op != Op::And), false);
                for (at, &part) in parts.iter().enumerate() {
                    match eval(part).map(|value| if op == Op::Implies && at == 0 { terms.not(value) } else { value }) {
                        Some(value) if value == decisive => return Some(decisive),
                        value => is_open |= value.is_none(),
                    }
                }
                return (!is_open).then(|| terms.not(decisive));
            }
            (_, args) => args.iter().map(|&arg| eval(arg)).collect::<Option<_>>()?,
        };
        match (op, &args[..]) {
            (Op::Eq, &[left, right]) => Some(Term::from_bool(left == right)),
            (Op::Distinct, _) => Some(Term::from_bool(OrderedSet::from_iter(&args).len() == args.len())),
            (Op::Select, &[array, index]) => {
                let (default, cells) = cells(terms, array)?;
                let is_read = self.indices.get(&terms.sort(index)).is_some_and(|all| all.contains_key(&index));
                cells.get(&index).copied().or((is_read || takes_default(term)).then_some(default))
            }
            (Op::Store, &[base, index, value]) => {
                let (default, mut cells) = cells(terms, base)?;
                cells.insert(index, value);
                Some(array(terms, sort, default, cells))
            }
            _ if !is_open(terms, term) => computed(terms, op, &args, sort),
            _ => match self.rows.get(&(op, args.clone())) {
                Some(&value) => Some(value),
                None if terms.uninterpreted(term).is_some() => takes_default(term).then(|| self.default(sort)),
                None => computed(terms, op, &args, sort),
            },
        }
    }
}

/// Whether the term is an array, or a record that holds one. The solver has many spellings for such a value.
fn is_compound(terms: &Terms, term: Term) -> bool {
    let (sort, is_array) = (terms.sort(term), |sort: Sort| terms.as_array(sort).is_some());
    is_array(sort)
        || (terms.constructors(sort).len() == 1
            && terms.holds(sort, is_array)
            && !terms.holds(sort, |part| part == sort))
}

/// Whether the value of a term does not follow here from those of its arguments.
fn is_open(terms: &Terms, term: Term) -> bool {
    match (terms.op(term), terms.args(term)) {
        (Op::App(_), _) => !terms.is_constructed(term),
        (Op::Select | Op::Theory(_) | Op::Div | Op::IntDiv | Op::Mod, _) => true,
        (Op::Eq | Op::Distinct, &[first, ..]) => is_compound(terms, first),
        _ => false,
    }
}

/// An operator at values, if that gives a value.
fn computed(terms: &Terms, op: Op, args: &[Term], sort: Sort) -> Option<Term> {
    let value = terms.fold(op, args, sort);
    let is_value =
        terms.is_value(value) || terms.is_constructed(value) || matches!(terms.op(value), Op::ConstArray | Op::Store);
    is_value.then_some(value)
}

/// The values of the terms that are not compound.
fn plain_values(terms: &Terms, session: &mut Session, all: &[Term]) -> Result<FxHashMap<Term, Term>, SolverError> {
    let (tables, mut raw) = (session.tables()?, FxHashMap::default());
    let is_asked = |&term: &Term| {
        let has_compound = || terms.is_constructed(term) && terms.args(term).iter().any(|&arg| is_compound(terms, arg));
        !is_compound(terms, term) && (is_open(terms, term) || has_compound())
    };
    if tables.is_none() {
        let asked: Vec<Term> = all.iter().copied().filter(is_asked).collect();
        raw.extend(asked.iter().copied().zip(session.values(&asked)?));
    }
    for &term in all {
        let (op, sort) = (terms.op(term), terms.sort(term));
        if raw.contains_key(&term) || is_compound(terms, term) {
            continue;
        }
        let Some(args) = terms.args(term).iter().map(|arg| raw.get(arg).copied()).collect::<Option<Vec<Term>>>() else {
            continue;
        };
        let value = match (terms.uninterpreted(term), &tables) {
            (Some(fun), Some(tables)) => {
                let listed = tables.get(&fun).and_then(|table| table.rows.get(&args[..]).copied().or(table.otherwise));
                listed.or_else(|| Some(Model::default().any_value(terms, sort)))
            }
            _ if op == Op::Eq => Some(Term::from_bool(args[0] == args[1])),
            _ => computed(terms, op, &args, sort),
        };
        raw.extend(value.map(|value| (term, value)));
    }
    Ok(raw)
}

/// Adds the term, after the subterms on which its value rests.
pub fn justify(terms: &Terms, value: &dyn Fn(Term) -> Option<Term>, term: Term, found: &mut OrderedSet<Term>) {
    if found.contains(&term) {
        return;
    }
    let is = |part: Term, truth: bool| value(part) == Some(Term::from_bool(truth));
    let decisive = match (terms.op(term), terms.args(term)) {
        (op @ (Op::And | Op::Or), parts) => parts.iter().find(|&&part| is(part, op == Op::Or)).map(|&part| vec![part]),
        (Op::Implies, &[premise, _]) if is(premise, false) => Some(vec![premise]),
        (Op::Implies, &[_, conclusion]) if is(conclusion, true) => Some(vec![conclusion]),
        (Op::Ite, &[test, then, otherwise]) => Some(vec![test, if is(test, true) { then } else { otherwise }]),
        _ => None,
    };
    for &part in decisive.as_deref().unwrap_or(terms.args(term)) {
        deep(|| justify(terms, value, part, found));
    }
    found.insert(term);
}

/// The one spelling of an array.
fn array(terms: &Terms, sort: Sort, default: Term, cells: BTreeMap<Term, Term>) -> Term {
    let store = |base: Term, (index, value): (Term, Term)| terms.make(Op::Store, &[base, index, value], sort);
    cells.into_iter().filter(|&(_, value)| value != default).fold(terms.make(Op::ConstArray, &[default], sort), store)
}

/// The default of an array, and its other cells.
fn cells(terms: &Terms, mut array: Term) -> Option<(Term, BTreeMap<Term, Term>)> {
    let mut cells = BTreeMap::new();
    while let (Op::Store, &[base, index, value]) = (terms.op(array), terms.args(array)) {
        cells.entry(index).or_insert(value);
        array = base;
    }
    (terms.op(array) == Op::ConstArray).then(|| (terms.args(array)[0], cells))
}
