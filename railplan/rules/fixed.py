"""Lines that must stay, and how far a plan may stray from today's."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from attrs import define, field
from attrs.validators import ge

from railplan.core.editing import by_pattern
from railplan.core.errors import InputError
from railplan.core.model.headways import by_period
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line, Plan
from railplan.core.per_line import PerLine
from railplan.core.problem import some
from railplan.core.rules import Constraint, Limits, Outcome
from railplan.rules import station_names
from railplan.rules.station_names import Name


def runs_as(line: Line, known: Line, instance: Instance) -> bool:
    """Whether a line has the trains of a known one. If those are not given, it must run in every period that it can."""
    if known.trains:
        return line.trains == known.trains and line.periods == known.periods
    return not line.periods or all(
        name in line.periods or not period.service_of(line).may_call for name, period in instance.periods.items()
    )


class _Known:
    """Some lines, and which lines of a plan are the same. One that was given without trains may have any."""

    def __init__(self, plan: Plan, instance: Instance) -> None:
        self.lines, self._instance = by_pattern(plan, instance), instance
        self._pattern = PerLine(instance.pattern_of)

    def compared_with(self, plan: Plan) -> tuple[list[Line], int]:
        """The known lines that the plan lacks or has with other trains, and how many of its own lines are not known."""
        running = dict(zip(self._pattern.of_all(plan.lines), plan.lines, strict=True))
        if len(running) < len(plan.lines):
            running = by_pattern(plan, self._instance)
        changed = [
            known
            for pattern, known in self.lines.items()
            if (line := running.get(pattern)) is None or (line.trains and not runs_as(line, known, self._instance))
        ]
        return changed, len(running) - (len(self.lines) - len(changed))


@define
class FixedLines(Constraint):
    """These `lines` stay as they are: lists of stations, or a plan file, whose calls and trains stay too."""

    lines: tuple[tuple[Name, ...], ...] | Path
    _known: _Known = field(init=False, repr=False, eq=False)

    def bind(self, instance: Instance, limits: Limits) -> None:
        if not isinstance(self.lines, Path):
            service = next(iter(instance.services.values()))
            paths = [station_names.path(names, instance) for names in self.lines]
            plan = Plan(Line(path, passes=service.passes_on(path)) for path in paths)
            instance.check_plan(plan)
        elif limits.read_plan is None:
            raise InputError("No file can be read here. Give the lines as lists of stations.")
        else:
            plan = limits.read_plan(self.lines, instance)
        self._known = _Known(plan, instance)
        instance.check_plan(Plan(self._known.lines.values()))  # lines of one pattern have become one
        limits.fixed |= self._known.lines

    def conflicts(self, instance: Instance, limits: Limits, others: Mapping[str, Constraint]) -> Iterator[str]:
        for line in self._known.lines.values():
            for name, rule in others.items():
                if rule.pattern_excess(line, instance):
                    yield f"The line {instance.describe(line.stops)} breaks {name}."

    def plan_excess(self, plan: Plan, instance: Instance) -> float:
        return len(self._known.compared_with(plan)[0])

    def explain(self, outcome: Outcome, amount: float) -> str:
        lines = some([outcome.instance.describe(line.stops) for line in self._known.compared_with(outcome.plan)[0]])
        return f"{amount:g} fixed lines are missing or have other calls or trains: {lines}."


@define
class MaxChangedLines(Constraint):
    """At most `count` of today's lines are dropped or altered, and at most `count` lines differ from today's.

    Today's lines are the start plan, or else the instance's own. Other calls or trains alter a line too.
    """

    count: int = field(validator=ge(0))
    _today: _Known = field(init=False, repr=False, eq=False)

    def bind(self, instance: Instance, limits: Limits) -> None:
        if instance.baseline is None:
            raise InputError("There are no lines of today to stay near. Give them with --start, or in lines.csv.")
        instance.check_plan(instance.baseline)
        limits.today = by_period(instance.baseline, instance.parameters)
        self._today = _Known(limits.today, instance)

    def plan_excess(self, plan: Plan, instance: Instance) -> float:
        gone, new = self._today.compared_with(plan)
        return max(len(gone) - self.count, 0) + max(new - self.count, 0)

    def explain(self, outcome: Outcome, amount: float) -> str:
        gone, new = self._today.compared_with(outcome.plan)
        return (
            f"{len(gone)} of today's lines are dropped or altered and {new} are new or altered, against {self.count}."
        )
