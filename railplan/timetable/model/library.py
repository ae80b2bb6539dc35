"""The figures of a TimPassLib timetable, in plain code with igraph."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from attrs import frozen

from railplan.core.model.arrays import Floats, Ints
from railplan.core.record import RunRecord
from railplan.timetable.model.network import Kind, Network
from railplan.timetable.model.passengers import times_to


def quickest_times(network: Network, costs: Floats) -> Iterator[tuple[int, Floats]]:
    """Each destination, with the least cost from any departure at each stop. `costs` are those of all activities."""
    own, goals = network.activities, np.unique(network.demand.destination).tolist()
    used, departures = own.kind <= Kind.CHANGE, np.flatnonzero(network.is_departure)
    arrivals = [np.flatnonzero((network.station == goal) & ~network.is_departure).tolist() for goal in goals]
    distances = times_to(own.tail[used], own.head[used], costs[used], network.size, arrivals)
    for goal, remaining in zip(goals, distances, strict=True):
        times = np.full(network.station.max() + 1, np.inf)
        np.minimum.at(times, network.station[departures], remaining[departures])
        yield goal, times


@frozen(eq=False, slots=False)
class LibraryInstance:
    """A network, with the ids that its files give the events and activities."""

    network: Network
    event_ids: tuple[str, ...]
    activity_ids: tuple[str, ...]


@frozen(eq=False, slots=False, repr=False)
class LibraryTimetable:
    """A time for each event of a TimPassLib instance."""

    instance: LibraryInstance
    times: Ints
    run: RunRecord | None = None

    @cached_property
    def broken(self) -> list[str]:
        """A sentence on each activity that lasts too long."""
        own, ids = self.instance.network.activities, self.instance.activity_ids
        durations = own.durations(self.times)
        return [
            f"Activity {ids[n]} lasts {durations[n]}, and must last from {own.least[n]} to {own.most[n]}."
            for n in np.flatnonzero(durations > own.most)
        ]

    @property
    def feasible(self) -> bool:
        return not self.broken

    @cached_property
    def total_travel_time(self) -> float:
        """The library's objective."""
        network, own, demand = self.instance.network, self.instance.network.activities, self.instance.network.demand
        total = 0.0
        for goal, times in quickest_times(
            network, own.durations(self.times) + network.change_penalty * (own.kind == Kind.CHANGE)
        ):
            pairs = demand.destination == goal
            total += float(demand.passengers[pairs] @ times[demand.origin[pairs]])
        return total

    def __repr__(self) -> str:
        return f"<LibraryTimetable {self.instance.network.name!r}: total travel time {self.total_travel_time:,.0f}>"
