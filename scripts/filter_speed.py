#!/usr/bin/env python3
"""Compares the filter's CPU time with z3's: on large generated scripts, or on each file of a folder."""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

AXIOM = "(assert (! (forall ((x {0}) (y {0})) (=> (<= x y) (<= (f x) (f y)))) :local true))\n"


@dataclass(frozen=True)
class Shape:
    title: str
    is_marked: bool
    logic: str = "UFLIA"
    sort: str = "Int"
    factor: str = "2"
    #: The name of a constant, by its number.
    name: str = "c{}"


SHAPES = (
    Shape("no mark", is_marked=False),
    Shape("one mark", is_marked=True),
    Shape(
        "one mark, decimals and quoted names", is_marked=True, logic="UFLRA", sort="Real", factor="2.5", name="|c {}|"
    ),
)


@dataclass(frozen=True)
class Cost:
    #: User and system time.
    seconds: float
    peak_megabytes: float
    status: int


def measure(command: list[str]) -> Cost:
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 10**6, status)


def write_script(path: Path, megabytes: int, shape: Shape) -> None:
    """No check, so that z3 only reads. The filter still writes the axiom, at the end."""
    sort, name = shape.sort, shape.name.format
    with path.open("w") as file:
        file.write(f"(set-logic {shape.logic})\n(declare-fun f ({sort}) {sort})\n(declare-const {name(0)} {sort})\n")
        file.write(AXIOM.format(sort) if shape.is_marked else "")
        done = 0
        while file.tell() < megabytes * 10**6:
            for number in range(done + 1, done + 1001):
                new, old, far, argument = map(name, (number, number - 1, number // 2, number % 50))
                file.write(f"(declare-const {new} {sort})\n(assert (or (< (+ {new} {old}) (* {shape.factor} {far})) ")
                file.write(f"(and (<= (f {argument}) {old}) (not (= {new} {far})))))\n")
            done += 1000


def large(megabytes: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "large.smt2"
        for shape in SHAPES:
            write_script(path, megabytes, shape)
            ours, theirs = measure(["lte-prep", str(path)]), measure(["z3", str(path)])
            if ours.status or theirs.status:
                sys.exit(f"{shape.title}: {'lte-prep' if ours.status else 'z3'} has failed")
            print(
                f"{shape.title}: {ours.seconds:.2f} s, {ours.seconds / theirs.seconds:.2f} of z3's time; "
                f"{ours.peak_megabytes:.0f} MB, {ours.peak_megabytes / megabytes:.1f} times the script"
            )


def each_file(folder: Path) -> None:
    """z3 gets 0.2 s, so a median above that is a lower bound."""
    paths = [str(path) for path in sorted(folder.rglob("*.smt2"))]
    times = [
        (measure(["lte-prep", "--assume-local", path]).seconds, measure(["z3", "-t:200", path]).seconds)
        for path in paths
    ]
    ours, theirs = (statistics.median(side) for side in zip(*times, strict=True))
    print(f"median {1000 * ours:.1f} ms; z3 {1000 * theirs:.1f} ms; ratio {ours / theirs:.2f}")
    print(f"median of the ratios {statistics.median(mine / other for mine, other in times):.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="rewrite these files with --assume-local")
    parser.add_argument("--megabytes", type=int, default=50)
    args = parser.parse_args()
    if args.folder:
        each_file(args.folder)
    else:
        large(args.megabytes)


if __name__ == "__main__":
    main()
