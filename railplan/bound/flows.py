"""The flow relaxation: trains on links and through turns in place of lines, and flows in place of routes."""

import numpy as np

from railplan.bound.counts import FREQUENCIES, Counts
from railplan.bound.cuts import narrow_cuts, rounded
from railplan.bound.turns import TurnNetwork
from railplan.core.linear import LinearModel
from railplan.core.model.arrays import Flags, Ints

NEARLY_ALL = 1 - 1e-9  # so that a rounding error never asks for one more train


def flow_count(network: TurnNetwork, *, pooled: bool) -> int:
    """The size of `flow_model`, before it is built."""
    origins = int(network.instance.demand.any(axis=1).sum())
    return origins * len(network.link) + (1 if pooled else origins) * len(network.turn)


def flow_model(network: TurnNetwork, counts: Counts, *, pooled: bool) -> LinearModel:
    """A model whose minimum is at most any plan's refunds plus train costs.

    `pooled` counts those who stay on board at a station for all origins together, which is weaker and much smaller.
    """
    instance, model = network.instance, LinearModel()
    on_link, through = _add_trains(model, network)
    _add_counts(model, counts, on_link, through)

    # Under symmetric demand, one direction of each pair stands for both and takes a seat whichever way it runs.
    copies = 2 if instance.symmetric else 1
    demand = np.triu(network.demand) if instance.symmetric else network.demand
    origins = np.flatnonzero(demand.any(axis=1))
    demand = demand[origins]

    # Everyone is charged a transfer after each arc. It is given back to those who stay on board, and at the end.
    refund = copies * network.transfer_refund
    arc_cost = np.tile(copies * network.arc_refund + refund, (len(origins), 1))
    riding = model.columns(arc_cost, upper=np.where(_useful_arcs(network, origins), np.inf, 0))
    model.columns(-refund, demand.sum(), demand.sum())
    surplus = demand - np.eye(instance.size)[origins] * demand.sum(axis=1, keepdims=True)
    balance = model.rows(surplus, surplus)
    model.terms(balance[:, network.head], riding)
    model.terms(balance[:, network.tail], riding, -1)

    alighting = demand.sum(axis=0, keepdims=True) if pooled else demand
    staying = model.columns(np.tile(copies * network.passage_refund - refund, (len(alighting), 1)))
    for arc in (network.arriving, network.leaving):
        within_flow = model.rows(np.zeros((len(alighting), len(network.link))), np.inf)
        model.terms(within_flow, riding)
        model.terms(within_flow[:, arc], staying, -1)
    if pooled:
        arrivals = model.rows(alighting, np.inf)
        model.terms(arrivals[:, network.head], riding)
        model.terms(arrivals[:, network.head[network.arriving]], staying, -1)
    if (limit := instance.parameters.max_transfers) in (0, 1):  # higher limits do not bind on average
        legs = model.rows(-np.inf, (limit + 1) * alighting.sum(axis=1, keepdims=True))
        model.terms(legs, riding)
        model.terms(legs, staying, -1)

    for trains, passengers in ((on_link, riding), (through, staying)):
        seated = model.rows(np.zeros((2 // copies, len(trains))), np.inf)  # [direction, link or turn]
        model.terms(seated[:, :, None], trains, network.seats)
        model.terms(seated, passengers.reshape(len(passengers), 2, len(trains)), -1)
    _add_cuts(model, network, on_link)
    return model


def _add_trains(model: LinearModel, network: TurnNetwork) -> tuple[Ints, Ints]:
    """Trains as [link, type] and [turn, type]. Each link charges the fixed cost, and each turn gives it back."""
    on_link = model.columns(network.running_cost + network.fixed_cost, whole=True)
    most_through = np.where(network.forbidden, 0, np.inf)[:, None]
    through = model.columns(network.turn_cost - network.fixed_cost, upper=most_through, whole=True)
    ending = model.rows(0, np.where(network.may_end[network.head], np.inf, 0))
    model.terms(ending, on_link[network.link])
    model.terms(ending[network.turn_ends], through, -1)
    return on_link, through


def _add_counts(model: LinearModel, counts: Counts, on_link: Ints, through: Ints) -> None:
    """The trains at each place within their limits, and the waiting that they leave."""
    trains = model.columns(np.zeros(len(counts)), counts.fewest, counts.most)
    total = model.rows(np.zeros(len(counts)), 0)
    model.terms(total, trains, -1)
    for columns, (place, where), sign in ((on_link, counts.added, 1), (through, counts.taken_off, -1)):
        model.terms(total[place, None], columns[where], sign)
    # For whole x, 1/x is not below the straight line through its values at n and n + 1.
    waits, n = counts.waiting > 0, FREQUENCIES
    headway = model.columns(counts.waiting[waits])
    above = model.rows(np.tile((2 * n + 1) / (n + 1), (len(headway), 1)), np.inf)
    model.terms(above, headway[:, None], n)
    model.terms(above, trains[waits, None], 1 / (n + 1))


def _useful_arcs(network: TurnNetwork, origins: Ints) -> Flags:
    """As [origin, arc]: false where the arc leads back to a station that every way to its tail has passed."""
    directed = network.instance.tracks.as_directed()
    gateway = np.array([directed.dominator(origin) for origin in origins.tolist()])
    useful: Flags = (gateway[:, network.tail] != network.head) & (network.head != origins[:, None])
    return useful


def _add_cuts(model: LinearModel, network: TurnNetwork, on_link: Ints) -> None:
    crossing, passengers = narrow_cuts(network.instance, network.demand)
    cut, link = np.nonzero(crossing)
    for unit in np.unique(network.seats):
        weights, least = rounded(network.seats, passengers * NEARLY_ALL, unit)
        model.terms(model.rows(least, np.inf)[cut, None], on_link[link], weights[cut])
