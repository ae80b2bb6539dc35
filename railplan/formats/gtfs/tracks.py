"""Infers the tracks from a timetable, which only says where trains call."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from statistics import median

import igraph
from attrs import define, field

from railplan.core.errors import InputError
from railplan.core.model.instance import Link, Station
from railplan.core.model.plan import Stops
from railplan.formats.draft import Draft
from railplan.formats.findings import counted, some
from railplan.formats.gtfs.runs import Call, Run

EARTH_KM = 6371.0088
SHORTEST_MIN = 0.5  # for a link that a timetable in whole minutes passes in no time
# A hop runs over other links if these are at most so much longer than the straight line.
DETOUR, DETOUR_OF_A_STOPPING_TRAIN = 1.25, 1.6


def straight_km(a: Station, b: Station) -> float:
    """0 without coordinates."""
    if a.lat is None or a.lon is None or b.lat is None or b.lon is None:
        return 0.0
    north, east = math.radians(b.lat - a.lat), math.radians(b.lon - a.lon)
    narrowing = math.cos(math.radians(a.lat)) * math.cos(math.radians(b.lat))
    return 2 * EARTH_KM * math.asin(min(math.sqrt(math.sin(north / 2) ** 2 + narrowing * math.sin(east / 2) ** 2), 1))


@define
class Hop:
    """Two stations at which some train calls one after the other."""

    straight: float
    row: int
    seconds: list[float] = field(factory=list)
    distances: list[float] = field(factory=list)

    @property
    def minutes(self) -> float:
        return median(self.seconds) / 60 or SHORTEST_MIN


def _seconds(calls: Sequence[Call], lengths: Sequence[float], label: str) -> list[float]:
    """The time of each hop of a run. Between two calls with times, those without share it by length."""
    timed = [
        (i, c.arrival, c.departure) for i, c in enumerate(calls) if c.arrival is not None and c.departure is not None
    ]
    if not timed or (timed[0][0], timed[-1][0]) != (0, len(calls) - 1):
        raise InputError(f"{label}, row {calls[0].row}: a trip needs times at its first and last stop.")
    seconds: list[float] = []
    for (first, _, departure), (last, arrival, _) in pairwise(timed):
        shares = lengths[first:last] if all(lengths[first:last]) else [1] * (last - first)
        seconds += [(arrival - departure) * share / sum(shares) for share in shares]
    return seconds


class Tracks:
    """Gives a draft its links, and knows over which of them each hop runs."""

    def __init__(self, runs: Sequence[Run], draft: Draft, label: str) -> None:
        self._draft, self._label = draft, label
        self._hops: dict[tuple[int, int], Hop] = {}
        self._ways: dict[tuple[int, int], Stops] = {}  # of the hops that skip stations
        self._patterns: defaultdict[int, set[Stops]] = defaultdict(set)  # the orders of calls, by station
        for run in runs:
            self._add(run)
        if not draft.options.express_links:
            self._find_ways()
        self._tell_skips()
        self._add_links({ends: hop for ends, hop in self._hops.items() if ends not in self._ways})

    def _calls(self, run: Run) -> Stops:
        return tuple(self._draft.directory.ids[call.station] for call in run.calls)

    def _add(self, run: Run) -> None:
        stations, stops, hops = self._draft.directory.stations, self._calls(run), []
        for (a, b), call in zip(pairwise(stops), run.calls, strict=False):
            if (ends := (min(a, b), max(a, b))) not in self._hops:
                self._hops[ends] = Hop(straight_km(stations[a], stations[b]), call.row)
            hops.append(self._hops[ends])
            self._patterns[a].add(stops)
        times = _seconds(run.calls, [hop.straight for hop in hops], self._label)
        for hop, seconds, (start, end) in zip(hops, times, pairwise(run.calls), strict=True):
            hop.seconds.append(seconds)
            if start.distance is not None and end.distance is not None and end.distance > start.distance:
                hop.distances.append(end.distance - start.distance)

    def _stopping_ways(self, a: int, b: int) -> list[Stops]:
        """How single trains go from `a` to `b` with calls between them."""
        ways = []
        for pattern in self._patterns[a] | self._patterns[b]:
            if a in pattern and b in pattern:
                start, end = pattern.index(a), pattern.index(b)
                ways.append(pattern[start : end + 1] if start < end else pattern[end : start + 1][::-1])
        return [way for way in ways if len(way) > 2]

    def _find_ways(self) -> None:
        """From the shortest hop to the longest, each becomes a link unless the links so far lead along it."""
        located = all(hop.straight for hop in self._hops.values())
        size = {ends: hop.straight if located else hop.minutes for ends, hop in self._hops.items()}
        graph, weights = igraph.Graph(n=len(self._draft.directory.stations)), list[float]()
        settled: set[tuple[int, int]] = set()
        for a, b in sorted(size, key=size.__getitem__):
            choices = []
            for way in self._stopping_ways(a, b):
                if all((min(ends), max(ends)) in settled for ends in pairwise(way)):
                    choices.append((self._over_links(way), DETOUR_OF_A_STOPPING_TRAIN))
            if weights and graph.distances(a, b, weights)[0][0] <= DETOUR * size[a, b]:
                choices.append((tuple(graph.get_shortest_paths(a, b, weights)[0]), DETOUR))
            lengths = [(sum(size[min(e), max(e)] for e in pairwise(way)), way, limit) for way, limit in choices]
            if close := [(length, way) for length, way, limit in lengths if length <= limit * size[a, b]]:
                self._ways[a, b] = min(close)[1]
            else:
                graph.add_edge(a, b)
                weights.append(size[a, b])
            settled.add((a, b))

    def _over_links(self, calls: Stops) -> Stops:
        path = [calls[0]]
        for a, b in pairwise(calls):
            way = self._ways.get((min(a, b), max(a, b)), (a, b))
            path += (way if way[0] == a else way[::-1])[1:]
        return tuple(path)

    def path(self, run: Run) -> Stops:
        """Every station that a train passes."""
        return self._over_links(self._calls(run))

    def _tell_skips(self) -> None:
        draft = self._draft
        if draft.options.express_links:
            text = "Any two stations at which a train calls in turn have a link, also where it skips others."
        elif self._ways:
            examples = some((f"{draft.pair(*ends)} past {len(way) - 2}" for ends, way in self._ways.items()), 3)
            text = (
                f"Trains skip stations on {counted(len(self._ways), 'section')}: {examples}. "
                "They were put on the links of the stopping trains, and call everywhere in today's lines. "
                "If they have tracks of their own, give --express-links."
            )
        else:
            text = "No train skips a station that others on its way call at."
        draft.findings.notice(text)

    def _add_links(self, hops: Mapping[tuple[int, int], Hop]) -> None:
        unit = _km_per_unit([hop for hop in hops.values() if hop.distances])
        measured = {ends: median(hop.distances) * unit for ends, hop in hops.items() if hop.distances and unit}
        for ends, hop in hops.items():
            km = round(measured.get(ends, hop.straight), 3)
            self._draft.add_link(Link(*ends, km or None, round(hop.minutes, 3) or SHORTEST_MIN), self._label)
        self._draft.findings.notice(
            f"Running times are medians of the timetable. Of {counted(len(hops), 'length')}, {len(measured)} are from "
            "shape_dist_traveled; any others are straight lines, and so too short."
        )
        if instant := sum(not median(hop.seconds) for hop in hops.values()):
            self._draft.findings.notice(f"{counted(instant, 'link')} without running time got {SHORTEST_MIN} min.")


def _km_per_unit(hops: Sequence[Hop]) -> float | None:
    """GTFS leaves the unit open. Kilometres and metres show by being a little more than the straight line."""
    given, straight = sum(median(hop.distances) for hop in hops), sum(hop.straight for hop in hops)
    return next((unit for unit in (1, 0.001) if straight and 0.97 <= given * unit / straight <= 1.6), None)
