"""Where the stations go on the editor's canvas."""

from collections import Counter
from itertools import count, product

import numpy as np

from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.views.drawing.layout import evened, positions

PIXELS_PER_LINE = 32  # the editor's raster. A station's box grows by this for each line on one of its sides.
PIXELS_BETWEEN = 352  # for the smallest box, and the times that are written along a section

Cell = tuple[int, int]


def pixels(instance: Instance, plan: Plan) -> list[Cell]:
    """Each station's x and y, with y downwards. The stations lie on a grid, so that their boxes cannot overlap."""
    lines_on = Counter(link for line in plan.lines for link in instance.links_along(line.stops))
    points = evened(instance, positions(instance), [lines_on[link] for link in range(len(instance.links))])
    spans = [np.abs(points[link.a] - points[link.b]).max() for link in instance.links]
    short_link = max(float(np.quantile(spans, 0.25)), 1e-3)
    taken: list[Cell] = []
    for x, y in ((points - points.mean(axis=0)) / short_link).tolist():  # the editor opens near 0, 0
        taken.append(_nearest_free(x, -y, set(taken)))
    lines_at = Counter(stop for line in plan.lines for stop in line.stops)
    spacing = PIXELS_BETWEEN + PIXELS_PER_LINE * max(lines_at.values())
    return [(column * spacing, row * spacing) for column, row in taken]


def _nearest_free(x: float, y: float, taken: set[Cell]) -> Cell:
    def free_within(reach: int) -> list[Cell]:
        steps = range(-reach, reach + 1)
        cells = [(round(x) + right, round(y) + down) for right, down in product(steps, steps)]
        return [cell for cell in cells if cell not in taken]

    free = next(filter(None, map(free_within, count())))
    return min(free, key=lambda cell: (cell[0] - x) ** 2 + (cell[1] - y) ** 2)
