"""Limits on the number of lines."""

import math
from collections.abc import Iterator, Mapping

from attrs import field, frozen
from attrs.validators import ge

from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line, Plan
from railplan.core.problem import some
from railplan.core.rules import Constraint, Limits, Outcome
from railplan.rules.line_size import MaxStations


@frozen
class MinLines(Constraint):
    """At least `count` lines."""

    count: int = field(validator=ge(0))

    def bind(self, instance: Instance, limits: Limits) -> None:
        limits.min_lines = max(limits.min_lines, self.count)

    def plan_excess(self, plan: Plan, instance: Instance) -> float:
        return max(self.count - len(plan.lines), 0)

    def explain(self, outcome: Outcome, amount: float) -> str:
        return f"The plan has {len(outcome.plan.lines)} lines, {amount:g} fewer than {self.count}."


@frozen
class MaxLines(Constraint):
    """At most `count` lines."""

    count: int = field(validator=ge(1))

    def bind(self, instance: Instance, limits: Limits) -> None:
        limits.max_lines = min(limits.max_lines, self.count)

    def conflicts(self, instance: Instance, limits: Limits, others: Mapping[str, Constraint]) -> Iterator[str]:
        if limits.min_lines > self.count:
            yield f"{self.count} is below min_lines, {limits.min_lines}."
        if len(limits.fixed) > self.count:
            yield f"{self.count} is below the number of fixed_lines, {len(limits.fixed)}."
        if (needed := math.ceil(len(instance.dead_ends) / 2)) > self.count:
            yield f"A line must end at each of {len(instance.dead_ends)} dead ends, which takes {needed} lines."
        for name, rule in others.items():
            if isinstance(rule, MaxStations) and self.count * rule.count < len(instance.in_demand):
                yield (
                    f"{self.count} lines of {rule.count} stations ({name}) cannot reach all "
                    f"{len(instance.in_demand)} stations that have passengers."
                )

    def plan_excess(self, plan: Plan, instance: Instance) -> float:
        return max(len(plan.lines) - self.count, 0)

    def explain(self, outcome: Outcome, amount: float) -> str:
        return f"The plan has {len(outcome.plan.lines)} lines, {amount:g} more than {self.count}."


def part_time_lines(plan: Plan, instance: Instance) -> list[Line]:
    periods = len(instance.periods)
    return [line for line in plan.lines if line.periods and len(line.periods) < periods]


@frozen
class MaxPartTimeLines(Constraint):
    """At most `count` lines have no trains in some period of the day."""

    count: int = field(validator=ge(0))

    def conflicts(self, instance: Instance, limits: Limits, others: Mapping[str, Constraint]) -> Iterator[str]:
        if (fixed := len(part_time_lines(Plan(limits.fixed.values()), instance))) > self.count:
            yield f"{self.count} is below the number of fixed_lines that run for part of the day, {fixed}."

    def plan_excess(self, plan: Plan, instance: Instance) -> float:
        return max(len(part_time_lines(plan, instance)) - self.count, 0)

    def explain(self, outcome: Outcome, amount: float) -> str:
        names = [line.id or "" for line in part_time_lines(outcome.plan, outcome.instance)]
        return f"{len(names)} lines run for only part of the day, {amount:g} more than {self.count}: {some(names)}."
