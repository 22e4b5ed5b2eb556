#!/usr/bin/env python3
"""Measures `lte-prep diagnose`.

preludes  counts the files of FOLDER that get a contradiction, and has z3 refute the assertions that it names.
proved    counts the findings on goals that z3 proves, drawn from the folders.
mended    takes a needed pattern away from such goals, and counts the proofs that --fix brings back.
"""

import argparse
import json
import re
import statistics
import subprocess
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import Any

TOKEN = re.compile(r';[^\n]*|\|[^|]*\||"(?:[^"]|"")*"|[()]|[^\s()|";]+')
PROFILE = re.compile(r"^\[quantifier_instances\]\s*p!(\d+) :\s*(\d+)", re.MULTILINE)
MATCHING = "(set-option :auto_config false)(set-option :smt.mbqi false)"
#: How many axioms of one goal are tried for a needed pattern.
TRIES = 8


def z3(script: str, *flags: str, seconds: int = 1) -> str:
    words = ["z3", "-in", f"-T:{seconds}", *flags]
    result = subprocess.run(words, input=script, capture_output=True, text=True, check=False)
    return result.stdout + result.stderr


def is_proved(script: str, seconds: int = 1) -> bool:
    return "unsat" in z3(script, seconds=seconds).split("\n")


def diagnose(script: str) -> tuple[list[dict[str, Any]], str, float]:
    """The findings, the fixed script and the seconds."""
    start = time.monotonic()
    words = ["lte-prep", "diagnose", "--solver", "z3", "--format", "json", "--fix"]
    with tempfile.NamedTemporaryFile("r") as fixed:
        result = subprocess.run([*words, "-o", fixed.name], input=script, capture_output=True, text=True, check=False)
        if result.returncode != 0:
            return [{"kind": f"error: {result.stderr.strip()}"}], script, time.monotonic() - start
        return json.loads(result.stdout)["findings"], Path(fixed.name).read_text(), time.monotonic() - start


def lists(script: str) -> Iterator[tuple[int, int, int, str]]:
    """Each list with its start, its end, its depth and the token before it, inner ones first."""
    open_lists: list[tuple[int, str]] = []
    previous = ""
    for token in TOKEN.finditer(script):
        if token[0] == "(":
            open_lists.append((token.start(), previous))
        elif token[0] == ")":
            start, before = open_lists.pop()
            yield start, token.end(), len(open_lists), before
        previous = token[0]


def is_refuted(script: str, finding: dict[str, Any]) -> bool:
    """Whether z3 refutes the assertions of a contradiction alone, given the terms that it shows."""
    lines = {place["line"] for place in finding["axioms"] + finding["facts"]}
    kept, line, counted = [], 1, 0
    for start, end, depth, _ in lists(script):
        if depth == 0:
            line, counted, command = line + script.count("\n", counted, start), start, script[start:end]
            is_named = any(line <= own <= line + command.count("\n") for own in lines)
            if command.startswith("(de") or (command.startswith("(assert") and is_named):
                kept.append(command)
    terms = [f"(assert (= {term} {term}))" for term in finding["terms"]]
    hints = ["(set-option :rewriter.flat true)", "(set-option :smt.pull_nested_quantifiers true)", MATCHING]
    return any(is_proved("\n".join([hint, *kept, *terms, "(check-sat)"]), 2) for hint in hints)


def show(path: Path, findings: list[dict[str, Any]], seconds: float, remark: str = "") -> None:
    print(
        f"{seconds:5.1f} s  {path.name[:60]:60}  {' '.join(own['kind'] for own in findings) or '-'} {remark}",
        flush=True,
    )


def preludes(paths: list[Path]) -> None:
    counts: Counter[str] = Counter()
    for path in paths:
        findings, _, seconds = diagnose(script := path.read_text())
        found = next((own for own in findings if own["kind"] == "contradiction"), None)
        marks = []
        if found:
            marks += (
                ["found"] + ["by instances"] * found["by_instances"] + ["refuted again"] * is_refuted(script, found)
            )
            marks += ["with hypotheses"] * any("hypotheses" in note for note in found["notes"])
        counts.update(marks)
        show(path, findings, seconds, f"({', '.join(marks)})" if marks else "")
    print(f"{len(paths)} files: {dict(counts)}")


def proved(paths: list[Path], count: int) -> None:
    kinds: Counter[str] = Counter()
    times: list[float] = []
    for path in paths:
        if len(times) < count and is_proved(script := path.read_text()):
            findings, _, seconds = diagnose(script)
            unconfirmed = [own for own in findings if own["kind"] == "contradiction" and not is_refuted(script, own)]
            kinds.update({own["kind"] for own in findings})
            times.append(seconds)
            show(path, findings, seconds, "NOT REFUTED AGAIN" if unconfirmed else "")
    print(
        f"{len(times)} goals, median {statistics.median(times):.2f} s, most {max(times):.2f} s; with a finding: {dict(kinds)}"
    )


def broken(script: str, random: Random) -> str | None:
    """The script without the patterns of one axiom that z3 then cannot do without. A pattern that nothing matches takes
    their place, as z3 would otherwise choose one. MBQI is off."""
    script = MATCHING + script
    if not is_proved(script):
        return None
    quantifiers: list[tuple[tuple[int, int], list[tuple[int, int]]]] = []
    binders: dict[int, tuple[int, int]] = {}
    patterns: dict[int, list[tuple[int, int]]] = {}
    for start, end, depth, before in lists(script):
        if before == "forall":
            binders[depth] = (start, end)
        elif before == ":pattern":
            patterns.setdefault(depth - 1, []).append((start, end))
        elif depth + 1 in binders and script.startswith("(forall", start):
            if own := patterns.pop(depth + 1, []):
                quantifiers.append((binders[depth + 1], own))
        elif script.startswith("(exists", start):
            patterns.pop(depth + 1, [])
    labelled = script
    for index, (_, own) in sorted(enumerate(quantifiers), key=lambda entry: -entry[1][1][-1][1]):
        labelled = f"{labelled[: own[-1][1]]} :qid p!{index}{labelled[own[-1][1] :]}"
    labelled = re.sub(r":qid (?!p!)(\|[^|]*\||[^\s()]+)", "", labelled)
    used = sorted({int(index) for index, count in PROFILE.findall(z3(labelled, "smt.qi.profile=true")) if int(count)})
    random.shuffle(used)
    for index in used[:TRIES]:
        (first, last), own = quantifiers[index]
        variables = [
            script[first:last][start + 1 : end - 1].split(None, 1)
            for start, end, depth, _ in lists(script[first:last])
            if depth == 1
        ]
        text = script
        for start, end in reversed(own):
            text = f"{text[:start]}((unmatched {' '.join(name for name, _ in variables)})){text[end:]}"
        command = max(start for start, _, depth, _ in lists(script) if depth == 0 and start < first)
        text = (
            f"{text[:command]}(declare-fun unmatched ({' '.join(sort for _, sort in variables)}) Bool){text[command:]}"
        )
        if z3(text).count("(error") == z3(script).count("(error") and not is_proved(text):
            return text
    return None


def mended(paths: list[Path], count: int, random: Random, keep: Path | None) -> None:
    results: list[bool] = []
    for path in paths:
        if len(results) < count and (script := broken(path.read_text(), random)):
            if keep:
                (keep / path.name).write_text(script)
            findings, fixed, seconds = diagnose(script)
            results.append(is_proved(fixed, 2))
            show(path, findings, seconds, "(proved again)" if results[-1] else "(NOT PROVED)")
    print(f"--fix brings back {sum(results)} of {len(results)} proofs")


def drawn(folders: list[Path], random: Random) -> list[Path]:
    """The files in a random order, one from each subfolder in turn."""
    groups: dict[Path, list[Path]] = {}
    for folder in folders:
        for path in sorted(folder.rglob("*.smt2")):
            if not {"false", "open"} & set(path.relative_to(folder).parts):
                groups.setdefault(path.parent, []).append(path)
    ranked = [
        (rank, random.random(), path)
        for own in groups.values()
        for rank, path in enumerate(random.sample(own, len(own)))
    ]
    return [path for *_, path in sorted(ranked)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("measure", choices=["preludes", "proved", "mended"])
    parser.add_argument("folders", metavar="FOLDER", type=Path, nargs="+")
    parser.add_argument("--count", type=int, help="how many goals (default: 50 proved, 10 mended)")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--keep", type=Path, metavar="DIR", help="write the goals without their patterns to this folder"
    )
    args = parser.parse_args()
    random = Random(args.seed)
    paths = drawn(args.folders, random)
    if args.measure == "preludes":
        preludes(sorted(paths))
    elif args.measure == "proved":
        proved(paths, args.count or 50)
    else:
        mended(paths, args.count or 10, random, args.keep)


if __name__ == "__main__":
    main()
