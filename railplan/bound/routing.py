"""Passengers on their cheapest ways, when seats have prices."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from railplan.bound.deadline import Deadline
from railplan.bound.turns import TurnNetwork
from railplan.core.model.arrays import Floats, Ints

CELLS_AT_ONCE = 100_000  # origins × arcs of the graph, between two looks at the clock
SECONDS_PER_CELL = 1e-7


class Routing(NamedTuple):
    paid: float  # by all passengers, in refunds and seat prices
    loads: Floats  # on each arc, then on each passage


def plain_prices(network: TurnNetwork) -> Floats:
    """The running cost of a seat on each arc, and nothing on passages."""
    return np.concatenate([network.seat_cost[network.link] / 2, np.zeros(len(network.turn))])


def route(network: TurnNetwork, prices: Floats, deadline: Deadline) -> Routing | None:
    """Send everyone the cheapest way. The graph's nodes are the arcs, then the origins, then the destinations."""
    demand, arcs = network.demand, np.arange(len(network.link))
    first_origin, first_destination = len(arcs), len(arcs) + len(demand)
    riding = network.arc_refund + prices[arcs]
    tails = np.r_[network.arriving, first_origin + network.tail, arcs].astype(np.int32)
    heads = np.r_[network.leaving, arcs, first_destination + network.head].astype(np.int32)
    weights = np.r_[prices[len(arcs) :] + network.passage_refund + riding[network.leaving], riding, np.zeros(len(arcs))]
    graph = csr_array((weights, (tails, heads)), (first_destination + len(demand),) * 2)

    paid, loads = 0.0, np.zeros(len(prices))
    origins, batch = np.flatnonzero(demand.any(axis=1)), max(CELLS_AT_ONCE // len(weights), 1)
    for start in range(0, len(origins), batch):
        if deadline.passed():
            return None
        chosen = origins[start : start + batch]
        distance, before = dijkstra(graph, indices=first_origin + chosen, return_predecessors=True)
        alighting = np.zeros(distance.shape)
        alighting[:, first_destination:] = demand[chosen]
        paid += float((distance[alighting > 0] * alighting[alighting > 0]).sum())
        deadline.charge(SECONDS_PER_CELL * len(weights) * len(chosen))
        passing = _subtree_sums(before, alighting)
        taken = before[:, network.leaving] == network.arriving
        loads += np.r_[passing[:, arcs].sum(axis=0), (passing[:, network.leaving] * taken).sum(axis=0)]
    return Routing(paid, loads)


def _subtree_sums(parents: Ints, amounts: Floats) -> Floats:
    """For one tree in each row, what lies at or below each node. Each round doubles the depth that is covered."""
    nowhere = parents.size
    above = np.where(parents < 0, nowhere, parents + np.arange(0, nowhere, parents.shape[1])[:, None])
    above, sums = np.append(above, nowhere), np.append(amounts, 0)
    while (above < nowhere).any():
        sums, above = sums + np.bincount(above, sums), above[above]
    return sums[:-1].reshape(parents.shape)
