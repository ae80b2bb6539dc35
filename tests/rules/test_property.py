"""Random sets of constraints, judged by `rule_check`."""

from random import Random

import pytest

from railplan import Plan, evaluate, solve
from railplan.rules import railplan_constraints
from tests.networks import random_network, random_plan
from tests.rules.rule_check import broken_rules

QUICK = {"bound": False, "polish.nodes": 5}


def described(instance):
    ids, rules = [station.id for station in instance.stations], instance.parameters
    return {
        "links": {frozenset((ids[link.a], ids[link.b])): (link.length_km, link.time_min) for link in instance.links},
        "dwell": rules.dwell_min,
        "line_cost": rules.line_cost,
        "trains": {kind.name: (kind.fixed_cost, kind.cost_per_km) for kind in rules.trains},
    }


def witness(instance, seed):
    """A random feasible plan."""
    plans = (random_plan(instance, 1000 * seed + attempt, lines=6 + attempt // 20) for attempt in range(1000))
    results = (evaluate(instance, plan, overrides={"polish": False}) for plan in plans)
    return next(result for result in results if result.feasible)


def rules_met_by(result, rng):
    """Every constraint that it can be, about as tight as the plan allows."""
    instance, lines = result.instance, result.plan.lines
    paths = [[instance.stations[stop].id for stop in line.stops] for line in lines]
    trains = [sum(line.trains.values()) for line in lines]
    on_links = [
        sum(count for line, count in zip(lines, trains, strict=True) if link in instance.links_along(line.stops))
        for link in range(len(instance.links))
    ]
    turns = [
        [f"S{a}", f"S{b}", f"S{c}"]
        for b, around in enumerate(instance.neighbours)
        for a in around
        for c in around
        if a < c
    ]
    used = [path[k : k + 3] for path in paths + [path[::-1] for path in paths] for k in range(len(path))]
    direct = (result.assignment.direct == result.assignment.times).nonzero()
    calls = min(sum(line.frequency for line in lines if n in line.stops) for n in range(instance.size))
    sizes = {
        "lines": [len(lines)],
        "stations": list(map(len, paths)),
        "length_km": [instance.km(line.stops) for line in lines],
        "duration_min": [instance.minutes(line.stops) for line in lines],
        "line_trains": trains,
        "link_trains": on_links,
    }
    return {f"{end.__name__}_{noun}": end(values) for noun, values in sizes.items() for end in (min, max)} | {
        "terminals": sorted({path[end] for path in paths for end in (0, -1)}),
        "forbidden_turns": [turn for turn in turns if turn not in used],
        "budget": result.figures.cost,
        "fixed_lines": rng.sample(paths, 2),
        "direct_pairs": rng.sample([[f"S{a}", f"S{b}"] for a, b in zip(*direct, strict=True) if a < b], 4),
        "min_direct_share": min(result.figures.direct_share, 1),
        "connected": True,
        "min_link_trains_per_hour": min(on_links) / 18,
        "max_link_trains_per_hour": max(on_links) / 18,
        "min_calls_per_hour": calls / 18,
        "max_fleet": result.figures.fleet,
        "min_calls": calls,
    }


def some_of(rules, rng, count):
    return {name: rules[name] for name in rng.sample(sorted(rules), count)}


@pytest.mark.parametrize("seed", range(36))
def test_a_plan_is_found_and_meets_rules_that_can_be_met(seed, tmp_path):
    instance, rng = random_network(seed, size=8), Random(seed)
    possible = rules_met_by(witness(instance, seed), rng)
    with_their_own_tests = {
        "may_close",
        "max_changed_lines",
        "max_part_time_lines",
        "one_train_type",
        "forbidden_types",
    }
    assert possible.keys() == railplan_constraints().keys() - with_their_own_tests
    rules = some_of(possible, rng, rng.randint(1, 7))
    objective = rng.choice(["profit", "profit", "cost", "travel-time"])
    overrides = QUICK | {"constraints": rules, "objective": objective}
    result = solve(instance, overrides=overrides, iterations=4000, workers=1, seed=seed)
    assert result.feasible
    assert not broken_rules(result.save(tmp_path, report=False), described(instance), rules)


@pytest.mark.parametrize("seed", range(20))
def test_evaluate_names_exactly_the_broken_rules(seed, tmp_path):
    instance, rng = random_network(seed, size=8), Random(seed)
    rules = rules_met_by(witness(instance, seed), rng)
    other = witness(instance, seed + 100)
    result = evaluate(instance, Plan(other.plan.lines), overrides={"constraints": rules})
    broken = broken_rules(result.save(tmp_path, report=False), described(instance), rules)
    assert broken
    assert {breach.rule for breach in result.breaches} == broken
    assert all(breach.amount > 0 for breach in result.breaches)
