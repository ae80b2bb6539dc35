from types import SimpleNamespace

import pytest

from railplan import Solution
from railplan.strategies.stopping.limits import IterationLimit, TimeLimit
from railplan.strategies.stopping.no_improvement import NoImprovement
from railplan.strategies.stopping.target import Target
from tests.knapsack import Spy, run


@pytest.mark.parametrize(("stop", "iterations"), [(IterationLimit(37), 37), (IterationLimit(0), 0), (TimeLimit(0), 0)])
def test_a_limit_ends_a_phase_that_has_no_budget(stop, iterations):
    search = run(None, stops=[stop])
    assert (search.iteration, search.stopped_by) == (iterations, "stop")


def test_a_limit_sets_the_pace():
    run(1000, stops=[spy := Spy(lambda search: search.progress), IterationLimit(4)])
    assert spy.seen == [0, 0.25, 0.5, 0.75, 1]
    (limit := TimeLimit(8)).prepare(None)
    assert limit.spent(SimpleNamespace(seconds=2)) == 0.25


def test_no_improvement_counts_from_the_last_new_best():
    run(None, stops=[spy := Spy(lambda search: search.best.value), NoImprovement(40)])
    assert spy.seen[0] < spy.seen[-1]
    assert spy.seen.count(spy.seen[-1]) == 40


def test_a_target_ends_the_search_as_soon_as_it_is_reached():
    run(1000, stops=[spy := Spy(lambda search: search.best.value), Target(120)])
    assert spy.seen[-2] < 120 <= spy.seen[-1]


@pytest.mark.parametrize(("cost", "violation", "done"), [(11, 0, False), (10, 0, True), (9, 0, True), (9, 1, False)])
def test_a_target_for_a_cost_is_reached_from_above_by_a_feasible_plan(cost, violation, done):
    search = SimpleNamespace(best=Solution(None, -cost, violation), problem=SimpleNamespace(sign=-1))
    assert Target(10).done(search) is done


@pytest.mark.parametrize(("stop", "per_line"), [(TimeLimit, 0.5), (IterationLimit, 5000), (NoImprovement, 500)])
@pytest.mark.parametrize("lines", [4, 100])
def test_the_defaults_scale_with_the_plan(stop, per_line, lines):
    def done(spent):
        search, prepared = SimpleNamespace(size=lines, seconds=spent, iteration=spent, best_iteration=0), stop()
        prepared.prepare(search)
        return prepared.done(search)

    assert done(per_line * lines)
    assert not done(per_line * lines - 1)
