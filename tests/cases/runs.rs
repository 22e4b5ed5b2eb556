//! The ways to run a script.
//!
//! A run is `solve FLAGS`, `explain FLAGS`, `lte-z3`, `lte-cvc5`, `pipe FLAGS [| SOLVER]` for the filter in front of z3
//! or that solver, or `@SET` for one of the sets below. `unmarked` or `padded` before it changes the script first.

use crate::common::{self, LTE_CVC5, LTE_PREP, LTE_Z3, Run};
use assert_cmd::Command;
use std::collections::HashMap;

/// The seconds that a run gets if it may answer `unknown`.
const HURRY: &str = "0.7";

/// The runs that a line of a header stands for.
pub fn expand(run: &str) -> Vec<String> {
    let Some((changes, set)) = run.split_once('@') else { return vec![run.to_owned()] };
    let each = |start: &str, ends: &[&str]| ends.iter().map(|end| format!("{changes}{start}{end}")).collect::<Vec<_>>();
    let (engines, forms) = (["patterns", "hybrid", "lazy", "eager"], ["patterns", "hybrid", "eager", "purified"]);
    match set {
        "solvers" => each("solve --solver ", &["z3", "z3-debian", "cvc5", "yices"]),
        "engines" => each("solve --engine ", &engines),
        "strict-engines" => each("solve --strict --engine ", &engines),
        "pipes" => [each("pipe --emit ", &forms), each("pipe ", &["| z3-debian", "--target cvc5 | cvc5"])].concat(),
        "recognising" => {
            [each("pipe --recognise --emit ", &forms), each("pipe --recognise ", &["--target cvc5 | cvc5"])].concat()
        }
        "modes" => [
            each("solve", &["", " --engine lazy", " --engine hybrid", " --strict", " --solver yices"]),
            each("lte-", &["z3", "cvc5"]),
            expand(&format!("{changes}@recognising")),
        ]
        .concat(),
        _ => panic!("there is no set of runs `@{set}`"),
    }
}

/// The first s-expression of a text, and the rest.
pub fn first_expression(text: &str) -> (&str, &str) {
    let length = match common::expressions(text).first() {
        Some(list) if text.starts_with('(') => list.len(),
        _ => text.find([' ', ')']).unwrap_or(text.len()),
    };
    text.split_at(length)
}

#[derive(Clone)]
pub struct Answer {
    pub verdict: String,
    pub out: String,
    pub err: String,
    /// `out` on one line.
    flat: String,
}

impl Answer {
    fn new(Run { out, err, code }: Run) -> Answer {
        let verdict = match out.lines().find(|line| ["sat", "unsat", "unknown", "timeout"].contains(line)) {
            _ if !matches!(code, Some(0 | 1)) => "a crash",
            Some("timeout") => "unknown",
            Some(verdict) => verdict,
            // A solver or the filter has refused the script.
            None if code == Some(1) && (out.contains("(error") || err.contains("error")) => "unknown",
            None => "output",
        };
        let flat = out.split_whitespace().collect::<Vec<_>>().join(" ");
        Answer { verdict: verdict.to_owned(), out, err, flat }
    }

    /// What `get-value` has said of a term.
    pub fn value(&self, term: &str) -> Option<&str> {
        let answers = common::expressions(&self.flat).into_iter().filter(|answer| answer.starts_with("(("));
        let mut pairs = answers.flat_map(|answer| common::expressions(&answer[1..]));
        pairs.find_map(|pair| pair[1..pair.len() - 1].strip_prefix(term)?.strip_prefix(' '))
    }
}

pub struct Runner<'a> {
    script: &'a str,
    /// What a solver has said of a rewritten script. Several forms are often the same text.
    piped: HashMap<(String, String), Answer>,
}

fn ask(solver: &str, is_hurried: bool, script: &str) -> Answer {
    let (flags, limit): (&[&str], _) = if solver.starts_with("cvc5") {
        (&["--lang=smt2", "--incremental", "--produce-models", "-q"], ["--tlimit-per=300"].as_slice())
    } else {
        (&["-in"], ["-t:300", "-T:5"].as_slice())
    };
    // cvc5 aborts where its answer differs from the status.
    let script = script.replace("(set-info :status ", "(set-info :source ");
    Answer::new(common::run(solver, &[flags, if is_hurried { limit } else { &[] }].concat(), script))
}

impl Runner<'_> {
    pub fn new(script: &str) -> Runner<'_> {
        Runner { script, piped: HashMap::new() }
    }

    /// The verdict of a run's solver on the unchanged script.
    pub fn solver_alone(&self, run: &str) -> String {
        let named = ["cvc5-1.4", "cvc5", "z3-debian"].into_iter().find(|solver| run.contains(solver));
        ask(named.unwrap_or("z3"), false, self.script).verdict
    }

    pub fn run(&mut self, run: &str, is_hurried: bool, wants_stats: bool) -> Result<Answer, String> {
        let mut words: Vec<&str> = run.split_whitespace().collect();
        let mut script = self.script.to_owned();
        while let Some(&change @ ("unmarked" | "padded")) = words.first() {
            script = if change == "padded" { common::padded(&script) } else { common::unmarked(&script) };
            words.remove(0);
        }
        let hurry = if is_hurried && !words.contains(&"--timeout") { vec!["--timeout", HURRY] } else { Vec::new() };
        let stand_in = |program: &str, flags: &[&str]| {
            common::finish(Command::new(program).args(flags).env("LTE_PREP_OPTIONS", hurry.join(" ")), &script)
        };
        Ok(Answer::new(match words[..] {
            ["solve", ..] => {
                let stats = if wants_stats { vec!["--stats"] } else { Vec::new() };
                common::run(LTE_PREP, &[words, hurry, stats].concat(), script)
            }
            ["explain", ..] => common::run(LTE_PREP, &words, script),
            ["lte-z3"] => stand_in(LTE_Z3, &["-in"]),
            ["lte-cvc5"] => stand_in(LTE_CVC5, &["--lang=smt2", "--incremental", "--produce-models", "-q"]),
            ["pipe", ref flags @ .., "|", solver] => return Ok(self.pipe(flags, solver, is_hurried, &script)),
            ["pipe", ref flags @ ..] => return Ok(self.pipe(flags, "z3", is_hurried, &script)),
            _ => return Err(format!("`{run}` is no run")),
        }))
    }

    fn pipe(&mut self, flags: &[&str], solver: &str, is_hurried: bool, script: &str) -> Answer {
        let filtered = common::run(LTE_PREP, flags, script);
        if filtered.code != Some(0) {
            return Answer::new(Run { out: String::new(), ..filtered });
        }
        let known = self.piped.entry((solver.to_owned(), filtered.out));
        let answer = known.or_insert_with_key(|(_, rewritten)| ask(solver, is_hurried, rewritten));
        Answer { err: filtered.err + &answer.err, ..answer.clone() }
    }
}
