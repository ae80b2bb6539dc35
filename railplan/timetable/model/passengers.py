"""How passengers travel in one period's timetable, by igraph's shortest paths over its arrivals and departures."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import igraph
import numpy as np

from railplan.core.model.arrays import TICKS_PER_MINUTE, Floats, Ints
from railplan.timetable.model.railway import Railway, Train

TIE = 1024  # times are multiplied by this, and a change adds 1: of equally quick journeys, the simplest is taken
AT_ONCE = 50  # destinations whose distances are held in memory


class Connection(NamedTuple):
    """Passengers of the whole period who change from one line and direction to another, and their mean wait."""

    station: int
    from_line: int
    from_direction: str
    to_line: int
    to_direction: str
    passengers: float
    wait_min: float  # from arrival to departure


class Travel(NamedTuple):
    """Minutes are summed over the period's passengers. Those who have no journey count in none of them."""

    minutes: float
    waiting_minutes: float  # at the origin, as they count
    changing_minutes: float  # from arrival to departure, with what a change counts beyond that
    changes: float
    stranded: float
    loads: list[Floats]  # for each train of the cycle, the passengers on each link of one run
    connections: list[Connection]  # the busiest first


class _Events:
    """The arrivals and departures at calls, and the arcs between them: rides and stays first, and then changes."""

    def __init__(self, railway: Railway, trains: Sequence[Train]) -> None:
        self.arrivals: dict[int, list[int]] = defaultdict(list)
        self.departures: dict[int, list[int]] = defaultdict(list)
        self.rides: list[tuple[int, int, int, int]] = []  # arc, train, and the places at which it begins and ends
        self.train: list[int] = []
        self.station: list[int] = []
        times, arcs = list[int](), list[tuple[int, int, int]]()
        for number, train in enumerate(trains):
            for leg, (start, end) in enumerate(pairwise(railway.calls(train))):
                event = len(times)
                if leg:
                    arcs.append((event - 1, event, train.departure[start] - train.arrival[start]))
                self.rides.append((len(arcs), number, start, end))
                arcs.append((event, event + 1, train.arrival[end] - train.departure[start]))
                self.departures[train.stations[start]].append(event)
                self.arrivals[train.stations[end]].append(event + 1)
                times += [train.departure[start], train.arrival[end]]
                self.train += [number, number]
                self.station += [train.stations[start], train.stations[end]]
        self.time, self.first_change = np.array(times, np.int64), len(arcs)
        self.tail, self.head, self.duration = np.array([*arcs, *self._changes(railway, trains)], np.int64).T
        self.cost = self.duration * TIE
        self.cost[self.first_change :] += railway.change_penalty * TIE + 1

    def _changes(self, railway: Railway, trains: Sequence[Train]) -> Iterator[tuple[int, int, int]]:
        """Only to the next train of each line and direction, since a later one is never better."""
        for station, arrivals in self.arrivals.items():
            least, by_run = railway.change_times[station], defaultdict(list)
            for event in self.departures[station]:
                by_run[trains[self.train[event]][:2]].append(event)
            for departures in map(np.array, by_run.values()):
                waits = (self.time[departures] - self.time[arrivals][:, None] - least) % railway.cycle + least
                yield from zip(
                    arrivals, departures[waits.argmin(axis=1)].tolist(), waits.min(axis=1).tolist(), strict=True
                )


def times_to(
    tails: Ints, heads: Ints, costs: Ints | Floats, events: int, goals: Sequence[Sequence[int]]
) -> Iterator[Floats]:
    """For each set of goals in turn, the least cost from every event to one of them."""
    into_goals = [(events + number, event) for number, own in enumerate(goals) for event in own]
    arcs = [*zip(heads.tolist(), tails.tolist(), strict=True), *into_goals]
    graph, weights = igraph.Graph(events + len(goals), arcs, directed=True), costs.tolist() + [0] * len(into_goals)
    for first in range(0, len(goals), AT_ONCE):
        sources = range(events + first, events + min(first + AT_ONCE, len(goals)))
        yield from np.array(graph.distances(sources, weights=weights), float)[:, :events]


class _Origins:
    """Each station's departures in the order of the cycle, as rows that are padded with their own later repeats."""

    def __init__(self, railway: Railway, events: _Events) -> None:
        self._cycle, self._weight = railway.cycle, 2 * railway.instance.parameters.wait_share
        self.stations = np.array(sorted(events.departures))
        rows = [
            sorted(events.departures[station], key=lambda event: events.time[event] % self._cycle)
            for station in self.stations
        ]
        width = 2 * max(map(len, rows))
        self._events = np.array([np.resize(row, width) for row in rows])
        rounds = np.arange(width) // np.array([[len(row)] for row in rows])
        self._times = events.time[self._events] % self._cycle + rounds * self._cycle
        last = np.array([[events.time[row[-1]] % self._cycle - self._cycle] for row in rows])
        self._gaps = np.diff(self._times, prepend=last) * (rounds == 0)

    def choices(self, remaining: Floats) -> tuple[Ints, Floats, Floats]:
        """For those who wish to leave just before each departure: the one they take, their share and their wait."""
        value = remaining[self._events] + self._weight * TIE * self._times
        best_from_here = np.minimum.accumulate(value[:, ::-1], axis=1)[:, ::-1]
        # Of two journeys that count the same, people take the one that leaves later.
        is_worth_taking = value < np.column_stack([best_from_here[:, 1:], np.full(len(value), np.inf)])
        places = np.where(is_worth_taking, np.arange(value.shape[1]), value.shape[1] - 1)
        taken = np.minimum.accumulate(places[:, ::-1], axis=1)[:, ::-1]
        waits = np.take_along_axis(self._times, taken, axis=1) - self._times + self._gaps / 2
        return np.take_along_axis(self._events, taken, axis=1), self._gaps / self._cycle, self._weight * waits


def _add_flows(flows: Floats, events: _Events, remaining: Floats, goals: list[int], boarding: Floats) -> None:
    """Move those who board at each event along quickest arcs, until all have arrived."""
    quickest = np.flatnonzero(remaining[events.tail] == events.cost + remaining[events.head])[::-1]
    onward = np.full(len(boarding), -1)
    onward[events.tail[quickest]] = quickest
    onward[goals] = -1
    at = np.flatnonzero(boarding)
    passengers = boarding[at]
    while len(at):
        arcs = onward[at]
        passengers, arcs = passengers[arcs >= 0], arcs[arcs >= 0]
        np.add.at(flows, arcs, passengers)
        at = events.head[arcs]


def _connections(events: _Events, trains: Sequence[Train], flows: Floats) -> list[Connection]:
    sums: dict[tuple[int, int, str, int, str], Floats] = defaultdict(lambda: np.zeros(2))
    for arc in events.first_change + np.flatnonzero(flows[events.first_change :]):
        one, other = (trains[events.train[end[arc]]] for end in (events.tail, events.head))
        key = events.station[events.tail[arc]], one.line, one.direction, other.line, other.direction
        sums[key] += flows[arc], flows[arc] * events.duration[arc] / TICKS_PER_MINUTE
    found = [Connection(*key, float(count), float(waited / count)) for key, (count, waited) in sums.items()]
    return sorted(found, key=lambda connection: -connection.passengers)


def travel_in(railway: Railway, trains: Sequence[Train]) -> Travel:
    """`trains` are all those of one cycle."""
    instance = railway.instance
    if not trains:
        return Travel(0.0, 0.0, 0.0, 0.0, instance.passengers, [], [])
    events = _Events(railway, trains)
    origins, flows = _Origins(railway, events), np.zeros(len(events.tail))
    goals = [station for station in sorted(events.arrivals) if instance.demand[:, station].any()]
    distances = times_to(events.tail, events.head, events.cost, len(events.time), [events.arrivals[s] for s in goals])
    waited, stranded = 0.0, instance.demand > 0
    for goal, remaining in zip(goals, distances, strict=True):
        taken, shares, waits = origins.choices(remaining)
        is_served = np.isfinite(remaining[taken[:, 0]])
        stranded[origins.stations[is_served], goal] = False
        passengers = shares * (instance.demand[origins.stations, goal] * is_served)[:, None]
        waited += float((passengers * waits).sum()) / TICKS_PER_MINUTE
        boarding = np.bincount(taken.ravel(), passengers.ravel(), len(events.time)).astype(float)
        _add_flows(flows, events, remaining, events.arrivals[goal], boarding)

    loads, cycles = (
        [np.zeros(len(train.stations) - 1) for train in trains],
        instance.parameters.period_min * TICKS_PER_MINUTE / railway.cycle,
    )
    for arc, train, start, end in events.rides:
        loads[train][start:end] = flows[arc] / cycles
    spent, changes = flows * (events.cost // TIE) / TICKS_PER_MINUTE, slice(events.first_change, None)
    return Travel(
        minutes=waited + float(spent.sum()),
        waiting_minutes=waited,
        changing_minutes=float(spent[changes].sum()),
        changes=float(flows[changes].sum()),
        stranded=float(instance.demand[stranded].sum()),
        loads=loads,
        connections=_connections(events, trains, flows),
    )
