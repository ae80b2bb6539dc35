"""Measures the way between two calls, by shape_dist_traveled or along the trip's shape."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from statistics import median

import numpy as np

from railplan.core.model.arrays import Floats
from railplan.core.model.instance import Station
from railplan.formats.findings import quoted
from railplan.formats.gtfs.feed import Feed, decimal
from railplan.formats.gtfs.geometry import in_space, points_of, projections, straight_km
from railplan.formats.gtfs.routes import Route
from railplan.formats.gtfs.runs import Call, Run

ON_SHAPE_KM = 0.3  # a station that is farther from a shape is not on it
UNITS = {"kilometres": 1.0, "metres": 0.001, "miles": 1.609344, "feet": 0.0003048}  # in kilometres
_WINDING = (0.95, 1.5)  # of the straighter links of a route, as track over straight line
_BELIEVABLE = (0.8, 5.0)  # the same for any link
_SPEEDS = (8, 400)  # km/h, to tell the unit where there are no coordinates
_MAX_POINTS = 5_000_000  # of the shapes that are used
_POINTS_OF_A_SHAPE = 10_000  # a finer shape is thinned

Sections = dict[tuple[str, str], dict[float, Floats]]
"""For two stations, in the order of their ids: the shapes between them, by length."""


def _read_shapes(feed: Feed, wanted: set[str]) -> dict[str, Floats]:
    name, count = "shapes.txt", 0
    rows: defaultdict[str, list[tuple[float, float, float]]] = defaultdict(list)
    columns = ("shape_id", "shape_pt_sequence", "shape_pt_lat", "shape_pt_lon")
    for row, (shape, *cells) in feed.optional_rows(name, columns) if wanted else ():
        if shape not in wanted:
            continue
        order, lat, lon = map(decimal, cells)
        if order is None or lat is None or lon is None or abs(lat) > 90 or abs(lon) > 180:
            feed.skip(name, row, f"the shape {quoted(shape)} has a point without a number or a place.")
        elif (count := count + 1) > _MAX_POINTS:
            feed.findings.notice(f"{feed.path / name} has over {_MAX_POINTS:,} points in use, and was left out.")
            return {}
        else:
            rows[shape].append((order, lat, lon))
    shapes = {shape: in_space([point[1:] for point in sorted(own)]) for shape, own in rows.items() if len(own) > 1}
    return {
        shape: line[np.linspace(0, len(line) - 1, min(len(line), _POINTS_OF_A_SHAPE)).round().astype(int)]
        for shape, line in shapes.items()
    }


def _segments_in_order(off: Floats) -> tuple[float, list[int]]:
    """For each station a segment, none before the last one's, with the least distance in all. Shapes may loop."""
    totals = [off[0]]
    for row in off[1:]:
        totals.append(row + np.minimum.accumulate(totals[-1]))
    chosen = [int(totals[-1].argmin())]
    for total in totals[-2::-1]:
        chosen.append(int(total[: chosen[-1] + 1].argmin()))
    return float(totals[-1].min()), chosen[::-1]


def _along_shape(stations: Sequence[Station], line: Floats, sections: Sections) -> list[float | None]:
    """The length of each hop whose ends lie on the shape. The hops' own shapes are added to `sections`."""
    off, along = projections(np.nan_to_num(points_of(stations)), line)
    off = off.clip(max=2 * ON_SHAPE_KM)  # a station off the shape must not drag the others along
    forwards, backwards = _segments_in_order(off), _segments_in_order(off[::-1])
    segments = forwards[1] if forwards[0] <= backwards[0] else backwards[1][::-1]
    lengths: list[float | None] = []
    for (i, first), (j, second) in pairwise(enumerate(segments)):
        on_shape = max(off[i, first], off[j, second]) <= ON_SHAPE_KM
        km = abs(float(along[j, second] - along[i, first]))
        lengths.append(km if on_shape else None)
        # A shape that only joins the calls with straight lines says nothing of the tracks.
        if on_shape and abs(second - first) > 2:
            a, b = sorted((stations[i].id, stations[j].id))
            sections.setdefault((a, b), {})[km] = line[min(first, second) : max(first, second) + 2]
    return lengths


def _given(a: Call, b: Call) -> float | None:
    if a.distance is None or b.distance is None or b.distance <= a.distance:
        return None
    return b.distance - a.distance


def _unit(runs: Sequence[Run], stations: Mapping[str, Station]) -> tuple[str, float] | None:
    """GTFS leaves the unit open. The right one makes the straighter links a little longer than the straight line."""
    hops = {
        (a.station, b.station): (a, b, given) for r in runs for a, b in pairwise(r.calls) if (given := _given(a, b))
    }
    ratios = [given / km for (a, b), (_, _, given) in hops.items() if (km := straight_km(stations[a], stations[b]))]
    if ratios:
        low = float(np.quantile(ratios, 0.25))
        fitting = [name for name, km in UNITS.items() if _WINDING[0] <= low * km <= _WINDING[1]]
        return (fitting[0], UNITS[fitting[0]]) if fitting else ("an unknown unit, scaled to the coordinates", 1 / low)
    if speeds := [given / time * 3600 for a, b, given in hops.values() if (time := b.arrival - a.departure) > 0]:
        for name in ("kilometres", "metres"):
            if _SPEEDS[0] <= median(speeds) * UNITS[name] <= _SPEEDS[1]:
                return name, UNITS[name]
    return None


def measured(runs: Sequence[Run], stations: Mapping[str, Station], feed: Feed) -> tuple[list[Run], Sections]:
    """The runs with the `km` of their calls, where the feed tells them."""
    by_route: defaultdict[Route, list[Run]] = defaultdict(list)
    for run in runs:
        by_route[run.trip.route].append(run)
    # The unit may differ between the operators of one feed.
    units = {route: ("kilometres", 1.0) if route.exported else _unit(own, stations) for route, own in by_route.items()}
    if names := sorted({unit[0] for unit in units.values() if unit}):
        feed.findings.notice(f"shape_dist_traveled is in {' and '.join(names)}.")
    shapes, sections = _read_shapes(feed, {run.trip.shape for run in runs} - {""}), Sections()

    def lengths(run: Run) -> list[float | None]:
        path, unit, shape = [stations[call.station] for call in run.calls], units[run.trip.route], run.trip.shape
        given = [length * unit[1] if unit and (length := _given(a, b)) else None for a, b in pairwise(run.calls)]
        if run.trip.route.exported:
            return given
        drawn = _along_shape(path, shapes[shape], sections) if shape in shapes else [None] * len(given)
        choices = zip(given, drawn, strict=True) if unit and unit[0] in UNITS else zip(drawn, given, strict=True)
        return [
            next((km for km in choice if km and _is_believable(km, straight_km(*ends))), None)
            for choice, ends in zip(choices, pairwise(path), strict=True)
        ]

    known: dict[tuple[object, ...], list[float | None]] = {}
    found = []
    for run in runs:
        key = (run.trip.route, run.trip.shape, *((call.station, call.distance) for call in run.calls))
        if key not in known:
            known[key] = [None, *lengths(run)]
        calls = [call._replace(km=km) if km else call for call, km in zip(run.calls, known[key], strict=True)]
        found.append(Run(run.trip, calls))
    return found, sections


def _is_believable(km: float, straight: float) -> bool:
    return not straight or _BELIEVABLE[0] * straight - ON_SHAPE_KM <= km <= _BELIEVABLE[1] * (straight + ON_SHAPE_KM)
