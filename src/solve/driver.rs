//! Runs a script as a solver would. The solver itself answers every command, except where an engine can do better.

use super::check;
use super::engines::Engines;
use super::failures::{self, Failures};
use super::grounds::{Found, NoCertificate};
use super::options::Options;
use super::output::{Output, SharedNotes};
use super::primary::{Flow, Primary, Stop};
use super::queries::Queries;
use super::relay::Mode;
use super::report::Report;
use super::suitability::suits_engines;
use super::summary::Summary;
use super::vetting;
use super::win::{Last, Replayed};
use crate::engine::Outcome;
use crate::race::History;
use crate::script::{Notes, ScriptError, Source};
use crate::smtlib::{Command, Kind, Piece, has_marks};
use crate::solver::memory;
use std::process::ExitStatus;
use std::time::{Duration, Instant};

/// This many bytes are read in less time than a thread costs that could be left behind at a deadline.
const QUICK_TO_READ: usize = 1 << 14;

pub struct Ending {
    /// Whether a command was answered with an error.
    pub has_error: bool,
    /// Whether the solver has ended before the script, as cvc5 does at an error.
    pub is_cut_short: bool,
    /// The solver's exit status, if it ran to its end.
    pub status: Option<ExitStatus>,
    /// That of the last `sat`, if `Options::keep_model` asks for it.
    pub model: Option<Found>,
    /// That of the last check, if `Options::keep_grounds` asks for it.
    pub certificate: Result<String, NoCertificate>,
}

pub struct Driver {
    options: Options,
    notes: SharedNotes,
    primary: Primary,
    engines: Engines,
    history: History,
    last: Last,
    failures: Failures,
    /// How long marked commands have been waited for since the last check. It counts against the next one's limit.
    reading: Duration,
    /// The bytes of the commands since the last marked one, as long as all were quick to read. A definition is not.
    unread: Option<usize>,
    model: Option<Found>,
    certificate: Result<String, NoCertificate>,
    /// Hears of each check that was waited for, after its notes.
    pub on_check: Option<Box<dyn FnMut(Summary)>>,
}

impl Driver {
    pub fn new(options: Options, output: Output, notes: Notes) -> Driver {
        let (primary, notes) = (Primary::new(&options, output), SharedNotes::new(notes));
        let engines = Engines::new(&options, notes.clone(), primary.inbox.waker());
        Driver {
            options,
            notes,
            primary,
            engines,
            history: History::default(),
            last: Last::Solver,
            failures: Failures::default(),
            reading: Duration::ZERO,
            unread: Some(0),
            model: None,
            certificate: Err(NoCertificate::NoCheck),
            on_check: None,
        }
    }

    pub fn run(mut self, source: Source) -> Result<Ending, ScriptError> {
        self.start(source)?;
        self.run_to_end()
    }

    /// Gets the process and the threads without which no script can be run. If it fails, no input has been read.
    pub fn start(&mut self, source: Source) -> Result<(), ScriptError> {
        if self.options.relays() {
            self.primary.started()?.flush();
        }
        // A fault anywhere in a file is reported before any verdict.
        let in_one_batch = !source.is_stream() && !self.options.manner().leaves_faults_to_solver;
        self.primary.inbox.read(source, in_one_batch)
    }

    /// Follows `start`.
    pub fn run_to_end(mut self) -> Result<Ending, ScriptError> {
        let result = self.serve();
        self.engines.forget_check();
        if let Err(Stop::Failed(error)) = result {
            return Err(error);
        }
        self.primary.output().check()?;
        Ok(Ending {
            has_error: self.primary.has_error(),
            is_cut_short: self.primary.has_ended_early(),
            status: self.primary.status,
            model: self.model,
            certificate: self.certificate,
        })
    }

    fn serve(&mut self) -> Flow<()> {
        loop {
            match self.primary.next_piece()? {
                Some(Piece::Command(command)) => self.command(command)?,
                Some(Piece::Stray { bytes, .. }) if self.options.manner().leaves_faults_to_solver => {
                    self.primary.started()?.send_raw(&bytes);
                }
                Some(Piece::Stray { line, cause, .. }) => {
                    return self.primary.refuse(ScriptError::Input { line, cause });
                }
                Some(Piece::Blank(bytes)) => self.primary.send_blank(&bytes),
                Some(Piece::End(rest)) => {
                    self.primary.send_blank(&rest);
                    self.print_last_model()?;
                    return self.finish();
                }
                None => drop(self.primary.receive(None)?),
            }
        }
    }

    fn queries(&mut self) -> Queries<'_> {
        let Driver { options, notes, primary, engines, last, .. } = self;
        Queries { options, notes, primary, engines, last }
    }

    fn command(&mut self, command: Command) -> Flow<()> {
        if command.kind == Kind::Exit {
            self.print_last_model()?;
        }
        self.failures.hear(&command);
        if self.queries().inquire(&command)? {
            return Ok(());
        }
        match command.kind {
            Kind::Check => self.check(&command),
            Kind::Other if self.queries().answer(&command)? => Ok(()),
            Kind::Exit if self.primary.running().is_none() && !self.has_last_words() => {
                self.queries().acknowledge()?;
                Err(Stop::Finished)
            }
            _ => {
                if !matches!(command.kind, Kind::Other | Kind::Declare | Kind::SetInfo | Kind::SetOption | Kind::Exit)
                    || command.head().starts_with(b"check-")
                {
                    self.last = Last::Solver;
                }
                if let (Last::Engine(win), Kind::Declare | Kind::SetOption) = (&mut self.last, command.kind)
                    && let Replayed::Agrees(replay) = &mut win.replayed
                    && command.arg(0) != b":print-success"
                {
                    replay.ask(command.text(), self.primary.question_deadline());
                }
                if self.options.relays() {
                    self.forward(command)
                } else if self.options.engines_only && command.kind != Kind::Other {
                    self.primary.stack.apply(command);
                    Ok(())
                } else {
                    self.queries().answer_alone(command)
                }
            }
        }
    }

    /// Passes a command on to the solver.
    fn forward(&mut self, command: Command) -> Flow<()> {
        if command.kind == Kind::SetOption {
            return self.primary.set_option(command);
        }
        self.primary.prepare()?;
        let is_marked = self.primary.stack.inspect(&command).0 && matches!(command.kind, Kind::Assert | Kind::Declare);
        let sent = self.primary.view(&command, is_marked);
        let is_definition = matches!(command.head(), b"define-fun" | b"define-fun-rec" | b"define-funs-rec");
        self.unread = self.unread.filter(|_| !is_definition).map(|bytes| bytes + command.text().len());
        self.primary.stack.apply(command);
        // A fault in a marked command ends the script there. A stand-in leaves such a command to the solver.
        if is_marked && !self.options.manner().leaves_faults_to_solver {
            self.read_marked()?;
        }
        self.primary.send(&sent)?;
        if sent.kind == Kind::Exit { self.finish().and(Err(Stop::Finished)) } else { Ok(()) }
    }

    /// One command can take seconds to read. Half of a time limit is kept for the check, which the solver may win alone.
    fn read_marked(&mut self) -> Flow<()> {
        let start = Instant::now();
        let is_quick = self.unread.is_some_and(|bytes| bytes <= QUICK_TO_READ);
        self.unread = is_quick.then_some(0);
        let left = self.options.timeout.filter(|_| !is_quick).map(|timeout| (timeout / 2).saturating_sub(self.reading));
        let (Some(left), Some(deadline)) = (left, left.and_then(|left| start.checked_add(left))) else {
            return self.engines.script(&mut self.primary).map(drop);
        };
        self.engines.read_ahead(&mut self.primary, deadline)?;
        self.reading += start.elapsed().min(left);
        Ok(())
    }

    fn check(&mut self, command: &Command) -> Flow<()> {
        let Driver { options, notes, primary, engines, .. } = self;
        self.last = Last::Solver;
        let needs_no_answer = primary.is_redirected()
            || (options.manner().favours_solver && options.report.is_none() && options.timeout.is_none());
        if needs_no_answer
            && !primary.is_ahead()
            && !suits_engines(options, &primary.stack, command)
            && (primary.is_redirected() || !vetting::is_due(options, &primary.stack, command))
        {
            self.certificate = Err(NoCertificate::SolverAlone);
            let sent = primary.view(command, has_marks(command.text()));
            if memory::is_limited() {
                // Nobody watches the memory in such a check, and the solver may need all of it.
                engines.release();
            }
            return primary.send(&sent);
        }
        let timeout = options.timeout.map(|timeout| timeout.saturating_sub(std::mem::take(&mut self.reading)));
        let title = options.report.is_some().then(|| self.failures.title(options, &primary.stack, command));
        let checked = check::run(options, notes, primary, engines, command, &mut self.history, timeout);
        // The solver ends at its limit for the whole script.
        if let (Some(title), Err(Stop::Finished)) = (&title, &checked) {
            failures::write_found(options, notes, engines, title);
        }
        let checked = checked?;
        let mut report = Report { options, notes, primary, engines, command, checked };
        self.last = report.verdict()?;
        if let Some(listener) = &mut self.on_check {
            listener(report.summary(&self.last));
        }
        if let Some(title) = &title {
            report.append(title, &mut self.last)?;
        }
        let has_model = report.evidence(&self.last).is_some() || self.last.candidate().is_some();
        if (options.keep_model && has_model)
            || (options.keep_grounds && suits_engines(options, &report.primary.stack, command))
        {
            let grounds = report.grounds(&mut self.last)?;
            self.certificate = grounds.certificate;
            if has_model {
                self.model = grounds.model;
            }
        } else {
            self.certificate = report.checked.certificate.take().ok_or(NoCertificate::SolverAlone);
        }
        if options.stats {
            report.stats(&self.last)?;
        }
        engines.forget_check();
        let dumps: &[(&str, &str)] = match &self.last {
            Last::Engine(win) if win.outcome == Outcome::Unsat => {
                &[("dump-proofs", "(get-proof)"), ("dump-unsat-cores", "(get-unsat-core)")]
            }
            Last::Engine(_) => &[("dump-models", "(get-model)")],
            _ => &[],
        };
        for (option, question) in dumps {
            if self.primary.stack.settings.is_set(option) {
                self.command(Command::from_text(question, command.line))?;
            }
        }
        Ok(self.primary.output().check()?)
    }

    /// z3's `-model` prints the model of the last check at the end. If that is an engine's, z3 must not add its own.
    fn print_last_model(&mut self) -> Flow<()> {
        let is_wanted = self.options.stand_in.as_ref().is_some_and(|stand_in| stand_in.prints_last_model);
        let (Last::Engine(win), true) = (&self.last, is_wanted) else { return Ok(()) };
        if win.outcome != Outcome::Unsat {
            self.command(Command::from_text("(get-model)", win.check.line))?;
        }
        if let Some(solver) = self.primary.running() {
            solver.mark(Mode::Discard);
            solver.send_own("(push 1)");
            solver.mark(Mode::Forward);
        }
        Ok(())
    }

    fn has_last_words(&self) -> bool {
        self.options.stand_in.as_ref().is_some_and(|stand_in| stand_in.has_last_words)
    }

    fn finish(&mut self) -> Flow<()> {
        if self.has_last_words() {
            self.primary.started()?;
        }
        self.primary.finish()
    }
}
