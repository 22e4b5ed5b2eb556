//! Rewrites a script for a solver that somebody else starts.
//!
//! A command without a mark goes out as it came. A marked assertion leaves only its ground part in place. Its axioms
//! follow at each check, when the ground terms are known. What is sent for them follows from them, so it can stay.

mod axioms;
mod entry;
mod recognise;
mod spool;
#[cfg(test)]
mod tests;
mod withheld;
mod writer;

use crate::script::{Event, Notes, ScriptError, Source, Stack};
use crate::smtlib::{Command, Features, Kind, Logic, Piece, Strip, quote_string, strip, to_bytes, to_text};
use crate::solver::Dialect;
use crate::solver::{Program, Prover};
use crate::term::Term;
use memchr::memmem;
use rustc_hash::{FxHashMap, FxHashSet};
use spool::Spool;
use std::io::Write;
use std::sync::Arc;
use withheld::Withheld;
use writer::Sent;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Emit {
    /// Flat, linear axioms with patterns and guards
    Patterns,
    /// Instances for the variables below functions; the rest stays quantified
    Hybrid,
    /// All instances
    Eager,
    /// All instances, with a constant for each application and congruence clauses
    Purified,
}

#[derive(Clone, Copy, Debug)]
pub struct FilterOptions {
    pub emit: Emit,
    pub guards: bool,
    pub target: Dialect,
    pub assume_local: bool,
}

pub struct Filter<'a> {
    options: FilterOptions,
    sink: &'a mut dyn Write,
    notes: Notes,
    stack: Stack,
    /// Commands that wait for the next one that needs an answer, since what follows them may change them.
    held: Vec<Command>,
    /// What is written at the next flush: first `spool`, then `out`.
    spool: Spool,
    out: Vec<u8>,
    /// Where the `set-logic` stands in `out`, as long as it can be changed.
    logic_at: Option<std::ops::Range<usize>>,
    /// Whether the held commands have a mark, or an earlier one had.
    has_marks: bool,
    has_options: bool,
    has_checked: bool,
    has_reset: bool,
    /// Whether the held commands go out before the problem that they belong to has come.
    is_early: bool,
    /// Whether the solver's `success` is switched off for our own commands.
    is_muted: bool,
    sent: Sent,
    withheld: Withheld,
    features: Features,
    /// The assertions that were replaced, by their position in the script, and the constant that stands for a named one.
    replaced: FxHashMap<usize, Term>,
    /// Whether a replaced assertion had a `:named` in it.
    has_replaced_names: bool,
    warned: FxHashSet<(u32, String)>,
    /// Proves side conditions, if axioms are recognised instead of marked.
    prover: Option<Prover>,
    /// Whether to say so if a check has quantifiers and no mark.
    pub hints: bool,
}

impl<'a> Filter<'a> {
    pub fn new(options: FilterOptions, sink: &'a mut dyn Write, notes: Notes) -> Filter<'a> {
        let mut stack = Stack::new(Arc::default(), options.assume_local);
        stack.follows_z3 = options.target == Dialect::Z3;
        Filter {
            options,
            sink,
            notes,
            stack,
            held: Vec::new(),
            spool: Spool::default(),
            out: Vec::new(),
            logic_at: None,
            has_marks: false,
            has_options: false,
            has_checked: false,
            has_reset: false,
            is_early: false,
            is_muted: false,
            sent: Sent::default(),
            withheld: Withheld::default(),
            features: Features::default(),
            replaced: FxHashMap::default(),
            has_replaced_names: false,
            warned: FxHashSet::default(),
            prover: None,
            hints: false,
        }
    }

    /// Has the axioms recognised, with this solver for their side conditions.
    pub fn recognise_with(&mut self, program: &Program) {
        self.prover = Some(Prover::new(self.stack.terms(), program));
    }

    /// Leaves no solver running, so the filter need not be dropped.
    pub fn run(&mut self, source: Source) -> Result<(), ScriptError> {
        let result = self.rewrite(source);
        self.prover = None;
        result
    }

    fn rewrite(&mut self, source: Source) -> Result<(), ScriptError> {
        let is_stream = source.is_stream();
        // The stack learns of `:print-success` only when the held commands are released.
        let mut prints_success = false;
        let (mut is_due, mut blank) = (false, Vec::new());
        source.each(&mut |event| {
            match event {
                Event::Waiting if is_stream && (std::mem::take(&mut is_due) || self.held.is_empty()) => {
                    self.is_early = !self.held.iter().any(|command| matches!(command.kind, Kind::Check | Kind::Exit));
                    self.release()?;
                    self.is_early = false;
                    self.out.append(&mut blank);
                    self.flush()?;
                }
                Event::Waiting => {}
                Event::Piece(Piece::Stray { line, cause, .. }) => return Err(ScriptError::Input { line, cause }),
                Event::Piece(Piece::Blank(bytes)) => blank.extend(bytes),
                Event::Piece(Piece::End(rest)) => {
                    self.release()?;
                    if self.has_marks && !self.has_checked {
                        self.write_axioms(&Command::from_text(
                            "(exit)",
                            self.stack.entries.last().map_or(1, |entry| entry.command.line),
                        ))?;
                    }
                    if self.has_marks && !is_stream {
                        self.narrow_logic();
                    }
                    self.out.extend([std::mem::take(&mut blank), rest].concat());
                    self.flush()?;
                }
                Event::Piece(Piece::Command(command)) => {
                    if command.kind == Kind::SetOption && command.arg(0) == b":print-success" {
                        prints_success = command.arg(1) == b"true";
                    }
                    is_due |= prints_success || matches!(command.kind, Kind::Check | Kind::Other | Kind::Exit);
                    let command = command.after(&std::mem::take(&mut blank));
                    if self.held.is_empty() && !self.may_change(&command) {
                        self.process(command)?
                    } else {
                        self.held.push(command)
                    }
                }
            }
            Ok(true)
        })
    }

    fn may_change(&self, command: &Command) -> bool {
        match command.kind {
            _ if self.has_marks || self.options.emit == Emit::Purified => true,
            Kind::SetLogic => {
                let logic = Logic(to_text(command.arg(0)).into_owned());
                logic.allows_quantifiers()
                    && (logic.with_functions().is_some()
                        || self.options.target != Dialect::Z3
                        || self.options.emit == Emit::Eager)
            }
            Kind::Assert | Kind::Declare => {
                self.stack.inspect(command) != (false, false)
                    || (self.options.target != Dialect::Z3 && self.stack.logic.is_none())
            }
            _ => false,
        }
    }

    fn flush(&mut self) -> Result<(), ScriptError> {
        self.logic_at = None;
        std::mem::take(&mut self.spool).write_to(self.sink).map_err(ScriptError::Write)?;
        self.sink.write_all(&std::mem::take(&mut self.out)).and_then(|()| self.sink.flush()).map_err(ScriptError::Write)
    }

    /// Processes the held commands.
    fn release(&mut self) -> Result<(), ScriptError> {
        let mut held = std::mem::take(&mut self.held);
        let is_marked = |command: &Command| {
            matches!(command.kind, Kind::Assert | Kind::Declare) && {
                let (has_mark, has_quantifier) = self.stack.inspect(command);
                has_mark || (has_quantifier && self.prover.is_some())
            }
        };
        let is_first = !self.has_marks && (self.options.emit == Emit::Purified || held.iter().any(is_marked));
        if is_first {
            self.has_marks = true;
            let texts = || self.stack.entries.iter().map(|entry| &entry.command).chain(&held).map(Command::text);
            let prefixes = (0..).map(|n| if n == 0 { "lte!".to_owned() } else { format!("lte{n}!") });
            let is_unused = |prefix: &String| {
                let finder = memmem::Finder::new(prefix);
                texts().all(|text| finder.find(text).is_none())
            };
            self.stack.terms().set_prefix(prefixes.into_iter().find(is_unused).unwrap_or_default());
        }
        self.stack.entries.reserve(held.len());
        // From the back, so that the memory can be given up on the way.
        held.reverse();
        while let Some(command) = held.pop() {
            self.process(command)?;
            if held.len() < held.capacity() / 2 {
                held.shrink_to_fit();
            }
        }
        let is_purified = self.options.emit == Emit::Purified && !self.stack.print_success;
        if is_first && is_purified && self.has_checked {
            self.narrow_logic();
        }
        Ok(())
    }

    /// Names the logic that a form without quantifiers needs, so that a ground solver takes it.
    fn narrow_logic(&mut self) {
        let (Some(range), Some(logic)) = (self.logic_at.take(), &self.stack.logic) else { return };
        let is_ground = !crate::smtlib::has_quantifier(&self.out);
        if is_ground
            && !self.has_reset
            && matches!(self.options.emit, Emit::Eager | Emit::Purified)
            && !logic.0.contains("ALL")
        {
            let name = logic.0.trim_start_matches("QF_");
            let is_pure = self.options.emit == Emit::Purified
                && !self.features.functions
                && memmem::find(&self.out, b"-sort").is_none();
            let name = if is_pure && name != "UF" { name.replacen("UF", "", 1) } else { name.to_owned() };
            let known = [
                "UF", "LIA", "LRA", "NIA", "NRA", "BV", "UFLIA", "UFLRA", "UFNIA", "UFNRA", "UFBV", "ALIA", "AUFLIA",
                "ABV", "AUFBV",
            ];
            let name = if known.contains(&&*name) { format!("QF_{name}") } else { "ALL".to_owned() };
            self.out.splice(range, format!("(set-logic {name})").into_bytes());
        }
    }

    fn process(&mut self, command: Command) -> Result<(), ScriptError> {
        // The other forms may still change their logic.
        if matches!(self.options.emit, Emit::Patterns | Emit::Hybrid) {
            self.logic_at = None;
            self.spool.relieve(&mut self.out);
        }
        self.prepare_solver(&command);
        let kind = command.kind;
        if !self.has_marks && kind != Kind::SetLogic {
            if kind == Kind::Check && self.stack.census.quantified > 0 && std::mem::take(&mut self.hints) {
                (self.notes)(
                    None,
                    "no axiom is marked, so nothing is rewritten: use `lte-prep --recognise` or `lte-prep solve`",
                );
            }
            self.out.extend_from_slice(command.bytes());
            self.stack.apply(command);
            return Ok(());
        }
        if uses_assertions(&command) || kind == Kind::Unsupported {
            self.provide_for(command.text());
        }
        if uses_assertions(&command) || (kind == Kind::Exit && !self.has_checked) {
            self.write_axioms(&command)?;
        }
        self.out.extend_from_slice(command.lead());
        let was_printing = self.stack.print_success;
        let is_applied = self.stack.apply(command.clone());
        match kind {
            Kind::Assert | Kind::Declare => self.write_entry()?,
            Kind::SetLogic => {
                let wider = self.stack.logic.as_ref().and_then(Logic::with_functions);
                let wider = wider.filter(|_| (self.has_marks || self.is_early) && self.options.emit != Emit::Purified);
                let start = self.out.len();
                self.out.extend(
                    wider.map_or(command.text().to_vec(), |logic| format!("(set-logic {})", logic.0).into_bytes()),
                );
                self.logic_at = Some(start..self.out.len());
            }
            Kind::Other if command.head() == b"get-assertions" && self.options.target == Dialect::Z3 => {
                let texts: Vec<_> =
                    self.stack.assertions().map(|(entry, _)| to_text(entry.command.arg(0)).into_owned()).collect();
                self.out.extend_from_slice(&to_bytes(&format!(
                    "(echo {})",
                    quote_string(&format!("({})", texts.join("\n ")))
                )));
            }
            Kind::Check => self.out.extend_from_slice(&strip(command.text(), Strip::Marks)),
            _ => self.out.extend_from_slice(command.text()),
        }
        if matches!(kind, Kind::Reset | Kind::ResetAssertions) {
            self.sent = Sent::default();
            self.has_options &= kind != Kind::Reset;
            self.has_reset |= kind == Kind::Reset;
            // The solver may keep our declarations, so their names are not used again.
            self.stack.terms().forget_auxiliaries();
        }
        // Switching `success` on again prints one, which stands for the command's own.
        if self.is_muted && is_applied && !matches!(kind, Kind::Check | Kind::Other | Kind::Exit) {
            self.is_muted = false;
            if was_printing && self.stack.print_success && command.arg(0) != b":print-success" {
                self.out.extend_from_slice(b"(set-option :print-success true)");
            }
        } else if self.is_muted && kind == Kind::Exit {
            let exit = self.out.split_off(self.out.len() - command.text().len());
            self.out.extend_from_slice(b"(set-option :print-success true)(set-option :print-success false)");
            self.out.extend(exit);
        }
        Ok(())
    }

    /// Sets the options that the target needs, before the first command after which it takes none.
    fn prepare_solver(&mut self, command: &Command) {
        let is_quantified = match command.kind {
            Kind::SetLogic => Logic(to_text(command.arg(0)).into_owned()).allows_quantifiers(),
            Kind::Assert | Kind::Declare | Kind::Push => self.stack.logic.is_none(),
            _ => false,
        };
        let options = match (self.options.target, self.options.guards) {
            (Dialect::Cvc5, false) => "(set-option :user-pat strict)",
            (target, _) => target.guard_options(),
        };
        if is_quantified && !self.has_options && !options.is_empty() && (self.has_marks || self.is_early) {
            self.has_options = true;
            self.write_own(options);
            self.out.push(b'\n');
        }
    }
}

/// Whether a command's answer may depend on the assertions, as that of a solver's own check or tactic does.
fn uses_assertions(command: &Command) -> bool {
    let is_passive = matches!(command.head(), b"echo" | b"eval" | b"simplify" | b"display" | b"labels" | b"help")
        || (command.head().starts_with(b"get-")
            && !matches!(command.head(), b"get-consequences" | b"get-abduct" | b"get-interpolant" | b"get-qe"));
    command.kind == Kind::Check || (command.kind == Kind::Other && !is_passive)
}
