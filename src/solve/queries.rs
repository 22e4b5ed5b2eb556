//! The commands that lte-prep answers itself: those about a check that an engine decided, and all of them for a solver
//! that cannot be given the user's script.

use super::engines::Engines;
use super::options::Options;
use super::output::SharedNotes;
use super::primary::{Flow, Primary};
use super::replay;
use super::replayer::Answer;
use super::values::{Answers, Unanswered, on_one_line};
use super::win::Last;
use crate::engine::{Evidence, Outcome};
use crate::model::Model;
use crate::script::{State, assumptions};
use crate::smtlib::{Command, Kind, quote_string, to_text};
use crate::solver::{Dialect, SolverError, option_name};

enum Response {
    Text(String),
    /// The message of an error.
    Error(String),
    /// What a replay has printed.
    Relayed(Answer),
}

impl Response {
    fn error(message: &str) -> Response {
        Response::Error(message.to_owned())
    }
}

pub struct Queries<'a> {
    pub options: &'a Options,
    pub notes: &'a SharedNotes,
    pub primary: &'a mut Primary,
    pub engines: &'a mut Engines,
    pub last: &'a mut Last,
}

impl Queries<'_> {
    /// Answers a question if it is ours to answer.
    pub fn answer(&mut self, command: &Command) -> Flow<bool> {
        let is_engines = matches!(self.last, Last::Engine(_));
        let is_ours =
            is_engines || matches!(self.last, Last::Unknown { is_relayed: false, .. }) || !self.options.relays();
        let has_marks = self.primary.stack.census.marked > 0;
        let ask: fn(&mut Self, &Command) -> Flow<Response> = match (command.head(), command.arg(0)) {
            _ if self.primary.is_redirected() => return Ok(false),
            (b"get-info", b":lte-evidence") => Self::evidence,
            (b"get-info", b":lte-answered-by") => Self::answered_by,
            (b"get-info", b":lte-candidate") => {
                |queries, _| Ok(Response::Text(format!("(:lte-candidate {})", queries.last.candidate().is_some())))
            }
            (b"get-info", b":reason-unknown") if self.last.candidate().is_some_and(|own| own.is_relayed) => {
                return Ok(false);
            }
            (b"get-info", b":reason-unknown") if is_ours => Self::reason,
            (b"get-model" | b"get-value" | b"eval" | b"get-assignment", _) if is_ours => Self::values,
            (b"get-unsat-core" | b"get-unsat-assumptions", _) if is_ours => Self::core,
            (b"get-proof", _) if is_ours && !(is_engines && self.options.relays()) => {
                |_, _| Ok(Response::error("no proof is available"))
            }
            (b"get-assertions", _) if has_marks || !self.options.relays() => Self::assertions,
            _ => return Ok(false),
        };
        self.primary.catch_up()?;
        let response = ask(self, command)?;
        self.respond(command, response).map(|()| true)
    }

    fn respond(&mut self, command: &Command, response: Response) -> Flow<()> {
        let text = match response {
            Response::Relayed(answer) => {
                answer.relay(self.primary);
                return Ok(());
            }
            Response::Text(text) => text,
            Response::Error(message) => {
                self.primary.note_error();
                format!("(error {})", quote_string(&format!("line {} column 1: {message}", command.line)))
            }
        };
        Ok(self.primary.output().line(&text)?)
    }

    pub fn acknowledge(&mut self) -> Flow<()> {
        if self.primary.stack.print_success { Ok(self.primary.output().line("success")?) } else { Ok(()) }
    }

    /// Stands in for the solver on a command that is no check and no question about one.
    pub fn answer_alone(&mut self, command: Command) -> Flow<()> {
        let response = match (command.kind, command.head(), command.arg(0)) {
            (Kind::Other, b"echo", [b'"', text @ .., b'"']) => {
                Some(Response::Text(to_text(text).replace("\"\"", "\"")))
            }
            (Kind::Other, b"get-info", b":name") => Some(Response::Text("(:name \"lte-prep\")".to_owned())),
            (Kind::Other, b"get-info", b":version") => {
                Some(Response::Text(format!("(:version \"{}\")", env!("CARGO_PKG_VERSION"))))
            }
            (Kind::Other, b"get-info", b":error-behavior") => {
                Some(Response::Text("(:error-behavior continued-execution)".to_owned()))
            }
            (Kind::Other, b"get-option", key) => Some(Response::Text(
                to_text(self.primary.stack.settings.written(&option_name(&to_text(key))).unwrap_or(b"false"))
                    .into_owned(),
            )),
            (Kind::Other, ..) => Some(Response::Text("unsupported".to_owned())),
            (kind, ..) => {
                let is_applied = self.primary.stack.apply(command.clone());
                match self.engines.script(self.primary)?.entries.last().map(|entry| &entry.state) {
                    Some(State::Unreadable(error)) if matches!(kind, Kind::Assert | Kind::Declare) => {
                        Some(Response::Error(error.cause.clone()))
                    }
                    _ if kind == Kind::Unsupported => Some(Response::Text("unsupported".to_owned())),
                    _ => (!is_applied).then(|| Response::error("there are not so many scopes")),
                }
            }
        };
        match response {
            Some(response) => self.respond(&command, response),
            None => self.acknowledge(),
        }
    }

    /// The model of the last check, if an engine said `sat`.
    fn model(&mut self) -> Flow<Option<&mut Model>> {
        let Last::Engine(win) = self.last else { return Ok(None) };
        Ok(win.model(self.notes))
    }

    fn evidence(&mut self, _: &Command) -> Flow<Response> {
        let partial = if self.model()?.is_some_and(|model| model.total) { "" } else { " :lte-model partial" };
        Ok(Response::Text(match &*self.last {
            Last::Engine(win) => match win.outcome {
                Outcome::Sat(evidence) => format!("(:lte-evidence {}{partial})", evidence.name()),
                _ => "(:lte-evidence none)".to_owned(),
            },
            Last::Solver if self.primary.said_sat() => format!("(:lte-evidence {})", Evidence::Checked.name()),
            _ => "(:lte-evidence none)".to_owned(),
        }))
    }

    fn answered_by(&mut self, _: &Command) -> Flow<Response> {
        let name = match &*self.last {
            Last::Engine(win) if win.candidate.is_none() => self.engines.name(win.engine),
            Last::Solver if self.primary.has_decided() => "solver",
            _ => "none",
        };
        Ok(Response::Text(format!("(:lte-answered-by {name})")))
    }

    fn reason(&mut self, _: &Command) -> Flow<Response> {
        let reason = match &*self.last {
            Last::Unknown { reason, .. } => reason.as_str(),
            last => last.candidate().map_or("", |candidate| &candidate.reason),
        };
        Ok(Response::Text(format!("(:reason-unknown {})", quote_string(reason))))
    }

    fn assertions(&mut self, _: &Command) -> Flow<Response> {
        let asserted =
            self.primary.stack.entries.iter().filter(|entry| entry.command.kind == Kind::Assert && !entry.is_rejected);
        let texts: Vec<String> = asserted.map(|entry| to_text(entry.command.arg(0)).into_owned()).collect();
        Ok(Response::Text(format!("({})", texts.join("\n "))))
    }

    fn values(&mut self, command: &Command) -> Flow<Response> {
        let (question, dialect, deadline) = (command.clone(), self.options.dialect(), self.primary.question_deadline());
        let Last::Engine(win) = self.last else { return Ok(Response::error("model is not available")) };
        let Some(mut answers) =
            win.answers.take().or_else(|| Some(Answers::new(win.model(self.notes)?.clone(), dialect)))
        else {
            return Ok(Response::error("model is not available"));
        };
        let consulted = self.engines.consult(&self.primary.stack, win.engine, deadline, move |script, worker, _| {
            (answers.respond(&question, script, worker), answers)
        });
        let response;
        (response, win.answers) = consulted.unzip();
        Ok(match response {
            Some(Ok(text)) => Response::Text(text),
            Some(Err(Unanswered::Unreadable(cause))) => {
                self.ask_replay(command)?.map_or(Response::Error(cause), Response::Relayed)
            }
            Some(Err(Unanswered::NoValue(cause))) => Response::Error(cause),
            Some(Err(Unanswered::Solver(error @ SolverError::Failed(_)))) if self.options.manner().polices_solver => {
                return Err(error.into());
            }
            Some(Err(Unanswered::Solver(_))) | None => Response::error("the values could not be worked out"),
        })
    }

    /// A replay's answer to a question that we cannot read.
    fn ask_replay(&mut self, command: &Command) -> Flow<Option<Answer>> {
        let Queries { options, notes, primary, engines, last } = self;
        let (Last::Engine(win), true) = (&mut **last, options.dialect().takes_quantifiers()) else { return Ok(None) };
        let replay = replay::of(win, primary, engines, notes, None)?;
        Ok(replay.and_then(|replay| replay.answer(command, primary.question_deadline())))
    }

    fn core(&mut self, command: &Command) -> Flow<Response> {
        let win = match &*self.last {
            Last::Engine(win) if win.outcome == Outcome::Unsat => win,
            _ => return Ok(Response::error("unsat core is not available")),
        };
        // z3 lists the assumptions in a core too.
        let (of_names, dialect) = (command.head() == b"get-unsat-core", self.options.dialect());
        let entries = self.primary.stack.entries.iter().filter(|entry| !entry.is_rejected);
        let names =
            entries.filter(|entry| entry.command.kind == Kind::Assert).map(|entry| entry.name().filter(|_| of_names));
        let assumed =
            assumptions(&win.check).into_iter().map(|text| (!of_names || dialect == Dialect::Z3).then_some(text));
        let labels: Vec<Option<&[u8]>> = names.chain(assumed).collect();
        let candidates = Vec::from_iter((0..labels.len()).filter(|&index| labels[index].is_some()));
        let (tried, count, deadline) = (candidates.clone(), labels.len(), self.primary.question_deadline());
        let smaller = match &win.refutation {
            // The indices agree only if every assertion was read.
            Some(refutation) => Some(
                (refutation.asserted == count)
                    .then(|| Vec::from_iter(tried.into_iter().filter(|index| refutation.assertions.contains(index)))),
            ),
            None => self.engines.consult(&self.primary.stack, win.engine, deadline, move |_, worker, task| {
                worker.problem().filter(|problem| problem.scope.asserted == count)?;
                worker.core(&tried, task).ok()
            }),
        };
        // Without a smaller one, all of them are a core.
        let core = smaller.flatten().unwrap_or(candidates);
        let names = core.into_iter().filter_map(|index| labels[index]).map(on_one_line);
        Ok(Response::Text(match dialect {
            Dialect::Cvc5 if of_names => format!("(\n{})", String::from_iter(names.map(|name| name + "\n"))),
            _ => format!("({})", Vec::from_iter(names).join(" ")),
        }))
    }
}
