import tomllib
from itertools import combinations
from random import Random

import pytest

from railplan import Plan, Search, load, load_config, solve
from railplan.core.engine.phase import Budget
from railplan.core.problem import LineProblem
from railplan.plugins.presets import railplan_presets
from railplan.strategies.disturbance.remove_or_insert import RemoveOrInsert
from railplan.strategies.start.greedy_cover import GreedyCover
from tests.networks import network, plan_of


@pytest.mark.parametrize("name", ["china-26-1", "china-35-2"])
def test_algorithm_1_equals_a_plain_rendering_of_it(name):
    instance = load(name, parameters={"max_transfers": "unlimited"})
    pool = [instance.shortest.path(a, b) for a, b in combinations(range(instance.size), 2)]
    chosen, direct = [], set()

    def new_passengers(path):
        return sum(instance.demand[pair] for pair in combinations(sorted(path), 2) if pair not in direct)

    while len({stop for path in chosen for stop in path}) < instance.size:
        chosen.append(max(pool, key=new_passengers))
        direct |= set(combinations(sorted(chosen[-1]), 2))
    assert GreedyCover().build(LineProblem(instance), Random(0)) == Plan.of(chosen)


def test_algorithm_1_adds_lines_for_the_transfer_limit():
    instance = network({"AB": 9, "BC": 9, "BD": 9}, {"AC": 50, "BD": 20, "AD": 1, "CD": 2}, max_transfers=0)
    plan = GreedyCover().build(LineProblem(instance), Random(0))
    assert plan == plan_of(instance, "ABC", "CBD", "ABD")


def test_the_presets_differ_only_in_their_evaluators():
    dedicated, random = (tomllib.loads(railplan_presets()[f"paper-{n}"].read_text()) for n in ("dedicated", "random"))
    assert dedicated != random
    for table in (dedicated, random):
        for move in table["moves"].values():
            del move["evaluator"]
    assert dedicated == random


def disturbed(instance, plan, seed):
    search = Search(LineProblem(instance), Random(seed))
    search.begin(load_config("paper-random").phases[0], plan, Budget())
    solution = RemoveOrInsert().disturb(search)
    return solution and frozenset(solution.state.lines)


def test_the_disturbance_removes_only_what_can_go_and_inserts_for_transfers():
    instance = network({"AB": 9, "BC": 9, "CD": 9}, {"AD": 5, "AB": 5})
    outcomes = {disturbed(instance, plan_of(instance, "ABC", "AB", "CD"), seed) for seed in range(20)}
    expected = ("ABC", "CD"), ("ABC", "AB", "CD", "ABCD")
    assert outcomes == {frozenset(plan_of(instance, *lines).lines) for lines in expected}


def test_the_disturbance_ends_when_neither_is_possible():
    instance = network({"AB": 9, "BC": 9}, {"AC": 5})
    assert disturbed(instance, plan_of(instance, "ABC"), 0) is None


@pytest.mark.parametrize("preset", ["paper-dedicated", "paper-random"])
def test_the_best_plan_seen_is_returned(preset):
    result = solve("china-26-1", preset, iterations=80, overrides={"bound": False})
    assert 1.69e7 < result.run.start_value < result.profit < 2.4e7
    assert result.profit == pytest.approx(max(point.best for point in result.run.trace))
