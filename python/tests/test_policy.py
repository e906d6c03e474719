import functools
import json

import numpy as np
import pandas as pd
import pytest
from conftest import command_line, queue_of

import fabhorizon
from fabhorizon import Policy


def fifo(lots):
    return -lots.wait


def started(run):
    return list(run.activities.sort_values("start")["lot"])


def assert_same_run(got, want):
    assert {**got.data, "policy": want.policy} == want.data


@pytest.mark.parametrize("scenario", ["diffusion-area", "timelink-area", "castro-p01-r1", "manzini-10", "dry-strip-36"])
@pytest.mark.parametrize(("rule", "score"), [("fifo", fifo), ("spt", lambda lots: lots.time)])
def test_a_rule_in_python_gives_the_run_of_the_built_in(scenario, rule, score):
    assert_same_run(fabhorizon.run(scenario, score, page=False), fabhorizon.run(scenario, rule, page=False))


@pytest.mark.filterwarnings("ignore::fabhorizon.FabWarning")
@pytest.mark.parametrize("groups", [None, "Litho*"])
def test_fifo_in_python_gives_the_run_of_the_built_in_on_a_whole_fab(hvlm, groups):
    result = fabhorizon.compare(hvlm, ["fifo", Policy(fifo, groups=groups)], 1, horizon="1d", warmup=0, page=False)
    built_in, ours = result.data["policies"]
    assert {**ours, "name": "fifo", "vs_baseline": built_in["vs_baseline"]} == built_in


@pytest.mark.parametrize("workers", [1, 4])
def test_it_meets_the_same_fab_as_rolling(line, workers):
    result = fabhorizon.compare(line, ["fifo", "rolling", fifo], workers=workers).replications
    alone = fabhorizon.compare(line, "rolling").replications
    pd.testing.assert_frame_equal(result.loc["python-fifo"], result.loc["fifo"])
    pd.testing.assert_frame_equal(result.loc["rolling"], alone.loc["rolling"])


def test_a_named_policy_runs_the_other_groups(line):
    seen = set()

    def spt(lots):
        seen.add(lots.group_name)
        return lots.time

    # mbs differs from fifo only at the oven, and spt only at etch.
    policies = ["spt", "mbs:min=3", Policy(spt, groups="dry"), Policy(fifo, groups=["e*"], others="mbs:min=3")]
    means = fabhorizon.compare(line, policies).summary["cycle_time"]
    assert seen == {"etch"}
    assert means["python-spt"] == means["spt"] != means["mbs:min=3"] == means["python-fifo"]


@pytest.mark.parametrize("others", ["flow", "rolling"])
@pytest.mark.parametrize("groups", ["cvd", "bench"])
def test_a_planner_runs_the_other_groups(others, groups, tmp_path):
    run = fabhorizon.run("diffusion-area", Policy(fifo, groups=groups, others=others), horizon="1d", warmup=0)
    assert run.metrics["completed"] > 0
    assert run.metrics.to_dict() != fabhorizon.run("diffusion-area", "fifo", horizon="1d", warmup=0).metrics.to_dict()
    (tmp_path / "run.json").write_text(json.dumps(run.data))
    command_line("verify", "diffusion-area", tmp_path / "run.json")


def test_a_written_rule_runs_the_other_groups_and_sees_the_same_features(line, tmp_path):
    path = tmp_path / "rules.yaml"
    path.write_text('rules: [{name: written, groups: [{tools: "*", order: ["slack + 3 * time - batch_size"]}]}]')

    def score(lots):
        return lots.slack + 3 * lots.time - lots.batch_size

    policies = ["fifo", "written", score, Policy(score, groups="oven", others="written", name="shared")]
    means = fabhorizon.compare(line, policies, rules=path).summary["cycle_time"]
    assert means["fifo"] != means["written"] == means["score"] == means["shared"]


def test_a_lot_does_not_go_to_a_group_that_holds_it():
    lot = {"id": "L", "steps": [{"name": "s", "tools": {"fast": 1, "slow": 5}}]}
    scenario = {**queue_of(), "tools": [{"name": "fast"}, {"name": "slow"}], "lots": [lot]}
    run = fabhorizon.run(scenario, Policy(fifo, admit=lambda lots: lots.group == "slow"))
    assert list(run.activities["tool"]) == ["slow"]


def test_it_takes_over_a_running_fab(line, tmp_path):
    snapshot = tmp_path / "now.yaml"
    fabhorizon.run(line, fifo, snapshot_at=1000, snapshot=snapshot)
    ends = fabhorizon.forecast(snapshot, ["fifo", fifo], 20).lots.set_index(["policy", "lot"])["end_p50"]
    assert ends.notna().any()
    pd.testing.assert_series_equal(ends["python-fifo"], ends["fifo"])


def test_it_takes_part_in_a_sweep(line):
    means = fabhorizon.sweep(line, {"tools.oven.capacity": [3, 6]}, ["edd", lambda lots: lots.due]).summary
    pd.testing.assert_frame_equal(means.xs("python", level="policy"), means.xs("edd", level="policy"))


def test_every_feature_has_a_value_for_each_lot(line):
    table = fabhorizon.features()
    assert {"now", "wait", "weight", "due", "time", "setup", "work_left", "link_left", "batch_size"} < set(table.index)
    kinds = {"text": "U", "true/false": "b"}
    calls = []

    def read_all(lots):
        # In a new order each time, since the program sends the features in the order of their first use.
        for name in np.random.default_rng(len(calls)).permutation(table.index)[: 8 * len(calls)]:
            values = getattr(lots, name)
            assert (values.shape, values.dtype.kind) == ((len(lots),), kinds.get(table.loc[name, "unit"], "f")), name
        assert np.allclose(lots.age, lots.now - lots.release)
        assert list(lots.group) == [lots.group_name] * len(lots)
        calls.append(lots.time_unit)
        return 0

    fabhorizon.compare(line, read_all, 2, horizon=400, workers=2)
    assert len(calls) > len(table) / 8
    assert set(calls) == {"min"}


def test_features_are_the_lots_own_and_can_be_changed_freely():
    seen = []

    def longest(lots):
        scores = lots.time
        scores *= -1
        seen.append((list(lots.lot), lots.matrix(["time", "wait"]).tolist()))
        return scores

    assert started(fabhorizon.run(queue_of(1, 3, 2), longest)) == ["L1", "L2", "L0"]
    assert seen == [(["L0", "L1", "L2"], [[1, 0], [3, 0], [2, 0]]), (["L0", "L2"], [[1, 3], [2, 3]])]


@pytest.mark.filterwarnings("ignore:.*is overloaded")
def test_a_queue_of_any_length_is_seen_whole():
    sizes = []

    def last(lots):
        sizes.append(len(lots))
        return -np.arange(len(lots))

    run = fabhorizon.run(queue_of(*[1] * 9000, horizon=1), last, page=False)
    assert (sizes[0], started(run)[0]) == (9000, "L8999")


def test_the_ties_of_one_key_go_to_the_next():
    run = fabhorizon.run(queue_of(2, 1, 7, 6, 7), lambda lots: (lots.time < 5, lots.time))
    assert started(run) == ["L3", "L2", "L4", "L1", "L0"]


def test_admit_holds_lots_back():
    scenario = queue_of(1, 1)
    scenario["lots"][1]["release"] = 10
    run = fabhorizon.run(scenario, Policy(fifo, admit=lambda lots: lots.now >= 10))
    assert list(run.lots["end"]) == [11, 12]


def test_memory_makes_a_random_rule_repeat_on_any_number_of_workers(line):
    def random(lots):
        return lots.memory.setdefault("random", np.random.default_rng(1)).random(len(lots))

    one, four = (fabhorizon.compare(line, random, 4, workers=workers).data for workers in (1, 4))
    assert one == four


def test_functions_get_names_of_their_own():
    def mine(lots, k=1):
        return k * lots.time

    def EDD(lots):
        return lots.time

    policies = [EDD, lambda lots: 0, lambda lots: 1, functools.partial(mine, k=2), Policy(mine, name="mine")]
    names = fabhorizon.compare(queue_of(1, 2), policies, 1).summary.index
    assert list(names) == ["python-EDD", "python", "python-2", "mine-2", "mine"]


@pytest.mark.parametrize(
    ("policy", "message"),
    [
        (lambda lots: None, "returned None for 3 lots at a"),
        (lambda lots: [1, 2], r"shape \(2,\) for 3 lots"),
        (lambda lots: lots.lot, "returned <U2"),
        (lambda lots: lots.time * np.nan, 'the score of lot "L0" at step "s" is not a number'),
        (lambda lots: (0, [1, np.nan, 2]), 'the score of lot "L1"'),
        (Policy(fifo, admit=lambda lots: None), "admit function returned None"),
        (Policy(fifo, groups="b"), 'no tool group or area matches "b"'),
        (Policy(fifo, others="best"), 'unknown policy "best"'),
        (Policy(fifo, name="rolling"), "the name of another policy"),
    ],
)
def test_a_policy_of_no_use_is_bad_input(policy, message):
    with pytest.raises(fabhorizon.InputError, match=message):
        fabhorizon.compare(queue_of(1, 2, 3), policy, 8)


def test_a_misspelt_feature_gets_a_hint():
    with pytest.raises(AttributeError, match="did you mean 'wait'"):
        fabhorizon.run(queue_of(1, 2), lambda lots: lots.wiat)


def test_lots_that_were_kept_cannot_read_another_decision():
    kept = []

    def keep(lots):
        kept.append(lots)
        return lots.time

    fabhorizon.run(queue_of(3, 2, 1), keep)
    assert list(kept[0].time) == [3, 2, 1]
    with pytest.raises(fabhorizon.Error, match="decision is over"):
        kept[0]["wait"]


def test_dividing_the_tools_of_a_step_is_warned_of():
    with pytest.warns(fabhorizon.FabWarning, match="first pick"):
        fabhorizon.run("maleck-5", Policy(fifo, groups="T3"))
