"""z3py's solver, with lte-prep behind `check`."""

import dataclasses
import os
from dataclasses import dataclass
from pathlib import Path

import z3

from . import _programs
from ._marks import local
from ._model import vector
from ._plot import plot
from ._process import run
from ._race import Outcome, Race
from ._script import Problem, Script

#: Parameters that change what a formula means or what an answer has to be, with the values that lte-prep assumes.
_ASSUMED = {
    "rewriter.hi_div0": "true",
    "rewriter.hi_fp_unspecified": "false",
    "encoding": "unicode",
    "proof": "false",
}
_NO_TIMEOUT = (0, 2**32 - 1)


@dataclass(frozen=True)
class _Scope:
    """What is known of the assertions up to the end of a scope."""

    #: How many of them have been looked at, and how many terms those have.
    count: int = 0
    size: int = 0
    has_quantifier: bool = False
    #: How many of the solver's trackers belong here.
    trackers: int = 0
    #: Whether z3 may assume more than `assertions()` shows.
    is_opaque: bool = False


class Solver(z3.Solver):
    """A `z3.Solver` that decides problems with quantified axioms by finitely many instances."""

    def __init__(self, solver: object = None, ctx: z3.Context | None = None, logFile: str | None = None) -> None:
        self._params: dict[str, object] = {}
        self._race: Race | None = None
        self._start(_Scope(is_opaque=solver is not None))
        super().__init__(solver, ctx, logFile)

    def _start(self, scope: _Scope) -> None:
        self._scopes = [scope]
        self._trackers: list[z3.BoolRef] = []
        self._problem: Problem | None = None
        self._outcome = Outcome(z3.unknown)

    def set(self, *args: object, **keys: object) -> None:
        super().set(*args, **keys)
        for key, value in [*zip(args[::2], args[1::2], strict=False), *keys.items()]:
            self._params[str(key).lower().replace("-", "_").lstrip(":").rpartition(".")[2]] = value

    def _param(self, name: str) -> str:
        key = name.rpartition(".")[2]
        return str(self._params[key] if key in self._params else z3.get_param(name)).lower()

    def _timeout(self) -> float | None:
        limits = (int(self._param(name)) for name in ("solver.timeout", "timeout"))
        return next((limit / 1000 for limit in limits if limit not in _NO_TIMEOUT), None)

    def push(self) -> None:
        self._survey(self.assertions())
        super().push()
        self._scopes.append(self._scopes[-1])

    def pop(self, num: int = 1) -> None:
        super().pop(num)
        del self._scopes[max(len(self._scopes) - num, 1) :]
        del self._trackers[self._scopes[-1].trackers :]

    def reset(self) -> None:
        super().reset()
        self._start(_Scope())

    def assert_and_track(self, a: z3.BoolRef, p: z3.BoolRef | str) -> None:
        super().assert_and_track(a, p)
        self._trackers.append(z3.Bool(p, self.ctx) if isinstance(p, str) else p)
        self._scopes[-1] = dataclasses.replace(self._scopes[-1], trackers=len(self._trackers))

    def from_string(self, s: str | bytes) -> None:
        first = len(self.assertions())
        try:
            super().from_string(s)
        finally:
            self._look_for_trackers(first, s.encode() if isinstance(s, str) else s)

    def from_file(self, filename: str) -> None:
        first = len(self.assertions())
        try:
            super().from_file(filename)
        finally:
            self._look_for_trackers(first, Path(filename).read_bytes() if os.path.isfile(filename) else b":named")

    def _look_for_trackers(self, first: int, text: bytes) -> None:
        """z3 may have read a named assertion as a tracked one, which it shows as a mere implication."""
        if b":named" in text and any(
            z3.is_implies(new) and z3.is_const(new.arg(0)) for new in self.assertions()[first:]
        ):
            self._scopes[-1] = dataclasses.replace(self._scopes[-1], is_opaque=True)

    def translate(self, target: z3.Context) -> "Solver":
        translated = super().translate(target)
        copy = Solver(translated.solver, target)
        copy._params = dict(self._params)
        copy._trackers = [tracker if target is self.ctx else tracker.translate(target) for tracker in self._trackers]
        copy._scopes = [_Scope(trackers=len(self._trackers), is_opaque=self._scopes[-1].is_opaque)]
        return copy

    def local(self, axiom: z3.QuantifierRef) -> None:
        """Asserts an axiom, marked as local: short for `add(lte_prep.local(axiom))`."""
        self.add(local(axiom))

    def _survey(self, assertions: z3.AstVector) -> _Scope:
        """Takes the new assertions into the innermost scope."""
        scope, ref = self._scopes[-1], self.ctx.ref()
        # z3py's objects would take longer to make than z3 takes for an easy check.
        new = [z3.Z3_ast_vector_get(ref, assertions.vector, index) for index in range(scope.count, len(assertions))]
        self._scopes[-1] = dataclasses.replace(self._with(scope, new), count=len(assertions))
        return self._scopes[-1]

    def _with(self, scope: _Scope, formulas: list[z3.Ast]) -> _Scope:
        if not formulas:
            return scope
        goal = z3.Goal(ctx=self.ctx)
        goal.add(z3.BoolRef(z3.Z3_mk_and(self.ctx.ref(), len(formulas), (z3.Ast * len(formulas))(*formulas)), self.ctx))
        has_quantifier = scope.has_quantifier or bool(z3.Probe("has-quantifiers", self.ctx)(goal))
        size = scope.size + z3.Z3_goal_num_exprs(self.ctx.ref(), goal.goal)
        return dataclasses.replace(scope, size=size, has_quantifier=has_quantifier)

    def _is_plain(self) -> bool:
        """Whether the formulas are the whole problem."""
        closures = getattr(z3.z3, "_prop_closures", None)
        has_propagator = closures is not None and any(base.solver is self for base in closures.bases.values())
        return not has_propagator and all(self._param(name) == value for name, value in _ASSUMED.items())

    def check(self, *assumptions: object) -> z3.CheckSatResult:
        """As z3's. If the problem has a quantifier and z3 does not decide it at once, lte-prep joins in."""
        self._outcome = Outcome(z3.unknown)
        assumed = [z3.BoolSort(self.ctx).cast(assumption) for assumption in z3.z3._get_args(assumptions)]
        self._problem = Problem(self.ctx, self.assertions(), [*self._trackers, *assumed])
        scope = self._with(self._survey(self._problem.assertions), [formula.as_ast() for formula in assumed])
        if not scope.has_quantifier or scope.is_opaque or not self._is_plain():
            self._outcome = Outcome(super().check(assumed))
            return self._outcome.result
        # z3 would take Ctrl-C for itself, and not always say so.
        super().set("ctrl_c", False)
        self._race = Race(self, assumed, self._timeout())
        try:
            self._outcome = self._race.run(self._problem, scope.size)
        finally:
            self._race = None
            super().set("ctrl_c", self._params.get("ctrl_c", True))
        return self._outcome.result

    def interrupt(self) -> None:
        if race := self._race:
            race.is_interrupted = True
        else:
            super().interrupt()

    def model(self) -> z3.ModelRef:
        return self._outcome.answer.model if self._outcome.answer else super().model()

    def unsat_core(self) -> z3.AstVector:
        return vector(self._outcome.answer.core, self.ctx) if self._outcome.answer else super().unsat_core()

    def reason_unknown(self) -> str:
        return str(super().reason_unknown()) if self._outcome.reason is None else self._outcome.reason

    def evidence(self) -> str:
        """What the last `sat` rests on: `checked`, `recognised` or `marked`. After any other answer, `none`."""
        if self._outcome.answer:
            return self._outcome.answer.evidence
        return "checked" if self._outcome.result == z3.sat else "none"

    def explain(self) -> str:
        """For each axiom: its class, its trigger and its instances, or why it is not local. Line N is assertion N."""
        script = Script(Problem(self.ctx, self.assertions(), self._trackers), is_readable=True)
        return run(_programs.explain(), script.text).responses

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draws the model of the last check in an SVG file."""
        if self._problem is None or self._outcome.result != z3.sat:
            raise z3.Z3Exception("model is not available")
        plot(self._problem, self.model(), path, self._timeout())
