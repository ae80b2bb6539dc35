"""Two plans as small maps with the same layout, on which the changed lines stand out. They need no script."""

from typing import NamedTuple

import numpy as np
from rich.cells import cell_len

from railplan.core.kernel.assignment import Assignment
from railplan.core.model.arrays import Floats
from railplan.core.model.plan import Line
from railplan.views.analyses.difference import Difference
from railplan.views.analyses.line_changes import line_in_brief
from railplan.views.analyses.names import station_names
from railplan.views.drawing import Drawing
from railplan.views.drawing.colours import LINE_COLOURS, line_colours
from railplan.views.drawing.ordering import order_bundles
from railplan.views.drawing.strands import lay_strands, roomy_gap
from railplan.views.wording import shortened

# In pixels
WIDTH, MOST_HEIGHT, MARGIN = 620, 460, (56, 26)
LEAST_GAP, WIDEST_GAP = 0.8, 5.0
LETTER, ROW, CLEARANCE = 5.9, 13, 9

MOST_LABELS, LONGEST_LABEL = 30, 20


class Strand(NamedTuple):
    name: str
    path: str
    colour: str | None  # None for a line that stays as it is
    calls: list[list[float]]


class Map(NamedTuple):
    strands: list[Strand]
    gap: float


class TwinMaps(NamedTuple):
    size: tuple[int, int]
    tracks: str
    labels: list[tuple[float, float, str]]  # each at its middle
    maps: tuple[Map, Map]
    has_key: bool  # whether each changed line has a colour of its own


def _spelt(points: Floats) -> str:
    return " ".join(f"{value:.1f}" for value in points.ravel().tolist())


def _labels(difference: Difference, busiest: list[int], places: Floats, size: Floats) -> list[tuple[float, float, str]]:
    """The ends of changed lines choose first. A label takes the side with the least track, or is left out."""
    instance, names = difference.after.instance, station_names(difference.after.instance)
    lines = [line for change in difference.changed_lines for line in (change.before, change.after) if line]
    ends = {end for line in lines for end in (line.stops[0], line.stops[-1])}
    track = np.concatenate([np.linspace(places[link.a], places[link.b], 12) for link in instance.links])
    found, taken = list[tuple[float, float, str]](), list[tuple[Floats, Floats]]()
    for station in sorted(busiest, key=lambda station: station not in ends)[: 3 * MOST_LABELS]:
        text = shortened(names[station], LONGEST_LABEL)
        half = np.array([cell_len(text) * LETTER, ROW]) / 2
        sides = np.array([(0, -1), (0, 1), (1, 0), (-1, 0), (0.8, -0.9), (-0.8, -0.9), (0.8, 0.9), (-0.8, 0.9)])
        middles = places[station] + sides * (half + CLEARANCE)
        free = [
            (int((np.abs(track - middle) < half + 3).all(axis=1).sum()), number)
            for number, middle in enumerate(middles)
            if (middle >= half).all() and (middle + half <= size).all()
            if not any((np.abs(middle - other) < half + room + 1).all() for other, room in taken)
        ]
        if free and (min(free)[0] == 0 or station in ends) and len(found) < MOST_LABELS:
            taken.append((middle := middles[min(free)[1]], half))
            found.append((round(float(middle[0]), 1), round(float(middle[1]), 1), text))
    return found


def _map(assignment: Assignment, points: Floats, places: Floats, scale: float, changed: dict[Line, str | None]) -> Map:
    instance, lines = assignment.instance, assignment.plan.lines
    paths = [line.stops for line in lines]
    bundles = order_bundles(instance, paths, points)
    gap = min(max(roomy_gap(instance, points, list(map(len, bundles))) * scale, LEAST_GAP), WIDEST_GAP)
    offsets, strands = lay_strands(instance, paths, points, bundles, gap / scale), []
    for line, own, usual in zip(lines, offsets, line_colours(paths, bundles), strict=True):
        curves = places[list(line.stops), None] + own * [gap, -gap]
        path = "M" + "L".join(f"{_spelt(curve[0])}C{_spelt(curve[1:])}" for curve in curves)
        middles = np.tensordot(curves, [1 / 8, 3 / 8, 3 / 8, 1 / 8], (1, 0))
        middles[0], middles[-1] = curves[0, 0], curves[-1, -1]
        calls = [
            middle.round(1).tolist()
            for stop, middle in zip(line.stops, middles, strict=True)
            if stop not in line.passes
        ]
        name = f"{line.id} {line_in_brief(line, instance)}"
        strands.append(Strand(name, path, (changed[line] or usual) if line in changed else None, calls))
    return Map(strands, round(gap, 2))


def _own_colours(difference: Difference, usual: list[str]) -> list[str]:
    """A colour for each changed line alone: if it can be, the one that it has elsewhere in the report."""
    of_line = dict(zip(difference.after.plan.lines, usual, strict=True))
    wished = [change.after and of_line[change.after] for change in difference.changed_lines]
    free = iter(sorted((colour for colour in LINE_COLOURS if colour not in wished), key=usual.count))
    return [colour if colour and colour not in wished[:place] else next(free) for place, colour in enumerate(wished)]


def twin_maps(difference: Difference, drawing: Drawing) -> TwinMaps:
    """For two plans on one network. The `drawing` is the later one's."""
    instance, changes = difference.after.instance, difference.changed_lines
    points = drawing.shape.points
    extent = np.maximum(np.ptp(points, axis=0), 1e-9)
    scale = float(min((np.array([WIDTH, MOST_HEIGHT]) - 2 * np.array(MARGIN)) / extent))
    size = np.array([WIDTH, round(extent[1] * scale) + 2 * MARGIN[1]])
    places = size / 2 + (points - points.min(axis=0) - extent / 2) * [scale, -scale]
    has_key = len(changes) <= len(LINE_COLOURS)
    colours = _own_colours(difference, drawing.colours) if has_key else [None] * len(changes)
    before, after = (
        _map(
            result.assignment,
            points,
            places,
            scale,
            {line: own for line, own in zip(lines, colours, strict=False) if line},
        )
        for result, lines in (
            (difference.before, [change.before for change in changes]),
            (difference.after, [change.after for change in changes]),
        )
    )
    tracks = "".join(f"M{_spelt(places[[link.a, link.b]])}" for link in instance.links)
    return TwinMaps(
        (WIDTH, int(size[1])), tracks, _labels(difference, drawing.label_order, places, size), (before, after), has_key
    )
