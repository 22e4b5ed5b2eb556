#!/usr/bin/env python3
"""Runs `solve`, z3 and cvc5 on the goals of benchmarks/proofs.tsv, with their symbols renamed.

FOLDER holds each file under the manifest's `path`. The script fails if `solve` contradicts a status, or has no verdict
on a file that z3 decides in 2 s.
"""

import argparse
import csv
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from random import Random

import disguise

MANIFEST = Path(__file__).parent.parent / "benchmarks" / "proofs.tsv"
VERDICT = re.compile(r"^(sat|unsat|unknown)$", re.MULTILINE)
WINNER = re.compile(r" by=(\S+)")
HALVES = ("tuned", "other")


@dataclass(frozen=True)
class Goal:
    path: str
    status: str
    is_open: bool
    half: str


@dataclass(frozen=True)
class Run:
    verdict: str
    seconds: float
    winner: str

    @property
    def is_decided(self) -> bool:
        return self.verdict != "unknown"


def command(program: str, limit: int, cvc5: str) -> list[str]:
    return {
        "z3": ["z3", f"-T:{limit}"],
        "cvc5": [cvc5, "--enum-inst", f"--tlimit={1000 * limit}"],
        "solve": ["lte-prep", "solve", "--jobs", "1", "--timeout", str(limit), "--stats"],
    }[program]


def run(words: list[str], source: Path, seed: int) -> Run:
    """The answer to the first check. With the seed 0 the file is only renamed, and with another it is shuffled too."""
    commands = disguise.read(source)
    commands = commands[: next(index for index, tokens in enumerate(commands) if tokens[1] == "check-sat") + 1]
    commands = [tokens for tokens in commands if tokens[1] != "set-info"]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "goal.smt2"
        disguise.write(path, (disguise.shuffled if seed else disguise.renamed)(commands, Random(seed)))
        start = time.perf_counter()
        done = subprocess.run(
            [*words, str(path)], capture_output=True, text=True, errors="replace", cwd=folder, check=False
        )
        seconds = time.perf_counter() - start
    verdict, winner = VERDICT.search(done.stdout), WINNER.search(done.stderr)
    return Run(verdict[1] if verdict else "unknown", seconds, winner[1] if winner else "solver")


def report(program: str, runs: dict[Goal, Run]) -> None:
    for title, is_open in (("that z3 leaves in 2 s", True), ("that z3 decides in 2 s", False)):
        part = [goal for goal in runs if goal.is_open == is_open]
        if part:
            decided = [goal for goal in part if runs[goal].is_decided]
            halves = (
                f"{sum(g.half == half for g in decided)} of {sum(g.half == half for g in part)} {half}"
                for half in HALVES
            )
            print(f"{program}: {len(decided)} of the {len(part)} {title} ({', '.join(halves)})", flush=True)
    if program == "solve":
        winners = Counter(result.winner for goal, result in runs.items() if goal.is_open and result.is_decided)
        print("first to decide the former:", ", ".join(f"{name} {count}" for name, count in winners.most_common()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--limit", type=int, default=4, help="seconds for each run (default: 4)")
    parser.add_argument("--jobs", type=int, default=2, help="runs at a time (default: 2)")
    parser.add_argument("--programs", nargs="+", choices=["z3", "cvc5", "solve"], default=["z3", "cvc5", "solve"])
    parser.add_argument("--cvc5", default="cvc5-1.4", help="the executable of cvc5 (default: cvc5-1.4)")
    parser.add_argument("--half", choices=HALVES, help="only this half")
    parser.add_argument(
        "--only", choices=["undecided", "decided"], help="only the files that z3 leaves, or decides, in 2 s"
    )
    parser.add_argument("--shuffles", type=int, default=0, help="also shuffle each decided file this many times")
    parser.add_argument("--verbose", action="store_true", help="print each run")
    args = parser.parse_args()
    with MANIFEST.open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if args.only in (None, row["z3_in_2s"])]
    goals = [Goal(row["path"], row["status"], row["z3_in_2s"] == "undecided", row["half"]) for row in rows]
    goals = [goal for goal in goals if args.half in (None, goal.half)]
    if missing := [goal.path for goal in goals if not (args.folder / goal.path).is_file()]:
        parser.error(f"{args.folder} lacks {len(missing)} files of the manifest, such as {missing[0]}")

    def run_all(program: str, chosen: list[Goal], seed: int) -> dict[Goal, Run]:
        def one(goal: Goal) -> Run:
            result = run(command(program, args.limit, args.cvc5), args.folder / goal.path, seed)
            if args.verbose:
                print(
                    program,
                    seed,
                    goal.path,
                    result.verdict,
                    f"{result.seconds:.2f}",
                    result.winner,
                    sep="\t",
                    flush=True,
                )
            return result

        with ThreadPoolExecutor(args.jobs) as pool:
            return dict(zip(chosen, pool.map(one, chosen), strict=True))

    faults = 0
    for program in args.programs:
        runs = run_all(program, [goal for goal in goals if goal.is_open or program != "cvc5"], 0)
        report(program, runs)
        decided = [goal for goal, result in runs.items() if result.is_decided]
        repeats = [run_all(program, decided, seed) for seed in range(1, args.shuffles + 1)]
        if repeats:
            changed = [goal for goal in decided if any(again[goal].verdict != runs[goal].verdict for again in repeats)]
            easy = [sum(not goal.is_open for goal in some) for some in (changed, decided)]
            print(
                f"{program}: shuffling changes {len(changed)} of its {len(decided)}, and {easy[0]} of the {easy[1]} that z3 decides in 2 s"
            )
        for goal in runs if program == "solve" else []:
            verdicts = {goal.status} | {some[goal].verdict for some in (runs, *repeats) if goal in some}
            if {"sat", "unsat"} <= verdicts or not (goal.is_open or runs[goal].is_decided):
                faults += 1
                print(f"{goal.path}: {runs[goal].verdict}, and its status is {goal.status}")
    sys.exit(faults > 0)


if __name__ == "__main__":
    main()
