"""lte-prep's side of one check."""

import re

from . import _programs
from ._answer import Answer
from ._process import Process
from ._script import Script
from ._sexpr import string

#: lte-prep's engines together spend up to this many times their `:rlimit`.
WORK_FACTOR = 8


class Engines:
    """They start within a budget of work, where their result does not depend on the clock. Unless that is all they get,
    they then go on without one. Nothing here touches z3's context until `answer` or `reason` is called."""

    def __init__(
        self, script: Script, command: list[str], process: Process, work: int, *, is_all: bool, has_mbqi: bool
    ) -> None:
        self._script, self._command, self.process, self._is_all = script, command, process, is_all
        self._first_line = process.lines
        self._reason = ""
        self.verdict: str | None = None
        self.is_counted = True
        self.has_given_up = False
        #: Whether a candidate is to end the check.
        self.has_failed_fast = False
        options = f"(set-option :rlimit {max(work // WORK_FACTOR, 1)})(set-option :smt.mbqi {str(has_mbqi).lower()})"
        self._text = f"(reset){options}{script.text}"
        process.send(self._text)

    @property
    def are_busy(self) -> bool:
        return self.verdict is None and not self.has_given_up

    @property
    def have_ended_check(self) -> bool:
        return self.verdict is not None or (self.has_failed_fast and self.has_given_up)

    def poll(self, seconds: float) -> None:
        match self.process.receive(seconds):
            case "sat" | "unsat" as verdict:
                self.verdict = verdict
            case "unknown":
                self.process.send("(get-info :lte-candidate)(get-info :reason-unknown)")
            case [":lte-candidate", "true"]:
                self.has_failed_fast = _programs.fails_fast()
            case [":reason-unknown", literal]:
                self._reason = string(literal)
                if self.is_counted and not self._is_all and not self.has_failed_fast:
                    self.is_counted = False
                    self.process.send("(set-option :rlimit 0)(check-sat)")
                else:
                    self.has_given_up = True

    def answer(self) -> Answer:
        assert self.verdict
        text = self._text if self._is_all else self._script.text
        return Answer(self._script, self._command, text, self.process, self.verdict)

    def reason(self) -> str | None:
        """In the user's names. Line N is the Nth assertion."""
        names = self._script.vocabulary.symbols | self._script.vocabulary.sorts

        def translate(match: re.Match[str]) -> str:
            if match[1]:
                return f"line {int(match[1]) - self._first_line}"
            return str(names[match[0]].name()) if match[0] in names else match[0]

        # Its time limit is the caller's, who says so.
        reason = re.sub(r"^timeout(; |$)", "", self._reason)
        return re.sub(r"\bline (\d+)|\b[uU]\d+\b", translate, reason) or None
