"""Measures how many dispatch decisions a second Python can make, and prints a Markdown table.

A decision is one lot chosen by Python. The rounds of a long queue count as one decision, and what the simulator
settles alone counts as none. The time to read the scenario is left out.
"""

import argparse
import itertools
import os
import time
import warnings
from collections.abc import Callable
from typing import Any

import gymnasium
import numpy as np
from numpy.typing import ArrayLike, NDArray

import fabhorizon
import fabhorizon.gym

TARGET = 20_000  # decisions a second on HVLM


def cpu_seconds() -> float:
    """Of this process, and of the programs that have ended."""
    return sum(os.times()[:4])


def environment(scenario: str, options: dict[str, Any], pick: Callable[[NDArray[Any]], Any]) -> tuple[int, int, float]:
    """Plays one episode, and returns its decisions, its steps and its seconds."""
    with gymnasium.make("fabhorizon/Dispatch-v0", scenario=scenario, **options) as env:
        began = time.perf_counter()
        observation, info = env.reset(seed=1)
        decisions = steps = 0
        while "end" not in info:
            steps += 1
            decisions += info["unseen"] == 0
            observation, _, _, _, info = env.step(pick(observation))
        seconds = time.perf_counter() - began
    return decisions, steps, seconds


def scoring(scenario: str, options: dict[str, Any]) -> tuple[int, int, float]:
    """Likewise for one replication under a function that scores lots."""
    calls = itertools.count()
    began = 0.0

    def score(lots: fabhorizon.Lots) -> ArrayLike:
        nonlocal began
        if next(calls) == 0:
            began = time.perf_counter()
        return np.asarray(lots.setup - lots.wait)

    policy = fabhorizon.Policy(score, groups=options["groups"])
    fabhorizon.compare(scenario, policy, 1, horizon=options["horizon"], warmup=0, progress=False, page=False)
    decisions = next(calls)
    return decisions, decisions, time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", help="such as the folder of SMT2020's HVLM")
    parser.add_argument("--horizon", default="20d")
    parser.add_argument("--groups", nargs="+", help="the tool groups that Python runs (default: all)")
    parser.add_argument("--peer", type=float, metavar="RATE", help="another environment's decisions a second")
    args = parser.parse_args()
    warnings.simplefilter("ignore", fabhorizon.FabWarning)
    options = {"horizon": args.horizon, "warmup": 0, "groups": args.groups}
    cases: dict[str, Callable[[], tuple[int, int, float]]] = {
        "Environment, the first lot": lambda: environment(args.scenario, options, lambda _: 0),
        "Environment, the longest wait by NumPy": lambda: environment(
            args.scenario, options, lambda observation: np.argmax(observation[:, 0])
        ),
        "Scoring function in `compare`": lambda: scoring(args.scenario, options),
    }
    print(f"| Case | Decisions | Steps | Decisions/s | Decisions/CPU s | Over {TARGET:,} | Over the peer |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name, case in cases.items():
        cpu = cpu_seconds()
        decisions, steps, seconds = case()
        cpu = cpu_seconds() - cpu
        rate = decisions / seconds
        over_peer = f"{rate / args.peer:.1f}" if args.peer else ""
        counts = f"{decisions:,} | {steps:,} | {rate:,.0f} | {decisions / cpu:,.0f}"
        print(f"| {name} | {counts} | {rate / TARGET:.2f} | {over_peer} |", flush=True)


if __name__ == "__main__":
    main()
