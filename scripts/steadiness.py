#!/usr/bin/env python3
"""Compares `lte-z3` with z3 alone. Both have to be on PATH.

steadiness.py repeats [RUNS]  30 case files under `:rlimit`, half of the runs under eightfold load
steadiness.py rounds          many easy checks, and many commands without a check
"""

import contextlib
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

CASES = Path(__file__).parents[1] / "tests" / "cases"
LIMITS = (20_000, 100_000, 500_000)
RISING = """(declare-fun f (Real) Real)(declare-const a Real)(declare-const b Real)
(assert (forall ((x Real) (y Real)) (=> (< x y) (< (f x) (f y)))))
"""


def output(program: str, script: str) -> str:
    return subprocess.run([program, "-in"], input=script, capture_output=True, text=True, check=False).stdout


def verdicts(text: str) -> list[str]:
    return re.findall(r"^(sat|unsat|unknown)$", text, re.MULTILINE)


@contextlib.contextmanager
def load() -> Iterator[None]:
    """Leaves a program an eighth of a core."""
    with contextlib.ExitStack() as stack:
        for _ in range(7 * (os.cpu_count() or 1)):
            loop = stack.enter_context(subprocess.Popen([sys.executable, "-c", "while True: pass"]))
            stack.callback(loop.kill)
        yield


def repeats(runs: int) -> bool:
    paths = [
        path for folder in ("papers", "field", "constructors", "definitions") for path in (CASES / folder).iterdir()
    ]
    paths = [sorted(paths)[number * len(paths) // 30] for number in range(30)]
    scripts = [
        f"(set-option :rlimit {LIMITS[number % len(LIMITS)]})\n{path.read_text()}(get-info :rlimit)(get-model)\n"
        for number, path in enumerate(paths)
    ]
    outputs: list[set[str]] = [set() for _ in scripts]
    for run in range(runs):
        with load() if run % 2 else contextlib.nullcontext():
            for seen, script in zip(outputs, scripts, strict=True):
                seen.add(output("lte-z3", script))
    varying, lost, gained = [], [], 0
    for path, script, seen in zip(paths, scripts, outputs, strict=True):
        alone = verdicts(output("z3", script))
        pairs = [pair for text in seen for pair in zip(alone, verdicts(text), strict=True)]
        gained += any(theirs == "unknown" != ours for theirs, ours in pairs)
        if any(ours != theirs != "unknown" for theirs, ours in pairs):
            lost.append(path.name)
        if len(seen) > 1:
            varying.append(path.name)
    print(f"{len(scripts)} scripts, {runs} runs: {gained} gain a verdict; losing one: {lost}; varying: {varying}")
    return not lost and not varying


def cost(program: str, script: Path) -> tuple[float, int]:
    """The seconds of processor time of all processes, and the peak of the largest in megabytes."""
    with script.open() as file, subprocess.Popen([program, "-in"], stdin=file, stdout=subprocess.PIPE) as child:
        assert child.stdout
        child.stdout.read()
        _, child.returncode, usage = os.wait4(child.pid, 0)
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss >> 10


def rounds() -> None:
    for count, what, line in (
        (10_000, "easy checks", "(push 1)(assert (< a (- b {}.0)))(assert (>= (f a) (f b)))(check-sat)(pop 1)\n"),
        (300_000, "scopes without a check", "(push 1)(assert (> (+ a {}.0) (* 2.0 a)))(pop 1)\n"),
    ):
        with tempfile.NamedTemporaryFile("w") as file:
            file.write(RISING)
            file.writelines(map(line.format, range(count)))
            file.flush()
            (theirs, their_size), (ours, our_size) = (
                min(cost(program, Path(file.name)) for _ in range(3)) for program in ("z3", "lte-z3")
            )
        print(
            f"{count} {what}: z3 {theirs:.2f} s, {their_size} MB; lte-z3 {ours:.2f} s, {our_size} MB; {ours / theirs:.2f}"
        )


def main() -> None:
    match sys.argv[1:]:
        case ["repeats", *runs]:
            sys.exit(not repeats(int(runs[0]) if runs else 20))
        case ["rounds"]:
            rounds()
        case _:
            sys.exit(__doc__)


if __name__ == "__main__":
    main()
