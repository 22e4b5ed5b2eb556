#!/usr/bin/env python3
"""Runs Why3, Frama-C or Boogie on programs, with a solver alone and behind its stand-in, and compares what they report.

It fails if the stand-in has lost anything. Why3 and Frama-C run under their default limits, one goal at a time.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

PROGRAMS = {"why3": "*.mlw", "frama-c": "*.c", "boogie": "*.bpl"}
WHY3_FLAGS = {
    "z3": "-smt2 -T:%t sat.random_seed=42 nlsat.randomize=false smt.random_seed=42 -st %f",
    "cvc5": "--stats --tlimit=%t000 --lang=smt2 %f",
}
WHY3_RESULT = re.compile(r"([A-Za-z ]+?)(?: \((sat)\)| \([^\n]*?\))?\s\((\d+\.\d+)s")
TIMEOUT = re.compile(r"^\s*timeout$|interrupted by timeout", re.MULTILINE)
BOOGIE_LINE = re.compile(r"^.*\.bpl\(\d+,\d+\): .*$|^Boogie program verifier finished.*$", re.MULTILINE)


@dataclass
class Run:
    out: str
    seconds: float


@dataclass
class Goal:
    result: str
    seconds: float


def run(command: list[str]) -> Run:
    start = time.perf_counter()
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False)
    return Run(done.stdout, time.perf_counter() - start)


def find(program: str) -> str:
    return shutil.which(program) or sys.exit(f"{program} is not on PATH")


def why3_driver(solver: str, scratch: Path) -> str:
    """Why3 1.5 has no driver for cvc5, and that for CVC4 names a logic that cvc5 does not know."""
    if solver == "z3":
        return "z3_471"
    drivers = Path(run(["why3", "--print-datadir"]).out.strip()) / "drivers"
    path = scratch / "cvc5.drv"
    path.write_text(f'prelude "(set-logic ALL)"\nimport "{drivers}/cvc4_16.gen"\n')
    return str(path)


def read_goal(report: str) -> Goal:
    """Why3 1.5 calls a timeout a failure if the solver has had less than its share of the processor."""
    result, sat, seconds = (WHY3_RESULT.match(report) or sys.exit(f"cannot read Why3's result:\n{report}")).groups()
    return Goal("Timeout" if TIMEOUT.search(report) else sat or result, float(seconds))


def why3(program: Path, solver: str, command: str, scratch: Path) -> tuple[list[Goal], float]:
    config = scratch / "why3.conf"
    config.write_text(
        f'[main]\nmagic = 14\n\n[prover]\nname = "P"\nversion = "1"\n'
        f'command = "{command} {WHY3_FLAGS[solver]}"\ndriver = "{why3_driver(solver, scratch)}"\n'
    )
    done = run(["why3", "prove", "-C", str(config), "-P", "P", "-a", "split_vc", str(program)])
    goals = [read_goal(report) for report in done.out.split("Prover result is: ")[1:]]
    if not goals:
        sys.exit(f"{program}: cannot read Why3's report:\n{done.out}")
    return goals, done.seconds


def is_loss(alone: str, ours: str) -> bool:
    """`sat` is a counterexample, which Why3 shows as `Unknown (sat)`."""
    allowed = {"Valid": {"Valid"}, "sat": {"sat"}, "Unknown": {"Valid", "sat", "Unknown"}}
    return ours not in allowed.get(alone, {"Valid", "sat", "Unknown", "Timeout", alone})


def compare_why3(programs: list[Path], solver: str, commands: list[str], scratch: Path) -> int:
    changes: Counter[tuple[str, str]] = Counter()
    wall, reported = [0.0, 0.0], [0.0, 0.0]
    for program in programs:
        runs = [why3(program, solver, command, scratch) for command in commands]
        for side, (goals, seconds) in enumerate(runs):
            wall[side] += seconds
            reported[side] += sum(goal.seconds for goal in goals)
        for number, (alone, ours) in enumerate(zip(runs[0][0], runs[1][0], strict=True), 1):
            changes[alone.result, ours.result] += 1
            if is_loss(alone.result, ours.result):
                print(f"{program}: goal {number}: {alone} alone, {ours} behind the stand-in", flush=True)
    for (before, after), count in changes.most_common():
        print(f"{before} -> {after}: {count}")
    for name, (first, second) in (("wall time", wall), ("prover time as Why3 reports it", reported)):
        print(f"{name}: {first:.1f} s alone, {second:.1f} s behind the stand-in, ratio {second / max(first, 0.01):.2f}")
    return sum(count for change, count in changes.items() if is_loss(*change))


def compare_boogie(programs: list[Path], commands: list[str]) -> int:
    losses, seconds = 0, [0.0, 0.0]
    for program in programs:
        runs = [run(["boogie", "/nologo", "/printModel:1", f"/z3exe:{z3}", str(program)]) for z3 in commands]
        alone, ours = (
            (BOOGIE_LINE.findall(done.out), done.out.count("*** END_MODEL"), done.out.count("Prover error"))
            for done in runs
        )
        if not alone[0]:
            sys.exit(f"{program}: cannot read Boogie's report:\n{runs[0].out}")
        losses += alone != ours
        seconds = [total + done.seconds for total, done in zip(seconds, runs, strict=True)]
        outcome = "the same" if alone == ours else f"behind the stand-in:\n{runs[1].out}"
        print(f"{program}: {alone[0][-1].split('with ')[-1]}, {alone[1]} models; {outcome}", flush=True)
    print(f"wall time: {seconds[0]:.1f} s alone, {seconds[1]:.1f} s behind the stand-in")
    return losses


def frama_c(program: Path, command: str, scratch: Path) -> tuple[set[str], float]:
    """The goals that are proved. Frama-C reaches z3 through Why3."""
    config = scratch / "why3.conf"
    config.write_text(f'[main]\nmagic = 14\n\n[partial_prover]\nname = "Z3"\npath = "{command}"\nversion = "4.8.12"\n')
    os.environ["WHY3CONFIG"] = str(config)
    done = run(["frama-c", "-wp", "-wp-prover", "z3", "-wp-par", "1", str(program)])
    if "Proved goals" not in done.out:
        sys.exit(f"{program}: cannot read Frama-C's report:\n{done.out}")
    return set(re.findall(r"Goal (\S+) : Valid", done.out)), done.seconds


def compare_frama_c(programs: list[Path], commands: list[str], scratch: Path) -> int:
    losses, wall = 0, [0.0, 0.0]
    for program in programs:
        (alone, first), (ours, second) = (frama_c(program, command, scratch) for command in commands)
        losses += len(alone - ours)
        wall = [wall[0] + first, wall[1] + second]
        print(
            f"{program}: {len(alone)} proved alone, {len(ours)} behind the stand-in", *sorted(alone - ours), flush=True
        )
    print(f"wall time: {wall[0]:.1f} s alone, {wall[1]:.1f} s behind the stand-in, ratio {wall[1] / wall[0]:.2f}")
    return losses


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("verifier", choices=PROGRAMS)
    parser.add_argument("paths", type=Path, nargs="+", help="programs, or folders that hold them")
    parser.add_argument("--solver", choices=WHY3_FLAGS, default="z3")
    parser.add_argument("--program", help="the solver's executable (default: its name, on PATH)")
    args = parser.parse_args()
    if args.verifier != "why3" and args.solver != "z3":
        parser.error(f"{args.verifier} is run with z3 only")
    pattern = PROGRAMS[args.verifier]
    programs = [file for path in args.paths for file in (sorted(path.rglob(pattern)) if path.is_dir() else [path])]
    if not programs:
        parser.error(f"no {pattern} was found")
    find(args.verifier)
    commands = [find(args.program or args.solver), find(f"lte-{args.solver}")]
    os.environ[f"LTE_PREP_{args.solver.upper()}"] = commands[0]
    if args.verifier == "boogie":
        losses = compare_boogie(programs, commands)
    else:
        with tempfile.TemporaryDirectory() as scratch:
            if args.verifier == "why3":
                losses = compare_why3(programs, args.solver, commands, Path(scratch))
            else:
                losses = compare_frama_c(programs, commands, Path(scratch))
    print(f"losses: {losses}")
    sys.exit(losses > 0)


if __name__ == "__main__":
    main()
