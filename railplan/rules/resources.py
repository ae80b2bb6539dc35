"""Limits on money and on trainsets."""

import math
from collections.abc import Iterator, Mapping
from typing import Self

from attrs import define, evolve, field

from railplan.core.errors import InputError, suggest
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line, Plan
from railplan.core.model.train_mix import ANY_NUMBER
from railplan.core.problem import some
from railplan.core.rules import Constraint, Limits, Outcome
from railplan.rules.running_sum import RunningSum
from railplan.rules.today import TODAY, MayBeToday, Today, require_count, todays_trains

ROUNDING = 1e-12  # a share of the budget; the scorer and the kernel add up costs in different orders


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


def cost_of(plan: Plan, instance: Instance) -> float:
    """Of lines with trains, without routing anyone."""
    parameters = instance.parameters
    fleet = [sets * kind.cost_per_set for sets, kind in zip(Fleet(instance)(plan), parameters.trains, strict=True)]
    lines = (parameters.line_cost + instance.course(line).running_cost(line.trains or {}) for line in plan.lines)
    return math.fsum([*fleet, *lines])


@define
class CostBudget(MayBeToday):
    """The plan costs at most `cost`."""

    cost: float | Today
    needs_trains = True
    _most: float = field(init=False, repr=False, eq=False)

    def __attrs_post_init__(self) -> None:
        require_count("cost", self.cost)

    @property
    def refers_to_today(self) -> bool:
        return self.cost == TODAY

    def most(self, instance: Instance) -> float:
        return cost_of(todays_trains(instance), instance) if self.cost == TODAY else self.cost

    def in_numbers(self, instance: Instance) -> Self:
        return evolve(self, cost=self.most(instance))

    def bind(self, instance: Instance, limits: Limits) -> None:
        self._most = self.most(instance)
        limits.budget = self._most if limits.budget is None else min(limits.budget, self._most)

    def conflicts(self, instance: Instance, limits: Limits, others: Mapping[str, Constraint]) -> Iterator[str]:
        parameters = instance.parameters
        per_seat_km = min(kind.cost_per_km / kind.seats for kind in parameters.trains)
        least = instance.passenger_km / 2 * parameters.ways * per_seat_km
        if least > self._most * (1 + 1e-4):  # a line may be overfull by a rounding error
            yield f"Seats for everyone cost at least {least:,.8g}, even in full trains on the shortest paths."

    def excess(self, outcome: Outcome) -> float:
        over = outcome.cost - self._most
        return over if over > self._most * ROUNDING else 0.0

    def unit(self, instance: Instance) -> float:
        return instance.typical_train_cost or self._most or 1.0

    def explain(self, outcome: Outcome, amount: float) -> str:
        return f"The plan costs {outcome.cost:,.10g}, which is {amount:,.8g} over the budget."


@define
class MaxFleet(MayBeToday):
    """At most `count` trainsets in all. `types` gives the most of some train types, as a table by name."""

    count: int | Today | None = None
    types: Mapping[str, int | Today] | Today = field(factory=dict)
    needs_trains = True
    _most: list[int] = field(init=False, repr=False, eq=False)  # of each type, and then in all
    _fleet: Fleet = field(init=False, repr=False, eq=False)

    def __attrs_post_init__(self) -> None:
        if self.count is None and not self.types:
            raise ValueError("give a count for the whole fleet, or types such as { double = 10 }.")
        require_count("count", self.count)
        for count in self._counts_of_types:
            require_count("the counts in types", count)

    @property
    def _counts_of_types(self) -> list[int | Today]:
        return [TODAY] if self.types == TODAY else list(self.types.values())

    @property
    def refers_to_today(self) -> bool:
        return TODAY in (self.count, *self._counts_of_types)

    def most(self, instance: Instance, today: tuple[int, list[int]] | None = None) -> tuple[int | None, dict[str, int]]:
        """In all, and of the types that are limited. `today` gives both in place of those of today's line plan."""
        names, kinds = instance.train_names, instance.parameters.trains
        types = {kind.name: TODAY for kind in kinds if not kind.couples} if self.types == TODAY else self.types
        if unknown := [name for name in types if name not in names]:
            raise InputError(f"Unknown train type {unknown[0]!r}.{suggest(unknown[0], names)}")
        if coupled := [kind.name for kind in kinds if kind.couples and kind.name in types]:
            raise InputError(f"The type {coupled[0]!r} couples other trainsets, so limit those instead.")
        sets = Fleet(instance)(todays_trains(instance)) if self.refers_to_today else []
        in_all, sets = today or (sum(sets), sets)
        by_type = {name: sets[names.index(name)] if isinstance(own, str) else own for name, own in types.items()}
        return in_all if self.count == TODAY else self.count, by_type

    def in_numbers(self, instance: Instance) -> Self:
        return type(self)(*self.most(instance))

    def bind(self, instance: Instance, limits: Limits) -> None:
        in_all, types = self.most(instance)
        self._most = [types.get(name, ANY_NUMBER) for name in instance.train_names]
        self._most.append(ANY_NUMBER if in_all is None else in_all)
        self._fleet = Fleet(instance)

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
