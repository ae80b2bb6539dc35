"""Shortest paths over the tracks."""

import igraph
import numpy as np

from railplan.core.model.arrays import Floats, read_only
from railplan.core.model.plan import Stops


class ShortestPaths:
    """All distances under one weight, and one shortest path for each pair."""

    def __init__(self, tracks: igraph.Graph, weights: Floats) -> None:
        size = tracks.vcount()
        self.distance: Floats = read_only(
            np.array(tracks.distances(weights=weights.tolist() or None), float).reshape(size, size)
        )
        towards = np.zeros((size, size), np.int64)
        best = np.full((size, size), np.inf)
        for (a, b), weight in zip(tracks.get_edgelist(), weights, strict=True):
            for here, step in ((a, b), (b, a)):
                closer = self.distance[step] + weight < best[here]
                best[here, closer] = self.distance[step, closer] + weight
                towards[here, closer] = step
        self.next_stop = read_only(np.where(np.isfinite(best), towards, -1))  # [here, destination]
        self._steps_to: list[list[int]] = self.next_stop.T.tolist()

    def path(self, origin: int, destination: int) -> Stops:
        """The stations from origin to destination, or () if no tracks connect them."""
        steps, path = self._steps_to[destination], [origin]
        while origin != destination:
            origin = steps[origin]
            if origin < 0:
                return ()
            path.append(origin)
        return tuple(path)
