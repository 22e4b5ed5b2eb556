//! Every verdict of an engine passes the gate, and the solver's own `sat` does where the user asks for that.

use crate::common::*;
use std::path::Path;

const UNSAT: &str = "(declare-fun f (Int) Int)(declare-const a Int)
    (assert (forall ((x Int)) (> (f x) 0)))(assert (< (f a) 0))(check-sat)";
const SAT: &str = "(declare-fun f (Int) Int)(declare-const a Int)
    (assert (forall ((x Int)) (> (f x) 0)))(assert (< (f a) 5))(check-sat)";

/// z3, which gets the commands that a `sed` script has changed.
fn misled(folder: &Path, edit: &str) -> String {
    executable(folder, "z3", &format!("sed -u -E '{edit}' | z3 \"$@\""))
}

/// An engine's solver knows symbols by number, so these edits damage the search's reading and not the gate's.
#[test]
fn a_damaged_reading_gives_unknown() {
    let folder = tempfile::tempdir().unwrap();
    let stricter = r"s/\(< \((f[0-9]+) (f[0-9]+)\) 5\)/(< (\1 \2) 0)/";
    for engine in ["lazy", "hybrid", "eager"] {
        let run = run(LTE_PREP, &["solve", "--engine", engine, "--solver", &misled(folder.path(), stricter)], SAT);
        assert_eq!(run.out, "unknown\n", "{engine}");
        assert!(run.err.contains("a fresh solver does not confirm the refutation"), "{}", run.err);
    }
}

#[test]
fn a_damaged_model_gives_unknown() {
    let folder = tempfile::tempdir().unwrap();
    let zero = r"s/^\(define-fun f \((.*)\) Int .*/(define-fun f ((x Int)) Int 0)/";
    let run = run(LTE_PREP, &["solve", "--engine", "lazy", "--solver", &misled(folder.path(), zero)], SAT);
    assert_eq!(run.out, "unknown\n");
    assert!(run.err.contains("does not confirm the model at line 2"), "{}", run.err);
}

#[test]
fn the_solvers_own_sat_is_checked_under_strict_and_lazy_only() {
    let folder = tempfile::tempdir().unwrap();
    let liar = executable(folder.path(), "z3", "z3 \"$@\" | sed -u 's/^    7)$/    8)/'");
    let script = "(declare-const a Int)(assert (= a 7))(check-sat)(get-info :lte-evidence)";
    for flags in [&["--strict"][..], &["--engine", "lazy"]] {
        assert_eq!(solve(flags, script), "sat\n(:lte-evidence checked)");
        assert_eq!(solve(&[flags, &["--solver", &liar]].concat(), script), "unknown\n(:lte-evidence none)");
    }
    assert_eq!(solve(&["--solver", &liar], script), "sat\n(:lte-evidence checked)");
}

#[test]
fn a_check_tells_who_has_answered_it() {
    let ask = |flags: &[&str], script: &str| solve(flags, &format!("{script}(get-info :lte-answered-by)"));
    assert_eq!(ask(&[], ""), "(:lte-answered-by none)");
    assert_eq!(ask(&[], "(assert false)(check-sat)"), "unsat\n(:lte-answered-by solver)");
    assert_eq!(ask(&["--engine", "lazy"], UNSAT), "unsat\n(:lte-answered-by lazy)");
    assert_eq!(ask(&["--engine", "hybrid"], SAT), "sat\n(:lte-answered-by hybrid)");
}

/// Without z3 to fall back on.
#[test]
fn each_solver_confirms_its_own_verdicts() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["cvc5", "yices-smt2"] {
        let real = which::which(name).unwrap();
        let path = std::env::var("PATH").unwrap();
        let solver = executable(folder.path(), name, &format!("PATH='{path}' exec '{}' \"$@\"", real.display()));
        for (script, expected) in [(UNSAT, "unsat\n(:lte-evidence none)\n"), (SAT, "sat\n(:lte-evidence checked)\n")] {
            let mut command = assert_cmd::Command::new(LTE_PREP);
            command.args(["solve", "--engine", "lazy", "--solver", &solver]).env("PATH", folder.path());
            assert_eq!(finish(&mut command, format!("{script}(get-info :lte-evidence)")).out, expected, "{name}");
        }
    }
}

#[test]
fn instances_reach_quantifiers_wherever_they_stand() {
    let declarations =
        "(declare-fun f (Int) Int)(declare-fun g (Int Int) Int)(declare-const a Int)(declare-const p Bool)";
    let scripts = [
        "(define-fun above ((b Int)) Bool (forall ((x Int)) (> (f x) b)))(assert (above 1))(assert (not (above 0)))",
        "(define-fun some ((b Int)) Bool (exists ((x Int)) (= (f x) b)))(assert (and (some 1) (some 2)))
         (assert (forall ((x Int)) (< (f x) 2)))",
        "(define-fun all () Bool (forall ((x Int)) (> (f x) 0)))(assert (= p all))(assert (and p (< (f a) 0)))",
        "(assert (let ((q (forall ((x Int)) (> (f x) 0)))) (and (=> p q) (or p q) (< (f a) 0))))",
        "(assert (or p (! (forall ((x Int)) (> (f x) 0)) :named n)))(assert (and n (< (f a) 0)))",
        "(assert (forall ((x Int)) (=> (> (f x) 0) (exists ((y Int)) (< (g x y) 0)))))(assert (> (f a) 0))
         (assert (forall ((x Int) (y Int)) (> (g x y) 0)))",
        "(assert (ite p (forall ((x Int)) (> (f x) 0)) (not (exists ((x Int)) (< (f x) 0)))))(assert (< (f a) 0))",
        "(declare-sort M 0)(declare-fun put (M Int Int) M)(declare-fun get (M Int) Int)(declare-const m M)
         (assert (forall ((n M) (i Int) (j Int) (v Int)) (=> (= i j) (= (get (put n i v) j) v))))
         (assert (forall ((n M) (i Int) (j Int) (k Int) (v Int)) (or (= i j) (not (= j k)) (= (get (put n i v) k) (get n j)))))
         (assert (distinct (get (put (put m a 1) (+ a 1) 2) a) 1))",
        "(assert (forall ((x Int)) (and p (> (f x) 0))))(assert (not p))",
    ];
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("certificate.smt2");
    for script in scripts {
        let flags = ["--engine", "lazy", "--certificate", path.to_str().unwrap()];
        assert_eq!(solve(&flags, &format!("{declarations}{script}(check-sat)")), "unsat", "{script}");
        let certificate = std::fs::read_to_string(&path).unwrap();
        let asserted = expressions(&certificate).into_iter().filter(|command| command.starts_with("(assert"));
        assert!(
            asserted.into_iter().all(|command| !command.contains("forall") && !command.contains("exists")),
            "{certificate}"
        );
    }
}

#[test]
fn names_and_sorts_may_be_written_in_any_way() {
    let scripts = [
        "(declare-fun f (Int) Int)(assert (forall ((x Int)) (> (f x) 0)))(declare-fun x (Int) Int)(assert (< (f (x 0)) BOUND))",
        "(declare-fun f (Int) Int)(declare-const a Int)(assert (forall ((x Int)) (> (f x) 0)))
         (assert (let ((t (f a))) (or (> t 9) (! (< t BOUND) :named n))))(define-fun g ((a Int)) Bool n)(assert (g 0))",
        "(set-logic UFLRA)(declare-sort U 0)(declare-fun exp (U) Real)(declare-const u U)(define-fun c () Real BOUND)
         (assert (forall ((x U)) (> (exp x) 0)))(assert (< (exp u) c))",
        "(declare-sort P 1)(define-sort I () Int)(define-sort Q (X) (P X))(declare-fun f ((P I)) Int)(declare-const p (Q Int))
         (assert (forall ((x (P Int))) (> (f x) 0)))(assert (< (f p) BOUND))",
        "(declare-fun f (Int) Int)(assert (forall ((x Int)) (> (f x) 0)))(assert (not (forall ((y Int)) (>= (f y) BOUND))))",
    ];
    for script in scripts {
        for (bound, expected) in [("0", "unsat"), ("5", "sat")] {
            let script = script.replace("BOUND", bound) + "(check-sat)";
            assert_eq!(solve(&["--engine", "lazy"], &script), expected, "{script}");
        }
    }
}
