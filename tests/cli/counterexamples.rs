//! Small counterexamples: the traps of each step, what a candidate answers, and the report.

use crate::common::*;
use assert_cmd::Command;
use std::fs;

/// The search runs alone, so that no proof can hide a wrong candidate.
const ALONE: &str = "counterexamples_alone=1";
/// Nor does the solver refute one, so each step has to be right by itself.
const UNAIDED: &str = "counterexamples_alone=1,pinned_work=0";

const ARRAY: &str = "(declare-const a (Array Int Int)) (declare-const n Int) (declare-const k Int)";
const SUM: &str = "(declare-fun sum ((Array Int Int) Int) Int)
(assert (forall ((b (Array Int Int)) (m Int)) (= (sum b m) (ite (<= m 0) 0 (+ (sum b (- m 1)) (select b (- m 1)))))))";
/// One universal sort, a bridge from the integers, and maps without axioms.
const ENCODING: &str = "(declare-sort U 0) (declare-sort T 0) (declare-fun is (T U) Bool) (declare-const int T)
(declare-fun box (Int) U) (declare-fun unbox (U) Int) (declare-fun map (T T) T)
(declare-fun get (T T U U) U) (declare-fun put (T T U U U) U)
(assert (forall ((x Int)) (is int (box x))))
(assert (forall ((x Int)) (! (= (unbox (box x)) x) :pattern ((box x)))))
(assert (forall ((u U)) (! (=> (is int u) (= (box (unbox u)) u)) :pattern ((box (unbox u))))))
(assert (forall ((s T) (t T) (m U) (i U)) (is t (get t s m i))))
(assert (forall ((s T) (t T) (m U) (i U) (v U)) (is (map s t) (put t s m i v))))
(declare-const m U) (declare-const k Int)";
const LIST: &str = "(declare-sort L 0) (declare-const nil L) (declare-fun cons (Int L) L)
(declare-fun head (L) Int) (declare-fun tail (L) L) (declare-fun size (L) Int) (declare-fun onto (L L) L)
(assert (forall ((x Int) (r L)) (and (= (head (cons x r)) x) (= (tail (cons x r)) r) (not (= (cons x r) nil)))))
(assert (forall ((l L)) (or (= l nil) (= l (cons (head l) (tail l))))))
(assert (and (= (size nil) 0) (forall ((x Int) (r L)) (= (size (cons x r)) (+ 1 (size r))))))
(declare-const l L)";
/// A goal that fails at `a = [1, 0]`, under an axiom that no table satisfies.
const UNDER_PRELUDE: &str = "(declare-fun code (Int) Int) (declare-fun decode (Int) Int)
(assert (forall ((x Int)) (= (decode (code x)) x)))
(declare-const a (Array Int Int)) (declare-const n Int)
(assert (= n 2))
(assert (forall ((i Int)) (=> (and (<= 0 i) (< i n)) (<= 0 (select a i) 1))))
(assert (! (not (=> (distinct (code (select a 0)) (code (select a 1))) (= (select a 0) 0))) :named goal))
(check-sat)\n";

fn seek(limits: &str, args: &[&str], script: &str) -> Run {
    finish(Command::new(LTE_PREP).args(["solve", "--fail-fast"]).args(args).env("LTE_PREP_LIMITS", limits), script)
}

fn has_values(limits: &str, script: &str) -> bool {
    let run = seek(limits, &[], &format!("{script}(check-sat)(get-info :lte-candidate)"));
    match run.out.as_str() {
        "sat\n(:lte-candidate false)\n" | "unknown\n(:lte-candidate true)\n" => true,
        "unknown\n(:lte-candidate false)\n" => false,
        other => panic!("{script}\n{other}{}", run.err),
    }
}

/// With `true_part` for the `?` the goal is true, and with `false_part` it has a small counterexample.
fn trap(limits: &str, prelude: &str, script: &str, true_part: &str, false_part: &str) {
    let with = |part: &str| format!("{prelude}\n{}", script.replace('?', part));
    assert!(!has_values(limits, &with(true_part)), "values for a true goal:\n{}", with(true_part));
    assert!(has_values(limits, &with(false_part)), "none for a false goal:\n{}", with(false_part));
}

#[test]
fn a_range_is_asserted_to_be_as_short_as_its_instances() {
    let positive = |guard: &str, facts: &str| {
        format!(
            "(assert (forall ((i Int)) (=> {guard} (> (select a i) 0)))) (assert (and {facts} (<= (select a k) 0)))"
        )
    };
    for (guard, facts, true_part, false_part) in [
        ("(and (<= 0 i) (< i n))", "(= n ?) (= k 9)", "10", "2"),
        ("(and (<= 0 i) (? i n))", "(= n k 3)", "<=", "<"),
        ("(and (<= n i) (< i 1))", "(= n (- 2)) (= k (- ?))", "1", "3"),
        ("(and (<= n i) (< i (+ n 2)))", "(> n 1000) (= k (+ n ?))", "1", "2"),
        ("(or (and (<= 0 i) (< i n)) (and (< 50 i) (< i 53)))", "(= n 1) (= k ?)", "52", "53"),
        ("(and (> n ?) (<= 0 i) (< i n))", "(= n 20) (= k 19)", "0", "20"),
        ("(= (+ i 1) n)", "(= k (- n ?))", "1", "2"),
    ] {
        trap(UNAIDED, ARRAY, &positive(guard, facts), true_part, false_part);
    }
    let sorted =
        "(assert (forall ((i Int) (j Int)) (=> (and (<= 0 i) (< i j) (< j n)) (<= (select a i) (select a j)))))
        (assert (and (= n ?) (> (select a 0) (select a 7))))";
    trap(UNAIDED, ARRAY, sorted, "8", "3");
    let in_term = "(assert (= 1 (ite (exists ((i Int)) (and (<= 0 i) (< i n) (= (select a i) 5))) 0 1)))
        (assert (and (= n ?) (= (select a 8) 5)))";
    trap(UNAIDED, ARRAY, in_term, "9", "2");
}

#[test]
fn no_counterexample_rests_on_a_call_that_was_cut_off() {
    let sum = format!("{ARRAY}{SUM}");
    trap(UNAIDED, &sum, "(assert (and (= a ((as const (Array Int Int)) 1)) (> n 0) (? (sum a n) n)))", "<", "<=");
    let natural =
        "(assert (forall ((i Int)) (=> (and (<= 0 i) (< i n)) (>= (select a i) ?)))) (assert (< (sum a n) 0))";
    trap(UNAIDED, &sum, natural, "0", "(- 1)");
    let mutual = "(define-funs-rec ((even ((x Int)) Bool) (odd ((x Int)) Bool))
        ((or (= x 0) (and (> x 0) (odd (- x 1)))) (and (> x 0) (even (- x 1))))) (assert (and (even n) (odd ?)))";
    trap(UNAIDED, ARRAY, mutual, "n", "(+ n 1)");
    let fuel = "(declare-sort F 0) (declare-const zero F) (declare-fun more (F) F) (declare-fun twice (F Int) Int)
        (assert (forall ((f F) (x Int)) (! (= (twice (more f) x) (twice f x)) :pattern ((twice (more f) x)))))
        (assert (forall ((f F) (x Int))
          (! (= (twice (more f) x) (ite (<= x 0) 0 (+ 2 (twice f (- x 1))))) :pattern ((twice (more f) x)))))
        (assert (and (>= n 3) (? (twice (more zero) n) (* 2 n))))";
    trap(UNAIDED, ARRAY, fuel, "distinct", "=");
    let inductive = "(declare-fun even (Int) Bool) (assert (even 0))
        (assert (forall ((x Int)) (=> (even x) (even (+ x 2)))))
        (assert (forall ((z Int)) (=> (even z) (or (= z 0) (exists ((x Int)) (and (even x) (= z (+ x 2))))))))
        (assert (and (even n) (? n 0)))";
    trap(UNAIDED, ARRAY, inductive, "<", ">");
}

#[test]
fn what_is_set_aside_holds_at_the_terms() {
    let later = "(declare-fun f (Int) Int) (declare-fun g (Int) Int)
        (assert (forall ((x Int)) (and (< (f x) (g x)) (< (g x) 10)))) (assert (>= (f n) ?))";
    trap(UNAIDED, ARRAY, later, "9", "8");
    let on_macro = "(declare-fun f (Int) Int) (declare-fun good (Int) Bool)
        (assert (forall ((x Int)) (= (good x) (> (f x) 0)))) (assert (forall ((x Int)) (good x))) (assert (<= (f n) ?))";
    trap(UNAIDED, ARRAY, on_macro, "0", "1");
    let lemma = "(assert (forall ((b (Array Int Int)) (m Int)) (distinct (sum b m) 2))) (assert (= (sum a n) ?))";
    trap(UNAIDED, &format!("{ARRAY}{SUM}"), lemma, "2", "1");
    let endless = "(declare-fun next (Int) Int) (declare-fun rank (Int) Int)
        (assert (forall ((x Int)) (! (=> (> (rank x) 0) (= (rank (next x)) (- (rank x) 1))) :pattern ((rank x)))))
        (assert (forall ((x Int)) (! (distinct (rank x) ?) :pattern ((rank x))))) (assert (= (rank n) (+ ? 30)))";
    trap(UNAIDED, ARRAY, endless, "0", "(- 40)");
}

#[test]
fn an_axiom_that_refutes_a_candidate_is_brought_back() {
    let hidden = "(declare-fun f (Int) Int) (declare-fun g (Int) Int)
        (assert (forall ((x Int)) (! (and (> (f x) 2) (= (g x) 0)) :pattern ((g x)))))
        (assert (forall ((x Int) (y Int)) (=> (> y (f x)) (> y 3))))
        (assert (forall ((x Int) (y Int)) (=> (< y (f x)) (< y 30)))) (assert (<= (f n) ?))";
    assert!(has_values(UNAIDED, &format!("{ARRAY}{}", hidden.replace('?', "2"))));
    trap("counterexamples_alone=1,pinned_work=500", ARRAY, hidden, "2", "20");
}

#[test]
fn a_hypothesis_without_a_range_holds_everywhere() {
    let frame = "(declare-const b (Array Int Int))
        (assert (forall ((i Int)) (=> (distinct i k) (= (select a i) (select b i))))) (assert (and (distinct a b) ?))";
    trap(UNAIDED, ARRAY, frame, "(= (select a k) (select b k))", "true");
    let unbounded = "(assert (forall ((i Int)) (=> (> i n) (< (select a 0) (? i i))))) (assert (> (select a 0) 0))";
    trap(UNAIDED, ARRAY, &unbounded.replace("(? i i)", "?"), "(- 1000 i)", "i");
}

#[test]
fn a_goal_holds_neither_by_a_forbidden_default_nor_by_an_unfinished_check() {
    let witness = "(declare-fun g (Int) Int) (assert (forall ((x Int)) (! (> (g x) ?) :pattern ((g x)))))
        (assert (not (=> (> n 0) (exists ((y Int)) (! (> (g y) n) :pattern ((g y)))))))";
    trap(UNAIDED, ARRAY, witness, "x", "(- 1)");
    let cubes = "(assert (not (exists ((x Int) (y Int) (z Int)) (= (+ (* x x x) (* y y y) (* z z z)) 33))))";
    assert!(!has_values(&format!("{UNAIDED},candidate_gate_work=20"), cubes));
}

#[test]
fn a_candidate_guesses_no_value_of_a_defined_function() {
    let script = "(define-fun-rec s ((n Int)) Int (ite (<= n 0) 0 (+ n (s (- n 1))))) (declare-const a Int)
        (assert (= (s a) 3)) (check-sat) (get-value ((s a))) (get-value ((s 10)))";
    let out = seek(ALONE, &[], script).out;
    assert!(out.starts_with("unknown\n(((s a) 3))\n(error "), "{out}");
}

#[test]
fn values_keep_their_meaning_under_a_type_encoding() {
    let cells = "(assert (distinct (get int int m (box 0)) (get int int m (box 1))))
        (assert (? (unbox (get int int m (box 0))) (unbox (get int int m (box 1)))))";
    trap(UNAIDED, ENCODING, cells, "=", "<");
    let update = "(assert (distinct 7 (unbox (get int int (put int int m (box k) (box 7)) (box ?)))))";
    trap(UNAIDED, ENCODING, update, "k", "0");
    trap(UNAIDED, LIST, "(assert (? (size l) 0))", "<", ">");
    let involution = "(declare-fun reverse (L) L)
        (assert (forall ((m L)) (and (= (onto nil m) m) (forall ((x Int) (r L)) (= (onto (cons x r) m) (onto r (cons x m)))))))
        (assert (and (= (reverse nil) nil) (forall ((x Int) (r L)) (= (reverse (cons x r)) (onto r (cons x nil))))))
        (assert (forall ((m L)) (= (reverse (reverse m)) m)))
        (assert (and (= (size l) ?) (distinct (reverse l) l)))";
    trap(UNAIDED, LIST, involution, "1", "2");
}

#[test]
fn numbers_are_small_unless_they_cannot_be() {
    let script = format!(
        "{ARRAY}(assert (forall ((i Int)) (=> (and (<= 0 i) (< i n)) (< (select a i) k))))
        (assert (and (> n 1) (> (select a 1) 1000000))) (check-sat) (get-value ((<= n 3) (<= (abs (select a 0)) 3)))"
    );
    assert_eq!(seek(ALONE, &[], &script).out, "sat\n(((<= n 3) true)\n ((<= (abs (select a 0)) 3) true))\n");
}

#[test]
fn a_candidate_is_unknown_and_answers_for_values() {
    let questions =
        "(get-info :lte-candidate)(get-info :lte-evidence)(get-value ((select a 0) (select a 1)))(get-model)
        (assert false)(get-info :lte-candidate)";
    for solver in ["z3", "z3-debian", "cvc5"] {
        let run = seek(ALONE, &["--solver", solver], &format!("{UNDER_PRELUDE}{questions}"));
        let words = Vec::from_iter(run.out.split_whitespace()).join(" ");
        let start = "unknown (:lte-candidate true) (:lte-evidence none) (((select a 0) 1) ((select a 1) 0))";
        assert!(words.starts_with(start) && words.contains("(define-fun n () Int 2)"), "{solver}: {words}{}", run.err);
        assert!(
            words.ends_with("(:lte-candidate false)") && run.err.contains("candidate"),
            "{solver}: {words}{}",
            run.err
        );
    }
}

#[test]
fn a_candidate_ends_the_race_only_under_fail_fast() {
    let folder = tempfile::tempdir().unwrap();
    // The user's solver proves the goal, but only once the search has its candidate.
    let (log, real) = (folder.path().join("log"), which::which("z3").unwrap());
    let body = format!(
        "case \"$*\" in *random_seed*) ;; *) exec {real} \"$@\" ;; esac
        while IFS= read -r line; do case \"$line\" in
          *check-sat*) until grep -q 'has a candidate' {log}; do sleep 0.1; done; sleep \"$DELAY\"; echo '(assert false)' ;;
        esac; printf '%s\\n' \"$line\"; done | {real} \"$@\"",
        real = real.display(),
        log = log.display(),
    );
    let solver = executable(folder.path(), "z3", &body);
    let answer = |options: &str, delay: &str| {
        fs::write(&log, "").unwrap();
        let mut command = Command::new(LTE_Z3);
        command.args(["-in", "smt.random_seed=1"]).env("LTE_PREP_Z3", &solver).env("DELAY", delay);
        command.env("LTE_PREP_OPTIONS", format!("--log {} {options}", log.display()));
        // With this axiom, no engine says `sat`.
        let script = UNDER_PRELUDE
            .replace("(check-sat)", "(assert (forall ((x Int)) (> (code (* x x x)) (decode (* x x)))))\n(check-sat)");
        finish(&mut command, script + "(get-info :lte-candidate)\n").out
    };
    assert_eq!(answer("", "0.2"), "unsat\n(:lte-candidate false)\n");
    assert_eq!(answer("--fail-fast", "50"), "unknown\n(:lte-candidate true)\n");
}

#[test]
fn labels_and_formats_come_from_the_candidate() {
    let script = "(set-option :smt.mbqi false)(set-option :model.v2 true)
        (declare-fun code (Int) Int) (declare-fun decode (Int) Int) (declare-fun twice (Int) Int)
        (assert (forall ((x Int)) (= (decode (code x)) x)))
        (assert (forall ((x Int)) (= (twice x) (ite (<= x 0) 0 (+ 2 (twice (- x 1)))))))
        (declare-const n Int) (declare-const l1 Bool) (declare-const l2 Bool) (push 1)
        (assert (not (and (! (or l1 (>= (twice n) 0)) :lblneg @1) (! (or l2 (distinct (twice n) 4)) :lblneg @2))))
        (check-sat)(get-info :reason-unknown)(labels)(get-model)";
    let mut command = Command::new(LTE_Z3);
    command.arg("-in").env("LTE_PREP_OPTIONS", "--fail-fast --engine lazy").env("LTE_PREP_LIMITS", ALONE);
    let run = finish(&mut command, script);
    assert!(
        run.out.starts_with("unknown\n(:reason-unknown \"(incomplete quantifiers)\")\n(labels @2)\n"),
        "{}",
        run.out
    );
    assert!(run.out.contains("n -> 2") && run.err.is_empty(), "{}{}", run.out, run.err);
}

#[test]
fn the_report_has_an_entry_for_each_check_that_is_not_proved() {
    let folder = tempfile::tempdir().unwrap();
    let (report, plot) = (folder.path().join("report"), folder.path().join("plot.svg"));
    let flags = ["--report", report.to_str().unwrap(), "--plot", plot.to_str().unwrap()];
    seek(ALONE, &flags, UNDER_PRELUDE);
    assert!(fs::read_to_string(&plot).unwrap().contains("Candidate"));
    let others = "(declare-const |x\ny| Int)
        (push 1) (set-info :boogie-vc-id Proved) (assert (< |x\ny| |x\ny|)) (check-sat) (pop 1)
        (push 1)\n;; Goal plain\n;; File \"f.mlw\", line 3\n(assert (= |x\ny| 2)) (check-sat) (pop 1)";
    assert_eq!(solve(&flags[..2], others), "unsat\nsat");
    seek(
        ALONE,
        &flags[..2],
        &format!("{ARRAY}{SUM}(set-info :boogie-vc-id Large)(assert (and (> n 50) (= (sum a n) 0)))(check-sat)"),
    );
    let text = fs::read_to_string(&report).unwrap();
    let entries = Vec::from_iter(text.split_terminator("\n\n"));
    let first = "goal: <stdin>, line 7
  candidate: 1 axiom was set aside (line 2 of the query), and holds at its terms
  a = [1, 0]
  n = 2
  code = ";
    assert!(entries[0].starts_with(first), "{text}");
    let rest = [
        "plain: f.mlw, line 3\n  model: every assertion holds\n  x y = 2",
        "Large\n  not proved, and no values were found",
    ];
    assert_eq!(entries[1..], rest);
    let run = run(LTE_PREP, &["solve", "--report", "/no/such/folder/report"], UNDER_PRELUDE);
    assert!(
        run.code == Some(1) && run.out.is_empty() && run.err.contains("cannot write /no/such/folder/report"),
        "{}",
        run.err
    );
}

#[test]
fn several_provers_append_whole_entries() {
    let folder = tempfile::tempdir().unwrap();
    let report = folder.path().join("report");
    let script = "(declare-const x Int)(assert (= x 1))".to_owned() + &"(check-sat)".repeat(3);
    std::thread::scope(|scope| {
        for _ in 0..4 {
            let mut command = Command::new(LTE_Z3);
            command.arg("-in").env("LTE_PREP_OPTIONS", format!("--report {}", report.display()));
            let script = &script;
            scope.spawn(move || assert_eq!(finish(&mut command, script).out, "sat\n".repeat(3)));
        }
    });
    assert_eq!(
        fs::read_to_string(&report).unwrap(),
        "the input, line 1\n  model: every assertion holds\n  x = 1\n\n".repeat(12)
    );
}

#[test]
fn why3s_goals_that_need_an_unlikely_axiom_get_no_values() {
    let folder = tempfile::tempdir().unwrap();
    let mut why3 = Command::new("why3");
    why3.args(["prove", "-D", "z3_471", "-o"]).arg(folder.path()).arg(root().join("tests/data/slicing_traps.mlw"));
    finish(&mut why3, "");
    let queries = Vec::from_iter(
        fs::read_dir(folder.path()).unwrap().map(|entry| fs::read_to_string(entry.unwrap().path()).unwrap()),
    );
    assert_eq!(queries.len(), 3);
    queries.iter().for_each(|query| assert!(!has_values(UNAIDED, &query.replace("(check-sat)", "")), "{query}"));
}
