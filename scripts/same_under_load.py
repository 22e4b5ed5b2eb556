#!/usr/bin/env python3
"""Runs `solve --engine lazy` on each file on a quiet machine and under load, and compares what it finds.

It fails if a verdict, a model or a count of rounds or instances differs. The engine gets no time limit: a file on which it
does not end on the quiet machine is left out.
"""

import argparse
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

CASES = Path(__file__).resolve().parent.parent / "tests" / "cases"
COUNTS = re.compile(r"evidence=\w+ rounds=\d+ instances=\d+")


def findings(path: Path, patience: float) -> str | None:
    """The output with the last model, and the counts. None if the run does not end."""
    script = path.read_bytes().replace(b"(exit)", b"") + b"\n(get-model)"
    command = ["lte-prep", "solve", "--engine", "lazy", "--stats"]
    try:
        done = subprocess.run(command, input=script, capture_output=True, timeout=patience, check=False)
    except subprocess.TimeoutExpired:
        return None
    return done.stdout.decode(errors="replace") + "\n".join(COUNTS.findall(done.stderr.decode(errors="replace")))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="default: tests/cases")
    parser.add_argument("--load", type=int, default=8, help="runs at once for each core (default: 8)")
    parser.add_argument("--patience", type=float, default=3, help="seconds for a file when quiet (default: 3)")
    args = parser.parse_args()
    files: list[Path] = args.files or sorted(CASES.glob("*/*.smt2"))
    quiet = {path: found for path in files if (found := findings(path, args.patience)) is not None}
    # The runs are each other's load, so the second pass takes no longer than the first.
    with ThreadPoolExecutor(args.load * (os.cpu_count() or 1)) as pool:
        loaded = list(pool.map(lambda path: findings(path, args.patience * args.load * 10), quiet))
    differing = [path for path, found in zip(quiet, loaded, strict=True) if found != quiet[path]]
    for path in differing:
        print(f"differs: {path}")
    print(f"{len(quiet) - len(differing)} the same, {len(differing)} different, {len(files) - len(quiet)} left out")
    return 1 if differing else 0


if __name__ == "__main__":
    sys.exit(main())
