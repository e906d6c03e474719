import copy
import pickle

import gymnasium
import numpy as np
import pytest
from conftest import queue_of
from gymnasium.error import ResetNeeded
from gymnasium.utils.env_checker import check_env

import fabhorizon
import fabhorizon.gym

ID = "fabhorizon/Dispatch-v0"


def make(scenario, **options):
    return gymnasium.make(ID, scenario=scenario, **options)


def first(observation, mask):
    return 0


def least(observation, mask):
    return observation[observation[:, -1] == 1, 0].argmin()


def play(env, agent=first, **reset):
    """Plays an episode, and returns its reward, whether it terminated, and its last info."""
    observation, info = env.reset(**reset)
    total, terminated, truncated = 0, False, False
    while not (terminated or truncated):
        assert observation in env.observation_space
        assert list(info["action_mask"]) == list(env.action_masks())
        observation, reward, terminated, truncated, info = env.step(agent(observation, env.action_masks()))
        total += reward
    assert terminated != truncated
    return total, terminated, info


@pytest.mark.parametrize("scenario", ["diffusion-area", "timelink-area", "castro-p01-r1"])
@pytest.mark.parametrize("options", [{}, {"holds": True, "scaled": False, "slots": 2}])
def test_it_passes_gymnasiums_checker(scenario, options):
    with make(scenario, **options) as env:
        check_env(env)


def test_the_first_action_is_fifo_on_the_replications_of_the_seed():
    want = fabhorizon.compare("diffusion-area", "fifo", 3, seed=9, horizon="4d").replications.loc["fifo"]
    with make("diffusion-area", horizon="4d", slots=3) as env:
        assert play(env, seed=9)[2]["metrics"] == want.loc[1].to_dict()
        assert play(env)[2]["metrics"] == want.loc[2].to_dict()
        env.reset(seed=1)  # an episode that is given up
        assert play(env, seed=9, options={"replication": 3})[2]["metrics"] == want.loc[3].to_dict()


def test_unseeded_environments_differ_and_say_their_seed(line):
    with make(line) as one, make(line) as two:
        (observation, info), (_, other) = one.reset(), two.reset()
        assert info["seed"] != other["seed"]
        assert np.array_equal(two.reset(seed=info["seed"])[0], observation)


@pytest.mark.parametrize("slots", [2, 3, 5, 11, 12])
def test_a_long_queue_is_shown_whole_and_its_best_lot_wins(slots):
    times = [5, 9, 2, 7, 11, 3, 8, 10, 4, 6, 1]
    with make(queue_of(*times), features=["time"], scaled=False, slots=slots) as env:
        observation, info = env.reset(seed=1)
        shown = set(observation[:, 0])
        while info["unseen"]:
            assert info["candidates"] == len(times)
            observation, reward, _, _, info = env.step(least(observation, None))
            shown |= set(observation[:, 0])
            assert reward == 0
        assert shown - {0} == set(times)
        assert play(env, least)[0] == -np.cumsum(sorted(times)).sum()


@pytest.mark.filterwarnings("ignore:.*cannot all finish")
def test_the_last_step_repeats_the_last_observation():
    with make(queue_of(5, 9, 2, 7), features=["time"], scaled=False, slots=3, horizon=1, warmup=0) as env:
        env.reset(seed=1)
        last = env.step(1)[0]
        observation, _, _, truncated, _ = env.step(1)
        assert truncated
        assert observation.tolist() == last.tolist() == [[9, 1], [7, 1], [0, 0]]


def test_an_observation_has_scaled_features_and_padding():
    with make(queue_of(1, 30), features=["time", "due"], slots=3) as env:
        observation, info = env.reset(seed=1)
        assert env.columns == ("time", "due", "present")
        np.testing.assert_allclose(observation, [[np.log(2), 25, 1], [np.log(31), 25, 1], [0, 0, 0]], 1e-6)
        assert observation.flags.writeable
        assert env.groups[info["group"]] == "a"
        assert env.action_space.sample(info["action_mask"]) in (0, 1)


def test_a_masked_action_takes_the_first_lot_or_raises():
    with make(queue_of(5, 1, 2)) as env:
        env.reset(seed=1)
        for action in -1, 32, 0.5, None:
            with pytest.raises(fabhorizon.InputError, match="action"):
                env.step(action)
        info = env.step(3)[4]
        assert (info["masked_action"], info["time"]) == (True, 5)
        assert not env.step(np.array(1))[4]["masked_action"]
    with make(queue_of(5, 1, 2), on_masked="raise") as env:
        env.reset(seed=1)
        with pytest.raises(fabhorizon.InputError, match="masked"):
            env.step(3)
        assert env.step(2)[4]["time"] == 2


def test_each_reward_adds_up_to_its_metric(line):
    run = fabhorizon.run(line, "fifo", seed=3)
    metrics = run.metrics
    for reward, want in [
        ("cycle_time", -metrics["wip"] * (2000 - 200)),
        ("throughput", metrics["completed"]),
        ("scrap", -metrics["scrapped"]),
        ("timelinks", -run.timelinks["missed"].sum()),
        ("tardiness", -metrics["weighted_tardiness"]),
        ({"throughput": 2, "scrap": 10}, 2 * metrics["completed"] - 10 * metrics["scrapped"]),
        (lambda outcome: outcome.elapsed, 2000),
    ]:
        with make(line, reward=reward) as env:
            total, terminated, info = play(env, seed=3)
        assert 0 != total == pytest.approx(want), reward
        assert (terminated, info["end"]) == (False, "horizon")


def test_holding_is_offered_only_while_something_can_still_happen():
    scenario = queue_of(1, 1)
    scenario["lots"][1]["release"] = 10

    def lazy(observation, mask):
        return np.flatnonzero(mask)[-1]

    with make(scenario, holds=True) as env:
        assert play(env, lazy, seed=1)[1]
    scenario["arrivals"] = [{"route": "r", "every": 4, "count": 2}]
    scenario["routes"] = [{"name": "r", "steps": [{"name": "s", "tool": "a", "time": 1}]}]
    with make(scenario, holds=True) as env:
        assert play(env, lazy, seed=1)[0] < play(env, first, seed=1)[0]


def test_an_episode_with_no_choice_ends_at_its_first_step():
    with make(queue_of(7)) as env:
        for _ in range(2):
            env.reset(seed=1)
            env.reset()
            assert env.step(5)[1:4] == (-7, True, False)
            with pytest.raises(ResetNeeded):
                env.step(0)


@pytest.mark.filterwarnings("ignore:.*is overloaded")
def test_an_overloaded_fab_truncates_the_episode(line):
    with make(line, groups="oven", set={"arrivals.*.every": 0.1}, horizon="300d") as env:
        _, terminated, info = play(env, seed=1)
    assert (terminated, info["end"]) == (False, "overloaded")
    assert "overloaded" in info["error"]


def test_an_agent_takes_part_in_a_comparison(line):
    with make(line, features=["time", "wait"], slots=2, groups="etch", others="mbs") as env:
        metrics = play(env, least, seed=4, options={"replication": 2})[2]["metrics"]
        result = fabhorizon.compare(line, ["mbs", env.policy(least)], seed=4).replications
    assert result.loc[("least", 2)].to_dict() == metrics != result.loc[("mbs", 2)].to_dict()


@pytest.mark.parametrize("mode", ["sync", "async"])
def test_vector_environments_play_what_single_ones_do(line, mode):
    with make(line, horizon=400) as env:
        want = [[play(env, seed=seed)[0], play(env)[0]] for seed in (5, 6)]
    envs = gymnasium.make_vec(ID, 2, mode, scenario=line, horizon=400)
    _, info = envs.reset(seed=5)
    assert np.array_equal(envs.call("action_masks"), info["action_mask"])
    totals, got = np.zeros(2), [[], []]
    while min(map(len, got)) < 2:
        _, rewards, _, truncated, _ = envs.step(np.zeros(2, int))
        totals += rewards
        for i in np.flatnonzero(truncated):
            got[i].append(totals[i])
            totals[i] = 0
    envs.close()
    assert [episodes[:2] for episodes in got] == want


def test_a_copy_has_its_own_program(line):
    with make(line) as env:
        env.reset(seed=1)
        for twin in copy.deepcopy(env), pickle.loads(pickle.dumps(env)):
            with twin:
                with pytest.raises(ResetNeeded):
                    twin.step(0)
                assert twin.reset()[1]["replication"] == 2
        env.step(0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"features": ["wiat"]}, 'did you mean "wait"'),
        ({"features": ["recipe"]}, "is text"),
        ({"groups": "ofen"}, 'did you mean "oven"'),
        ({"reward": "profit"}, "choose from cycle_time"),
        ({"slots": 1}, "2 or more"),
        ({"on_masked": "skip"}, "'first' or 'raise'"),
        ({"horizon": "soon"}, "soon"),
        ({"horizont": 5}, "unknown flag"),
    ],
)
def test_bad_settings_are_refused_at_once(line, options, message):
    with pytest.raises(fabhorizon.InputError, match=message):
        make(line, **options)


@pytest.mark.parametrize("reset", [{"seed": -1}, {"options": {"replication": 0}}, {"options": {"seed": 1}}])
def test_a_bad_reset_leaves_the_episode_as_it_was(line, reset):
    with make(line) as env:
        env.reset(seed=1)
        with pytest.raises(fabhorizon.InputError):
            env.reset(**reset)
        env.step(0)
