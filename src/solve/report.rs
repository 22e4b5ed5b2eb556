//! Prints the result of a check, with its notes and statistics.

use super::check::{Alone, GRACE, Last, Race, Winner};
use super::driver::{Driver, Flow, Stop};
use crate::engine::{Endless, Engine, Evidence, Outcome, Problem, Stats, Worker};
use crate::smtlib::Command;
use crate::solver::Task;
use std::sync::Arc;

impl Driver {
    pub(super) fn report(&mut self, race: Race, winner: Winner) -> Flow<()> {
        let (mut name, mut evidence, mut stats) =
            ("solver", None, Stats { solver: race.start.elapsed(), ..Stats::default() });
        match winner {
            Winner::Solver(answer) => {
                self.race.favourite = None;
                self.output.write(&answer);
                evidence = answer.starts_with(b"sat").then_some(Evidence::Checked);
            }
            Winner::Engine(slot, outcome) => {
                self.race.favourite = Some(slot);
                self.output.line(if outcome == Outcome::Unsat { "unsat" } else { "sat" })?;
                evidence = if let Outcome::Sat(evidence) = outcome { Some(evidence) } else { None };
                if evidence == Some(Evidence::Marked) {
                    (self.notes)(
                        Some(race.command.line),
                        "this sat rests on the marks alone: no total model was checked, and some axiom is in no class known to be local",
                    );
                }
                name = self.race.slots[slot].engine.name();
                stats = self.race.slots[slot].worker.as_ref().map_or(stats, |worker| worker.stats());
                self.last = Last::Engine { slot, check: race.command.clone(), outcome, model: None };
                let prints_models = self.options.stand_in.as_ref().is_some_and(|stand_in| stand_in.prints_models);
                if evidence.is_some() && (prints_models || self.stack.option(b":dump-models") == Some(b"true")) {
                    self.answer(&Command::from_text("(get-model)", race.command.line))?;
                }
            }
            Winner::Nobody => {
                if let Some(error) = race.failure.filter(|_| self.options.stand_in.is_none()) {
                    return Err(Stop::Failed(error.into()));
                }
                self.race.favourite = None;
                let answer = if let Alone::GaveUp(answer) = &race.alone { Some(answer) } else { None };
                self.output.write(answer.map_or(b"unknown\n", Vec::as_slice));
                race.reason
                    .iter()
                    .for_each(|reason| (self.notes)(Some(race.command.line), &format!("unknown: {}", reason.text)));
                name = self.options.engine.name();
                stats = self.race.slots[0]
                    .worker
                    .as_ref()
                    .filter(|_| !race.entrants.is_empty())
                    .map_or(stats, |worker| worker.stats());
                let is_relayed = answer.is_some() && (self.options.stand_in.is_some() || race.reason.is_none());
                self.last = Last::Unknown {
                    reason: race.reason.map_or_else(|| "incomplete".to_owned(), |reason| reason.text),
                    is_relayed,
                };
            }
        }
        if self.options.keep_model && evidence.is_some() {
            self.keep_model(&race.command)?;
        }
        if self.options.stats {
            let eager = self.eager_count(&race.command, race.problem.get());
            let (Stats { rounds, instances, own, solver }, evidence) = (stats, evidence.map_or("none", Evidence::name));
            let (own, solver) = (own.as_secs_f64(), solver.as_secs_f64());
            let text = format!(
                "engine={name} evidence={evidence} rounds={rounds} instances={instances} eager={eager} own={own:.3} solver={solver:.3}"
            );
            (self.notes)(None, &format!("stats: {text}"));
        }
        Ok(self.output.check()?)
    }

    pub(super) fn eager_count(&mut self, command: &Command, known: Option<&Result<Arc<Problem>, Endless>>) -> u128 {
        match known {
            Some(problem) => problem.as_ref().map_or(0, |problem| problem.eager_count()),
            None if self.is_ours(command) && self.stack.read_all(&mut self.notes).is_ok() => {
                let scope = self.stack.scope(Some(command));
                Problem::new(self.stack.terms(), scope).map_or(0, |problem| problem.eager_count())
            }
            None => 0,
        }
    }

    /// Keeps the model of a `sat` for the `Ending`. The solver's own comes without its ground terms, so an engine finds one.
    pub(super) fn keep_model(&mut self, command: &Command) -> Flow<()> {
        self.stack.read_all(&mut self.notes)?;
        let (terms, scope) = (Arc::clone(self.stack.terms()), self.stack.scope(Some(command)));
        let declared = scope.declared.clone();
        let model = if matches!(self.last, Last::Engine { .. }) {
            self.model()?
        } else {
            let mut worker = Worker::new(&terms, &self.options.solvers[0], Engine::Lazy, self.options.tuning, false);
            let task = Arc::new(Task::default());
            task.cancel_after(self.options.timeout.unwrap_or(GRACE));
            let solved =
                Problem::new(&terms, scope).ok().and_then(|problem| worker.solve(&Arc::new(problem), &task).ok());
            solved.and_then(|_| worker.model(&task).ok().flatten()).map(|(_, model)| model)
        };
        self.ending.model = model.map(|model| (terms, declared, model));
        Ok(())
    }
}
