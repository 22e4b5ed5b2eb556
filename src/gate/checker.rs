//! The solver that answers the gate's questions, and the record of them.

use super::Refusal;
use super::tree::{Tree, comment, deep};
use crate::smtlib::to_text;
use crate::solver::{Answer, Dialect, Effect, Program, Session, SolverError, Task, Work, option_name};
use std::borrow::Cow;
use std::sync::Arc;

pub struct Checker<'t> {
    program: Program,
    task: &'t Arc<Task>,
    session: Option<Session>,
    /// The commands for this solver only.
    setup: String,
    /// The commands that all further questions rest on, and how much of them the session has.
    base: String,
    sent: Option<usize>,
    /// The base and the questions that were answered `unsat`, in their order.
    pub record: String,
}

impl<'t> Checker<'t> {
    /// `idle` is a process that has been reset.
    pub fn new(program: &Program, idle: Option<Session>, logic: &str, task: &'t Arc<Task>) -> Checker<'t> {
        let setup = format!("(set-option :produce-models true){}", program.dialect.constant_array_option());
        let logic = format!("(set-logic {})\n", Tree::parse(logic, 0).map_or("ALL", |logic| logic.word));
        let (base, record) = (logic.clone(), logic);
        Checker { program: program.clone(), task, session: idle, setup, base, sent: None, record }
    }

    /// Only options that leave the meaning of a script as it is are taken.
    pub fn with_options(mut self, options: &[(String, String)]) -> Result<Checker<'t>, Refusal> {
        let mut commands = String::new();
        for (name, value) in options {
            let is_word = |text: &str| Tree::parse(text, 0).is_some_and(|tree| tree.word == text);
            if !is_word(name) || !is_word(value) || self.dialect().effect(&option_name(name)) != Effect::Harmless {
                return Err(Refusal::Malformed("an option"));
            }
            commands += &format!("(set-option :{} {value})\n", name.trim_start_matches(':'));
        }
        // A certificate is for z3.
        if self.dialect() == Dialect::Z3 {
            self.record.insert_str(0, &commands);
        }
        self.setup += &commands;
        Ok(self)
    }

    pub fn dialect(&self) -> Dialect {
        self.program.dialect
    }

    pub fn has_datatypes(&self) -> bool {
        self.dialect() != Dialect::Yices && self.base.starts_with("(set-logic ALL)")
    }

    pub fn into_idle(self) -> Option<Session> {
        let mut session = self.session.filter(Session::is_usable)?;
        session.reset();
        Some(session)
    }

    pub fn tell(&mut self, commands: &str) {
        self.base += commands;
        self.record += commands;
    }

    /// The solver with the base. One that has met an error starts anew.
    fn session(&mut self) -> Result<&mut Session, SolverError> {
        let mut session = match self.session.take().filter(Session::is_usable) {
            Some(session) => session,
            None => {
                self.sent = None;
                Session::start(&Arc::default(), &self.program, self.task)?
            }
        };
        session.task = Arc::clone(self.task);
        if self.sent.is_none() {
            session.command(&self.setup);
        }
        let new = &self.base[self.sent.replace(self.base.len()).unwrap_or(0)..];
        session.command(&as_read_by(self.program.dialect, new));
        Ok(self.session.insert(session))
    }

    /// A response of the solver. It fails if the solver has rejected any of the base.
    pub fn ask(&mut self, question: &str) -> Result<String, SolverError> {
        Ok(to_text(&self.session()?.ask(question)?).into_owned())
    }

    /// Decides the base alone. If the budget does not suffice, the error says so.
    pub fn decide(&mut self, budget: Option<Work>) -> Result<Answer, SolverError> {
        let answer = self.session()?.decide("(check-sat)", budget)?;
        if answer == Answer::Unsat {
            self.record += "(check-sat)\n";
        }
        Ok(answer)
    }

    /// Decides the base with some commands, which are then taken back.
    pub fn decide_with(&mut self, label: &str, commands: &str, budget: Option<Work>) -> Result<Answer, SolverError> {
        let session = self.session()?;
        session.command(&format!("(push 1)\n{}", as_read_by(session.dialect(), commands)));
        let answer = within_budget(session.decide("(check-sat)", budget));
        session.command("(pop 1)");
        log::debug!("gate: {label}: {answer:?}");
        if matches!(answer, Ok(Answer::Unsat)) {
            self.record += &format!("{}(push 1)\n{commands}(check-sat)\n(pop 1)\n", comment(label));
        }
        answer
    }

    /// `decide_with`, for a claim without which nothing passes. The commands assert its negation.
    pub fn demand(&mut self, claim: &str, commands: &str, budget: Option<Work>) -> Result<(), Refusal> {
        match self.decide_with(claim, commands, budget)? {
            Answer::Unsat => Ok(()),
            Answer::Sat | Answer::Unknown => Err(Refusal::Unconfirmed(claim.to_owned())),
        }
    }
}

fn within_budget(answer: Result<Answer, SolverError>) -> Result<Answer, SolverError> {
    if matches!(answer, Err(SolverError::OutOfWork)) { Ok(Answer::Unknown) } else { answer }
}

/// In Yices 2.6.5, a `let` of several names leaves all but the last bound for good. So it gets one name at a time.
fn as_read_by(dialect: Dialect, commands: &str) -> Cow<'_, str> {
    fn write(tree: &Tree, prefix: &str, out: &mut String) {
        let (pairs, items) = match tree.split() {
            _ if tree.is_word() => return out.extend([tree.word, " "]),
            ("let", [bindings, body]) if bindings.pairs().len() > 1 => (bindings.pairs(), std::slice::from_ref(body)),
            _ => (Vec::new(), &tree.items[..]),
        };
        for (index, (_, value)) in pairs.iter().enumerate() {
            out.push_str(&format!("(let (({prefix}{index} "));
            deep(|| write(value, prefix, out));
            out.push_str(")) ");
        }
        out.extend(pairs.iter().enumerate().map(|(index, (name, _))| format!("(let (({name} {prefix}{index})) ")));
        out.push_str(if pairs.is_empty() { "(" } else { "" });
        deep(|| items.iter().for_each(|item| write(item, prefix, out)));
        out.push_str(&")".repeat((2 * pairs.len()).max(1)));
    }
    if dialect != Dialect::Yices {
        return commands.into();
    }
    let (list, mut prefix, mut out) = (format!("({commands}\n)"), "let!".to_owned(), String::new());
    while list.contains(&prefix) {
        prefix.push('!');
    }
    Tree::parse(&list, 0).iter().flat_map(|list| &list.items).for_each(|command| write(command, &prefix, &mut out));
    out.into()
}
