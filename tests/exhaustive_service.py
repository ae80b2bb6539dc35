"""The service model by brute force, from its definition alone. It shares no code with the kernel, search or bound.

It reads only what was given to an instance. Links must have both a length and a time, and times are in ticks.
"""

from collections import Counter, defaultdict
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, pairwise, permutations, product
from math import ceil, floor, inf
from random import Random
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from railplan import Instance, Line, Link, Parameters, Plan, Station

SHAPES = (
    ((0, 1), (1, 2), (2, 3)),
    ((0, 1), (0, 2), (0, 3)),
    ((0, 1), (1, 2), (0, 2)),
    ((0, 1), (1, 2), (2, 3)),
    ((0, 1), (1, 2), (0, 2), (2, 3)),
)


class Verdict(NamedTuple):
    times: dict  # of each pair with demand; infinite without a route
    routes: dict  # each such pair's quickest routes, as the stations where it boards, changes and alights
    loadings: dict  # each such pair's ways to travel, as the share of it on each hop: (line, from, to)
    ideal_income: float
    income: float
    cost: float
    fleet: int

    @property
    def profit(self):
        return self.income - self.cost


def tiny_network(seed):
    """Three or four stations, a slow local and an express that may pass. Odd seeds have waiting."""
    rng, shape = Random(seed), SHAPES[seed % len(SHAPES)]
    size = max(max(ends) for ends in shape) + 1
    sizes = [(4, 3), (15, 10), (60, 20), (90, 45)]
    links = tuple(Link(a, b, *rng.choice(sizes)) for a, b in shape)
    demand = np.array([[rng.choice([0, 0, 20, 45.5, 90]) for _ in range(size)] for _ in range(size)], float)
    demand[0, size - 1] = 130
    demand = np.triu(demand, 1) + np.triu(rng.choice([demand, demand.T, demand.T]), 1).T
    trains = {
        "unit": {"seats": 170, "fixed_cost": rng.choice([0, 90]), "cost_per_km": 3},
        "set": {"seats": 300, "cost_per_km": 2, "cost_per_hour": 240, "cost_per_set": rng.choice([0, 150])},
    }
    local = {"speed_kmh": rng.choice([50, 100]), "trains": [rng.choice(list(trains))]}
    express = {"pass_saves_min": rng.choice([0, 2, 8]), "trains": [rng.choice(list(trains))]}
    express |= rng.choice([{"must_call": []}, {"must_call": []}, {"must_call": 2}, {"may_call": 2}])
    dwell = rng.choice([0, 1, 4])
    table = {
        "dwell_min": dwell,
        "transfer_min": dwell + rng.choice([0, 2, 9]),
        "max_transfers": rng.choice([0, 1, 2, "unlimited"]),
        "time_value": 1.5,
        "penalty_value": rng.choice([0.1, 0.6, 2]),
        "line_cost": rng.choice([0, 0, 200]),
        "period_min": rng.choice([60, 240]),
        "wait_share": rng.choice([0.1, 0.5]) if seed % 2 else 0,
        "turnaround_min": rng.choice([0, 7]),
        "both_ways": rng.random() < 0.5,
        "demand_scale": rng.choice([1, 1, 1.5]),
        "fare_base": rng.choice([0, 2]),
        "fare_per_km": rng.choice([0, 0.1]),
        "trains": trains,
        "services": {"local": local, "express": express},
    }
    stations = tuple(Station(f"S{n}", rank=2 if n in (0, size - 1) else rng.choice([1, 2])) for n in range(size))
    return Instance(stations, links, demand, Parameters().updated(table))


def _ticks(minutes):
    return round(minutes * 1000)


def _links(instance, stops):
    return [next(link for link in instance.links if {link.a, link.b} == set(ends)) for ends in pairwise(stops)]


def _paths(instance):
    linked = {ends for link in instance.links for ends in ((link.a, link.b), (link.b, link.a))}
    orders = (stops for size in range(2, instance.size + 1) for stops in permutations(range(instance.size), size))
    return [stops for stops in orders if linked.issuperset(pairwise(stops))]


def _service(instance, line):
    return next(service for service in instance.parameters.services if line.service in (None, service.name))


def _chosen(instance, choice):
    if isinstance(choice, tuple):
        return {n for n, station in enumerate(instance.stations) if station.id in choice}
    return {n for n, station in enumerate(instance.stations) if choice == "all" or station.rank >= choice}


def every_line(instance):
    """Each path with each service and each allowed choice of passes, without trains."""
    lines = []
    for stops, service in product(_paths(instance), instance.parameters.services):
        may = _chosen(instance, service.may_call)
        must = _chosen(instance, service.must_call) & may
        for count in range(len(stops) - 1):
            for passes in map(set, combinations(stops[1:-1], count)):
                if stops[0] < stops[-1] and set(stops) - passes <= may and not passes & must:
                    lines.append(Line(stops, service=service.name, passes=passes))
    return lines


def every_mix(instance, line, most_trains):
    """Each allowed set of at most this many trains for a line."""
    service = _service(instance, line)
    types = service.trains or [kind.name for kind in instance.parameters.trains]
    allowed = [total for total in service.frequencies or range(1, most_trains + 1) if total <= most_trains]
    counts = product(range(most_trains + 1), repeat=len(types))
    return [dict(zip(types, mix, strict=True)) for mix in counts if sum(mix) in allowed]


def random_plan(instance, seed, lines=4):
    """Different lines with up to three trains each; it need not be feasible."""
    rng, choices = Random(seed), every_line(instance)
    return Plan(
        Line(line.stops, rng.choice(every_mix(instance, line, 3)), service=line.service, passes=line.passes)
        for line in rng.sample(choices, min(lines, len(choices)))
    )


@lru_cache(1000)
def _rides(instance, line):
    """For each ordered pair of calls, the ticks on board and the stations on the way."""
    service, rides = _service(instance, line), {}
    for way in (line.stops, line.stops[::-1]):
        for first, last in combinations(range(len(way)), 2):
            stops = way[first : last + 1]
            if stops[0] in line.passes or stops[-1] in line.passes:
                continue
            running = [
                max(_ticks(link.time_min), _ticks(link.length_km / (service.speed_kmh or inf) * 60))
                for link in _links(instance, stops)
            ]
            time = sum(running)
            for stop, beside in zip(stops[1:-1], pairwise(running), strict=True):
                if stop in line.passes:
                    time -= min(_ticks(service.pass_saves_min), min(beside) // 2)
                else:
                    time += _ticks(instance.parameters.dwell_min)
            rides[stops[0], stops[-1]] = time, stops
    return rides


def _legs(instance, lines):
    """For each ordered pair of stations that a line connects, the leg's time and its loadings."""
    wait, offers, legs = _ticks(instance.parameters.wait_share * instance.parameters.period_min), defaultdict(list), {}
    for index, line in enumerate(lines):
        for ends, (ride, stops) in _rides(instance, line).items():
            offers[ends].append((ride, sum(line.trains.values()), [(index, *hop) for hop in pairwise(stops)]))
    for ends, offered in offers.items():
        if not wait:
            quickest = min(ride for ride, _, _ in offered)
            legs[ends] = quickest, [dict.fromkeys(hops, 1) for ride, _, hops in offered if ride == quickest]
            continue
        # The common-lines rule gives the quickest of all sets of lines, and the smallest such set.
        time, taken = inf, ()
        for chosen in (chosen for count in range(len(offered)) for chosen in combinations(offered, count + 1)):
            mean = Fraction(wait + sum(ride * trains for ride, trains, _ in chosen), sum(offer[1] for offer in chosen))
            if mean < time:
                time, taken = mean, chosen
        frequency = sum(trains for _, trains, _ in taken)
        legs[ends] = floor(time), [{hop: trains / frequency for _, trains, hops in taken for hop in hops}]
    return legs


@lru_cache(100)
def _trips(instance):
    """For each pair with demand: its passengers, its ideal time and its fare."""
    rules, trips = instance.parameters, {}
    for pair, passengers in np.ndenumerate(instance.given_demand):
        if passengers:
            paths = [_links(instance, stops) for stops in _paths(instance) if (stops[0], stops[-1]) == pair]
            dwell = _ticks(rules.dwell_min)
            ideal = min(sum(_ticks(link.time_min) + dwell for link in links) - dwell for links in paths)
            km = min(sum(link.length_km for link in links) for links in paths)
            fare = ideal / 1000 * rules.time_value + rules.fare_base + km * rules.fare_per_km
            trips[pair] = float(passengers) * rules.demand_scale, ideal, fare
    return trips


def _cost_and_fleet(instance, lines):
    rules, cost, fleet = instance.parameters, 0, 0
    for line in lines:
        ride, _ = _rides(instance, line)[line.stops[0], line.stops[-1]]
        km = sum(link.length_km for link in _links(instance, line.stops))
        cost += rules.line_cost
        for kind in rules.trains:
            trains = line.trains.get(kind.name, 0)
            sets = ceil(trains * 2 * (ride + _ticks(rules.turnaround_min)) / _ticks(rules.period_min))
            run = kind.fixed_cost + kind.cost_per_km * km + kind.cost_per_hour * ride / 60_000
            cost += sets * kind.cost_per_set + (2 if rules.both_ways else 1) * trains * run
            fleet += sets
    return cost, fleet


def judge(instance, plan):
    """The times, loadings and money of a plan whose lines all have trains."""
    rules, legs = instance.parameters, _legs(instance, plan.lines)
    most_changes = instance.size - 2 if rules.max_transfers is None else min(rules.max_transfers, instance.size - 2)
    times, routes, loadings, fares, refunds = {}, {}, {}, 0, 0
    for pair, (passengers, ideal, fare) in _trips(instance).items():
        others, timed = set(range(instance.size)) - set(pair), {}
        for changes in (changes for count in range(most_changes + 1) for changes in permutations(others, count)):
            route = (pair[0], *changes, pair[1])
            if all(ends in legs for ends in pairwise(route)):
                riding = sum(legs[ends][0] for ends in pairwise(route))
                timed[route] = riding + len(changes) * _ticks(rules.transfer_min)
        times[pair] = min(timed.values(), default=inf)
        routes[pair] = [route for route, time in timed.items() if time == times[pair]]
        loadings[pair] = [
            sum(map(Counter, parts), Counter())
            for route in routes[pair]
            for parts in product(*(legs[ends][1] for ends in pairwise(route)))
        ]
        fares += passengers * fare
        refunds += passengers * (times[pair] - ideal) / 1000 * rules.penalty_value if timed else 0
    counted = 1 if rules.both_ways else 0.5
    money = counted * fares, counted * (fares - refunds), *_cost_and_fleet(instance, plan.lines)
    return Verdict(times, routes, loadings, *money)


def load_range(instance, verdict):
    """The fewest and the most passengers that each hop can have. They are equal where no tie touches it."""
    fewest, most = Counter(), Counter()
    for pair, options in verdict.loadings.items():
        passengers = _trips(instance)[pair][0]
        for hop in set().union(*options):
            fewest[hop] += passengers * min(option[hop] for option in options)
            most[hop] += passengers * max(option[hop] for option in options)
    return fewest, most


def is_feasible(instance, plan, verdict):
    """Whether everyone has a route, and some split of the ties seats them all."""
    if not all(verdict.routes.values()):
        return False
    types = instance.parameters.trains
    seats = [sum(kind.seats * line.trains.get(kind.name, 0) for kind in types) + 1e-9 for line in plan.lines]
    fewest, most = load_range(instance, verdict)
    crowded = [hop for hop in most if most[hop] > seats[hop[0]]]
    if not crowded or any(fewest[hop] > seats[hop[0]] for hop in crowded):
        return not crowded
    columns = [(pair, option) for pair, options in verdict.loadings.items() for option in options]
    return linprog(
        np.zeros(len(columns)),
        A_ub=[[option[hop] for _, option in columns] for hop in crowded],
        b_ub=[seats[hop[0]] for hop in crowded],
        A_eq=[[pair == own for own, _ in columns] for pair in verdict.loadings],
        b_eq=[_trips(instance)[pair][0] for pair in verdict.loadings],
    ).success


def best_plan(instance, most_lines=2, most_trains=3, allowed=lambda plan: True):
    """The highest profit and a plan that earns it, within these limits on lines and on each line's trains.

    `allowed` stands for further rules. Without a feasible plan, this gives minus infinity and None.
    """
    best, choices = (-inf, None), []
    for line in every_line(instance):
        mixes = every_mix(instance, line, most_trains)
        choices.append([Line(line.stops, mix, service=line.service, passes=line.passes) for mix in mixes])
    wanted = set().union(*_trips(instance))
    for chosen in (chosen for count in range(most_lines) for chosen in combinations(choices, count + 1)):
        if wanted - {stop for variants in chosen for line in variants[:1] for stop in set(line.stops) - line.passes}:
            continue
        for plan in filter(allowed, map(Plan, product(*chosen))):
            verdict = judge(instance, plan)
            if not all(verdict.routes.values()):
                break  # other trains connect no more pairs
            if verdict.profit > best[0] and is_feasible(instance, plan, verdict):
                best = verdict.profit, plan
    return best
