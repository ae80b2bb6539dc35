import math
from random import Random

import numpy as np
import pytest

from railplan import Plan
from railplan.core.engine.phase import Named
from railplan.core.kernel.assignment import assign
from railplan.core.kernel.network import ServiceNetwork
from railplan.core.kernel.ties import Ties
from railplan.core.problem import LineProblem
from railplan.evaluators.compiled.scorer import workspace
from railplan.rules.objectives import Cost, TravelTime
from railplan.running.given_lines import balanced
from tests.networks import network, plan_of, random_network, random_plan

SIZES = [5, 8, 15, 16, 17, 33, 40]  # around the widths of the vectors


def case(seed, **parameters):
    instance = random_network(seed, SIZES[seed % len(SIZES)], **parameters)
    return instance, random_plan(instance, seed, lines=Random(seed).randint(2, 2 * instance.size))


@pytest.mark.parametrize("seed", range(70))
def test_score_equals_the_kernels_verdict_on_its_split(seed):
    instance, plan = case(seed)
    problem = LineProblem(instance)
    score, assignment = workspace(problem).score(plan, None), balanced(plan, problem)
    assert not assignment.overloads
    assert bool(score.violation) == bool(len(assignment.unserved))
    assert score.value == pytest.approx(assignment.figures.profit, rel=1e-10, abs=1e-5)


@pytest.mark.parametrize("seed", range(28))
def test_times_only_score_equals_the_kernel(seed):
    instance, plan = case(seed, max_transfers="unlimited")
    space = workspace(LineProblem(instance, Named("travel-time", TravelTime())))
    score, kernel = space.score(plan, None), ServiceNetwork(instance, plan)
    expected = assign(kernel, Ties(kernel).draw(np.random.default_rng(0)))
    assert -score.value == pytest.approx(expected.figures.mean_travel_time, rel=1e-12)
    assert bool(score.violation) == bool(len(expected.unserved))


@pytest.mark.parametrize("objective", [None, Named("cost", Cost())])
@pytest.mark.parametrize("seed", range(10))
def test_a_cutoff_drops_only_what_is_worth_less(seed, objective):
    instance = random_network(seed, 9, max_transfers="unlimited")
    plan = Plan.of(
        [*((link.a, link.b) for link in instance.links), *(line.stops for line in random_plan(instance, seed).lines)]
    )
    space = workspace(LineProblem(instance, objective))
    value = space.score(plan, None).value
    assert space.score(plan, value - 0.01).value == space.score(plan, -math.inf).value == value
    assert space.score(plan, value + 0.01) is None


def test_score_depends_on_neither_order_nor_history():
    instance = random_network(3, 20)
    plans = [random_plan(instance, seed, lines=30) for seed in range(10)]
    used = workspace(LineProblem(instance))
    for plan in plans:
        fresh = workspace(LineProblem(instance)).score(Plan(plan.lines[::-1]), None)
        assert used.score(plan, None)[1:3] == fresh[1:3]


def test_tied_passengers_fill_spare_seats():
    instance = network({"AB": 20, "BC": 20}, {"AC": 600, "AB": 900})
    assignment = balanced(plan_of(instance, "ABC", "AB"), LineProblem(instance))
    assert [line.trains for line in assignment.plan.lines] == [{"double": 1}, {"single": 1}]
    assert [load.max() for load in assignment.loads] == [1000, 500]
