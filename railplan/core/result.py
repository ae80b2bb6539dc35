"""A result as plain data. The public `railplan.Result` adds saving and showing."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self

from attrs import asdict, frozen

from railplan.core.kernel.assignment import Assignment, Figures
from railplan.core.kernel.routes import Routes
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.core.record import TIMETABLE_RULE, Breach, RunRecord, period_mark

if TYPE_CHECKING:
    from railplan.timetable.model.timetable import Timetable


def _period_summary(period: Assignment) -> dict[str, Any]:
    """Without a cost and a profit, since the fleet is the whole day's."""
    figures = {key: value for key, value in asdict(period.figures).items() if key not in ("cost", "profit")}
    running_cost = float(period.running_costs.sum())
    return {
        "passengers": period.instance.passengers,
        "running_cost": running_cost,
        "peak_load": period.peak_load,
    } | figures


@frozen(eq=False, repr=False, kw_only=True)
class Result:
    """A plan as the kernel scored it, the rules it breaks, and how it was found."""

    assignment: Assignment
    objective: str = "profit"
    value: float  # of the objective, in its own unit and sign
    maximise: bool = True
    breaches: tuple[Breach, ...] = ()
    upper_bound: float | None = None  # on the profit of any plan
    run: RunRecord | None = None  # None for an evaluated plan
    timetable: Timetable | None = None  # the rules that it breaks are among the `breaches`
    runners_up: tuple[Result, ...] = ()  # near today's plan, the next best that really differ

    @property
    def instance(self) -> Instance:
        return self.assignment.instance

    @property
    def plan(self) -> Plan:
        return self.assignment.plan

    @property
    def routes(self) -> Routes:
        return self.assignment.routes

    @property
    def figures(self) -> Figures:
        return self.assignment.figures

    @property
    def profit(self) -> float:
        return self.figures.profit

    @property
    def feasible(self) -> bool:
        return not self.breaches

    @property
    def periods(self) -> Mapping[str, Self]:
        """On a day, each period by name as a result of its own, whose cost includes all the trainsets that it uses."""
        return {
            name: type(self)(
                assignment=own,
                value=own.figures.profit,
                breaches=tuple(breach for breach in self.breaches if breach.message.endswith(period_mark(name))),
                timetable=self.timetable and self.timetable.in_period(name),
            )
            for name, own in self.assignment.periods.items()
        }

    @property
    def beats_its_bound(self) -> bool:
        """Whether this plan shows the upper bound to be wrong, by more than sums of floats can differ."""
        rounding = 1e-12 * (abs(self.figures.income) + self.figures.cost)
        return self.upper_bound is not None and self.feasible and self.profit > self.upper_bound + rounding

    @property
    def gap(self) -> float | None:
        """The most that any plan could earn beyond this one, as a share of the upper bound's size.

        It is negative if the bound is wrong.
        """
        if not self.upper_bound or any(breach.rule != TIMETABLE_RULE for breach in self.breaches):
            return None
        gap = (self.upper_bound - self.profit) / abs(self.upper_bound)
        return gap if self.beats_its_bound else max(gap, 0.0)

    def summary(self) -> dict[str, Any]:
        """The figures, as `--json` prints them."""
        summary = asdict(self.figures) | {
            "objective": self.objective,
            "value": self.value,
            "feasible": self.feasible,
            "breaches": [breach._asdict() for breach in self.breaches],
            "upper_bound": self.upper_bound,
            "gap": self.gap,
        }
        if periods := self.assignment.periods:
            summary["peak_load"] = self.assignment.peak_load
            summary["periods"] = {name: _period_summary(own) for name, own in periods.items()}
        if self.timetable:
            summary["timetable"] = self.timetable.summary()
        if self.runners_up:
            keys = ("profit", "cost", "mean_travel_time", "fleet")
            summary["runners_up"] = [
                {"value": own.value, "seconds": own.run and own.run.seconds}
                | {key: getattr(own.figures, key) for key in keys}
                for own in self.runners_up
            ]
        if self.run is not None:
            told = ("variant", "seed", "workers", "seconds", "candidates", "stopped_by", "start_value", "search_value")
            summary |= {key: getattr(self.run, key) for key in told}
            summary["candidates_per_second"] = self.run.candidates / max(self.run.search_seconds, 1e-9)
            summary["plugins"] = [asdict(plugin) for plugin in self.run.plugins]
            summary["speed_advice"] = list(self.run.speed_advice)
        return summary

    def __repr__(self) -> str:
        verdict = "" if self.feasible else ", infeasible"
        figures = f"{len(self.plan.lines)} lines, {self.objective} {self.value:,.2f}"
        return f"<Result {self.instance.name!r}: {figures}{verdict}>"
