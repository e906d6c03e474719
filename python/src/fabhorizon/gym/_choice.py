"""Shows an agent a queue of any length through an observation of one shape."""

import functools
import operator
import struct
from collections.abc import Callable
from typing import Any, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._lots import COUNT, DECISION_HEAD, GROUP, HEAD, MAY_HOLD, STANDING
from .._pipe import Message
from .._policy import Decider
from .._session import Session

Observation: TypeAlias = NDArray[np.float32]
Agent: TypeAlias = Callable[[Observation, NDArray[np.bool_]], SupportsIndex]

# What the program puts for infinity, on each scale.
LIMITS = {"scaled": 25.0, "raw": 1e12}

HOLD = -1  # the pick that keeps every lot waiting
NUMBER = struct.Struct("<d")
CELL = np.dtype("<f4")
FIRST_ROW = DECISION_HEAD.size  # its place in a decision


class Layout:
    """The shape of the observations and the actions."""

    def __init__(self, features: int, slots: int, holds: bool, raises: bool) -> None:
        self.slots = slots
        self.actions = slots + holds
        self.raises = raises  # at a masked action
        self.shape = slots, features + 1
        self.row_size = self.shape[1] * CELL.itemsize
        self.size = slots * self.row_size


@functools.lru_cache(maxsize=1024)
def _first_of(actions: int, allowed: int) -> NDArray[np.int8]:
    """A mask to copy, which is quicker than making one."""
    return (np.arange(actions) < allowed).astype(np.int8)


class Choice:
    """One decision, made in rounds when it has more lots than the layout has slots.

    A round shows the winner so far, and after it the next lots that have not been shown. So every lot is shown, the
    rows are always in the order of waiting, and an agent that takes the best of each round takes the best of all.

    It works on bytes, since each call of NumPy would add a twentieth to the time of a step.
    """

    __slots__ = (
        "_decision",
        "_layout",
        "_may_hold",
        "_next",
        "_winner",
        "count",
        "group",
        "shown",
        "standing",
        "unseen",
    )

    def __init__(self, layout: Layout, decision: bytes) -> None:
        head = DECISION_HEAD.unpack_from(decision)
        self._layout = layout
        self._decision = decision
        self._may_hold = head[MAY_HOLD]
        self._winner = 0  # the lot in the first row
        self._next = 1  # the lot in the second
        self.group = int(head[GROUP])
        self.standing = head[STANDING:]
        self.count = count = int(head[COUNT])
        self.shown = count if count < layout.slots else layout.slots
        self.unseen = count - self.shown

    @classmethod
    def of_nothing(cls, layout: Layout) -> "Choice":
        """A decision with one lot, of which nothing is known."""
        head = [0] * HEAD
        head[COUNT] = 1
        return cls(layout, DECISION_HEAD.pack(*head) + bytes(layout.row_size))

    def observation(self) -> Observation:
        layout = self._layout
        if self._next == 1:  # the first round, and mostly the only one
            cells = self._decision[FIRST_ROW : FIRST_ROW + layout.size]
        else:
            size = layout.row_size
            winner = FIRST_ROW + self._winner * size
            rest = FIRST_ROW + self._next * size
            cells = self._decision[winner : winner + size] + self._decision[rest : rest + layout.size - size]
        return np.ndarray(layout.shape, CELL, bytearray(cells.ljust(layout.size, b"\0")))

    def mask(self) -> NDArray[np.int8]:
        mask = _first_of(self._layout.actions, self.shown).copy()
        if self._may_hold and not self.unseen:
            mask[-1] = 1
        return mask

    def allows(self, action: int) -> bool:
        if 0 <= action < self.shown:
            return True
        layout = self._layout
        if not 0 <= action < layout.actions:
            raise InputError(f"{action} is not an action; they run from 0 to {layout.actions - 1}")
        if action == layout.slots and self._may_hold and not self.unseen:
            return True
        if layout.raises:
            raise InputError(f"action {action} is masked; this round has {self.shown} lots")
        return False

    def take(self, action: int) -> bytes | None:
        """Takes an allowed action. Returns the answer to the decision, or None if another round follows."""
        if action == self._layout.slots:
            return NUMBER.pack(HOLD)
        winner = self._next + action - 1 if action else self._winner
        if not self.unseen:
            return NUMBER.pack(winner)  # the round stays as it was shown, for an episode's last step to repeat
        self._winner = winner
        self._next += self.shown - 1
        self.shown = min(self.unseen + 1, self._layout.slots)
        self.unseen -= self.shown - 1
        return None


def as_action(action: Any) -> int:
    try:
        return operator.index(action)
    except TypeError:
        raise InputError(f"an action is one whole number, not {action!r}") from None


class AgentPolicy(Decider):
    """An agent as a policy of a study. It meets the very decisions that its environment would give it."""

    def __init__(self, agent: Agent, name: str | None, layout: Layout, spec: Message) -> None:
        self.function: Agent = agent
        self.name = name
        self._layout = layout
        self._spec = spec

    def spec(self) -> Message:
        return self._spec

    def answer(self, session: Session, decision: bytes) -> bytes:
        choice = Choice(self._layout, decision)
        answer = None
        while answer is None:
            action = as_action(self.function(choice.observation(), choice.mask().view(np.bool_)))
            answer = choice.take(action if choice.allows(action) else 0)
        return answer
