"""`Solver` behaves as z3py's."""

import copy
import os
import re
import subprocess
import sys
import threading
from pathlib import Path

import pytest
import z3
from z3 import Bool, Bools, ForAll, Implies, Not, Z3Exception, sat, unknown, unsat

import lte_prep
from lte_prep import Solver, local
from problems import PROBLEMS, STRICT, cost, hi, i, j, lo, strict


def endless():
    """Neither z3 nor lte-prep decides it."""
    return [STRICT, ForAll(i, cost(cost(i) * cost(i)) > cost(i * i * i) + 1)]


@pytest.mark.parametrize("problem", PROBLEMS)
def test_valid_claims_and_counterexamples(problem):
    solver = Solver()
    solver.set(timeout=60_000)
    with solver:
        solver.add(problem(0))
        assert solver.check() == unsat
        assert solver.evidence() == "none"
    solver.add(problem(1))
    assert solver.check() == sat
    assert solver.evidence() in ("checked", "recognised")
    model = solver.model()
    assert isinstance(model, z3.ModelRef)
    ground = [formula for formula in problem(1) if "forall" not in formula.sexpr()]
    assert ground and all(z3.is_true(model.eval(formula, model_completion=True)) for formula in ground)


def test_a_problem_without_quantifiers_stays_in_this_process(monkeypatch):
    monkeypatch.setenv("LTE_PREP_OPTIONS", "--no-such-option")
    solver = Solver()
    with solver:
        solver.add(STRICT)
    solver.add(lo > 3, lo < 5)
    assert solver.check() == sat
    assert type(solver.model()) is z3.ModelRef and solver.model()[lo] == 4
    assert solver.evidence() == "checked"


def test_scopes(solver):
    solver.add(STRICT, lo < hi)
    solver.push()
    solver.add(cost(hi) < cost(lo))
    solver.push()
    assert solver.check() == unsat
    with pytest.raises(Z3Exception, match="model is not available"):
        solver.model()
    solver.pop(2)
    assert solver.check() == sat
    solver.reset()
    solver.add(STRICT, hi < lo)
    assert solver.check() == sat


def test_assumptions_and_trackers_make_the_core(either):
    p, idle = Bools("p idle")
    either.assert_and_track(STRICT, "strict")
    either.assert_and_track(lo > 100, idle)
    either.add(Implies(p, lo < hi))
    assert either.check([p, cost(hi) < cost(lo)]) == unsat
    assert set(either.unsat_core()) == {Bool("strict"), p, cost(hi) < cost(lo)}
    assert either.check(p) == sat
    assert all(z3.is_true(either.model()[literal]) for literal in (p, idle, Bool("strict")))
    assert len(either.unsat_core()) == 0


def test_a_popped_tracker_is_no_longer_assumed(solver):
    solver.add(STRICT)
    with solver:
        solver.assert_and_track(lo > 0, "p")
    assert solver.check(Not(Bool("p"))) == sat


def test_an_axiom_may_be_an_assumption():
    solver = Solver()
    solver.add(strict(1)[1:])
    assert solver.check(STRICT) == sat


def test_a_copy_keeps_the_trackers():
    solver = Solver()
    solver.assert_and_track(STRICT, "strict")
    solver.add(cost(0) == 0)
    twin = copy.copy(solver)
    assert twin.check() == sat
    assert z3.is_true(twin.model()[Bool("strict")])


class Idle(z3.UserPropagateBase):
    def push(self):
        pass

    def pop(self, count):
        pass

    def fresh(self, ctx):
        return Idle(None, ctx)


def test_what_z3_assumes_beyond_the_assertions_is_left_to_z3(monkeypatch):
    monkeypatch.setenv("LTE_PREP_OPTIONS", "--no-such-option")
    named, propagated, other_division = Solver(), Solver(), Solver()
    named.from_string("(set-option :produce-unsat-cores true)(declare-const a Int)(assert (! (> a 0) :named n))")
    propagator = Idle(propagated)
    other_division.set("hi_div0", False)
    for solver in (named, propagator.solver, other_division):
        solver.set(timeout=400)
        solver.add(strict(1))
        assert solver.check() == unknown


def test_an_operator_that_lte_prep_cannot_be_given_is_left_to_z3():
    solver = Solver()
    solver.set(timeout=500)
    solver.add(*strict(1), z3.PartialOrder(z3.IntSort(), 0)(lo, hi))
    assert solver.check() == unknown
    with pytest.raises(Z3Exception, match="cannot be given `partial-order`"):
        solver.explain()


@pytest.mark.parametrize("is_incremental", [False, True])
def test_timeout(is_incremental):
    solver = Solver()
    if is_incremental:
        solver.push()
    solver.set(timeout=500)
    solver.add(endless())
    assert solver.check() == unknown
    assert solver.reason_unknown() == "timeout"


def test_interrupt_from_another_thread():
    solver = Solver()
    solver.add(endless())
    threading.Timer(0.5, solver.interrupt).start()
    assert solver.check() == unknown
    assert solver.reason_unknown() == "interrupted"


def test_lte_prep_goes_on_after_z3_has_given_up(monkeypatch):
    monkeypatch.setattr("lte_prep._race.GRACE", 60)
    solver = Solver()
    solver.set("smt.mbqi", False)
    solver.add(strict(1))
    assert solver.check() == sat


@pytest.mark.parametrize(
    ("variable", "value", "message"),
    [("LTE_PREP_OPTIONS", "--engine fast", "invalid value 'fast'"), ("LTE_PREP_Z3", "/no/z3", "`/no/z3` is not found")],
)
def test_an_error_of_lte_prep_is_a_z3_exception(monkeypatch, variable, value, message):
    monkeypatch.setenv(variable, value)
    solver = Solver()
    solver.add(strict(1))
    with pytest.raises(Z3Exception, match=message):
        solver.check()
    monkeypatch.delenv(variable)
    assert solver.check() == sat


def test_a_mark_reaches_lte_prep(solver):
    axiom = ForAll([i, j], Implies(i <= j, cost(i) <= cost(j)), patterns=[z3.MultiPattern(cost(i), cost(j))])
    assert local(axiom).body().eq(axiom.body()) and local(axiom).num_patterns() == 1
    solver.add(axiom)
    assert "unmarked" in solver.explain()
    solver.reset()
    solver.local(axiom)
    assert ", marked" in solver.explain()
    assert solver.check(cost(lo) < cost(hi)) == sat
    with pytest.raises(Z3Exception, match="only a ForAll"):
        local(lo < hi)


def test_explain_uses_the_users_names_and_counts_assertions_as_lines():
    solver = Solver()
    solver.add(cost(lo) < 3, STRICT)
    text = solver.explain()
    assert "line 2" in text and "(cost i)" in text and "monotone" in text.lower()


def test_plot_draws_the_values_of_the_model(either, tmp_path):
    with pytest.raises(Z3Exception, match="model is not available"):
        either.plot(tmp_path / "none.svg")
    either.add(ForAll([i, j], Implies(i <= j, cost(i) <= cost(j))), lo > 4321, cost(lo) > 8765)
    assert either.check() == sat
    either.plot(tmp_path / "-a b.svg")
    picture = (tmp_path / "-a b.svg").read_text()
    assert "cost" in picture and str(either.model()[lo]) in picture and str(either.model().eval(cost(lo))) in picture
    assert either.plot()._repr_svg_() == picture
    with pytest.raises(Z3Exception, match="missing"):
        either.plot(tmp_path / "missing" / "a.svg")


def without_mbqi(*formulas):
    solver = Solver()
    solver.set(auto_config=False, mbqi=False)
    solver.add(*formulas)
    return solver


def test_the_version_is_the_crates():
    assert f'\nversion = "{lte_prep.__version__}"\n' in (Path(__file__).parents[2] / "Cargo.toml").read_text()


@pytest.mark.parametrize("name", ["smt.array.extensional", "array.weak", "arith.ignore_int"])
def test_a_parameter_that_changes_the_meaning_is_named_in_the_reason(name):
    solver = without_mbqi(*strict(1))
    solver.set(name, "extensional" not in name)
    assert solver.check() == unknown
    assert f"{name} leaves the check to z3 alone" in solver.reason_unknown()


def test_a_global_parameter_counts_too():
    z3.set_param("smt.array.weak", True)
    try:
        assert without_mbqi(*strict(1)).check() == unknown
    finally:
        z3.set_param("smt.array.weak", False)


def test_the_reason_names_the_users_lines_and_symbols():
    solver = without_mbqi(lo == 2, ForAll(i, cost(i + 1) > cost(i) * cost(i), patterns=[cost(i + 1)]))
    solver.set(rlimit=50_000)
    assert solver.check() == unknown
    assert re.search(r"; lte-prep: .*the axiom at line 2 .*\(cost ", solver.reason_unknown())
    assert solver.reason_unknown() in {z3.Solver.reason_unknown(solver)}


def test_failures_on_the_same_axiom_shorten_the_wait(monkeypatch):
    waits = []
    monkeypatch.setattr("lte_prep._race.Race._wait_for", lambda race, engines, seconds: waits.append(seconds))
    monkeypatch.setattr("lte_prep._race.CHEAP_FAILURE", -1)
    axiom = ForAll(i, cost(i) > i + 4321)
    assert all(without_mbqi(axiom, cost(lo) > 0).check() == unknown for _ in range(8))
    assert waits[:3] == [2, 0.5, 0.125] and [wait for wait in waits[3:] if wait] == [0.125]


def test_under_a_resource_limit_the_counts_are_z3s():
    def run(make):
        solver = make(ctx=z3.Context())
        solver.set(rlimit=100_000)
        solver.from_string(without_mbqi(*strict(1)).sexpr())
        return solver.check(), solver.statistics().get_key_value("rlimit count")

    (theirs, their_count), (ours, our_count) = run(z3.Solver), run(Solver)
    assert (theirs, ours) == (unknown, sat) and our_count == their_count


def test_a_deterministic_solver_needs_no_limit(monkeypatch):
    monkeypatch.setenv("LTE_PREP_OPTIONS", "--deterministic")
    models = set()
    for _ in range(2):
        solver = Solver()
        solver.add(strict(1))
        assert solver.check() == sat
        models.add(solver.model().sexpr())
    assert len(models) == 1


def test_an_interrupt_of_the_context_while_the_script_is_written(monkeypatch):
    write = lte_prep._race.Script

    def interrupted(problem):
        problem.ctx.interrupt()
        return write(problem)

    monkeypatch.setattr("lte_prep._race.Script", interrupted)
    solver = Solver()
    solver.add(endless())
    assert (solver.check(), solver.reason_unknown()) == (unknown, "interrupted")
    assert z3.simplify(lo + 0).eq(lo)


def test_solutions_and_consequences_go_through_lte_prep():
    solver, p = Solver(), Bool("p")
    solver.add(STRICT, 0 <= lo, lo < 3, cost(lo) == 0, Implies(p, cost(1) < 0))
    assert sorted(value.as_long() for value in solver.solutions(lo)) == [0, 1, 2]
    assert solver.consequences([], [lo, p]) == (sat, [])
    result, found = solver.consequences([p], [lo, hi])
    assert (result, [str(formula) for formula in found]) == (sat, ["Implies(p, lo == 2)"])


def test_one_process_serves_a_solvers_checks_and_gets_no_unchanged_problem(monkeypatch, tmp_path):
    wrapper = tmp_path / "logging-z3"
    wrapper.write_text(f'#!/bin/sh\ntee "{tmp_path}/$PPID.$$.log" | z3 "$@"\n')
    wrapper.chmod(0o755)
    monkeypatch.setenv("LTE_PREP_Z3", str(wrapper))
    solver = Solver()
    solver.add(STRICT)
    for bound in range(3):
        assert solver.check(cost(lo) == bound) == sat
        assert solver.model().eval(cost(lo)) == bound
    logs = list(tmp_path.glob("*.log"))
    assert len({log.name.partition(".")[0] for log in logs}) == 1
    assert not any("(reset)(set-option :rlimit" in log.read_text() for log in logs)


def test_a_quantifier_is_found_beside_false_and_after_a_pop():
    solver = without_mbqi(lo < hi)
    with solver:
        solver.add(hi > 0)
        assert solver.check() == sat
    solver.add(STRICT)
    with solver:
        solver.add(False)
        assert solver.check() == unsat
    assert solver.check(cost(lo) == 0) == sat


@pytest.mark.parametrize(
    ("switch", "use", "output"),
    [
        (
            "z3.Solver = lte_prep.Solver",
            "s = z3.Solver(); s.add(strict(1)); print(s.check(), copy.copy(s).check())",
            "sat sat",
        ),
        (
            "lte_prep.install(); lte_prep.install()",
            """for s in (Solver(), SolverFor("UFLIA")): s.add(strict(1)); print(s.check(), isinstance(s, Solver))
prove(Not(And(strict(1))))""",
            "sat True\nsat True\ncounterexample\n",
        ),
    ],
)
def test_a_library_can_be_switched(switch, use, output):
    program = f"import copy, z3, lte_prep\nfrom z3 import *\nfrom problems import strict\n{switch}\n{use}"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    printed = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True, timeout=120)
    assert printed.startswith(output)


def test_a_global_resource_limit_holds_after_an_earlier_check():
    solver = Solver()
    solver.add(endless())
    assert solver.check(False) == unsat
    z3.set_param("rlimit", 20_000)
    try:
        assert solver.check() == unknown
    finally:
        z3.set_param("rlimit", 0)
    assert solver.check(cost(1) < cost(0)) == unsat


def test_without_mbqi_a_contradictory_library_proves_no_goal():
    library = [ForAll(i, claim, patterns=[cost(i)]) for claim in (cost(i) >= 0, cost(i) < i)]
    solver = without_mbqi(*library, lo > 0)
    assert solver.check() == unknown
    assert "contradicts itself" in solver.reason_unknown()
