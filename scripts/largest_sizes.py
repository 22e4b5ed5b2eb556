#!/usr/bin/env python3
"""For each generated family, the largest size that z3, cvc5 and `solve` decide. Sizes rise until one is not decided."""

import argparse
import itertools
import json
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

SIZES = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)
STATUSES = ("sat", "unsat")
CONFIGS = ("alone:z3", "alone:cvc5", "auto:z3")
GENERATOR = Path(__file__).resolve().parent.parent / "benchmarks" / "generate.py"


def is_decided(problem: Path, config: str, timeout: float) -> bool:
    with tempfile.TemporaryDirectory() as scratch:
        results = Path(scratch) / "results.jsonl"
        command = ["lte-prep", "bench", "-c", config, "--timeout", str(timeout), "-o", str(results), str(problem)]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            sys.exit(f"{problem.name} under {config}: {done.stderr}")
        return json.loads(results.read_text().splitlines()[-1])["verdict"] in STATUSES


def largest(family: Path, status: str, config: str, timeout: float) -> str:
    problems = zip(SIZES, sorted(family.glob(f"*_{status}.smt2")), strict=True)
    decided = list(itertools.takewhile(lambda pair: is_decided(pair[1], config, timeout), problems))
    return str(decided[-1][0]) if decided else "none"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", help="default: all")
    parser.add_argument("--timeout", type=float, default=10.0)
    parser.add_argument("--jobs", type=int, default=2)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(args.jobs) as pool:
        chosen = ["--family", *args.families] if args.families else []
        generate = [sys.executable, str(GENERATOR), folder, "--size", *map(str, SIZES), *chosen]
        subprocess.run(generate, stdout=subprocess.DEVNULL, check=True)
        rows = {
            family.name: [
                [pool.submit(largest, family, status, config, args.timeout) for status in STATUSES] for config in CONFIGS
            ]
            for family in sorted(Path(folder).iterdir())
        }
        print(f"| family, sat / unsat | {' | '.join(CONFIGS)} |")
        for name, cells in rows.items():
            texts = (" / ".join(size.result() for size in cell) for cell in cells)
            print(f"| `{name}` | {' | '.join(texts)} |", flush=True)


if __name__ == "__main__":
    main()
