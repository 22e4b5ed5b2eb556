"""Finds lte-prep and z3 in the environment that they were installed into, which need not be on PATH."""

import functools
import os
import shlex
import shutil
import sysconfig
from pathlib import Path

import z3

from ._process import run


def _find(program: str, package_file: str) -> str:
    """The program that was installed with a package, or else the first on PATH."""
    site = Path(package_file).absolute().parent.parent
    folders = [site / "bin"]
    if site.name in ("site-packages", "dist-packages"):
        folders.append(site.parent.parent.parent / "bin")
    path = [*map(str, folders), *os.get_exec_path(), sysconfig.get_path("scripts")]
    found = shutil.which(program, path=os.pathsep.join(path))
    if found is None:
        raise z3.Z3Exception(f"the program {program} is not found; `pip install --force-reinstall lte-prep` brings it")
    return found


def _command(name: str) -> list[str]:
    solver = os.environ.get("LTE_PREP_Z3") or _find("z3", z3.__file__)
    return [_find("lte-prep", __file__), name, f"--solver={solver}"]


@functools.cache
def assumed_parameters() -> dict[str, str]:
    """z3's parameters that change the meaning of a problem, with the values that lte-prep assumes."""
    lines = run([_find("lte-prep", __file__), "assumed-options"], "").responses.splitlines()
    return {name.replace("-", "_"): value for name, value in map(str.split, lines)}


def is_deterministic() -> bool:
    return "--deterministic" in os.environ.get("LTE_PREP_OPTIONS", "")


def fails_fast() -> bool:
    return "--fail-fast" in _options()


def _options() -> list[str]:
    return shlex.split(os.environ.get("LTE_PREP_OPTIONS", ""))


def solve(seconds: float | None, *, is_beside_z3: bool = True) -> list[str]:
    """The command line of `lte-prep solve`, on standard input."""
    options = _options()
    if seconds is not None and not any(option.startswith("--timeout") for option in options):
        options.append(f"--timeout={seconds}")
    if is_beside_z3:
        options.append("--engines-only")
    return [*_command("solve"), "--end-with-reader", *options]


def seek(seconds: float) -> list[str]:
    """The command line of a `solve` that ends at its first candidate. The check has made its report already."""
    command = solve(seconds)
    for at, option in enumerate(command):
        if option.partition("=")[0] == "--report":
            del command[at : at + (1 if "=" in option else 2)]
    return command if fails_fast() else [*command, "--fail-fast"]


def diagnose(seconds: float | None) -> list[str]:
    """The command line of `lte-prep diagnose`, without its input."""
    return [*_command("diagnose"), "--format=json", *([f"--timeout={seconds}"] if seconds else [])]


def explain() -> list[str]:
    """The command line of `lte-prep explain`, on standard input."""
    return [*_command("explain"), *(option for option in _options() if option == "--assume-local")]
