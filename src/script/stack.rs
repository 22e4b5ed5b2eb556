//! The commands in scope. They are kept as text, and read only when their meaning is needed.

use super::source::Event;
use super::{Notes, ScriptError, Setting, Settings, Source};
use crate::engine::Scope;
use crate::extension::Assertion;
use crate::gate::{Statement, Text};
use crate::smtlib::token::{Tokens, members, unquote};
use crate::smtlib::{
    Command, Kind, Logic, Meaning, Piece, ReadError, Reader, has_marks, has_quantifier, parse, to_text,
};
use crate::term::{Fun, Term, Terms};
use memchr::memmem;
use rustc_hash::FxHashSet;
use std::sync::{Arc, LazyLock};

static CLOSURE: LazyLock<memmem::Finder> = LazyLock::new(|| memmem::Finder::new("transitive-closure"));

#[derive(Debug)]
pub enum State {
    Unread,
    Assertion(Arc<Assertion>),
    Symbol(Fun),
    Datatypes,
    /// The axioms of functions that are recursive, or too large to expand.
    Definitions(Vec<Arc<Assertion>>),
    Nothing,
    Unreadable(Box<ReadError>),
}

pub struct Entry {
    pub command: Command,
    /// The command's position in the script.
    pub serial: usize,
    pub state: State,
    /// Whether its text has a mark, or a quantifier that counts as marked.
    pub is_marked: bool,
    pub is_quantified: bool,
    /// Whether the solver answered it with an error.
    pub is_rejected: bool,
    /// The signature before it was read.
    point: u32,
}

/// Counts over the entries.
#[derive(Clone, Copy, Debug, Default)]
pub struct Census {
    pub marked: usize,
    pub quantified: usize,
    pub with_psi: usize,
    pub unsupported: usize,
    pub recursive: usize,
    /// Commands with z3's `transitive-closure`.
    pub closures: usize,
}

pub struct Stack {
    pub reader: Reader,
    pub entries: Vec<Entry>,
    /// How many entries have been read.
    read: usize,
    /// For each `push`: the index of its entry, and how many of its scopes are open.
    frames: Vec<(usize, usize)>,
    pub census: Census,
    pub settings: Settings,
    /// Whether a command has come after which a solver refuses `:global-declarations`.
    has_begun: bool,
    pub logic: Option<Logic>,
    pub print_success: bool,
    pub global_declarations: bool,
    /// z3 keeps its scopes and declarations through `reset-assertions`, and its options through `reset`.
    pub follows_z3: bool,
    /// Whether a marked command that cannot be read is left to the solver, like any other.
    pub is_lenient: bool,
    /// Whether a solver has the same commands, and rejects those that are at fault.
    pub is_judged: bool,
    assume_local: bool,
    /// The number of commands so far.
    pub serial: usize,
    /// How many entries the solver has rejected so far.
    rejections: usize,
}

impl Census {
    fn count(&mut self, entry: &Entry, change: fn(usize, usize) -> usize) {
        self.marked = change(self.marked, entry.is_marked.into());
        self.quantified = change(self.quantified, entry.is_quantified.into());
        self.with_psi =
            change(self.with_psi, (entry.is_marked && memmem::find(entry.command.text(), b":psi").is_some()).into());
        let is_recursive = entry.command.kind == Kind::Declare && entry.command.head().ends_with(b"-rec");
        self.recursive = change(self.recursive, is_recursive.into());
        self.closures = change(self.closures, CLOSURE.find(entry.command.text()).is_some().into());
        self.unsupported = change(self.unsupported, (entry.command.kind == Kind::Unsupported).into());
    }
}

impl Entry {
    /// The name of an assertion of the form `(assert (! ... :named n))`, as it is written.
    pub fn name(&self) -> Option<&[u8]> {
        memmem::find(self.command.text(), b":named")?;
        let mut parts = members(self.command.arg(0));
        while parts.first() == Some(&&b"!"[..]) {
            if let Some(pair) = parts.windows(2).find(|pair| pair[0] == b":named") {
                return Some(pair[1]);
            }
            parts = members(parts.get(1)?);
        }
        None
    }
}

impl Stack {
    pub fn new(terms: Arc<Terms>, assume_local: bool) -> Stack {
        Stack {
            reader: Reader::new(terms),
            entries: Vec::new(),
            read: 0,
            frames: Vec::new(),
            census: Census::default(),
            settings: Settings::default(),
            has_begun: false,
            logic: None,
            print_success: false,
            global_declarations: false,
            follows_z3: true,
            is_lenient: false,
            is_judged: false,
            assume_local,
            serial: 0,
            rejections: 0,
        }
    }

    pub fn terms(&self) -> &Arc<Terms> {
        &self.reader.terms
    }

    /// Goes back to the options of the solver's command line.
    pub fn follow_flags(&mut self) {
        self.print_success = self.settings.is_set("print-success") || self.settings.is_set("smtlib2-compliant");
        self.global_declarations = false;
    }

    /// Applies a `set-option` that the solver is known to have accepted.
    pub fn accept_option(&mut self, command: Command) {
        self.serial += 1;
        let is_on = match &*Setting::of(&command).value {
            "true" => Some(true),
            "false" => Some(false),
            _ => None,
        };
        match (command.arg(0), is_on) {
            (b":print-success", Some(is_on)) => self.print_success = is_on,
            (b":global-declarations" | b":global-decls", Some(is_on)) => self.global_declarations = is_on,
            _ => {}
        }
        self.settings.add(command, self.serial);
    }

    /// Applies a command. Returns false for a `push` or `pop` that a solver rejects.
    pub fn apply(&mut self, command: Command) -> bool {
        self.serial += 1;
        self.has_begun |= matches!(command.kind, Kind::Assert | Kind::Push | Kind::Check)
            || (command.kind == Kind::Declare && self.follows_z3);
        match command.kind {
            Kind::Assert | Kind::Declare | Kind::Unsupported => self.add(command),
            Kind::Push => {
                let Some(count) = command.count() else { return false };
                if count > 0 {
                    self.frames.push((self.entries.len(), count));
                    self.add(command);
                }
            }
            Kind::Pop => return command.count().is_some_and(|count| self.pop(count)),
            Kind::SetLogic if self.logic.is_none() => {
                let logic = Logic(to_text(unquote(command.arg(0))).into_owned());
                self.reader.real_numerals = logic.has_only_reals();
                self.logic = Some(logic);
                self.settings.add(command, self.serial);
            }
            Kind::SetOption
                if self.has_begun && matches!(command.arg(0), b":global-declarations" | b":global-decls") => {}
            Kind::SetOption => self.accept_option(command),
            Kind::ResetAssertions if self.follows_z3 => {
                self.unread_from(0);
                (self.frames, self.census) = (Vec::new(), Census::default());
                for entry in
                    std::mem::take(&mut self.entries).into_iter().filter(|entry| entry.command.kind != Kind::Assert)
                {
                    let count = entry.command.count().filter(|_| entry.command.kind == Kind::Push);
                    self.frames.extend(count.map(|count| (self.entries.len(), count)));
                    self.append(Entry { state: State::Unread, ..entry });
                }
            }
            Kind::ResetAssertions => {
                self.pop(self.frames.iter().fold(0, |sum, &(_, count)| sum.saturating_add(count)));
                self.truncate(0, self.global_declarations);
            }
            Kind::Reset => {
                self.frames.clear();
                self.truncate(0, false);
                (self.logic, self.reader.real_numerals) = (None, false);
                // z3 keeps its options, and cvc5 does not.
                self.settings.reset(self.follows_z3);
                self.has_begun = false;
                if !self.follows_z3 {
                    self.follow_flags();
                }
            }
            _ => {}
        }
        true
    }

    /// Whether a command has a mark or counts as marked, and whether it has a quantifier.
    pub fn inspect(&self, command: &Command) -> (bool, bool) {
        let text = command.text();
        let is_quantified = has_quantifier(text);
        (has_marks(text) || (self.assume_local && is_quantified && command.kind != Kind::Unsupported), is_quantified)
    }

    fn add(&mut self, command: Command) {
        let (is_marked, is_quantified) = self.inspect(&command);
        self.append(Entry {
            command,
            serial: self.serial,
            state: State::Unread,
            is_marked,
            is_quantified,
            is_rejected: false,
            point: 0,
        });
    }

    fn append(&mut self, entry: Entry) {
        self.census.count(&entry, usize::wrapping_add);
        self.entries.push(entry);
    }

    fn pop(&mut self, mut count: usize) -> bool {
        if count > self.frames.iter().fold(0, |sum: usize, &(_, open)| sum.saturating_add(open)) {
            return false;
        }
        while count > 0
            && let Some((start, open)) = self.frames.pop()
        {
            let push =
                self.entries[start].command.with_text(format!("(push {})", open.saturating_sub(count)).as_bytes());
            self.truncate(start, self.global_declarations);
            if open > count {
                self.frames.push((self.entries.len(), open - count));
                self.add(push);
            }
            count = count.saturating_sub(open);
        }
        true
    }

    fn truncate(&mut self, length: usize, keep_declarations: bool) {
        self.unread_from(length);
        for entry in self.entries.split_off(length) {
            self.census.count(&entry, usize::wrapping_sub);
            if keep_declarations && entry.command.kind == Kind::Declare {
                self.append(Entry { state: State::Unread, ..entry });
            }
        }
    }

    /// Notes that the solver answered the command at this position with an error.
    pub fn reject(&mut self, serial: usize) {
        if self.settings.remove(serial).is_some_and(|command| command.kind == Kind::SetLogic) {
            (self.logic, self.reader.real_numerals) = (None, false);
        }
        let Some(index) = self.entries.iter().rposition(|entry| entry.serial == serial) else { return };
        self.entries[index].is_rejected = true;
        self.rejections += 1;
        if self.entries[index].command.kind == Kind::Declare {
            self.unread_from(index);
        }
    }

    /// Takes on the entries of another stack, and keeps what it has read of those that both have. This one can then
    /// be read on another thread while the other takes further commands.
    pub fn follow(&mut self, leader: &Stack) {
        // Entries only ever move down, so one that is still in its place has the same ones below it.
        let mut pairs = self.entries.iter().zip(&leader.entries);
        let mut common = pairs.rposition(|(own, other)| own.serial == other.serial).map_or(0, |last| last + 1);
        if std::mem::replace(&mut self.rejections, leader.rejections) != leader.rejections {
            common = (0..common)
                .find(|&at| self.entries[at].is_rejected != leader.entries[at].is_rejected)
                .unwrap_or(common);
        }
        if std::mem::replace(&mut self.reader.real_numerals, leader.reader.real_numerals) != leader.reader.real_numerals
        {
            common = 0;
        }
        self.truncate(common, false);
        for entry in &leader.entries[common..] {
            self.append(Entry { command: entry.command.clone(), state: State::Unread, ..*entry });
        }
        self.logic.clone_from(&leader.logic);
    }

    fn unread_from(&mut self, index: usize) {
        if index < self.read {
            self.reader.signature.rewind(self.entries[index].point);
            self.read = index;
        }
    }

    /// Reads the next entry, if there is one. A marked command that cannot be read is an error.
    pub fn read_next(&mut self, notes: &mut Notes) -> Result<bool, ScriptError> {
        let Some(entry) = self.entries.get_mut(self.read) else { return Ok(false) };
        self.read += 1;
        entry.point = self.reader.signature.point();
        self.reader.spot.command = entry.serial;
        self.reader.is_judged = self.is_judged && !entry.is_marked && !entry.is_quantified;
        entry.state = match entry.command.kind {
            Kind::Declare if entry.is_rejected => State::Nothing,
            Kind::Assert | Kind::Declare => match self.reader.command(&entry.command) {
                Ok(Meaning::Assertion(term)) => {
                    let assertion = Assertion::new(&self.reader.terms, term, self.assume_local);
                    State::Assertion(assertion.stated(Statement::Asserted(entry.serial)))
                }
                Ok(Meaning::Symbol(fun)) => State::Symbol(fun),
                Ok(Meaning::Datatypes) => State::Datatypes,
                Ok(Meaning::Definitions(axioms)) => {
                    let assertion = |(index, axiom): (usize, Term)| {
                        Assertion::new(&self.reader.terms, axiom, false).stated(Statement::Defined(entry.serial, index))
                    };
                    State::Definitions(axioms.into_iter().enumerate().map(assertion).collect())
                }
                Ok(Meaning::Name) => State::Nothing,
                Err(error) if entry.is_marked && !self.is_lenient => {
                    return Err(ScriptError::Input { line: error.line(&entry.command), cause: error.cause });
                }
                Err(error) => State::Unreadable(Box::new(error)),
            },
            _ => State::Nothing,
        };
        self.reader.is_judged = false;
        for warning in self.reader.warnings.drain(..).filter(|_| entry.is_marked) {
            notes(Some(warning.line(&entry.command)), &warning.cause);
        }
        Ok(true)
    }

    pub fn read_all(&mut self, notes: &mut Notes) -> Result<(), ScriptError> {
        while self.read_next(notes)? {}
        Ok(())
    }

    /// The uninterpreted symbols among the entries that have been read.
    pub fn declared(&self) -> Vec<Fun> {
        self.entries[..self.read]
            .iter()
            .filter_map(|entry| if let State::Symbol(fun) = entry.state { Some(fun) } else { None })
            .collect()
    }

    /// Reads a term in the current scope. Every entry has to be read first.
    pub fn term(&mut self, text: &[u8], line: u32) -> Result<Term, ReadError> {
        let point = self.reader.signature.point();
        let term = self.reader.closed_term(&parse(text)?, line);
        self.reader.signature.rewind(point);
        term
    }

    /// The entries that `scope` takes its assertions from, in that order.
    pub fn assertions(&self) -> impl Iterator<Item = (&Entry, &Arc<Assertion>)> {
        self.entries.iter().filter(|entry| !entry.is_rejected).filter_map(|entry| match &entry.state {
            State::Assertion(assertion) => Some((entry, assertion)),
            _ => None,
        })
    }

    /// What the user has written for a check, without the commands that the solver has rejected.
    pub fn text(&self, check: Option<&Command>) -> Text {
        let is_stated =
            |entry: &&Entry| matches!(entry.command.kind, Kind::Assert | Kind::Declare) && !entry.is_rejected;
        let assumed = check.into_iter().flat_map(assumptions).enumerate();
        Text {
            logic: self.logic.as_ref().map(|logic| logic.0.clone()),
            commands: self
                .entries
                .iter()
                .filter(is_stated)
                .map(|entry| (entry.serial, entry.command.clone()))
                .collect(),
            assumptions: assumed.map(|(index, text)| (assumption_serial(index), text.to_vec())).collect(),
            line: check.map_or(0, |check| check.line),
        }
    }

    /// The problem that a check poses: the assertions, its assumptions and the definitions. Every entry has to be read first.
    pub fn scope(&mut self, check: Option<&Command>) -> Scope {
        let mut scope = Scope {
            text: Arc::new(self.text(check)),
            assertions: self.assertions().map(|(_, assertion)| Arc::clone(assertion)).collect(),
            ..Scope::default()
        };
        for entry in &self.entries {
            let fault = match (&entry.state, entry.command.kind) {
                (State::Unreadable(error), Kind::Assert) => Some((error.line(&entry.command), error.cause.clone())),
                // A definition can contradict itself, so one that is not read is like an assertion that is not.
                (State::Unreadable(error), _) if entry.command.head().ends_with(b"-rec") => {
                    Some((error.line(&entry.command), error.cause.clone()))
                }
                (_, Kind::Assert) if entry.is_rejected => {
                    Some((entry.command.line, "the solver rejects it".to_owned()))
                }
                (_, Kind::Unsupported) => {
                    Some((entry.command.line, format!("`{}` is not supported", to_text(entry.command.head()))))
                }
                _ => None,
            };
            scope.unreadable = scope.unreadable.or(fault);
        }
        scope.declared = self.declared();
        let last = self.assertions().last().map_or(0, |(entry, _)| entry.serial);
        let push = self.entries.iter().rfind(|entry| entry.command.kind == Kind::Push && entry.serial < last);
        scope.below_push =
            self.assertions().filter(|(entry, _)| push.is_some_and(|push| entry.serial < push.serial)).count();

        let line = check.map_or(0, |check| check.line);
        for (index, text) in check.into_iter().flat_map(assumptions).enumerate() {
            self.reader.spot.command = assumption_serial(index);
            match self.term(text, line) {
                Ok(term) if self.terms().sort(term) == crate::term::Sort::BOOL => {
                    let assertion = Assertion::new(self.terms(), term, self.assume_local);
                    scope.assertions.push(assertion.stated(Statement::Asserted(assumption_serial(index))));
                }
                Ok(_) => scope.unreadable = Some((line, "an assumption is no formula".to_owned())),
                Err(error) => scope.unreadable = Some((line, error.cause)),
            }
        }
        scope.asserted = scope.assertions.len();
        for entry in &self.entries {
            if let State::Definitions(axioms) = &entry.state {
                scope.assertions.extend(axioms.iter().cloned());
            }
        }
        self.add_relations(&mut scope);
        scope
    }

    /// Adds the axioms of the built-in relations that the scope uses.
    fn add_relations(&mut self, scope: &mut Scope) {
        if self.reader.relations.is_empty() {
            return;
        }
        let terms = &self.reader.terms;
        let parts = terms.subterms(scope.assertions.iter().map(|assertion| assertion.original));
        let used: FxHashSet<Fun> = parts.into_iter().filter_map(|part| terms.uninterpreted(part)).collect();
        for relation in self.reader.relations.iter().filter(|relation| used.contains(&relation.fun)) {
            scope.assertions.extend(relation.axioms.iter().map(|&axiom| Arc::new(Assertion::new(terms, axiom, false))));
            if relation.closed.is_some() {
                let cause = "only a part of what a transitive closure means can be stated".to_owned();
                scope.unreadable.get_or_insert((relation.line, cause));
            }
        }
    }
}

/// The position that an assumption of a check counts as having. It is no command's.
fn assumption_serial(index: usize) -> usize {
    usize::MAX - index
}

/// The assumptions of `check-sat-assuming`, or of z3's `(check-sat a b)`.
pub fn assumptions(check: &Command) -> Vec<&[u8]> {
    let mut tokens = Tokens::new(check.text());
    match check.head() {
        _ if check.kind != Kind::Check => Vec::new(),
        b"check-sat" => {
            tokens.nth(1);
            std::iter::from_fn(|| tokens.expression()).map(|range| &check.text()[range]).collect()
        }
        _ => members(check.arg(0)),
    }
}

/// Reads a script up to its last check, or to its end if it has none, and returns the problem there.
pub fn load(source: Source, assume_local: bool, notes: &mut Notes) -> Result<(Stack, Scope), ScriptError> {
    let mut commands = Vec::new();
    source.each(&mut |event| match event {
        Event::Piece(Piece::Stray { line, cause, .. }) => Err(ScriptError::Input { line, cause }),
        Event::Piece(Piece::Command(command)) if command.kind == Kind::Exit => Ok(false),
        Event::Piece(Piece::Command(command)) => {
            commands.push(command);
            Ok(true)
        }
        _ => Ok(true),
    })?;
    let check =
        commands.iter().rposition(|command| command.kind == Kind::Check).and_then(|last| commands.drain(last..).next());
    let mut stack = Stack::new(Arc::default(), assume_local);
    for command in commands {
        stack.apply(command);
    }
    stack.read_all(notes)?;
    let scope = stack.scope(check.as_ref());
    Ok((stack, scope))
}
