"""An SMT-LIB script under construction."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from random import Random


def _bound(variables: Mapping[str, str]) -> str:
    return " ".join(f"({variable} {sort})" for variable, sort in variables.items())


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
        self.operation(name, {"v": domain}, sort, witness)

    def operation(self, name: str, params: Mapping[str, str], sort: str, witness: str) -> None:
        """A function of any arity. `params` has the sort of each name that the witness uses."""
        self._declarations.append(f"(declare-fun {name} ({' '.join(params.values())}) {sort})")
        self._witnesses.append(f"(define-fun {name} ({_bound(params)}) {sort} {witness})")

    def assign(self, name: str, sort: str, term: str) -> None:
        """A constant that is asserted to equal a term."""
        self.constant(name, sort, term)
        self.fact(f"(= {name} {term})")

    def axiom(self, variables: Sequence[str], sort: str, body: str, marks: str = ":local true") -> None:
        self._axioms.append(f"(assert (! (forall ({_bound(dict.fromkeys(variables, sort))}) {body}) {marks}))")

    def unmarked_axiom(self, variables: Mapping[str, str], body: str) -> None:
        self._axioms.append(f"(assert (forall ({_bound(variables)}) {body}))")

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
