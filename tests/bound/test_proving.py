import json
import math
from itertools import count

import numpy as np
import pytest
from attrs import evolve

import railplan
from benchmarks.networks import generate
from railplan import InputError
from railplan.bound import quick_bound, upper_bound
from railplan.cli import main
from tests.networks import network

STAR = {"AB": (10, 30), "AC": (10, 30), "AD": (10, 30)}


def test_lines_are_charged_for_the_dead_ends_with_passengers():
    free = network(STAR, {"BC": 100, "AD": 100})
    charged = free.with_parameters({"line_cost": 1000})
    assert upper_bound(free).upper_bound - upper_bound(charged).upper_bound == pytest.approx(2000)


def test_a_single_link_needs_whole_trains_for_its_busier_direction():
    instance = evolve(network({"AB": (100, 40)}, {}), demand=[[0, 1001], [10, 0]])
    income, double_and_single = 1011 / 2 * 40 * 2.5, 30_000 + 21_000
    assert upper_bound(instance).upper_bound == pytest.approx(income - double_and_single, abs=0.1)


def test_without_demand_nothing_is_earned():
    assert upper_bound(network(STAR, {})).upper_bound == 0


def test_free_trains_leave_the_ideal_income():
    instance = network(STAR, {"BC": 100}, trains={"free": {"seats": 10, "fixed_cost": 0, "cost_per_km": 0}})
    assert upper_bound(instance).upper_bound == pytest.approx(instance.ideal_income, rel=1e-5)


def test_no_time_still_gives_a_bound():
    instance = network(STAR, {"BC": 100, "AD": 700})
    assert upper_bound(instance).upper_bound < quick_bound(instance, -1) < instance.ideal_income


def test_an_interruption_at_any_moment_leaves_a_valid_bound():
    instance = network(STAR | {"BC": (25, 40)}, {"BC": 100, "AD": 700, "BD": 430})
    tightest = upper_bound(instance).upper_bound
    for moment in range(0, 100, 17):
        looks = count()
        bound = upper_bound(instance, interrupted=lambda looks=looks, moment=moment: next(looks) >= moment)
        assert tightest - 0.1 <= bound.upper_bound < math.inf


def test_a_large_network_falls_back_on_a_cheaper_relaxation():
    instance, looks = generate(380), count()
    bound = upper_bound(instance, 600, interrupted=lambda: next(looks) > 40)
    assert bound.method == "prices"
    assert bound.upper_bound < quick_bound(instance, 0)


def test_the_gap_of_a_constrained_plan_is_against_the_same_bound():
    instance = network(STAR, {"BC": 400, "AD": 700, "BD": 430})
    result = railplan.solve(instance, overrides={"constraints.max_stations": 2}, iterations=500, workers=1)
    assert result.feasible
    assert result.profit < railplan.solve(instance, iterations=500, workers=1).profit <= result.upper_bound


@pytest.mark.parametrize("seconds", [-1, np.nan, "60"])
def test_a_bad_time_limit_is_refused(seconds):
    with pytest.raises(InputError, match="time_limit"):
        upper_bound(network(STAR, {"BC": 1}), seconds)


def test_the_command_prints_json_and_takes_parameters(capsys):
    def bound(*flags):
        assert main(["bound", "china-26-1", "--time-limit", "0", "--json", *flags]) == 0
        return json.loads(capsys.readouterr().out)

    usual, dearer = bound(), bound("--set", "time_value=5")
    assert dearer["upper_bound"] - usual["upper_bound"] == pytest.approx(usual["ideal_income"], rel=1e-5)
    assert main(["bound", "china-26-1", "--set", "time_valve=5"]) == 2
    assert "time_value" in capsys.readouterr().err
