"""The Gymnasium environment `fabhorizon/Dispatch-v0`, which importing this module registers."""

try:
    import gymnasium
except ImportError as error:
    raise ImportError("fabhorizon.gym needs Gymnasium; install the package with its extra, gym") from error

from ._env import DispatchEnv
from ._rewards import Outcome

__all__ = ["DispatchEnv", "Outcome"]

# Wrappers would hide action_masks(). The environment itself insists on a reset before the first step.
gymnasium.register(
    "fabhorizon/Dispatch-v0", "fabhorizon.gym:DispatchEnv", order_enforce=False, disable_env_checker=True
)
