"""Turns what a workspace computes into solutions of a problem."""

import math
from collections.abc import Container

from railplan.core.engine.protocols import Solution
from railplan.core.engine.tariff import Tariff, Violation
from railplan.core.model.arrays import TICKS_PER_MINUTE
from railplan.core.model.plan import Plan
from railplan.core.problem import CROWDING, LINES, ROUTES, SEATS, LineProblem
from railplan.core.rules import Outcome
from railplan.evaluators.scoring.from_scratch import FromScratch
from railplan.evaluators.scoring.incremental import Incremental
from railplan.evaluators.scoring.records import Records
from railplan.evaluators.scoring.workspace import ANY_OVERLOAD, Routed


class Appraisal:
    def __init__(self, problem: LineProblem, *, with_type_ranges: bool = False) -> None:
        splits_ties = problem.needs_trains and not problem.tactics.frequency_counts
        records = Records(problem.instance, with_type_ranges=with_type_ranges)
        self.workspace = (Incremental if splits_ties else FromScratch)(problem.instance, records)
        self.problem, self.profit = problem, math.nan  # of the last plan that was valued in full
        self._routings = [self.workspace.route]
        if isinstance(self.workspace, FromScratch) and self.workspace.has_sample:
            self._routings.insert(0, self.workspace.at_best)

    def _before_seating(self, plan: Plan, routed: Routed, parts: dict[str, float]) -> tuple[float, Outcome]:
        """The plan's value and its outcome. The rules that it breaks are added to the parts."""
        problem, workspace, instance = self.problem, self.workspace, self.problem.instance
        lost, unserved, on_direct, cost = routed
        minutes, direct_share = lost / TICKS_PER_MINUTE, on_direct / instance.passengers
        known_cost = cost if problem.needs_trains else None
        times, loads = workspace.times, workspace.seated_loads
        outcome = Outcome(instance, plan, times, workspace.direct, minutes, direct_share, known_cost, None, loads)
        problem.add_parts_after_routing(parts, outcome, unserved)
        return problem.value(outcome), outcome

    def _seated(self, plan: Plan, value: float, parts: dict[str, float], bearable: float) -> Solution:
        if self.problem.needs_trains:
            standing, crowded = self.workspace.seat(bearable)
            if crowded:
                parts[SEATS], parts[CROWDING] = standing / self.problem.most_seats, crowded
        return Solution(plan, value, Violation.of(parts) if parts else 0.0)

    def in_full(self, plan: Plan, bearable: float = math.inf) -> Solution:
        parts = self.problem.parts_before_routing(plan)
        value, outcome = self._before_seating(plan, self.workspace.route(plan), parts)
        self.profit = outcome.profit if self.problem.needs_trains else math.nan
        return self._seated(plan, value, parts, bearable)

    def if_worth(self, plan: Plan, cutoff: float, tariff: Tariff | None, broken: Container[str]) -> Solution | None:
        """None as soon as the plan is seen to be worth less than the cutoff, or without a tariff to break a rule.

        An invalid line or a pair without a route seldom leads anywhere, so it is refused unless that is `broken` now.
        """
        parts = self.problem.parts_before_routing(plan)
        if parts and (tariff is None or (LINES in parts and LINES not in broken)):
            return None
        for route in self._routings:
            found = dict(parts)
            value = self._before_seating(plan, route(plan), found)[0]
            if found and (tariff is None or (ROUTES in found and ROUTES not in broken)):
                return None
            if (slack := value - cutoff - (tariff.charge(found) if tariff and found else 0.0)) < 0:
                return None
        if tariff is None:
            return self._seated(plan, value, found, 0.0)
        price = tariff.prices[SEATS] / self.problem.most_seats
        return self._seated(plan, value, found, min(slack / price, ANY_OVERLOAD) if price > 0 else ANY_OVERLOAD)
