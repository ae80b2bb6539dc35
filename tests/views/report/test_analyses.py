import math
from collections import Counter
from itertools import pairwise, permutations

import pytest

from railplan.views.analyses.convergence import chart
from railplan.views.analyses.journeys import busiest_transfer_stations, journey_between, leg_stops, worst_pairs
from railplan.views.analyses.names import station_index, station_names
from railplan.views.analyses.usage import track_use
from railplan.views.wording import amount
from tests.networks import random_network, random_plan
from tests.results import fork, fork_result, result_for, run_record


def test_the_worst_pairs_of_the_worked_example():
    assignment = fork_result().assignment
    a_d, c_d, d_e = (0, 3, 200, 80, 53), (2, 3, 40, 90, 63), (3, 4, 100, 150, 96)
    assert worst_pairs(assignment) == [a_d, d_e, c_d]  # 5,400, 5,400 and 1,080 passenger-minutes
    assert worst_pairs(assignment, relative=True) == [d_e, a_d, c_d]
    assert worst_pairs(assignment)[0].hours_lost == 90


def test_a_pair_without_a_route_is_the_worst():
    assert worst_pairs(fork_result("ABC", "BD").assignment)[0] == (3, 4, 100, math.inf, 96)


def test_the_transfer_stations_of_the_worked_example():
    assert busiest_transfer_stations(fork_result().assignment) == [(1, 340, 340 / 440, 2), (2, 100, 100 / 440, 2)]


@pytest.mark.parametrize("seed", range(8))
def test_track_use_equals_walking_every_route(seed):
    instance = random_network(seed)
    assignment = result_for(instance, random_plan(instance, seed)).assignment
    walked = Counter()
    for route in assignment.routes:
        for leg in route.legs:
            walked.update(dict.fromkeys(pairwise(leg_stops(assignment, leg)), route.passengers))
    expected = [
        passengers for link in instance.links for passengers in (walked[link.a, link.b], walked[link.b, link.a])
    ]
    assert track_use(assignment).passengers.T.ravel().tolist() == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(4))
def test_every_pair_has_routes_that_add_up_to_its_time_even_without_demand(seed):
    instance = random_network(seed)
    assignment = result_for(instance, random_plan(instance, seed)).assignment
    for origin, destination in permutations(range(instance.size), 2):
        journey = journey_between(assignment, f"S{origin}", f"S{destination}").summary()
        assert bool(journey["routes"]) == (journey["minutes"] is not None)
        for route in journey["routes"]:
            changing = route["transfers"] * instance.parameters.transfer_min
            assert sum(leg["minutes"] for leg in route["legs"]) + changing == pytest.approx(journey["minutes"])
            assert route["legs"][0]["stations"][0] == f"S{origin}"


def test_names_are_short_and_distinct_and_can_be_typed():
    instance = fork(["Port, beside the ferry terminal", "Mill", "Mill", "Park, at the northern gates", "Park"])
    assert station_names(instance) == ["Port", "Mill (B)", "Mill (C)", "Park, at the northern gates", "Park"]
    assert [station_index(name, instance) for name in station_names(instance)] == [0, 1, 2, 3, 4]


def test_the_chart_leaves_out_the_infeasible_start():
    drawn = chart(run_record(), -40_000)
    assert [value for _, value in drawn.y_ticks] == [-90_000, -80_000, -70_000, -60_000, -50_000, -40_000]
    assert (drawn.best, drawn.final) == ("M50.00 100.0L100.00 20.0", 0)
    assert chart(run_record(trace=()), 0) is None


def test_amounts():
    values = (1234567.8, 100, 12.345678, 0.012345, -1e-11, None, math.nan)
    assert [amount(value) for value in values] == ["1,234,568", "100", "12.35", "0.0123", "0", "–", "–"]
