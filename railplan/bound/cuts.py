"""Places where a few links split the network, so that a known number of passengers must cross them."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, islice, product

import numpy as np

from railplan.core.model.arrays import Flags, Floats
from railplan.core.model.instance import Instance

CUTS_PER_LINK = 8
MOST_PAIRS = 50_000


def narrow_cuts(instance: Instance, demand: Floats) -> tuple[Flags, Floats]:
    """The links of each cut as [cut, link], and the passengers who cross it in its busier direction."""
    beyond = beyond_tree_links(instance)
    a, b = np.array(instance.tracks.get_edgelist()).T
    # Links form a cut if they meet every cycle an even number of times: if their sets of cycles cancel out.
    on_cycle = (beyond[:, a] ^ beyond[:, b]) ^ np.eye(len(a), dtype=bool)
    cycles = [int.from_bytes(row.tobytes()) for row in np.packbits(on_cycle, axis=1)]
    cuts = islice(_cancelling(cycles), CUTS_PER_LINK * len(a))
    sides = np.array([*np.eye(instance.size, dtype=bool), *(np.logical_xor.reduce(beyond[list(cut)]) for cut in cuts)])
    inside = sides.astype(float)
    outward, inward = (((inside @ trips) * ~sides).sum(axis=1) for trips in (demand, demand.T))
    return sides[:, a] ^ sides[:, b], np.maximum(outward, inward)


def beyond_tree_links(instance: Instance) -> Flags:
    """As [link, station]: whether the link is on the way to the station from its root in a spanning forest."""
    beyond = np.zeros((len(instance.links), instance.size), bool)
    for component in instance.tracks.connected_components():
        order, _, parent = instance.tracks.bfs(component[0])
        for station in order[1:]:
            beyond[:, station] = beyond[:, parent[station]]
            beyond[instance.link_between[parent[station], station], station] = True
    return beyond


def _cancelling(labels: list[int]) -> Iterator[tuple[int, ...]]:
    """Sets of one to four indices whose labels cancel out under exclusive or, the smallest first."""
    alike = defaultdict(list)
    for index, label in enumerate(labels):
        alike[label].append(index)
    yield from combinations(alike.pop(0, ()), 1)
    for indices in alike.values():
        yield from combinations(indices, 2)
    pairs = defaultdict(list)
    for first, second in islice(combinations(sorted(alike), 2), MOST_PAIRS):
        pairs[third := first ^ second].append((first, second))
        if third > second and third in alike:
            yield from product(alike[first], alike[second], alike[third])
    for matching in pairs.values():
        for low, high in combinations(matching, 2):
            if low[1] < high[0]:
                yield from product(*(alike[label] for label in low + high))


def rounded(seats: Floats, passengers: Floats, unit: float) -> tuple[Floats, Floats]:
    """Mixed-integer rounding of `seats · trains ≥ passengers`, in units of one train size.

    Gives weights as [cut, type] and the least weighted number of trains on each cut.
    """
    least = np.ceil(passengers / unit)
    last_train_filled = passengers / unit - least + 1
    whole, part = np.divmod(seats / unit, 1)
    return whole + np.minimum(part / last_train_filled[:, None], 1), least
