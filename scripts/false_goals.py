#!/usr/bin/env python3
"""Counts the goals that get a model or a candidate, with their symbols renamed.

A manifest starts each line with a path, a tab and a status. A false goal (`sat`) runs as a user would run it, under
`--fail-fast`. A true one (`unsat` or `true`) runs with `--engine lazy`, so without the solver in the race, and the script
fails if it gets either.
"""

import argparse
import csv
import statistics
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from random import Random

from disguise import TOKEN, lists

DECLARATIONS = ("declare-fun", "declare-const", "declare-sort", "define-fun")


@dataclass(frozen=True)
class Run:
    path: Path
    outcome: str
    seconds: float

    @property
    def has_values(self) -> bool:
        return self.outcome in ("sat", "candidate")


def renamed(path: Path) -> str:
    """The script up to its first check, without comments, and with a random name for each symbol and sort."""
    commands = lists([token for token in TOKEN.findall(path.read_text("latin-1")) if token[0] != ";"])
    commands = commands[: next(at for at, command in enumerate(commands) if command[1] == "check-sat") + 1]
    names = sorted({command[2].strip("|") for command in commands if command[1] in DECLARATIONS})
    Random(0).shuffle(names)
    new = {name: f"renamed!{number}" for number, name in enumerate(names)}
    lines = (
        " ".join(command[:2] + [new.get(token.strip("|"), token) for token in command[2:]]) for command in commands
    )
    return "\n".join(lines) + "\n(get-info :lte-candidate)\n"


def solve(path: Path, command: list[str]) -> Run:
    script = renamed(path)
    start = time.perf_counter()
    done = subprocess.run(command, input=script, capture_output=True, encoding="latin-1", check=False)
    lines = done.stdout.splitlines()
    verdict = next((line for line in lines if line in ("sat", "unsat", "unknown")), "error")
    return Run(path, "candidate" if "(:lte-candidate true)" in lines else verdict, time.perf_counter() - start)


def summary(runs: list[Run]) -> str:
    outcomes = sorted(run.outcome for run in runs)
    return ", ".join(f"{outcomes.count(outcome)} {outcome}" for outcome in dict.fromkeys(outcomes))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("manifests", type=Path, nargs="+")
    parser.add_argument("--only", choices=["false", "true"], help="run one kind of goal")
    parser.add_argument("--false", nargs="+", default=["sat"], metavar="STATUS", help="the statuses of false goals")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="run every Nth true goal")
    parser.add_argument("--timeout", default="2", metavar="SECONDS")
    parser.add_argument("--solver", default="z3")
    parser.add_argument("--jobs", type=int, default=1, help="true goals at once; false ones are timed, and run alone")
    args = parser.parse_args()
    command = ["lte-prep", "solve", "--fail-fast", "--timeout", args.timeout, "--solver", args.solver]
    faults = 0
    for manifest in args.manifests:
        with manifest.open() as file:
            rows = [(manifest.parent / row[0], row[1]) for row in csv.reader(file, delimiter="\t")]
        print(manifest, flush=True)
        false = [solve(path, command) for path, status in rows if status in args.false and args.only != "true"]
        for run in false:
            if not run.has_values:
                print(f"  {run.path}: {run.outcome}, though it is false")
        if false:
            found = sum(run.has_values for run in false)
            median = statistics.median(run.seconds for run in false)
            print(
                f"  false goals: values for {found} of {len(false)} ({summary(false)}), median {median:.2f} s",
                flush=True,
            )
        paths = [path for path, status in rows if status in ("unsat", "true") and args.only != "false"]
        with ThreadPoolExecutor(args.jobs) as pool:
            true = list(pool.map(lambda path: solve(path, [*command, "--engine", "lazy"]), paths[:: args.every]))
        for run in true:
            if run.has_values:
                print(f"  {run.path}: {run.outcome}, though it is true")
        if true:
            print(f"  true goals: values for {sum(run.has_values for run in true)} of {len(true)} ({summary(true)})")
        faults += sum(run.has_values for run in true) + sum(run.outcome in ("unsat", "error") for run in false)
    sys.exit(faults > 0)


if __name__ == "__main__":
    main()
