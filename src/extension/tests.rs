//! What becomes of small sets of axioms: their triggers, their levels, and which of them follow a whole one.

use super::{Extension, Range, Role, Scheme};
use crate::script::{Notes, Source, load};
use crate::smtlib::{Printer, Style};
use crate::term::Terms;
use std::sync::Arc;

const DECLARATIONS: &str = "(declare-sort U 0)(declare-sort T 0)(declare-const a Int)(declare-const b Int)
    (declare-fun f (Int) Int)(declare-fun g (Int) Int)(declare-fun h (Int) Int)(declare-fun wanted (Int) Bool)
    (declare-const u U)(declare-fun next (U) U)(declare-fun key (U) Int)(declare-fun r (U U) Bool)
    (declare-const t T)(declare-fun get (T Int) Int)(declare-fun has (T Int) Bool)(declare-fun clear (T) T)";

/// The extension of these formulas, all marked.
pub fn extension(formulas: &[&str]) -> (Arc<Terms>, Extension) {
    let script = formulas.iter().fold(DECLARATIONS.to_owned(), |script, formula| format!("{script}(assert {formula})"));
    let mut notes: Notes = Box::new(|_, note| panic!("{note}"));
    let (stack, scope) = load(Source::Text(script.into()), true, &mut notes).unwrap();
    (Arc::clone(stack.terms()), Extension::new(stack.terms(), &scope.assertions))
}

/// The role, the symbols that the trigger matches, the ranges of the other variables, and a `!` for a doubt.
fn summary(terms: &Terms, scheme: &Scheme) -> String {
    let role = match scheme.axiom.role {
        Role::Plain => "plain",
        Role::Law { .. } => "law",
        Role::Invariant { .. } => "invariant",
        Role::Converse { .. } => "converse",
        Role::Extensionality => "extensionality",
        Role::Recursion { .. } => "recursion",
        Role::Cells { .. } => "cells",
    };
    let mut words = vec![role.to_owned()];
    words.extend(scheme.trigger.atoms.iter().map(|atom| atom.symbol.name(terms)));
    for &(var, range) in &scheme.trigger.ranged {
        let over = match range {
            Range::Terms => "terms",
            Range::Stable => "stable",
            Range::Values => "values",
        };
        words.push(format!("{}:{over}", terms.var_name(var)));
    }
    words.extend(scheme.trigger.leftover.iter().map(|&var| format!("{}:solver", terms.var_name(var))));
    if scheme.doubt.is_some() {
        words.push("!".to_owned());
    }
    words.join(" ")
}

/// A term as the user would write it.
pub fn show(terms: &Terms, term: crate::term::Term) -> String {
    Printer::with_style(terms, Style::Readable).term(term)
}

#[test]
fn each_shape_gets_its_trigger() {
    for (axiom, expected) in [
        ("(forall ((x Int)) (> (f x) x))", &["plain f"][..]),
        ("(forall ((x Int) (y Int)) (=> (<= x y) (<= (f x) (f y))))", &["plain f f"]),
        ("(forall ((x Int)) (= (f x) (g (+ x 1))))", &["plain f"]),
        ("(forall ((x Int)) (and (> (f x) x) (> (g x) x)))", &["plain f", "plain g"]),
        ("(forall ((x Int) (y Int)) (=> (< y x) (< y (f x))))", &["plain f y:solver"]),
        ("(forall ((x Int)) (= (g (f x)) x))", &["plain f g"]),
        ("(forall ((x Int)) (= (f (f x)) x))", &["plain f f !"]),
        ("(forall ((p Bool)) (> (f (ite p a b)) 0))", &["plain p:values"]),
        ("(forall ((x U) (y U)) (=> (r x y) (r y x)))", &["plain x:terms y:terms"]),
        ("(forall ((x U)) (or (= (next x) u) (< (key x) (key (next x)))))", &["plain x:stable"]),
        ("(forall ((s T) (i Int)) (= (get (clear s) i) 0))", &["law clear get"]),
        ("(forall ((x Int)) (= (f x) (ite (<= x 0) 0 (f (- x 2)))))", &["recursion f !"]),
        // A pattern takes nothing from the trigger.
        ("(forall ((x Int)) (! (> (f x) x) :pattern ((wanted x))))", &["plain f"]),
        ("(forall ((x U)) (! (r x x) :pattern ((key x))))", &["plain x:terms"]),
        ("(forall ((s T) (i Int)) (! (= (get (clear s) i) 0) :pattern ((has s i))))", &["law clear get"]),
    ] {
        let (terms, extension) = extension(&[axiom]);
        let found: Vec<String> = extension.schemes.iter().map(|scheme| summary(&terms, scheme)).collect();
        assert_eq!(found, expected, "{axiom}");
    }
}

const F_BY_G: &str = "(forall ((x Int)) (= (f x) (+ (g x) x)))";
const G_BY_H: &str = "(forall ((x Int)) (= (g x) (+ (h x) x)))";
const G_BOUNDED: &str = "(forall ((x Int)) (> (g x) x))";
const H_BOUNDED: &str = "(forall ((x Int)) (> (h x) x))";
const REFLEXIVE: &str = "(forall ((x U)) (r x x))";

#[test]
fn a_symbol_stands_above_those_that_its_axioms_use() {
    for (axioms, expected) in [
        (&[H_BOUNDED, F_BY_G, G_BY_H][..], &[1, 3, 2][..]),
        (&[F_BY_G, H_BOUNDED], &[1, 1]),
        (&[REFLEXIVE, G_BOUNDED], &[0, 1]),
        (&["(! (forall ((x Int)) (= (f x) (+ (g x) x))) :local (f g))", G_BOUNDED], &[1, 1]),
    ] {
        let (_, extension) = extension(axioms);
        let levels: Vec<usize> = extension.schemes.iter().map(|scheme| extension.level(scheme)).collect();
        assert_eq!(levels, expected, "{axioms:?}");
    }
}

#[test]
fn the_axioms_that_a_whole_one_reads_follow_it() {
    let in_fragment = ["(forall ((x Int)) (<= (g x) (* 2 (h x))))", "(forall ((x Int)) (<= (g x) 9))"];
    let on_all_elements = ["(forall ((s T) (i Int)) (not (has (clear s) i)))", "(forall ((s T)) (has s 0))"];
    // The first axiom is the whole one.
    for (axioms, expected) in [
        (&[F_BY_G, G_BY_H, H_BOUNDED][..], &[true, true, true][..]),
        (&[G_BY_H, F_BY_G, H_BOUNDED], &[true, false, true]),
        (&[G_BOUNDED, H_BOUNDED, REFLEXIVE], &[true, false, false]),
        (&["(forall ((x Int)) (= (f x) (h (* x x))))", in_fragment[0], in_fragment[1]], &[true, true, true]),
        (&["(forall ((x U)) (distinct (next x) x))", REFLEXIVE], &[true, true]),
        (&on_all_elements, &[true, true]),
    ] {
        let (terms, extension) = extension(axioms);
        let whole: Vec<bool> = (0..axioms.len()).map(|index| index == 0).collect();
        let exposure = extension.exposure(&terms, &whole, &vec![false; axioms.len()]);
        assert_eq!(Vec::from_iter(exposure.iter().map(Option::is_some)), expected, "{axioms:?}");
    }
}

#[test]
fn a_class_that_resizes_a_sort_follows_any_whole_axiom() {
    let (terms, extension) = extension(&[G_BOUNDED, REFLEXIVE]);
    assert_eq!(extension.exposure(&terms, &[true, false], &[false, true]), [Some(0), Some(0)]);
    assert_eq!(extension.exposure(&terms, &[false, false], &[false, true]), [None, None]);
}
