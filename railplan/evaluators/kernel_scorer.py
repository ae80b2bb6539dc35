"""Scoring on the igraph kernel itself."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Literal

import numpy as np
from attrs import define, evolve, field

from railplan.core.engine.protocols import Solution
from railplan.core.engine.search import Search
from railplan.core.kernel.assignment import Assignment, assign
from railplan.core.kernel.network import ServiceNetwork
from railplan.core.kernel.routes import Routes
from railplan.core.kernel.ties import Ties
from railplan.core.model.arrays import NO_ROUTE
from railplan.core.model.plan import Plan
from railplan.core.model.train_mix import cheapest_trains
from railplan.core.problem import LineProblem
from railplan.evaluators.compiled.scorer import CompiledScorer, workspace

if TYPE_CHECKING:
    from railplan.evaluators.compiled.workspace import Workspace


@define
class KernelScorer:
    """The igraph kernel. With random `ties`, each pair goes whole onto one quickest route, as in the paper."""

    ties: Literal["random", "balanced"] = "random"
    _problem: LineProblem = field(init=False, repr=False, eq=False)
    _rng: np.random.Generator = field(init=False, repr=False, eq=False)
    _balancer: "Workspace | None" = field(default=None, init=False, repr=False, eq=False)

    def compile(self, problem: LineProblem, announce: Callable[[], None]) -> None:
        if self.ties == "balanced":
            CompiledScorer().compile(problem, announce)

    def prepare(self, search: Search) -> None:
        self._problem, self._rng = search.problem, np.random.default_rng(search.rng.getrandbits(64))
        self._balancer = workspace(search.problem) if self.ties == "balanced" else None

    def score(self, plan: Plan, cutoff: float | None) -> Solution | None:
        problem = self._problem
        network = ServiceNetwork(problem.instance, plan)
        if cutoff is not None and (
            problem.violation_before_routing(plan) or problem.instance.demand[network.times == NO_ROUTE].any()
        ):
            return None
        if self._balancer:
            with_trains, routes = self._balancer.balance(plan)
        else:
            routes = Ties(network, keep_direct=problem.limits.keep_direct).draw(self._rng)
            with_trains = self._set_trains(network, routes)
        return problem.judge(assign(network, routes, with_trains), plan)

    def _set_trains(self, network: ServiceNetwork, routes: Routes) -> Plan:
        """The cheapest trains within the limits. A link that needs more gets them on its shortest line."""
        instance, limits = self._problem.instance, self._problem.limits
        lines, loads = list(network.plan.lines), network.loads(routes)
        order = sorted(
            range(len(lines)), key=lambda n: (not limits.fixed.get(lines[n].stops), -instance.km(lines[n].stops))
        )
        last_line = {link: index for index in order for link in instance.links_along(lines[index].stops)}
        lacking = limits.link_min.copy()
        for index in order:
            line, links = lines[index], instance.links_along(lines[index].stops)
            wanted = max((int(lacking[link]) for link in links if last_line[link] == index), default=0)
            least = max(limits.min_trains, min(wanted, limits.max_trains))
            mix = cheapest_trains(instance, line, float(loads[index].max()), least, limits.max_trains)
            trains = limits.fixed.get(line.stops) or mix
            lines[index] = evolve(line, trains=trains)
            lacking[links] -= sum(trains.values())
        return Plan(lines)

    def assign(self, solution: Solution) -> Assignment:
        assignment: Assignment = solution.detail
        return assignment
