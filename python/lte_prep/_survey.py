"""Looks for quantifiers. It runs at each check, so it uses plain pointers: z3py's objects take longer to make than z3
takes for an easy check."""

from collections.abc import Iterable

import z3


class Survey:
    """What is known of a solver's assertions."""

    def __init__(self, ctx: z3.Context) -> None:
        self._ctx = ctx
        self._probe = z3.Probe("has-quantifiers", ctx)
        #: This many assertions have no quantifier.
        self._plain = 0
        #: The hash of the one after those, if it is known to have one.
        self._axiom: int | None = None

    def truncate(self, count: int) -> None:
        """Notes that only so many assertions are left."""
        if count <= self._plain:
            self._plain, self._axiom = count, None

    def first_axiom(self, assertions: z3.AstVector, assumed: list[z3.BoolRef]) -> int | None:
        """The hash of the first formula with a quantifier."""
        ref = self._ctx.ref()
        if self._axiom is None:
            new = [z3.Z3_ast_vector_get(ref, assertions.vector, at) for at in range(self._plain, len(assertions))]
            at = self._find(new)
            self._plain += len(new) if at is None else at
            self._axiom = None if at is None else z3.Z3_get_ast_hash(ref, new[at])
        if self._axiom is None and (at := self._find([formula.as_ast() for formula in assumed])) is not None:
            return int(assumed[at].hash())
        return self._axiom

    def _find(self, formulas: list[z3.Ast]) -> int | None:
        if not formulas or not self._may_have_quantifier(formulas):
            return None
        for at, formula in enumerate(formulas):
            if self._may_have_quantifier([formula]):
                return at
        return None

    def _may_have_quantifier(self, formulas: list[z3.Ast]) -> bool:
        """A goal with `false` drops its other formulas."""
        ref = self._ctx.ref()
        goal = z3.Z3_mk_goal(ref, False, False, False)
        z3.Z3_goal_inc_ref(ref, goal)
        try:
            for formula in formulas:
                z3.Z3_goal_assert(ref, goal, formula)
            is_dropped = len(formulas) > 1 and z3.Z3_goal_inconsistent(ref, goal)
            return bool(is_dropped or z3.Z3_probe_apply(ref, self._probe.probe, goal))
        finally:
            z3.Z3_goal_dec_ref(ref, goal)


def size(ctx: z3.Context, formulas: Iterable[z3.BoolRef]) -> int:
    """The number of terms."""
    goal = z3.Goal(ctx=ctx)
    for formula in formulas:
        z3.Z3_goal_assert(ctx.ref(), goal.goal, formula.as_ast())
    return int(z3.Z3_goal_num_exprs(ctx.ref(), goal.goal))
