#!/usr/bin/env python3
"""Runs the programs of tests/data/bugs on the values that `--report` gives behind Why3, Frama-C and Dafny.

Each function there breaks its contract. The script fails unless each gets values that meet its precondition, and on which
the compiled or interpreted function breaks its postcondition.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

BUGS = Path(__file__).resolve().parent.parent / "tests/data/bugs"
Values = dict[str, str]

#: For each C function: the names that Frama-C gives its parameters, and its contract as C. `n` is the last integer that
#: the goal quantifies outside its own `\forall`.
C_CONTRACTS = {
    "last_is_largest": ("i1", "n > 1 && ALL(n - 2, a[k] <= a[k + 1])", "ALL(n, a[k] <= result)"),
    "is_constant": ("i1", "n > 1", "result != 1 || ALL(n, a[k] == a[0])"),
    "sum_of_ends": ("i", "n > 1 && ALL(n, 0 <= a[k] && a[k] <= 100)", "result == SUM(n, a[k])"),
}
C_MAIN = """#include <stdio.h>
#include "{source}"
#define SUM(count, term) ({{ int sum = 0; for (int k = 0; k < (count); k++) sum += (term); sum; }})
#define ALL(count, test) (SUM(count, !(test)) == 0)
int main(void) {{
  int a[16] = {{{cells}}}, n = {n};
  if (!({requires})) return puts("the precondition fails");
  int result = {name}(a, n);
  return puts(({ensures}) ? "the postcondition holds" : "FAILS");
}}
"""
WHY3_PARAMETERS = {"last_is_largest": ["a"], "swap": ["a", "i", "j"], "spread": ["a"], "sum_of_two": ["l"]}


def run(command: list[str | Path], folder: Path, environment: dict[str, str] | None = None) -> str:
    variables = os.environ | (environment or {})
    done = subprocess.run(
        command, cwd=folder, env=variables, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False
    )
    return done.stdout


def stand_in() -> str:
    return shutil.which("lte-z3") or sys.exit("lte-z3 is not on PATH")


def verify(command: list[str | Path], folder: Path) -> list[tuple[str, Values]]:
    """The title and the values of each entry that has some."""
    report, config = folder / "report.txt", folder / "why3.conf"
    report.write_text("")
    config.write_text(
        f'[main]\nmagic = 14\n\n[partial_prover]\nname = "Z3"\npath = "{stand_in()}"\nversion = "4.8.12"\n'
    )
    run(command, folder, {"LTE_PREP_OPTIONS": f"--fail-fast --report {report}", "WHY3CONFIG": str(config)})
    entries = [entry.splitlines() for entry in report.read_text().split("\n\n") if " = " in entry]
    return [(title, dict(line.strip().split(" = ", 1) for line in lines)) for title, _, *lines in entries]


def first(entries: list[tuple[str, Values]], name: str) -> Values:
    return next((values for title, values in entries if name in title), None) or sys.exit(f"no values for {name}")


def cells(array: str) -> list[str]:
    return re.findall(r"-?\d+", array.replace("_", "0").partition(" at ")[0])


def why3(folder: Path) -> Iterator[tuple[str, Values, str]]:
    """Why3's interpreter checks the contract as it runs, and has Z3 evaluate the formulas that it cannot."""
    entries = verify(["why3", "prove", "-P", "Z3,4.8.12", "-t", "30", "-a", "split_vc", BUGS / "bugs.mlw"], folder)
    for name, parameters in WHY3_PARAMETERS.items():
        values = first(entries, f"{name}'vc")
        setup = ""
        for parameter in parameters:
            value = values[parameter]
            if value.startswith("["):
                setup += f"let {parameter} = Array.make {len(cells(value))} 0 in "
                setup += "".join(f"{parameter}[{at}] <- ({cell}); " for at, cell in enumerate(cells(value)))
            elif "Nil" in value:
                items = re.findall(r"\((-?\d+),", value)
                setup += f"let {parameter} = {''.join(f'Cons ({item}) (' for item in items)}Nil{')' * len(items)} in "
            else:
                setup += f"let {parameter} = {value} in "
        uses = "use int.Int use array.Array use list.List use Bugs"
        main = f"module Main {uses} let main () = {setup}let _ = {name} {' '.join(parameters)} in () end"
        (folder / "main.mlw").write_text((BUGS / "bugs.mlw").read_text() + main)
        checked = ["--rac", "--rac-prover=Z3,4.8.12"]
        environment = {"WHY3CONFIG": str(folder / "why3.conf")}
        out = run(["why3", "execute", "main.mlw", "--use=Main", *checked, "main ()"], folder, environment)
        yield name, values, "FAILS" if f"Postcondition of `{name}` failed" in out else out


def frama_c(folder: Path) -> Iterator[tuple[str, Values, str]]:
    """Frama-C calls every goal `wp_goal`, so it gets one function at a time."""
    for name, (length, requires, ensures) in C_CONTRACTS.items():
        flags = ["-wp", "-wp-fct", name, "-wp-prover", "z3", "-wp-timeout", "30"]
        values = first(verify(["frama-c", *flags, BUGS / "bugs.c"], folder), "wp_goal")
        parts = {"cells": ", ".join(cells(values["a"])), "n": values[length], "requires": requires, "ensures": ensures}
        (folder / "main.c").write_text(C_MAIN.format(source=BUGS / "bugs.c", name=name, **parts))
        yield name, values, run(["cc", "-o", "main", "main.c"], folder) or run([folder / "main"], folder).strip()


def dafny(folder: Path) -> Iterator[tuple[str, Values, str]]:
    """The contracts are predicates that can be compiled, so one program runs all the methods."""
    source = (BUGS / "bugs.dfy").read_text()
    entries = verify(["dafny", "/compile:0", f"/z3exe:{stand_in()}", BUGS / "bugs.dfy"], folder)
    found = {name: first(entries, f"__default.{name}") for name in re.findall(r"^method (\w+)", source, re.MULTILINE)}
    main = "method Main() {\n"
    for name, values in found.items():
        main += f"{{ var s: seq<int> := [{', '.join(cells(values['s']))}]; var r := {name}(s);"
        main += f' print "{name} ", if {name}Requires(s) && !{name}Ensures(s, r) then "FAILS" else "holds", "\\n"; }}\n'
    (folder / "main.dfy").write_text(source + main + "}\n")
    out = run(["dafny", "/noVerify", "/compile:4", "main.dfy"], folder)
    for name, values in found.items():
        yield name, values, "FAILS" if f"{name} FAILS" in out else out


def main() -> None:
    verifiers = {"why3": why3, "frama-c": frama_c, "dafny": dafny}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "verifiers", nargs="*", metavar="VERIFIER", help=f"any of {', '.join(verifiers)} (default: all)"
    )
    outcomes = []
    for verifier in parser.parse_args().verifiers or verifiers:
        if verifier not in verifiers or not shutil.which(verifier):
            parser.error(f"{verifier} is no verifier on PATH")
        with tempfile.TemporaryDirectory() as folder:
            for name, values, outcome in verifiers[verifier](Path(folder)):
                outcomes.append(outcome)
                shown = ", ".join(f"{variable} = {value}" for variable, value in values.items())
                print(f"{verifier}: {name} at {shown}: {outcome}", flush=True)
    print(f"{outcomes.count('FAILS')} of {len(outcomes)} runs break their postconditions")
    sys.exit(outcomes.count("FAILS") < len(outcomes))


if __name__ == "__main__":
    main()
