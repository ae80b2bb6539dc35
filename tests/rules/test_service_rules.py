"""The rules on fleets, calls and changes, and what must not depend on units."""

from random import Random

import pytest
from attrs import evolve

from railplan import InputError, Line, Plan, Search, evaluate, load, load_config, solve
from railplan.core.engine.phase import Budget
from railplan.core.problem import LineProblem
from tests.networks import network, plan_of, random_network

QUICK = {"bound": False, "polish": False}


def solved(instance, iterations=1500, preset=None, **constraints):
    return solve(instance, preset, overrides=QUICK | {"constraints": constraints}, iterations=iterations, workers=1)


def identities(plan, instance):
    return {line.id: (instance.pattern_of(line), line.trains) for line in plan.lines}


@pytest.mark.parametrize("count", [0, 2])
def test_few_of_todays_lines_change_and_the_others_keep_their_ids(count):
    result = solved("regional", max_changed_lines=count)
    today, now = (identities(plan, result.instance) for plan in (result.instance.baseline, result.plan))
    assert result.feasible
    assert sum(now.get(name) != line for name, line in today.items()) <= count
    assert sum(today.get(name) != line for name, line in now.items()) <= count
    assert (result.profit > evaluate("regional", "baseline").profit + 1) == (count > 0)


def test_a_limit_on_changes_needs_lines_of_today():
    with pytest.raises(InputError, match="--start"):
        solved(network({"AB": 9}, {"AB": 5}), max_changed_lines=1)


def test_the_fleet_is_limited_in_all_and_by_type():
    instance = network({"AB": 200}, {"AB": 2000}, period_min=400)  # each train needs a trainset of its own
    assert solved(instance, 300).plan.lines[0].trains == {"double": 2}
    assert solved(instance, max_fleet={"types": {"double": 1}}).plan.lines[0].trains == {"double": 1, "single": 2}
    assert [(breach.rule, breach.amount) for breach in solved(instance, max_fleet=1).breaches] != []
    over = evaluate(instance, plan_of(instance, ("AB", {"single": 4})), {"constraints": {"max_fleet": 3}})
    assert [(breach.rule, breach.amount) for breach in over.breaches] == [("max_fleet", 1)]


def test_a_pass_is_no_call():
    instance = network({"AB": 30, "BC": 30}, {"AC": 900}, services={"express": {"must_call": []}})
    passing = Plan([Line((0, 1, 2), {"double": 1}, passes=[1])])
    assert evaluate(instance, passing, {"constraints": {"min_calls": {"count": 1, "stations": ["A"]}}}).feasible
    assert evaluate(instance, passing, {"constraints": {"min_calls": 1}}).breaches[0].amount == 1
    assert [line.passes for line in solved(instance).plan.lines] == [{1}]
    assert [line.passes for line in solved(instance, min_calls=1).plan.lines] == [set()]


def test_a_fixed_line_keeps_its_calls(tmp_path):
    instance = load("regional")
    express = next(line for line in instance.baseline.lines if line.passes)
    today = evaluate(instance, "baseline").save(tmp_path, report=False)
    kept = identities(solved(instance, 300, fixed_lines=today / "plan.json").plan, instance)
    assert kept[express.id] == (instance.pattern_of(express), express.trains)


def test_a_small_budget_is_no_rounding_error():
    instance = network({"AB": 9}, {"AB": 5}, trains={"unit": {"seats": 10, "fixed_cost": 0.004}})
    assert not evaluate(instance, plan_of(instance, "AB"), {"constraints": {"budget": 0.002}}).feasible


def test_a_direct_pair_is_checked_on_the_routes():
    instance = network({"AB": 9, "BC": 9}, {"AC": 900}, transfer_min=3)
    plan = plan_of(instance, ("ABC", {"single": 1}), ("AB", {"single": 1}), ("BC", {"single": 1}))
    assert evaluate(instance, plan).figures.direct_share == pytest.approx(5 / 9)
    assert not evaluate(instance, plan, {"constraints": {"direct_pairs": [["A", "C"]]}}).feasible


def test_no_line_is_empty_beside_a_full_one():
    instance = network({"AB": 9, "BC": 9, "BD": 9}, {"AB": 400})
    result = evaluate(instance, plan_of(instance, ("ABC", {"single": 1}), ("ABD", {"single": 1})))
    assert [load.max() for load in result.assignment.loads] == pytest.approx([200, 200])


def test_evaluate_sets_the_frequency_that_earns_most():
    instance = network({"AB": 30}, {"AB": 900}, wait_share=0.5, trains={"unit": {"seats": 500, "fixed_cost": 5000}})
    best = max(range(2, 30), key=lambda trains: -900 * 540 / trains * 0.55 - 5000 * trains)
    assert evaluate(instance, plan_of(instance, "AB")).plan.lines[0].trains == {"unit": best}


def test_many_train_types_at_one_cost_per_seat():
    types = {f"cars{n}": {"seats": 60 * n, "fixed_cost": 1000 * n, "cost_per_km": 10 * n} for n in range(2, 10)}
    instance = network({"AB": (100, 20)}, {"AB": 50_010}, trains=types)
    assert evaluate(instance, plan_of(instance, "AB"), {"polish": False}).figures.cost == 834 * 2000


@pytest.mark.parametrize(("money", "people"), [(2**-30, 1), (1, 2**10), (2**20, 2**4)])
@pytest.mark.parametrize("seed", range(3))
def test_the_plan_depends_on_the_unit_of_neither_money_nor_passengers(seed, money, people):
    def scaled(money, people):
        instance = random_network(seed, size=6, line_cost=0)
        own = instance.parameters
        trains = tuple(
            evolve(t, seats=t.seats * people, fixed_cost=t.fixed_cost * money, cost_per_km=t.cost_per_km * money)
            for t in own.trains
        )
        values = {key: getattr(own, key) * money / people for key in ("time_value", "penalty_value")}
        return evolve(instance, demand=instance.demand * people, parameters=evolve(own, trains=trains, **values))

    assert solved(scaled(money, people), 300).profit / money == pytest.approx(solved(scaled(1, 1), 300).profit)


@pytest.mark.parametrize("preset", ["anneal", "paper-random"])
def test_a_first_service_that_may_not_call_everywhere(preset):
    services = {"express": {"may_call": ["A", "C"]}, "local": {}}
    assert solved(network({"AB": 9, "BC": 9}, {"AC": 50, "AB": 9}, services=services), 50, preset).feasible


def test_a_plan_that_a_plugin_puts_together_is_merged_before_it_is_scored():
    instance = network({"AB": 9}, {"AB": 900})
    search, line = Search(LineProblem(instance), Random(0)), Line((0, 1), {"single": 1})
    search.begin(load_config().phases[0], Plan([line]), Budget())
    doubled = search.score(Plan([line, line]))
    assert doubled.state == Plan([Line((0, 1), {"single": 2})])
    assert doubled.value == pytest.approx(evaluate(instance, doubled.state).profit)
