"""The order and the names of a result's lines."""

import numpy as np
from attrs import evolve

from railplan.core.kernel.assignment import Assignment
from railplan.core.kernel.legs import Legs
from railplan.core.model.plan import Plan, canonical
from railplan.core.problem import LineProblem


def presented(assignment: Assignment, problem: LineProblem, start: Plan | None) -> Assignment:
    """Lines by the seat-km that they offer, the most first. One that was given with an id keeps it."""
    old = assignment.plan.lines
    offered = assignment.seats * assignment.line_km
    order = sorted(range(len(old)), key=lambda index: (-offered[index], old[index].stops))
    ids = {canonical(line.stops): line.id for line in (start.lines if start else ()) if line.id}
    ids = {stops: name for stops, name in ids.items() if name not in problem.limits.fixed_ids.values()}
    ids |= problem.limits.fixed_ids
    plan = Plan(evolve(old[index], id=ids.pop(canonical(old[index].stops), None)) for index in order)
    routes = evolve(assignment.routes, line=np.argsort(order)[assignment.routes.line])
    loads = tuple(assignment.loads[index] for index in order)
    return evolve(assignment, plan=plan.with_ids(), routes=routes, legs=Legs(problem.instance, plan), loads=loads)
