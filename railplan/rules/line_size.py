"""Limits on the stations, length and duration of each line."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import ClassVar

import numpy as np
from attrs import astuple, field, frozen
from attrs.validators import ge, gt

from railplan.core.model.arrays import TICKS_PER_MINUTE, Floats
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line, Stops
from railplan.core.problem import some
from railplan.core.rules import Constraint, Limits, Outcome
from railplan.rules.station_names import offending_lines

ROUNDING = 1e-9  # a line whose links add up to the limit meets it


class _LineSize(Constraint):
    noun: ClassVar[str]
    is_most: ClassVar[bool]

    def size(self, stops: Stops, instance: Instance) -> float:
        raise NotImplementedError

    def steps(self, instance: Instance) -> Floats:
        """What each link adds to a line's size."""
        raise NotImplementedError

    @cached_property
    def limit(self) -> float:
        return float(astuple(self)[0])  # type: ignore[arg-type]

    def line_excess(self, stops: Stops, instance: Instance) -> float:
        return self._beyond(self.size(stops, instance))

    def _beyond(self, size: float) -> float:
        excess = size - self.limit if self.is_most else self.limit - size
        return excess if excess > ROUNDING else 0.0

    def unit(self, instance: Instance) -> float:
        return 4 * float(self.steps(instance).mean())

    def conflicts(self, instance: Instance, limits: Limits, others: Mapping[str, Constraint]) -> Iterator[str]:
        if self.is_most:
            cut_off = [
                instance.describe([station])
                for station in instance.in_demand
                if all(self.line_excess((station, other), instance) for other in instance.neighbours[station])
            ]
            if cut_off:
                yield f"Every link at these stations takes more than {self.limit:g} {self.noun}: {some(cut_off)}."
            return
        link = instance.links[0]
        base = self.size((link.a, link.b), instance) - self.steps(instance)[0]
        if base + np.sort(self.steps(instance))[::-1][: instance.size - 1].sum() < self.limit - ROUNDING:
            yield f"No line of this network can reach {self.limit:g} {self.noun}."
        for name, rule in others.items():
            if isinstance(rule, _LineSize) and rule.noun == self.noun and rule.is_most and rule.limit < self.limit:
                yield f"{self.limit:g} is above {name}, {rule.limit:g}."

    def explain(self, outcome: Outcome, amount: float) -> str:
        side, lines = "above" if self.is_most else "below", offending_lines(self, outcome)
        return f"Lines are {side} {self.limit:g} {self.noun}, by {amount:,.6g} in all: {lines}."


class _Stations(_LineSize):
    noun = "stations"

    def size(self, stops: Stops, instance: Instance) -> float:
        return len(stops)

    def steps(self, instance: Instance) -> Floats:
        return np.ones(len(instance.links))


class _Length(_LineSize):
    noun = "km"

    def size(self, stops: Stops, instance: Instance) -> float:
        return instance.km(stops)

    def steps(self, instance: Instance) -> Floats:
        return instance.link_km


class _Duration(_LineSize):
    noun = "minutes"

    def size(self, stops: Stops, instance: Instance) -> float:
        return instance.minutes(stops)

    def pattern_excess(self, line: Line, instance: Instance) -> float:
        return self._beyond(instance.course(line).minutes)

    def conflicts(self, instance: Instance, limits: Limits, others: Mapping[str, Constraint]) -> Iterator[str]:
        if len(instance.services) == 1 and not instance.parameters.services[0].speed_kmh:  # or times vary by service
            yield from super().conflicts(instance, limits, others)

    def steps(self, instance: Instance) -> Floats:
        return instance.all_stop_ticks / TICKS_PER_MINUTE


@frozen
class MinStations(_Stations):
    """Every line has at least `count` stations."""

    count: int = field(validator=ge(0))
    is_most = False


@frozen
class MaxStations(_Stations):
    """Every line has at most `count` stations."""

    count: int = field(validator=ge(2))
    is_most = True

    def bind(self, instance: Instance, limits: Limits) -> None:
        limits.max_stations = min(limits.max_stations, self.count)


@frozen
class MinLength(_Length):
    """Every line is at least `km` long."""

    km: float = field(validator=ge(0))
    is_most = False


@frozen
class MaxLength(_Length):
    """Every line is at most `km` long."""

    km: float = field(validator=gt(0))
    is_most = True


@frozen
class MinDuration(_Duration):
    """Every line takes at least `minutes` from end to end, dwells included."""

    minutes: float = field(validator=ge(0))
    is_most = False


@frozen
class MaxDuration(_Duration):
    """Every line takes at most `minutes` from end to end, dwells included."""

    minutes: float = field(validator=gt(0))
    is_most = True
