//! Ground terms as tables over their values. A value is a model's value, or the term that stands for a class.

use crate::extension::{Range, Symbol};
use crate::term::{Number, OrderedMap, Sort, Term, Terms, lock};
use hashbrown::HashTable;
use rustc_hash::{FxHashMap, FxHasher};
use std::hash::{Hash, Hasher};
use std::sync::{Arc, Mutex};

/// The applications of one symbol, one for each tuple of argument values.
#[derive(Debug, Default)]
pub struct Table {
    arity: usize,
    args: Vec<Term>,
    results: Vec<Term>,
    /// The ground term that a trigger matches, or `None` for a row that only gives a value.
    matched: Vec<Option<Term>>,
    index: HashTable<u32>,
}

fn hash(args: &[Term]) -> u64 {
    let mut hasher = FxHasher::default();
    args.iter().for_each(|arg| arg.hash(&mut hasher));
    hasher.finish()
}

impl Table {
    pub fn len(&self) -> usize {
        self.results.len()
    }

    #[inline]
    pub fn args(&self, row: usize) -> &[Term] {
        &self.args[row * self.arity..][..self.arity]
    }

    #[inline]
    pub fn result(&self, row: usize) -> Term {
        self.results[row]
    }

    #[inline]
    pub fn matched(&self, row: usize) -> Option<Term> {
        self.matched[row]
    }

    #[inline]
    pub fn find(&self, args: &[Term]) -> Option<usize> {
        self.index.find(hash(args), |&row| self.args(row as usize) == args).map(|&row| row as usize)
    }

    fn insert(&mut self, args: &[Term], result: Term, matched: Option<Term>) {
        self.arity = args.len();
        match self.find(args) {
            Some(row) => self.matched[row] = self.matched[row].or(matched),
            None => {
                let (all, arity) = (&self.args, self.arity);
                self.index.insert_unique(hash(args), self.results.len() as u32, |&row| {
                    hash(&all[row as usize * arity..][..arity])
                });
                self.args.extend_from_slice(args);
                self.results.push(result);
                self.matched.push(matched);
            }
        }
    }
}

/// What one variable ranges over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Domain {
    Of(Sort, Range),
    /// The arguments that a symbol of one argument is applied to.
    Arguments(Symbol),
}

/// A predicate with one variable at some argument positions. For each tuple of values at the other positions, it has
/// a bit for each value of the variable that makes the predicate true.
#[derive(Debug, Default)]
pub struct Slices(FxHashMap<u128, u128>);

impl Slices {
    /// Four values fit a key.
    pub const MAX_ARITY: usize = 5;

    pub fn extend_key(key: u128, value: Term) -> u128 {
        key << u32::BITS | u128::from(value.index())
    }

    pub fn get(&self, key: u128) -> u128 {
        self.0.get(&key).copied().unwrap_or(0)
    }
}

/// A symbol, the variable's positions, its domain, and the numbers of rows and values at the time.
type SliceKey = (Symbol, u8, Domain, [usize; 2]);

#[derive(Debug, Default)]
pub struct Structure {
    slices: Mutex<FxHashMap<SliceKey, Arc<Slices>>>,
    values: FxHashMap<Term, Term>,
    tables: OrderedMap<Symbol, Table>,
    /// For each value, the first term that has it.
    domains: FxHashMap<(Sort, Range), OrderedMap<Term, Term>>,
    numbers: FxHashMap<(Sort, Number), Term>,
}

impl Structure {
    /// Records a term's value. Terms come after their arguments.
    pub fn assign(&mut self, terms: &Terms, term: Term, value: Term) {
        self.values.insert(term, value);
        if let Some(number) = terms.as_number(value) {
            self.numbers.entry((terms.sort(value), number.clone())).or_insert(value);
        }
    }

    /// Enters an application whose value and arguments are assigned. Triggers can match it.
    pub fn enter(&mut self, term: Term, (symbol, args): (Symbol, &[Term])) {
        let values: Option<Vec<Term>> = args.iter().map(|&arg| self.value(arg)).collect();
        if let Some((values, result)) = values.zip(self.value(term)) {
            self.tables.entry(symbol).or_default().insert(&values, result, Some(term));
        }
    }

    /// Gives a symbol a value at some arguments, which no trigger sees.
    pub fn add_row(&mut self, symbol: Symbol, args: &[Term], result: Term) {
        self.tables.entry(symbol).or_default().insert(args, result, None);
    }

    /// Lets variables range over an assigned term.
    pub fn offer(&mut self, terms: &Terms, term: Term, range: Range) {
        if let Some(value) = self.value(term) {
            self.domains.entry((terms.sort(term), range)).or_default().entry(value).or_insert(term);
        }
    }

    pub fn value(&self, term: Term) -> Option<Term> {
        self.values.get(&term).copied()
    }

    pub fn table(&self, symbol: Symbol) -> Option<&Table> {
        self.tables.get(&symbol)
    }

    pub fn tables(&self) -> impl Iterator<Item = (Symbol, &Table)> {
        self.tables.iter().map(|(&symbol, table)| (symbol, table))
    }

    /// Each value that a variable can take, with a term for it.
    pub fn domain(&self, terms: &Terms, domain: Domain) -> Vec<(Term, Term)> {
        match domain {
            Domain::Of(sort, Range::Values) => {
                terms.values_of(sort).into_iter().flatten().map(|value| (value, value)).collect()
            }
            Domain::Of(sort, range) => {
                self.domains.get(&(sort, range)).into_iter().flatten().map(|(&value, &term)| (value, term)).collect()
            }
            Domain::Arguments(symbol) => {
                let Some(table) = self.table(symbol) else { return Vec::new() };
                (0..table.len())
                    .filter_map(|row| Some((table.args(row)[0], *terms.args(table.matched(row)?).last()?)))
                    .collect()
            }
        }
    }

    /// `positions` has a bit for each argument that is the variable, and `values` is the variable's domain.
    pub fn slices(&self, symbol: Symbol, positions: u8, domain: Domain, values: &[Term]) -> Arc<Slices> {
        let Some(table) = self.table(symbol) else { return Arc::default() };
        let make = || {
            let mut slices = Slices::default();
            let is_variable = |at: usize| positions >> at & 1 == 1;
            for args in (0..table.len()).filter(|&row| table.result(row) == Term::TRUE).map(|row| table.args(row)) {
                let value = args[positions.trailing_zeros() as usize];
                let is_uniform = (0..args.len()).all(|at| !is_variable(at) || args[at] == value);
                if let Some(bit) = values.iter().position(|&other| other == value).filter(|_| is_uniform) {
                    let key = (0..args.len())
                        .filter(|&at| !is_variable(at))
                        .fold(0, |key, at| Slices::extend_key(key, args[at]));
                    *slices.0.entry(key).or_default() |= 1 << bit;
                }
            }
            Arc::new(slices)
        };
        Arc::clone(
            lock(&self.slices).entry((symbol, positions, domain, [table.len(), values.len()])).or_insert_with(make),
        )
    }

    /// The first term that was offered with this value.
    pub fn representative(&self, terms: &Terms, value: Term) -> Option<Term> {
        self.domains.get(&(terms.sort(value), Range::Terms))?.get(&value).copied()
    }

    /// The value that is this number, if some term has it.
    pub fn number(&self, sort: Sort, number: &Number) -> Option<Term> {
        self.numbers.get(&(sort, number.clone())).copied()
    }
}
