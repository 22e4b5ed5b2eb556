//! Where the search of one check stands. The techniques read it, and only the search writes it.

use super::matcher::Matcher;
use super::{AxiomId, Engine, Evidence, Instances, Problem, Sat, SmallModels, Step, Stop, Tuning};
use crate::instantiate::{GroundTerms, Structure};
use crate::ledger::Ledger;
use crate::locality::{Attempter, Report};
use crate::rewrite::{Form, Rewriter};
use crate::solver::{Program, Prover, Task, Work};
use crate::term::{Term, Terms};
use std::cell::OnceCell;
use std::ops::ControlFlow;
use std::sync::Arc;

#[derive(Clone)]
pub struct Settings {
    pub engine: Engine,
    pub program: Program,
    pub tuning: Tuning,
    pub strict: bool,
    pub small_models: SmallModels,
}

/// A formula that the solver is asked to satisfy as well, for as long as it can.
#[derive(Clone, Copy)]
pub struct Preference {
    pub formula: Term,
    /// The task's work at which it counts as refused.
    pub end: Option<Work>,
    /// Whether it leaves the arguments so few values that the instances are made at those.
    pub at_numbers: bool,
}

impl Preference {
    pub fn new(formula: Term) -> Preference {
        Preference { formula, end: None, at_numbers: false }
    }
}

/// A model of the local instances, and what is known about the axioms that hold in it.
pub struct Findings {
    pub structure: Structure,
    pub report: Report,
}

pub struct State {
    pub settings: Settings,
    /// The search's name in the log.
    pub label: String,
    pub problem: Arc<Problem>,
    pub task: Arc<Task>,
    /// The problem's ground terms, and those that were added since.
    pub ground: GroundTerms,
    matcher: OnceCell<Matcher>,
    /// For each axiom, whether the solver has it in full.
    pub delegated: Vec<bool>,
    /// How many models have been completed.
    pub completions: usize,
    /// The task's work at which the search for a total model ends.
    pub end: Work,
    /// That of the last model of the local instances.
    pub ledger: Ledger,
    /// The answer, unless a better one or a refutation turns up.
    pub best: Option<Sat>,
}

impl State {
    pub fn new(settings: Settings, problem: &Arc<Problem>, task: &Arc<Task>) -> State {
        let name = if settings.small_models == SmallModels::Only { "small-models" } else { settings.engine.name() };
        State {
            label: format!("{name}/{}", settings.program.dialect.name()),
            settings,
            problem: Arc::clone(problem),
            task: Arc::clone(task),
            ground: problem.ground.clone(),
            matcher: OnceCell::new(),
            delegated: vec![false; problem.extension.schemes.len()],
            completions: 0,
            end: Work::MAX,
            ledger: Ledger::default(),
            best: None,
        }
    }

    pub fn terms(&self) -> &Terms {
        &self.problem.terms
    }

    pub fn matcher(&self) -> &Matcher {
        self.matcher.get_or_init(|| Matcher::new(&self.problem, self.settings.tuning))
    }

    pub fn is_lazy(&self) -> bool {
        matches!(self.settings.engine, Engine::Lazy | Engine::Auto)
    }

    pub fn has_delegated(&self) -> bool {
        self.delegated.contains(&true)
    }

    /// What the last model of the local instances gives.
    pub fn verdict(&self) -> Result<Evidence, Stop> {
        self.ledger.verdict(self.settings.strict)
    }

    /// What completes and checks models, with this budget for each question.
    pub fn attempter<'a>(&'a self, findings: &'a Findings, prover: &'a mut Prover, budget: Work) -> Attempter<'a> {
        let Problem { terms, extension, scope, .. } = &*self.problem;
        let (report, delegated) = (&findings.report, &self.delegated);
        Attempter {
            terms,
            extension,
            assertions: &scope.assertions,
            report,
            delegated,
            prover,
            budget,
            end: self.end,
            suspects: &[],
        }
    }

    pub fn rewriter<'a>(&'a self, ground: &'a GroundTerms) -> Rewriter<'a> {
        let expands_arrays = !self.settings.program.dialect.ends_on_array_axioms();
        Rewriter::new(self.terms(), &self.problem.extension, ground).expanding_arrays(expands_arrays)
    }

    /// The formulas that stand for these axioms in a whole form.
    pub fn in_form(&self, form: Form, axioms: &[AxiomId], ground: &GroundTerms) -> Step<Instances> {
        let (rewriter, mut formulas) = (self.rewriter(ground), Instances::default());
        let schemes = axioms.iter().map(|&axiom| &self.problem[axiom]);
        rewriter.count(schemes, form).map_err(|error| Stop::TooManyInstances(error.to_string()))?;
        for &axiom in axioms {
            let flow = rewriter.formulas(&self.problem[axiom], form, &mut |formula| {
                formulas.entry(formula).or_insert(axiom);
                self.task.spend(super::matcher::PER_INSTANCE);
                self.task.checkpoint().map_or_else(ControlFlow::Break, ControlFlow::Continue)
            });
            if let ControlFlow::Break(error) = flow {
                return Err(error.into());
            }
        }
        Ok(formulas)
    }
}

/// How many instances each axiom has had.
pub struct Tally(Vec<usize>);

impl Tally {
    pub fn new(problem: &Problem) -> Tally {
        Tally(vec![0; problem.extension.schemes.len()])
    }

    pub fn count(&mut self, axiom: AxiomId) {
        self.0[axiom.0] += 1;
    }

    pub fn total(&self) -> usize {
        self.0.iter().sum()
    }

    /// The line of the axiom that has had the most.
    pub fn busiest(&self, problem: &Problem) -> Option<u32> {
        let counts = problem.extension.schemes.iter().zip(&self.0).filter(|(_, count)| **count > 0);
        counts.max_by_key(|(_, count)| **count).map(|(scheme, _)| scheme.axiom.line)
    }

    /// Lets whoever watches the task see it.
    pub fn show(&self, problem: &Problem, task: &Task) {
        task.progress.set_instances(self.total(), self.busiest(problem));
    }
}
