//! Rewrites a script for a solver that somebody else starts.
//!
//! A command without a mark goes out as it came. A marked assertion leaves only its ground part in place. Its axioms
//! follow at each check, when the ground terms are known. What is sent for them follows from them, so it can stay.

use super::source::Event;
use super::stack::{Entry, State};
use super::{Notes, ScriptError, Source, Stack};
use crate::engine::Problem;
use crate::extension::{Assertion, Doubt, Scheme};
use crate::rewrite::{Form, Purifier, Rewriter, TooManyInstances, exposures};
use crate::smtlib::{Command, Features, Kind, Logic, Piece, Printer, Strip, quote_string, strip, to_bytes, to_text};
use crate::solver::Dialect;
use crate::term::{Fun, FunKind, OrderedSet, Sort, Term, Terms};
use memchr::memmem;
use rustc_hash::{FxHashMap, FxHashSet};
use std::io::Write;
use std::ops::ControlFlow;
use std::sync::Arc;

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
    out: Vec<u8>,
    /// Where the `set-logic` stands in `out`, as long as it can be changed.
    logic_at: Option<std::ops::Range<usize>>,
    /// Whether the held commands have a mark, or an earlier one had.
    has_marks: bool,
    has_options: bool,
    /// Whether the solver's `success` is switched off for our own commands.
    is_muted: bool,
    sent: Sent,
    features: Features,
    /// The assertions that were replaced, by their position in the script, and the constant that stands for a named one.
    replaced: FxHashMap<usize, Term>,
    /// Whether a replaced assertion had a `:named` in it.
    has_replaced_names: bool,
    warned: FxHashSet<(u32, String)>,
}

/// Our own declarations and formulas that the solver has, each with the last entry of the stack at that time.
#[derive(Default)]
struct Sent {
    funs: FxHashMap<Fun, Anchor>,
    formulas: FxHashMap<Term, Anchor>,
}

/// The depth of the stack's entries and the serial of the last one. What was sent then is gone once that entry is.
type Anchor = (usize, usize);

impl<'a> Filter<'a> {
    pub fn new(options: FilterOptions, sink: &'a mut dyn Write, notes: Notes) -> Filter<'a> {
        let mut stack = Stack::new(Arc::default(), options.assume_local);
        stack.reset_keeps_declarations = options.target == Dialect::Z3;
        Filter {
            options,
            sink,
            notes,
            stack,
            held: Vec::new(),
            out: Vec::new(),
            logic_at: None,
            has_marks: false,
            has_options: false,
            is_muted: false,
            sent: Sent::default(),
            features: Features::default(),
            replaced: FxHashMap::default(),
            has_replaced_names: false,
            warned: FxHashSet::default(),
        }
    }

    pub fn run(mut self, source: Source) -> Result<(), ScriptError> {
        let is_stream = source.is_stream();
        // The stack learns of `:print-success` only when the held commands are released.
        let mut prints_success = false;
        let (mut is_due, mut blank) = (false, Vec::new());
        source.each(&mut |event| {
            match event {
                Event::Waiting if is_stream && (std::mem::take(&mut is_due) || self.held.is_empty()) => {
                    self.release(false)?;
                    self.out.append(&mut blank);
                    self.flush()?;
                }
                Event::Waiting => {}
                Event::Piece(Piece::Stray { line, cause, .. }) => return Err(ScriptError::Input { line, cause }),
                Event::Piece(Piece::Blank(bytes)) => blank.extend(bytes),
                Event::Piece(Piece::End(rest)) => {
                    self.release(!is_stream)?;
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
        self.sink.write_all(&std::mem::take(&mut self.out)).and_then(|()| self.sink.flush()).map_err(ScriptError::Write)
    }

    /// Processes the held commands. `is_all` tells that no more will come.
    fn release(&mut self, is_all: bool) -> Result<(), ScriptError> {
        let held = std::mem::take(&mut self.held);
        let is_marked =
            |command: &Command| matches!(command.kind, Kind::Assert | Kind::Declare) && self.stack.inspect(command).0;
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
        let resets = held.iter().any(|command| command.kind == Kind::Reset);
        for command in held {
            self.process(command)?;
        }
        let is_purified = self.options.emit == Emit::Purified && !self.stack.print_success;
        if (is_all && !resets && self.has_marks) || (is_first && is_purified) {
            self.narrow_logic();
        }
        Ok(())
    }

    /// Names the logic that a form without quantifiers needs, so that a ground solver takes it.
    fn narrow_logic(&mut self) {
        let (Some(range), Some(logic)) = (self.logic_at.take(), &self.stack.logic) else { return };
        let is_ground = !crate::smtlib::has_quantifier(&self.out);
        if is_ground && matches!(self.options.emit, Emit::Eager | Emit::Purified) && !logic.0.contains("ALL") {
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
        self.prepare_solver(&command);
        let kind = command.kind;
        if !self.has_marks && kind != Kind::SetLogic {
            self.out.extend_from_slice(command.bytes());
            self.stack.apply(command);
            return Ok(());
        }
        if kind == Kind::Check {
            self.write_axioms(&command)?;
        }
        self.out.extend_from_slice(command.lead());
        let was_printing = self.stack.print_success;
        self.stack.apply(command.clone());
        match kind {
            Kind::Assert | Kind::Declare => self.write_entry()?,
            Kind::SetLogic => {
                let wider = self.stack.logic.as_ref().and_then(Logic::with_functions);
                let wider = wider.filter(|_| (self.has_marks || was_printing) && self.options.emit != Emit::Purified);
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
            _ => self.out.extend_from_slice(command.text()),
        }
        if matches!(kind, Kind::Reset | Kind::ResetAssertions) {
            self.sent = Sent::default();
            self.has_options &= kind != Kind::Reset;
            // The solver may keep our declarations, so their names are not used again.
            self.stack.terms().forget_auxiliaries();
        }
        // Switching `success` on again prints one, which stands for the command's own.
        if self.is_muted && !matches!(kind, Kind::Check | Kind::Other | Kind::Exit) {
            self.is_muted = false;
            if was_printing && command.arg(0) != b":print-success" {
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
        if is_quantified && !self.has_options && !options.is_empty() && (self.has_marks || self.stack.print_success) {
            self.has_options = true;
            self.write_own(options);
            self.out.push(b'\n');
        }
    }

    fn write_own(&mut self, text: &str) {
        if !self.out.ends_with(b"\n") {
            self.out.push(b'\n');
        }
        if self.stack.print_success && !std::mem::replace(&mut self.is_muted, true) {
            self.out.extend_from_slice(b"(set-option :print-success false)\n");
        }
        self.out.extend_from_slice(&to_bytes(text));
    }

    fn anchor(&self) -> Anchor {
        (self.stack.entries.len(), self.stack.entries.last().map_or(0, |entry| entry.serial))
    }

    fn is_live(&self, anchor: Option<&Anchor>) -> bool {
        anchor.is_some_and(|&(depth, serial)| {
            depth == 0 || self.stack.entries.get(depth - 1).is_some_and(|entry| entry.serial == serial)
        })
    }

    /// Declares the symbols in a formula that the solver lacks.
    fn declare(&mut self, terms: &Terms, formula: Term) {
        let (mut todo, mut seen) = (vec![formula], OrderedSet::default());
        while let Some(term) = todo.pop() {
            if seen.insert(term) {
                todo.extend(terms.args(term).iter().rev());
            }
        }
        for term in seen {
            self.features.functions |= terms.uninterpreted(term).is_some() && !terms.args(term).is_empty();
            let is_ours = |fun: &Fun| terms.fun(*fun).kind == FunKind::Fresh || self.withholds(terms, *fun);
            let Some(fun) = terms.uninterpreted(term).filter(is_ours) else { continue };
            let known = self.sent.funs.get(&fun);
            let is_known = self.is_live(known) || (known.is_some() && self.stack.global_declarations);
            if !is_known {
                self.write_own(&Printer::new(terms).declaration(fun));
                self.sent.funs.insert(fun, self.anchor());
            }
        }
    }

    /// In the purified form a function is declared only if it is still used.
    fn withholds(&self, terms: &Terms, fun: Fun) -> bool {
        self.options.emit == Emit::Purified && !terms.fun(fun).params.is_empty() && !self.has_verbatim()
    }

    fn has_verbatim(&self) -> bool {
        self.stack.entries.iter().any(|entry| matches!(entry.state, State::Verbatim | State::Unreadable(_)))
    }

    fn write_formula(&mut self, terms: &Terms, formula: Term) {
        if formula != Term::TRUE && !self.is_live(self.sent.formulas.get(&formula)) {
            self.declare(terms, formula);
            self.write_own(&format!("(assert {})", Printer::new(terms).term(formula)));
            self.sent.formulas.insert(formula, self.anchor());
        }
    }

    /// Writes the assertion or declaration that the stack has just taken.
    fn write_entry(&mut self) -> Result<(), ScriptError> {
        self.stack.read_all(&mut self.notes)?;
        let terms = Arc::clone(self.stack.terms());
        let Some(entry) = self.stack.entries.last() else { return Ok(()) };
        let is_purified = self.options.emit == Emit::Purified;
        let text = match &entry.state {
            State::Assertion(assertion) if is_purified || assertion.has_skolems || is_marked(&terms, assertion) => {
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
            State::Symbol(fun) if self.withholds(&terms, *fun) => self.placeholder(),
            State::Nothing
                if is_purified
                    && entry.command.head().starts_with(b"define-")
                    && entry.command.head() != b"define-sort"
                    && !self.has_verbatim() =>
            {
                self.placeholder()
            }
            _ => strip(entry.command.text(), if entry.is_marked { Strip::MarksAndPatterns } else { Strip::Marks })
                .into_owned(),
        };
        self.out.extend(text);
        Ok(())
    }

    /// What stands for a command that is left out: nothing, or a command that prints its `success`.
    fn placeholder(&self) -> Vec<u8> {
        if self.stack.print_success { b"(set-info :source |lte-prep|)".to_vec() } else { Vec::new() }
    }

    /// Whether a command may use a name from inside an assertion that was replaced.
    fn mentions_replaced(&self, entry: &Entry) -> bool {
        let words = crate::smtlib::token::Tokens::new(entry.command.text()).words();
        self.has_replaced_names
            && words.map(crate::smtlib::token::unquote).any(|word| {
                let meanings = self.stack.reader.signature.symbol(&to_text(word));
                meanings
                    .iter()
                    .any(|meaning| matches!(meaning, crate::term::Binding::Macro { params, .. } if params.is_empty()))
            })
    }

    /// A named assertion becomes a constant of that name, which implies each formula that is written for it later.
    /// So an unsat core has the name whenever the axioms take part.
    fn write_ground_part(&mut self, terms: &Terms, assertion: &Assertion, serial: usize, name: Option<String>) {
        let inside =
            self.stack.entries.last().is_some_and(|entry| memmem::find(entry.command.text(), b":named").is_some());
        self.has_replaced_names |= inside;
        let selector = name.as_ref().map_or(Term::TRUE, |_| terms.fresh_constant("named", Sort::BOOL));
        self.replaced.insert(serial, selector);
        let ground = if self.options.emit == Emit::Purified { Term::TRUE } else { assertion.ground };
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

    fn write_axioms(&mut self, check: &Command) -> Result<(), ScriptError> {
        self.stack.read_all(&mut self.notes)?;
        let terms = Arc::clone(self.stack.terms());
        let origins: Vec<usize> = self.stack.assertions().map(|(entry, _)| entry.serial).collect();
        if !origins.iter().any(|serial| self.replaced.contains_key(serial)) {
            return Ok(());
        }
        let problem = Problem::new(&terms, self.stack.scope(Some(check)))?;
        let too_many = |error: TooManyInstances| ScriptError::Input { line: check.line, cause: error.to_string() };
        let mut formulas = self.formulas(&problem, &origins).map_err(too_many)?;
        if self.options.emit == Emit::Purified {
            let mut purifier = Purifier::new(&terms, formulas.iter().copied());
            if problem.scope.unreadable.is_none() && problem.extension.hidden.is_none() {
                formulas = formulas.into_iter().map(|formula| purifier.apply(formula)).collect();
            }
            for (&constant, &term) in &purifier.definitions {
                if !self.is_live(terms.uninterpreted(constant).and_then(|fun| self.sent.funs.get(&fun))) {
                    self.declare(&terms, constant);
                    let meaning = Printer::new(&terms).term(term).replace(['\n', '\r'], " ");
                    self.out.extend_from_slice(&to_bytes(&format!(" ; {meaning}\n")));
                }
            }
            formulas.extend(purifier.congruence().map_err(too_many)?);
        }
        formulas.into_iter().for_each(|formula| self.write_formula(&terms, formula));
        Ok(())
    }

    /// Everything that the solver needs at a check, beyond the commands that went out in place.
    fn formulas(&mut self, problem: &Problem, origins: &[usize]) -> Result<Vec<Term>, TooManyInstances> {
        let (terms, extension) = (&*problem.terms, &problem.extension);
        let form = match self.options.emit {
            Emit::Patterns => Form::Patterns { guards: self.options.guards },
            Emit::Hybrid => Form::Hybrid,
            Emit::Eager | Emit::Purified => Form::Eager,
        };
        let unreadable = problem.scope.unreadable.as_ref().map(|(line, cause)| Doubt {
            cause: format!("the command at line {line} could not be read ({cause}), and may hide ground terms"),
            way_out: "correct it, or write it in standard SMT-LIB",
        });
        let exposed = exposures(terms, extension, unreadable);
        let selector = |origin: usize| origins.get(origin).and_then(|serial| self.replaced.get(serial)).copied();
        let rewriter = Rewriter::new(terms, extension, &problem.ground)
            .expanding_arrays(!self.options.target.ends_on_array_axioms());
        let confined =
            || extension.schemes.iter().zip(&exposed).filter(|(_, doubt)| doubt.is_none()).map(|(scheme, _)| scheme);
        rewriter.count(confined(), form)?;
        let mut formulas = Vec::new();
        for &(origin, formula) in &extension.ground {
            // An assertion that went out before the first mark has Skolem terms that the solver does not know by our names.
            let assertion = origin.map(|origin| (&problem.scope.assertions[origin], selector(origin)));
            formulas.push(match assertion {
                None => formula,
                Some((_, Some(selector))) if self.options.emit == Emit::Purified => terms.implies(selector, formula),
                Some((assertion, None)) if assertion.has_skolems => terms.implies(assertion.original, formula),
                _ => Term::TRUE,
            });
        }
        let mut warnings = Vec::new();
        for (scheme, doubt) in extension.schemes.iter().zip(&exposed) {
            let assertion = &problem.scope.assertions[scheme.origin];
            let Some(premise) = selector(scheme.origin).or(assertion.has_skolems.then_some(assertion.original)) else {
                continue;
            };
            let mut take = |formula: Term| {
                formulas.push(terms.implies(premise, formula));
                ControlFlow::<()>::Continue(())
            };
            let _ = if doubt.is_some() {
                take(scheme.axiom.formula(terms))
            } else {
                rewriter.formulas(scheme, form, &mut take)
            };
            warnings.extend(warning(scheme, doubt.as_ref()).map(|text| (scheme.axiom.line, text)));
        }
        if matches!(form, Form::Patterns { .. }) {
            formulas.extend(rewriter.dummies(confined()));
        }
        for (line, text) in warnings.into_iter().filter(|warning| self.warned.insert(warning.clone())) {
            (self.notes)(Some(line), &text);
        }
        Ok(formulas)
    }
}

fn is_marked(terms: &Terms, assertion: &Assertion) -> bool {
    terms.has_mark(assertion.original) || assertion.axioms.iter().any(|axiom| axiom.marked)
}

fn warning(scheme: &Scheme, doubt: Option<&Doubt>) -> Option<String> {
    match (doubt, scheme.axiom.replaced) {
        _ if !scheme.axiom.marked => None,
        (Some(doubt), _) => {
            Some(format!("this axiom is not local here, so it gets no guard: {}; {}", doubt.cause, doubt.way_out))
        }
        (None, Some(how)) => Some(format!("this axiom is not local as written, so an equivalent one is used: {how}")),
        (None, None) => None,
    }
}
