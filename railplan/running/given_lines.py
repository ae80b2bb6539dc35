"""Trains and routes for lines that are given."""

import math
from contextlib import suppress

from railplan.core.day.problem import DayProblem
from railplan.core.errors import InputError
from railplan.core.kernel.assignment import Assignment, assign
from railplan.core.kernel.day import DayRoutes
from railplan.core.kernel.network import ServiceNetwork
from railplan.core.kernel.routes import Routes
from railplan.core.kernel.spreading import spread
from railplan.core.model.plan import Plan
from railplan.core.problem import LineProblem
from railplan.evaluators.scoring.scorer import balanced
from railplan.strategies.polish.seating import Seating
from railplan.strategies.polish.tied_flows import TiedFlows, TooManyTiesError

__all__ = ["balanced", "seated"]

MOST_FLOWS_BEFORE_BALANCING = 20_000  # a smaller linear model is solved sooner than numba is loaded


def seated(plan: Plan, problem: LineProblem, stored: Routes | None, seconds: float | None = None) -> Assignment:
    """Keep the plan's trains, and split the ties so that everyone fits; failing that, so that the fewest stand."""
    if isinstance(problem, DayProblem):
        periods, routes = problem.periods, stored.periods if isinstance(stored, DayRoutes) else {}
        share = seconds and seconds / len(periods)
        return problem.assigned(plan, lambda own, name: seated(own, periods[name], routes.get(name), share))
    instance, limits = problem.instance, problem.limits
    complete = all(line.trains for line in plan.lines)
    if not complete and (instance.wait_ticks or instance.limits_frequencies):
        return balanced(plan, problem)  # the linear model cannot choose frequencies
    network = ServiceNetwork(instance, plan)
    if stored is not None and complete and not isinstance(stored, DayRoutes):
        with suppress(InputError):  # they were for other lines or another demand
            if not problem.judge(assignment := assign(network, stored)).violation:
                return assignment
    kept = [line.trains or limits.fixed_trains(line, instance) for line in plan.lines]

    def exactly(keep_direct: bool, most: float, known: Assignment | None = None) -> Assignment | None:
        flows = TiedFlows(network, keep_direct=keep_direct, most=most)
        found = Seating(network, flows, limits, kept).solve(seconds, known, options={"mip_max_nodes": 50})
        return found and spread(found, network)

    try:
        found = exactly(True, MOST_FLOWS_BEFORE_BALANCING) or balanced(plan, problem)
    except TooManyTiesError:
        found = balanced(plan, problem)
    if not found.overloads:
        return found
    # Passengers whose direct ride ties with a change may have to change.
    try:
        return problem.better(
            found, exactly(False, math.inf if seconds is None else MOST_FLOWS_BEFORE_BALANCING, found)
        )
    except TooManyTiesError:
        return found
