//! `--report`: an entry for each check that is not proved, and behind a stand-in the findings of `diagnose`.

use super::engines::Engines;
use super::grounds::Found;
use super::options::Options;
use super::output::SharedNotes;
use super::primary::Flow;
use super::report::Report;
use super::win::Last;
use crate::claim;
use crate::counterexample::report;
use crate::diagnose::{self, Request};
use crate::race::{Contestant, Finish, RULES};
use crate::script::Stack;
use crate::smtlib::token::unquote;
use crate::smtlib::{Command, Kind, to_text};
use std::time::Instant;

/// What the script says of its goal, beside the assertions.
#[derive(Default)]
pub struct Failures {
    /// The last `(set-info :boogie-vc-id NAME)`.
    name: Option<String>,
}

impl Failures {
    pub fn hear(&mut self, command: &Command) {
        match command.kind {
            Kind::SetInfo if command.arg(0) == b":boogie-vc-id" => {
                self.name = Some(to_text(unquote(command.arg(1))).into_owned());
            }
            Kind::Pop | Kind::Reset => self.name = None,
            _ => {}
        }
    }

    /// The goal's name and position, as far as the script has them, and otherwise the place of the check.
    pub fn title(&self, options: &Options, stack: &Stack, check: &Command) -> String {
        // Why3 writes both into the comments above the goal.
        let goal = stack.entries.iter().rfind(|entry| entry.command.kind == Kind::Assert);
        let lead = goal.map(|goal| to_text(goal.command.lead())).unwrap_or_default();
        let comments = lead.lines().map(|line| line.trim_start_matches([';', ' ']).trim_end());
        let told = comments.filter_map(|line| line.strip_prefix("Goal ").or(line.strip_prefix("File ")));
        let mut parts = Vec::from_iter(self.name.clone().into_iter().chain(told.map(|part| part.replace('"', ""))));
        let has_position = parts.iter().any(|part| part.contains(", line "));
        if parts.is_empty() {
            parts.extend(goal.and_then(|goal| goal.name()).map(|name| to_text(unquote(name)).into_owned()));
        }
        if !has_position && self.name.is_none() {
            parts.push(format!("{}, line {}", options.file.as_deref().unwrap_or("the input"), check.line));
        }
        parts.join(": ")
    }
}

fn write(options: &Options, notes: &SharedNotes, title: &str, lines: &[String]) {
    if let Some(path) = &options.report
        && let Err(error) = report::append(path, &report::entry(title, lines))
    {
        notes.tell(None, &format!("cannot write {}: {error}", path.display()));
    }
}

/// The lines on the counterexample that the race has found.
fn found_in_race(engines: &Engines) -> Option<Vec<String>> {
    let posed = engines.posed()?;
    Some(report::describe(&posed.terms, &posed.scope, &engines.sought()??.counterexample))
}

/// The entry of a check that was left without an answer.
pub fn write_found(options: &Options, notes: &SharedNotes, engines: &Engines, title: &str) {
    write(options, notes, title, &found_in_race(engines).unwrap_or_else(|| vec![report::NO_VALUES.to_owned()]));
}

impl Report<'_> {
    /// Appends the entry of this check, unless it is proved.
    pub fn append(&mut self, title: &str, last: &mut Last) -> Flow<()> {
        let is_sat = self.evidence(last).is_some();
        if let (false, Finish::Won(winner)) = (is_sat, self.checked.finish) {
            let findings = if winner == Contestant::Solver { Vec::new() } else { self.diagnose(false)? };
            if !findings.is_empty() {
                write(self.options, self.notes, title, &[vec!["proved by lte-prep".to_owned()], findings].concat());
            }
            return Ok(());
        }
        let mut lines = found_in_race(self.engines);
        if self.engines.sought().is_none() && self.checked.finish != Finish::Interrupted {
            lines = self.search_anew()?;
        }
        if lines.is_none() && is_sat {
            let found = self.grounds(last)?.model;
            lines = Some(found.map_or(vec![report::NO_MODEL.to_owned()], |Found { terms, scope, model, .. }| {
                report::describe_model(&terms, &scope, &model)
            }));
        }
        let findings = self.diagnose(lines.is_some())?;
        let lines = lines.unwrap_or_else(|| vec![report::NO_VALUES.to_owned()]);
        write(self.options, self.notes, title, &[lines, findings].concat());
        Ok(())
    }

    /// The findings on the check's patterns, in the time that the client can spare.
    fn diagnose(&mut self, has_values: bool) -> Flow<Vec<String>> {
        let has_patterns = self.options.manner().serves_verifier && self.primary.stack.census.quantified > 0;
        if !has_patterns || self.checked.finish == Finish::Interrupted {
            return Ok(Vec::new());
        }
        let limits = self.primary.time_left().map(|left| left / 2).into_iter().chain(self.options.patience());
        let limit = limits.fold(diagnose::TIMEOUT, Ord::min);
        let deadline = Instant::now().checked_add(limit);
        let Some(posed) = self.engines.pose(self.primary, Some(self.command), deadline)? else { return Ok(Vec::new()) };
        let request = Request::new(&self.primary.stack, self.command, posed.terms, posed.scope);
        let (program, file) = (self.options.solvers[0].clone(), self.options.file.clone());
        // A run of the solver may go on a little beyond its limit.
        let work =
            move |_: &_| request.findings(file.as_deref().unwrap_or("<stdin>"), &program, limit * 3 / 4, has_values);
        Ok(self.primary.wait_for(deadline, work)?.and_then(Result::ok).unwrap_or_default())
    }

    /// Looks for values where the race was over too soon, as when the solver has won it.
    fn search_anew(&mut self) -> Flow<Option<Vec<String>>> {
        // The client must not take the wait for a timeout.
        let limits = self.primary.time_left().map(|left| left / 2).into_iter().chain(self.options.patience());
        let deadline = Instant::now().checked_add(limits.fold(RULES.grace, Ord::min));
        let Some(posed) = self.engines.pose(self.primary, Some(self.command), deadline)? else { return Ok(None) };
        let program = self.options.solvers[0].clone();
        let search = move |task: &_| {
            let passed = claim::seek(&posed.terms, &posed.scope, &program, task).ok()??;
            Some(report::describe(&posed.terms, &posed.scope, &passed.counterexample))
        };
        Ok(self.primary.wait_for(deadline, search)?.flatten())
    }
}
