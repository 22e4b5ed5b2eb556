//! Writes the axioms before a check, in the form that was asked for.

use super::recognise;
use super::{Emit, Filter};
use crate::engine::{Problem, refuting_instances};
use crate::extension::Extension;
use crate::extension::{Doubt, Scheme};
use crate::rewrite::{Form, Purifier, Rewriter, TooManyInstances, beside_marks};
use crate::script::ScriptError;
use crate::smtlib::{Command, Printer, to_bytes};
use crate::smtlib::{Strip, strip, to_text};
use crate::term::Term;
use memchr::memmem;
use rustc_hash::FxHashSet;
use std::ops::ControlFlow;
use std::sync::Arc;

/// How many axioms get a warning of their own for sharing symbols with one at fault. More are counted.
const MAX_BYSTANDERS: usize = 5;

fn warning(scheme: &Scheme, doubt: Option<&Doubt>) -> Option<String> {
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
        let exposed = self.exposures(&problem, &origins)?;
        let kept = self.write_unchanged(&problem, &origins, &exposed);
        let mut formulas = self.formulas(&problem, &origins, &exposed, &kept).map_err(too_many)?;
        if self.options.emit == Emit::Purified {
            let mut purifier = Purifier::new(&terms, formulas.iter().copied());
            for definition in problem.scope.definitions() {
                purifier.keep(
                    terms.subterms([definition.original]).into_iter().filter_map(|part| terms.uninterpreted(part)),
                );
            }
            purifier.keep(self.provided_functions());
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

    /// Tells of each marked axiom that is not used as written, once. Those at fault come first.
    fn warn(&mut self, extension: &Extension, exposed: &[Option<Doubt>]) {
        let (mut own, mut bystanders) = (Vec::new(), Vec::new());
        for (scheme, doubt) in extension.schemes.iter().zip(exposed) {
            let line = scheme.axiom.line;
            let new = warning(scheme, doubt.as_ref()).filter(|text| self.warned.insert((line, text.clone())));
            let is_bystander = doubt.as_ref().is_some_and(|doubt| doubt.culprit.is_some_and(|culprit| culprit != line));
            if is_bystander { &mut bystanders } else { &mut own }.extend(new.map(|text| (Some(line), text)));
        }
        if bystanders.len() > MAX_BYSTANDERS {
            bystanders = vec![(
                None,
                format!(
                    "{} more axioms get no guard, only as they share symbols with those at fault",
                    bystanders.len()
                ),
            )];
        }
        own.into_iter().chain(bystanders).for_each(|(line, text)| (self.notes)(line, &text));
    }

    /// For each axiom, why it has to reach the solver in full, if it does.
    fn exposures(&mut self, problem: &Problem, origins: &[usize]) -> Result<Vec<Option<Doubt>>, ScriptError> {
        let (terms, extension) = (&*problem.terms, &problem.extension);
        let unreadable = problem.scope.unreadable.as_ref().map(|(line, cause)| {
            Doubt::new(
                format!("the command at line {line} could not be read ({cause}), and may hide ground terms"),
                "correct it, or write it in standard SMT-LIB",
            )
        });
        let is_withheld =
            |scheme: &Scheme| origins.get(scheme.origin).is_some_and(|serial| self.replaced.contains_key(serial));
        Ok(match &mut self.prover {
            Some(prover) => recognise::doubts(problem, prover, &is_withheld, unreadable.as_ref())?,
            None => beside_marks(terms, extension, unreadable.as_ref()),
        })
    }

    /// Under `--recognise`, writes the assertions in which nothing is recognised as they came. Returns their indices.
    fn write_unchanged(&mut self, problem: &Problem, origins: &[usize], exposed: &[Option<Doubt>]) -> FxHashSet<usize> {
        if self.prover.is_none() || self.options.emit == Emit::Purified {
            return FxHashSet::default();
        }
        let terms = &*problem.terms;
        let rewritten: FxHashSet<usize> = problem
            .extension
            .schemes
            .iter()
            .zip(exposed)
            .filter(|(_, doubt)| doubt.is_none())
            .map(|(scheme, _)| scheme.origin)
            .collect();
        let mut unchanged = Vec::new();
        for (origin, (entry, assertion)) in self.stack.assertions().enumerate() {
            // The solver's own Skolem terms would be ground terms that no guard knows.
            let is_kept = self.defers(terms, assertion)
                && !rewritten.contains(&origin)
                && (rewritten.is_empty() || !assertion.has_skolems);
            if let Some(&selector) = self.replaced.get(&origins[origin]).filter(|_| is_kept) {
                let is_verbatim =
                    memmem::find(entry.command.text(), b":named").is_none() && !self.mentions_replaced(entry);
                let text = is_verbatim.then(|| to_text(&strip(entry.command.text(), Strip::Marks)).into_owned());
                unchanged.push((origin, terms.implies(selector, assertion.original), text));
            }
        }
        unchanged.iter().for_each(|(_, formula, text)| self.write_formula_as(terms, *formula, text.as_deref()));
        unchanged.into_iter().map(|(origin, ..)| origin).collect()
    }

    /// Everything that the solver needs at a check, beyond the commands that went out in place or are `kept`.
    fn formulas(
        &mut self,
        problem: &Problem,
        origins: &[usize],
        exposed: &[Option<Doubt>],
        kept: &FxHashSet<usize>,
    ) -> Result<Vec<Term>, TooManyInstances> {
        let (terms, extension) = (&*problem.terms, &problem.extension);
        let form = match self.options.emit {
            Emit::Patterns => Form::Patterns { guards: self.options.guards },
            Emit::Hybrid => Form::Hybrid,
            Emit::Eager | Emit::Purified => Form::Eager,
        };
        let selector = |origin: usize| origins.get(origin).and_then(|serial| self.replaced.get(serial)).copied();
        // Instances are consequences, so they change no answer.
        let core = if form == (Form::Patterns { guards: true }) { refuting_instances(problem) } else { Vec::new() };
        let is_dormant = !core.is_empty();
        let rewriter = Rewriter::new(terms, extension, &problem.ground)
            .expanding_arrays(!self.options.target.ends_on_array_axioms())
            .dormant(is_dormant);
        let guarded =
            || extension.schemes.iter().zip(exposed).filter(|(_, doubt)| doubt.is_none()).map(|(scheme, _)| scheme);
        rewriter.count(guarded(), form)?;
        let mut formulas = Vec::new();
        for &(origin, formula) in
            extension.ground.iter().filter(|(origin, _)| origin.is_none_or(|origin| !kept.contains(&origin)))
        {
            // An assertion that went out before the first mark has Skolem terms that the solver does not know by our names.
            let assertion = origin.map(|origin| (&problem.scope.assertions[origin], selector(origin)));
            formulas.push(match assertion {
                None => formula,
                Some((assertion, Some(selector))) if self.defers(terms, assertion) => terms.implies(selector, formula),
                Some((assertion, None)) if assertion.has_skolems => terms.implies(assertion.original, formula),
                _ => Term::TRUE,
            });
        }

        for (index, (scheme, doubt)) in extension.schemes.iter().zip(exposed).enumerate() {
            let assertion = &problem.scope.assertions[scheme.origin];
            let Some(premise) = selector(scheme.origin).or(assertion.has_skolems.then_some(assertion.original)) else {
                continue;
            };

            if kept.contains(&scheme.origin) {
                continue;
            }
            let mut take = |formula: Term| {
                formulas.push(terms.implies(premise, formula));
                ControlFlow::<()>::Continue(())
            };
            core.iter().filter(|&&(_, of)| of == index).for_each(|&(instance, _)| _ = take(instance));
            let _ = if doubt.is_some() {
                take(scheme.axiom.formula(terms))
            } else {
                rewriter.formulas(scheme, form, &mut take)
            };
        }
        if matches!(form, Form::Patterns { .. }) && !is_dormant {
            formulas.extend(rewriter.dummies(guarded()));
        }
        self.warn(extension, exposed);
        Ok(formulas)
    }
}
