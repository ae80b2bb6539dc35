"""The search for a timetable, against a brute force and against the plain figures."""

from itertools import pairwise
from random import Random

import numpy as np
import pytest
from attrs import evolve, frozen

import railplan
from railplan import InputError, PluginError, Shift
from railplan.core.engine.phase import Budget
from railplan.core.engine.search import Search
from railplan.timetable.model.events import Events
from railplan.timetable.model.timetable import railways_of
from railplan.timetable.search.problem import Pending, TimetableProblem
from tests.exhaustive_timetable import loss_of, safe_runs, tiny_railway, trainsets
from tests.timetable.railways import fork, railway, timetabled, told


@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_it_finds_the_optimum_of_a_brute_force_or_proves_that_there_is_none(seed, symmetric):
    instance, plan = tiny_railway(seed, symmetric=symmetric)
    losses = [loss_of(instance, plan, runs) for runs in safe_runs(instance, plan)]
    result = timetabled(railplan.evaluate(instance, plan))
    assert result.feasible == bool(losses)
    if losses:
        assert result.timetable.figures.loss == pytest.approx(min(losses))
    else:
        assert told(result).startswith("Proven conflict")


@pytest.mark.parametrize("seed", range(6))
def test_it_finds_the_optimum_under_the_least_fleet(seed):
    instance, plan = tiny_railway(seed)
    instance = instance.with_parameters({"trains.unit.cost_per_set": 0})
    instance = evolve(instance, links=tuple(evolve(link, tracks=2) for link in instance.links))
    choices = safe_runs(instance, plan)
    least = min(trainsets(instance, plan, runs) for runs in choices)
    best = min(loss_of(instance, plan, runs) for runs in choices if trainsets(instance, plan, runs) == least)
    result = timetabled(railplan.evaluate(instance, plan), overrides={"constraints.max_fleet": least})
    assert result.feasible and result.timetable.figures.loss == pytest.approx(best)


def standing(parameters, **options):
    instance = railplan.load("regional-day", parameters=parameters)
    events = Events(railways_of(instance, instance.baseline)["morning"])
    config, problem = railplan.load_config("timetable", options), TimetableProblem(events.network)
    search = Search(problem, Random(1))
    search.begin(config.phases[0], config.start.plugin.build(problem, Random(1)), Budget(10**6))
    return events, search


VARIANTS = [{}, {"wait_share": 0}, {"wait_share": 1, "timetable.step_min": 0.5}, {"timetable.symmetric": True}]


@pytest.mark.parametrize("parameters", VARIANTS)
def test_exact_scores_are_the_plain_figures(parameters):
    events, search = standing(parameters)
    for _ in range(8):
        for _ in range(150):
            search.step()
        exact = search.score(search.current.state)
        timetable = events.timetable(np.array(exact.state))
        assert -exact.value == pytest.approx(timetable.figures.loss, rel=1e-6)
        assert bool(exact.violation) == bool(timetable.faults)


@pytest.mark.parametrize("parameters", VARIANTS)
def test_a_shift_is_scored_exactly_once_the_pools_know_the_routes_on_both_sides(parameters):
    events, search = standing(
        parameters | {"timetable.headway_min": 0.001}, **{"scorer.hot": 1e9, "scorer.price": 1e-30}
    )
    scorer, rng, compared = search.phase.scorer.plugin, Random(2), 0
    for _ in range(30):
        before, shift = search.current.state, Shift(rng.choice(events.network.runs).events, rng.randint(1, 14))
        if moved := scorer.score(Pending(before, shift), None):
            exact = search.score(moved.state)
            search.score(before)
            if again := scorer.score(Pending(before, shift), None):
                assert again.value == pytest.approx(exact.value, rel=1e-5)
                search.current, compared = again, compared + 1
    assert compared >= 3


def test_a_counted_run_repeats_with_two_workers():
    result = railplan.evaluate("regional-day", "baseline")
    first, second = (timetabled(result, iterations=1500, workers=2, seed=3) for _ in range(2))
    assert first.feasible and first.timetable.trains == second.timetable.trains
    assert first.timetable.run.workers == 2


def test_a_result_is_no_worse_than_its_start():
    good = timetabled(fork())
    again = timetabled(fork(), start=good, iterations=50, seed=9)
    assert (
        again.timetable.figures.loss
        <= good.timetable.figures.loss
        < timetabled(fork(), iterations=0).timetable.figures.loss
    )


def test_a_day_pays_for_the_fleet_of_its_peak_alone():
    timetable = timetabled(railplan.evaluate("regional-day", "baseline")).timetable
    periods = [period.figures for period in timetable.periods.values()]
    assert timetable.figures.fleet == max(own.fleet for own in periods) > min(own.fleet for own in periods)
    assert timetable.figures.cost == pytest.approx(
        sum(own.running_cost for own in periods) + 900 * timetable.figures.fleet
    )


@frozen
class LaterOrEarlier:
    def propose(self, times, network, rng):
        return Shift(rng.choice(network.runs).events, rng.randint(1, network.cycle - 1))


@pytest.mark.parametrize("acceptance", ["always", "improving"])
def test_a_users_move_searches_alone(acceptance):
    result = fork(timetable={"max_hold_min": 0})
    config = {"moves": {"mine": LaterOrEarlier}, "acceptance": acceptance, "scorer": {"routing": 5}}
    found, unsearched = timetabled(result, config=config), timetabled(result, iterations=0)
    assert list(found.timetable.run.moves) == ["mine"]
    assert found.timetable.figures.loss < unsearched.timetable.figures.loss


@pytest.mark.parametrize(
    ("edit", "words"), [(Shift([10**6]), "does not exist"), ("later", "not a Shift"), (Shift([0], 0.5), "whole")]
)
def test_a_faulty_move_is_named_and_costs_no_result(edit, words):
    class Faulty:
        def propose(self, times, network, rng):
            return edit

    with pytest.raises(PluginError, match=f"'mine'.*{words}") as caught:
        timetabled(fork(), config={"moves": {"mine": Faulty}})
    assert caught.value.result.timetable.figures.loss > 0


def test_the_timetables_scorer_refuses_lines():
    with pytest.raises(InputError, match="railplan timetable"):
        railplan.solve("china-26-1", "timetable", iterations=1, workers=1)


def test_a_line_is_rounded_to_the_nearest_interval_unless_it_would_lack_seats():
    lines = ("AB", 120 / 7), ("BC", 120 / 9), ("CD", 120 / 13)
    result = timetabled(railway({"AB": 5, "BC": 5, "CD": 5}, {"AB": 10, "BC": 10, "CD": 6400}, *lines))
    assert [line.frequency for line in result.plan.lines] == [8, 10, 15] and result.feasible
    assert "L1 from every 17.14 min to 15" in result.instance.notices[-1]
    assert result.instance.notices[-1].endswith("and period_min, which is 120.")
    assert timetabled(railway({"AB": 5}, {"AB": 10}, ("AB", 120 / 13))).plan.lines[0].frequency == 12


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"timetable.step_min": 0.05}, "2,400 steps .* limit is 1,440"),
        ({"timetable.step_min": 7}, "must be a multiple of step_min"),
        ({"timetable.cycle_min": 77, "timetable.step_min": 7}, "has no interval"),
        ({"period_min": 60}, "keeps its plan's periods"),
    ],
)
def test_a_cycle_that_cannot_work_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        timetabled(fork(), overrides=changes)


def test_too_many_events_are_refused_before_any_is_built():
    names = [chr(0x100 + number) for number in range(60)]
    links = {a + b: 2 for a, b in pairwise(names)}
    lines = ("".join(names), 0.5), ("".join(names[:2]), 120)
    result = railway(links, {names[0] + names[-1]: 5}, *lines, timetable={"step_min": 0.5})
    with pytest.raises(InputError, match=r"56,644 arrivals and departures .* limit is 50,000"):
        timetabled(result)
