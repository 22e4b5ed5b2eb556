//! Each side condition against its trap: the pipe is right with the condition, and wrong without it.

use super::{Emit, Filter, FilterOptions};
use crate::extension::SideCondition;
use crate::script::Source;
use crate::solver::{Dialect, Program};
use std::path::Path;
use strum::IntoEnumIterator;

/// What z3 says of the script after `--recognise --emit eager`, with these conditions waived. A limit on its
/// `work` gives the same answer on any machine.
fn piped(script: &str, waived: &[SideCondition], work: u32) -> String {
    let options = FilterOptions { emit: Emit::Eager, guards: true, target: Dialect::Z3, assume_local: false };
    let mut rewritten = Vec::new();
    let mut filter = Filter::new(options, &mut rewritten, Box::new(|_, _| {}));
    filter.recognise_with(&Program::named(Path::new("z3")).unwrap());
    SideCondition::waiving(waived, || filter.run(Source::Text(script.into()))).unwrap();
    drop(filter);
    let mut z3 = assert_cmd::Command::new("z3");
    let output = z3.args(["-in", &format!("rlimit={work}"), "-T:20"]).write_stdin(rewritten).output().unwrap();
    let answers = String::from_utf8(output.stdout).unwrap();
    answers.lines().find(|line| !line.starts_with("(error")).unwrap_or_default().to_owned()
}

/// The pipe leaves every recursion whole, so the conditions that only `solve` needs show once that is waived too.
fn waived_anyway(condition: SideCondition) -> Vec<SideCondition> {
    match condition {
        SideCondition::RecursionEnds | SideCondition::RecursiveCasesAgree | SideCondition::RecursionHasNoLemma => {
            vec![SideCondition::RecursionIsUnfolded]
        }
        _ => Vec::new(),
    }
}

#[test]
fn each_side_condition_has_a_trap_that_goes_wrong_without_it() {
    let entries = walkdir::WalkDir::new(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases")).min_depth(2);
    let scripts: Vec<String> =
        entries.into_iter().map(|entry| std::fs::read_to_string(entry.unwrap().path()).unwrap()).collect();
    let mut faults = Vec::new();
    for condition in SideCondition::iter() {
        let tag = format!("; trap-for: {condition}\n");
        let traps: Vec<&String> = scripts.iter().filter(|script| script.contains(&tag)).collect();
        if traps.is_empty() {
            faults.push(format!("no case file has the line `{}`", tag.trim()));
        }
        for trap in traps {
            assert!(trap.contains(":status unsat"), "{trap}");
            let others = waived_anyway(condition);
            let with = piped(trap, &others, 20_000);
            let without = piped(trap, &[&others[..], &[condition]].concat(), 10_000_000);
            if with == "sat" || without != "sat" {
                faults.push(format!("{condition}: `{with}` with the condition, and `{without}` without it"));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
