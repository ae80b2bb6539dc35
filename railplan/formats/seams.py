"""Trains that conflict where one period's timetable gives way to the next, which no search prevents."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Set
from functools import cache, lru_cache, partial
from itertools import combinations
from typing import NamedTuple

from railplan.core.model.arrays import TICKS_PER_MINUTE, ticks
from railplan.core.model.instance import Instance
from railplan.core.model.periods import DAY_MIN, Span, clock
from railplan.core.model.plan import Stops
from railplan.formats.clock import DAY, Departures, departures
from railplan.formats.findings import counted
from railplan.timetable.model.railway import sections_along
from railplan.timetable.model.timetable import Timetable
from railplan.timetable.model.windows import Passage, window_between


class _Use(NamedTuple):
    """A train in one section."""

    enters: int  # in ticks from midnight
    passage: Passage
    period: str
    line: str
    train: tuple[int, int]  # the number of its run, and its own


class SeamConflict(NamedTuple):
    time: int  # when the later train enters the section, in ticks from midnight
    message: str


def _uses_by_section(
    instance: Instance, runs: Iterable[tuple[int, Departures]], without_loop: Set[int]
) -> Iterable[list[_Use]]:
    found = defaultdict[Stops, list[_Use]](list)
    for run, (period, line, trains) in runs:
        for first, section in sections_along(instance, trains[0].stations, without_loop):
            passage = Passage.of(trains[0], first, section, instance.service_of(line).name)
            found[min(section.stations, section.stations[::-1])] += [
                _Use(train.departure[first] % DAY, passage, period, line.id or "", (run, number))
                for number, train in enumerate(trains)
            ]
    return found.values()


def _conflicts_among(instance: Instance, uses: list[_Use]) -> Iterator[tuple[_Use, _Use, str]]:
    """The earlier train, the later one, and what they do."""
    window_of, crossing = cache(partial(window_between, instance)), ticks(instance.parameters.timetable.crossing_min)
    uses = sorted(uses, key=lambda use: use.enters)
    two_days = [*uses, *(use._replace(enters=use.enters + DAY) for use in uses)]
    for place, early in enumerate(uses):
        clear_from = early.enters + early.passage.times[-1] + max(crossing, *early.passage.section.headways)
        for late in map(two_days.__getitem__, range(place + 1, len(two_days))):
            if late.enters >= clear_from:
                break
            window = window_of(early.passage, late.passage) if late.period != early.period else None
            if window and late.enters - early.enters < window.after:
                yield early, late, "meet on the single track" if window.is_crossing else "are too close on"


@lru_cache(maxsize=1)
def seam_conflicts(timetable: Timetable) -> list[SeamConflict]:
    """The first conflict of each two trains, in the order of the day.

    Where a line's end makes a loop in either of two periods, their trains may meet there.
    """
    instance, found = timetable.instance, dict[frozenset[tuple[int, int]], SeamConflict]()
    runs = list(enumerate(departures(timetable, Span(0, DAY_MIN))))
    for periods in combinations(timetable.periods, 2):
        one, other = (timetable.periods[name].railway.without_loop for name in periods)
        for uses in _uses_by_section(instance, (own for own in runs if own[1].period in periods), one & other):
            for early, late, fault in _conflicts_among(instance, uses):
                time, where = late.enters % DAY, instance.describe(late.passage.section.stations)
                lines = " and ".join(dict.fromkeys((early.line, late.line)))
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
