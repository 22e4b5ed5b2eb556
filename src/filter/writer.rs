//! Writes our own commands between the user's, and remembers which of them the solver still has.

use super::Filter;
use crate::smtlib::{Printer, to_bytes};
use crate::term::{Fun, FunKind, Op, OrderedSet, Term, Terms};
use rustc_hash::FxHashMap;

/// Our own declarations and formulas that the solver has, each with the last entry of the stack at that time.
#[derive(Default)]
pub(super) struct Sent {
    pub funs: FxHashMap<Fun, Anchor>,
    formulas: FxHashMap<Term, Anchor>,
}

/// The depth of the stack's entries and the serial of the last one. What was sent then is gone once that entry is.
pub(super) type Anchor = (usize, usize);

impl Filter<'_> {
    pub(super) fn write_own(&mut self, text: &str) {
        if !self.out.ends_with(b"\n") {
            self.out.push(b'\n');
        }
        if self.stack.print_success && !std::mem::replace(&mut self.is_muted, true) {
            self.out.extend_from_slice(b"(set-option :print-success false)\n");
        }
        self.out.extend_from_slice(&to_bytes(text));
    }

    pub(super) fn anchor(&self) -> Anchor {
        (self.stack.entries.len(), self.stack.entries.last().map_or(0, |entry| entry.serial))
    }

    pub(super) fn is_live(&self, anchor: Option<&Anchor>) -> bool {
        anchor.is_some_and(|&(depth, serial)| {
            depth == 0 || self.stack.entries.get(depth - 1).is_some_and(|entry| entry.serial == serial)
        })
    }

    /// Declares the symbols in a formula that the solver lacks.
    pub(super) fn declare(&mut self, terms: &Terms, formula: Term) {
        let (mut todo, mut seen) = (vec![formula], OrderedSet::default());
        while let Some(term) = todo.pop() {
            if seen.insert(term) {
                todo.extend(terms.args(term).iter().rev());
                // The head of a closure names its base.
                let relation = self.stack.reader.relations.iter().find(|known| terms.op(term) == Op::App(known.fun));
                todo.extend(relation.and_then(|known| known.closed).map(|base| terms.apply(base, terms.args(term))));
            }
        }
        for term in seen {
            self.features.functions |= terms.uninterpreted(term).is_some() && !terms.args(term).is_empty();
            let is_ours = |fun: &Fun| terms.fun(*fun).kind == FunKind::Fresh || self.withholds(terms, *fun);
            let Some(fun) = terms.uninterpreted(term).filter(is_ours) else { continue };
            let known = self.sent.funs.get(&fun);
            let is_known = self.is_live(known) || (known.is_some() && self.stack.global_declarations);
            if !is_known {
                if self.withholds(terms, fun) {
                    self.provide_function(fun);
                } else {
                    self.write_own(&Printer::new(terms).declaration(fun));
                }
                self.sent.funs.insert(fun, self.anchor());
            }
        }
    }

    pub(super) fn write_formula(&mut self, terms: &Terms, formula: Term) {
        self.write_formula_as(terms, formula, None);
    }

    /// Asserts a formula unless the solver has it, by the user's own `command` if one is given.
    pub(super) fn write_formula_as(&mut self, terms: &Terms, formula: Term, command: Option<&str>) {
        if formula != Term::TRUE && !self.is_live(self.sent.formulas.get(&formula)) {
            self.declare(terms, formula);
            self.write_own(
                &command.map_or_else(|| format!("(assert {})", Printer::new(terms).term(formula)), str::to_owned),
            );
            self.sent.formulas.insert(formula, self.anchor());
        }
    }
}
