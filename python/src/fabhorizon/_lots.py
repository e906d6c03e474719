"""A decision, as a policy sees it."""

import difflib
import struct
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import Error
from ._session import Session

# The places in the numbers that head a decision. The standing is the time, and then the run's totals.
POLICY, RUN, GROUP, COUNT, MAY_HOLD, STANDING = range(6)
HEAD = 11
DECISION_HEAD = struct.Struct(f"<{HEAD}d")
VALUE = np.dtype("<f8")


class Lots:
    """The waiting lots that a free tool of one group could take, the longest waiting first.

    Each feature is an attribute, such as `lots.wait`, with an array of one value for each lot.
    `fabhorizon.features()` lists them. Times are in `time_unit`.
    """

    __slots__ = ("_binding", "_count", "_head", "_read", "_session", "_stale", "_values")

    def __init__(self, session: Session, decision: bytes) -> None:
        self._head = DECISION_HEAD.unpack_from(decision)
        self._session = session
        self._binding = session.bindings[int(self._head[POLICY])]
        self._count = int(self._head[COUNT])
        self._values = np.frombuffer(decision, VALUE)[HEAD:].reshape(-1, self._count)  # a row for each feature
        self._read: dict[str, NDArray[Any]] = {}
        self._stale = False

    def __len__(self) -> int:
        return self._count

    @property
    def group_name(self) -> str:
        """The tool group that has a free tool."""
        return self._binding.groups[int(self._head[GROUP])]

    @property
    def time_unit(self) -> str:
        """The scenario's unit: s, min, h or d."""
        return self._binding.time_unit

    @property
    def memory(self) -> dict[Any, Any]:
        """A dict that lasts for one replication. Replications run side by side, so keep all state here."""
        return self._binding.memories.setdefault(self._head[RUN], {})

    def matrix(self, features: Iterable[str]) -> NDArray[np.float64]:
        """Some features as an array, with a row for each lot and a column for each feature."""
        names = list(features)
        try:
            return self._values.take([self._binding.places[name] for name in names], axis=0).T
        except LookupError:  # one did not come with the decision
            return np.array([self[name] for name in names], np.float64).T

    def __getattr__(self, name: str) -> NDArray[Any]:
        if name.startswith("_"):
            raise AttributeError(name)
        try:
            return self[name]
        except KeyError as error:
            raise AttributeError(*error.args) from None

    def __getitem__(self, name: str) -> NDArray[Any]:
        feature = self._session.features.get(name)
        if feature is None:
            near = difflib.get_close_matches(str(name), self._session.features, 1)
            hint = f" (did you mean {near[0]!r}?)" if near else "; fabhorizon.features() lists them"
            raise KeyError(f"unknown feature {name!r}{hint}")
        try:
            values: NDArray[Any] = self._values[self._binding.places[name]]
        except LookupError:
            values = self._ask(name)
        # Each reader gets an array of its own, to change as it likes.
        return values != 0 if feature["unit"] == "true/false" else values.copy()

    def _ask(self, name: str) -> NDArray[Any]:
        """Reads a feature that did not come with the decision. If it is a number, it will from now on."""
        if name == "group":
            return np.full(self._count, self.group_name)
        if name not in self._read:
            if self._stale:
                raise Error(f"this decision is over; read {name!r} before the policy returns")
            self._session.pipe.send_message("read", feature=name)
            reply = self._session.next()
            if isinstance(reply, bytes):
                self._binding.places[name] = len(self._binding.places)
                self._read[name] = np.frombuffer(reply, VALUE)
            else:
                self._read[name] = np.array(reply["texts"])
        return self._read[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._session.features]

    def __repr__(self) -> str:
        return f"<{self._count} lots at {self.group_name}>"
