"""A line's times, as the editor holds them: for each link, minutes past the hour in both directions."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from railplan.core.model.arrays import TICKS_PER_MINUTE
from railplan.core.model.course import Course

TENTHS_PER_HOUR = 600


class Halt(NamedTuple):
    """At one station of a path, in tenths of a minute from the first departure."""

    station: int
    arrival: int
    departure: int


def _tenths(ticks: float) -> int:
    return round(10 * ticks / TICKS_PER_MINUTE)


def _halts(course: Course) -> list[Halt]:
    """The clock is rounded, and not each link, so that the errors do not add up along a line.

    The editor reads an arrival equal to the departure as a pass. So a call lasts at least a tenth of a minute, and the
    time that a pass saves is taken from the links on both sides of it.
    """
    halts = [Halt(course.stops[0], 0, 0)]
    for station, arrives, departs in zip(course.stops[1:], course.arrival[1:], course.departure[1:], strict=True):
        earliest = halts[-1].departure + 1
        if station in course.calls:
            arrival = max(_tenths(arrives), earliest)
            departure = max(_tenths(departs), arrival + 1)
        else:
            arrival = departure = max(_tenths((arrives + departs) / 2), earliest)
        halts.append(Halt(station, arrival, departure))
    return halts


def _time(minutes: float, since_start: float, *, lock: bool = False) -> dict[str, Any]:
    return {"time": minutes, "consecutiveTime": since_start, "lock": lock, "warning": None, "timeFormatter": None}


def _moment(tenths: int) -> dict[str, Any]:
    return _time(tenths % TENTHS_PER_HOUR / 10, tenths / 10)


def sections(course: Course) -> Iterator[dict[str, Any]]:
    """In running order. The first train leaves on the hour, and the way back mirrors it about minute 0."""
    halts = _halts(course)
    hours_one_way = -(-halts[-1].arrival // TENTHS_PER_HOUR)
    back_at = 2 * hours_one_way * TENTHS_PER_HOUR
    for source, target in pairwise(halts):
        minutes = (target.arrival - source.departure) / 10
        yield {
            "sourceNodeId": source.station,
            "targetNodeId": target.station,
            "sourcePortId": 0,
            "targetPortId": 0,
            "sourceSymmetry": True,
            "targetSymmetry": True,
            "sourceDeparture": _moment(source.departure),
            "targetArrival": _moment(target.arrival),
            "targetDeparture": _moment(back_at - target.arrival),
            "sourceArrival": _moment(back_at - source.departure),
            "travelTime": _time(minutes, minutes, lock=True),
            "backwardTravelTime": _time(minutes, minutes, lock=True),
            "numberOfStops": 0,
            "resourceId": 0,
            "specificTrainrunSectionFrequencyId": None,
            "path": {"path": [], "textPositions": {}},
            "warnings": [],
        }
