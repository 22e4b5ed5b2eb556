//! The formulas that an engine's solver holds. They outlive a check, so the next one starts from them.

use super::circuit::Circuit;
use crate::extension::Assertion;
use crate::smtlib::Features;
use crate::solver::{Answer, Program, Session, SolverError, Task, Work};
use crate::term::{Fun, FunKind, OrderedMap, OrderedSet, Term, Terms};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// Where a formula comes from.
#[derive(Clone)]
pub enum Source {
    /// A consequence of this assertion.
    Assertion(Arc<Assertion>),
    /// A consequence of the assertions of one check together. It does not outlive that check.
    AllAssertions,
    /// It can be satisfied in any model, by choosing its fresh symbols.
    Harmless,
}

pub struct GroundSolver {
    terms: Arc<Terms>,
    pub program: Program,
    session: Option<Session>,
    pub formulas: OrderedMap<Term, Source>,
    /// The subterms of the formulas, and further terms whose values are needed. Each comes after its arguments.
    pub parts: OrderedSet<Term>,
    /// How many of the formulas and of the parts the solver knows. None, if it has to start anew.
    sent: Option<(usize, usize)>,
    circuit: Circuit,
    features: Features,
    /// Whether it is asked for cores of instances.
    pub has_cores: bool,
}

impl GroundSolver {
    pub fn new(terms: &Arc<Terms>, program: &Program, has_cores: bool) -> GroundSolver {
        GroundSolver {
            terms: Arc::clone(terms),
            program: program.clone(),
            session: None,
            formulas: OrderedMap::default(),
            parts: OrderedSet::default(),
            sent: None,
            circuit: Circuit::default(),
            features: Features::default(),
            has_cores,
        }
    }

    /// Drops what does not follow from the assertions of a new check, or speaks of symbols that are out of scope.
    pub fn enter(&mut self, assertions: &[Arc<Assertion>], declared: &[Fun]) {
        let terms = Arc::clone(&self.terms);
        let current: FxHashSet<*const Assertion> = assertions.iter().map(Arc::as_ptr).collect();
        let follows = |source: &Source| match source {
            Source::Assertion(assertion) => current.contains(&Arc::as_ptr(assertion)),
            Source::AllAssertions => false,
            Source::Harmless => true,
        };
        let declared: FxHashSet<_> = declared.iter().collect();
        let mut stale: FxHashSet<Term> = FxHashSet::default();
        for &part in &self.parts {
            let is_gone = terms
                .uninterpreted(part)
                .is_some_and(|fun| terms.fun(fun).kind == FunKind::Declared && !declared.contains(&fun));
            if is_gone || terms.children(part).iter().any(|child| stale.contains(child)) {
                stale.insert(part);
            }
        }
        let before = self.formulas.len();
        self.formulas
            .retain(|&formula, source| follows(source) && !stale.contains(&formula) && !terms.has_binder(formula));
        if self.formulas.len() < before || !stale.is_empty() {
            self.formulas.retain(|_, source| !matches!(source, Source::Harmless));
            self.parts = terms.subterms(self.formulas.keys().copied());
            (self.sent, self.features, self.circuit) = (None, Features::default(), Circuit::default());
        }
    }

    /// Returns whether the formula is new.
    pub fn add(&mut self, formula: Term, source: Source) -> bool {
        let is_new = formula != Term::TRUE && !self.formulas.contains_key(&formula);
        if is_new {
            self.formulas.insert(formula, source);
            self.terms.collect(formula, &mut self.parts);
        }
        is_new
    }

    pub fn add_harmless(&mut self, formulas: impl IntoIterator<Item = Term>) {
        for formula in formulas {
            self.add(formula, Source::Harmless);
        }
    }

    /// Notes terms whose values will be asked for.
    pub fn watch(&mut self, asked: &[Term]) {
        for &term in asked {
            self.terms.collect(term, &mut self.parts);
        }
    }

    /// Makes the solver start anew at the next question.
    pub fn resend(&mut self) {
        self.sent = None;
    }

    pub fn has_quantifiers(&self) -> bool {
        self.features.quantifiers
    }

    /// The solver, with every formula sent. It starts anew if it is gone, or if it now needs a wider logic.
    pub fn session(&mut self, task: &Arc<Task>) -> Result<&mut Session, SolverError> {
        let mut session = match self.session.take().filter(Session::is_usable) {
            Some(session) => session,
            None => {
                self.sent = None;
                Session::start(&self.terms, &self.program, task)?
            }
        };
        session.task = Arc::clone(task);
        let mut features = self.features;
        for &part in &self.parts[self.sent.map_or(0, |(_, parts)| parts)..] {
            features.add(&self.terms, part);
        }
        if self.sent.is_none() || features != self.features {
            session.begin(features, if self.has_cores { "(set-option :produce-unsat-assumptions true)" } else { "" });
            self.sent = None;
        }
        let (formulas, parts) = self.sent.unwrap_or_default();
        for &formula in self.formulas[formulas..].keys() {
            session.assert(formula);
        }
        for &part in self.parts[parts..].iter().filter(|&&part| self.terms.is_ground(part)) {
            session.introduce(part);
        }
        (self.sent, self.features) = (Some((self.formulas.len(), self.parts.len())), features);
        Ok(self.session.insert(session))
    }

    /// Asks for a model of the formulas in which the literal is true.
    pub fn check(
        &mut self,
        task: &Arc<Task>,
        literal: Option<Term>,
        budget: Option<Work>,
    ) -> Result<Answer, SolverError> {
        let answer = self.session(task)?.check_within(literal.as_slice(), budget);
        let has_failed = literal.is_some() && !matches!(answer, Ok(Answer::Sat));
        if has_failed && !self.program.dialect.survives_failed_assumptions() {
            self.resend();
        }
        answer
    }

    /// Values in the model of the last question, if the solver still has it.
    pub fn last_values(&mut self, asked: &[Term]) -> Option<Vec<Term>> {
        let session = self.session.as_mut().filter(|session| session.is_usable())?;
        session.values(asked).ok()
    }

    /// What it takes to read a model: the solver, and the parts with their circuit.
    pub fn open(&mut self, task: &Arc<Task>) -> Result<(&mut Session, &Circuit, &OrderedSet<Term>), SolverError> {
        self.session(task)?;
        self.circuit.extend(&self.terms, &self.parts, self.formulas.keys().copied());
        Ok((self.session.as_mut().ok_or(SolverError::Cancelled)?, &self.circuit, &self.parts))
    }
}
