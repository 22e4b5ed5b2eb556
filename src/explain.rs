//! What lte-prep makes of each axiom, for a reader or for a program.

use crate::engine::{Problem, Scope};
use crate::extension::{Assertion, Range};
use crate::locality::{Report, Status};
use crate::rewrite::{Rewriter, flat_form};
use crate::script::{Notes, ScriptError, Source, load};
use crate::smtlib::Printer;
use crate::smtlib::Style;
use crate::solver::{Program, Prover};
use crate::term::{Term, Terms};
use serde::Serialize;
use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

/// How many Psi-terms of an axiom the text lists.
const MAX_LISTED: usize = 20;
/// How many axioms it lists that only share symbols with one at fault. More are counted.
const MAX_BYSTANDERS: usize = 5;

const MARK_IT: &str = "mark it with :local true if its local instances suffice";
const NO_MARK: &str =
    "a mark would not be trusted, and --assume-local shows why; `lte-prep diagnose` tries its patterns";

#[derive(Debug, Serialize)]
pub struct Explanation {
    version: u32,
    axioms: Vec<AxiomReport>,
    ground_terms: usize,
    instances: u128,
    /// What holds for the whole script.
    notes: Vec<String>,
}

#[derive(Debug, Serialize)]
struct AxiomReport {
    line: u32,
    marked: bool,
    level: usize,
    symbols: Vec<String>,
    class: &'static str,
    /// `null` where the axiom is in no class and nothing speaks against it.
    local: Option<bool>,
    failed_condition: Option<String>,
    way_out: Option<&'static str>,
    replaced: Option<&'static str>,
    flat_form: String,
    trigger: Vec<String>,
    psi_terms: Vec<String>,
    instances: u128,
    /// The line of the axiom at fault, if this one only shares symbols with it.
    #[serde(skip)]
    culprit: Option<u32>,
}

impl Explanation {
    /// Explains the last check of a script. The solver proves the side conditions.
    pub fn new(
        source: Source,
        assume_local: bool,
        solver: Option<&Program>,
        notes: &mut Notes,
    ) -> Result<Explanation, ScriptError> {
        let (stack, scope) = load(source, assume_local, notes)?;
        stack.refuse_faults(solver)?;
        let problem = Problem::new(stack.terms(), scope)?;
        let (terms, extension) = (&*problem.terms, &problem.extension);
        let mut prover = solver.map(|program| Prover::new(&problem.terms, program));

        let rewriter = Rewriter::new(terms, extension, &problem.ground);
        // An axiom under a condition is judged together with those that always hold.
        let mut reports: rustc_hash::FxHashMap<Term, Report> = Default::default();
        let (mut axioms, mut takes_marks) = (Vec::new(), None);
        for (index, scheme) in extension.schemes.iter().enumerate() {
            let axiom = &scheme.axiom;
            let condition = if scheme.group.is_some() { axiom.condition } else { Term::TRUE };
            if let std::collections::hash_map::Entry::Vacant(entry) = reports.entry(condition) {
                let active = extension
                    .schemes
                    .iter()
                    .map(|other| [Term::TRUE, condition].contains(&other.axiom.condition))
                    .collect();
                entry.insert(Report::new(terms, extension, active, prover.as_mut())?);
            }
            let (class, status) = reports[&condition].of(scheme);
            let culprit = if let Status::Failed(doubt) = &status {
                doubt.culprit.filter(|&line| line != axiom.line)
            } else {
                None
            };
            let (local, failed_condition, way_out) = match status {
                Status::Local => (Some(true), None, None),
                Status::Failed(doubt) => (Some(false), Some(doubt.cause_at(axiom.line)), Some(doubt.way_out)),
                Status::Unclassified if axiom.marked => (None, None, None),
                // `solve` trusts no mark beside an axiom that is known not to be local, or where ground terms are hidden.
                Status::Unclassified
                    if extension.hidden.is_some()
                        || problem.scope.unreadable.is_some()
                        || extension
                            .schemes
                            .iter()
                            .any(|other| matches!(reports[&condition].of(other).1, Status::Failed(_))) =>
                {
                    (None, None, None)
                }
                Status::Unclassified => {
                    if takes_marks.is_none() {
                        takes_marks = Some(would_trust_marks(&problem.terms, &problem.scope, prover.as_mut())?);
                    }
                    (None, None, Some(if takes_marks == Some(true) { MARK_IT } else { NO_MARK }))
                }
            };
            let flat = flat_form(terms, scheme);
            let mut printer = Printer::with_style(terms, Style::Readable);
            let (variables, body) = (&flat.vars, terms.implies(terms.and(flat.links.iter().copied()), flat.body));
            let (flat_form, trigger) = printer.in_scope(variables, |printer, list| {
                let ranged = scheme.trigger.ranged.iter().map(|&(var, range)| {
                    let over = if range == Range::Values { "value" } else { "ground term" };
                    (var, format!(": each {over} of its sort"))
                });
                let leftover = scheme.trigger.leftover.iter().map(|&var| (var, ": left to the solver".to_owned()));
                let parts = flat.atoms.iter().map(|atom| (atom.term, String::new())).chain(ranged).chain(leftover);
                let trigger = parts.map(|(term, remark)| printer.term(term) + &remark).collect();
                (format!("(forall {list} {})", printer.term(body)), trigger)
            });
            let symbols = scheme.group.map_or(&[][..], |group| &extension.groups[group].symbols);
            axioms.push(AxiomReport {
                line: axiom.line,
                marked: axiom.marked,
                level: extension.level(scheme),
                symbols: symbols.iter().map(|symbol| symbol.name(terms)).collect(),
                class: class.name(),
                local,
                failed_condition,
                way_out,
                replaced: axiom.replaced,
                flat_form,
                trigger,
                psi_terms: problem
                    .ground
                    .made
                    .iter()
                    .filter(|(_, by)| **by == index)
                    .map(|(&term, _)| printer.term(term))
                    .collect(),
                instances: rewriter.eager.count(scheme, &axiom.vars),
                culprit,
            });
        }
        let unreadable =
            problem.scope.unreadable.iter().map(|(line, cause)| format!("line {line} could not be read: {cause}"));
        let hidden = extension.hidden.iter().map(|doubt| format!("{}; {}", doubt.cause, doubt.way_out));
        let unproved = solver.is_none().then(|| "no solver was found, so no side condition could be proved".to_owned());
        let notes = unreadable.chain(hidden).chain(unproved).collect();
        Ok(Explanation {
            version: 1,
            axioms,
            ground_terms: problem.ground.all.len(),
            instances: problem.eager_count(),
            notes,
        })
    }
}

/// Whether nothing would speak against the axioms once they are marked.
fn would_trust_marks(terms: &Arc<Terms>, scope: &Scope, prover: Option<&mut Prover>) -> Result<bool, ScriptError> {
    let mut scope = scope.clone();
    for assertion in &mut scope.assertions[..scope.asserted] {
        *assertion = Arc::new(Assertion::new(terms, assertion.original, true));
    }
    let Ok(Problem { extension, .. }) = Problem::new(terms, scope) else { return Ok(false) };
    let report = Report::new(terms, &extension, vec![true; extension.schemes.len()], prover)?;
    Ok(extension.hidden.is_none()
        && !extension.schemes.iter().any(|scheme| matches!(report.of(scheme).1, Status::Failed(_))))
}

impl fmt::Display for Explanation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bystanders = self.axioms.iter().filter(|axiom| axiom.culprit.is_some()).count();
        let mut listed: Vec<&AxiomReport> = self.axioms.iter().collect();
        if bystanders > MAX_BYSTANDERS {
            listed.retain(|axiom| axiom.culprit.is_none());
            listed.sort_by_key(|axiom| axiom.local != Some(false));
        }
        for axiom in listed {
            let verdict = match axiom.local {
                Some(true) => "local",
                Some(false) => "not local",
                None => "not recognised",
            };
            writeln!(
                out,
                "axiom at line {}: {verdict}, {}",
                axiom.line,
                if axiom.marked { "marked" } else { "unmarked" }
            )?;
            let symbols = if axiom.symbols.is_empty() { "base theory".to_owned() } else { axiom.symbols.join(", ") };
            let mut psi = axiom.psi_terms.iter().take(MAX_LISTED).cloned().collect::<Vec<_>>().join(" ");
            match axiom.psi_terms.len() {
                0 => psi.push_str("none"),
                count if count > MAX_LISTED => psi.push_str(&format!(" and {} more", count - MAX_LISTED)),
                _ => {}
            }
            let rows = [
                ("level", Some(format!("{} ({symbols})", axiom.level))),
                ("class", Some(axiom.class.to_owned())),
                ("failed", axiom.failed_condition.clone()),
                ("way out", axiom.way_out.map(str::to_owned)),
                ("replaced", axiom.replaced.map(str::to_owned)),
                ("flat form", Some(axiom.flat_form.clone())),
                ("trigger", Some(axiom.trigger.join(", "))),
                ("Psi-terms", Some(psi)),
                ("instances", Some(axiom.instances.to_string())),
            ];
            for (label, text) in rows.into_iter().filter_map(|(label, text)| Some((label, text?))) {
                writeln!(out, "  {label:<10} {text}")?;
            }
            writeln!(out)?;
        }
        if bystanders > MAX_BYSTANDERS {
            let culprits: BTreeSet<u32> = self.axioms.iter().filter_map(|axiom| axiom.culprit).collect();
            let lines = Vec::from_iter(culprits.iter().map(u32::to_string)).join(", ");
            writeln!(
                out,
                "note: {bystanders} more axioms are in doubt only as they share symbols with those at fault (line {lines})"
            )?;
        }
        self.notes.iter().try_for_each(|note| writeln!(out, "note: {note}"))?;
        writeln!(
            out,
            "axioms: {}, ground terms: {}, instances: {}",
            self.axioms.len(),
            self.ground_terms,
            self.instances
        )
    }
}
