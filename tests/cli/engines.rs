//! What sets the engines apart.

use crate::common::*;

/// Examples 3 and 4 of Jacobs (2009).
fn jacobs(n: usize, satisfiable: bool) -> String {
    let mut text = "(set-logic UFLIA)(declare-fun f (Int) Int)
        (assert (! (forall ((x Int) (y Int)) (=> (<= x y) (<= (f x) (f y)))) :local true))"
        .to_owned();
    for i in 1..=n {
        text.extend(["a", "b", "c", "d"].map(|name| format!("(declare-const {name}{i} Int)")));
        text += &format!(
            "(assert (or (<= a{i} b{i}) (<= c{i} d{i})))(assert (or (<= (f a{i}) (f b{i})) (<= (f c{i}) (f d{i}))))\n"
        );
    }
    text += "(assert (or (> a1 b1) (> (f a1) (f b1))))";
    text + if satisfiable { "(check-sat)" } else { "(assert (or (> c1 d1) (> (f c1) (f d1))))(check-sat)" }
}

#[test]
fn lazy_makes_under_one_percent_of_the_instances() {
    for (satisfiable, verdict) in [(true, "sat\n"), (false, "unsat\n")] {
        for solver in ["z3", "yices"] {
            let run =
                run(LTE_PREP, &["solve", "--engine", "lazy", "--stats", "--solver", solver], jacobs(100, satisfiable));
            assert_eq!((&*run.out, &*stat(&run.err, "eager")), (verdict, "160000"));
            assert!(stat(&run.err, "instances").parse::<usize>().unwrap() < 1600, "{solver}: {}", run.err);
        }
    }
}

#[test]
fn cores_keep_only_the_instances_that_matter() {
    let run = run(LTE_PREP, &["solve", "--engine", "lazy", "--tune", "cores", "--stats"], jacobs(20, false));
    assert_eq!(run.out, "unsat\n");
    assert!(stat(&run.err, "instances").parse::<usize>().unwrap() < 40, "{}", run.err);
}

#[test]
fn no_optimisation_changes_a_verdict() {
    for case in cases("papers") {
        for tune in ["no-staging,splits", "special-cases,cores", "small-models"] {
            assert_eq!(solve(&["--engine", "lazy", "--tune", tune], &case.text), case.status, "{} {tune}", case.name);
        }
    }
}

/// `h{levels}` is `h0` moved by one place for each level, on the indices from 1 to `n`.
fn shifts(levels: usize) -> String {
    let mut text = "(declare-const n Int)(declare-const k Int)(declare-fun h0 (Int) Int)
        (assert (! (forall ((x Int)) (>= (h0 x) 0)) :local true))"
        .to_owned();
    for (old, new) in (0..levels).map(|level| (level, level + 1)) {
        text += &format!(
            "(declare-fun h{new} (Int) Int)
            (assert (! (forall ((x Int)) (= (h{new} x) (ite (< 0 x n) (h{old} (- x 1)) (h{old} x)))) :local (h{new})))"
        );
    }
    text + &format!("(assert (< 0 k n))(assert (> (h{levels} k) 7))")
}

#[test]
fn a_small_model_of_a_long_chain_takes_instances_in_proportion_to_its_length() {
    let args = ["solve", "--engine", "lazy", "--tune", "small-models", "--stats"];
    let run = run(LTE_PREP, &args, shifts(60) + "(check-sat)");
    let count = |key: &str| stat(&run.err, key).parse::<usize>().unwrap();
    assert_eq!((&*run.out, &*stat(&run.err, "evidence")), ("sat\n", "recognised"));
    assert!(count("eager") > 1800 && count("instances") < 200 && count("rounds") < 6, "{}", run.err);
}

#[test]
fn auto_finds_a_small_model_where_the_closure_is_too_large() {
    assert_eq!(solve(&["--strict"], &(shifts(700) + "(check-sat)")), "sat");
}

#[test]
fn an_axiom_that_feeds_itself_is_not_followed() {
    for argument in ["(* x x)", "(+ x 1)"] {
        let script = format!(
            "(declare-fun f (Int) Int)(declare-fun g (Int) Int)
            (assert (forall ((x Int)) (! (>= (f x) (+ (g x) (f {argument}))) :pattern ((f x)) :local true)))
            (assert (< (f 2) 0))(check-sat)"
        );
        assert_eq!(solve(&["--engine", "lazy", "--tune", "small-models"], &script), "sat");
    }
}

#[test]
fn a_problem_without_a_small_model_is_still_decided() {
    let script = shifts(5)
        + "(check-sat)(assert (> k 100))(check-sat)(get-value ((> (h0 (- k 5)) 7)))(assert (= (h0 (- k 5)) 0))(check-sat)";
    for engine in ["lazy", "auto"] {
        let answers = solve(&["--engine", engine, "--tune", "small-models"], &script);
        assert_eq!(answers, "sat\nsat\n(((> (h0 (- k 5)) 7) true))\nunsat", "{engine}");
    }
}

#[test]
fn too_many_instances_are_refused_with_the_count() {
    let script = jacobs(300, true);
    for emit in ["eager", "hybrid", "purified"] {
        let run = run(LTE_PREP, &["--emit", emit], &script);
        assert!(run.err.contains("1440000 instances") && run.err.contains("--engine lazy"), "{}", run.err);
        assert_eq!(run.code, Some(1));
    }
    assert_eq!(solve(&["--engine", "eager"], &script), "unknown");
}

#[test]
fn an_axiom_inside_an_axiom_is_instantiated() {
    let script =
        "(declare-sort S 0)(declare-fun p (S) Bool)(declare-fun r (S S) Bool)(declare-const a S)(declare-const b S)
        (assert (forall ((x S)) (or (not (p x)) (and (r x x) (forall ((y S)) (r x y))))))
        (assert (and (p a) (not (r a b))))(check-sat)";
    for solver in ["z3", "yices"] {
        assert_eq!(solve(&["--assume-local", "--engine", "lazy", "--solver", solver], script), "unsat");
    }
}

#[test]
fn a_pattern_on_a_generated_predicate_is_followed_to_its_end() {
    let script = "(declare-sort S 0)(declare-fun r (S S) Bool)(declare-const a S)(declare-const b S)(declare-const c S)(declare-const d S)
        (assert (forall ((x S) (y S) (z S)) (! (=> (and (r x y) (r y z)) (r x z)) :pattern ((r x y) (r y z)))))
        (assert (and (r a b) (r b c) (r c d) (not (r a d))))(check-sat)";
    assert_eq!(solve(&["--assume-local", "--engine", "lazy"], script), "unsat");
    assert_eq!(z3(&filter(&["--assume-local", "--emit", "eager"], script)), "unsat");
}

#[test]
fn quantifiers_in_no_class_go_to_the_solver() {
    let foreign = "(declare-fun g (Int Int) Int)(assert (forall ((x Int) (y Int)) (= (g x y) (g y x))))(assert (> (g 1 2) (g 3 1)))";
    for engine in ["auto", "lazy", "patterns"] {
        assert_eq!(solve(&["--engine", engine], &format!("{STRICT}{foreign}(check-sat)")), "sat", "{engine}");
    }
}

#[test]
fn one_job_or_several_solvers_decide_alike() {
    let script = format!("{STRICT}(check-sat)(assert (> (f 1.0) 1.0))(check-sat)");
    assert_eq!(solve(&["--jobs", "1"], &script), "sat\nunsat");
    assert_eq!(
        solve(&["--jobs", "3", "--solver", "z3", "--solver", "yices", "--solver", "cvc5"], &script),
        "sat\nunsat"
    );
}
