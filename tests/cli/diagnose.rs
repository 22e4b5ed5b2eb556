//! `lte-prep diagnose`. The findings that `tests/data/triggers` expects are model-labelled.

use crate::common::*;
use assert_cmd::Command;
use serde_json::Value;
use std::fs;

const MATCHING: &str = "(set-option :auto_config false)(set-option :smt.mbqi false)\n";

fn case(name: &str) -> String {
    fs::read_to_string(root().join(format!("tests/data/triggers/{name}.smt2"))).unwrap()
}

/// The report and the mended script. Budgets of work end the searches, and the time is ample.
fn diagnose(script: impl AsRef<[u8]>) -> (Value, Vec<u8>) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("fixed.smt2");
    let args = ["diagnose", "--timeout", "40", "--format", "json", "--fix", "-o", path.to_str().unwrap()];
    (serde_json::from_str(&output(LTE_PREP, &args, script)).unwrap(), fs::read(path).unwrap())
}

/// Each finding as its kind and the sorted names of its axioms.
fn findings(report: &Value) -> Vec<String> {
    let one = |finding: &Value| {
        let axioms = finding["axioms"].as_array().unwrap().iter();
        let mut names = Vec::from_iter(axioms.map(|axiom| axiom["name"].as_str().unwrap_or("?")));
        names.sort_unstable();
        [&[finding["kind"].as_str().unwrap()], &names[..]].concat().join(" ")
    };
    report["findings"].as_array().unwrap().iter().map(one).collect()
}

fn blames(report: &Value) -> Vec<String> {
    findings(report).into_iter().filter(|finding| finding != "counterexample").collect()
}

/// What z3 alone answers, and how many instances it makes.
fn alone(script: &[u8]) -> (String, u64) {
    let text = output("z3", &["-in", "-st"], script);
    let mut words = text.split_whitespace().skip_while(|word| !word.ends_with(":quant-instantiations"));
    (text.lines().next().unwrap().to_owned(), words.nth(1).map_or(0, |count| count.parse().unwrap()))
}

/// The report on a case, after a check that it has the finding of the first line and no other on an axiom.
fn expected(script: &str) -> (Value, Vec<u8>) {
    let (report, fixed) = diagnose(script);
    let wanted = script.lines().next().unwrap().strip_prefix("; expect: ").unwrap();
    assert_eq!(blames(&report), Vec::from_iter(Some(wanted).filter(|&wanted| wanted != "nothing")), "{report:#}");
    (report, fixed)
}

#[test]
fn a_missed_instance_is_named_and_mended() {
    for name in ["too_strict", "arithmetic_in_trigger"] {
        let (report, fixed) = expected(&case(name));
        assert_eq!((alone(case(name).as_bytes()).0, alone(&fixed).0), ("unknown".into(), "unsat".into()));
        assert_eq!(report["findings"][0]["fix"]["after"]["answer"], "unsat");
    }
    let (report, fixed) = expected(&case("no_trigger"));
    assert!(report["text"].as_str().unwrap().contains("no possible trigger") && fixed == case("no_trigger").as_bytes());
}

#[test]
fn a_loop_is_named_and_ends_with_a_tenth_of_its_instances() {
    let through_equation = format!(
        "; expect: loop peel step\n{MATCHING}(declare-sort S 0)(declare-const c S)(declare-fun p (S) Bool)
(declare-fun g (S) S)(declare-fun h (S) S)(declare-fun k (S) S)
(assert (forall ((x S)) (! (p (h x)) :pattern ((p (g x))) :qid step)))
(assert (forall ((x S)) (! (= (h x) (g (k x))) :pattern ((h x)) :qid peel)))
(assert (p (g c)))(check-sat)"
    );
    for script in [case("loop_self"), case("loop_two_axioms"), case("forall_exists_loop"), through_equation] {
        let (report, fixed) = expected(&script);
        assert!(alone(&fixed).1 * 10 <= alone(script.as_bytes()).1, "{report:#}");
        assert!(report["findings"][0]["terms"].as_array().unwrap().len() >= 3);
        assert_eq!(report["text"].as_str().unwrap().contains("the cycle closes as"), script.contains("peel"));
    }
}

#[test]
fn fuel_inverse_pairs_and_long_lists_are_no_loops() {
    let nested = |head: &str, last: &str| format!("{}{last}{}", head.repeat(30), ")".repeat(30));
    let fuel = format!(
        "(declare-sort F 0)(declare-const z F)(declare-fun s (F) F)(declare-fun sum (F Int) Int)(declare-const n Int)
(assert (forall ((f F) (i Int)) (! (= (sum (s f) i) (+ i (sum f (- i 1)))) :pattern ((sum (s f) i)))))
(assert (< (sum {} n) 0))",
        nested("(s ", "z")
    );
    let inverse = "(declare-sort B 0)(declare-fun box (Int) B)(declare-fun unbox (B) Int)(declare-const b B)
(assert (forall ((x Int)) (! (= (unbox (box x)) x) :pattern ((box x)))))
(assert (forall ((y B)) (! (= (box (unbox y)) y) :pattern ((unbox y)))))
(assert (not (= (box (unbox b)) b)))";
    let list = format!(
        "(declare-sort L 0)(declare-const nil L)(declare-fun cons (Int L) L)(declare-fun len (L) Int)
(assert (forall ((x Int) (l L)) (! (= (len (cons x l)) (+ 1 (len l))) :pattern ((len (cons x l))))))
(assert (< (len {}) 0))",
        nested("(cons 1 ", "nil")
    );
    for script in [&fuel, inverse, &list] {
        assert_eq!(blames(&diagnose(format!("{MATCHING}{script}(check-sat)")).0), [""; 0], "{script}");
    }
}

#[test]
fn a_costly_axiom_is_told_from_those_that_it_feeds() {
    // Smaller goals than those of the files, on which z3 takes seconds.
    let with_goal = |name: &str, goal: String| {
        format!("{}(assert {goal})(check-sat)", case(name).rsplit_once("(assert").unwrap().0)
    };
    let word = (1..7).fold("(w 0)".to_owned(), |word, at| format!("(glue {word} (w {at}))"));
    // The goal is false and has no small model, so the searches take all the time that they get.
    let script = with_goal("associativity", format!("(< (len {word}) 99)"));
    let report = output(LTE_PREP, &["diagnose", "--timeout", "16", "--format", "json"], script);
    assert_eq!(blames(&serde_json::from_str(&report).unwrap()), ["costly assoc"]);
    let spots = String::from_iter((0..14).map(|at| format!(" (spot {at})")));
    let (report, fixed) = expected(&with_goal("slow_one_axiom", format!("(< (+{spots}) 14)")));
    assert!(report["findings"][0]["instances"].as_u64().unwrap() > 1000 && report["findings"][0]["needed"] == 0);
    assert_eq!(alone(&fixed).0, "unsat");
}

#[test]
fn an_ignored_pattern_is_named() {
    expected(&case("pattern_misses_variable"));
    let script = case("pattern_misses_variable").replace("((cost x))", "((cost (larger x y)))");
    let script =
        script.replace("(declare-fun", "(define-fun larger ((a Int) (b Int)) Int (ite (< a b) b a))(declare-fun");
    assert!(expected(&script).0["text"].as_str().unwrap().contains("the interpreted symbol `ite`"));
}

#[test]
fn a_contradiction_is_shown_also_behind_a_proof() {
    let proved = case("vacuous_proof").replace("(not (= (len r) 7))", "(not (= (len (cut none 1)) (len r)))");
    assert_eq!(alone(proved.as_bytes()).0, "unsat");
    for script in [case("inconsistent_prelude"), case("vacuous_proof"), proved] {
        let (report, fixed) = expected(&script);
        assert!(report["findings"][0]["terms"][0].as_str().unwrap().contains("(cut ") && fixed == script.as_bytes());
        assert_eq!(report["findings"][0]["by_instances"], true);
    }
}

#[test]
fn a_faultless_script_gets_one_line_wherever_its_goal_stands() {
    let declared = "(declare-fun p (Int) Bool)(declare-fun q (Int) Bool)(declare-const a Int)";
    let axiom = "(assert (forall ((x Int)) (! (=> (p x) (q x)) :pattern ((p x)))))";
    let orders = [
        format!("{axiom}(assert (not (q a)))(assert (p a))(assert (> a 0))"),
        format!("(assert (p a))(assert (not (q a))){axiom}"),
        format!("(assert (p a)){axiom}(assert (forall ((x Int)) (not (q x))))"),
    ];
    for script in orders
        .map(|asserted| format!("{MATCHING}{declared}{asserted}(check-sat)"))
        .iter()
        .chain([&case("good_patterns")])
    {
        let text = output(LTE_PREP, &["diagnose", "--deny", "--timeout", "40"], script);
        assert_eq!(text, "<stdin>: no findings; z3 proves the check\n", "{script}");
    }
}

#[test]
fn the_json_has_its_fields() {
    let (report, _) = diagnose("(declare-const n Int)\n  (assert (not (distinct n 3)))\n(check-sat)");
    let sample = serde_json::json!({
        "kind": "counterexample", "message": "the goal is false", "check": 3, "axioms": [],
        "facts": [{"name": null, "line": 2, "column": 11}], "terms": ["n = 3"], "notes": ["n = 3"],
        "advice": report["findings"][0]["advice"].as_str().unwrap(),
        "instances": null, "needed": null, "by_instances": null, "fix": null,
    });
    assert_eq!((&report["version"], &report["findings"][0]), (&1.into(), &sample));
}

#[test]
fn a_finding_fails_only_under_deny_and_bad_input_always() {
    let status = |args: &[&str], script: &str| run(LTE_PREP, args, script).code;
    assert_eq!(status(&["diagnose", "--deny", "--timeout", "40"], &case("pattern_misses_variable")), Some(1));
    for command in ["diagnose", "explain"] {
        let refused =
            run(LTE_PREP, &[command], "(declare-const n Int)\n(assert (forall ((x Int)) (> (f x) n)))\n(check-sat)");
        assert!(
            refused.code == Some(1) && refused.err.contains("<stdin>:2:") && refused.err.contains("`f`"),
            "{}",
            refused.err
        );
    }
    for script in ["(assert (> 1 0)", "(pop 1)(check-sat)", "(check-sat-assuming (p))"] {
        assert_eq!(status(&["diagnose"], script), Some(1), "{script}");
    }
    assert_eq!(status(&["diagnose", "--solver", "yices"], "(check-sat)"), Some(1));
}

#[test]
fn a_fix_keeps_every_other_byte() {
    let script = format!("; caf\u{e9}\n{}", case("too_strict")).replace('\n', "\r\n");
    let mended = script.replace(" :qid", " :pattern ((wrap x)) :qid");
    let encodings: [fn(&str) -> Vec<u8>; 3] = [
        |text| format!("\u{feff}{text}").into_bytes(),
        |text| text.chars().map(|letter| letter as u8).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for encode in encodings {
        assert_eq!(diagnose(encode(&script)).1, encode(&mended));
    }
}

#[test]
fn a_fix_that_costs_another_check_its_proof_is_withdrawn() {
    let script = case("loop_self").replace("(assert (> (at k) (at 0)))", "(push)(assert (> (at k) (at 0)))");
    let script = script + "(pop)(assert (> (at 0) (at 3)))(check-sat)\n";
    let (report, fixed) = diagnose(&script);
    assert_eq!(blames(&report), ["loop sorted_step"]);
    assert!(z3(str::from_utf8(&fixed).unwrap()).ends_with("unsat"), "{report:#}");
}

/// Each axiom has an arithmetic pattern or loops. The old and the new must agree on any table for their function.
#[test]
fn a_mended_axiom_is_equivalent() {
    let mut random = fastrand::Rng::with_seed(24);
    let mut rewritten = 0;
    let cases = std::env::var("PROPERTY_CASES").map_or(10, |count| count.parse().unwrap());
    for _ in 0..cases {
        let step = random.i32(1..4);
        let forms =
            [format!("(+ i {step})"), format!("(- {step} i)"), format!("(+ (* 2 i) {step})"), "(- i c)".to_owned()];
        let (sum, relation) = (random.choice(&forms).unwrap(), random.choice(["<=", "=", "<"]).unwrap());
        let guard = random.choice([
            "(<= 0 i 3)",
            "(let ((i (+ i 1))) (< 0 i 5))",
            "(exists ((j Int)) (and (<= 0 j 2) (= i j)))",
        ]);
        let (right, pattern, goal) = match random.bool() {
            true => ("i", format!("(f {sum})"), format!("(and (= k {}) (> (f k) 1))", sum.replace('i', "1"))),
            false => ("(f i)", "(f i)".to_owned(), "(> (f k) 0)".to_owned()),
        };
        let guard = if right == "(f i)" { "true" } else { guard.unwrap() };
        let axiom = format!("(forall ((i Int)) (! (=> {guard} ({relation} (f {sum}) {right})) :pattern ({pattern})))");
        let declared = "(declare-fun f (Int) Int)(declare-const c Int)(declare-const k Int)";
        let (_, fixed) = diagnose(format!("{MATCHING}{declared}\n(assert {axiom})\n(assert {goal})(check-sat)"));
        let fixed = String::from_utf8(fixed).unwrap();
        let new = fixed.lines().nth(2).unwrap().strip_prefix("(assert ").unwrap().strip_suffix(')').unwrap();
        assert_eq!(fixed.replace(new, &axiom).lines().nth(3), Some(&*format!("(assert {goal})(check-sat)")));
        rewritten += usize::from(!new.starts_with("(forall ((i Int)) "));
        // The cells of the tables are free, so the solver looks through all of them for a difference.
        let table = |name: &str| {
            let cells = String::from_iter((-2..9).map(|at| format!("(declare-const {name}{} Int)", at + 2)));
            let rows = String::from_iter((1..11).map(|at| format!("(ite (= (+ x 2) {at}) {name}{at} ")));
            format!("{cells}(define-fun {name} ((x Int)) Int {rows}{name}0{})", ")".repeat(10))
        };
        let bare = |formula: &str| formula.replace(":pattern", ":note");
        let (f, c) = (table("f"), random.i32(0..3));
        let question =
            format!("{f}(define-const c Int {c})(assert (distinct {} {}))(check-sat)", bare(&axiom), bare(new));
        assert!(z3(&question).ends_with("unsat"), "{axiom}\n{new}");
    }
    assert!(rewritten * 3 >= cases, "{rewritten}");
}

#[test]
fn cvc5_is_diagnosed_too() {
    let script = case("too_strict")
        .replace("(set-option :auto_config false)\n(set-option :smt.mbqi false)", "(set-option :cbqi false)");
    let text = output(LTE_PREP, &["diagnose", "--solver", "cvc5", "--timeout", "40"], script);
    assert!(text.contains("cvc5 misses an instance of `unwrap_wrap`") && text.contains("unknown to unsat"), "{text}");
}

#[test]
fn the_report_of_a_stand_in_holds_the_findings() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("report.txt");
    for name in ["good_patterns", "too_strict"] {
        let options = format!("--report {}", path.display());
        let answer = finish(Command::new(LTE_Z3).arg("-in").env("LTE_PREP_OPTIONS", options), case(name));
        assert_eq!((&*answer.out, &*answer.err), ("unsat\n", ""));
    }
    let report = fs::read_to_string(path).unwrap();
    assert!(report.matches("warning[").count() == 1 && report.contains("add :pattern ((wrap x))"), "{report}");
}

#[test]
fn explain_gives_no_advice_that_cannot_be_followed() {
    assert!(!output(LTE_PREP, &["explain"], case("arithmetic_in_trigger")).contains("guards"));
    for name in ["loop_two_axioms", "loop_self", "forall_exists_loop", "associativity"] {
        let marked = run(LTE_PREP, &["explain", "--assume-local"], case(name));
        let is_refused = marked.code != Some(0) || marked.out.contains(": not local");
        assert!(!(is_refused && output(LTE_PREP, &["explain"], case(name)).contains("mark it")), "{name}");
    }
}
