"""Today's plan stays today's, stations keep their trains, and every command guards and rescues its files."""

import errno
import json
import subprocess
import sys
from pathlib import Path

import pytest
from attrs import evolve

import railplan
from railplan.cli import main
from railplan.experiments.front.checkpoint import checkpoint_plans
from railplan.formats.result_folder import checkpoint_in
from railplan.views.report import render_report
from tests.formats.samples import refusal, told
from tests.networks import network, plan_of

QUICK = {"iterations": 300, "workers": 1}
FLAGS = ["--iterations", "30", "--workers", "1"]
ONE_CHANGE = {"constraints.max_changed_lines": 1, "bound": False}
EXPERIMENT = 'instances = ["regional"]\nseeds = 1\niterations = 20\nworkers = 1\n[variants.a]\nbound = false\n'


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("today_is_a_start", [False, True])
@pytest.mark.parametrize("timetable", [False, True])
def test_a_resumed_run_keeps_the_killed_runs_today(today_is_a_start, timetable):
    regional = railplan.load("regional")
    # One change must pay by more than the luck of two short searches for timetables.
    *others, express = regional.baseline.lines
    regional = evolve(regional, baseline=railplan.Plan([*others, evolve(express, trains={"double": 36})]))
    instance, start = (evolve(regional, baseline=None), regional.baseline) if today_is_a_start else (regional, None)
    how = {"overrides": ONE_CHANGE, "timetable": timetable, "workers": 1}
    killed = railplan.solve(instance, start=start, checkpoint="out", iterations=300, **how)  # and never saved
    assert railplan.diff(None, killed).changed_lines and checkpoint_in("out")
    resumed = railplan.solve(instance, start="out", seed=1, iterations=600, **how)
    assert railplan.evaluate(regional, resumed, overrides=ONE_CHANGE, timetable=False).feasible
    difference = railplan.diff(None, resumed.save("resumed", report=False))
    assert (difference.label, difference.before.profit) == (
        "today's plan",
        railplan.evaluate(regional, "baseline").profit,
    )


def test_a_resumed_run_goes_on_from_its_checkpoint_and_not_from_today():
    killed = railplan.solve("regional", overrides=ONE_CHANGE, checkpoint="out", **QUICK)
    resumed = railplan.solve("regional", overrides=ONE_CHANGE, start="out", iterations=0, workers=1)
    assert resumed.run.search_value == pytest.approx(killed.run.search_value)


def branch():
    instance = network({"AB": 9, "BC": 9, "CD": 9, "DE": 9}, {"AC": 1500, "AB": 600}, profile="regional")
    return evolve(instance, baseline=plan_of(instance, ("ABC", {"single": 18}), ("CDE", {"single": 18})))


def served(result):
    return "".join(sorted({result.instance.stations[stop].id for line in result.plan.lines for stop in line.calls}))


@pytest.mark.parametrize("how", ["built", "from today", "today is a start", "on a day"])
def test_no_station_loses_every_train(how):
    instance, start = branch(), None if how in ("built", "on a day") else branch().baseline
    if how == "today is a start":
        instance = evolve(instance, baseline=None)
    if how == "on a day":
        periods = {"early": {"hours": "6-9", "share": 0.5}, "late": {"hours": "9-24", "share": 0.5}}
        instance = instance.with_parameters({"periods": periods})
    result = railplan.solve(instance, start=start, **QUICK)
    assert result.feasible and served(result) == "ABCDE" and told(result.instance, "no demand: 'D', 'E'")


def test_a_shuttle_that_meets_no_other_line_serves_no_station_unless_it_does_today():
    apart, rule = plan_of(branch(), "ABC", "DE"), {"constraints": {"may_close": []}}
    assert "lead anywhere: D; E" in railplan.evaluate(branch(), apart, rule).breaches[0].message
    assert railplan.evaluate(evolve(branch(), baseline=apart), apart, rule).feasible
    assert railplan.evaluate(branch(), plan_of(branch(), "ABC", "DE", "CD"), rule).feasible


def test_a_token_service_is_named():
    plans = (plan_of(branch(), ("ABC", {"single": 18}), ("CDE", {"single": trains})) for trains in (4, 5))
    pages = [render_report(railplan.evaluate(branch(), plan)) for plan in plans]
    assert ["trains: D, E." in page for page in pages] == [True, False]


def test_no_plan_of_a_front_closes_a_station():
    front = railplan.front(branch(), iterations=100, workers=1)
    assert {served(front.result(number + 1)) for number in range(len(front.plans))} == {"ABCDE"}


@pytest.mark.parametrize(("allowed", "closed"), [("any", "D, E"), ('["E"]', "E")])
def test_stations_that_may_close_are_named_when_they_do(allowed, closed, capsys):
    railplan.convert(branch(), "net")
    flags = ["--iterations", "300", "--workers", "1", "--set", f"constraints.may_close={allowed}", "--out", "out"]
    assert main(["solve", "net", *flags, "--json"]) == 0
    sentence = f"and lose every one: {closed}."
    assert sentence in capsys.readouterr().err and sentence in Path("out/report.html").read_text("utf-8")
    assert railplan.diff(None, "out").summary()["closed_stations"] == closed.split(", ")
    assert railplan.evaluate("net", "out").feasible
    assert [b.rule for b in railplan.evaluate("net", "out", {"constraints": {"may_close": []}}).breaches] == [
        "may_close"
    ]


def test_todays_plan_without_trains_has_one_cost():
    today = railplan.Plan.of(line.stops for line in railplan.solve("china-26-1", **QUICK).plan.lines)
    cost = railplan.evaluate("china-26-1", today).figures.cost
    assert cost < railplan.evaluate("china-26-1", today, overrides={"polish": False}).figures.cost
    assert railplan.front("china-26-1", start=today, iterations=1, workers=1).today.figures.cost == cost
    instance = evolve(railplan.load("china-26-1"), baseline=today)
    assert railplan.diff(None, railplan.solve(instance, iterations=1, workers=1)).before.figures.cost == cost


def test_a_front_goes_on_from_its_checkpoint():
    killed = railplan.front("regional", checkpoint="out", iterations=1000, workers=1)
    assert len(checkpoint_plans(checkpoint_in("out"), killed.instance)) >= len(killed.plans) - 1 > 5
    assert main(["front", "regional", "--start", "out", "--out", "out", "--iterations", "0", "--workers", "1"]) == 0
    resumed = json.loads(Path("out/front.json").read_text())
    assert resumed["today"]["cost"] == killed.today.figures.cost and not checkpoint_in("out")
    for _, old in killed.plans:
        assert any(
            new["cost"] <= old.cost + 1e-6 and new["mean_travel_time"] <= old.mean_travel_time + 1e-6
            for new in resumed["plans"]
        )


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX limits")
def test_a_full_disk_prints_the_front():
    import resource

    command = [sys.executable, "-m", "railplan", "front", "regional", *FLAGS, "--set", "scorer=kernel", "--out", "out"]
    full = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))}
    done = subprocess.run(command, capture_output=True, text=True, **full)
    assert done.returncode == 1 and "File too large" in done.stderr and not list(Path().iterdir())
    last = json.loads(done.stdout)["plans"][-1]
    Path("last.json").write_text(json.dumps(last))
    assert railplan.evaluate("regional", "last.json").figures.cost == last["cost"]


def fail(*_, **__):
    raise OSError(errno.ENOSPC, "No space left on device")


def test_a_page_that_fails_costs_a_front_or_a_study_only_itself(monkeypatch):
    monkeypatch.setattr("railplan.experiments.front.page.render_page", fail)
    monkeypatch.setattr("railplan.views.report.render_report", fail)
    Path("what-if.toml").write_text("[scenarios.growth]\ndemand_factor = 2")
    assert main(["front", "regional", *FLAGS, "--out", "front"]) == 1
    assert main(["scenarios", "regional", "baseline", "what-if.toml", "--out", "study"]) == 1
    assert Path("front/plans/1.json").exists() and railplan.load_result("study/scenario-1-growth")


def test_compare_guards_a_users_files_and_resumes_a_releases_folder(capsys, monkeypatch):
    Path("e.toml").write_text(EXPERIMENT)
    command, table, plots = (
        ["compare", "e.toml", "--jobs", "1", "--out", "cmp"],
        Path("cmp/runs.csv"),
        Path("cmp/plots"),
    )
    plots.mkdir(parents=True)
    table.write_text("my own notes")
    assert main(command) == 2 and table.read_text() == "my own notes" and not Path("cmp/runs").exists()
    assert main([*command, "--force"]) == 0 == main(command)
    Path("cmp/comparison.json").unlink()
    assert main(command) == 0
    Path("e.toml").write_text(EXPERIMENT + "[sweep]\ntransfer_min = [9]")
    assert main(command) == 0 and not (plots / "convergence-regional.png").exists()
    monkeypatch.setattr("railplan.experiments.plots.write_plots", fail)
    capsys.readouterr()
    assert main([*command, "--json"]) == 1 and json.loads(capsys.readouterr().out)["runs"] == 1
    (plots / "sweep-mine.png").write_text("a picture")
    assert main(command) == 2


def test_a_report_replaces_only_a_report():
    result = railplan.evaluate("regional", "baseline").save("out")
    Path("index.html").write_text("my page")
    assert main(["report", "out", "--out", "index.html"]) == 2 and Path("index.html").read_text() == "my page"
    assert main(["report", "out", "--out", "index.html", "--force"]) == 0 == main(["report", str(result)])


def test_growth_lies_over_the_bases_scale():
    scenarios = {"scenarios": {"growth": {"demand_factor": 1.2}, "scale": {"parameters": {"demand_scale": 1.2}}}}
    study = railplan.evaluate_scenarios("regional", "baseline", scenarios, overrides={"demand_scale": 0.2})
    base, growth, scale = (case.result.instance.passengers for case in study.cases.values())
    assert (growth, scale) == pytest.approx((1.2 * base, 6 * base))
    assert [notice.partition(",")[0] for notice in study.notices] == [
        "scale: Its demand_scale of 1.2 replaces the base's 0.2"
    ]
    assert "above 0" in refusal(
        railplan.evaluate_scenarios, "regional", "baseline", {"scenarios": {"x": {"demand_factor": 0}}}
    )
    Path("e.toml").write_text(EXPERIMENT + "parameters.demand_scale = 0.2\n[scenarios.growth]\ndemand_factor = 1.2")
    runs = railplan.compare("e.toml", "cmp", jobs=1).runs
    assert [railplan.load_result(run.folder).instance.passengers for run in runs] == pytest.approx([base, growth])


@pytest.mark.parametrize("limit", [2, "unlimited"])
@pytest.mark.parametrize(
    "rule", [{"direct_pairs": [["A", "C"]]}, {"direct_pairs": [["D", "A"]]}, {"min_direct_share": 0.5}]
)
def test_of_passengers_who_must_change_for_a_seat_it_is_not_those_with_a_promise(rule, limit):
    trains = {"u": {"seats": 100, "cost_per_km": 1}}
    parameters = {"dwell_min": 3, "transfer_min": 3, "max_transfers": limit, "trains": trains}
    instance = network({"AB": 10, "BC": 10, "CD": 10}, {"AD": 100, "AC": 100}, **parameters)
    plan = plan_of(instance, *((path, {"u": 1}) for path in ("ABCD", "AB", "BCD")))
    assert railplan.evaluate(instance, plan, {"constraints": rule}).breaches == ()
    assert not railplan.evaluate(instance, plan, {"constraints": {"direct_pairs": [["A", "C"], ["A", "D"]]}}).feasible
