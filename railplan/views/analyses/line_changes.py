"""Which lines of two plans are the same line."""

from itertools import pairwise
from typing import Literal, NamedTuple

from railplan.core.kernel.assignment import Assignment
from railplan.core.model.plan import Line

LEAST_OVERLAP = 0.5  # of the links that either line uses

Kind = Literal["added", "dropped", "rerouted", "trains changed", "kept"]
KINDS: tuple[Kind, ...] = ("added", "dropped", "rerouted", "trains changed", "kept")


class LineChange(NamedTuple):
    """`before` and `after` are each a line of its own plan, or None."""

    kind: Kind
    before: Line | None
    after: Line | None


def line_changes(before: Assignment, after: Assignment) -> list[LineChange]:
    """Match the lines by the links that they share, since a search hands out ids afresh."""
    old, new = before.plan.lines, after.plan.lines
    old_links, new_links = _links(before), _links(after)
    matches = [
        (-overlap, old[i].trains != new[j].trains, old[i].id != new[j].id, i, j)
        for i, one in enumerate(old_links)
        for j, other in enumerate(new_links)
        if not one.isdisjoint(other) and (overlap := len(one & other) / len(one | other)) >= LEAST_OVERLAP
    ]
    unmatched, partner = dict(enumerate(old)), {}
    for *_, i, j in sorted(matches):
        if i in unmatched and j not in partner:
            line = unmatched.pop(i)
            same_path: Kind = "kept" if line.trains == new[j].trains else "trains changed"
            partner[j] = LineChange(same_path if old_links[i] == new_links[j] else "rerouted", line, new[j])
    changes = [partner.get(j, LineChange("added", None, line)) for j, line in enumerate(new)]
    changes += [LineChange("dropped", line, None) for line in unmatched.values()]
    return sorted(changes, key=lambda change: KINDS.index(change.kind))


def _links(assignment: Assignment) -> list[set[frozenset[str]]]:
    stations = assignment.instance.stations
    return [set(map(frozenset, pairwise(stations[stop].id for stop in line.stops))) for line in assignment.plan.lines]
