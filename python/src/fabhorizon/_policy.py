"""Policies that are written in Python."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arguments import listed
from ._errors import InputError
from ._lots import Lots
from ._pipe import Message
from ._session import Session

Scorer: TypeAlias = Callable[[Lots], ArrayLike | tuple[ArrayLike, ...]]


class Decider(ABC):
    """Whatever answers the program's decisions."""

    name: str | None
    function: Callable[..., object]

    @abstractmethod
    def spec(self) -> Message:
        """The policy as the protocol describes it, without its name."""

    @abstractmethod
    def answer(self, session: Session, decision: bytes) -> bytes:
        """The numbers that answer a decision."""


AnyPolicy: TypeAlias = str | Scorer | Decider
"""A built-in policy or a written rule, such as "mbs:min=3"; a function that scores lots; or a `Policy`."""


class Policy(Decider):
    """A dispatch rule that is a Python function.

    Args:
        score: Takes `Lots` and returns a score for each. The least goes first, and ties go to the longest wait.
            A tuple of arrays is an order: the ties of each go to the next.
        groups: The tool groups that it runs, as names, areas or patterns such as "Litho*". All by default.
        others: The named policy that runs the other groups.
        admit: Takes `Lots` and returns whether each may start now. All may by default.
        name: Its name in the results. The function's by default.
    """

    def __init__(
        self,
        score: Scorer,
        *,
        groups: str | Iterable[str] | None = None,
        others: str = "fifo",
        admit: Callable[[Lots], ArrayLike] | None = None,
        name: str | None = None,
    ) -> None:
        if not callable(score):
            raise TypeError(f"a policy is a name or a function, not {type(score).__name__}")
        self.function: Scorer = score
        self.admit = admit
        self.name = name
        self._spec = {**division(groups, others), "holds": admit is not None}

    def spec(self) -> Message:
        return self._spec

    def answer(self, session: Session, decision: bytes) -> bytes:
        lots = Lots(session, decision)
        try:
            scores = self.function(lots)
            is_order = isinstance(scores, tuple)
            answer = (_places(scores, lots) if is_order else _for_each(scores, lots, "score")).tobytes()
            if self.admit is not None:
                answer += _for_each(self.admit(lots), lots, "admit").tobytes()
        finally:
            lots._stale = True
        return answer


def division(groups: str | Iterable[str] | None, others: str) -> Message:
    """The fields of a spec that say who runs which tool groups."""
    if not isinstance(others, str):
        raise TypeError("others is the name of a policy; to run more groups in Python, branch on lots.group_name")
    return {"groups": None if groups is None else listed(groups), "others": others}


def _for_each(returned: object, lots: Lots, role: str) -> NDArray[np.float64]:
    """What a function returned, as a number for each lot. One number stands for all."""
    values = np.asarray(returned)
    if values.dtype.kind in "fiub":
        if values.shape in ((len(lots),), (len(lots), 1)):
            return values.astype("<f8", copy=False).ravel()
        if values.ndim == 0:
            return np.full(len(lots), values, "<f8")
    found = "None" if returned is None else f"{values.dtype} of shape {values.shape}"
    raise InputError(
        f"policy {lots._binding.name!r}: its {role} function returned {found} "
        f"for {len(lots)} lots at {lots.group_name}; return one number for each lot"
    )


def _places(order: Any, lots: Lots) -> NDArray[np.float64]:
    """Each lot's place under an order of several keys."""
    keys = np.array([_for_each(key, lots, "score") for key in order or [0]])
    places = np.lexsort(keys[::-1]).argsort().astype("<f8")
    places[np.isnan(keys).any(axis=0)] = np.nan  # for the program to report, with the lot's name
    return places


def name_all(policies: Iterable[AnyPolicy], built_in: list[str]) -> tuple[list[str], dict[str, Decider]]:
    """The names of all policies, in order, and those that we decide for."""
    given = [p if isinstance(p, str | Decider) else Policy(p) for p in policies]
    stated = [p if isinstance(p, str) else p.name for p in given]
    taken = set(filter(None, stated))
    names: list[str] = []
    deciders: dict[str, Decider] = {}
    for policy, name in zip(given, stated, strict=True):
        if isinstance(policy, str):
            names.append(policy)
            continue
        if name is None:
            name = _free_name(policy.function, built_in, taken)
            taken.add(name)
        names.append(name)
        deciders[name] = policy
    return names, deciders


def _free_name(function: Callable[..., object], built_in: list[str], taken: set[str]) -> str:
    function = getattr(function, "func", function)  # of a functools.partial
    stem = getattr(function, "__name__", type(function).__name__)
    if not stem.isidentifier():
        stem = "python"
    elif stem.lower().replace("_", "-") in built_in:
        stem = f"python-{stem}"  # nothing runs under another method's name
    name = stem
    number = 1
    while name in taken:
        number += 1
        name = f"{stem}-{number}"
    return name
