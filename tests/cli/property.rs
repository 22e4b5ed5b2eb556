//! Seeded property tests. `PROPERTY_CASES` sets the number of cases.

use crate::common::*;
use crate::random::{Problem, chain, relational};
use rayon::prelude::*;

pub fn seeds(default: u64) -> std::ops::Range<u64> {
    0..std::env::var("PROPERTY_CASES").map_or(default, |cases| cases.parse().unwrap())
}

/// What z3 alone says in a short time, if anything.
fn reference(script: &str) -> Option<String> {
    let answer = run("z3", &["-in", "-t:150", "-T:10"], unmarked(script)).out.trim().to_owned();
    matches!(&*answer, "sat" | "unsat").then_some(answer)
}

#[test]
fn all_engines_and_solvers_agree_on_local_axioms() {
    let verdicts: Vec<String> = (seeds(24).into_par_iter())
        .map(|seed| {
            let mut problem = Problem::new(seed, false);
            let script = [
                problem.declarations(),
                problem.local_for_f(),
                problem.local_for_g(),
                problem.goal(7),
                "(check-sat)".into(),
            ]
            .concat();
            let verdict = z3(&filter(&[], &script));
            assert!(verdict == "sat" || verdict == "unsat", "{verdict}\n{script}");
            assert!(reference(&script).is_none_or(|other| other == verdict), "{script}");
            assert_eq!(z3(&filter(&["--emit", "purified"], &script)), verdict, "{script}");
            for solver in ["z3", "cvc5", "yices"] {
                for engine in ["patterns", "hybrid", "lazy", "eager", "auto"] {
                    assert_eq!(
                        solve(&["--strict", "--solver", solver, "--engine", engine], &script),
                        verdict,
                        "{solver} {engine}\n{script}"
                    );
                }
            }
            verdict
        })
        .collect();
    assert!(verdicts.contains(&"sat".to_owned()) && verdicts.contains(&"unsat".to_owned()));
}

#[test]
fn lazy_agrees_with_z3_on_random_relational_axioms() {
    seeds(60).into_par_iter().for_each(|seed| {
        let mut rng = fastrand::Rng::with_seed(seed);
        let axioms = (0..4).map(|_| format!("(assert (forall ((x S) (y S) (z S)) {}))", relational(&mut rng, &["x", "y", "z", "x", "y", "a"], 2)));
        let axioms: String = axioms.collect();
        let goal: String = (0..6).map(|_| format!("(assert {})", relational(&mut rng, &["a", "b", "c", "(f a)"], 1))).collect();
        let script = format!(
            "(declare-sort S 0)(declare-fun p (S) Bool)(declare-fun r (S S) Bool)(declare-fun t (S S S) Bool)(declare-fun f (S) S)
            (declare-const a S)(declare-const b S)(declare-const c S){axioms}{goal}(check-sat)"
        );
        assert_eq!(solve(&["--engine", "lazy", "--strict"], &padded(&script)), z3(&script), "{script}");
    });
}

#[test]
fn small_models_and_deferred_terms_agree_with_all_instances() {
    let verdicts: Vec<String> = (seeds(40).into_par_iter())
        .map(|seed| {
            let script = chain(&mut fastrand::Rng::with_seed(seed));
            let verdict = z3(&filter(&["--emit", "eager"], &script));
            let solver = ["z3", "yices"][seed as usize % 2];
            let args = ["--strict", "--engine", "lazy", "--tune", "small-models", "--solver", solver];
            assert_eq!(solve(&args, &padded(&script)), verdict, "seed {seed}\n{script}");
            verdict
        })
        .collect();
    assert!(verdicts.contains(&"sat".to_owned()) && verdicts.contains(&"unsat".to_owned()));
}

#[test]
fn wrong_marks_give_no_wrong_verdict_under_strict() {
    let outcomes: Vec<(bool, bool, bool)> = (seeds(80).into_par_iter())
        .map(|seed| {
            let mut problem = Problem::new(seed, true);
            let axioms: String = (0..problem.rng.u8(1..=3)).map(|_| problem.mutant()).collect();
            let script = [problem.declarations(), axioms, problem.goal(3), "(check-sat)".into()].concat();
            let given = if seed % 2 == 0 { script.clone() } else { padded(&script) };
            let decide = |flags: &[&str]| {
                run(LTE_PREP, &[&["solve", "--engine", "lazy", "--stats", "--timeout", "0.3"], flags].concat(), &given)
            };
            // Without `--strict` the same search runs, and may end sooner with a verdict that rests on the marks.
            let lenient = decide(&[]);
            let is_marked = stat(&lenient.err, "evidence") == "marked";
            let verdict = if is_marked { decide(&["--strict"]).out } else { lenient.out }.trim().to_owned();
            let expected = reference(&script);
            assert!(
                verdict == "unknown" || expected.as_ref().is_none_or(|other| *other == verdict),
                "seed {seed}: {verdict}\n{script}"
            );
            let through_pipe = crate::recognise::piped(&script);
            let known = expected.as_deref().or(Some(&*verdict).filter(|&verdict| verdict != "unknown"));
            assert!(
                through_pipe == "unknown" || known.is_none_or(|known| known == through_pipe),
                "seed {seed}: --recognise\n{script}"
            );
            let is_fooled = is_marked && (verdict == "unsat" || expected.as_deref() == Some("unsat"));
            (verdict != "unknown", is_marked, is_fooled)
        })
        .collect();
    let count = |test: fn(&(bool, bool, bool)) -> bool| outcomes.iter().filter(|outcome| test(outcome)).count();
    println!(
        "cases {}, decided {}, sat on a mark alone {}, of which refuted {}",
        outcomes.len(),
        count(|o| o.0),
        count(|o| o.1),
        count(|o| o.2)
    );
    assert!(count(|outcome| outcome.0) > outcomes.len() / 4);
}

#[test]
fn an_incremental_script_answers_as_its_checks_do_one_by_one() {
    seeds(8).into_par_iter().for_each(|seed| {
        let mut problem = Problem::new(seed, false);
        let (mut script, mut scopes, mut expected) = (problem.declarations(), vec![String::new()], Vec::new());
        let axioms = [problem.local_for_f(), problem.local_for_g()];
        for _ in 0..30 {
            let command = match problem.rng.u8(..10) {
                0 | 1 => {
                    scopes.push(String::new());
                    "(push 1)".to_owned()
                }
                2 | 3 if scopes.len() > 1 => {
                    scopes.pop();
                    "(pop 1)".to_owned()
                }
                4 | 5 => {
                    expected
                        .push(z3(&filter(&[], &format!("{}{}(check-sat)", problem.declarations(), scopes.concat()))));
                    "(check-sat)".to_owned()
                }
                kind => {
                    let assertion = if kind == 6 { axioms[problem.rng.usize(..2)].clone() } else { problem.goal(2) };
                    scopes.last_mut().unwrap().push_str(&assertion);
                    assertion
                }
            };
            script += &command;
        }
        let expected = expected.join("\n");
        for args in [
            &["--engine", "auto"][..],
            &["--engine", "lazy"],
            &["--engine", "patterns"],
            &["--engine", "lazy", "--tune", "small-models"],
            &["--solver", "yices"],
            &["--solver", "cvc5"],
        ] {
            assert_eq!(solve(args, &script), expected, "{args:?}\n{script}");
        }
        assert_eq!(z3(&filter(&[], &script)), expected, "{script}");
        assert_eq!(output(LTE_Z3, &["-in"], &script).trim(), expected, "{script}");
    });
}
