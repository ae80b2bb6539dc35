"""Continuing from the best worker's plan, with what the others found."""

from collections.abc import Sequence

import igraph
from attrs import field, frozen
from attrs.validators import ge

from railplan.core.engine.chores import current_in_full
from railplan.core.engine.protocols import Solution
from railplan.core.engine.search import Search
from railplan.core.engine.tariff import parts_of
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Edit, Plan
from railplan.core.problem import ROUTES

MOST_DONORS = 7


@frozen
class FollowBest:
    """At each of `rounds` meetings, every worker goes on from the best current plan.

    A search with time for several cycles gains more from separate tries, so its workers keep their own plans.
    """

    rounds: int = field(default=20, validator=ge(0))

    def meeting_offer(self, search: Search) -> Solution | None:
        return current_in_full(search) if search.cycles == 1 else None

    def merge(self, solutions: Sequence[Solution], search: Search) -> Solution | None:
        best = min(solutions, key=lambda solution: _rank(search.net(solution)))
        return None if best[:3] == search.current[:3] else best  # a copy of its own would have to be seated again


@frozen
class Recombine:
    """At each of `rounds` meetings, go on from the best current plan with those changes of the others that improve it.

    The lines in which two plans differ fall into groups that share no link. Each group is tried on its own.
    """

    rounds: int = field(default=50, validator=ge(0))

    def merge(self, solutions: Sequence[Solution], search: Search) -> Solution:
        best, *others = sorted(solutions, key=lambda solution: _rank(search.net(solution)))
        for other in others[:MOST_DONORS]:
            for edit in differences(best.state, other.state, search.problem.instance):
                plan = None if search.must_end else search.problem.apply(best.state, edit)
                if plan is not None and improves(candidate := search.score(plan), best, search):
                    best = candidate
        return best


def improves(candidate: Solution, known: Solution, search: Search) -> bool:
    """Stranding passengers never does, since the time that they would have spent may outweigh its price."""
    stranded, before = (parts_of(solution.violation).get(ROUTES, 0) for solution in (candidate, known))
    return stranded <= before and search.net(candidate).beats(search.net(known))


def _rank(solution: Solution) -> tuple[float, float]:
    return solution.violation, -solution.value


def differences(plan: Plan, other: Plan, instance: Instance) -> list[Edit]:
    """Edits on separate tracks that together turn one plan into the other."""
    ours, theirs = set(plan.lines), set(other.lines)
    lines = [line for line in plan.lines if line not in theirs] + [line for line in other.lines if line not in ours]
    uses = [(n, len(lines) + link) for n, line in enumerate(lines) for link in instance.links_along(line.stops)]
    parts = igraph.Graph(n=len(lines) + len(instance.links), edges=uses).connected_components()
    groups = ([lines[n] for n in part if n < len(lines)] for part in parts)
    return [
        Edit([line for line in group if line in ours], [line for line in group if line not in ours])
        for group in groups
        if group
    ]
