"""The compiled part of `fill-links`: picks quickest paths, one after another, until the links have their trains."""

from typing import NamedTuple

import numpy as np

from railplan.core.model.arrays import Flags, Floats, Ints
from railplan.evaluators.compiled.jit import compiled, inlined


class Trees(NamedTuple):
    """The quickest paths from each origin, and the rules on them."""

    order: Ints  # [origin]: the stations, the nearest first
    before: Ints  # [origin, station]: the station before it on the path, or -1
    link: Ints  # [station, station]
    barred: Flags  # [origin, station]: whether the path makes a forbidden turn or has too many stations
    terminal: Flags


@inlined
def _best_end(trees: Trees, origin: int, weight: Floats, lacking: Floats, worth: Floats) -> int:
    """The far end of the path from the origin that serves the most weight over links that lack trains."""
    best, before = origin, trees.before[origin]
    for station in trees.order[origin]:
        last = before[station]
        if station == origin:
            worth[station] = 0
        elif last < 0 or worth[last] < 0 or trees.barred[origin, station] or lacking[trees.link[station, last]] <= 0:
            worth[station] = -1
        else:
            worth[station] = worth[last]
            while last != origin:
                worth[station] += weight[station, last]
                last = before[last]
            worth[station] += weight[station, origin]
            if trees.terminal[station] and worth[station] > worth[best]:
                best = station
    return best


@compiled
def next_path(trees: Trees, weight: Floats, lacking: Floats, bounds: Floats, worth: Floats) -> tuple[int, int]:
    """The far end and the origin of the best path, or one station twice. `bounds` has each origin's last worth."""
    while True:
        origin = np.int64(0)
        for other in range(len(bounds)):
            if bounds[other] > bounds[origin]:
                origin = np.int64(other)
        if bounds[origin] <= 0:
            return int(origin), int(origin)
        end = _best_end(trees, int(origin), weight, lacking, worth)
        # Worth only falls, so a path that has kept nearly all of the highest bound is nearly the best.
        is_best, bounds[origin] = worth[end] >= 0.99 * bounds[origin], worth[end]
        if is_best:
            return end, int(origin)
