"""The true optimum of a tiny network, from the model's definition alone. It shares no code with the search.

Every set of simple paths is tried. A set's income follows from listing all routes, and its cheapest trains over all
splits of ties from a small integer programme.
"""

from itertools import combinations, pairwise, permutations
from random import Random

import highspy
import numpy as np

from railplan import Instance, Link, Parameters, Station, TrainType

SOLVER_OPTIONS = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_heuristic_run_feasibility_jump": False}
SHAPES = (
    ((0, 1), (1, 2), (2, 3)),
    ((0, 1), (0, 2), (0, 3)),
    ((0, 1), (1, 2), (0, 2)),
    ((0, 1), (1, 2), (0, 2), (2, 3)),
    ((0, 1), (2, 3), (3, 4)),
)


def tiny_network(seed):
    """Three to five stations. Demand, lengths against times, and every parameter vary with the seed."""
    rng, shape = Random(seed), SHAPES[seed % len(SHAPES)]
    size = max(max(ends) for ends in shape) + 1
    links = tuple(Link(a, b, rng.choice([15, 60, 140]), rng.choice([10, 10, 20, 45])) for a, b in shape)
    demand = np.array([[rng.choice([0, 40, 120.5, 250, 500, 730]) for _ in range(size)] for _ in range(size)], float)
    demand[0, 1] = 300
    demand = np.triu(demand, 1) + np.triu(rng.choice([demand, demand.T]), 1).T
    if shape is SHAPES[-1]:  # two networks with no track between them
        demand[:2, 2:] = demand[2:, :2] = 0
    odd_types = (TrainType("s", 170, 900, 31), TrainType("m", 420, 4000, 50), TrainType("l", 730, 3000, 105))
    dwell = rng.choice([0, 3])
    parameters = Parameters(
        dwell_min=dwell,
        transfer_min=dwell + rng.choice([0, 10, 27]),
        max_transfers=rng.choice([0, 1, 2, None]),
        penalty_value=rng.choice([0.1, 0.55, 3]),
        line_cost=rng.choice([0, 0, 4000]),
        trains=rng.choice([Parameters().trains, odd_types, odd_types[1:2]]),
    )
    return Instance(tuple(Station(f"S{n}") for n in range(size)), links, demand, parameters)


def best_profit(instance):
    """The highest profit of any plan. Links must have both a length and a time."""
    rules, km, minutes = instance.parameters, {}, {}
    for link in instance.links:
        for ends in ((link.a, link.b), (link.b, link.a)):
            km[ends], minutes[ends] = link.length_km, link.time_min
    every_order = (stops for size in range(2, instance.size + 1) for stops in permutations(range(instance.size), size))
    duration = {
        stops: sum(minutes[ends] + rules.dwell_min for ends in pairwise(stops)) - rules.dwell_min
        for stops in every_order
        if all(ends in km for ends in pairwise(stops))
    }
    lines = [stops for stops in duration if stops[0] < stops[-1]]
    prices = {
        line: [kind.fixed_cost + kind.cost_per_km * sum(km[ends] for ends in pairwise(line)) for kind in rules.trains]
        for line in lines
    }
    demand = {pair: passengers for pair, passengers in np.ndenumerate(instance.demand) if passengers}
    ideal = {pair: min(time for stops, time in duration.items() if (stops[0], stops[-1]) == pair) for pair in demand}
    routes = {pair: _routes(pair, lines, duration, rules) for pair in demand}

    hopeful = []
    for plan in (set(chosen) for size in range(len(lines)) for chosen in combinations(lines, size + 1)):
        usable = {pair: [route for route in routes[pair] if route[1] <= plan] for pair in demand}
        if all(usable.values()):
            quickest = {
                pair: [hops for time, _, hops in found if time == found[0][0]] for pair, found in usable.items()
            }
            fares = {
                pair: ideal[pair] * rules.time_value - (usable[pair][0][0] - ideal[pair]) * rules.penalty_value
                for pair in demand
            }
            margin = sum(demand[pair] * fares[pair] for pair in demand) / 2 - len(plan) * rules.line_cost
            hopeful.append((margin - _least_cost(plan, quickest, demand, prices, rules), margin, plan, quickest))
    best = -np.inf
    for at_most, margin, plan, quickest in sorted(hopeful, key=lambda entry: -entry[0]):
        if at_most <= best:
            break
        best = max(best, margin - _train_cost(plan, quickest, demand, prices, rules, margin - best))
    return best


def _routes(pair, lines, duration, rules):
    """Each route over all lines as (minutes, lines used, hops), quickest first. A hop is (line, from, to)."""
    found = []

    def ride(here, time, hops, changed_at):
        if here == pair[1]:
            found.append((time - rules.transfer_min, {hop[0] for hop in hops}, hops))
        elif rules.max_transfers is None or len(changed_at) <= rules.max_transfers + 1:
            for line in lines:
                for way in (line, line[::-1]) if here in line else ():
                    for end in range(way.index(here) + 1, len(way)):
                        if (leg := way[way.index(here) : end + 1])[-1] not in changed_at:
                            later = time + duration[leg] + rules.transfer_min
                            ride(
                                leg[-1], later, hops + [(line, *ends) for ends in pairwise(leg)], {*changed_at, leg[-1]}
                            )

    ride(pair[0], 0, [], {pair[0]})
    return sorted(found, key=lambda route: route[0])


def _least_cost(plan, quickest, demand, prices, rules):
    """A floor on the train cost, to skip hopeless plans: each line seats those who have no other choice."""
    captive = {}
    for pair, options in quickest.items():
        for hop in set(options[0]).intersection(*options):
            captive[hop] = captive.get(hop, 0) + demand[pair]
    total = 0
    for line in plan:
        load = max((passengers for hop, passengers in captive.items() if hop[0] == line), default=0)
        per_seat = min(price / kind.seats for price, kind in zip(prices[line], rules.trains, strict=True))
        total += max(min(prices[line]), load * per_seat)
    return total


def _train_cost(plan, quickest, demand, prices, rules, of_use_below):
    highs, aboard = highspy.Highs(), {}
    for key, value in SOLVER_OPTIONS.items():
        highs.setOptionValue(key, value)
    trains = {line: [highs.addIntegral(obj=price) for price in prices[line]] for line in plan}
    for counts in trains.values():
        highs.addConstr(sum(counts) >= 1)
    for pair, options in quickest.items():
        flows = [highs.addVariable() for _ in options]
        highs.addConstr(sum(flows) == demand[pair])
        for hops, flow in zip(options, flows, strict=True):
            for hop in hops:
                aboard.setdefault(hop, []).append(flow)
    for (line, _, _), flows in aboard.items():
        seats = sum(kind.seats * count for kind, count in zip(rules.trains, trains[line], strict=True))
        highs.addConstr(sum(flows) <= seats)
    highs.setOptionValue("objective_bound", of_use_below)
    highs.run()
    return highs.getObjectiveValue() if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else np.inf
