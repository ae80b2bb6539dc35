from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

from railplan import Plan, evaluate
from railplan.core.kernel.assignment import assign
from railplan.core.kernel.network import ServiceNetwork
from railplan.core.kernel.ties import Ties
from railplan.core.problem import LineProblem
from railplan.running.given_lines import balanced
from railplan.strategies.polish.exact import ExactPolish
from tests.networks import network, plan_of, random_network, random_plan


def polish(assignment):
    return ExactPolish(nodes=10_000).polish(assignment, LineProblem(assignment.instance), None, lambda: False)


def drawn(instance, plan):
    kernel = ServiceNetwork(instance, plan)
    return assign(kernel, Ties(kernel).draw(np.random.default_rng(0)))


def fits(instance, plan):
    """Whether given seats on each line suffice, by a linear programme over every listed route."""
    ties = Ties(ServiceNetwork(instance, plan))
    routes = [(pair, legs) for pair in map(tuple, np.argwhere(instance.demand > 0)) for legs in ties.routes(*pair)]
    pairs = sorted({pair for pair, _ in routes})
    cells = [(n, way, k) for n, line in enumerate(plan.lines) for way in (0, 1) for k in range(len(line.stops) - 1)]
    uses = np.zeros((len(cells), len(routes)))
    for column, (_, legs) in enumerate(routes):
        for line, board, alight in legs:
            on, off = (plan.lines[line].stops.index(station) for station in (board, alight))
            for k in range(min(on, off), max(on, off)):
                uses[cells.index((line, int(on > off), k)), column] += 1
    serves, demand = [[pair == own for own, _ in routes] for pair in pairs], [instance.demand[pair] for pair in pairs]
    return lambda seats: linprog(np.zeros(len(routes)), uses, [seats[n] for n, _, _ in cells], serves, demand).success


@pytest.mark.parametrize("seed", range(12))
def test_polish_finds_the_cheapest_trains_of_all(seed):
    one_type = {"trains": {"t": {"seats": 600, "fixed_cost": 1000, "cost_per_km": 10}}}
    instance = random_network(seed, size=5, **one_type)
    plan = random_plan(instance, seed, lines=4)
    start = drawn(instance, plan)
    prices, suffice = [1000 + 10 * instance.km(line.stops) for line in plan.lines], fits(instance, plan)
    polished = polish(start)
    assert not polished.overloads
    cost = np.dot(prices, polished.train_counts[:, 0])
    cheaper = [
        mix
        for mix in product(range(1, 9), repeat=len(prices))
        if cost - max(prices) <= np.dot(prices, mix) < cost - 1e-6
    ]
    assert not any(suffice(600 * np.array(mix)) for mix in cheaper)


@pytest.mark.parametrize("seed", range(12))
def test_polish_never_makes_a_plan_worse(seed):
    instance = random_network(seed, size=7)
    start = balanced(random_plan(instance, seed, lines=7), LineProblem(instance))
    for seconds in (0.0, None):
        polished = ExactPolish().polish(start, LineProblem(instance), seconds, lambda: False)
        assert polished.figures.profit >= start.figures.profit
        assert not polished.overloads


def test_given_trains_are_kept_and_ties_split_to_fit():
    # Changing at B or at C ties, and only an even split fits beside the local passengers.
    instance = network({"AB": 20, "BC": 20, "CD": 20}, {"AD": 400, "AC": 100, "BD": 100, "BC": 400})
    plan = plan_of(instance, ("ABC", {"single": 1}), ("BCD", {"single": 1}))
    result = evaluate(instance, plan)
    assert result.feasible
    assert [line.trains for line in result.plan.lines] == [{"single": 1}] * 2
    assert [load[0].tolist() for load in result.assignment.loads] == [pytest.approx([500, 500])] * 2


def test_overloaded_links_are_named():
    instance = network({"AB": 20, "BC": 20}, {"AC": 400, "BC": 230})
    result = evaluate(instance, plan_of(instance, ("ABC", {"single": 1})))
    assert [(breach.rule, breach.amount) for breach in result.breaches] == [("seats", pytest.approx(2 * 130))]
    assert "L1 from B to C carries 630 passengers on 500 seats" in result.breaches[0].message


def test_only_lines_without_trains_get_them():
    instance = network({"AB": 20, "BC": 20}, {"AC": 400, "AB": 2000})
    result = evaluate(instance, plan_of(instance, ("CBA", {"single": 3}), "AB"))
    assert [line.trains for line in result.plan.lines] == [{"single": 3}, {"double": 1}]
    assert result.feasible


@pytest.mark.parametrize("most_flows", [0, 10**6])
@pytest.mark.parametrize("seed", range(8))
def test_trains_that_fit_some_split_are_accepted(seed, most_flows, monkeypatch):
    monkeypatch.setattr("railplan.running.given_lines.MOST_FLOWS_BEFORE_BALANCING", most_flows)
    instance = random_network(seed, size=7)
    tight = polish(drawn(instance, random_plan(instance, seed, lines=7)))
    result = evaluate(instance, Plan(tight.plan.lines[::-1]))
    assert not result.assignment.overloads
    assert result.profit == pytest.approx(tight.figures.profit)
