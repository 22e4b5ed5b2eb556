"""Puts lte-prep behind every solver that z3py makes."""

import z3

from ._native import Z3Solver
from ._solver import Solver

_make_for_logic = z3.Z3_mk_solver_for_logic


def install() -> None:
    """From now on `z3.Solver()` is an `lte_prep.Solver`, and so are the solvers of `SolverFor`, `solve` and `prove`.

    That holds for names that were imported from z3 earlier, too. A second call changes nothing.
    """
    Z3Solver.__new__ = staticmethod(_new_solver)
    z3.Solver = Solver
    z3.z3.Z3_mk_solver_for_logic = _make_plain_for_logic


def _new_solver(cls: type, *_args: object, **_keys: object) -> object:
    return object.__new__(Solver if cls is Z3Solver else cls)


def _make_plain_for_logic(ctx: z3.ContextObj, logic: z3.Symbol) -> z3.SolverObj:
    """Tells the `Solver` that will wrap this handle that it holds nothing else. Horn clauses and finite domains have
    solvers of another kind."""
    handle = _make_for_logic(ctx, logic)
    name = z3.Z3_get_symbol_string(ctx, logic)
    handle.is_plain = name != "HORN" and not name.endswith("FD")
    return handle
