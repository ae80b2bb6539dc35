"""A timetable's trains at their times of day. Minute 0 of the cycle is midnight, and times are ticks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from railplan.core.model.arrays import ticks
from railplan.core.model.periods import DAY_MIN, Span
from railplan.core.model.plan import Line

if TYPE_CHECKING:
    from railplan.timetable.model.railway import Train
    from railplan.timetable.model.timetable import Timetable

DAY = ticks(DAY_MIN)


class Departures(NamedTuple):
    """The trains of one line and direction in one period, in their order."""

    period: str
    line: Line
    trains: list[Train]


def _leaving_within(hours: Span, departure: int, interval: int) -> Sequence[int]:
    """At least one, however short the hours are."""
    first = ticks(hours.start) + (departure - ticks(hours.start)) % interval
    return range(first, max(ticks(hours.end), first + 1), interval)


def _halfway_within(spans: Sequence[Span], train: Train, interval: int, count: int) -> Sequence[int]:
    """A train counts for the period in which it is halfway.

    Spans that are no whole intervals may hold a train too many or too few, so those that lie deepest are taken.
    """
    half, found = (train.arrival[-1] - train.departure[0]) // 2, []
    for span in spans:
        start, end = ticks(span.start), ticks(span.end)
        first = start + (train.departure[0] + half - start) % interval
        found += [(max(start - time, time + 1 - end), time - half) for time in range(first, end + interval, interval)]
    by_time_of_day: dict[int, int] = {}
    for _, departure in sorted(found):
        by_time_of_day.setdefault(departure % DAY, departure)
    return sorted(list(by_time_of_day.values())[:count])


def departures(timetable: Timetable, hours: Span) -> Iterator[Departures]:
    """The `hours` are for a plan without periods. A period's first train may leave before midnight, and so below 0."""
    spans = {period.name: period.spans for period in timetable.instance.parameters.periods}
    for name, period in timetable.periods.items():
        for train in period.first_trains:
            line, interval = period.railway.plan.lines[train.line], period.railway.intervals[train.line]
            if spans:
                starts = _halfway_within(spans[name], train, interval, line.frequency)
            else:
                starts = _leaving_within(hours, train.departure[0], interval)
            yield Departures(name, line, [train.later(start - train.departure[0]) for start in starts])
