"""Shows how far a command has come."""

import sys
import time
from collections.abc import Callable
from typing import TypeAlias

Progress: TypeAlias = bool | Callable[[int, int], object] | None
"""True shows a line on standard error, and None does so in a terminal or a notebook.

A function is called instead with the replications that are done and their total.
"""

REDRAW = 0.2  # seconds; a notebook keeps every write
BAR_WIDTH = 30


class Meter:
    """Counts replications. A command that has none, such as `solve`, counts as one."""

    def __init__(self, command: str, progress: Progress) -> None:
        self._command = command
        self._tell = progress if callable(progress) else None
        if progress is None:
            progress = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        self._shown = bool(progress) and self._tell is None
        self._done = 0
        self._total = 0
        self._began = time.monotonic()
        self._drawn = -REDRAW
        self._width = 0

    def update(self, done: int, total: int) -> None:
        self._done = done
        self._total = total
        if self._tell:
            self._tell(done, total)
        self.tick()

    def tick(self) -> None:
        if not self._shown:
            return
        elapsed = time.monotonic() - self._began
        if elapsed < self._drawn + REDRAW and not 0 < self._total == self._done:
            return
        self._drawn = elapsed
        line = f"{self._command} {elapsed:.0f} s"
        if self._total:
            bar = "#" * (BAR_WIDTH * self._done // self._total)
            line += f" [{bar:{BAR_WIDTH}}] {self._done}/{self._total} replications"
        self._draw(line)

    def finish(self) -> None:
        if self._tell and not self._total:
            self._tell(1, 1)

    def clear(self) -> None:
        """Frees the line for other output."""
        if self._width:
            self._draw("", end="\r")

    def _draw(self, line: str, end: str = "") -> None:
        print("\r" + line.ljust(self._width), end=end, file=sys.stderr, flush=True)
        self._width = len(line)
