#!/usr/bin/env python3
"""Writes benchmark problems to FOLDER/FAMILY/FAMILY_SIZE_sSEED_STATUS.smt2."""

import argparse
import itertools
import sys
from pathlib import Path
from random import Random

from families import FAMILIES

STATUSES = ("sat", "unsat")


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"a size is a whole number from 1, not {text!r}")
    return int(text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("--family", nargs="+", choices=FAMILIES, default=list(FAMILIES), help="default: all")
    parser.add_argument("--size", nargs="+", type=positive, default=[1, 2, 5, 10, 20], help="default: 1 2 5 10 20")
    parser.add_argument("--seed", nargs="+", type=int, default=[0], help="default: 0")
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--status", choices=STATUSES, help="default: both")
    form.add_argument("--witness", action="store_true", help="write the sat forms with a model filled in")
    args = parser.parse_args()

    statuses = ("sat",) if args.witness else (args.status,) if args.status else STATUSES
    for family, size, seed, status in itertools.product(args.family, args.size, args.seed, statuses):
        random = Random(seed)
        script = FAMILIES[family](size, status == "sat", random)
        title = f"The family {family} of lte-prep's benchmarks, size {size}, seed {seed}."
        form_name = "witness" if args.witness else status
        path: Path = args.folder / family / f"{family}_{size:04}_s{seed}_{form_name}.smt2"
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(script.text(title, status, random, witness=args.witness), encoding="ascii")
        except OSError as error:
            sys.exit(f"{parser.prog}: {error.filename or path}: {error.strerror}")


if __name__ == "__main__":
    main()
