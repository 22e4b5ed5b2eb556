"""z3's terms as SMT-LIB text.

z3's own printer confuses symbols of one name, and writes some names so that nothing reads them.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import z3

from ._marks import is_marked
from ._sexpr import join
from ._vocabulary import Inexpressible, Vocabulary

MARK = " :local true"

_NAMED = {z3.Z3_OP_UNINTERPRETED, z3.Z3_OP_RECURSIVE, z3.Z3_OP_DT_CONSTRUCTOR, z3.Z3_OP_DT_ACCESSOR}
_SPECIAL_RELATIONS = {value for name, value in vars(z3.z3consts).items() if name.startswith("Z3_OP_SPECIAL_RELATION")}
#: What z3 applies to fewer operands than SMT-LIB does.
_WITHOUT_OPERANDS = {"and": "true", "or": "false"}
_IDENTITIES = {"and", "or", "+", "*"}


@dataclass(eq=False, slots=True)
class Application:
    head: str
    args: Sequence["Node"] = ()


@dataclass(eq=False, slots=True)
class Variable:
    #: How many variables are bound further in.
    index: int


@dataclass(frozen=True)
class Parameter:
    name: str
    sort: str


@dataclass(eq=False, slots=True)
class Binder:
    keyword: str
    params: list[Parameter]
    body: "Node"
    patterns: list[list["Node"]] = field(default_factory=list)
    is_marked: bool = False


Node = Application | Variable | Binder


class Printer:
    """Terms are read first, and written once all names are known."""

    def __init__(self, vocabulary: Vocabulary, constants: Mapping[int, str] | None = None) -> None:
        """`constants` gives the text of some terms, by their ids."""
        self.vocabulary = vocabulary
        self.has_marks = False
        self._nodes: dict[int, Node] = {key: Application(text) for key, text in (constants or {}).items()}
        self._heads: dict[int, str] = {}
        #: z3 gives an id to another term once the first is freed.
        self._kept: list[z3.ExprRef] = []
        self._lets = 0

    def read(self, term: z3.ExprRef) -> Node:
        # z3py's objects would take ten times as long as its plain pointers.
        ctx, ref, nodes = term.ctx, term.ctx_ref(), self._nodes
        self._kept.append(term)
        todo: list[tuple[z3.Ast, int, list[int] | None]] = [(term.as_ast(), term.get_id(), None)]
        while todo:
            ast, key, arg_keys = todo.pop()
            if key in nodes:
                continue
            if arg_keys is not None:
                nodes[key] = self._application(ctx, ast, [nodes[arg] for arg in arg_keys])
            elif (kind := z3.Z3_get_ast_kind(ref, ast)) == z3.Z3_VAR_AST:
                nodes[key] = Variable(z3.Z3_get_index_value(ref, ast))
            elif kind == z3.Z3_QUANTIFIER_AST:
                nodes[key] = self._binder(z3.QuantifierRef(ast, ctx))
            else:
                args = [z3.Z3_get_app_arg(ref, ast, i) for i in range(z3.Z3_get_app_num_args(ref, ast))]
                arg_keys = [z3.Z3_get_ast_id(ref, arg) for arg in args]
                todo.append((ast, key, arg_keys))
                todo.extend((arg, arg_key, None) for arg, arg_key in zip(args[::-1], arg_keys[::-1], strict=True))
        return nodes[term.get_id()]

    def _binder(self, quantifier: z3.QuantifierRef) -> Binder:
        keyword = "lambda" if quantifier.is_lambda() else "forall" if quantifier.is_forall() else "exists"
        params = [
            Parameter(str(quantifier.var_name(i)), self.vocabulary.sort(quantifier.var_sort(i)))
            for i in range(quantifier.num_vars())
        ]
        binder = Binder(keyword, params, self.read(quantifier.body()), is_marked=is_marked(quantifier))
        for index in range(quantifier.num_patterns()):
            binder.patterns.append([self.read(term) for term in quantifier.pattern(index).children()])
        self.has_marks |= binder.is_marked
        return binder

    def _application(self, ctx: z3.Context, ast: z3.Ast, args: list[Node]) -> Node:
        decl = z3.Z3_get_app_decl(ctx.ref(), ast)
        key = z3.Z3_get_func_decl_id(ctx.ref(), decl)
        if key not in self._heads:
            self._heads[key] = self._head(z3.FuncDeclRef(decl, ctx), z3.ExprRef(ast, ctx))
        head = self._heads[key]
        if not args:
            return Application(_WITHOUT_OPERANDS.get(head, head))
        if len(args) == 1 and head in _IDENTITIES:
            return args[0]
        return Application("true") if len(args) == 1 and head == "distinct" else Application(head, args)

    def _head(self, decl: z3.FuncDeclRef, term: z3.ExprRef) -> str:
        kind, ref, vocabulary = decl.kind(), decl.ctx_ref(), self.vocabulary
        if kind in _NAMED:
            return vocabulary.symbol(decl)
        if kind in (z3.Z3_OP_DT_IS, z3.Z3_OP_DT_RECOGNISER):
            constructor = z3.FuncDeclRef(z3.Z3_get_decl_func_decl_parameter(ref, decl.ast, 0), decl.ctx)
            return f"(_ is {vocabulary.symbol(constructor)})"
        if kind in (z3.Z3_OP_CONST_ARRAY, z3.Z3_OP_SEQ_EMPTY) and vocabulary.sort(decl.range()) != "String":
            return f"(as {decl.name()} {vocabulary.sort(decl.range())})"
        if kind == z3.Z3_OP_ITE:
            return "ite"
        if decl.arity() == 0 and kind != z3.Z3_OP_AS_ARRAY and decl.range().kind() != z3.Z3_UNINTERPRETED_SORT:
            return str(term.sexpr()).replace("\n", " ")
        places = range(z3.Z3_get_decl_num_parameters(ref, decl.ast))
        kinds = {z3.Z3_get_decl_parameter_kind(ref, decl.ast, place) for place in places}
        if kind in _SPECIAL_RELATIONS or kinds - {z3.Z3_PARAMETER_INT}:
            raise Inexpressible(f"`{decl.name()}`")
        indices = [str(z3.Z3_get_decl_int_parameter(ref, decl.ast, place)) for place in places]
        return join(["_", decl.name(), *indices]) if indices else str(decl.name())

    def write(self, root: Node, scope: Sequence[str] = (), *, may_share: bool = True) -> str:
        """The text of a term, on one line. `scope` names the bound variables, the innermost last."""
        uses: Counter[Node] = Counter()
        texts: dict[Node, str] = {}
        order: list[Node] = []
        todo = [(root, False)]
        while todo:
            node, is_done = todo.pop()
            if is_done:
                order.append(node)
                continue
            uses[node] += 1
            if uses[node] == 1:
                todo.append((node, True))
                todo.extend((arg, False) for arg in (node.args if isinstance(node, Application) else ()))
        lets = []
        for node in order:
            if isinstance(node, Variable):
                text = scope[-1 - node.index]
            elif isinstance(node, Binder):
                text = self._write_binder(node, scope)
            elif node.args:
                text = join([node.head, *(texts[arg] if uses[arg] > 1 else texts.pop(arg) for arg in node.args)])
            else:
                text = node.head
            if may_share and uses[node] > 1 and text[0] == "(" and len(text) > 40:
                self._lets += 1
                name = self.vocabulary.fresh(f"t!{self._lets}", "t", self._lets, self.vocabulary.symbols, scope)
                lets.append(f"(let (({name} {text})) ")
                text = name
            texts[node] = text
        return "".join(lets) + texts[root] + ")" * len(lets)

    def bind(self, params: list[Parameter], scope: Sequence[str]) -> tuple[list[str], str]:
        """The wider scope, and the text of the parameter list."""
        inner = list(scope)
        for param in params:
            inner.append(self.vocabulary.fresh(param.name, "v", len(inner), self.vocabulary.symbols, inner))
        return inner, join([f"({name} {param.sort})" for name, param in zip(inner[len(scope) :], params, strict=True)])

    def _write_binder(self, binder: Binder, scope: Sequence[str]) -> str:
        inner, params = self.bind(binder.params, scope)
        body = self.write(binder.body, inner)
        patterns = [join([self.write(term, inner, may_share=False) for term in terms]) for terms in binder.patterns]
        attributes = "".join(f" :pattern {pattern}" for pattern in patterns)
        if binder.is_marked:
            attributes += f" :qid marked{MARK}"
        return f"({binder.keyword} {params} {f'(! {body}{attributes})' if attributes else body})"
