"""`Solver` behaves as z3py's."""

import copy
import threading

import pytest
import z3
from z3 import Bool, Bools, ForAll, Implies, Not, Z3Exception, sat, unknown, unsat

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
    with pytest.raises(Z3Exception, match="missing"):
        either.plot(tmp_path / "missing" / "a.svg")
