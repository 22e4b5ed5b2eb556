#!/usr/bin/env python3
"""A command line for PyPI's cvc5, which is newer than Debian's but has only the library.

It takes cvc5's flags, and reads a file or standard input. `scripts/get-solvers tests` installs it as `cvc5-1.4`.
"""

import re
import signal
import sys
from collections.abc import Iterable, Iterator
from contextlib import nullcontext

import cvc5  # type: ignore[import-untyped]

SHORT_FLAGS = {"-i": "--incremental", "-m": "--produce-models", "-q": "--quiet", "-L": "--lang", "-V": "--version"}
# These concern the program, and not the library.
PROGRAM_OPTIONS = {"interactive", "lang", "tlimit"}
# A string, a quoted symbol, a comment, a parenthesis, or the start of a string or symbol that a later line ends.
TOKEN = re.compile(r'"[^"]*"|\|[^|]*\||;.*|[()"|]')


def arguments(words: list[str]) -> tuple[dict[str, str], str]:
    """The options, and the name of the input."""
    known = cvc5.Solver(cvc5.TermManager())
    names = set(known.getOptionNames())
    options, path = {"incremental": "false"}, "-"
    rest = (SHORT_FLAGS.get(word, word) for word in words)
    for word in rest:
        name, has_value, value = word.removeprefix("--").partition("=")
        if not word.startswith("--"):
            path = word
        elif has_value:
            options[name] = value
        elif name.startswith("no-") and name not in names:
            options[name.removeprefix("no-")] = "false"
        elif name == "lang" or (name in names and known.getOptionInfo(name)["type"] not in (bool, None)):
            options[name] = next(rest, "")
        else:
            options[name] = "true"
    return options, path


def batches(lines: Iterable[str]) -> Iterator[str]:
    """The input, cut after each line's last whole command and after `reset`. The library would wait for a pipe's end."""
    text, scanned, depth = "", 0, 0
    for line in lines:
        text += line
        sent = start = end = 0
        for token in TOKEN.finditer(text, scanned):
            if token[0] in ('"', "|"):
                break
            scanned = token.end()
            if token[0] == "(":
                start = start if depth else token.end()
                depth += 1
            elif token[0] == ")":
                depth = max(depth - 1, 0)
                if depth == 0:
                    end = token.end()
                    if text[start : token.start()].strip() == "reset":
                        yield text[sent:end]
                        sent = end
        if end > sent:
            yield text[sent:end]
        text, scanned = text[end:], scanned - end
    yield text


def start(options: dict[str, str]) -> tuple[cvc5.Solver, cvc5.SymbolManager]:
    manager = cvc5.TermManager()
    solver = cvc5.Solver(manager)
    solver.setOption("quiet", "true")
    for name, value in options.items():
        if name not in PROGRAM_OPTIONS:
            solver.setOption(name, value)
    return solver, cvc5.SymbolManager(manager)


def run(options: dict[str, str], lines: Iterable[str]) -> None:
    solver, symbols = start(options)
    for text in batches(lines):
        parser = cvc5.InputParser(solver, symbols)
        parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, text, "<stdin>")
        while not (command := parser.nextCommand()).isNull():
            if command.getCommandName() == "exit":
                return
            if command.getCommandName() == "reset":
                solver, symbols = start(options)
                break
            print(command.invoke(solver, symbols), end="", flush=True)


def main() -> int:
    # No handler of Python's could run while the library searches.
    for number in (signal.SIGINT, signal.SIGPIPE):
        signal.signal(number, signal.SIG_DFL)
    try:
        options, path = arguments(sys.argv[1:])
        if "version" in options:
            print(f"This is cvc5 version {cvc5.__version__}")
            return 0
        signal.setitimer(signal.ITIMER_REAL, int(options.get("tlimit", 0)) / 1000)
        with nullcontext(sys.stdin) if path == "-" else open(path, encoding="utf-8") as lines:
            run(options, lines)
    except (RuntimeError, OSError, ValueError) as error:
        print(f'(error "Parse Error: {str(error).replace(chr(34), chr(39))}")')
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
