//! Scripts with which anybody can confirm a verdict on an unmodified z3. Each of their checks answers `unsat`.

use crate::engine::{Refutation, Scope};
use crate::extension::{Assertion, Origin, witness_universals};
use crate::model::{Model, ModelPrinter};
use crate::model::{Proof, Verdict};
use crate::smtlib::{Declarations, Printer, Style};
use crate::solver::Dialect;
use crate::solver::Prover;
use crate::term::{FunKind, Op, OrderedSet, Term, Terms};
use rustc_hash::FxHashMap;
use std::fmt::Write;

/// A comment stays one line, whatever a user's name holds.
fn comment(out: &mut String, text: &str) {
    let _ = writeln!(out, "; {}", text.replace(['\n', '\r'], " "));
}

/// The ground part and the instances that refute it.
pub fn of_refutation(terms: &Terms, refutation: &Refutation) -> String {
    let (mut printer, mut declarations, mut out) =
        (Printer::with_style(terms, Style::Monomorphic), Declarations::default(), String::new());
    comment(&mut out, "A certificate for unsat: the ground part of the assertions, and instances of their axioms.");
    out.push_str("(set-logic ALL)\n");
    for &formula in refutation.ground.iter().chain(refutation.instances.iter().map(|(_, instance)| instance)) {
        declarations.add(terms, &mut printer, formula, &mut out);
    }
    comment(&mut out, "the ground part, with Skolem symbols for existential variables");
    for &formula in &refutation.ground {
        let _ = writeln!(out, "(assert {})", printer.term(terms.without_notes(formula)));
    }
    for (Origin { line, substitution }, instance) in &refutation.instances {
        let bindings: Vec<String> = substitution
            .iter()
            .map(|&(var, value)| format!("{} := {}", terms.var_name(var), printer.term(value)))
            .collect();
        let how = if bindings.is_empty() { "in full".to_owned() } else { format!("with {}", bindings.join(", ")) };
        comment(&mut out, &format!("the axiom at line {line}, {how}"));
        let _ = writeln!(out, "(assert {})", printer.term(terms.without_notes(*instance)));
    }
    out + "(check-sat)\n"
}

/// A total model as definitions, and a check for the negation of each assertion.
pub fn of_model(terms: &Terms, scope: &Scope, model: &Model, prover: &mut Prover) -> String {
    let mut model = model.clone();
    let parts = terms.subterms(scope.assertions.iter().map(|assertion| assertion.original));
    let defined = parts
        .iter()
        .filter_map(|&part| terms.uninterpreted(part))
        .filter(|&fun| terms.fun(fun).kind == FunKind::Defined);
    let funs = Vec::from_iter(scope.declared.iter().copied().chain(defined).collect::<OrderedSet<_>>());
    funs.iter().for_each(|&fun| model.declare(terms, fun));
    let checks: Vec<Check> =
        scope.assertions.iter().map(|assertion| Check::new(terms, &model, assertion, prover)).collect();

    let mut printer = ModelPrinter::with_style(terms, &model, Dialect::Z3, Style::Monomorphic);
    let (mut declarations, mut out) = (Declarations::over(Some(model.domains.clone())), String::new());
    comment(
        &mut out,
        "A certificate for sat: a model, and the negation of each assertion. A declared sort is a datatype here.",
    );
    out.push_str("(set-logic ALL)\n");
    funs.iter().for_each(|&fun| declarations.add_defined(terms, &mut printer.printer, fun, &mut out));
    let bodies = funs.iter().filter_map(|&fun| Some(model.meaning(terms, fun)?.1));
    let claims = checks.iter().flat_map(|check| [check.claim, check.hypothesis]);
    for term in bodies.chain(model.commitments.iter().copied()).chain(claims) {
        declarations.add(terms, &mut printer.printer, term, &mut out);
    }
    out += &printer.definitions(&funs);
    for &commitment in &model.commitments {
        comment(&mut out, "a value that the theory leaves open");
        let _ = writeln!(out, "(assert {})", printer.value(commitment));
    }
    for (index, check) in checks.iter().enumerate() {
        let label = if index < scope.asserted {
            format!("assertion {}", index + 1)
        } else {
            "a definition of the script".to_owned()
        };
        comment(&mut out, &label);
        out.push_str("(push 1)\n");
        if check.hypothesis != Term::TRUE {
            comment(&mut out, "by induction, it holds at the recursive calls");
            let _ = writeln!(out, "(assert {})", printer.value(check.hypothesis));
        }
        let _ = writeln!(out, "(assert (not {}))\n(check-sat)\n(pop 1)", printer.value(check.claim));
    }
    out
}

struct Check {
    claim: Term,
    /// What may be assumed in its proof.
    hypothesis: Term,
}

impl Check {
    fn new(terms: &Terms, model: &Model, assertion: &Assertion, prover: &mut Prover) -> Check {
        let within_domains = |formula: Term| {
            terms.rewrite(terms.without_notes(formula), &mut FxHashMap::default(), &mut |_, part| {
                let Some(binder) = terms.binder(part) else { return part };
                let inside = terms.and(binder.vars.iter().map(|&var| model.membership(terms, var, true)));
                match terms.op(part) {
                    Op::Forall => terms.forall(binder.vars, terms.implies(inside, binder.body)),
                    Op::Exists => terms.bind(Op::Exists, binder.vars, terms.and([inside, binder.body]), &[]),
                    _ => part,
                }
            })
        };
        // z3 unfolds a definition by itself, but does no induction for a lemma about one.
        let body = witness_universals(terms, assertion.normal, &mut |var| var);
        let hypothesis = model.induction_hypothesis(terms, body, terms.free(body)).filter(|_| {
            !matches!(model.check_by(Proof::Unfolding, terms, prover, assertion.normal), Ok(Verdict::Holds))
        });
        let Some(hypothesis) = hypothesis else {
            return Check { claim: within_domains(assertion.original), hypothesis: Term::TRUE };
        };
        let vars = terms.free(body);
        let points: Vec<Term> =
            vars.iter().map(|&var| terms.fresh_constant(terms.var_name(var), terms.sort(var))).collect();
        let inside = terms.and(vars.iter().map(|&var| model.membership(terms, var, true)));
        let [claim, hypothesis] = [terms.implies(inside, body), hypothesis]
            .map(|formula| terms.substitute(within_domains(formula), vars, &points));
        Check { claim, hypothesis }
    }
}
