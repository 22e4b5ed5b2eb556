//! Logics: what a declared one allows, and which one a set of terms needs.

use crate::term::{FunKind, Op, Sort, SortKind, Term, Terms};

/// The name in a `set-logic`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Logic(pub String);

impl Logic {
    pub fn allows_quantifiers(&self) -> bool {
        !self.0.starts_with("QF_")
    }

    /// Whether a numeral is a Real.
    pub fn has_only_reals(&self) -> bool {
        ["LRA", "NRA", "RDL", "NRAT"].iter().any(|end| self.0.ends_with(end))
    }

    /// The same logic with uninterpreted functions, if it lacks them.
    pub fn with_functions(&self) -> Option<Logic> {
        let name = self.0.as_str();
        match name {
            _ if name.contains("UF") || name.contains("ALL") || name == "HORN" || !self.allows_quantifiers() => None,
            "LIA" | "LRA" | "NIA" | "NRA" | "BV" | "ALIA" | "ABV" => Some(Logic(match name.strip_prefix('A') {
                Some(rest) => format!("AUF{rest}"),
                None => format!("UF{name}"),
            })),
            _ => Some(Logic("ALL".to_owned())),
        }
    }
}

/// The theories that some terms use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Features {
    pub quantifiers: bool,
    pub functions: bool,
    pub arrays: bool,
    pub integers: bool,
    pub reals: bool,
    pub nonlinear: bool,
    pub bit_vectors: bool,
    /// Anything for which only `ALL` is a safe name.
    pub other: bool,
}

impl Features {
    /// Adds what the head of one term uses.
    pub fn add(&mut self, terms: &Terms, term: Term) {
        let variable = |arg: &&Term| terms.as_number(**arg).is_none();
        match (terms.op(term), terms.args(term)) {
            (Op::Forall | Op::Exists, _) => self.quantifiers = true,
            (Op::Mul, args) => self.nonlinear |= args.iter().filter(variable).count() > 1,
            (Op::Div | Op::IntDiv | Op::Mod, [_, divisor]) => {
                self.nonlinear |= terms.as_number(*divisor).is_none_or(|value| value.is_zero());
            }
            (Op::App(fun), args) => match terms.fun(fun).kind {
                FunKind::Declared | FunKind::Fresh | FunKind::Defined => self.functions |= !args.is_empty(),
                FunKind::Relation => self.functions = true,
                _ => self.other = true,
            },
            (Op::Lambda | Op::ConstArray | Op::Opaque(_), _) => self.other = true,
            (Op::Theory(name), args) => {
                let has_numbers = args.iter().chain([&term]).any(|&part| terms.sort(part).is_numeric());
                self.other |= has_numbers || super::is_partial_operator(terms.text(name));
            }
            _ => {}
        }
        self.add_sort(terms, terms.sort(term));
    }

    fn add_sort(&mut self, terms: &Terms, sort: Sort) {
        match *terms.kind(sort) {
            SortKind::Bool => {}
            SortKind::Int => self.integers = true,
            SortKind::Real => self.reals = true,
            SortKind::BitVec(_) => self.bit_vectors = true,
            SortKind::Declared(..) => self.functions = true,
            SortKind::Array(index, element) => {
                self.arrays = true;
                crate::term::deep(|| [index, element].into_iter().for_each(|part| self.add_sort(terms, part)));
            }
            _ => self.other = true,
        }
    }

    pub fn of(terms: &Terms, roots: impl IntoIterator<Item = Term>) -> Features {
        let mut features = Features::default();
        terms.subterms(roots).into_iter().for_each(|term| features.add(terms, term));
        features
    }

    /// A logic that z3, cvc5 and Yices all know and that covers the features.
    pub fn logic(&self) -> Logic {
        let arithmetic = match (self.integers, self.reals, self.nonlinear) {
            (false, false, _) => "",
            (true, false, false) => "LIA",
            (false, true, false) => "LRA",
            (false, true, true) => "NRA",
            (true, false, true) => "NIA",
            (true, true, _) => return Logic("ALL".to_owned()),
        };
        let functions = self.functions || (arithmetic.is_empty() && !self.bit_vectors);
        let name = match (self.bit_vectors, arithmetic) {
            _ if self.other || self.arrays || (self.bit_vectors && !arithmetic.is_empty()) => {
                return Logic("ALL".to_owned());
            }
            (true, _) => "BV",
            (false, name) => name,
        };
        Logic(format!("{}{}{name}", if self.quantifiers { "" } else { "QF_" }, if functions { "UF" } else { "" }))
    }
}
