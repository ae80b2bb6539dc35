import os

import pytest
from attrs import frozen

import railplan
from railplan import InputError, RailplanError, evaluate, solve
from tests.networks import network, plan_of

QUICK = {"polish": False, "bound": False}


@pytest.mark.parametrize("workers", [1, 3])
def test_seed_iterations_and_workers_fix_the_plan(workers):
    first, again, other = (
        solve("china-26-1", overrides=QUICK, seed=seed, iterations=1500, workers=workers) for seed in (1, 1, 2)
    )
    assert first.plan == again.plan != other.plan
    assert first.routes.passengers.tolist() == again.routes.passengers.tolist()
    assert first.run.candidates == again.run.candidates > 1000 * workers


def test_workers_that_stop_at_different_times_still_repeat():
    config = QUICK | {
        "phases": [
            {"stop": {"no-improvement": 40}},
            {"scorer": "kernel", "stop": {"iterations": 5}, "sharing": {"rounds": 2}},
        ]
    }
    first, again = (solve("china-26-1", config, iterations=1500, workers=3) for _ in range(2))
    assert first.plan == again.plan


def test_the_result_is_no_worse_than_a_start_with_trains():
    good = solve("china-26-1", iterations=300, workers=1, overrides={"bound": False, "polish.nodes": 1})
    assert good.profit > good.run.search_value  # so short a search leaves the polish something to find
    again = solve("china-26-1", start=good, iterations=0, workers=1, overrides=QUICK)
    assert again.profit == again.run.start_value == pytest.approx(good.profit)
    assert again.plan == good.plan


def test_a_result_evaluates_to_itself_and_lies_under_its_bound():
    result = solve("china-26-2", iterations=1000, workers=1, overrides={"polish": False})
    assert evaluate("china-26-2", result).figures == result.figures
    assert result.run.start_value < result.profit < result.upper_bound < result.figures.ideal_income


def test_no_time_at_all_still_gives_a_checked_plan():
    assert solve("china-26-1", time_limit=0, workers=2).feasible


def test_an_infeasible_start_is_mended():
    instance = network({"AB": 20, "BC": 20, "CD": 20}, {"AD": 400})
    result = solve(instance, start=plan_of(instance, "AB"), iterations=2000, workers=1, overrides=QUICK)
    assert result.run.start_value is None
    assert [line.stops for line in result.plan.lines] == [(0, 1, 2, 3)]


def test_no_demand_is_refused():
    with pytest.raises(InputError, match="no demand"):
        solve(network({"AB": 20}, {}))


def test_a_worker_that_dies_is_reported_with_the_best_plan():
    @frozen
    class Dies:
        main: int = os.getpid()

        def propose(self, plan, instance, rng):
            if os.getpid() != self.main:
                os._exit(9)

    with pytest.raises(RailplanError, match="Worker 1 ended early with status 9") as caught:
        solve("china-26-1", {"moves": {"dies": Dies, "extend": 1}, **QUICK}, iterations=10**6, workers=2)
    assert caught.value.result.feasible


def test_every_public_name_exists():
    assert all(getattr(railplan, name) is not None for name in railplan.__all__)
