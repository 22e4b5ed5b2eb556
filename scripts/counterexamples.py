#!/usr/bin/env python3
"""Compares `solve` with z3 and with cvc5's finite model finder, on files whose status a manifest gives.

The manifest has tab-separated columns `path` and `status`. It fails if `solve` is wrong, or has no verdict where z3 has
the right one in half the time.
"""

import argparse
import csv
import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

VERDICT = re.compile(rb"^(sat|unsat|unknown)$", re.MULTILINE)
OPPOSITE = {"sat": "unsat", "unsat": "sat"}


@dataclass(frozen=True)
class Run:
    verdict: str
    seconds: float
    follows_error: bool = False


def commands(limit: int) -> dict[str, list[str]]:
    return {
        "z3": ["z3", f"-T:{limit}"],
        "cvc5 --finite-model-find": ["cvc5", "--finite-model-find", f"--tlimit={1000 * limit}"],
        "solve": ["lte-prep", "solve", "--jobs", "1", "--timeout", str(limit)],
    }


def run(command: list[str], path: Path) -> Run:
    """The answer to the first check. Some scripts write files, so each runs in a folder of its own."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        done = subprocess.run([*command, str(path.resolve())], capture_output=True, cwd=folder, check=False)
        found = VERDICT.search(done.stdout)
        seconds = time.perf_counter() - start
        if not found:
            return Run("unknown", seconds)
        return Run(found[1].decode(), seconds, b"(error " in done.stdout[: found.start()])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("manifest", type=Path)
    parser.add_argument("--folder", type=Path, help="where the files are (default: beside the manifest)")
    parser.add_argument("--limit", type=int, default=2, help="seconds for each run (default: 2)")
    parser.add_argument("--jobs", type=int, default=2)
    args = parser.parse_args()
    with args.manifest.open() as file:
        folder = args.folder or args.manifest.parent
        statuses = {folder / row["path"]: row["status"] for row in csv.DictReader(file, delimiter="\t")}
    programs = commands(args.limit)
    with ThreadPoolExecutor(args.jobs) as pool:
        rows = pool.map(lambda path: {name: run(command, path) for name, command in programs.items()}, statuses)
        runs = dict(zip(statuses, rows, strict=True))
    for name in programs:
        pairs = [(status, runs[path][name].verdict) for path, status in statuses.items()]
        right = (f"{pairs.count((status, status))} of {list(statuses.values()).count(status)} {status}" for status in OPPOSITE)
        print(f"{name}: {', '.join(right)}, {sum(map(pairs.count, OPPOSITE.items()))} against the status")
    faults = 0
    for path, status in statuses.items():
        alone, ours = runs[path]["z3"], runs[path]["solve"]
        # Once z3 has rejected a command, the status is that of another problem.
        expected = status if status in OPPOSITE and not alone.follows_error else alone.verdict
        is_wrong = ours.verdict == OPPOSITE.get(expected)
        is_quick = alone.verdict in OPPOSITE and alone.verdict != OPPOSITE.get(status) and alone.seconds <= args.limit / 2
        if is_wrong or (is_quick and ours.verdict == "unknown"):
            print(f"{path}: status {status}, z3 {alone.verdict} in {alone.seconds:.2f} s, solve {ours.verdict}")
            faults += 1
    print(f"wrong or lost: {faults}")
    sys.exit(faults > 0)


if __name__ == "__main__":
    main()
