"""The environment's side of an episode."""

from collections.abc import Iterable
from typing import Any, ClassVar, Literal, cast

import gymnasium
import numpy as np
from gymnasium import spaces
from gymnasium.error import ResetNeeded
from numpy.typing import NDArray

from .._arguments import Scenario, listed, request
from .._errors import InputError, failure
from .._pipe import NUMBERS, Message
from .._policy import Decider, division
from .._session import Session
from ._choice import LIMITS, Agent, AgentPolicy, Choice, Layout, Observation, as_action
from ._rewards import Outcome, Reward, reward_function

# Each of these costs little to read in a whole fab.
FEATURES = (
    "wait",
    "time",
    "setup",
    "priority",
    "weight",
    "work_left",
    "slack",
    "link_left",
    "opens_link",
    "batch_fill",
    "queue_length",
    "next_queue_length",
)

DRAWN_SEEDS = 2**31  # short enough to type after --seed
MOST_SEEDS = 2**64
Info = dict[str, Any]


class DispatchEnv(gymnasium.Env[Observation, np.int64]):
    """An agent picks the lot that starts next, whenever a free tool has a choice.

    An observation has a row for each slot, with the longest waiting lot first, and zeros after the last lot.
    Its `columns` are the features and then a 1 for each lot. An action is a row. A queue that is longer than the
    slots is decided in rounds, in which the lot picked last meets the next ones, so no lot is left out.

    Args:
        scenario: A path, a built-in example's name or a dict.
        groups: The tool groups that the agent runs, as names, areas or patterns. All by default.
        others: The named policy that runs the other groups.
        features: The names of the features to observe; see `fabhorizon.features()`.
        slots: The rows of an observation.
        scaled: Observe sign(x) ln(1 + |x|) for each feature x, which keeps its order and suits a neural network.
        reward: "cycle_time", "throughput", "scrap", "timelinks" or "tardiness"; a dict of those with weights;
            or a function of the step's `Outcome`.
        holds: Add a last action, which keeps all the lots waiting for now.
        on_masked: A masked action counts as the "first" row, or may "raise" an error and change nothing.
        options: Flags that change the scenario as it is read, such as `horizon="30d"` or `set={...}`.
    """

    metadata: ClassVar[dict[str, Any]] = {"render_modes": []}  # type: ignore[misc]

    def __init__(
        self,
        scenario: Scenario,
        *,
        groups: str | Iterable[str] | None = None,
        others: str = "fifo",
        features: Iterable[str] = FEATURES,
        slots: int = 32,
        scaled: bool = True,
        reward: Reward = "cycle_time",
        holds: bool = False,
        on_masked: Literal["first", "raise"] = "first",
        render_mode: None = None,
        **options: object,
    ) -> None:
        if render_mode is not None:
            raise TypeError("the environment takes no render_mode; fabhorizon.run(scenario, env.policy(agent)) draws")
        if "seed" in options:
            raise TypeError("the seed belongs to an episode: use reset(seed=...)")
        if not isinstance(slots, int | np.integer) or slots < 2:
            raise InputError(f"slots is {slots!r}; a choice needs a whole number of 2 or more")
        if on_masked not in ("first", "raise"):
            raise InputError(f"on_masked is 'first' or 'raise', not {on_masked!r}")
        names = listed(features)
        scale = "scaled" if scaled else "raw"
        self._layout = layout = Layout(len(names), int(slots), bool(holds), on_masked == "raise")
        self._reward = reward_function(reward)
        self._spec = {**division(groups, others), "features": names, "holds": bool(holds), "answer": "pick"}
        self._spec["rows"] = scale
        self._request = request([], scenario, options)

        self._seed: int | None = None
        self._replication = 0
        self._choice: Choice | None = None  # None outside an episode
        self._ending: Message | None = None  # of an episode that had no decision
        self._rewarded: tuple[float, ...] = ()  # the standing up to which rewards were given
        self._session: Session | None = None
        (binding,) = self._open().bindings.values()

        self.columns = (*names, "present")
        self.groups = tuple(binding.groups)  # of the whole fab; info["group"] is a place in it
        self.time_unit = binding.time_unit
        self.observation_space = spaces.Box(-LIMITS[scale], LIMITS[scale], layout.shape, np.float32)
        self.action_space = spaces.Discrete(layout.actions)

    def _open(self) -> Session:
        """The program with the scenario read. It is started anew after `close`, an error, a fork or a copy."""
        if self._session is None or self._session.pipe.closed:
            self._choice = None
            self._session = session = Session()
            try:
                session.pipe.send_message("open", **self._request, policy={**self._spec, "name": "agent"})
                _check(cast(Message, session.next()))
            except BaseException:
                self.close()
                raise
        return self._session

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Observation, Info]:
        """Starts replication 1 of a seed or, with no seed, the next replication.

        `options={"replication": n}` starts another one. Each is the replication that `run` and `compare` play.
        """
        self._choose_episode(seed, options or {})
        session = self._open()
        try:
            if self._choice is not None and self._ending is None:
                session.pipe.send_message("stop")
                session.next()
            session.pipe.send_message("episode", seed=self._seed, replication=self._replication)
            received = session.next()
        except BaseException:
            self.close()
            raise
        self._rewarded = (0.0,) * len(Outcome._fields)
        if isinstance(received, bytes):
            self._ending = None
            self._choice = Choice(self._layout, received)
        else:
            # A reset cannot end an episode, so a step with nothing to choose follows.
            self._ending = received
            self._choice = Choice.of_nothing(self._layout)
        info = {**_info(self._choice, False), "seed": self._seed, "replication": self._replication}
        return self._choice.observation(), info

    def _choose_episode(self, seed: int | None, options: dict[str, Any]) -> None:
        if unknown := options.keys() - {"replication"}:
            raise InputError(f"the only option of reset is 'replication', not {unknown.pop()!r}")
        replication = options.get("replication", self._replication + 1 if seed is None else 1)
        if not isinstance(replication, int | np.integer) or replication < 1:
            raise InputError(f"replication is {replication!r}; replications are counted from 1")
        if seed is not None and not (isinstance(seed, int | np.integer) and 0 <= seed < MOST_SEEDS):
            raise InputError(f"{seed!r} is not a seed; give a whole number from 0 to 2^64-1")
        if seed is not None:
            self._seed = int(seed)
            super().reset(seed=self._seed)
        elif self._seed is None:
            self._seed = int(self.np_random.integers(DRAWN_SEEDS))
        self._replication = int(replication)

    def step(self, action: int | np.integer[Any]) -> tuple[Observation, float, bool, bool, Info]:
        choice, session = self._choice, self._session
        if choice is None or session is None or session.pipe.closed:
            raise ResetNeeded("no episode is under way; call reset first")
        row = as_action(action)
        masked = not choice.allows(row)
        answer = choice.take(0 if masked else row)
        if answer is None:
            return choice.observation(), 0.0, False, False, _info(choice, masked)
        if self._ending is not None:
            return self._end(self._ending, choice, masked)
        try:
            session.pipe.send(NUMBERS, answer)
            received = session.next()
            if not isinstance(received, bytes):
                return self._end(received, choice, masked)
            self._choice = choice = Choice(self._layout, received)
            return choice.observation(), self._earned(choice.standing), False, False, _info(choice, masked)
        except BaseException:
            # The two sides may no longer agree on whose turn it is.
            self.close()
            raise

    def _earned(self, standing: tuple[float, ...]) -> float:
        before = self._rewarded
        self._rewarded = standing
        return self._reward(before, standing)

    def _end(self, done: Message, last: Choice, masked: bool) -> tuple[Observation, float, bool, bool, Info]:
        """The last step. It repeats the last observation, which is what a truncated value is best estimated from."""
        self._choice = None
        if "end" not in done:
            _check(done)
        info = {**_info(last, masked), "time": float(done["standing"][0]), "end": done["end"]}
        if "metrics" in done:
            info["metrics"] = {name: float(value) for name, value in done["metrics"].items()}
        if "error" in done:
            info["error"] = done["error"]
        emptied = done["end"] == "empty"
        return last.observation(), self._earned(tuple(done["standing"])), emptied, not emptied, info

    def action_masks(self) -> NDArray[np.bool_]:
        """Which actions are allowed now. Between episodes only the first is, so that a sample can be drawn."""
        return (self._choice or Choice.of_nothing(self._layout)).mask().view(np.bool_)

    def policy(self, agent: Agent, name: str | None = None) -> Decider:
        """Makes a function of an observation and its mask into a policy for `compare` and the other commands."""
        return AgentPolicy(agent, name, self._layout, self._spec)

    def close(self) -> None:
        self._choice = None
        if self._session is not None:
            self._session.pipe.close()

    def __getstate__(self) -> dict[str, Any]:
        """A copy has the settings and the seed. A running fab cannot be copied, so it needs a reset."""
        return {**self.__dict__, "_session": None, "_choice": None}


def _check(done: Message) -> None:
    if done["status"]:
        raise failure(done["status"], done["error"])


def _info(choice: Choice, masked: bool) -> Info:
    return {
        "action_mask": choice.mask(),
        "masked_action": masked,
        "time": choice.standing[0],
        "group": choice.group,
        "candidates": choice.count,
        "unseen": choice.unseen,
    }
