#!/usr/bin/env python3
"""Times the filter against z3: on large generated scripts, or on each file of a folder."""

import argparse
import os
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

AXIOM = "(assert (! (forall ((x Int) (y Int)) (=> (<= x y) (<= (f x) (f y)))) :local true))\n"


def measure(command: list[str]) -> tuple[float, float]:
    """Wall seconds and peak megabytes."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        usage = os.wait4(process.pid, 0)[2]
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def write_script(path: Path, megabytes: int, axiom: str) -> None:
    """No check, so that z3 only reads. The filter still writes the axiom, at the end."""
    with path.open("w") as file:
        file.write(f"(set-logic UFLIA)\n(declare-fun f (Int) Int)\n(declare-const c0 Int)\n{axiom}")
        number = 0
        while file.tell() < megabytes * 10**6:
            for new in range(number + 1, number + 1001):
                old, far = f"c{new - 1}", f"c{new // 2}"
                file.write(f"(declare-const c{new} Int)\n")
                file.write(f"(assert (or (< (+ c{new} {old}) (* 2 {far})) (and (<= (f c{new % 50}) {old}) (not (= c{new} {far})))))\n")
            number += 1000


def large(megabytes: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "large.smt2"
        for name, axiom in (("no mark", ""), ("one mark", AXIOM)):
            for size in (megabytes // 10, megabytes):
                write_script(path, size, axiom)
                (ours, memory), (theirs, _) = measure(["lte-prep", str(path)]), measure(["z3", str(path)])
                print(f"{name}, {size} MB: {ours:.2f} s and {memory:.0f} MB; z3 {theirs:.2f} s; ratio {ours / theirs:.2f}")


def each_file(folder: Path) -> None:
    """z3 gets 0.2 s, so a median above that is a lower bound."""
    paths = [str(path) for path in sorted(folder.rglob("*.smt2"))]
    times = [(measure(["lte-prep", "--assume-local", path])[0], measure(["z3", "-t:200", path])[0]) for path in paths]
    ours, theirs = (statistics.median(side) for side in zip(*times, strict=True))
    print(f"median {1000 * ours:.1f} ms; z3 {1000 * theirs:.1f} ms; ratio {ours / theirs:.2f}")
    print(f"median of the ratios {statistics.median(mine / other for mine, other in times):.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="rewrite these files with --assume-local")
    parser.add_argument("--megabytes", type=int, default=200)
    args = parser.parse_args()
    if args.folder:
        each_file(args.folder)
    else:
        large(args.megabytes)


if __name__ == "__main__":
    main()
