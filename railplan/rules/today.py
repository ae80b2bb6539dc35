"""Limits that may be written as "today", for what today's lines have."""

from typing import Final, Literal, Self

from railplan.core.errors import InputError
from railplan.core.model.headways import by_period
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.core.rules import Constraint

Today = Literal["today"]
TODAY: Final = "today"


class NoTodayError(InputError):
    """A start plan would mend it."""


def require_count(name: str, count: float | Today | None) -> None:
    if count is not None and count != TODAY and count < 0:
        raise ValueError(f"{name} must be from 0, not {count:g}.")


def todays_lines(instance: Instance) -> Plan:
    if instance.baseline is None:
        if instance.parameters.is_part_of_a_day:  # the day has lines, and none of them runs in this period
            return Plan(())
        raise NoTodayError("There are no lines of today. Give them in lines.csv, or to `solve` with --start.")
    instance.check_plan(instance.baseline)
    return by_period(instance.baseline, instance.parameters)


def todays_trains(instance: Instance) -> Plan:
    """Today's lines, if all have their trains."""
    plan = todays_lines(instance)
    if bare := [line.id for line in plan.with_ids().lines if not line.trains]:
        raise NoTodayError(
            f'"today" needs the trains of today\'s lines, and {bare[0]} has none. Give them, or write a number.'
        )
    return plan


class MayBeToday(Constraint):
    @property
    def refers_to_today(self) -> bool:
        raise NotImplementedError

    def in_numbers(self, instance: Instance) -> Self:
        """The same rule, which stays as it is if today's lines are changed later."""
        return self
