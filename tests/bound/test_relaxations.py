"""Each relaxation on its own, against true optima and against plans that exist."""

from functools import cache
from itertools import product
from random import Random

import numpy as np
import pytest

import railplan
from railplan.bound import upper_bound
from railplan.bound.cuts import narrow_cuts, rounded
from tests import exhaustive
from tests.bound.methods import AMPLE, relaxations
from tests.networks import network, random_network

# Most seeds of the shape with eleven possible lines take too long to enumerate.
SEEDS = [seed for seed in range(25) if seed % 5 != 3] + [3, 66]


@cache
def optimum(seed):
    return exhaustive.best_profit(exhaustive.tiny_network(seed))


def test_enumeration_gives_an_optimum_worked_by_hand():
    # One single train over A-B-C seats everyone without a change: 100 × (26 + 3 + 58) × 2.5 − (10,500 + 105 × 20).
    instance = network({"AB": (10, 26), "BC": (10, 58)}, {"AC": 100})
    assert exhaustive.best_profit(instance) == pytest.approx(21_750 - 12_600)
    assert upper_bound(instance, AMPLE).upper_bound == pytest.approx(21_750 - 12_600, rel=1e-5)


def test_the_tiny_networks_cover_the_hard_cases():
    instances = [exhaustive.tiny_network(seed) for seed in SEEDS]
    assert {instance.symmetric for instance in instances} == {True, False}
    assert {len(instance.parameters.trains) for instance in instances} == {1, 2, 3}
    assert {instance.parameters.max_transfers for instance in instances} == {0, 1, 2, None}
    assert {instance.parameters.line_cost for instance in instances} == {0, 4000}


@pytest.mark.parametrize("seed", SEEDS)
def test_no_relaxation_is_below_the_optimum(seed):
    instance = exhaustive.tiny_network(seed)
    bounds = relaxations(instance)
    best = upper_bound(instance, AMPLE).upper_bound
    assert optimum(seed) <= best <= min(bounds.values()) + 0.1
    assert bounds["flows"] <= bounds["pooled flows"] + 1e-3
    assert bounds["prices"] <= bounds["seat-km"] + 1e-3 <= bounds["seat-km without time"] + 2e-3


@pytest.mark.parametrize("seed", SEEDS)
def test_the_default_search_finds_the_optimum(seed):
    result = railplan.solve(exhaustive.tiny_network(seed), overrides={"bound": False}, iterations=30_000, workers=1)
    assert result.feasible
    assert result.profit == pytest.approx(optimum(seed), abs=0.01)


@pytest.mark.parametrize("seed", range(8))
def test_no_relaxation_is_below_a_good_plan_of_a_larger_network(seed):
    instance = random_network(seed, size=8)
    result = railplan.solve(instance, overrides={"bound": False, "polish": False}, iterations=3000, workers=1)
    assert result.feasible
    assert result.profit <= min(relaxations(instance).values())


@pytest.mark.parametrize("seed", range(6))
def test_cuts_are_those_of_a_set_of_stations(seed):
    instance, true_cuts = random_network(seed), {}
    for side in map(np.array, product([False, True], repeat=instance.size)):
        links = tuple(side[link.a] != side[link.b] for link in instance.links)
        true_cuts[links] = max(instance.demand[side][:, ~side].sum(), instance.demand[~side][:, side].sum())
    crossing, passengers = narrow_cuts(instance, instance.demand)
    assert passengers == pytest.approx([true_cuts[tuple(links)] for links in crossing])
    cuts = {frozenset(np.flatnonzero(links)) for links in true_cuts if any(links)}
    narrow = {cut for cut in cuts if len(cut) <= 4 and not any(other < cut for other in cuts)}
    assert narrow <= {frozenset(np.flatnonzero(links)) for links in crossing}


def test_rounding_cuts_off_no_mix_that_seats_everyone():
    rng, mixes = Random(1), np.array(list(product(range(8), repeat=3)))
    for _ in range(200):
        seats = np.array([rng.choice([100, 170, 420, 500, 730, 1000]) for _ in range(3)], float)
        passengers = rng.choice([0, 500, 1000, rng.uniform(0, 2500)])
        weights, least = rounded(seats, np.array([passengers], float), rng.choice(seats))
        assert (mixes[mixes @ seats >= passengers] @ weights[0] >= least[0] - 1e-9).all()


def test_the_linear_relaxation_is_as_tight_as_promised_on_the_example():
    bounds = relaxations(railplan.load("china-35-1"))
    assert 73.3e6 < bounds["flows"] < 75.5e6
    assert bounds["prices"] < 76.0e6
