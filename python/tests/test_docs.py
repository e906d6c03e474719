"""The manual's Python, the example and the benchmark run as they are written."""

import re
import runpy
import sys
from pathlib import Path

import pytest
from conftest import call

from fabhorizon._pipe import program

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", ["python/README.md", "docs/python.md", "docs/gymnasium.md", "docs/protocol.md"])
def test_a_page_runs_from_top_to_bottom(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "fabhorizon").symlink_to(program())
    monkeypatch.setenv("PATH", str(tmp_path))
    blocks = BLOCK.findall((ROOT / page).read_text(encoding="utf-8"))
    assert blocks
    names = {}
    for block in blocks:
        exec(block, names)


def test_the_example_learns_to_beat_fifo():
    example = runpy.run_path(str(ROOT / "python" / "examples" / "learn_rule.py"))
    means = example["judge"](example["learn"](generations=2, horizon="4d"), replications=3).summary
    fifo, learned = example["costs"](means)
    assert learned < fifo


def test_the_benchmark_counts_decisions():
    table = call(sys.executable, ROOT / "python" / "benchmarks" / "decisions.py", "timelink-area", "--horizon=2d")
    decisions = [int(row.split("|")[2].replace(",", "")) for row in table.splitlines()[2:]]
    assert decisions[2] > decisions[0] == decisions[1] > 0
