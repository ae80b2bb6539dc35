"""Limits on the trains of lines and links."""

import math
from collections.abc import Iterator, Mapping
from typing import ClassVar

import numpy as np
from attrs import define, field, frozen
from attrs.validators import ge

from railplan.core.model.arrays import Floats, Ints
from railplan.core.model.instance import Instance
from railplan.core.model.train_mix import ANY_NUMBER
from railplan.core.problem import some
from railplan.core.rules import Constraint, Limits, Outcome
from railplan.rules import station_names
from railplan.rules.running_sum import RunningSum
from railplan.rules.station_names import Name
from railplan.rules.today import TODAY, MayBeToday, Today, require_count, todays_trains


def trains_in_period(per_hour: float, instance: Instance, *, is_most: bool) -> int:
    """The whole number of trains that just meets a limit for an hour."""
    trains = round(min(per_hour * instance.parameters.period_min / 60, ANY_NUMBER), 9)
    return math.floor(trains) if is_most else math.ceil(trains)


class _TrainCount(Constraint):
    needs_trains = True
    is_most: ClassVar[bool]

    def counts(self, outcome: Outcome) -> tuple[Ints | Floats, Ints | int]:
        """The trains of each line or link, and the limits on them."""
        raise NotImplementedError

    def label(self, index: int, outcome: Outcome) -> str:
        return f"line {outcome.plan.lines[index].id}"

    def _beyond(self, outcome: Outcome) -> Floats:
        trains, limits = self.counts(outcome)
        beyond: Floats = np.maximum(trains - limits if self.is_most else limits - trains, 0)
        return beyond

    def excess(self, outcome: Outcome) -> float:
        return float(self._beyond(outcome).sum())

    def explain(self, outcome: Outcome, amount: float) -> str:
        trains, limits = np.broadcast_arrays(*self.counts(outcome))
        places = [
            f"{self.label(int(index), outcome)} has {trains[index]:g} against {limits[index]}"
            for index in np.flatnonzero(self._beyond(outcome))
        ]
        return f"{amount:g} trains too {'many' if self.is_most else 'few'}: {some(places)}."


@frozen
class _LineTrains(_TrainCount):
    count: int = field(validator=ge(1))

    def counts(self, outcome: Outcome) -> tuple[Ints, int]:
        return np.array([line.frequency for line in outcome.plan.lines]), self.count

    def conflicts(self, instance: Instance, limits: Limits, others: Mapping[str, Constraint]) -> Iterator[str]:
        if self.is_most and limits.min_trains > self.count:
            yield f"{self.count} is below min_line_trains, {limits.min_trains}."
        for line in limits.fixed.values():
            if line.trains and (line.frequency > self.count if self.is_most else line.frequency < self.count):
                yield f"The fixed line {instance.describe(line.stops)} has {line.frequency} trains."


@frozen
class MinLineTrains(_LineTrains):
    """Every line runs at least `count` trains."""

    is_most = False

    def bind(self, instance: Instance, limits: Limits) -> None:
        limits.min_trains = max(limits.min_trains, self.count)


@frozen
class MaxLineTrains(_LineTrains):
    """Every line runs at most `count` trains."""

    is_most = True

    def bind(self, instance: Instance, limits: Limits) -> None:
        limits.max_trains = min(limits.max_trains, self.count)


@define
class _LinkTrains(_TrainCount, MayBeToday):
    count: int | Today | None = None
    links: tuple[tuple[Name, Name, int | Today], ...] = ()
    _limits: Ints = field(init=False, repr=False, eq=False)
    _trains: RunningSum = field(init=False, repr=False, eq=False)

    def __attrs_post_init__(self) -> None:
        if self.count is None and not self.links:
            raise ValueError("give a count for every link, or links as [from, to, count].")
        require_count("count", self.count)
        for _, _, count in self.links:
            require_count("the counts in links", count)

    @property
    def refers_to_today(self) -> bool:
        return TODAY in (self.count, *(count for _, _, count in self.links))

    def _on_every_link(self, count: float | Today | None, instance: Instance) -> Ints:
        if count == TODAY:
            return self._trains(todays_trains(instance)).copy()
        if count is None:
            return np.full(len(instance.links), ANY_NUMBER if self.is_most else 0)
        trains = trains_in_period(count, instance, is_most=self.is_most) if self.each_period else int(count)
        return np.full(len(instance.links), trains)

    def bind(self, instance: Instance, limits: Limits) -> None:
        self._trains = RunningSum(len(instance.links), lambda line: (instance.links_along(line.stops), line.frequency))
        self._limits = self._on_every_link(self.count, instance)
        listed, tighter = dict[int, int](), min if self.is_most else max
        for a, b, count in self.links:
            (link,) = instance.links_along(station_names.path((a, b), instance))
            own = int(self._on_every_link(count, instance)[link])
            self._limits[link] = listed[link] = tighter(own, listed.get(link, own))
        if self.is_most:
            limits.link_max = np.minimum(limits.link_max, self._limits)
        else:
            limits.link_min = np.maximum(limits.link_min, self._limits)

    def counts(self, outcome: Outcome) -> tuple[Ints | Floats, Ints]:
        return self._trains(outcome.plan), self._limits

    def label(self, index: int, outcome: Outcome) -> str:
        return station_names.link_label(index, outcome.instance)

    def explain(self, outcome: Outcome, amount: float) -> str:
        text = super().explain(outcome, amount)
        return f"In {outcome.instance.parameters.period_min:g} min, {text}" if self.each_period else text


@define
class MinLinkTrains(_LinkTrains):
    """At least `count` trains each way on every link. `links` gives some their own, as [from, to, count]."""

    is_most = False


@define
class MaxLinkTrains(_LinkTrains):
    """At most `count` trains each way on every link. `links` gives some their own, as [from, to, count]."""

    is_most = True

    def conflicts(self, instance: Instance, limits: Limits, others: Mapping[str, Constraint]) -> Iterator[str]:
        fixed = np.zeros_like(self._limits)
        for line in limits.fixed.values():
            fixed[instance.links_along(line.stops)] += line.frequency or limits.min_trains
        for cause, needed in (
            ("min_link_trains asks", limits.link_min),
            ("The fixed_lines ask", fixed),
            ("Passengers who have no other way ask", _trains_over_bridges(instance)),
        ):
            links = [
                f"{needed[n]} on {station_names.link_label(int(n), instance)}"
                for n in np.flatnonzero(needed > self._limits)
            ]
            if links:
                yield f"{cause} for more trains than that: {some(links)}."


@define
class MinLinkTrainsPerHour(MinLinkTrains):
    """As `min_link_trains`, in trains an hour. On a day it holds in each period."""

    count: float | Today | None = None  # type: ignore[assignment]
    links: tuple[tuple[Name, Name, float | Today], ...] = ()  # type: ignore[assignment]
    each_period = True


@define
class MaxLinkTrainsPerHour(MaxLinkTrains):
    """As `max_link_trains`, in trains an hour. On a day it holds in each period."""

    count: float | Today | None = None  # type: ignore[assignment]
    links: tuple[tuple[Name, Name, float | Today], ...] = ()  # type: ignore[assignment]
    each_period = True


def _trains_over_bridges(instance: Instance) -> Ints:
    """The fewest trains on each link without which the network falls apart."""
    needed, seats = np.zeros(len(instance.links), np.int64), max(kind.seats for kind in instance.parameters.trains)
    for bridge in instance.tracks.bridges():
        rest = instance.tracks.copy()
        rest.delete_edges(bridge)
        near, far = (rest.subcomponent(end) for end in (instance.links[bridge].a, instance.links[bridge].b))
        passengers = max(instance.demand[np.ix_(near, far)].sum(), instance.demand[np.ix_(far, near)].sum())
        needed[bridge] = np.ceil(passengers / (seats + instance.parameters.seat_tolerance))
    return needed
