"""Lines for the pairs that a first plan leaves without a route."""

from collections.abc import Iterable, Iterator

import numpy as np

from railplan.core.model.arrays import Flags, Ints
from railplan.core.model.instance import Instance
from railplan.core.model.paths import ShortestPaths
from railplan.core.model.plan import Stops


def _within_limit(direct: Flags, origins: Ints, limit: int | None) -> Flags:
    """For each origin, the stations that it reaches within the transfer limit."""
    reached, rides = direct[origins], direct.astype(np.float32)
    for _ in range(len(direct) if limit is None else limit):
        further = reached.astype(np.float32) @ rides > 0
        if (further == reached).all():
            break
        reached = further
    return reached


def direct_paths_for_stranded(
    instance: Instance, paths: Iterable[Stops], most: int, by: ShortestPaths | None = None
) -> Iterator[Stops]:
    """Up to `most` paths, each for the busiest pair that still breaks the transfer limit."""
    direct, by, limit = np.eye(instance.size, dtype=bool), by or instance.quickest, instance.parameters.max_transfers
    for path in paths:
        direct[np.ix_(path, path)] = True
    demand = np.triu(instance.demand + instance.demand.T)
    stranded = demand * ~_within_limit(direct, np.arange(instance.size), limit)
    while most > 0 and stranded.any():
        origin, destination = divmod(int(stranded.argmax()), instance.size)
        # Only this origin's reach is brought up to date, which is all that the next choice needs.
        stranded[origin] *= ~_within_limit(direct, np.array([origin]), limit)[0]
        if stranded[origin, destination]:
            path, most = by.path(origin, destination), most - 1
            direct[np.ix_(path, path)] = True
            yield path
