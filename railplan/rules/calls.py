"""The least service at stations."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Literal

import numpy as np
from attrs import define, evolve, field
from attrs.validators import ge

from railplan.core.model.arrays import Ints
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.core.per_line import PerLine
from railplan.core.problem import some
from railplan.core.rules import Constraint, Limits, Outcome
from railplan.rules import station_names
from railplan.rules.running_sum import RunningSum
from railplan.rules.station_names import Name
from railplan.rules.train_counts import trains_in_period


@define
class MinCalls(Constraint):
    """At least `count` trains each way call at every station, or at the `stations` listed."""

    count: int = field(validator=ge(0))
    stations: tuple[Name, ...] | None = None
    needs_trains = True
    _least: Ints = field(init=False, repr=False, eq=False)
    _calls: RunningSum = field(init=False, repr=False, eq=False)

    def _in_period(self, instance: Instance) -> int:
        return trains_in_period(self.count, instance, is_most=False) if self.each_period else self.count

    def bind(self, instance: Instance, limits: Limits) -> None:
        chosen = range(instance.size) if self.stations is None else station_names.stations(self.stations, instance)
        self._least = np.zeros(instance.size, np.int64)
        self._least[list(chosen)] = self._in_period(instance)
        self._calls = RunningSum(instance.size, lambda line: (list(line.calls), line.frequency))

    def conflicts(self, instance: Instance, limits: Limits, others: Mapping[str, Constraint]) -> Iterator[str]:
        out_of_reach = [
            instance.describe([station])
            for station in np.flatnonzero(self._least).tolist()
            if not instance.neighbours[station] or all(station not in s.may_call for s in instance.services.values())
        ]
        if out_of_reach:
            yield f"No train can call at {some(out_of_reach)}."

    def excess(self, outcome: Outcome) -> float:
        return float(np.maximum(self._least - self._calls(outcome.plan), 0).sum())

    def explain(self, outcome: Outcome, amount: float) -> str:
        calls = self._calls(outcome.plan)
        places = [
            f"{outcome.instance.describe([n])} has {calls[n]}" for n in np.flatnonzero(calls < self._least).tolist()
        ]
        span = f" in {outcome.instance.parameters.period_min:g} min" if self.each_period else ""
        return f"Fewer than {self._in_period(outcome.instance)} trains call{span} at some stations: {some(places)}."


@define
class MinCallsPerHour(MinCalls):
    """As `min_calls`, in trains an hour. On a day it holds in each period."""

    count: float = field(validator=ge(0))  # type: ignore[assignment]
    stations: tuple[Name, ...] | None = None
    each_period = True


def calling_points(plan: Plan | None) -> set[int]:
    return {station for line in (plan.lines if plan else ()) for station in line.calls}


def served_without_demand(instance: Instance) -> list[int]:
    """The stations whose trains of today no passenger would miss, as far as the demand knows."""
    return sorted(calling_points(instance.baseline).difference(instance.in_demand))


def _bits(stations: Iterable[int]) -> int:
    return sum(1 << station for station in set(stations))


@define
class MayClose(Constraint):
    """Of the stations where trains call today, only these `stations` may lose them all: a list, or "any".

    A shuttle that meets no other line does not count, unless today's is one.
    """

    stations: tuple[Name, ...] | Literal["any"] = ()
    _in_demand: int = field(init=False, repr=False, eq=False)  # sets of stations as bits, which is quickest
    _kept: int = field(init=False, repr=False, eq=False)
    _calls: PerLine[int] = field(init=False, repr=False, eq=False)

    def bind(self, instance: Instance, limits: Limits) -> None:
        """Stations with demand need no rule, since every passenger must have a route."""
        free = range(instance.size) if self.stations == "any" else station_names.stations(self.stations, instance)
        kept, today = set(served_without_demand(instance)).difference(free), instance.baseline or Plan(())
        self._calls, self._in_demand, self._kept = PerLine(lambda own: _bits(own.calls)), _bits(instance.in_demand), 0
        self._in_demand |= _bits(kept) & ~self._reached(today)
        self._kept = _bits(kept)
        for line in sorted(today.lines, key=lambda own: own.frequency):
            bare = evolve(line, trains=None, periods=None, id=None)
            limits.calling |= dict.fromkeys(kept.intersection(line.calls), bare)

    def _reached(self, plan: Plan) -> int:
        """The stations from which some lines lead to one with demand."""
        lines, reached, before = self._calls.of_all(plan.lines), 0, -1
        while reached != before:
            before = reached
            for calls in lines:
                if calls & (reached | self._in_demand):
                    reached |= calls
            if self._kept and not self._kept & ~reached:
                break
        return reached

    def plan_excess(self, plan: Plan, instance: Instance) -> float:
        return (self._kept & ~self._reached(plan)).bit_count() if self._kept else 0

    def explain(self, outcome: Outcome, amount: float) -> str:
        closed, instance = self._kept & ~self._reached(outcome.plan), outcome.instance
        names = some([instance.describe([station]) for station in range(instance.size) if closed >> station & 1])
        return f"These stations have trains today, and would have none that lead anywhere: {names}."
