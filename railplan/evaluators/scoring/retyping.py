"""Lets train types follow the loads. With waiting, routes depend on the number of trains and not on their types."""

import math

from railplan.core.editing import Change
from railplan.core.engine.protocols import Solution
from railplan.core.engine.tariff import Tariff
from railplan.core.model.plan import Edit, Plan
from railplan.core.model.train_mix import cheapest_trains
from railplan.core.problem import CROWDING, SEATS, LineProblem
from railplan.evaluators.scoring.appraisal import Appraisal


class Retyping:
    """Values a candidate as it is or with the types that fit, whichever is worth more under the prices.

    A change of paths shifts loads between lines. If the seats had to follow in moves of their own, few such changes
    would be accepted.
    """

    @staticmethod
    def suits(problem: LineProblem) -> bool:
        """Not near today's plan, where another type on a line is a change that counts."""
        instance = problem.instance
        has_choice = any(len(rules.types) > 1 for rules in instance.services.values())
        return bool(instance.wait_ticks) and has_choice and problem.limits.today is None

    def __init__(self, appraisal: Appraisal) -> None:
        self._appraisal, self._workspace, self._problem = appraisal, appraisal.workspace, appraisal.problem
        self._worth_of_money: float | None = None

    def value(self, plan: Plan, change: Change, cutoff: float, tariff: Tariff) -> Solution | None:
        """The solution that it gives is the pending one."""
        appraisal, workspace, problem = self._appraisal, self._workspace, self._problem
        if self._worth_of_money is None:
            self._worth_of_money = problem.worth_of_money(workspace.plan)
        if not self._worth_of_money:
            return appraisal.value(plan, change, cutoff, tariff)
        if (as_it_is := appraisal.value(plan, change, -math.inf, tariff)) is None:
            return None
        net, (cost, standing, crowded) = tariff.net(as_it_is).value, workspace.with_fitting_types()
        loss = cost * self._worth_of_money + tariff.charge({SEATS: standing / problem.most_seats, CROWDING: crowded})
        if max(net, net - loss) < cutoff:
            return None
        if loss >= 0 or (retyped := self._retyped(plan)) is None:
            return as_it_is
        workspace.undo()
        solution = appraisal.value(retyped, problem.editor.change(workspace.plan, retyped), cutoff, tariff)
        if net < cutoff or (solution and tariff.net(solution).value >= net):
            return solution
        workspace.undo()  # the estimate does not see rules
        return appraisal.value(plan, change, cutoff, tariff)

    def _retyped(self, plan: Plan) -> Plan | None:
        instance, limits, editor = self._problem.instance, self._problem.limits, self._problem.editor
        removed, added = [], []
        for line, peak in self._workspace.unfit_lines():
            trains = cheapest_trains(instance, line, peak, line.frequency, line.frequency)
            if not limits.fixed_trains(line, instance) and (fitted := editor.with_trains(line, trains)):
                removed.append(line)
                added.append(fitted)
        return editor.apply(plan, Edit(removed, added))
