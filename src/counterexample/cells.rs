//! Finds out, by shape, how a script reads the cells and the length of an array, a sequence or a pointer.
//!
//! A cell is a term over one integer, whatever wraps that, and over some constants of the program. The last of those is
//! the array, and any others are the memory that it lies in.

use super::library::Library;
use crate::term::{Fun, Linear, Op, OrderedMap, OrderedSet, Sort, Term, Terms, deep};
use rustc_hash::{FxHashMap, FxHashSet};

/// One way to read the cells of an array.
pub struct Reading {
    /// The term for the cell at `Cells::index`.
    pub cell: Term,
    pub memories: Vec<Term>,
    /// The terms for the indices at which the model reads it.
    pub indices: Vec<Term>,
    is_in_goal: bool,
}

pub struct Cells<'a> {
    terms: &'a Terms,
    library: &'a Library,
    /// The constants of the program.
    constants: &'a OrderedSet<Term>,
    /// The functions that an axiom keeps from being negative, and whether each is a length.
    sizes: FxHashMap<Fun, bool>,
    pub index: Term,
}

impl<'a> Cells<'a> {
    pub fn new(terms: &'a Terms, library: &'a Library, constants: &'a OrderedSet<Term>) -> Cells<'a> {
        Cells { terms, library, constants, sizes: sizes(terms, library), index: terms.variable("i", Sort::INT) }
    }

    /// For each array its best readings, one in each memory. `all` are the model's terms, and `goal` those of the goal.
    pub fn readings(&self, all: &[Term], goal: &OrderedSet<Term>) -> OrderedMap<Term, Vec<Reading>> {
        let terms = self.terms;
        let mut found: OrderedMap<Term, OrderedMap<Term, Reading>> = OrderedMap::default();
        for &term in all.iter().filter(|&&term| self.may_be_cell(term)) {
            let (mut indices, mut memories) = (Vec::new(), Vec::new());
            let Some(cell) = self.abstracted(term, &mut indices, &mut memories) else { continue };
            if let (Some(array), &[index]) = (memories.pop(), &indices[..]) {
                let new = || Reading { cell, memories, indices: Vec::new(), is_in_goal: false };
                let reading = found.entry(array).or_default().entry(cell).or_insert_with(new);
                // The cells that only an axiom reads are left out, unless there are no others.
                if goal.contains(&term) && !std::mem::replace(&mut reading.is_in_goal, true) {
                    reading.indices.clear();
                }
                if goal.contains(&term) == reading.is_in_goal {
                    reading.indices.push(index);
                }
            }
        }
        let rank = |reading: &Reading| {
            let sort = terms.sort(reading.cell);
            let is_plain = !terms.is_declared(sort) && terms.as_array(sort).is_none();
            // The same cell may be read before and after its last unwrapping.
            let depth = if is_plain { 0 } else { terms.open_subterms(reading.cell).len() };
            let is_unwrapped =
                terms.uninterpreted(reading.cell).is_some_and(|fun| self.library.constructors.is_projection(fun));
            (
                is_plain && reading.is_in_goal,
                is_plain && is_unwrapped,
                is_plain && sort != Sort::BOOL,
                sort != Sort::BOOL,
                std::cmp::Reverse(reading.memories.len()),
                depth,
            )
        };
        let best = |array: Term, readings: OrderedMap<Term, Reading>| {
            // A predicate that only the axioms apply to a sequence tells its type, and not its cells.
            let has_length = self.length(array, all).is_some();
            let is_own = |own: &Reading| own.is_in_goal || !has_length || terms.sort(own.cell) != Sort::BOOL;
            // Without a length, a term of the array's own sort is a set that was made from it.
            let is_own = |own: &Reading| {
                is_own(own)
                    && (has_length
                        || !terms.is_declared(terms.sort(own.cell))
                        || (terms.sort(own.cell) != terms.sort(array) && self.library.has_type.is_none()))
            };
            let mut all: Vec<Reading> = readings.into_values().filter(is_own).collect();
            let top = all.iter().map(rank).max();
            all.retain(|reading| Some(rank(reading)) == top);
            all.sort_by_key(|own| (own.memories.clone(), !own.is_in_goal, terms.subterms([own.cell]).len()));
            all.dedup_by(|later, first| later.memories == first.memories);
            all
        };
        found.into_iter().map(|(array, readings)| (array, best(array, readings))).collect()
    }

    fn may_be_cell(&self, term: Term) -> bool {
        match self.terms.uninterpreted(term) {
            Some(fun) => {
                let is_field = self.library.constructors.records.iter().any(|(_, fields)| fields.contains(&fun));
                !is_field && !self.sizes.contains_key(&fun) && !self.library.definitions.table.contains_key(&fun)
            }
            None => self.terms.op(term) == Op::Select,
        }
    }

    /// The term with `index` for each integer argument. Collects those arguments, and the program's constants.
    fn abstracted(&self, term: Term, indices: &mut Vec<Term>, constants: &mut Vec<Term>) -> Option<Term> {
        let (terms, op, args) = (self.terms, self.terms.op(term), self.terms.args(term));
        if op == Op::Store {
            return deep(|| self.abstracted(args[0], indices, constants));
        }
        if indices.len() > 1 || !matches!(op, Op::App(_) | Op::Select) || constants.len() > 3 {
            return None;
        }
        constants.extend(self.constants.get(&term));
        // An address is a record whose last field is an offset.
        let is_address = args.len() > 1
            && args.iter().all(|&arg| terms.sort(arg) == Sort::INT)
            && (terms.is_constructed(term)
                || terms.uninterpreted(term).is_some_and(|fun| self.library.constructors.contains(fun)));
        let mut parts = Vec::new();
        for (at, &arg) in args.iter().enumerate() {
            parts.push(match terms.sort(arg) {
                Sort::INT if is_address && at + 1 < args.len() => self.is_field(arg).then_some(arg)?,
                Sort::INT if is_address => {
                    let origin = *Linear::of(terms, arg).factors.keys().find(|&&part| self.is_field(part))?;
                    constants.extend(terms.args(origin).iter().filter(|&pointer| self.constants.contains(pointer)));
                    indices.push(terms.sub(arg, origin));
                    terms.add(origin, self.index)
                }
                Sort::INT if !self.is_field(arg) => {
                    indices.push(arg);
                    self.index
                }
                Sort::INT | Sort::BOOL | Sort::REAL => return None,
                _ => deep(|| self.abstracted(arg, indices, constants))?,
            });
        }
        Some(terms.make(op, &parts, terms.sort(term)))
    }

    /// Whether the term is a field of a record that is no bridge.
    pub fn is_field(&self, term: Term) -> bool {
        let (terms, constructors) = (self.terms, &self.library.constructors);
        let (Op::App(fun), &[record]) = (terms.op(term), terms.args(term)) else { return false };
        let is_selector = terms.uninterpreted(term).is_none() && !terms.is_constructed(term);
        self.constants.contains(&record) && (is_selector || constructors.is_projection(fun))
    }

    /// The term for the length of an array, among `all`.
    pub fn length(&self, array: Term, all: &[Term]) -> Option<Term> {
        let terms = self.terms;
        let is_bridged = |arg: Term| {
            terms.args(arg) == [array]
                && terms.uninterpreted(arg).is_some_and(|fun| self.library.constructors.contains(fun))
        };
        let is_length = |term: &Term| {
            terms.uninterpreted(*term).is_some_and(|fun| self.sizes.get(&fun) == Some(&true))
                && terms.args(*term).last().is_some_and(|&arg| arg == array || is_bridged(arg))
        };
        all.iter().copied().find(is_length)
    }
}

/// A size that is added up and bounds no variable is that of a set, and no length.
fn sizes(terms: &Terms, library: &Library) -> FxHashMap<Fun, bool> {
    let (mut natural, mut bounding, mut added) = (FxHashSet::default(), FxHashSet::default(), FxHashSet::default());
    for law in &library.axioms {
        if let (Op::Le, &[zero, size]) = (terms.op(law.body), terms.args(law.body))
            && terms.as_number(zero).is_some_and(|number| number.is_zero())
            && terms.args(size).iter().all(|&arg| terms.is_var(arg) && terms.is_declared(terms.sort(arg)))
        {
            natural.extend(terms.uninterpreted(size));
        }
    }
    for part in terms.subterms(library.axioms.iter().map(|law| law.formula(terms))) {
        match (terms.op(part), terms.args(part)) {
            (Op::Lt, &[index, size]) if terms.is_var(index) => bounding.extend(terms.uninterpreted(size)),
            (Op::Add, sizes) => added.extend(sizes.iter().filter_map(|&size| terms.uninterpreted(size))),
            _ => {}
        }
    }
    natural.retain(|fun| !library.definitions.table.contains_key(fun));
    natural.into_iter().map(|fun| (fun, bounding.contains(&fun) || !added.contains(&fun))).collect()
}
