//! Scripts on the lazy engine, with a recogniser that is wrong on purpose.

use super::{Notes, Source, load};
use crate::engine::{Engine, Outcome, Problem, Tuning, Worker};
use crate::locality::{Class, Report, Status, unconditional};
use crate::solver::{Program, Prover, Task};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

fn pose(script: &str) -> Arc<Problem> {
    let mut notes: Notes = Box::new(|_, _| {});
    let (stack, scope) = load(Source::Text(script.into()), false, &mut notes).unwrap();
    Arc::new(Problem::new(stack.terms(), scope).unwrap())
}

/// The classes whose shape the problem has, and whose side conditions were not proved.
fn failed_classes(problem: &Problem, z3: &Program) -> Vec<Class> {
    let (active, mut prover) = (vec![true; problem.extension.schemes.len()], Prover::new(&problem.terms, z3));
    let report = Report::new(&problem.terms, &problem.extension, active, Some(&mut prover)).unwrap();
    let failed = report.groups.iter().filter(|finding| finding.status != Status::Local && finding.class != Class::None);
    failed.map(|finding| finding.class).collect()
}

/// Whether the problem gets `sat` with a model that its classes claim to be total.
fn is_sat_with_whole_model(problem: &Arc<Problem>, z3: &Program) -> bool {
    let (mut worker, task) =
        (Worker::new(&problem.terms, z3, Engine::Lazy, Tuning::new(&[]), true), Arc::new(Task::default()));
    task.cancel_after(Duration::from_secs(1));
    matches!(worker.solve(problem, &task), Ok(Outcome::Sat(_))) && worker.sat().unwrap().model.open.is_empty()
}

#[test]
fn the_check_alone_stops_a_recogniser_without_side_conditions() {
    let z3 = Program::named(Path::new("z3")).unwrap();
    let folders =
        ["traps", "conditions"].map(|folder| Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases").join(folder));
    let paths = folders.iter().flat_map(|folder| std::fs::read_dir(folder).unwrap()).map(|entry| entry.unwrap().path());
    let mut overruled = Vec::new();
    for script in
        paths.map(|path| std::fs::read_to_string(path).unwrap()).filter(|script| script.contains(":status unsat"))
    {
        let problem = pose(&script);
        for class in failed_classes(&problem, &z3) {
            unconditional::CLASS.set(Some(class));
            assert!(!is_sat_with_whole_model(&problem, &z3), "{class:?}\n{script}");
            unconditional::CLASS.set(None);
            overruled.push(class);
        }
    }
    for class in [
        Class::Definition,
        Class::GuardedBounds,
        Class::Monotone,
        Class::StrictlyMonotone,
        Class::Lipschitz,
        Class::Injective,
        Class::InversePair,
        Class::Constructors,
        Class::Recursion,
    ] {
        assert!(overruled.contains(&class), "no trap fails a side condition of {class:?}");
    }
}
