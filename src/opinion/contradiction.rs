//! A library that contradicts itself. Some real ones are harmless only because their triggers never meet, and a
//! refutation of one would pass any program.

use crate::directed::Premise;
use crate::engine::{Scope, Source, Worker, core_among};
use crate::gate::Statement;
use crate::prepare;
use crate::smtlib::token::Tokens;
use crate::smtlib::{Command, has_quantifier, to_text};
use crate::solver::{SolverError, Task};
use crate::term::{OrderedSet, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

#[derive(Clone, Debug, Default)]
pub struct Contradiction {
    /// The indices in the scope of the axioms and facts that contradict each other, in ascending order.
    pub assertions: Vec<usize>,
}

/// For each assertion of the scope, whether it belongs to the library. Definitions do.
pub(super) fn library(terms: &Terms, scope: &Scope) -> Vec<bool> {
    let asserted = Vec::from_iter(scope.assertions[..scope.asserted].iter().map(|assertion| assertion.original));
    let mut library = prepare::library(terms, &asserted, scope.below_push);
    let is_marked = |at: usize| scope.assertions[at].axioms.iter().any(|axiom| axiom.marked);
    library.iter_mut().enumerate().for_each(|(at, belongs)| *belongs &= !is_marked(at));
    let has_library = (0..scope.asserted).any(|at| library[at] && terms.has_binder(asserted[at]));
    if has_library {
        library.resize(scope.assertions.len(), true);
        library
    } else {
        vec![false; scope.assertions.len()]
    }
}

impl Contradiction {
    pub(super) fn of_premises(premises: Vec<Premise>) -> Contradiction {
        let mut assertions = Vec::from_iter(OrderedSet::from_iter(premises.iter().map(|premise| premise.assertion)));
        assertions.sort_unstable();
        Contradiction { assertions }
    }

    /// The commands that state its assertions.
    pub fn commands<'s>(&self, scope: &'s Scope) -> Vec<&'s Command> {
        let statements = self.assertions.iter().filter_map(|&at| scope.assertions[at].statement);
        let serials = FxHashSet::from_iter(statements.map(|(Statement::Asserted(at) | Statement::Defined(at, _))| at));
        scope.text.commands.iter().filter(|(serial, _)| serials.contains(serial)).map(|(_, command)| command).collect()
    }

    /// A sentence that names its axioms, each by its line and by its `:qid` or name.
    pub fn describe(&self, scope: &Scope) -> String {
        let name = |command: &Command| {
            let words = Vec::from_iter(Tokens::new(command.text()).words());
            let value = |key: &[u8]| words.windows(2).rfind(|pair| pair[0] == key).map(|pair| to_text(pair[1]));
            match value(b":qid").or_else(|| value(b":named")) {
                Some(name) => format!("{} ({name})", command.line),
                None => command.line.to_string(),
            }
        };
        let list = |noun: &str, commands: &[&Command]| {
            let names = Vec::from_iter(commands.iter().map(|command| name(command)));
            let plural = if names.len() > 1 { "s" } else { "" };
            (!names.is_empty()).then(|| format!("the {noun}{plural} at line{plural} {}", names.join(", ")))
        };
        let (axioms, facts): (Vec<&Command>, Vec<&Command>) =
            self.commands(scope).into_iter().partition(|command| has_quantifier(command.text()));
        let parts = Vec::from_iter(list("axiom", &axioms).into_iter().chain(list("fact", &facts)));
        format!("the library contradicts itself, whatever the goal: {}", parts.join(" and "))
    }

    /// The contradiction among those formulas of an engine's refutation that follow from the library, if they have one.
    pub fn of_engine(worker: &Worker, task: &Arc<Task>) -> Result<Option<Contradiction>, SolverError> {
        let Some(problem) = worker.problem() else { return Ok(None) };
        let (terms, assertions) = (&problem.terms, &problem.scope.assertions);
        let library = library(terms, &problem.scope);
        let members = (0..library.len()).filter(|&at| library[at]);
        let index = FxHashMap::from_iter(members.clone().map(|at| (Arc::as_ptr(&assertions[at]), at)));
        if index.is_empty() {
            return Ok(None);
        }
        let mut formulas = Vec::from_iter(members.clone().map(|at| (at, assertions[at].ground)));
        // A lemma may rest on any assertion. In doubt it is the library's.
        let mut inherited = Vec::new();
        for (&formula, source) in worker.formulas() {
            match source {
                Source::Assertion(own) => formulas.extend(index.get(&Arc::as_ptr(own)).map(|&at| (at, formula))),
                Source::AllAssertions => inherited.push(formula),
                Source::Harmless => {}
            }
        }
        formulas.retain(|&(_, formula)| formula != Term::TRUE);
        let lemmas = problem.extension.ground.iter().filter(|(origin, _)| origin.is_none()).map(|&(_, lemma)| lemma);
        let fixed = Vec::from_iter(lemmas.chain(inherited.iter().copied()));
        let among = Vec::from_iter(formulas.iter().map(|&(_, formula)| formula));
        let Some(core) = core_among(terms, worker.program(), task, &fixed, &among)? else {
            return Ok(None);
        };
        if !inherited.is_empty() {
            return Ok(Some(Contradiction { assertions: members.collect() }));
        }
        let premise = |at: usize| Premise { assertion: formulas[at].0, formula: formulas[at].1 };
        Ok(Some(Contradiction::of_premises(core.into_iter().map(premise).collect())))
    }
}
