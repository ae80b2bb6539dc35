"""A rule for the line search that rules out most plans which have no timetable."""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from attrs import define, field

from railplan.core.model.arrays import ticks
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line, Pattern, Stops, canonical
from railplan.core.per_line import PerLine
from railplan.core.rules import Constraint, Limits, Outcome
from railplan.timetable.model.railway import (
    TRACKS_FOR_EACH_SERVICE,
    Section,
    least_train,
    sections_along,
    stations_without_loop,
)
from railplan.timetable.model.windows import Passage, window_between
from railplan.timetable.slots import Gap, have_slots

REMEMBERED = 50_000

Barred = frozenset[tuple[Pattern, int]]
"""Lines that must not all run at once, each with its interval in ticks."""


def barred(instance: Instance, lines: Iterable[Line]) -> Barred:
    return frozenset(
        (instance.pattern_of(line), ticks(instance.parameters.period_min) // line.frequency) for line in lines
    )


class _Use(NamedTuple):
    """How a line uses the tracks: the number of its passage of each section, and its interval."""

    passages: dict[Stops, int]
    interval: int


class _Tracks:
    """Counts the sections on which lines clash. From one plan to the next, it looks only at the lines that differ."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._without_loop = instance, stations_without_loop(instance)
        self._period = ticks(instance.parameters.period_min)
        own = instance.parameters.timetable
        self._cycle, self._step = ticks(own.cycle_min), ticks(own.step_min)
        self._numbers: dict[Passage, int] = {}
        self._passages: list[Passage] = []
        self._needs = lru_cache(REMEMBERED)(self._time_for)
        self._gap = lru_cache(REMEMBERED)(self._gap_between)
        self._have_slots = lru_cache(REMEMBERED)(have_slots)
        self._passages_of = lru_cache(REMEMBERED)(self._numbered_passages)
        self._key = PerLine(lambda line: (line.stops, line.service, line.passes, self._period // (line.frequency or 1)))
        self._present: dict[tuple[object, ...], _Use] = {}
        self._users: dict[Stops, list[tuple[int, int]]] = {}
        self._excess: dict[Stops, float] = {}
        self._excess_of = lru_cache(REMEMBERED)(self._excess_among)

    def _numbered_passages(
        self, stops: Stops, service: str | None, passes: frozenset[int], ends: frozenset[int]
    ) -> dict[Stops, int]:
        """Each passage in the canonical direction of its section, since both directions take the same times."""
        instance, line, found = self._instance, Line(stops, None, None, service, passes), {}
        train, name = least_train(instance, line, "out"), instance.service_of(line).name
        for first, section in sections_along(instance, stops, self._without_loop - ends):
            passage = Passage.of(train, first, section, name)
            passage = passage if section.stations == canonical(section.stations) else _reversed(passage)
            if passage not in self._numbers:
                self._numbers[passage] = len(self._passages)
                self._passages.append(passage)
            found[passage.section.stations] = self._numbers[passage]
        return found

    def _time_for(self, one: int, other: int, is_same_line: bool) -> int:
        first, second = self._passages[one], self._passages[other]
        windows = [window_between(self._instance, first, _reversed(second))]
        windows += [] if is_same_line else [window_between(self._instance, first, second)]
        return max((window.needs for window in windows if window), default=0)

    def _gap_between(self, *trains: tuple[int, bool]) -> Gap | None:
        """For two trains, each a passage and whether it runs back."""
        one, other = (_reversed(self._passages[own]) if is_back else self._passages[own] for own, is_back in trains)
        window = window_between(self._instance, one, other)
        return window and (window.after // self._step, window.before // self._step)

    def _fit_at_once(self, users: tuple[tuple[int, int], ...]) -> bool:
        """On two tracks, the way back mirrors the way out. An interval counts only as far as it divides the cycle."""
        ways = (False, True) if self._passages[users[0][0]].section.tracks == 1 else (False,)
        trains = [(passage, is_back) for passage, _ in users for is_back in ways]
        intervals = tuple(max(math.gcd(interval, self._cycle) // self._step, 1) for _, interval in users for _ in ways)
        return self._have_slots(intervals, tuple(self._gap(*pair) for pair in combinations(trains, 2)))

    def _excess_among(self, users: tuple[tuple[int, int], ...]) -> float:
        """The pairs of lines that cannot share a section, and the share by which its trains are too many.

        Without either, it is 1 if the lines are proven not to fit all at once.
        """
        clashes, shares = 0, defaultdict[str, float](float)
        for place, (passage, interval) in enumerate(users):
            clashes += self._needs(passage, passage, True) > interval
            clashes += sum(self._needs(other, passage, False) > math.gcd(interval, own) for other, own in users[:place])
            section, service, _ = self._passages[passage]
            shares[service if section.tracks >= TRACKS_FOR_EACH_SERVICE else ""] += max(section.headways) / interval
        excess = clashes + sum(share for share in shares.values() if share > 1 + 1e-9)
        return excess or float(len(users) > 1 and not self._fit_at_once(users))

    def excess(self, lines: tuple[Line, ...]) -> float:
        keys, no_ends = self._key.of_all(lines), frozenset[int]()
        ends = self._without_loop and self._without_loop.intersection(
            line.stops[end] for line in lines for end in (0, -1)
        )
        wanted = {(*key, ends.intersection(key[0]) if ends else no_ends) for key in keys}
        changed = set[Stops]()
        for key in self._present.keys() - wanted:
            passages, interval = self._present.pop(key)
            changed.update(passages)
            for section, passage in passages.items():
                self._users[section].remove((passage, interval))
        for stops, service, passes, interval, own_ends in wanted - self._present.keys():
            passages = self._passages_of(stops, service, passes, own_ends)
            self._present[stops, service, passes, interval, own_ends] = _Use(passages, interval)
            changed.update(passages)
            for section, passage in passages.items():
                self._users.setdefault(section, []).append((passage, interval))
        for section in changed:
            if excess := self._excess_of(tuple(sorted(self._users[section]))):
                self._excess[section] = excess
            else:
                self._excess.pop(section, None)
        return math.fsum(self._excess.values())


def _reversed(passage: Passage) -> Passage:
    section, service, times = passage
    turned = Section(section.stations[::-1], section.tracks, section.headways[::-1])
    return Passage(turned, service, tuple(times[-1] - time for time in times[::-1]))


@define
class FitsTracks(Constraint):
    """The lines on a section leave each other room at their intervals, and no `barred` set of lines runs whole.

    Two lines have room if the greatest common divisor of their intervals holds two headways and the difference of their
    running times; on single track, both running times and two crossings. More lines must also have room all at once.
    """

    barred: tuple[Barred, ...] = ()
    needs_trains = True
    each_period = True
    _tracks: _Tracks | None = field(default=None, init=False, repr=False, eq=False)

    def __reduce__(self) -> tuple[object, ...]:
        """A copy starts without what this one remembers."""
        return FitsTracks, (self.barred,)

    def bind(self, instance: Instance, limits: Limits) -> None:
        self._tracks = _Tracks(instance)

    def excess(self, outcome: Outcome) -> float:
        assert self._tracks is not None
        lines = outcome.plan.lines
        running = barred(outcome.instance, (line for line in lines if line.trains)) if self.barred else frozenset()
        return self._tracks.excess(lines) + sum(own <= running for own in self.barred)

    def unit(self, instance: Instance) -> float:
        return 3.0  # lines that clash mostly do so on several sections

    def explain(self, outcome: Outcome, amount: float) -> str:
        return "Some lines leave each other no room on the tracks that they share."
