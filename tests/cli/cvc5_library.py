#!/usr/bin/env python3
"""A command line for PyPI's cvc5, which is newer than Debian's but has only the library. It reads standard input.

A `reset` has to end its line.
"""

import re
import sys
from collections.abc import Iterator

import cvc5


def batches() -> Iterator[str]:
    """The input, cut at the line ends between commands. The library's own reader would wait for the end of a pipe."""
    text, depth = "", 0
    for line in sys.stdin:
        plain = re.sub(r'"[^"]*"|\|[^|]*\||;.*', "", line)
        text, depth = text + line, depth + plain.count("(") - plain.count(")")
        if depth <= 0:
            yield text
            text = ""


def start() -> tuple[cvc5.Solver, cvc5.SymbolManager]:
    manager = cvc5.TermManager()
    solver = cvc5.Solver(manager)
    solver.setOption("quiet", "true")
    for flag in sys.argv[1:]:
        name, _, value = flag.removeprefix("--").partition("=")
        if name != "no-interactive":
            solver.setOption(name, value or "true")
    return solver, cvc5.SymbolManager(manager)


def main() -> int:
    if "--version" in sys.argv:
        print(f"This is cvc5 version {cvc5.__version__}")
        return 0
    solver, symbols = start()
    try:
        for text in batches():
            parser = cvc5.InputParser(solver, symbols)
            parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, text, "<stdin>")
            while not (command := parser.nextCommand()).isNull():
                if command.getCommandName() == "exit":
                    return 0
                if command.getCommandName() == "reset":
                    solver, symbols = start()
                    break
                print(command.invoke(solver, symbols), end="", flush=True)
    except RuntimeError as error:
        print(f'(error "Parse Error: {error}")')
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
