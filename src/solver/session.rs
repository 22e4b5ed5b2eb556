//! A conversation with a solver in terms. Symbols are declared as they are first used.

use super::tables::{self, Interpretation};
use super::values::Values;
use super::work::{self, Backstop};
use super::{Dialect, Pipes, Process, Program, Received, Responses, SolverError, Task, Work};
use crate::smtlib::token::{Tokens, members};
use crate::smtlib::{Declarations, Features, Printer, Style, to_bytes, to_text};
use crate::term::{Domains, Fun, Op, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;
use std::time::Duration;

/// The longest response that is read.
const MAX_RESPONSE: usize = 1 << 28;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    Sat,
    Unsat,
    Unknown,
}

pub struct Session {
    terms: Arc<Terms>,
    program: Program,
    process: Process,
    pipes: Pipes,
    responses: Responses,
    queued: Vec<u8>,
    declarations: Declarations,
    has_begun: bool,
    /// Whether the problem's models are plain tables.
    has_tables: bool,
    values: Values,
    broken: bool,
    pub task: Arc<Task>,
    /// The task's time at which a question is given up. It is for a limit that the user has set.
    pub deadline: Option<Duration>,
    /// The work that the solver has reported since its last `reset`.
    metered: Work,
}

type Reply<T> = Result<T, SolverError>;

impl Session {
    pub fn start(terms: &Arc<Terms>, program: &Program, task: &Arc<Task>) -> Reply<Session> {
        task.checkpoint()?;
        let (process, pipes) = Process::spawn(program, program.dialect.interactive_flags())?;
        task.spend(work::START);
        Ok(Session {
            terms: Arc::clone(terms),
            program: program.clone(),
            process,
            pipes,
            responses: Responses::default(),
            queued: Vec::new(),
            declarations: Declarations::default(),
            has_begun: false,
            has_tables: false,
            values: Values::new(Arc::clone(terms), Domains::default()),
            broken: false,
            task: Arc::clone(task),
            deadline: None,
            metered: 0,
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
    pub fn begin(&mut self, features: Features, options: &str) {
        if std::mem::replace(&mut self.has_begun, true) {
            self.reset();
        }
        self.forget(None);
        self.command("(set-option :produce-models true)");
        self.command(options);
        if features.arrays || features.other {
            self.command(self.dialect().constant_array_option());
        }
        if features.quantifiers {
            self.command(self.dialect().guard_options());
        }

        let is_plain =
            !(features.quantifiers || features.arrays || features.bit_vectors || features.nonlinear || features.other);
        self.has_tables = is_plain && self.dialect() == Dialect::Z3;
        if self.has_tables {
            self.command(tables::OPTION);
        }
        let mut logic = features.logic().0;
        if self.dialect() == Dialect::Yices && features.nonlinear && logic == "ALL" {
            // Under `ALL`, Yices takes linear arithmetic only.
            logic = if features.arrays { "QF_AUFNIRA" } else { "QF_UFNIRA" }.to_owned();
        }
        self.command(&format!("(set-logic {logic})"));
    }

    /// Makes the solver forget all commands.
    pub fn reset(&mut self) {
        self.command("(reset)");
        self.metered = 0;
    }

    /// Notes that the solver has no declaration. With `domains`, uninterpreted sorts are declared as those from now on.
    pub fn forget(&mut self, domains: Option<Domains>) {
        self.values = Values::new(Arc::clone(&self.terms), domains.clone().unwrap_or_default());
        self.declarations = Declarations::over(domains);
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
        self.introduce(term);
        Printer::with_style(&self.terms, Style::Numbered).term(term)
    }

    pub fn check(&mut self, assumptions: &[Term]) -> Reply<Answer> {
        self.check_within(assumptions, None)
    }

    /// `check`, held to a budget as in `decide`.
    pub fn check_within(&mut self, assumptions: &[Term], budget: Option<Work>) -> Reply<Answer> {
        let literals: Vec<String> = assumptions.iter().map(|&literal| self.text(literal)).collect();
        let question = if literals.is_empty() {
            "(check-sat)".to_owned()
        } else {
            format!("(check-sat-assuming ({}))", literals.join(" "))
        };
        self.decide(&question, budget)
    }

    /// Asks a `check-sat` that is given as text, and charges the task with the solver's work. If `budget` or the task's
    /// own does not suffice, the error is `OutOfWork`, and the session may no longer be usable.
    pub fn decide(&mut self, question: &str, budget: Option<Work>) -> Reply<Answer> {
        self.task.checkpoint()?;
        let dialect = self.dialect();
        let budget = [budget, self.task.work_left()].into_iter().flatten().min();
        let backstop = budget.map(|budget| {
            Backstop::new(
                dialect,
                self.process.id(),
                budget.saturating_add(work::of_text(self.queued.len())),
                self.task.used(),
            )
        });
        if budget.is_some() {
            self.command(&dialect.budget_option(budget));
        }
        self.command(question);
        self.command(dialect.meter_question().unwrap_or_default());
        if budget.is_some() {
            self.command(&dialect.budget_option(None));
        }
        let replied = self.exchange(|session| session.receive_answer(backstop));
        let spent = match &replied {
            Ok((_, work)) => *work,
            Err(SolverError::OutOfWork) => budget.unwrap_or_default(),
            Err(_) => 0,
        };
        self.task.spend(spent);
        match (replied?.0, budget) {
            // cvc5 counts in larger units, so its limit is a little lower.
            (Answer::Unknown, Some(budget)) if spent + work::QUESTION >= budget => Err(SolverError::OutOfWork),
            (answer, _) => Ok(answer),
        }
    }

    /// The answer to a check, and the work that the solver reports for it.
    fn receive_answer(&mut self, backstop: Option<Backstop>) -> Reply<(Answer, Work)> {
        let response = self.receive(backstop)?;
        let answer = match response.trim_ascii() {
            b"sat" => Answer::Sat,
            b"unsat" => Answer::Unsat,
            b"unknown" => Answer::Unknown,
            _ => return Err(self.garbage(&response)),
        };
        let before = self.metered;
        if self.dialect().meter_question().is_some() {
            let reading = self.next_response(&mut None)?;
            self.metered = self.dialect().read_meter(&reading).unwrap_or(before);
        }
        Ok((answer, self.metered.saturating_sub(before)))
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
        asked.iter().for_each(|&term| self.introduce(term));
        let mut printer = Printer::with_style(&terms, Style::Numbered);
        let mut question = "(get-value (".to_owned();
        for &term in asked {
            question.push_str(&printer.term(term));
            question.push(' ');
        }
        question.push_str("))");
        let response = self.ask(&question)?;
        let (is_yices, mut is_rounded) = (self.dialect() == Dialect::Yices, false);
        let mut tokens = Tokens::new(&response);
        tokens.next();
        let mut value_of = |term: Term| {
            tokens.next().and_then(|_| tokens.expression())?;
            let value = tokens.expression()?;
            // Yices writes a rational as a fraction.
            is_rounded |= is_yices && response[value.clone()].contains(&b'.');
            tokens.next().map(|_| self.values.read(&response[value], terms.sort(term)))
        };
        let values: Option<Vec<Term>> = asked.iter().map(|&term| value_of(term)).collect();
        let mut values = values.ok_or_else(|| self.garbage(&response))?;
        if is_rounded {
            return Err(SolverError::Rejected("yices gives an irrational value only as a rounded decimal".to_owned()));
        }
        let is_named =
            |value: &Term| matches!(terms.op(*value), Op::Opaque(name) if terms.text(name).starts_with("@fun_"));
        if is_yices && values.iter().any(is_named) {
            // Yices gives an array a name, which only its model explains.
            let model = self.ask_all("(get-model)")?;
            for value in values.iter_mut().filter(|value| is_named(value)) {
                *value = self.values.read_named_array(&model, *value).unwrap_or(*value);
            }
        }
        Ok(values)
    }

    /// The responses to a question that has any number of them.
    fn ask_all(&mut self, question: &str) -> Reply<Vec<Vec<u8>>> {
        let mut responses = vec![self.ask(&format!("{question}(echo \"end\")"))?];
        while responses.last().is_some_and(|last| last.trim_ascii() != b"end") {
            responses.push(self.ask("")?);
        }
        Ok(responses)
    }

    /// The last model as a whole, where that is quicker to get than its values.
    pub fn tables(&mut self) -> Reply<Option<FxHashMap<Fun, Interpretation>>> {
        if !self.has_tables {
            return Ok(None);
        }
        let response = self.ask("(get-model)")?;
        let symbol =
            |name: &[u8]| self.declarations.symbol(str::from_utf8(name.strip_prefix(b"f")?).ok()?.parse().ok()?);
        Ok(tables::parse(&self.terms, &response, &symbol, &mut self.values))
    }

    /// Declares the symbols of terms whose values will be asked for. A declaration after a check may discard the model.
    pub fn introduce(&mut self, term: Term) {
        let mut text = String::new();
        self.declarations.add(&self.terms, &mut Printer::with_style(&self.terms, Style::Numbered), term, &mut text);
        self.queued.extend_from_slice(text.as_bytes());
    }

    fn garbage(&mut self, response: &[u8]) -> SolverError {
        self.broken = true;
        self.process.garbage(response)
    }

    /// Sends the queued commands and a question, and waits for the response.
    pub fn ask(&mut self, question: &str) -> Reply<Vec<u8>> {
        self.task.checkpoint()?;
        self.command(question);
        self.exchange(|session| session.receive(None))
    }

    /// Sends the queued commands, and waits in `receive`. After an error the session is not usable.
    fn exchange<T>(&mut self, receive: impl FnOnce(&mut Session) -> Reply<T>) -> Reply<T> {
        self.task.spend(work::QUESTION + work::of_text(self.queued.len()));
        self.task.begin_wait(self.process.id());
        self.pipes.send(std::mem::take(&mut self.queued));
        let received = receive(self);
        let reply = if self.task.end_wait() { Err(SolverError::Cancelled) } else { received };
        if reply.is_err() {
            self.broken = true;
            self.process.kill();
        }
        reply
    }

    /// The next response to a question.
    fn receive(&mut self, mut backstop: Option<Backstop>) -> Reply<Vec<u8>> {
        let mut skipped = 0;
        loop {
            let response = self.next_response(&mut backstop)?;
            let parts = if response.starts_with(b"(error") { members(&response) } else { Vec::new() };
            match (response.trim_ascii(), &parts[..]) {
                (_, [_, message, ..]) => {
                    let message = to_text(message).trim_matches('"').lines().next().unwrap_or_default().to_owned();
                    return Err(SolverError::Rejected(format!("{} says: {message}", self.dialect().name())));
                }
                // An option that this version lacks.
                ([] | b"unsupported" | [b';', ..], _) if skipped < 100 => skipped += 1,
                _ => {
                    self.task.spend(work::of_text(response.len()));
                    return Ok(response);
                }
            }
        }
    }

    /// Whatever the solver prints next.
    fn next_response(&mut self, backstop: &mut Option<Backstop>) -> Reply<Vec<u8>> {
        loop {
            if let Some(response) = self.responses.next() {
                return Ok(response);
            }
            if self.responses.pending().len() > MAX_RESPONSE {
                return Err(self.process.garbage(self.responses.pending()));
            }
            let now = self.task.used();
            let mut left = self.deadline.map_or(Duration::MAX, |deadline| deadline.saturating_sub(now));
            if left.is_zero() {
                return Err(SolverError::OutOfTime);
            }
            if let Some(backstop) = backstop {
                if backstop.is_reached(now) {
                    return Err(SolverError::OutOfWork);
                }
                left = left.min(Backstop::INTERVAL);
            }
            match self.pipes.receive(left.max(Duration::from_millis(5))) {
                Received::Output(chunk) => self.responses.feed(chunk),
                Received::Nothing => {}
                Received::Ended => return Err(self.process.failure()),
            }
        }
    }
}
