//! Prints the result of a check, with its notes and statistics.

use super::check::Checked;
use super::engines::Engines;
use super::options::Options;
use super::output::SharedNotes;
use super::primary::{Flow, Primary};
use super::suitability::{exclusion, has_axioms, suits_engines};
use super::win::{Candidate, Last};
use crate::engine::{Evidence, Outcome, Problem, Stats, Stop};
use crate::race::{Contestant, Finish};
use crate::smtlib::Command;
use std::time::{Duration, Instant};

/// The time that `--stats` has to count the instances, once the check has used up its own.
const TIME_TO_COUNT: Duration = Duration::from_millis(50);

/// z3's reason where it has a model that may violate a quantifier. Clients then report an error, and not a timeout.
const INCOMPLETE: &str = "(incomplete quantifiers)";

pub struct Report<'a> {
    pub options: &'a Options,
    pub notes: &'a SharedNotes,
    pub primary: &'a mut Primary,
    pub engines: &'a mut Engines,
    pub command: &'a Command,
    pub checked: Checked,
}

impl Report<'_> {
    /// Prints the answer to the check.
    pub fn verdict(&mut self) -> Flow<Last> {
        let (output, line) = (self.primary.output(), Some(self.command.line));
        match (self.checked.finish, self.checked.win.take()) {
            (Finish::Won(Contestant::Engine(_)), Some(win)) => {
                let outcome = &win.outcome;
                output.line(if *outcome == Outcome::Unsat { "unsat" } else { "sat" })?;
                if *outcome == Outcome::Sat(Evidence::Marked) {
                    self.notes.tell(
                        line,
                        "this sat rests on the marks alone: no total model was checked, and some axiom is in no class known to be local",
                    );
                }
                win.note.iter().for_each(|note| self.notes.tell(line, note));
                Ok(Last::Engine(win))
            }
            (Finish::Won(_), _) => {
                output.write(self.checked.answer.as_deref().unwrap_or_default());
                Ok(Last::Solver)
            }
            (Finish::Undecided | Finish::Timeout | Finish::Interrupted, _) => self.unknown(),
        }
    }

    fn unknown(&mut self) -> Flow<Last> {
        let manner = self.options.manner();
        if let Some(error) = self.checked.failure.take()
            && manner.polices_solver
        {
            return Err(error.into());
        }
        self.primary.output().write(self.checked.answer.as_deref().unwrap_or(b"unknown\n"));
        let found = self.checked.reason.take();
        let found =
            if self.checked.candidate.is_some() && self.options.fail_fast { Some(Stop::Candidate) } else { found };
        let is_ours = found.is_some() || self.checked.finish != Finish::Undecided;
        let stop = match self.checked.finish {
            Finish::Interrupted => Stop::Interrupted,
            Finish::Timeout => Stop::Timeout(found.or_else(|| self.obstacle()).map(Box::new)),
            // That an axiom is not local says more than that the search for a model has not ended.
            _ if found == Some(Stop::OutOfWork) => self.obstacle().filter(Stop::is_doubt).unwrap_or(Stop::OutOfWork),
            _ => found.unwrap_or_else(|| self.why_undecided()),
        };
        log::debug!(target: "race", "unknown: {stop}");
        let is_patterned = |text: &[u8]| memchr::memmem::find(text, b":pattern").is_some();
        let mut axioms = self.primary.stack.entries.iter().filter(|entry| entry.is_quantified && !entry.is_marked);
        let has_patterns = stop != Stop::Interrupted && axioms.any(|entry| is_patterned(entry.command.text()));
        let pointer =
            if has_patterns && self.options.relays() { "; `lte-prep diagnose` looks at the patterns" } else { "" };
        self.notes.tell(Some(self.command.line), &format!("unknown: {stop}{pointer}"));
        // A client that asks for the reason knows the solver's words, so it gets those unless ours say more.
        let is_relayed = self.checked.answer.is_some() && (manner.is_verbatim || !is_ours);
        let is_cut_short = manner.is_verbatim && stop == Stop::Candidate;
        let reason = if is_cut_short {
            INCOMPLETE.to_owned()
        } else if is_ours || !manner.is_verbatim {
            stop.to_string()
        } else {
            "incomplete".to_owned()
        };
        let (Some(mut win), Some(passed)) = (self.checked.candidate.take(), self.engines.sought().flatten()) else {
            return Ok(Last::Unknown { reason, is_relayed });
        };
        win.has_solver_checked = self.checked.answer.is_some();
        win.candidate = Some(Candidate { set_aside: passed.counterexample.set_aside.clone(), reason, is_relayed });
        Ok(Last::Engine(win))
    }

    /// The reason for an `unknown` on which no engine has given up by itself.
    fn why_undecided(&mut self) -> Stop {
        let obstacle = self.obstacle();
        match (&self.checked.answer, obstacle) {
            (Some(_), obstacle) => Stop::SolverGaveUp(self.options.dialect(), obstacle.map(Box::new)),
            (None, obstacle) => obstacle.unwrap_or(Stop::Unfinished { busiest: None }),
        }
    }

    /// What was in the engines' way, as far as that is known without further work.
    fn obstacle(&mut self) -> Option<Stop> {
        let stack = &self.primary.stack;
        if !suits_engines(self.options, stack, self.command) {
            let has_axioms = has_axioms(self.options, stack, self.command);
            return if has_axioms { exclusion(self.options, stack).map(Stop::LeftToSolver) } else { None };
        }
        let obstacle = match self.engines.posed().and_then(|posed| posed.problem.get()) {
            Some(Ok(problem)) => problem.obstacle(),
            Some(Err(endless)) => Some(endless.clone().into()),
            // An engine that looks for small models closes the terms by itself.
            None if self.checked.have_engines_run && self.options.tuning.small_models == Some(true) => None,
            None => Some(Stop::Unanalysed),
        };
        obstacle.or_else(|| match (self.busiest_axiom(), self.checked.finish) {
            (Some(line), Finish::Timeout) => Some(Stop::Busiest { line }),
            (None, Finish::Timeout) => None,
            (busiest, _) => Some(Stop::Unfinished { busiest }),
        })
    }

    fn busiest_axiom(&mut self) -> Option<u32> {
        if !self.checked.have_engines_run {
            return None;
        }
        match self.engines.activities().first() {
            Some(Some(activity)) => activity.busiest,
            _ => self.engines.worker(0)?.stats().busiest,
        }
    }

    /// What the answer rests on, if it is `sat`.
    pub fn evidence(&self, last: &Last) -> Option<Evidence> {
        match (last, &self.checked.answer) {
            (Last::Engine(win), _) => {
                if let Outcome::Sat(evidence) = win.outcome {
                    Some(evidence)
                } else {
                    None
                }
            }
            (_, Some(answer)) if answer.starts_with(b"sat") => Some(Evidence::Checked),
            _ => None,
        }
    }

    /// The line of `--stats`.
    pub fn stats(&mut self, last: &Last) -> Flow<()> {
        let (name, engine) = match self.checked.finish {
            Finish::Won(Contestant::Solver) => ("solver", None),
            Finish::Won(Contestant::Engine(engine)) => (self.engines.name(engine), Some(engine)),
            _ => (self.options.engine.name(), self.checked.have_engines_run.then_some(0)),
        };
        let of_solver = Stats { solver: self.checked.time, ..Stats::default() };
        let of_opinion = if let Last::Engine(win) = last { win.refutation.as_ref().map(|own| own.stats) } else { None };
        let of_engine = engine.and_then(|engine| self.engines.worker(engine)).map(|worker| worker.stats());
        let Stats { rounds, instances, own, solver, by, .. } = of_opinion.or(of_engine).unwrap_or(of_solver);
        let evidence = self.evidence(last).map_or("none", Evidence::name);
        // An opinion needs no closure, and that of a large prelude may take longer than the check.
        let eager = if of_opinion.is_some() { 0 } else { self.eager_count()?.unwrap_or(0) };
        let (own, solver) = (own.as_secs_f64(), solver.as_secs_f64());
        let by = match self.checked.finish {
            Finish::Won(_) => by.unwrap_or(name),
            _ => "none",
        };
        let text = format!(
            "engine={name} evidence={evidence} rounds={rounds} instances={instances} eager={eager} own={own:.3} solver={solver:.3} by={by}"
        );
        self.notes.tell(None, &format!("stats: {text}"));
        Ok(())
    }

    fn eager_count(&mut self) -> Flow<Option<u128>> {
        if !suits_engines(self.options, &self.primary.stack, self.command) {
            return Ok(None);
        }
        let deadline = self.checked.deadline.map(|deadline| deadline.max(Instant::now() + TIME_TO_COUNT));
        let Some(posed) = self.engines.pose(self.primary, Some(self.command), deadline)? else { return Ok(None) };
        let count = self.primary.wait_for(deadline, move |_| {
            Problem::shared(&posed.terms, posed.scope, &posed.problem).ok().map(|problem| problem.eager_count())
        });
        count.map(Option::flatten)
    }
}
