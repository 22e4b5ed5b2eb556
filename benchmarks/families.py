"""Families of problems that scale. Each function's docstring argues both statuses."""

from collections.abc import Callable
from random import Random

from script import Script


def _pick(random: Random, size: int) -> int:
    """One of 1..size. Python keeps only `random()` the same from one version to the next."""
    return 1 + int(random.random() * size)


def _preserved(relation: str, sort: str, size: int, sat: bool, random: Random) -> Script:
    """A function f preserves a relation R, in `size` blocks of four constants.

    Each block says (a R b or c R d) and (fa R fb or fc R fd). One block also denies that
    a R b and fa R fb hold together.

    unsat: that block denies the same of c and d. One of its pairs is in R, so its image is too.
    sat: f is the identity, and a = b = c = 0 and d = 1, except that a = 1 where R is reflexive.
    """
    script = Script("UFLIA" if sort == "Int" else "UFLRA")
    zero, one = ("0", "1") if sort == "Int" else ("0.0", "1.0")
    script.function("f", sort, sort, "v")
    if relation == "distinct":
        script.axiom("xy", sort, "(=> (= (f x) (f y)) (= x y))")
    else:
        script.axiom("xy", sort, f"(=> ({relation} x y) ({relation} (f x) (f y)))")
    special = _pick(random, size)
    for i in range(1, size + 1):
        for name, value in zip("abcd", (one if relation == "<=" else zero, zero, zero, one), strict=True):
            script.constant(f"{name}{i}", sort, value)
        ab, cd = (f"({relation} {x}{i} {y}{i})" for x, y in ("ab", "cd"))
        fab, fcd = (f"({relation} (f {x}{i}) (f {y}{i}))" for x, y in ("ab", "cd"))
        script.fact(f"(or {ab} {cd})")
        script.fact(f"(or {fab} {fcd})")
        if i == special:
            script.fact(f"(or (not {ab}) (not {fab}))")
            if not sat:
                script.fact(f"(or (not {cd}) (not {fcd}))")
    return script


def monotone(size: int, sat: bool, random: Random) -> Script:
    """Jacobs 2009, examples 3 (unsat) and 4 (sat): `_preserved` with <= on the integers."""
    return _preserved("<=", "Int", size, sat, random)


def strict(size: int, sat: bool, random: Random) -> Script:
    """`_preserved` with < on the reals. On the integers, the axiom would not be local."""
    return _preserved("<", "Real", size, sat, random)


def injective(size: int, sat: bool, random: Random) -> Script:
    """`_preserved` with disequality on the integers."""
    return _preserved("distinct", "Int", size, sat, random)


def array_insert(size: int, sat: bool, random: Random) -> Script:
    """`size` insertions into a sorted array; is the result out of order?

    unsat: each value lies between its two new neighbours, so each array is sorted, by induction.
    sat: one insertion does not compare with its right neighbour. Insert at index 1 of an array of
    zeros, a 1 in that step and a 0 in all others: the 1 is followed by a 0 from then on.
    """
    script = Script("UFLIA")
    faulty = _pick(random, size)
    script.constant("low", "Int", 0)
    script.constant("high", "Int", 1)
    script.function("a0", "Int", "Int", "0")
    script.axiom("ij", "Int", "(=> (<= low i j high) (<= (a0 i) (a0 j)))", ":local (a0)")
    for k in range(1, size + 1):
        old, new, place, value = f"a{k - 1}", f"a{k}", f"p{k}", f"x{k}"
        script.function(new, "Int", "Int", "0" if k < faulty else f"(ite (= v {1 + k - faulty}) 1 0)")
        script.constant(place, "Int", 1)
        script.constant(value, "Int", int(k == faulty))
        for relation, cell in (("<", f"({old} i)"), ("=", value), (">", f"({old} (- i 1))")):
            script.axiom("i", "Int", f"(=> ({relation} i {place}) (= ({new} i) {cell}))", f":local ({new})")
        script.fact(f"(< low {place} (+ high {k}))")
        script.fact(f"(<= ({old} (- {place} 1)) {value})")
        if not (sat and k == faulty):
            script.fact(f"(<= {value} ({old} {place}))")
    script.constant("m", "Int", 1 + size - faulty)
    script.constant("n", "Int", 2 + size - faulty)
    script.fact(f"(<= low m n (+ high {size}))")
    script.fact(f"(> (a{size} m) (a{size} n))")
    return script


def trains(size: int, sat: bool, _random: Random) -> Script:
    """Any number of trains on one track, for `size` steps; does one reach the train ahead?

    In a step, a train moves by `slow` if its gap is below `alarm`, else by anything from `slow` to `fast`.

    unsat: alarm > fast - slow. A gap below `alarm` does not shrink, and any other shrinks by at most
    fast - slow. So all gaps stay positive, by induction.
    sat: alarm >= fast - slow. Let slow = 0 and fast = alarm = 1, with train i at -i. All stand still,
    but for train 1 in the last step.
    """
    script = Script("AUFLIRA")
    for name, value in (("slow", 0.0), ("fast", 1.0), ("alarm", 1.0)):
        script.constant(name, "Real", value)
    script.constant("trains", "Int", 2)
    script.constant("t", "Int", 1)
    start = "(- (to_real v))"
    script.function("pos0", "Int", "Real", start)
    script.axiom("ij", "Int", "(=> (and (<= 0 i) (< i j trains)) (> (pos0 i) (pos0 j)))", ":local (pos0)")
    for k in range(1, size + 1):
        old, new = f"pos{k - 1}", f"pos{k}"
        script.function(new, "Int", "Real", start if k < size else f"(ite (= v 1) 0.0 {start})")
        gap = f"(- ({old} (- i 1)) ({old} i))"
        free = f"(<= (+ ({old} i) slow) ({new} i) (+ ({old} i) fast))"
        for guard, move in (
            ("(= i 0)", free),
            (f"(and (< 0 i trains) (>= {gap} alarm))", free),
            (f"(and (< 0 i trains) (< {gap} alarm))", f"(= ({new} i) (+ ({old} i) slow))"),
        ):
            script.axiom("i", "Int", f"(=> {guard} {move})", f":local ({new})")
    script.fact("(<= 0.0 slow fast)")
    script.fact(f"({'>=' if sat else '>'} alarm (- fast slow))")
    script.fact("(< 0 t trains)")
    script.fact(f"(>= (pos{size} t) (pos{size} (- t 1)))")
    return script


def linked_list(size: int, sat: bool, random: Random) -> Script:
    """A doubly linked list of falling priority, with `size` links; is the last node above the first?

    Each link is known in one direction only, and it is not known in which.

    unsat: no node is null, so each link holds in both directions and the priority never rises.
    sat: one node before the last may be null, which cuts the list in two. Nodes are integers, null is 0,
    and the priority is 0 before the cut and 1 after it.
    """
    script = Script("AUFLIRA")
    cut = _pick(random, size)
    script.sort("Node", "Int")
    script.constant("null", "Node", 0)
    script.function("next", "Node", "Node", f"(ite (<= {cut - 1} v {cut}) 0 (+ v 1))")
    script.function("prev", "Node", "Node", f"(ite (<= {cut} v {cut + 1}) 0 (- v 1))")
    script.function("priority", "Node", "Real", f"(ite (> v {cut}) 1.0 0.0)")
    for field, claim in (
        ("next", "(= (prev (next p)) p)"),
        ("prev", "(= (next (prev p)) p)"),
        ("next", "(>= (priority p) (priority (next p)))"),
    ):
        script.axiom("p", "Node", f"(or (= p null) (= ({field} p) null) {claim})", ":local true :stable true")
    last = size + 1
    for i in range(1, last + 1):
        script.constant(f"n{i}", "Node", 0 if i == cut else i)
        if not (sat and i == cut):
            script.fact(f"(distinct n{i} null)")
        if i < last:
            script.fact(f"(or (= (next n{i}) n{i + 1}) (= (prev n{i + 1}) n{i}))")
    script.fact(f"(distinct {' '.join(f'n{i}' for i in range(1, last + 1))})")
    script.fact(f"(< (priority n1) (priority n{last}))")
    return script


def maps(size: int, sat: bool, random: Random) -> Script:
    """`size` + 1 writes to a table, first to last and last to first; do the two results differ at some key?

    unsat: the keys rise, so a key is written at most once, and with the same value in both orders.
    sat: two neighbouring keys may be equal, and then another write wins. Tables are arrays, and write i stores i.
    """
    script = Script("ALL")
    shared = _pick(random, size)
    write = {"t": "Dict", "k": "Int", "v": "Int"}
    script.sort("Dict", "(Array Int Int)")
    script.operation("get", {"t": "Dict", "k": "Int"}, "Int", "(select t k)")
    script.operation("put", write, "Dict", "(store t k v)")
    script.unmarked_axiom(write, "(= (get (put t k v) k) v)")
    script.unmarked_axiom(write | {"j": "Int"}, "(or (= j k) (= (get (put t k v) j) (get t j)))")
    script.constant("start", "Dict", "((as const (Array Int Int)) 0)")
    writes = range(size + 1)
    for i in writes:
        script.constant(f"k{i}", "Int", i - 1 if i == shared else i)
        script.constant(f"v{i}", "Int", i)
        if i > 0:
            script.fact(f"({'<=' if sat and i == shared else '<'} k{i - 1} k{i})")
    for name, order in (("up", writes), ("down", writes[::-1])):
        table = "start"
        for i in order:
            script.assign(f"{name}{i}", "Dict", f"(put {table} k{i} v{i})")
            table = f"{name}{i}"
    script.constant("key", "Int", shared - 1)
    script.fact(f"(distinct (get up{size} key) (get down0 key))")
    return script


def sets(size: int, sat: bool, random: Random) -> Script:
    """`size` batches of jobs move from `todo` to `done`; is a job lost, or one made up?

    unsat: a step adds to `done` just what it takes from `todo`, so their union stays the same, by induction.
    sat: one step adds its whole batch to `done`. Sets are arrays. Nothing is to do, and batch i is {i}.
    """
    script = Script("ALL")
    faulty = _pick(random, size)
    script.sort("Jobs", "(Array Int Bool)")
    script.operation("member", {"x": "Int", "a": "Jobs"}, "Bool", "(select a x)")
    script.constant("none", "Jobs", "((as const (Array Int Bool)) false)")
    script.unmarked_axiom({"x": "Int"}, "(not (member x none))")
    script.operation("add", {"y": "Int", "a": "Jobs"}, "Jobs", "(store a y true)")
    script.unmarked_axiom({"x": "Int", "y": "Int", "a": "Jobs"}, "(= (member x (add y a)) (or (= x y) (member x a)))")
    pair = {"a": "Jobs", "b": "Jobs"}
    for name, holds in (
        ("merge", "(or (member x a) (member x b))"),
        ("meet", "(and (member x a) (member x b))"),
        ("minus", "(and (member x a) (not (member x b)))"),
    ):
        script.operation(name, pair, "Jobs", f"(lambda ((x Int)) {holds})")
        script.unmarked_axiom({"x": "Int"} | pair, f"(= (member x ({name} a b)) {holds})")
    script.constant("todo0", "Jobs", "none")
    script.assign("done0", "Jobs", "none")
    for i in range(1, size + 1):
        script.constant(f"first{i}", "Int", i)
        script.constant(f"others{i}", "Jobs", "none")
        script.assign(f"batch{i}", "Jobs", f"(add first{i} others{i})")
        moved = f"batch{i}" if sat and i == faulty else f"(meet todo{i - 1} batch{i})"
        script.assign(f"todo{i}", "Jobs", f"(minus todo{i - 1} batch{i})")
        script.assign(f"done{i}", "Jobs", f"(merge done{i - 1} {moved})")
    script.constant("job", "Int", faulty)
    script.fact(f"(distinct (member job todo0) (member job (merge todo{size} done{size})))")
    return script


def sequences(size: int, sat: bool, random: Random) -> Script:
    """A row of one item grows by `size` parts of any length, in front and behind; has a cursor lost that item?

    unsat: the cursor moves by the length of each part in front. So it stays in the row and on the item, by induction.
    sat: in one step it does not move. A row is an array with its length at -1. The item is 0, that part is a 1,
    and the other parts are empty.
    """
    script = Script("ALL")
    faulty = _pick(random, size)
    pair, zeros = {"a": "Row", "b": "Row"}, "((as const (Array Int Int)) 0)"
    script.sort("Row", "(Array Int Int)")
    script.operation("size", {"a": "Row"}, "Int", "(abs (select a (- 1)))")
    script.operation("item", {"a": "Row", "i": "Int"}, "Int", "(select a i)")
    script.function("one", "Int", "Row", f"(store (store {zeros} 0 v) (- 1) 1)")
    total, right = "(+ (size a) (size b))", "(item b (- i (size a)))"
    cell = f"(ite (< i 0) {total} (ite (< i (size a)) (item a i) {right}))"
    script.operation("join", pair, "Row", f"(lambda ((i Int)) {cell})")
    script.unmarked_axiom({"a": "Row"}, "(>= (size a) 0)")
    script.unmarked_axiom({"v": "Int"}, "(and (= (size (one v)) 1) (= (item (one v) 0) v))")
    script.unmarked_axiom(pair, f"(= (size (join a b)) {total})")
    for low, high, value in (("0", "(size a)", "(item a i)"), ("(size a)", total, right)):
        script.unmarked_axiom(
            pair | {"i": "Int"}, f"(=> (and (<= {low} i) (< i {high})) (= (item (join a b) i) {value}))"
        )
    script.constant("wanted", "Int", 0)
    script.assign("row0", "Row", "(one wanted)")
    script.assign("cursor0", "Int", "0")
    for k in range(1, size + 1):
        row, part, cursor = f"row{k - 1}", f"part{k}", f"cursor{k - 1}"
        is_in_front = (k - faulty) % 2 == 0
        moves = is_in_front and not (sat and k == faulty)
        script.constant(part, "Row", "(one 1)" if k == faulty else zeros)
        script.assign(f"row{k}", "Row", f"(join {part} {row})" if is_in_front else f"(join {row} {part})")
        script.assign(f"cursor{k}", "Int", f"(+ {cursor} (size {part}))" if moves else cursor)
    script.fact(f"(distinct (item row{size} cursor{size}) wanted)")
    return script


FAMILIES: dict[str, Callable[[int, bool, Random], Script]] = {
    family.__name__: family
    for family in (monotone, strict, injective, array_insert, trains, linked_list, maps, sets, sequences)
}
