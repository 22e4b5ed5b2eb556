//! The hints for `sat`, and what the gate's findings leave of it.

use super::Gated;
use super::speller::Speller;
use crate::engine::{Outcome, Problem, Scope, Source, Stop};
use crate::extension::{Assertion, Symbol, witness_universals};
use crate::gate::hints::{self, Condition, Extent, Induction, Instance, Search, Termination, Value};
use crate::gate::{Checked, Finding, Gate, Refusal, Refuted, Statement, Text};
use crate::ledger::Check;
use crate::limits::LIMITS;
use crate::model::{Measure, Model, ModelPrinter};
use crate::smtlib::{Printer, Style};
use crate::solver::{Dialect, SolverError, Task, work};
use crate::term::{FunKind, Op, OrderedSet, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// The claim that a model satisfies every assertion. `hints::Model::extents` can narrow it.
pub fn of_model(terms: &Terms, scope: &Scope, model: &Model, dialect: Dialect) -> hints::Model {
    let mut model = model.clone();
    let parts = terms.subterms(scope.definitions().iter().map(|assertion| assertion.original));
    let used = parts.into_iter().filter_map(|part| terms.uninterpreted(part));
    let defined = used.filter(|&fun| matches!(terms.fun(fun).kind, FunKind::Defined | FunKind::Relation));
    let funs = Vec::from_iter(OrderedSet::from_iter(scope.declared.iter().copied().chain(defined)));
    funs.iter().for_each(|&fun| model.declare(terms, fun));

    let mut printer = ModelPrinter::with_style(terms, &model, dialect, Style::User);
    let mut claim = hints::Model { printed: printer.model(&funs), ..hints::Model::default() };
    let mut speller = Speller::new(terms, printer.printer);
    claim.commitments = speller.all(&model.commitments);
    for domain in model.domains.values() {
        let (Some((var, formula)), Some(&sample)) =
            (domain.condition, domain.elements.first().or(domain.sample.as_ref()))
        else {
            continue;
        };
        claim.conditions.push(speller.under(&[var], |speller, mut var| Condition {
            var: var.remove(0),
            formula: speller.term(formula),
            sample: speller.term(sample),
        }));
    }
    for (symbol, definition) in model.definitions.iter().filter(|(_, own)| own.table.len() > LIMITS.copied_rows) {
        let numbers = |args: &Vec<Term>| args.iter().map(|&arg| terms.as_number(arg).cloned()).collect::<Option<_>>();
        if let (&Symbol::Fun(fun), Some(points)) = (symbol, definition.table.keys().map(numbers).collect()) {
            claim.points.insert(terms.fun(fun).name.clone(), points);
        }
    }
    for (symbol, measures) in &model.measures {
        let (&Symbol::Fun(fun), Some(definition)) = (symbol, model.definitions.get(symbol)) else { continue };
        claim.terminations.push(speller.under(&definition.params, |speller, params| Termination {
            function: speller.printer.symbol(fun).into_owned(),
            params,
            measures: measures.iter().map(|&measure| spell(speller, measure)).collect(),
        }));
    }
    for assertion in scope.assertions[..scope.asserted].iter().filter(|_| !model.measures.is_empty()) {
        let hint = induction(terms, &model, assertion, &mut speller).map(Extent::Inductive);
        claim.extents.extend(assertion.statement.zip(hint));
    }
    for assertion in &scope.assertions {
        let mut example = Vec::new();
        for fun in assertion.skolems.iter().filter_map(|&skolem| terms.uninterpreted(skolem)) {
            let place = terms.witnessed(fun).and_then(|var| speller.place(var));
            example.extend(place.zip(model.constants.get(&fun).map(|&value| Value::Term(speller.term(value)))));
        }
        if let (Some(statement), false) = (assertion.statement, example.is_empty()) {
            claim.examples.insert(statement, Instance(example));
        }
    }
    claim
}

fn spell(speller: &mut Speller, measure: Measure) -> hints::Measure {
    match measure {
        Measure::Integer(term) => hints::Measure::Number(speller.term(term)),
        Measure::Structure(position) => hints::Measure::Part(position),
    }
}

/// A solver unfolds a definition by itself, but does no induction for a lemma about one.
fn induction(terms: &Terms, model: &Model, assertion: &Assertion, speller: &mut Speller) -> Option<Induction> {
    let body = witness_universals(terms, assertion.normal, &mut |var| var);
    let vars = terms.free(body);
    let (application, steps) = model.induction_steps(terms, body)?;
    let (symbol, args) = Symbol::of(terms, application)?;
    let points = Vec::from_iter(vars.iter().map(|&var| terms.auxiliary("at", var, terms.sort(var))));
    let at_points = |term: Term| terms.substitute(term, vars, &points);
    let measures = model.measures.get(&symbol)?.iter().filter_map(|&measure| match measure {
        Measure::Integer(term) => {
            Some(Measure::Integer(at_points(terms.substitute(term, &model.definitions[&symbol].params, args))))
        }
        Measure::Structure(position) => {
            vars.iter().position(|var| Some(var) == args.get(position)).map(Measure::Structure)
        }
    });
    Some(Induction {
        measures: measures.map(|measure| spell(speller, measure)).collect(),
        witnesses: vars.iter().zip(&points).map(|(&var, &point)| speller.witness(var, point)).collect::<Option<_>>()?,
        points: speller.all(&points),
        steps: steps.iter().map(|step| step.iter().map(|&value| speller.term(at_points(value))).collect()).collect(),
    })
}

/// Checks the solver's own `sat` on the whole text, and returns the certificate. `printed` is its response to
/// `get-model`. Where that does not pass, the solver is asked for another in a format that is known.
pub fn of_solver(gate: &mut Gate, text: &Text, printed: String, task: &Arc<Task>) -> Result<String, Refusal> {
    let certify = |gate: &mut Gate, printed: String| {
        let claim = hints::Model { printed, is_solvers: true, ..hints::Model::default() };
        let checked = gate.model(text, &claim, work::millis(LIMITS.gate_work), task)?;
        let failed =
            checked.findings.iter().find(|&&(.., finding)| finding != Finding::Proved).map(|&(_, line, _)| line);
        checked.certificate.ok_or_else(|| unconfirmed(failed))
    };
    certify(gate, printed).or_else(|refusal| {
        let search = Search { statements: text.assertions(), ..Search::default() };
        let printed =
            gate.find_model(text, &search, Some(work::millis(LIMITS.gate_work)), task).map_err(|_| refusal)?;
        certify(gate, printed)
    })
}

/// cvc5 prints an algebraic number in a form that no solver reads.
fn has_opaque_value(terms: &Terms, model: &Model) -> bool {
    let cells = model.definitions.values().flat_map(|definition| definition.table.values());
    model.constants.values().chain(cells).any(|&value| matches!(terms.op(value), Op::Opaque(_)))
}

fn unconfirmed(line: Option<u32>) -> Refusal {
    Refusal::Unconfirmed(format!("the model{}", line.map_or(String::new(), |line| format!(" at line {line}"))))
}

impl Gated {
    /// The gate's findings take the place of the engine's own in the ledger.
    pub(super) fn confirm_model(&mut self, problem: &Problem, task: &Arc<Task>) -> Result<Outcome, Refusal> {
        let (terms, scope) = (&*problem.terms, &problem.scope);
        let sat = self.worker.sat().ok_or(Refusal::Malformed("a model"))?;
        let mut claim = of_model(terms, scope, &sat.model, self.gate.dialect());
        for &index in &sat.excused {
            claim.extents.extend(scope.assertions[index].statement.map(|statement| (statement, Extent::GroundPart)));
        }
        let mut ledger = sat.ledger.without_proofs();
        let budget = work::millis(match (ledger.verdict(self.is_strict), sat.model.total) {
            (Err(_), _) => LIMITS.gate_work,
            (Ok(_), true) => LIMITS.supported_gate_work,
            (Ok(_), false) => LIMITS.contradicting_work,
        });
        let Checked { findings, certificate } = match self.gate.model(&problem.scope.text, &claim, budget, task) {
            // No solver at hand takes the model, which leaves every assertion to its class or its mark.
            Err(Refusal::NoChecker(_)) => Checked { findings: Vec::new(), certificate: None },
            Err(Refusal::Solver(SolverError::Rejected(_))) if has_opaque_value(terms, &sat.model) => {
                Checked { findings: Vec::new(), certificate: None }
            }
            checked => checked?,
        };
        let statements = scope.assertions.iter().enumerate().filter_map(|(index, own)| Some((own.statement?, index)));
        let indices = FxHashMap::from_iter(statements);
        for &(statement, line, finding) in &findings {
            match (finding, indices.get(&statement)) {
                (Finding::Proved, Some(&index)) => ledger.record(index, Check::Proved),
                (Finding::Proved, None) => {}
                // Only an axiom can have a class or a mark.
                (Finding::Unfinished | Finding::Unclaimed, Some(&index))
                    if !scope.assertions[index].axioms.is_empty() => {}
                _ => return Err(unconfirmed(Some(line))),
            }
        }
        if certificate.is_some() {
            ledger.record_total();
        }
        let evidence = match ledger.verdict(self.is_strict) {
            Ok(evidence) => evidence,
            Err(_) => {
                let open = findings.iter().find(|&&(.., finding)| finding != Finding::Proved);
                return Ok(Outcome::Unknown(Stop::Unconfirmed(
                    unconfirmed(open.map(|&(_, line, _)| line)).to_string(),
                )));
            }
        };
        (self.is_total, self.certificate) = (certificate.is_some(), certificate);
        if !self.is_total && ledger.is_mixed() {
            self.confirm_delegated(problem, &ledger.with_solver(), task)?;
        }
        if self.certificate.is_none()
            && let Ok(refuted) = self.refute_whole(problem, task)
        {
            self.certificate = Some(refuted.certificate);
            return Ok(Outcome::Unsat);
        }
        Ok(Outcome::Sat(evidence))
    }

    /// A class or a mark promises a model that nobody has seen. So the solver gets a short try at the opposite.
    fn refute_whole(&mut self, problem: &Problem, task: &Arc<Task>) -> Result<Refuted, Refusal> {
        let assertions = problem.scope.assertions.iter().map(|assertion| &**assertion);
        let proof = hints::Proof { options: None, ..super::of_whole(assertions, Vec::new()) };
        self.gate.refutation(&problem.scope.text, &proof, Some(work::millis(LIMITS.contradicting_work)), task)
    }

    /// The engine's solver has said `sat` of some axioms in full, as we read them and under our options. So a fresh
    /// one finds a model of them as they are written, beside the other formulas, and that model is checked.
    fn confirm_delegated(&mut self, problem: &Problem, delegated: &[usize], task: &Arc<Task>) -> Result<(), Refusal> {
        let (terms, assertions) = (&*problem.terms, &problem.scope.assertions);
        let is_whole = |index: usize| delegated.contains(&index) || assertions[index].axioms.is_empty();
        let (whole, others): (Vec<usize>, Vec<usize>) = (0..assertions.len()).partition(|&index| is_whole(index));
        let statement = |&index: &usize| assertions[index].statement;
        let statements: Vec<Statement> = whole.iter().filter_map(statement).collect();
        let written = FxHashSet::from_iter(statements.iter().copied());
        let mut speller = Speller::new(terms, Printer::new(terms));
        let mut formulas = Vec::new();
        for (&formula, source) in self.worker.formulas() {
            if matches!(source, Source::Assertion(own) if own.statement.is_none_or(|own| !written.contains(&own))) {
                formulas.push(speller.term(terms.without_notes(formula)));
            }
        }
        let dialect = self.gate.dialect();
        let options = Vec::from_iter((dialect == Dialect::Cvc5).then(|| ("mbqi".to_owned(), "true".to_owned())));
        let is_solvers_own = options.is_empty();
        let search = Search { statements, symbols: speller.symbols(), formulas, options };
        let printed = self.gate.find_model(&problem.scope.text, &search, None, task)?;
        let extents = others.iter().filter_map(statement).map(|statement| (statement, Extent::Nothing)).collect();
        let claim = hints::Model { printed, is_solvers: true, extents, ..hints::Model::default() };
        let Checked { findings, certificate } =
            self.gate.model(&problem.scope.text, &claim, work::millis(LIMITS.gate_work), task)?;
        for (_, line, finding) in findings {
            if finding == Finding::Refuted || (finding == Finding::Unfinished && (self.is_strict || !is_solvers_own)) {
                return Err(unconfirmed(Some(line)));
            }
        }
        self.certificate = certificate;
        Ok(())
    }
}
