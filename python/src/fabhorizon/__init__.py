"""Simulate a wafer fab, compare scheduling policies, and write your own.

    result = fabhorizon.compare("diffusion-area", policies=["fifo", "gate"], replications=10)
    result.summary    # a DataFrame, with a row for each policy and a column for each metric

The physics and the statistics are those of the fabhorizon program, which this package carries.
Importing `fabhorizon.gym` registers the Gymnasium environment.
"""

from importlib.metadata import version

from ._arguments import Scenario
from ._commands import compare, features, forecast, load, run, solve, sweep
from ._errors import Error, FabWarning, InputError, ProgramError, RunError
from ._lots import Lots
from ._policy import Policy
from ._results import Comparison, Forecast, Result, Run, Solution, Sweep

__version__ = version("fabhorizon")

__all__ = [
    "Comparison",
    "Error",
    "FabWarning",
    "Forecast",
    "InputError",
    "Lots",
    "Policy",
    "ProgramError",
    "Result",
    "Run",
    "RunError",
    "Scenario",
    "Solution",
    "Sweep",
    "compare",
    "features",
    "forecast",
    "load",
    "run",
    "solve",
    "sweep",
]
