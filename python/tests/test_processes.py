"""No process is left behind."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

CLIENT = """
import lte_prep, test_solver
solver = lte_prep.Solver()
solver.push()
solver.add(test_solver.endless())
try:
    solver.check()
except KeyboardInterrupt:
    solver.pop()
    print("interrupted, then", solver.check(), flush=True)
    input()
"""


def descendants(tag):
    """The names of the programs that have the tag in their environment."""
    names = []
    for folder in Path("/proc").glob("[0-9]*"):
        try:
            if tag.encode() in (folder / "environ").read_bytes():
                names.append((folder / "comm").read_text().strip())
        except OSError:
            continue
    return names


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_signal_in_mid_check(number, tmp_path):
    tag = str(tmp_path)
    paths = os.pathsep.join(os.path.abspath(path) for path in sys.path)
    environment = os.environ | {"TEST_TAG": tag, "PYTHONPATH": paths}
    with subprocess.Popen(
        [sys.executable, "-c", CLIENT],
        env=environment,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # noqa: PLW1509
    ) as client:
        try:
            wait_until(lambda: "z3" in descendants(tag))
            client.send_signal(number)
            assert client.stdout.readline() == ("interrupted, then sat\n" if number == signal.SIGINT else "")
            wait_until(lambda: not {"z3", "lte-prep"} & set(descendants(tag)))
        finally:
            client.kill()
