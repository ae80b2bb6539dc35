"""The paper's Algorithm 1."""

from random import Random

from attrs import frozen

from railplan.core.model.plan import Plan
from railplan.core.problem import LineProblem
from railplan.strategies.start.path_pool import PathPool


@frozen
class GreedyCover:
    """The paper's Algorithm 1.

    Take the shortest path with the most passengers not yet served directly, until every station is covered. Then add
    direct lines for pairs that break the transfer limit, the busiest first.
    """

    def build(self, problem: LineProblem, rng: Random) -> Plan:
        pool, uncovered = PathPool(problem, problem.instance.shortest), set(problem.instance.in_demand)
        while uncovered and (path := pool.best()):
            pool.take(path)
            uncovered.difference_update(path)
        return pool.completed()
