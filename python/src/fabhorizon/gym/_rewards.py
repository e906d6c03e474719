"""The rewards that an environment can give."""

from collections.abc import Callable, Mapping
from functools import partial
from operator import sub
from typing import NamedTuple, TypeAlias

from .._errors import InputError


class Outcome(NamedTuple):
    """What happened in the whole fab during one step. Times are in the scenario's unit."""

    elapsed: float
    lot_time: float  # spent in the fab, by all lots together
    completed: float
    scrapped: float
    missed: float  # timelinks
    tardiness: float  # weighted, of the lots completed


Reward: TypeAlias = str | Mapping[str, float] | Callable[[Outcome], float]

Standing: TypeAlias = tuple[float, ...]  # the outcome of the whole episode so far

# Each named reward is one field of the outcome, with its sign.
NAMED = {
    "cycle_time": ("lot_time", -1),
    "throughput": ("completed", 1),
    "scrap": ("scrapped", -1),
    "timelinks": ("missed", -1),
    "tardiness": ("tardiness", -1),
}


def reward_function(reward: Reward) -> Callable[[Standing, Standing], float]:
    """The reward for getting from one standing to the next. Unlike a lambda, it can be pickled."""
    if callable(reward):
        return partial(_own, reward)
    terms = []
    for name, weight in ({reward: 1.0} if isinstance(reward, str) else reward).items():
        if name not in NAMED:
            raise InputError(f"unknown reward {name!r}; choose from {', '.join(NAMED)}, or give a function")
        field, sign = NAMED[name]
        terms.append((Outcome._fields.index(field), sign * float(weight)))
    if not terms:
        raise InputError("the reward has no terms")
    return partial(_weighted, terms)


def _own(reward: Callable[[Outcome], float], before: Standing, after: Standing) -> float:
    return float(reward(Outcome._make(map(sub, after, before))))


def _weighted(terms: list[tuple[int, float]], before: Standing, after: Standing) -> float:
    total = 0.0
    for place, weight in terms:
        total += weight * (after[place] - before[place])
    return total
