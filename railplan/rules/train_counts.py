"""Limits on trains and on what they cost."""

from collections.abc import Iterator, Mapping
from itertools import chain
from typing import ClassVar

import numpy as np
from attrs import define, field, frozen
from attrs.validators import ge, optional

from railplan.core.model.arrays import Floats, Ints
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Stops
from railplan.core.model.train_mix import ANY_NUMBER, SEAT_TOLERANCE
from railplan.core.problem import REMEMBERED_LINES, some
from railplan.core.rules import Constraint, Limits, Outcome
from railplan.rules import station_names
from railplan.rules.station_names import Name

CENT = 0.005  # the scorer and the kernel add up costs in different orders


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
        return outcome.trains.sum(axis=1), self.count

    def conflicts(self, instance: Instance, limits: Limits, others: Mapping[str, Constraint]) -> Iterator[str]:
        if self.is_most and limits.min_trains > self.count:
            yield f"{self.count} is below min_line_trains, {limits.min_trains}."
        for stops, trains in limits.fixed.items():
            if trains and (sum(trains.values()) - self.count) * (1 if self.is_most else -1) > 0:
                yield f"The fixed line {instance.describe(stops)} has {sum(trains.values())} trains."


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
class _LinkTrains(_TrainCount):
    count: int | None = field(default=None, validator=optional(ge(0)))
    links: tuple[tuple[Name, Name, int], ...] = ()
    _limits: Ints = field(init=False, repr=False, eq=False)
    _links_of: dict[Stops, list[int]] = field(factory=dict, init=False, repr=False, eq=False)

    def __attrs_post_init__(self) -> None:
        if self.count is None and not self.links:
            raise ValueError("give a count for every link, or links as [from, to, count].")
        if any(count < 0 for _, _, count in self.links):
            raise ValueError("the counts in links must be from 0.")

    def bind(self, instance: Instance, limits: Limits) -> None:
        self._limits = np.full(len(instance.links), ANY_NUMBER * self.is_most if self.count is None else self.count)
        for a, b, count in self.links:
            self._limits[instance.links_along(station_names.path((a, b), instance))] = count
        if self.is_most:
            limits.link_max = np.minimum(limits.link_max, self._limits)
        else:
            limits.link_min = np.maximum(limits.link_min, self._limits)

    def counts(self, outcome: Outcome) -> tuple[Ints | Floats, Ints]:
        known, instance = self._links_of, outcome.instance
        if len(known) > REMEMBERED_LINES:
            known.clear()
        links = [
            known.get(line.stops) or known.setdefault(line.stops, instance.links_along(line.stops))
            for line in outcome.plan.lines
        ]
        trains = outcome.trains.sum(axis=1).repeat(list(map(len, links)))
        on_links = np.bincount(np.fromiter(chain.from_iterable(links), int, len(trains)), trains, len(self._limits))
        return on_links, self._limits

    def label(self, index: int, outcome: Outcome) -> str:
        return _link_label(index, outcome.instance)


def _link_label(index: int, instance: Instance) -> str:
    return instance.describe((instance.links[index].a, instance.links[index].b))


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
        for stops, trains in limits.fixed.items():
            fixed[instance.links_along(stops)] += sum(trains.values()) if trains else limits.min_trains
        for cause, needed in (
            ("min_link_trains asks", limits.link_min),
            ("The fixed_lines ask", fixed),
            ("Passengers who have no other way ask", _trains_over_bridges(instance)),
        ):
            links = [f"{needed[n]} on {_link_label(int(n), instance)}" for n in np.flatnonzero(needed > self._limits)]
            if links:
                yield f"{cause} for more trains than that: {some(links)}."


def _trains_over_bridges(instance: Instance) -> Ints:
    """The fewest trains on each link without which the network falls apart."""
    needed, seats = np.zeros(len(instance.links), np.int64), max(kind.seats for kind in instance.parameters.trains)
    for bridge in instance.tracks.bridges():
        rest = instance.tracks.copy()
        rest.delete_edges(bridge)
        near, far = (rest.subcomponent(end) for end in (instance.links[bridge].a, instance.links[bridge].b))
        passengers = max(instance.demand[np.ix_(near, far)].sum(), instance.demand[np.ix_(far, near)].sum())
        needed[bridge] = np.ceil(passengers / seats - SEAT_TOLERANCE)
    return needed


@frozen
class CostBudget(Constraint):
    """The plan costs at most `cost`."""

    cost: float = field(validator=ge(0))
    needs_trains = True

    def conflicts(self, instance: Instance, limits: Limits, others: Mapping[str, Constraint]) -> Iterator[str]:
        passenger_km = float((instance.demand * np.where(instance.demand > 0, instance.shortest.distance, 0)).sum())
        least = passenger_km / 2 * min(kind.cost_per_km / kind.seats for kind in instance.parameters.trains)
        if least > self.cost + CENT:
            yield f"Seats for everyone cost at least {least:,.0f}, even in full trains on the shortest paths."

    def excess(self, outcome: Outcome) -> float:
        return outcome.cost - self.cost if outcome.cost > self.cost + CENT else 0.0

    def unit(self, instance: Instance) -> float:
        return max(kind.cost(4 * float(instance.link_km.mean())) for kind in instance.parameters.trains) or 1.0

    def explain(self, outcome: Outcome, amount: float) -> str:
        return f"The plan costs {outcome.cost:,.2f}, which is {amount:,.2f} over the budget."
