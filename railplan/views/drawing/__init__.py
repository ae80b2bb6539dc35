"""The geometry of a plan's map, which the page and the plots both draw."""

from typing import NamedTuple

import numpy as np

from railplan.core.kernel.assignment import Assignment
from railplan.core.model.arrays import Floats
from railplan.views.analyses.names import label_forms, station_names
from railplan.views.analyses.usage import station_users
from railplan.views.drawing.colours import line_colours
from railplan.views.drawing.layout import evened, has_coordinates, positions
from railplan.views.drawing.ordering import order_bundles
from railplan.views.drawing.platforms import Platforms, lay_platforms
from railplan.views.drawing.strands import lay_strands, roomy_gap
from railplan.views.wording import shortened

LONGEST_LABEL = 28


class Shape(NamedTuple):
    points: Floats  # [station, x or y] within the unit square, north up
    strands: list[Floats]  # for each line; see `lay_strands`
    gap: float  # the widest between strands that leaves most links room, in the unit of `points`
    platforms: Platforms | None  # None if every line calls everywhere


class Drawing(NamedTuple):
    shape: Shape
    even_shape: Shape | None  # with dense parts enlarged; None if `shape` is a graph layout already
    bundle_sizes: list[int]  # lines on each link
    colours: list[str]  # for each line
    labels: list[list[list[str]]]  # for each station; see `label_forms`
    label_order: list[int]  # the busiest station first, since it gets the first choice of place


def draw(assignment: Assignment) -> Drawing:
    instance, paths = assignment.instance, [line.stops for line in assignment.plan.lines]
    points = positions(instance)
    bundles = order_bundles(instance, paths, points)
    sizes = [len(bundle) for bundle in bundles]
    has_passes = any(line.passes for line in assignment.plan.lines)

    def shape(points: Floats) -> Shape:
        gap = roomy_gap(instance, points, sizes)
        strands = lay_strands(instance, paths, points, bundles, gap)
        return Shape(points, strands, gap, lay_platforms(instance.size, paths, strands) if has_passes else None)

    return Drawing(
        shape=shape(points),
        even_shape=shape(evened(instance, points, sizes)) if has_coordinates(instance) else None,
        bundle_sizes=sizes,
        colours=line_colours(paths, bundles),
        labels=[label_forms(shortened(name, LONGEST_LABEL)) for name in station_names(instance)],
        label_order=np.argsort(-station_users(assignment), kind="stable").tolist(),
    )


def plan_colours(assignment: Assignment) -> list[str]:
    """The colours that `draw` gives the lines, without the work of drawing them."""
    instance, paths = assignment.instance, [line.stops for line in assignment.plan.lines]
    return line_colours(paths, order_bundles(instance, paths, positions(instance)))
