//! The search of one check: rounds until a model satisfies the local instances, then its completion and check, with the
//! techniques consulted in between. Nothing else in the engine writes to the ledger.

use super::rounds::saturate;
use super::state::{Findings, State};
use super::supply::Supply;
use super::techniques::{self, Moment, Proposal, Technique};
use super::{Evidence, Halt, Lemma, Outcome, Sat, Step, Stop};
use crate::ground::candidate::{self, Candidate};
use crate::limits::LIMITS;
use crate::locality::{Attempt, Report};
use crate::model::Model;
use crate::solver::{Prover, SolverError, Work, work};
use crate::term::Term;

/// What has won, if no technique had a part in it.
const MATCHING: &str = "matching";

pub struct Search<'a> {
    pub state: State,
    pub supply: Supply<'a>,
    prover: &'a mut Prover,
    techniques: Vec<(&'static str, Box<dyn Technique>)>,
    pub lemmas: Vec<Lemma>,
    /// The last technique that has added anything.
    latest: &'static str,
    /// The technique to which the answer is owed.
    pub winner: &'static str,
    /// The first failure of a model that the classes and marks stood for.
    refuted: Option<Stop>,
    /// The assertions that the last completion has failed.
    suspects: Vec<usize>,
}

impl<'a> Search<'a> {
    pub fn new(state: State, supply: Supply<'a>, prover: &'a mut Prover) -> Search<'a> {
        let wanted = techniques::ALL.iter().filter(|(name, _)| !LIMITS.is_off(name));
        let techniques = wanted.map(|&(name, make)| (name, make())).collect();
        let (latest, winner) = (MATCHING, MATCHING);
        Search {
            state,
            supply,
            prover,
            techniques,
            lemmas: Vec::new(),
            latest,
            winner,
            refuted: None,
            suspects: Vec::new(),
        }
    }

    /// A `sat` that was found stands when the search for a better one is cut short, and falls only to a refutation.
    pub fn outcome(&mut self) -> Result<Outcome, SolverError> {
        let stop = match (self.run(), &self.state.best) {
            (Ok(outcome), _) => return Ok(outcome),
            (Err(Halt::Solver(error @ SolverError::Failed(_))), _) => return Err(error),
            (Err(_), Some(best)) => return Ok(Outcome::Sat(best.evidence)),
            (Err(Halt::Stop(stop)), None) => stop,
            (Err(Halt::Solver(SolverError::Rejected(cause))), None) => Stop::Rejected(cause),
            (Err(Halt::Solver(SolverError::OutOfWork)), None) => Stop::OutOfWork,
            (Err(Halt::Solver(error)), None) => return Err(error),
        };
        Ok(Outcome::Unknown(stop))
    }

    fn run(&mut self) -> Step<Outcome> {
        self.consult(Moment::Start)?;
        while let Some(candidate) = self.make_rounds()? {
            let mut findings = self.classify(candidate)?;
            if self.consult(Moment::Saturated(&findings))? {
                continue;
            }
            let attempt = self.complete(&mut findings)?;
            if self.consult(Moment::Incomplete(&findings, &attempt))?
                || self.consult(Moment::LastCall(&findings, &attempt))?
            {
                continue;
            }
            return Ok(Outcome::Sat(self.state.verdict()?));
        }
        (self.state.best, self.winner) = (None, self.latest);
        Ok(Outcome::Unsat)
    }

    fn make_rounds(&mut self) -> Step<Option<Candidate>> {
        self.state.task.progress.announce(&self.state.label, self.latest);
        saturate(self)
    }

    /// Asks the techniques that are due. Returns whether the solver's last model is out of date, in which case those
    /// that would work on it are not asked any more.
    pub fn consult(&mut self, moment: Moment) -> Step<bool> {
        let findings = match moment {
            Moment::Saturated(findings) | Moment::Incomplete(findings, _) | Moment::LastCall(findings, _) => {
                Some(findings)
            }
            _ => None,
        };
        let mut is_outdated = false;
        for at in 0..self.techniques.len() {
            let (name, technique) = &mut self.techniques[at];
            let (name, state) = (*name, &self.state);
            if (is_outdated && findings.is_some()) || state.best.as_ref().is_some_and(|best| best.model.total) {
                break;
            }
            if technique.is_due(moment, state) {
                state.task.progress.announce(&state.label, name);
                for proposal in technique.propose(moment, state, self.prover)? {
                    log::debug!(target: &self.state.label, "{name} proposes {proposal}");
                    is_outdated |= self.accept(name, proposal, findings)?;
                }
            }
        }
        Ok(is_outdated)
    }

    /// Returns whether the proposal gives the solver or the matcher anything new.
    fn accept(&mut self, owner: &'static str, proposal: Proposal, findings: Option<&Findings>) -> Step<bool> {
        let (state, supply) = (&mut self.state, &mut self.supply);
        let mut is_new = false;
        match proposal {
            Proposal::Instances(instances) => is_new = supply.add_instances(state, &instances),
            Proposal::Batch(instances) => is_new = supply.add_batch(state, &instances),
            Proposal::Terms(terms, instances) => is_new = supply.add_terms(state, &terms, &instances),
            Proposal::Harmless(formulas) => supply.solver.add_harmless(formulas),
            Proposal::Prefer(preferences) => supply.prefer(state, owner, &preferences),
            Proposal::Distrust(stop) => state.ledger.distrust(stop),
            Proposal::Model(model) => self.check(owner, *model, findings)?,
            Proposal::Lemmas(lemmas) => {
                is_new = supply.add_lemmas(&lemmas);
                self.lemmas.extend(lemmas);
            }
            Proposal::Delegate(axioms) => {
                supply.delegate(state, &axioms);
                (state.delegated, state.end, is_new) = (axioms, Work::MAX, true);
            }
        }
        if is_new {
            self.latest = owner;
        }
        Ok(is_new)
    }

    /// Finds the classes of the axioms that hold in a model, and opens its ledger.
    fn classify(&mut self, Candidate { structure, .. }: Candidate) -> Step<Findings> {
        let State { problem, delegated, settings, ledger, .. } = &mut self.state;
        let conditions = problem.extension.schemes.iter().map(|scheme| structure.value(scheme.axiom.condition));
        let active = conditions.map(|value| value != Some(Term::FALSE)).collect();
        let classify = |prover: &mut _| Report::new(&problem.terms, &problem.extension, active, Some(prover));
        let report = self.prover.within(work::millis(LIMITS.proof_work), classify)?;
        *ledger = problem.ledger(&report, delegated);
        let dialect = settings.program.dialect;
        if !dialect.takes_quantifiers() && !problem.has_ground_instances() {
            ledger.distrust(Stop::NeedsQuantifiers(dialect));
        }
        if let Some(stop) = &self.refuted {
            ledger.distrust(stop.clone());
        }
        Ok(Findings { structure, report })
    }

    /// Completes a model by its classes, checks it, and enters what comes of that in the ledger.
    fn complete(&mut self, findings: &mut Findings) -> Step<Attempt> {
        let state = &mut self.state;
        let verdict = state.verdict();
        if let Err(stop @ Stop::Unreadable { .. }) = verdict {
            return Err(stop.into());
        }
        state.task.progress.announce(&state.label, "completion");
        if verdict == Ok(Evidence::Marked) || state.has_delegated() {
            findings.report.start_from_tables(&state.problem.extension);
        }
        candidate::add_composites(
            state.terms(),
            self.supply.solver,
            &state.ground,
            &state.task,
            &mut findings.structure,
        )?;
        let attempt = self.attempt(findings)?;
        let state = &mut self.state;
        if let (Some(line), Ok(_), false) = (attempt.refuted, verdict, attempt.model.total) {
            // A class whose own completion fails was wrongly recognised, or the model has parts that were not read.
            let stop = Stop::Refuted { line: (line != 0).then_some(line) };
            state.ledger.bar(stop.clone());
            (self.refuted, state.best) = (Some(stop), None);
        }
        self.enter(self.supply.granted().unwrap_or(self.latest), attempt.model.clone(), &attempt.excused);
        Ok(attempt)
    }

    /// Tries completions, under the budget that suits what is at stake.
    fn attempt(&mut self, findings: &Findings) -> Step<Attempt> {
        let state = &mut self.state;
        let verdict = state.verdict();
        let allowed = work::millis(match verdict {
            Ok(Evidence::Marked) => LIMITS.marks_work,
            Err(_) if state.best.is_none() => LIMITS.needed_model_work,
            _ => LIMITS.wanted_model_work,
        });
        if state.end == Work::MAX {
            state.end = state.task.work() + allowed;
        }
        state.completions += 1;
        let (terms, extension, declared) = (state.terms(), &state.problem.extension, &state.problem.scope.declared);
        let partial = findings.report.partial(terms, extension, &state.ground, &findings.structure, declared);
        let is_tall = extension.groups.iter().any(|group| group.level > LIMITS.completed_levels);
        if is_tall && verdict == Ok(Evidence::Recognised) {
            return Ok(Attempt::of_tables(partial, extension));
        }
        let mut attempter = state.attempter(findings, self.prover, allowed / 2);
        let is_marked = verdict == Ok(Evidence::Marked);
        if is_marked {
            attempter.budget = work::millis(LIMITS.mark_check_work);
            attempter.suspects = if state.best.is_some() { &self.suspects } else { &[] };
        }
        let mut attempt = attempter.attempt(&partial)?;
        if is_marked && !attempt.model.total && attempt.counterexamples.is_empty() {
            // Only checks that were cut short stand in the way of a total model.
            attempter.budget = work::millis(LIMITS.wanted_model_work) / 2;
            attempter.end = attempter.end.max(state.task.work() + attempter.budget);
            attempt = attempter.attempt(&partial)?;
        }
        if verdict.is_ok() {
            state.end = attempter.end;
        }
        self.suspects = attempt.counterexamples.iter().map(|&(assertion, _)| assertion).collect();
        log::debug!(target: &state.label, "completion: {} assertions fail, work {}", self.suspects.len(), state.task.work());
        Ok(attempt)
    }

    /// Checks a technique's model. The classes were found for another one, in which other axioms may hold.
    fn check(&mut self, owner: &'static str, model: Model, findings: Option<&Findings>) -> Step<()> {
        let (state, Some(findings)) = (&mut self.state, findings) else { return Ok(()) };
        if let Some(model) =
            state.attempter(findings, self.prover, work::millis(LIMITS.question_work)).checked(model)?
        {
            state.ledger = state.problem.ledger(&findings.report, &vec![false; state.delegated.len()]);
            state.ledger.distrust(Stop::Unsupported);
            self.enter(owner, model, &[]);
        }
        Ok(())
    }

    /// Keeps a model as the answer, if the ledger lets it be one.
    fn enter(&mut self, owner: &'static str, model: Model, excused: &[usize]) {
        let state = &mut self.state;
        if model.total {
            state.ledger.record_total();
        }
        let Ok(evidence) = state.verdict() else { return };
        // The first of equals stays, as a later one may have been checked against the suspects only.
        if state.best.as_ref().is_none_or(|best| evidence > best.evidence || model.total) {
            let excused = if model.total { Vec::new() } else { excused.to_vec() };
            state.best = Some(Sat { evidence, model, ledger: state.ledger.clone(), excused });
            self.winner = owner;
        }
    }
}
