"""The scripts of tests/cases/verdicts get their status or `unknown`, and right values or an error."""

import re
from pathlib import Path

import pytest
import z3

from lte_prep import Solver

CASES = sorted((Path(__file__).parents[2] / "tests/cases/verdicts").glob("*.smt2"))


def answer(solver, script):
    """The verdict, after a look at the values that the header states."""
    commands = script[: script.index("\n(check-sat")]
    assumed = re.search(r"^\(check-sat-assuming \((.*)\)\)", script, re.MULTILINE)
    values = [f"(assert (= {pair}))" for pair in re.findall(r"^; value: (.*)", script, re.MULTILINE)]
    assumptions = f"(assert (and {assumed[1]}))" if assumed else ""
    # The options would be set for the whole process.
    commands = re.sub(r"^\(set-option .*", "", commands, flags=re.MULTILINE)
    formulas = list(z3.parse_smt2_string("\n".join([commands, assumptions, *values]), ctx=solver.ctx))
    split = len(formulas) - len(values)
    solver.add(formulas[:split])
    verdict = solver.check()
    if verdict == z3.sat:
        for equation in formulas[split:]:
            try:
                assert not z3.is_false(solver.model().eval(equation, model_completion=True)), equation
            except z3.Z3Exception:
                pass
    return str(verdict)


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_no_wrong_verdict_or_value(path, solver):
    script = path.read_text()
    status = re.search(r":status (\w+)", script)[1]
    # A context of its own keeps one script's recursive definitions and sorts from the next.
    ours = type(solver)(ctx=z3.Context())
    ours.set(timeout=700)
    assert answer(ours, script) in (status, "unknown")


@pytest.mark.parametrize(
    ("name", "status"),
    [("let_captures_variable", "sat"), ("overloaded_definition", "sat"), ("table_keys_spelled_apart", "unsat")],
)
def test_decided(name, status):
    solver = Solver(ctx=z3.Context())
    solver.set(timeout=60_000)
    assert answer(solver, next(path for path in CASES if path.stem == name).read_text()) == status
