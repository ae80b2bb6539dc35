"""The bound is the same in any unit, covers the seat tolerance, and repeats in a counted run."""

import time
from itertools import count

import pytest
from attrs import evolve
from scipy.sparse.csgraph import dijkstra

import railplan
from railplan import Line, Plan
from railplan.bound import quick_bound, upper_bound
from tests import exhaustive, exhaustive_service
from tests.bound.methods import relaxations
from tests.networks import network, random_network

TRAIN_COSTS = ("fixed_cost", "cost_per_km", "cost_per_hour", "cost_per_set")
FARES = ("time_value", "penalty_value", "fare_base", "fare_per_km")


def in_other_units(instance, money, passengers):
    """The same railway, with every sum of money and every number of passengers and seats multiplied."""
    old = instance.parameters
    trains = tuple(
        evolve(kind, seats=kind.seats * passengers, **{key: getattr(kind, key) * money for key in TRAIN_COSTS})
        for kind in old.trains
    )
    fares = {key: getattr(old, key) * money / passengers for key in FARES}
    parameters = evolve(old, trains=trains, line_cost=old.line_cost * money, **fares)
    return evolve(instance, demand=instance.given_demand * passengers, parameters=parameters)


@pytest.mark.parametrize("seed", range(1, 4))
@pytest.mark.parametrize("generate", [exhaustive.tiny_network, exhaustive_service.tiny_network])
def test_the_bound_does_not_depend_on_the_units(generate, seed):
    instance = generate(seed)
    usual, methods = upper_bound(instance).upper_bound, relaxations(instance)
    size = instance.ideal_income + abs(usual)
    for money, passengers in ((1e-12, 1), (1e7, 1), (1e-6, 1_000_000)):
        other = in_other_units(instance, money, passengers)
        # The seat tolerance is a smaller share of a larger train.
        assert upper_bound(other).upper_bound / money == pytest.approx(usual, abs=2e-5 * size)
        for method, value in relaxations(other).items():
            within = 5e-3 if method == "prices" else 2e-5  # equally good prices lead to different next trials
            assert value / money == pytest.approx(methods[method], abs=within * size), method


def test_a_real_network_has_the_same_bound_in_billions():
    instance = railplan.load("china-26-1")
    usual = quick_bound(instance, 600, effort=0.5)
    assert quick_bound(in_other_units(instance, 1e-9, 1), 600, effort=0.5) * 1e9 == pytest.approx(usual, rel=1e-6)


def test_a_plan_that_is_overfull_within_the_tolerance_is_covered():
    instance = network({"AB": (100, 20)}, {"AB": 500.004}, trains={"t": {"seats": 500, "cost_per_km": 100}})
    result = railplan.evaluate(instance, Plan([Line((0, 1), {"t": 1})]))
    assert result.feasible
    assert result.profit <= min(upper_bound(instance).upper_bound, *relaxations(instance).values())


def test_trains_without_a_limit_on_seats_are_still_paid_for():
    instance = network({"AB": (100, 20)}, {"AB": 3}, trains={"t": {"seats": 10**12, "fixed_cost": 70}})
    assert upper_bound(instance).upper_bound == pytest.approx(3 * 20 * 2.5 - 70, abs=1e-3)


def test_a_counted_bound_does_not_depend_on_the_clock(monkeypatch):
    instance = random_network(1, size=9)
    usual = quick_bound(instance, 600, effort=0.5)
    assert usual < quick_bound(instance, 600, effort=0.001)
    real, looks = time.monotonic, count()
    monkeypatch.setattr("time.monotonic", lambda: real() + next(looks))  # a very slow machine
    assert quick_bound(instance, 1e9, effort=0.5) == usual < quick_bound(instance, 0.5)


@pytest.mark.parametrize("time_limit", [None, 20])
def test_a_run_with_iterations_counts_the_effort_of_its_bound(monkeypatch, time_limit):
    instance = random_network(1, size=5)
    options = {"overrides": {"polish": False}, "iterations": 50, "workers": 1, "time_limit": time_limit}
    usual = railplan.solve(instance, **options).upper_bound
    monkeypatch.setattr("railplan.bound.deadline.Deadline.spent", 5.0)  # far beyond the bound's share
    assert railplan.solve(instance, **options).upper_bound == usual


def test_a_counted_bound_still_heeds_the_clock_and_an_interruption():
    instance = random_network(1, size=9)
    at_once = quick_bound(instance, 0)
    assert quick_bound(instance, 0, effort=60) == quick_bound(instance, 600, lambda: True, effort=60) == at_once


def test_shortest_paths_get_the_32_bit_indices_that_older_scipy_needs(monkeypatch):
    kinds = set()
    for module in ("seat_km", "routing"):

        def watched(graph, *arguments, module=module, **options):
            kinds.add((module, graph.indices.dtype.name, graph.indptr.dtype.name))
            return dijkstra(graph, *arguments, **options)

        monkeypatch.setattr(f"railplan.bound.{module}.dijkstra", watched)
    railplan.solve("china-26-1", iterations=1, workers=1, overrides={"polish": False})
    assert kinds == {("seat_km", "int32", "int32"), ("routing", "int32", "int32")}
