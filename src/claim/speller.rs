//! Spells terms as hints: in the user's names, with a list of the symbols that are ours.

use crate::gate::hints::{Place, Sorted, Symbol, Witness};
use crate::smtlib::Printer;
use crate::term::{FunKind, OrderedSet, Term, Terms};

pub struct Speller<'a> {
    terms: &'a Terms,
    pub printer: Printer<'a>,
    seen: OrderedSet<Term>,
}

impl<'a> Speller<'a> {
    pub fn new(terms: &'a Terms, printer: Printer<'a>) -> Speller<'a> {
        Speller { terms, printer, seen: OrderedSet::default() }
    }

    pub fn term(&mut self, term: Term) -> String {
        self.terms.collect(term, &mut self.seen);
        self.printer.term(term)
    }

    pub fn all(&mut self, terms: &[Term]) -> Vec<String> {
        terms.iter().map(|&term| self.term(term)).collect()
    }

    /// Runs `inside` in the scope of some variables, with their names and sorts.
    pub fn under<T>(&mut self, vars: &[Term], inside: impl FnOnce(&mut Self, Vec<Sorted>) -> T) -> T {
        let terms = self.terms;
        let points = Vec::from_iter(vars.iter().map(|&var| terms.auxiliary("v", var, terms.sort(var))));
        let mut sorted = Vec::new();
        for (&var, point) in vars.iter().zip(points) {
            let name = self.printer.term(point);
            self.printer.call(var, name.clone());
            sorted.push((name, self.printer.sort(terms.sort(var))));
        }
        inside(self, sorted)
    }

    pub fn place(&self, var: Term) -> Option<Place> {
        Some(self.terms.place(var)?.iter().map(|spot| (spot.command, spot.list)).collect())
    }

    /// `application` is a symbol of ours, applied to the universal variables that the witness of `var` depends on.
    pub fn witness(&self, var: Term, application: Term) -> Option<Witness> {
        Some(Witness {
            place: self.place(var)?,
            symbol: self.printer.symbol(self.terms.uninterpreted(application)?).into_owned(),
            args: self.terms.args(application).iter().map(|&arg| self.place(arg)).collect::<Option<_>>()?,
        })
    }

    /// Our symbols in the terms so far.
    pub fn symbols(&self) -> Vec<Symbol> {
        let (terms, printer) = (self.terms, &self.printer);
        let funs = OrderedSet::from_iter(self.seen.iter().filter_map(|&term| terms.uninterpreted(term)));
        let symbol = |fun| Symbol {
            name: printer.symbol(fun).into_owned(),
            params: terms.fun(fun).params.iter().map(|&sort| printer.sort(sort)).collect(),
            result: printer.sort(terms.fun(fun).result),
        };
        funs.into_iter().filter(|&fun| terms.fun(fun).kind == FunKind::Fresh).map(symbol).collect()
    }
}
