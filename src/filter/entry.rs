//! Writes what stands in the place of an assertion or a declaration.

use super::{Emit, Filter};
use crate::extension::Assertion;
use crate::script::{Entry, ScriptError, State};
use crate::smtlib::token::{Tokens, unquote};
use crate::smtlib::{Printer, Strip, has_quantifier, strip, to_bytes, to_text};
use crate::term::{Fun, FunKind, Sort, Term, Terms};
use std::sync::Arc;

pub(super) fn is_marked(terms: &Terms, assertion: &Assertion) -> bool {
    terms.has_mark(assertion.original) || assertion.axioms.iter().any(|axiom| axiom.marked)
}

impl Filter<'_> {
    /// Writes the assertion or declaration that the stack has just taken.
    pub(super) fn write_entry(&mut self) -> Result<(), ScriptError> {
        self.stack.read_all(&mut self.notes)?;
        let terms = Arc::clone(self.stack.terms());
        let Some(entry) = self.stack.entries.last() else { return Ok(()) };
        let is_purified = self.options.emit == Emit::Purified;
        let text = match &entry.state {
            State::Assertion(assertion)
                if self.defers(&terms, assertion) || assertion.has_skolems || is_marked(&terms, assertion) =>
            {
                let (assertion, serial) = (Arc::clone(assertion), entry.serial);
                let name = entry.name().map(|name| to_text(name).into_owned());
                self.write_ground_part(&terms, &assertion, serial, name);
                return Ok(());
            }
            State::Assertion(assertion) if self.mentions_replaced(entry) => {
                let formula = Printer::new(&terms).term(assertion.original);
                let named =
                    entry.name().map_or(formula.clone(), |name| format!("(! {formula} :named {})", to_text(name)));
                to_bytes(&format!("(assert {named})")).into_owned()
            }
            state => {
                let what = if entry.is_marked { Strip::MarksAndPatterns } else { Strip::Marks };
                let text = strip(entry.command.text(), what).into_owned();
                let is_macro = matches!(entry.command.head(), b"define-fun" | b"define-const");
                let is_withheld = match state {
                    State::Symbol(fun) => self.withholds(&terms, *fun),
                    State::Nothing => {
                        is_purified && is_macro && (has_quantifier(&text) || self.mentions_withheld(&text))
                    }
                    _ => false,
                };
                if is_withheld {
                    self.withhold(entry.serial, text);
                    self.placeholder()
                } else {
                    self.provide_for(&text);
                    text
                }
            }
        };
        self.out.extend(text);
        Ok(())
    }

    /// Whether even the ground part of an assertion waits for the check, where its form is decided.
    pub(super) fn defers(&self, terms: &Terms, assertion: &Assertion) -> bool {
        self.options.emit == Emit::Purified || (self.prover.is_some() && terms.has_binder(assertion.original))
    }

    /// What stands for a command that is left out: nothing, or a command that prints its `success`.
    pub(super) fn placeholder(&self) -> Vec<u8> {
        if self.stack.print_success { b"(set-info :source |lte-prep|)".to_vec() } else { Vec::new() }
    }

    /// Whether a command may use a name from inside an assertion that was replaced.
    pub(super) fn mentions_replaced(&self, entry: &Entry) -> bool {
        let words = Tokens::new(entry.command.text()).words();
        self.has_replaced_names
            && words.map(unquote).any(|word| {
                let meanings = self.stack.reader.signature.symbol(&to_text(word));
                meanings
                    .iter()
                    .any(|meaning| matches!(meaning, crate::term::Binding::Macro { params, .. } if params.is_empty()))
            })
    }

    /// A named assertion becomes a constant of that name, which implies each formula that is written for it later.
    /// So an unsat core has the name whenever the axioms take part.
    pub(super) fn write_ground_part(
        &mut self,
        terms: &Terms,
        assertion: &Assertion,
        serial: usize,
        name: Option<String>,
    ) {
        let words: Vec<&[u8]> =
            self.stack.entries.last().map_or(Vec::new(), |entry| Tokens::new(entry.command.text()).words().collect());
        let names: Vec<String> =
            words.windows(2).filter(|pair| pair[0] == b":named").map(|pair| to_text(pair[1]).into_owned()).collect();
        self.has_replaced_names |= !names.is_empty();
        let is_purified = self.options.emit == Emit::Purified;
        for inner in names.into_iter().filter(|inner| Some(inner) != name.as_ref()) {
            let Ok(term) = self.stack.term(&to_bytes(&inner), 1) else { continue };
            let mut printer = Printer::new(terms);
            let definition =
                format!("(define-fun {inner} () {} {})", printer.sort(terms.sort(term)), printer.term(term));
            if is_purified {
                self.withhold(serial, to_bytes(&definition).into_owned());
            } else {
                self.write_own(&format!("{definition}\n"));
            }
        }
        let selector = name.as_ref().map_or(Term::TRUE, |_| terms.fresh_constant("named", Sort::BOOL));
        self.replaced.insert(serial, selector);
        let ground = if self.defers(terms, assertion) { Term::TRUE } else { assertion.ground };
        let formula = terms.and([selector, ground]);
        if formula == Term::TRUE {
            let text = self.placeholder();
            return self.out.extend(text);
        }
        let before = self.out.len();
        self.declare(terms, formula);
        let formula = Printer::new(terms).term(formula);
        let text = name.map_or(format!("(assert {formula})"), |name| format!("(assert (! {formula} :named {name}))"));
        self.out.extend_from_slice(&b"\n"[..usize::from(self.out.len() > before)]);
        self.out.extend_from_slice(&to_bytes(&text));
    }

    /// In the purified form a function is declared only if it is still used.
    pub(super) fn withholds(&self, terms: &Terms, fun: Fun) -> bool {
        let info = terms.fun(fun);
        self.options.emit == Emit::Purified && info.kind == FunKind::Declared && !info.params.is_empty()
    }
}
