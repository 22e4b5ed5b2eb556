//! Operators and sorts that a solver has and lte-prep does not. Such a term keeps its head, and the solver gives it its
//! meaning and its value. Its arguments are read, so no ground term is hidden.
//!
//! Its sort is unknown until its place tells it: as an assertion, say, or as the argument of a declared function.

use super::error::Read;
use super::{Printer, ReadError, Reader, SExpr, quote_symbol};
use crate::term::{Op, Sort, SortKind, Term, Terms};
use smt2parser::concrete::Constant;

const UNKNOWN_SORT: &str = "?";

/// How the names of the solvers' own operators start.
const FAMILIES: &[&str] = &[
    "bv",
    "str.",
    "seq.",
    "re.",
    "fp.",
    "char.",
    "set.",
    "bag.",
    "rel.",
    "int.",
    "real.",
    "ff.",
    "tuple",
    "ext_rotate_",
];
const NAMES: &str = "^ ** sin cos tan asin acos atan arcsin arccos arctan sinh cosh tanh exp sqrt pi euler \
    union intersection setminus complement subset default eqrange bag";

/// Whether a term's sort is still unknown.
pub fn is_unsorted(terms: &Terms, term: Term) -> bool {
    matches!(terms.op(term), Op::Theory(_) | Op::Opaque(_)) && has_head(terms, terms.sort(term), UNKNOWN_SORT)
}

fn has_head(terms: &Terms, sort: Sort, head: &str) -> bool {
    matches!(terms.kind(sort), SortKind::Theory(name, _) if terms.text(*name) == head)
}

fn application(terms: &Terms, head: &str, args: &[Term], sort: Option<Sort>) -> Term {
    terms.make(Op::Theory(terms.name(head)), args, sort.unwrap_or_else(|| terms.theory_sort(UNKNOWN_SORT)))
}

/// An unsorted term in a place that needs `sort`. z3 converts a number there, and so the conversion is spelled out: the
/// term may be put for a variable of that sort.
pub(super) fn settle(terms: &Terms, term: Term, sort: Sort) -> Term {
    match sort {
        Sort::INT => application(terms, "to_int", &[term], Some(sort)),
        Sort::REAL => application(terms, "+", &[term, terms.integer(0, sort)], Some(sort)),
        _ => terms.make(terms.op(term), terms.args(term), sort),
    }
}

/// `(as name sort)`, applied to `args`.
pub fn ascribed(terms: &Terms, name: &str, args: &[Term], sort: Sort) -> Term {
    application(terms, &format!("(as {name} {})", Printer::new(terms).sort(sort)), args, Some(sort))
}

/// Only the values of such a sort are passed on.
pub(super) fn sort(terms: &Terms, name: &str, args: &[Sort]) -> Option<Sort> {
    let is_known = match name {
        "Unicode" | "UnitTuple" => args.is_empty(),
        "Set" | "FiniteSet" | "Bag" => args.len() == 1,
        "Tuple" => !args.is_empty(),
        "Array" => args.len() > 2,
        _ => false,
    };
    is_known.then(|| terms.make_sort(SortKind::Theory(terms.name(name), args.to_vec())))
}

impl Reader {
    /// An application that the theories here have refused with `error`, unless that is the script's fault for certain.
    pub(super) fn foreign(&self, name: &str, args: &[Term], wanted: Option<Sort>, error: ReadError) -> Read<Term> {
        let terms = &self.terms;
        let is_foreign = |&arg: &Term| match terms.kind(terms.sort(arg)) {
            SortKind::Theory(head, params) => {
                is_unsorted(terms, arg) || sort(terms, terms.text(*head), params).is_some()
            }
            _ => false,
        };
        let is_known = super::theory::is_operator(name);
        let is_plausible = if is_known {
            name == "^" || args.iter().any(is_foreign)
        } else {
            FAMILIES.iter().any(|start| name.starts_with(start)) || NAMES.split_whitespace().any(|own| own == name)
        };
        // A name that the script has used for something of its own, in any scope, is no operator.
        let is_scripts = !is_known && terms.is_taken(name);
        if let Some(sort) = wanted.filter(|_| !is_scripts && (is_plausible || self.is_judged || name == "const")) {
            let is_ill_sorted = name == "const" && !matches!(terms.kind(sort), SortKind::Theory(..));
            return if is_ill_sorted { Err(error) } else { Ok(ascribed(terms, &quote_if_needed(name), args, sort)) };
        }
        if is_scripts || !(is_plausible || self.is_judged) {
            return Err(error);
        }
        let first = args.first().map(|&arg| terms.sort(arg));
        let array = first.filter(|&sort| has_head(terms, sort, "Array"));
        let sort = match name {
            "=" | "distinct" | "<" | "<=" | ">" | ">=" | "is_int" => Some(Sort::BOOL),
            "select" => array.and_then(|sort| terms.sort_args(sort).pop()),
            "store" => array,
            _ => None,
        };
        Ok(application(terms, &quote_if_needed(name), args, sort))
    }

    /// An application of `(_ name indices...)` that the theories here have refused with `error`.
    pub(super) fn foreign_indexed(&self, words: &[SExpr], args: &[Term], error: ReadError) -> Read<Term> {
        let terms = &self.terms;
        let name = words.first().and_then(SExpr::symbol).unwrap_or_default();
        let sort = match name {
            "at-most" | "at-least" | "pble" | "pbge" | "pbeq" | "bit2bool" => Some(Sort::BOOL),
            "Char" => Some(terms.theory_sort("Unicode")),
            "char" | "map" | "iand" | "tuple.select" => None,
            "as-array" => return Err(error),
            _ if self.is_judged || args.iter().any(|&arg| is_unsorted(terms, arg)) => None,
            _ => return Err(error),
        };
        let Some(indices) = words.iter().map(|word| self.index(word)).collect::<Option<Vec<String>>>() else {
            return Err(ReadError::about(name, format!("`{name}` is not supported on a symbol of the script")));
        };
        Ok(application(terms, &format!("(_ {})", indices.join(" ")), args, sort))
    }

    /// The text of an index, unless it names something of the script's, which the head would hide from the engines.
    fn index(&self, word: &SExpr) -> Option<String> {
        match word {
            SExpr::Constant(constant @ (Constant::Numeral(_) | Constant::Hexadecimal(_))) => Some(constant.to_string()),
            SExpr::Symbol(name) if self.signature.symbol(name).is_empty() && self.signature.sort(name).is_none() => {
                Some(quote_if_needed(name))
            }
            SExpr::List(members, _) => {
                let members = members.iter().map(|member| crate::term::deep(|| self.index(member)));
                Some(format!("({})", members.collect::<Option<Vec<String>>>()?.join(" ")))
            }
            _ => None,
        }
    }

    /// `((_ update-field selector) subject value)`, as z3 calls it. Another constructor's value stays as it is.
    pub(super) fn update_field(&self, selector: &str, args: &[Term]) -> Read<Term> {
        let terms = &self.terms;
        let misuse = || ReadError::about(selector, format!("sort error: `{selector}` is no field of the updated term"));
        let &[subject, value] = args else { return Err(misuse()) };
        let sort = terms.sort(subject);
        for constructor in terms.constructors(sort) {
            if let Some(at) = constructor.selectors.iter().position(|&own| terms.fun(own).name == selector) {
                let mut fields = terms.fields(constructor, subject);
                fields[at] = super::theory::coerce(terms, value, terms.sort(fields[at]), selector)?;
                let updated = terms.make(Op::App(constructor.fun), &fields, sort);
                return Ok(terms.ite(terms.is_built_by(constructor, subject), updated, subject));
            }
        }
        Err(misuse())
    }
}

/// An operator keeps its spelling, though a symbol of that name would get bars.
fn quote_if_needed(name: &str) -> String {
    if name == "const" { name.to_owned() } else { quote_symbol(name).into_owned() }
}
