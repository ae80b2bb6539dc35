"""A first plan whose trains match the load of each link."""

from random import Random

import numpy as np
from attrs import frozen

from railplan.core.model.arrays import Floats
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan, Stops
from railplan.core.problem import LineProblem
from railplan.strategies.start.path_pool import PathPool


def _link_loads(instance: Instance) -> Floats:
    """The passengers in the busier direction of each link, if everyone takes a quickest path."""
    flow = np.zeros_like(instance.demand)
    here, destination = np.nonzero(instance.demand)
    passengers = instance.demand[here, destination]
    while len(here):
        following = instance.quickest.next_stop[here, destination]
        np.add.at(flow, (here, following), passengers)
        travelling = following != destination
        here, destination, passengers = following[travelling], destination[travelling], passengers[travelling]
    return np.array([max(flow[link.a, link.b], flow[link.b, link.a]) for link in instance.links])


@frozen
class FillLinks:
    """Give each link the trains that its load on quickest paths needs, in lines that serve many passengers directly."""

    def build(self, problem: LineProblem, rng: Random) -> Plan:
        instance = problem.instance
        seats = max(kind.seats for kind in instance.parameters.trains)
        loads = _link_loads(instance) / seats
        lacking = np.maximum(loads.round(), loads > 0).tolist()
        pool = PathPool(problem, instance.quickest)

        def room(path: Stops) -> float:
            return float(min(lacking[link] for link in instance.links_along(path)))

        while path := pool.best(lambda path: room(path) > 0):
            pool.take(path)
            trains = room(path)
            for link in instance.links_along(path):
                lacking[link] -= trains
        for track, trains in zip(instance.links, lacking, strict=True):
            if trains > 0:
                pool.take((track.a, track.b))
        return pool.completed()
