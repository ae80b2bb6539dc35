"""Lines as parallel strands that curve through the stations.

Offsets are in gaps, the distance between neighbouring strands, so that they keep their size under zoom.
"""

import math
from collections.abc import Sequence

import numpy as np

from railplan.core.model.arrays import Floats
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Stops

HANDLE = 0.38  # of a curve's chord; bends then look like arcs of circles


def roomy_gap(instance: Instance, points: Floats, bundle_sizes: list[int]) -> float:
    """The gap at which nearly all links are longer than they are wide."""
    lengths = (math.dist(points[link.a], points[link.b]) for link in instance.links)
    gaps = [length / (1.3 * size + 2) for length, size in zip(lengths, bundle_sizes, strict=True) if length]
    return float(np.quantile(gaps or [1.0], 0.07))


def lay_strands(
    instance: Instance, paths: Sequence[Stops], points: Floats, bundles: list[list[int]], gap: float
) -> list[Floats]:
    """For each line, a cubic Bézier curve at each stop, as [stop, control point, x or y] from the station.

    Straight pieces join the curves. `gap`, in the unit of `points`, is the widest that the strands will be drawn with.
    """
    places = [complex(x, y) for x, y in points.tolist()]
    widest = [
        max((len(bundles[instance.link_between[station, other]]) for other in neighbours), default=0)
        for station, neighbours in enumerate(instance.neighbours)
    ]

    def port(line: int, station: int, other: int) -> tuple[complex, complex, float]:
        """Where a line leaves a station for a neighbour: its offset to the side, the heading, and how far out."""
        link, along = instance.link_between[station, other], places[other] - places[station]
        heading = along / abs(along) if along else complex(1 if station < other else -1)
        slot = bundles[link].index(line) - (len(bundles[link]) - 1) / 2
        side = 1j * heading * (slot if instance.links[link].a == station else -slot)
        return side, heading, min(0.6 * widest[station] + 1.5, 0.48 * abs(along) / gap)

    def curve(line: int, path: Stops, place: int) -> list[complex]:
        ports = [port(line, path[place], path[other]) for other in (place - 1, place + 1) if 0 <= other < len(path)]
        if len(ports) == 1:
            side, heading, reach = ports[0]
            outwards = [side, side, side + heading * reach, side + heading * reach]
            return outwards[::-1] if place else outwards
        start, end = (side + heading * reach for side, heading, reach in ports)
        (_, back, back_reach), (_, on, on_reach) = ports
        hairpin = 1.3 * (back * on.conjugate()).real * min(back_reach, on_reach)  # must still come to the station
        handle = max(HANDLE * abs(end - start), hairpin)
        return [start, start - back * handle, end - on * handle, end]

    curves = (np.array([curve(line, path, place) for place in range(len(path))]) for line, path in enumerate(paths))
    return [np.stack([strand.real, strand.imag], axis=-1) for strand in curves]
