"""The program as a child process, and the frames of docs/protocol.md."""

import contextlib
import io
import json
import os
import select
import signal
import struct
import subprocess
import sys
import tempfile
import time
import weakref
from pathlib import Path
from typing import IO, Any, cast

from ._errors import ProgramError

PROTOCOL = 1

MESSAGE, NUMBERS, ROWS, BYTES = b"J", b"N", b"R", b"B"
KINDS = {MESSAGE, NUMBERS, ROWS, BYTES}
HEADER = struct.Struct("<cI")
READ_BUFFER = 1 << 16  # what a pipe holds, so that one read brings a whole decision

# Seconds for which an answer is looked for before sleeping. Waking a core can take longer than the answer does.
EAGERNESS = 100e-6

# Seconds that the program gets to end by itself. It allows its solvers 3.
GRACE = 5.0
LAST_WORDS = 2000  # bytes of a crash's report that are passed on

Message = dict[str, Any]


def program() -> str:
    """The program that the package carries, or the one that FABHORIZON_PROGRAM names."""
    name = "fabhorizon.exe" if sys.platform == "win32" else "fabhorizon"
    return os.environ.get("FABHORIZON_PROGRAM") or str(Path(__file__).parent / "bin" / name)


class _Child:
    """A `fabhorizon pipe` in a process group of its own, so that Ctrl-C reaches only Python, which then ends it."""

    def __init__(self) -> None:
        self.stderr = tempfile.TemporaryFile()  # noqa: SIM115 - a pipe could fill; end() closes it
        try:
            self.process = subprocess.Popen(
                [program(), "pipe"],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self.stderr,
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as error:
            self.stderr.close()
            raise ProgramError(f"cannot start {program()}: {error.strerror}; install the package again") from error
        self.stdin = cast(IO[bytes], self.process.stdin)
        self.stdout = cast(io.FileIO, self.process.stdout)

    def end(self) -> str:
        """Ends the program and any solver that it started, and returns what it wrote to standard error."""
        self.stdin.close()
        self.stdout.close()
        try:
            # Closed pipes end it too, but only at its next pulse. Windows has no gentler signal than death.
            if sys.platform != "win32":
                self._signal(signal.SIGTERM)
            with contextlib.suppress(subprocess.TimeoutExpired):
                self.process.wait(GRACE)
        finally:
            self.process.kill()
            self.process.wait()
            with self.stderr:
                self.stderr.seek(0)
                last_words = self.stderr.read(LAST_WORDS)
        return last_words.decode(errors="replace").strip()

    def _signal(self, number: int) -> None:
        # The program has not been waited for, so even if it is dead the group's id is still its own.
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, number)

    def disown(self) -> None:
        """Lets go in a forked process. Its copies of the pipes would hide the death of the true client."""
        self.stdin.close()
        self.stdout.close()
        self.stderr.close()
        self.process.returncode = 0


class Pipe:
    """One running program. It ends on `close`, when this object is dropped, and when Python exits or dies."""

    def __init__(self) -> None:
        self._child = _Child()
        self.closed = False
        self._end = weakref.finalize(self, self._child.end)
        _open_pipes.add(self)
        self._read = io.BufferedReader(self._child.stdout, READ_BUFFER).read
        self._write = self._child.stdin.write
        if sys.platform == "linux":
            self._watch = select.poll()
            self._watch.register(self._child.stdout, select.POLLIN)
        try:
            self.hello = self._greeting()
        except BaseException:
            self.close()
            raise

    def _greeting(self) -> Message:
        kind, payload = self.receive()
        hello: Message = json.loads(payload) if kind == MESSAGE else {}
        if hello.get("protocol") != PROTOCOL:
            raise ProgramError(f"{program()} speaks protocol {hello.get('protocol')}, and this package {PROTOCOL}")
        return hello

    def close(self) -> None:
        self.closed = True
        self._end()

    def __enter__(self) -> "Pipe":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def send(self, kind: bytes, payload: bytes) -> None:
        frame = HEADER.pack(kind, len(payload)) + payload
        try:
            written = self._write(frame)
            while written < len(frame):
                written += self._write(frame[written:])
        except BrokenPipeError:
            raise self._death() from None
        self._stay_awake()

    def _stay_awake(self) -> None:
        if sys.platform == "linux":
            until = time.perf_counter() + EAGERNESS
            while not self._watch.poll(0) and time.perf_counter() < until:
                os.sched_yield()  # the program may need this core

    def send_message(self, message_type: str, **fields: object) -> None:
        self.send(MESSAGE, json.dumps({"type": message_type, **fields}).encode())

    def receive(self) -> tuple[bytes, bytes]:
        """Waits for the next frame, and returns its kind and its payload."""
        header = self._read(HEADER.size)
        if len(header) < HEADER.size:
            raise self._death()
        kind, size = HEADER.unpack(header)
        if kind not in KINDS:
            raise ProgramError(f"{program()} does not speak the protocol; it sent {header!r}")
        payload = self._read(size)
        if len(payload) < size:
            raise self._death()
        return kind, payload

    def _death(self) -> ProgramError:
        self.closed = True
        last_words = self._end()
        status = self._child.process.returncode
        how = f"was ended by signal {-status}" if status < 0 else f"ended with status {status}"
        return ProgramError(f"the fabhorizon program {how}" + (f":\n{last_words}" if last_words else ""))

    def _disown(self) -> None:
        self.closed = True
        if self._end.detach():
            self._child.disown()


_open_pipes: "weakref.WeakSet[Pipe]" = weakref.WeakSet()


def _disown_all() -> None:
    for pipe in list(_open_pipes):
        pipe._disown()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_disown_all)
