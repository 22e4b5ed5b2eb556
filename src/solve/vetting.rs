//! The solver's own `sat` is relayed as it is, except where it has to pass the gate like an engine's.

use super::options::Options;
use super::primary::{Flow, Primary};
use super::relay::Mode;
use super::suitability::{exclusion, has_axioms};
use crate::claim;
use crate::engine::{Engine, Stop};
use crate::gate::Gate;
use crate::script::Stack;
use crate::smtlib::{Command, to_text};
use crate::term::lock;
use std::time::Instant;

/// Whether the solver's `sat` on this check has to pass the gate.
pub fn is_due(options: &Options, stack: &Stack, check: &Command) -> bool {
    let has_axioms = has_axioms(options, stack, check);
    if options.strict || options.engine == Engine::Lazy {
        // The gate cannot judge under an option that changes what a script means. Only `--strict` insists, on axioms.
        return exclusion(options, stack).is_none() || (options.strict && has_axioms);
    }
    // z3 does not instantiate for the edges that a closure needs.
    let has_closure = |command: &Command| memchr::memmem::find(command.text(), b"transitive-closure").is_some();
    options.manner().vets_closures && has_axioms && (stack.census.closures > 0 || has_closure(check))
}

/// After the solver's `sat`: the certificate of its model, or why there is none.
pub fn run(
    options: &Options,
    primary: &mut Primary,
    check: &Command,
    deadline: Option<Instant>,
) -> Flow<Result<String, Stop>> {
    let printed = if primary.is_ahead() { String::new() } else { ask_model(primary)? };
    let (text, mut gate) = (primary.stack.text(Some(check)), Gate::new(&options.solvers[0]));
    let result = primary.wait_for(deadline, move |task| claim::of_solver(&mut gate, &text, printed, task))?;
    let cause = |cause: &str| Stop::Unconfirmed(format!("{} says sat, but {cause}", options.dialect().name()));
    Ok(result
        .ok_or_else(|| cause("its model was not checked in time"))
        .and_then(|result| result.map_err(|why| cause(&why.to_string()))))
}

/// The question is ours, so an error in its place is not the user's.
fn ask_model(primary: &mut Primary) -> Flow<String> {
    let conversation = primary.started()?;
    let had_error = lock(&conversation.log).has_error;
    conversation.mark(Mode::Capture);
    conversation.send_own("(get-model)");
    conversation.mark(Mode::Forward);
    let printed = primary.wait_for_markers(0)?;
    if let Some(conversation) = primary.running() {
        lock(&conversation.log).has_error = had_error;
    }
    Ok(to_text(&printed).into_owned())
}
