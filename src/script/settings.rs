//! The options in force, and the commands that bring a new solver process to them.

use crate::smtlib::{Command, Kind, to_text};
use crate::solver::option_name;
use crate::term::OrderedMap;

/// An option with its value, from a command or from the solver's command line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Setting {
    pub name: String,
    pub value: String,
}

impl Setting {
    pub fn new(name: &str, value: &str) -> Setting {
        Setting { name: option_name(name), value: value.trim_matches(['"', '|']).to_owned() }
    }

    /// That of a `set-option`. A `set-logic` counts as an option without a name.
    pub fn of(command: &Command) -> Setting {
        match command.kind {
            Kind::SetLogic => Setting::new("", &to_text(command.arg(0))),
            _ => Setting::new(&to_text(command.arg(0)), &to_text(command.arg(1))),
        }
    }
}

struct Change {
    command: Command,
    serial: usize,
    value: String,
}

#[derive(Default)]
pub struct Settings {
    /// Those of the command line, which outlast a `reset`.
    pub flags: Vec<Setting>,
    /// Every change is kept, since the solver may yet refuse the last.
    changes: OrderedMap<String, Vec<Change>>,
}

impl Settings {
    pub fn add(&mut self, command: Command, serial: usize) {
        let Setting { name, value } = Setting::of(&command);
        self.changes.entry(name).or_default().push(Change { command, serial, value });
    }

    /// Takes back the command at this position, and returns it.
    pub fn remove(&mut self, serial: usize) -> Option<Command> {
        self.changes.values_mut().find_map(|changes| {
            let at = changes.binary_search_by_key(&serial, |change| change.serial).ok()?;
            Some(changes.remove(at).command)
        })
    }

    pub fn reset(&mut self, keeps_options: bool) {
        self.changes.retain(|name, _| keeps_options && !name.is_empty());
    }

    /// The value of an option, by its `option_name`.
    pub fn value(&self, name: &str) -> Option<&str> {
        let changed = self.changes.get(name).and_then(|changes| changes.last()).map(|change| &*change.value);
        changed.or_else(|| self.flags.iter().rfind(|flag| flag.name == name).map(|flag| &*flag.value))
    }

    pub fn is_set(&self, name: &str) -> bool {
        self.value(name) == Some("true")
    }

    /// The value of an option as the script wrote it.
    pub fn written(&self, name: &str) -> Option<&[u8]> {
        Some(self.changes.get(name)?.last()?.command.arg(1))
    }

    /// Whether the option has had another value than this one at any time.
    pub fn has_differed(&self, name: &str, value: &str) -> bool {
        self.changes.get(name).into_iter().flatten().any(|change| change.value != value)
            || self.flags.iter().any(|flag| flag.name == name && flag.value != value)
    }

    /// The options that have been given a value.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let changed = self.changes.iter().filter(|(name, changes)| !name.is_empty() && !changes.is_empty());
        self.flags.iter().map(|flag| &*flag.name).chain(changed.map(|(name, _)| &**name))
    }

    /// In order, each option's first command, which may have to precede the logic, and its last.
    pub fn commands(&self) -> Vec<&Command> {
        let ends = self.changes.values().flat_map(|changes| changes.first().into_iter().chain(changes.last()));
        let mut ends = Vec::from_iter(ends);
        ends.sort_by_key(|change| change.serial);
        ends.dedup_by_key(|change| change.serial);
        ends.into_iter().map(|change| &change.command).collect()
    }
}
