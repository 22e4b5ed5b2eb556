#!/usr/bin/env python3
"""Copies a folder of SMT-LIB problems with one check each, in a form that has the same answers."""

import argparse
import re
from pathlib import Path
from random import Random

TOKEN = re.compile(r';[^\n]*|\|[^|]*\||"(?:[^"]|"")*"|[()]|[^\s()|";]+')


def lists(tokens: list[str]) -> list[list[str]]:
    """The tokens of each top-level list."""
    found: list[list[str]] = []
    depth = 0
    for token in tokens:
        if depth == 0:
            found.append([])
        found[-1].append(token)
        depth += (token == "(") - (token == ")")
    return found


def without_patterns(command: list[str]) -> list[str]:
    """A `!` needs an attribute, so a `:qid` takes the place of each pattern."""
    kept: list[str] = []
    depth = 0
    for token in command:
        if depth > 0 or (token == "(" and kept[-2:] == [":qid", "q"]):
            depth += (token == "(") - (token == ")")
        else:
            kept += [":qid", "q"] if token == ":pattern" else [token]
    return kept


def renamed(commands: list[list[str]], random: Random) -> list[list[str]]:
    """Gives what is declared a meaningless name."""
    declaring = ("declare-fun", "declare-const", "declare-sort")
    # |a| and a are one symbol.
    names = sorted({command[2].strip("|") for command in commands if command[1] in declaring})
    random.shuffle(names)
    new = {name: f"s{number}" for number, name in enumerate(names)}
    return [[new.get(token.strip("|"), token) for token in command] for command in commands]


def shuffled(commands: list[list[str]], random: Random) -> list[list[str]]:
    """Renames what is declared, and puts the assertions in a random order before the check."""
    commands = renamed(commands, random)
    assertions = [command for command in commands if command[1] == "assert"]
    random.shuffle(assertions)
    rest = [command for command in commands if command[1] != "assert"]
    check = next(index for index, command in enumerate(rest) if command[1] == "check-sat")
    return rest[:check] + assertions + rest[check:]


def read(path: Path) -> list[list[str]]:
    return lists([token for token in TOKEN.findall(path.read_text("latin-1")) if token[0] != ";"])


def write(path: Path, commands: list[list[str]]) -> None:
    lines = (" ".join(command).replace("( ", "(").replace(" )", ")") + "\n" for command in commands)
    path.write_text("".join(lines), "latin-1")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-patterns", action="store_true", help="remove every :pattern")
    parser.add_argument("--shuffle", action="store_true", help="rename the symbols and shuffle the assertions")
    parser.add_argument("source", type=Path)
    parser.add_argument("target", type=Path)
    args = parser.parse_args()
    random = Random(0)
    for path in sorted(args.source.rglob("*.smt2")):
        commands = read(path)
        if args.no_patterns:
            commands = [without_patterns(command) for command in commands]
        if args.shuffle:
            commands = shuffled(commands, random)
        target: Path = args.target / path.relative_to(args.source)
        target.parent.mkdir(parents=True, exist_ok=True)
        write(target, commands)


if __name__ == "__main__":
    main()
