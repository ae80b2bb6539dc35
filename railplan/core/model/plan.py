"""Lines, plans, and the edits that moves make to them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from attrs import evolve, field, frozen

Stops = tuple[int, ...]
"""A path, as indices into `Instance.stations`."""


Pattern = tuple[Stops, str, frozenset[int]]
"""What makes two lines the same: the canonical path, the service and the passes."""


def canonical(stops: Stops) -> Stops:
    """The one form that a line and its reverse share."""
    return stops if stops[0] < stops[-1] else stops[::-1]


def _stops(stops: Iterable[int]) -> Stops:
    return tuple(map(int, stops))


def _trains(trains: Mapping[str, int] | None) -> Mapping[str, int] | None:
    return None if trains is None else {name: count for name, count in trains.items() if count}


def _periods(periods: Mapping[str, Mapping[str, int]] | None) -> Mapping[str, Mapping[str, int]] | None:
    if periods is None:
        return None
    return {name: running for name, trains in periods.items() if (running := _trains(trains))}


def total_of(mixes: Iterable[Mapping[str, int]]) -> dict[str, int]:
    total: dict[str, int] = {}
    for trains in mixes:
        for name, count in trains.items():
            total[name] = total.get(name, 0) + count
    return total


def _passes(stations: Iterable[int]) -> frozenset[int]:
    return frozenset(map(int, stations))


@frozen(cache_hash=True)
class Line:
    """A simple path that is served both ways, with its trains by type once they are set.

    It calls at all of its `stops` but those that it `passes`. Without a `service`, it has the instance's first.
    On a day, `trains` are the day's total, and `periods` splits them.
    """

    stops: Stops = field(converter=_stops)
    trains: Mapping[str, int] | None = field(default=None, converter=_trains, hash=False)
    id: str | None = None
    service: str | None = None
    passes: frozenset[int] = field(default=frozenset(), converter=_passes)
    periods: Mapping[str, Mapping[str, int]] | None = field(default=None, converter=_periods, hash=False, kw_only=True)

    def with_periods(self, periods: Mapping[str, Mapping[str, int]]) -> "Line":
        """The line with these trains in each period, and none in the others."""
        return evolve(self, trains=total_of(periods.values()), periods=periods)

    def trains_in(self, period: str) -> Mapping[str, int]:
        return self.periods.get(period, {}) if self.periods else {}

    @property
    def calls(self) -> Stops:
        """The stations where passengers can board and alight."""
        return tuple(stop for stop in self.stops if stop not in self.passes) if self.passes else self.stops

    @property
    def frequency(self) -> int:
        """Its trains of all types, in the period and in each direction; 0 until they are set."""
        return sum(self.trains.values()) if self.trains else 0


def _lines(lines: Iterable[Line]) -> tuple[Line, ...]:
    return tuple(lines)


@frozen
class Plan:
    """A set of lines."""

    lines: tuple[Line, ...] = field(converter=_lines)

    @classmethod
    def of(cls, paths: Iterable[Sequence[int]]) -> "Plan":
        """A plan of these paths, each once, without trains."""
        return cls(map(Line, dict.fromkeys(canonical(tuple(path)) for path in paths)))

    def places_in(self, period: str) -> list[int]:
        """The indices of the lines that run in a period of the day. One whose trains are not set runs in all."""
        return [place for place, line in enumerate(self.lines) if line.periods is None or period in line.periods]

    def in_period(self, period: str) -> "Plan":
        """Those lines, with their trains of that period."""
        lines = map(self.lines.__getitem__, self.places_in(period))
        return Plan(evolve(line, trains=line.trains_in(period) or None, periods=None) for line in lines)

    def renumbered(self, index: Sequence[int]) -> "Plan":
        """The same plan in an instance that has each station at another index."""
        return Plan(
            evolve(line, stops=[index[stop] for stop in line.stops], passes=[index[stop] for stop in line.passes])
            for line in self.lines
        )

    def with_ids(self) -> "Plan":
        """The same plan, in which lines without an id are named L1, L2, ..."""
        taken = {line.id for line in self.lines}
        free = (name for number in range(1, 2 * len(self.lines) + 1) if (name := f"L{number}") not in taken)
        return Plan(line if line.id is not None else evolve(line, id=next(free)) for line in self.lines)


class Edit(NamedTuple):
    """What a move proposes: lines to take out of the plan, and paths or lines to put in.

    A path takes the trains, service and passes of the removed line that it shares the most stations with. If nothing
    is removed, the scorer sets its trains. A `Line` comes as it is. Lines with the same path, service and passes become
    one, with the trains of both. A path of one station or none is left out.
    """

    remove: Sequence[Line] = ()
    add: Sequence[Sequence[int] | Line] = ()
