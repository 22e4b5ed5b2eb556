"""The values of uninterpreted sorts, as the `U!val!0` that z3 knows to be distinct."""

import re

import z3

from ._sexpr import Sexpr, atoms
from ._vocabulary import Vocabulary

_NAME = re.compile(r"(U\d+)!val!(\d+)")


class Elements:
    def __init__(self, ctx: z3.Context, vocabulary: Vocabulary) -> None:
        self.ctx = ctx
        self._vocabulary = vocabulary
        #: By their names in lte-prep's responses.
        self.named: dict[str, z3.ExprRef] = {}
        #: By the name of their sort.
        self.universes: dict[str, list[z3.ExprRef]] = {}
        #: For the id of each element, a term that has it as its value in lte-prep.
        self.terms: dict[int, str] = {}
        self._spare: dict[str, list[z3.ExprRef]] = {}

    def add_named(self, response: Sexpr) -> None:
        found = filter(None, map(_NAME.fullmatch, atoms(response) - self.named.keys()))
        for match in sorted(found, key=lambda match: int(match[2])):
            self.named[match[0]] = self.add(match[1], match[0])

    def add(self, sort: str, term: str) -> z3.ExprRef:
        universe = self.universes.setdefault(sort, [])
        if not self._spare.get(sort):
            values = self._values(self._vocabulary.sorts[sort], 2 * len(universe) + 8)
            self._spare[sort] = [value for value in reversed(values) if value.get_id() not in self.terms]
        element = self._spare[sort].pop()
        universe.append(element)
        self.terms[element.get_id()] = term
        return element

    def _values(self, sort: z3.SortRef, count: int) -> list[z3.ExprRef]:
        """Only a model can make them. The first is the one that z3 completes models with."""
        solver = z3.SimpleSolver(self.ctx)
        solver.add(z3.Distinct([z3.Const(f"lte!element!{n}", sort) for n in range(count)]))
        solver.check()
        return sorted(solver.model().get_universe(sort), key=lambda value: int(value.decl().name().rpartition("!")[2]))
