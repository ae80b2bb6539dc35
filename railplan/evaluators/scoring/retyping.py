"""Lets train types follow the loads. With waiting, routes depend on the number of trains and not on their types."""

from collections.abc import Container

from railplan.core.engine.protocols import Solution
from railplan.core.engine.tariff import Tariff
from railplan.core.model.plan import Edit, Plan
from railplan.core.problem import CROWDING, SEATS, LineProblem
from railplan.evaluators.scoring.appraisal import Appraisal
from railplan.evaluators.scoring.from_scratch import FromScratch

FADING = 0.99  # of the largest gain from other types, with each candidate whose loads are worked out


class Retyping(Appraisal):
    """Values a candidate as it is or with the types that fit, whichever is worth more under the prices.

    A change of paths shifts loads between lines. If the seats had to follow in moves of their own, few such changes
    would be accepted.
    """

    workspace: FromScratch

    @staticmethod
    def suits(problem: LineProblem) -> bool:
        """Not near today's plan, where another type on a line is a change that counts."""
        has_choice = any(len(rules.types) > 1 for rules in problem.instance.services.values())
        return problem.tactics.frequency_counts and has_choice and problem.limits.today is None

    def __init__(self, problem: LineProblem, worth_of_money: float) -> None:
        super().__init__(problem, with_type_ranges=True)
        self._worth_of_money = worth_of_money
        self._hope = 0.0  # loads take long, so they are skipped for a plan that no recent gain would have saved

    def if_worth(self, plan: Plan, cutoff: float, tariff: Tariff | None, broken: Container[str]) -> Solution | None:
        as_it_is = super().if_worth(plan, cutoff - self._hope if tariff else cutoff, tariff, broken)
        if as_it_is is None or tariff is None:
            return as_it_is
        standing, crowded = tariff.prices[SEATS] / self.problem.most_seats, tariff.prices[CROWDING]
        net, gain = (
            tariff.net(as_it_is).value,
            self.workspace.gain_from_other_types(self._worth_of_money, standing, crowded),
        )
        self._hope = max(self._hope * FADING, net + gain - as_it_is.value)
        if net + gain < cutoff:
            return None
        retyped = self._retyped(plan) if gain else None
        solution = retyped and super().if_worth(retyped, cutoff, tariff, broken)
        return solution if solution and tariff.net(solution).value >= net else as_it_is  # the gain sees no rules

    def _retyped(self, plan: Plan) -> Plan | None:
        instance, limits, editor = self.problem.instance, self.problem.limits, self.problem.editor
        removed, added = [], []
        for line, peak in self.workspace.unfit_lines():
            trains = limits.cheapest_trains(instance, line, peak, count=line.frequency)
            if not limits.fixed_trains(line, instance) and (fitted := editor.with_trains(line, trains)):
                removed.append(line)
                added.append(fitted)
        return editor.apply(plan, Edit(removed, added))
