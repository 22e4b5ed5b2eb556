//! Names the axiom at fault where a solver fails or is slow under a script's own patterns, and mends the pattern.
//!
//! The counts are the solver's. A proof or a model has passed the gate or is the solver's own, and a fix is one that
//! the solver alone has been run on.

mod change;
mod contradiction;
mod copies;
mod costly;
mod counterexample;
mod exam;
mod finding;
mod library;
mod loops;
mod missed;
mod outline;
mod patterns;
mod proof;
mod quantifier;
mod render;
mod run;
mod sums;
mod trace;
mod tree;
mod triggers;
mod uses;

use crate::engine::Scope;
use crate::script::{Event, Notes, ScriptError, Setting, Source, Stack};
use crate::smtlib::{Command, Kind, Piece, to_bytes, to_text};
use crate::solver::{Dialect, Program, SolverError};
use crate::term::Terms;
use change::Change;
use exam::{Exam, OWN_SHARE, Posed};
use finding::{Finding, counted};
use outline::{Outline, Parsed, Serial};
use run::{Ending, Query, Script};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

/// The time for each check, unless the user sets it.
pub const TIMEOUT: Duration = Duration::from_secs(8);

#[derive(Debug, Serialize)]
struct Checked {
    line: u32,
    /// That of the solver alone.
    answer: Ending,
    instances: Option<u64>,
    remark: Option<String>,
}

#[derive(Debug, Serialize)]
pub struct Diagnosis {
    version: u32,
    solver: &'static str,
    findings: Vec<Finding>,
    checks: Vec<Checked>,
    #[serde(skip)]
    changes: Vec<Change>,
    /// Where each command stands in the text.
    #[serde(skip)]
    offsets: FxHashMap<Serial, usize>,
}

/// Turns the stack at a check into what an exam needs. Each command is parsed once.
#[derive(Default)]
struct Poser {
    parsed: FxHashMap<Serial, Arc<Parsed>>,
    /// How many characters come before each command on its line.
    indents: FxHashMap<Serial, usize>,
    is_incremental: bool,
}

impl Poser {
    fn script(&mut self, stack: &Stack, settings: Vec<(Setting, String)>, check: &Command) -> Script {
        let mut commands = Vec::new();
        for entry in stack.entries.iter().filter(|entry| !entry.is_rejected) {
            let indent = self.indents.get(&entry.serial).copied().unwrap_or(0);
            let parse = || Arc::new(Parsed::new(entry.serial, &entry.command, indent));
            commands.push(match entry.command.kind {
                Kind::Push => parse(),
                _ => Arc::clone(self.parsed.entry(entry.serial).or_insert_with(parse)),
            });
        }
        commands.sort_by_key(|command| command.written.serial);
        let is_incremental = self.is_incremental && commands.iter().all(|command| command.kind != Kind::Push);
        let check = to_text(check.text()).into_owned();
        Script { outline: Outline::new(commands), settings, check, is_incremental }
    }
}

/// The options in force, each with a command that sets it.
fn settings(stack: &Stack) -> Vec<(Setting, String)> {
    let is_word = |text: &str| !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c));
    let flags = stack.settings.flags.iter().filter(|flag| is_word(&flag.name) && is_word(&flag.value));
    let flags = flags.map(|flag| (flag.clone(), format!("(set-option :{} {})", flag.name, flag.value)));
    let commands = stack.settings.commands().into_iter();
    flags.chain(commands.map(|command| (Setting::of(command), to_text(command.text()).into_owned()))).collect()
}

impl Diagnosis {
    fn new(program: &Program) -> Diagnosis {
        let (solver, offsets) = (program.dialect.name(), FxHashMap::default());
        Diagnosis { version: 1, solver, findings: Vec::new(), checks: Vec::new(), changes: Vec::new(), offsets }
    }

    /// Looks at each check of a script, or at its end if it has none. `text` is decoded already.
    pub fn of_script(
        text: &[u8],
        program: &Program,
        timeout: Duration,
        notes: &mut Notes,
    ) -> Result<Diagnosis, ScriptError> {
        if !program.dialect.takes_quantifiers() {
            let cause = format!(
                "{} takes no quantifiers, and so no patterns; diagnose needs z3 or cvc5",
                program.dialect.name()
            );
            return Err(SolverError::Rejected(cause).into());
        }
        let (mut diagnosis, mut poser) = (Diagnosis::new(program), Poser::default());
        let mut stack = Stack::new(Arc::default(), false);
        (stack.follows_z3, stack.is_lenient) = (program.dialect == Dialect::Z3, true);
        stack.reader.sets_are_arrays = stack.follows_z3;
        // The checks that the solver decides, and the libraries that have been searched.
        let (mut decided, mut libraries, mut warnings) = (Vec::new(), FxHashSet::default(), FxHashSet::default());
        for (offset, command) in commands(text)? {
            let line_start = memchr::memrchr(b'\n', &text[offset.saturating_sub(1 << 16)..offset]);
            let line_start = offset.saturating_sub(1 << 16) + line_start.map_or(0, |end| end + 1);
            diagnosis.offsets.insert(stack.serial + 1, offset);
            poser.indents.insert(stack.serial + 1, to_text(&text[line_start..offset]).chars().count());
            if matches!(command.kind, Kind::Check | Kind::Pop | Kind::Reset | Kind::ResetAssertions | Kind::Exit) {
                stack.read_all(notes)?;
                stack.refuse_faults(Some(program))?;
            }
            if command.kind == Kind::Check {
                let script = poser.script(&stack, settings(&stack), &command);
                let posed = Posed { script, terms: Arc::clone(stack.terms()), scope: stack.scope(Some(&command)) };
                let mut exam = Exam::new(&posed, program, timeout)?;
                if let Some(error) =
                    exam.own.errors.last().filter(|_| exam.own.is_counted && exam.own.ending == Ending::Timeout)
                {
                    return Err(ScriptError::Input { line: command.line, cause: rejection(program, error) });
                }
                for error in exam.own.errors.iter().map(|error| rejection(program, error)) {
                    if warnings.insert(error.clone()) {
                        notes(Some(command.line), &error);
                    }
                }
                let is_axiom = |serial: &Serial| exam.outline.command(*serial).is_some_and(|own| own.is_axiom());
                let is_new = libraries.insert(Vec::from_iter(exam.roles.library.iter().copied().filter(is_axiom)));
                exam.conduct(!is_new, false)?;
                let (ending, time, changes) = (exam.own.ending, exam.own.time, exam.changes.clone());
                diagnosis.add(exam, command.line);
                if ending == Ending::Unsat {
                    decided.push(Proved { script: posed.script, line: command.line, time, changes });
                }
            }
            poser.is_incremental = command.kind != Kind::Reset
                && (poser.is_incremental || matches!(command.kind, Kind::Check | Kind::Push));
            if !stack.apply(command.clone()) {
                return Err(ScriptError::Input {
                    line: command.line,
                    cause: "there are not that many scopes".to_owned(),
                });
            }
        }
        diagnosis.findings.sort_by_key(|finding| finding.rank as u8);
        diagnosis.choose_changes(&decided, program, timeout)?;
        Ok(diagnosis)
    }

    fn add(&mut self, exam: Exam, line: u32) {
        let instances = exam.own.is_counted.then(|| exam.own.total());
        self.checks.push(Checked { line, answer: exam.own.ending, instances, remark: exam.remark });
        for finding in exam.findings {
            if !self.findings.iter().any(|other| finding.repeats(other)) {
                self.findings.push(Finding { check: line, ..finding });
            }
        }
    }

    /// Takes the fixes that fit together and cost no other check its proof, and withdraws the rest.
    fn choose_changes(&mut self, proved: &[Proved], program: &Program, timeout: Duration) -> Result<(), SolverError> {
        for finding in &mut self.findings {
            let Some(fix) = &finding.fix else { continue };
            let mut objection = None;
            let merged = change::merge(self.changes.iter().chain(&fix.changes));
            for check in proved.iter().filter(|_| self.checks.len() > 1) {
                let (Some(changes), None) = (&merged, &objection) else { break };
                let is_touched = fix.changes.iter().any(|change| check.script.outline.id(&change.quantifier).is_some());
                let is_tried = check.line == finding.check && check.changes.len() >= changes.len();
                let query = Query { changes, limit: (timeout / OWN_SHARE).max(check.time * 2), ..Query::default() };
                if is_touched && !is_tried && check.script.run(program, &query)?.ending != Ending::Unsat {
                    objection = Some(format!("the check at line {} would lose its proof", check.line));
                }
            }
            match (merged, objection) {
                (Some(merged), None) => self.changes = merged,
                (_, objection) => {
                    let objection = objection.unwrap_or_else(|| "another fix changes the same axiom".to_owned());
                    finding.notes.push(format!("--fix leaves this as it is, since {objection}"));
                    finding.fix = None;
                }
            }
        }
        Ok(())
    }

    pub fn has_findings(&self) -> bool {
        !self.findings.is_empty()
    }

    /// The replacements in the text that make all fixes, in their order. They do not overlap.
    pub fn edits(&self) -> Vec<(Range<usize>, Vec<u8>)> {
        let mut edits = Vec::new();
        for change in &self.changes {
            let command = &change.quantifier.command;
            let place = |at: usize| self.offsets[&command.serial] + to_bytes(&command.text[..at]).len();
            let own = change.edits(None).into_iter();
            edits.extend(own.map(|(span, new)| (place(span.start)..place(span.end), to_bytes(&new).into_owned())));
        }
        edits.sort_by_key(|(span, _)| (span.start, span.end));
        edits
    }

    /// The findings and a line that sums them up.
    pub fn text(&self, file: &str, has_colour: bool, is_fixing: bool) -> String {
        let fixes = self.findings.iter().filter(|finding| finding.fix.is_some()).count();
        let found = match (counted(self.findings.len() as u64, "finding"), fixes) {
            _ if self.findings.is_empty() => "no findings".to_owned(),
            (findings, 0) => findings,
            (findings, _) if is_fixing => format!("{findings}, {fixes} mended"),
            (findings, _) => format!("{findings}, {fixes} that --fix mends"),
        };
        let (solver, open) = (self.solver, self.checks.iter().filter(|check| check.answer != Ending::Unsat));
        let state = match (&self.checks[..], open.clone().next()) {
            ([_], None) => format!("{solver} proves the check"),
            (all, None) => format!("{solver} proves all {} checks", all.len()),
            (all, Some(first)) => {
                let share = format!("proves {} of {} checks, and ", all.len() - open.count(), all.len());
                let does = match first.answer {
                    Ending::Timeout => "runs out of time on",
                    Ending::Sat => "says sat of",
                    Ending::Unsat | Ending::Unknown => "gives up on",
                };
                let remark =
                    first.remark.as_ref().filter(|_| self.findings.is_empty()).map(|remark| format!("; {remark}"));
                let (share, remark) = (if all.len() > 1 { &share } else { "" }, remark.unwrap_or_default());
                format!("{solver} {share}{does} the check at line {}{remark}", first.line)
            }
        };
        render::findings(&self.findings, file, solver, has_colour)
            + &render::plain(&format!("{file}: {found}; {state}"))
            + "\n"
    }
}

/// One check of a running script, ready to be looked at on another thread.
pub struct Request {
    posed: Posed,
    line: u32,
}

impl Request {
    /// `scope` is what has been read from the stack.
    pub fn new(stack: &Stack, check: &Command, terms: Arc<Terms>, scope: Scope) -> Request {
        let script = Poser::default().script(stack, settings(stack), check);
        Request { posed: Posed { script, terms, scope }, line: check.line }
    }

    /// The findings as lines of text. The caller shows a counterexample itself, and says whether it `has_values`.
    pub fn findings(
        &self,
        file: &str,
        program: &Program,
        timeout: Duration,
        has_values: bool,
    ) -> Result<Vec<String>, SolverError> {
        let mut exam = Exam::new(&self.posed, program, timeout)?;
        exam.conduct(false, has_values)?;
        let mut diagnosis = Diagnosis::new(program);
        diagnosis.add(exam, self.line);
        diagnosis.findings.sort_by_key(|finding| finding.rank as u8);
        let text = render::findings(&diagnosis.findings, file, diagnosis.solver, false);
        Ok(text.lines().filter(|line| !line.is_empty()).map(str::to_owned).collect())
    }
}

/// A check that the solver proves as it is written.
struct Proved {
    script: Script,
    line: u32,
    time: Duration,
    /// Those with which it has been seen to stay proved.
    changes: Vec<Change>,
}

/// The solver's complaint without its line, which is one of the text that it was given.
fn rejection(program: &Program, error: &str) -> String {
    let message = error.trim_start_matches("(error \"").trim_end_matches("\")");
    let message =
        message.strip_prefix("line ").and_then(|rest| rest.split_once(": ")).map_or(message, |(_, rest)| rest);
    format!("{} rejects a command before this check: {message}", program.dialect.name())
}

/// The commands, each with its offset. They end in an `exit`, and have a check.
fn commands(text: &[u8]) -> Result<Vec<(usize, Command)>, ScriptError> {
    let (mut commands, mut done) = (Vec::new(), 0);
    Source::Text(text.to_vec()).each(&mut |event| match event {
        Event::Piece(Piece::Stray { line, cause, .. }) => Err(ScriptError::Input { line, cause }),
        Event::Piece(Piece::Command(command)) if command.kind == Kind::Exit => Ok(false),
        Event::Piece(Piece::Command(command)) => {
            // The splitter drops invisible characters between commands.
            let from = (done + command.lead().len()).min(text.len());
            let offset = from + memchr::memmem::find(&text[from..], command.text()).unwrap_or(0);
            done = offset + command.text().len();
            commands.push((offset, command));
            Ok(true)
        }
        Event::Piece(Piece::Blank(blank)) => {
            done += blank.len();
            Ok(true)
        }
        _ => Ok(true),
    })?;
    let line = commands.last().map_or(1, |(_, last)| last.line);
    if commands.iter().all(|(_, command)| command.kind != Kind::Check) {
        commands.push((text.len(), Command::from_text("(check-sat)", line)));
    }
    commands.push((text.len(), Command::from_text("(exit)", line)));
    Ok(commands)
}
