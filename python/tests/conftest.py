import os
import subprocess
import sys
import time
from pathlib import Path

import pytest


@pytest.fixture
def line():
    """A made-up line, with a batch tool behind a timelink and two kinds of lot."""

    def route(name, etch):
        steps = [
            {"name": "etch", "tool": "etch", "time": etch},
            {"name": "bake", "tool": "oven", "time": 25, "recipe": name},
        ]
        return {"name": name, "steps": steps, "timelinks": [{"from": "etch", "to": "bake", "limit": 40}]}

    return {
        "version": 1,
        "name": "line",
        "time_unit": "min",
        "variability": 0.2,
        "tools": [
            {"name": "etch", "area": "dry", "failures": {"mtbf": 600, "mttr": 30}},
            {"name": "oven", "kind": "batch", "capacity": 4},
        ],
        "routes": [route("quick", 3), route("slow", 12)],
        "arrivals": [{"route": name, "every": {"exponential": 20}, "due_after": 80} for name in ("quick", "slow")],
        "study": {"horizon": 2000, "warmup": 200, "replications": 3, "seed": 1},
    }


def queue_of(*times, **study):
    """One tool, with lots L0, L1, ... of the given process times waiting at it."""
    lots = [{"id": f"L{i}", "steps": [{"name": "s", "tool": "a", "time": t}]} for i, t in enumerate(times)]
    return {"version": 1, "time_unit": "min", "tools": [{"name": "a"}], "lots": lots, "study": study}


@pytest.fixture
def hvlm():
    path = Path(__file__).parents[3] / "shared" / "data" / "smt2020" / "HVLM"
    if not path.exists():
        pytest.skip(f"needs the reference data {path}")
    return path


def needs(found, what):
    """Skips for want of a program, or fails under CI, which should have installed it."""
    if not found:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"needs {what}")


def living():
    """The parent of each process that has not ended."""
    parents = {}
    for stat in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, parent = stat.read_text().rpartition(")")[2].split()[:2]
        except OSError:
            continue
        if state != "Z":
            parents[int(stat.parent.name)] = int(parent)
    return parents


def children(pid=None):
    return [child for child, parent in living().items() if parent == (pid or os.getpid())]


def until(condition):
    """Waits for a condition, so long that only a hang fails."""
    deadline = time.monotonic() + 60
    while not (met := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return met


def call(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def command_line(*args):
    return call(sys.executable, "-m", "fabhorizon", *args)


@pytest.fixture(autouse=True)
def no_process_is_left():
    before = set(children())
    yield
    assert set(children()) <= before
