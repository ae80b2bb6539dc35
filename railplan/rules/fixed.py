"""Lines that must stay."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from attrs import define, field

from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line, Plan, Stops, canonical
from railplan.core.problem import some
from railplan.core.rules import Constraint, Limits, Outcome
from railplan.rules import station_names
from railplan.rules.station_names import Name


@define
class FixedLines(Constraint):
    """These `lines` stay as they are: lists of stations, or a plan file, whose trains stay too where it has any."""

    lines: tuple[tuple[Name, ...], ...] | Path
    _trains: dict[Stops, Mapping[str, int] | None] = field(factory=dict, init=False, repr=False)

    def bind(self, instance: Instance, limits: Limits) -> None:
        if isinstance(self.lines, Path):
            from railplan.formats.loading import load_plan

            plan = load_plan(self.lines, instance)
        else:
            plan = Plan(Line(station_names.path(names, instance)) for names in self.lines)
        self._trains = plan.trains_by_path()
        limits.fixed |= self._trains
        limits.fixed_ids |= {canonical(line.stops): line.id for line in plan.lines if line.id}

    def conflicts(self, instance: Instance, limits: Limits, others: Mapping[str, Constraint]) -> Iterator[str]:
        for stops in self._trains:
            for name, rule in others.items():
                if rule.line_excess(stops, instance):
                    yield f"The line {instance.describe(stops)} breaks {name}."

    def _changed(self, plan: Plan) -> list[Stops]:
        running = plan.trains_by_path()
        return [
            stops
            for stops, trains in self._trains.items()
            # During a search, lines have no trains, and scorers give fixed lines their own.
            if stops not in running or (trains and running[stops] and running[stops] != trains)
        ]

    def plan_excess(self, plan: Plan, instance: Instance) -> float:
        in_search = plan.lines[0].trains is None
        if in_search and self._trains.keys() <= {line.stops for line in plan.lines}:
            return 0
        return len(self._changed(plan))

    def explain(self, outcome: Outcome, amount: float) -> str:
        lines = some([outcome.instance.describe(stops) for stops in self._changed(outcome.plan)])
        return f"{amount:g} fixed lines are missing or have other trains: {lines}."
