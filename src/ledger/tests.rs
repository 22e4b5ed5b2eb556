use super::Check::{Proved, Refuted, Unfinished};
use super::Evidence::{Checked, Marked, Recognised};
use super::Support::{Class, Mark, Solver, Vacuous};
use super::{Check, Entry, Evidence, Ledger, Stop, Support};

const NOTHING: Support = Support::None(Stop::Unclassified { line: 0 });
const UNSUPPORTED: Result<Evidence, Stop> = Err(Stop::Unclassified { line: 0 });

/// One assertion for each axiom, at the lines 1, 2, ..., and then one without axioms.
fn ledger(supports: &[Support]) -> Ledger {
    let entry = |(assertion, support): (usize, &Support)| Entry {
        assertion,
        line: assertion as u32 + 1,
        support: support.clone(),
        is_culprit: false,
    };
    let axioms = supports.iter().enumerate().map(entry).collect();
    Ledger { axioms, checks: vec![Unfinished; supports.len() + 1], ..Ledger::default() }
}

fn after(mut ledger: Ledger, checks: [Check; 3]) -> Ledger {
    for (assertion, check) in checks.into_iter().enumerate() {
        ledger.record(assertion, check);
    }
    ledger
}

#[test]
fn without_a_check_the_weakest_support_decides() {
    let only_marked = |line| Err(Stop::OnlyMarked { line });
    for (supports, lenient, strict) in [
        ([Class, Class], Ok(Recognised), Ok(Recognised)),
        ([Class, Mark], Ok(Marked), only_marked(2)),
        ([Mark, NOTHING], UNSUPPORTED, only_marked(1)),
        ([Class, NOTHING], UNSUPPORTED, UNSUPPORTED),
        ([Vacuous, Vacuous], Ok(Recognised), Ok(Recognised)),
        ([Solver, Vacuous], Ok(Checked), Ok(Checked)),
        ([Solver, Class], Ok(Recognised), Ok(Recognised)),
        ([Solver, Mark], Ok(Marked), only_marked(2)),
        ([Solver, NOTHING], UNSUPPORTED, UNSUPPORTED),
    ] {
        let ledger = ledger(&supports);
        assert_eq!((ledger.verdict(false), ledger.verdict(true)), (lenient, strict), "{supports:?}");
    }
}

#[test]
fn a_refutation_beats_every_support_and_every_later_proof() {
    for support in [Vacuous, Solver, Class, Mark, NOTHING] {
        for (assertion, line) in [(0, Some(1)), (1, None)] {
            let mut ledger = ledger(std::slice::from_ref(&support));
            ledger.record(assertion, Refuted);
            ledger.record(assertion, Proved);
            ledger.record_total();
            for ledger in [ledger.without_proofs(), ledger] {
                assert_eq!(ledger.verdict(false), Err(Stop::Refuted { line }), "{support:?}");
            }
        }
    }
}

#[test]
fn what_a_second_check_cannot_finish_falls_back_to_its_support_and_not_to_the_first() {
    for (supports, checks, expected) in [
        ([NOTHING, NOTHING], [Proved, Proved, Proved], Ok(Checked)),
        ([NOTHING, Class], [Unfinished, Proved, Proved], UNSUPPORTED),
        ([NOTHING, Class], [Proved, Unfinished, Proved], UNSUPPORTED),
        ([Mark, Class], [Proved, Unfinished, Proved], Ok(Marked)),
        ([Mark, Class], [Unfinished, Proved, Proved], Ok(Marked)),
        ([Solver, Class], [Unfinished, Proved, Proved], Ok(Recognised)),
        ([Class, Class], [Proved, Proved, Unfinished], Ok(Recognised)),
        ([Class, Class], [Unfinished, Refuted, Proved], Err(Stop::Refuted { line: Some(2) })),
    ] {
        let mut first = ledger(&supports);
        first.record_total();
        assert_eq!(first.verdict(true), Ok(Checked));
        assert_eq!(after(first.without_proofs(), checks).verdict(false), expected, "{supports:?} {checks:?}");
    }
}

#[test]
fn a_proof_about_a_model_that_is_not_total_excuses_no_axiom() {
    let checks = [Proved, Unfinished, Proved];
    assert_eq!(after(ledger(&[NOTHING, Class]), checks).verdict(false), UNSUPPORTED);
    assert_eq!(after(ledger(&[Mark, Class]), checks).verdict(false), Ok(Marked));
}

#[test]
fn distrust_leaves_only_proofs_and_the_solver_and_a_bar_leaves_nothing() {
    for (supports, checks, expected) in [
        ([Class, Mark], [Unfinished; 3], Err(Stop::Failed)),
        ([Class, Solver], [Unfinished; 3], Err(Stop::Failed)),
        ([Solver, Solver], [Unfinished; 3], Ok(Checked)),
        ([Class, Mark], [Proved; 3], Ok(Checked)),
    ] {
        let mut ledger = after(ledger(&supports), checks);
        ledger.distrust(Stop::Failed);
        assert_eq!(ledger.verdict(false), expected, "{supports:?} {checks:?}");
        ledger.bar(Stop::Exhausted);
        assert_eq!(ledger.verdict(false), Err(Stop::Exhausted));
    }
}

#[test]
fn the_axiom_at_fault_is_named_before_those_that_share_its_level() {
    let mut ledger = ledger(&[NOTHING, Support::None(Stop::Unclassified { line: 2 })]);
    ledger.axioms[1].is_culprit = true;
    assert_eq!(ledger.verdict(false), Err(Stop::Unclassified { line: 2 }));
}
