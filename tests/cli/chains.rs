//! Properties that are carried up a chain of updates, and traps for each condition of that.

use crate::common::*;

const STEPS: usize = 12;
const SORTED: &str = "(forall ((i Int) (j Int)) (=> (<= 0 i j n) (<= (a0 i) (a0 j))))";

/// Insertions into `a0`. Each is at the right place if its constant `right` is true.
fn insertions() -> String {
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
        String::from_iter((1..=STEPS).map(step))
    )
}

fn all_right_but(wrong: usize) -> String {
    String::from_iter((1..=STEPS).filter(|&k| k != wrong).map(|k| format!("(assert right{k})")))
}

/// That the last array descends somewhere up to `n + end`.
fn descent(end: usize) -> String {
    format!("(assert (<= 0 m (+ m 1) (+ n {end})))(assert (> (a{STEPS} m) (a{STEPS} (+ m 1))))")
}

fn lazy(script: &str) -> String {
    solve(&["--engine", "lazy"], &format!("{}{script}", insertions()))
}

#[test]
fn an_array_stays_sorted_through_many_insertions() {
    let script = format!("(assert (! {SORTED} :named sorted)){}{}(check-sat)", all_right_but(0), descent(STEPS));
    assert_eq!(lazy(&format!("{script}(get-unsat-core)")), "unsat\n(sorted)");
}

#[test]
fn a_property_stops_at_a_step_that_breaks_it() {
    assert_eq!(lazy(&format!("(assert {SORTED}){}{}(check-sat)", all_right_but(STEPS), descent(STEPS))), "sat");
}

#[test]
fn a_range_grows_only_as_far_as_was_proved() {
    assert_eq!(lazy(&format!("(assert {SORTED}){}{}(check-sat)", all_right_but(0), descent(STEPS + 1))), "sat");
}

#[test]
fn a_property_that_may_be_switched_off_is_not_carried() {
    let script = format!("(declare-const off Bool)(assert (or off {SORTED})){}{}", all_right_but(0), descent(STEPS));
    assert_eq!(lazy(&format!("{script}(check-sat)")), "sat");
}

#[test]
fn a_lemma_ends_with_the_assertions_that_it_came_from() {
    let script = format!("(assert {SORTED}){}{}", all_right_but(STEPS), descent(STEPS));
    assert_eq!(lazy(&format!("{script}(push 1)(assert right{STEPS})(check-sat)(pop 1)(check-sat)")), "unsat\nsat");
}
