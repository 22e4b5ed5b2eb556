"""A small counterexample for a check that has ended in `unknown`."""

from . import _programs
from ._model import Model
from ._process import Process
from ._script import Problem, Script
from ._vocabulary import Inexpressible

#: The seconds for the search, where the solver has no timeout.
PATIENCE = 10.0


def find(problem: Problem, timeout: float | None) -> Model | None:
    """The search runs anew, as the check may have ended before it did."""
    try:
        script = Script(problem)
    except Inexpressible:
        return None
    process = Process(_programs.seek(timeout or PATIENCE))
    try:
        is_sat = process.ask(script.text) == "sat"
        if is_sat or "true" in process.ask("(get-info :lte-candidate)"):
            is_partial = not is_sat or "partial" in process.ask("(get-info :lte-evidence)")
            process.wait_for_questions()
            return Model(script, process, is_partial=is_partial)
    except BaseException:
        process.close()
        raise
    process.close()
    return None
