"""The trips of an exported feed: at the timetable's minutes, or else evenly spaced. Times are seconds from midnight."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from attrs import evolve

from railplan.core.model.arrays import TICKS_PER_MINUTE
from railplan.core.model.instance import Instance
from railplan.core.model.periods import Period, Span
from railplan.core.model.plan import Line
from railplan.core.result import Result
from railplan.formats.clock import departures
from railplan.formats.gtfs.runs import DAY
from railplan.formats.staggering import staggered

if TYPE_CHECKING:
    from railplan.timetable.model.timetable import Timetable


class Hours(NamedTuple):
    first: int
    last: float
    period: float  # in which a line runs its trains once


class Halt(NamedTuple):
    """Its times count from the trip's start."""

    station: int
    arrival: float
    departure: float


class Trip(NamedTuple):
    line: Line
    direction: int
    start: float
    halts: Sequence[Halt]  # at every station of the path


def _halts(stations: Sequence[int], arrivals: Sequence[int], leavings: Sequence[int]) -> list[Halt]:
    """From ticks."""
    return [
        Halt(station, *((time - leavings[0]) * 60 / TICKS_PER_MINUTE for time in times))
        for station, *times in zip(stations, arrivals, leavings, strict=True)
    ]


def _timetabled(timetable: Timetable, hours: Hours) -> Iterator[Trip]:
    for _, line, trains in departures(timetable, Span(hours.first / 60, hours.last / 60)):
        first = trains[0]
        direction, halts = int(first.direction == "back"), _halts(first.stations, first.arrival, first.departure)
        yield from (Trip(line, direction, train.departure[0] * 60 / TICKS_PER_MINUTE, halts) for train in trains)


def _both_ways(instance: Instance, lines: Sequence[Line]) -> Iterator[Trip]:
    for line in lines:
        for direction, stops in enumerate((line.stops, line.stops[::-1])):
            course = instance.course(evolve(line, stops=stops))
            times = zip(stops, course.arrival, course.departure, strict=True)
            leavings = [early if stop in line.passes or stop == stops[-1] else late for stop, early, late in times]
            yield Trip(line, direction, 0, _halts(stops, course.arrival, leavings))


def _shares(runs: Sequence[Trip], period: float) -> Iterator[tuple[Trip, float]]:
    entries = [[(halt.station, (run.start + halt.departure) / period) for halt in run.halts] for run in runs]
    return zip(runs, staggered(entries, [run.line.frequency for run in runs]), strict=True)


def _spaced(result: Result, hours: Hours) -> Iterator[Trip]:
    """A line has at least one train, however short the hours are."""
    for run, share in _shares(list(_both_ways(result.instance, result.plan.lines)), hours.period):
        headway = min(hours.period / run.line.frequency, hours.last - hours.first)
        for train in range(math.ceil((hours.last - hours.first) / headway - share)):
            yield run._replace(start=hours.first + (train + share) * headway)


def _spaced_in(result: Result, period: Period) -> Iterator[Trip]:
    """Each train is halfway through its run within the period's hours, so that a reader finds it there."""
    runs = _both_ways(result.instance, result.plan.in_period(period.name).lines)
    for run, share in _shares([run._replace(start=-run.halts[-1].arrival / 2) for run in runs], 60 * period.minutes):
        for train in range(run.line.frequency):
            middle = period.time_after((train + share) * period.minutes / run.line.frequency)
            yield run._replace(start=run.start + 60 * middle)


def scheduled_trips(result: Result, hours: Hours) -> Iterator[tuple[str, Trip]]:
    """With their ids, which number each line's trains in a direction through the day."""
    if result.timetable:
        trips = _timetabled(result.timetable, hours)
    elif periods := result.instance.parameters.periods:
        trips = (trip for period in periods for trip in _spaced_in(result, period))
    else:
        trips = _spaced(result, hours)
    by_run = defaultdict(list)
    for trip in trips:
        by_run[trip.line.id, trip.direction].append(trip._replace(start=trip.start % DAY) if trip.start < 0 else trip)
    for line in result.plan.lines:
        for direction in (0, 1):
            for number, trip in enumerate(sorted(by_run[line.id, direction], key=lambda trip: trip.start), 1):
                yield f"{line.id}:{direction}:{number}", trip
