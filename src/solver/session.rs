//! A conversation with a solver in terms. Symbols are declared as they are first used.

use super::tables::{self, Interpretation};
use super::values::Values;
use super::{Dialect, Process, Program, Responses, SolverError, Task};
use crate::smtlib::token::{Tokens, members};
use crate::smtlib::{Features, Printer, Style, to_bytes, to_text};
use crate::term::{Fun, FunKind, Op, OrderedSet, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::Duration;

/// The longest response that is read.
const MAX_RESPONSE: usize = 1 << 28;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    Sat,
    Unsat,
    Unknown,
}

/// The script's own declarations. They are needed, and with them the script's names, only where it has a
/// datatype or a definition that is not expanded.
pub type Preamble = Option<Arc<[u8]>>;

pub struct Session {
    terms: Arc<Terms>,
    program: Program,
    process: Process,
    output: Receiver<Vec<u8>>,
    responses: Responses,
    style: Style,
    queued: Vec<u8>,
    visited: OrderedSet<Term>,
    /// The declared symbols, by number.
    funs: FxHashMap<u32, Fun>,
    /// Whether the problem's models are plain tables.
    has_tables: bool,
    sorts: FxHashSet<Sort>,
    values: Values,
    broken: bool,
    pub task: Arc<Task>,
    /// The task's time at which a question is given up.
    pub deadline: Option<Duration>,
}

type Reply<T> = Result<T, SolverError>;

impl Session {
    pub fn start(terms: &Arc<Terms>, program: &Program, task: &Arc<Task>) -> Reply<Session> {
        task.checkpoint()?;
        let (sender, output) = sync_channel(64);
        let on_output = move |chunk: &[u8]| drop(sender.send(chunk.to_vec()));
        Ok(Session {
            terms: Arc::clone(terms),
            program: program.clone(),
            process: Process::spawn(program, program.dialect.interactive_flags(), on_output, None)?,
            output,
            responses: Responses::default(),
            style: Style::Numbered,
            queued: Vec::new(),
            visited: OrderedSet::default(),
            funs: FxHashMap::default(),
            has_tables: false,
            sorts: FxHashSet::default(),
            values: Values::new(Arc::clone(terms)),
            broken: false,
            task: Arc::clone(task),
            deadline: None,
        })
    }

    pub fn dialect(&self) -> Dialect {
        self.program.dialect
    }

    /// Whether the process can still be asked.
    pub fn is_usable(&self) -> bool {
        !self.broken
    }

    /// Starts a problem, in a new session or after an earlier problem.
    pub fn begin(&mut self, features: Features, preamble: &Preamble, options: &str) {
        if !self.visited.is_empty() {
            self.command("(reset)");
        }
        self.visited = OrderedSet::from_iter([Term::TRUE]);
        self.funs.clear();
        self.sorts.clear();
        self.values = Values::new(Arc::clone(&self.terms));
        self.style = if preamble.is_some() { Style::User } else { Style::Numbered };
        self.command("(set-option :produce-models true)(set-option :global-declarations true)");
        self.command(options);
        if features.quantifiers {
            self.command(self.dialect().guard_options());
        }
        let features = Features { other: features.other || preamble.is_some(), ..features };
        let is_plain =
            !(features.quantifiers || features.arrays || features.bit_vectors || features.nonlinear || features.other);
        self.has_tables = is_plain && self.dialect() == Dialect::Z3;
        if self.has_tables {
            self.command(tables::OPTION);
        }
        self.command(&format!("(set-logic {})", features.logic().0));
        self.queued.extend_from_slice(preamble.as_deref().unwrap_or_default());
    }

    /// Queues a command that has no response.
    pub fn command(&mut self, text: &str) {
        self.queued.extend_from_slice(&to_bytes(text));
        self.queued.push(b'\n');
    }

    pub fn assert(&mut self, formula: Term) {
        if formula != Term::TRUE {
            let text = self.text(formula);
            self.command(&format!("(assert {text})"));
        }
    }

    /// The term as the solver reads it, with its symbols declared.
    pub fn text(&mut self, term: Term) -> String {
        let terms = Arc::clone(&self.terms);
        self.declare(&terms, term);
        Printer::with_style(&terms, self.style).term(term)
    }

    fn declare(&mut self, terms: &Terms, root: Term) {
        let printer = Printer::with_style(terms, self.style);
        let mut todo = vec![root];
        while let Some(term) = todo.pop() {
            if !self.visited.insert(term) {
                continue;
            }
            todo.extend(terms.args(term).iter().filter(|&&arg| !matches!(terms.op(arg), Op::Local | Op::Psi(_))).rev());
            self.declare_sort(&printer, terms.sort(term));
            match (terms.op(term), terms.uninterpreted(term)) {
                (Op::Element(_), _) => {
                    let name = Printer::new(terms).term(term);
                    self.command(&format!("(declare-fun {name} () {})", printer.sort(terms.sort(term))));
                }
                (_, Some(fun)) if self.style == Style::User && terms.fun(fun).kind == FunKind::Declared => {}
                (_, Some(fun)) if self.funs.insert(fun.index(), fun).is_none() => {
                    terms.fun(fun).params.iter().for_each(|&sort| self.declare_sort(&printer, sort));
                    self.command(&printer.declaration(fun));
                }
                _ => {}
            }
        }
    }

    fn declare_sort(&mut self, printer: &Printer, sort: Sort) {
        if self.style == Style::Numbered && self.sorts.insert(sort) {
            if self.terms.is_declared(sort) {
                self.command(&format!("(declare-sort {} 0)", printer.sort(sort)));
            } else {
                for part in self.terms.sort_args(sort) {
                    crate::term::deep(|| self.declare_sort(printer, part));
                }
            }
        }
    }

    pub fn check(&mut self, assumptions: &[Term]) -> Reply<Answer> {
        let literals: Vec<String> = assumptions.iter().map(|&literal| self.text(literal)).collect();
        let question = if literals.is_empty() {
            "(check-sat)".to_owned()
        } else {
            format!("(check-sat-assuming ({}))", literals.join(" "))
        };
        let response = self.ask(&question)?;
        match response.trim_ascii() {
            b"sat" => Ok(Answer::Sat),
            b"unsat" => Ok(Answer::Unsat),
            b"unknown" => Ok(Answer::Unknown),
            _ => Err(self.garbage(&response)),
        }
    }

    /// The assumptions that the last `unsat` needed. It takes the option `:produce-unsat-assumptions`.
    pub fn core(&mut self, assumptions: &[Term]) -> Reply<Vec<Term>> {
        let response = self.ask("(get-unsat-assumptions)")?;
        let needed: FxHashSet<&[u8]> = members(&response).into_iter().collect();
        Ok(assumptions.iter().copied().filter(|&literal| needed.contains(self.text(literal).as_bytes())).collect())
    }

    /// The values of ground terms in the last model.
    pub fn values(&mut self, asked: &[Term]) -> Reply<Vec<Term>> {
        if asked.is_empty() {
            return Ok(Vec::new());
        }
        let terms = Arc::clone(&self.terms);
        asked.iter().for_each(|&term| self.declare(&terms, term));
        let mut printer = Printer::with_style(&terms, self.style);
        let mut question = "(get-value (".to_owned();
        for &term in asked {
            question.push_str(&printer.term(term));
            question.push(' ');
        }
        question.push_str("))");
        let response = self.ask(&question)?;
        let mut tokens = Tokens::new(&response);
        tokens.next();
        let mut value_of = |term: Term| {
            tokens.next().and_then(|_| tokens.expression())?;
            let value = tokens.expression()?;
            tokens.next().map(|_| self.values.read(&response[value], terms.sort(term)))
        };
        let values: Option<Vec<Term>> = asked.iter().map(|&term| value_of(term)).collect();
        values.ok_or_else(|| self.garbage(&response))
    }

    /// The last model as a whole, where that is quicker to get than its values.
    pub fn tables(&mut self) -> Reply<Option<FxHashMap<Fun, Interpretation>>> {
        if !self.has_tables {
            return Ok(None);
        }
        let response = self.ask("(get-model)")?;
        let symbol =
            |name: &[u8]| self.funs.get(&str::from_utf8(name.strip_prefix(b"f")?).ok()?.parse().ok()?).copied();
        Ok(tables::parse(&self.terms, &response, &symbol, &mut self.values))
    }

    /// Declares the symbols of terms whose values will be asked for. A declaration after a check may discard the model.
    pub fn introduce(&mut self, term: Term) {
        self.declare(&Arc::clone(&self.terms), term);
    }

    fn garbage(&mut self, response: &[u8]) -> SolverError {
        self.broken = true;
        self.process.garbage(response)
    }

    /// Sends the queued commands and a question, and waits for the response.
    pub fn ask(&mut self, question: &str) -> Reply<Vec<u8>> {
        self.task.checkpoint()?;
        self.command(question);
        self.task.begin_wait(self.process.id());
        self.process.send(std::mem::take(&mut self.queued));
        let response = self.receive();
        let cancelled = self.task.end_wait();
        let response = match response {
            _ if cancelled => Err(SolverError::Cancelled),
            Ok(Some(response)) => Ok(response),
            Ok(None) => Err(self.process.failure()),
            Err(error) => Err(error),
        };
        if response.is_err() {
            self.broken = true;
            self.process.kill();
        }
        response
    }

    /// The next response, or nothing if the output has ended.
    fn receive(&mut self) -> Reply<Option<Vec<u8>>> {
        let mut skipped = 0;
        loop {
            while let Some(response) = self.responses.next() {
                let parts = if response.starts_with(b"(error") { members(&response) } else { Vec::new() };
                match (response.trim_ascii(), &parts[..]) {
                    (_, [_, message, ..]) => {
                        let message = to_text(message).trim_matches('"').lines().next().unwrap_or_default().to_owned();
                        return Err(SolverError::Rejected(format!("{} says: {message}", self.dialect().name())));
                    }
                    // An option that this version lacks.
                    ([] | b"unsupported" | [b';', ..], _) if skipped < 100 => skipped += 1,
                    _ => return Ok(Some(response)),
                }
            }
            if self.responses.pending().len() > MAX_RESPONSE {
                return Err(self.process.garbage(self.responses.pending()));
            }
            let left = self.deadline.map_or(Duration::MAX, |deadline| deadline.saturating_sub(self.task.used()));
            if left.is_zero() {
                return Err(SolverError::OutOfTime);
            }
            match self.output.recv_timeout(left.clamp(Duration::from_millis(5), Duration::from_secs(60))) {
                Ok(chunk) if !chunk.is_empty() => self.responses.feed(&chunk),
                Err(RecvTimeoutError::Timeout) => {}
                _ => return Ok(None),
            }
        }
    }
}
