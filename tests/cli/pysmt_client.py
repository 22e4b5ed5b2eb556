"""Drives the solver on the command line through pySMT's generic wrapper."""

import sys

from pysmt.logics import UFLRA
from pysmt.shortcuts import GT, LT, And, Equals, ForAll, Implies, Real, Solver, Symbol, get_env
from pysmt.typing import REAL, FunctionType

get_env().factory.add_generic_solver("stand-in", sys.argv[1:], [UFLRA])
f = Symbol("f", FunctionType(REAL, [REAL]))
x, y = Symbol("x", REAL), Symbol("y", REAL)

with Solver(name="stand-in", logic=UFLRA) as solver:
    solver.add_assertion(ForAll([x, y], Implies(LT(x, y), LT(f(x), f(y)))))
    solver.add_assertion(And(Equals(f(Real(0)), Real(0)), Equals(f(Real(2)), Real(1))))
    solver.push()
    solver.add_assertion(GT(f(Real(1)), Real(1)))
    print(solver.solve())
    solver.pop()
    print(solver.solve())
    print(solver.get_value(f(Real(1))).constant_value())
