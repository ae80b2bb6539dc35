"""The points that no other beats, each with whatever belongs to it."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from typing import Generic, TypeVar

import numpy as np

from railplan.core.model.arrays import Floats
from railplan.experiments.front.blend import Point

T = TypeVar("T")

SLOPE_REACH = 0.05  # of the curve, to each side
DIGITS = 11  # sums in another order differ beyond these


def _rounded(point: Point) -> Point:
    return Point(float(f"{point.outlay:.{DIGITS}g}"), float(f"{point.minutes:.{DIGITS}g}"))


class Archive(Generic[T]):
    """`points` run from the least outlay to the least travel time, and `items` go with them."""

    def __init__(self, entries: Iterable[tuple[Point, T]] = ()) -> None:
        self.points: list[Point] = []
        self.items: list[T] = []
        for point, item in entries:
            self.add(point, item)

    def __len__(self) -> int:
        return len(self.points)

    def entries(self) -> list[tuple[Point, T]]:
        return list(zip(self.points, self.items, strict=True))

    def would_take(self, point: Point) -> bool:
        """Whether no point here is as good in both figures."""
        point = _rounded(point)
        cheaper = bisect_right(self.points, point)
        return not cheaper or point.minutes < self.points[cheaper - 1].minutes

    def add(self, point: Point, item: T) -> None:
        if not self.would_take(point):
            return
        point = _rounded(point)
        first = end = bisect_left(self.points, point)
        while end < len(self.points) and self.points[end].minutes >= point.minutes:
            end += 1
        self.points[first:end], self.items[first:end] = [point], [item]

    def places(self) -> Floats:
        """How far along the curve each point lies, from 0 to 1.

        Outlay counts by its logarithm, or the long flat end of a front would take up most of the curve.
        """
        outlay, minutes = np.array(self.points).T
        growth = np.log1p((outlay - outlay[0]) / (abs(outlay[0]) or 1))
        steps = np.hypot(np.diff(growth) / (growth[-1] or 1), np.diff(minutes) / (np.ptp(minutes) or 1))
        places: Floats = np.concatenate([[0], steps.cumsum() / (steps.sum() or 1)])
        return places

    def slope(self, place: float) -> float:
        """The minutes that a unit of outlay saves around a place on the curve. It takes two points."""
        places = self.places()
        left = max(int(places.searchsorted(place - SLOPE_REACH)) - 1, 0)
        right = min(int(places.searchsorted(place + SLOPE_REACH)), len(self) - 1)
        cheap, quick = self.points[left], self.points[right]
        return (cheap.minutes - quick.minutes) / (quick.outlay - cheap.outlay)

    def spread(self, most: int) -> list[int]:
        """Up to so many indices, in an order of which every beginning covers the curve evenly. The ends come first."""
        if not self.points:
            return []
        places, order = self.places(), [0]
        distances = places.copy()  # to the nearest chosen point
        while len(order) < min(most, len(self)):
            distances[order[-1]] = -1
            order.append(int(distances.argmax()))
            distances = np.minimum(distances, np.abs(places - places[order[-1]]))
        return order

    def thin(self, most: int) -> None:
        kept = sorted(self.spread(most))
        self.points, self.items = [self.points[index] for index in kept], [self.items[index] for index in kept]
