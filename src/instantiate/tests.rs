//! The Psi-terms and the instances of small problems.

use super::{Eager, GroundTerms};
use crate::extension::tests::{extension, show};

const CLEARED: &str = "(forall ((s T) (i Int)) (and (= (get (clear s) i) 0) (not (has (clear s) i))))";
const STORED: &str = "(forall ((s T) (i Int)) (=> (has s i) (>= (get s i) 0)))";

#[test]
fn the_closure_adds_the_terms_that_instances_need() {
    for (formulas, expected) in [
        (&["(forall ((x Int)) (> (f x) x))", "(= (f a) (g b))"][..], &[][..]),
        // Down a chain, and both ways where no term is nested.
        (&["(forall ((x Int)) (= (f x) (g (* x x))))", "(= (f a) (g b))"], &["(g (* a a))"]),
        (&["(forall ((x Int)) (<= (f x) (+ (g x) x)))", "(= (f a) (g b))"], &["(f b)", "(g a)"]),
        (&["(forall ((x Int)) (= (g (f x)) x))", "(= (f a) b)"], &["(g (f a))"]),
        // The index set of an array property.
        (&["(forall ((x Int)) (=> (<= a x) (> (f x) 0)))", "(= (f b) 0)"], &["(f a)"]),
        (&["(! (forall ((x Int)) (> (f x) x)) :psi ((g x) -> (f x)))", "(= (g a) 0)"], &["(f a)"]),
        // A pattern's match gets the terms of its instance, and those get their closure.
        (&["(forall ((x Int)) (! (> (f x) x) :pattern ((wanted x))))", "(wanted a)"], &["(f a)"]),
        (&["(forall ((x Int)) (! (> (f x) x) :pattern ((wanted x))))", "(> a 0)"], &[]),
        (
            &["(forall ((x Int)) (! (= (f x) (g (* x x))) :pattern ((h x)) :pattern ((wanted x))))", "(wanted a)"],
            &["(f a)", "(g (* a a))"],
        ),
        // An index that is named for one observer is named for the other only if an element has two descriptions.
        (&[CLEARED, STORED, "(= (get t a) 0)"], &[]),
        (&[CLEARED, STORED, "(= (get t a) 0)", "(= t (clear t))"], &["(has t a)"]),
    ] {
        let (terms, extension) = extension(formulas);
        let ground = GroundTerms::new(&terms, &extension).unwrap();
        let mut made: Vec<String> = ground.made.keys().map(|&term| show(&terms, term)).collect();
        made.sort();
        assert_eq!(made, expected, "{formulas:?}");
    }
}

#[test]
fn a_rule_that_feeds_itself_is_an_error_unless_a_pattern_brings_it() {
    let (terms, by_rule) = extension(&["(! (forall ((x Int)) (> (f x) x)) :psi ((f x) -> (f (g x))))", "(= (f a) 0)"]);
    assert!(GroundTerms::new(&terms, &by_rule).is_err());
    let (terms, by_pattern) =
        extension(&["(forall ((x Int)) (! (= (f x) (g (h x))) :pattern ((g x))))", "(= (g a) 0)"]);
    let ground = GroundTerms::new(&terms, &by_pattern).unwrap();
    assert!(ground.made.keys().any(|&term| show(&terms, term) == "(f (h a))"));
}

#[test]
fn instances_are_counted_modulo_the_asserted_equations() {
    let monotone = "(forall ((x Int) (y Int)) (=> (<= x y) (<= (f x) (f y))))";
    let transitive = "(forall ((x U) (y U) (z U)) (=> (and (r x y) (r y z)) (r x z)))";
    for (formulas, expected) in [
        (&[monotone, "(< (f a) (f b) (f 0))"][..], 9),
        (&[monotone, "(< (f a) (f b) (f 0))", "(= a b)"], 4),
        (&[monotone, "(< (f a) (f b) (f 0))", "(or (= a b) (= a 0))"], 9),
        (&[transitive, "(r u (next u))"], 8),
        // No sort is empty.
        (&[transitive], 1),
    ] {
        let (terms, extension) = extension(formulas);
        let ground = GroundTerms::new(&terms, &extension).unwrap();
        assert_eq!(Eager::new(&terms, &extension, &ground).total(&extension.schemes), expected, "{formulas:?}");
    }
}
