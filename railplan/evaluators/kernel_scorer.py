"""Scoring on the igraph kernel itself."""

from collections.abc import Callable
from typing import Literal

import numpy as np
from attrs import define, evolve, field

from railplan.core.day.problem import DayProblem
from railplan.core.editing import by_pattern, without_trains
from railplan.core.engine.protocols import Solution
from railplan.core.kernel.assignment import Assignment, assign
from railplan.core.kernel.network import ServiceNetwork
from railplan.core.kernel.routes import Routes
from railplan.core.kernel.ties import Ties
from railplan.core.line_search import Search
from railplan.core.model.arrays import NO_ROUTE
from railplan.core.model.plan import Line, Plan
from railplan.core.problem import LineProblem
from railplan.evaluators.scoring.scorer import CompiledScorer, balanced

MOST_ROUNDS = 20


@define
class KernelScorer:
    """The igraph kernel. With random `ties`, each pair goes whole onto one quickest route, as in the paper.

    Each line gets the cheapest trains for its load. With waiting, a line that has trains keeps them.
    """

    ties: Literal["random", "balanced"] = "random"
    _problem: LineProblem = field(init=False, repr=False, eq=False)
    _rng: np.random.Generator = field(init=False, repr=False, eq=False)
    _periods: dict[str, "KernelScorer"] = field(factory=dict, init=False, repr=False, eq=False)

    def compile(self, problem: LineProblem, announce: Callable[[], None]) -> None:
        if self.ties == "balanced":
            CompiledScorer().compile(problem, announce)

    def prepare(self, search: Search) -> None:
        self._problem, self._rng = search.problem, np.random.default_rng(search.rng.getrandbits(64))
        for name, period in self._problem.periods.items() if isinstance(self._problem, DayProblem) else ():
            own = self._periods[name] = KernelScorer(self.ties)
            own._problem, own._rng = period, self._rng

    def score(self, plan: Plan, cutoff: float | None) -> Solution | None:
        problem, instance = self._problem, self._problem.instance
        plan = problem.editor.normalised(plan) if cutoff is None else plan
        if isinstance(problem, DayProblem):
            return self._score_day(plan, problem)
        plan = self._as_kept(plan)
        network = ServiceNetwork(instance, plan)
        if cutoff is not None and (
            problem.parts_before_routing(plan) or instance.demand[network.times == NO_ROUTE].any()
        ):
            return None
        return problem.judge(self._assigned(plan, network), plan)

    def _as_kept(self, plan: Plan) -> Plan:
        return plan if self._problem.tactics.frequency_counts else without_trains(plan)

    def _score_day(self, plan: Plan, problem: DayProblem) -> Solution:
        """The state gets the trains, since they say in which periods each line runs."""
        day = problem.assigned(plan, lambda own, name: self._periods[name]._assigned(self._as_kept(own)))
        return problem.judge(day, problem.editor.merged(day.plan.lines))

    def _assigned(self, plan: Plan, network: ServiceNetwork | None = None) -> Assignment:
        if self.ties == "balanced":
            return balanced(plan, self._problem)
        if self._problem.tactics.frequency_counts:
            return self._with_frequencies(plan)
        network = network or ServiceNetwork(self._problem.instance, plan)
        routes = self._draw(network)
        return assign(network, routes, self._set_trains(network, routes))

    def _draw(self, network: ServiceNetwork) -> Routes:
        return Ties(network, keep_direct=self._problem.limits.keep_direct).draw(self._rng)

    def _with_frequencies(self, plan: Plan) -> Assignment:
        """More trains draw more passengers, so lines without trains get more until they seat those who come."""
        instance, limits = self._problem.instance, self._problem.limits

        def grown(given: Line, line: Line, load: float) -> Line:
            trains = given.trains or limits.fixed_trains(given, instance)
            return evolve(line, trains=trains or limits.cheapest_trains(instance, line, load, line.frequency))

        running = Plan(grown(line, line, 0) for line in plan.lines)
        for _ in range(MOST_ROUNDS):
            network = ServiceNetwork(instance, running)
            assignment = assign(network, self._draw(network))
            peaks = [float(load.max()) for load in assignment.loads]
            before, running = running, Plan(map(grown, plan.lines, running.lines, peaks))
            if running == before:
                break
        return assignment

    def _set_trains(self, network: ServiceNetwork, routes: Routes) -> Plan:
        """The cheapest trains within the limits. A link that needs more gets them on its shortest line."""
        instance, limits, courses = self._problem.instance, self._problem.limits, network.legs.courses
        lines, loads = list(network.plan.lines), network.loads(routes)
        today = by_pattern(limits.today or Plan(()), instance)  # other trains would count as a change
        fixed = [
            limits.fixed_trains(line, instance) or today.get(instance.pattern_of(line), line).trains for line in lines
        ]
        order = sorted(range(len(lines)), key=lambda index: (not fixed[index], -courses[index].km))
        last_line = {link: index for index in order for link in courses[index].links}
        lacking = limits.link_min.copy()
        for index in order:
            line, links = lines[index], courses[index].links
            wanted = max((int(lacking[link]) for link in links if last_line[link] == index), default=0)
            least = min(wanted, limits.max_trains)
            trains = fixed[index] or limits.cheapest_trains(instance, line, float(loads[index].max()), least)
            lines[index] = evolve(line, trains=trains)
            lacking[links] -= sum(trains.values())
        return Plan(lines)

    def assign(self, solution: Solution) -> Assignment:
        assignment: Assignment = solution.detail
        return assignment
