"""A check as an SMT-LIB script."""

from collections.abc import Sequence
from dataclasses import dataclass

import z3

from ._printer import Node, Parameter, Printer
from ._sexpr import join
from ._vocabulary import Inexpressible, Vocabulary


@dataclass(frozen=True)
class Problem:
    ctx: z3.Context
    assertions: Sequence[z3.BoolRef]
    #: What an unsat core is made of.
    assumptions: Sequence[z3.BoolRef]


class Script:
    """Line N holds the Nth formula, so that lte-prep's messages point to it. The declarations share the first."""

    def __init__(self, problem: Problem, *, is_readable: bool = False) -> None:
        self.problem = problem
        self.vocabulary = vocabulary = Vocabulary(is_readable=is_readable)
        printer = Printer(vocabulary)
        asserted = [printer.read(formula) for formula in problem.assertions]
        assumed = [printer.read(formula) for formula in problem.assumptions]
        definitions = _define_recursive(problem.ctx, printer)
        #: The assumptions, by their names in a core.
        self.named = {
            vocabulary.fresh(f"assumption {n}", "a", n, vocabulary.symbols): formula
            for n, formula in enumerate(problem.assumptions)
        }
        self.formulas = [printer.write(node) for node in asserted]
        self.formulas += [f"(! {printer.write(node)} :named {name})" for name, node in zip(self.named, assumed)]
        self.has_marks = printer.has_marks
        declared = [name for name, sort in vocabulary.sorts.items() if sort.kind() == z3.Z3_UNINTERPRETED_SORT]
        #: An unused constant for each declared sort, as lte-prep can be asked about an element only by a term.
        self.samples = {} if is_readable else {sort: f"s{n}" for n, sort in enumerate(declared)}
        samples = (f"(declare-const {name} {sort})" for sort, name in self.samples.items())
        self._header = "".join([*vocabulary.declarations, *samples]) + definitions

    @property
    def text(self) -> str:
        options = "(set-option :produce-unsat-cores true)" if self.named else ""
        return options + self._header + "".join(f"(assert {formula})\n" for formula in self.formulas) + "(check-sat)"


def _define_recursive(ctx: z3.Context, printer: Printer) -> str:
    """The command that defines the recursive functions that have been read, and those that they call."""
    vocabulary = printer.vocabulary
    bodies: dict[str, Node] = {}
    definitions = None
    while missing := [
        name for name, decl in vocabulary.symbols.items() if decl.kind() == z3.Z3_OP_RECURSIVE and name not in bodies
    ]:
        if definitions is None:
            # z3 shows the definitions only in a model.
            empty = z3.SimpleSolver(ctx)
            empty.check()
            definitions = empty.model()
        for name in missing:
            decl = vocabulary.symbols[name]
            if not z3.Z3_model_has_interp(ctx.ref(), definitions.model, decl.ast):
                raise Inexpressible(f"the recursive function {decl}, which has no definition")
            bodies[name] = printer.read(definitions[decl].else_value() if decl.arity() else definitions[decl])
    heads, texts = [], []
    for name, body in bodies.items():
        decl = vocabulary.symbols[name]
        scope, params = printer.bind([Parameter("x", vocabulary.sort(decl.domain(i))) for i in range(decl.arity())], ())
        heads.append(f"({name} {params} {vocabulary.sort(decl.range())})")
        # In a model, variable 0 is the first parameter.
        texts.append(printer.write(body, scope[::-1]))
    return f"(define-funs-rec {join(heads)} {join(texts)})" if bodies else ""
