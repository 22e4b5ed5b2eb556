//! Brings a second process of the user's solver to an engine's verdict, so that it can answer questions in its own format.
//!
//! It gets all of the user's commands in scope, and help: for `sat` the model in place of the declarations, and for
//! `unsat` the instances. It is believed only if it has taken them all and says the same as the engine.

mod help;

use super::replayer::{Replay, has_error};

use super::engines::Engines;
use super::output::SharedNotes;
use super::primary::{Flow, Primary};
use super::win::{Replayed, Win};
use crate::engine::Outcome;
use crate::model::Model;
use crate::opinion::Refutation;
use crate::race::{RULES, WorkLimit};
use crate::script::{Settings, Stack};
use crate::smtlib::{Kind, has_marks};
use crate::solver::{Dialect, Effect, work};
use std::time::{Duration, Instant};

/// Where the clock must have no say, a replay is held to the work of its time, and may take this many times as long.
const COUNTED_SLACK: u32 = 16;

/// Whether an option says how models and values are printed.
pub fn has_format(dialect: Dialect, settings: &Settings) -> bool {
    settings.names().any(|name| dialect.effect(name) == Effect::Format)
}

fn has_labels(stack: &Stack) -> bool {
    stack.entries.iter().any(|entry| memchr::memmem::find(entry.command.text(), b":lbl").is_some())
}

/// Whether the script shows that only the solver will be able to answer its questions about a verdict.
pub fn is_foreseen(dialect: Dialect, stack: &Stack, outcome: &Outcome) -> bool {
    if *outcome == Outcome::Unsat {
        return ["produce-proofs", "proof", "dump-proofs"].iter().any(|name| stack.settings.is_set(name));
    }
    has_format(dialect, &stack.settings) || has_labels(stack)
}

/// The replay of a check that an engine has won, which is made when it is first needed. `deadline` is that of a race
/// which is not over yet.
pub fn of<'a>(
    win: &'a mut Win,
    primary: &Primary,
    engines: &mut Engines,
    notes: &SharedNotes,
    deadline: Option<Instant>,
) -> Flow<Option<&'a mut Replay>> {
    if matches!(win.replayed, Replayed::NotYet) {
        let patience = if primary.work_limit().is_some() { RULES.replay * COUNTED_SLACK } else { RULES.replay };
        let limit = patience.min(primary.time_left().unwrap_or(Duration::MAX) / RULES.limit_divisor);
        let deadline =
            deadline.into_iter().chain(primary.question_deadline()).fold(Instant::now() + limit, Instant::min);
        let model = win.model(notes).cloned();
        win.replayed = attempt(win, model, primary, engines, deadline).map_or(Replayed::Failed, Replayed::Agrees);
    }
    Ok(if let Replayed::Agrees(replay) = &mut win.replayed { Some(replay) } else { None })
}

fn attempt(
    win: &Win,
    model: Option<Model>,
    primary: &Primary,
    engines: &mut Engines,
    deadline: Instant,
) -> Option<Replay> {
    let (dialect, is_sat) = (primary.setup().program.dialect, win.outcome != Outcome::Unsat);
    let Refutation { formulas, options, left_out, .. } = win.refutation.clone().unwrap_or_default();
    let is_opinion = win.refutation.is_some();
    let entries = primary.stack.entries.iter().filter(|entry| !entry.is_rejected && !left_out.contains(&entry.serial));
    // A candidate comes only from a script of which every assertion was read, so they have their places in the scope.
    let (set_aside, mut place) = (win.candidate.as_ref().map_or(&[][..], |candidate| &candidate.set_aside), 0..);
    let entries = entries
        .filter(|entry| entry.command.kind != Kind::Assert || place.next().is_some_and(|at| !set_aside.contains(&at)));
    let commands = Vec::from_iter(entries.map(|entry| primary.view(&entry.command, entry.is_marked)));
    let helped =
        engines.consult(&primary.stack, win.engine, Some(deadline), move |script, worker, _| match is_sat {
            true => help::with_model(&commands, script, model?, dialect),
            false if is_opinion => Some(help::with_lemmas(&commands, script.terms(), formulas)),
            false => help::with_instances(&commands, worker),
        })??;
    let (check, verdict) =
        (primary.view(&win.check, has_marks(win.check.text())), if is_sat { "sat" } else { "unsat" });
    // A model may need more than the script's logic has.
    let logics = if primary.stack.logic.is_some() { &[None, Some("(set-logic ALL)")][..] } else { &[None] };
    for &logic in logics {
        let mut replay = Replay::start(primary.setup()).ok()?;
        let mut settings = settings(&primary.stack, logic, dialect, win.outcome != Outcome::Unsat);
        if is_opinion {
            settings = with_options(&settings, &options, dialect);
        }
        let settings = [settings, budget(primary).into_bytes()].concat();
        let mut ask = |text: &[u8]| replay.ask(text, Some(deadline));
        if ask(&settings).and_then(|_| ask(&helped)).is_some_and(|output| !has_error(&output)) {
            let agrees = |output: Vec<u8>| output.split(|&byte| byte == b'\n').any(|line| line == verdict.as_bytes());
            return ask(check.text()).is_some_and(agrees).then_some(replay);
        }
    }
    None
}

/// Adds the options of a second opinion, which has MBQI unless they say otherwise. cvc5 takes none after the logic.
fn with_options(settings: &[u8], options: &[(String, String)], dialect: Dialect) -> Vec<u8> {
    let commands = String::from_iter(options.iter().map(|(name, value)| format!("(set-option :{name} {value})")));
    match dialect {
        Dialect::Z3 => [settings, b"(set-option :smt.mbqi true)", commands.as_bytes()].concat(),
        _ => [commands.as_bytes(), settings].concat(),
    }
}

fn budget(primary: &Primary) -> String {
    let own = work::millis(RULES.replay.as_millis() as usize);
    match primary.work_limit() {
        Some(WorkLimit::Given(given)) if given <= own => String::new(),
        Some(_) => primary.setup().program.dialect.budget_option(Some(own)),
        None => String::new(),
    }
}

/// The user's options, and then ours. With a model, the solver has to decide the axioms and not only to match them.
fn settings(stack: &Stack, logic: Option<&str>, dialect: Dialect, has_model: bool) -> Vec<u8> {
    let ours = match (dialect, has_model) {
        (Dialect::Z3, true) => "(set-option :smt.mbqi true)(set-option :smt.macro_finder true)",
        (Dialect::Cvc5, true) => {
            "(set-option :mbqi true)(set-option :macros-quant true)(set-option :macros-quant-mode all)"
        }
        _ => "",
    };
    let mut text = Vec::new();
    // The first process has opened that file.
    for command in stack.settings.commands().iter().filter(|command| command.arg(0) != b":diagnostic-output-channel") {
        let other = logic.filter(|_| command.kind == Kind::SetLogic);
        text.extend([other.map_or(command.text(), str::as_bytes), b"\n"].concat());
    }
    // z3 has labels only in its incremental core.
    let push = if dialect == Dialect::Z3 && has_labels(stack) { "(push 1)(pop 1)" } else { "" };
    let quiet = "(set-option :print-success false)";
    [&text, [ours, dialect.constant_array_option(), quiet, push].concat().as_bytes()].concat()
}
