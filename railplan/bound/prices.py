"""The Lagrangian relaxation: put a price on every seat, and let each passenger take the cheapest way."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from railplan.bound.deadline import Deadline
from railplan.bound.turns import TurnNetwork
from railplan.core.linear import LinearModel
from railplan.core.model.arrays import Floats, Ints

CELLS_AT_ONCE = 100_000  # origins × arcs of the graph, between two looks at the clock
SMALLEST_REACH = 0.01  # of the first
SHRINK = 0.6
NEW_LOAD_SHARE = 0.3


class Routing(NamedTuple):
    paid: float  # by all passengers, in refunds and seat prices
    loads: Floats  # on each arc, then on each pass


def price_bounds(network: TurnNetwork, deadline: Deadline) -> Iterator[float]:
    """Bounds from one set of prices after another, until they stop improving.

    Each trial takes the nearby prices that would be best if passengers stayed where they have lately been.
    """
    per_seat = (network.running_cost / network.seats).min(axis=1)
    prices = np.r_[per_seat[network.link] / 2, np.zeros(len(network.turn))]
    if (first := _route(network, prices, deadline)) is None:
        return
    paid, loads = first
    yield network.gross_income - paid
    reach = float((network.fixed_cost / network.seats).min() / 2 or per_seat.mean() / 10)
    last_reach, alike = reach * SMALLEST_REACH, True
    while reach > last_reach and not deadline.passed():
        trial = _best_prices(network, _evened(network, loads) if alike else loads, prices, reach, deadline)
        if trial is None:
            return
        # Left alone, the solver puts a link's whole price on one direction: a poor first step, and never of use
        # under symmetric demand.
        trial, alike = _evened(network, trial) if alike else trial, network.instance.symmetric
        if (routing := _route(network, trial, deadline)) is None:
            return
        loads = loads + (routing.loads - loads) * NEW_LOAD_SHARE
        if routing.paid > paid * (1 + 1e-5):
            prices, paid = trial, routing.paid
            yield network.gross_income - paid
        else:
            reach *= SHRINK


def _best_prices(network: TurnNetwork, loads: Floats, near: Floats, reach: float, deadline: Deadline) -> Floats | None:
    """The prices within reach that take most from these loads, while no train on any path earns more than it costs."""
    arcs, seats = len(network.link), network.seats
    lowest, highest = np.maximum(near - reach, 0), near + reach
    if network.instance.parameters.max_transfers != 0:
        highest[arcs:] = np.minimum(highest[arcs:], network.transfer_refund)
        lowest = np.minimum(lowest, highest)
    model = LinearModel()
    on_arc, on_pass = np.split(model.columns(-loads / loads.max(), lowest, highest), [arcs])
    # The part of a seat's fixed cost that each end of a link bears: half if the train ends there, none if it goes on.
    half_fixed = network.fixed_cost / seats / 2
    at_end = model.columns(np.zeros((arcs, len(seats))), lower=-half_fixed)
    links = model.rows(-np.inf, network.running_cost / seats)
    model.terms(links[network.link], on_arc[:, None])
    model.terms(links[network.link], at_end)
    turns = model.rows(-np.inf, np.zeros((len(network.turn) // 2, len(seats))))
    model.terms(turns[network.turn], on_pass[:, None])
    model.terms(turns, at_end[network.turn_ends], -1)
    values = deadline.solve(model).values
    return None if values is None else np.maximum(values[: len(loads)], 0)


def _evened(network: TurnNetwork, values: Floats) -> Floats:
    """For each arc and pass, the mean over both its directions."""
    pair = np.r_[network.link, len(network.link) // 2 + network.turn]
    evened: Floats = np.bincount(pair, values)[pair] / 2
    return evened


def _route(network: TurnNetwork, prices: Floats, deadline: Deadline) -> Routing | None:
    """Send everyone the cheapest way. The graph's nodes are the arcs, then the origins, then the destinations."""
    demand, arcs = network.instance.demand, np.arange(len(network.link))
    first_origin, first_destination = len(arcs), len(arcs) + len(demand)
    riding = network.arc_refund + prices[arcs]
    tails = np.r_[network.arriving, first_origin + network.tail, arcs].astype(np.int32)
    heads = np.r_[network.leaving, arcs, first_destination + network.head].astype(np.int32)
    weights = np.r_[prices[len(arcs) :] + riding[network.leaving], riding, np.zeros(len(arcs))]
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
