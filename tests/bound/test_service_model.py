"""The bound under passes, speeds, waiting and a fleet, and under the rules that it sees."""

import json
from collections import Counter
from itertools import pairwise, permutations
from random import Random

import numpy as np
import pytest
from attrs import evolve

import railplan
from railplan import InputError, Line, Plan
from railplan.bound import upper_bound
from railplan.cli import main
from railplan.core.rules import Limits
from tests import exhaustive_service as brute
from tests.bound.methods import AMPLE, relaxations
from tests.networks import network, shared

pytestmark = pytest.mark.filterwarnings("error")  # scipy only warns of the negative weights that void its paths


def assert_no_bound_is_below(profit, instance, limits=None):
    assert profit <= upper_bound(instance, AMPLE, limits=limits).upper_bound
    for method, value in relaxations(instance, limits).items():
        assert profit <= value - instance.parameters.line_cost + 1e-6, method


def trains_on_links(instance, plan):
    trains = Counter()
    for line in plan.lines:
        trains.update(dict.fromkeys(map(frozenset, pairwise(line.stops)), line.frequency))
    return np.array([trains[frozenset((link.a, link.b))] for link in instance.links])


def turns_of(plan):
    ways = [way for line in plan.lines for way in (line.stops, line.stops[::-1])]
    return {way[place : place + 3] for way in ways for place in range(len(way) - 2)}


def narrowest_limits(instance, plan):
    """The rules that this plan only just meets, which leave the bound little room for an error."""
    trains = trains_on_links(instance, plan)
    return Limits(
        link_min=trains,
        link_max=trains,
        terminals=frozenset(end for line in plan.lines for end in (line.stops[0], line.stops[-1])),
        forbidden_turns=frozenset(permutations(range(instance.size), 3)) - turns_of(plan),
    )


@pytest.mark.parametrize("seed", [seed for seed in range(24) if seed != 6])  # that one needs three lines
def test_no_relaxation_is_below_the_best_plan_of_two_lines(seed):
    instance = brute.tiny_network(seed)
    profit, plan = brute.best_plan(instance)
    assert_no_bound_is_below(profit, instance)
    assert_no_bound_is_below(profit, instance, narrowest_limits(instance, plan))


@pytest.mark.parametrize("seed", range(20))
def test_no_relaxation_is_below_a_plan_of_more_lines_under_the_rules_that_it_meets(seed):
    instance = brute.tiny_network(seed)
    plans = (brute.random_plan(instance, number, Random(number).randint(3, 5)) for number in range(60))
    verdicts = sorted(((plan, brute.judge(instance, plan)) for plan in plans), key=lambda pair: -pair[1].profit)
    plan, verdict = next(pair for pair in verdicts if brute.is_feasible(instance, *pair))
    assert_no_bound_is_below(verdict.profit, instance, narrowest_limits(instance, plan))


@pytest.mark.parametrize("wait_share", [0, 0.1])
def test_a_plan_whose_passengers_double_back_is_covered(wait_share):
    services = {"local": {"speed_kmh": 60}, "express": {"may_call": ["A", "C"], "pass_saves_min": 2}}
    parameters = {"services": services, "transfer_min": 5, "period_min": 60, "wait_share": wait_share}
    instance = network({"AB": (100, 30), "BC": (3, 3)}, {"AB": 400, "AC": 100}, **parameters)
    plan = Plan([Line((1, 2), {"single": 1}), Line((0, 1, 2), {"single": 1}, service="express", passes=[1])])
    verdict = brute.judge(instance, plan)
    assert verdict.routes[0, 1] == [(0, 2, 1)] and brute.is_feasible(instance, plan, verdict)
    assert_no_bound_is_below(verdict.profit, instance, narrowest_limits(instance, plan))


def test_an_express_with_waiting_and_a_fleet_is_bounded_by_its_own_profit():
    # Without a stop, it takes 20 + 20 - 5 minutes against an ideal of 43, and each train needs one set.
    parameters = {
        "services": {"express": {"must_call": [], "pass_saves_min": 5}},
        "trains": {"unit": {"seats": 500, "fixed_cost": 10, "cost_per_km": 1, "cost_per_hour": 60, "cost_per_set": 50}},
        "period_min": 80,
        "turnaround_min": 5,
        "wait_share": 0.5,
        "both_ways": True,
        "penalty_value": 1,
        "fare_base": 2,
        "fare_per_km": 0.1,
        "line_cost": 30,
    }
    instance = network({"AB": (25, 20), "BC": (25, 20)}, {"AC": 75}, **parameters)
    train = 2 * (10 + 50 + 35) + 50
    best = max(150 * (43 * 2.5 + 2 + 5 - (35 + 40 / trains - 43)) - trains * train - 30 for trains in range(1, 20))
    assert brute.best_plan(instance, 1, 6)[0] == pytest.approx(best)
    assert best <= upper_bound(instance).upper_bound <= best + 0.2  # a tick of rounding for each passenger
    assert relaxations(instance)["prices"] - 30 == pytest.approx(best, rel=1e-3)


TRIANGLE = network({"AB": (50, 20), "BC": (50, 20), "AC": (150, 60)}, {"AC": 900, "AB": 90})
STRAIGHT = network({"AB": (50, 20), "BC": (50, 20)}, {"AC": 400, "AB": 1500})


@pytest.mark.parametrize(
    ("instance", "rules", "allowed"),
    [
        (STRAIGHT, {"min_link_trains": 3}, lambda plan: trains_on_links(STRAIGHT, plan).min() >= 3),
        (STRAIGHT, {"terminals": ["A", "C"]}, lambda plan: all(len(line.stops) == 3 for line in plan.lines)),
        (STRAIGHT, {"forbidden_turns": [["A", "B", "C"]]}, lambda plan: not turns_of(plan)),
        (
            TRIANGLE,
            {"max_link_trains": {"links": [["B", "C", 0]]}},
            lambda plan: not trains_on_links(TRIANGLE, plan)[1],
        ),
    ],
)
def test_each_rule_lowers_the_bound_to_the_best_plan_that_meets_it(instance, rules, allowed):
    bound = railplan.upper_bound(instance, config={"constraints": rules}).upper_bound
    best, _ = brute.best_plan(instance, 2, 3, allowed)
    assert best <= bound <= best + 1 < railplan.upper_bound(instance).upper_bound


def test_the_prices_see_the_rules_too():
    instance, links = network({"AB": (50, 20), "BC": (50, 20)}, {"AB": 1000}), np.ones(2, np.int64)
    through, short = 15_000 + 150 * 100, 15_000 + 150 * 50
    cases = [
        (Limits.none(instance), short),
        (evolve(Limits.none(instance), terminals=frozenset({0, 2})), through),
        (evolve(Limits.none(instance), link_min=5 * links), 5 * (10_500 + 105 * 100)),
        (Limits(5 * links, 9 * links, forbidden_turns=frozenset({(0, 1, 2), (2, 1, 0)})), 10 * (10_500 + 105 * 50)),
    ]
    for limits, cost in cases:
        assert instance.ideal_income - relaxations(instance, limits)["prices"] == pytest.approx(cost, rel=0.02)


def test_the_terminal_column_counts_without_a_config():
    marked = evolve(STRAIGHT, stations=[evolve(station, terminal=station.id != "B") for station in STRAIGHT.stations])
    listed = railplan.upper_bound(STRAIGHT, overrides={"constraints.terminals": ["A", "C"]})
    assert railplan.upper_bound(marked).upper_bound == listed.upper_bound


def test_solve_states_its_gap_against_the_rules():
    rules = {"constraints.min_link_trains": 3}
    result = railplan.solve(STRAIGHT, overrides=rules, iterations=300, workers=1)
    assert result.upper_bound == pytest.approx(railplan.upper_bound(STRAIGHT, overrides=rules).upper_bound)


def test_rules_that_contradict_each_other_are_refused():
    with pytest.raises(InputError, match="No plan can meet"):
        railplan.upper_bound(STRAIGHT, overrides={"constraints.terminals": ["A"]})


def test_the_command_takes_a_config(tmp_path, capsys):
    def bound(*flags):
        assert main(["bound", "regional", "--json", *flags]) == 0
        return json.loads(capsys.readouterr().out)["upper_bound"]

    (tmp_path / "rules.toml").write_text("[constraints]\nmin_link_trains = 200\n")
    from_file = bound("--config", str(tmp_path / "rules.toml"))
    assert from_file == bound("--preset", "anneal", "--set", "constraints.min_link_trains=200") < bound()


@pytest.mark.parametrize("name", ["taiwan", "bart"])
def test_no_relaxation_is_below_the_lines_that_an_operator_runs(name):
    folder = shared(f"data/{name}")
    today = railplan.evaluate(folder, folder / "today.json")
    limits = narrowest_limits(today.instance, today.plan)
    assert today.profit <= min(relaxations(today.instance, limits).values())


@pytest.mark.parametrize("seed", range(6))
def test_the_default_search_finds_the_best_plan_of_two_lines(seed):
    instance, rules = brute.tiny_network(seed), {"max_lines": 2, "max_line_trains": 3}
    result = railplan.solve(instance, {"constraints": rules, "bound": False}, iterations=15_000, workers=1)
    assert result.feasible
    assert result.profit == pytest.approx(brute.best_plan(instance)[0])
