//! The questions about an engine's verdict that the solver has to answer: those that we cannot, and those that are to
//! be answered in a format of its own.

use super::primary::Flow;
use super::queries::Queries;
use super::relay::Mode;
use super::replay;
use super::replayer::Answer;
use super::win::{Last, Win};
use crate::smtlib::{Command, has_marks};

/// What a command needs of the last check. A replay has another problem than the user's, so a command that is not
/// listed never goes there: `simplify`, for one, would give values in place of symbols.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Need {
    /// The model. We can answer too, in the default format.
    Values,
    /// The solver's state after the verdict.
    State,
    /// The solver's own search on the unchanged problem.
    Search,
}

fn need(command: &Command) -> Option<Need> {
    Some(match command.head() {
        b"get-model" | b"get-value" | b"eval" | b"get-assignment" => Need::Values,
        b"labels" | b"get-proof" | b"get-proof-graph" | b"get-model-domain-elements" => Need::State,
        b"get-instantiations"
        | b"get-difficulty"
        | b"get-learned-literals"
        | b"get-unsat-core-lemmas"
        | b"block-model"
        | b"block-model-values" => Need::Search,
        _ => return None,
    })
}

impl Queries<'_> {
    /// Answers from a replay if it can. Otherwise a question that is not ours finds the solver as it would be alone.
    pub fn inquire(&mut self, command: &Command) -> Flow<bool> {
        let Queries { options, notes, primary, engines, last } = self;
        let (Last::Engine(win), Some(need)) = (&mut **last, need(command)) else { return Ok(false) };
        let is_ours = need == Need::Values && !replay::has_format(options.dialect(), &primary.stack.settings);
        if is_ours || primary.is_redirected() || !options.dialect().takes_quantifiers() {
            return Ok(false);
        }
        primary.catch_up()?;
        let replay = if need == Need::Search { None } else { replay::of(win, primary, engines, notes, None)? };
        let answer = replay.and_then(|replay| replay.answer(command, primary.question_deadline()));
        if answer.is_none() && win.candidate.is_some() && win.has_solver_checked {
            // The solver has a model of its own with its `unknown`, and its client must be able to read the answer.
            if need != Need::Search {
                **last = Last::Unknown { reason: String::new(), is_relayed: true };
            }
            return Ok(false);
        }
        match (answer, need) {
            (Some(Answer { is_error: true, .. }) | None, Need::Values) => return Ok(false),
            (Some(answer), _) => answer.relay(primary),
            (None, _) => {
                let Win { check, has_solver_checked, .. } = &mut **win;
                if !std::mem::replace(has_solver_checked, true) {
                    let check = primary.view(check, has_marks(check.text()));
                    let conversation = primary.started()?;
                    conversation.mark(Mode::Discard);
                    conversation.send(&check, 0);
                    conversation.mark(Mode::Forward);
                }
                return Ok(false);
            }
        }
        Ok(true)
    }
}
