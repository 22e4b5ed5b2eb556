"""An SMT-LIB script under construction."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from random import Random


@dataclass
class Script:
    """Each declaration comes with its witness: its value in a model of the family's sat form."""

    logic: str
    _declarations: list[str] = field(default_factory=list)
    _witnesses: list[str] = field(default_factory=list)
    _axioms: list[str] = field(default_factory=list)
    _facts: list[str] = field(default_factory=list)

    def sort(self, name: str, witness: str) -> None:
        self._declarations.append(f"(declare-sort {name} 0)")
        self._witnesses.append(f"(define-sort {name} () {witness})")

    def constant(self, name: str, sort: str, witness: str | float) -> None:
        self._declarations.append(f"(declare-const {name} {sort})")
        self._witnesses.append(f"(define-fun {name} () {sort} {witness})")

    def function(self, name: str, domain: str, sort: str, witness: str) -> None:
        """A function of one argument, which the witness calls `v`."""
        self._declarations.append(f"(declare-fun {name} ({domain}) {sort})")
        self._witnesses.append(f"(define-fun {name} ((v {domain})) {sort} {witness})")

    def axiom(self, variables: Sequence[str], sort: str, body: str, marks: str = ":local true") -> None:
        bound = " ".join(f"({variable} {sort})" for variable in variables)
        self._axioms.append(f"(assert (! (forall ({bound}) {body}) {marks}))")

    def fact(self, formula: str) -> None:
        self._facts.append(f"(assert {formula})")

    def text(self, title: str, status: str, random: Random, *, witness: bool) -> str:
        """The script with its ground facts in random order. With `witness`, every symbol is defined."""
        lines = [
            f"; {title}",
            f"(set-logic {self.logic})",
            f"(set-info :status {status})",
            *(self._witnesses if witness else self._declarations),
            *self._axioms,
            *sorted(self._facts, key=lambda _: random.random()),
            "(check-sat)",
        ]
        return "\n".join(lines) + "\n"
