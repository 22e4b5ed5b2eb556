//! The purified form keeps the script's functions from the solver, and the definitions that use them.
//!
//! A command that goes out as it came may still mention one. It is then declared first, and no longer purified: the
//! solver would not know that a constant stands for one of its applications.

use super::Filter;
use crate::script::{Entry, State};
use crate::smtlib::token::{Tokens, unquote};
use crate::smtlib::{Kind, to_text};
use crate::term::Fun;
use rustc_hash::{FxHashMap, FxHashSet};

/// The commands that were kept back, by the position in the script of the entry that they belong to.
pub(super) type Withheld = FxHashMap<usize, Vec<Declaration>>;

/// A command that gives one name its meaning.
pub(super) struct Declaration {
    text: Vec<u8>,
    /// Once it has gone out: the position of the `push` whose scope it is in, or 0 for the outermost.
    scope: Option<usize>,
}

impl Declaration {
    fn name(&self) -> &[u8] {
        crate::smtlib::token::members(&self.text).get(1).map_or(&[], |name| unquote(name))
    }
}

impl Filter<'_> {
    pub(super) fn withhold(&mut self, serial: usize, text: Vec<u8>) {
        self.withheld.entry(serial).or_default().push(Declaration { text, scope: None });
    }

    fn has_gone_out(&self, declaration: &Declaration) -> bool {
        declaration.scope.is_some_and(|scope| {
            scope == 0 || self.stack.global_declarations || self.stack.entries.iter().any(|entry| entry.serial == scope)
        })
    }

    /// What the solver lacks for a command, each after what it needs itself: the entry, and the place among its declarations.
    fn missing(&self, command: &[u8]) -> Vec<(usize, usize)> {
        if self.withheld.is_empty() {
            return Vec::new();
        }
        let mut names: FxHashSet<&[u8]> = Tokens::new(command).words().map(unquote).collect();
        let mut missing = Vec::new();
        for entry in self.stack.entries.iter().rev() {
            let Some(declarations) = self.withheld.get(&entry.serial) else { continue };
            for (at, declaration) in declarations.iter().enumerate().rev() {
                if names.contains(declaration.name()) && !self.has_gone_out(declaration) {
                    names.extend(Tokens::new(&declaration.text).words().map(unquote));
                    missing.push((entry.serial, at));
                }
            }
        }
        missing.reverse();
        missing
    }

    pub(super) fn mentions_withheld(&self, command: &[u8]) -> bool {
        !self.missing(command).is_empty()
    }

    /// Writes the declarations that a command needs.
    pub(super) fn provide_for(&mut self, command: &[u8]) {
        for (serial, at) in self.missing(command) {
            self.provide(serial, at);
        }
    }

    /// Declares a function that was kept back, unless the solver has it.
    pub(super) fn provide_function(&mut self, fun: Fun) {
        let declares = |entry: &&Entry| matches!(entry.state, State::Symbol(own) if own == fun);
        let Some(serial) = self.stack.entries.iter().find(declares).map(|entry| entry.serial) else { return };
        if self.withheld.get(&serial).is_some_and(|declarations| !self.has_gone_out(&declarations[0])) {
            self.provide(serial, 0);
        }
    }

    fn provide(&mut self, serial: usize, at: usize) {
        let push = self.stack.entries.iter().rfind(|entry| entry.command.kind == Kind::Push);
        let scope = push.map_or(0, |entry| entry.serial);
        let Some(declarations) = self.withheld.get_mut(&serial) else { return };
        declarations[at].scope = Some(scope);
        let text = to_text(&declarations[at].text).into_owned();
        self.features.functions = true;
        self.write_own(&format!("{text}\n"));
    }

    /// The functions that the solver knows by name.
    pub(super) fn provided_functions(&self) -> Vec<Fun> {
        let mut provided = Vec::new();
        for entry in &self.stack.entries {
            if let (State::Symbol(fun), Some(declarations)) = (&entry.state, self.withheld.get(&entry.serial))
                && self.has_gone_out(&declarations[0])
            {
                provided.push(*fun);
            }
        }
        provided
    }
}
