//! Which checks the engines take part in.

use super::options::Options;
use crate::engine::Engine;
use crate::script::{Settings, Stack};
use crate::smtlib::{Command, Kind, has_quantifier, to_text};
use crate::solver::{Dialect, Effect};

/// Whether the engines have anything to offer.
pub fn suits_engines(options: &Options, stack: &Stack, check: &Command) -> bool {
    !options.dialect().takes_quantifiers()
        || ((options.engines_only || has_axioms(options, stack, check)) && exclusion(options, stack).is_none())
}

/// A recursive definition is an axiom too. By default the solver is trusted with one that stands alone.
pub fn has_axioms(options: &Options, stack: &Stack, check: &Command) -> bool {
    let counts_recursion = options.strict || options.fail_fast || options.engine != Engine::Auto;
    stack.census.quantified > 0 || has_quantifier(check.text()) || (counts_recursion && stack.census.recursive > 0)
}

/// What leaves a check with axioms to the solver alone.
pub fn exclusion(options: &Options, stack: &Stack) -> Option<String> {
    let census = stack.census;
    let cause = if stack.logic.as_ref().is_some_and(|logic| logic.0 == "HORN") {
        "the logic HORN".to_owned()
    } else if census.unsupported > 0 {
        let command = &stack.entries.iter().find(|entry| entry.command.kind == Kind::Unsupported)?.command;
        format!("`{}` at line {}", to_text(command.head()), command.line)
    } else {
        format!("the option :{}", obstructing_option(options.dialect(), &stack.settings)?)
    };
    Some(format!("{cause} leaves the check to the solver alone"))
}

/// One that was set back may have acted on earlier commands.
fn obstructing_option(dialect: Dialect, settings: &Settings) -> Option<&str> {
    settings.names().find(|name| match dialect.effect(name) {
        Effect::SolverAlone { neutral } => neutral.is_none_or(|neutral| settings.has_differed(name, neutral)),
        // cvc5 1.0.3 takes `--global-declarations` and ignores it, so there is no telling what is in scope.
        Effect::Scoping => settings.flags.iter().any(|flag| flag.name == *name && flag.value != "false"),
        _ => false,
    })
}
