import csv
import json
import os
import signal
from itertools import combinations, pairwise, permutations
from types import SimpleNamespace

import attrs
import pytest
from rich.console import Console

import railplan
from benchmarks.front import unmatched
from railplan import InputError, Plan, PluginError
from railplan.cli import main
from railplan.core.engine.phase import Named
from railplan.core.kernel.network import ServiceNetwork
from railplan.core.model.arrays import NO_ROUTE, TICKS_PER_MINUTE
from railplan.experiments.front.blend import AXES, Blend
from railplan.experiments.front.console import named_plans
from railplan.experiments.front.tracing import FEWEST_CHECKED
from railplan.views.console.dashboard import Dashboard
from tests.networks import network, plan_of
from tests.results import AWKWARD_NAMES, fork

QUICK = {"iterations": 30, "workers": 1}


@pytest.fixture(scope="module")
def regional():
    return railplan.front("regional", iterations=200, workers=1)


def test_it_finds_the_whole_front_of_a_small_network():
    links = {"AB": 4, "BC": 6, "CD": 3, "AD": 11, "BD": 7, "DE": 5}
    demand = {"AB": 10, "AC": 50, "AD": 30, "AE": 45, "BE": 20, "CE": 60, "BD": 5}
    instance = network(links, demand, transfer_min=5, dwell_min=0, max_transfers="unlimited")
    walks = (walk for length in range(2, 6) for walk in permutations(range(5), length))
    paths = [walk for walk in walks if walk[0] < walk[-1] and instance.path_fault(walk) is None]
    points = set()
    for lines in (*combinations(paths, 1), *combinations(paths, 2)):
        times = ServiceNetwork(instance, Plan.of(lines)).times
        if (times[instance.demand > 0] < NO_ROUTE).all():
            minutes = (times * instance.demand).sum() / instance.passengers / TICKS_PER_MINUTE
            points.add((sum(map(instance.minutes, lines)), round(minutes, 6)))
    exact = sorted(p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points))

    overrides = {"constraints.max_lines": 2}
    traced = railplan.front(
        instance, "travel-time", against="total_line_time", overrides=overrides, iterations=4000, workers=1
    )
    assert len(exact) > 3
    assert [(row["total_line_time"], round(row["mean_travel_time"], 6)) for row in traced.rows()] == exact


def test_each_plan_is_feasible_has_its_stated_figures_and_today_beats_none(regional):
    for cheaper, dearer in pairwise(regional.rows()):
        assert cheaper["cost"] < dearer["cost"]
        assert cheaper["mean_travel_time"] > dearer["mean_travel_time"]
    for row in regional.rows():
        result = regional.result(row["plan"])
        assert result.feasible
        assert (result.figures.cost, result.figures.mean_travel_time) == pytest.approx(
            (row["cost"], row["mean_travel_time"])
        )
    quickest, cheapest = regional.beside_today
    assert regional.plans[quickest - 1].figures.mean_travel_time <= regional.today.figures.mean_travel_time
    assert regional.plans[cheapest - 1].figures.cost <= regional.today.figures.cost


@pytest.mark.parametrize("against", AXES)
def test_the_search_measures_each_figure_as_the_kernel_does(against):
    blend = Blend(against, rate=1)
    config = attrs.evolve(railplan.load_config(), objective=Named("blend", blend))
    result = railplan.evaluate("regional", "baseline", config)
    figure = AXES[against].sign * getattr(result.figures, against)
    assert result.value == pytest.approx(result.figures.mean_travel_time + figure)


def test_rules_hold_along_the_front_and_the_start_counts_as_today():
    instance = fork()
    start = plan_of(instance, "ABC", "BD", "CE")
    traced = railplan.front(instance, start=start, overrides={"constraints.max_lines": 3}, iterations=600, workers=1)
    assert [line.stops for line in traced.today.plan.lines] == [line.stops for line in start.lines]
    assert len(traced.plans) > 1
    assert all(len(plan.lines) <= 3 for plan, _ in traced.plans)


def test_the_plans_of_other_workers_are_gathered(monkeypatch):
    """Only the main process is kept from searching."""
    monkeypatch.setattr("railplan.experiments.front.sweep.Sweep._add", lambda *_: None)
    assert not railplan.front(fork(), **QUICK).plans
    assert railplan.front(fork(), iterations=300, workers=2).plans


@pytest.mark.skipif(os.name == "nt", reason="sends itself a signal")
def test_ctrl_c_keeps_what_was_found():
    sent = []

    def interrupt(progress):
        if progress.candidates > 100 and not sent:
            sent.append(signal.raise_signal(signal.SIGINT))

    traced = railplan.front("regional", time_limit=3000, workers=1, progress=interrupt)
    assert traced.stopped_by == "interrupt"
    assert traced.plans


def test_when_time_is_up_the_ends_are_still_checked(monkeypatch):
    monkeypatch.setattr("railplan.experiments.front.tracing.MOST_FOR_CHECKS", -1e9)  # the search may overrun
    traced = railplan.front("regional", time_limit=1e-3, iterations=1500, workers=1)
    assert 1 < len(traced.plans) <= FEWEST_CHECKED + 1
    assert "evenly spread" in traced.notices[-1]


def test_a_failing_move_leaves_the_front_so_far():
    @attrs.define
    class Failing:
        def propose(self, plan, instance, rng):
            raise ValueError("broken")

    class Plugins:
        @railplan.hookimpl
        def railplan_moves(self):
            return {"failing": Failing}

    with pytest.raises(PluginError, match="failing") as caught:
        railplan.front("regional", overrides={"moves.failing": 100}, plugins=[Plugins()], **QUICK)
    assert caught.value.result.plans


def test_the_live_display_does_not_call_a_front_infeasible():
    dashboard, console = Dashboard(lambda: 0.0), Console(width=100, record=True)
    railplan.front(fork(), progress=dashboard.update, **QUICK)
    console.print(dashboard)
    shown = console.export_text()
    assert "Candidates" in shown
    assert "feasible" not in shown


def test_an_unknown_figure_is_refused():
    with pytest.raises(InputError, match="Did you mean 'total_line_time'"):
        railplan.front(fork(), against="line_time")


def test_the_command_writes_plans_that_open(tmp_path, capsys):
    out = tmp_path / "front"
    flags = ["--iterations", "30", "--workers", "1", "--set", "transfer_min=9", "--out", str(out), "--json"]
    assert main(["front", "regional", "--against", "fleet", *flags]) == 0
    printed = json.loads(capsys.readouterr().out)
    rows = list(csv.DictReader((out / "front.csv").read_text().splitlines()))
    assert [int(row["fleet"]) for row in rows] == [plan["fleet"] for plan in printed["plans"]]
    files = [out / "instance.json", out / rows[-1]["file"], "--config", out / "config.toml", "--out", tmp_path / "last"]
    assert main(["evaluate", *map(str, files), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["mean_travel_time"] == pytest.approx(float(rows[-1]["mean_travel_time"]))


def test_without_a_feasible_plan_the_command_says_why_and_writes_nothing(tmp_path, capsys):
    flags = ["--iterations", "10", "--workers", "1", "--set", "constraints.max_lines=1", "--out", str(tmp_path / "out")]
    assert main(["front", "regional", *flags]) in (2, 3)
    assert not (tmp_path / "out").exists()
    assert "max_lines" in capsys.readouterr().err


def test_saving_again_replaces_only_an_earlier_front(regional, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    regional.save(tmp_path)
    attrs.evolve(regional, plans=regional.plans[:1]).save(tmp_path)
    assert [path.name for path in (tmp_path / "plans").iterdir()] == ["1.json"]
    assert (tmp_path / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize("name", ["front.csv", "front.json", "config.toml", "instance.json", "plans/1.json"])
@pytest.mark.parametrize("after_a_front", [False, True])
def test_a_users_file_or_edit_is_replaced_only_by_force(regional, tmp_path, name, after_a_front):
    if after_a_front:
        regional.save(tmp_path)
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    assert main(["front", "regional", "--out", str(tmp_path)]) == 2
    with pytest.raises(InputError, match="--force"):
        regional.save(tmp_path)
    assert (tmp_path / name).read_text() == "mine"
    regional.save(tmp_path, force=True)
    assert (tmp_path / name).read_text("utf-8") != "mine"


def test_the_page_marks_today_and_keeps_names_as_text(tmp_path):
    instance = fork(AWKWARD_NAMES)
    traced = railplan.front(instance, start=plan_of(instance, "ABC", "BD", "CE"), **QUICK)
    page = (traced.save(tmp_path) / "front.html").read_text("utf-8")
    assert page.count("<circle") == len(traced.plans) + 1
    assert ">Today</text>" in page
    assert "&lt;b&gt;x" in page
    assert "<b>x" not in page
    assert "http" not in page.replace("http-equiv", "")


def test_the_benchmark_counts_a_point_only_if_both_figures_are_matched():
    published = [(10, 9.0), (20, 8.0), (30, 7.0)]
    assert unmatched(published, [(11, 8.0), (30, 7.00001)]) == [(10, 9.0)]


def test_a_dearer_plan_is_not_recommended_for_a_saving_too_small_to_print(regional):
    today, first = regional.today.figures, regional.plans[0]
    plans = tuple(
        first._replace(figures=attrs.evolve(today, cost=today.cost - cheaper, mean_travel_time=minutes))
        for cheaper, minutes in [(300, 12.21), (200, 12.039), (100, 12.037), (-100, 11)]
    )
    assert attrs.evolve(regional, plans=plans).beside_today == (2, 1)


def test_the_front_says_what_the_same_money_less_money_and_a_tenth_more_buy(regional):
    today = attrs.evolve(regional.today.figures, cost=1000, mean_travel_time=30, fleet=5)
    points = [(800, 29.5, 4), (1000, 28, 5), (1030, 27.5, 6), (1110, 27, 7), (1500, 26, 9)]
    plans = tuple(
        regional.plans[0]._replace(figures=attrs.evolve(today, cost=cost, mean_travel_time=minutes, fleet=fleet))
        for cost, minutes, fleet in points
    )
    front = SimpleNamespace(
        plans=plans,
        today=SimpleNamespace(figures=today),
        beside_today=(2, 1),
        against="cost",
        instance=regional.instance,
    )
    assert [text for _, text in named_plans(front)] == [
        "Plan 2 saves 2.00 minutes a trip, and is no worse than today's in cost.",
        "Plan 1 takes the cost from 1,000 to 800 EUR, and is on average no slower than today's.",
        "Plan 4 costs 110 EUR more than today's, and saves 3.00 minutes a trip. It needs 7 trainsets instead of 5.",
    ]
