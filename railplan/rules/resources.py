"""Limits on money and on trainsets."""

import math
from collections.abc import Iterator, Mapping

from attrs import define, field, frozen
from attrs.validators import ge, optional

from railplan.core.errors import InputError, suggest
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line, Plan
from railplan.core.model.train_mix import ANY_NUMBER
from railplan.core.problem import some
from railplan.core.rules import Constraint, Limits, Outcome
from railplan.rules.running_sum import RunningSum

ROUNDING = 1e-12  # a share of the budget; the scorer and the kernel add up costs in different orders


@frozen
class CostBudget(Constraint):
    """The plan costs at most `cost`."""

    cost: float = field(validator=ge(0))
    needs_trains = True

    def conflicts(self, instance: Instance, limits: Limits, others: Mapping[str, Constraint]) -> Iterator[str]:
        parameters = instance.parameters
        per_seat_km = min(kind.cost_per_km / kind.seats for kind in parameters.trains)
        least = instance.passenger_km / 2 * parameters.ways * per_seat_km
        if least > self.cost * (1 + 1e-4):  # a line may be overfull by a rounding error
            yield f"Seats for everyone cost at least {least:,.8g}, even in full trains on the shortest paths."

    def excess(self, outcome: Outcome) -> float:
        over = outcome.cost - self.cost
        return over if over > self.cost * ROUNDING else 0.0

    def unit(self, instance: Instance) -> float:
        return instance.typical_train_cost or self.cost or 1.0

    def explain(self, outcome: Outcome, amount: float) -> str:
        return f"The plan costs {outcome.cost:,.10g}, which is {amount:,.8g} over the budget."


class Fleet:
    """A plan's trainsets of each type: on a day, the most that any period needs."""

    def __init__(self, instance: Instance) -> None:
        self._shape = len(instance.periods) or 1, len(instance.train_names)
        places = list(range(math.prod(self._shape)))

        def sets(line: Line) -> tuple[list[int], list[int]]:
            by_period = [(period, line.trains_in(name)) for name, period in instance.periods.items()]
            periods = by_period or [(instance, line.trains or {})]
            return places, [count for period, trains in periods for count in period.course(line).fleet(trains)]

        self._sum = RunningSum(len(places), sets)

    def __call__(self, plan: Plan) -> list[int]:
        return list(map(max, zip(*self._sum(plan).reshape(self._shape).tolist(), strict=True)))


@define
class MaxFleet(Constraint):
    """At most `count` trainsets in all. `types` gives the most of some train types, as a table by name."""

    count: int | None = field(default=None, validator=optional(ge(0)))
    types: Mapping[str, int] = field(factory=dict)
    needs_trains = True
    _most: list[int] = field(init=False, repr=False, eq=False)  # of each type, and then in all
    _fleet: Fleet = field(init=False, repr=False, eq=False)

    def __attrs_post_init__(self) -> None:
        if self.count is None and not self.types:
            raise ValueError("give a count for the whole fleet, or types such as { double = 10 }.")
        if any(count < 0 for count in self.types.values()):
            raise ValueError("the counts in types must be from 0.")

    def bind(self, instance: Instance, limits: Limits) -> None:
        names = instance.train_names
        if unknown := [name for name in self.types if name not in names]:
            raise InputError(f"Unknown train type {unknown[0]!r}.{suggest(unknown[0], names)}")
        if coupled := [kind.name for kind in instance.parameters.trains if kind.couples and kind.name in self.types]:
            raise InputError(f"The type {coupled[0]!r} couples other trainsets, so limit those instead.")
        in_all = ANY_NUMBER if self.count is None else self.count
        self._most, self._fleet = [*(self.types.get(name, ANY_NUMBER) for name in names), in_all], Fleet(instance)

    def _against_most(self, plan: Plan) -> Iterator[tuple[int, int]]:
        fleet = self._fleet(plan)
        return zip([*fleet, sum(fleet)], self._most, strict=True)

    def conflicts(self, instance: Instance, limits: Limits, others: Mapping[str, Constraint]) -> Iterator[str]:
        if not self._most[-1] or not any(self._most[:-1]):
            yield "No line can run without a trainset."
        elif any(sets > most for sets, most in self._against_most(Plan(limits.fixed.values()))):
            yield "The fixed_lines alone need more trainsets than that."

    def excess(self, outcome: Outcome) -> float:
        return sum(max(sets - most, 0) for sets, most in self._against_most(outcome.plan))

    def explain(self, outcome: Outcome, amount: float) -> str:
        labels = [*(f"of the type {name!r}" for name in outcome.instance.train_names), "in all"]
        counts = zip(labels, self._against_most(outcome.plan), strict=True)
        over = [f"{sets} {label} against {most}" for label, (sets, most) in counts if sets > most]
        return f"The plan needs too many trainsets: {some(over)}."
