#!/usr/bin/env python3
"""Times a check that z3 decides at once, through `z3.Solver` and through `lte_prep.Solver`."""

import statistics
import time

import z3

import lte_prep

RUNS = 50


def problem(facts: int) -> list[z3.BoolRef]:
    x, y = z3.Ints("x y")
    f = z3.Function("f", z3.IntSort(), z3.IntSort())
    ground = [z3.Or(z3.Bool(f"p{n}"), z3.Bool(f"p{n + 1}")) for n in range(facts)]
    return [z3.ForAll([x, y], z3.Implies(x <= y, f(x) <= f(y))), f(2) < f(1), *ground]


def milliseconds(solver: z3.Solver, formulas: list[z3.BoolRef]) -> float:
    solver.add(formulas)
    start = time.perf_counter()
    assert solver.check() == z3.unsat
    return 1000 * (time.perf_counter() - start)


def main() -> None:
    for facts in (0, 1000):
        formulas = problem(facts)
        times = [(milliseconds(z3.Solver(), formulas), milliseconds(lte_prep.Solver(), formulas)) for _ in range(RUNS)]
        theirs, ours = (statistics.median(side) for side in zip(*times, strict=True))
        print(f"{len(formulas)} assertions: z3 {theirs:.1f} ms; lte_prep {ours:.1f} ms; {ours - theirs:.1f} ms more")


if __name__ == "__main__":
    main()
