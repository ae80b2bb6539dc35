"""The geometry of a plan's map, which the page and the plots both draw."""

from typing import NamedTuple

import numpy as np

from railplan.core.arrays import Floats
from railplan.core.assignment import Assignment
from railplan.plugins.report.drawing.colours import line_colours
from railplan.plugins.report.drawing.layout import has_coordinates, positions
from railplan.plugins.report.drawing.ordering import order_bundles
from railplan.plugins.report.drawing.strands import Marker, Strand, lay_strands
from railplan.plugins.report.usage import station_transfers
from railplan.plugins.report.wording import shortened

LONGEST_LABEL = 24


class Drawing(NamedTuple):
    points: Floats  # [station, x or y] within the unit square, north up
    to_scale: bool  # false for a graph layout
    strands: list[Strand]  # for each line
    markers: list[Marker]  # for each station
    bundle_sizes: list[int]  # lines on each link
    colours: list[str]  # for each line
    labels: list[str]  # for each station
    label_order: list[int]  # the busiest station first, since it gets the first choice of place
    roomy_gap: float  # the widest gap between lines, in the unit of `points`, that leaves most links room


def draw(assignment: Assignment) -> Drawing:
    instance, paths = assignment.instance, [line.stops for line in assignment.plan.lines]
    points = positions(instance)
    bundles = order_bundles(instance, paths, points)
    strands, markers = lay_strands(instance, paths, points, bundles)
    users = instance.demand.sum(axis=0) + instance.demand.sum(axis=1) + station_transfers(assignment)
    room = [
        np.hypot(*(points[link.a] - points[link.b])) / (len(bundle) + 3)
        for link, bundle in zip(instance.links, bundles, strict=True)
    ]
    return Drawing(
        points=points,
        to_scale=has_coordinates(instance),
        strands=strands,
        markers=markers,
        bundle_sizes=[len(bundle) for bundle in bundles],
        colours=line_colours(paths, bundles),
        labels=[shortened(station.label, LONGEST_LABEL) for station in instance.stations],
        label_order=np.argsort(-users, kind="stable").tolist(),
        roomy_gap=float(np.quantile(room or [1.0], 0.15)),
    )
