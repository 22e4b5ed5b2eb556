#!/usr/bin/env python3
"""How time and memory grow with the input: each generator at its size and at ten times that.

    scripts/growth.py [--factor 10] [--program lte-prep] [GENERATOR...]
    scripts/growth.py --print GENERATOR SIZE

For the filter and for `solve --engine lazy` it prints the processor time and the peak memory, and their ratios. Both
include the solvers, so `own` repeats the time without them. The exit status is 1 if a ratio of `own` or of the memory
is above 1.5 times the factor.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

CHECK = "(check-sat)\n"
# A shorter time counts as this, as it is mostly that of starting.
LEAST_SECONDS = 0.02


def each(count: int, text: Callable[[int], str]) -> str:
    return "".join(map(text, range(count)))


def axiom(formula: str) -> str:
    return f"(assert (! {formula} :local true))\n"


def strict(f: str = "f") -> str:
    return f"(declare-fun {f} (Real) Real)\n" + axiom(f"(forall ((x Real) (y Real)) (=> (< x y) (< ({f} x) ({f} y))))")


def hard(f: str = "f") -> str:
    """Satisfiable, and z3 alone does not end on it."""
    return strict(f) + f"(assert (= ({f} 0.0) 0.0))(assert (= ({f} 2.0) 1.0))\n"


def high(term: str) -> str:
    return f"(assert (> (f {term}) 5.0))\n" + CHECK


def facts(n: int) -> str:
    return each(n, lambda i: f"(declare-const c{i} Int)(assert (> c{i} {i}))\n")


def sat_round(i: int) -> str:
    return f"(push 1)(assert (= (f a) {i}.0))(assert (= (f b) {i + 3}.0))(check-sat)(pop 1)\n"


def unsat_round(i: int) -> str:
    return f"(push 1)(assert (< a (- b {i}.0)))(assert (>= (f a) (f b)))(check-sat)(pop 1)\n"


def fresh_round(i: int) -> str:
    return (
        f"(push 1)(declare-const c{i} Real)(declare-fun g{i} (Real) Real)(assert (> (g{i} c{i}) (f a)))"
        f"(assert (= (f c{i}) {i}.0))(assert (= (f b) {i + 3}.0))(check-sat)(get-value (c{i}))(pop 1)\n"
    )


def lets(n: int, value: Callable[[int], str]) -> str:
    chain = each(n, lambda i: f"(let ((v{i + 1} {value(i)})) ")
    return f"(declare-const v0 Real)(assert {chain}(> (f v{n}) 5.0){')' * n})\n" + CHECK


def boolean_lets(n: int) -> str:
    chain = each(n, lambda i: f"(let ((b{i + 1} (and (or p{i} b{i}) (or (not p{i}) b{i})))) ")
    body = f"(let ((b0 (=> (< x y) (< (f x) (f y))))) {chain}b{n}{')' * (n + 1)}"
    declarations = "(declare-fun f (Real) Real)" + each(n, lambda i: f"(declare-const p{i} Bool)")
    points = "(assert (= (f 0.0) 0.0))(assert (= (f 2.0) 1.0))"
    return declarations + axiom(f"(forall ((x Real) (y Real)) {body})") + points + CHECK


def many_variables(n: int) -> str:
    binders, variables = each(n, lambda i: f"(x{i} Int)"), each(n, lambda i: f" x{i}")
    bound = axiom(f"(forall ({binders}) (> (g{variables}) x0))")
    return f"(declare-fun g ({'Int ' * n}) Int)\n{bound}(assert (< (g{each(n, lambda i: f' {i}')}) 9))" + CHECK


def named(n: int) -> str:
    return (
        "(set-option :produce-unsat-cores true)(declare-fun enc (Int) Int)(declare-fun dec (Int) Int)"
        + "(declare-const a Int)(declare-const b Int)\n"
        + axiom("(forall ((x Int)) (= (dec (enc x)) x))")
        + each(n, lambda i: f"(declare-const c{i} Int)(assert (! (> c{i} {i}) :named n{i}))\n")
        + "(assert (! (= (enc a) (enc b)) :named same))(assert (! (distinct a b) :named differ))"
        + "(check-sat)(get-unsat-core)\n"
    )


A = "(declare-const a Real)"
AB = strict() + A + "(declare-const b Real)\n"
G = "(declare-fun g (Int) Int)"
H = "(declare-fun h (Real) Real)"

# Each has its usual size, and makes a script of any size.
GENERATORS: dict[str, tuple[int, Callable[[int], str]]] = {
    "terms": (1000, lambda n: strict() + each(n, lambda i: f"(assert (= (f {i}.0) {2 * i}.0))\n") + CHECK),
    "consts": (
        300,
        lambda n: (
            G
            + axiom("(forall ((x Int)) (> (g x) x))")
            + each(n, lambda i: f"(declare-const c{i} Int)(assert (< (g c{i}) {i}))\n")
            + CHECK
        ),
    ),
    "axioms": (50, lambda n: each(n, lambda i: hard(f"f{i}")) + CHECK),
    "sameaxioms": (
        50,
        lambda n: (
            G
            + each(
                n, lambda i: axiom(f"(forall ((x Int)) (=> (and (<= {10 * i} x) (< x {10 * i + 10})) (> (g x) {i})))")
            )
            + "(declare-const c Int)(assert (= (g c) 3))(assert (> c 0))"
            + CHECK
        ),
    ),
    "bystanders": (1000, lambda n: hard() + facts(n) + CHECK),
    "lets": (1000, lambda n: hard() + lets(n, lambda i: f"(+ v{i} 1.0)")),
    "daglets": (300, lambda n: hard() + "(declare-fun h (Real Real) Real)" + lets(n, lambda i: f"(h v{i} v{i})")),
    "boollets": (50, boolean_lets),
    "deep": (300, lambda n: hard() + H + A + high("(h " * n + "a" + ")" * n)),
    "deepnot": (5000, lambda n: hard() + A + f"(assert {'(not (not ' * n}(> (f a) 5.0){'))' * n})" + CHECK),
    "deepax": (
        1000,
        lambda n: (
            "(declare-fun f (Real) Real)"
            + axiom(f"(forall ((x Real)) (> (f x) {'(+ 1.0 ' * n}x{')' * n}))")
            + high("1.0")
        ),
    ),
    "ite": (
        300,
        lambda n: (
            hard() + "(declare-const k Int)" + high(each(n, lambda i: f"(ite (= k {i}) {i}.5 ") + "0.5" + ")" * n)
        ),
    ),
    "stores": (
        100,
        lambda n: (
            hard()
            + "(declare-const m (Array Int Int))(declare-const k Int)"
            + f"(assert (= 7 (select {'(store ' * n}m{each(n, lambda i: f' {i} {i})')} k)))"
            + CHECK
        ),
    ),
    "ssa": (
        1000,
        lambda n: (
            hard()
            + "(declare-const v0 Real)"
            + each(n, lambda i: f"(define-fun v{i + 1} () Real (+ v{i} 1.0))\n")
            + high(f"v{n}")
        ),
    ),
    # The size is that of the expansion, which doubles with each definition.
    "macros": (
        4096,
        lambda n: (
            hard()
            + H
            + A
            + "(define-fun m0 ((x Real)) Real (h x))\n"
            + each(n.bit_length() - 1, lambda i: f"(define-fun m{i + 1} ((x Real)) Real (m{i} (m{i} x)))\n")
            + high(f"(m{n.bit_length() - 1} a)")
        ),
    ),
    "bigdef": (
        1100,
        lambda n: (
            hard()
            + H
            + A
            + f"(define-fun total ((x Real)) Real (+{each(n, lambda i: f' (h (+ x {i}.0))')}))\n"
            + high("(total a)")
        ),
    ),
    "wideaxiom": (
        300,
        lambda n: (
            G
            + "(declare-fun h (Int) Int)"
            + axiom(f"(forall ((x Int)) (= (g x) (+{each(n, lambda i: f' (h (+ x {i}))')})))")
            + "(assert (> (g 0) 5))"
            + CHECK
        ),
    ),
    "distinct": (
        300,
        lambda n: (
            hard()
            + "(declare-sort U 0)"
            + each(n, lambda i: f"(declare-const u{i} U)\n")
            + f"(assert (distinct{each(n, lambda i: f' u{i}')}))"
            + CHECK
        ),
    ),
    "enum": (
        300,
        lambda n: (
            hard()
            + f"(declare-datatype E ({each(n, lambda i: f'(e{i})')}))(declare-const e E)(assert (not (= e e0)))"
            + CHECK
        ),
    ),
    "names": (100_000, lambda n: hard("f" * n) + CHECK + "(get-model)\n"),
    "bignum": (2000, lambda n: hard() + f"(assert (= (f 3.0) {'7' * n}.0))" + CHECK),
    "vars": (100, many_variables),
    "rounds": (10, lambda n: AB + each(n, sat_round)),
    "roundsunsat": (20, lambda n: AB + each(n, unsat_round)),
    "roundsfresh": (10, lambda n: AB + each(n, fresh_round)),
    "roundsqf": (
        200,
        lambda n: "(declare-const a Int)" + each(n, lambda i: f"(push 1)(assert (> a {i}))(check-sat)(pop 1)\n"),
    ),
    "growing": (10, lambda n: AB + each(n, lambda i: f"(declare-const c{i} Int)(assert (> c{i} {i})){sat_round(i)}")),
    "prelude": (100, lambda n: AB + facts(n) + each(20, lambda i: sat_round(i) + unsat_round(i))),
    "traffic": (
        5000,
        lambda n: (
            hard()
            + A
            + each(n, lambda i: f"(push 1)(assert (> (+ a {i}.0) (* 2.0 a)))(pop 1)\n")
            + "(assert (> (f 0.0) 1.0))"
            + CHECK
        ),
    ),
    "values": (900, lambda n: hard() + facts(n) + CHECK + each(n, lambda i: f"(get-value (c{i}))\n")),
    "named": (300, named),
}


class Cost(NamedTuple):
    own: float
    seconds: float
    megabytes: float
    verdict: str


def measure(command: list[str], script: str) -> Cost:
    with tempfile.NamedTemporaryFile("w", suffix=".smt2") as source, tempfile.TemporaryFile("w+") as out:
        source.write(script)
        source.flush()
        process = subprocess.Popen([*command, source.name], stdout=out, stderr=subprocess.DEVNULL)
        # Until it is reaped, the process has its own time apart from its children's.
        os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)
        fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
        own = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
        _, process.returncode, usage = os.wait4(process.pid, 0)
        out.seek(0)
        verdict = out.readline().strip() if "solve" in command else "" if process.returncode == 0 else "error"
    return Cost(own, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, verdict[:7])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("generators", nargs="*", metavar="GENERATOR")
    parser.add_argument("--factor", type=int, default=10)
    parser.add_argument("--program", default="lte-prep")
    parser.add_argument("--timeout", default="20", help="for each check")
    parser.add_argument("--print", nargs=2, metavar=("GENERATOR", "SIZE"))
    args = parser.parse_args()
    if unknown := {*args.generators, *(args.print or [])[:1]} - GENERATORS.keys():
        parser.error(f"no generator {', '.join(unknown)}; there are {', '.join(GENERATORS)}")
    if args.print:
        print(GENERATORS[args.print[0]][1](int(args.print[1])), end="")
        return 0
    commands = {
        "filter": [args.program],
        "lazy": [args.program, "solve", "--engine", "lazy", "--timeout", args.timeout],
    }
    is_steep = False
    print(f"{'':20}{'size':>8}{'own s':>20}{'all s':>20}{'MB':>18}")
    for name in args.generators or GENERATORS:
        size, generate = GENERATORS[name]
        for mode, command in commands.items():
            small, large = (measure(command, generate(n)) for n in (size, size * args.factor))
            own = max(large.own, LEAST_SECONDS) / max(small.own, LEAST_SECONDS)
            seconds = max(large.seconds, LEAST_SECONDS) / max(small.seconds, LEAST_SECONDS)
            memory = large.megabytes / small.megabytes
            is_steep |= max(own, memory) > 1.5 * args.factor
            print(
                f"{name:13}{mode:7}{size:8}{small.own:8.2f}{large.own:6.2f}{own:5.0f}x{small.seconds:8.2f}"
                f"{large.seconds:6.2f}{seconds:5.0f}x{small.megabytes:7.0f}{large.megabytes:5.0f}{memory:5.0f}x"
                f"  {small.verdict} {large.verdict}",
                flush=True,
            )
    return int(is_steep)


if __name__ == "__main__":
    sys.exit(main())
