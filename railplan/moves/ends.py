"""Moves that change where one line ends."""

from collections.abc import Iterator
from random import Random

from attrs import define

from railplan.core.line_search import Search
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Edit, Plan
from railplan.moves.fitting import Draw, FittingMove
from railplan.moves.tools import between, either_way, is_simple, pick, walk_on


@define
class Reduce(FittingMove):
    """Drop an end station of a line. A line of two stations disappears."""

    def draw(self, plan: Plan, instance: Instance, rng: Random) -> Draw:
        line = pick(plan.lines, rng)
        return (line,), (either_way(line, rng)[:-1],)

    def neighbours(self, plan: Plan, instance: Instance) -> Iterator[Edit]:
        for line in plan.lines:
            yield Edit((line,), (line.stops[:-1],))
            if len(line.stops) > 2:
                yield Edit((line,), (line.stops[1:],))


@define
class Extend(FittingMove):
    """Add a neighbour of an end station to a line."""

    def draw(self, plan: Plan, instance: Instance, rng: Random) -> Draw:
        line = pick(plan.lines, rng)
        return (line,), (walk_on(either_way(line, rng), instance, rng, 0),)

    def neighbours(self, plan: Plan, instance: Instance) -> Iterator[Edit]:
        for line in plan.lines:
            for stops in (line.stops, line.stops[::-1]):
                for station in instance.neighbours[stops[-1]]:
                    if station not in stops:
                        yield Edit((line,), ((*stops, station),))


@define
class Slide(FittingMove):
    """Drop a station at one end of a line and add one at the other."""

    def draw(self, plan: Plan, instance: Instance, rng: Random) -> Draw:
        line = pick(plan.lines, rng)
        return (line,), (walk_on(either_way(line, rng)[1:], instance, rng, 0),)


@define
class Redirect(FittingMove):
    """Cut a line anywhere, and lead it on along the quickest path to a station nearby, or end it there."""

    def draw(self, plan: Plan, instance: Instance, rng: Random) -> Draw | None:
        line = pick(plan.lines, rng)
        stops = either_way(line, rng)
        head = stops[: max(between(1, len(stops), rng), between(1, len(stops), rng))]
        if rng.random() < 0.15:
            return (line,), (head,)
        path = head[:-1] + instance.quickest.path(head[-1], walk_on(head, instance, rng, 0.6)[-1])
        return ((line,), (path,)) if is_simple(path) else None


@define
class Branch(Redirect):
    """The same as `redirect`, but used only where waiting counts. A move's `waiting_factor` does this for any move."""

    def is_of_use(self, search: Search) -> bool:
        return search.problem.tactics.frequency_counts
