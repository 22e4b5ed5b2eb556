"""z3py itself, as far as a user or `install` may have put something in its place."""

import functools

import z3

#: z3's own class, whatever `z3.Solver` is by now.
Z3Solver = z3.z3.Solver


def _count_interrupts() -> None:
    """z3 forgets `Context.interrupt` unless it is in a check of its own, and has no way to ask for one."""
    interrupt = z3.Context.interrupt

    @functools.wraps(interrupt)
    def counted(ctx: z3.Context) -> None:
        ctx.lte_interrupts += 1
        interrupt(ctx)

    z3.Context.lte_interrupts = 0
    z3.Context.interrupt = counted


_count_interrupts()


def forget_interrupt(ctx: z3.Context) -> None:
    """One that came outside z3's checks would make `push` and `simplify` fail, until the next check."""
    z3.SimpleSolver(ctx).check()


def work_count(solver: z3.Solver) -> int:
    """What z3 has counted against `rlimit` in the solver's context."""
    statistics = Z3Solver.statistics(solver)
    return int(statistics.get_key_value("rlimit count")) if "rlimit count" in statistics.keys() else 0  # noqa: SIM118
