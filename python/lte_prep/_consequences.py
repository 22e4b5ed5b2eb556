"""`Solver.consequences` as a series of checks, each of which lte-prep can join."""

from collections.abc import Sequence

import z3


def consequences(
    solver: z3.Solver, assumptions: Sequence[z3.BoolRef], variables: Sequence[z3.ExprRef]
) -> tuple[z3.CheckSatResult, list[z3.BoolRef]]:
    """For each variable that has only one value, that the assumptions which it needs imply that value."""
    if (result := solver.check(*assumptions)) != z3.sat:
        return result, []
    model = solver.model()
    found: list[z3.BoolRef] = []
    # An element of a declared sort has no name outside its model.
    nameable = [variable for variable in variables if variable.sort().kind() != z3.Z3_UNINTERPRETED_SORT]
    for claim in [_claim(variable, model.eval(variable, model_completion=True)) for variable in nameable]:
        denial = z3.FreshBool(ctx=solver.ctx)
        with solver:
            solver.add(denial == z3.Not(claim))
            result = solver.check(*assumptions, denial)
            needed = (
                [literal for literal in solver.unsat_core() if not literal.eq(denial)] if result == z3.unsat else []
            )
        if result == z3.unknown:
            return result, found
        if result == z3.unsat:
            premise = z3.And(needed) if len(needed) > 1 else needed[0] if needed else z3.BoolVal(True, solver.ctx)
            found.append(z3.Implies(premise, claim))
    return z3.sat, found


def _claim(variable: z3.ExprRef, value: z3.ExprRef) -> z3.BoolRef:
    if z3.is_true(value):
        return variable
    if z3.is_false(value):
        return z3.Not(variable)
    # `==` would put a numeral on the left.
    return z3.BoolRef(z3.Z3_mk_eq(variable.ctx_ref(), variable.as_ast(), value.as_ast()), variable.ctx)
