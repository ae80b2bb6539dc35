"""The cheapest relaxation: every passenger needs a seat on each link, and no train has a fixed cost."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from railplan.bound.deadline import Deadline
from railplan.bound.floors import Floors
from railplan.bound.routing import SECONDS_PER_CELL
from railplan.core.model.instance import Instance

CELLS_AT_ONCE = 50_000  # origins × links, between two looks at the clock


def seat_km_bound(instance: Instance, deadline: Deadline) -> float:
    """Origins that the time does not suffice for are charged their ideal times at the cheapest rate of any link."""
    floors, links = Floors(instance), len(instance.links)
    weights = floors.seat_cost / 2 + floors.link_refund + floors.at_both_ends(floors.stay_refund)
    ends = floors.tail[:links].astype(np.int32), floors.head[:links].astype(np.int32)  # as SciPy before 1.15 needs
    graph = csr_array((weights, ends), instance.demand.shape)

    all_stop_ticks = np.einsum("ij,ij->i", floors.demand, instance.ideal_ticks + instance.dwell_ticks)
    paid = all_stop_ticks * (weights / instance.all_stop_ticks).min()
    origins, batch = np.flatnonzero(all_stop_ticks), max(CELLS_AT_ONCE // links, 1)
    for start in range(0, len(origins), batch):
        if deadline.passed():
            break
        chosen = origins[start : start + batch]
        demand = floors.demand[chosen]
        paid[chosen] = (demand * np.where(demand > 0, dijkstra(graph, False, chosen), 0)).sum(axis=1)
        deadline.charge(SECONDS_PER_CELL * links * len(chosen))
    # The weights count a stay at both ends of each trip, where there is none.
    return floors.profit(paid.sum() - 2 * floors.stay_refund.max() * floors.demand.sum())
