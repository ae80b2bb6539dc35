"""The paper's Algorithm 1."""

import heapq
from random import Random

import numpy as np
from attrs import frozen

from railplan.core.arrays import Flags, Floats
from railplan.core.instance import Instance
from railplan.core.plan import Plan, Stops
from railplan.core.problem import LineProblem


def _passengers_along_paths(instance: Instance, waiting: Floats) -> Floats:
    """For every shortest path at once, the passengers between all of its stations."""
    step, total = instance.shortest.next_stop, np.zeros_like(waiting)
    # Paths to one destination form a tree, so a path's total is its first station's plus that of the rest.
    origin, destination = np.nonzero((step >= 0) & ~np.eye(instance.size, dtype=bool))
    first, pairs, here, hops = np.zeros(len(origin)), np.arange(len(origin)), origin, np.zeros(len(origin), int)
    while len(pairs):
        here = step[here, destination[pairs]]
        first[pairs] += waiting[origin[pairs], here]
        hops[pairs] += 1
        pairs, here = pairs[here != destination[pairs]], here[here != destination[pairs]]
    for length in range(1, hops.max(initial=0) + 1):
        a, b = origin[hops == length], destination[hops == length]
        total[a, b] = first[hops == length] + total[step[a, b], b]
    return total


def within_limit(direct: Flags, limit: int | None) -> Flags:
    """The pairs that can reach each other within the transfer limit."""
    reached, rides = direct, direct.astype(np.float32)
    for _ in range(len(direct) if limit is None else limit):
        further = reached.astype(np.float32) @ rides > 0
        if (further == reached).all():
            break
        reached = further
    return reached


@frozen
class GreedyCover:
    """The paper's Algorithm 1.

    Take the shortest path with the most passengers not yet served directly, until every station is covered. Then add
    direct lines for pairs that break the transfer limit, the busiest first.
    """

    def build(self, problem: LineProblem, rng: Random) -> Plan:
        instance = problem.instance
        waiting, direct = instance.demand + instance.demand.T, np.eye(instance.size, dtype=bool)
        uncovered, paths = set(np.flatnonzero(waiting.any(axis=0)).tolist()), list[Stops]()

        def take(path: Stops) -> None:
            paths.append(path)
            waiting[np.ix_(path, path)], direct[np.ix_(path, path)] = 0, True
            uncovered.difference_update(path)

        # A path's worth only falls, so one that keeps its worth at the top of the heap is the best.
        worth = np.triu(_passengers_along_paths(instance, waiting))
        heap = [(-worth[a, b], a, b) for a, b in np.argwhere(worth > 0).tolist()]
        heapq.heapify(heap)
        while uncovered:
            _, a, b = heapq.heappop(heap)
            path = instance.shortest.path(a, b)
            left = waiting[np.ix_(path, path)].sum() / 2
            if left and heap and left < -heap[0][0]:
                heapq.heappush(heap, (-left, a, b))
            elif left:
                take(path)
        while (stranded := waiting * ~within_limit(direct, instance.parameters.max_transfers)).any():
            take(instance.shortest.path(*divmod(int(stranded.argmax()), instance.size)))
        return Plan.of(paths)
