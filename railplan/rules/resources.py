"""Limits on money and on trainsets."""

from collections.abc import Iterator, Mapping

import numpy as np
from attrs import define, field, frozen
from attrs.validators import ge, optional

from railplan.core.errors import InputError, suggest
from railplan.core.model.arrays import Ints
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


@define
class MaxFleet(Constraint):
    """At most `count` trainsets in all. `types` gives the most of some train types, as a table by name."""

    count: int | None = field(default=None, validator=optional(ge(0)))
    types: Mapping[str, int] = field(factory=dict)
    needs_trains = True
    _most: Ints = field(init=False, repr=False, eq=False)  # of each type, and then in all
    _fleet: RunningSum = field(init=False, repr=False, eq=False)

    def __attrs_post_init__(self) -> None:
        if self.count is None and not self.types:
            raise ValueError("give a count for the whole fleet, or types such as { double = 10 }.")
        if any(count < 0 for count in self.types.values()):
            raise ValueError("the counts in types must be from 0.")

    def bind(self, instance: Instance, limits: Limits) -> None:
        names = instance.train_names
        if unknown := [name for name in self.types if name not in names]:
            raise InputError(f"Unknown train type {unknown[0]!r}.{suggest(unknown[0], names)}")
        in_all = ANY_NUMBER if self.count is None else self.count
        self._most = np.array([*(self.types.get(name, ANY_NUMBER) for name in names), in_all])

        def sets(line: Line) -> tuple[list[int], list[int]]:
            fleet = instance.course(line).fleet(line.trains or {})
            return list(range(len(names) + 1)), [*fleet, sum(fleet)]

        self._fleet = RunningSum(len(names) + 1, sets)

    def conflicts(self, instance: Instance, limits: Limits, others: Mapping[str, Constraint]) -> Iterator[str]:
        if not self._most[-1] or not self._most[:-1].any():
            yield "No line can run without a trainset."
        elif (self._fleet(Plan(limits.fixed.values())) > self._most).any():
            yield "The fixed_lines alone need more trainsets than that."

    def excess(self, outcome: Outcome) -> float:
        return float(np.maximum(self._fleet(outcome.plan) - self._most, 0).sum())

    def explain(self, outcome: Outcome, amount: float) -> str:
        labels = [*(f"of the type {name!r}" for name in outcome.instance.train_names), "in all"]
        counts = zip(labels, self._fleet(outcome.plan).tolist(), self._most.tolist(), strict=True)
        over = [f"{sets} {label} against {most}" for label, sets, most in counts if sets > most]
        return f"The plan needs too many trainsets: {some(over)}."
