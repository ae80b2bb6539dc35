"""Where the stations go on the editor's canvas."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate, count, pairwise, product

import numpy as np

from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan, Stops
from railplan.views.drawing.layout import evened, positions

PIXELS_PER_LINE = 32  # the editor's raster. A station's box grows by this for each line on one of its sides.
SMALLEST_BOX, NAME_HEIGHT = (96, 64), 32
PIXELS_BETWEEN = (320, 224)  # across and down, for the times and the name that are written along a section

Cell = tuple[int, int]
Point = tuple[int, int]


def is_upright(one: Point, other: Point) -> bool:
    """Whether the editor joins two stations at their tops and bottoms."""
    return abs(one[0] - other[0]) < abs(one[1] - other[1])


def cells(instance: Instance, plan: Plan) -> list[Cell]:
    """Each station's column and row, with rows downwards. On a grid, the stations' boxes cannot overlap."""
    lines_on = Counter(link for line in plan.lines for link in instance.links_along(line.stops))
    points = evened(instance, positions(instance), [lines_on[link] for link in range(len(instance.links))])
    spans = [np.abs(points[link.a] - points[link.b]).max() for link in instance.links]
    short_link = max(float(np.quantile(spans, 0.25)), 1e-3)
    taken: list[Cell] = []
    for x, y in ((points - points.mean(axis=0)) / short_link).tolist():
        taken.append(_nearest_free(x, -y, set(taken)))
    return taken


def _boxes(paths: Sequence[Stops], points: Sequence[Point]) -> Iterator[tuple[int, int, int]]:
    """A station, an axis, and the pixels that the lines on one of its sides take along it."""
    on_side = Counter[tuple[int, int, bool]]()
    for station, other in (ends for path in paths for way in (path, path[::-1]) for ends in pairwise(way)):
        axis = int(is_upright(points[station], points[other]))
        on_side[station, 1 - axis, points[station][axis] < points[other][axis]] += 1
    for (station, axis, _), lines in on_side.items():
        yield station, axis, PIXELS_PER_LINE * lines + NAME_HEIGHT * axis


def pixels(grid: Sequence[Cell], paths: Sequence[Stops]) -> list[Point]:
    """Each station's x and y. A column or row is as large as its largest box, so only those of hubs get extra room."""
    sizes = [dict.fromkeys(sorted({cell[axis] for cell in grid}), SMALLEST_BOX[axis]) for axis in (0, 1)]
    while True:  # more room can move a line to another side of its box
        xs, ys = (
            dict(zip(own, accumulate((size + gap for size in own.values()), initial=0), strict=False))
            for own, gap in zip(sizes, PIXELS_BETWEEN, strict=True)
        )
        points = [(xs[column], ys[row]) for column, row in grid]
        needs = ((size, axis, grid[station][axis]) for station, axis, size in _boxes(paths, points))
        if not (cramped := sorted((size, axis, place) for size, axis, place in needs if size > sizes[axis][place])):
            return points
        for size, axis, place in cramped:
            sizes[axis][place] = size


def _nearest_free(x: float, y: float, taken: set[Cell]) -> Cell:
    def free_within(reach: int) -> list[Cell]:
        steps = range(-reach, reach + 1)
        cells = [(round(x) + right, round(y) + down) for right, down in product(steps, steps)]
        return [cell for cell in cells if cell not in taken]

    free = next(filter(None, map(free_within, count())))
    return min(free, key=lambda cell: (cell[0] - x) ** 2 + (cell[1] - y) ** 2)
