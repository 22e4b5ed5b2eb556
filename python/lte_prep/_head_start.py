"""z3's first attempt at a check, on the caller's thread. Most checks end here, and must cost next to nothing extra."""

import os
import threading
import time

import z3

from ._native import Z3Solver, work_count
from ._parameters import Parameters

#: About how many units of `rlimit` z3 counts in a second.
WORK_PER_SECOND = 4_000_000
#: z3 counts little of some work, such as non-linear arithmetic. So the clock ends a head start too, this many seconds late.
BACKSTOP = 0.5
#: How often the watchdog looks at the clock, and after how many looks at nothing it leaves.
_INTERVAL = 0.05
_IDLE_LOOKS = 20


class HeadStart:
    """Holds a solver to an amount of work by z3's own count, so that its end does not depend on the machine's load.

    Setting a parameter takes as long as an easy check. So the limit stays set from one check to the next.
    """

    def __init__(self, parameters: Parameters) -> None:
        self._parameters = parameters
        self._work: int | None = None
        #: The solver's parameter.
        self._rlimit = 0
        self._keeps_ctrl_c = False
        #: z3's count when it was last read.
        self._count = 0
        self._is_late = False

    def arm(self, solver: z3.Solver, work: int | None) -> None:
        self._work = work
        self._set_rlimit(solver, work or self._parameters.rlimit() or 0)
        if not self._keeps_ctrl_c:
            # z3 would take Ctrl-C for itself, and not always say so.
            Z3Solver.set(solver, ctrl_c=False)
            self._keeps_ctrl_c = True

    def disarm(self, solver: z3.Solver, rlimit: int | None = None) -> None:
        """Brings back the user's parameters. A global `rlimit` that is relied on has to be passed, as z3 reads it only
        when a context is made."""
        self._work = None
        if rlimit or self._rlimit:
            self._set_rlimit(solver, rlimit or self._parameters.rlimit() or 0)
        if self._keeps_ctrl_c:
            Z3Solver.set(solver, ctrl_c=self._parameters.takes_ctrl_c)
            self._keeps_ctrl_c = False

    def note_rlimit(self) -> None:
        """The user has set the solver's."""
        self._rlimit = self._parameters.rlimit() or 0

    def _set_rlimit(self, solver: z3.Solver, rlimit: int) -> None:
        if rlimit != self._rlimit:
            Z3Solver.set(solver, rlimit=rlimit)
            self._rlimit = rlimit

    def check(
        self, solver: z3.Solver, assumed: list[z3.BoolRef], seconds: float, *, is_deterministic: bool
    ) -> z3.CheckSatResult:
        # Another context may have an `rlimit` of its own. It cannot be read, and ours would replace it.
        is_counted = is_deterministic or solver.ctx is z3.main_ctx()
        self.arm(solver, int(seconds * WORK_PER_SECOND) if is_counted else None)
        self._is_late = False
        if is_deterministic:
            return Z3Solver.check(solver, *assumed)
        _watchdog.watch(solver, time.monotonic() + seconds + (BACKSTOP if is_counted else 0))
        try:
            return Z3Solver.check(solver, *assumed)
        finally:
            self._is_late = _watchdog.release(solver)

    def may_have_ended_it(self, solver: z3.Solver) -> bool:
        """After `unknown`. z3's reason does not always name the limit."""
        before, self._count = self._count, work_count(solver)
        return self._is_late or (self._work is not None and not 0 <= self._count - before < self._work)


class _Watchdog:
    """One thread for all solvers. A check only leaves its deadline here, and wakes nobody."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._lock = threading.Lock()
        self._deadlines: dict[z3.Solver, float] = {}
        self._late: set[z3.Solver] = set()
        self._is_running = False

    def watch(self, solver: z3.Solver, deadline: float) -> None:
        with self._lock:
            if not self._is_running:
                threading.Thread(target=self._run, name="lte-prep watchdog", daemon=True).start()
                self._is_running = True
            self._deadlines[solver] = deadline

    def release(self, solver: z3.Solver) -> bool:
        """Returns whether it was interrupted."""
        with self._lock:
            del self._deadlines[solver]
            is_late = solver in self._late
            self._late.discard(solver)
        return is_late

    def _run(self) -> None:
        idle_looks = 0
        while True:
            time.sleep(_INTERVAL)
            with self._lock:
                idle_looks = 0 if self._deadlines else idle_looks + 1
                if idle_looks == _IDLE_LOOKS:
                    self._is_running = False
                    return
                self._interrupt_the_late()

    def _interrupt_the_late(self) -> None:
        for solver, deadline in self._deadlines.items():
            if deadline <= time.monotonic():
                self._late.add(solver)
                Z3Solver.interrupt(solver)


_watchdog = _Watchdog()
os.register_at_fork(after_in_child=_watchdog.reset)
