#!/usr/bin/env python3
"""Times checks under one axiom, through `z3.Solver` and through `lte_prep.Solver`."""

import time
from collections.abc import Callable

import z3

import lte_prep

f = z3.Function("f", z3.RealSort(), z3.RealSort())
x, y, a, b = z3.Reals("x y a b")


def each(make: Callable[[], z3.Solver], goals: list[z3.BoolRef], expected: z3.CheckSatResult) -> float:
    """The wall time of a round of `push`, `add`, `check` and `pop`, in milliseconds."""
    solver = make()
    solver.add(z3.ForAll([x, y], z3.Implies(x < y, f(x) < f(y))))
    start = time.perf_counter()
    for goal in goals:
        with solver:
            solver.add(goal)
            assert solver.check() == expected
    return 1000 * (time.perf_counter() - start) / len(goals)


def main() -> None:
    easy = [z3.And(a < b - n, f(a) >= f(b)) for n in range(10_000)]
    theirs, ours = (min(each(make, easy, z3.unsat) for _ in range(2)) for make in (z3.Solver, lte_prep.Solver))
    print(f"a check that z3 decides: z3 {theirs:.3f} ms; lte_prep {ours:.3f} ms; {ours / theirs:.2f}")
    hard = [z3.And(f(a) == n, f(b) == n + 3) for n in range(40)]
    print(f"a check that an engine decides: {each(lte_prep.Solver, hard, z3.sat):.0f} ms")


if __name__ == "__main__":
    main()
