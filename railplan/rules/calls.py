"""The least service at stations."""

from collections.abc import Iterator, Mapping

import numpy as np
from attrs import define, field
from attrs.validators import ge

from railplan.core.model.arrays import Ints
from railplan.core.model.instance import Instance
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
