//! The questions that follow a verdict.

use super::{Step, Worker};
use crate::engine::ground_solver::Source;
use crate::engine::{Lemma, Sat, core};
use crate::extension::Symbol;
use crate::limits::LIMITS;
use crate::solver::Task;
use crate::term::{Fun, FunKind, OrderedMap, Term};
use std::sync::Arc;

impl Worker {
    /// After `sat`: the model with its ledger.
    pub fn sat(&self) -> Option<&Sat> {
        self.run.as_ref()?.best.as_ref()
    }

    #[allow(dead_code)]
    /// After `unsat`: the formulas that contradict each other.
    pub fn formulas(&self) -> &OrderedMap<Term, Source> {
        &self.solver.formulas
    }

    #[allow(dead_code)]
    /// The lemmas whose instances are the formulas from `Source::AllAssertions`, each after those that it rests on.
    pub fn inherited(&self) -> &[Lemma] {
        self.run.as_ref().map_or(&[], |run| &run.lemmas)
    }

    /// After `model`: the value of a closed term, in keeping with all earlier answers. `declared` are the script's symbols.
    pub fn value(&mut self, term: Term, declared: &[Fun]) -> Step<Option<Term>> {
        let Some(run) = &mut self.run else { return Ok(None) };
        let Some(Sat { model, .. }) = &mut run.best else { return Ok(None) };
        let (terms, extension) = (&*run.problem.terms, &run.problem.extension);
        // A function that was defined after the check has no definition in the model.
        let is_unknown = |fun: Fun| {
            terms.fun(fun).kind == FunKind::Defined
                && !model.definitions.contains_key(&Symbol::Fun(fun))
                && !model.constants.contains_key(&fun)
        };
        if terms.subterms([term]).iter().filter_map(|&part| terms.uninterpreted(part)).any(is_unknown) {
            return Ok(None);
        }
        declared.iter().for_each(|&fun| model.declare(terms, fun));
        // The solver's own model extends the tables of the symbols whose axioms it has in full.
        for _ in 0..LIMITS.asked_values {
            let Some(application) = model.first_guess(terms, term) else { break };
            let Some((symbol, args)) = Symbol::of(terms, application) else { break };
            let group = extension.group_of.get(&symbol).map(|&group| &extension.groups[group]);
            let is_delegated = run.delegated.contains(&true)
                && group.is_some_and(|group| {
                    group.schemes.iter().all(|&scheme| run.delegated[scheme])
                        && (!group.schemes.is_empty() || !run.delegated.contains(&false))
                });
            let is_plain = |value: Term| {
                terms.is_value(value)
                    && !terms.component_sorts(terms.sort(value)).into_iter().any(|sort| terms.is_declared(sort))
            };
            if !is_delegated || !args.iter().all(|&arg| is_plain(arg)) {
                break;
            }
            let Some(&[value]) =
                self.solver.last_values(&[application]).as_deref().filter(|values| is_plain(values[0]))
            else {
                break;
            };
            model.definition(terms, symbol).table.insert(args.to_vec(), value);
        }
        model.value(terms, &mut self.prover, term)
    }

    /// After `unsat`: those of the assertions at these indices that the refutation needs.
    pub fn core(&self, candidates: &[usize], task: &Arc<Task>) -> Step<Vec<usize>> {
        self.problem()
            .map_or(Ok(candidates.to_vec()), |problem| core::of_assertions(problem, &self.solver, candidates, task))
    }

    /// The consequences of the assertions that the solver has been given. After `unsat` they contradict each other,
    /// together with the lemmas of `Extension::ground`.
    pub fn lemmas(&self) -> Vec<Term> {
        self.solver
            .formulas
            .iter()
            .filter(|(_, source)| !matches!(source, Source::Harmless))
            .map(|(&formula, _)| formula)
            .collect()
    }
}
