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


FAMILIES: dict[str, Callable[[int, bool, Random], Script]] = {
    family.__name__: family for family in (monotone, strict, injective, array_insert, trains, linked_list)
}
