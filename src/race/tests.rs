//! Each table is one race: a time in milliseconds, an event, and the actions that follow.

use super::Action::*;
use super::Contestant::{Engine, Solver};
use super::Event::*;
use super::Referee;
use super::{Action, Cause, Conditions, Contestant, Event, Finish, History, RULES, Race, RunLimit};
use std::time::Duration;

fn millis(count: u64) -> Duration {
    Duration::from_millis(count)
}

/// `solve` on a script without marks, with one engine and a job for each side.
fn plain() -> Conditions {
    Conditions { jobs: 2, solver_enters: true, engines: vec![RULES.lazy], ..Conditions::default() }
}

fn stand_in() -> Conditions {
    Conditions { is_stand_in: true, ..plain() }
}

fn won_by(engine: usize) -> History {
    let mut history = History::default();
    history.end(Some(engine), None);
    history
}

/// Also checks that a tick which does something comes when the race asked for it, and no sooner.
#[track_caller]
fn play(conditions: Conditions, first: Action, table: &[(u64, Event, &[Action])]) -> Race {
    let (mut race, action) = Race::start(conditions);
    assert_eq!(action, first);
    for &(time, event, expected) in table {
        if event == Tick && !expected.is_empty() {
            assert_eq!(race.next_tick(), Some(millis(time)), "the tick at {time} ms");
        }
        assert_eq!(race.step(millis(time), event), expected, "{event:?} at {time} ms");
    }
    race
}

/// A race in which everybody has started by 100 ms.
fn under_way(conditions: Conditions) -> Race {
    let (mut race, _) = Race::start(conditions);
    race.step(millis(0), SolverCaughtUp);
    race.step(millis(100), Tick);
    race.step(millis(100), ScriptRead);
    race
}

/// When and how a race ends if nothing more happens.
fn left_alone(mut race: Race) -> Option<(u64, Finish)> {
    loop {
        let now = race.next_tick().filter(|&now| now < millis(100_000))?;
        if let Some(&Report(finish)) = race.step(now, Tick).last() {
            return Some((now.as_millis() as u64, finish));
        }
    }
}

#[test]
fn the_solvers_head_start_begins_once_it_has_caught_up() {
    for (has_marks, end) in [(false, 600), (true, 530)] {
        play(
            Conditions { has_marks, ..plain() },
            AskSolver,
            &[
                (400, Tick, &[]),
                (500, SolverCaughtUp, &[]),
                (end - 1, Tick, &[]),
                (end, Tick, &[ReadScript]),
                (700, ScriptRead, &[Start(0), Resume(Engine(0))]),
                (800, Decided(Engine(0)), &[Report(Finish::Won(Engine(0)))]),
            ],
        );
    }
}

#[test]
fn a_quick_verdict_starts_no_engine_and_a_quick_unknown_starts_them_at_once() {
    play(plain(), AskSolver, &[(0, SolverCaughtUp, &[]), (5, Decided(Solver), &[Report(Finish::Won(Solver))])]);
    play(plain(), AskSolver, &[(0, SolverCaughtUp, &[]), (5, SolverGaveUp, &[ReadScript])]);
}

#[test]
fn the_favourite_goes_first_and_has_no_handicap() {
    let conditions =
        Conditions { jobs: 1, engines: vec![RULES.small_model, RULES.second], history: won_by(1), ..plain() };
    play(
        conditions,
        AwaitSolver,
        &[(0, SolverCaughtUp, &[ReadScript]), (10, ScriptRead, &[Start(0), Start(1), Resume(Engine(1))])],
    );
    let start = [(0, SolverCaughtUp, &[ReadScript][..]), (10, ScriptRead, &[Start(0), Resume(Engine(0))])];
    for last in [(110, Tick), (20, EngineGaveUp(0, Cause::Reason))] {
        let table = [start[0], start[1], (last.0, last.1, &[AskSolver])];
        play(Conditions { history: won_by(0), ..plain() }, AwaitSolver, &table);
    }
}

#[test]
fn the_solver_does_not_wait_for_a_favourite_that_cannot_start() {
    let table = [(0, SolverCaughtUp, &[ReadScript][..]), (99, Tick, &[]), (100, Tick, &[AskSolver])];
    play(Conditions { history: won_by(0), ..plain() }, AwaitSolver, &table);
}

#[test]
fn either_side_can_run_alone() {
    let undecided = &[Report(Finish::Undecided)][..];
    let conditions = Conditions { engines: Vec::new(), history: won_by(0), ..plain() };
    play(conditions, AskSolver, &[(0, SolverCaughtUp, &[]), (500, Tick, &[]), (600, SolverGaveUp, undecided)]);
    play(
        Conditions { solver_enters: false, ..plain() },
        AwaitSolver,
        &[
            (0, SolverCaughtUp, &[ReadScript]),
            (1, ScriptRead, &[Start(0), Resume(Engine(0))]),
            (500, Tick, &[]),
            (600, EngineGaveUp(0, Cause::Reason), undecided),
        ],
    );
}

#[test]
fn the_solver_goes_on_when_the_engines_withdraw() {
    let start = (0, SolverCaughtUp, &[ReadScript][..]);
    let conditions = Conditions { history: won_by(0), ..plain() };
    play(conditions, AwaitSolver, &[start, (1, EnginesWithdrew, &[CancelEngines, AskSolver])]);
    let mut race = under_way(plain());
    assert_eq!(race.step(millis(200), EnginesWithdrew), [CancelEngines]);
    assert_eq!(left_alone(race), None);
}

/// The seconds that each contestant runs in the first 21, to the nearest.
fn seconds_of<const N: usize>(conditions: Conditions, contestants: [Contestant; N]) -> [u64; N] {
    let (jobs, mut running, mut used) = (conditions.jobs, vec![Solver], [0; N]);
    let (mut race, _) = Race::start(conditions);
    for (time, event) in [(0, SolverCaughtUp), (100, Tick), (100, ScriptRead)]
        .into_iter()
        .chain((120..21_000).step_by(20).map(|time| (time, Tick)))
    {
        for action in race.step(millis(time), event) {
            match action {
                Resume(contestant) => running.push(contestant),
                Pause(contestant) => running.retain(|&other| other != contestant),
                _ => {}
            }
            assert!(running.len() <= jobs);
        }
        (0..N).filter(|&at| running.contains(&contestants[at])).for_each(|at| used[at] += 20);
    }
    used.map(|time| (time + 500) / 1000)
}

#[test]
fn jobs_are_shared_by_weight() {
    for (jobs, has_marks, is_stand_in, expected) in [
        (1, false, false, [10, 10, 1]),
        (1, true, false, [6, 14, 1]),
        (1, true, true, [6, 14, 1]),
        (2, true, true, [21, 19, 2]),
        (3, true, false, [21, 21, 21]),
    ] {
        let conditions =
            Conditions { jobs, has_marks, is_stand_in, engines: vec![RULES.lazy, RULES.second], ..plain() };
        assert_eq!(seconds_of(conditions, [Solver, Engine(0), Engine(1)]), expected, "{jobs} {has_marks}");
    }
}

#[test]
fn the_engines_get_grace_after_the_solver_has_given_up() {
    let limit = Some(millis(60_000));
    for (conditions, end) in [
        (plain(), (11_050, Finish::Undecided)),
        (Conditions { timeout: limit, ..plain() }, (60_050, Finish::Timeout)),
        (Conditions { check_limit: Some(millis(3000)), ..plain() }, (3050, Finish::Undecided)),
        (stand_in(), (3050, Finish::Undecided)),
        (Conditions { has_marks: true, ..stand_in() }, (11_050, Finish::Undecided)),
    ] {
        let mut race = under_way(conditions.clone());
        race.step(millis(1000), SolverGaveUp);
        assert_eq!(left_alone(race), Some(end), "{conditions:?}");
    }
}

#[test]
fn the_solver_gets_grace_only_where_the_user_hears_a_reason() {
    let ends = Some((11_000, Finish::Undecided));
    for (conditions, cause, end) in [
        (plain(), Cause::Doubt, ends),
        (plain(), Cause::Reason, None),
        (Conditions { has_marks: true, ..plain() }, Cause::Reason, ends),
        (Conditions { has_marks: true, ..plain() }, Cause::Silent, None),
        (stand_in(), Cause::Doubt, None),
        (Conditions { timeout: Some(millis(60_000)), ..plain() }, Cause::Doubt, Some((60_000, Finish::Timeout))),
    ] {
        let mut race = under_way(conditions.clone());
        race.step(millis(1000), EngineGaveUp(0, cause));
        assert_eq!(left_alone(race), end, "{conditions:?} {cause:?}");
    }
}

#[test]
fn at_the_deadline_the_engines_have_a_last_call() {
    for (time, event, finish) in [
        (510, Decided(Engine(0)), Finish::Won(Engine(0))),
        (510, EngineGaveUp(0, Cause::Silent), Finish::Timeout),
        (550, Tick, Finish::Timeout),
    ] {
        let mut race = under_way(Conditions { timeout: Some(millis(500)), ..plain() });
        assert_eq!(race.step(millis(500), Tick), [CancelEngines]);
        assert_eq!(race.step(millis(time), event), [Report(finish)]);
    }
}

#[test]
fn the_deadline_holds_in_every_phase() {
    let (conditions, end) = (Conditions { timeout: Some(millis(500)), ..plain() }, &[Report(Finish::Timeout)][..]);
    play(conditions.clone(), AskSolver, &[(500, Tick, end)]);
    play(conditions, AskSolver, &[(0, SolverCaughtUp, &[]), (100, Tick, &[ReadScript]), (500, Tick, end)]);
}

#[test]
fn the_solvers_limit_is_kept_by_us_only_if_it_does_not_run() {
    let conditions = Conditions { check_limit: Some(millis(500)), ..plain() };
    assert_eq!(left_alone(under_way(conditions.clone())), None);
    let alone = under_way(Conditions { solver_enters: false, ..conditions });
    assert_eq!(left_alone(alone), Some((550, Finish::Timeout)));
}

/// How long a stand-in goes on after the solver has given up at this time.
fn grace(conditions: Conditions, time: u64) -> u64 {
    let (mut race, _) = Race::start(conditions);
    race.step(millis(0), SolverCaughtUp);
    if let [Report(_)] = race.step(millis(time), SolverGaveUp)[..] {
        return 0;
    }
    race.step(millis(time), ScriptRead);
    left_alone(race).unwrap().0 - time
}

#[test]
fn a_client_waits_for_a_quarter_of_its_limit_at_most() {
    let run = |whole, left| Conditions {
        run_limit: Some(RunLimit { whole: millis(whole), left: millis(left) }),
        ..stand_in()
    };
    let mut history = History::default();
    history.end(None, Some(millis(400)));
    for (conditions, time, expected) in [
        (run(2000, 2000), 10, 500),
        (run(60_000, 60_000), 10, 2050),
        (run(2000, 2000), 1800, 100),
        (run(2000, 60), 10, 0),
        (Conditions { has_marks: true, ..run(60_000, 60_000) }, 10, 15_000),
        (Conditions { has_marks: true, history, ..run(2000, 1500) }, 10, 100),
        (Conditions { check_limit: Some(millis(2000)), ..stand_in() }, 10, 500),
        (Conditions { check_limit: Some(millis(2000)), ..stand_in() }, 2000, 0),
    ] {
        assert_eq!(grace(conditions.clone(), time), expected, "{conditions:?}");
    }
}

#[test]
fn engines_that_keep_failing_on_the_same_axioms_are_not_waited_for() {
    let mut history = History::default();
    for (axioms, expected, winner) in [
        ([1, 10], 2050, None),
        ([1, 11], 550, None),
        ([1, 12], 175, None),
        ([1, 13], 0, None),
        ([1, 14], 175, None),
        ([1, 15], 0, None),
        ([2, 15], 2050, None),
        ([2, 16], 550, Some(0)),
        ([2, 17], 2050, None),
    ] {
        history.begin(axioms.to_vec());
        history.favourite = None;
        assert_eq!(grace(Conditions { history: history.clone(), ..stand_in() }, 10), expected, "{axioms:?}");
        history.end(winner, Some(millis(expected)));
    }
}

#[test]
fn an_engine_at_the_gate_keeps_the_job_and_an_outranked_one_waits() {
    let turns_of_second = |event: Event| {
        let mut race = under_way(Conditions { jobs: 1, engines: vec![RULES.lazy; 2], ..plain() });
        race.step(millis(100), event);
        let mut is_running = false;
        let mut runs_in = |slice: &u64| {
            for action in race.step(millis(100 + 20 * slice), Tick) {
                is_running = action == Resume(Engine(1)) || (is_running && action != Pause(Engine(1)));
            }
            is_running
        };
        (1..=60).filter(|slice| runs_in(slice)).count()
    };
    assert!(turns_of_second(AtGate(1)) > 50 && turns_of_second(Outranked(1)) < 6);
    assert!((15..25).contains(&turns_of_second(Tick)));
}
