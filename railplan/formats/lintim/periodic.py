"""Writes a timetable as LinTim's periodic event-activity network, with the times of its events."""

from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import NamedTuple

import igraph
import numpy as np

from railplan.core.model.arrays import Floats, Ints
from railplan.formats.lintim import files
from railplan.timetable.model.events import Events
from railplan.timetable.model.network import NOWHERE, Kind, Network
from railplan.timetable.model.timetable import PeriodTimetable

# LinTim's reader wants the first three before any change or headway.
_TYPES = {
    Kind.DRIVE: "drive",
    Kind.WAIT: "wait",
    Kind.SYNC: "sync",
    Kind.TURN: "turnaround",
    Kind.CHANGE: "change",
    Kind.HEADWAY: "headway",
    Kind.CROSSING: "headway",
}


class _Activity(NamedTuple):
    """Its modulus is the cycle, and its bounds are steps."""

    kind: Kind
    tail: int
    head: int
    least: int
    most: int


def _unfolded(network: Network, times: Ints) -> Iterator[_Activity]:
    """An activity that recurs within the cycle stands for all the trains of its two lines, which `sync` keeps apart."""
    repeats, cycle = {row[0]: row for run in network.runs for row in run.events.tolist()}, network.cycle
    for kind, tail, head, least, most, modulus in np.column_stack(network.activities).tolist():
        if kind == Kind.TURN:
            for arrival in repeats[tail]:
                departure = repeats[head][((times[repeats[head]] - times[arrival] - least) % cycle).argmin()]
                yield _Activity(Kind.TURN, arrival, departure, least, least + cycle - 1)
        elif kind in (Kind.HEADWAY, Kind.CROSSING):
            for one, other in product(repeats[tail], repeats[head]):
                yield _Activity(Kind(kind), one, other, least, most + cycle - modulus)
        else:
            yield _Activity(Kind(kind), tail, head, least, most)


def _activities(network: Network, times: Ints) -> list[_Activity]:
    """LinTim refuses a change between two events that a stay or a turn joins."""
    unfolded, order = list(_unfolded(network, times)), list(_TYPES)
    joined = {(one.tail, one.head) for one in unfolded if one.kind in (Kind.WAIT, Kind.TURN)}
    kept = (one for one in unfolded if one.kind != Kind.CHANGE or (one.tail, one.head) not in joined)
    return sorted(kept, key=lambda one: order.index(one.kind))


def _passengers(network: Network, activities: Sequence[_Activity], times: Ints) -> tuple[Floats, Floats]:
    """Those whose journey begins or ends at each event, and those on each activity. All take a shortest path."""
    stations = 1 + int(max(network.station.max(), *(ends.max(initial=0) for ends in network.demand[:2])))
    origins, goals = network.size, network.size + stations  # the first of each kind of vertex
    calls = np.flatnonzero(network.station != NOWHERE).tolist()
    used = [number for number, one in enumerate(activities) if one.kind <= Kind.CHANGE]
    arcs, costs = [], []
    for kind, tail, head, least, _ in map(activities.__getitem__, used):
        penalty = network.change_penalty if kind == Kind.CHANGE else 0
        arcs.append((tail, head))
        costs.append((times[head] - times[tail] - least) % network.cycle + least + penalty)
    for event, station in zip(calls, network.station[calls].tolist(), strict=True):
        arcs.append((origins + station, event) if network.is_departure[event] else (event, goals + station))
    graph, flows = igraph.Graph(goals + stations, arcs, directed=True), np.zeros(len(arcs))
    graph.es["cost"] = costs + [0] * len(calls)
    for origin in np.unique(network.demand.origin).tolist():
        reached = np.isin(goals + network.demand.destination, graph.subcomponent(origins + origin, "out"))
        own = reached & (network.demand.origin == origin)
        ends = (goals + network.demand.destination[own]).tolist()
        paths = graph.get_shortest_paths(origins + origin, ends, "cost", output="epath") if ends else []
        for path, count in zip(paths, network.demand.passengers[own], strict=True):
            flows[path] += count
    at_events, on_activities = np.zeros(network.size), np.zeros(len(activities))
    on_activities[used], at_events[calls] = flows[: len(used)], flows[len(used) :]
    return at_events, on_activities


def write_periodic(folder: Path, timetable: PeriodTimetable, stop_ids: Sequence[str], unit: int, share: float) -> None:
    """`unit` is the ticks in LinTim's unit of time, and `share` is the cycle's part of the period's passengers."""
    events, units = Events(timetable.railway), timetable.railway.step // unit
    network, times = events.network, events.times(timetable.first_trains)
    activities = _activities(network, times)
    at_events, on_activities = ((share * own).round(6).tolist() for own in _passengers(network, activities, times))
    event_rows = []
    for train, run in zip(timetable.first_trains, network.runs, strict=True):
        direction = ">" if train.direction == "out" else "<"
        for repetition, own in enumerate(run.events.T.tolist(), 1):
            for row, event in enumerate(own):
                kind, stop = files.Word("arrival" if row % 2 else "departure"), stop_ids[train.stations[(row + 1) // 2]]
                event_rows.append((event + 1, kind, stop, run.line + 1, at_events[event], direction, repetition))
    activity_rows = []
    for number, (one, passengers) in enumerate(zip(activities, on_activities, strict=True), 1):
        is_free = one.kind in (Kind.CHANGE, Kind.TURN)  # also at LinTim's times between two steps
        bounds = one.least * units, (one.most + 1) * units - 1 if is_free else one.most * units
        activity_rows.append((number, files.Word(_TYPES[one.kind]), one.tail + 1, one.head + 1, *bounds, passengers))
    files.write_records(folder, files.EVENTS, event_rows)
    files.write_records(folder, files.ACTIVITIES, activity_rows)
    files.write_records(folder, files.TIMETABLE, enumerate((times * units).tolist(), 1))
