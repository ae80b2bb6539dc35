"""An estimate of the passengers that a plan would gain or lose against another. No search sees it."""

from typing import NamedTuple

import numpy as np
from attrs import evolve

from railplan.core.kernel.assignment import Assignment
from railplan.core.kernel.network import ServiceNetwork
from railplan.core.model.arrays import NO_ROUTE, Floats

SPREAD = 0.3  # the range is for an elasticity that is weaker and stronger by this share


class Response(NamedTuple):
    """What follows from one elasticity."""

    elasticity: float
    trips: float  # more than before, over all ordered pairs
    fares: float
    peak_load: float  # the share of the seats that is taken at the fullest link
    overfull: tuple[str, ...]  # the ids of lines


class Ridership(NamedTuple):
    """Each pair's demand is multiplied by (new ÷ old travel time) to the power of the elasticity."""

    central: Response
    weak: Response
    strong: Response

    def range_of(self, figure: str) -> tuple[float, float]:
        """Gains and losses respond differently, so the central value may be an extreme too."""
        values = [getattr(response, figure) for response in self]
        return min(values), max(values)


def _growth(before: Assignment, after: Assignment, elasticity: float) -> Floats:
    """A pair that loses its route loses its passengers. One that had none has nothing to compare with."""
    is_compared = (before.times > 0) & (before.times < NO_ROUTE) & (after.times < NO_ROUTE)
    ratio = np.divide(after.times, before.times, out=np.ones(before.times.shape), where=is_compared)
    return np.where((after.times == NO_ROUTE) & (before.times < NO_ROUTE), 0.0, ratio**elasticity)


def _responses(before: Assignment, after: Assignment, elasticities: list[float]) -> list[Response]:
    """Within one period. New passengers take the routes of the present ones."""
    instance, routes, found = after.instance, after.routes, []
    network = ServiceNetwork(instance, after.plan) if after.plan.lines else None
    for elasticity in elasticities:
        growth = _growth(before, after, elasticity)
        grown = evolve(routes, passengers=routes.passengers * growth[routes.origin, routes.destination])
        peaks = np.array([load.max() for load in network.loads(grown)] if network else [])
        lines = zip(after.plan.lines, peaks > after.seats + instance.parameters.seat_tolerance, strict=True)
        overfull, more = tuple(line.id or "" for line, is_over in lines if is_over), instance.demand * (growth - 1)
        peak_load = float((peaks / after.seats).max(initial=0))
        found.append(Response(elasticity, float(more.sum()), instance.fares_of(more), peak_load, overfull))
    return found


def _for_the_day(periods: tuple[Response, ...]) -> Response:
    elasticity, trips, fares, peak_loads, overfull = zip(*periods, strict=True)
    lines = tuple(dict.fromkeys(line for own in overfull for line in own))
    return Response(elasticity[0], sum(trips), sum(fares), max(peak_loads), lines)


def estimate(before: Assignment, after: Assignment) -> Ridership:
    """For two plans with the same network and demand. On a day, each period is compared on its own."""
    elasticities = [after.instance.parameters.elasticity * factor for factor in (1, 1 - SPREAD, 1 + SPREAD)]
    periods = [(before.periods[name], own) for name, own in after.periods.items()] or [(before, after)]
    return Ridership(*map(_for_the_day, zip(*(_responses(*pair, elasticities) for pair in periods), strict=True)))
