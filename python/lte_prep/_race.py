"""One check with quantifiers. z3 works on it in this process, as it would alone, and lte-prep joins it if it takes long."""

import contextlib
import math
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import z3

from . import _programs
from ._answer import Answer
from ._process import Process
from ._script import Problem, Script
from ._vocabulary import Inexpressible

#: The seconds for which z3 runs alone: at least, and for each term, as writing a script keeps z3 waiting about as long.
HEAD_START = 0.1
HEAD_START_PER_TERM = 3e-5
#: How long lte-prep goes on after z3 has given up: without marks, and with.
GRACE = 2.0
MARKED_GRACE = 10.0
#: How often the two are looked at.
TICK = 0.005

#: z3's reasons for `unknown` that come from the user's limits, and so end lte-prep too.
_LIMITS = ("timeout", "canceled", "interrupted", "max. resource")


@dataclass(frozen=True)
class Outcome:
    result: z3.CheckSatResult
    #: Set if the verdict is lte-prep's.
    answer: Answer | None = None
    #: Set if z3 does not know the reason for `unknown`.
    reason: str | None = None


class _Attempt(threading.Thread):
    """z3's check on a thread, which leaves the caller free for signals and for lte-prep."""

    def __init__(self, check: Callable[[], z3.CheckSatResult]) -> None:
        super().__init__(daemon=True)
        self._check = check
        self.done = threading.Event()
        self.result = z3.unknown
        self.error: Exception | None = None

    def run(self) -> None:
        try:
            self.result = self._check()
        except Exception as error:  # noqa: BLE001
            self.error = error
        finally:
            self.done.set()


class Race:
    def __init__(self, solver: z3.Solver, assumptions: list[z3.BoolRef], timeout: float | None) -> None:
        self._solver, self._assumptions, self._timeout = solver, assumptions, timeout
        self._deadline = time.monotonic() + (timeout or math.inf)
        #: Another thread may set this.
        self.is_interrupted = False

    def run(self, problem: Problem, size: int) -> Outcome:
        # Python's collector may free terms on this thread while z3 works on the other.
        z3.Z3_enable_concurrent_dec_ref(problem.ctx.ref())
        with self._attempt() as attempt:
            has_ended = attempt.done.wait(min(HEAD_START + HEAD_START_PER_TERM * size, (self._timeout or math.inf) / 2))
        if attempt.result != z3.unknown or (has_ended and self._has_met_limit()):
            return Outcome(attempt.result)
        if stopped := self._stopped():
            return stopped
        try:
            script = Script(problem)
            script.verify()
        except Inexpressible:
            return Outcome(z3.unknown) if has_ended else self._finish_alone()
        command = _programs.solve(self._timeout)
        process = Process(command)
        with contextlib.ExitStack() as cleanup:
            cleanup.callback(process.close)
            process.send(script.text)
            outcome = None if has_ended else self._run_both(script, command, process)
            outcome = outcome or self._finish_without_z3(script, command, process)
            if outcome.answer:
                cleanup.pop_all()
            return outcome

    def _run_both(self, script: Script, command: list[str], process: Process) -> Outcome | None:
        """None if z3 gives up first."""
        verdict = None
        with self._attempt() as attempt:
            while not attempt.done.wait(TICK) and not self._stopped():
                verdict = process.receive(0) if process.is_open else None
                if verdict in ("sat", "unsat"):
                    break
                if verdict is not None:
                    process.close()
        if attempt.result != z3.unknown:
            return Outcome(attempt.result)
        if verdict in ("sat", "unsat"):
            return _won(Answer(script, command, process, verdict))
        return self._stopped() or (Outcome(z3.unknown) if self._has_met_limit() or not process.is_open else None)

    def _finish_without_z3(self, script: Script, command: list[str], process: Process) -> Outcome:
        end = time.monotonic() + (MARKED_GRACE if script.has_marks else GRACE)
        verdict = None
        while verdict is None and time.monotonic() < end and not self._stopped():
            verdict = process.receive(TICK)
        if verdict in ("sat", "unsat"):
            return _won(Answer(script, command, process, verdict))
        return self._stopped() or Outcome(z3.unknown)

    def _finish_alone(self) -> Outcome:
        with self._attempt() as attempt:
            while not attempt.done.wait(TICK) and not self._stopped():
                pass
        return (self._stopped() if attempt.result == z3.unknown else None) or Outcome(attempt.result)

    def _stopped(self) -> Outcome | None:
        if self.is_interrupted or time.monotonic() >= self._deadline:
            return Outcome(z3.unknown, reason="interrupted" if self.is_interrupted else "timeout")
        return None

    def _has_met_limit(self) -> bool:
        return bool(z3.Solver.reason_unknown(self._solver).startswith(_LIMITS))

    @contextlib.contextmanager
    def _attempt(self) -> Iterator[_Attempt]:
        """z3 works during the block, which must not touch its context."""
        attempt = _Attempt(lambda: z3.Solver.check(self._solver, self._assumptions))
        try:
            attempt.start()
            yield attempt
        finally:
            # z3 misses an interruption that comes too early. Not even a second Ctrl-C may leave it running.
            while attempt.ident is not None and not attempt.done.is_set():
                with contextlib.suppress(KeyboardInterrupt):
                    z3.Solver.interrupt(self._solver)
                    attempt.done.wait(TICK)
        if attempt.error:
            raise attempt.error


def _won(answer: Answer) -> Outcome:
    return Outcome(answer.result, answer, reason="")
