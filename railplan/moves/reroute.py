"""A move within a line."""

from random import Random

from attrs import define

from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.moves.fitting import Draw, FittingMove
from railplan.moves.tools import between, either_way, is_simple, pick


@define
class Reroute(FittingMove):
    """Leave a line for a neighbouring station, and come back to it by the quickest path."""

    def draw(self, plan: Plan, instance: Instance, rng: Random) -> Draw | None:
        line = pick(plan.lines, rng)
        stops = either_way(line, rng)
        leave = between(0, len(stops) - 2, rng)
        rejoin = between(leave + 1, min(leave + 4, len(stops) - 1) if rng.random() < 0.7 else len(stops) - 1, rng)
        others = [station for station in instance.neighbours[stops[leave]] if station not in stops[: leave + 2]]
        if not others:
            return None
        path = stops[: leave + 1] + instance.quickest.path(pick(others, rng), stops[rejoin]) + stops[rejoin + 1 :]
        return ((line,), (path,)) if is_simple(path) else None


@define
class Reorder(FittingMove):
    """Reverse a stretch of a line or an end of it, where links allow the same stations in another order."""

    def draw(self, plan: Plan, instance: Instance, rng: Random) -> Draw | None:
        line = pick(plan.lines, rng)
        stops, last = either_way(line, rng), len(line.stops) - 1
        for leave in (between(0, last - 1, rng) for _ in range(3)):
            ends = [
                end
                for station in instance.neighbours[stops[leave]]
                if station in stops and (end := stops.index(station)) > leave + 1
                if end == last or (stops[leave + 1], stops[end + 1]) in instance.link_between
            ]
            if ends:
                end = pick(ends, rng)
                return (line,), (stops[: leave + 1] + stops[end:leave:-1] + stops[end + 1 :],)
        return None
