"""A picture of a model."""

import dataclasses
import os
import tempfile
from pathlib import Path

import z3

from . import _programs
from ._process import run
from ._script import Problem, Script


@dataclasses.dataclass(frozen=True)
class Picture:
    """A notebook shows it."""

    svg: str = dataclasses.field(repr=False)

    def _repr_svg_(self) -> str:
        return self.svg


def plot(problem: Problem, model: z3.ModelRef, path: str | os.PathLike[str] | None, timeout: float | None) -> Picture:
    """lte-prep draws only a model that it has found, so it gets the problem with the ground terms' values."""
    pinned = dataclasses.replace(problem, assertions=[*problem.assertions, *_values(problem, model)])
    with tempfile.TemporaryDirectory() as folder:
        drawn = Path(folder, "model.svg")
        command = [*_programs.solve(timeout, is_beside_z3=False), f"--plot={drawn}"]
        output = run(command, Script(pinned, is_readable=True).text)
        if not drawn.exists():
            raise z3.Z3Exception(output.notes.replace(str(drawn), "the picture").strip())
        picture = Picture(drawn.read_text("utf-8"))
    if path is not None:
        try:
            Path(path).write_text(picture.svg, "utf-8")
        except OSError as error:
            raise z3.Z3Exception(f"{path}: cannot write: {error.strerror}") from None
    return picture


def _values(problem: Problem, model: z3.ModelRef) -> list[z3.BoolRef]:
    facts = []
    #: For the id of an uninterpreted sort, one term for each of its values.
    elements: dict[int, dict[int, z3.ExprRef]] = {}
    for term in _ground_terms(problem):
        value = model.eval(term, model_completion=True)
        if term.sort().kind() == z3.Z3_UNINTERPRETED_SORT:
            facts.append(term == elements.setdefault(term.sort().get_id(), {}).setdefault(value.get_id(), term))
        elif z3.is_bool(value) or (z3.is_app(value) and value.decl().kind() in (z3.Z3_OP_ANUM, z3.Z3_OP_BNUM)):
            facts.append(term == value)
    return facts + [z3.Distinct(list(terms.values())) for terms in elements.values()]


def _ground_terms(problem: Problem) -> list[z3.ExprRef]:
    """The constants, and the applications and array cells outside quantifiers."""
    found = []
    seen = set()
    todo = [(formula, False) for formula in (*problem.assertions, *problem.assumptions)]
    while todo:
        term, is_inside = todo.pop()
        if (term.get_id(), is_inside) in seen or z3.is_var(term):
            continue
        seen.add((term.get_id(), is_inside))
        todo += [(child, is_inside or z3.is_quantifier(term)) for child in term.children()]
        is_symbol = z3.is_app_of(term, z3.Z3_OP_UNINTERPRETED) or z3.is_select(term)
        if is_symbol and not z3.is_array(term) and (z3.is_const(term) or not is_inside):
            found.append(term)
    return found
