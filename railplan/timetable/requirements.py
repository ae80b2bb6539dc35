"""What a config's rules ask of a timetable: wishes, a fleet and a budget."""

import math
from collections.abc import Iterable, Iterator, Mapping

import numpy as np
from attrs import evolve

from railplan.core.engine.phase import Named
from railplan.core.errors import InputError
from railplan.core.model.arrays import Floats
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.core.rules import Constraint, Limits
from railplan.rules.resources import ROUNDING, CostBudget, MaxFleet
from railplan.timetable.model.events import Wish
from railplan.timetable.model.network import Fleet
from railplan.timetable.model.railway import Railway
from railplan.timetable.model.timetable import PeriodTimetable, Timetable, whole_sets
from railplan.timetable.wishes import TimetableRule


def is_on_the_timetable(rule: Named[Constraint]) -> bool:
    """Whether a timetabled plan is judged by its timetable under this rule.

    "today" stands for a line plan's figure, which even today's own timetable may pass.
    """
    if isinstance(rule.plugin, CostBudget | MaxFleet):
        return not rule.plugin.refers_to_today
    return isinstance(rule.plugin, TimetableRule)


def as_timetabled(rule: Named[Constraint], today: Timetable, instance: Instance) -> Named[Constraint]:
    """The rule, with the cost and the trainsets of today's timetable for "today"."""
    plugin = rule.plugin
    if isinstance(plugin, CostBudget) and plugin.refers_to_today:
        return Named(rule.name, CostBudget(today.cost))
    if isinstance(plugin, MaxFleet):
        sets = [whole_sets(own) for own in today.fleet_by_type]
        return Named(rule.name, MaxFleet(*plugin.most(instance, (today.fleet, sets))))
    return rule


def tightest(railway: Railway) -> PeriodTimetable:
    """Trains that are never held and turn at once. No timetable needs fewer trainsets."""
    trains, turn = list(railway.least_trains), railway.least_turn
    trains[1::2] = [back.later(out.arrival[-1] + turn) for out, back in zip(trains[0::2], trains[1::2], strict=True)]
    return PeriodTimetable(railway, tuple(trains))


class Requirements:
    """Where `lines_may_change`, a wish lapses if it no longer fits its line. Elsewhere that is the user's mistake."""

    def __init__(self, instance: Instance, rules: Iterable[Named[Constraint]], *, lines_may_change: bool = False):
        self._lines_may_change = lines_may_change
        self._instance, self._wishing = instance, list[tuple[str, TimetableRule]]()
        self.budget, self.most = math.inf, math.inf
        self.most_by_type = np.full(len(instance.train_names), math.inf)
        for rule in filter(is_on_the_timetable, rules):
            plugin = rule.plugin
            try:
                evolve(plugin).bind(instance, Limits.none(instance))  # type: ignore[misc]
            except InputError as error:
                raise InputError(f"constraints.{rule.name}: {error}") from None
            if isinstance(plugin, TimetableRule):
                self._wishing.append((rule.name, plugin))
            elif isinstance(plugin, CostBudget):
                self.budget = min(self.budget, plugin.most(instance))
            elif isinstance(plugin, MaxFleet):
                in_all, types = plugin.most(instance)
                self.most = min(self.most, math.inf if in_all is None else in_all)
                most = [types.get(name, math.inf) for name in instance.train_names]
                self.most_by_type = np.minimum(self.most_by_type, most)

    def without_limits(self) -> "Requirements":
        """For lines that are given."""
        return Requirements(self._instance, [Named(name, rule) for name, rule in self._wishing])

    def missing_lines(self, plan: Plan) -> list[str]:
        """A sentence on each wish for a line that the plan lacks."""
        texts = (
            f"constraints.{name}: {text}"
            for name, rule in self._wishing
            for text in rule.missing_lines(self._instance, plan)
        )
        return list(dict.fromkeys(texts))

    def lapsed(self, timetable: Timetable) -> list[str]:
        """A sentence on each wish that was left out of this timetable."""
        misfits = (
            f"constraints.{name}: {text}"
            for name, rule in self._wishing
            for period, own in timetable.periods.items()
            for text in rule.wishes(own.railway, period)[1]
        )
        return [*self.missing_lines(timetable.plan), *dict.fromkeys(misfits)]

    def wishes(self, railway: Railway, period: str) -> list[Wish]:
        found: list[Wish] = []
        for name, rule in self._wishing:
            try:
                own, misfits = rule.wishes(railway, period)
            except InputError as error:
                raise InputError(f"constraints.{name}: {error}") from None
            if misfits and not self._lines_may_change:
                raise InputError(f"constraints.{name}: {misfits[0]}")
            found += own
        return found

    def limited(self, fleet: Fleet, others: Mapping[str, PeriodTimetable], running_cost: float) -> Fleet:
        """A period's fleet. It may use the trainsets of the `others`, and `running_cost` is all else that is spent."""
        spare: Floats = np.max([fleet.spare, *(other.fleet_by_type for other in others.values())], axis=0)
        budget = self.budget - running_cost - float(spare @ fleet.costs)
        return evolve(fleet, spare=spare, most=self.most, most_by_type=self.most_by_type, budget=budget)

    def _excesses(self, timetable: Timetable) -> Iterator[tuple[str, float, float]]:
        if timetable.cost > self.budget * (1 + ROUNDING):
            yield "budget", timetable.cost, self.budget
        if timetable.fleet > self.most:
            yield "fleet", timetable.fleet, self.most
        for name, sets, most in zip(
            self._instance.train_names, timetable.fleet_by_type, self.most_by_type, strict=True
        ):
            if whole_sets(sets) > most:
                yield f"fleet of the type {name!r}", whole_sets(sets), most

    def _unavoidable(self, timetable: Timetable) -> dict[str, float]:
        """The limits that every timetable of these lines passes, and the least that one needs."""
        periods = {name: tightest(period.railway) for name, period in timetable.periods.items()}
        return {limit: least for limit, least, _ in self._excesses(evolve(timetable, periods=periods))}

    def may_be_met(self, timetable: Timetable) -> bool:
        """By another timetable of the same lines."""
        return not self._unavoidable(timetable)

    def excesses(self, timetable: Timetable, *, was_searched: bool) -> Iterator[tuple[float, str]]:
        """By how much the timetable passes each limit, and a sentence on it."""
        unavoidable = self._unavoidable(timetable)
        for limit, amount, most in self._excesses(timetable):
            verb, unit = ("costs", "") if limit == "budget" else ("needs", " trainsets")
            text = f"The timetable {verb} {amount:,.10g}{unit}, and the {limit} allows {most:,.10g}."
            if limit in unavoidable:
                text += f" It is proven that no timetable of these lines {verb} less than {unavoidable[limit]:,.10g}."
            elif was_searched:
                text += " The search found none within the limit, but that is no proof. A longer search may help."
            yield amount - most, text
