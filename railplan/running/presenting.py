"""The order and the names of a result's lines."""

import re

from attrs import evolve

from railplan.core.kernel.assignment import Assignment
from railplan.core.model.plan import Line, Plan
from railplan.core.problem import LineProblem
from railplan.rules.changes import ALTERED, likeness

NEUTRAL_ID = re.compile(r"L?\d+")


def _ids(lines: list[Line], problem: LineProblem, start: Plan | None) -> list[str | None]:
    """A given line keeps its id. In a search near today's plan, so does an altered one, and no other line takes it.

    A name such as RE1 tells a service, so a line of another service does not inherit it.
    """
    instance, today = problem.instance, problem.limits.today
    given = [*problem.limits.fixed.values(), *(today.with_ids() if today else start or Plan(())).lines]
    place_of = {instance.pattern_of(line): place for place, line in enumerate(lines)}
    ids: list[str | None] = [None] * len(lines)
    for old in given:
        place = place_of.get(instance.pattern_of(old))
        if place is not None and ids[place] is None and old.id not in ids:
            ids[place] = old.id
    if today is None:
        return ids
    gone, new = [old for old in given if old.id not in ids], [n for n, name in enumerate(ids) if name is None]
    pairs = [
        (likeness(old, lines[place]), old.id or "", place)
        for old in gone
        for place in new
        if instance.service_of(old) is instance.service_of(lines[place]) or NEUTRAL_ID.fullmatch(old.id or "")
    ]
    for alike, name, place in sorted(pairs, reverse=True):
        if alike >= ALTERED and name and name not in ids and ids[place] is None:
            ids[place] = name
    named = Plan([*(evolve(line, id=name) for line, name in zip(lines, ids, strict=True)), *gone]).with_ids()
    return [line.id for line in named.lines[: len(lines)]]


def presented(assignment: Assignment, problem: LineProblem, start: Plan | None) -> Assignment:
    """Lines by the seat-km that they offer, the most first."""
    old = assignment.plan.lines
    offered = assignment.seats * assignment.line_km
    order = sorted(range(len(old)), key=lambda index: (-offered[index], old[index].stops))
    lines = [old[index] for index in order]
    plan = Plan(evolve(line, id=name) for line, name in zip(lines, _ids(lines, problem, start), strict=True))
    return assignment.reordered(order, plan.with_ids())
