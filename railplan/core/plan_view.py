"""What a move may know of the current plan beyond its lines."""

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from railplan.core.engine.blame import blame
from railplan.core.engine.phase import Named
from railplan.core.engine.protocols import Scorer, Solution
from railplan.core.errors import PluginError
from railplan.core.kernel.assignment import Assignment
from railplan.core.kernel.routes import Routes
from railplan.core.line_protocols import Assigns
from railplan.core.model.arrays import Floats
from railplan.core.model.plan import Line, Plan


class Transfer(NamedTuple):
    """The passengers who change from one line to another at a station."""

    station: int
    arriving: Line
    leaving: Line
    passengers: float


class PlanView:
    """The trains, loads, transfers and routes of a scored plan. Nothing is computed until it is asked for."""

    def __init__(self, solution: Solution, scorer: Named[Scorer], periods: Mapping[str, Plan] | None = None) -> None:
        self.plan: Plan = solution.state
        self._solution, self._scorer, self._period_plans = solution, scorer, periods or {}

    @cached_property
    def periods(self) -> Mapping[str, "PlanView"]:
        """On a day, the view of each period by name. It also answers for the day's lines that run then."""
        return {name: _PeriodView(self, name, plan) for name, plan in self._period_plans.items()}

    @cached_property
    def assignment(self) -> Assignment:
        """The kernel's assignment, whose lines are in the order of `plan.lines`."""
        name, scorer = self._scorer.name, self._scorer.plugin
        if not isinstance(scorer, Assigns):
            raise PluginError(f"The scorer {name!r} has no `assign`, so it cannot show a plan's trains and routes.")
        with blame("scorer", name):
            assignment = scorer.assign(self._solution)
            if [line.stops for line in assignment.plan.lines] != [line.stops for line in self.plan.lines]:
                raise PluginError(f"The scorer {name!r} assigned other lines than the plan's, or in another order.")
        return assignment

    @cached_property
    def _index(self) -> dict[Line, int]:
        return {line: index for index, line in enumerate(self.plan.lines)}

    def trains(self, line: Line) -> Mapping[str, int]:
        """The number of trains of each type on a line of the plan."""
        return line.trains or self.assignment.plan.lines[self._index[line]].trains or {}

    def seats(self, line: Line) -> float:
        """The seats that a line offers in each direction."""
        return float(self.assignment.seats[self._index[line]])

    def loads(self, line: Line) -> Floats:
        """The passengers on each link of a line: row 0 in the order of its stops, and row 1 on the way back."""
        return self.assignment.loads[self._index[line]]

    @property
    def routes(self) -> Routes:
        """How everyone travels. The `line` of a leg is an index into `plan.lines`."""
        return self.assignment.routes

    @cached_property
    def transfers(self) -> tuple[Transfer, ...]:
        """All changes of train, the busiest first."""
        routes, lines = self.routes, self.plan.lines
        before = np.flatnonzero(routes.route_of_leg[:-1] == routes.route_of_leg[1:])  # legs that another follows
        changes = np.column_stack([routes.alight[before], routes.line[before], routes.line[before + 1]])
        distinct, which = np.unique(changes, axis=0, return_inverse=True)
        totals = np.bincount(which.ravel(), routes.passengers[routes.route_of_leg[before]], len(distinct))
        found = [
            Transfer(station, lines[arriving], lines[leaving], passengers)
            for (station, arriving, leaving), passengers in zip(distinct.tolist(), totals.tolist(), strict=True)
        ]
        return tuple(sorted(found, key=lambda transfer: -transfer.passengers))


class _PeriodView(PlanView):
    def __init__(self, day: PlanView, name: str, plan: Plan) -> None:
        self.plan, self._day, self._name, self._period_plans = plan, day, name, {}

    @cached_property
    def assignment(self) -> Assignment:
        return self._day.assignment.periods[self._name]

    @cached_property
    def _index(self) -> dict[Line, int]:
        day = self._day.plan
        whole = {day.lines[place]: index for index, place in enumerate(day.places_in(self._name))}
        return whole | {line: index for index, line in enumerate(self.plan.lines)}

    def trains(self, line: Line) -> Mapping[str, int]:
        return line.trains_in(self._name) if line.periods else super().trains(line)
