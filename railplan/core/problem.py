"""Line planning as the engine sees it: plans, edits and rules."""

from collections.abc import Iterable, Sequence
from copy import deepcopy
from functools import lru_cache
from operator import attrgetter

from attrs import frozen

from railplan.core.engine.blame import blame, blamed
from railplan.core.engine.phase import Named
from railplan.core.engine.protocols import InvalidEditError, Scorer, Solution
from railplan.core.errors import InputError, RailplanError
from railplan.core.kernel.assignment import Assignment
from railplan.core.model.arrays import NO_ROUTE, TICKS_PER_MINUTE
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Edit, Line, Plan, Stops, canonical
from railplan.core.plan_view import PlanView
from railplan.core.record import Breach
from railplan.core.rules import Constraint, Limits, Objective, Outcome

REMEMBERED_LINES = 100_000
NAMED_IN_A_MESSAGE = 5
_STOPS = attrgetter("stops")


@frozen
class Profit:
    """Income less cost."""

    maximise = True
    totals_only = True

    def measure(self, outcome: Outcome) -> float:
        return outcome.profit

    def affordable(self, instance: Instance, minutes_lost: float, value: float) -> float:
        return instance.income(minutes_lost) - value


def some(descriptions: Sequence[str]) -> str:
    """The first few of a list, for a message."""
    rest = len(descriptions) - NAMED_IN_A_MESSAGE
    return "; ".join(descriptions[:NAMED_IN_A_MESSAGE]) + (f"; and {rest:,} more" if rest > 0 else "")


class LineProblem:
    """An instance under an objective and constraints. In a search, lines are canonical and have no trains."""

    def __init__(
        self,
        instance: Instance,
        objective: Named[Objective] | None = None,
        constraints: Iterable[Named[Constraint]] = (),
    ) -> None:
        self.instance = instance
        self.objective: Named[Objective] = deepcopy(objective) if objective else Named("profit", Profit())
        self.constraints = deepcopy(tuple(constraints))
        self.sign = 1 if self.objective.plugin.maximise else -1  # the engine maximises sign × the objective
        self.limits = Limits.none(instance)
        self._unit = {}
        for rule in self.constraints:
            with blame("constraint", rule.name):
                try:
                    rule.plugin.bind(instance, self.limits)
                except InputError as error:
                    raise InputError(f"constraints.{rule.name}: {error}") from None
                self._unit[rule.name] = rule.plugin.unit(instance)
        self._line_rules, self._plan_rules, self._outcome_rules = (
            [rule for rule in self.constraints if getattr(type(rule.plugin), method) is not getattr(Constraint, method)]
            for method in ("line_excess", "plan_excess", "excess")
        )
        self.has_line_rules, self.reads_outcomes = bool(self._line_rules), bool(self._outcome_rules)
        self.needs_trains = getattr(self.objective.plugin, "needs_trains", True) or any(
            rule.plugin.needs_trains for rule in self.constraints
        )
        self._unserved_unit = self._pairs_like_one_line()
        self._lines: dict[Stops, Line] = {}
        self._indexed: tuple[Plan | None, dict[Stops, Line]] = None, {}
        self.line_violation = lru_cache(REMEMBERED_LINES)(self._line_violation)

    def _pairs_like_one_line(self) -> float:
        """Stranding passengers saves trains, so under rules on trains it must weigh more than all that it saves."""
        instance = self.instance
        if not any(rule.plugin.needs_trains for rule in self.constraints) or not instance.passengers:
            return instance.size
        links_ridden = instance.ideal_minutes * TICKS_PER_MINUTE / float(instance.link_ticks.mean())
        trains_saved = links_ridden / (instance.demand > 0).sum() / min(t.seats for t in instance.parameters.trains)
        return float(min(instance.size, 1 / trains_saved))

    def conflicts(self) -> list[str]:
        """Why no plan can meet the rules, as far as that is plain before a search."""
        by_name = {rule.name: rule.plugin for rule in self.constraints}
        found = []
        for name, rule in by_name.items():
            with blame("constraint", name):
                found += [f"{name}: {text}" for text in rule.conflicts(self.instance, self.limits, by_name)]
        return found

    def starting_from(self, plan: Plan) -> Plan:
        """A plan as a search holds it, with the fixed lines and those that the rules ask for."""
        return Plan.of([*(line.stops for line in plan.lines), *self.limits.fixed, *self.limits.wanted])

    def parts(self, plan: Plan) -> frozenset[Stops]:
        return frozenset(line.stops for line in plan.lines)

    def view(self, solution: Solution, scorer: Named[Scorer]) -> PlanView:
        return PlanView(solution, scorer)

    def _new_line(self, stops: Stops) -> Line:
        if fault := self.instance.path_fault(stops):
            raise InvalidEditError(f"the invalid line {stops}: {fault}")
        if len(self._lines) > REMEMBERED_LINES:
            self._lines.clear()
        line = self._lines[stops] = Line(canonical(stops))
        return line

    def apply(self, plan: Plan, edit: Edit) -> Plan | None:
        """The plan after an edit, or None if it is the same, is empty or has lost a fixed line."""
        if not isinstance(edit, Edit):
            raise InvalidEditError(f"{edit!r}, which is neither an Edit nor None")
        if plan is not self._indexed[0]:
            self._indexed = plan, {line.stops: line for line in plan.lines}
        before = self._indexed[1]
        lines = before.copy()
        for line in edit.remove:
            if not isinstance(line, Line) or line.stops not in before:
                raise InvalidEditError(f"an edit that removes {line!r}, which is not a line of the plan")
            lines.pop(line.stops, None)
        kept = len(lines)
        for path in edit.add:
            if len(stops := tuple(path)) > 1:
                line = self._lines.get(stops) or self._new_line(stops)
                lines[line.stops] = line
        if not lines or (len(lines) == len(before) and (kept == len(before) or lines.keys() == before.keys())):
            return None
        if (fixed := self.limits.fixed) and any(
            line.stops in fixed and line.stops not in lines for line in edit.remove
        ):
            return None
        return Plan(lines.values())

    def _excess(self, rules: Sequence[Named[Constraint]], method: str, *arguments: object) -> float:
        total = 0.0
        for rule in rules:
            try:
                excess = getattr(rule.plugin, method)(*arguments)
                if not excess >= 0:
                    raise ValueError(f"{method} gave {excess!r}, which is not a number from 0")
                total += excess / self._unit[rule.name]
            except RailplanError:
                raise
            except Exception as error:
                raise blamed("constraint", rule.name, error) from error
        return total

    def _line_violation(self, stops: Stops) -> float:
        """How far a line is from the rules on single lines."""
        return self._excess(self._line_rules, "line_excess", stops, self.instance)

    def violation_before_routing(self, plan: Plan, *, any_will_do: bool = False) -> float:
        """The violation of the rules that need no passengers, or with `any_will_do` the first part of it above 0."""
        violation = 0.0
        if self._line_rules:
            violation += sum(map(self.line_violation, map(_STOPS, plan.lines)))
        if self._plan_rules and not (violation and any_will_do):
            violation += self._excess(self._plan_rules, "plan_excess", plan, self.instance)
        return violation

    def solution(
        self, outcome: Outcome, violation: float, unserved: int, overload: float, detail: object = None
    ) -> Solution:
        """Judge an outcome, given its violation before routing, its pairs without a route and its unseated load."""
        if self._outcome_rules:
            violation += self._excess(self._outcome_rules, "excess", outcome)
        if unserved or overload:
            violation += unserved / self._unserved_unit + overload / self.instance.parameters.trains[0].seats
        try:
            value = self.sign * float(self.objective.plugin.measure(outcome))
            if value != value:
                raise ValueError("its value is not a number")
        except Exception as error:
            raise blamed("objective", self.objective.name, error) from error
        return Solution(outcome.plan, value, violation, detail)

    def _outcome(self, assignment: Assignment, plan: Plan) -> Outcome:
        figures = assignment.figures
        return Outcome(
            *(self.instance, plan, assignment.times, assignment.direct),
            *(assignment.minutes_lost, figures.direct_share, figures.cost, assignment.train_counts),
        )

    def judge(self, assignment: Assignment, plan: Plan | None = None) -> Solution:
        """The kernel's solution for an assignment, which becomes its detail. `plan` is the state that it was for."""
        outcome = self._outcome(assignment, assignment.plan if plan is None else plan)
        overload = sum(link.passengers - link.seats for link in assignment.overloads)
        violation = self.violation_before_routing(outcome.plan)
        return self.solution(outcome, violation, len(assignment.unserved), overload, assignment)

    def better(self, assignment: Assignment, other: Assignment | None) -> Assignment:
        """The other one only if it is nearer to feasible, or better, or as good and cheaper."""
        if other is None or other is assignment:
            return assignment
        ranks = [(self.judge(known), known) for known in (assignment, other)]
        return min(ranks, key=lambda pair: (pair[0].violation, -pair[0].value, pair[1].figures.cost))[1]

    def breaches(self, assignment: Assignment) -> tuple[Breach, ...]:
        """Every rule that an assignment breaks, the model's own included."""
        instance, plan, found = self.instance, assignment.plan, []
        if len(assignment.unserved):
            passengers = float(instance.demand[assignment.times == NO_ROUTE].sum())
            pairs = some([instance.describe(pair) for pair in assignment.unserved.tolist()])
            found.append(
                Breach(
                    "routes",
                    passengers,
                    f"{passengers:,.6g} passengers have no route within the transfer limit: {pairs}.",
                )
            )
        for line, origin, destination, passengers, seats in assignment.overloads:
            where = (
                f"Line {plan.lines[line].id} from {instance.describe([origin])} to {instance.describe([destination])}"
            )
            found.append(
                Breach(
                    "seats", passengers - seats, f"{where} carries {passengers:,.7g} passengers on {seats:,.0f} seats."
                )
            )
        outcome = self._outcome(assignment, plan)
        for named in self.constraints:
            with blame("constraint", named.name):
                rule = named.plugin
                amount = sum(rule.line_excess(line.stops, instance) for line in plan.lines)
                if amount := amount + rule.plan_excess(plan, instance) + rule.excess(outcome):
                    found.append(Breach(named.name, float(amount), rule.explain(outcome, amount)))
        return tuple(found)
