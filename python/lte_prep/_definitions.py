"""The response to `get-model`, read into z3's terms as far as they can say the same."""

import graphlib
import re
from dataclasses import dataclass

import z3

from ._elements import Elements
from ._sexpr import Sexpr, atoms, join, parts, unparse
from ._vocabulary import Vocabulary

#: Operators whose value at some arguments is the model's choice. A `z3.ModelRef` cannot be told those choices.
_DIVISIONS = {"/", "div", "mod", "rem"}
_UNDERSPECIFIED = re.compile(
    r"\^|\*\*|(/|div|mod|rem|\^)0|a?(sin|cos|tan)h?|seq\.nth.*|fp\.(min|max|to_\w+)|to_ieee_bv|default|array-ext|choice"
)
_NONZERO = re.compile(r"[\d.]*[1-9][\d.]*")


def _is_nonzero(term: Sexpr) -> bool:
    match term:
        case ["-" | "to_real", operand]:
            return _is_nonzero(operand)
        case ["/", numerator, denominator]:
            return _is_nonzero(numerator) and _is_nonzero(denominator)
    return isinstance(term, str) and bool(_NONZERO.fullmatch(term))


def is_underspecified(term: Sexpr, vocabulary: Vocabulary) -> bool:
    """Whether its value may depend on more than the definitions of the declared symbols."""
    for part in parts(term):
        match part:
            case [str(head), _, *divisors] if head in _DIVISIONS and not all(map(_is_nonzero, divisors)):
                return True
            case str(name) if name in vocabulary.symbols:
                if vocabulary.symbols[name].kind() in (z3.Z3_OP_DT_ACCESSOR, z3.Z3_OP_RECURSIVE):
                    return True
            case [str(head), *_] | [["_", str(head), *_], *_] if _UNDERSPECIFIED.fullmatch(head):
                return True
    return False


@dataclass(frozen=True)
class _Definition:
    params: list[Sexpr]
    body: Sexpr


class Definitions:
    def __init__(self, response: Sexpr, vocabulary: Vocabulary, elements: Elements) -> None:
        self._vocabulary, self._elements = vocabulary, elements
        self._definitions: dict[str, _Definition] = {}
        #: What the model introduces, and z3's context must not learn: datatypes and recursive functions.
        self._foreign: set[str] = set()
        self.infinite_sorts: set[str] = set()
        for command in response:
            self._take(command)
        self._foreign -= elements.named.keys()
        self._uses = {name: atoms(definition.body) for name, definition in self._definitions.items()}
        #: The bodies of the functions that the model adds to the user's, as text that uses none of them.
        self._helpers: dict[str, str] = {}
        #: The user's symbols whose definition z3 can hold, and those that it then evaluates as lte-prep does.
        self.readable: set[str] = set()
        self.exact: set[str] = set()
        self._classify()

    def _take(self, command: Sexpr) -> None:
        match command:
            case ["define-fun", str(name), list(params), _, body]:
                # Another definition is that of a selector or an operator, where the theory leaves it open.
                if self.is_declared(name) or not (name in _DIVISIONS or is_underspecified([name], self._vocabulary)):
                    self._definitions[name] = _Definition(params, body)
            case ["define-fun-rec", str(name), *_]:
                self._foreign.add(name)
            case ["define-funs-rec", list(heads), _]:
                self._foreign.update(str(head[0]) for head in heads)
            case ["declare-datatypes", list(heads), list(datatypes)]:
                self.infinite_sorts.update(str(head[0]) for head in heads)
                for constructor in (constructor for datatype in datatypes for constructor in datatype):
                    selectors = (str(field[0]) for field in constructor[1:])
                    self._foreign.update([str(constructor[0]), f"is-{constructor[0]}", *selectors])

    def is_declared(self, name: str) -> bool:
        return name in self._vocabulary.symbols and self._vocabulary.symbols[name].kind() == z3.Z3_OP_UNINTERPRETED

    def mentions(self, name: str) -> bool:
        return name in self._definitions or name in self._foreign

    def _classify(self) -> None:
        graph = {name: used & self._definitions.keys() for name, used in self._uses.items()}
        try:
            order = list(graphlib.TopologicalSorter(graph).static_order())
        except graphlib.CycleError:
            return
        readable: set[str] = set()
        exact: set[str] = set()
        for name in order:
            body, used = self._definitions[name].body, self._uses[name]
            if used & self._foreign or not graph[name] <= readable:
                continue
            readable.add(name)
            is_closed = graph[name] <= exact and not any(self.is_declared(other) for other in used - graph[name])
            if is_closed and not used & {"forall", "exists"} and not is_underspecified(body, self._vocabulary):
                exact.add(name)
            if not self.is_declared(name):
                self._helpers[name] = self._inline(body)
        self.readable, self.exact = readable - self._helpers.keys(), exact - self._helpers.keys()

    def _inline(self, term: Sexpr) -> str:
        """The text of a term, with each helper replaced by its definition."""

        def constant(name: str) -> str:
            return self._helpers[name] if name in self._helpers and not self._definitions[name].params else name

        def application(members: list[str]) -> str:
            match members:
                case ["_", "as-array", name] if name in self._definitions:
                    params = self._definitions[name].params
                    return f"(lambda {unparse(params)} {application([name, *(str(param[0]) for param in params)])})"
                case [name, *args] if name in self._helpers:
                    bindings = [f"({param[0]} {arg})" for param, arg in zip(self._definitions[name].params, args)]
                    return f"(let {join(bindings)} {self._helpers[name]})"
            return join(members)

        return unparse(term, constant, application)

    def bodies(self, names: list[str]) -> list[z3.ExprRef]:
        """The bodies of readable definitions, in which variable N is parameter N."""
        equations = []
        for name in names:
            params, body = self._definitions[name].params, self._inline(self._definitions[name].body)
            head = join([name, *(str(param[0]) for param in params)])
            equations.append(f"(forall {unparse(params[::-1])} (= {head} {body}))" if params else f"(= {name} {body})")
        return self._right_sides("", equations)

    def value(self, value: Sexpr, sort: z3.SortRef) -> z3.ExprRef:
        if atoms(value) & self._foreign:
            raise z3.Z3Exception("it is built from a recursive function, or from elements of an infinite sort")
        self._elements.add_named(value)
        declaration = f"(declare-const value {self._vocabulary.sort(sort)})"
        return self._right_sides(declaration, [f"(= value {self._inline(value)})"])[0]

    def _right_sides(self, declarations: str, equations: list[str]) -> list[z3.ExprRef]:
        text = declarations + "".join(f"(assert {equation})" for equation in equations)
        symbols = self._vocabulary.symbols | {name: element.decl() for name, element in self._elements.named.items()}
        parsed = z3.parse_smt2_string(text, self._vocabulary.sorts, symbols, self._elements.ctx)
        # To z3's parser, `(- 1)` is no numeral yet.
        return [z3.simplify((found.body() if z3.is_quantifier(found) else found).arg(1)) for found in parsed]
