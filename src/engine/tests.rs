//! The lazy engine by itself, with no race and no gate.

use super::{Engine, Evidence, Outcome, Problem, Stop, Tuning, Worker};
use crate::script::{Notes, Source, load};
use crate::solver::{Program, Task, Work};
use std::path::Path;
use std::sync::Arc;

const DECLARED: &str = "(declare-fun f (Int) Int)(declare-sort U 0)(declare-fun g (U) U)(declare-const u U)";
const CHECKED: Outcome = Outcome::Sat(Evidence::Checked);

/// The outcome, the technique to which it is owed, and the work.
fn solve(assertions: &str, budget: Option<Work>) -> (Outcome, Option<&'static str>, Work) {
    let script = Source::Text(format!("{DECLARED}{assertions}").into());
    let mut notes: Notes = Box::new(|_, _| {});
    let (stack, scope) = load(script, false, &mut notes).unwrap();
    let (z3, task) = (Program::named(Path::new("z3")).unwrap(), Arc::new(Task::with_budget(budget)));
    let mut worker = Worker::new(stack.terms(), &z3, Engine::Lazy, Tuning::new(&[]), false);
    let outcome = worker.solve(&Arc::new(Problem::new(stack.terms(), scope).unwrap()), &task);
    (outcome.unwrap_or(Outcome::Unknown(Stop::OutOfWork)), worker.stats().by, task.work())
}

#[test]
fn each_technique_wins_its_kind_of_problem_with_the_same_work_each_time() {
    let sum = "(define-fun-rec sum ((n Int)) Int (ite (<= n 0) 0 (+ n (sum (- n 1)))))";
    for (by, outcome, assertions) in [
        ("matching", Outcome::Unsat, "(assert (forall ((x Int)) (> (f x) 0)))(assert (< (f 1) 0))"),
        ("presolver", Outcome::Unsat, "(assert (forall ((x U)) (= (g x) x)))(assert (distinct (g (g u)) u))"),
        ("refinement", Outcome::Unsat, "(assert (forall ((x Int)) (=> (> x 7) (< x (f x) (+ x 1)))))"),
        ("templates", CHECKED, "(assert (forall ((x Int)) (= (f (+ x 1)) (+ (f x) x x 1))))(assert (= (f 1) 3))"),
        ("universes", CHECKED, "(assert (forall ((x U)) (exists ((y U)) (and (= (g y) x) (distinct x y (g x))))))"),
        ("unfolding", CHECKED, &format!("{sum}(assert (= (sum (f 0)) 15))")),
    ] {
        let first = solve(assertions, None);
        assert_eq!((&first.0, first.1), (&outcome, Some(by)), "{assertions}");
        assert_eq!(solve(assertions, None), first, "{assertions}");
        assert_eq!(solve(assertions, Some(1000)).0, Outcome::Unknown(Stop::OutOfWork), "{assertions}");
    }
}

/// The mark is false, as `f(0)`, `f(1)`, ... cannot fall for ever, and each refinement gets one step further.
#[test]
fn what_stands_beside_a_false_mark_does_not_keep_it_from_being_refuted() {
    let false_mark =
        "(assert (! (forall ((x Int)) (=> (>= x 0) (<= 0 (f (+ x 1)) (- (f x) 1)))) :local true))(assert (= (f 0) 3))";
    let axiom = |n| format!("(declare-fun p{n} (Int) Int)(assert (! (forall ((x Int)) (> (p{n} x) 0)) :local true))");
    let term = |n| format!("(declare-const c{n} Int)(assert (> (p0 c{n}) {n}))");
    for (axioms, terms) in [(1, 0), (300, 0), (1, 500)] {
        let beside = String::from_iter((0..axioms).map(axiom).chain((0..terms).map(term)));
        assert_eq!(solve(&format!("{beside}{false_mark}"), None).0, Outcome::Unsat, "{axioms} axioms, {terms} terms");
    }
}
