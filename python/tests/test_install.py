"""The package works once installed, away from the repository and with no Go."""

import os
import shutil
import sys
import venv
from pathlib import Path

import pytest
from conftest import call, needs

ROOT = Path(__file__).parents[2]

pytestmark = pytest.mark.skipif(os.environ.get("CI") != "true", reason="builds the program twice; runs when CI=true")

COMPARISON = """
import fabhorizon
result = fabhorizon.compare("timelink-area", policies=["fifo", lambda lots: -lots.wait], replications=2)
assert result.summary.loc["python", "cycle_time"] == result.summary.loc["fifo", "cycle_time"] > 0
try:
    import fabhorizon.gym
except ImportError as error:
    print(error)
print(fabhorizon.__version__)
"""


def assert_it_works_when_installed(source, folder):
    venv.create(folder / "venv")
    programs = folder / "venv" / "bin"
    call(sys.executable, "-m", "pip", "--python", programs / "python", "install", "--no-compile", source, cwd=folder)
    alone = {"cwd": folder, "env": {"PATH": str(programs)}}
    hint, version = call("python", "-c", COMPARISON, **alone).splitlines()
    assert "with its extra, gym" in hint
    assert call("fabhorizon", "--version", **alone) == f"fabhorizon version v{version}\n"


def test_a_wheel_built_from_the_sdist(tmp_path):
    needs(shutil.which("go"), "go on PATH")
    call(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT / "python")
    (wheel,) = tmp_path.glob("*.whl")
    assert not wheel.name.endswith("-any.whl")
    assert_it_works_when_installed(wheel, tmp_path)


def test_the_last_commit_from_a_git_url(tmp_path):
    needs(shutil.which("go") and shutil.which("git"), "go and git on PATH")
    assert_it_works_when_installed(f"git+{ROOT.as_uri()}#subdirectory=python", tmp_path)
