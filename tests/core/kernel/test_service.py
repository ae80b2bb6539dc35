"""The kernel under the service model, against brute force, a worked example and real operators' lines."""

from itertools import pairwise
from math import inf

import numpy as np
import pytest
from attrs import evolve

import railplan
from railplan import Line, Plan
from railplan.core.kernel.assignment import assign
from railplan.core.kernel.network import ServiceNetwork
from railplan.core.kernel.ties import Ties
from railplan.core.model.arrays import NO_ROUTE
from tests import exhaustive_service as brute
from tests.networks import network, shared


def assigned(instance, plan):
    served = ServiceNetwork(instance, plan)
    return assign(served, Ties(served).draw(np.random.default_rng(0)))


def assert_agrees_with_brute_force(instance, plan):
    instance.check_plan(plan)
    found, true = assigned(instance, plan), brute.judge(instance, plan)
    assert {pair: inf if found.times[pair] == NO_ROUTE else found.times[pair] for pair in true.times} == true.times
    for key in ("ideal_income", "income", "cost", "fleet", "profit"):
        assert getattr(found.figures, key) == pytest.approx(getattr(true, key), rel=1e-12), key
    ties = Ties(ServiceNetwork(instance, plan))
    for pair, routes in true.routes.items():
        assert {(pair[0], *(leg.alight for leg in legs)) for legs in ties.routes(*pair)} == set(routes)
    fewest, most = brute.load_range(instance, true)
    for index, line in enumerate(plan.lines):
        for place, (a, b) in enumerate(pairwise(line.stops)):
            for direction, hop in enumerate([(index, a, b), (index, b, a)]):
                assert fewest[hop] - 1e-9 <= found.loads[index][direction, place] <= most[hop] + 1e-9
    return found


@pytest.mark.parametrize("seed", range(60))
def test_times_routes_loads_and_money_are_those_of_brute_force(seed):
    instance = brute.tiny_network(seed)
    for lines in (2, 3, 4, 6):
        assert_agrees_with_brute_force(instance, brute.random_plan(instance, seed + lines, lines))


@pytest.mark.parametrize("seed", range(30))
def test_evaluate_seats_everyone_exactly_when_some_split_of_ties_does(seed):
    instance = brute.tiny_network(seed).with_parameters({"demand_scale": 2.5})
    plan = brute.random_plan(instance, seed, 6)
    assert railplan.evaluate(instance, plan).feasible == brute.is_feasible(instance, plan, brute.judge(instance, plan))


@pytest.mark.parametrize("wait_share", [0, 0.1])
def test_a_quickest_route_passes_its_destination_and_comes_back(wait_share):
    services = {"local": {"speed_kmh": 60}, "express": {"must_call": [], "pass_saves_min": 2}}
    parameters = {"services": services, "transfer_min": 5, "period_min": 60, "wait_share": wait_share}
    instance = network({"AB": (100, 30), "BC": (3, 3)}, {"AB": 100}, **parameters)
    plan = Plan([Line((0, 1, 2), {"single": 1}), Line((0, 1, 2), {"single": 2}, service="express", passes=[1])])
    found = assert_agrees_with_brute_force(instance, plan)
    assert found.times[0, 1] == 1000 * (30 - 1.5 + 3 + 5 + 3 + wait_share * (30 + 60))
    assert [leg.alight for leg in found.routes.between(0, 1)[0].legs] == [2, 1]


def test_the_worked_example_of_common_lines():
    speeds = {"quick": {}, "middling": {"speed_kmh": 120}, "slow": {"speed_kmh": 78}}  # 20, 26 and 40 minutes
    instance = network({"AB": (52, 20)}, {}, services=speeds, period_min=60, wait_share=0.5)
    instance = evolve(instance, demand=[[0, 300], [30, 0]])
    lines = [Line((0, 1), {"single": trains}, service=name) for name, trains in zip(speeds, (2, 1, 1), strict=True)]
    assert assigned(instance, Plan(lines[:1])).times[0, 1] == 35_000
    found = assert_agrees_with_brute_force(instance, Plan(lines))
    assert found.times[0, 1] == 32_000
    assert np.ravel(found.loads) == pytest.approx([200, 20, 100, 10, 0, 0])
    assert (found.figures.mean_waiting_time, found.figures.mean_riding_time) == pytest.approx((10, 22))


@pytest.mark.parametrize(
    ("name", "cost", "fleet", "minutes"),
    [
        ("taiwan", 48_732_573.33, 30, 68.4945),
        ("bart", 1_263_264.64, 56, 32.6771),
        ("swiss", 4_226_955.33, 172, 62.6646),
    ],
)
def test_the_figures_of_the_lines_that_operators_run(name, cost, fleet, minutes):
    folder = shared(f"data/{name}")
    result = railplan.evaluate(folder, folder / "today.json")
    assert result.feasible
    assert result.figures.cost == pytest.approx(cost, abs=0.005)
    assert result.figures.fleet == fleet
    assert result.figures.mean_travel_time == pytest.approx(minutes, abs=5e-5)
