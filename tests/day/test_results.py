"""A day in files, exports, scenarios and on the console."""

import csv
import json
from collections import Counter

import numpy as np
import pytest
from attrs import asdict, evolve

import railplan
from railplan import Plan
from railplan.cli import main
from railplan.experiments.trial import instance_digest
from tests.exhaustive_day import tiny_day

NAMES = ["morning", "midday", "evening", "late"]


@pytest.fixture(scope="module")
def today():
    return railplan.evaluate("regional-day", "baseline")


@pytest.fixture
def folder(today, tmp_path):
    return today.save(tmp_path / "today", report=False)


def same_figures(one, other):
    first, second = (asdict(result.figures) | {"transfer_shares": 0} for result in (one, other))
    return first == pytest.approx(second)


def test_a_day_is_stored_in_format_3_and_opens_whole(today, folder):
    document = json.loads((folder / "plan.json").read_text())
    express = document["lines"][-1]
    assert (document["format"], express["trains"]) == (3, {"double": 12})
    assert express["periods"] == {"morning": {"double": 6}, "evening": {"double": 6}}
    with (folder / "routes.csv").open() as file:
        routes = {row["route"]: (row["period"], float(row["passengers"])) for row in csv.DictReader(file)}
    carried = Counter()
    for period, passengers in routes.values():
        carried[period] += passengers
    assert carried == pytest.approx({name: period.passengers for name, period in today.instance.periods.items()})
    again = railplan.load_result(folder)
    assert again.plan == today.plan
    assert same_figures(again, today)
    assert today.save(folder, report=False) == folder  # it is known as railplan's own


@pytest.mark.parametrize(
    ("changes", "version"),
    [
        ({}, 2),
        ({"services.local.headways": [30, 60]}, 3),
        ({"trains.double.cost_per_set": 0, "trains.double.couples.single": 2}, 3),
    ],
)
def test_only_what_a_day_adds_raises_the_format(changes, version, tmp_path):
    railplan.evaluate(railplan.load("regional", parameters=changes), "baseline").save(tmp_path, report=False)
    assert {json.loads((tmp_path / name).read_text())["format"] for name in ("plan.json", "instance.json")} == {version}


@pytest.mark.parametrize("target", ["tables", "day.xlsx"])
def test_exported_tables_read_back_as_the_same_day(today, target, tmp_path):
    day = railplan.load(railplan.export(today, tmp_path / target))
    assert ["sheets not read: 'figures'" in notice for notice in day.notices] == [True] * target.endswith(".xlsx")
    assert all(np.allclose(day.periods[name].demand, today.instance.periods[name].demand) for name in NAMES)
    assert same_figures(railplan.evaluate(day, "baseline"), today)
    late = railplan.load(railplan.export(today, tmp_path / f"late-{target}", period="late"))
    assert late.parameters.to_table()["periods"] == {"late": {"hours": ["19:00-24:00"]}}
    assert late.passengers == pytest.approx(today.instance.periods["late"].passengers)


def test_an_exported_feed_has_each_periods_trains_in_its_hours(today, tmp_path):
    periods = {period.name: {"hours": period.hours} for period in today.instance.parameters.periods}
    day = railplan.load(railplan.export(today, tmp_path / "feed.zip"), parameters={"periods": periods})

    def frequencies(plan):
        return {line.id: {name: sum(trains.values()) for name, trains in line.periods.items()} for line in plan.lines}

    assert frequencies(day.baseline) == frequencies(today.plan)


def test_an_export_of_one_period_takes_the_busiest_unless_told(folder, tmp_path, capsys):
    def frequencies(*flags):
        assert main(["export", str(folder), str(tmp_path / "map.geojson"), "--force", *flags]) == 0
        features = [feature["properties"] for feature in json.loads((tmp_path / "map.geojson").read_text())["features"]]
        return {feature["line"]: feature["frequency"] for feature in features if feature["kind"] == "line"}

    assert frequencies() == {"R1": 6, "R2": 6, "R3": 6, "X1": 6}
    assert "the busiest, 'evening'" in capsys.readouterr().err
    assert frequencies("--period", "late") == {"R1": 5, "R2": 5, "R3": 5}
    assert main(["export", str(folder), str(tmp_path / "x.geojson"), "--period", "lat"]) == 2
    assert "Did you mean 'late'" in capsys.readouterr().err


def test_lintim_and_netzgrafik_hold_the_period(today, tmp_path):
    late = railplan.load(railplan.export(today, tmp_path / "lintim", "lintim", period="late"))
    assert (late.parameters.period_min, [line.frequency for line in late.baseline.lines]) == (300, [5, 5, 5])
    drawn = json.loads(railplan.export(today, tmp_path / "drawn.json", "netzgrafik", period="midday").read_text())
    assert len(drawn["trainruns"]) == 3


def test_a_journey_is_that_of_a_period(folder, capsys):
    def journey(*flags):
        assert main(["route", str(folder), "WES", "SAL", "--json", *flags]) == 0
        return json.loads(capsys.readouterr().out)

    assert (journey()["period"], journey()["minutes"]) == ("evening", 8 + 0.35 * 30)
    assert journey("--period", "late")["minutes"] == journey()["minutes_by_period"]["late"] == 8 + 0.35 * 60


def test_the_console_shows_intervals_by_period_and_the_fullest_train(today, tmp_path, capsys):
    assert main(["evaluate", "regional-day", "baseline", "--out", str(tmp_path)]) == 0
    rows = [" ".join(row.split()) for row in capsys.readouterr().out.splitlines()]
    assert "X1 Westhaven – Eastwick express 30 min – 30 min –" in rows
    fullest = max(
        (load.max() / seats, line.id, name)
        for name, period in today.periods.items()
        for line, load, seats in zip(period.plan.lines, period.assignment.loads, period.assignment.seats, strict=True)
    )
    sentence = next(row for row in rows if row.startswith("The fullest trains"))
    assert all(part in sentence for part in (f"{fullest[0]:.1%}", *fullest[1:]))


def test_a_difference_names_the_periods_and_prices_the_shared_fleet(today):
    first, *others = today.plan.lines
    changed = first.with_periods({**first.periods, "late": {"double": 10}})
    after = railplan.evaluate("regional-day", Plan([changed, *others]))
    difference = railplan.diff(today, after)
    ((change, step, _),) = difference.effects
    assert difference.describe(change)[2] == "late: every 30 min instead of every 60 min"
    assert difference.earlier_intervals == {("R1", "late"): "was 60 min"}
    assert after.figures.fleet == today.figures.fleet
    assert (step.cost, step.profit) == pytest.approx(
        (after.figures.cost - today.figures.cost, after.profit - today.profit)
    )


def test_a_scenario_on_a_day_finds_the_period_that_overfills(today):
    scenarios = {"growth": {"parameters": {"demand_scale": 1.3}}, "works": {"close": [["RED", "LAK"]]}}
    study = railplan.evaluate_scenarios("regional-day", "baseline", {"scenarios": scenarios})
    assert {line.period for line in study.cases["growth"].lines if line.overfull} <= {"morning", "evening"}
    assert max(line.load for line in study.cases["growth"].lines) == pytest.approx(1.3 * today.assignment.peak_load)
    assert study.cases["works"].figures["without_route"] == pytest.approx(2 * today.instance.demand[-1].sum())


def test_a_scenario_with_a_shorter_period_keeps_the_headways():
    def case(**parameters):
        return railplan.evaluate_scenarios(
            "regional", "baseline", {"scenarios": {"x": {"parameters": parameters}}}
        ).cases["x"]

    even, peak = case(period_min=120, demand_scale=1 / 9), case(period_min=120, demand_scale=0.3)
    assert [line.frequency for line in even.result.plan.lines] == [4, 4, 2, 2, 1]
    for figure in ("fleet", "mean_travel_time", "load_factor"):
        assert getattr(even.result.figures, figure) == pytest.approx(getattr(even.base.figures, figure))
    assert peak.figures["overfull_lines"] > 0


def test_a_scenario_can_try_a_flat_plan_on_a_day_with_peaks():
    periods = {"peak": {"hours": "6-8", "share": 0.3}, "rest": {"hours": "8-24", "share": 0.7}}
    case = railplan.evaluate_scenarios(
        "regional", "baseline", {"scenarios": {"x": {"parameters": {"periods": periods}}}}
    ).cases["x"]
    assert case.result.plan.lines[0].periods == {"peak": {"single": 4}, "rest": {"single": 32}}
    assert {line.period for line in case.lines if line.overfull} == {"peak"}


def test_compare_runs_days_and_stores_their_figures(tmp_path):
    experiment = {"instances": ["regional-day"], "seeds": 1, "iterations": 50, "variants": ["anneal", "descent"]}
    comparison = railplan.compare(experiment, out=tmp_path)
    assert [run.status for run in comparison.runs] == ["feasible"] * 2
    assert list(railplan.load_result(comparison.runs[0].folder).periods) == NAMES


def test_a_scenario_names_the_headways_that_it_could_not_keep():
    scenarios = {
        "later": {"parameters": {"periods": {"late": {"hours": "19:00-24:30"}}}},
        "flat": {"parameters": {"periods": {}}},
    }
    study = railplan.evaluate_scenarios("regional-day", "baseline", {"scenarios": scenarios})
    assert any("R1 in late every 30 min for 60" in notice for notice in study.notices)
    assert not study.cases["flat"].result.periods


def test_compare_does_not_reuse_a_run_whose_trips_were_in_other_periods():
    day = tiny_day(1)
    swapped = dict(zip(day.periods, reversed(day.period_demand.values()), strict=True))
    assert instance_digest(evolve(day, period_demand=swapped)) != instance_digest(day)
