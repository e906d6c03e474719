import datetime
import html
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import command_line, queue_of

import fabhorizon


def test_a_comparison_has_the_figures_of_the_command_line():
    result = fabhorizon.compare("timelink-area", policies=["gate", "fifo"], replications=3, seed=7)
    args = ["compare", "timelink-area", "--policy=gate", "--policy=fifo", "--replications=3", "--seed=7"]
    printed = json.loads(command_line(*args, "--format=json"))
    assert result.data == printed
    assert repr(result) == command_line(*args).rstrip()
    assert (result.baseline, result.seed, result.time_unit) == ("gate", 7, "s")
    assert list(result.summary.index) == ["gate", "fifo"]
    for policy in printed["policies"]:
        name, metrics = policy["name"], policy["metrics"]
        assert result.summary.loc[name].to_dict() == {metric: e["mean"] for metric, e in metrics.items()}
        assert list(result.replications.loc[name, "cycle_time"]) == metrics["cycle_time"]["values"]
        assert result.estimates.loc[(name, "cycle_time"), "low"] == metrics["cycle_time"]["low"]
    assert result.estimates["significant"].dtype == "boolean"
    assert len(result.tools) == 2 * 16


def test_a_path_a_dict_and_a_loaded_scenario_agree(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = Path("-my fab 厂.json")
    path.write_text(json.dumps(line))
    want = fabhorizon.compare(line, "fifo").summary
    for scenario in path, str(path), fabhorizon.load(path):
        pd.testing.assert_frame_equal(fabhorizon.compare(scenario, "fifo").summary, want)


def test_a_dict_takes_numpy_pandas_and_time_values():
    scenario = {
        "version": 1,
        "time_unit": "min",
        "tools": ({"name": "a", "count": np.int64(2)},),
        "routes": [{"name": "r", "steps": [{"name": "s", "tool": "a", "time": datetime.timedelta(hours=1)}]}],
        "lots": pd.DataFrame(
            {"id": ["007", "=B"], "route": "r", "due": [np.nan, 90], "release": pd.to_timedelta([0, 5], unit="min")}
        ),
        "transport": np.timedelta64(0, "ns"),
    }
    lots = fabhorizon.run(scenario, "fifo").lots
    assert list(lots["lot"]) == ["007", "=B"]
    assert list(lots["end"]) == [60, 65]
    assert list(lots["due"].isna()) == [True, False]


@pytest.mark.filterwarnings("ignore:.*time zero is the earliest release")
def test_a_dataframe_of_lots_may_have_an_index_dates_and_gaps(line):
    day = pd.Timestamp("2026-03-04 06:00")
    columns = {"id": [7, 8], "route": "slow", "wafers": [12, None], "release": [day, day + pd.Timedelta(hours=1)]}
    scenario = fabhorizon.load({**line, "arrivals": [], "lots": pd.DataFrame(columns).set_index("id")})
    lots = fabhorizon.run(scenario, "fifo", warmup=0).lots
    assert lots[["lot", "wafers", "release"]].to_numpy().tolist() == [["7", 12, 0], ["8", 25, 60]]


def test_a_dict_finds_its_file_of_lots_in_the_working_folder(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("wip.csv").write_text("id,route\nmine,slow\n")
    assert "mine" in set(fabhorizon.run({**line, "lots": Path("wip.csv")}, "fifo").lots["lot"])
    with pytest.raises(fabhorizon.InputError, match=r"wip\.csv"):
        fabhorizon.run({**line, "lots": "wip.csv"}, "fifo", html="wip.csv")
    assert Path("wip.csv").read_text().startswith("id,route")


def test_a_sweep_has_a_row_for_each_point_and_policy(line):
    vary = {"tools.oven.count": [2, 1], "tools.etch.failures.mttr": [{"exponential": 30}, "x2"]}
    result = fabhorizon.sweep(line, vary, ["spt", "fifo"], 2)
    assert result.summary.index.names == [*vary, "policy"]
    assert list(result.summary.index[:3]) == [
        (2, '{"exponential": 30}', "spt"),
        (2, '{"exponential": 30}', "fifo"),
        (2, "x2", "spt"),
    ]
    point = fabhorizon.compare(line, "fifo", 2, set={"tools.oven.count": 1, "tools.etch.failures.mttr": "x2"})
    assert result.summary.loc[(1, "x2", "fifo")].to_dict() == point.summary.loc["fifo"].to_dict()


def test_a_run_is_a_replication_of_the_comparison(line):
    played = fabhorizon.run(line, "edd", 2)
    assert (played.policy, played.replication) == ("edd", 2)
    assert played.metrics.to_dict() == fabhorizon.compare(line, "edd").replications.loc[("edd", 2)].to_dict()
    assert len(played.activities) == len(played.data["activities"])
    lot = played.lots["lot"][0]
    assert lot in repr(fabhorizon.run(line, "edd", 2, explain=lot))


def test_one_replication_leaves_intervals_that_are_numbers(line):
    assert fabhorizon.compare(line, "fifo", 1).estimates["low"].dtype == float


def test_solve_gives_the_best_order():
    best = fabhorizon.solve(queue_of(30, 10, 20), "weighted-cycle-time", effort=50)
    assert list(best.activities.sort_values("start")["lot"]) == ["L1", "L2", "L0"]
    assert best.status == "optimal"
    assert best.bound == pytest.approx(best.value)


def test_a_forecast_has_each_lots_end_under_each_policy():
    result = fabhorizon.forecast(queue_of(30, 10), ["fifo", lambda lots: lots.time], 20)
    ends = result.lots.set_index(["policy", "lot"])["end_p50"]
    assert ends.to_dict() == {("fifo", "L0"): 30, ("fifo", "L1"): 40, ("python", "L0"): 40, ("python", "L1"): 10}
    assert (result.policy, result.data["replications"]) == ("fifo", 20)
    assert result.outs["mean"].sum() == 4


def test_an_infeasible_schedule_comes_with_a_warning():
    # Both lots are inside a link that ends before the tool can have done the other.
    steps = [{"name": name, "tool": "a", "time": 10} for name in "xy"]
    route = {"name": "r", "steps": steps, "timelinks": [{"from": "x", "to": "y", "limit": 5}]}
    lots = [{"id": name, "route": "r", "at_step": "y", "finished": {"x": -1}} for name in "AB"]
    with pytest.warns(fabhorizon.FabWarning) as caught:
        result = fabhorizon.solve({**queue_of(), "routes": [route], "lots": lots}, effort=10)
    assert result.status == "infeasible"
    assert len(result.conflicts) == 1
    assert "no schedule can meet every timelink" in result.warnings[-1] == str(caught[-1].message)
    assert {warning.filename for warning in caught} == {__file__}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: fabhorizon.compare("difusion-area"), "diffusion-area"),
        (lambda s: fabhorizon.compare(s, ["fifo", "gaet"]), 'unknown policy "gaet"'),
        (lambda s: fabhorizon.compare(s, []), "list of policies is empty"),
        (lambda s: fabhorizon.compare(s, replications=0), "replications"),
        (lambda s: fabhorizon.compare(s, replicas=3), "unknown flag: --replicas"),
        (lambda s: fabhorizon.compare({**s, "toolz": []}), '^scenario: unknown key "toolz"'),
        (lambda s: fabhorizon.compare({**s, "transport": float("nan")}), r"scenario\.transport: nan"),
        (lambda s: fabhorizon.compare({**s, "tools": [object()]}), r"scenario\.tools\[0\]"),
        (lambda s: fabhorizon.compare(s, help=True), "gives no result"),
        (lambda s: fabhorizon.sweep(s, {}), "needs something to vary"),
        (lambda s: fabhorizon.solve("maleck-5", time_limit=0), "positive time"),
        (lambda s: fabhorizon.run(s, ["fifo", "edd"]), "takes one policy"),
        (lambda s: fabhorizon.load("nowhere.yaml"), r"nowhere\.yaml"),
    ],
)
def test_bad_input_raises_the_programs_message(line, call, message):
    with pytest.raises(fabhorizon.InputError, match=message):
        call(line)


def test_failed_replications_raise_and_keep_the_others():
    never = fabhorizon.Policy(lambda lots: 0, admit=lambda lots: False, name="never")
    with pytest.raises(fabhorizon.RunError, match="cannot progress") as caught, pytest.warns(fabhorizon.FabWarning):
        fabhorizon.compare(queue_of(1, 2), ["fifo", never], 2)
    assert caught.value.result.summary.loc["fifo", "makespan"] == 3


def test_progress_is_told_or_drawn(line, capsys):
    told = []
    fabhorizon.compare(line, ["fifo", "edd"], progress=lambda *counts: told.append(counts))
    assert told == [(done, 6) for done in range(7)]
    fabhorizon.run(line, "fifo", progress=lambda *counts: told.append(counts))
    assert told[-1] == (1, 1)
    fabhorizon.compare(line, "fifo")
    assert capsys.readouterr() == ("", "")
    fabhorizon.compare(line, "fifo", progress=True)
    drawn = capsys.readouterr().err
    assert "3/3 replications" in drawn
    assert drawn.endswith(" \r")


def test_a_notebook_shows_the_page_in_a_frame_and_names_stay_text(line):
    result = fabhorizon.compare({**line, "name": '"><script>alert(1)</script>'}, "fifo")
    shown = result._repr_html_()
    assert shown.count("<") == 2
    framed = html.unescape(shown.split('srcdoc="')[1].split('"')[0])
    assert "".join(framed.split('<base href="about:srcdoc">')) == result.html != framed
    assert "<script>alert" not in result.html
    assert fabhorizon.compare(line, "fifo", page=False)._repr_html_() is None


def test_a_result_can_be_pickled(line):
    result = fabhorizon.compare(line, "fifo")
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(result)).summary, result.summary)
