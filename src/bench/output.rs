//! Reads the answers and the statistics that a run printed.

use super::record::{Stats, Verdict};
use std::collections::VecDeque;
use std::io::{self, BufRead};

/// The length at which a quoted message is cut.
const MAX_QUOTE: usize = 300;
const QUOTED_LINES: usize = 4;

#[derive(Debug, Default, PartialEq)]
pub struct Output {
    /// The answers before the first error. A solver that rejects a command goes on without it, so later
    /// answers are about another problem.
    pub answers: Vec<Verdict>,
    /// The first `(error ...)`.
    pub error: Option<String>,
    /// The last lines of stderr that hold no statistics.
    pub diagnostic: Option<String>,
    pub stats: Option<Stats>,
}

impl Output {
    pub fn read(stdout: impl BufRead, stderr: impl BufRead) -> io::Result<Output> {
        let mut output = Output::default();
        for line in stdout.split(b'\n') {
            let line = line?;
            if line.starts_with(b"(error ") {
                output.error = Some(quote(&line));
                break;
            }
            output.answers.extend(Verdict::from_word(line.trim_ascii()));
        }
        let mut tail: VecDeque<String> = VecDeque::new();
        for line in stderr.split(b'\n') {
            let line = line?;
            if let Some(pairs) = line.strip_prefix(b"lte-prep: stats:") {
                add_stats(output.stats.get_or_insert_default(), &String::from_utf8_lossy(pairs));
            } else if !line.trim_ascii().is_empty() {
                tail.push_back(quote(&line));
                tail.drain(..tail.len().saturating_sub(QUOTED_LINES));
            }
        }
        output.diagnostic = (!tail.is_empty()).then(|| Vec::from(tail).join(" "));
        Ok(output)
    }
}

fn quote(line: &[u8]) -> String {
    String::from_utf8_lossy(&line[..line.len().min(MAX_QUOTE)]).trim().to_owned()
}

fn add_stats(stats: &mut Stats, pairs: &str) {
    for (key, value) in pairs.split_whitespace().filter_map(|pair| pair.split_once('=')) {
        let seconds = || value.parse().ok().filter(|seconds: &f64| seconds.is_finite()).unwrap_or(0.0);
        match key {
            "engine" => value.clone_into(&mut stats.engine),
            "evidence" => value.clone_into(&mut stats.evidence),
            "rounds" => stats.rounds = stats.rounds.saturating_add(value.parse().unwrap_or(0)),
            "instances" => stats.instances = stats.instances.saturating_add(value.parse().unwrap_or(0)),
            "eager" => stats.eager = stats.eager.saturating_add(value.parse().unwrap_or(0)),
            "own" => stats.own += seconds(),
            "solver" => stats.solver += seconds(),
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn statistics_add_up_over_checks_and_unknown_keys_are_ignored() {
        let stderr = "lte-prep: stats: engine=lazy rounds=3 eager=18446744073709551616 own=0.25 new=1\nwarning\n\
                      lte-prep: stats: engine=eager evidence=checked rounds=1 eager=1 own=0.5\n";
        let output = Output::read(&b"sat\r\nunsat\n"[..], stderr.as_bytes()).unwrap();
        let (engine, evidence) = ("eager".to_owned(), "checked".to_owned());
        let stats = Stats { engine, evidence, rounds: 4, eager: (1 << 64) + 1, own: 0.75, ..Stats::default() };
        assert_eq!(output.stats, Some(stats));
        assert_eq!(output.answers, [Verdict::Sat, Verdict::Unsat]);
        assert_eq!(output.diagnostic.as_deref(), Some("warning"));
    }

    #[test]
    fn answers_after_an_error_do_not_count() {
        let output = Output::read(&b"unsat\n(error \"no\")\nsat\n"[..], &b""[..]).unwrap();
        assert_eq!(output.answers, [Verdict::Unsat]);
        assert_eq!(output.error.as_deref(), Some("(error \"no\")"));
    }
}
