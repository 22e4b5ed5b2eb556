//! The commands that lte-prep answers itself: those about a check that an engine decided, and all of them for a solver
//! that cannot be given the user's script.

use super::check::Last;
use super::driver::{Driver, Flow};
use crate::engine::{Evidence, Outcome};
use crate::model::{Model, ModelPrinter};
use crate::script::{State, assumptions};
use crate::smtlib::token::{Tokens, members};
use crate::smtlib::{Command, Kind, quote_string, to_text};
use crate::solver::{Dialect, SolverError, Task};
use crate::term::{Sort, Term, lock};
use std::sync::Arc;

/// A response, or the message of an error.
type Response = Result<String, String>;

impl Driver {
    /// Answers a question if it is ours to answer.
    pub(super) fn answer(&mut self, command: &Command) -> Flow<bool> {
        let is_engines = matches!(self.last, Last::Engine { .. });
        let is_ours = is_engines
            || matches!(self.last, Last::Unknown { is_relayed: false, .. })
            || !self.dialect().takes_quantifiers();
        let has_marks = self.stack.census.marked > 0;
        let ask: fn(&mut Driver, &Command) -> Flow<Response> = match (command.head(), command.arg(0)) {
            _ if self.is_redirected() => return Ok(false),
            (b"get-info", b":lte-evidence") => Driver::evidence,
            (b"get-info", b":reason-unknown") if is_ours => Driver::reason,
            (b"get-model" | b"get-value" | b"eval" | b"get-assignment", _) if is_ours => Driver::values,
            (b"get-unsat-core" | b"get-unsat-assumptions", _) if is_ours => Driver::core,
            (b"get-proof", _) if is_ours => |_, _| Ok(Err("no proof is available".to_owned())),
            (b"get-assertions", _) if has_marks || !self.dialect().takes_quantifiers() => Driver::assertions,
            _ => return Ok(false),
        };
        self.catch_up()?;
        let response = ask(self, command)?;
        self.respond(command, response).map(|()| true)
    }

    fn respond(&mut self, command: &Command, response: Response) -> Flow<()> {
        self.ending.has_error |= response.is_err();
        let error = |message: String| {
            format!("(error {})", quote_string(&format!("line {} column 1: {message}", command.line)))
        };
        Ok(self.output.line(&response.unwrap_or_else(error))?)
    }

    pub(super) fn acknowledge(&mut self) -> Flow<()> {
        if self.stack.print_success { Ok(self.output.line("success")?) } else { Ok(()) }
    }

    /// Stands in for the solver on a command that is no check and no question about one.
    pub(super) fn answer_alone(&mut self, command: Command) -> Flow<()> {
        let response = match (command.kind, command.head(), command.arg(0)) {
            (Kind::Other, b"echo", [b'"', text @ .., b'"']) => Some(Ok(to_text(text).replace("\"\"", "\""))),
            (Kind::Other, b"get-info", b":name") => Some(Ok("(:name \"lte-prep\")".to_owned())),
            (Kind::Other, b"get-info", b":version") => {
                Some(Ok(format!("(:version \"{}\")", env!("CARGO_PKG_VERSION"))))
            }
            (Kind::Other, b"get-info", b":error-behavior") => {
                Some(Ok("(:error-behavior continued-execution)".to_owned()))
            }
            (Kind::Other, b"get-option", key) => {
                Some(Ok(to_text(self.stack.option(key).unwrap_or(b"false")).into_owned()))
            }
            (Kind::Other, ..) => Some(Ok("unsupported".to_owned())),
            (kind, ..) => {
                let is_applied = self.stack.apply(command.clone());
                self.stack.read_all(&mut self.notes)?;
                match self.stack.entries.last().map(|entry| &entry.state) {
                    Some(State::Unreadable(error)) if matches!(kind, Kind::Assert | Kind::Declare) => {
                        Some(Err(error.cause.clone()))
                    }
                    _ if kind == Kind::Unsupported => Some(Ok("unsupported".to_owned())),
                    _ => (!is_applied).then(|| Err("there are not so many scopes".to_owned())),
                }
            }
        };
        match response {
            Some(response) => self.respond(&command, response),
            None => self.acknowledge(),
        }
    }

    /// The model of the last check, if an engine said `sat`. It is built when it is first needed.
    pub(super) fn model(&mut self) -> Flow<Option<Model>> {
        let Last::Engine { slot, check, outcome: Outcome::Sat(evidence), model } = &mut self.last else {
            return Ok(None);
        };
        if let (None, Some(worker)) = (&model, &mut self.race.slots[*slot].worker) {
            let built = match worker.model(&Arc::default()) {
                Err(error @ SolverError::Failed(_)) => return Err(error.into()),
                other => other.ok().flatten(),
            };
            let Some((better, built)) = built else { return Ok(None) };
            if !built.total {
                (self.notes)(
                    Some(check.line),
                    "the model is partial: it satisfies the axioms at the ground terms, and was not shown to elsewhere",
                );
            }
            (*evidence, *model) = (better.max(*evidence), Some(Box::new(built)));
        }
        Ok(model.as_deref().cloned())
    }

    fn evidence(&mut self, _: &Command) -> Flow<Response> {
        let is_partial = self.model()?.is_none_or(|model| !model.total);
        let said_sat = self.primary.as_ref().is_some_and(|primary| lock(&primary.log).said_sat);
        Ok(Ok(match &self.last {
            Last::Engine { outcome: Outcome::Sat(evidence), .. } if is_partial => {
                format!("(:lte-evidence {} :lte-model partial)", evidence.name())
            }
            Last::Engine { outcome: Outcome::Sat(evidence), .. } => format!("(:lte-evidence {})", evidence.name()),
            Last::Solver if said_sat => format!("(:lte-evidence {})", Evidence::Checked.name()),
            _ => "(:lte-evidence none)".to_owned(),
        }))
    }

    fn reason(&mut self, _: &Command) -> Flow<Response> {
        let reason = if let Last::Unknown { reason, .. } = &self.last { reason.as_str() } else { "" };
        Ok(Ok(format!("(:reason-unknown {})", quote_string(reason))))
    }

    fn assertions(&mut self, _: &Command) -> Flow<Response> {
        let asserted =
            self.stack.entries.iter().filter(|entry| entry.command.kind == Kind::Assert && !entry.is_rejected);
        let texts: Vec<String> = asserted.map(|entry| to_text(entry.command.arg(0)).into_owned()).collect();
        Ok(Ok(format!("({})", texts.join("\n "))))
    }

    fn values(&mut self, command: &Command) -> Flow<Response> {
        let (Some(mut model), &Last::Engine { slot, .. }) = (self.model()?, &self.last) else {
            return Ok(Err("model is not available".to_owned()));
        };
        let (terms, dialect) = (Arc::clone(self.stack.terms()), self.dialect());
        self.stack.read_all(&mut self.notes)?;
        let declared = self.stack.declared();
        declared.iter().for_each(|&fun| model.declare(&terms, fun));
        let mut printer = ModelPrinter::new(&terms, &model, dialect);
        let Some(worker) = &mut self.race.slots[slot].worker else {
            return Ok(Err("model is not available".to_owned()));
        };
        let asked: Vec<Vec<u8>> = match command.head() {
            b"get-model" => {
                return Ok(Ok(printer.model(&declared)));
            }
            b"get-value" => members(command.arg(0)).into_iter().map(<[u8]>::to_vec).collect(),
            b"eval" => vec![command.arg(0).to_vec()],
            _ => {
                let words = self.stack.assertions().flat_map(|(entry, _)| Tokens::new(entry.command.text()).words());
                words
                    .collect::<Vec<&[u8]>>()
                    .windows(2)
                    .filter(|pair| pair[0] == b":named")
                    .map(|pair| pair[1].to_vec())
                    .collect()
            }
        };
        if asked.is_empty() && command.head() == b"get-value" {
            return Ok(Err("get-value takes a list of terms".to_owned()));
        }
        let mut pairs = Vec::new();
        for text in asked {
            let term = match self.stack.term(&text, command.line) {
                Ok(term) if command.head() == b"get-assignment" && terms.sort(term) != Sort::BOOL => continue,
                Ok(term) => term,
                Err(error) => return Ok(Err(error.cause)),
            };
            let is_asserted = self.stack.assertions().any(|(_, assertion)| assertion.original == term);
            let value = if is_asserted { Some(Term::TRUE) } else { worker.value(term, &declared)? };
            let Some(value) = value else {
                let cause = if model.open.is_empty() { "" } else { ", as the model is partial" };
                return Ok(Err(format!("the value of {} could not be worked out{cause}", on_one_line(&text))));
            };
            let value = printer.value(value);
            pairs.push(if command.head() == b"eval" { value } else { format!("({} {value})", on_one_line(&text)) });
        }
        let joined = pairs.join(if dialect == Dialect::Cvc5 { " " } else { "\n " });
        Ok(Ok(if command.head() == b"eval" { joined } else { format!("({joined})") }))
    }

    fn core(&mut self, command: &Command) -> Flow<Response> {
        let Last::Engine { slot, check, outcome: Outcome::Unsat, .. } = &self.last else {
            return Ok(Err("unsat core is not available".to_owned()));
        };
        // z3 lists the assumptions in a core too.
        let of_names = command.head() == b"get-unsat-core";
        let names = self.stack.assertions().map(|(entry, _)| entry.name().filter(|_| of_names));
        let assumed = assumptions(check)
            .into_iter()
            .map(|text| Some(text).filter(|_| !of_names || self.dialect() == Dialect::Z3));
        let labels: Vec<Option<&[u8]>> = names.chain(assumed).collect();
        let count =
            self.race.slots[*slot].worker.as_ref().and_then(|worker| worker.problem()).map_or(0, |p| p.scope.asserted);
        let candidates: Vec<usize> = (0..labels.len()).filter(|&index| labels[index].is_some()).collect();
        // Without a smaller one, all of them are a core.
        let smaller = self.race.slots[*slot].worker.as_ref().filter(|_| count == labels.len()).map(|worker| {
            let task = Arc::new(Task::default());
            self.options.timeout.iter().for_each(|&limit| task.cancel_after(limit));
            worker.core(&candidates, &task)
        });
        let core = smaller.and_then(Result::ok).unwrap_or(candidates);
        Ok(Ok(format!(
            "({})",
            core.into_iter().filter_map(|index| labels[index]).map(on_one_line).collect::<Vec<_>>().join(" ")
        )))
    }
}

/// An expression without its comments and line breaks.
fn on_one_line(text: &[u8]) -> String {
    let mut line = Vec::new();
    for word in Tokens::new(text).words() {
        line.extend_from_slice(&b" "[..usize::from(word != b")" && line.last().is_some_and(|&last| last != b'('))]);
        line.extend_from_slice(word);
    }
    to_text(&line).into_owned()
}
