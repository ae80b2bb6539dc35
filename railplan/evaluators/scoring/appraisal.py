"""Turns what the workspace computes into solutions of a problem."""

import math

from railplan.core.editing import Change
from railplan.core.engine.protocols import Solution
from railplan.core.engine.tariff import Tariff, Violation
from railplan.core.model.plan import Plan
from railplan.core.problem import CROWDING, SEATS, LineProblem
from railplan.core.rules import Outcome
from railplan.evaluators.scoring.workspace import ANY_OVERLOAD, Workspace


class Appraisal:
    """Values a change to the held plan, and leaves it pending."""

    def __init__(self, problem: LineProblem) -> None:
        self.problem, self.workspace = problem, Workspace(problem.instance)
        self.profit = math.nan  # of the last plan that was valued
        self._lines_checked: tuple[Plan | None, float] = None, 0.0

    def _line_violation(self, plan: Plan, change: Change) -> tuple[float, float]:
        """Of the held plan and of the changed one."""
        problem, held = self.problem, self.workspace.plan
        if not problem.has_line_rules:
            return 0.0, 0.0
        if self._lines_checked[0] is not held:
            self._lines_checked = held, problem.line_violation(held.lines)
        before = self._lines_checked[1]
        return before, problem.line_violation(plan.lines if before else change[1])

    def value(
        self,
        plan: Plan,
        change: Change,
        cutoff: float | None = None,
        tariff: Tariff | None = None,
        *,
        thorough: bool = False,
    ) -> Solution | None:
        """With a cutoff, None for a plan that is worth less or breaks a rule.

        With a tariff, broken rules are charged for instead. Even so it refuses the first invalid line and the first
        pair without a route, which seldom lead anywhere.
        """
        problem, workspace, picky = self.problem, self.workspace, cutoff is not None
        was_violating, line_violation = self._line_violation(plan, change)
        if picky and line_violation and not was_violating:
            return None
        parts = problem.parts_before_routing(plan, line_violation)
        if picky and parts and tariff is None:
            return None
        lost, unserved, direct_share, cost = workspace.route(plan, change)
        if picky and unserved and (tariff is None or not workspace.unserved):
            return None
        known_cost = cost if problem.needs_trains else None
        outcome = Outcome(problem.instance, plan, workspace.times, workspace.direct, lost, direct_share, known_cost)
        problem.add_parts_after_routing(parts, outcome, unserved)
        value, bearable = problem.value(outcome), math.inf if thorough else ANY_OVERLOAD
        if cutoff is not None:
            slack = value - cutoff - (tariff.charge(parts) if tariff and parts else 0.0)
            if slack < 0 or (parts and tariff is None):
                return None
            if tariff is None:
                bearable = 0.0
            elif (price := tariff.prices[SEATS]) > 0:
                bearable = min(slack / price * problem.most_seats, ANY_OVERLOAD)
        else:
            self.profit = problem.instance.income(lost) - cost
        if problem.needs_trains:
            standing, crowded = workspace.seat(bearable)
            if crowded:
                parts[SEATS], parts[CROWDING] = standing / problem.most_seats, crowded
        return Solution(plan, value, Violation.of(parts) if parts else 0.0)

    def in_full(self, plan: Plan, change: Change, *, thorough: bool = True) -> Solution:
        solution = self.value(plan, change, thorough=thorough)
        assert solution is not None
        return solution

    def of_held(self) -> Solution:
        """The solution of the held plan. Nothing is pending afterwards."""
        self.workspace.undo()
        solution = self.in_full(self.workspace.plan, ([], []), thorough=False)
        self.workspace.undo()
        return solution
