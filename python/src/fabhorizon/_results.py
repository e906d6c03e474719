"""The results of the commands. They only rearrange the program's tables, and read each when it is first used."""

from __future__ import annotations

import html
import json
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast

if TYPE_CHECKING:
    from pandas import DataFrame, Series

T = TypeVar("T")

TABLE_PART = "table:"
FRAME_HEIGHT = 640  # pixels, of the report in a notebook


class Tables(Mapping[str, "DataFrame"]):
    """A result's tidy tables, by name."""

    def __init__(self, parts: Mapping[str, bytearray]) -> None:
        self._parts = {name.removeprefix(TABLE_PART): parts[name] for name in parts if name.startswith(TABLE_PART)}
        self._frames: dict[str, DataFrame] = {}

    def __getitem__(self, name: str) -> DataFrame:
        if name not in self._frames:
            self._frames[name] = self.read(name)
        return self._frames[name]

    def read(self, name: str) -> DataFrame:
        """A table as the program sent it, whatever has been done to an earlier copy."""
        import pandas as pd  # not before it is needed, since environments and the command do without

        table = json.loads(self._parts[name])
        frame = pd.DataFrame(table["rows"], columns=table["columns"])
        # A column with no value at all, such as `low` after one replication, should still compute.
        return frame.astype({column: float for column in frame if len(frame) and frame[column].isna().all()})

    def __iter__(self) -> Iterator[str]:
        return iter(self._parts)

    def __len__(self) -> int:
        return len(self._parts)

    def __repr__(self) -> str:
        return f"<tables {', '.join(self)}>"


class _Table:
    """An attribute that is a table, by default the one of its own name."""

    def __init__(self, table: str = "") -> None:
        self._name = table

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = self._name or name

    def __get__(self, result: Result | None, owner: type) -> DataFrame:
        return cast("DataFrame", self) if result is None else result.tables[self._name]


class _Field(Generic[T]):
    """An attribute that is the JSON field of its name."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, result: Result | None, owner: type) -> T:
        return cast(T, self if result is None else result.data[self._name])


class Result:
    """What every command returns. It prints as it would in a terminal, and a notebook shows its report.

    Attributes:
        tables: Every table that `--tables` would write, as DataFrames.
        warnings: What the program warned of.
    """

    time_unit = _Field[str]()

    def __init__(self, parts: Mapping[str, bytearray], warnings: list[str]) -> None:
        self._parts = parts
        self.tables = Tables(parts)
        self.warnings = warnings

    @cached_property
    def data(self) -> dict[str, Any]:
        """The whole result, as `--format json` prints it."""
        return cast("dict[str, Any]", json.loads(self._parts["json"]))

    @property
    def html(self) -> str | None:
        """The report as a web page, unless the command was given `page=False`."""
        return self._parts["page"].decode() if "page" in self._parts else None

    def __repr__(self) -> str:
        return self._parts["output"].decode().rstrip()

    def _repr_html_(self) -> str | None:
        page = self.html
        if page is None:
            return None
        # Otherwise a link to one of the page's sections would load the notebook into the frame.
        page = page.replace("<head>", '<head><base href="about:srcdoc">', 1)
        # The frame keeps the page's styles and scripts apart from the notebook's.
        return (
            f'<iframe title="fabhorizon report" sandbox="allow-scripts allow-downloads" srcdoc="{html.escape(page)}" '
            f'style="width: 100%; height: {FRAME_HEIGHT}px; border: 0; resize: vertical"></iframe>'
        )


class _Simulated(Result):
    lot_types = _Table()
    tools = _Table()
    timelinks = _Table()
    losses = _Table()
    wip = _Table()


class _Study(_Simulated):
    def _by_metric(self, table: str, value: str, *more_keys: str) -> DataFrame:
        """A tidy table with its metrics as columns, and its rows and columns in the program's order."""
        tidy = self.tables.read(table)
        keys = [*self._keys(tidy), *more_keys]
        wide = tidy.pivot(index=keys, columns="metric", values=value)
        rows = tidy.drop_duplicates(keys).set_index(keys).index
        return wide.reindex(index=rows, columns=tidy["metric"].unique())

    @staticmethod
    def _keys(tidy: DataFrame) -> list[str]:
        """The columns of the axes, and then the policy's."""
        columns = list(tidy.columns)
        return columns[: columns.index("policy") + 1]

    @cached_property
    def summary(self) -> DataFrame:
        """The means, with a row for each policy and a column for each metric."""
        return self._by_metric("summary", "mean")

    @cached_property
    def estimates(self) -> DataFrame:
        """A row for each policy and metric: the 95% interval, and the paired difference from the first policy."""
        tidy = self.tables.read("summary").astype({"significant": "boolean"})
        return tidy.set_index([*self._keys(tidy), "metric"])

    @cached_property
    def replications(self) -> DataFrame:
        """A row for each policy and replication, and a column for each metric."""
        return self._by_metric("replications", "value", "replication")


class Comparison(_Study):
    """Policies compared on common random numbers."""

    baseline = _Field[str]()
    seed = _Field[int]()


class Sweep(_Study):
    """A comparison at each point of a grid. Each table's rows start with the values that were varied."""


class Run(_Simulated):
    """One replication, with all that happened in it."""

    policy = _Field[str]()
    seed = _Field[int]()
    replication = _Field[int]()
    activities = _Table()
    lots = _Table()
    misses = _Table()

    @cached_property
    def metrics(self) -> Series[float]:
        """The value of each metric."""
        return self.tables.read("metrics").set_index("metric")["value"]


class Solution(Result):
    """A schedule, with its value and a lower bound. Its status is optimal, feasible, infeasible or unknown."""

    status = _Field[str]()
    objective = _Field[str]()
    method = _Field[str]()
    value = _Field[float]()
    bound = _Field[float]()
    gap = _Field[float]()
    activities = _Table()
    lots = _Table()
    conflicts = _Table()


class Forecast(Result):
    """When each listed lot will be done, and how likely it is to be late or scrapped."""

    policy = _Field[str]()
    lots = _Table("forecast")
    outs = _Table()
    outs_by_type = _Table()
    shift_arrivals = _Table()
    switch = _Table()
