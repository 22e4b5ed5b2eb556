//! What a worker sends to its solver, other than the instances that a model violates.

use super::{Run, Step, Worker};
use crate::engine::ground_solver::Source;
use crate::engine::inherit;
use crate::engine::lazy::{self, Matcher};
use crate::engine::presolve::{self, Presolved};
use crate::engine::{Engine, Problem};
use crate::instantiate::GroundTerms;
use crate::limits::LIMITS;
use crate::rewrite::{Form, Rewriter};
use crate::solver::{SolverError, work};
use crate::term::{Sort, Term};
use std::ops::ControlFlow;
use std::sync::Arc;

impl Worker {
    pub(super) fn add(&mut self, run: &mut Run, formula: Term, scheme: usize) -> bool {
        let origin = run.problem.extension.schemes[scheme].origin;
        let is_new = self.solver.add(formula, Source::Assertion(Arc::clone(&run.problem.scope.assertions[origin])));
        run.instances[scheme] += usize::from(is_new);
        is_new
    }

    pub(super) fn start(&mut self, run: &mut Run) -> Step<()> {
        let problem = Arc::clone(&run.problem);
        for &(origin, formula) in &problem.extension.ground {
            self.solver.add(
                formula,
                origin.map_or(Source::Harmless, |at| Source::Assertion(Arc::clone(&problem.scope.assertions[at]))),
            );
        }
        run.ground.all.iter().for_each(|&term| self.solver.watch(term));
        if self.tuning.splits {
            self.split_on_equalities(run);
        }
        let form = match self.engine {
            Engine::Patterns => Form::Patterns { guards: true },
            Engine::Hybrid => Form::Hybrid,
            Engine::Eager => Form::Eager,
            Engine::Lazy | Engine::Auto => {
                self.start_small(run);
                return self.presolve(run);
            }
        };
        run.is_complete = true;
        self.send_all(run, form)
    }

    /// Lets the presolver make the rounds, and hands the solver the outcome to confirm. Only instances are asserted: a
    /// model is a preference, which the loop drops if the solver does not grant it.
    fn presolve(&mut self, run: &mut Run) -> Step<()> {
        let problem = Arc::clone(&run.problem);
        if !presolve::suits(&problem) {
            return Ok(());
        }
        let matcher = run.matcher.insert(Matcher::new(&problem, self.tuning));
        match presolve::run(&problem, matcher, &run.task)? {
            Some(Presolved::Core(core)) => {
                core.into_iter().for_each(|(instance, scheme)| _ = self.add(run, instance, scheme))
            }
            Some(Presolved::Model(diagram)) => self.prefer(run, &[diagram.without_numbers, diagram.whole]),
            Some(Presolved::AllInstances) => self.send_all(run, Form::Eager)?,
            None => {}
        }
        Ok(())
    }

    /// Makes ground terms of the deferred terms that the solver has been given. Every value that the matcher can look up
    /// then belongs to a ground term, so that the axioms below hold for it.
    pub(super) fn take_on_deferred(&mut self, run: &mut Run) -> Step<()> {
        let (terms, extension) = (&*run.problem.terms, &run.problem.extension);
        while run.ground.defers() && run.parts_seen < self.solver.parts.len() {
            let known = run.ground.all.len();
            self.solver.parts[run.parts_seen..].iter().for_each(|&part| run.ground.insert_if_deferred(terms, part));
            run.parts_seen = self.solver.parts.len();
            if run.ground.all.len() > known {
                run.ground.close(terms, extension).map_err(|error| SolverError::Rejected(error.to_string()))?;
            }
            run.ground.all[known..].iter().for_each(|&term| self.solver.watch(term));
        }
        Ok(())
    }

    /// Sends every axiom in a whole form.
    fn send_all(&mut self, run: &mut Run, form: Form) -> Step<()> {
        self.send_form(run, form, &Vec::from_iter(0..run.problem.extension.schemes.len())).map(drop)
    }

    /// Sends axioms in a whole form. Returns whether anything was new.
    pub(super) fn send_form(&mut self, run: &mut Run, form: Form, schemes: &[usize]) -> Step<bool> {
        let ground = run.ground.clone();
        self.send_form_over(run, form, schemes, &ground)
    }

    fn send_form_over(&mut self, run: &mut Run, form: Form, schemes: &[usize], ground: &GroundTerms) -> Step<bool> {
        let problem = Arc::clone(&run.problem);
        let rewriter = Rewriter::new(&problem.terms, &problem.extension, ground)
            .expanding_arrays(!self.program().dialect.ends_on_array_axioms());
        let all = || schemes.iter().map(|&index| &problem.extension.schemes[index]);
        rewriter.count(all(), form).map_err(|error| SolverError::Rejected(error.to_string()))?;
        let before = self.solver.formulas.len();
        for (&index, scheme) in schemes.iter().zip(all()) {
            let flow = rewriter.formulas(scheme, form, &mut |formula| {
                self.add_if_taken(run, formula, index);
                run.task.checkpoint().map_or_else(ControlFlow::Break, ControlFlow::Continue)
            });
            flow.break_value().map_or(Ok(()), Err)?;
        }
        if matches!(form, Form::Patterns { .. }) {
            self.solver.add_harmless(rewriter.dummies(all()));
        }
        // A solver that starts anew simplifies the whole, which pays when most of it is new.
        if run.stats.rounds > 0 && self.solver.formulas.len() - before > before / 2 {
            self.solver.resend();
        }
        Ok(self.solver.formulas.len() > before)
    }

    /// Adds a formula unless it has a quantifier and the solver takes none. `is_exhaustive` knows of those.
    pub(super) fn add_if_taken(&mut self, run: &mut Run, formula: Term, scheme: usize) -> bool {
        let is_taken = self.program().dialect.takes_quantifiers() || !run.problem.terms.has_binder(formula);
        run.is_complete &= is_taken;
        is_taken && self.add(run, formula, scheme)
    }

    /// Whether the solver can be given every local instance.
    pub(super) fn is_exhaustive(&self, problem: &Problem) -> bool {
        let is_ground = |scheme: &crate::extension::Scheme| {
            scheme.trigger.leftover.is_empty() && !problem.terms.has_binder(scheme.axiom.body)
        };
        self.program().dialect.takes_quantifiers() || problem.extension.schemes.iter().all(is_ground)
    }

    pub(super) fn split_on_equalities(&mut self, run: &Run) {
        let terms = &*run.problem.terms;
        let vars = run.problem.extension.schemes.iter().flat_map(|scheme| &scheme.axiom.vars);
        for sort in vars.map(|&var| terms.sort(var)).collect::<crate::term::OrderedSet<Sort>>() {
            let members: Vec<Term> = run.ground.of_sort(sort).iter().copied().take(LIMITS.split_terms).collect();
            for (index, &right) in members.iter().enumerate() {
                // A solver simplifies `e or not e` away, but keeps an atom that is an argument.
                self.solver.add_harmless(members[..index].iter().map(|&left| terms.dummy_atom(terms.eq(left, right))));
            }
        }
    }

    /// What the lazy engine does once its first rounds have not sufficed.
    pub(super) fn lose_patience(&mut self, run: &mut Run) -> Step<()> {
        run.lazy_rounds += 1;
        if run.is_complete || run.refinements > 0 || run.small_search.is_some() {
            return Ok(());
        }
        if run.lazy_rounds == LIMITS.inheriting_round && self.tuning.lemmas {
            run.lemmas =
                self.prover.within(work::millis(LIMITS.proof_work), |prover| inherit::lemmas(&run.problem, prover))?;
            for &(instance, _) in run.lemmas.iter().flat_map(|lemma| &lemma.instances) {
                self.solver.add(instance, Source::AllAssertions);
            }
        }
        if run.lazy_rounds == LIMITS.identity_round {
            let shortcuts = run.matcher.as_ref().map_or(Vec::new(), |matcher| matcher.shortcuts(&run.problem));
            self.prefer(run, &shortcuts);
        } else if run.lazy_rounds == LIMITS.own_arguments_round {
            // A shortcut that has not led to a model by now only makes the checks harder.
            run.preferences.clear();
            let ground = run.ground.at_own_arguments(&run.problem.terms, &run.problem.extension);
            self.send_form_over(run, Form::Eager, &lazy::linear_schemes(&run.problem, &ground), &ground)?;
        }
        Ok(())
    }

    pub(super) fn prefer(&mut self, run: &mut Run, formulas: &[Term]) {
        let terms = &*run.problem.terms;
        run.preferences = formulas.iter().map(|&formula| terms.auxiliary("preferred", formula, Sort::BOOL)).collect();
        self.solver.add_harmless(
            run.preferences.iter().zip(formulas).map(|(&literal, &formula)| terms.implies(literal, formula)),
        );
    }
}
