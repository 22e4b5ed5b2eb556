//! How the solver is given a check, and how SIGINT ends one.

use super::{Flow, Primary};
use crate::smtlib::{Command, Kind, Piece, has_marks};
use crate::solve::allowance::Allowance;
use crate::solve::relay::Mode;
use crate::solver::signals::{self, OnInterrupt};
use crate::solver::{Dialect, SolverError};
use std::time::{Duration, Instant};

/// How long an interrupted solver has to answer, before it is replaced.
const INTERRUPT_PATIENCE: Duration = Duration::from_secs(2);
/// How long it has to be in the check before it gets the signal, which would end it any earlier.
const INTERRUPT_DELAY: Duration = Duration::from_millis(10);

impl Primary {
    /// Whether the solver has got the present check already.
    pub fn is_ahead(&self) -> bool {
        self.ahead.has_present()
    }

    /// Sends a check between two markers. With `looks_ahead`, the rounds that follow it in the input go along.
    pub fn ask(&mut self, check: &Command, allowance: Option<Allowance>, looks_ahead: bool) -> Result<(), SolverError> {
        if let (Some(conversation), true) = (&mut self.conversation, self.ahead.has_present()) {
            conversation.pending += 2;
            return Ok(());
        }
        let check = self.view(check, has_marks(check.text()));
        self.started()?;
        let Primary { conversation: Some(conversation), ahead, inbox, stack, .. } = self else { return Ok(()) };
        conversation.mark(Mode::Capture);
        let own = allowance.map(Allowance::commands);
        own.iter().for_each(|[before, _]| conversation.send_own(before));
        conversation.send(&check, 0);
        own.iter().for_each(|[_, after]| conversation.send_own(after));
        let count = if looks_ahead { ahead.take_rounds(inbox.upcoming(), stack) } else { 0 };
        let after_check = |is_last: bool| if is_last { Mode::Forward } else { Mode::Capture };
        conversation.mark(after_check(count == 0));
        let mut serial = stack.serial;
        for (piece, number) in inbox.upcoming().zip(1..=count) {
            match piece {
                Piece::Command(check) if check.kind == Kind::Check => {
                    conversation.mark_ahead(Mode::Capture);
                    conversation.send(check, 0);
                    conversation.mark_ahead(after_check(number == count));
                }
                Piece::Command(command) => {
                    serial += 1;
                    conversation.send(command, serial);
                }
                Piece::Blank(text) => conversation.send_raw(text),
                Piece::Stray { .. } | Piece::End(_) => {}
            }
        }
        Ok(())
    }

    /// Notes whether a check is being waited for.
    pub fn set_checking(&mut self, is_checking: bool) {
        self.is_checking = is_checking;
        if !is_checking {
            self.ahead.leave();
        }
        self.route_interrupts();
    }

    /// A stand-in leaves SIGINT to the solver, except in a check after which the solver would go on.
    pub(super) fn route_interrupts(&self) {
        let forwards = self.setup.manner.forwards_interrupts;
        let ends_check = self.is_checking && (!forwards || self.survives_interrupts());
        signals::set_on_interrupt(match &self.conversation {
            Some(solver) if forwards && (!ends_check || solver.has_open_check) => {
                OnInterrupt::Forward(solver.process.id())
            }
            _ if ends_check => OnInterrupt::EndCheck,
            _ => OnInterrupt::End,
        });
    }

    fn survives_interrupts(&self) -> bool {
        self.setup.program.dialect == Dialect::Z3 && self.stack.settings.value("ctrl-c") != Some("false")
    }

    /// Ends the check that the solver was asked, and returns its answer. It keeps what it has learned.
    pub fn interrupt(&mut self) -> Flow<Option<Vec<u8>>> {
        self.release();
        let (start, mut is_signalled) = (Instant::now(), false);
        while self.survives_interrupts() && self.pending() > 0 && start.elapsed() < INTERRUPT_PATIENCE {
            let until = Instant::now() + INTERRUPT_DELAY;
            let captured = self.receive(Some(until))?;
            match &self.conversation {
                Some(solver) if solver.pending == 0 => return Ok(captured),
                Some(solver) if solver.pending == 1 && until <= Instant::now() && !is_signalled => {
                    signals::send(solver.process.id(), libc::SIGINT);
                    is_signalled = true;
                }
                _ => {}
            }
        }
        Ok(None)
    }
}
