"""Whose trips take longer or shorter. A day is compared period by period, since a mean would hide its losers."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from attrs import frozen

from railplan.core.kernel.assignment import Assignment
from railplan.core.model.arrays import NO_ROUTE, Floats
from railplan.core.model.instance import Instance
from railplan.views.analyses.journeys import minutes_of


class PairChange(NamedTuple):
    """Two stations of the later instance, their passengers in both directions, and their minutes in each plan.

    On a day, these are of the periods in which the pair gains, or of those in which it loses.
    """

    origin: int
    destination: int
    passengers: float
    before: float  # infinite without a route
    after: float


def _by_later_indices(by_pair: Floats, before: Instance, after: Instance, unknown: float = np.inf) -> Floats:
    index = {station.id: place for place, station in enumerate(before.stations)}
    old = np.array([index.get(station.id, -1) for station in after.stations])
    moved: Floats = np.pad(by_pair, (0, 1), constant_values=unknown)[np.ix_(old, old)]
    return moved


def earlier_minutes(before: Assignment, after: Assignment, period: str | None) -> Floats:
    """Each pair's earlier time, by the later instance's indices. It is that of the period, if `before` has it."""
    minutes = minutes_of(before.periods.get(period or "", before).times)
    return _by_later_indices(minutes, before.instance, after.instance)


def trips_cut_off(before: Instance, after: Instance) -> Floats:
    """The earlier trips that no track can carry any more, as after a scenario's closure. By the later indices."""
    trips: Floats = _by_later_indices(before.demand, before, after, unknown=0) * (after.ideal_ticks == NO_ROUTE)
    return trips


def trips_of_removed_stations(before: Instance, after: Instance) -> float:
    """The earlier trips that begin or end at a station which the later instance lacks."""
    left = {station.id for station in after.stations}
    is_removed = np.array([station.id not in left for station in before.stations])
    return float(before.demand[is_removed[:, None] | is_removed].sum())


def value_of_slower_ideals(before: Instance, after: Instance) -> float:
    """What the later net benefit gains where a new call or a detour slows the ideal trip too.

    Less time counts as lost, and fares that go by time rise. It is 0 in the paper's model, where both are real money.
    """
    if not after.parameters.uses_service_model:
        return 0.0
    old, new = _by_later_indices(minutes_of(before.ideal_ticks), before, after), minutes_of(after.ideal_ticks)
    both = np.isfinite(old) & np.isfinite(new)
    a_minute = after.refund_per_minute + after.parameters.time_value * after.parameters.ways / 2
    return float(after.demand[both] @ (new[both] - old[both])) * a_minute


@frozen(eq=False, slots=False, repr=False)
class TimeChanges:
    """The arrays are [period, origin, destination], and a time is infinite without a route."""

    periods: tuple[str, ...]
    trips: Floats
    before: Floats
    after: Floats

    @classmethod
    def between(cls, before: Assignment, after: Assignment, cut_off: Floats | None = None) -> "TimeChanges":
        """`cut_off` are trips that the later instance lacks, since no track can carry them."""
        periods = dict(after.periods) or {"": after}
        rows = [
            (own.instance.demand, earlier_minutes(before, after, name), minutes_of(own.times))
            for name, own in periods.items()
        ]
        if cut_off is not None and cut_off.any():
            rows.append((cut_off, earlier_minutes(before, after, None), np.full(cut_off.shape, np.inf)))
        return cls(tuple(periods), *map(np.array, zip(*rows, strict=True)))

    @cached_property
    def is_compared(self) -> np.ndarray:
        """Where there is a route in both plans."""
        found: np.ndarray = np.isfinite(self.before) & np.isfinite(self.after)
        return found

    @cached_property
    def delays(self) -> Floats:
        """In minutes, negative for a gain, and 0 where a plan has no route."""
        delays: Floats = np.subtract(self.after, self.before, out=np.zeros(self.trips.shape), where=self.is_compared)
        return delays

    @property
    def delayed(self) -> float:
        return float(self.trips[self.delays > 0].sum())

    @property
    def stranded(self) -> float:
        return float(self.trips[np.isinf(self.after) & np.isfinite(self.before)].sum())

    @property
    def newly_served(self) -> float:
        return float(self.trips[np.isinf(self.before) & np.isfinite(self.after)].sum())

    def minutes(self, *, quicker: bool) -> float:
        """That all who gain save, or that all who lose add."""
        return float((self.trips * (-self.delays if quicker else self.delays).clip(min=0)).sum())

    def pairs(self, *, quicker: bool) -> list[PairChange]:
        """Those that gain or lose a route come first, and then those with the most passenger-minutes at stake."""
        both_ways = np.triu(self.trips + self.trips.transpose(0, 2, 1))
        moved, parts = (both_ways > 0) & (self.after < self.before if quicker else self.after > self.before), []
        for chosen in (moved & ~self.is_compared, moved & self.is_compared):
            a, b = np.nonzero(chosen.any(axis=0))
            weights = np.where(chosen, both_ways, 0)[:, a, b]
            shares = weights / weights.sum(axis=0)
            means = ((np.where(shares > 0, own[:, a, b], 0) * shares).sum(axis=0) for own in (self.before, self.after))
            parts.append((a, b, weights.sum(axis=0), *means))
        *_, passengers, before, after = columns = list(map(np.concatenate, zip(*parts, strict=True)))
        order = np.lexsort((-passengers, -passengers * np.abs(after - before)))
        return list(map(PairChange, *(column[order].tolist() for column in columns)))

    def periods_of(self, pair: PairChange) -> list[str]:
        """Those that a row of `pairs` is for. There are none to name if it is for all of the pair's passengers."""
        own = slice(len(self.periods)), pair.origin, pair.destination
        has_trips = self.trips[own] + self.trips[own[0], pair.destination, pair.origin] > 0
        moved = self.after[own] < self.before[own] if pair.after < pair.before else self.after[own] > self.before[own]
        chosen = has_trips & moved & (self.is_compared[own] == np.isfinite(pair.after - pair.before))
        names = [name for name, is_chosen in zip(self.periods, chosen, strict=True) if is_chosen]
        return names if len(names) < has_trips.sum() else []
