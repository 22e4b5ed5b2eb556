//! Models: exact values, total functions, their check against the assertions, and their text.

mod check;
pub mod curve;
mod eval;
mod print;

pub use check::Verdict;
pub use print::ModelPrinter;

use crate::extension::{Extension, Symbol};
use crate::instantiate::{GroundTerms, Structure};
use crate::term::{Fun, FunKind, Op, OrderedMap, OrderedSet, Sort, SortKind, Term, Terms, deep};

/// A function or an array: its values at the ground terms, and a term for all other arguments.
#[derive(Clone, Debug)]
pub struct Definition {
    pub params: Vec<Term>,
    pub table: OrderedMap<Vec<Term>, Term>,
    /// Over `params`, without uninterpreted symbols.
    pub otherwise: Term,
}

#[derive(Clone, Debug, Default)]
pub struct Model {
    pub constants: OrderedMap<Fun, Term>,
    pub definitions: OrderedMap<Symbol, Definition>,
    /// The solver's values where a theory leaves them open, as for a division by zero.
    choices: OrderedMap<Term, Term>,
    /// The elements of each uninterpreted sort.
    pub universes: OrderedMap<Sort, OrderedSet<Term>>,
    /// Whether the axioms hold everywhere, and not only at the ground terms.
    pub total: bool,
}

impl Definition {
    pub fn at(&self, terms: &Terms, args: &[Term]) -> Term {
        match self.table.get(args) {
            Some(&value) => value,
            None if args.iter().all(|&arg| terms.is_value(arg))
                && self.table.keys().flatten().all(|&key| terms.is_value(key)) =>
            {
                terms.substitute(self.otherwise, &self.params, args)
            }
            None => terms.substitute(self.body(terms), &self.params, args),
        }
    }

    /// The rows of the table that `otherwise` does not give anyway.
    pub fn exceptions(&self, terms: &Terms) -> Vec<(&[Term], Term)> {
        let rows = self.table.iter().map(|(args, &value)| (&args[..], value));
        rows.filter(|&(args, value)| terms.substitute(self.otherwise, &self.params, args) != value).collect()
    }

    /// The whole function, as a term over `params`.
    pub fn body(&self, terms: &Terms) -> Term {
        let rows = self.exceptions(terms).into_iter().rev();
        rows.fold(self.otherwise, |rest, (args, value)| terms.ite(terms.all_eq(&self.params, args), value, rest))
    }
}

fn is_underspecified(terms: &Terms, term: Term) -> bool {
    match terms.op(term) {
        Op::App(fun) => matches!(terms.fun(fun).kind, FunKind::Selector { .. }),
        Op::Theory(_) => !terms.args(term).is_empty(),
        op => matches!(op, Op::Div | Op::IntDiv | Op::Mod),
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
                model.universes.entry(terms.sort(element)).or_default().insert(element);
            }
            if let (Some(fun), []) = (terms.uninterpreted(term), terms.args(term)) {
                model.constants.insert(fun, value);
            } else if is_underspecified(terms, term) {
                let args: Option<Vec<Term>> = terms.args(term).iter().map(|&arg| structure.value(arg)).collect();
                model.choices.extend(args.map(|args| (terms.make(terms.op(term), &args, terms.sort(term)), value)));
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
            }
        }
        declared.iter().for_each(|&fun| model.declare(terms, fun));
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
            Definition { params, table: OrderedMap::default(), otherwise }
        })
    }

    /// Sets what a symbol is outside its table. `otherwise` is over `params`, and may use symbols that are complete.
    pub fn complete(&mut self, terms: &Terms, symbol: Symbol, params: &[Term], otherwise: Term) {
        let otherwise = self.eval(terms, otherwise);
        if let Some(definition) = self.definitions.get_mut(&symbol) {
            definition.otherwise = terms.substitute(otherwise, params, &definition.params);
        }
    }

    /// Removes the rows that mention an element outside the universes.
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

    /// False for an element outside its universe.
    fn contains(&self, terms: &Terms, value: Term) -> bool {
        match (terms.op(value), self.universes.get(&terms.sort(value))) {
            (Op::Element(_), Some(universe)) => universe.contains(&value),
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
                let first = || OrderedSet::from_iter([terms.make(Op::Element(u32::MAX), &[], sort)]);
                self.universes.entry(sort).or_insert_with(first).first().copied()
            }
            SortKind::Datatype(_, _, params) => terms.constructors(sort).iter().find_map(|constructor| {
                let fields =
                    terms.fun(constructor.fun).params.iter().map(|&field| terms.instantiate_sort(field, params));
                let args: Vec<Term> =
                    fields.map(|field| self.value_within(terms, field, open)).collect::<Option<_>>()?;
                Some(terms.make(Op::App(constructor.fun), &args, sort))
            }),
            SortKind::Theory(name, _) => Some(match terms.text(*name) {
                "String" => terms.make(Op::Literal(terms.name("\"\"")), &[], sort),
                "RegLan" => literal("re.none"),
                "RoundingMode" => literal("RNE"),
                "Seq" => literal(&format!("(as seq.empty {})", crate::smtlib::Printer::new(terms).sort(sort))),
                float => literal(&float.replace("FloatingPoint", "+zero")),
            }),
            SortKind::Param(_) => None,
        });
        open.pop();
        value
    }
}
