//! Runs the solver alone on one check, and reads what it says of its instances.

use super::change::{self, Change, Edit};
use super::copies::Copy;
use super::outline::{ASSUMPTIONS, Outline, Parsed, QuantifierId, Serial};
use super::tree::Expr;
use crate::script::Setting;
use crate::smtlib::{to_bytes, to_text};
use crate::solver::{Dialect, Effect, Process, Program, Received, SolverError, Work, option_name};
use rustc_hash::{FxHashMap, FxHashSet};
use std::path::Path;
use std::time::{Duration, Instant};

/// Each quantifier gets this `:qid` with its index, and its copy the other.
const LABEL: &str = "lte!q";
const COPY_LABEL: &str = "lte!c";
/// In a core, each assertion has this name with its position.
pub const ASSERTION: &str = "lte!a";
const MARKER: &str = "lte!start";
const MAX_OUTPUT: usize = 1 << 25;
const POLL: Duration = Duration::from_millis(20);

/// Options of the script that would disturb the reading of a run, or write files.
const UNWANTED: [&str; 11] = [
    "print-success",
    "regular-output-channel",
    "diagnostic-output-channel",
    "trace",
    "trace-file-name",
    "verbose",
    "verbosity",
    "dump-models",
    "error-behavior",
    "smt.qi.profile",
    "smt.qi.profile-freq",
];

/// The quantifier of a label, and whether it is its copy.
pub fn labelled(label: &str) -> Option<(QuantifierId, bool)> {
    let copy = label.strip_prefix(COPY_LABEL);
    Some((copy.or(label.strip_prefix(LABEL))?.parse().ok()?, copy.is_some()))
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Ending {
    Unsat,
    Sat,
    /// The solver has run out of things to try.
    Unknown,
    #[default]
    Timeout,
}

impl Ending {
    pub fn name(self) -> &'static str {
        match self {
            Ending::Unsat => "unsat",
            Ending::Sat => "sat",
            Ending::Unknown => "unknown",
            Ending::Timeout => "timeout",
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Count {
    pub instances: u64,
    /// That of its dearest instance: its weight, and the number of instances that led to it.
    pub cost: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Run {
    pub ending: Ending,
    pub counts: FxHashMap<QuantifierId, Count>,
    /// The instances of the copies.
    pub copied: FxHashMap<QuantifierId, u64>,
    /// Whether the solver ended by itself, so that the counts are complete.
    pub is_counted: bool,
    /// The responses to the commands that it has rejected.
    pub errors: Vec<String>,
    /// What it says to `Query::question`.
    pub response: String,
    pub time: Duration,
}

impl Run {
    pub fn total(&self) -> u64 {
        self.counts.values().map(|count| count.instances).sum()
    }

    pub fn of(&self, id: QuantifierId) -> Count {
        self.counts.get(&id).copied().unwrap_or_default()
    }
}

/// How the solver is to search.
#[derive(Clone, Copy, Debug, Default)]
pub struct Manner {
    /// Whether it leaves out the script's logic, and those of its options that only steer the search.
    pub is_fresh: bool,
    pub options: &'static [(&'static str, &'static str)],
    pub seed: Option<usize>,
}

#[derive(Clone, Default)]
pub struct Query<'a> {
    pub manner: Manner,
    pub options: Vec<(&'a str, String)>,
    /// At most one for each quantifier.
    pub changes: &'a [Change],
    pub copies: &'a [Copy],
    /// The quantifiers that get a pattern which nothing matches.
    pub silenced: &'a [QuantifierId],
    /// The assertions that the solver gets, if not all.
    pub only: Option<&'a [Serial]>,
    pub names_assertions: bool,
    /// What is asked after the check.
    pub question: &'a str,
    /// The file for z3's trace, and the size at which the run is ended.
    pub trace: Option<(&'a Path, u64)>,
    pub work: Option<Work>,
    pub limit: Duration,
}

/// One check as the solver gets it.
pub struct Script {
    pub outline: Outline,
    /// Each with its command. The logic has no name.
    pub settings: Vec<(Setting, String)>,
    pub check: String,
    /// Whether an earlier check or `push` has put the solver into its incremental mode.
    pub is_incremental: bool,
}

impl Script {
    pub fn setting(&self, name: &str) -> Option<&str> {
        self.settings.iter().rfind(|(setting, _)| setting.name == name).map(|(setting, _)| &*setting.value)
    }

    pub fn run(&self, program: &Program, query: &Query) -> Result<Run, SolverError> {
        if query.limit.is_zero() {
            return Ok(Run::default());
        }
        let mut args = Vec::from_iter(program.dialect.interactive_flags().iter().map(|&flag| flag.to_owned()));
        if let Some((path, _)) = query.trace {
            args.extend(["trace=true".to_owned(), format!("trace_file_name={}", path.display())]);
        }
        if program.dialect == Dialect::Cvc5 && query.question.is_empty() {
            args.extend(["--dump-instantiations", "--print-inst=num"].map(str::to_owned));
        }
        let text = self.text(program.dialect, query);
        let start = Instant::now();
        let (mut process, mut pipes) = Process::spawn(program, &args)?;
        pipes.send(to_bytes(&text).into_owned());
        pipes.close_input();
        // The solver keeps to the limit itself, but for reading the script and for giving back its memory.
        let patience = query.limit.saturating_add(query.limit / 2).saturating_add(Duration::from_millis(200));
        let is_full = |(path, size): (&Path, u64)| path.metadata().is_ok_and(|file| file.len() > size);
        let (mut output, mut has_ended) = (Vec::new(), false);
        while !has_ended && start.elapsed() < patience && output.len() < MAX_OUTPUT && !query.trace.is_some_and(is_full)
        {
            match pipes.receive(POLL) {
                Received::Output(chunk) => output.extend(chunk),
                Received::Nothing => {}
                Received::Ended => has_ended = true,
            }
        }
        let output = to_text(&output);
        if has_ended && !output.contains(MARKER) {
            return Err(process.failure());
        }
        let run = Run { is_counted: has_ended, time: start.elapsed(), ..read(&output) };
        log::debug!("diagnose: {} in {:?}, {} instances, {:?}", run.ending.name(), run.time, run.total(), query.manner);
        Ok(run)
    }

    fn text(&self, dialect: Dialect, query: &Query) -> String {
        let mut ours = Vec::from_iter(query.manner.options.iter().map(|&(name, value)| (name, value.to_owned())));
        ours.extend(query.options.iter().cloned());
        ours.extend(query.manner.seed.map(|seed| ("smt.random_seed", seed.to_string())));
        if dialect == Dialect::Z3 && query.question != "(get-proof)" {
            ours.extend([("diagnostic-output-channel", "\"stdout\"".into()), ("smt.qi.profile", "true".into())]);
        }
        if query.names_assertions {
            ours.push(("produce-unsat-cores", "true".into()));
        }
        let clock = if dialect == Dialect::Z3 { "timeout" } else { "tlimit-per" };
        let own =
            self.setting(clock).and_then(|value| value.parse().ok()).filter(|&own| own > 0 && !query.manner.is_fresh);
        let millis = query.limit.as_millis().min(own.unwrap_or(u32::MAX.into())).clamp(1, u32::MAX.into());
        ours.push((clock, millis.to_string()));

        let mut text = String::from_iter(ours.iter().map(|(name, value)| format!("(set-option :{name} {value})\n")));
        for (Setting { name, .. }, command) in &self.settings {
            let is_ours = ours.iter().any(|(own, _)| option_name(own) == *name) || UNWANTED.contains(&name.as_str());
            let is_steering = name.is_empty() || dialect.effect(name) == Effect::Harmless;
            if !(is_ours || dialect.effect(name) == Effect::Format || (query.manner.is_fresh && is_steering)) {
                text += &format!("{command}\n");
            }
        }
        if dialect == Dialect::Cvc5 && (query.manner.is_fresh || self.setting("").is_none()) {
            text += "(set-logic ALL)\n";
        }
        text += &format!("(echo \"{MARKER}\")\n");
        if self.is_incremental && !query.manner.is_fresh {
            text += "(push 1)\n";
        }
        let only = query.only.map(|only| FxHashSet::from_iter(only.iter().copied()));
        let is_given = |serial: Serial| only.as_ref().is_none_or(|only| only.contains(&serial));
        let mut first = 0;
        for command in &self.outline.commands {
            let is_push = command.kind == crate::smtlib::Kind::Push;
            if (command.formula().is_none() || is_given(command.written.serial)) && !(is_push && query.manner.is_fresh)
            {
                self.write(command, first, query, &mut text);
            }
            first += command.quantifiers.len();
        }
        if query.work.is_some() {
            text += &dialect.budget_option(query.work);
        }
        text += if is_given(ASSUMPTIONS) { &self.check } else { "(check-sat)" };
        text += &format!("\n{}\n(get-info :reason-unknown)\n{}\n", dialect.budget_option(None), query.question);
        // z3 prints its profile as it forgets the quantifiers. At its exit it would take stderr for that.
        text + if dialect == Dialect::Z3 { "(reset)\n" } else { "" }
    }

    /// Writes a command whose first quantifier has this index.
    fn write(&self, command: &Parsed, first: QuantifierId, query: &Query, text: &mut String) {
        let mut edits: Vec<Edit> = Vec::new();
        let formula = command.formula().filter(|_| query.names_assertions).map(|formula| formula.span.clone());
        edits.extend(formula.iter().map(|span| (span.start..span.start, "(! ".to_owned())));
        for (id, quantifier) in (first..).zip(&command.quantifiers) {
            let mut change = query.changes.iter().find(|change| change.quantifier.is(quantifier)).cloned();
            if query.silenced.contains(&self.outline.twins[id]) {
                let (never, vars) = (format!("lte!never{id}"), &quantifier.vars);
                let sorts = Vec::from_iter(vars.iter().map(|var| &*var.sort)).join(" ");
                *text += &format!("(declare-fun {never} ({sorts}) Bool)\n");
                let args = vars.iter().map(|var| Expr::word(&var.name)).collect();
                change = Some(Change::replacing(quantifier, vec![Expr::new(&never, args)]));
            }
            let label = format!("{LABEL}{}", self.outline.twins[id]);
            edits.extend(change.unwrap_or_else(|| Change::none(quantifier)).edits(Some(&label)));
            if let Some(Copy { attributes, .. }) = query.copies.iter().find(|copy| copy.quantifier == id) {
                let (head, body) = (quantifier.text(&quantifier.head()), quantifier.text(&quantifier.body));
                let (span, junction) = (&quantifier.span, if quantifier.is_forall { "and" } else { "or" });
                let copy = format!(" {head} (! {body} {attributes} :qid {COPY_LABEL}{id})))");
                // The end of a quantifier may be the end of the body around it, and has to come before that.
                edits.insert(0, (span.end..span.end, copy));
                edits.push((span.start..span.start, format!("({junction} ")));
            }
        }
        let serial = command.written.serial;
        edits.extend(formula.iter().map(|span| (span.end..span.end, format!(" :named {ASSERTION}{serial})"))));
        let whole = &command.written.text;
        *text += &change::apply(whole, 0..whole.len(), edits);
        text.push('\n');
    }
}

fn read(output: &str) -> Run {
    let mut run = Run::default();
    let (mut answer, mut has_reason) = (None, false);
    for line in output.lines().skip_while(|line| !line.contains(MARKER)) {
        let mut count = |label: &str, instances: Option<&str>, cost: Option<&str>| {
            let instances = instances.and_then(|field| field.trim().parse().ok()).unwrap_or(0);
            let label = labelled(label.trim().trim_matches('|'));
            if let Some((id, true)) = label {
                *run.copied.entry(id).or_default() += instances;
            } else if let Some((id, false)) = label {
                let count = run.counts.entry(id).or_default();
                count.instances += instances;
                count.cost = count.cost.max(cost.and_then(|field| field.trim().parse().ok()).unwrap_or(0.0) as u32);
            }
        };
        if let Some(row) = line.strip_prefix("[quantifier_instances]") {
            let mut fields = row.split(" :");
            count(fields.next().unwrap_or_default(), fields.next(), fields.last());
        } else if let Some(row) = line.strip_prefix("(num-instantiations ") {
            let mut fields = row.trim_end_matches(')').split(' ');
            count(fields.next().unwrap_or_default(), fields.next(), None);
        } else if answer.is_none() {
            match line {
                "unsat" => answer = Some(Ending::Unsat),
                "sat" => answer = Some(Ending::Sat),
                "unknown" => answer = Some(Ending::Unknown),
                _ if line.starts_with("(error") => run.errors.push(line.to_owned()),
                _ => {}
            }
        } else if !has_reason {
            has_reason = line.starts_with("(:reason-unknown") || line.starts_with("(error");
            let is_limit =
                ["timeout", "cancel", "resource", "memo", "interrupt"].iter().any(|word| line.contains(word));
            if answer == Some(Ending::Unknown) && is_limit {
                answer = Some(Ending::Timeout);
            }
        } else if line != "success" {
            run.response += line;
            run.response.push('\n');
        }
    }
    Run { ending: answer.unwrap_or(Ending::Timeout), ..run }
}
