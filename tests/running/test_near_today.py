"""The best few changes: the attempts, their runners-up, and the folders that hold them."""

import json
import shutil
from itertools import combinations, pairwise, product
from random import Random

import pytest
from attrs import evolve

import railplan
from railplan import InputError
from railplan.cli import main
from railplan.core.engine.phase import Budget
from railplan.core.engine.search import Search
from railplan.running.presenting import presented
from railplan.running.schedule import Schedule
from railplan.running.setup import problem_of
from tests.networks import network, plan_of
from tests.views.corridor import BRANCH, LOCAL, corridor, corridor_plan

SPOKES = {"B": 900, "C": 700, "D": 60, "E": 40}
TWO_CHANGES = {"objective": "travel-time", "constraints": {"budget": "today", "max_changed_lines": 2}, "bound": False}


def star():
    """Four shuttles from A with 40 trains each. A train costs 1, so the best two changes move many trains at once."""
    trains = {"unit": {"seats": 1000, "fixed_cost": 1}}
    links, demand = {"A" + end: 10 for end in SPOKES}, {"A" + end: trips for end, trips in SPOKES.items()}
    instance = network(links, demand, wait_share=0.5, trains=trains)
    return evolve(instance, baseline=plan_of(instance, *((ends, {"unit": 40}) for ends in links)).with_ids())


def best_by_brute_force():
    """For each two shuttles, the mean travel time under the best division of their 80 trains."""

    def minutes(trains):
        return 10 + sum(trips * 540 / trains.get(end, 40) for end, trips in SPOKES.items()) / sum(SPOKES.values())

    return sorted(min(minutes({a: n, b: 80 - n}) for n in range(1, 80)) for a, b in combinations(SPOKES, 2))


def solved(seed=0, **overrides):
    overrides = {"constraints.max_stations": 2, "search.length": 150} | overrides
    return railplan.solve(star(), TWO_CHANGES, overrides=overrides, iterations=1500, workers=1, seed=seed)


@pytest.fixture(scope="module")
def result():
    return solved()


@pytest.mark.parametrize("seed", range(5))
def test_every_seed_brings_nearly_the_whole_gain_of_the_best_two_changes(seed):
    today, best = 10 + 540 / 40, best_by_brute_force()[0]
    assert best - 1e-3 < solved(seed, tidy=False).value <= today - 0.95 * (today - best)


def test_runners_up_touch_other_lines_meet_the_rules_and_come_in_order(result):
    plans = [result, *result.runners_up]
    touched = [frozenset(change.before.id for change in railplan.diff(None, own).changed_lines) for own in plans]
    assert len(set(touched)) == len(plans) > 2
    assert [own.value for own in plans] == sorted(own.value for own in plans)
    today = railplan.evaluate(star(), "baseline").figures.mean_travel_time
    assert all(today - own.value > (today - result.value) / 2 for own in plans)
    assert all(railplan.evaluate(star(), own.plan, TWO_CHANGES).feasible for own in plans)


def test_each_runner_up_is_a_result_that_the_report_links_to(result, tmp_path):
    folder = result.save(tmp_path / "out")
    page = (folder / "report.html").read_text()
    for number, other in enumerate(result.runners_up, 1):
        assert f'href="runner-up-{number}/report.html"' in page
        assert f": runner-up {number}</h1>" in (folder / f"runner-up-{number}" / "report.html").read_text("utf-8")
        assert railplan.load_result(folder / f"runner-up-{number}").value == other.value
    assert [own.figures for own in railplan.load_result(folder).runners_up] == [
        own.figures for own in result.runners_up
    ]
    listed = json.loads((folder / "plan.json").read_text())["runners_up"]
    assert [own["value"] for own in listed] == [own.value for own in result.runners_up]
    shutil.rmtree(folder / "runner-up-2")
    assert len(railplan.load_result(folder).runners_up) == 1


def test_a_new_result_removes_the_old_runners_up_and_none_of_a_users_files(result, tmp_path):
    folder = result.save(tmp_path / "out", report=False)
    (folder / "runner-up-1" / "notes.txt").write_text("mine")
    railplan.evaluate(star(), "baseline").save(folder, report=False)
    assert [str(path.relative_to(folder)) for path in folder.glob("runner-up-*/*")] == ["runner-up-1/notes.txt"]
    assert not (folder / "runner-up-2").exists()
    result.save(folder, report=False)
    assert (folder / "runner-up-1" / "notes.txt").read_text() == "mine"


def test_a_users_own_result_in_such_a_folder_is_no_runner_up_and_is_not_replaced_unasked(result, tmp_path):
    folder = result.save(tmp_path / "out", report=False)
    railplan.evaluate(star(), result.runners_up[0].plan, TWO_CHANGES).save(folder / "runner-up-1", report=False)
    assert not railplan.load_result(folder).runners_up
    with pytest.raises(InputError, match="runner-up-1"):
        result.save(folder, report=False)


@pytest.mark.parametrize("cool", [0, 0.6])
def test_each_attempt_skips_its_own_share_of_the_cooling(cool):
    config = railplan.load_config(TWO_CHANGES, overrides={"search.length": 20, "search.cool": cool, "search.refine": 0})
    problem, seen = problem_of(star(), config), []

    class Watched(Search):
        def step(self):
            seen.append(self.attempt_progress)
            return super().step()

    search = Watched(problem, Random(0))
    search.begin(config.phases[0], problem.starting_from(problem.limits.today), Budget(400))
    search.phase.search.plugin.run(search)
    ends, beginnings = zip(*((last, first) for last, first in pairwise(seen) if first < last), strict=True)
    skipped = [round((first - 1 / 20) / (1 - 1 / 20), 9) for first in beginnings]  # the first step is already counted
    assert min(skipped) <= cool / 3 <= 2 * cool / 3 <= max(skipped) <= cool
    assert min(ends) >= 0.95


def test_a_small_network_gets_time_for_several_attempts_by_default():
    free, near = (railplan.load_config(own) for own in ({}, TWO_CHANGES))
    assert [Schedule.of(config, problem_of(star(), config)).time_limit for config in (free, near)] == [2, 45]


def test_no_worker_waits_for_a_meeting_even_if_it_begins_late():
    config, meetings = railplan.load_config(TWO_CHANGES), []
    problem = problem_of(star(), config)
    search = Search(problem, Random(0), exchange=lambda offer: meetings.append(offer) or [offer], workers=2)
    search.begin(config.phases[0], problem.starting_from(problem.limits.today), Budget(100))
    search.iteration = 50
    search.phase.search.plugin.run(search)
    assert not meetings


def test_two_workers_pool_their_runners_up_and_the_console_lists_them(tmp_path, capsys):
    railplan.convert(star(), tmp_path / "star")
    settings = [
        "objective=travel-time",
        "constraints.budget=today",
        "constraints.max_changed_lines=2",
        "search.length=150",
    ]
    flags = [word for setting in settings for word in ("--set", setting)]
    assert (
        main(["solve", str(tmp_path / "star"), *flags, "--iterations=900", "--workers=2", f"--out={tmp_path}/o"]) == 0
    )
    out, err = capsys.readouterr()
    assert "What changes." in out
    assert "runner-up-1" in out
    assert "runner-up-1" in err


@pytest.mark.parametrize(("old", "is_express"), list(product(["RE1", "L7"], [True, False])))
def test_a_line_of_another_service_keeps_only_a_name_that_tells_none(old, is_express):
    today = corridor_plan(LOCAL, (old, "AbcDE", 1), BRANCH)
    plan = corridor_plan(LOCAL, ("new", "AbCDE" if is_express else "ABCDE", 1), BRANCH)
    config = railplan.load_config({"constraints": {"max_changed_lines": 1}})
    instance = evolve(corridor(), baseline=today)
    shown = presented(railplan.evaluate(instance, plan).assignment, problem_of(instance, config), None)
    assert (old in [line.id for line in shown.plan.lines]) == (is_express or old == "L7")
