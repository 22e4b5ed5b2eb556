//! The problems after the papers, the traps, and the unmarked ones.

use crate::common::*;
use rayon::prelude::*;

fn assert_all(cases: &[Case], what: &str, verdict: impl Fn(&str) -> String) {
    for case in cases {
        assert_eq!(verdict(&case.text), case.status, "{} by {what}", case.name);
    }
}

#[test]
fn every_solver_decides_the_papers_and_the_traps() {
    let all: Vec<Case> = cases("papers").into_iter().chain(cases("traps")).collect();
    assert_eq!(all.len(), 39);
    for solver in ["z3", "z3-debian", "cvc5", "yices"] {
        assert_all(&all, solver, |text| solve(&["--solver", solver], text));
    }
}

#[test]
fn every_engine_decides_them() {
    let all: Vec<Case> = cases("papers").into_iter().chain(cases("traps")).collect();
    for engine in ["patterns", "hybrid", "lazy", "eager"] {
        assert_all(&all, engine, |text| solve(&["--engine", engine, "--strict"], text));
    }
}

#[test]
fn the_pipe_decides_them() {
    let right_marks = cases("traps").into_iter().filter(|case| !case.name.starts_with("wrong_mark"));
    let all: Vec<Case> = cases("papers").into_iter().chain(right_marks).collect();
    for emit in ["patterns", "hybrid", "eager", "purified"] {
        assert_all(&all, emit, |text| z3(&filter(&["--emit", emit], text)));
    }
    assert_all(&all, "Debian's z3", |text| output("z3-debian", &["-in", "-T:60"], filter(&[], text)).trim().to_owned());
    assert_all(&all, "cvc5", |text| cvc5(&filter(&["--target", "cvc5"], text)));
}

#[test]
fn the_pipe_is_not_fooled_by_the_wrong_marks() {
    for case in cases("traps").into_iter().filter(|case| case.name.starts_with("wrong_mark")) {
        assert_ne!(run("z3", &["-in", "-T:2"], filter(&[], &case.text)).out.trim(), "sat", "{}", case.name);
    }
}

#[test]
fn no_mark_is_needed() {
    let field = cases("field").into_iter().filter(|case| case.name != "injective_into_finite_range");
    let all: Vec<Case> = cases("papers").into_iter().chain(field).collect();
    for solver in ["z3", "cvc5"] {
        assert_all(&all, solver, |text| solve(&["--solver", solver, "--engine", "lazy"], &unmarked(text)));
    }
    assert_all(&all, "auto", |text| solve(&[], &unmarked(text)));
}

#[test]
fn an_injection_into_a_finite_range_is_never_sat() {
    let case = cases("field").into_iter().find(|case| case.name == "injective_into_finite_range").unwrap();
    let run = run(LTE_PREP, &["solve", "--assume-local", "--engine", "lazy"], case.text);
    assert_eq!(run.out, "unknown\n");
    assert!(run.err.contains("more arguments than its result sort"), "{}", run.err);
}

#[test]
fn the_status_is_not_looked_at() {
    let script = format!("(set-info :status unsat)(set-logic UFLRA){STRICT}(check-sat)");
    for solver in ["z3", "cvc5"] {
        assert_eq!(solve(&["--solver", solver], &script), "sat");
    }
}

#[test]
fn containers_and_definitions_need_no_mark() {
    let all: Vec<Case> = cases("constructors").into_iter().chain(cases("definitions")).collect();
    all.par_iter().for_each(|case| {
        for engine in ["lazy", "auto"] {
            let run = run(LTE_PREP, &["solve", "--engine", engine, "--stats"], &case.text);
            assert_eq!(run.out.trim(), case.status, "{} by {engine}: {}", case.name, run.err);
            assert_eq!(
                stat(&run.err, "evidence"),
                if case.status == "sat" { "checked" } else { "none" },
                "{}",
                case.name
            );
        }
    });
}

#[test]
fn a_problem_that_fails_a_side_condition_gets_no_wrong_verdict() {
    cases("conditions").par_iter().for_each(|case| {
        for script in [&case.text, &padded(&case.text)] {
            let verdict = solve(&["--engine", "lazy", "--timeout", "0.7"], script);
            assert!(verdict == case.status || verdict == "unknown", "{}: {verdict}", case.name);
        }
    });
}

#[test]
fn no_engine_repeats_a_known_fault() {
    cases("faults").par_iter().for_each(|case| {
        for engine in ["auto", "patterns", "hybrid", "lazy", "eager"] {
            for strict in [&[][..], &["--strict"]] {
                let out =
                    run(LTE_PREP, &[&["solve", "--engine", engine, "--timeout", "0.7"], strict].concat(), &case.text)
                        .out;
                let verdict = out.lines().find(|line| !line.starts_with("(error")).unwrap();
                assert!(verdict == case.status || verdict == "unknown", "{} by {engine} {strict:?}: {out}", case.name);
            }
        }
    });
}
