//! The total model of a family: an infinite domain, and what each observer yields on each of its elements.

use super::cells::{Cells, Maker};
use crate::extension::Symbol;
use crate::locality::finding::Extent;
use crate::locality::subject::Subject;
use crate::locality::{guess, injective, pointwise};
use crate::model::{Definition, Model};
use crate::term::{Constructor, Op, OrderedMap, Term, Terms, deep};
use rustc_hash::{FxHashMap, FxHashSet};

/// What an observer yields on a known element, outside its table.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Guess {
    Constant,
    /// The value at the nearest known index, which keeps a table sorted.
    Steps,
    /// A new value for each index, which keeps it injective.
    Spread,
}

#[derive(Clone, Copy)]
pub struct Slices {
    guess: Guess,
    /// Whether the value of a constructor term gets its cells from the laws instead.
    is_derived: bool,
}

impl Slices {
    pub const fn derived(guess: Guess) -> Slices {
        Slices { guess, is_derived: true }
    }

    pub const fn own(guess: Guess) -> Slices {
        Slices { guess, is_derived: false }
    }
}

struct Builder<'a> {
    terms: &'a Terms,
    model: &'a mut Model,
    cells: &'a Cells,
    /// The clauses of the other axioms, whose guards tell which rows a guess goes by.
    ranges: &'a [Vec<Term>],
    guess: Guess,
    /// For each known element, a constructor and the arguments at which it has that value.
    origins: FxHashMap<Term, (usize, Vec<Term>)>,
    /// For each known element and each observer, its cells over the observer's indices.
    known: OrderedMap<Term, Vec<Definition>>,
}

/// `ranges` are the clauses about observations that are no laws.
pub fn complete(terms: &Terms, model: &mut Model, cells: &Cells, ranges: &[Vec<Term>], slices: Slices) -> Extent {
    let family = &cells.family;
    model.any_value(terms, family.sort);
    family.symbols().for_each(|symbol| _ = model.definition(terms, symbol));
    let mut builder = Builder {
        terms,
        model,
        cells,
        ranges,
        guess: slices.guess,
        origins: FxHashMap::default(),
        known: OrderedMap::default(),
    };
    builder.read_tables(slices.is_derived && !cells.is_extensional);
    let mut done = FxHashSet::default();
    for element in Vec::from_iter(builder.known.keys().copied()) {
        builder.describe(element, &mut done);
    }
    if cells.is_extensional {
        builder.as_cells()
    } else if cells.makers.iter().any(|maker| maker.inverses.is_some()) {
        builder.as_variants()
    } else {
        builder.as_records()
    }
    Extent::Total
}

impl Builder<'_> {
    fn read_tables(&mut self, is_derived: bool) {
        let (terms, cells) = (self.terms, self.cells);
        let mut blank = |slice: &Subject| Definition {
            params: slice.params.clone(),
            table: OrderedMap::default(),
            otherwise: self.model.any_value(terms, slice.sort(terms)),
            calls: Vec::new(),
        };
        let mut blanks: Vec<Definition> = cells.slices.iter().map(&mut blank).collect();
        for (blank, slice) in
            blanks.iter_mut().zip(&cells.slices).filter(|(_, slice)| slice.symbol.is_base_predicate(terms))
        {
            // Such a predicate has no row where it is false, and its axioms were taken at all elements.
            let is_listed = slice.params.iter().all(|&index| terms.is_declared(terms.sort(index)));
            let tuples = self.model.tuples(terms, &slice.params, usize::from(u16::MAX)).filter(|_| is_listed);
            blank.table.extend(tuples.into_iter().flatten().map(|tuple| (tuple, Term::FALSE)));
        }
        self.known =
            self.model.domains[&cells.family.sort].elements.iter().map(|&element| (element, blanks.clone())).collect();
        for (position, observer) in cells.family.observers.iter().enumerate() {
            for (args, &value) in &self.model.definitions[&Symbol::Fun(observer.fun)].table {
                self.known
                    .get_mut(&args[observer.at])
                    .map(|slices| slices[position].table.insert(observer.indices(args), value));
            }
        }
        for (position, maker) in cells.makers.iter().enumerate().filter(|_| is_derived) {
            for (args, value) in self.model.definitions[&Symbol::Fun(maker.fun)]
                .table
                .iter()
                .filter(|(args, value)| !args.contains(value))
            {
                self.origins.entry(*value).or_insert_with(|| (position, args.clone()));
            }
        }
    }

    /// A term in the model, where the known elements have the cells that they have been given.
    fn eval(&self, term: Term) -> Term {
        let terms = self.terms;
        let resolved = terms.rewrite(term, &mut FxHashMap::default(), &mut |_, part| {
            let Some((observer, container, indices)) = self.cells.family.observation(terms, part) else { return part };
            let Some(slice) = self.known.get(&self.model.eval(terms, container)).map(|slices| &slices[observer]) else {
                return part;
            };
            if indices == slice.params {
                slice.body(terms)
            } else {
                terms.substitute(slice.body(terms), &slice.params, &indices)
            }
        });
        self.model.eval(terms, resolved)
    }

    /// Gives a known element its cells, after those of the elements that it is built from.
    fn describe(&mut self, element: Term, done: &mut FxHashSet<Term>) {
        let (terms, cells) = (self.terms, self.cells);
        if !self.known.contains_key(&element) || !done.insert(element) {
            return;
        }
        let origin = self.origins.get(&element).cloned();
        for (observer, slice) in cells.slices.iter().enumerate() {
            let guessed = self.guessed(element, observer);
            self.known[&element][observer].otherwise = guessed;
            let repaired = pointwise::by_cases(terms, slice)
                .map(|witness| terms.ite(slice.admits(terms, guessed), guessed, witness));
            self.known[&element][observer].otherwise =
                self.eval(terms.substitute(repaired.unwrap_or(guessed), &[cells.whole], &[element]));
        }
        let Some((maker, args)) = origin else { return };
        let Maker { params, cells: laws, .. } = &cells.makers[maker];
        let at_args = |term: Term| {
            terms.substitute(term, &[&params[..], &[cells.whole]].concat(), &[&args[..], &[element]].concat())
        };
        let literals = laws.iter().flat_map(|cell| cell.pointwise.concat()).map(at_args);
        let observed = terms.subterms(literals).into_iter().filter_map(|part| cells.family.observation(terms, part));
        for source in observed.map(|(_, container, _)| self.model.eval(terms, container)).collect::<Vec<Term>>() {
            deep(|| self.describe(source, done));
        }
        for (observer, cell) in laws.iter().enumerate() {
            // Where the laws leave a cell open, the element keeps the value that its own axioms have given it.
            let own = self.known[&element][observer].otherwise;
            let (equations, rest) = pointwise::equations(terms, cell);
            let open = pointwise::by_cases(terms, &rest)
                .map_or(own, |witness| terms.ite(rest.admits(terms, own), own, witness));
            let value =
                equations.iter().rev().fold(open, |otherwise, case| terms.ite(case.guard, case.bound, otherwise));
            self.known[&element][observer].otherwise = self.eval(at_args(value));
            self.known[&element][observer].tabulate(terms);
        }
    }

    fn guessed(&self, element: Term, observer: usize) -> Term {
        let (terms, slice) = (self.terms, &self.known[&element][observer]);
        let sort = terms.sort(slice.otherwise);
        let guessed = match (self.guess, &slice.params[..]) {
            (Guess::Steps, [_, ..]) => {
                let reads = |part: Term| {
                    self.cells.family.observation(terms, part).is_some_and(|(own, container, _)| {
                        own == observer && self.model.eval(terms, container) == element
                    })
                };
                let clauses: Vec<Vec<Term>> = self
                    .ranges
                    .iter()
                    .filter(|clause| terms.open_subterms(terms.note(Op::Or, clause)).into_iter().any(reads))
                    .cloned()
                    .collect();
                guess::steps_in_range(terms, self.model, slice, &clauses, true)
            }
            (Guess::Spread, &[index]) if sort.is_numeric() && terms.sort(terms.widen(index, sort)) == sort => {
                let values = self.known.values().flat_map(|slices| slices[observer].table.values().copied());
                Some(injective::outward(terms, index, sort, &injective::beyond(terms, values)))
            }
            _ => None,
        };
        guessed.unwrap_or(slice.otherwise)
    }

    /// Defines an observer: on the known elements by their cells, and on the others by `rest`.
    fn define(&mut self, observer: usize, rest: Term) {
        let (terms, cells) = (self.terms, self.cells);
        let (head, slice) = (cells.family.observers[observer], &cells.slices[observer]);
        let params = terms.args(head.apply(terms, cells.whole, &slice.params));
        let rest = self.model.eval(terms, rest);
        let mut body = rest;
        let definition = self.model.definition(terms, slice.symbol);
        definition.table.clear();
        for (&element, slices) in self.known.iter().rev() {
            let own = slices[observer].body(terms);
            if own != terms.substitute(rest, &[cells.whole], &[element]) {
                body = terms.ite(terms.eq(cells.whole, element), own, body);
            }
        }
        definition.otherwise = terms.substitute(body, params, &definition.params);
    }

    /// A value for an observer that lies within the invariants, and is `value` if that does.
    fn within_invariants(&self, observer: usize, value: Term) -> Term {
        let (terms, invariant) = (self.terms, &self.cells.invariants[observer]);
        pointwise::by_cases(terms, invariant)
            .map_or(value, |witness| terms.ite(invariant.admits(terms, value), value, witness))
    }

    /// A constructor with an array of cells for each observer, and those cells of `whole`.
    fn record(&mut self) -> (Constructor, Vec<Term>) {
        let (terms, cells) = (self.terms, self.cells);
        let field =
            |slice: &Subject| (slice.symbol.name(terms), terms.sort(terms.array_of(&slice.params, slice.result)));
        let record =
            self.model.grow(terms, cells.family.sort, "made", &cells.slices.iter().map(field).collect::<Vec<_>>());
        let read = |(array, slice): (Term, &Subject)| {
            slice.params.iter().fold(array, |array, &index| terms.select(array, index))
        };
        let fields = terms.fields(&record, cells.whole).into_iter().zip(&cells.slices).map(read).collect();
        (record, fields)
    }

    fn values(&mut self, maker: &Maker) -> Vec<Term> {
        self.cells.values(self.terms, maker, &mut |sort| self.model.any_value(self.terms, sort))
    }

    fn make_records(&mut self, record: &Constructor) {
        let terms = self.terms;
        for maker in &self.cells.makers {
            let arrays: Vec<Term> = self
                .values(maker)
                .into_iter()
                .zip(&maker.cells)
                .map(|(value, cell)| terms.array_of(&cell.params, value))
                .collect();
            // The observers stay by name, or each constructor would repeat all their tables.
            let observers: Vec<_> = self
                .cells
                .slices
                .iter()
                .filter_map(|slice| self.model.definitions.shift_remove_full(&slice.symbol))
                .collect();
            self.model.complete(terms, Symbol::Fun(maker.fun), &maker.params, terms.apply(record.fun, &arrays));
            observers
                .into_iter()
                .rev()
                .for_each(|(at, symbol, definition)| _ = self.model.definitions.shift_insert(at, symbol, definition));
        }
    }

    /// The known elements stay, and every other one is a record of its cells.
    fn as_records(&mut self) {
        let terms = self.terms;
        let (record, fields) = self.record();
        for (observer, field) in fields.into_iter().enumerate() {
            let default = self.model.any_value(terms, terms.sort(field));
            let [made, other] = [field, default].map(|value| self.within_invariants(observer, value));
            self.define(observer, terms.ite(terms.is_built_by(&record, self.cells.whole), made, other));
        }
        self.make_records(&record);
    }

    /// An element is its cells, so two with the same cells are equal.
    fn as_cells(&mut self) {
        let (terms, cells) = (self.terms, self.cells);
        let (record, fields) = self.record();
        let array =
            |slice: &Definition| if slice.params.is_empty() { slice.body(terms) } else { slice.as_array(terms) };
        let records = std::mem::take(&mut self.known).into_iter().map(|(element, slices)| {
            (element, terms.apply(record.fun, &slices.iter().map(array).collect::<Vec<Term>>()))
        });
        let records: OrderedMap<Term, Term> = records.collect();
        fields.iter().enumerate().for_each(|(observer, &field)| self.define(observer, field));
        cells.makers.iter().for_each(|maker| self.model.definition(terms, Symbol::Fun(maker.fun)).table.clear());
        self.make_records(&record);
        let holds =
            |(invariant, &field): (&Subject, &Term)| terms.forall(&invariant.params, invariant.admits(terms, field));
        self.restrict(terms.and(cells.invariants.iter().zip(&fields).map(holds)));
        self.model.replace(terms, &records);
    }

    /// An element is a constructor with its arguments, so a converse can rebuild it.
    fn as_variants(&mut self) {
        let (terms, cells) = (self.terms, self.cells);
        let mut bodies: Vec<Term> = (0..cells.slices.len())
            .map(|observer| {
                let default = self.model.any_value(terms, cells.slices[observer].sort(terms));
                self.within_invariants(observer, default)
            })
            .collect();
        let (mut conditions, mut rebuilt, mut makers) = (Vec::new(), OrderedMap::default(), Vec::new());
        for maker in &cells.makers {
            let variant = injective::new_elements(terms, self.model, Symbol::Fun(maker.fun));
            let (values, is_built, fields) =
                (self.values(maker), terms.is_built_by(&variant, cells.whole), terms.fields(&variant, cells.whole));
            let at_fields = |term: Term| terms.substitute(term, &maker.params, &fields);
            bodies
                .iter_mut()
                .zip(&values)
                .for_each(|(body, &value)| *body = terms.ite(is_built, at_fields(value), *body));
            // Arguments outside a range type are moved into it, and only the variants inside are elements.
            let canonical = maker
                .inverses
                .as_ref()
                .map_or(maker.params.clone(), |inverses| inverses.iter().map(|&observer| values[observer]).collect());
            conditions.push(terms.implies(is_built, at_fields(terms.all_eq(&canonical, &maker.params))));
            makers.push(terms.apply(variant.fun, &canonical));
            for (inverses, (&element, slices)) in
                maker.inverses.iter().flat_map(|inverses| self.known.iter().map(move |known| (inverses, known)))
            {
                let args: Vec<Term> = inverses.iter().map(|&observer| slices[observer].body(terms)).collect();
                if self.model.definitions[&Symbol::Fun(maker.fun)].table.get(&args) == Some(&element) {
                    rebuilt.entry(element).or_insert_with(|| terms.apply(variant.fun, &args));
                }
            }
        }
        bodies.into_iter().enumerate().for_each(|(observer, body)| self.define(observer, body));
        for (maker, value) in cells.makers.iter().zip(makers) {
            // The arguments inside the range may have a row.
            let args = terms.args(value);
            let rows = self.model.definitions[&Symbol::Fun(maker.fun)].table.iter().filter(|_| args != maker.params);
            let value = rows.fold(value, |rest, (row, &known)| terms.ite(terms.all_eq(args, row), known, rest));
            self.model.complete(terms, Symbol::Fun(maker.fun), &maker.params, value);
        }
        self.restrict(terms.and(conditions));
        self.model.replace(terms, &rebuilt);
    }

    fn restrict(&mut self, condition: Term) {
        let condition = self.model.eval(self.terms, condition);
        self.model.domains[&self.cells.family.sort].condition =
            (condition != Term::TRUE).then_some((self.cells.whole, condition));
    }
}
