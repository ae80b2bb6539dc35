"""A move within a line."""

from random import Random

from attrs import frozen

from railplan.core.instance import Instance
from railplan.core.plan import Edit, Plan
from railplan.moves.tools import between, either_way, is_simple, pick


@frozen
class Reroute:
    """Leave a line for a neighbouring station, and come back to it by the quickest path."""

    def propose(self, plan: Plan, instance: Instance, rng: Random) -> Edit | None:
        line = pick(plan.lines, rng)
        stops = either_way(line, rng)
        leave = between(0, len(stops) - 2, rng)
        rejoin = between(leave + 1, min(leave + 4, len(stops) - 1) if rng.random() < 0.7 else len(stops) - 1, rng)
        others = [station for station in instance.neighbours[stops[leave]] if station not in stops[: leave + 2]]
        if not others:
            return None
        path = stops[: leave + 1] + instance.quickest.path(pick(others, rng), stops[rejoin]) + stops[rejoin + 1 :]
        return Edit((line,), (path,)) if is_simple(path) else None
