"""The program's commands as functions."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

from ._arguments import Scenario, Time, listed, request, text
from ._errors import Error, InputError, RunError, failure
from ._lots import DECISION_HEAD, POLICY
from ._pipe import NUMBERS, Pipe
from ._policy import AnyPolicy, Decider, name_all
from ._progress import Meter, Progress
from ._results import Comparison, Forecast, Result, Run, Solution, Sweep
from ._session import Session

if TYPE_CHECKING:
    from pandas import DataFrame

R = TypeVar("R", bound=Result)


def compare(
    scenario: Scenario,
    policies: Iterable[AnyPolicy] | AnyPolicy | None = None,
    replications: int | None = None,
    *,
    seed: int | None = None,
    horizon: Time | None = None,
    warmup: Time | None = None,
    set: Mapping[str, object] | None = None,
    progress: Progress = None,
    page: bool = True,
    **options: object,
) -> Comparison:
    """Compares policies on the same failures, arrivals and process times.

    Args:
        scenario: A path, a built-in example's name or a dict.
        policies: Names such as "mbs:min=3", functions and `Policy` objects, with the baseline first.
        replications: How many runs each policy gets.
        seed: The number behind all random draws.
        horizon: When a run ends, such as "30d".
        warmup: The time at the start that no metric counts.
        set: Changes to the scenario, such as `{"tools.cvd.count": 4}`.
        progress: Whether to show progress, or a function of the replications done and their total.
        page: False saves the time that it takes to make the report for a notebook.
        options: Any other flag of the command, such as `precision="5%"`, `workers=1` or `html="report.html"`.

    Whatever is left out is as the scenario has it.

    Raises:
        InputError: The scenario, an option or a policy's answer cannot be used.
        RunError: Replications failed. Its `result` has the others.
    """
    options.update(replications=replications, seed=seed, horizon=horizon, warmup=warmup, set=set)
    return _report(Comparison, "compare", scenario, policies, options, progress, page)


def sweep(
    scenario: Scenario,
    vary: Mapping[str, Iterable[object]],
    policies: Iterable[AnyPolicy] | AnyPolicy | None = None,
    replications: int | None = None,
    *,
    progress: Progress = None,
    page: bool = True,
    **options: object,
) -> Sweep:
    """Compares policies at every combination of some values, such as `{"tools.cvd.count": [3, 4]}`.

    The other arguments are those of `compare`.
    """
    if not isinstance(vary, Mapping):
        raise TypeError('vary is a dict of paths and their values, such as {"tools.cvd.count": [3, 4]}')
    axes = {path: ",".join(map(text, listed(values))) for path, values in vary.items()}
    options.update(vary=axes, replications=replications)
    return _report(Sweep, "sweep", scenario, policies, options, progress, page)


def run(
    scenario: Scenario,
    policy: AnyPolicy,
    replication: int | None = None,
    *,
    progress: Progress = None,
    page: bool = True,
    **options: object,
) -> Run:
    """Plays one replication, the very one that `compare` plays under that number, and keeps its activities.

    The other arguments are those of `compare`.
    """
    options.update(replication=replication)
    return _report(Run, "run", scenario, policy, options, progress, page)


def forecast(
    scenario: Scenario,
    policy: Iterable[AnyPolicy] | AnyPolicy | None = None,
    replications: int | None = None,
    *,
    progress: Progress = None,
    page: bool = True,
    **options: object,
) -> Forecast:
    """Forecasts when each listed lot will be done.

    Given two policies, it also finds the lots that a switch would save. The other arguments are those of `compare`.
    """
    options.update(replications=replications)
    return _report(Forecast, "forecast", scenario, policy, options, progress, page)


def solve(
    scenario: Scenario,
    objective: str | None = None,
    *,
    method: str | None = None,
    time_limit: Time | None = None,
    effort: int | None = None,
    progress: Progress = None,
    page: bool = True,
    **options: object,
) -> Solution:
    """Schedules the scenario's lots, with mean times and no failures.

    A bare `time_limit` is in seconds. With `effort` instead, the result is the same on every run. If timelinks are
    missed, the schedule comes with a warning and its `status` says so. The other arguments are those of `compare`.
    """
    options.update(objective=objective, method=method, time_limit=time_limit, effort=effort)
    return _report(Solution, "solve", scenario, None, options, progress, page)


def load(scenario: Scenario, **options: object) -> dict[str, Any]:
    """Reads a scenario of any format as a dict, to change and pass on. Its times are numbers in its `time_unit`."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "scenario.json")
        _, error = _carry_out("convert", scenario, None, {**options, "output": path}, False, False)
        if error:
            raise error
        return cast("dict[str, Any]", json.loads(path.read_bytes()))


def features() -> DataFrame:
    """Lists what a policy can see of a waiting lot, with each feature's topic, unit and meaning."""
    import pandas as pd

    with Pipe() as pipe:
        return pd.DataFrame(pipe.hello["features"]).set_index("name")[["topic", "unit", "meaning"]]


def _report(
    kind: type[R],
    command: str,
    scenario: Scenario,
    policies: Iterable[AnyPolicy] | AnyPolicy | None,
    options: dict[str, object],
    progress: Progress,
    page: bool,
) -> R:
    session, error = _carry_out(command, scenario, policies, options, progress, page)
    if "json" not in session.parts:
        raise error or InputError(f"with these options, {command} gives no result; use the command line for them")
    result = kind(session.parts, session.warnings)
    if error is None:
        return result
    if isinstance(result, Solution) and result.status in ("infeasible", "unknown") and result.data["activities"]:
        session.warn(str(error))
        return result
    if isinstance(error, RunError):
        error.result = result
    raise error


def _carry_out(
    command: str,
    scenario: Scenario,
    policies: Iterable[AnyPolicy] | AnyPolicy | None,
    options: dict[str, object],
    progress: Progress,
    page: bool,
) -> tuple[Session, Error | None]:
    """Runs a command in a program of its own, which has ended by the time that this returns or raises."""
    given = [] if policies is None else [policies] if callable(policies) else listed(policies)
    if policies is not None and not given:
        raise InputError("the list of policies is empty; leave it out to run the scenario's")
    if "policy" in options:
        raise TypeError(f"{command}() has no argument 'policy'")
    meter = Meter(command, progress)
    session = Session(meter)
    with session.pipe as pipe:
        names, deciders = name_all(given, pipe.hello["policies"])
        specs = [{**decider.spec(), "name": name} for name, decider in deciders.items()]
        fields = request([command], scenario, {**options, "policy": names})
        try:
            meter.tick()
            pipe.send_message("command", **fields, policies=specs, page=page)
            error = _decide(session, deciders, meter)
        finally:
            meter.clear()
    if error is None:
        meter.finish()
    return session, error


def _decide(session: Session, deciders: Mapping[str, Decider], meter: Meter) -> Error | None:
    """Answers decisions until the command is done."""
    while isinstance(received := session.next(), bytes):
        binding = session.bindings[int(DECISION_HEAD.unpack_from(received)[POLICY])]
        session.pipe.send(NUMBERS, deciders[binding.name].answer(session, received))
        meter.tick()
    return failure(received["status"], received["error"]) if received["status"] else None
