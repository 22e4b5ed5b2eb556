//! Properties that are carried up a chain of updates, and traps for each condition of that.

use crate::common::*;

/// Enough levels for a property to be carried, and few enough for the lazy engine to find a model quickly.
const STEPS: usize = 5;
const SORTED: &str = "(forall ((i Int) (j Int)) (=> (<= 0 i j n) (<= (a0 i) (a0 j))))";

/// Insertions into `a0`. Each is at the right place if its constant `right` is true.
fn insertions(steps: usize) -> String {
    let step = |k: usize| {
        let (old, new) = (format!("a{}", k - 1), format!("a{k}"));
        format!(
            "(declare-fun {new} (Int) Int)(declare-const p{k} Int)(declare-const x{k} Int)(declare-const right{k} Bool)
            (assert (forall ((i Int)) (= ({new} i) (ite (< i p{k}) ({old} i) (ite (= i p{k}) x{k} ({old} (- i 1)))))))
            (assert (< 0 p{k} (+ n {k})))(assert (=> right{k} (<= ({old} (- p{k} 1)) x{k} ({old} p{k}))))\n"
        )
    };
    format!(
        "(set-option :produce-unsat-cores true)(declare-fun a0 (Int) Int)(declare-const n Int)(declare-const m Int)\n{}",
        String::from_iter((1..=steps).map(step))
    )
}

fn right_up_to(last: usize) -> String {
    String::from_iter((1..=last).map(|k| format!("(assert right{k})")))
}

/// That the array after so many steps descends somewhere up to `n + end`.
fn descent(steps: usize, end: usize) -> String {
    format!("(assert (<= 0 m (+ m 1) (+ n {end})))(assert (> (a{steps} m) (a{steps} (+ m 1))))")
}

/// The answers after `STEPS` insertions, and how many lemmas each search for them has proved. A trap that never reaches
/// that search shows nothing.
fn lazy(script: &str) -> (String, Vec<usize>) {
    let log = tempfile::NamedTempFile::new().unwrap();
    let args = ["--engine", "lazy", "--log", log.path().to_str().unwrap()];
    let answers = solve(&args, &format!("{}{script}", insertions(STEPS)));
    let log = std::fs::read_to_string(log.path()).unwrap();
    let count = |line: &str| line.split_once("inheritance proposes ")?.1.strip_suffix(" lemmas")?.parse().ok();
    (answers, log.lines().filter_map(count).collect())
}

#[test]
fn an_array_stays_sorted_through_many_insertions() {
    let script =
        [insertions(20), format!("(assert (! {SORTED} :named sorted))"), right_up_to(20), descent(20, 20)].concat();
    assert_eq!(solve(&["--engine", "lazy"], &format!("{script}(check-sat)(get-unsat-core)")), "unsat\n(sorted)");
}

#[test]
fn a_property_stops_at_a_step_that_breaks_it() {
    let script = format!("(assert {SORTED}){}{}(check-sat)", right_up_to(STEPS - 1), descent(STEPS, STEPS));
    assert_eq!(lazy(&script), ("sat".to_owned(), vec![STEPS - 1]));
}

#[test]
fn a_range_grows_only_as_far_as_was_proved() {
    let script = format!("(assert {SORTED}){}{}(check-sat)", right_up_to(STEPS), descent(STEPS, STEPS + 1));
    assert_eq!(lazy(&script), ("sat".to_owned(), vec![STEPS]));
}

#[test]
fn a_property_that_may_be_switched_off_is_not_carried() {
    let script =
        format!("(declare-const off Bool)(assert (or off {SORTED})){}{}", right_up_to(STEPS), descent(STEPS, STEPS));
    assert_eq!(lazy(&format!("{script}(check-sat)")), ("sat".to_owned(), vec![0]));
}

#[test]
fn a_lemma_ends_with_the_assertions_that_it_came_from() {
    let script = format!("(assert {SORTED}){}{}", right_up_to(STEPS - 1), descent(STEPS, STEPS));
    let (answers, lemmas) = lazy(&format!("{script}(push 1)(assert right{STEPS})(check-sat)(pop 1)(check-sat)"));
    assert_eq!((&*answers, lemmas.first()), ("unsat\nsat", Some(&STEPS)));
}
