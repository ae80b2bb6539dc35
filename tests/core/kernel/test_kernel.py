from collections import defaultdict
from itertools import permutations, product

import numpy as np
import pytest

from railplan import InputError
from railplan.core.kernel.assignment import assign
from railplan.core.kernel.network import ServiceNetwork
from railplan.core.kernel.routes import Routes
from railplan.core.kernel.ties import Ties
from railplan.core.model.arrays import NO_ROUTE
from railplan.core.model.train_mix import cheapest_mix
from tests.networks import network, plan_of, random_network, random_plan


def drawn(instance, plan, seed=0):
    kernel = ServiceNetwork(instance, plan)
    return assign(kernel, Ties(kernel).draw(np.random.default_rng(seed)))


def test_paper_ideal_income():
    instance = network({"AB": 26, "BC": 58}, {"AC": 100})
    figures = drawn(instance, plan_of(instance, "ABC")).figures
    assert figures.ideal_income == figures.income == pytest.approx(21_750)


def test_paper_transfer_penalty():
    instance = network({"AB": 45, "BC": 61}, {"AC": 100})
    figures = drawn(instance, plan_of(instance, "AB", "BC")).figures
    assert figures.ideal_income - figures.income == pytest.approx(1_485)
    assert figures.transfer_shares == (0, 1, 0)
    assert figures.mean_travel_time == 136


def test_paper_line_cost():
    instance = network({"AB": (281, 56), "BC": (304, 61), "CD": (536, 107)}, {"AD": 1900})
    assignment = drawn(instance, plan_of(instance, "ABCD"))
    assert assignment.plan.lines[0].trains == {"double": 2}
    assert assignment.figures.cost == 366_300
    assert assignment.figures.load_factor == pytest.approx(0.95)


def enumerate_routes(instance, plan, origin):
    """Every route from the origin that boards at no station twice, by destination and time."""
    minutes = {frozenset((link.a, link.b)): link.time_min for link in instance.links}
    rules, found = instance.parameters, defaultdict(lambda: defaultdict(set))

    def extend(here, legs, time):
        for index, line in enumerate(plan.lines):
            for alight in line.stops if here in line.stops else ():
                if alight == here or alight in [board for _, board, _ in legs]:
                    continue
                first, last = sorted((line.stops.index(here), line.stops.index(alight)))
                ride = sum(minutes[frozenset(line.stops[k : k + 2])] + rules.dwell_min for k in range(first, last))
                arrival, route = time + ride - rules.dwell_min, (*legs, (index, here, alight))
                found[alight][arrival].add(route)
                if rules.max_transfers is None or len(legs) < rules.max_transfers:
                    extend(alight, route, arrival + rules.transfer_min)

    extend(origin, (), 0)
    return found


@pytest.mark.parametrize("seed", range(30))
def test_times_and_ties_equal_brute_force(seed):
    instance = random_network(seed, size=6)
    plan = random_plan(instance, seed, lines=4)
    kernel = ServiceNetwork(instance, plan)
    found = [enumerate_routes(instance, plan, origin) for origin in range(instance.size)]
    for origin, destination in permutations(range(instance.size), 2):
        by_time = found[origin][destination]
        assert kernel.times[origin, destination] == (min(by_time) * 1000 if by_time else NO_ROUTE)
        assert set(Ties(kernel).routes(origin, destination)) == (by_time[min(by_time)] if by_time else set())


@pytest.mark.parametrize("seed", range(15))
def test_loads_follow_the_drawn_routes(seed):
    instance = random_network(seed)
    assignment = drawn(instance, random_plan(instance, seed), seed)
    expected = [np.zeros_like(load) for load in assignment.loads]
    for route in assignment.routes:
        for line, board, alight in route.legs:
            a, b = map(assignment.plan.lines[line].stops.index, (board, alight))
            expected[line][int(a > b), min(a, b) : max(a, b)] += route.passengers
    for load, reference in zip(assignment.loads, expected, strict=True):
        assert load == pytest.approx(reference, abs=1e-6)
    assert not assignment.overloads


@pytest.mark.parametrize(
    ("legs", "passengers", "cause"),
    [
        ([(0, 0, 1), (1, 1, 2)], 10, "not a quickest route"),
        ([(1, 0, 2)], 10, "leaves its line"),
        ([(0, 0, 1), (0, 0, 2)], 10, "not continuous"),
        ([(0, 0, 2)], 9, "do not carry"),
    ],
)
def test_wrong_routes_are_refused(legs, passengers, cause):
    instance = network({"AB": 5, "BC": 5}, {"AC": 10})
    routes = Routes.of([(passengers, legs), (10, [(0, 2, 0)])])
    with pytest.raises(InputError, match=cause):
        assign(ServiceNetwork(instance, plan_of(instance, "ABC", "BC")), routes)


@pytest.mark.parametrize("seed", range(40))
def test_cheapest_mix_equals_brute_force(seed):
    rng, types = np.random.default_rng(seed), random_network(seed).parameters.trains
    km, load, least = rng.uniform(1, 900), rng.uniform(0, 2500), int(rng.integers(1, 5))
    most = [99, least + 5][seed % 2]

    def price(mix):
        return sum(count * kind.cost(km) for count, kind in zip(mix, types, strict=True))

    def allowed(mix):
        seats = sum(count * kind.seats for count, kind in zip(mix, types, strict=True))
        return seats >= load and least <= sum(mix) <= most

    mix = cheapest_mix([(kind.seats, kind.cost(km)) for kind in types], load, least, most)
    assert allowed(mix)
    assert price(mix) == pytest.approx(min(map(price, filter(allowed, product(range(16), repeat=len(types))))))
