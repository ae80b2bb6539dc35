"""What a planner would spot at once as nonsense in a line."""

import math
from collections.abc import Iterator

from railplan.core.kernel.assignment import Assignment
from railplan.core.model.course import Trains
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line


def periods_of(line: Line, instance: Instance) -> Iterator[tuple[str, Instance, Trains]]:
    """Where there is no day, the one period has an empty name."""
    if not instance.periods:
        yield "", instance, line.trains or {}
    for name, trains in (line.periods or {}).items():
        yield name, instance.periods[name], trains


def without_last_set(line: Line, period: Instance, count: int) -> tuple[int, float]:
    """The most trains that need one trainset fewer than `count` do, and the runs that one trainset can make."""
    runs = period.course(line).runs_of_a_set
    return math.floor((math.ceil(round(count / runs, 9)) - 1) * runs + 1e-9), runs


class Oddities:
    """Which lines are nearly empty is taken from the assignment, also for those with other trains."""

    def __init__(self, assignment: Assignment, rare: float) -> None:
        self._instance, self._rare = assignment.instance, rare
        fullness = [
            (self._instance.pattern_of(line), float(load.max() / seats))
            for own in assignment.periods.values() or [assignment]
            for line, load, seats in zip(own.plan.lines, own.loads, own.seats, strict=True)
        ]
        self._thin = {own for own, _ in fullness} - {own for own, share in fullness if share >= rare / 2}

    def is_thin(self, line: Line) -> bool:
        return self._instance.pattern_of(line) in self._thin

    def of(self, line: Line) -> list[str]:
        """Each as the rest of a sentence about the line."""
        if not self._instance.parameters.uses_service_model:
            return []
        found = [f"is nowhere {self._rare / 2:.0%} full"] if self.is_thin(line) else []
        for _, period, trains in periods_of(line, self._instance):
            for kind, count in trains.items():
                fewer, runs = without_last_set(line, period, count)
                if count < self._rare * (in_all := sum(trains.values())):
                    found.append(f"has {count} of its {in_all} trains of the type {kind}")
                if count - fewer < self._rare * runs:
                    found.append(f"needs a trainset for only {count - fewer} of its runs")
        return found
