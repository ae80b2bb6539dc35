"""The order in which lines lie side by side on a track, chosen so that few of them cross."""

import cmath
from collections.abc import Sequence
from functools import cmp_to_key, partial

from railplan.core.model.arrays import Floats
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Stops


def order_bundles(instance: Instance, paths: Sequence[Stops], points: Floats) -> list[list[int]]:
    """For each link, its lines from right to left as seen from `Link.a` towards `Link.b`."""
    places = [complex(x, y) for x, y in points.tolist()]
    bundles: list[list[int]] = [[] for _ in instance.links]
    for line, path in enumerate(paths):
        for link in instance.links_along(path):
            bundles[link].append(line)
    return [
        sorted(bundle, key=cmp_to_key(partial(_compare, paths, places, link.a, link.b)))
        for link, bundle in zip(instance.links, bundles, strict=True)
    ]


def _compare(paths: Sequence[Stops], places: list[complex], a: int, b: int, first: int, second: int) -> int:
    """Above 0 if the first line lies left of the second. The answer holds along the whole stretch that they share."""
    end, ahead = _parting(places, _onwards(paths[first], a, b), _onwards(paths[second], a, b))
    start, behind = _parting(places, _onwards(paths[first], b, a), _onwards(paths[second], b, a))
    longer = len(paths[first]) - len(paths[second]) or second - first
    return (ahead or -behind or longer) if start < end else (-behind or ahead or -longer)


def _onwards(path: Stops, a: int, b: int) -> Stops:
    """The path from a, through its neighbour b, to its end."""
    place = path.index(a)
    return path[place:] if path[place + 1 : place + 2] == (b,) else path[place::-1]


def _parting(places: list[complex], first: Stops, second: Stops) -> tuple[int, int]:
    """The last station that two paths share, and 1 if the first turns further left there, or −1 if right."""
    shared = 2
    while shared < min(len(first), len(second)) and first[shared] == second[shared]:
        shared += 1
    last = first[shared - 1]
    if shared == min(len(first), len(second)):
        return last, 0
    heading = (places[last] - places[first[shared - 2]]).conjugate()
    one, other = ((places[path[shared]] - places[last]) * heading for path in (first, second))
    return last, 1 if cmath.phase(one) > cmath.phase(other) else -1
