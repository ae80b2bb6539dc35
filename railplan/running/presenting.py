"""The order and the names of a result's lines."""

from attrs import evolve

from railplan.core.kernel.assignment import Assignment
from railplan.core.model.plan import Line, Plan
from railplan.core.problem import LineProblem


def _likeness(line: Line, other: Line) -> float:
    """The share of the stations and calls of either line that both have."""
    shared = len(set(line.stops) & set(other.stops)) + len(set(line.calls) & set(other.calls))
    return shared / (len({*line.stops, *other.stops}) + len({*line.calls, *other.calls}))


def _ids(lines: list[Line], problem: LineProblem, start: Plan | None) -> list[str | None]:
    """A given line keeps its id. In a search near today's plan, so does an altered one, and no other line takes it."""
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
    pairs = [(_likeness(old, lines[place]), old.id or "", place) for old in gone for place in new]
    for likeness, name, place in sorted(pairs, reverse=True):
        if likeness >= 1 / 3 and name and name not in ids and ids[place] is None:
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
