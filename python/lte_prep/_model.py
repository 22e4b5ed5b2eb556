"""lte-prep's model as a `z3.ModelRef`."""

import contextlib

import z3

from ._definitions import Definitions, is_underspecified
from ._elements import Elements
from ._printer import Printer
from ._process import Process
from ._script import Script
from ._sexpr import Sexpr, atoms, join, parse


class Model(z3.ModelRef):
    """Holds the definitions that z3 can. If that is not the whole model, lte-prep stays to evaluate the rest."""

    def __init__(self, script: Script, process: Process, *, is_partial: bool) -> None:
        ctx = script.problem.ctx
        super().__init__(z3.Z3_mk_model(ctx.ref()), ctx)
        self._vocabulary, self._is_partial = script.vocabulary, is_partial
        response = process.ask("(get-model)")
        self._elements = Elements(ctx, self._vocabulary)
        self._elements.add_named(response)
        self._definitions = definitions = Definitions(response, self._vocabulary, self._elements)
        self._declared = {
            name: decl for name, decl in self._vocabulary.symbols.items() if definitions.is_declared(name)
        }
        self._answers: dict[str, z3.ExprRef] = {}
        #: By the id of a declared sort, the element that completes the model.
        self._defaults: dict[int, z3.ExprRef] = {}
        #: The symbols that are defined in this object, and those among them that z3 may evaluate.
        self._held = self._hold_definitions()
        self._exact = self._held & definitions.exact
        self.is_whole = (
            not (is_partial or definitions.infinite_sorts)
            and all(name in self._exact for name in self._declared if definitions.mentions(name))
            and not is_underspecified(parse(" ".join(script.formulas)), self._vocabulary)
        )
        if self.is_whole:
            process.wait_for_work()
            return
        self._process = process
        for name, decl in self._declared.items():
            # Asking for an element also gives it a term, by which lte-prep knows it.
            if decl.arity() == 0 and (name not in self._exact or decl.range().kind() == z3.Z3_UNINTERPRETED_SORT):
                # A constant without a value says why when it is asked for.
                with contextlib.suppress(z3.Z3Exception):
                    self._define(decl, self._ask(name, decl.range()))
                    self._held.add(name)
                    self._exact.add(name)
        for name, sample in script.samples.items():
            sort = self._vocabulary.sorts[name]
            with contextlib.suppress(z3.Z3Exception):
                self._defaults[sort.get_id()] = self._ask(sample, sort)

    def _hold_definitions(self) -> set[str]:
        names = [name for name in self._declared if name in self._definitions.readable]
        names = [name for name in names if not (self._is_partial and _is_table(self._declared[name]))]
        try:
            bodies = self._definitions.bodies(names)
        except z3.Z3Exception:
            return set()
        for name, body in zip(names, bodies, strict=True):
            self._define(self._declared[name], body)
        return set(names)

    def _define(self, decl: z3.FuncDeclRef, body: z3.ExprRef) -> None:
        if decl.arity() == 0:
            z3.Z3_add_const_interp(self.ctx.ref(), self.model, decl.ast, body.as_ast())
        else:
            z3.Z3_add_func_interp(self.ctx.ref(), self.model, decl.ast, body.as_ast())

    def eval(self, t: z3.ExprRef, model_completion: bool = False) -> z3.ExprRef:
        if self.is_whole:
            return super().eval(t, model_completion)
        text = self._print(t, dict.fromkeys(self._elements.terms, "element"))
        [term] = parse(text)
        used = atoms(term)
        # lte-prep knows only the symbols of the check.
        new = [self._vocabulary.symbols[n] for n in used - self._declared.keys() if self._definitions.is_declared(n)]
        constants = [decl() for decl in new if decl.arity() == 0]
        for constant in constants if model_completion else ():
            default = self._defaults.get(constant.sort().get_id())
            if default is not None and super().get_interp(constant) is None:
                self._define(constant.decl(), default)
        if used & self._declared.keys() <= self._exact and not is_underspecified(term, self._vocabulary):
            return super().eval(t, model_completion)
        values = [z3.ModelRef.eval(self, constant, model_completion) for constant in constants]
        if len(constants) < len(new) or any(map(z3.eq, constants, values)):
            raise z3.Z3Exception(f"cannot evaluate {t}: it needs lte-prep, which does not know all of {new}")
        try:
            closed = z3.substitute(t, *zip(constants, values, strict=True))
            text = self._print(closed, self._elements.terms)
            if unknown := [self._elements.named[name] for name in atoms(parse(text)) & self._elements.named.keys()]:
                raise z3.Z3Exception(f"lte-prep takes an element only after giving it as a value, unlike {unknown}")
            return self._ask(text, t.sort())
        except z3.Z3Exception as error:
            raise z3.Z3Exception(f"cannot evaluate {t}: {error}") from None

    def _print(self, term: z3.ExprRef, elements: dict[int, str]) -> str:
        printer = Printer(self._vocabulary, elements)
        return printer.write(printer.read(term))

    def _ask(self, term: str, sort: z3.SortRef) -> z3.ExprRef:
        if term not in self._answers:
            if self._is_partial and _holds_array(sort):
                raise z3.Z3Exception("the model is partial, so an array is known only cell by cell")
            [value] = self._get_values([term])
            if sort.kind() == z3.Z3_UNINTERPRETED_SORT:
                self._answers[term] = self._element(term, value, self._vocabulary.sort(sort))
            else:
                self._answers[term] = self._definitions.value(value, sort)
        return self._answers[term]

    def _get_values(self, terms: list[str]) -> list[Sexpr]:
        if not self._process.is_open:
            raise z3.Z3Exception("the lte-prep process of this model was interrupted, or has made room for newer ones")
        return [pair[-1] for pair in self._process.ask(f"(get-value {join(terms)})")]

    def _element(self, term: str, value: Sexpr, sort: str) -> z3.ExprRef:
        elements = self._elements
        elements.add_named(value)
        if isinstance(value, str) and value in elements.named:
            # lte-prep reads a term, but need not read an element's name.
            if elements.terms[elements.named[value].get_id()] == value:
                elements.terms[elements.named[value].get_id()] = term
            return elements.named[value]
        # The other elements of an infinite sort are constructor terms, and can be written in several ways.
        named = {element.get_id() for element in elements.named.values()}
        known = [element for element in elements.universes.get(sort, []) if element.get_id() not in named]
        equal = self._get_values([f"(= {term} {elements.terms[other.get_id()]})" for other in known]) if known else []
        if "true" in equal:
            return known[equal.index("true")]
        if any(answer != "false" for answer in equal):
            raise z3.Z3Exception("lte-prep cannot tell it from the elements that it has given before")
        return elements.add(sort, term)

    def get_interp(self, decl: z3.FuncDeclRef | z3.ExprRef) -> z3.FuncInterp | z3.ExprRef | None:
        decl = decl.decl() if z3.is_const(decl) else decl
        name = self._vocabulary.name_of(decl)
        if self.is_whole or name not in self._declared or name in self._held:
            return super().get_interp(decl)
        if decl.arity() == 0:
            return self.eval(decl())
        why = "is partial" if self._is_partial else "defines it in a way that z3 cannot hold"
        raise z3.Z3Exception(f"there is no table of {decl}, as the model {why}; eval({decl}(...)) gives its values")

    def num_sorts(self) -> int:
        return len(self._elements.universes)

    def get_sort(self, idx: int) -> z3.SortRef:
        return self._vocabulary.sorts[list(self._elements.universes)[idx]]

    def get_universe(self, s: z3.SortRef) -> z3.AstVector | None:
        name = self._vocabulary.name_of(s) or ""
        if self._is_partial or name in self._definitions.infinite_sorts:
            why = "is partial" if self._is_partial else "has infinitely many"
            raise z3.Z3Exception(f"the elements of {s} cannot be listed, as the model {why}")
        universe = self._elements.universes.get(name)
        return vector(universe, self.ctx) if universe else None

    def _require_whole(self, action: str) -> None:
        if not self.is_whole:
            raise z3.Z3Exception(f"this model cannot be {action}, as lte-prep holds a part of it")

    def translate(self, target: z3.Context) -> z3.ModelRef:
        self._require_whole("copied")
        return super().translate(target)

    def update_value(self, x: z3.FuncDeclRef | z3.ExprRef, value: object) -> None:
        self._require_whole("changed")
        super().update_value(x, value)

    def project(self, vars: list[z3.ExprRef], fml: z3.BoolRef) -> z3.ExprRef:
        self._require_whole("used for a projection")
        return super().project(vars, fml)

    def project_with_witness(self, vars: list[z3.ExprRef], fml: z3.BoolRef) -> object:
        self._require_whole("used for a projection")
        return super().project_with_witness(vars, fml)


def vector(terms: list[z3.ExprRef], ctx: z3.Context) -> z3.AstVector:
    result = z3.AstVector(ctx=ctx)
    for term in terms:
        result.push(term)
    return result


def _is_table(decl: z3.FuncDeclRef) -> bool:
    return decl.arity() > 0 or _holds_array(decl.range())


def _holds_array(sort: z3.SortRef) -> bool:
    todo, seen = [sort], set()
    while todo:
        sort = todo.pop()
        if sort.kind() == z3.Z3_ARRAY_SORT:
            return True
        if sort.kind() == z3.Z3_SEQ_SORT:
            todo.append(sort.basis())
        elif sort.kind() == z3.Z3_DATATYPE_SORT and sort.get_id() not in seen:
            seen.add(sort.get_id())
            constructors = map(sort.constructor, range(sort.num_constructors()))
            todo += [constructor.domain(i) for constructor in constructors for i in range(constructor.arity())]
    return False
