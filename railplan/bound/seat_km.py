"""The cheapest relaxation: every passenger needs a seat on each link, and no train has a fixed cost."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from railplan.bound.deadline import Deadline
from railplan.core.model.arrays import TICKS_PER_MINUTE
from railplan.core.model.instance import Instance

CELLS_AT_ONCE = 50_000  # origins × links, between two looks at the clock


def seat_km_bound(instance: Instance, deadline: Deadline) -> float:
    """Origins that the time does not suffice for are charged their ideal times at the cheapest rate of any link."""
    parameters = instance.parameters
    per_km = min(kind.cost_per_km / kind.seats for kind in parameters.trains)
    per_tick = parameters.penalty_value / TICKS_PER_MINUTE
    link_ticks = instance.link_ticks + instance.dwell_ticks
    weights = per_km * instance.link_km + per_tick * link_ticks
    ends = np.array([(link.a, link.b) for link in instance.links], np.int32).T
    graph = csr_array((weights, tuple(ends)), instance.demand.shape)

    ideal_ticks = np.einsum("ij,ij->i", instance.demand, instance.ideal_ticks)
    ideal_ticks += instance.dwell_ticks * instance.demand.sum(axis=1)
    paid = ideal_ticks * (weights / link_ticks).min()
    origins, batch = np.flatnonzero(ideal_ticks), max(CELLS_AT_ONCE // len(weights), 1)
    for start in range(0, len(origins), batch):
        if deadline.passed():
            break
        chosen = origins[start : start + batch]
        demand = instance.demand[chosen]
        paid[chosen] = (demand * np.where(demand > 0, dijkstra(graph, False, chosen), 0)).sum(axis=1)
    return instance.ideal_income - float((paid - per_tick * ideal_ticks).sum()) / 2
