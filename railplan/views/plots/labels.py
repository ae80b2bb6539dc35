"""Finding room for labels on a map that is measured in points."""

import math
from collections.abc import Iterable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from railplan.core.model.arrays import Floats

FAR = 14  # points


class Box(NamedTuple):
    x: float  # of the centre
    y: float
    width: float
    height: float
    extra: float = 0.0  # its price where nothing is drawn
    leader: bool = False  # whether a line must lead to its station


class Room:
    """A grid of what is drawn. A label may cover lines at a price, but neither stations nor other labels."""

    def __init__(self, width: float, height: float) -> None:
        self.cells = np.zeros((math.ceil(width), math.ceil(height)))

    def _under(self, box: Box) -> Floats:
        left, bottom = round(box.x - box.width / 2), round(box.y - box.height / 2)
        right, top = left + math.ceil(box.width), bottom + math.ceil(box.height)
        return self.cells[max(left, 0) : max(right, 0), max(bottom, 0) : max(top, 0)]

    def mark(self, start: Floats, end: Floats, width: float, *, solid: bool = False) -> None:
        for x, y in np.linspace(start, end, math.ceil(math.dist(start, end) / max(width / 2, 1)) + 1):
            cells = self._under(Box(x, y, 0.8 * width, 0.8 * width))
            np.maximum(cells, np.inf if solid else 1, out=cells)

    def _price(self, box: Box) -> float:
        cells = self._under(box)
        inside = cells.shape == (math.ceil(box.width), math.ceil(box.height))
        return float(cells.mean()) + box.extra if inside else math.inf

    def take(self, boxes: Iterable[Box], most: float) -> Box | None:
        """Occupy the cheapest box, unless even that costs more than `most`."""
        best = min(boxes, key=self._price)
        if self._price(best) > most:
            return None
        self._under(best)[:] = np.inf
        return best


def boxes_around(
    places: Floats, station: int, distances: Sequence[float], width: float, height: float
) -> Iterable[Box]:
    """Boxes on sixteen sides of a station, at each of these distances. One that seems to name another costs more."""
    half = np.array([width, height]) / 2
    for distance, side in product(distances, range(16)):
        towards = np.array([math.cos(side * math.pi / 8), math.sin(side * math.pi / 8)])
        centre = places[station] + towards * distance + (towards * (1.6, 1.2)).clip(-1, 1) * half
        apart = np.hypot(*(np.abs(places - centre) - half).clip(0).T)
        awkward = 0.008 * (distance - distances[0]) + 0.012 * (side % 4 > 0) + 0.004 * (side % 8 > 0)
        misleading = bool(apart.min() < apart[station])
        yield Box(centre[0], centre[1], width, height, awkward + 0.15 * misleading, misleading or distance > FAR)
