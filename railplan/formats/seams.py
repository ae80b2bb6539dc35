"""Trains that conflict where one period's timetable gives way to the next, which no search prevents."""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from railplan.core.model.arrays import TICKS_PER_MINUTE, ticks
from railplan.core.model.periods import DAY_MIN, Span, clock
from railplan.core.model.plan import Line, Stops
from railplan.formats.clock import departures
from railplan.formats.findings import counted
from railplan.timetable.model.railway import TRACKS_FOR_EACH_SERVICE, Section
from railplan.timetable.model.timetable import Timetable

_DAY = ticks(DAY_MIN)


class _Use(NamedTuple):
    """A train on one link. Times are ticks from midnight."""

    enters_section: int
    leaves_section: int
    enters: int
    leaves: int
    link: Stops  # in the direction of travel
    headway: int
    section: Section
    period: str
    line: Line
    train: tuple[int, int]  # the number of its run, and its own

    def later(self, time: int) -> "_Use":
        return self._replace(
            enters_section=self.enters_section + time,
            leaves_section=self.leaves_section + time,
            enters=self.enters + time,
            leaves=self.leaves + time,
        )


class SeamConflict(NamedTuple):
    time: int  # when the later train enters the section, in ticks from midnight
    message: str


def _uses(timetable: Timetable) -> Iterator[_Use]:
    for run, (period, line, trains) in enumerate(departures(timetable, Span(0, DAY_MIN))):
        for first, section in timetable.periods[period].railway.sections(trains[0]):
            for number, train in enumerate(trains):
                whole = train.departure[first], train.arrival[first + len(section.headways)]
                for place, headway in enumerate(section.headways, first):
                    times, link = (train.departure[place], train.arrival[place + 1]), train.stations[place : place + 2]
                    yield _Use(*whole, *times, link, headway, section, period, line, (run, number))


def _fault(timetable: Timetable, early: _Use, late: _Use) -> str | None:
    instance, tracks = timetable.instance, max(early.section.tracks, late.section.tracks)
    if early.link != late.link:
        free_from = early.leaves_section + ticks(instance.parameters.timetable.crossing_min)
        return "meet on the single track" if tracks == 1 and late.enters_section < free_from else None
    if tracks >= TRACKS_FOR_EACH_SERVICE and instance.service_of(early.line) is not instance.service_of(late.line):
        return None
    gap = min(late.enters - early.enters, late.leaves - early.leaves)
    return "are too close on" if gap < early.headway else None


@lru_cache(maxsize=1)
def seam_conflicts(timetable: Timetable) -> list[SeamConflict]:
    """The first conflict of each two trains, in the order of the day."""
    on_link, found = defaultdict(list), dict[frozenset[tuple[int, int]], SeamConflict]()
    for use in _uses(timetable):
        on_link[frozenset(use.link)].append(use.later(-(use.enters_section // _DAY) * _DAY))
    crossing = ticks(timetable.instance.parameters.timetable.crossing_min)
    for uses in on_link.values():
        uses.sort(key=lambda use: use.enters_section)
        two_days = [*uses, *(use.later(_DAY) for use in uses)]
        for place, early in enumerate(uses):
            for late in map(two_days.__getitem__, range(place + 1, len(two_days))):
                if late.enters_section >= early.leaves_section + max(early.headway, crossing):
                    break
                if late.period != early.period and (fault := _fault(timetable, early, late)):
                    time, where = late.enters_section % _DAY, timetable.instance.describe(late.section.stations)
                    lines = " and ".join(dict.fromkeys(use.line.id or "" for use in (early, late)))
                    own = SeamConflict(time, f"at {clock(time / TICKS_PER_MINUTE)}, trains of {lines} {fault} {where}")
                    pair = frozenset((early.train, late.train))
                    found[pair] = min(found.get(pair, own), own)
    return sorted(found.values())


def seams_in_words(timetable: Timetable, shown: int) -> str | None:
    """None if no trains conflict there."""
    if not (conflicts := seam_conflicts(timetable) if timetable.has_seams else []):
        return None
    count = counted(len(conflicts), "conflict")
    text = f"The seams between periods are not planned, and {count} there must be mended by hand"
    told = "; ".join(conflict.message for conflict in conflicts[:shown])
    return f"{text}{'. The first are these' if conflicts[shown:] else ''}: {told}." if shown else f"{text}."
