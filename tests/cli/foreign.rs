//! Ground assertions in a solver's own syntax, beside an axiom on which the solver alone does not end.

use crate::common::*;

fn lazily(solver: &str, commands: &str, questions: &str) -> String {
    let script = format!("(set-logic ALL){}{commands}(check-sat){questions}", unmarked(STRICT));
    let run = run(LTE_PREP, &["solve", "--engine", "lazy", "--solver", solver], script);
    (run.out + &run.err).split_whitespace().collect::<Vec<_>>().join(" ")
}

const CONSTANTS: &str =
    "(declare-const p Bool)(declare-const q Bool)(declare-const n Int)(declare-const u (_ BitVec 8))";

/// Each has commands, a term, and the one value that they leave it.
fn assert_values(solver: &str, cases: &[(&str, &str, &str)]) {
    let mut faults = Vec::new();
    for (commands, term, value) in cases {
        let answer = lazily(solver, &format!("{CONSTANTS}{commands}"), &format!("(get-value ({term}))"));
        if answer != format!("sat (({term} {value}))") {
            faults.push(format!("{commands}: {answer}"));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn z3_gives_its_own_operators_their_values() {
    assert_values(
        "z3",
        &[
            ("(assert (and p ((_ at-most 1) p q)))", "q", "false"),
            ("(assert ((_ pbeq 3 2 1) p (> (f 1.0) 0.5)))", "(> (f 1.0) 0.5)", "true"),
            ("(assert (and (> n 0) (= (** n 2) 9)))", "n", "3"),
            ("(assert (and (> n 0) (let ((m (^ n 2))) (< 8 (+ m 0) 10))))", "n", "3"),
            ("(assert (and (= n 3) (= (f (^ n 2)) 7.0)))", "(f 9.0)", "7.0"),
            ("(assert (and (bvuaddo u u) (bvule u #x80)))", "u", "#x80"),
            ("(assert (not (bvumul_noovfl u #x02)))", "(bvuaddo u u)", "true"),
            ("(assert (= (+ p q) 2))", "q", "true"),
            ("(declare-const s (Set Int))(assert (subset (store s 1 true) (union s s)))", "(select s 1)", "true"),
            ("(declare-const s (FiniteSet Int))(assert (and (= s (set.singleton 4)) (set.in n s)))", "n", "4"),
            ("(declare-const c Unicode)(assert (= (char.to_int c) 65))", "c", "(_ Char 65)"),
            (
                "(declare-const m (Array Int Int Int))(assert (= (select (store m 1 2 3) 1 n) (+ (select m 1 n) 1)))",
                "n",
                "2",
            ),
            (
                "(declare-datatype P ((none) (pair (fst Int) (snd Int))))(declare-const x P)
                (assert (= 5 (match x (((pair _ y) y) (_ 0)))))",
                "(snd ((_ update-field fst) x 1))",
                "5",
            ),
        ],
    );
}

#[test]
fn cvc5_gives_its_own_operators_their_values() {
    assert_values(
        "cvc5",
        &[
            ("(declare-const s (Set Int))(assert (and (= s (set.singleton 4)) (set.member n s)))", "n", "4"),
            ("(assert (and (= n 3) (= (f (to_real (^ n 2))) 5.5)))", "(- (f 9.0))", "(/ (- 11) 2)"),
            ("(assert (= (bvredand u) #b1))", "u", "#b11111111"),
        ],
    );
}

#[test]
fn the_terms_inside_count_as_ground_terms() {
    assert_eq!(lazily("z3", "(assert ((_ at-least 1) (> (f 1.0) 1.0) (< (f 3.0) 1.0)))", ""), "unsat");
    let script = format!("{STRICT}(assert ((_ at-least 1) (> (f 1.0) 1.0) (> (f 3.0) 1.0)))(check-sat)");
    assert_eq!(z3(&filter(&[], &script)), "sat");
}

#[test]
fn what_would_hide_a_function_is_not_read_and_is_named() {
    let commands = "(declare-const a (Array Int Real))(assert (= (select ((_ map f) a) 0) 5.0))";
    let answer = lazily("z3", commands, "");
    assert!(answer.starts_with("unknown") && answer.contains("`map` is not supported"), "{answer}");
}

#[test]
fn a_misspelled_name_is_the_solvers_to_reject() {
    let answer = lazily("z3", "(assert (> (ff 1.0) 2.0))", "");
    assert!(answer.contains("unknown constant ff") && !answer.contains("unsat"), "{answer}");
}

#[test]
fn a_bar_after_a_backslash_may_stay_in_its_symbol() {
    let script = format!("(declare-const |a\\|b| Int)(assert (= |a\\|b| 3))(echo \"x\"){STRICT}(check-sat)");
    assert!(filter(&[], &script).starts_with("(declare-const |a\\|b| Int)(assert (= |a\\|b| 3))"));
    let mut client = Client::start(std::process::Command::new(LTE_Z3).arg("-in").env("LTE_PREP_Z3", "z3-debian"));
    assert_eq!(client.ask(&script.replace("(echo \"x\")", "")), "sat");
    assert_eq!(client.ask("(get-value (|a\\|b|))"), "((|a\\|b| 3))");
    let script = format!("(set-logic ALL)(declare-const |a\\| Int)(assert (= |a\\| 3)){STRICT}(check-sat)");
    assert_eq!(solve(&["--solver", "cvc5-1.4", "--engine", "lazy"], &script), "sat");
}
