"""Moves that add or take away whole lines."""

from random import Random

from attrs import define

from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan, Stops
from railplan.moves.fitting import Draw, FittingMove
from railplan.moves.tools import between, either_way, pick, walk_on


def _quickest_path_from(origin: int, instance: Instance, rng: Random) -> Stops:
    far = rng.random() < 0.2
    destination = between(0, instance.size - 1, rng) if far else walk_on((origin,), instance, rng, 0.6)[-1]
    return instance.quickest.path(origin, destination)


@define
class Remove(FittingMove):
    """Take a line out."""

    def draw(self, plan: Plan, instance: Instance, rng: Random) -> Draw:
        return (pick(plan.lines, rng),), ()


@define
class Insert(FittingMove):
    """Add the quickest path between two stations, most often a short one."""

    def draw(self, plan: Plan, instance: Instance, rng: Random) -> Draw:
        return (), (_quickest_path_from(between(0, instance.size - 1, rng), instance, rng),)


@define
class Replace(FittingMove):
    """Take a line out and add a quickest path, which keeps the number of lines."""

    def draw(self, plan: Plan, instance: Instance, rng: Random) -> Draw:
        line = pick(plan.lines, rng)
        origin = pick(line.stops, rng) if rng.random() < 0.5 else between(0, instance.size - 1, rng)
        return (line,), (_quickest_path_from(origin, instance, rng),)


@define
class ShortTurn(FittingMove):
    """Add a stretch of a line as a line of its own, to carry its peak."""

    def draw(self, plan: Plan, instance: Instance, rng: Random) -> Draw:
        stops = either_way(pick(plan.lines, rng), rng)
        first = 0 if rng.random() < 0.5 else between(0, len(stops) - 2, rng)
        return (), (stops[first : between(first + 2, len(stops), rng)],)
