//! A test for each script in the folders beside this file. `header.rs` says how a script states what it expects.

#[allow(dead_code, reason = "the tests in `cli` use the rest")]
#[path = "../cli/common.rs"]
mod common;
mod header;
mod runs;

use header::{Expectation, Header};
use libtest_mimic::{Arguments, Failed, Trial};
use runs::{Answer, Runner};
use std::fs;
use std::path::Path;

/// The runs in which each script of a folder must get its status or `unknown`, and right values or an error.
fn sweep(folder: &str) -> &'static [&'static str] {
    match folder {
        "papers" | "field" | "unproved" | "reports" | "side_conditions" => &[],
        "traps" | "constructors" | "definitions" => &["pipe --recognise", "unmarked pipe --recognise"],
        "soundness" => &[
            "padded solve --engine lazy --strict",
            "padded solve --engine lazy --strict --tune small-models",
            "pipe --recognise",
            "unmarked pipe --recognise",
        ],
        "conditions" => {
            &["solve --engine lazy", "padded solve --engine lazy", "pipe --recognise", "unmarked pipe --recognise"]
        }
        "faults" => {
            &["@engines", "@strict-engines", "solve", "solve --strict", "pipe --recognise", "unmarked pipe --recognise"]
        }
        _ => &["@modes"],
    }
}

fn check_values(header: &Header, answer: &Answer) -> Result<(), String> {
    for (term, value) in &header.values {
        if let Some(given) = answer.value(term)
            && given != value
        {
            return Err(format!("{term} is {given}, and not {value}"));
        }
    }
    Ok(())
}

fn check_expected(header: &Header, expected: &Expectation, answer: &Answer) -> Result<(), String> {
    if answer.verdict != expected.verdict {
        return Err(format!("expected {}", expected.verdict));
    }
    if let Some(reason) =
        expected.reasons.iter().find(|&reason| !answer.err.contains(reason) && !answer.out.contains(reason))
    {
        return Err(format!("expected the reason `{reason}`"));
    }
    if let Some(stat) = expected.stats.iter().find(|&stat| !answer.err.split_whitespace().any(|word| word == stat)) {
        return Err(format!("expected {stat}"));
    }
    if answer.verdict == "sat"
        && let Some((term, _)) = header.values.iter().find(|(term, _)| answer.value(term).is_none())
    {
        return Err(format!("expected a value for {term}"));
    }
    check_values(header, answer)
}

fn check_sound(header: &Header, run: &str, answer: &Answer, runner: &Runner) -> Result<(), String> {
    if answer.verdict == "unknown" {
        return Ok(());
    }
    if answer.verdict == header.status {
        return check_values(header, answer);
    }
    if header.relayed.iter().any(|start| run.starts_with(start)) && runner.solver_alone(run) == answer.verdict {
        return Ok(());
    }
    Err(format!("expected {} or unknown", header.status))
}

fn test(path: &Path, folder: &str) -> Result<(), Failed> {
    let script = fs::read_to_string(path)?;
    let header = Header::parse(&script)?;
    let mut runner = Runner::new(&script);
    let (mut done, mut faults) = (Vec::new(), Vec::new());
    let mut note = |run: &str, answer: &Answer, result: Result<(), String>| {
        if let Err(fault) = result {
            faults.push(format!("{run}: {fault}, got\n{}{}", answer.out, answer.err));
        }
    };
    for expected in &header.expectations {
        for run in expected.runs.iter().flat_map(|run| runs::expand(run)) {
            let answer = runner.run(&run, expected.is_hurried(), !expected.stats.is_empty())?;
            note(&run, &answer, check_expected(&header, expected, &answer));
            done.push(run);
        }
    }
    let others = sweep(folder).iter().copied().chain(header.sound.iter().map(String::as_str));
    for run in others.flat_map(runs::expand).filter(|run| !done.contains(run)) {
        let answer = runner.run(&run, true, false)?;
        note(&run, &answer, check_sound(&header, &run, &answer, &runner));
    }
    if faults.is_empty() { Ok(()) } else { Err(faults.join("\n").into()) }
}

fn main() {
    let mut trials = Vec::new();
    for entry in walkdir::WalkDir::new(common::root().join("tests/cases")).min_depth(2).sort_by_file_name() {
        let path = entry.unwrap().into_path();
        let folder = path.parent().unwrap().file_name().unwrap().to_string_lossy().into_owned();
        let name = format!("{folder}::{}", path.file_stem().unwrap().to_string_lossy());
        trials.push(Trial::test(name, move || test(&path, &folder)));
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}
