"""A check with quantifiers that z3 has not decided at once. z3 goes on in this process, and lte-prep joins it."""

import contextlib
import math
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import z3

from . import _marks, _programs
from ._answer import Answer
from ._engines import WORK_FACTOR, Engines
from ._head_start import WORK_PER_SECOND
from ._native import Z3Solver
from ._process import Process
from ._reason import joined
from ._script import Problem, Script
from ._vocabulary import Inexpressible

#: The seconds of work for which z3 runs alone: at least, and for each term, as writing a script takes about as long.
HEAD_START = 0.1
HEAD_START_PER_TERM = 3e-5
#: The same once lte-prep is the favourite, and under `--deterministic`, where z3 has to wait for lte-prep afterwards.
SHORT_HEAD_START = 0.001
DETERMINISTIC_HEAD_START = 0.5
#: How long z3 waits for the favourite.
FAVOURITE_HEAD_START = 0.1
#: The seconds of work within which lte-prep's model is preferred, so that the same run gives the same model.
COUNTED_START = 0.25
#: How long z3's `sat` waits for that at most.
COUNTED_PATIENCE = 1.0
#: How long lte-prep goes on after z3 has given up: without marks, and with.
GRACE = 2.0
MARKED_GRACE = 10.0
#: Each failure on the same axiom divides the grace without marks. After some, there is one only now and then.
GRACE_DIVISOR = 4
FAILURES_BEFORE_GIVING_UP = 3
#: A failure that takes less time than this is not worth avoiding.
CHEAP_FAILURE = 0.05
#: How often the two are looked at.
TICK = 0.005

#: z3's reasons for `unknown` that come from the user, and so end lte-prep too.
_ENDS = ("timeout", "interrupted")


@dataclass(frozen=True)
class Outcome:
    result: z3.CheckSatResult
    #: Set if the verdict is lte-prep's.
    answer: Answer | None = None
    #: Set if z3's reason for `unknown` is not the whole.
    reason: str | None = None


@dataclass
class History:
    """What a solver's earlier checks leave to the next."""

    #: Whether lte-prep won the last check that it took part in.
    is_favourite: bool = False
    #: The part of z3's head start that is due to the size of the problem.
    size_allowance: float = 0.0
    #: A process that has ended its check. Its solvers are running already.
    process: Process | None = None
    #: How often in a row lte-prep has failed after z3, by the hash of the first axiom.
    failures: Counter[int] = field(default_factory=Counter)


#: `History.failures` for all solvers, as many programs make one for each goal.
_shared_failures: Counter[int] = Counter()


@dataclass(frozen=True)
class Limits:
    start: float
    timeout: float | None
    rlimit: int | None
    is_deterministic: bool
    is_interrupted: Callable[[], bool]
    #: Without it, axioms that contradict each other may be harmless to z3, and refuting them proves no goal.
    has_mbqi: bool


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
    def __init__(
        self, solver: z3.Solver, assumed: list[z3.BoolRef], limits: Limits, history: History, *, has_given_up: bool
    ) -> None:
        self._solver, self._assumed, self._limits, self._history = solver, assumed, limits, history
        self._has_given_up = has_given_up
        self._failures = history.failures if limits.is_deterministic else _shared_failures

    def run(self, problem: Problem, axiom: int) -> Outcome:
        if self._stopped():
            return self._unknown(None)
        if self._has_given_up and not _marks.were_made and not self._grace(axiom):
            self._failures[axiom] += 1
            return self._unknown("it was not tried, as it has failed on these axioms before")
        try:
            script = Script(problem)
        except Inexpressible as error:
            return self.leave_to_z3(f"it cannot be given {error.what}")
        grace = MARKED_GRACE if script.has_marks else self._grace(axiom)
        engines = self._start(script, grace)
        try:
            result = self._take_turns(engines, axiom) if self._limits.is_deterministic else self._race(engines, script)
            if result == z3.unknown and not self._limits.is_deterministic:
                start = time.monotonic()
                self._wait_for(engines, grace)
                if not engines.verdict and not self._stopped():
                    self._failures[axiom] += not grace or time.monotonic() - start > min(CHEAP_FAILURE, grace / 2)
        except BaseException:
            engines.process.close()
            raise
        self._history.is_favourite = result == z3.unknown and engines.verdict is not None
        if self._history.is_favourite:
            self._failures.pop(axiom, None)
            answer = engines.answer()
            return Outcome(answer.result, answer, reason="")
        if engines.are_busy:
            engines.process.close()
        engines.process.wait_for_work()
        self._history.process = engines.process
        if result != z3.unknown:
            return Outcome(result)
        return self._unknown(engines.reason() or (None if self._stopped() else f"no verdict within {grace:.3g} s"))

    def leave_to_z3(self, why: str) -> Outcome:
        result = self._run_z3(None)
        return self._unknown(why) if result == z3.unknown else Outcome(result)

    def _grace(self, axiom: int) -> float:
        failures = self._failures[axiom]
        if failures >= FAILURES_BEFORE_GIVING_UP and failures.bit_count() > 1:
            return 0.0
        return GRACE / int(GRACE_DIVISOR ** min(failures, FAILURES_BEFORE_GIVING_UP - 1))

    def _start(self, script: Script, grace: float) -> Engines:
        limits, command = self._limits, _programs.solve(self._limits.timeout)
        process, self._history.process = self._history.process, None
        # What a process has been through has a bearing on its work.
        if process is None or limits.is_deterministic or not process.take_for(command):
            process = Process(command)
        work = int((grace if limits.is_deterministic else COUNTED_START) * WORK_PER_SECOND)
        if limits.rlimit:
            work = min(work, limits.rlimit * WORK_FACTOR)
        return Engines(script, command, process, work, is_all=limits.is_deterministic, has_mbqi=limits.has_mbqi)

    def _take_turns(self, engines: Engines, axiom: int) -> z3.CheckSatResult:
        """z3's result, if lte-prep has none within its budget."""
        self._wait_for(engines, math.inf)
        self._failures[axiom] += engines.has_given_up
        return z3.unknown if engines.have_ended_check else self._run_z3(None)

    def _race(self, engines: Engines, script: Script) -> z3.CheckSatResult:
        """z3's result, if it wins."""
        if self._history.is_favourite and not self._has_given_up:
            self._wait_for(engines, FAVOURITE_HEAD_START)
        end = time.monotonic() + COUNTED_PATIENCE
        result = z3.unknown if engines.have_ended_check else self._run_z3(engines)
        if result != z3.sat or script.has_marks:
            return result
        while engines.are_busy and engines.is_counted and time.monotonic() < end and not self._stopped():
            engines.poll(TICK)
        return z3.unknown if engines.verdict == "sat" and engines.is_counted else result

    def _run_z3(self, rival: Engines | None) -> z3.CheckSatResult:
        if self._has_given_up or self._stopped():
            return z3.unknown
        with self._attempt() as attempt:
            while not attempt.done.is_set() and not self._stopped() and not (rival and rival.have_ended_check):
                if rival and rival.are_busy:
                    rival.poll(TICK)
                else:
                    attempt.done.wait(TICK)
            self._has_given_up = attempt.done.is_set() and attempt.result == z3.unknown
        return attempt.result

    def _wait_for(self, engines: Engines, seconds: float) -> None:
        end = time.monotonic() + seconds
        while engines.are_busy and time.monotonic() < end and not self._stopped():
            engines.poll(TICK)

    def _stopped(self) -> str | None:
        """The reason, if the user wants the check to end."""
        limits = self._limits
        if limits.is_interrupted():
            return "interrupted"
        if limits.timeout and time.monotonic() >= limits.start + limits.timeout:
            return "timeout"
        reason = str(Z3Solver.reason_unknown(self._solver)) if self._has_given_up else ""
        return reason if reason.startswith(_ENDS) else None

    def _unknown(self, ours: str | None) -> Outcome:
        # If z3 has not given up, its own reason is that we have interrupted it.
        reason = self._stopped() or (str(Z3Solver.reason_unknown(self._solver)) if self._has_given_up else "incomplete")
        return Outcome(z3.unknown, reason=joined(reason, ours) if ours and reason != "interrupted" else reason)

    @contextlib.contextmanager
    def _attempt(self) -> Iterator[_Attempt]:
        """z3 works during the block, which must not touch its context."""
        # Python's collector may free terms on this thread while z3 works on the other.
        z3.Z3_enable_concurrent_dec_ref(self._solver.ctx.ref())
        attempt = _Attempt(lambda: Z3Solver.check(self._solver, *self._assumed))
        try:
            attempt.start()
            yield attempt
        finally:
            # z3 misses an interruption that comes too early. Not even a second Ctrl-C may leave it running.
            while attempt.ident is not None and not attempt.done.is_set():
                with contextlib.suppress(KeyboardInterrupt):
                    Z3Solver.interrupt(self._solver)
                    attempt.done.wait(TICK)
        if attempt.error:
            raise attempt.error
