"""What lte-prep can say about its verdict. It is asked only when the user asks, as a model or a core takes time."""

from functools import cached_property
from typing import Literal, cast

import z3

from ._model import Model
from ._process import Process
from ._script import Script
from ._sexpr import Sexpr, atoms

#: What a `sat` rests on.
Evidence = Literal["checked", "recognised", "marked", "none"]


class Answer:
    def __init__(self, script: Script, command: list[str], text: str, process: Process, verdict: str) -> None:
        """`command` and `text` repeat the check."""
        self._text = text
        self._script, self._command, self._process, self._verdict = script, command, process, verdict
        self.result = z3.sat if verdict == "sat" else z3.unsat
        if self.result == z3.sat or script.named:
            process.wait_for_questions()
        else:
            process.wait_for_work()

    def release(self) -> Process | None:
        """Ends the questions. Returns the process, unless a model still needs it."""
        model: Model | None = vars(self).get("model")
        return self._process if model is None or model.is_whole else None

    def _running(self) -> Process:
        """The process, or another one on the same script if the first has had to make room."""
        if not self._process.is_open:
            process = Process(self._command)
            if (verdict := process.ask(self._text)) != self._verdict:
                process.close()
                raise z3.Z3Exception(f"lte-prep had to repeat the check, and now says {verdict}")
            self._process = process
        return self._process

    @cached_property
    def _info(self) -> Sexpr:
        return self._running().ask("(get-info :lte-evidence)")

    @property
    def evidence(self) -> Evidence:
        return cast(Evidence, self._info[1]) if self.result == z3.sat else "none"

    @cached_property
    def model(self) -> Model:
        if self.result != z3.sat:
            raise z3.Z3Exception("model is not available")
        if not self._process.is_open:
            vars(self).pop("_info", None)
        is_partial = "partial" in self._info
        return Model(self._script, self._process, is_partial=is_partial)

    @cached_property
    def core(self) -> list[z3.BoolRef]:
        if self.result != z3.unsat or not self._script.named:
            return []
        names = atoms(self._running().ask("(get-unsat-core)"))
        self._process.wait_for_work()
        return [formula for name, formula in self._script.named.items() if name in names]
