#!/usr/bin/env python3
"""Runs scripts through a stand-in and through its solver alone, and counts the differences.

The stand-in gets each script on standard input, as from a client, since it hands many a file straight to the solver.
"""

import argparse
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

FLAGS = {"z3": ["-smt2", "-in"], "cvc5": ["--lang=smt2", "--incremental"]}
VERDICT = re.compile(rb"^(sat|unsat|unknown)$", re.MULTILINE)
ERROR = re.compile(rb"^\(error ", re.MULTILINE)
TIMING = re.compile(rb"(:[\w-]*(?:time|memory|allocs)[\w-]*\s+)[\d.]+")
FAULTS = ("contradiction", "lost verdict", "added error", "crash", "other output without quantifiers", "changed by the filter")


@dataclass
class Run:
    out: bytes
    err: bytes
    code: int | None
    seconds: float


def run(command: list[str], script: bytes, limit: float) -> Run:
    """Some scripts write files, so each runs in a folder of its own."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        try:
            done = subprocess.run(command, input=script, capture_output=True, timeout=limit, cwd=folder, check=False)
        except subprocess.TimeoutExpired as expired:
            return Run(expired.stdout or b"", expired.stderr or b"", None, limit)
        return Run(done.stdout, done.stderr, done.returncode, time.perf_counter() - start)


def error_lines(done: Run) -> Counter[bytes]:
    return Counter(line for line in (done.out + done.err).splitlines() if ERROR.match(line))


def compare(path: Path, solver: str, limit: float) -> tuple[list[str], float | None]:
    """What there is to say about one script, and the ratio of the times if the solver ends."""
    script = path.read_bytes()
    alone = run([solver, *FLAGS[solver]], script, limit)
    ours = run([f"lte-{solver}", *FLAGS[solver]], script, limit if alone.code is None else 10 * limit + 20)
    found = ["scripts"]
    theirs, answers = VERDICT.findall(alone.out), VERDICT.findall(ours.out)
    for index, verdict in enumerate(theirs):
        answer = answers[index] if index < len(answers) else b"unknown"
        if {verdict, answer} == {b"sat", b"unsat"}:
            found.append("contradiction")
        elif verdict != answer and alone.code is not None:
            found.append("lost verdict" if answer == b"unknown" else "gained verdict")
    found += ["gained verdict" for answer in answers[len(theirs) :] if answer != b"unknown" and alone.code is None]
    # After a verdict that the solver lacks, the script's questions have other answers.
    if "gained verdict" in found:
        if len(ERROR.findall(ours.out)) > len(ERROR.findall(alone.out)):
            found.append("error after a gained verdict")
    elif alone.code is not None and error_lines(ours) - error_lines(alone):
        found.append("added error")
    if ours.code is not None and ours.code < 0 and ours.code != alone.code:
        found.append("crash")
    if not re.search(rb"forall|exists", script):
        found.append("scripts without quantifiers")
        if alone.code is not None and (TIMING.sub(rb"\1", alone.out), alone.code) != (TIMING.sub(rb"\1", ours.out), ours.code):
            found.append("other output without quantifiers")
        filtered = run(["lte-prep"], script, 10)
        if filtered.out != script:
            found.append("refused by the filter" if filtered.code == 1 else "changed by the filter")
    return found, None if alone.code is None else ours.seconds / alone.seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solver", choices=FLAGS)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--limit", type=float, default=1.0, help="seconds for the solver alone (default: 1)")
    parser.add_argument("--jobs", type=int, default=2)
    args = parser.parse_args()
    paths = sorted(args.folder.rglob("*.smt2"))
    with ThreadPoolExecutor(args.jobs) as pool:
        results = list(pool.map(lambda path: compare(path, args.solver, args.limit), paths))
    counts = Counter(word for found, _ in results for word in found)
    for path, (found, _) in zip(paths, results, strict=True):
        for word in sorted(set(found) & {*FAULTS, "refused by the filter", "error after a gained verdict"}):
            print(f"{path}: {word}")
    for word in dict.fromkeys([*counts, *FAULTS]):
        print(f"{word}: {counts[word]}")
    print(f"median time ratio: {statistics.median(ratio for _, ratio in results if ratio is not None):.2f}")
    sys.exit(any(counts[fault] for fault in FAULTS))


if __name__ == "__main__":
    main()
