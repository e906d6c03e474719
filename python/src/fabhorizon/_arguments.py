"""Turns Python values into a request's command line and scenario."""

import datetime
import json
import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

from ._errors import InputError
from ._pipe import Message

Scenario: TypeAlias = "str | os.PathLike[str] | Mapping[str, Any]"
"""A file, a folder, a built-in example's name, or a dict with the keys of a scenario file."""

Time: TypeAlias = str | float | datetime.timedelta
"""A text such as "30d", a number in the scenario's time unit, or a timedelta."""


def request(command: list[str], scenario: Scenario, options: Mapping[str, object]) -> Message:
    """The fields `args` and `scenario` of a request."""
    args = [*command, *(flag for name, value in options.items() for flag in flags(name, value)), "--"]
    if isinstance(scenario, Mapping):
        return {"args": args, "scenario": plain(scenario, "scenario")}
    if isinstance(scenario, str | os.PathLike):
        return {"args": [*args, text(scenario)]}
    raise TypeError(f"a scenario is a path, a built-in example's name or a dict, not {type(scenario).__name__}")


def flags(name: str, value: object) -> list[str]:
    """A keyword as its flag, which is repeated for each item of a list or a dict."""
    flag = "--" + name.replace("_", "-")
    if value is None:
        return []
    if isinstance(value, Mapping):
        return [f"{flag}={key}={text(item)}" for key, item in value.items()]
    return [f"{flag}={text(item)}" for item in listed(value)]


def listed(value: object) -> list[Any]:
    """The items of a collection, or else a list of the one value."""
    if isinstance(value, Iterable) and not isinstance(value, str | Mapping):
        return list(value)
    return [value]


def text(value: object) -> str:
    """A value as it would be typed on the command line."""
    value = plain(value, "an option")
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def plain(value: object, place: str) -> object:
    """A value as the lists, dicts, numbers and texts of JSON. The place is for messages."""
    if isinstance(value, np.datetime64 | np.timedelta64):
        value = value.astype(f"{value.dtype.kind}8[us]")  # a finer one would become a bare number
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not np.isfinite(value):
        raise InputError(f"{place}: {value} is not a value that can be used; leave the key out instead")
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds():f}s"
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, Mapping):
        return {str(key): plain(item, f"{place}.{key}") for key, item in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return [plain(item, f"{place}[{i}]") for i, item in enumerate(_items(value))]
    raise InputError(f"{place}: a {type(value).__name__} cannot be used here")


def _items(collection: Any) -> Iterable[object]:
    """The items of a collection. Those of a DataFrame are its rows, without their empty cells."""
    if not hasattr(collection, "columns"):
        return list(collection)
    import pandas as pd

    frame = pd.DataFrame(collection)
    rows = frame.reset_index(drop=frame.index.names == [None]).to_dict("records")  # a named index is a column
    return [{key: cell for key, cell in row.items() if pd.isna(cell) is not True} for row in rows]
