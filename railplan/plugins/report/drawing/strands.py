"""Lines as parallel strands, and the station markers that cover their joints.

Offsets and sizes are in gaps, the distance between neighbouring strands, so that they stay the same under zoom.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from railplan.core.arrays import Floats
from railplan.core.instance import Instance
from railplan.core.plan import Stops

BAR_RADIUS = 0.95
LEAST_COSINE = 0.75  # of half the turn at a station; a sharper bend gets a disc

Strand = list[tuple[int, float, float]]
"""Two corners for each link of a line: a station, and the offset from it."""


class Marker(NamedTuple):
    """All points within `radius` of a bar from −(x, y) to (x, y) about the station. A disc has no bar."""

    x: float
    y: float
    radius: float


def lay_strands(
    instance: Instance, paths: Sequence[Stops], points: Floats, bundles: list[list[int]]
) -> tuple[list[Strand], list[Marker]]:
    places = [complex(x, y) for x, y in points.tolist()]

    def left_of(a: int, b: int) -> complex:
        along = places[b] - places[a]
        return 1j * along / abs(along) if along else 1j if a < b else -1j

    across: dict[tuple[int, int], complex] = {}  # one gap to the left, on leaving a station for a neighbour
    markers = []
    for station, neighbours in enumerate(instance.neighbours):
        sizes = {other: len(bundles[instance.link_between[station, other]]) for other in neighbours}
        lefts = {other: left_of(station, other) for other in neighbours if sizes[other]}
        half_width = (max(sizes.values(), default=0) - 1) / 2
        mitre = _mitre(list(lefts.values()))
        if mitre is None:
            markers.append(Marker(0, 0, max(half_width, 0) + BAR_RADIUS + 0.15))
        else:
            lefts = dict(zip(lefts, (mitre, -mitre), strict=False))
            markers.append(Marker((mitre * half_width).real, (mitre * half_width).imag, BAR_RADIUS))
        across |= {(station, other): left for other, left in lefts.items()}

    def corner(line: int, station: int, other: int) -> tuple[int, float, float]:
        link = instance.link_between[station, other]
        slot = bundles[link].index(line) - (len(bundles[link]) - 1) / 2
        offset = across[station, other] * (slot if instance.links[link].a == station else -slot)
        return station, offset.real, offset.imag

    strands = [
        [corner(line, *ends) for a, b in pairwise(path) for ends in ((a, b), (b, a))] for line, path in enumerate(paths)
    ]
    return strands, markers


def _mitre(lefts: list[complex]) -> complex | None:
    """The direction of the bar across a plain station, stretched to keep strands parallel. None at a junction."""
    if len(lefts) == 1:
        return lefts[0]
    if len(lefts) != 2:
        return None
    middle = (lefts[0] - lefts[1]) / 2
    return middle / abs(middle) ** 2 if abs(middle) >= LEAST_COSINE else None
