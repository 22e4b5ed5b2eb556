//! The hints for `unsat`: what each formula of a refutation was made from.

use super::speller::Speller;
use crate::engine::{Lemma, Problem, Source, Worker, core_among};
use crate::extension::{Assertion, Origin};
use crate::gate::Statement;
use crate::gate::hints::{self, Choice, Instance, Premise, Proof, Refutation, Value};
use crate::smtlib::Printer;
use crate::solver::{SolverError, Task};
use crate::term::{Number, Op, OrderedMap, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// The claim that the solver refutes these assertions as they are, under these options.
pub fn of_whole<'a>(assertions: impl IntoIterator<Item = &'a Assertion>, options: Vec<(String, String)>) -> Proof {
    let premise = |statement| Premise { statement, instances: Vec::new(), is_whole: true };
    let premises = assertions.into_iter().filter_map(|assertion| assertion.statement).map(premise).collect();
    Proof { refutation: Refutation { premises, ..Refutation::default() }, options: Some(options), ..Proof::default() }
}

/// The claim that some formulas contradict each other. Each is an instance of its assertion, or in its ground part.
/// `all` are the assertions whose Skolem symbols they may have.
pub fn of_formulas(terms: &Terms, all: &[Arc<Assertion>], formulas: &[(&Arc<Assertion>, Term)]) -> Proof {
    let mut builder = Builder::new(terms, Vec::new(), Vec::new());
    for &(assertion, _) in formulas {
        if !builder.assertions.iter().any(|other| Arc::ptr_eq(other, assertion)) {
            builder.assertions.push(Arc::clone(assertion));
        }
    }
    let refutation = builder.refutation(formulas.iter().map(|&(assertion, formula)| (formula, Some(&**assertion))));
    builder.finish(Proof { refutation, ..Proof::default() }, all)
}

/// The claim that the formulas of a worker follow from the assertions, and contradict each other.
pub fn of_worker(worker: &Worker, problem: &Problem, is_concise: bool, task: &Arc<Task>) -> Result<Proof, SolverError> {
    let terms = &problem.terms;
    let mut formulas =
        Vec::from_iter(worker.formulas().iter().filter(|(_, source)| !matches!(source, Source::Harmless)));
    let ground = FxHashSet::from_iter(problem.extension.ground.iter().map(|&(_, formula)| formula));
    formulas.retain(|(formula, _)| !ground.contains(formula));
    if is_concise {
        let fixed = Vec::from_iter(problem.extension.ground.iter().map(|&(_, formula)| formula));
        let others = Vec::from_iter(formulas.iter().map(|&(&formula, _)| formula));
        if let Some(needed) = core_among(terms, worker.program(), task, &fixed, &others)? {
            formulas = needed.into_iter().map(|at| formulas[at]).collect();
        }
    }
    let differences = problem.extension.arrays.iter().flat_map(|class| &class.lemmas).copied().collect();
    let mut builder = Builder::new(terms, problem.scope.assertions.clone(), differences);
    let mut proof = Proof::default();
    for (index, lemma) in worker.inherited().iter().enumerate() {
        proof.lemmas.push(builder.lemma(lemma));
        builder.uses.extend(lemma.instances.iter().map(|(formula, values)| (*formula, (index, &values[..]))));
    }
    let with_source = formulas.into_iter().map(|(&formula, source)| match source {
        Source::Assertion(assertion) => (formula, Some(&**assertion)),
        _ => (formula, None),
    });
    proof.refutation = builder.refutation(with_source);
    Ok(builder.finish(proof, &problem.scope.assertions))
}

/// Gives the solver the quantifiers of the premises too.
pub fn add_whole(proof: &mut Proof, problem: &Problem) {
    let quantified = problem.scope.assertions.iter().filter(|assertion| problem.terms.has_binder(assertion.original));
    let quantified = FxHashSet::from_iter(quantified.filter_map(|assertion| assertion.statement));
    for premise in &mut proof.refutation.premises {
        premise.is_whole |= quantified.contains(&premise.statement);
    }
}

struct Builder<'a> {
    terms: &'a Terms,
    /// Those whose ground parts are premises.
    assertions: Vec<Arc<Assertion>>,
    /// The lemmas on where two arrays differ.
    differences: Vec<Term>,
    speller: Speller<'a>,
    /// The instances of the lemmas so far, each with its lemma and its values.
    uses: FxHashMap<Term, (usize, &'a [Term])>,
}

impl<'a> Builder<'a> {
    fn new(terms: &'a Terms, assertions: Vec<Arc<Assertion>>, differences: Vec<Term>) -> Builder<'a> {
        let speller = Speller::new(terms, Printer::new(terms));
        Builder { terms, assertions, differences, speller, uses: FxHashMap::default() }
    }

    /// Adds the witnesses of some assertions to a proof, and all symbols that are ours.
    fn finish(self, mut proof: Proof, assertions: &[Arc<Assertion>]) -> Proof {
        for &skolem in assertions.iter().flat_map(|assertion| &assertion.skolems) {
            let var = self.terms.uninterpreted(skolem).and_then(|fun| self.terms.witnessed(fun));
            proof.witnesses.extend(var.and_then(|var| self.speller.witness(var, skolem)));
        }
        proof.symbols = self.speller.symbols();
        proof
    }

    fn lemma(&mut self, lemma: &Lemma) -> hints::Lemma {
        let (vars, body) = self.speller.under(&lemma.vars, |speller, vars| (vars, speller.term(lemma.body)));
        let assertions = self.assertions.clone();
        let with_axioms = Vec::from_iter(assertions.iter().filter(|assertion| !assertion.axioms.is_empty()));
        let source = |formula: Term| with_axioms.iter().find(|assertion| assertion.journal.origin(formula).is_some());
        let premises = lemma.premises.iter().map(|&formula| (formula, source(formula).map(|assertion| &***assertion)));
        hints::Lemma { vars, body, points: self.speller.all(&lemma.points), proof: self.refutation(premises) }
    }

    /// The ground part of every assertion, and these formulas, each of which may come from an assertion.
    fn refutation<'s>(&mut self, formulas: impl Iterator<Item = (Term, Option<&'s Assertion>)>) -> Refutation {
        let terms = self.terms;
        let mut refutation = Refutation::default();
        let mut premises: OrderedMap<Statement, Premise> = OrderedMap::default();
        for assertion in self.assertions.clone() {
            let Some(statement) = assertion.statement else { continue };
            let origins = assertion.journal.without_variables();
            let instances = origins.iter().flat_map(|origin| self.instances(origin, &mut refutation)).collect();
            premises.insert(statement, Premise { statement, instances, is_whole: false });
        }
        for lemma in self.differences.clone() {
            refutation.choices.extend(self.difference(lemma));
        }
        for (formula, source) in formulas {
            if let Some(&(lemma, values)) = self.uses.get(&formula) {
                refutation.lemmas.push((lemma, self.speller.all(values)));
            }
            let Some(assertion) = source else { continue };
            let Some(premise) = assertion.statement.and_then(|statement| premises.get_mut(&statement)) else {
                continue;
            };
            match assertion.journal.origin(formula) {
                Some(origin) => premise.instances.extend(self.instances(&origin, &mut refutation)),
                None => premise.is_whole |= terms.has_binder(formula),
            }
        }
        refutation.premises = premises.into_values().collect();
        refutation
    }

    /// The choice behind `a = b or a[i] != b[i]`.
    fn difference(&mut self, lemma: Term) -> Option<Choice> {
        let terms = self.terms;
        let is_on_arrays =
            |&&part: &&Term| terms.op(part) == Op::Eq && terms.as_array(terms.sort(terms.args(part)[0])).is_some();
        let &equation = terms.args(lemma).iter().chain([&lemma]).find(is_on_arrays)?;
        let &[left, right] = terms.args(equation) else { return None };
        let (index, element) = terms.as_array(terms.sort(left))?;
        let [symbol, left, right] =
            [terms.auxiliary("differ", equation, index), left, right].map(|term| self.speller.term(term));
        let [index, element] = [index, element].map(|sort| self.speller.printer.sort(sort));
        Some(Choice::Difference { symbol, left, right, index, element })
    }

    /// The user's variables with their terms. An axiom that stands for a chain of steps is used at the step that
    /// would break it.
    fn instances(&mut self, origin: &Origin, refutation: &mut Refutation) -> Vec<Instance> {
        let terms = self.terms;
        let (mut vars, mut values) = (origin.vars.to_vec(), origin.values.to_vec());
        if let Some((x, y, body)) = origin.chain
            && let [from, to] = [x, y].map(|var| terms.substitute(var, &vars, &values))
            && terms.is_ground(from)
            && terms.is_ground(to)
        {
            let last = terms.fresh_constant("step", Sort::INT);
            let formula = terms.substitute(body, &[x], &[from]);
            let (mut var, formula) = self.speller.under(&[y], |speller, var| (var, speller.term(formula)));
            let [symbol, from, to] = [last, from, to].map(|term| self.speller.term(term));
            refutation.choices.push(Choice::LastTrue { symbol, var: var.remove(0).0, formula, from, to });
            (vars, values) = (vec![y], vec![terms.offset(last, Number::ONE)]);
        }
        let mut instances = Vec::new();
        for &(var, written) in origin.written.iter() {
            if var == origin.written[0].0 {
                instances.push(Instance(Vec::new()));
            }
            let value = terms.substitute(written, &vars, &values);
            let value = match terms.free(value) {
                [] => Value::Term(self.speller.term(value)),
                free if free.iter().any(|var| origin.left.contains(var)) => Value::Quantified,
                _ if terms.is_var(value) => Value::Any,
                free => {
                    let any =
                        Vec::from_iter(free.iter().map(|&var| terms.auxiliary("any", Term::TRUE, terms.sort(var))));
                    Value::Term(self.speller.term(terms.substitute(value, free, &any)))
                }
            };
            if let (Some(Instance(bindings)), Some(place)) = (instances.last_mut(), self.speller.place(var)) {
                bindings.push((place, value));
            }
        }
        instances
    }
}
