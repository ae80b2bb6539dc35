"""Folds a timetable's many stop patterns into the lines that a planner would name.

Each pattern's train-km go to the most similar pattern that is kept. One at a time, the rare pattern is given up whose
trains this moves the least, until none is left that can be.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from attrs import evolve

from railplan.core.kernel.network import ServiceNetwork
from railplan.core.model.arrays import NO_ROUTE, TICKS_PER_MINUTE, Flags, Floats, Ints
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.formats.findings import counted, quoted

FOLDED = "Folded today's"
RARE_HEADWAY_MIN = 120  # a pattern that runs less often than this is rare, unless the user says otherwise
SHARED = 0.5  # of a pattern's length, and of both their calls, that it has in common with one that takes its trains
CALLS_KEPT = 0.5  # the least share of its trains that any station or link keeps


def _incidence(rows: Iterable[Iterable[int]], size: int) -> Floats:
    return np.array([np.bincount(list(row), minlength=size) for row in rows], float)


def _calls(plan: Plan, instance: Instance) -> Floats:
    return _incidence((line.calls for line in plan.lines), instance.size)


def _distances(links: Floats, calls: Floats, link_km: Floats) -> Floats:
    """From each pattern to each other: the shares of their way and of their calls that they do not have in common."""
    shared_km, shared_calls = links * link_km @ links.T, calls @ calls.T
    by_way, by_calls = (own / (own.diagonal()[:, None] + own.diagonal() - own) for own in (shared_km, shared_calls))
    is_alike = (shared_km >= SHARED * shared_km.diagonal()[:, None]) & (by_calls >= SHARED)
    return np.where(is_alike, 2 - by_way - by_calls, np.inf)


class _Period:
    """The patterns' trains in one period, and the pairs of stations that must keep a route."""

    def __init__(self, trains: Iterable[int], calls: Floats, instance: Instance) -> None:
        self.trains, self._calls = np.array(list(trains), float), calls.astype(np.float32)
        self._limit = instance.parameters.max_transfers
        self._pairs = self._joined(self.trains > 0) & (instance.demand > 0 if instance.passengers else True)

    def _joined(self, running: Flags) -> Flags:
        calls = self._calls[running]
        meeting = reached = np.sign(calls @ calls.T) if self._limit != 0 else np.eye(len(calls), dtype=np.float32)
        for _ in range(1, len(calls) if self._limit is None else self._limit):
            before, reached = reached, np.sign(reached @ meeting)
            if np.array_equal(before, reached):
                break
        joined: Flags = calls.T @ reached @ calls > 0
        return joined

    def is_served_by(self, running: Flags) -> bool:
        return bool(self._joined(running)[self._pairs].all())


class _Folding:
    def __init__(self, plan: Plan, instance: Instance) -> None:
        links = _incidence((instance.links_along(line.stops) for line in plan.lines), len(instance.links))
        calls = _calls(plan, instance)
        self.periods = {
            name: _Period((sum(line.trains_in(name).values()) for line in plan.lines), calls, period)
            for name, period in instance.periods.items()
        } or {"": _Period((line.frequency for line in plan.lines), calls, instance)}
        self._km, self._serves = links @ instance.link_km, np.hstack([calls, links])
        self._trains = np.sum([period.trains for period in self.periods.values()], axis=0)
        self._least = CALLS_KEPT * self._trains @ self._serves
        self._distances = _distances(links, calls, instance.link_km)
        self._taker: Ints = np.arange(len(plan.lines))  # for each pattern, the kept one that has its trains
        self._needed: set[int] = set()  # for some pair's route

    def _taken(self, trains: Floats, taker: Ints) -> Floats:
        found: Floats = np.bincount(taker, trains * self._km, len(taker)) / self._km
        return found

    def give_up_one(self, below: float) -> bool:
        taker, patterns, others = self._taker, np.arange(len(self._taker)), self._distances.copy()
        others[patterns, taker] = np.inf
        second = others.argmin(axis=1)
        further = others[patterns, second] - self._distances[patterns, taker]
        costs, trains = np.bincount(taker, self._trains * self._km * further), self._taken(self._trains, taker)
        for pattern in np.argsort(costs, kind="stable").tolist():
            if not 0 < trains[pattern] < below - 1e-9 or costs[pattern] == np.inf or pattern in self._needed:
                continue
            after = np.where(taker == pattern, second, taker)
            if (self._taken(self._trains, after) @ self._serves < self._least - 1e-9).any():
                continue
            if all(own.is_served_by(self._taken(own.trains, after) > 0) for own in self.periods.values()):
                self._taker, self._distances[:, pattern] = after, np.inf
                return True
            self._needed.add(pattern)
        return False

    def whole_trains(self, period: _Period) -> Ints:
        """Every link that had a train in the period still has one, and every pair its route."""
        wanted = self._taken(period.trains, self._taker)
        whole: Ints = np.floor(wanted + 0.5).astype(np.int64)
        is_kept = np.isin(np.arange(len(whole)), self._taker)
        for place in np.flatnonzero(period.trains @ self._serves):
            if not whole @ self._serves[:, place]:
                whole[np.argmax(self._serves[:, place] * is_kept * (1 + wanted))] = 1
        for pattern in np.argsort(-wanted, kind="stable"):
            if wanted[pattern] and not whole[pattern] and not period.is_served_by(whole > 0):
                whole[pattern] = 1
        return whole


def folded(plan: Plan, instance: Instance, below: int | None) -> Plan:
    """A pattern is rare with fewer than `below` trains each way. Each line gets trains of its own first type."""
    folding = _Folding(plan, instance)
    while folding.give_up_one(below or max(instance.parameters.period_min / RARE_HEADWAY_MIN, 2)):
        pass
    trains, lines = {name: folding.whole_trains(period) for name, period in folding.periods.items()}, []
    for place, line in enumerate(plan.lines):
        periods = {name: {next(iter(line.trains or ())): int(own[place])} for name, own in trains.items()}
        lines.append(line.with_periods(periods) if instance.periods else evolve(line, trains=periods[""]))
    return Plan(line for line in lines if line.trains)


def _travel_words(before: Plan, after: Plan, instance: Instance) -> str:
    """Over the trips that have a route in both plans. Without demand, each pair of stations counts once."""
    totals, lost = np.zeros(3), 0.0
    for name, period in (instance.periods or {"": instance}).items():
        plans = (plan.in_period(name) if name else plan for plan in (before, after))
        old, new = (ServiceNetwork(period, plan).times for plan in plans)
        trips = (period.demand if instance.passengers else 1 - np.eye(instance.size)) * (old < NO_ROUTE)
        lost += trips[new == NO_ROUTE].sum()
        trips = trips * (new < NO_ROUTE)
        totals += trips.sum(), (trips * old).sum(), (trips * new).sum()
    old_min, new_min = totals[1:] / (totals[0] or 1) / TICKS_PER_MINUTE
    text = f"The mean travel time{'' if instance.passengers else ' over all pairs'} goes from {old_min:.1f} to "
    unserved = f", and {lost / (lost + totals[0]):.2%} of the trips lose their route" if lost else ""
    return f"{text}{new_min:.1f} min{unserved}."


def folding_notice(before: Plan, after: Plan, instance: Instance) -> str:
    """How far the folding, and any rounding after it, has moved the timetable."""
    plans = before, after
    old, new = (np.array([line.frequency for line in plan.lines]) @ _calls(plan, instance) for plan in plans)
    old_km, new_km = (train_km(plan, instance) for plan in plans)
    station = int(np.abs(new - old).argmax())
    return (
        f"{FOLDED} {counted(len(before.lines), 'stop pattern')} into {counted(len(after.lines), 'line')}. That changes "
        f"the train-km by {new_km / old_km - 1:+.1%} and the calls by {new.sum() / old.sum() - 1:+.1%}. A station's "
        f"calls move by {np.abs(new - old).sum() / old.sum():.1%} on average, and most at "
        f"{quoted(instance.describe([station]))}, from {old[station]:,.0f} to {new[station]:,.0f} each way. "
        f"{_travel_words(before, after, instance)}"
    )


def train_km(plan: Plan, instance: Instance) -> float:
    return sum(line.frequency * instance.km(line.stops) for line in plan.lines)
