"""Infers the tracks from a timetable, which only says where trains call.

A hop is a pair of stations that some train serves one after the other. From the shortest hop to the longest, each
either passes the stations of a way over the links found so far, or becomes a link itself.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

import igraph
import numpy as np

from railplan.core.model.instance import Station
from railplan.formats.gtfs.geometry import bend_degrees, farthest_km, points_of, straight_km
from railplan.formats.gtfs.lengths import ON_SHAPE_KM, Sections
from railplan.formats.gtfs.merging import are_similar
from railplan.formats.gtfs.runs import Run, mean_dwell

Way = tuple[str, ...]
Ends = tuple[str, str]

DETOUR = 1.25  # a way over the straight line
LONG_DETOUR = 1.6  # the same if one train calls all along the way, or if the hop is no quicker than it
SAME_LENGTH = 0.04  # by which two measurements of one track may differ
FORK_DEGREES, SHARP_DEGREES = 20, 60
PASS_SAVES_MIN = 2  # at most, and a minute more for each 100 km/h
HIDDEN_DWELL_MIN = 1  # in the running times of a timetable that shows no dwell
CERTAIN_PASS_SAVES_MIN = 10  # where the stations lie on the train's way
_WAYS_TRIED = 6


def ends_of(a: str, b: str) -> Ends:
    return (a, b) if a < b else (b, a)


class Hop(NamedTuple):
    minutes: float
    straight: float  # 0 if unknown
    km: float | None  # as measured, if that tells more than the straight line


def _hops(runs: Sequence[Run], stations: Mapping[str, Station]) -> dict[Ends, Hop]:
    seconds, lengths = defaultdict(list), defaultdict(list)
    for run in runs:
        for a, b in pairwise(run.calls):
            seconds[ends := ends_of(a.station, b.station)].append(b.arrival - a.departure)
            if b.km:
                lengths[ends].append(b.km)
    hops = {}
    for ends, times in seconds.items():
        straight = straight_km(stations[ends[0]], stations[ends[1]])
        hops[ends] = Hop(max(median(times) / 60, 0.1), straight, median(lengths[ends]) if lengths[ends] else None)
    drawn = [hop for hop in hops.values() if hop.km and hop.straight]
    if all(abs((hop.km or 0) / hop.straight - 1) < 0.003 for hop in drawn) and drawn:
        return {ends: hop._replace(km=None) for ends, hop in hops.items()}
    return hops


def _located(stations: Sequence[Station]) -> set[str]:
    """The stations whose coordinates count. Of two at one place, either may be wrong, unless their names agree."""
    places = defaultdict(list)
    for station in stations:
        if station.lat is not None:
            places[station.lat, station.lon].append(station)
    trusted = (own for own in places.values() if all(are_similar(own[0], other) for other in own[1:]))
    return {station.id for own in trusted for station in own}


class Tracks:
    """The links of one mode of transport, and the way of each hop over them."""

    def __init__(self, runs: Sequence[Run], stations: Mapping[str, Station], sections: Sections) -> None:
        self._hops, self._sections = _hops(runs, stations), sections
        self._is_railway = runs[0].trip.route.mode == "rail"
        self._ids = sorted({station for ends in self._hops for station in ends})
        self._index = {station: index for index, station in enumerate(self._ids)}
        self._points = dict(zip(self._ids, points_of([stations[key] for key in self._ids]), strict=True))
        self._located = _located([stations[key] for key in self._ids])
        self._patterns: defaultdict[str, set[Way]] = defaultdict(set)  # the orders of calls, by station
        for pattern in {tuple(call.station for call in run.calls) for run in runs}:
            for station in pattern:
                self._patterns[station].add(pattern)
        self._neighbours: defaultdict[str, set[str]] = defaultdict(set)  # by a hop
        for a, b in self._hops:
            self._neighbours[a].add(b)
            self._neighbours[b].add(a)
        self._pass_saves_min = PASS_SAVES_MIN + max(HIDDEN_DWELL_MIN - mean_dwell(run.calls for run in runs) / 60, 0)
        self._graph, self._minutes = igraph.Graph(n=len(self._ids)), list[float]()
        self.ways: dict[Ends, Way] = {}
        self.beside: dict[Ends, Way] = {}  # the links that were a close decision, and the way that each is not on
        for ends in self._shortest_first():
            self._settle(ends)

    def _shortest_first(self) -> list[Ends]:
        """The length of a hop without coordinates is only a guess, so the hops that may pass it wait until the end."""
        straight = {ends: hop.straight for ends, hop in self._hops.items() if set(ends) <= self._located}
        speed = median(km / self._hops[ends].minutes for ends, km in straight.items()) if straight else 1.0

        def order(ends: Ends) -> tuple[bool, float, Ends]:
            hop = self._hops[ends]
            waits = any(not set(way) <= self._located for way in self._stopping_ways(*ends))
            return waits, hop.km or straight.get(ends) or hop.minutes * speed, ends

        return sorted(self._hops, key=order)

    def _stopping_ways(self, a: str, b: str) -> list[Way]:
        """How single trains go from `a` to `b` with calls between them."""
        ways = set()
        for pattern in self._patterns[a] & self._patterns[b]:
            start, end = pattern.index(a), pattern.index(b)
            ways.add(pattern[start : end + 1] if start < end else pattern[end : start + 1][::-1])
        return sorted(way for way in ways if len(way) > 2)

    def over_links(self, calls: Way) -> Way:
        """Every station that a train with these calls comes through."""
        path = [calls[0]]
        for a, b in pairwise(calls):
            way = self.ways[ends_of(a, b)]
            path += (way if way[0] == a else way[::-1])[1:]
        return tuple(path)

    def _candidates(self, a: str, b: str) -> Iterator[tuple[Way, bool]]:
        """Ways over the links so far, and whether one train runs all along each."""
        for calls in self._stopping_ways(a, b):
            if all(ends_of(*pair) in self.ways for pair in pairwise(calls)):
                yield self.over_links(calls), True
        start, end = self._index[a], self._index[b]
        if end in self._graph.subcomponent(start):
            for path in self._graph.get_k_shortest_paths(start, end, _WAYS_TRIED, weights=self._minutes):
                yield tuple(self._ids[index] for index in path), False

    def _settle(self, ends: Ends) -> None:
        candidates = [(way, is_run) for way, is_run in self._candidates(*ends) if len(set(way)) == len(way)]
        fitting = [(misfit, way) for way, is_run in candidates if (misfit := self._misfit(way, is_run)) is not None]
        if fitting:
            self.ways[ends] = min(fitting)[1]
            return
        self.ways[ends] = ends
        self._graph.add_edge(self._index[ends[0]], self._index[ends[1]])
        self._minutes.append(self._hops[ends].minutes)
        if close := [way for way, is_run in candidates if is_run or 0 < (self._detour(way) or 0) <= DETOUR]:
            self.beside[ends] = min(close, key=self._all_stop_minutes)

    def _links(self, way: Way) -> list[Hop]:
        return [self._hops[ends_of(*pair)] for pair in pairwise(way)]

    def _all_stop_minutes(self, way: Way) -> float:
        return sum(link.minutes for link in self._links(way))

    def _detour(self, way: Way) -> float | None:
        """The way over the straight line, as far as its stations have coordinates."""
        if not {way[0], way[-1]} <= self._located or not self._hops[way[0], way[-1]].straight:
            return None
        points = np.array([self._points[station] for station in way if station in self._located])
        return float(np.linalg.norm(np.diff(points, axis=0), axis=1).sum() / np.linalg.norm(points[-1] - points[0]))

    def _is_run_through(self, a: str, via: str, b: str) -> bool:
        return any(via in way for way in self._stopping_ways(a, b))

    def _turns_back(self, way: Way) -> bool:
        """Whether the way takes a turn that no train is known to take, and that the tracks are unlikely to allow.

        That is a sharp bend, or a lesser one between two legs of a fork: both lead on to the same third station.
        """
        for turn in zip(way, way[1:], way[2:], strict=False):
            a, via, b = turn
            bend = bend_degrees(*map(self._points.__getitem__, turn)) if set(turn) <= self._located else SHARP_DEGREES
            if bend <= FORK_DEGREES or self._is_run_through(*turn):
                continue
            beyond = self._neighbours[via] - {a, b}
            if bend > SHARP_DEGREES or any(all(self._is_run_through(leg, via, c) for leg in (a, b)) for c in beyond):
                return True
        return False

    def _changes_tracks(self, way: Way) -> bool:
        """Metros and trams cross at their interchanges, and turn only where some train is known to."""
        return not self._is_railway and not all(map(self._is_run_through, way, way[1:], way[2:]))

    def _lies_on_way(self, way: Way) -> bool | None:
        """Whether the passed stations lie on the hop's shape, or else on its straight line; None if that is open."""
        ends, hop = (way[0], way[-1]), self._hops[way[0], way[-1]]
        passed = np.array([self._points[station] for station in way[1:-1] if station in self._located])
        if len(passed) and (shapes := self._sections.get(ends)):
            usual = min(shapes, key=lambda km: abs(km - (hop.km or 0)))
            return farthest_km(passed, shapes[usual]) <= ON_SHAPE_KM
        if set(way) <= self._located:
            line = np.array([self._points[station] for station in ends])
            return farthest_km(passed, line) <= min(ON_SHAPE_KM, hop.straight / 50) or None
        return None

    def _misfit(self, way: Way, is_run: bool) -> float | None:
        """How badly the way explains the hop between its ends, or None if the hop's trains cannot have taken it."""
        hop, links, detour = self._hops[way[0], way[-1]], self._links(way), self._detour(way)
        saved = self._all_stop_minutes(way) - hop.minutes
        if (certain := self._lies_on_way(way)) is False:
            return None
        if hop.km and all(link.km for link in links):
            excess = sum(link.km or 0 for link in links) / hop.km - 1
            misfit, slack = abs(excess), SAME_LENGTH + ON_SHAPE_KM / hop.km
            # Nobody builds a longer track beside a stopping line, so there it is rather the measurement that is off.
            possible = misfit <= slack or (is_run and 1 / DETOUR - 1 < excess < 0)
            certain = certain or misfit < SAME_LENGTH / 8
        elif detour is not None:
            misfit = detour - 1
            is_likely = is_run or saved <= 0
            possible = detour <= LONG_DETOUR if is_likely else detour <= DETOUR and not self._turns_back(way)
        else:
            misfit = max(saved, 0) / hop.minutes
            possible = is_run or (misfit <= DETOUR - 1 and not self._turns_back(way))
        certain = certain or (is_run and not set(way) <= self._located and saved <= hop.minutes)
        possible = possible and (is_run or not self._changes_tracks(way))
        km_per_hour = (hop.km or hop.straight) / hop.minutes * 60
        per_pass = CERTAIN_PASS_SAVES_MIN if certain else self._pass_saves_min + km_per_hour / 100
        if not (possible or certain) or saved > per_pass * (len(way) - 2) + max(hop.minutes / 10, 1):
            return None
        return misfit + abs(saved) / hop.minutes / 10 + (0 if is_run else SAME_LENGTH)
