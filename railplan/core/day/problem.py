"""A day under an objective and constraints."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from attrs import evolve

from railplan.core.day.editing import DayEditor
from railplan.core.day.outcome import DayOutcomes
from railplan.core.day.period_moves import on_a_day
from railplan.core.editing import by_pattern
from railplan.core.engine.meter import PluginTime
from railplan.core.engine.phase import Named, Phase
from railplan.core.engine.protocols import Scorer, Solution
from railplan.core.engine.tariff import Violation, parts_of
from railplan.core.kernel.assignment import Assignment, assign
from railplan.core.kernel.day import join_periods
from railplan.core.kernel.network import ServiceNetwork
from railplan.core.kernel.routes import Routes
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan, Stops
from railplan.core.plan_view import PlanView
from railplan.core.problem import LineProblem, add_parts
from railplan.core.record import Breach, during
from railplan.core.rules import Constraint, Limits, Objective, Outcome, PlanReader


class PeriodProblem(LineProblem):
    """One period under the rules that hold in each. Of the day's other rules, it knows what guides moves."""

    needs_trains = True
    trades_trains = True

    def __init__(self, day: DayProblem, name: str, constraints: Iterable[Named[Constraint]]) -> None:
        self._day, self._name, self.meter = day, name, day.meter
        super().__init__(day.instance.periods[name], None, constraints, day.limits.read_plan)
        self.has_line_rules |= day.has_line_rules
        self._objective_time = PluginTime("", "")  # its profit only serves to set first trains

    def _first_limits(self) -> Limits:
        day, own = self._day.limits, Limits.none(self.instance)
        return evolve(
            day,
            link_min=own.link_min,
            min_trains=own.min_trains,
            min_lines=own.min_lines,
            fixed=by_pattern(Plan(day.fixed.values()).in_period(self._name), self.instance),
            wanted=[],
            calling={},
            today=day.today and day.today.in_period(self._name),
            periods={},
        )

    def path_violation(self, stops: Stops) -> float:
        return super().path_violation(stops) + self._day.path_violation(stops)


class DayProblem(LineProblem):
    """Its plans are the whole day's. Each period is a problem of its own, and only the fleet joins their figures."""

    editor: DayEditor
    needs_trains = True

    def __init__(
        self,
        instance: Instance,
        objective: Named[Objective] | None = None,
        constraints: Iterable[Named[Constraint]] = (),
        read_plan: PlanReader | None = None,
    ) -> None:
        constraints = tuple(constraints)
        self._period_rules = [rule for rule in constraints if rule.plugin.each_period]
        super().__init__(instance, objective, constraints, read_plan)

    def _own_rules(self) -> Sequence[Named[Constraint]]:
        return [rule for rule in self.constraints if not rule.plugin.each_period]

    def _new_editor(self) -> DayEditor:
        self.periods = {name: PeriodProblem(self, name, self._period_rules) for name in self.instance.periods}
        self.limits.periods = {name: period.limits for name, period in self.periods.items()}
        return DayEditor(self.instance, self.limits, {name: period.editor for name, period in self.periods.items()})

    def adapted(self, phase: Phase) -> Phase:
        return evolve(phase, moves=tuple(map(on_a_day, phase.moves)))

    def view(self, solution: Solution, scorer: Named[Scorer]) -> PlanView:
        return PlanView(solution, scorer, dict(zip(self.periods, self.editor.plans(solution.state), strict=True)))

    def conflicts(self) -> list[str]:
        found = super().conflicts()
        return found or [during(name, text) for name, period in self.periods.items() for text in period.conflicts()]

    def with_period_trains(self, plan: Plan, set_trains: Callable[[Plan, str], Plan]) -> Plan:
        """`set_trains` gets the lines of each period that has any, and gives them back in order, all with trains."""
        trains: list[dict[str, dict[str, int]]] = [{} for _ in plan.lines]
        for name, period in self.periods.items():
            lines = zip(plan.places_in(name), plan.in_period(name).lines, strict=True)
            running = {place: line for place, line in lines if period.instance.service_of(line).may_call}
            for place, line in zip(
                running, set_trains(Plan(running.values()), name).lines if running else (), strict=True
            ):
                trains[place][name] = dict(line.trains or {})
        return Plan(line.with_periods(own) for line, own in zip(plan.lines, trains, strict=True))

    def assigned(self, plan: Plan, assign_period: Callable[[Plan, str], Assignment]) -> Assignment:
        """The day's assignment from a way to make one for a period."""
        found: dict[str, Assignment] = {}
        plan = self.with_period_trains(plan, lambda own, name: found.setdefault(name, assign_period(own, name)).plan)
        periods = {
            name: found.get(name) or assign(ServiceNetwork(period, Plan(())), Routes.of([]))
            for name, period in self.instance.periods.items()
        }
        return join_periods(self.instance, plan, periods)

    def _outcomes(self, assignment: Assignment) -> DayOutcomes:
        periods = {name: self.periods[name]._outcome_of_routes(own) for name, own in assignment.periods.items()}
        figures = assignment.minutes_lost, assignment.figures.direct_share, assignment.figures.cost
        return DayOutcomes(self.instance, assignment.plan, lambda: periods, *figures)

    def _outcome_of_routes(self, assignment: Assignment) -> Outcome:
        return self._outcomes(assignment).for_rules()

    def judge(self, assignment: Assignment, plan: Plan | None = None) -> Solution:
        outcomes, parts = self._outcomes(assignment), self.parts_before_routing(assignment.plan)
        self.add_parts_after_routing(parts, outcomes.for_rules(), 0)
        for name, own in assignment.periods.items():
            add_parts(parts, parts_of(self.periods[name].judge(own).violation))
        value, violation = self.value(outcomes.for_objective()), Violation.of(parts) if parts else 0.0
        return Solution(assignment.plan if plan is None else plan, value, violation, assignment)

    def breaches(self, assignment: Assignment) -> tuple[Breach, ...]:
        in_periods = (
            breach._replace(message=during(name, breach.message))
            for name, own in assignment.periods.items()
            for breach in self.periods[name].breaches(own)
        )
        return *in_periods, *self._breaches_of_rules(assignment)


def problem_for(
    instance: Instance,
    objective: Named[Objective] | None = None,
    constraints: Iterable[Named[Constraint]] = (),
    read_plan: PlanReader | None = None,
) -> LineProblem:
    return (DayProblem if instance.periods else LineProblem)(instance, objective, constraints, read_plan)
