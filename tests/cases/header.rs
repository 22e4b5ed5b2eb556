//! What a script expects, from the comments before its first command. Its `:status` is the true answer.
//!
//! | Line | Meaning |
//! |---|---|
//! | `; run: RUN, RUN...` | Runs for the next `expect`. `runs.rs` says what a run is. |
//! | `; expect: VERDICT` | They must answer so: `sat`, `unsat`, `unknown`, or `output` for `explain` |
//! | `; reason: TEXT` | They must also print this. An `unknown` and an `output` need one. |
//! | `; stats: KEY=VALUE...` | They must also report this under `--stats` |
//! | `; value: TERM VALUE` | The right answer to the script's `get-value`. An expected `sat` must give it. |
//! | `; sound: RUN, RUN...` | More runs that must give the status or `unknown`, beside those of the folder |
//! | `; relayed: START, START...` | Runs that start so may repeat a wrong answer, if their solver gives it alone too |
//! | `; trap-for: NAME` | The side condition without which the script gets a wrong verdict |

use crate::common;

pub struct Expectation {
    pub runs: Vec<String>,
    pub verdict: String,
    pub reasons: Vec<String>,
    pub stats: Vec<String>,
}

impl Expectation {
    /// A pipe's solver may never end where it is to stay undecided. A run of `solve` names its own timeout.
    pub fn is_hurried(&self) -> bool {
        self.verdict == "unknown" && self.runs.iter().all(|run| run.contains("pipe"))
    }
}

#[derive(Default)]
pub struct Header {
    pub status: &'static str,
    pub expectations: Vec<Expectation>,
    pub values: Vec<(String, String)>,
    pub sound: Vec<String>,
    pub relayed: Vec<String>,
}

fn list(text: &str) -> impl Iterator<Item = String> {
    text.split(", ").map(str::to_owned)
}

impl Header {
    pub fn parse(script: &str) -> Result<Header, String> {
        let status = common::status(script).ok_or("the script has no :status")?;
        let mut header = Header { status, ..Header::default() };
        let mut runs = Vec::new();
        for line in script.lines().map_while(|line| line.strip_prefix(';')) {
            let Some((key, text)) = line.trim().split_once(": ") else { continue };
            match (key, header.expectations.last_mut()) {
                ("run", _) => runs.extend(list(text)),
                ("expect", _) => header.expectations.push(Expectation {
                    runs: std::mem::take(&mut runs),
                    verdict: text.to_owned(),
                    reasons: Vec::new(),
                    stats: Vec::new(),
                }),
                ("reason", Some(last)) => last.reasons.push(text.to_owned()),
                ("stats", Some(last)) => last.stats.extend(text.split_whitespace().map(str::to_owned)),
                ("reason" | "stats", None) => return Err(format!("`{key}` stands before any `expect`")),
                ("value", _) => {
                    let (term, value) = crate::runs::first_expression(text);
                    header.values.push((term.to_owned(), value.trim().to_owned()));
                }
                ("sound", _) => header.sound.extend(list(text)),
                ("relayed", _) => header.relayed.extend(list(text)),
                _ => {}
            }
        }
        if !runs.is_empty() || header.expectations.is_empty() {
            return Err("the header needs `; run:` lines, and an `; expect:` after them".to_owned());
        }
        for expected in &header.expectations {
            let is_explained = ["unknown", "output"].contains(&&*expected.verdict) && !expected.reasons.is_empty();
            if expected.runs.is_empty() || (expected.verdict != status && !is_explained) {
                return Err("an `expect` needs a run, and either the status or a `; reason:`".to_owned());
            }
        }
        Ok(header)
    }
}
