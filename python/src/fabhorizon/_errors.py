"""What the package raises and warns of. The texts are the program's own."""

from __future__ import annotations

import inspect
import warnings
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._results import Result

BAD_INPUT = 2  # the program's exit status


class Error(Exception):
    """The base of the package's exceptions."""


class InputError(Error, ValueError):
    """A scenario, an option or a policy's answer cannot be used."""


class RunError(Error, RuntimeError):
    """The work failed, as in an overloaded fab. `result` has what was finished, if anything was."""

    result: Result | None = None


class ProgramError(Error, RuntimeError):
    """The fabhorizon program could not be started, or has died."""


class FabWarning(UserWarning):
    """A warning about a scenario or a result."""


def failure(status: int, message: str) -> Error:
    return InputError(message) if status == BAD_INPUT else RunError(message)


def warn(text: str) -> None:
    """Warns at the line that called the package."""
    level = 1
    frame = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith("fabhorizon."):
        frame = frame.f_back
        level += 1
    warnings.warn(text, FabWarning, stacklevel=level)
