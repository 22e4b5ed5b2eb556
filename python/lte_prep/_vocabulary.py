"""The names and declarations of a script's sorts and symbols."""

import itertools
import re
from collections.abc import Container

import z3

from ._sexpr import join

_BUILT_IN = re.compile(
    r"true|false|not|and|or|xor|implies|iff|if|ite|distinct|as|let|exists|forall|match|par|lambda|choice|is|const|abs"
    r"|div|mod|rem|to_real|to_int|is_int|pi|euler|select|store|map|default|concat|extract|fp|bv\w+|(str|seq|re|fp)\..*"
    r"|R(NE|NA|TP|TN|TZ)|Bool|Int|Real|Array|Set|List|String|Seq|RegEx|RegLan|BitVec|Float\w+|RoundingMode|Unicode"
    r"|[-+*/<>=^_!]*|[@.].*"
)
_PLAIN_SORTS = {
    z3.Z3_BOOL_SORT,
    z3.Z3_INT_SORT,
    z3.Z3_REAL_SORT,
    z3.Z3_BV_SORT,
    z3.Z3_FLOATING_POINT_SORT,
    z3.Z3_ROUNDING_MODE_SORT,
    z3.Z3_CHAR_SORT,
}


class Inexpressible(z3.Z3Exception):
    """The formulas hold something that only z3 understands."""

    def __init__(self, what: object) -> None:
        super().__init__(f"lte-prep cannot be given {what}")
        self.what = what


class Vocabulary:
    """z3 tells symbols apart by more than their names, and allows any name. SMT-LIB does neither.

    So symbols are numbered, unless the script is for people to read.
    """

    def __init__(self, *, is_readable: bool) -> None:
        self._is_readable = is_readable
        self.sorts: dict[str, z3.SortRef] = {}
        self.symbols: dict[str, z3.FuncDeclRef] = {}
        #: Commands, in an order in which each may follow those before it.
        self.declarations: list[str] = []
        #: By the id of the sort or symbol, which the tables above keep alive.
        self._names: dict[int, str] = {}
        #: The datatypes whose declaration waits for one that they refer to, and their constructors.
        self._open: dict[str, str] = {}
        self._mentioned: set[str] = set()

    def fresh(self, wish: str, prefix: str, number: int, *taken: Container[str]) -> str:
        """A name like `wish`, or `prefix` and a number that the caller gives to nothing else in the scope."""
        if not self._is_readable:
            return f"{prefix}{number}"
        wish = re.sub(r"[\x00-\x1f\x7f]", " ", wish).replace("|", "¦").replace("\\", "∖")
        candidates = (f"{wish}!{n}" if n else wish for n in itertools.count(1 if _BUILT_IN.fullmatch(wish) else 0))
        quoted = (f"|{candidate}|" for candidate in candidates)
        return next(name for name in quoted if not any(name in names for names in taken))

    def name_of(self, known: z3.AstRef) -> str | None:
        return self._names.get(known.get_id())

    def sort(self, sort: z3.SortRef) -> str:
        kind = sort.kind()
        if name := self.name_of(sort):
            self._mentioned.add(name)
            return name
        if kind in _PLAIN_SORTS or (kind == z3.Z3_SEQ_SORT and sort.is_string()):
            return str(sort.sexpr())
        if kind == z3.Z3_ARRAY_SORT:
            return join(["Array", *map(self.sort, _array_parts(sort))])
        if kind == z3.Z3_SEQ_SORT:
            return f"(Seq {self.sort(sort.basis())})"
        if kind == z3.Z3_RE_SORT:
            return f"(RegEx {self.sort(sort.basis())})"
        if kind not in (z3.Z3_UNINTERPRETED_SORT, z3.Z3_DATATYPE_SORT):
            raise Inexpressible(f"the sort {sort}")
        name = self._names[sort.get_id()] = self.fresh(str(sort.name()), "U", len(self.sorts), self.sorts)
        self.sorts[name] = sort
        if kind == z3.Z3_DATATYPE_SORT:
            self._declare_datatype(name, sort)
        else:
            self.declarations.append(f"(declare-sort {name} 0)")
        return name

    def symbol(self, decl: z3.FuncDeclRef) -> str:
        """The name of a symbol that is not built in. A recursive function is left to the caller to define."""
        if name := self.name_of(decl):
            return name
        params = join([self.sort(decl.domain(i)) for i in range(decl.arity())])
        result = self.sort(decl.range())
        # A datatype's symbols come with its sort.
        if name := self.name_of(decl):
            return name
        if decl.kind() not in (z3.Z3_OP_UNINTERPRETED, z3.Z3_OP_RECURSIVE):
            raise Inexpressible(decl)
        name = self._add(decl)
        if decl.kind() == z3.Z3_OP_UNINTERPRETED:
            self.declarations.append(f"(declare-fun {name} {params} {result})")
        return name

    def _add(self, decl: z3.FuncDeclRef) -> str:
        name = self._names[decl.get_id()] = self.fresh(str(decl.name()), "u", len(self.symbols), self.symbols)
        self.symbols[name] = decl
        return name

    def _declare_datatype(self, name: str, sort: z3.DatatypeSortRef) -> None:
        """Datatypes that refer to each other are declared together, when the first of them is done."""
        earlier, outer = set(self._open), self._mentioned
        self._open[name], self._mentioned = "", set()
        constructors = []
        for index in range(sort.num_constructors()):
            constructor = sort.constructor(index)
            accessors = [sort.accessor(index, field) for field in range(constructor.arity())]
            fields = [f"({self._add(accessor)} {self.sort(accessor.range())})" for accessor in accessors]
            constructors.append(join([self._add(constructor), *fields]))
        self._open[name] = join(constructors)
        if not self._mentioned & earlier:
            group = {member: self._open.pop(member) for member in list(self._open) if member not in earlier}
            heads = join([f"({member} 0)" for member in group])
            self.declarations.append(f"(declare-datatypes {heads} {join(list(group.values()))})")
        self._mentioned |= outer


def _array_parts(sort: z3.ArraySortRef) -> list[z3.SortRef]:
    """The sorts of the indices, and that of the cells."""
    arity = z3.Z3_get_array_arity(sort.ctx_ref(), sort.ast)
    return [*(sort.domain_n(index) for index in range(arity)), sort.range()]
