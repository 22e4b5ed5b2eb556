//! The values of a counterexample as its user would write them: `n = 3`, `a = [3, 0, 7]`.

use super::attempt::Attempt;
use super::cells::{Cells, Reading};
use super::library::Library;
use super::refute::goal_terms;
use super::valuation::{Known, Valuation};
use crate::prepare::symbols;
use crate::smtlib::Printer;
use crate::term::{Fun, Number, Op, OrderedMap, OrderedSet, Sort, Term, Terms};
use std::collections::BTreeMap;
use std::fmt;

/// A longer array is shown by the cells that matter.
const MAX_CELLS: usize = 16;
const MAX_NESTING: usize = 32;

/// One variable and its value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shown {
    name: String,
    /// The state of the memory in which an array has this value, where there are several.
    memory: Option<String>,
    pub value: String,
    /// Those of an array.
    pub cells: BTreeMap<Number, String>,
}

impl Shown {
    fn plain(name: &str, value: String) -> Shown {
        Shown { name: name.to_owned(), memory: None, value, cells: BTreeMap::new() }
    }

    /// `[3, 0, 7]` if the cells are all that there are, and `{5: 3}` otherwise.
    fn array(name: &str, cells: BTreeMap<Number, String>, length: Option<&Number>) -> Shown {
        let is_row = cells.keys().enumerate().all(|(at, index)| *index == Number::from(at));
        let value = if is_row && length.is_none_or(|length| *length == Number::from(cells.len())) {
            format!("[{}]", Vec::from_iter(cells.values().cloned()).join(", "))
        } else {
            let cells = Vec::from_iter(cells.iter().map(|(index, value)| format!("{index}: {value}")));
            format!("{{{}}}{}", cells.join(", "), length.map_or(String::new(), |length| format!(" of length {length}")))
        };
        Shown { cells, ..Shown::plain(name, value) }
    }

    pub fn title(&self) -> String {
        self.memory.as_ref().map_or_else(|| self.name.clone(), |memory| format!("{} in {memory}", self.name))
    }
}

impl fmt::Display for Shown {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{} = {}", self.title(), self.value)
    }
}

/// The constants and functions on which the failure rests, in the order of their declarations.
pub fn of(terms: &Terms, library: &Library, attempt: &Attempt, valuation: &Valuation, declared: &[Fun]) -> Vec<Shown> {
    // A fact without a constant of the program belongs to the library.
    let is_variable = |&fun: &Fun| terms.fun(fun).params.is_empty() && !library.own_constants.contains(&fun);
    let formulas =
        Vec::from_iter(attempt.goal.iter().copied().filter(|&own| symbols(terms, own).iter().any(is_variable)));
    let goal = goal_terms(terms, valuation, if formulas.is_empty() { &attempt.goal } else { &formulas });
    let own = declared
        .iter()
        .filter(|fun| is_variable(fun))
        .map(|&fun| (terms.apply(fun, &[]), terms.fun(fun).name.as_str()));
    let witnesses = attempt.grounder.witnesses.iter().map(|(&constant, &var)| (constant, terms.var_name(var)));
    let mut names: OrderedMap<Term, String> = OrderedMap::default();
    for (constant, name) in own.chain(witnesses).filter(|(constant, _)| goal.contains(constant)) {
        let mut name = source_name(name);
        while names.values().any(|other| *other == name) {
            name.push('\'');
        }
        names.insert(constant, name);
    }
    let constants: OrderedSet<Term> = names.keys().copied().collect();
    let all: Vec<Term> = valuation.values.keys().copied().collect();
    let view = View { terms, library, valuation, cells: Cells::new(terms, library, &constants) };
    let (readings, flags) = (view.cells.readings(&all, &goal), one_sided(terms, &library.hypotheses));
    let addresses = readings.keys().filter(|&array| view.built(valuation.values[array], 0).is_some()).count();
    let memories = OrderedSet::from_iter(readings.values().flatten().flat_map(|reading| &reading.memories));
    let mut shown = Vec::new();
    for (constant, name) in names.iter().filter(|(own, name)| !flags.contains(*own) && !name.starts_with(['$', '%'])) {
        let (value, length) = (valuation.values[constant], view.cells.length(*constant, &all));
        let length = length.and_then(|length| terms.as_number(valuation.values[&length]));
        let readings = readings.get(constant).filter(|_| !view.is_alternative(value)).map_or(&[][..], Vec::as_slice);
        for reading in readings {
            let mut array = view.array(name, reading, length);
            let memory = Vec::from_iter(reading.memories.iter().map(|memory| names[memory].trim_start_matches('$')));
            array.memory = (memories.len() > 1 && !memory.is_empty()).then(|| memory.join(", "));
            // Two pointers may overlap.
            if let Some(address) = view.built(value, 0).filter(|_| addresses > 1 && !memory.is_empty()) {
                array.value += &format!(" at {address}");
            }
            shown.push(array);
        }
        if readings.is_empty() && length.is_some() {
            let cells = view.row(view.reader(*constant, declared), length).unwrap_or_default();
            shown.push(Shown::array(name, cells, length));
        } else if readings.is_empty() {
            shown.extend(view.built(value, 0).map(|value| Shown::plain(name, value)));
        }
    }
    shown.extend(declared.iter().filter_map(|&fun| view.function(fun, &goal)));
    shown
}

/// Boogie appends `@@2` to tell names apart, and Dafny `#0`. What is left, such as `i@1`, is one assignment to `i`.
fn source_name(name: &str) -> String {
    let without = |name: &str, mark: &str| match name.split_once(mark) {
        Some((stem, rest)) if !stem.is_empty() && rest.starts_with(|c: char| c.is_ascii_digit()) => {
            stem.to_owned() + rest.trim_start_matches(|c: char| c.is_ascii_digit())
        }
        _ => name.to_owned(),
    };
    without(&without(name, "@@"), "#")
}

/// The atoms that occur with one sign only. A constant among them is a label, whose value tells nothing.
fn one_sided(terms: &Terms, formulas: &[Term]) -> OrderedSet<Term> {
    let (mut seen, mut todo) = (OrderedSet::default(), Vec::from_iter(formulas.iter().map(|&formula| (formula, true))));
    while let Some((term, sign)) = todo.pop() {
        if !seen.insert((term, sign)) {
            continue;
        }
        match (terms.op(term), terms.children(term)) {
            (Op::Not, &[inner]) => todo.push((inner, !sign)),
            (Op::Implies, &[premise, conclusion]) => todo.extend([(premise, !sign), (conclusion, sign)]),
            (Op::And | Op::Or | Op::Forall | Op::Exists, parts) => todo.extend(parts.iter().map(|&part| (part, sign))),
            (_, parts) => todo.extend(parts.iter().flat_map(|&part| [(part, true), (part, false)])),
        }
    }
    seen.iter().filter(|&&(term, sign)| !seen.contains(&(term, !sign))).map(|&(term, _)| term).collect()
}

struct View<'a> {
    terms: &'a Terms,
    library: &'a Library,
    valuation: &'a Valuation<'a>,
    cells: Cells<'a>,
}

impl View<'_> {
    fn value(&self, value: Term, nesting: usize) -> String {
        self.built(value, nesting).unwrap_or_else(|| match self.terms.op(value) {
            Op::Element(number) => format!("#{number}"),
            _ => Printer::new(self.terms).brief(value),
        })
    }

    /// Whether one of several constructors builds the value, as a list is.
    fn is_alternative(&self, value: Term) -> bool {
        let terms = self.terms;
        let mut own = self.valuation.values.iter().filter(|&(_, &other)| other == value);
        terms.constructors(terms.sort(value)).len() > 1
            || own
                .any(|(&term, _)| !terms.is_constructed(term) && self.library.constructors.is_alternative(terms, term))
    }

    /// A value that is more than some element of its sort. A record is a tuple, and a bridge is left out.
    fn built(&self, value: Term, nesting: usize) -> Option<String> {
        let (terms, constructors) = (self.terms, &self.library.constructors);
        let is_its = |(op, args): &(Op, Vec<Term>)| match *op {
            Op::App(fun) if args.is_empty() => self.library.own_constants.contains(&fun),
            Op::App(fun) => constructors.contains(fun),
            _ => false,
        };
        let (op, args) = match terms.op(value) {
            _ if nesting > MAX_NESTING => return None,
            Op::Element(_) => {
                let rows = self.valuation.rows.iter().filter(|&(row, &result)| result == value && is_its(row));
                // A bridge leads both ways, so the way back comes last.
                let (row, _) = rows.min_by_key(
                    |((op, _), _)| matches!(op, Op::App(fun) if constructors.inverse(terms, *fun).is_some()),
                )?;
                (row.0, &row.1[..])
            }
            Op::App(_) => (terms.op(value), terms.args(value)),
            Op::Store | Op::ConstArray => return None,
            _ => {
                return Some(terms.as_number(value).map_or_else(|| Printer::new(terms).term(value), Number::to_string));
            }
        };
        let Op::App(fun) = op else { return None };
        let is_field = |&(at, _): &(usize, &Term)| {
            terms.is_constructed(value) && terms.op(value) == op || constructors.has_field(fun, at)
        };
        let fields: Vec<Term> = args.iter().enumerate().filter(is_field).map(|(_, &field)| field).collect();
        let is_named = match terms.constructors(terms.sort(value)) {
            [] => fields.is_empty() || constructors.is_alternative(terms, terms.make(op, args, terms.sort(value))),
            all => fields.is_empty() || all.len() > 1,
        };
        if let (false, &[field]) = (is_named, &fields[..]) {
            return self.built(field, nesting + 1);
        }
        let name = if is_named { source_name(&terms.fun(fun).name) } else { String::new() };
        let fields = Vec::from_iter(fields.iter().map(|&field| self.value(field, nesting + fields.len())));
        Some(if fields.is_empty() { name } else { format!("{name}({})", fields.join(", ")) })
    }

    fn cell(&self, cell: Term, index: &Number) -> Option<Term> {
        let mut known = Known::from_iter([(self.cells.index, Some(self.terms.number(index.clone(), Sort::INT)))]);
        self.valuation.eval(cell, &mut known, &|_| true)
    }

    /// The first cells of an array, unless they are too many. Without a way to read them, any value will do.
    fn row(&self, cell: Option<Term>, length: Option<&Number>) -> Option<BTreeMap<Number, String>> {
        let count = usize::try_from(length?.floor()).ok().filter(|&count| count <= MAX_CELLS)?;
        let value = |index: &Number| Some(self.value(self.cell(cell?, index)?, 0));
        Some(
            (0..count)
                .map(Number::from)
                .map(|index| (index.clone(), value(&index).unwrap_or("_".to_owned())))
                .collect(),
        )
    }

    /// An array, or a set if it has no length and its cells are truth values.
    fn array(&self, name: &str, reading: &Reading, length: Option<&Number>) -> Shown {
        let terms = self.terms;
        let cell = |&index: &Term| {
            let index = terms.as_number(self.valuation.eval(index, &mut Known::default(), &|_| true)?)?;
            Some((index.clone(), self.cell(reading.cell, index)?))
        };
        let read: BTreeMap<Number, Term> = reading.indices.iter().filter_map(cell).collect();
        if length.is_none() && terms.sort(reading.cell) == Sort::BOOL {
            let members = read.iter().filter(|&(_, &value)| value == Term::TRUE).map(|(index, _)| index.to_string());
            return Shown::plain(name, format!("{{{}}}", Vec::from_iter(members).join(", ")));
        }
        let is_natural = read.keys().all(|index| *index >= Number::ZERO);
        let end = read.keys().next_back().filter(|_| is_natural).map(|last| last + Number::ONE);
        let sparse = || read.iter().map(|(index, &value)| (index.clone(), self.value(value, 0))).collect();
        Shown::array(name, self.row(Some(reading.cell), length.or(end.as_ref())).unwrap_or_else(sparse), length)
    }

    /// The cell of an array of which the goal reads none, by the first macro over such an array and an integer.
    fn reader(&self, array: Term, declared: &[Fun]) -> Option<Term> {
        let (terms, macros) = (self.terms, &self.library.macros);
        let reads =
            |fun: &&Fun| terms.fun(**fun).params == [terms.sort(array), Sort::INT] && macros.table.contains_key(*fun);
        let cell = terms.apply(*declared.iter().find(reads)?, &[array, self.cells.index]);
        Some(macros.inline(terms, cell, &mut Default::default()))
    }

    /// The table of a function on the solver's own sorts, at the goal's terms.
    fn function(&self, fun: Fun, goal: &OrderedSet<Term>) -> Option<Shown> {
        let (terms, info, values) = (self.terms, self.terms.fun(fun), &self.valuation.values);
        let is_plain = |&sort: &Sort| !terms.is_declared(sort) && terms.as_array(sort).is_none();
        if info.params.is_empty()
            || !info.params.iter().chain([&info.result]).all(is_plain)
            || self.library.definitions.table.contains_key(&fun)
        {
            return None;
        }
        let is_own = |term: &&Term| {
            terms.op(**term) == Op::App(fun) && !terms.args(**term).iter().any(|&arg| self.cells.is_field(arg))
        };
        let row = |term: &Term| {
            let args: Option<Vec<String>> =
                terms.args(*term).iter().map(|arg| Some(self.value(*values.get(arg)?, 0))).collect();
            let args = if info.params.len() == 1 { args?.concat() } else { format!("({})", args?.join(", ")) };
            Some(format!("{args}: {}", self.value(*values.get(term)?, 0)))
        };
        let rows = Vec::from_iter(OrderedSet::from_iter(goal.iter().filter(is_own).filter_map(row)));
        (!rows.is_empty()).then(|| Shown::plain(&source_name(&info.name), format!("{{{}}}", rows.join(", "))))
    }
}
