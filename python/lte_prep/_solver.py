"""z3py's solver, with lte-prep behind `check`."""

import os
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, TypeAlias

import z3

from . import _candidate, _programs, _race
from ._answer import Evidence
from ._consequences import consequences
from ._diagnose import Diagnosis, of_solver
from ._head_start import HeadStart
from ._marks import local
from ._model import vector
from ._native import Z3Solver, forget_interrupt
from ._parameters import Parameters, Value
from ._plot import Picture, plot
from ._process import run
from ._race import History, Limits, Outcome, Race
from ._script import Problem, Script
from ._survey import Survey, size

Assumption: TypeAlias = z3.BoolRef | bool

_NO_OUTCOME = Outcome(z3.unknown)


class _Scope(NamedTuple):
    """The state at a `push`."""

    assertions: int
    trackers: int
    obstacle: str | None


class Solver(Z3Solver):
    """A `z3.Solver` that decides problems with quantified axioms by finitely many instances."""

    def __init__(
        self, solver: z3.SolverObj | None = None, ctx: z3.Context | None = None, logFile: str | None = None
    ) -> None:
        self._parameters = Parameters()
        self._head_start = HeadStart(self._parameters)
        self._history = History()
        self._interrupts = 0
        super().__init__(solver, ctx, logFile)
        is_plain = solver is None or vars(solver).pop("is_plain", False)
        self._start(None if is_plain else "a solver that was made from another's handle")

    def _start(self, obstacle: str | None) -> None:
        self._scopes: list[_Scope] = []
        self._trackers: list[z3.BoolRef] = []
        #: Why z3 may assume more than `assertions()` shows.
        self._obstacle = obstacle
        self._survey = Survey(self.ctx)
        self._problem: Problem | None = None
        #: What `candidate` has found, and for which check.
        self._candidate: tuple[Problem, z3.ModelRef | None] | None = None
        self._outcome = _NO_OUTCOME

    def set(self, *args: Value, **keys: Value) -> None:
        self._head_start.disarm(self)
        super().set(*args, **keys)
        for name, value in [*zip(args[::2], args[1::2], strict=False), *keys.items()]:
            self._parameters.add(str(name), value)
            if str(name).lower().endswith("rlimit"):
                self._head_start.note_rlimit()

    def push(self) -> None:
        scope = _Scope(len(self.assertions()), len(self._trackers), self._obstacle)
        super().push()
        self._scopes.append(scope)

    def pop(self, num: int = 1) -> None:
        super().pop(num)
        # A handle that was wrapped may have had scopes already.
        if 0 < num <= len(self._scopes):
            count, trackers, self._obstacle = self._scopes[-num]
            del self._scopes[-num:], self._trackers[trackers:]
            self._survey.truncate(count)

    def reset(self) -> None:
        super().reset()
        self._start(None)

    def assert_and_track(self, a: z3.BoolRef, p: z3.BoolRef | str) -> None:
        super().assert_and_track(a, p)
        self._trackers.append(z3.Bool(p, self.ctx) if isinstance(p, str) else p)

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
            self._obstacle = "a named assertion that z3 has read and tracks"

    def translate(self, target: z3.Context) -> "Solver":
        self._head_start.disarm(self)
        translated = super().translate(target)
        copy = Solver(translated.solver, target)
        self._copy_parameters(copy)
        copy._trackers = [tracker if target is self.ctx else tracker.translate(target) for tracker in self._trackers]
        copy._obstacle = self._obstacle
        return copy

    def _copy_parameters(self, other: "Solver") -> None:
        for name, value in self._parameters.written.items():
            if name != "smtlib2_log":
                other.set(name, value)

    def local(self, axiom: z3.QuantifierRef) -> None:
        """Asserts an axiom, marked as local: short for `add(lte_prep.local(axiom))`."""
        self.add(local(axiom))

    def _present_obstacle(self) -> str | None:
        closures = getattr(z3.z3, "_prop_closures", None)
        if closures is not None and any(base.solver is self for base in closures.bases.values()):
            return "a user propagator"
        return self._obstacle

    def check(self, *assumptions: Assumption | Sequence[Assumption]) -> z3.CheckSatResult:
        """As z3's. If the problem has a quantifier and z3 does not decide it at once, lte-prep joins in."""
        start, interrupts = time.monotonic(), self._interrupts + self.ctx.lte_interrupts
        if self._outcome.answer:
            self._history.process = self._outcome.answer.release()
        self._outcome = _NO_OUTCOME
        assumed = self._cast(assumptions) if assumptions else []
        self._problem = problem = Problem(self.ctx, self.assertions(), self._trackers + assumed)
        axiom = self._survey.first_axiom(problem.assertions, assumed)
        rlimit = None if axiom is None else self._parameters.rlimit()
        has_head_start = axiom is not None and not rlimit and not self._present_obstacle()
        if has_head_start:
            result = self._try_z3(assumed)
        else:
            self._head_start.disarm(self, rlimit)
            result = Z3Solver.check(self, *assumed)
        if axiom is None or result.r != z3.Z3_L_UNDEF:
            self._outcome = Outcome(result)
            return result

        def is_interrupted() -> bool:
            return bool(self._interrupts + self.ctx.lte_interrupts != interrupts)

        is_deterministic = bool(rlimit) or _programs.is_deterministic()
        limits = Limits(
            start, self._parameters.timeout(), rlimit, is_deterministic, is_interrupted, self._parameters.has_mbqi()
        )
        try:
            self._outcome = self._go_on(problem, assumed, axiom, limits, has_head_start=has_head_start)
        finally:
            if is_interrupted():
                forget_interrupt(self.ctx)
        return self._outcome.result

    def _cast(self, assumptions: tuple[Assumption | Sequence[Assumption], ...]) -> list[z3.BoolRef]:
        given = z3.z3._get_args(assumptions)
        return [item if isinstance(item, z3.BoolRef) else z3.BoolSort(self.ctx).cast(item) for item in given]

    def _try_z3(self, assumed: list[z3.BoolRef]) -> z3.CheckSatResult:
        is_deterministic, history = _programs.is_deterministic(), self._history
        if is_deterministic:
            seconds = _race.HEAD_START if history.is_favourite else _race.DETERMINISTIC_HEAD_START
        else:
            seconds = _race.SHORT_HEAD_START if history.is_favourite else _race.HEAD_START
        seconds += history.size_allowance
        return self._head_start.check(self, assumed, seconds, is_deterministic=is_deterministic)

    def _go_on(
        self, problem: Problem, assumed: list[z3.BoolRef], axiom: int, limits: Limits, *, has_head_start: bool
    ) -> Outcome:
        """After z3's first `unknown`."""
        is_cut_short = has_head_start and self._head_start.may_have_ended_it(self)
        if is_cut_short and not limits.is_interrupted():
            # Measuring the problem at each check would take too long.
            given = self._history.size_allowance
            self._history.size_allowance = due = _race.HEAD_START_PER_TERM * size(self.ctx, problem.assertions)
            has_time = limits.timeout is None or limits.timeout > 4 * (due + _race.HEAD_START)
            if due > 2 * given + _race.HEAD_START and has_time:
                if (result := self._try_z3(assumed)) != z3.unknown:
                    return Outcome(result)
                is_cut_short = self._head_start.may_have_ended_it(self)
        if is_cut_short:
            self._head_start.arm(self, None)
        race = Race(self, assumed, limits, self._history, has_given_up=not is_cut_short)
        if obstacle := self._present_obstacle() or self._parameters.obstacle(self.ctx):
            return race.leave_to_z3(f"{obstacle} leaves the check to z3 alone")
        return race.run(problem, axiom)

    def interrupt(self) -> None:
        self._interrupts += 1
        super().interrupt()

    def consequences(
        self, assumptions: Sequence[z3.BoolRef], variables: Sequence[z3.ExprRef]
    ) -> tuple[z3.CheckSatResult, list[z3.BoolRef]]:
        """As z3's. With a quantifier it takes a `check` for each variable, each with the whole timeout."""
        if self._survey.first_axiom(self.assertions(), list(assumptions)) is None or self._present_obstacle():
            self._head_start.disarm(self)
            self._outcome = _NO_OUTCOME
            result, found = super().consequences(assumptions, variables)
            return result, found
        return consequences(self, list(assumptions), list(variables))

    def solutions(self, t: z3.ExprRef | Sequence[z3.ExprRef]) -> Iterator[z3.ExprRef | list[z3.ExprRef]]:
        """The values that a term or some terms can have, under this solver's parameters. An `unknown` ends them too,
        and leaves its reason in `reason_unknown`."""
        other = Solver(ctx=self.ctx)
        self._copy_parameters(other)
        other.add(self.assertions())
        terms = [t] if z3.is_expr(t) else list(t)
        while (result := other.check()) == z3.sat:
            values = [other.model().eval(term, model_completion=True) for term in terms]
            other.add(z3.Or([term != value for term, value in zip(terms, values, strict=True)], self.ctx))
            yield values[0] if z3.is_expr(t) else values
        if result == z3.unknown:
            self._outcome = Outcome(result, reason=other.reason_unknown())

    def cube(self, vars: Sequence[z3.ExprRef] | None = None) -> Iterator[z3.AstVector]:
        self._head_start.disarm(self)
        for cube in super().cube(vars):
            yield cube
            self._head_start.disarm(self)

    def model(self) -> z3.ModelRef:
        return self._outcome.answer.model if self._outcome.answer else super().model()

    def unsat_core(self) -> z3.AstVector:
        return vector(self._outcome.answer.core, self.ctx) if self._outcome.answer else super().unsat_core()

    def reason_unknown(self) -> str:
        """z3's reason. Where lte-prep has one too, it follows after `; lte-prep: `."""
        return str(super().reason_unknown()) if self._outcome.reason is None else self._outcome.reason

    def evidence(self) -> Evidence:
        """What the last `sat` rests on. After any other answer, `none`."""
        if self._outcome.answer:
            return self._outcome.answer.evidence
        return "checked" if self._outcome.result == z3.sat else "none"

    def candidate(self) -> z3.ModelRef | None:
        """After `unknown`: small values that satisfy the goal and its hypotheses, and the other axioms at their terms.
        None if there are no such values, and after any other answer."""
        if self._problem is None or self._outcome.result != z3.unknown or self._present_obstacle():
            return None
        if self._parameters.obstacle(self.ctx):
            return None
        if self._candidate is None or self._candidate[0] is not self._problem:
            self._candidate = self._problem, _candidate.find(self._problem, self._parameters.timeout())
        return self._candidate[1]

    def diagnose(self, *assumptions: z3.BoolRef, timeout: float | None = None) -> Diagnosis:
        """Which axiom is at fault where z3 alone fails or is slow, and what to write. `timeout` is in seconds."""
        return of_solver(self, [*self._trackers, *assumptions], self._parameters.written, timeout)

    def explain(self) -> str:
        """For each axiom: its class, its trigger and its instances, or why it is not local. Line N is assertion N."""
        script = Script(Problem(self.ctx, self.assertions(), self._trackers), is_readable=True)
        return run(_programs.explain(), script.text).responses

    def plot(self, path: str | os.PathLike[str] | None = None) -> Picture:
        """Draws the model of the last check. A notebook shows the result. With a path, it is written there as SVG."""
        if self._problem is None or self._outcome.result != z3.sat:
            raise z3.Z3Exception("model is not available")
        return plot(self._problem, self.model(), path, self._parameters.timeout())
