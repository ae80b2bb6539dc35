"""Trains and routes for lines that are given."""

import math

from railplan.core.errors import InputError
from railplan.core.kernel.assignment import Assignment, assign
from railplan.core.kernel.network import ServiceNetwork
from railplan.core.kernel.routes import Routes
from railplan.core.model.plan import Plan, canonical
from railplan.core.problem import LineProblem
from railplan.evaluators.compiled.scorer import workspace
from railplan.strategies.polish.seating import Seating
from railplan.strategies.polish.tied_flows import TiedFlows, TooManyTiesError

MOST_FLOWS_BEFORE_BALANCING = 20_000  # a smaller linear model is solved sooner than numba is loaded


def balanced(plan: Plan, problem: LineProblem, network: ServiceNetwork | None = None) -> Assignment:
    """Pour tied passengers into spare seats. Lines keep the trains that they have."""
    with_trains, routes = workspace(problem).balance(plan)
    return assign(network or ServiceNetwork(problem.instance, plan), routes, with_trains)


def seated(plan: Plan, problem: LineProblem, stored: Routes | None, seconds: float | None = None) -> Assignment:
    """Keep the plan's trains, and split the ties so that everyone fits; failing that, so that the fewest stand."""
    network, limits = ServiceNetwork(problem.instance, plan), problem.limits
    complete = all(line.trains for line in plan.lines)
    if stored is not None and complete:
        try:
            if not problem.judge(assignment := assign(network, stored)).violation:
                return assignment
        except InputError:
            pass  # they were for other lines or another demand
    kept = [line.trains or limits.fixed.get(canonical(line.stops)) for line in plan.lines]

    def exactly(keep_direct: bool, most: float, known: Assignment | None = None) -> Assignment | None:
        flows = TiedFlows(network, keep_direct=keep_direct, most=most)
        return Seating(network, flows, limits, kept).solve(seconds, known, options={"mip_max_nodes": 50})

    known, most = None, MOST_FLOWS_BEFORE_BALANCING
    try:
        found = exactly(True, most)
    except TooManyTiesError:
        known = found = balanced(plan, problem, network)
    if found is None or found.overloads:
        # Passengers whose direct ride ties with a change may have to change.
        known = found = found or balanced(plan, problem, network)
        try:
            found = problem.better(known, exactly(False, math.inf if seconds is None else most, known))
        except TooManyTiesError:
            return known
    return found
