//! Inputs of a size at which other ways are taken. `scripts/growth.py` measures them.

use crate::common::*;

fn generated(name: &str, size: usize) -> String {
    let script = root().join("scripts/growth.py");
    output("python3", &[script.to_str().unwrap(), "--print", name, &size.to_string()], "")
}

#[test]
fn neighbours_stand_for_all_pairs_of_many_arguments() {
    let points: String = (0..300).map(|at| format!("(assert (= (f {}) {}))", 2 * at, 4 * at)).collect();
    for (axiom, fact, verdict) in [
        ("(=> (<= x y) (<= (f x) (f y)))", "(> (f 301) 604)", "unsat"),
        ("(=> (> x y) (> (f x) (f y)))", "(= (f 301) 600)", "unsat"),
        ("(=> (<= 0 x y 700) (<= (f x) (f y)))", "(= (f 701) 0)", "sat"),
        // These do not follow from neighbours.
        ("(=> (and (<= x y) (<= x 0) (<= 300 y)) (<= (f x) (f y)))", "(< (f 301) 0)", "unsat"),
        ("(=> (< x y) (distinct (f x) (f y)))", "(= (f 301) 0)", "unsat"),
    ] {
        let script = format!(
            "(declare-fun f (Int) Int)(assert (! (forall ((x Int) (y Int)) {axiom}) :local true)){points}(assert {fact})(check-sat)"
        );
        assert_eq!(solve(&["--engine", "lazy"], &script), verdict, "{axiom}");
    }
}

#[test]
fn checks_go_on_after_the_popped_terms_are_dropped() {
    let round = |round: usize| {
        let facts = format!(
            "(assert (< 0 (+ n {})))",
            (0..3000).map(|at| format!("(* {} n) ", round * 3000 + at)).collect::<String>()
        );
        format!("(push 1){facts}(assert (= (f 1.0) 0.{round}))(check-sat)(pop 1)")
    };
    let script = format!(
        "{STRICT}(declare-const n Int){}(check-sat)(get-value ((f 2.0)))",
        (0..8).map(round).collect::<String>()
    );
    assert_eq!(solve(&["--engine", "lazy"], &script), format!("unsat\n{}(((f 2.0) 1.0))", "sat\n".repeat(8)));
}

#[test]
fn definitions_too_large_to_expand_pass_the_filter() {
    for (name, size) in [("bigdef", 11_000), ("macros", 1 << 15)] {
        assert!(filter(&[], &generated(name, size)).ends_with("(check-sat)\n"), "{name}");
    }
}

#[test]
fn a_large_table_is_confirmed_by_its_rows() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("certificate.smt2");
    assert_eq!(solve(&["--engine", "lazy", "--certificate", path.to_str().unwrap()], &generated("deep", 300)), "sat");
    let certificate = std::fs::read_to_string(path).unwrap();
    assert!(certificate.contains("(declare-fun h "), "the rows were not used");
    assert!(z3(&certificate).lines().all(|answer| answer == "unsat"));
}
