//! `lte-prep constraints`: its conditions are compared with `lte-prep solve` at values on both sides of them.

use assert_cmd::Command;
use predicates::str::contains;
use std::time::Duration;

const PRIORITIES: &str = include_str!("cases/papers/priorities_sat.smt2");
const TRAINS: &str = include_str!("../examples/train_speed.smt2");
const EXACT: &str = "is exact:";
const SUFFICIENT: &str = "only sufficient";

fn lte_prep(args: &[&str], script: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lte-prep"));
    command.args(args).write_stdin(script).timeout(Duration::from_secs(90));
    command
}

fn stdout(assert: &assert_cmd::assert::Assert) -> String {
    String::from_utf8_lossy(&assert.get_output().stdout).trim_end().to_owned()
}

fn condition(solver: &str, script: &str, params: &str, note: &str) -> String {
    let mut command = lte_prep(&["constraints", "--params", params, "--solver", solver], script);
    stdout(&command.assert().success().stderr(contains(note)))
}

fn solve(script: &str) -> String {
    stdout(&lte_prep(&["solve", "--timeout", "30"], script).assert().success())
}

/// Each point has a value for each parameter, and the verdict there.
fn agrees_with_solve(script: &str, params: &str, note: &str, points: &[(&[&str], &str)]) {
    let conditions = ["z3", "cvc5"].map(|solver| condition(solver, script, params, note));
    for (values, verdict) in points {
        let pairs = || params.split(',').zip(*values);
        let fixed: String = pairs().map(|(param, value)| format!("(assert (= {param} {value}))")).collect();
        assert_eq!(solve(&(script.replace("(check-sat)", "") + &fixed + "(check-sat)")), *verdict, "at {values:?}");
        let bindings: String = pairs().map(|(param, value)| format!("({param} {value})")).collect();
        for condition in &conditions {
            let fails = solve(&format!("(assert (not (let ({bindings}) {condition})))(check-sat)"));
            assert_eq!(fails, *verdict, "{condition} at {values:?}");
        }
    }
}

#[test]
fn priorities_stay_distinct_below_the_increment() {
    assert_eq!(condition("z3", PRIORITIES, "x,y", "marks"), "(or (<= y 0.0) (< x y))");
    let points: [(&[&str], &str); 4] =
        [(&["0.0", "1.0"], "unsat"), (&["1.0", "1.0"], "sat"), (&["3.0", "0.5"], "sat"), (&["3.0", "0.0"], "unsat")];
    agrees_with_solve(PRIORITIES, "x,y", "rests on the :local marks", &points);
}

#[test]
fn trains_keep_their_order_within_speed_bounds() {
    let points: [(&[&str], &str); 4] = [
        (&["10.0", "29.5", "40.0", "2.0"], "unsat"),
        (&["10.0", "30.0", "40.0", "2.0"], "sat"),
        (&["0.0", "50.0", "30.0", "0.5"], "unsat"),
        (&["0.0", "50.0", "30.0", "1.0"], "sat"),
    ];
    agrees_with_solve(TRAINS, "vmin,vmax,alarm,dt", EXACT, &points);
}

#[test]
fn a_fixed_factor_makes_a_product_linear() {
    let script = TRAINS.replace("(check-sat)", "(assert (= dt 2.0))");
    agrees_with_solve(
        &script,
        "vmin,vmax,alarm",
        EXACT,
        &[(&["1.0", "2.0", "2.0"], "sat"), (&["1.0", "2.0", "2.5"], "unsat")],
    );
}

#[test]
fn integer_conditions_may_need_divisibility() {
    let script = "(declare-const n Int)(assert (exists ((k Int)) (and (= n (* 3 k)) (> k 0))))";
    agrees_with_solve(script, "n", EXACT, &[(&["6"], "sat"), (&["7"], "unsat"), (&["0"], "unsat")]);
}

#[test]
fn conditions_are_written_for_a_reader() {
    let monotone = "(assert (forall ((i Int) (j Int)) (=> (<= i j) (<= (f i) (f j)))))(assert (< (f a) (f b)))";
    let stores = "(declare-const s (Array Int Int))(declare-const t (Array Int Int))
        (assert (= t (store s a 1)))(assert (distinct (select s b) (select t b)))";
    let everywhere = "(assert (= (store ((as const (Array Int Int)) a) 0 b) ((as const (Array Int Int)) b)))";
    let elements =
        "(declare-sort U 0)(declare-const p U)(declare-const q U)(declare-fun g (U) Int)(assert (< (g p) (g q)))";
    let singleton = "(declare-sort U 0)(declare-const p U)(declare-const q U)(assert (forall ((x U) (y U)) (= x y)))";
    let modes = "(declare-datatype Mode ((on) (off)))(declare-const m Mode)(declare-const o Mode)
        (assert (distinct m o))(assert ((_ is on) o))";
    let bounds = "(assert (forall ((i Int)) (<= a (f i) b)))(assert (> (f 0) (f 1)))";
    for (assertions, params, expected) in [
        (monotone, "a,b", "(<= b a)"),
        (bounds, "a,b", "(<= b a)"),
        (stores, "a,b", "(distinct a b)"),
        (everywhere, "a,b", "(distinct a b)"),
        (elements, "p,q", "(= p q)"),
        (singleton, "p,q", "(distinct p q)"),
        (modes, "m", "(= m on)"),
        ("(declare-const |x y| Bool)(assert (= |x y| (< (f a) (f a))))", "|x y|", "|x y|"),
        ("(assert (< (f a) (f b)))", "a", "false"),
        ("(assert (< (f a) (f a)))", "a", "true"),
        ("(assert (= (div a 0) b))", "a,b", "false"),
        ("(push 1)(assert false)(pop 1)(check-sat-assuming ((< a 3)))", "a,a", "(>= a 3)"),
    ] {
        let script = format!("(declare-fun f (Int) Int)(declare-const a Int)(declare-const b Int){assertions}");
        for solver in ["z3", "cvc5"] {
            assert_eq!(condition(solver, &script, params, EXACT), expected, "{solver}: {assertions}");
        }
    }
}

#[test]
fn an_axiom_under_a_condition_counts_only_where_it_holds() {
    let script = "(declare-fun f (Int) Int)(declare-const a Int)(declare-const b Int)
        (assert (or (< a 0) (forall ((i Int)) (<= (f i) 5))))(assert (= (f a) b))";
    agrees_with_solve(script, "a,b", EXACT, &[(&["0", "6"], "unsat"), (&["0", "5"], "sat"), (&["(- 1)", "6"], "sat")]);
}

#[test]
fn an_incomplete_reduction_is_only_sufficient() {
    for (assertion, cause) in [
        // No injection fits into the range, and no instance shows that.
        (
            "(forall ((i Int) (j Int)) (! (and (<= a (f i) b) (=> (= (f i) (f j)) (= i j))) :local true))",
            "not known to be local",
        ),
        ("(forall ((i Int)) (< (f (* i i)) (f (f i))))", "line 2"),
        ("(unknown a)", "line 2 could not be read"),
    ] {
        let script = format!(
            "(declare-fun f (Int) Int)(declare-const a Int)(declare-const b Int)(assert (< a 9))\n(assert {assertion})"
        );
        let mut command = lte_prep(&["constraints", "--params", "a,b"], &script);
        command.assert().success().stdout("(>= a 9)\n").stderr(contains(SUFFICIENT)).stderr(contains(cause));
    }
}

#[test]
fn without_elimination_there_is_no_formula() {
    for (script, solver_cause) in [
        ("(declare-const a Int)(declare-const s String)(assert (= (str.len s) a))", "String"),
        ("(declare-const a Int)(declare-const b Int)(assert (= (* b b) a))", "not linear"),
    ] {
        let mut command = lte_prep(&["constraints", "--params", "a"], script);
        command
            .assert()
            .code(1)
            .stdout("")
            .stderr(contains("no quantifier elimination"))
            .stderr(contains(solver_cause));
    }
    let mut command = lte_prep(&["constraints", "--params", "x,y", "--timeout", "0.000001"], PRIORITIES);
    command.assert().code(1).stdout("").stderr(contains("time ran out"));
}

#[test]
fn a_parameter_is_a_declared_constant() {
    let script = "(declare-fun f (Int) Int)(define-fun d () Int 1)(declare-const s (Array Int Int))";
    for (param, cause) in [("z", "is not declared"), ("f", "is a function"), ("d", "is defined"), ("s", "has the sort")]
    {
        let mut command = lte_prep(&["constraints", "--params", param], script);
        command.assert().code(1).stdout("").stderr(contains(format!("the parameter `{param}` {cause}")));
    }
    lte_prep(&["constraints"], script).assert().code(2);
}
