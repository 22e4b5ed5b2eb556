//! Writes the axioms before a check, in the form that was asked for.

use super::{Emit, Filter};
use crate::engine::Problem;
use crate::extension::{Doubt, Scheme};
use crate::rewrite::{Form, Purifier, Rewriter, TooManyInstances, exposures};
use crate::script::ScriptError;
use crate::smtlib::{Command, Printer, to_bytes};
use crate::term::Term;
use std::ops::ControlFlow;
use std::sync::Arc;

pub(super) fn warning(scheme: &Scheme, doubt: Option<&Doubt>) -> Option<String> {
    match (doubt, scheme.axiom.replaced) {
        _ if !scheme.axiom.marked => None,
        (Some(doubt), _) => Some(format!(
            "this axiom is not local here, so it gets no guard: {}; {}",
            doubt.cause_at(scheme.axiom.line),
            doubt.way_out
        )),
        (None, Some(how)) => Some(format!("this axiom is not local as written, so an equivalent one is used: {how}")),
        (None, None) => None,
    }
}

impl Filter<'_> {
    pub(super) fn write_axioms(&mut self, check: &Command) -> Result<(), ScriptError> {
        self.has_checked = true;
        self.stack.read_all(&mut self.notes)?;
        let terms = Arc::clone(self.stack.terms());
        let origins: Vec<usize> = self.stack.assertions().map(|(entry, _)| entry.serial).collect();
        if !origins.iter().any(|serial| self.replaced.contains_key(serial)) {
            return Ok(());
        }
        let problem = Problem::new(&terms, self.stack.scope(Some(check)))?;
        let too_many = |error: TooManyInstances| ScriptError::Input { line: check.line, cause: error.to_string() };
        let mut formulas = self.formulas(&problem, &origins).map_err(too_many)?;
        if self.options.emit == Emit::Purified {
            let mut purifier = Purifier::new(&terms, formulas.iter().copied());
            problem.scope.definitions().iter().for_each(|definition| purifier.keep(definition.original));
            if problem.scope.unreadable.is_none() && problem.extension.hidden.is_none() {
                formulas = formulas.into_iter().map(|formula| purifier.apply(formula)).collect();
            }
            for (&constant, &term) in &purifier.definitions {
                if !self.is_live(terms.uninterpreted(constant).and_then(|fun| self.sent.funs.get(&fun))) {
                    self.declare(&terms, constant);
                    let meaning = Printer::new(&terms).term(term).replace(['\n', '\r'], " ");
                    self.out.extend_from_slice(&to_bytes(&format!(" ; {meaning}\n")));
                }
            }
            formulas.extend(purifier.congruence().map_err(too_many)?);
        }
        formulas.into_iter().for_each(|formula| self.write_formula(&terms, formula));
        Ok(())
    }

    /// Everything that the solver needs at a check, beyond the commands that went out in place.
    pub(super) fn formulas(&mut self, problem: &Problem, origins: &[usize]) -> Result<Vec<Term>, TooManyInstances> {
        let (terms, extension) = (&*problem.terms, &problem.extension);
        let form = match self.options.emit {
            Emit::Patterns => Form::Patterns { guards: self.options.guards },
            Emit::Hybrid => Form::Hybrid,
            Emit::Eager | Emit::Purified => Form::Eager,
        };
        let unreadable = problem.scope.unreadable.as_ref().map(|(line, cause)| {
            Doubt::new(
                format!("the command at line {line} could not be read ({cause}), and may hide ground terms"),
                "correct it, or write it in standard SMT-LIB",
            )
        });
        let exposed = exposures(terms, extension, unreadable);
        let selector = |origin: usize| origins.get(origin).and_then(|serial| self.replaced.get(serial)).copied();
        let rewriter = Rewriter::new(terms, extension, &problem.ground)
            .expanding_arrays(!self.options.target.ends_on_array_axioms());
        let guarded =
            || extension.schemes.iter().zip(&exposed).filter(|(_, doubt)| doubt.is_none()).map(|(scheme, _)| scheme);
        rewriter.count(guarded(), form)?;
        let mut formulas = Vec::new();
        for &(origin, formula) in &extension.ground {
            // An assertion that went out before the first mark has Skolem terms that the solver does not know by our names.
            let assertion = origin.map(|origin| (&problem.scope.assertions[origin], selector(origin)));
            formulas.push(match assertion {
                None => formula,
                Some((_, Some(selector))) if self.options.emit == Emit::Purified => terms.implies(selector, formula),
                Some((assertion, None)) if assertion.has_skolems => terms.implies(assertion.original, formula),
                _ => Term::TRUE,
            });
        }
        let mut warnings = Vec::new();
        for (scheme, doubt) in extension.schemes.iter().zip(&exposed) {
            let assertion = &problem.scope.assertions[scheme.origin];
            let Some(premise) = selector(scheme.origin).or(assertion.has_skolems.then_some(assertion.original)) else {
                continue;
            };
            let mut take = |formula: Term| {
                formulas.push(terms.implies(premise, formula));
                ControlFlow::<()>::Continue(())
            };
            let _ = if doubt.is_some() {
                take(scheme.axiom.formula(terms))
            } else {
                rewriter.formulas(scheme, form, &mut take)
            };
            warnings.extend(warning(scheme, doubt.as_ref()).map(|text| (scheme.axiom.line, text)));
        }
        if matches!(form, Form::Patterns { .. }) {
            formulas.extend(rewriter.dummies(guarded()));
        }
        for (line, text) in warnings.into_iter().filter(|warning| self.warned.insert(warning.clone())) {
            (self.notes)(Some(line), &text);
        }
        Ok(formulas)
    }
}
