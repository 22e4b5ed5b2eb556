"""`candidate()`, and `--fail-fast`."""

import z3
from z3 import And, Array, ForAll, Function, Implies, Ints, IntSort, unknown, unsat

from lte_prep import Solver

i, n = Ints("i n")
a = Array("a", IntSort(), IntSort())
f, g = (Function(name, IntSort(), IntSort()) for name in "fg")


def solver_with(claim):
    """No engine has a model of the first axiom."""
    solver = Solver()
    solver.add(ForAll(i, f(i * i * i) > g(i * i)), ForAll(i, g(f(i)) == i))
    solver.add(n == 2, ForAll(i, Implies(And(0 <= i, i < n), And(0 <= a[i], a[i] <= 1))), z3.Not(claim))
    return solver


def test_a_false_goal_has_a_candidate(monkeypatch):
    monkeypatch.setenv("LTE_PREP_OPTIONS", "--fail-fast")
    solver = solver_with(a[0] <= a[1])
    assert solver.candidate() is None
    assert solver.check() == unknown
    assert "candidate" in solver.reason_unknown()
    values = solver.candidate()
    assert [values.eval(term).as_long() for term in (n, a[0], a[1])] == [2, 1, 0]
    assert solver.candidate() is values and solver.evidence() == "none"


def test_a_candidate_outlasts_a_limit_and_a_proof_has_none():
    solver = solver_with(a[0] <= a[1])
    solver.set(rlimit=1000)
    assert solver.check() == unknown
    assert solver.candidate().eval(a[0]).as_long() == 1
    solver = solver_with(a[0] <= 1)
    assert solver.check() == unsat and solver.candidate() is None
