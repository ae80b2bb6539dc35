"""A day by brute force, from its definition alone: each period is judged by `exhaustive_service`, and then joined."""

from collections import Counter
from functools import lru_cache
from itertools import combinations, product
from math import ceil, inf
from random import Random
from typing import NamedTuple

import numpy as np
from attrs import evolve

from railplan import Instance, Line, Plan
from tests import exhaustive_service as service

MINUTES = {"peak": 60, "rest": 120}
PERIODS = {"peak": {"hours": "07:00-08:00"}, "rest": {"hours": ["06:00-07:00", "23:30-24:30"]}}
HEADWAYS = (30, 60)
SET_COST = 150


class Verdict(NamedTuple):
    is_feasible: bool
    income: float
    cost: float
    fleet: int
    minutes: float  # of all passengers who have a route

    @property
    def profit(self):
        return self.income - self.cost


def tiny_day(seed, *, express=True):
    """A tiny network with a tidal peak, and trains that can be coupled. Odd seeds have waiting."""
    base, rng = service.tiny_network(seed), Random(seed)
    trains = {
        "unit": {"seats": 90, "fixed_cost": rng.choice([0, 40]), "cost_per_km": 2, "cost_per_set": SET_COST},
        "pair": {"seats": 180, "fixed_cost": 40, "cost_per_km": 3, "cost_per_hour": 30, "couples": {"unit": 2}},
    }
    services = {
        name: {key: value for key, value in table.items() if key != "trains"} | {"headways": list(HEADWAYS)}
        for name, table in base.parameters.to_table()["services"].items()
        if express or name == "local"
    }
    parameters = base.parameters.updated({"trains": trains, "services": services, "periods": PERIODS})
    demand = {"peak": np.triu(base.given_demand) + 0.2 * np.tril(base.given_demand), "rest": 0.5 * base.given_demand.T}
    return Instance(base.stations, base.links, sum(demand.values()), parameters, period_demand=demand)


@lru_cache(100)
def _period(day, name):
    """An instance of the service model in which only the runs cost anything."""
    trains = tuple(evolve(kind, cost_per_set=0, couples=None) for kind in day.parameters.trains)
    rules = evolve(day.parameters, periods=(), period_min=MINUTES[name], trains=trains, line_cost=0)
    return Instance(day.stations, day.links, day.period_demand[name], rules)


@lru_cache(100_000)
def _judge_period(day, name, lines):
    period = _period(day, name)
    plan = Plan(Line(line.stops, dict(trains), None, line.service, line.passes) for line, trains in lines)
    verdict, sets = service.judge(period, plan), 0
    for line in plan.lines:
        ride, _ = service._rides(period, line)[line.stops[0], line.stops[-1]]
        round_trip = 2 * (ride / 1000 + day.parameters.turnaround_min)
        for kind, count in line.trains.items():
            sets += ceil(round(count * round_trip / MINUTES[name], 9)) * (2 if kind == "pair" else 1)
    minutes = sum(period.demand[pair] * time / 1000 for pair, time in verdict.times.items() if time < inf)
    return Verdict(service.is_feasible(period, plan, verdict), verdict.income, verdict.cost, sets, minutes)


def judge(day, plan):
    periods = []
    for name in MINUTES:
        running = [line for line in plan.lines if name in line.periods]
        bare = (Line(line.stops, service=line.service, passes=line.passes) for line in running)
        periods.append(
            _judge_period(
                day, name, tuple(zip(bare, (tuple(line.periods[name].items()) for line in running), strict=True))
            )
        )
    fleet = max(period.fleet for period in periods)
    cost = sum(period.cost for period in periods) + SET_COST * fleet + day.parameters.line_cost * len(plan.lines)
    income, minutes = sum(period.income for period in periods), sum(period.minutes for period in periods)
    return Verdict(all(period.is_feasible for period in periods), income, cost, fleet, minutes)


def every_service(line):
    """The line with each allowed mix of trains in each period, or none in some."""
    choices = [
        [{}] + [+Counter(unit=n, pair=minutes // h - n) for h in HEADWAYS for n in range(minutes // h + 1)]
        for minutes in MINUTES.values()
    ]
    return [line.with_periods(dict(zip(MINUTES, mixes, strict=True))) for mixes in product(*choices) if any(mixes)]


def random_plan(day, seed, lines=4):
    rng, choices = Random(seed), service.every_line(day)
    return Plan(rng.choice(every_service(line)) for line in rng.sample(choices, min(lines, len(choices))))


def best_profit(day, most_lines=2, allowed=lambda plan: True):
    choices, best = [every_service(line) for line in service.every_line(day)], -inf
    wanted = set(np.flatnonzero(day.demand.any(axis=0) | day.demand.any(axis=1)))
    for chosen in (chosen for count in range(most_lines) for chosen in combinations(choices, count + 1)):
        if wanted <= {stop for variants in chosen for stop in variants[0].calls}:
            verdicts = (judge(day, plan) for plan in filter(allowed, map(Plan, product(*chosen))))
            best = max([best, *(verdict.profit for verdict in verdicts if verdict.is_feasible)])
    return best
