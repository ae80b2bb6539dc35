"""Where a map marks calls: a dot on each line that calls, on a platform that lies under all lines of the station.

As for the strands, places are offsets from the station, in gaps.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from railplan.core.model.arrays import Floats
from railplan.core.model.plan import Stops

MIDDLE_OF_A_CURVE = np.array([1, 3, 3, 1]) / 8
RIM = 0.75  # from the outermost dot to the platform's edge


class Platforms(NamedTuple):
    """Each platform is a stroke with round ends."""

    dots: list[Floats]  # for each line, as [stop, x or y]
    ends: Floats  # [station, end, x or y]
    widths: Floats


def lay_platforms(size: int, paths: Sequence[Stops], strands: list[Floats]) -> Platforms:
    dots: list[Floats] = []
    at_station: list[list[Floats]] = [[] for _ in range(size)]
    for path, strand in zip(paths, strands, strict=True):
        places = np.einsum("c,scx->sx", MIDDLE_OF_A_CURVE, strand)
        places[0], places[-1] = strand[0, 0], strand[-1, -1]
        dots.append(places)
        for station, place in zip(path, places, strict=True):
            at_station[station].append(place)
    ends, widths = np.zeros((size, 2, 2)), np.full(size, 2 * RIM)
    for station, found in enumerate(at_station):
        if found:
            ends[station], widths[station] = _stroke_under(np.array(found))
    return Platforms(dots, ends, widths)


def _stroke_under(points: Floats) -> tuple[Floats, float]:
    """The ends and width of a stroke along the points' main axis that covers them all."""
    centre = points.mean(axis=0)
    _, axes = np.linalg.eigh((points - centre).T @ (points - centre))
    across, along = ((points - centre) @ axes).T
    side, radius = (across.max() + across.min()) / 2, np.ptp(across) / 2
    reach = np.sqrt(np.maximum(radius**2 - (across - side) ** 2, 0))  # of a round end, towards each point
    ends = np.array([[side, (along + reach).min()], [side, (along - reach).max()]])
    return centre + ends @ axes.T, float(2 * (radius + RIM))
