//! Models: exact values, total functions, their check against the assertions, and their text.

mod check;
mod close;
pub mod curve;
mod eval;
mod induction;
mod print;
#[cfg(test)]
mod tests;

pub use check::{Verdict, is_underspecified};
pub use induction::Measure;
pub use print::ModelPrinter;

use crate::extension::{Call, Extension, Symbol};
use crate::instantiate::{GroundTerms, Structure};
use crate::limits::LIMITS;
use crate::smtlib::ascribed;
use crate::term::{Constructor, Domain, Domains, Fun, Op, OrderedMap, OrderedSet, Sort, SortKind, Term, Terms, deep};
use rustc_hash::{FxHashMap, FxHashSet};

/// A function or an array: its values at the ground terms, and a term for all other arguments.
#[derive(Clone, Debug)]
pub struct Definition {
    pub params: Vec<Term>,
    pub table: OrderedMap<Vec<Term>, Term>,
    /// Over `params`. Its only uninterpreted symbols are folded or recursive functions, and observers if it is a constructor.
    pub otherwise: Term,
    /// For a recursive function, the calls that `otherwise` makes. They are well founded.
    pub calls: Vec<Call>,
}

#[derive(Clone, Debug, Default)]
pub struct Model {
    pub constants: OrderedMap<Fun, Term>,
    pub definitions: OrderedMap<Symbol, Definition>,
    /// The solver's values where a theory leaves them open, as for a division by zero.
    pub choices: OrderedMap<Term, Term>,
    /// Formulas that fix such values, for a solver.
    pub commitments: Vec<Term>,
    pub domains: Domains,
    /// The functions that call each other, callees first.
    pub recursions: Vec<Vec<Symbol>>,
    /// For each of those functions, a lexicographic measure that its calls make smaller.
    pub measures: OrderedMap<Symbol, Vec<Measure>>,
    /// Claims that make the recursions end in this model. Unfolding one that does not end would prove anything.
    pub obligations: Vec<Term>,
    /// The functions that are too large to be expanded in others. Like recursive ones, they are unfolded step by step.
    pub folded: FxHashSet<Symbol>,
    /// The symbols whose values outside their tables may violate an axiom.
    pub open: FxHashSet<Symbol>,
    /// The sorts of the arrays that an axiom reads and that no definition can complete, such as `(row 0)`.
    pub incomplete_arrays: FxHashSet<Sort>,
    /// The ground terms that read an array of such a sort. The solver gave them values that the axioms allow.
    pub ground_reads: FxHashSet<Term>,
    /// Whether the axioms were shown to hold everywhere, and not only at the ground terms.
    pub total: bool,
}

/// Whether a definition can give the symbol its meaning. An array such as `(row 0)` has one already, from its parts.
pub fn can_be_defined(terms: &Terms, symbol: Symbol) -> bool {
    match symbol {
        Symbol::Fun(_) => true,
        Symbol::Array(array) => terms.uninterpreted(array).is_some() && terms.args(array).is_empty(),
        Symbol::Builtin(_) => false,
    }
}

impl Definition {
    /// The rows of the table that `otherwise` does not give anyway.
    pub fn exceptions(&self, terms: &Terms) -> Vec<(&[Term], Term)> {
        let rows = self.table.iter().map(|(args, &value)| (&args[..], value));
        rows.filter(|&(args, value)| terms.substitute(self.otherwise, &self.params, args) != value).collect()
    }

    /// Turns `otherwise` into rows and one value, if it only tests its one parameter for equality with values.
    pub fn tabulate(&mut self, terms: &Terms) {
        let &[param] = &self.params[..] else { return };
        let mut points = OrderedSet::default();
        let elsewhere = terms.rewrite(self.otherwise, &mut FxHashMap::default(), &mut |old, new| match (
            terms.op(old),
            terms.args(old),
        ) {
            (Op::Eq, &[var, point] | &[point, var])
                if var == param && terms.is_value(point) && terms.has_unique_values(terms.sort(point)) =>
            {
                points.insert(point);
                Term::FALSE
            }
            _ => new,
        });
        let rows: Vec<(Vec<Term>, Term)> = points
            .into_iter()
            .map(|point| (vec![point], terms.substitute(self.otherwise, &[param], &[point])))
            .collect();
        if terms.is_value(elsewhere) && rows.iter().all(|&(_, value)| terms.is_value(value)) {
            rows.into_iter().for_each(|(args, value)| _ = self.table.entry(args).or_insert(value));
            self.otherwise = elsewhere;
        }
    }

    /// The function as an array, nested for several arguments. Unless it is constant outside its table, that is a `lambda`.
    pub fn as_array(&self, terms: &Terms) -> Term {
        if self.params.len() != 1 || !terms.is_ground(self.otherwise) {
            return terms.array_of(&self.params, self.body(terms));
        }
        let sort = terms.make_sort(SortKind::Array(terms.sort(self.params[0]), terms.sort(self.otherwise)));
        let constant = terms.make(Op::ConstArray, &[self.otherwise], sort);
        let mut cells = self.exceptions(terms);
        // Of two rows that may spell one index, the first counts, and of two `store`s the last.
        if cells.iter().any(|(index, _)| !terms.is_value(index[0])) {
            cells.reverse();
        }
        cells.into_iter().fold(constant, |array, (index, value)| terms.make(Op::Store, &[array, index[0], value], sort))
    }

    /// The whole function, as a term over `params`.
    pub fn body(&self, terms: &Terms) -> Term {
        let rows = self.exceptions(terms).into_iter().rev();
        rows.fold(self.otherwise, |rest, (args, value)| terms.ite(terms.all_eq(&self.params, args), value, rest))
    }
}

impl Model {
    /// The partial model in a structure, with an arbitrary value wherever it has none. `declared` are the script's symbols.
    pub fn new(
        terms: &Terms,
        extension: &Extension,
        ground: &GroundTerms,
        structure: &Structure,
        declared: &[Fun],
    ) -> Model {
        let mut model = Model::default();
        for (term, value) in ground.all.iter().filter_map(|&term| Some((term, structure.value(term)?))) {
            for element in terms.subterms([value]).into_iter().filter(|&part| matches!(terms.op(part), Op::Element(_)))
            {
                model.domains.entry(terms.sort(element)).or_default().elements.insert(element);
            }
            if let (Some(fun), []) = (terms.uninterpreted(term), terms.args(term)) {
                model.constants.insert(fun, value);
            } else if check::is_underspecified(terms, term) {
                let args: Option<Vec<Term>> = terms.args(term).iter().map(|&arg| structure.value(arg)).collect();
                let choice = args.map(|args| terms.fold(terms.op(term), &args, terms.sort(term)));
                if let Some(choice) = choice.filter(|&choice| terms.op(choice) == terms.op(term)) {
                    model.choices.insert(choice, value);
                    let is_read = |part: &Term| !matches!(terms.op(*part), Op::Opaque(_));
                    if check::is_partial(terms, choice) && terms.subterms([choice, value]).iter().all(is_read) {
                        model.commitments.push(terms.eq(choice, value));
                    }
                }
            }
        }
        for (symbol, table) in structure.tables() {
            let is_constrained = extension.group_of.contains_key(&symbol);
            let rows = (0..table.len()).filter(|&row| !is_constrained || table.matched(row).is_some());
            let rows: Vec<(Vec<Term>, Term)> = rows.map(|row| (table.args(row).to_vec(), table.result(row))).collect();
            if model.is_function(terms, extension, symbol) {
                model.definition(terms, symbol).table.extend(rows);
            }
        }
        let axioms = extension.schemes.iter().flat_map(|scheme| terms.open_subterms(scheme.axiom.body));
        let used = axioms.filter_map(|term| Some(Symbol::of(terms, term)?.0)).collect::<OrderedSet<Symbol>>();
        for symbol in used {
            if model.is_function(terms, extension, symbol) {
                model.definition(terms, symbol);
            } else if let Symbol::Array(array) = symbol {
                model.incomplete_arrays.insert(terms.sort(array));
            }
        }
        for &term in ground.all.iter().filter(|&&term| terms.op(term) == Op::Select) {
            if model.incomplete_arrays.contains(&terms.sort(terms.args(term)[0])) {
                model.ground_reads.insert(term);
            }
        }
        declared.iter().for_each(|&fun| model.declare(terms, fun));
        for part in ground
            .all
            .iter()
            .map(|&term| terms.sort(term))
            .collect::<OrderedSet<Sort>>()
            .into_iter()
            .flat_map(|sort| terms.component_sorts(sort))
        {
            model.value_within(terms, part, &mut Vec::new());
        }
        for sort in extension.schemes.iter().flat_map(|scheme| &scheme.axiom.vars).map(|&var| terms.sort(var)) {
            model.any_value(terms, sort);
        }
        model.drop_unlisted_elements(terms);
        model
    }

    /// An array counts as a function if an axiom may read it, or if the solver's value for it could not be read.
    fn is_function(&self, terms: &Terms, extension: &Extension, symbol: Symbol) -> bool {
        let Symbol::Array(array) = symbol else { return true };
        let is_opaque =
            |value: &Term| terms.subterms([*value]).iter().any(|&part| matches!(terms.op(part), Op::Opaque(_)));
        terms.uninterpreted(array).filter(|_| terms.args(array).is_empty()).is_some_and(|fun| {
            extension.arrays.iter().any(|class| class.members.contains(&array))
                || self.constants.get(&fun).is_none_or(is_opaque)
        })
    }

    /// The symbol's definition, which is made if it has none.
    pub fn definition(&mut self, terms: &Terms, symbol: Symbol) -> &mut Definition {
        let (sorts, result) = symbol.signature(terms);
        let otherwise = self.any_value(terms, result);
        self.definitions.entry(symbol).or_insert_with(|| {
            let params =
                sorts.iter().enumerate().map(|(index, &sort)| terms.variable(&format!("x!{index}"), sort)).collect();
            Definition { params, table: OrderedMap::default(), otherwise, calls: Vec::new() }
        })
    }

    /// Sets what a symbol is outside its table. `written` is over `params`, and may use symbols that are complete.
    pub fn complete(&mut self, terms: &Terms, symbol: Symbol, params: &[Term], written: Term) {
        let otherwise = self.eval(terms, written);
        // No solver sees that a row agrees with a folded function, so such a row goes.
        let known = self
            .definitions
            .get(&symbol)
            .filter(|_| self.has_folded(terms, otherwise))
            .map(|definition| &definition.table);
        let mut evaluator = eval::Evaluator::new(terms, self);
        let rows = known
            .into_iter()
            .flatten()
            .filter(|&(args, &value)| evaluator.eval(terms.substitute(otherwise, params, args)) == value);
        let repeated: FxHashSet<Vec<Term>> = rows.map(|(args, _)| args.clone()).collect();
        if let Some(definition) = self.definitions.get_mut(&symbol) {
            definition.table.retain(|args, _| !repeated.contains(args));
            definition.otherwise = terms.substitute(otherwise, params, &definition.params);
            // Along a chain of definitions each would repeat all those below it.
            let has_grown =
                terms.subterms([otherwise]).len() > terms.subterms([written]).len() + LIMITS.definition_growth;
            self.folded.extend(
                (has_grown && matches!(symbol, Symbol::Fun(_)) && !terms.has_binder(otherwise)).then_some(symbol),
            );
        }
    }

    /// False for a sort whose domain has constructors.
    pub fn is_listed(&self, sort: Sort) -> bool {
        self.domains.get(&sort).is_none_or(Domain::is_listed)
    }

    /// Adds to the domain of a sort a new element for each tuple of these fields.
    pub fn grow(&mut self, terms: &Terms, sort: Sort, name: &str, fields: &[(String, Sort)]) -> Constructor {
        for part in fields.iter().map(|&(_, field)| field).chain([sort]) {
            self.any_value(terms, part);
        }
        let constructor = terms.variant(sort, name, fields);
        self.domains[&sort].constructors.push(constructor.clone());
        constructor
    }

    /// Puts other values, all different, in the place of some elements.
    pub fn replace(&mut self, terms: &Terms, values: &OrderedMap<Term, Term>) {
        let mut memo: FxHashMap<Term, Term> = values.iter().map(|(&element, &value)| (element, value)).collect();
        let mut put = |term: Term| terms.rewrite(term, &mut memo, &mut |_, part| part);
        self.constants
            .values_mut()
            .chain(&mut self.commitments)
            .chain(&mut self.obligations)
            .for_each(|value| *value = put(*value));
        self.choices = self.choices.iter().map(|(&choice, &value)| (put(choice), put(value))).collect();
        for definition in self.definitions.values_mut() {
            let rows = definition.table.iter();
            definition.table =
                rows.map(|(args, &value)| (args.iter().map(|&arg| put(arg)).collect(), put(value))).collect();
            definition.otherwise = put(definition.otherwise);
            definition.calls.iter_mut().for_each(|call| *call = Call { guard: put(call.guard), term: put(call.term) });
        }
        for domain in self.domains.values_mut() {
            domain.sample = domain.elements.first().copied().or(domain.sample).map(&mut put);
            domain.elements.retain(|element| !values.contains_key(element));
        }
    }

    /// Removes the rows that mention an element outside the domains.
    pub fn drop_unlisted_elements(&mut self, terms: &Terms) {
        let mut definitions = std::mem::take(&mut self.definitions);
        let is_inside = |value: &Term| {
            self.contains(terms, *value)
                && terms.subterms(terms.args(*value).iter().copied()).into_iter().all(|part| self.contains(terms, part))
        };
        for definition in definitions.values_mut() {
            definition.table.retain(|args, value| args.iter().all(is_inside) && is_inside(value));
        }
        self.definitions = definitions;
    }

    /// False for an element outside its domain.
    fn contains(&self, terms: &Terms, value: Term) -> bool {
        match (terms.op(value), self.domains.get(&terms.sort(value))) {
            (Op::Element(_), Some(domain)) => domain.elements.contains(&value),
            (Op::Element(index), None) => index == u32::MAX,
            _ => true,
        }
    }

    /// Gives a symbol an arbitrary value, unless it has one.
    pub fn declare(&mut self, terms: &Terms, fun: Fun) {
        if !terms.fun(fun).params.is_empty() {
            self.definition(terms, Symbol::Fun(fun));
        } else if !self.constants.contains_key(&fun) {
            let value = self.any_value(terms, terms.fun(fun).result);
            self.constants.insert(fun, value);
        }
    }

    /// Some value of the sort.
    pub fn any_value(&mut self, terms: &Terms, sort: Sort) -> Term {
        self.value_within(terms, sort, &mut Vec::new()).unwrap_or_else(|| terms.auxiliary("any", Term::TRUE, sort))
    }

    fn value_within(&mut self, terms: &Terms, sort: Sort, open: &mut Vec<Sort>) -> Option<Term> {
        const MAX_NESTING: usize = 64;
        if open.contains(&sort) || open.len() > MAX_NESTING {
            return None;
        }
        let literal = |text: &str| terms.make(Op::Theory(terms.name(text)), &[], sort);
        open.push(sort);
        let value = deep(|| match terms.kind(sort) {
            SortKind::Bool => Some(Term::FALSE),
            SortKind::Int | SortKind::Real => Some(terms.integer(0, sort)),
            SortKind::BitVec(width) => Some(terms.bit_vector(&"0".repeat(*width as usize))),
            SortKind::Array(_, element) => {
                self.value_within(terms, *element, open).map(|v| terms.make(Op::ConstArray, &[v], sort))
            }
            SortKind::Declared(..) => {
                let domain = self.domains.entry(sort).or_insert_with(|| Domain::singleton(terms, sort));
                domain.elements.first().copied().or(domain.sample)
            }
            SortKind::Datatype(_, _, params) => terms.constructors(sort).iter().find_map(|constructor| {
                let fields =
                    terms.fun(constructor.fun).params.iter().map(|&field| terms.instantiate_sort(field, params));
                let args: Vec<Term> =
                    fields.map(|field| self.value_within(terms, field, open)).collect::<Option<_>>()?;
                Some(terms.make(Op::App(constructor.fun), &args, sort))
            }),
            SortKind::Theory(name, params) => Some(match terms.text(*name) {
                "String" => terms.make(Op::Literal(terms.name("\"\"")), &[], sort),
                "RegLan" => literal("re.none"),
                "RoundingMode" => literal("RNE"),
                "Unicode" => literal("(_ Char 0)"),
                "Seq" => ascribed(terms, "seq.empty", &[], sort),
                "Set" | "FiniteSet" => ascribed(terms, "set.empty", &[], sort),
                "Bag" => ascribed(terms, "bag.empty", &[], sort),
                "Array" => ascribed(terms, "const", &[self.value_within(terms, *params.last()?, open)?], sort),
                "Tuple" => {
                    let fields = params.iter().map(|&field| self.value_within(terms, field, open));
                    terms.make(Op::Theory(terms.name("tuple")), &fields.collect::<Option<Vec<Term>>>()?, sort)
                }
                "UnitTuple" => literal("tuple.unit"),
                float if float.contains("FloatingPoint") => literal(&float.replace("FloatingPoint", "+zero")),
                _ => return None,
            }),
            SortKind::Param(_) => None,
        });
        open.pop();
        value
    }
}
