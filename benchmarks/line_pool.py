"""The classic cost model over a pool of lines, as in LinTim and Gurobi OptiMods, on HiGHS.

Passengers take their quickest paths over the tracks. The model buys the cheapest trains on a pool of all shortest and
quickest paths that seat each link's load. It knows nothing of transfers, so it is solved several times under slightly
different costs. Each time, pairs beyond the transfer limit get direct lines and the exact polish sets the trains. The
most profitable plan is kept.
"""

import time
from functools import reduce
from itertools import cycle

import numpy as np

from railplan import Config, Instance, Plan, RailplanError
from railplan.core.kernel.assignment import Assignment
from railplan.core.kernel.network import ServiceNetwork
from railplan.core.linear import LinearModel
from railplan.core.model.arrays import NO_ROUTE, Floats
from railplan.core.model.plan import Stops
from railplan.core.problem import LineProblem
from railplan.running.given_lines import balanced

ROUNDS = 2  # at least; one that ends early leaves time for more
SHORTEST_ROUND = 3.0  # seconds
COVER_SHARE = 0.2  # of a round; the rest is for the trains
FIXED_COST_FACTORS = (4, 1, 2)  # dearer trains make for longer lines, and so for fewer transfers
NOISE = 0.002
GAP = 0.01  # the last per cent of cost is not worth its time, since transfers matter more


def cheapest_cover(problem: LineProblem, config: Config, seconds: float) -> Assignment:
    instance, deadline, rng = problem.instance, time.monotonic() + seconds, np.random.default_rng(config.seed)
    pairs = np.argwhere(np.triu(np.isfinite(instance.shortest.distance), 1)).tolist()
    pool = sorted({paths.path(a, b) for a, b in pairs for paths in (instance.shortest, instance.quickest)})
    line, link = np.array([(n, link) for n, stops in enumerate(pool) for link in instance.links_along(stops)]).T
    km, loads = np.bincount(line, instance.link_km[link]), _link_loads(instance)
    seats, fixed, per_km = np.array([[t.seats, t.fixed_cost, t.cost_per_km] for t in instance.parameters.trains]).T

    factors, found = cycle(FIXED_COST_FACTORS), list[Assignment]()
    a_round = min(max(seconds / ROUNDS, SHORTEST_ROUND), seconds)
    while (left := min(deadline - time.monotonic(), a_round)) > seconds / 100:
        round_ends, model = time.monotonic() + left, LinearModel()
        costs = (fixed * next(factors) + np.outer(km, per_km)) * rng.normal(1, NOISE, (len(pool), 1))
        trains = model.columns(costs, whole=True)
        model.terms(model.rows(loads, np.inf)[link, None], trains[line], seats)
        if (values := model.solve(left * COVER_SHARE, options={"mip_rel_gap": GAP}).values) is not None:
            chosen = [pool[index] for index in np.flatnonzero(values[trains].sum(axis=1) > 0.5)]
            found.append(_finished(_within_transfer_limit(instance, chosen), problem, config, round_ends))
    if not found:
        raise RailplanError(f"HiGHS found no lines in {seconds:g} s.")
    return reduce(problem.better, found)


def _finished(lines: Plan, problem: LineProblem, config: Config, deadline: float) -> Assignment:
    """The model chooses lines. Their trains and ties are set as `evaluate` does."""
    assignment = balanced(lines, problem)
    if config.polish and (left := deadline - time.monotonic()) > 0:
        assignment = config.polish.plugin.polish(assignment, problem, left, lambda: False)
    return assignment


def _link_loads(instance: Instance) -> Floats:
    """In each link's busier direction."""
    loads = np.zeros_like(instance.demand)
    for origin, destination in np.argwhere(instance.demand).tolist():
        path = instance.quickest.path(origin, destination)
        loads[path[:-1], path[1:]] += instance.demand[origin, destination]
    return np.array([max(loads[link.a, link.b], loads[link.b, link.a]) for link in instance.links])


def _within_transfer_limit(instance: Instance, paths: list[Stops]) -> Plan:
    demand = instance.demand + instance.demand.T
    while (stranded := demand * (ServiceNetwork(instance, Plan.of(paths)).times == NO_ROUTE)).any():
        paths = [*paths, instance.quickest.path(*divmod(int(stranded.argmax()), instance.size))]
    return Plan.of(paths)
