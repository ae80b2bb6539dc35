"""Which stops are one station.

Platforms share their tracks, so they merge before the tracks are inferred. The parts of an interchange have tracks of
their own, and merge afterwards.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from attrs import evolve
from scipy.spatial import KDTree

from railplan.core.model.instance import Station
from railplan.formats.directory import folded
from railplan.formats.gtfs.geometry import points_of, straight_km
from railplan.formats.gtfs.runs import Run
from railplan.formats.spelling import plain_words

SAME_NAME_KM, SIMILAR_NAME_KM, WALK_KM = 0.4, 0.25, 0.6
_PLATFORM = re.compile(
    r"\b(platform|plat|track|gleis|gl|bahnsteig|voie|quai|binario|spoor|spor|spår|v[ií]a|and[eé]n|peron)\b\.? ?"
    r"(\d+[a-z]?(\W{1,3}\d+)?|[a-z])\b"
    r"|\b((north|south|east|west|in|out)bound|[nsew]b|platform|arrivals?|departures?)\b",
    re.IGNORECASE,
)
_LINE_MARK = re.compile(
    r"(_([a-z]?\d+[a-z]?|[a-z]))+$|\W+(l|line|l[ií]nea|linie|ligne|linha)\W{0,2}\d+[a-z]?\)?$", re.IGNORECASE
)
_LEVELS = {"light", "rail", "upper", "lower", "high", "low", "level", "terminal"}


class Merge(NamedTuple):
    """A station, and the stops that became it."""

    station: Station
    stops: list[Station]


def _words(station: Station) -> tuple[str, ...]:
    """The name without what only tells its platforms apart."""
    return plain_words(_PLATFORM.sub(" ", folded(station.label))) or (station.label,)


def _without_line(station: Station) -> tuple[str, ...]:
    """`Market_1`, `Market_1_2` and `Market (Line 2)` are the parts of Market on its lines."""
    return _words(evolve(station, name=_LINE_MARK.sub("", station.name))) if station.name else (station.id,)


def are_similar(a: Station, b: Station) -> bool:
    first, second = set(_words(a)) - _LEVELS, set(_words(b)) - _LEVELS
    if all(any(word[0].isdigit() for word in own) for own in (first - second, second - first)):
        return False  # as 23 St and 28 St
    return len(first & second) > min(len(first), len(second)) / 2


class Merger:
    """Groups the stations at which the runs call."""

    def __init__(self, stations: Mapping[str, Station], parents: set[str], runs: Sequence[Run]) -> None:
        self._stations, self._parents = stations, parents
        self._order = {station: place for place, station in enumerate(stations)}
        self._groups = {station: [station] for station in stations}
        self._patterns: defaultdict[str, set[int]] = defaultdict(set)  # the orders of calls that a station is in
        self._neighbours: defaultdict[str, set[str]] = defaultdict(set)  # by name
        for number, pattern in enumerate({tuple(call.station for call in run.calls) for run in runs}):
            for place, station in enumerate(pattern):
                self._patterns[station].add(number)
                beside = pattern[max(place - 1, 0) : place] + pattern[place + 1 : place + 2]
                self._neighbours[station].update(stations[other].label for other in beside)

    def _near(self, km: float) -> Iterator[tuple[Station, Station]]:
        """Pairs within this distance, the nearest first, unless the feed has declared both to be whole stations."""
        located = [station for station in self._stations.values() if station.lat is not None]
        pairs = KDTree(points_of(located)).query_pairs(km) if located else set()
        for a, b in sorted(((located[i], located[j]) for i, j in sorted(pairs)), key=lambda pair: straight_km(*pair)):
            if not {a.id, b.id} <= self._parents:
                yield a, b

    def _join(self, a: str, b: str, *, even_in_one_trip: bool = False) -> None:
        first, second = self._groups[a], self._groups[b]
        ours, theirs = ({n for station in group for n in self._patterns[station]} for group in (first, second))
        if first is not second and (even_in_one_trip or not ours & theirs):
            first += second
            self._groups |= dict.fromkeys(second, first)

    def merge_by_hand(self, stations: Sequence[str]) -> None:
        for other in stations[1:]:
            self._join(stations[0], other, even_in_one_trip=True)

    def merge_platforms(self) -> None:
        for a, b in self._near(SAME_NAME_KM):
            if _words(a) == _words(b):
                are_platforms = all(_PLATFORM.search(folded(stop.label)) for stop in (a, b))
                self._join(a.id, b.id, even_in_one_trip=are_platforms or a.label == b.label)
        for a in (station for station in self._stations.values() if station.lat is None):
            for b in self._stations.values():
                if self._neighbours[a.id] & self._neighbours[b.id] and _words(a) == _words(b):
                    self._join(a.id, b.id)

    def merge_interchanges(self, walks: Iterable[tuple[str, str]]) -> None:
        known = [(self._stations[a], self._stations[b]) for a, b in walks if {a, b} <= self._stations.keys()]
        for a, b in sorted(known, key=lambda pair: straight_km(*pair)):
            if straight_km(a, b) <= WALK_KM:
                self._join(a.id, b.id)
        for a, b in self._near(SIMILAR_NAME_KM):
            if are_similar(a, b):
                self._join(a.id, b.id)
        for a, b in self._near(WALK_KM):
            if any(_LINE_MARK.search(stop.label) for stop in (a, b)) and _without_line(a) == _without_line(b):
                self._join(a.id, b.id)

    def merges(self) -> list[Merge]:
        """All groups in the feed's order. Each goes by its shortest name, without a platform or a line."""
        found = []
        for group in {id(group): group for group in self._groups.values()}.values():
            stops = [self._stations[station] for station in sorted(group, key=self._order.__getitem__)]
            station = min(stops, key=lambda stop: (stop.lat is None, len(stop.label), len(stop.id)))
            if len(stops) > 1 and (name := _LINE_MARK.sub("", _PLATFORM.sub("", station.label)).strip(" ,-–()")):
                station = evolve(station, name=station.name and name)
            found.append(Merge(station, stops))
        return found

    def station_of(self) -> dict[str, str]:
        return {stop.id: merge.station.id for merge in self.merges() for stop in merge.stops}
