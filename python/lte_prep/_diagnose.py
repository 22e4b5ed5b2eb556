"""Which axiom is at fault where z3 fails or is slow."""

import html
import json
import os
import re
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import z3

from . import _programs
from ._parameters import Value
from ._process import run

#: The global parameters that decide which instances z3 makes, with their defaults.
_STEERING = {
    "auto_config": "true",
    "smt.mbqi": "true",
    "smt.ematching": "true",
    "smt.relevancy": "2",
    "smt.case_split": "1",
    "smt.qi.eager_threshold": "10",
    "smt.qi.lazy_threshold": "20",
}
_WORD = re.compile(r"[\w.-]+", re.ASCII)


@dataclass(frozen=True)
class Finding:
    """`axioms` holds the `qid` of each, or else its line in the script."""

    kind: str
    message: str
    axioms: tuple[str, ...]
    terms: tuple[str, ...]
    advice: str


@dataclass(frozen=True)
class Diagnosis:
    """It prints as `lte-prep diagnose` does, also in a notebook. `fixed` is the script with its fixes."""

    findings: tuple[Finding, ...]
    text: str
    fixed: str = field(repr=False)

    def __repr__(self) -> str:
        return self.text.rstrip("\n")

    def _repr_html_(self) -> str:
        def line(text: str) -> str:
            is_heading = text.startswith("warning[") or text.lstrip().startswith("= help:")
            return f"<b>{html.escape(text)}</b>" if is_heading else html.escape(text)

        return (
            '<pre style="white-space: pre; overflow-x: auto">' + "\n".join(map(line, repr(self).split("\n"))) + "</pre>"
        )


def diagnose(problem: z3.Solver | str | os.PathLike[str], *, timeout: float | None = None) -> Diagnosis:
    """Looks at a solver's assertions, at the text of an SMT-LIB script, or at the file of a `Path`. `timeout` is in
    seconds, for each check."""
    if isinstance(problem, z3.Solver):
        own = getattr(problem, "diagnose", None)
        return own(timeout=timeout) if own else of_solver(problem, [], {}, timeout)
    return _run(problem, [], timeout) if isinstance(problem, str) else _run("", [os.fspath(problem)], timeout)


def of_solver(
    solver: z3.Solver, assumed: Sequence[z3.BoolRef], parameters: Mapping[str, Value], timeout: float | None
) -> Diagnosis:
    """z3 prints the script, as only it knows each pattern, weight and `qid`."""
    options = {name: z3.get_param(name) for name, default in _STEERING.items() if z3.get_param(name) != default}
    for name, value in parameters.items():
        key = name.lower().replace("-", "_").lstrip(":")
        key = next((own for own in _STEERING if own.endswith(f".{key}")), key)
        if key in _STEERING or key.startswith("smt.") or key == "rlimit":
            options[key] = str(value).lower()
    lines = [f"(set-option :{key} {value})" for key, value in options.items() if _WORD.fullmatch(f"{key}{value}")]
    copy = z3.SimpleSolver(solver.ctx)
    copy.add(*assumed, *solver.assertions())
    return _run("\n".join([*lines, copy.sexpr() + "(check-sat)\n"]), [], timeout)


def _run(script: str, files: list[str], timeout: float | None) -> Diagnosis:
    with tempfile.TemporaryDirectory() as folder:
        fixed = Path(folder, "fixed.smt2")
        command = [*_programs.diagnose(timeout), "--fix", f"--output={fixed}", "--", *files]
        report = json.loads(run(command, script).responses)
        findings = (
            Finding(
                finding["kind"],
                finding["message"],
                tuple(axiom["name"] or f"line {axiom['line']}" for axiom in finding["axioms"]),
                tuple(finding["terms"]),
                finding["advice"],
            )
            for finding in report["findings"]
        )
        return Diagnosis(tuple(findings), report["text"], fixed.read_text("utf-8", "replace"))
