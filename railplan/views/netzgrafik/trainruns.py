"""A line's trains as the editor's trainruns. Times are ticks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from railplan.core.model.arrays import TICKS_PER_MINUTE, ticks
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line, Stops
from railplan.core.result import Result
from railplan.views.netzgrafik.placing import Point, is_upright

if TYPE_CHECKING:
    from railplan.timetable.model.timetable import PeriodTimetable

HOUR = ticks(60)


class Way(NamedTuple):
    """One train from end to end."""

    stations: Stops
    arrival: Sequence[int]
    departure: Sequence[int]

    def leaving_at(self, start: int) -> Way:
        later = start - self.departure[0]
        return Way(self.stations, [time + later for time in self.arrival], [time + later for time in self.departure])

    def mirrored(self) -> Way:
        """The way back, about minute 0."""
        arrival, departure = ([-time for time in reversed(times)] for times in (self.departure, self.arrival))
        return Way(self.stations[::-1], arrival, departure)


class Trainrun(NamedTuple):
    line: Line
    headway: int
    offset: int  # whole hours, such as one for a two-hourly train that leaves in the odd hours
    out: Way
    back: Way
    is_one_way: bool = False


def _rounded_way(instance: Instance, line: Line) -> Way:
    """The clock is rounded to the timetable's step, and not each link, so that errors do not add up along a line.

    The time that a pass saves is taken from the links on both sides of it.
    """
    course, step = instance.course(line), ticks(instance.parameters.timetable.step_min)
    arrival, departure = [0], [0]
    for station, arrives, departs in zip(line.stops[1:], course.arrival[1:], course.departure[1:], strict=True):
        doubled = (arrives + departs,) * 2 if station in line.passes else (2 * arrives, 2 * departs)
        early, late = ((time + step) // (2 * step) * step for time in doubled)
        arrival.append(max(early, departure[-1] + step))  # the editor warns of a link that takes no time
        departure.append(max(late, arrival[-1]))
    return Way(line.stops, arrival, departure)


def _on_the_hour(instance: Instance, line: Line) -> Trainrun:
    headway = max(round(instance.parameters.period_min / line.frequency), 1) * TICKS_PER_MINUTE
    out = _rounded_way(instance, line)
    return Trainrun(line, headway, 0, out, out.mirrored().leaving_at(-out.arrival[-1] % HOUR))


def _round_trip(line: Line, headway: int, out: Way, back: Way, points: Sequence[Point]) -> Trainrun | None:
    """None if the editor would run one direction in the wrong hours.

    It stores only minutes. It adds the offset at the left or upper end, and lets the train from the other end leave
    in the hour that mirrors this one's arrival.
    """
    start, end = points[out.stations[0]], points[out.stations[-1]]
    axis = int(is_upright(start, end))
    first, second = (out, back) if start[axis] < end[axis] else (back, out)
    leading = first.leaving_at(first.departure[0] % headway)
    arrival = leading.arrival[-1]
    hour = (arrival + headway - 2 * (arrival % headway)) // HOUR * HOUR
    if not (starts := range(hour + (second.departure[0] - hour) % headway, hour + HOUR, headway)):
        return None
    following = second.leaving_at(min(starts, key=lambda time: (time + arrival) % HOUR))  # the mirror image, if any
    ways = (leading, following) if first is out else (following, leading)
    return Trainrun(line, headway, leading.departure[0] // HOUR * HOUR, *ways)


def _timetabled(timetable: PeriodTimetable, points: Sequence[Point]) -> Iterator[Trainrun]:
    ways = [Way(train.stations, train.arrival, train.departure) for train in timetable.first_trains]
    railway = timetable.railway
    for line, headway, out, back in zip(railway.plan.lines, railway.intervals, ways[0::2], ways[1::2], strict=True):
        if both := _round_trip(line, headway, out, back, points):
            yield both
            continue
        for way in (out, back):
            alone = _round_trip(line, headway, way, way.mirrored(), points)
            assert alone  # a mirror image is in the right hour
            yield alone._replace(is_one_way=True)


def trainruns(result: Result, points: Sequence[Point]) -> list[Trainrun]:
    """`points` are the stations' places on the canvas."""
    if result.timetable:
        return list(_timetabled(result.timetable.periods[""], points))
    return [_on_the_hour(result.instance, line) for line in result.plan.lines]
