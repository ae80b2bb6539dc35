"""Where each pair's wait is counted.

A pair waits at least as long as the trains at any place that it cannot avoid would make it wait. Those places are its
two stations and the bridges between them: links that no path gets around. Any shares among them give a valid bound.
"""

import numpy as np

from railplan.bound.cuts import beyond_tree_links
from railplan.bound.turns import TurnNetwork
from railplan.core.model.arrays import Floats

PREFERENCE_FOR_FEW_TRAINS = 4  # a power
FEWEST_TRAINS = 0.01
NEGLIGIBLE = 1e-9  # of all waiting


def waiting_by_place(network: TurnNetwork, loads: Floats) -> Floats:
    """For each link and then each station, the refunds for waiting that are counted there if it has one train."""
    instance, links = network.instance, len(network.instance.links)
    waiting = np.zeros(links + instance.size)
    if not instance.wait_ticks:
        return waiting
    bridges = np.array(instance.tracks.bridges(), np.int64)
    beyond = beyond_tree_links(instance)[bridges].astype(float)  # [bridge, station]
    of_links, of_stations = _weights(network, loads)

    # Each pair shares its refunds among its places in proportion to their weights.
    refunds = network.tick_refund * instance.wait_ticks * (network.demand + network.demand.T)
    one_way = (beyond.T * of_links[bridges]) @ (1 - beyond) + of_stations[:, None]
    per_weight = refunds / (one_way + one_way.T)
    waiting[bridges] = of_links[bridges] * ((beyond @ per_weight) * (1 - beyond)).sum(axis=1)
    waiting[links:] = of_stations * per_weight.sum(axis=1)
    waiting[waiting < NEGLIGIBLE * waiting.sum()] = 0
    return waiting


def _weights(network: TurnNetwork, loads: Floats) -> tuple[Floats, Floats]:
    """Of links and of stations. The bound is tightest if waits count where trains are few and dear.

    The trains are guessed from these `loads` on arcs.
    """
    size, limits = network.instance.size, network.limits
    link_cost = 1 + (network.running_cost + network.fixed_cost / 4).min(axis=1)  # as if lines had four links
    needed = loads[: len(network.link)].reshape(2, -1).max(axis=0) / network.seats.max()
    on_link = np.clip(needed, limits.link_min, limits.link_max) + FEWEST_TRAINS
    station_cost, at_station = np.full(size, link_cost.max()), np.full(size, FEWEST_TRAINS)
    np.minimum.at(station_cost, network.head, link_cost[network.link])
    np.maximum.at(at_station, network.head, on_link[network.link])
    return link_cost / on_link**PREFERENCE_FOR_FEW_TRAINS, station_cost / at_station**PREFERENCE_FOR_FEW_TRAINS
