"""One run of lte-prep."""

import codecs
import contextlib
import os
import select
import subprocess
import tempfile
import threading
import weakref
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

import z3

from ._sexpr import Reader, Sexpr, string

#: How many processes may wait for questions. The one that has waited longest makes room.
MAX_WAITING = 8
#: How many more may wait for their solver's next check.
MAX_SPARE = 2

_waiting: list["weakref.ref[Process]"] = []
_waiting_lock = threading.Lock()


@dataclass(frozen=True)
class Output:
    responses: str
    notes: str


def run(command: list[str], script: str) -> Output:
    """Runs a whole script."""
    result = subprocess.run(command, input=script, capture_output=True, encoding="utf-8", errors="replace", check=False)
    if result.returncode != 0:
        raise _failure(result.stderr or result.stdout, result.returncode)
    return Output(result.stdout, result.stderr)


def _failure(message: str, status: int) -> z3.Z3Exception:
    return z3.Z3Exception(message.strip() or f"lte-prep ended with status {status}")


def _end(child: "subprocess.Popen[bytes]", notes: IO[bytes], owner: int) -> None:
    if os.getpid() == owner:
        # lte-prep's own guard ends the solvers.
        child.kill()
        child.wait()
    for stream in (child.stdin, child.stdout, notes):
        if stream is not None:
            stream.close()


class Process:
    """Answers commands until it is closed or collected."""

    def __init__(self, command: list[str]) -> None:
        self._command = command
        #: How many lines it has been sent.
        self.lines = 0
        self._is_spare = False
        self._notes = tempfile.TemporaryFile()  # noqa: SIM115
        # A session of its own, so that Ctrl-C at a prompt does not take a model away.
        self._child = subprocess.Popen(
            command, 0, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._notes, start_new_session=True
        )
        self._owner = os.getpid()
        self.close = weakref.finalize(self, _end, self._child, self._notes, self._owner)
        assert self._child.stdin and self._child.stdout
        self._input, self._output = self._child.stdin, self._child.stdout
        self._poll = select.poll()
        self._poll.register(self._output, select.POLLIN)
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")
        self._reader = Reader()

    @property
    def is_open(self) -> bool:
        return self.close.alive and os.getpid() == self._owner

    def send(self, commands: str) -> None:
        rest = memoryview(f"{commands}\n".encode())
        self.lines += commands.count("\n") + 1
        # If it has ended, `receive` says why.
        with contextlib.suppress(BrokenPipeError):
            while rest:
                rest = rest[self._input.write(rest) :]

    def receive(self, seconds: float | None = None) -> Sexpr | None:
        """The next response, or None after a silence of this length. An error is raised."""
        while not self._reader.finished:
            if not self._poll.poll(None if seconds is None else seconds * 1000):
                return None
            chunk = self._output.read(1 << 16)
            if not chunk:
                status = self._child.wait()
                self._notes.seek(0)
                message = self._notes.read().decode(errors="replace")
                self.close()
                raise _failure(message, status)
            self._reader.feed(self._decoder.decode(chunk))
        match response := self._reader.finished.popleft():
            case ["error", literal]:
                raise z3.Z3Exception(f"lte-prep: {string(literal)}")
        return response

    def ask(self, commands: str) -> Sexpr:
        """The response to the last command. The others must have none."""
        with self._in_use():
            self.send(commands)
            response = self.receive()
        assert response is not None
        return response

    @contextlib.contextmanager
    def _in_use(self) -> Iterator[None]:
        self._stop_waiting()
        try:
            yield
        except z3.Z3Exception:
            raise
        except BaseException:
            # The response would be taken for that of the next question.
            self.close()
            raise
        finally:
            self.wait_for_questions()

    def _stop_waiting(self) -> None:
        with _waiting_lock:
            _waiting[:] = [other for other in _waiting if other() is not self]

    def take_for(self, command: list[str]) -> bool:
        """Whether it can do another check with this command line. If not, it is closed."""
        self._stop_waiting()
        if self.is_open and (command != self._command or self._child.poll() is not None):
            self.close()
        return self.is_open

    def wait_for_questions(self) -> None:
        self._wait(is_spare=False)

    def wait_for_work(self) -> None:
        self._wait(is_spare=True)

    def _wait(self, *, is_spare: bool) -> None:
        self._is_spare = is_spare
        with _waiting_lock:
            others = [process for other in _waiting if (process := other()) and process is not self]
            waiting = [process for process in (*others, self) if process.is_open]
            alike = [process for process in waiting if process._is_spare == is_spare]
            for process in alike[: -(MAX_SPARE if is_spare else MAX_WAITING)]:
                process.close()
            _waiting[:] = [weakref.ref(process) for process in waiting if process.is_open]
