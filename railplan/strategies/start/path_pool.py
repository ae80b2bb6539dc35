"""Greedy choice among the shortest paths of all pairs."""

import heapq

import numpy as np

from railplan.core.model.arrays import Floats
from railplan.core.model.paths import ShortestPaths
from railplan.core.model.plan import Line, Plan, Stops
from railplan.core.problem import LineProblem
from railplan.strategies.start.stranded import direct_paths_for_stranded


def _passengers_along_paths(paths: ShortestPaths, waiting: Floats) -> Floats:
    """For every shortest path at once, the passengers between all of its stations."""
    step, total = paths.next_stop, np.zeros_like(waiting)
    # Paths to one destination form a tree, so a path's total is its first station's plus that of the rest.
    origin, destination = np.nonzero((step >= 0) & ~np.eye(len(step), dtype=bool))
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


class PathPool:
    """Builds a plan from shortest paths, up to the most lines that the rules allow.

    A path is worth the passengers on it who have no direct line yet.
    """

    def __init__(self, problem: LineProblem, paths: ShortestPaths) -> None:
        instance, limits = problem.instance, problem.limits
        self._instance, self._paths, self._most = instance, paths, limits.max_lines
        self._editor = problem.editor
        self._waiting = instance.demand + instance.demand.T
        self._taken: list[Stops] = []
        for path in (*(pattern[0] for pattern in limits.fixed), *limits.wanted):
            self.take(path)
        worth = np.triu(_passengers_along_paths(paths, self._waiting))
        self._heap = [(-worth.item(a, b), a, b) for a, b in np.argwhere(worth > 0).tolist()]
        heapq.heapify(self._heap)

    def take(self, path: Stops) -> None:
        self._taken.append(path)
        self._waiting[np.ix_(path, path)] = 0

    def best(self) -> Stops | None:
        """The path that is worth most, if any is worth anything."""
        heap = self._heap
        # A path's worth only falls, so one that keeps its worth at the top of the heap is the best.
        while heap and len(self._taken) < self._most:
            _, a, b = heapq.heappop(heap)
            path = self._paths.path(a, b)
            stops = np.array(path)
            left = float(self._waiting[stops[:, None], stops].sum()) / 2
            if left and heap and left < -heap[0][0]:
                heapq.heappush(heap, (-left, a, b))
            elif left:
                return path
        return None

    def completed(self) -> Plan:
        """The paths taken, and direct lines for the pairs that break the transfer limit, the busiest first."""
        further = direct_paths_for_stranded(self._instance, self._taken, self._most - len(self._taken), self._paths)
        paths = [*self._taken, *further]
        return self._editor.merged(Line(path, service=self._instance.service_for(path)) for path in paths)
