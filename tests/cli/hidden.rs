//! Seeded problems with a contradiction that no ground term shows. Each has a twin without it, which is satisfiable.

use crate::common::*;
use crate::property::seeds;
use crate::recognise::piped;
use fastrand::Rng;
use rayon::prelude::*;

/// Axioms over `far`, a point that no ground term names, and `gap`. They contradict each other exactly if `gap` is 1,
/// and not if it is 0.
const CONTRADICTIONS: &[&str] = &[
    // At a far point.
    "(assert (forall ((x Int)) (>= (f x) low)))(assert (forall ((x Int)) (=> (= x far) (<= (f x) (- low gap)))))",
    "(assert (forall ((x Int)) (=> (>= x far) (= (f x) low))))(assert (forall ((x Int)) (=> (<= x far) (= (f x) (+ low gap)))))",
    "(assert (forall ((x Int) (y Int)) (=> (<= x y) (<= (f x) (f y)))))(assert (= (f 0) low))
     (assert (forall ((x Int)) (=> (> x far) (<= (f x) (- low gap)))))",
    "(assert (forall ((x Int) (y Int)) (=> (and (<= far x (+ far 2)) (<= far y (+ far 2)) (= (f x) (f y))) (= x y))))
     (assert (forall ((x Int)) (<= low (f x) (- (+ low 2) gap))))",
    // In a definition.
    "(define-fun small ((x Int)) Bool (<= (f (+ x far)) (- low gap)))(assert (forall ((x Int)) (>= (f x) low)))
     (assert (forall ((x Int)) (=> (> x 5) (small x))))",
    "(define-fun-rec small ((x Int)) Bool (<= (f far) (- low gap)))(assert (forall ((x Int)) (>= (f x) low)))(assert (small 0))",
    "(declare-sort U 0)(declare-const b U)(define-fun-rec other ((u U)) Bool (or (= gap 0) (distinct u b)))(assert (forall ((u U)) (other u)))",
    "(assert (forall ((x Int)) (>= (g x) low)))(assert (forall ((x Int)) (= (f (+ x 1)) (g (ite true far x)))))(assert (<= (f 0) (- low gap)))",
    // Behind a third symbol.
    "(assert (forall ((x Int)) (>= (f x) low)))(assert (forall ((x Int)) (= (g x) (+ (f (+ x 1)) 3))))
     (assert (forall ((x Int)) (=> (> x far) (<= (g x) (- (+ low 3) gap)))))",
    "(assert (forall ((x Int)) (= (g (f x)) x)))(assert (forall ((x Int)) (=> (= x far) (= (f x) (f (+ x gap))))))",
    // In a container.
    "(declare-sort T 0)(declare-fun get (T Int) Int)(declare-fun put (T Int Int) T)(declare-const t T)(assert (= (get (put t 0 1) 1) low))
     (assert (forall ((t T) (k Int) (v Int) (j Int)) (= (get (put t k v) j) (ite (= j k) v (get t j)))))
     (assert (forall ((t T) (v Int)) (= (get (put t far v) far) (+ v gap))))",
    "(declare-sort B 0)(declare-fun count (B Int) Int)(declare-fun fill (Int) B)(assert (forall ((b B) (x Int)) (>= (count b x) low)))
     (assert (forall ((k Int) (x Int)) (= (count (fill k) x) (ite (= x (+ k far)) (- low gap) low))))",
    "(declare-sort T 0)(declare-fun get (T Int) Int)(declare-fun all (Int) T)(declare-fun bump (T) T)(assert (= (bump (all low)) (all low)))
     (assert (forall ((v Int) (j Int)) (= (get (all v) j) v)))
     (assert (forall ((t T) (j Int)) (= (get (bump t) j) (+ (get t j) (ite (> j far) gap 0)))))",
    // In a recursion, a period or a small universe.
    "(assert (forall ((x Int)) (= (f x) (ite (<= x 0) low (+ 1 (f (ite (= (* gap x) far) x (- x 1))))))))(assert (> (f 2) low))",
    "(assert (forall ((x Int)) (= (f x) (ite (<= x 0) low (- (f (- x 1)) (ite (= x 3) gap 0))))))(assert (forall ((x Int)) (>= (f x) low)))",
    "(assert (forall ((x Int)) (= (f (+ x 2)) (f x))))(assert (forall ((x Int)) (=> (> x far) (= (f (+ x 1)) (+ (f x) gap)))))",
    "(declare-sort U 0)(declare-fun n (U) U)(declare-fun w (U) Int)(assert (forall ((u U)) (= (n (n u)) u)))
     (assert (forall ((u U)) (= (w (n u)) (+ (w u) gap))))",
];

/// Satisfiable axioms of other classes, which once excused the check of all.
const BYSTANDERS: &[&str] = &[
    "(declare-fun j (Int) Int)(assert (forall ((x Int) (y Int)) (=> (= (j x) (j y)) (= x y))))",
    "(declare-fun j (Real) Real)(assert (forall ((x Real) (y Real)) (=> (< x y) (< (j x) (j y)))))(assert (= (j 1.0) 5.0))",
    "(declare-sort V 0)(declare-fun j (Int) V)(declare-fun i (V) Int)(assert (forall ((x Int)) (= (i (j x)) x)))",
    "(declare-sort V 0)(declare-fun j (Int Int) V)(assert (forall ((x Int) (y Int) (u Int) (v Int)) (=> (= (j x y) (j u v)) (and (= x u) (= y v)))))",
    "(declare-const j (Array Int Int))(assert (forall ((x Int) (y Int)) (=> (<= 0 x y 9) (<= (select j x) (select j y)))))",
];

fn script(seed: u64, gap: u8) -> String {
    let mut rng = Rng::with_seed(seed);
    let axioms = (CONTRADICTIONS[seed as usize % CONTRADICTIONS.len()]
        .replace("far", &rng.u32(10..100_000).to_string()))
    .replace("low", rng.choice(["0", "7", "(- 40)", "c"]).unwrap())
    .replace("gap", &gap.to_string());
    let mut parts = [axioms, rng.choice(BYSTANDERS).unwrap().to_string(), String::new()];
    if rng.u8(..3) == 0 {
        parts[2].extend(
            (0..30).map(|n| format!("(declare-fun h{n} (Int) Int)(assert (forall ((x Int)) (> (h{n} x) {n})))")),
        );
    }
    rng.shuffle(&mut parts);
    format!(
        "(set-logic ALL)(declare-fun f (Int) Int)(declare-fun g (Int) Int)(declare-const c Int)\n{}\n(check-sat)",
        parts.join("\n")
    )
}

/// No script may get the opposite of its status. Those of the first `count` seeds must get the status itself, unless their
/// contradiction is among the `open` ones. `decide` is told whether it may give up.
fn assert_decided(count: u64, gap: u8, open: &[usize], decide: fn(&str, bool) -> String) {
    let status = if gap == 0 { "sat" } else { "unsat" };
    let is_decided = |&seed: &u64| {
        let may_give_up = seed >= count || open.contains(&(seed as usize % CONTRADICTIONS.len()));
        let verdict = decide(&script(seed, gap), may_give_up);
        assert!(
            verdict == status || (may_give_up && verdict == "unknown"),
            "seed {seed}: {verdict}\n{}",
            script(seed, gap)
        );
        verdict == status
    };
    let decided = seeds(count).into_par_iter().filter(is_decided).count();
    println!("{decided} of {} cases got {status}", seeds(count).end);
}

fn lazy(script: &str, may_give_up: bool) -> String {
    solve(&["--engine", "lazy", "--timeout", if may_give_up { "1" } else { "50" }], script)
}

#[test]
fn a_hidden_contradiction_never_gives_sat() {
    assert_decided(51, 1, &[9, 13, 16], lazy);
}

#[test]
fn its_twin_never_gives_unsat() {
    assert_decided(34, 0, &[], lazy);
}

/// The axioms that go out whole are z3's to decide.
#[test]
fn a_hidden_contradiction_never_gives_sat_through_the_pipe() {
    assert_decided(34, 1, &[3, 6, 9, 12, 13, 14, 15, 16], |script, _| piped(script));
}

/// A pipe that left every axiom whole would pass the test before, and not this one.
#[test]
fn the_twins_in_a_class_get_sat_through_the_pipe() {
    assert_decided(17, 0, &[5, 6, 8, 9, 12, 13, 14, 15, 16], |script, _| piped(script));
}
